//! `tailwater._native`: what the Python package in `../tailwater/` needs of the solver.

mod case;
mod errors;
mod flow;
mod frame;
mod run;
mod worker;

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;
use tailwater_output::{RunInfo, read_frame, write_report};

use crate::errors::from_output;

/// Runs the command line, and returns its exit code.
#[pyfunction]
fn command_line(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| tailwater::command_line(arguments))
}

/// The name and the unit of each probe column of the run in `folder`.
#[pyfunction]
fn probe_columns(folder: PathBuf) -> PyResult<Vec<(String, &'static str)>> {
    let info = RunInfo::read(folder).map_err(from_output)?;
    Ok(info.probe_columns().map(|(name, unit)| (name.into(), unit)).collect())
}

/// The times of the frames of the run in `folder`.
#[pyfunction]
fn frame_times(folder: PathBuf) -> PyResult<Vec<f64>> {
    tailwater_output::frame_times(folder).map_err(from_output)
}

/// The fields of one of those frames.
#[pyfunction]
fn stored_frame(py: Python<'_>, folder: PathBuf, number: usize) -> PyResult<Bound<'_, PyAny>> {
    frame::to_python(py, py.detach(|| read_frame(folder, number)).map_err(from_output)?)
}

/// Builds the report of the run in `folder`, and returns its path.
#[pyfunction]
fn build_report(py: Python, folder: PathBuf) -> PyResult<PathBuf> {
    py.detach(|| write_report(folder)).map_err(from_output)
}

#[pymodule(name = "_native")]
mod native {
    #[pymodule_export]
    use super::{
        build_report, case::Case, command_line, flow::Flow, frame_times, probe_columns, run::run,
        stored_frame,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
