//! One frame in VTK's XML formats.

use std::io::{self, Write};

use ndarray::Array2;
use tailwater_solver::Frame;
use tailwater_stability::Coefficient;
use vtkio::model::{
    Attribute, Attributes, ByteOrder, Coordinates, DataSet, Extent, IOBuffer, PolyDataPiece,
    RectilinearGridPiece, Version, VertexNumbers, Vtk,
};
use vtkio::xml::Compressor;

use crate::files::strictly;

/// vtkio leaves out counts that are zero, and VTK refuses a piece without `NumberOfPoints`.
const NO_SEGMENTS: &str = r#"<VTKFile type="PolyData" version="1.0" byte_order="LittleEndian"><PolyData><Piece NumberOfPoints="0" NumberOfLines="0"/></PolyData></VTKFile>"#;

/// Writes the cell arrays as a `.vtr` file. Each array is freed once it is compressed.
pub fn write_fields(file: &mut impl Write, frame: Frame) -> io::Result<()> {
    let grid = frame.grid;
    let lines = |axis: usize| -> Vec<f64> {
        (0..=grid.cells()[axis]).map(|line| grid.coordinate(axis, line as f64)).collect()
    };
    let velocity: Vec<[f64; 3]> = {
        let [u, v] = frame.velocity.map(into_rows);
        u.into_iter().zip(v).map(|(u, v)| [u, v, 0.0]).collect()
    };
    let mut cell = vec![
        Attribute::scalars("fraction", 1).with_data(into_rows(frame.fraction)),
        scalar("solid", frame.solid),
        scalar("pressure", frame.pressure),
        Attribute::vectors("velocity").with_data(velocity.into_flattened()),
        scalar("alpha", frame.alpha),
    ];
    let diffusion = Coefficient::ALL.iter().zip(frame.diffusion);
    cell.extend(diffusion.map(|(which, values)| scalar(&format!("diffusion_{}", which.name()), values)));
    cell.extend([scalar("dt_limit", frame.dt_limit), scalar("limiter", frame.limiter)]);
    let [nx, ny] = grid.cells().map(|count| count as i32);
    let piece = RectilinearGridPiece {
        extent: Extent::Ranges([0..=nx, 0..=ny, 0..=0]),
        coords: Coordinates { x: lines(0).into(), y: lines(1).into(), z: vec![0.0_f64].into() },
        data: Attributes { point: Vec::new(), cell },
    };
    write(file, DataSet::inline(piece))
}

/// Writes line segments as a `.vtp` file.
pub fn write_segments(file: &mut impl Write, segments: &[[[f64; 2]; 2]]) -> io::Result<()> {
    if segments.is_empty() {
        return file.write_all(NO_SEGMENTS.as_bytes());
    }
    let points: Vec<f64> = segments.as_flattened().iter().flat_map(|&[x, y]| [x, y, 0.0]).collect();
    let count = segments.len() as u64;
    let lines = VertexNumbers::XML {
        connectivity: (0..2 * count).collect(),
        offsets: (1..=count).map(|segment| 2 * segment).collect(),
    };
    let piece = PolyDataPiece { points: points.into(), lines: Some(lines), ..Default::default() };
    write(file, DataSet::inline(piece))
}

fn write(file: &mut impl Write, data: DataSet) -> io::Result<()> {
    let (version, byte_order) = (Version::new_xml(1, 0), ByteOrder::LittleEndian);
    let vtk = Vtk { version, byte_order, title: String::new(), file_path: None, data };
    let document = vtk.try_into_xml_format(Compressor::LZ4, 1).map_err(io::Error::other)?;
    strictly(file, |file| document.write(file))
}

fn scalar<T: Copy>(name: &str, values: Array2<T>) -> Attribute
where
    Vec<T>: Into<IOBuffer>,
{
    Attribute::generic(name, 1).with_data(into_rows(values))
}

/// The values row after row, without a copy if they are stored that way.
fn into_rows<T: Copy>(values: Array2<T>) -> Vec<T> {
    if !values.is_standard_layout() {
        return values.iter().copied().collect();
    }
    let count = values.len();
    let (mut rows, offset) = values.into_raw_vec_and_offset();
    rows.drain(..offset.unwrap_or(0));
    rows.truncate(count);
    rows
}
