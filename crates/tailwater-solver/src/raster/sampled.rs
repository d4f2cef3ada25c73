//! A shape given by a formula, which can only be sampled.

use std::cell::Cell;

use super::{
    intervals::Interval,
    plane::{Point, advanced, along, physical},
};
use crate::{Formula, GridLines};

/// Samples along one cell of a line.
const SAMPLES: usize = 8;
/// Evaluations after which a formula counts as too wild to resolve, and is only sampled coarsely.
const EVALUATIONS: usize = 20_000_000;
/// Values are clamped to this, so that their differences stay finite.
const HUGE: f64 = 1e150;

pub(super) struct SampledFormula<'a> {
    grid: &'a GridLines,
    formula: &'a Formula,
    evaluations_left: Cell<usize>,
    undefined_at: Cell<Option<Point>>,
}

impl<'a> SampledFormula<'a> {
    pub fn new(grid: &'a GridLines, formula: &'a Formula) -> Self {
        let [nx, ny] = grid.cells();
        // The survey's own samples are not the formula's fault.
        let evaluations_left = Cell::new(EVALUATIONS + 8 * nx * ny);
        Self { grid, formula, evaluations_left, undefined_at: Cell::new(None) }
    }

    /// The first physical place at which the formula was not a number.
    pub fn undefined_at(&self) -> Option<Point> {
        self.undefined_at.get()
    }

    /// Whether the formula has used up its share of work.
    pub fn is_wild(&self) -> bool {
        self.evaluations_left.get() == 0
    }

    /// The value at the nearest point of the domain, outside which a formula need not be defined.
    fn evaluate(&self, point: Point) -> Option<f64> {
        let place = physical(self.grid, point);
        let [x, y] = [0, 1].map(|axis| {
            place[axis].clamp(self.grid.grid().bounds(axis)[0], self.grid.grid().bounds(axis)[1])
        });
        self.evaluations_left.set(self.evaluations_left.get().saturating_sub(1));
        let value = self.formula.at(x, y, 0.0);
        if value.is_nan() {
            self.undefined_at.set(self.undefined_at.get().or(Some([x, y])));
            return None;
        }
        Some(value.clamp(-HUGE, HUGE))
    }

    /// f(x, y), which is negative inside.
    pub fn level(&self, point: Point) -> f64 {
        self.evaluate(point).unwrap_or(HUGE)
    }

    /// f(x) as a height in cells.
    pub fn height(&self, x: f64) -> f64 {
        self.evaluate([x, 0.0]).map_or(-HUGE, |y| self.grid.in_cells(1, y))
    }

    /// Visits each column with a range that holds all of its heights.
    pub fn trace_heights(&self, mut visit: impl FnMut(usize, Interval)) {
        for column in 0..self.grid.cells()[0] {
            let heights: [f64; SAMPLES + 1] =
                std::array::from_fn(|n| self.height(column as f64 + n as f64 / SAMPLES as f64));
            // A crest between two samples stands out by less than their second difference.
            let margin = heights.windows(3).map(bend).fold(0.0, f64::max);
            let [low, high] = range(heights);
            visit(column, [low - margin, high + margin]);
        }
    }

    /// Visits each cell in which the level may change sign, judging by nine samples.
    pub fn trace_levels(&self, goes_on: impl Fn(f64) -> bool, mut visit: impl FnMut([usize; 2])) {
        let [nx, ny] = self.grid.cells();
        let row = |y: f64| (0..=2 * nx).map(|n| self.level([0.5 * n as f64, y])).collect::<Vec<_>>();
        let mut bottom = row(0.0);
        for j in (0..ny).take_while(|&j| goes_on(j as f64 / ny as f64)) {
            let (middle, top) = (row(j as f64 + 0.5), row(j as f64 + 1.0));
            for i in 0..nx {
                let rows = [&bottom, &middle, &top];
                let [low, high] = range(rows.into_iter().flat_map(|row| &row[2 * i..2 * i + 3]).copied());
                // The tip of a cone between the samples lies at most half their range below the least.
                let margin = 0.6 * (high - low);
                if low - margin < 0.0 && high + margin >= 0.0 {
                    visit([i, j]);
                }
            }
            bottom = top;
        }
    }

    /// A point of the cell at `corner` where the level has the other sign than at its centre, found by
    /// walking downhill. This finds a drop or a bubble that lies between the samples.
    pub fn speck_in(&self, corner: Point) -> Option<Point> {
        let mut best = corner.map(|low| low + 0.5);
        let mut value = self.level(best);
        let sign = if value < 0.0 { -1.0 } else { 1.0 };
        for step in (2..18).map(|halvings| 1.0 / f64::from(1 << halvings)) {
            for direction in [0, 1].map(|axis| along(axis, 1.0, 0.0)) {
                for trial in [-step, step].map(|step| advanced(best, direction, step)) {
                    let level = self.level(trial);
                    if sign * level < 0.0 {
                        return Some(trial);
                    } else if sign * level < sign * value {
                        (best, value) = (trial, level);
                    }
                }
            }
        }
        None
    }

    /// Adds the parts of `window`, which is about a cell long, in which `level` is negative.
    pub fn negative_parts(
        &self,
        level: impl Fn(f64) -> f64,
        [low, high]: Interval,
        intervals: &mut Vec<Interval>,
    ) {
        let (count, iterations) = if self.is_wild() { (2, 0) } else { (SAMPLES, 100) };
        let sample = |position: f64| Sample { position, value: level(position) };
        let mut samples: Vec<_> =
            (0..=count).map(|n| sample(low + (high - low) * (n as f64 / count as f64))).collect();
        if !self.is_wild() {
            let dips: Vec<_> = (0..=count).filter_map(|n| dip_near(&samples, n, &sample)).collect();
            samples.extend(dips);
            samples.sort_unstable_by(|a, b| a.position.total_cmp(&b.position));
        }
        let mut start = samples[0].is_inside().then_some(low);
        for pair in samples.windows(2).filter(|pair| pair[0].is_inside() != pair[1].is_inside()) {
            let position = root(pair[0], pair[1], iterations, &sample);
            match start.take() {
                Some(start) => intervals.push([start, position]),
                None => start = Some(position),
            }
        }
        intervals.extend(start.map(|start| [start, high]));
    }
}

#[derive(Clone, Copy)]
struct Sample {
    position: f64,
    value: f64,
}

impl Sample {
    fn is_inside(&self) -> bool {
        self.value < 0.0
    }
}

fn range(values: impl IntoIterator<Item = f64>) -> Interval {
    let widen = |[low, high]: Interval, value: f64| [low.min(value), high.max(value)];
    values.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], widen)
}

/// The size of the second difference of three values.
fn bend(values: &[f64]) -> f64 {
    (values[0] + values[2] - 2.0 * values[1]).abs()
}

/// A sample of the other sign between the neighbours of sample `n`, as where a line grazes a curve.
fn dip_near(samples: &[Sample], n: usize, sample: &impl Fn(f64) -> Sample) -> Option<Sample> {
    let last = samples.len() - 1;
    let (before, here, after) = (samples[n.saturating_sub(1)], samples[n], samples[last.min(n + 1)]);
    let sign = if here.is_inside() { -1.0 } else { 1.0 };
    let depth = |sample: Sample| sign * sample.value;
    let middle = n.clamp(1, last - 1);
    let bend = bend(&[middle - 1, middle, middle + 1].map(|n| samples[n].value));
    // At either end the second difference sees only one flank of a sharp dip, so the slope counts too.
    let reach = if n == middle { bend } else { bend.max(depth(samples[middle]) - depth(here)) };
    if depth(here) > depth(before).min(depth(after)) || depth(here) >= reach || bend <= 1e-6 * reach {
        return None;
    }
    // Golden-section search for the least depth.
    const GOLDEN: f64 = 0.618_033_988_749_895;
    let (mut near, mut far) = (before.position, after.position);
    let mut best = sample(near + GOLDEN * (far - near));
    for _ in 0..24 {
        if depth(best) < 0.0 {
            return Some(best);
        }
        let trial = sample(near + GOLDEN * (best.position - near));
        if depth(trial) < depth(best) {
            (far, best) = (best.position, trial);
        } else {
            (near, far) = (far, trial.position);
        }
    }
    None
}

/// Where the sign changes between `a` and `b`: secant steps while they converge, and else bisection.
fn root(mut a: Sample, mut b: Sample, iterations: usize, sample: &impl Fn(f64) -> Sample) -> f64 {
    let secant =
        |p: Sample, q: Sample| p.position + (q.position - p.position) * (p.value / (p.value - q.value));
    let resolution = 2.0 * f64::EPSILON * b.position.abs().max(1.0);
    let (mut older, mut newer) = (a, b);
    let mut last_steps = [f64::INFINITY; 2];
    for _ in 0..iterations {
        if b.position - a.position <= 2.0 * resolution {
            break;
        }
        let guess = secant(older, newer);
        let converges = (a.position..=b.position).contains(&guess)
            && (guess - newer.position).abs() < 0.5 * last_steps[0];
        let position = if converges { guess } else { 0.5 * (a.position + b.position) };
        last_steps = [last_steps[1], (position - newer.position).abs()];
        // Keeping clear of the ends steps over a root that has been reached, which closes the bracket.
        (older, newer) = (newer, sample(position.max(a.position + resolution).min(b.position - resolution)));
        *(if newer.is_inside() == a.is_inside() { &mut a } else { &mut b }) = newer;
    }
    secant(a, b)
}
