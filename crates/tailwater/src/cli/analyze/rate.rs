//! `tailwater analyze rate`.

use clap::Args;
use serde_json::json;
use tailwater_output::{Plot, Style};
use tailwater_stability::model::{ModelError, RateEquation, Regime};

use super::{Analysis, PLOTTED_STEPS, condition_table, march_table, number, points, row};

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    /// The rate of decay A
    #[arg(long, value_name = "A")]
    rate: f64,
    /// The time step
    #[arg(long)]
    dt: f64,
}

impl Arguments {
    pub(super) fn analyze(self, steps: Option<usize>) -> Result<Analysis, ModelError> {
        let model = RateEquation::new(self.rate, self.dt)?;
        let march = steps.map(|steps| model.march(steps));
        let verdict = match model.regime() {
            Regime::Monotone => "Stable: the steps decay without changing sign, as the solution does.",
            Regime::Oscillating => "Stable but wrong: the steps stay bounded, and change sign every time.",
            Regime::Unstable => {
                "Unstable: the step is too large. The steps change sign every time, and grow."
            }
        };
        let factors = vec![
            row(["Factor of one step, 1 − Aδt", &number(model.factor(), 6)]),
            row(["Exact, exp(−Aδt)", &number(model.exact_factor(), 6)]),
        ];
        let exact =
            (0..=10 * PLOTTED_STEPS).map(|n| 0.1 * n as f64).map(|n| [n, libm::pow(model.exact_factor(), n)]);
        Ok(Analysis {
            verdict: verdict.into(),
            tables: vec![
                condition_table("Condition", &model.conditions()),
                factors,
                march_table(march.iter().map(|march| ("q", march))),
            ],
            json: json!({
                "problem": "rate",
                "stable": model.regime() != Regime::Unstable,
                "regime": model.regime(),
                "factor": model.factor(),
                "exact_factor": model.exact_factor(),
                "conditions": model.conditions(),
                "march": march,
            }),
            plot: Plot::new(
                &format!("dQ/dt = −AQ with Aδt = {}", number(self.rate * self.dt, 4)),
                "step",
                "Q/Q₀",
            )
            .series("forward steps", Style::LineAndMarkers, points(&model.march(PLOTTED_STEPS)))
            .series("exact", Style::Dashed, exact),
        })
    }
}
