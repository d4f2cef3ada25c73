//! A made-up run for the writers: a wave that passes under a gate and over a hump.
#![allow(dead_code, reason = "each test file uses a part")]

use std::collections::BTreeMap;
use std::fs;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use tailwater_output::{Output, OutputError, RunFolder, RunInfo, Status, Units};
use tailwater_solver::{Frame, Grid, Measure, Probe, Setup, StepReport, Totals, Warning};
use tailwater_stability::{Diagnosis, DiagnosisKind, Limit};

pub const CASE: &str = "(title: \"Wave\")\n";
pub const DT: f64 = 0.0025;
pub const STEPS_PER_FRAME: u64 = 4;

pub fn grid(cells: [usize; 2]) -> Grid {
    Grid::new([0.0, 3.0], [0.0, 1.0], cells).unwrap()
}

pub fn info_with_probes(cells: [usize; 2], names: [&str; 2]) -> RunInfo {
    let mut setup = Setup::new(grid(cells));
    let measures = [Measure::Discharge { x: 1.0 }, Measure::Front];
    setup.probes =
        names.iter().zip(measures).map(|(&name, measure)| Probe { name: name.into(), measure }).collect();
    let mut info = RunInfo::new(&setup, 0.35);
    (info.title, info.units) = ("Wave".into(), Units::Feet);
    info
}

pub fn info(cells: [usize; 2]) -> RunInfo {
    info_with_probes(cells, ["gate", "front"])
}

pub fn start(folder: &Path, cells: [usize; 2]) -> Output {
    Output::start(RunFolder::lock(folder).unwrap(), info(cells), CASE).unwrap()
}

fn depth(x: f64, time: f64) -> f64 {
    let wave = 0.25 * (-((x - 1.3 - 3.0 * time) / 0.2).powi(2)).exp();
    if x < 1.0 { 0.9 - 0.45 * time + 0.02 * (6.0 * x + 9.0 * time).sin() } else { 0.14 + wave }
}

pub fn frame(cells: [usize; 2], time: f64) -> Frame {
    let grid = grid(cells);
    let mut frame = Frame::empty(grid, time);
    let [dx, dy] = grid.spacing();
    for i in 0..cells[0] {
        let x = grid.center([i, 0])[0];
        let (level, bed) = (depth(x, time), 0.1 - (x - 2.6).powi(2));
        frame.surface.push([x - 0.5 * dx, x + 0.5 * dx].map(|end| [end, level]));
        for j in 0..cells[1] {
            let (cell, y) = ([j, i], grid.center([i, j])[1]);
            let below = |height: f64| ((height - y) / dy + 0.5).clamp(0.0, 1.0);
            let solid = if (1.0..1.05).contains(&x) && y > 0.125 { 1.0 } else { below(bed) };
            frame.solid[cell] = solid as f32;
            frame.fraction[cell] = (below(level) - solid).max(0.0);
            if frame.fraction[cell] > 0.0 {
                let jet = (1.0 + 14.0 * time) / (1.0 + 12.0 * ((0.3 * (x - 1.1)).powi(2) + y * y));
                frame.pressure[cell] = 62.4 * (level - y).max(0.0) * (1.0 + 0.01 * jet);
                frame.velocity[0][cell] = jet;
                frame.velocity[1][cell] = 0.2 * jet * (5.0 * x + y).sin();
                frame.alpha[cell] = (0.1 * jet) as f32;
                for (k, diffusion) in frame.diffusion.iter_mut().enumerate() {
                    diffusion[cell] =
                        (1e-3 * jet * (0.8 + (4.0 * x + 9.0 * y + 0.1 * k as f64).sin())) as f32;
                }
                frame.dt_limit[cell] = (dx / jet) as f32;
                let limit = if level - y < dy { Limit::Gravity } else { Limit::VolumeFraction };
                frame.limiter[cell] = limit.code();
            }
        }
    }
    frame.plates.push([[0.4, 0.2 + time], [0.55, 0.6 + time]]);
    frame
}

pub fn volume(frame: &Frame) -> f64 {
    frame.fraction.sum() * frame.grid.cell_area()
}

pub fn step(number: u64, volume: f64) -> StepReport {
    let mut step = StepReport::default();
    (step.step, step.time, step.dt, step.volume) = (number, number as f64 * DT, DT, volume);
    step.limits.in_force.raise(Limit::Gravity, 100.0);
    step.limits.in_force.raise(Limit::Viscosity, 0.3);
    step.limits.in_force.raise(Limit::VolumeFraction, 300.0 * (10.0 * step.time).tanh());
    step.limits.rate = step.limits.in_force.combined();
    step.limits.limit = step.limits.in_force.tightest();
    step.limits.position = if number.is_multiple_of(3) { [step.time, 0.5] } else { [1.0, 0.125] };
    (step.max_speed, step.numerical_viscosity, step.pressure_iterations) = (14.0 * step.time, 1e-3, 5);
    step
}

/// Writes what a run loop would write in the steps given. Step 0 is the initial state.
pub fn advance(
    output: &mut Output,
    cells: [usize; 2],
    steps: RangeInclusive<u64>,
) -> Result<(), OutputError> {
    for number in steps {
        let time = number as f64 * DT;
        let frame = frame(cells, time);
        if number > 0 {
            output.write_step(&step(number, volume(&frame)))?;
        }
        output.write_probes(time, &[(20.0 * time).tanh() + 0.02 * (200.0 * time).sin(), 1.3 + 3.0 * time])?;
        if number == 3 {
            output.write_warning(&Warning::new(time, "boundaries.top", "Liquid leaves through the top."))?;
        }
        if number == 10 {
            let message = "v has a sawtooth along x. Raise the viscosity to 0.0093.".into();
            output.write_diagnosis(&Diagnosis::new(
                DiagnosisKind::NegativeDiffusion,
                time,
                [0.9, 0.1],
                message,
            ))?;
        }
        if number.is_multiple_of(STEPS_PER_FRAME) {
            output.write_frame(&frame)?;
        }
    }
    Ok(())
}

pub fn finish(output: Output, cells: [usize; 2], steps: u64) {
    let mut totals = Totals::default();
    (totals.steps, totals.pressure_iterations) = (steps, 5 * steps);
    totals.initial_volume = volume(&frame(cells, 0.0));
    totals.volume = totals.initial_volume;
    let summary = output.summary(Status::Finished, &totals);
    output.finish(&summary).unwrap();
}

pub fn run(folder: &Path, cells: [usize; 2], steps: u64) -> Option<PathBuf> {
    let mut output = start(folder, cells);
    let previous = output.previous().map(Path::to_owned);
    advance(&mut output, cells, 0..=steps).unwrap();
    finish(output, cells, steps);
    previous
}

/// Every file under `folder` but the lock, by its relative path.
pub fn contents(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut files = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = PathBuf::from(entry.file_name());
        if entry.path().is_dir() {
            files.extend(contents(&entry.path()).into_iter().map(|(path, bytes)| (name.join(path), bytes)));
        } else if entry.file_name() != ".tailwater.lock" {
            files.insert(name, fs::read(entry.path()).unwrap());
        }
    }
    files
}
