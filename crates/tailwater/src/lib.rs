//! A 2D free-surface Navier-Stokes solver whose time step is driven by a per-cell stability monitor.
//!
//! A [`Case`] describes a flow, and a [`Run`] computes it and writes the results into a folder:
//!
//! ```
//! # mod example {
#![doc = include_str!("../../../examples/observer.rs")]
//! # pub fn run() { main().unwrap() }
//! # }
//! # fn main() {
//! # let scratch = tempfile::tempdir().unwrap();
//! # std::env::set_current_dir(&scratch).unwrap();
//! # example::run();
//! # let summary = tailwater::Summary::read("out/observer").unwrap();
//! # assert_eq!((summary.status, summary.time), (tailwater::Status::Finished, 0.25));
//! # }
//! ```
//!
//! [`Case::load`] reads a case file. To step a flow by hand and write nothing, give [`Case::setup`] to a
//! [`Simulation`].

#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

// The command line uses the library by its name, as any other program would.
extern crate self as tailwater;

mod cavitation;
mod checkpoint;
mod cli;
mod error;
mod forecast;
mod implicit;
mod initial;
mod memory;
mod pace;
mod recorder;
mod run;
mod session;
mod source;
mod steady;

pub use error::{RunError, StartFault};
pub use forecast::Forecast;
pub use run::{Event, Run};
pub use tailwater_case::{self as case, Case, CaseError};
pub use tailwater_output::{OutputError, Status, Summary};
pub use tailwater_solver::{
    Budget, Budgets, Frame, SetupProgress, Simulation, StepError, StepReport, Warning,
};
pub use tailwater_stability::{Diagnosis, DiagnosisKind, Limit, LimitTable};

// Shared with the `tailwater` binary and the Python package, and no part of the API.
#[doc(hidden)]
pub use {
    cli::main as command_line,
    initial::{initial_flow, initial_flow_from},
    memory::memory_at_hand,
};
