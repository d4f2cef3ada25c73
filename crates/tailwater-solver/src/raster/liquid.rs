//! The liquid at t = 0, as a share of the open part of each cell.
//!
//! The solver sees a cut cell as a half-plane, and a cell that a plate crosses as lying wholly on the side
//! of its centre. Fractions are set so that a level surface has its true level in those models too.

use std::collections::BTreeMap;

use ndarray::{Array2, Zip};

use super::{
    arc::RoundPlate,
    area::{Cover, Split, split},
    layer::Layer,
    plane::{SNAP, center, corner},
    plate::{StraightPlate, plate_ends},
    progress::WatchedGrid,
    solid::{SolidRaster, solid_layer},
};
use crate::{
    GridLines, Liquid, SetupError, Solid,
    line::{Line, Patch},
    solid::Form,
};

/// The liquid at t = 0.
pub(crate) struct LiquidRaster {
    /// The liquid's share of the open part of each cell; 0 in solid cells.
    pub fraction: Array2<f64>,
    /// The last body of liquid that wets each cell; 0 in dry cells.
    pub body: Array2<u16>,
}

/// Lays the union of the liquid's shapes on the grid, around the solids that `raster` was made from.
pub(crate) fn liquid<'a>(
    grid: impl Into<WatchedGrid<'a>>,
    setup_liquid: &'a [Liquid],
    setup_solids: &'a [Solid],
    raster: &SolidRaster,
) -> Result<LiquidRaster, SetupError> {
    if setup_liquid.len() > usize::from(u16::MAX) {
        let reason =
            format!("{} bodies of liquid are too many: the most is {}", setup_liquid.len(), u16::MAX);
        return Err(SetupError::invalid("liquid", reason));
    }
    let liquid = Layer::new(grid, setup_liquid.iter().map(|body| &body.shape).enumerate());
    liquid.check("liquid")?;
    let solids = solid_layer(liquid.watched, setup_solids);
    let plates = initial_plates(liquid.watched.grid, setup_solids);
    let mut sides: BTreeMap<[usize; 2], Vec<(&StraightPlate, Line, f64)>> = BTreeMap::new();
    for (plate, only) in &plates {
        let mut add = |cell, side: Line, sag| {
            // With its normal scaled as it is, a line further than this from the centre misses the cell.
            if side.offset - sag < 0.5 {
                sides.entry(cell).or_default().push((plate, Line { offset: side.offset - sag, ..side }, sag));
            }
        };
        match *only {
            Some((cell, sag)) => add(cell, plate.near_side(cell), sag),
            None => plate.crossed_cells(|cell, side| add(cell, side, 0.0)),
        }
    }
    let walls: BTreeMap<_, _> = raster.cuts.iter().map(|cut| (cut.cell, cut.line)).collect();

    let (mut fraction, mut body) = (Array2::zeros(raster.open.dim()), Array2::zeros(raster.open.dim()));
    Zip::indexed(&raster.open).and(&mut fraction).and(&mut body).for_each(|(j, i), &open, fraction, body| {
        if let Some(index) = liquid.filling([i, j]).filter(|_| open > 0.0) {
            (*fraction, *body) = (1.0, index as u16);
        }
    });
    for cell @ [i, j] in liquid.edge_cells("placing the liquid").filter(|&[i, j]| raster.open[[j, i]] > 0.0) {
        let wall = walls.get(&cell);
        let sides = sides.get(&cell).map_or(&[][..], Vec::as_slice);
        let surface_cell = SurfaceCell {
            cell,
            liquid: &liquid,
            open: &raster.open,
            solids: wall.map_or_else(Cover::default, |_| solids.cover(cell)),
            model: wall.map_or(Patch::CELL, |line| Patch::CELL.inside(line)),
            sides,
        };
        fraction[[j, i]] = surface_cell.fraction();
        body[[j, i]] = if fraction[[j, i]] > 0.0 { surface_cell.last_body() as u16 } else { 0 };
    }
    liquid.check("liquid")?;
    Ok(LiquidRaster { fraction, body })
}

/// The one cell that a tangent stands in, and the cells by which its arc cuts off more of that.
type Curved = ([usize; 2], f64);

/// The plates at t = 0. An arc is its tangent in each cell that it crosses.
fn initial_plates<'a>(grid: &'a GridLines, solids: &[Solid]) -> Vec<(StraightPlate<'a>, Option<Curved>)> {
    let mut plates = Vec::new();
    let mut add = |ends, cell| plates.extend(StraightPlate::new(grid, ends).map(|plate| (plate, cell)));
    for solid in solids {
        match solid.form() {
            Form::Sliding([from, to], lift) => add(plate_ends(from, to, lift.at_time(0.0)), None),
            Form::Turning { center, radius, span, turn } => {
                RoundPlate::new(center, radius, span)
                    .tangents(grid, turn.at_time(0.0), |cell, ends, sag| add(ends, Some((cell, sag))));
            }
            _ => {}
        }
    }
    plates
}

/// An open cell that the edge of a body of liquid touches.
struct SurfaceCell<'a> {
    cell: [usize; 2],
    liquid: &'a Layer<'a>,
    open: &'a Array2<f64>,
    /// The solids that cut the cell.
    solids: Cover<'a>,
    /// The open part as the solver sees it.
    model: Patch,
    /// The plates that cross the cell, each with the side that holds the centre, and its sag.
    sides: &'a [(&'a StraightPlate<'a>, Line, f64)],
}

impl SurfaceCell<'_> {
    /// The part of `patch` on the centre's side of the plates.
    fn near_side(&self, patch: Patch) -> Patch {
        self.sides.iter().fold(patch, |patch, (_, side, _)| patch.inside(side))
    }

    /// How `cover` divides the truly open part of `patch` on the centre's side of the plates.
    fn split_open(&self, patch: Patch, cover: &Cover) -> Split {
        split(self.cell, &self.near_side(patch), cover, &self.solids)
    }

    fn fraction(&self) -> f64 {
        let cover = self.liquid.cover(self.cell);
        if cover.is_full {
            return 1.0;
        }
        let wet = self.split_open(Patch::CELL, &cover);
        let is_cut = !self.solids.regions.is_empty();
        if wet.inside + wet.outside == 0.0 {
            // A solid fills the centre's side of a plate, so all that is open lies on the other.
            return split(self.cell, &Patch::CELL, &cover, &self.solids).normalized().inside;
        } else if !is_cut && self.sides.is_empty() {
            return wet.normalized().inside;
        }
        // A level surface is carried on through the model, wherever the shape itself was drawn to.
        let is_partly_wet = wet.inside > 0.0 && wet.outside > 0.0;
        let own_lines = [2.0 * SNAP, 0.5, 1.0 - 2.0 * SNAP].map(|x| corner(self.cell)[0] + x);
        let lines = own_lines.into_iter().filter(|_| is_partly_wet).chain(self.lines_clear_of_plates());
        if let Some(surface) = lines.filter_map(|x| self.level_at(x)).find(|surface| self.fits(surface, wet))
        {
            return (self.model.inside(&surface).area() / self.model.area()).clamp(0.0, 1.0);
        }
        let modeled = split(self.cell, &self.near_side(self.model), &cover, &Cover::default());
        let use_model = is_partly_wet && modeled.inside + modeled.outside > 0.0;
        if use_model { modeled } else { wet }.normalized().inside
    }

    /// For each plate, the nearest vertical line on which it hides none of the cell's row. The surface
    /// there may pass above or below all of the cell's own part. Where a wall is in the way, the cell has
    /// no neighbour in its row to be level with.
    fn lines_clear_of_plates(&self) -> impl Iterator<Item = f64> {
        let ([x, y], row) = (center(self.cell), self.cell[1]);
        self.sides.iter().filter_map(move |(plate, side, sag)| {
            let [a, b] = plate.ends.map(|end| plate.in_cells(end)[0]);
            let ends = [a.min(b), a.max(b)];
            let clear = if side.normal[0].abs() > SNAP {
                let edge = plate.even([x, y + 0.5_f64.copysign(side.normal[1])])[1];
                let leaves_row = plate.in_cells(plate.point_at(1, edge))[0];
                let margin = 4.0 * (SNAP + sag / side.normal[0].abs());
                [leaves_row.clamp(ends[0], ends[1]) - margin.copysign(side.normal[0]); 2]
            } else {
                [ends[0] - 4.0 * SNAP, ends[1] + 4.0 * SNAP]
            };
            let is_open =
                |&x: &f64| x > 0.0 && self.open.get([row, x as usize]).is_some_and(|&open| open > 0.0);
            clear.into_iter().filter(is_open).min_by(|p, q| (p - x).abs().total_cmp(&(q - x).abs()))
        })
    }

    /// The half-plane below the top of the liquid on the vertical line at `x`, if that is in the cell's row.
    fn level_at(&self, x: f64) -> Option<Line> {
        let bottom = corner(self.cell)[1];
        let wet = self.liquid.cover([x as usize, self.cell[1]]).section(1, x, [bottom, bottom + 1.0]);
        let depth = wet.as_slice().last()?[1] - bottom;
        (depth < 1.0).then_some(Line { normal: [0.0, 1.0], offset: depth - 0.5 })
    }

    /// Whether the liquid fills the truly open part below `surface`, and no more.
    fn fits(&self, surface: &Line, wet: Split) -> bool {
        let below = self.split_open(Patch::CELL.inside(surface), &self.liquid.cover(self.cell));
        below.outside + (wet.inside - below.inside).abs() <= SNAP * (wet.inside + wet.outside)
    }

    fn last_body(&self) -> usize {
        let (touching, filling) = (self.liquid.touching(self.cell), self.liquid.filling(self.cell));
        if let ([only], None) = (touching, filling) {
            return *only;
        }
        let wets = |index: &usize| {
            let cover = Cover { regions: vec![&self.liquid.regions[index]], is_full: false };
            self.split_open(Patch::CELL, &cover).inside > 0.0
        };
        touching.iter().copied().rfind(wets).max(filling).or(touching.last().copied()).unwrap_or(0)
    }
}
