//! A whole run, with its files.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::channel;

use pyo3::prelude::*;
use tailwater::{Event, Run};

use crate::case::Case;
use crate::errors::from_run;
use crate::worker::compute;

/// Runs `case` into `folder`. `observer` is called often with the time reached, and any new warnings and diagnoses.
#[pyfunction]
pub fn run(
    py: Python,
    case: &Case,
    folder: PathBuf,
    resume: bool,
    start_from: Option<PathBuf>,
    threads: usize,
    observer: Py<PyAny>,
) -> PyResult<()> {
    let (time, (tell, news)) = (&AtomicU64::new(0), channel());
    let work = |stop: &AtomicBool| {
        let run = Run::new(&case.0, folder).resume(resume).interrupt_on(stop);
        start_from.iter().fold(run, Run::start_from).execute(|event| match event {
            Event::Began { flow, .. } | Event::Step { flow, .. } => {
                time.store(flow.time().to_bits(), Ordering::Relaxed)
            }
            Event::Warning(warning) => drop(tell.send(warning.message.clone())),
            Event::Diagnosis(diagnosis) => drop(tell.send(diagnosis.message.clone())),
            _ => {}
        })
    };
    let attend = move |py: Python| {
        observer
            .call1(py, (f64::from_bits(time.load(Ordering::Relaxed)), Vec::from_iter(news.try_iter())))
            .map(drop)
    };
    compute(py, threads, work, attend)?.map(drop).map_err(|error| from_run(error, case.0.units.length()))
}
