//! A flow that is stepped by hand and writes nothing.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use pyo3::prelude::*;
use tailwater::{Simulation, initial_flow_from};

use crate::case::Case;
use crate::errors::{from_run, from_step};
use crate::frame;
use crate::worker::compute;

#[pyclass(module = "tailwater._native")]
pub struct Flow {
    flow: Box<Simulation>,
    threads: usize,
}

#[pymethods]
impl Flow {
    #[new]
    fn new(py: Python, case: &Case, start_from: Option<PathBuf>, threads: usize) -> PyResult<Self> {
        let set_up = |stop: &AtomicBool| {
            let go_on = |_| {
                if stop.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            };
            initial_flow_from(&case.0, start_from.as_deref(), go_on).map(Box::new)
        };
        Ok(Self {
            flow: compute(py, threads, set_up, |_| Ok(()))?
                .map_err(|error| from_run(error, case.0.units.length()))?,
            threads,
        })
    }

    /// Steps towards the time `until`, at most `steps` times.
    fn advance(&mut self, py: Python, until: f64, steps: Option<u64>) -> PyResult<()> {
        let flow = &mut self.flow;
        let march = |stop: &AtomicBool| {
            for _ in 0..steps.unwrap_or(u64::MAX) {
                if flow.time() >= until || stop.load(Ordering::Relaxed) {
                    break;
                }
                flow.step(until)?;
            }
            Ok(())
        };
        compute(py, self.threads, march, |_| Ok(()))?
            .map_err(|error| from_step(error, self.flow.setup().length_unit))
    }

    #[getter]
    fn time(&self) -> f64 {
        self.flow.time()
    }

    #[getter]
    fn steps(&self) -> u64 {
        self.flow.totals().steps
    }

    fn frame<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        frame::to_python(py, py.detach(|| self.flow.frame()))
    }

    fn probes(&self) -> Vec<(String, f64)> {
        let mut values = Vec::new();
        self.flow.read_probes(&mut values);
        self.flow.read_wetness(&mut values);
        let setup = self.flow.setup();
        setup
            .probes
            .iter()
            .flat_map(|probe| probe.columns())
            .chain(setup.wetness_columns())
            .zip(values)
            .collect()
    }

    /// The messages of all warnings so far, and those of all diagnoses.
    fn news(&self) -> (Vec<&str>, Vec<&str>) {
        let warnings = self.flow.warnings().iter().map(|warning| warning.message.as_str());
        (
            warnings.collect(),
            self.flow.diagnoses().iter().map(|diagnosis| diagnosis.message.as_str()).collect(),
        )
    }
}
