//! `tailwater analyze springs`.

use clap::{ArgGroup, Args};
use serde_json::json;
use tailwater_output::{Plot, Style};
use tailwater_stability::model::{ModelError, Springs, Stiffness};

use super::{Analysis, PLOTTED_STEPS, condition_table, largest_stable, march_table, number, points, row};

#[derive(Args)]
#[command(allow_negative_numbers = true, group(ArgGroup::new("force").required(true).multiple(true)))]
pub struct Arguments {
    /// The cell's size: one for a square, or two or three
    #[arg(
        long,
        required = true,
        value_name = "DX[,DY[,DZ]]",
        value_delimiter = ',',
        allow_hyphen_values = true
    )]
    spacing: Vec<f64>,
    /// The time step
    #[arg(long)]
    dt: f64,
    /// Kinematic viscosity ν
    #[arg(long, group = "force")]
    viscosity: Option<f64>,
    /// Surface tension σ
    #[arg(long, group = "force")]
    surface_tension: Option<f64>,
    /// The size of the acceleration of gravity g
    #[arg(long, group = "force")]
    gravity: Option<f64>,
    /// The speed of sound c
    #[arg(long, group = "force")]
    sound_speed: Option<f64>,
    /// The bulk modulus ε
    #[arg(long, group = "force")]
    bulk_modulus: Option<f64>,
    /// The density ρ, which σ and ε are divided by
    #[arg(long, default_value_t = 1000.0)]
    density: f64,
}

impl Arguments {
    fn model(&self) -> Result<Springs, ModelError> {
        if !(self.density > 0.0 && self.density.is_finite()) {
            return Err(ModelError::Value {
                quantity: "density",
                value: self.density,
                requirement: "positive",
            });
        }
        let forces = [
            self.viscosity.map(Stiffness::Viscous),
            self.surface_tension.map(|tension| Stiffness::Capillary(tension / self.density)),
            self.gravity.map(Stiffness::Gravity),
            self.sound_speed.map(Stiffness::Acoustic),
            self.bulk_modulus.map(|modulus| Stiffness::BulkElastic(modulus / self.density)),
        ];
        let spacing = self.spacing.repeat(if self.spacing.len() == 1 { 2 } else { 1 });
        Springs::new(&spacing, &forces.into_iter().flatten().collect::<Vec<_>>(), self.dt)
    }

    pub(super) fn analyze(self, steps: Option<usize>) -> Result<Analysis, ModelError> {
        let model = self.model()?;
        let (lone, row_of_masses) = (model.lone_condition(), model.row_condition());
        let marches = steps.map(|steps| [model.march_lone(steps), model.march_row(steps)]);
        let verdict = match (row_of_masses.holds, lone.holds) {
            (true, _) => "Stable.",
            (false, true) => "Unstable on a grid, though within the textbook limit: the step is too large.",
            (false, false) => "Unstable: the step is too large.",
        };
        let factors = vec![
            row(["Factor of one step for the lone mass, 1 − 2S", &number(model.lone_factor(), 6)]),
            row(["Growth in one step for the row", &number(model.row_growth(), 6)]),
        ];
        Ok(Analysis {
            verdict: format!("{verdict} {}", largest_stable(row_of_masses.largest_step)),
            tables: vec![
                condition_table("Force alone", model.forces()),
                condition_table("All together", &[lone, row_of_masses]),
                factors,
                march_table([lone.name, row_of_masses.name].into_iter().zip(marches.iter().flatten())),
            ],
            json: json!({
                "problem": "springs",
                "stable": row_of_masses.holds,
                "largest_step": row_of_masses.largest_step,
                "forces": model.forces(),
                "conditions": [lone, row_of_masses],
                "lone_factor": model.lone_factor(),
                "row_growth": model.row_growth(),
                "march": marches.as_ref().map(|[lone, row]| json!({ "lone": lone, "row": row })),
            }),
            plot: Plot::new(
                &format!("Mass and springs with kδt²/M = {}", number(lone.value, 4)),
                "step",
                "U/U₀",
            )
            .series(lone.name, Style::LineAndMarkers, points(&model.march_lone(PLOTTED_STEPS)))
            .series(
                row_of_masses.name,
                Style::LineAndMarkers,
                points(&model.march_row(PLOTTED_STEPS)),
            ),
        })
    }
}
