//! The monitor predicts, explains and cures instability. `--nocapture` prints the measured figures.

mod analyze;
mod boundaries;
mod budgets;
mod doubts;
mod healthy;
mod invariance;
mod sharpness;
mod sluice_gate;

use tailwater::{Case, Diagnosis, DiagnosisKind, Simulation, StepError};

fn case(text: &str, overrides: &[&str]) -> Case {
    Case::parse(text, &overrides.iter().map(|&change| change.to_owned()).collect::<Vec<_>>()).unwrap()
}

fn start(case: &Case) -> Simulation {
    Simulation::new(case.setup().unwrap()).unwrap()
}

/// Runs on to `until`. The error is the diagnosis of a blow-up.
fn advance(flow: &mut Simulation, until: f64) -> Result<(), Diagnosis> {
    while flow.time() < until {
        match flow.step(until) {
            Ok(_) => {}
            Err(StepError::Unstable(diagnosis)) => return Err(diagnosis),
            Err(other) => panic!("{other}"),
        }
    }
    Ok(())
}

/// Runs a case to its end, or until it blows up.
fn run(case: &Case) -> Simulation {
    let mut flow = start(case);
    if let Err(fatal) = case.frame_times().into_iter().try_for_each(|time| advance(&mut flow, time)) {
        assert_eq!(Some(&fatal.kind), kinds(&flow).last());
    }
    flow
}

fn kinds(flow: &Simulation) -> Vec<DiagnosisKind> {
    flow.diagnoses().iter().map(|diagnosis| diagnosis.kind).collect()
}

/// The overrides of each remedy that a message offers.
fn remedies(message: &str) -> Vec<Vec<&str>> {
    let offers = message.split(", or").map(|offer| offer.split('\'').skip(1).step_by(2).collect::<Vec<_>>());
    offers.filter(|overrides| !overrides.is_empty()).collect()
}
