//! The last state of another run, for a new one to start from.

use std::ops::ControlFlow;
use std::path::Path;

use tailwater_output::RunInfo;
use tailwater_solver::{SetupError, Snapshot};

use crate::checkpoint::Checkpoint;
use crate::{Case, OutputError, RunError, SetupProgress, Simulation, StartFault, Status, Summary, memory};

/// What the run in a folder last saved. That run may still be going on, and its folder is only read.
pub(crate) struct Source<'a> {
    folder: &'a Path,
    case: Case,
    snapshot: Snapshot,
}

impl<'a> Source<'a> {
    pub fn read(folder: &'a Path) -> Result<Self, RunError> {
        let read = || {
            if !folder.is_dir() {
                return Err(StartFault::NoFolder);
            }
            RunInfo::read(folder).map_err(unreadable)?;
            if Summary::read(folder).is_ok_and(|summary| summary.status == Status::Unstable) {
                return Err(StartFault::Unstable);
            }
            let (_, saved) = Checkpoint::read(folder).map_err(unreadable)?.ok_or(StartFault::NoCheckpoint)?;
            let case = Case::parse(&saved.case, &[]).map_err(|error| StartFault::Case(error.into()))?;
            Ok(Self { folder, case, snapshot: saved.flow })
        };
        read().map_err(|cause| RunError::Start { folder: folder.into(), cause })
    }

    /// Its flow, if that can be laid on the cells of `next`.
    pub fn flow_for(
        self,
        next: &Case,
        observer: impl FnMut(SetupProgress) -> ControlFlow<()>,
    ) -> Result<Simulation, RunError> {
        let Self { folder, case, snapshot } = self;
        let refusal = |cause| RunError::Start { folder: folder.into(), cause };
        let overlap = |a: [f64; 2], b: [f64; 2]| a[0] < b[1] && b[0] < a[1];
        if case.units != next.units {
            return Err(refusal(StartFault::Differs("units")));
        } else if case.domain.geometry != next.domain.geometry {
            return Err(refusal(StartFault::Differs("domain.geometry")));
        } else if !(overlap(case.domain.x, next.domain.x) && overlap(case.domain.y, next.domain.y)) {
            return Err(refusal(StartFault::Apart));
        }
        let setup = case.setup().map_err(|error| refusal(StartFault::Case(error.into())))?;
        let flow =
            memory::check(&setup).and_then(|()| Simulation::resume_observed(setup, snapshot, observer));
        flow.map_err(|error| match error {
            SetupError::Interrupted => RunError::Interrupted,
            _ => refusal(StartFault::Case(case.locate(&error).into())),
        })
    }
}

fn unreadable(error: OutputError) -> StartFault {
    match error {
        OutputError::NoRun { .. } => StartFault::NoRun,
        OutputError::Checkpoint { fault, .. } => StartFault::Checkpoint(fault),
        other => StartFault::Unreadable(other),
    }
}
