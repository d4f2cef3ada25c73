//! Version 1 of a snapshot, as release 0.1.0 wrote it, and how it becomes sections.
//!
//! The types are frozen. Stored runs depend on the order of their fields and variants, and in text formats on
//! every name, those of the types included. Only the migration may change.

use serde::{Deserialize, Serialize};

use super::{sections::Sections, sparse::SparseField};

impl From<Snapshot> for Sections {
    fn from(old: Snapshot) -> Self {
        let mut sections = Self::new(old.clock.time);
        let ([u, v], [pressure, former_pressure]) = (old.velocity, old.pressure);
        for (tag, Stored { runs, values }) in [
            ("fraction", old.fraction),
            ("velocity_x", u),
            ("velocity_y", v),
            ("pressure", pressure),
            ("former_pressure", former_pressure),
        ] {
            sections.put_field(tag, SparseField { runs, values });
        }
        sections.put("grid", &old.grid);
        sections.put("last_steps", &old.clock.last_steps);
        sections.put("controller", &old.clock.controller);
        sections.put("parcels", &old.parcels);
        sections.put("flow_limits", &old.flow_limits);
        sections.put("outside", &old.outside);
        sections.put("totals", &old.log.totals);
        sections.put("spilled", &old.log.spilled);
        sections.put("warnings", &old.log.warnings);
        sections.put("diagnoses", &old.log.diagnoses);
        sections.put("monitor", &old.log.vigil);
        sections
    }
}

/// All that follows the version. The fraction belongs to `clock.time`, the velocity to the middle of the last
/// step, and the two pressures, p/ρ, to the start of that step and of the one before.
#[derive(Deserialize)]
pub(super) struct Snapshot {
    pub grid: Grid,
    pub clock: Clock,
    pub fraction: Stored,
    pub velocity: [Stored; 2],
    pub pressure: [Stored; 2],
    pub parcels: Vec<Parcel>,
    pub flow_limits: LimitTable,
    pub outside: [Stream; 2],
    pub log: Log,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Grid {
    bounds: [[f64; 2]; 2],
    cells: [usize; 2],
}

#[derive(Deserialize)]
pub(super) struct Clock {
    time: f64,
    #[expect(dead_code, reason = "it is read past")]
    began: f64,
    last_steps: [f64; 2],
    controller: Controller,
}

#[derive(Serialize, Deserialize)]
struct Controller {
    wanted: Option<f64>,
    rate: f64,
    rise: [Option<f64>; 2],
}

/// The column, row and length of each stretch of a field, and the values in them.
#[derive(Deserialize)]
pub(super) struct Stored {
    runs: Vec<[u32; 3]>,
    values: Vec<f64>,
}

/// The motion of the liquid in a spray cell, which is counted row by row. Its volume is in the fraction.
#[derive(Serialize, Deserialize)]
pub(super) struct Parcel {
    cell: usize,
    offset: [f64; 2],
    velocity: [f64; 2],
}

#[derive(Serialize, Deserialize)]
pub(super) struct LimitTable {
    in_force: Rates,
    textbook: Rates,
    rate: f64,
    limit: Option<Limit>,
    position: [f64; 2],
}

#[derive(Serialize, Deserialize)]
struct Rates([f64; 6]);

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Limit {
    Advection,
    Viscosity,
    NegativeDiffusion,
    SurfaceTension,
    Gravity,
    VolumeFraction,
}

/// The water beyond the left or the right side.
#[derive(Serialize, Deserialize)]
pub(super) struct Stream {
    inward: f64,
    depth: f64,
}

#[derive(Deserialize)]
pub(super) struct Log {
    totals: Totals,
    spilled: f64,
    warnings: Vec<Warning>,
    diagnoses: Vec<Diagnosis>,
    vigil: Vigil,
}

#[derive(Serialize, Deserialize)]
struct Totals {
    steps: u64,
    rejected_steps: u64,
    liquid_cell_steps: u64,
    pressure_iterations: u64,
    initial_volume: f64,
    volume: f64,
    volume_in: f64,
    volume_out: f64,
}

#[derive(Serialize, Deserialize)]
struct Warning {
    time: f64,
    subject: String,
    message: String,
}

#[derive(Serialize, Deserialize)]
struct Diagnosis {
    kind: DiagnosisKind,
    time: f64,
    x: f64,
    y: f64,
    message: String,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum DiagnosisKind {
    NegativeDiffusion,
    StepTooLarge,
}

#[derive(Serialize, Deserialize)]
struct Vigil {
    detector: Detector,
    mismatches: Mismatches,
}

#[derive(Serialize, Deserialize)]
struct Mismatches {
    last_look: f64,
    wave_travel: [f64; 2],
}

#[derive(Serialize, Deserialize)]
struct Detector {
    ripples: Ripples,
    flips: Flips,
    ripple: Option<Ripple>,
    overstep: Option<Overstep>,
}

#[derive(Serialize, Deserialize)]
struct Ripples {
    steps: u32,
    elapsed: f64,
    sites: Vec<Site>,
    suspect: Option<Ripple>,
}

#[derive(Serialize, Deserialize)]
struct Site {
    coefficient: Coefficient,
    face: [usize; 2],
    growth: f64,
}

#[derive(Serialize, Deserialize)]
enum Coefficient {
    Ux,
    Uy,
    Vx,
    Vy,
}

#[derive(Serialize, Deserialize)]
struct Ripple {
    coefficient: Coefficient,
    face: [usize; 2],
    terms: Terms,
    growth: f64,
    height: f64,
    companion: Option<(f64, f64)>,
    viscosity: f64,
    alpha: f64,
    stable: f64,
}

#[derive(Serialize, Deserialize)]
struct Terms {
    viscosity: f64,
    upwinding: f64,
    time_step: f64,
    strain: f64,
}

#[derive(Serialize, Deserialize)]
struct Flips {
    streaks: Vec<[Streak; 2]>,
    first_broken: Option<LimitTable>,
    loudest: Option<((usize, [usize; 2]), f64)>,
}

#[derive(Serialize, Deserialize)]
struct Streak {
    last: f32,
    first_swing: f32,
    peaks: [f32; 2],
    reversals: u8,
}

#[derive(Serialize, Deserialize)]
struct Overstep {
    dt: f64,
    limit: Limit,
    stable: f64,
    face: Option<(usize, [usize; 2])>,
    change: f64,
}
