//! The flow that a case begins with.

use std::ops::ControlFlow;
use std::path::Path;

use tailwater_solver::{Setup, SetupError};

use crate::source::Source;
use crate::{Case, CaseError, RunError, SetupProgress, Simulation, memory};

/// The solver's input, if the case is sound and its grid fits in memory.
pub(crate) fn checked_setup(case: &Case) -> Result<Setup, CaseError> {
    let setup = case.setup()?;
    memory::check(&setup).map_err(|error| case.locate(&error))?;
    Ok(setup)
}

/// The flow of `case` at t = 0, refused for whatever a run would refuse it.
pub fn initial_flow(
    case: &Case,
    observer: impl FnMut(SetupProgress) -> ControlFlow<()>,
) -> Result<Simulation, RunError> {
    initial_flow_from(case, None, observer)
}

/// As [`initial_flow`], with the liquid of the run in the folder `source` if one is given.
pub fn initial_flow_from(
    case: &Case,
    source: Option<&Path>,
    observer: impl FnMut(SetupProgress) -> ControlFlow<()>,
) -> Result<Simulation, RunError> {
    first_flow(case, checked_setup(case)?, source, observer)
}

pub(crate) fn first_flow(
    case: &Case,
    setup: Setup,
    source: Option<&Path>,
    mut observer: impl FnMut(SetupProgress) -> ControlFlow<()>,
) -> Result<Simulation, RunError> {
    let flow = match source {
        None => Simulation::new_observed(setup, observer),
        Some(folder) => {
            let source = Source::read(folder)?.flow_for(case, &mut observer)?;
            // Both flows are in memory for a moment.
            memory::check(&setup).and_then(|()| Simulation::new_from(setup, &source, observer))
        }
    };
    flow.map_err(|error| unless_interrupted(&error, case.locate(&error).into()))
}

pub(crate) fn unless_interrupted(error: &SetupError, otherwise: RunError) -> RunError {
    if *error == SetupError::Interrupted { RunError::Interrupted } else { otherwise }
}
