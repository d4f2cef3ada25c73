//! Runs case files and compares figures with references.

use std::{fmt::Write, path::Path};

use tailwater_case::Case;
use tailwater_output::Plot;
use tailwater_solver::{Frame, Simulation, StepReport};

#[derive(Clone, Copy, PartialEq)]
pub enum Resolution {
    Coarse,
    Full,
}

/// The figures of one validation case.
pub struct Findings {
    name: &'static str,
    resolution: Resolution,
    table: String,
    missed: bool,
}

impl Findings {
    /// Runs `case`, prints its figures, and fails if any is out of tolerance.
    pub fn collect(name: &'static str, resolution: Resolution, case: fn(&mut Self)) {
        let mut findings = Self { name, resolution, table: String::new(), missed: false };
        case(&mut findings);
        print!("\n{}", findings.table);
        assert!(!findings.missed, "{name} missed a target");
    }

    /// The one of two values that belongs to this resolution.
    pub fn pick<T>(&self, coarse: T, full: T) -> T {
        if self.resolution == Resolution::Full { full } else { coarse }
    }

    pub fn within(&mut self, quantity: &str, result: f64, reference: f64, tolerance: f64) {
        self.record(
            quantity,
            result,
            format!("{} ± {}", short(reference), short(tolerance)),
            (result - reference).abs() <= tolerance,
        );
    }

    pub fn within_percent(&mut self, quantity: &str, result: f64, reference: f64, percent: f64) {
        let error = 100.0 * (result / reference - 1.0);
        self.record(
            quantity,
            result,
            format!("{} ± {percent}% ({error:+.2}%)", short(reference)),
            error.abs() <= percent,
        );
    }

    pub fn at_most(&mut self, quantity: &str, result: f64, bound: f64) {
        self.record(quantity, result, format!("at most {}", short(bound)), result <= bound);
    }

    pub fn at_least(&mut self, quantity: &str, result: f64, bound: f64) {
        self.record(quantity, result, format!("at least {}", short(bound)), result >= bound);
    }

    /// Reports a known difference, for which there is no target.
    pub fn state(&mut self, quantity: &str, result: f64, reference: f64) {
        let difference = format!("{} ({:+.0}%)", short(reference), 100.0 * (result / reference - 1.0));
        self.print(quantity, result, &difference, "stated");
    }

    fn record(&mut self, quantity: &str, result: f64, target: String, met: bool) {
        self.print(quantity, result, &target, if met { "ok" } else { "MISSED" });
        self.missed |= !met;
    }

    fn print(&mut self, quantity: &str, result: f64, target: &str, verdict: &str) {
        writeln!(
            self.table,
            "{:<17} {quantity:<44} {:>10}   {target:<28} {verdict}",
            self.name,
            short(result)
        )
        .unwrap();
    }

    /// Saves the plot of a full run for the validation page.
    pub fn plot(&self, plot: Plot) {
        if self.resolution == Resolution::Full {
            let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/images");
            std::fs::create_dir_all(&folder).unwrap();
            plot.save_svg(folder.join(format!("{}.svg", self.name))).unwrap();
        }
    }
}

fn short(value: f64) -> String {
    if value == 0.0 || (0.01..1e5).contains(&value.abs()) {
        format!("{value:.4}")
    } else {
        format!("{value:.2e}")
    }
}

/// A case from `cases/`, with `--set` overrides.
pub fn shipped(name: &str, overrides: &[&str]) -> Case {
    let overrides: Vec<_> = overrides.iter().map(|&text| text.to_owned()).collect();
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("cases/{name}.ron"));
    Case::load(path, &overrides).unwrap_or_else(|error| panic!("{error}"))
}

/// A case from the fields between its outer brackets.
pub fn written(fields: &str) -> Case {
    Case::parse(&format!("({fields})"), &[]).unwrap_or_else(|error| panic!("{error}"))
}

pub fn cells([nx, ny]: [usize; 2]) -> String {
    format!("domain.cells=({nx},{ny})")
}

/// A finished run.
pub struct Run {
    pub flow: Simulation,
    pub steps: Vec<StepReport>,
    columns: Vec<String>,
    /// The time and the probes, at the start and after each step.
    readings: Vec<(f64, Vec<f64>)>,
}

impl Run {
    pub fn new(case: &Case) -> Self {
        Self::watching(case, |_| ())
    }

    /// Calls `observe` at the start and after each step. Every run must keep its volume and stay healthy.
    pub fn watching(case: &Case, mut observe: impl FnMut(&Simulation) + Send) -> Self {
        let flow = Simulation::new(case.setup().unwrap()).unwrap();
        let columns = flow.setup().probes.iter().flat_map(|probe| probe.columns()).collect();
        let mut run = Self { flow, steps: Vec::new(), columns, readings: Vec::new() };
        let mut read = |run: &mut Self| {
            let mut values = Vec::new();
            run.flow.read_probes(&mut values);
            run.readings.push((run.flow.time(), values));
            observe(&run.flow);
        };
        let mut advance = || {
            read(&mut run);
            for until in case.frame_times() {
                while run.flow.time() < until {
                    run.steps.push(run.flow.step(until).unwrap_or_else(|error| panic!("{error}")));
                    read(&mut run);
                }
            }
        };
        // The tests already run side by side, so each takes one thread unless it has chosen a pool.
        match rayon::current_thread_index() {
            Some(_) => advance(),
            None => threads(1).install(advance),
        }
        assert!(run.flow.totals().volume_error() < 1e-8, "volume error {}", run.flow.totals().volume_error());
        assert_eq!(run.flow.diagnoses(), []);
        run
    }

    pub fn probe(&self, name: &str) -> Series {
        let column = self.columns.iter().position(|column| column == name).expect("no such probe");
        Series(self.readings.iter().map(|(time, values)| [*time, values[column]]).collect())
    }

    pub fn max_speed(&self) -> f64 {
        self.steps.iter().map(|step| step.max_speed).fold(0.0, f64::max)
    }

    /// The smallest step over the median one.
    pub fn step_dip(&self) -> f64 {
        let mut steps: Vec<_> = self.steps.iter().map(|step| step.dt).collect();
        steps.sort_by(f64::total_cmp);
        steps[0] / steps[steps.len() / 2]
    }

    pub fn mean_iterations(&self) -> f64 {
        self.flow.totals().pressure_iterations as f64 / self.steps.len() as f64
    }
}

pub fn threads(count: usize) -> rayon::ThreadPool {
    rayon::ThreadPoolBuilder::new().num_threads(count).build().unwrap()
}

/// Points in order of rising x.
#[derive(Clone, Default)]
pub struct Series(pub Vec<[f64; 2]>);

impl Series {
    /// The first and one other column of a table with a header row.
    pub fn from_csv(text: &str, column: usize) -> Self {
        let point = |line: &str| [0, column].map(|n| line.split(',').nth(n).unwrap().trim().parse().unwrap());
        Self(text.lines().skip(1).map(point).collect())
    }

    pub fn at(&self, x: f64) -> f64 {
        let n = self.0.partition_point(|point| point[0] < x).clamp(1, self.0.len() - 1);
        let ([x0, y0], [x1, y1]) = (self.0[n - 1], self.0[n]);
        y0 + (y1 - y0) * (x - x0) / (x1 - x0)
    }

    pub fn last(&self) -> f64 {
        self.0[self.0.len() - 1][1]
    }

    pub fn between(&self, from: f64, to: f64) -> impl Iterator<Item = f64> {
        self.0.iter().filter(move |point| (from..=to).contains(&point[0])).map(|point| point[1])
    }

    pub fn mean(&self, [from, to]: [f64; 2]) -> f64 {
        (0..2000).map(|n| self.at(from + (to - from) * (f64::from(n) + 0.5) / 2000.0)).sum::<f64>() / 2000.0
    }

    pub fn map(&self, change: impl Fn(f64, f64) -> [f64; 2]) -> Self {
        Self(self.0.iter().map(|&[x, y]| change(x, y)).collect())
    }

    /// Each x at which the series passes through `level`.
    pub fn crossings(&self, level: f64) -> Vec<f64> {
        let pairs = self.0.windows(2).filter(|pair| (pair[0][1] > level) != (pair[1][1] > level));
        pairs
            .map(|pair| {
                pair[0][0] + (pair[1][0] - pair[0][0]) * (level - pair[0][1]) / (pair[1][1] - pair[0][1])
            })
            .collect()
    }

    /// The period of an oscillation about zero, over as many whole periods as there are.
    pub fn period(&self) -> f64 {
        let crossings = self.crossings(0.0);
        let periods = (crossings.len() - 1) / 2;
        (crossings[2 * periods] - crossings[0]) / periods as f64
    }

    /// At most 500 of the points, for a plot.
    pub fn points(&self) -> impl Iterator<Item = [f64; 2]> {
        self.0.iter().copied().step_by(self.0.len().div_ceil(500))
    }
}

pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().map(f64::abs).max_by(f64::total_cmp).expect("no values")
}

/// ∫ F f(x, y, [u, v]) dA.
pub fn integral(frame: &Frame, integrand: impl Fn([f64; 2], [f64; 2]) -> f64) -> f64 {
    let cells = frame.fraction.indexed_iter().filter(|(_, fraction)| **fraction > 0.0);
    let term = |((j, i), fraction): ((usize, usize), &f64)| {
        fraction
            * frame.lines.volume([i, j])
            * integrand(frame.lines.center([i, j]), [0, 1].map(|axis| frame.velocity[axis][[j, i]]))
    };
    cells.map(term).sum()
}

pub fn centroid(frame: &Frame) -> [f64; 2] {
    [0, 1].map(|axis| integral(frame, |at, _| at[axis]) / integral(frame, |_, _| 1.0))
}

/// The height of all liquid in each column, against x.
pub fn depths(frame: &Frame) -> Series {
    let columns = frame.fraction.columns().into_iter().enumerate();
    Series(
        columns
            .map(|(i, column)| {
                [
                    frame.lines.center([i, 0])[0],
                    column.iter().enumerate().map(|(j, fraction)| fraction * frame.lines.size(1, j)).sum(),
                ]
            })
            .collect(),
    )
}

/// The amplitude of cos kx in the surface of a tank that is half a wave long.
pub fn first_mode(frame: &Frame) -> f64 {
    let ([_, length], depths) = (frame.grid.bounds(0), depths(frame));
    let wavenumber = std::f64::consts::PI / length;
    // A column holds the mean over its width, which is less than the value at its centre.
    let half_cell = 0.5 * wavenumber * frame.grid.spacing()[0];
    let sum: f64 = depths.0.iter().map(|[x, depth]| depth * (wavenumber * x).cos()).sum();
    2.0 * sum / depths.0.len() as f64 * half_cell / half_cell.sin()
}
