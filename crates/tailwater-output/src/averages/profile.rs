//! `profile.csv`: the flow in each column of cells, in the terms of open-channel hydraulics.
//!
//! ```text
//! h = ∫F dy      q = ∫F u dy      Fr = |q| / √(g h³)      H = ∫F |u| (y + p/ρg + (u² + v²)/2g) dy / ∫F |u| dy
//! ```
//!
//! Where the flow is uniform and hydrostatic, H is the surface plus q²/2gh². Unlike that, it also holds under a gate.
//! Round an axis the table gives 2πx q.

use serde::{Deserialize, Serialize};
use tailwater_solver::{LiquidCell, Simulation};

use crate::picture::bins::relative_sizes;

/// A cell that liquid and solid fill to this share has no surface in it.
const FULL: f64 = 0.99;
/// Solid shares that differ by less than this are the same but for rounding.
const SAME: f64 = 1e-9;
/// The weight of still liquid in the head, as a share of the speed of a wave one cell deep.
const STILL: f64 = 1e-6;

/// The sums over time of every column.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Profile {
    time: f64,
    gravity: f64,
    columns: Vec<Sums>,
}

/// Heights are in cells of the mean height, above the floor of the domain.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct Sums {
    /// The time for which the column had a body of liquid, and the sums of its bed and its height above that.
    wet_time: f64,
    bed: f64,
    height: f64,
    integrals: Integrals,
}

/// ∫F, ∫F u, and the two integrals of the head.
type Integrals = [f64; 4];

/// Liquid in a column that no void interrupts.
#[derive(Clone, Copy)]
struct Body {
    /// Its lowest and its highest row.
    rows: [usize; 2],
    amount: f64,
    surface: f64,
}

#[derive(Clone, Copy, Default)]
struct Column {
    integrals: Integrals,
    /// The body that the rows so far end in, and the largest one under it.
    last: Option<Body>,
    largest: Option<Body>,
}

impl Column {
    /// A splash above the flow is not its surface.
    fn main_body(&self) -> Option<Body> {
        self.largest.into_iter().chain(self.last).max_by(|a, b| a.amount.total_cmp(&b.amount))
    }
}

/// The bottom and the height of each row, in the measure of [`Sums`].
struct Rows {
    bottoms: Vec<f64>,
    heights: Vec<f64>,
}

impl Rows {
    fn of(flow: &Simulation) -> Self {
        let heights = relative_sizes(&flow.setup().lines(), 1);
        let bottoms = heights.iter().scan(0.0, |top, height| Some(std::mem::replace(top, *top + height)));
        Self { bottoms: bottoms.collect(), heights }
    }
}

/// Every column at one moment.
pub struct Survey<'a> {
    flow: &'a Simulation,
    rows: Rows,
    gravity: f64,
    /// What turns a pressure and a squared speed into a height in cells.
    per_pressure: f64,
    per_speed_squared: f64,
    least_speed: f64,
    columns: Vec<Column>,
}

impl<'a> Survey<'a> {
    pub fn new(flow: &'a Simulation) -> Self {
        let setup = flow.setup();
        let (gravity, dy) = (-setup.gravity[1].at_time(flow.time()), setup.grid.spacing()[1]);
        Self {
            flow,
            rows: Rows::of(flow),
            gravity,
            per_pressure: 1.0 / (setup.fluid.density * gravity * dy),
            per_speed_squared: 0.5 / (gravity * dy),
            least_speed: STILL * (gravity * dy).abs().sqrt(),
            columns: vec![Column::default(); setup.grid.cells()[0]],
        }
    }

    /// The cells must come from the bottom up.
    #[inline]
    pub fn include(&mut self, liquid: &LiquidCell) {
        let LiquidCell { cell: [i, j], fraction, velocity: [u, v], .. } = *liquid;
        let (flow, column) = (self.flow, &mut self.columns[i]);
        let (row, height, solid) = (self.rows.bottoms[j], self.rows.heights[j], flow.solid_share([i, j]));
        let depth = height * fraction;
        // The height of the liquid's top above the bottom of the cell.
        let rise = if solid > 0.0 {
            let beside = solid_beside(flow, [i, j]);
            height * (of_open_part(solid_beneath(flow, [i, j]), beside) + fraction / (1.0 - beside))
        } else {
            depth
        };
        let level =
            liquid.pressure.map_or(row + rise, |pressure| row + 0.5 * height + pressure * self.per_pressure);
        let weight = depth * (u.abs() + self.least_speed);
        let parts = [depth, depth * u, weight, weight * (level + (u * u + v * v) * self.per_speed_squared)];
        column.integrals.iter_mut().zip(parts).for_each(|(sum, part)| *sum += part);
        if liquid.is_spray {
            return;
        }
        if column
            .last
            .is_some_and(|body| (body.rows[1] + 1..j).any(|between| flow.solid_share([i, between]) < FULL))
        {
            (column.largest, column.last) = (column.main_body(), None);
        }
        let body = column.last.get_or_insert(Body { rows: [j; 2], amount: 0.0, surface: row });
        let base = if fraction + solid >= FULL || j > body.rows[1] + 1 { row } else { body.surface };
        (body.rows[1], body.amount, body.surface) = (j, body.amount + depth, base + rise);
    }
}

/// The solid share of a cell if that is a piece of a bed, and zero if it is a piece of a lid.
fn solid_beneath(flow: &Simulation, [i, j]: [usize; 2]) -> f64 {
    let share = |j: usize| flow.solid_share([i, j.min(flow.setup().grid.cells()[1] - 1)]);
    if share(j) >= 1.0 || share(j.saturating_sub(1)) >= share(j + 1) { share(j) } else { 0.0 }
}

/// The share of a cell's width that a steep face takes from its bottom to its top. Liquid stands beside that.
fn solid_beside(flow: &Simulation, [i, j]: [usize; 2]) -> f64 {
    let [here, left, right, under, over] =
        [[i, j], [i.wrapping_sub(1), j], [i + 1, j], [i, j.wrapping_sub(1)], [i, j + 1]]
            .map(|cell| flow.solid_share(cell));
    if here >= 1.0 || left.min(right) > here - SAME {
        0.0
    } else if (under - here).abs() < SAME {
        here
    } else if over < here + SAME {
        over.min(here)
    } else {
        0.0
    }
}

/// A solid share of a cell, as a share of the width that the solid `beside` leaves open.
fn of_open_part(share: f64, beside: f64) -> f64 {
    if share > beside + SAME { (share - beside) / (1.0 - beside) } else { 0.0 }
}

/// The bed under a body. Where a face rises out of it, that is the bed of the column's open part.
fn bed_of(flow: &Simulation, rows: &Rows, i: usize, Body { rows: [low, high], surface, .. }: Body) -> f64 {
    // A face that does not reach down through the whole body is no part of the bed.
    let beside = (low..high).map(|j| flow.solid_share([i, j])).fold(solid_beside(flow, [i, high]), f64::min);
    bed_under(flow, rows, i, [low, high], beside).min(surface)
}

/// The top of the nearest solid at or under row `j`, up to row `last`. Without one it is the floor.
fn bed_under(
    flow: &Simulation,
    Rows { bottoms, heights }: &Rows,
    i: usize,
    [j, last]: [usize; 2],
    beside: f64,
) -> f64 {
    let share = |j| of_open_part(solid_beneath(flow, [i, j]), beside);
    let Some(top) = (0..=j).rfind(|&j| share(j) > 0.0) else { return 0.0 };
    // A steep bed cuts several cells of a column.
    let base = (1..=top).rfind(|&j| share(j) >= 1.0 || share(j - 1) < share(j)).unwrap_or(0);
    let above = (base + 1..=last).take_while(|&j| share(j) > 0.0 && share(j) <= share(j - 1));
    bottoms[base] + heights[base] * share(base) + above.map(|j| heights[j] * share(j)).sum::<f64>()
}

impl Profile {
    pub fn include(&mut self, survey: &Survey, weight: f64) {
        self.time += weight;
        self.gravity += weight * survey.gravity;
        self.columns.resize(survey.columns.len(), Sums::default());
        for (i, (sums, column)) in self.columns.iter_mut().zip(&survey.columns).enumerate() {
            sums.integrals.iter_mut().zip(column.integrals).for_each(|(sum, part)| *sum += weight * part);
            if let Some(body) = column.main_body() {
                let bed = bed_of(survey.flow, &survey.rows, i, body);
                sums.wet_time += weight;
                sums.bed += weight * bed;
                sums.height += weight * (body.surface - bed);
            }
        }
    }

    pub fn table(&self, flow: &Simulation) -> String {
        let (grid, places, levels) = (flow.setup().grid, flow.setup().lines(), Rows::of(flow));
        let (rows, dy) = (grid.cells()[1], grid.spacing()[1]);
        let gravity = if self.gravity > 0.0 { self.gravity / self.time } else { f64::NAN };
        let lines = self.columns.iter().enumerate().map(|(i, sums)| {
            let bed = if sums.wet_time > 0.0 {
                sums.bed / sums.wet_time
            } else {
                let lowest = (0..rows).find(|&j| flow.solid_share([i, j]) < 1.0).unwrap_or(rows - 1);
                bed_under(flow, &levels, i, [lowest, rows - 1], 0.0)
            };
            let [amount, flux, weight, weighted_head] = sums.integrals;
            let [depth, discharge] = [amount, flux].map(|sum| sum * dy / self.time);
            let (froude, head) = match depth > 0.0 {
                _ if gravity.is_nan() => (f64::NAN, f64::NAN),
                true => (discharge.abs() / depth / (gravity * depth).sqrt(), weighted_head / weight),
                false => (0.0, bed),
            };
            let [bed, surface, head] =
                [bed, bed + sums.height / self.time, head].map(|cells| grid.coordinate(1, cells));
            let x = places.center([i, 0])[0];
            let discharge = discharge * places.width(x);
            format!("{x:?},{bed:?},{surface:?},{depth:?},{discharge:?},{froude:?},{head:?}\n")
        });
        "x,bed,surface,depth,discharge,froude,head\n".to_owned() + &lines.collect::<String>()
    }
}
