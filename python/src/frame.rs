//! A frame as the `Frame` of `frame.py`. NumPy takes over its arrays.

use ndarray::{Array1, Array2, Array3};
use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use tailwater::Frame;

pub fn to_python(py: Python<'_>, frame: Frame) -> PyResult<Bound<'_, PyAny>> {
    let (grid, (rows, columns)) = (&frame.lines, frame.fraction.dim());
    let fields = PyDict::new(py);
    fields.set_item("time", frame.time)?;
    for (axis, name) in ["x", "y"].into_iter().enumerate() {
        let centres =
            Array1::from_shape_fn(grid.cells()[axis], |cell| grid.coordinate(axis, cell as f64 + 0.5));
        fields.set_item(name, centres.into_pyarray(py))?;
        let lines = Array1::from_shape_fn(grid.cells()[axis] + 1, |line| grid.coordinate(axis, line as f64));
        fields.set_item(format!("{name}_lines"), lines.into_pyarray(py))?;
    }
    fields.set_item(
        "volume",
        Array2::from_shape_fn((rows, columns), |(j, i)| grid.volume([i, j])).into_pyarray(py),
    )?;
    let velocity = Array3::from_shape_fn((rows, columns, 2), |(j, i, axis)| frame.velocity[axis][[j, i]]);
    let diffusion = Array3::from_shape_fn((rows, columns, 4), |(j, i, part)| frame.diffusion[part][[j, i]]);
    fields.set_item("velocity", velocity.into_pyarray(py))?;
    fields.set_item("diffusion", diffusion.into_pyarray(py))?;
    fields.set_item("fraction", frame.fraction.into_pyarray(py))?;
    fields.set_item("solid", frame.solid.into_pyarray(py))?;
    fields.set_item("pressure", frame.pressure.into_pyarray(py))?;
    fields.set_item("alpha", frame.alpha.into_pyarray(py))?;
    fields.set_item("dissipation", frame.dissipation.into_pyarray(py))?;
    fields.set_item("dt_limit", frame.dt_limit.into_pyarray(py))?;
    fields.set_item("limiter", frame.limiter.into_pyarray(py))?;
    fields.set_item("eddy_viscosity", frame.eddy_viscosity.map(|field| field.into_pyarray(py)))?;
    for (name, segments) in [("plates", frame.plates), ("bodies", frame.bodies)] {
        let ends = Array3::from_shape_fn((segments.len(), 2, 2), |(n, end, axis)| segments[n][end][axis]);
        fields.set_item(name, ends.into_pyarray(py))?;
    }
    py.import("tailwater.frame")?.call_method("Frame", (), Some(&fields))
}
