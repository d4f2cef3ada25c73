//! The arrays of a frame, as the writers and the pictures need them.

use tailwater_solver::{Frame, GridLines};

use crate::OutputError;
use crate::error::Result;

/// Fails unless every array has one value for each cell. A short array crashes ParaView.
pub(crate) fn check_frame(frame: &Frame, lines: &GridLines) -> Result<()> {
    if frame.grid != lines.grid() || frame.lines != *lines {
        return Err(OutputError::Request("a frame is not on the grid of its run".into()));
    }
    let [nx, ny] = lines.cells();
    let doubles =
        [&frame.fraction, &frame.pressure].into_iter().chain(&frame.velocity).map(|array| array.dim());
    let singles =
        [&frame.solid, &frame.alpha, &frame.dt_limit, &frame.dissipation].into_iter().chain(&frame.diffusion);
    let mut shapes = doubles.chain(singles.map(|array| array.dim())).chain([frame.limiter.dim()]);
    match shapes.find(|&shape| shape != (ny, nx)) {
        Some((rows, columns)) => Err(OutputError::Request(format!(
            "a frame of {nx} × {ny} cells has an array of {columns} × {rows} values"
        ))),
        None => Ok(()),
    }
}

/// The values of an array that `as_standard_layout` gave, row after row.
pub(crate) fn in_rows<'a, T>(array: &'a ndarray::CowArray<'_, T, ndarray::Ix2>) -> &'a [T] {
    array.as_slice().expect("the standard layout is one slice")
}
