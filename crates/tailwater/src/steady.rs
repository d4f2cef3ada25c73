//! Decides when a flow has become steady: the probes' means over two successive windows agree.

use serde::{Deserialize, Serialize};
use tailwater_solver::Measure;

use crate::case::Steady;
use crate::{Simulation, StepReport};

/// A quantity that has died away is compared with this share of its greatest mean, not with itself.
const FADED: f64 = 0.01;
/// Differences below this share of a quantity's natural size are rounding.
const NOISE: f64 = 1e-9;

/// The probes' means, window by window.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Settling {
    window: f64,
    tolerance: f64,
    /// When the present window began. It ends with the first step that completes it.
    began: f64,
    quantities: Vec<Quantity>,
    /// The speed below which the liquid is at rest.
    still: f64,
    is_steady: bool,
}

/// A scalar, or a vector that is judged as a whole: one component may well be zero.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Quantity {
    columns: usize,
    noise: f64,
    /// Over the present window.
    integral: [f64; 2],
    last_mean: Option<[f64; 2]>,
    greatest: f64,
}

impl Settling {
    /// Opens the first window at the flow's present time.
    pub fn new(rule: Steady, flow: &Simulation) -> Self {
        let setup = flow.setup();
        let height = setup.grid.bounds(1)[1] - setup.grid.bounds(1)[0];
        let speed =
            (height * libm::hypot(setup.gravity[0].at_time(0.0), setup.gravity[1].at_time(0.0))).sqrt();
        let pressure = setup.fluid.density * speed * speed;
        let area = height * setup.lines().width(setup.grid.bounds(0)[1]);
        let parts = setup.probes.iter().flat_map(|probe| match probe.measure {
            Measure::Discharge { .. } | Measure::Flow { .. } => vec![(1, speed * area)],
            Measure::Volume(_) => vec![(1, height * area)],
            Measure::Point { .. } => vec![(2, speed), (1, pressure)],
            Measure::Force { .. } => vec![(2, pressure * area)],
            Measure::Moment { .. } => vec![(1, pressure * area * height)],
            Measure::Body { .. } => vec![(2, height), (1, 1.0_f64.to_degrees())],
            _ => vec![(1, height); probe.columns().len()],
        });
        let quantity = |(columns, size)| Quantity { columns, noise: NOISE * size, ..Quantity::default() };
        Self {
            window: rule.window,
            tolerance: rule.tolerance,
            began: flow.time(),
            quantities: parts.map(quantity).collect(),
            still: NOISE * speed,
            is_steady: false,
        }
    }

    pub fn follows(&self, rule: Steady) -> bool {
        (self.window, self.tolerance) == (rule.window, rule.tolerance)
    }

    pub fn is_steady(&self) -> bool {
        self.is_steady
    }

    /// Weighs the probes' readings after a step by its length.
    pub fn include(&mut self, step: &StepReport, probes: &[f64]) {
        let mut readings = probes.iter();
        for quantity in &mut self.quantities {
            for (integral, reading) in
                quantity.integral[..quantity.columns.min(2)].iter_mut().zip(&mut readings)
            {
                *integral += reading * step.dt;
            }
        }
        let span = step.time - self.began;
        if span < self.window * (1.0 - 1e-9) {
            return;
        }
        self.began = step.time;
        let mut all_agree = true;
        for quantity in &mut self.quantities {
            all_agree &= quantity.close_window(span, self.tolerance);
        }
        // Probes that have read nothing while the liquid moves have not been reached yet.
        let is_heard = self.quantities.iter().any(|quantity| quantity.greatest > quantity.noise);
        self.is_steady = all_agree && (is_heard || step.max_speed <= self.still);
    }
}

impl Quantity {
    /// Whether the mean over the window that ends now agrees with that over the one before.
    fn close_window(&mut self, span: f64, tolerance: f64) -> bool {
        let mean = std::mem::take(&mut self.integral).map(|integral| integral / span);
        let size = libm::hypot(mean[0], mean[1]);
        self.greatest = self.greatest.max(size);
        let allowed = (tolerance * size.max(FADED * self.greatest)).max(self.noise);
        self.last_mean
            .replace(mean)
            .is_some_and(|last| libm::hypot(mean[0] - last[0], mean[1] - last[1]) <= allowed)
    }
}
