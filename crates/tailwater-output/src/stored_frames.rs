//! Reads back the frames that `vtk.rs` wrote.

use std::fs;
use std::path::Path;

use lz4_flex::block::decompress_into;
use ndarray::Array2;
use tailwater_solver::Frame;
use tailwater_stability::Coefficient;

use crate::error::{Context, Result};
use crate::files::if_present;
use crate::layout::Series;
use crate::series::frame_path;
use crate::vtk::read_segments;
use crate::{OutputError, RunInfo};

/// The times of the frames of the run in `folder`.
pub fn frame_times(folder: impl AsRef<Path>) -> Result<Vec<f64>> {
    RunInfo::read(&folder)?;
    let path = folder.as_ref().join(Series::Fields.index_name());
    let index = if_present(fs::read_to_string(&path)).context("read", &path)?.unwrap_or_default();
    let times = index.split("<DataSet").skip(1).map(|entry| attribute(entry, "timestep")?.parse().ok());
    times.collect::<Option<_>>().ok_or_else(|| OutputError::unreadable(&path, "a frame has no time"))
}

/// A frame of the run in `folder`, counted from 0. It has no surface.
pub fn read_frame(folder: impl AsRef<Path>, number: usize) -> Result<Frame> {
    let (info, times) = (RunInfo::read(&folder)?, frame_times(&folder)?);
    let Some(&time) = times.get(number) else {
        return Err(OutputError::Request(format!("there is no frame {number}; the run has {}", times.len())));
    };
    let path = frame_path(folder.as_ref(), Series::Fields, number);
    let bytes = fs::read(&path).context("read", &path)?;
    let mut frame = Frame::empty(info.grid, time);
    frame.lines = info.lines();
    let damaged =
        |path: &Path| OutputError::unreadable(path, "it is damaged, or was saved by another program");
    fill(&mut frame, &bytes).ok_or_else(|| damaged(&path))?;
    for (series, segments) in [(Series::Plates, &mut frame.plates), (Series::Bodies, &mut frame.bodies)] {
        let path = frame_path(folder.as_ref(), series, number);
        if let Some(bytes) = if_present(fs::read(&path)).context("read", &path)? {
            *segments = read_segments(&bytes).ok_or_else(|| damaged(&path))?;
        }
    }
    Ok(frame)
}

fn attribute<'a>(element: &'a str, name: &str) -> Option<&'a str> {
    element.split_once(&format!(" {name}=\""))?.1.split('"').next()
}

fn fill(frame: &mut Frame, bytes: &[u8]) -> Option<()> {
    let arrays = Arrays::of(bytes)?;
    arrays.read("fraction", [&mut frame.fraction], f64::from_le_bytes)?;
    arrays.read("solid", [&mut frame.solid], f32::from_le_bytes)?;
    arrays.read("pressure", [&mut frame.pressure], f64::from_le_bytes)?;
    let ([u, v], mut flat) = (&mut frame.velocity, Array2::zeros(frame.fraction.dim()));
    arrays.read("velocity", [u, v, &mut flat], f64::from_le_bytes)?;
    arrays.read("alpha", [&mut frame.alpha], f32::from_le_bytes)?;
    for (coefficient, values) in Coefficient::ALL.iter().zip(&mut frame.diffusion) {
        arrays.read(&format!("diffusion_{}", coefficient.name()), [values], f32::from_le_bytes)?;
    }
    arrays.read("dt_limit", [&mut frame.dt_limit], f32::from_le_bytes)?;
    if arrays.xml.contains("\"dissipation\"") {
        arrays.read("dissipation", [&mut frame.dissipation], f32::from_le_bytes)?;
    }
    if arrays.xml.contains("\"eddy_viscosity\"") {
        let values = frame.eddy_viscosity.insert(Array2::zeros(frame.fraction.dim()));
        arrays.read("eddy_viscosity", [values], f32::from_le_bytes)?;
    }
    arrays.read("limiter", [&mut frame.limiter], u8::from_le_bytes)
}

/// The two parts of a `.vtr` file.
struct Arrays<'a> {
    xml: &'a str,
    appended: &'a [u8],
}

impl<'a> Arrays<'a> {
    fn of(bytes: &'a [u8]) -> Option<Self> {
        const MARK: &[u8] = b"<AppendedData encoding=\"raw\">\n_";
        let end = bytes.windows(MARK.len()).position(|window| window == MARK)?;
        Some(Self { xml: str::from_utf8(&bytes[..end]).ok()?, appended: &bytes[end + MARK.len()..] })
    }

    /// Fills the `components` of an array, if it has as many values as they do.
    fn read<T, const SIZE: usize, const COUNT: usize>(
        &self,
        name: &str,
        mut components: [&mut Array2<T>; COUNT],
        decode: fn([u8; SIZE]) -> T,
    ) -> Option<()> {
        let element =
            self.xml.split("<DataArray").find(|element| attribute(element, "Name") == Some(name))?;
        let start = attribute(element, "offset")?.parse().ok()?;
        let bytes = inflate(self.appended.get(start..)?, components[0].len() * COUNT * SIZE)?;
        for (first, component) in components.iter_mut().enumerate() {
            let values = bytes.as_chunks().0.iter().skip(first).step_by(COUNT);
            component.iter_mut().zip(values).for_each(|(value, &bytes)| *value = decode(bytes));
        }
        Some(())
    }
}

/// The `length` bytes of an array: a table of its blocks' count and sizes, then the blocks in LZ4.
fn inflate(array: &[u8], length: usize) -> Option<Vec<u8>> {
    let word = |index: usize| usize::try_from(u64::from_le_bytes(*array.as_chunks().0.get(index)?)).ok();
    let (count, mut bytes, mut filled) = (word(0)?, vec![0; length], 0);
    let mut blocks = array.get(count.checked_add(3)?.checked_mul(8)?..)?;
    for block in 0..count {
        let (packed, rest) = blocks.split_at_checked(word(3 + block)?)?;
        filled += decompress_into(packed, &mut bytes[filled..]).ok()?;
        blocks = rest;
    }
    (filled == length).then_some(bytes)
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use tailwater_solver::{Grid, GridLines};

    use super::*;

    #[test]
    fn the_eddy_viscosity_reads_back_only_where_there_was_one() {
        let grid = Grid::new([0.0, 1.0], [0.0, 1.0], [3, 2]).unwrap();
        for values in [None, Some(Array2::from_shape_fn((2, 3), |(j, i)| (3 * j + i) as f32))] {
            let (mut frame, mut file) = (Frame::empty(grid, 0.0), Cursor::new(Vec::new()));
            frame.eddy_viscosity = values;
            crate::vtk::write_fields(&mut file, &frame).unwrap();
            let mut found = Frame::empty(grid, 0.0);
            fill(&mut found, file.get_ref()).unwrap();
            assert_eq!(found.eddy_viscosity, frame.eddy_viscosity);
        }
    }

    #[test]
    fn the_coordinates_in_a_file_are_the_true_lines() {
        let (grid, lines) = (Grid::new([0.0, 1.0], [0.0, 1.0], [3, 2]).unwrap(), vec![0.0, 0.1, 0.4, 1.0]);
        let (mut frame, mut file) = (Frame::empty(grid, 0.0), Cursor::new(Vec::new()));
        frame.lines = GridLines::new(grid, [Some(lines.clone()), None]).unwrap();
        crate::vtk::write_fields(&mut file, &frame).unwrap();
        let mut found = Array2::zeros((1, 4));
        Arrays::of(file.get_ref()).unwrap().read("x", [&mut found], f64::from_le_bytes).unwrap();
        assert_eq!(found.row(0).to_vec(), lines);
    }
}
