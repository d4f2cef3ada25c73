//! A case that has been read and checked.

use std::path::PathBuf;

use pyo3::prelude::*;

use crate::errors::from_case;

#[pyclass(frozen, module = "tailwater._native")]
pub struct Case(pub tailwater::Case);

#[pymethods]
impl Case {
    #[staticmethod]
    fn load(py: Python, path: PathBuf, overrides: Vec<String>) -> PyResult<Self> {
        py.detach(|| tailwater::Case::load(path, &overrides)).map(Self).map_err(from_case)
    }

    #[staticmethod]
    fn parse(py: Python, text: String, overrides: Vec<String>) -> PyResult<Self> {
        py.detach(|| tailwater::Case::parse(&text, &overrides)).map(Self).map_err(from_case)
    }

    #[getter]
    fn end(&self) -> f64 {
        self.0.time.end
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().into_iter().map(|warning| warning.message).collect()
    }
}
