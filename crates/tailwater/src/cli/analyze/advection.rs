//! `tailwater analyze advection`.

use std::f64::consts::{PI, TAU};

use clap::Args;
use serde_json::json;
use tailwater_output::{Plot, Style};
use tailwater_stability::model::{AdvectionDiffusion, ModelError, Wave};
use tailwater_stability::{DiagnosisKind, Terms};

use super::{Analysis, condition_table, largest_stable, march_table, number, row};

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    /// The velocity that carries: one component for 1D, two for 2D
    #[arg(long, required = true, value_name = "U[,V]", value_delimiter = ',', allow_hyphen_values = true)]
    velocity: Vec<f64>,
    /// The cell's size; one serves both axes
    #[arg(long, required = true, value_name = "DX[,DY]", value_delimiter = ',', allow_hyphen_values = true)]
    spacing: Vec<f64>,
    /// The time step
    #[arg(long)]
    dt: f64,
    /// The diffusivity ν
    #[arg(long, default_value_t = 0.0)]
    viscosity: f64,
    /// The blend α, from 0 (centred) to 1 (donor cell)
    #[arg(long, default_value_t = 0.0)]
    alpha: f64,
}

impl Arguments {
    pub(super) fn analyze(self, steps: Option<usize>) -> Result<Analysis, ModelError> {
        let axes = self.velocity.len();
        let spacing = self.spacing.repeat(if self.spacing.len() == 1 { axes } else { 1 });
        let model = AdvectionDiffusion::new(&self.velocity, &spacing, self.viscosity, self.alpha, self.dt)?;
        let (conditions, terms, worst) = (model.conditions(), model.terms(), model.worst_wave());
        let largest = conditions.iter().map(|condition| condition.largest_step).fold(f64::INFINITY, f64::min);
        let march = steps.map(|steps| model.march(steps));
        let verdict = match model.failure() {
            None => "Stable: no wave grows.",
            Some(DiagnosisKind::NegativeDiffusion) => {
                "Unstable from negative diffusion: waves grow without changing sign from step to step."
            }
            Some(_) => "Unstable: the step is too large.",
        };
        let amplification = vec![
            row(["Largest amplification |r|", &describe(&worst, axes)]),
            row(["Amplification of a sawtooth", &number(model.wave([PI; 2]).amplification, 6)]),
        ];
        Ok(Analysis {
            verdict: format!("{verdict} {}", largest_stable(largest)),
            tables: vec![
                condition_table("Condition, with K = ν + α|c|δ/2", &conditions),
                coefficient_table(&terms),
                amplification,
                march_table(march.iter().map(|march| ("worst wave on the grid", march))),
            ],
            json: json!({
                "problem": "advection",
                "stable": model.failure().is_none(),
                "failure": model.failure(),
                "largest_step": largest,
                "conditions": conditions,
                "diffusion": terms.iter().map(Terms::total).collect::<Vec<_>>(),
                "terms": terms,
                "amplification": worst.amplification,
                "phase": worst.phase[..axes],
                "march": march,
            }),
            plot: plot(&model, axes, steps.is_some()),
        })
    }
}

fn describe(wave: &Wave, axes: usize) -> String {
    let length = |(phase, axis): (&f64, &str)| {
        (*phase > 0.0).then(|| format!("{} cells along {axis}", number(TAU / phase, 3)))
    };
    let lengths: Vec<_> = wave.phase[..axes].iter().zip(["x", "y"]).filter_map(length).collect();
    let which = match lengths.is_empty() {
        true => "a constant".into(),
        false => format!("a wavelength of {}", lengths.join(" and ")),
    };
    format!("{}, for {which}", number(wave.amplification, 6))
}

fn coefficient_table(terms: &[Terms]) -> Vec<Vec<String>> {
    let rows = terms.iter().zip(["along x", "along y"]).map(|(terms, axis)| {
        let values = [terms.viscosity, terms.upwinding, terms.time_step, terms.total()];
        [axis.to_owned()].into_iter().chain(values.map(|value| number(value, 4))).collect()
    });
    [row(["Modified coefficient", "ν", "α|c|δ/2", "−c²δt/2", "D"])].into_iter().chain(rows).collect()
}

/// |r| against the wave number, along each axis and, in 2D, along the diagonal.
fn plot(model: &AdvectionDiffusion, axes: usize, marched: bool) -> Plot {
    let directions = [("along x", [1.0, 0.0]), ("along y", [0.0, 1.0]), ("diagonal", [1.0, 1.0])];
    let directions = &directions[..2 * axes - 1];
    let phase = |direction: [f64; 2], share: f64| direction.map(|weight| weight * share * PI);
    let mut plot = Plot::new("Amplification in one step", "kδ/π (1 is a sawtooth)", "|r|");
    for &(name, direction) in directions {
        let shares = (0..=200).map(|n| f64::from(n) / 200.0);
        let curve = shares.map(|share| [share, model.wave(phase(direction, share)).amplification]);
        plot = plot.series(name, Style::Line, curve);
    }
    plot = plot.series("limit", Style::Dashed, [[0.0, 1.0], [1.0, 1.0]]);
    if marched {
        let waves = directions
            .iter()
            .flat_map(|&(_, direction)| (1..=16).map(move |n| (direction, f64::from(n) / 16.0)));
        let observed =
            waves.map(|(direction, share)| [share, model.march_wave(phase(direction, share), 2).observed]);
        plot = plot.series("marched", Style::Markers, observed);
    }
    plot
}
