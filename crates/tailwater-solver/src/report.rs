//! What the solver tells its observers.

use ndarray::Array2;
use serde::{Deserialize, Serialize};
use tailwater_stability::LimitTable;

use crate::{grid::Grid, lines::GridLines};

/// The record of one step.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct StepReport {
    /// Its number, from 1.
    pub step: u64,
    /// The time at its end.
    pub time: f64,
    /// Its length.
    pub dt: f64,
    /// The limits from which its length was chosen.
    pub limits: LimitTable,
    /// The liquid in the domain at its end, per unit width.
    pub volume: f64,
    /// The liquid that has entered through sides and sources since t = 0.
    pub volume_in: f64,
    /// The liquid that has left through sides and sources since t = 0.
    pub volume_out: f64,
    /// The largest speed.
    pub max_speed: f64,
    /// The least of the four diffusion coefficients in any liquid cell.
    pub min_diffusion: f64,
    /// The number of liquid cells with a negative coefficient.
    pub negative_cells: usize,
    /// [`crate::Budgets::numerical_viscosity`], over the last few dozen steps.
    pub numerical_viscosity: f64,
    /// Iterations of the pressure solve, those of rejected attempts included.
    pub pressure_iterations: usize,
    /// The liquid's momentum at its end, per unit width.
    pub momentum: [f64; 2],
    /// The liquid's kinetic energy at its end, per unit width.
    pub kinetic_energy: f64,
    /// The liquid's potential energy in the present gravity, per unit width. It is zero at the origin.
    pub potential_energy: f64,
}

/// Sums over a whole run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Totals {
    /// Steps taken.
    pub steps: u64,
    /// Attempts that broke a limit and were repeated.
    pub rejected_steps: u64,
    /// The sum over the steps of the number of cells that are more than half full.
    pub liquid_cell_steps: u64,
    /// Iterations of the pressure solve.
    pub pressure_iterations: u64,
    /// The liquid at t = 0, per unit width.
    pub initial_volume: f64,
    /// The liquid now.
    pub volume: f64,
    /// The liquid that has entered through sides and sources.
    pub volume_in: f64,
    /// The liquid that has left through sides and sources.
    pub volume_out: f64,
}

impl Totals {
    /// The size of the gap in the volume budget, relative to all the liquid that the domain has held.
    pub fn volume_error(&self) -> f64 {
        let supplied = self.initial_volume + self.volume_in;
        if supplied > 0.0 { (self.volume + self.volume_out - supplied).abs() / supplied } else { 0.0 }
    }
}

/// Something that a user should know, but that does not stop the run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Warning {
    /// When it was noticed.
    pub time: f64,
    /// What it is about, as a dotted path of the case file. Each subject is warned of once.
    pub subject: String,
    /// What was noticed, and what to change.
    pub message: String,
}

impl Warning {
    /// A warning about `subject`.
    pub fn new(time: f64, subject: impl Into<String>, message: impl Into<String>) -> Self {
        Self { time, subject: subject.into(), message: message.into() }
    }
}

/// The fields at one moment, at cell centres. Every value is finite, and flow fields are zero in dry cells, but
/// for the pressure of trapped air.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Frame {
    /// The domain and the number of its cells.
    pub grid: Grid,
    /// Where those cells are, and their volumes.
    pub lines: GridLines,
    /// The moment.
    pub time: f64,
    /// The share of the whole cell that is liquid, so that the sum over the cells' volumes is its volume.
    pub fraction: Array2<f64>,
    /// The share of the whole cell that is solid.
    pub solid: Array2<f32>,
    /// Gauge pressure.
    pub pressure: Array2<f64>,
    /// u and v.
    pub velocity: [Array2<f64>; 2],
    /// The share of donor cell in the advection, averaged over the faces by their speeds.
    pub alpha: Array2<f32>,
    /// The diffusion coefficients, in the order of [`tailwater_stability::Coefficient::ALL`].
    pub diffusion: [Array2<f32>; 4],
    /// The power per unit volume that the transport of momentum takes from the flow; negative where it adds some.
    pub dissipation: Array2<f32>,
    /// νt, if there is a model of turbulence.
    pub eddy_viscosity: Option<Array2<f32>>,
    /// The largest stable step of each cell, or zero where nothing limits it.
    pub dt_limit: Array2<f32>,
    /// The [`tailwater_stability::Limit::code`] of the effect that sets `dt_limit`, or zero.
    pub limiter: Array2<u8>,
    /// The free surface, as segments between two points.
    pub surface: Vec<[[f64; 2]; 2]>,
    /// The plates where they now stand, as segments between two points.
    pub plates: Vec<[[f64; 2]; 2]>,
    /// The outlines of the solids that push liquid aside, where they now stand, as segments between two points.
    pub bodies: Vec<[[f64; 2]; 2]>,
}

impl Frame {
    /// A frame with nothing in it.
    pub fn empty(grid: Grid, time: f64) -> Self {
        let shape = (grid.cells()[1], grid.cells()[0]);
        Self {
            grid,
            lines: grid.into(),
            time,
            fraction: Array2::zeros(shape),
            solid: Array2::zeros(shape),
            pressure: Array2::zeros(shape),
            velocity: std::array::from_fn(|_| Array2::zeros(shape)),
            alpha: Array2::zeros(shape),
            diffusion: std::array::from_fn(|_| Array2::zeros(shape)),
            dissipation: Array2::zeros(shape),
            eddy_viscosity: None,
            dt_limit: Array2::zeros(shape),
            limiter: Array2::zeros(shape),
            surface: Vec::new(),
            plates: Vec::new(),
            bodies: Vec::new(),
        }
    }
}
