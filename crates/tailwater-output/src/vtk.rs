//! One frame in VTK's XML formats, with LZ4-compressed arrays.
//!
//! vtkio writes the segments. The fields are streamed in the same encoding, block by block, because
//! vtkio copies, scans and escapes each array whole, and they are nearly all of a run's bytes.

use std::io::{self, Write};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use ndarray::Array2;
use tailwater_solver::Frame;
use tailwater_stability::Coefficient;
use vtkio::model::{ByteOrder, DataSet, PolyDataPiece, Version, VertexNumbers, Vtk};
use vtkio::xml::Compressor;

use crate::files::strictly;

/// vtkio leaves out counts that are zero, and VTK refuses a piece without `NumberOfPoints`.
/// ParaView 5.11 also wants the empty `Points`.
const NO_SEGMENTS: &str = r#"<VTKFile type="PolyData" version="1.0" byte_order="LittleEndian">
<PolyData><Piece NumberOfPoints="0" NumberOfLines="0">
<Points><DataArray type="Float64" Name="Points" NumberOfComponents="3" format="ascii"></DataArray></Points>
</Piece></PolyData></VTKFile>
"#;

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
    let (version, byte_order) = (Version::new_xml(1, 0), ByteOrder::LittleEndian);
    let vtk =
        Vtk { version, byte_order, title: String::new(), file_path: None, data: DataSet::inline(piece) };
    let document = vtk.try_into_xml_format(Compressor::LZ4, 1).map_err(io::Error::other)?;
    strictly(file, |file| document.write(file))
}

/// Writes the cell arrays as a `.vtr` file.
pub fn write_fields(file: &mut impl Write, frame: &Frame) -> io::Result<()> {
    let [nx, ny] = frame.grid.cells();
    writeln!(
        file,
        r#"<VTKFile type="RectilinearGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64" compressor="vtkLZ4DataCompressor">
<RectilinearGrid WholeExtent="0 {nx} 0 {ny} 0 0"><Piece Extent="0 {nx} 0 {ny} 0 0">
<CellData Scalars="fraction" Vectors="velocity">"#
    )?;
    let mut arrays = ArrayWriter {
        file,
        block: vec![0; BLOCK_BYTES],
        scratch: vec![0; 2 * BLOCK_BYTES],
        compressed: Vec::new(),
    };
    arrays.scalars("fraction", &frame.fraction)?;
    arrays.scalars("solid", &frame.solid)?;
    arrays.scalars("pressure", &frame.pressure)?;
    let [u, v] = frame.velocity.each_ref().map(|component| component.as_standard_layout());
    let velocity = in_rows(&u).iter().zip(in_rows(&v)).map(|(&u, &v)| [u, v, 0.0]);
    arrays.tuples("velocity", velocity)?;
    arrays.scalars("alpha", &frame.alpha)?;
    for (coefficient, values) in Coefficient::ALL.iter().zip(&frame.diffusion) {
        arrays.scalars(&format!("diffusion_{}", coefficient.name()), values)?;
    }
    arrays.scalars("dt_limit", &frame.dt_limit)?;
    arrays.scalars("limiter", &frame.limiter)?;
    writeln!(arrays.file, "</CellData>\n<Coordinates>")?;
    for (axis, name, cells) in [(0, "x", nx), (1, "y", ny)] {
        arrays.tuples(name, (0..cells + 1).map(|line| [frame.grid.coordinate(axis, line as f64)]))?;
    }
    arrays.tuples("z", [[0.0_f64]].into_iter())?;
    writeln!(file, "</Coordinates>\n</Piece></RectilinearGrid></VTKFile>")
}

/// The values of an array that `as_standard_layout` gave, row after row.
pub fn in_rows<'a, T>(array: &'a ndarray::CowArray<'_, T, ndarray::Ix2>) -> &'a [T] {
    array.as_slice().expect("the standard layout is one slice")
}

/// A type of number that VTK knows.
trait Number: Copy {
    const NAME: &str;
    fn put(self, bytes: &mut [u8]);
}

macro_rules! numbers {
    ($($type:ty => $name:literal),*) => {$(
        impl Number for $type {
            const NAME: &str = $name;
            fn put(self, bytes: &mut [u8]) {
                bytes.copy_from_slice(&self.to_le_bytes());
            }
        }
    )*};
}
numbers!(f64 => "Float64", f32 => "Float32", u8 => "UInt8");

/// Whole tuples of every type fit in a block, and it is short enough for LZ4's 16-bit hash table.
const BLOCK_BYTES: usize = 48 << 10;

struct ArrayWriter<'a, W> {
    file: &'a mut W,
    block: Vec<u8>,
    /// Room for one block, compressed or in base 64.
    scratch: Vec<u8>,
    compressed: Vec<u8>,
}

impl<W: Write> ArrayWriter<'_, W> {
    fn scalars<T: Number>(&mut self, name: &str, values: &Array2<T>) -> io::Result<()> {
        self.tuples(name, in_rows(&values.as_standard_layout()).iter().map(|&value| [value]))
    }

    /// Writes one `DataArray`: the table of block sizes and the blocks, each in base 64.
    fn tuples<T: Number, const N: usize>(
        &mut self,
        name: &str,
        mut tuples: impl ExactSizeIterator<Item = [T; N]>,
    ) -> io::Result<()> {
        let total = tuples.len() * size_of::<[T; N]>();
        let mut table = vec![total.div_ceil(BLOCK_BYTES), BLOCK_BYTES, total % BLOCK_BYTES];
        let Self { block, scratch, .. } = self;
        self.compressed.clear();
        for start in (0..total).step_by(BLOCK_BYTES) {
            let block = &mut block[..BLOCK_BYTES.min(total - start)];
            for (bytes, tuple) in block.chunks_exact_mut(size_of::<[T; N]>()).zip(&mut tuples) {
                bytes.chunks_exact_mut(size_of::<T>()).zip(tuple).for_each(|(bytes, value)| value.put(bytes));
            }
            let length = lz4_flex::block::compress_into(block, scratch).map_err(io::Error::other)?;
            self.compressed.extend_from_slice(&scratch[..length]);
            table.push(length);
        }
        let table: Vec<u8> = table.into_iter().flat_map(|size| (size as u64).to_le_bytes()).collect();
        let kind = T::NAME;
        write!(
            self.file,
            r#"<DataArray type="{kind}" Name="{name}" NumberOfComponents="{N}" format="binary">"#
        )?;
        // Pieces whose length is a multiple of three join up in base 64.
        for piece in table.chunks(BLOCK_BYTES).chain(self.compressed.chunks(BLOCK_BYTES)) {
            let length = BASE64_STANDARD.encode_slice(piece, scratch).map_err(io::Error::other)?;
            self.file.write_all(&scratch[..length])?;
        }
        writeln!(self.file, "</DataArray>")
    }
}
