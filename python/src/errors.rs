//! Rust's errors as the exceptions of `errors.py`, in the words of the command line.

use pyo3::prelude::*;

mod python {
    pyo3::import_exception!(tailwater.errors, CaseError);
    pyo3::import_exception!(tailwater.errors, OutputError);
    pyo3::import_exception!(tailwater.errors, ResumeError);
    pyo3::import_exception!(tailwater.errors, SolverError);
    pyo3::import_exception!(tailwater.errors, UnstableError);
}

pub fn from_case(error: tailwater::CaseError) -> PyErr {
    python::CaseError::new_err((error.to_string(), error.field().map(String::from)))
}

pub fn from_output(error: tailwater::OutputError) -> PyErr {
    match error {
        tailwater::OutputError::Checkpoint { .. } => python::ResumeError::new_err(error.to_string()),
        _ => python::OutputError::new_err(error.to_string()),
    }
}

pub fn from_step(error: tailwater::StepError, length_unit: &str) -> PyErr {
    match error {
        tailwater::StepError::Unstable(_) => python::UnstableError::new_err(error.to_string()),
        _ => from_solver(error.message(length_unit)),
    }
}

pub fn from_solver(error: impl ToString) -> PyErr {
    python::SolverError::new_err(error.to_string())
}

pub fn from_run(error: tailwater::RunError, length_unit: &str) -> PyErr {
    match error {
        tailwater::RunError::Case(error) => from_case(error),
        tailwater::RunError::Changed { .. } | tailwater::RunError::Start { .. } => {
            python::ResumeError::new_err(error.to_string())
        }
        tailwater::RunError::Output(error) => from_output(error),
        tailwater::RunError::Step(error) => from_step(error, length_unit),
        _ => from_solver(error),
    }
}
