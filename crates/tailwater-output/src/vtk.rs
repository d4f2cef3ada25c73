//! One frame in VTK's XML formats, with LZ4-compressed arrays.
//!
//! vtkio writes the segments. The fields are nearly all of a run's bytes, so they are streamed here as
//! raw appended data: vtkio would copy each array whole, and encode it in base 64.

use std::io::{self, Seek, Write};

use lz4_flex::block::{compress_into, get_maximum_output_size};
use ndarray::Array2;
use tailwater_solver::Frame;
use tailwater_stability::Coefficient;
use vtkio::model::{ByteOrder, DataSet, Piece, PolyDataPiece, Version, VertexNumbers, Vtk};
use vtkio::xml::Compressor;

use crate::arrays::in_rows;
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

/// The segments in a file that [`write_segments`] wrote.
pub fn read_segments(bytes: &[u8]) -> Option<Vec<[[f64; 2]; 2]>> {
    if bytes == NO_SEGMENTS.as_bytes() {
        return Some(Vec::new());
    }
    let DataSet::PolyData { pieces, .. } = Vtk::parse_xml(bytes).ok()?.data else { return None };
    let Piece::Inline(piece) = pieces.into_iter().next()? else { return None };
    let points: Vec<f64> = piece.points.into_vec()?;
    Some(points.as_chunks().0.iter().map(|&[x0, y0, _, x1, y1, _]| [[x0, y0], [x1, y1]]).collect())
}

/// Writes the cell arrays as a `.vtr` file.
pub fn write_fields(file: &mut (impl Write + Seek), frame: &Frame) -> io::Result<()> {
    let [nx, ny] = frame.grid.cells();
    // The XML comes first but says where each array begins, so it is filled in last.
    file.write_all(&[b' '; XML_BYTES])?;
    file.write_all(b"\n<AppendedData encoding=\"raw\">\n_")?;
    let mut arrays = ArrayWriter::new(file);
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
    arrays.scalars("dissipation", &frame.dissipation)?;
    if let Some(eddy_viscosity) = &frame.eddy_viscosity {
        arrays.scalars("eddy_viscosity", eddy_viscosity)?;
    }
    let cell_data = std::mem::take(&mut arrays.elements);
    for (axis, name, cells) in [(0, "x", nx), (1, "y", ny)] {
        arrays.tuples(name, (0..cells + 1).map(|line| [frame.lines.coordinate(axis, line as f64)]))?;
    }
    arrays.tuples("z", [[0.0_f64]].into_iter())?;
    let coordinates = arrays.elements;
    file.write_all(b"\n</AppendedData>\n</VTKFile>\n")?;

    let xml = format!(
        r#"<VTKFile type="RectilinearGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64" compressor="vtkLZ4DataCompressor">
<RectilinearGrid WholeExtent="0 {nx} 0 {ny} 0 0"><Piece Extent="0 {nx} 0 {ny} 0 0">
<CellData Scalars="fraction" Vectors="velocity">
{cell_data}</CellData>
<Coordinates>
{coordinates}</Coordinates>
</Piece></RectilinearGrid>"#
    );
    assert!(xml.len() <= XML_BYTES, "the XML of a frame has outgrown its room");
    file.rewind()?;
    file.write_all(xml.as_bytes())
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

/// Room for the XML of a `.vtr` file, which takes under 2,000 bytes on the largest grid.
const XML_BYTES: usize = 2560;
/// Whole tuples of every type fit in a block, and it is short enough for LZ4's 16-bit hash table.
const BLOCK_BYTES: usize = 48 << 10;

/// Appends arrays to a file, and collects the XML that describes them.
struct ArrayWriter<'a, W> {
    file: &'a mut W,
    /// A `DataArray` element for each array.
    elements: String,
    /// The bytes appended so far.
    offset: usize,
    block: Vec<u8>,
    /// Room for one compressed block.
    compressed: Vec<u8>,
}

impl<'a, W: Write + Seek> ArrayWriter<'a, W> {
    fn new(file: &'a mut W) -> Self {
        Self {
            file,
            elements: String::new(),
            offset: 0,
            block: vec![0; BLOCK_BYTES],
            compressed: vec![0; get_maximum_output_size(BLOCK_BYTES)],
        }
    }

    fn scalars<T: Number>(&mut self, name: &str, values: &Array2<T>) -> io::Result<()> {
        self.tuples(name, in_rows(&values.as_standard_layout()).iter().map(|&value| [value]))
    }

    /// Appends one array: the table of block sizes, then the blocks.
    fn tuples<T: Number, const N: usize>(
        &mut self,
        name: &str,
        mut tuples: impl ExactSizeIterator<Item = [T; N]>,
    ) -> io::Result<()> {
        let total = tuples.len() * size_of::<[T; N]>();
        let mut table = vec![total.div_ceil(BLOCK_BYTES), BLOCK_BYTES, total % BLOCK_BYTES];
        // The table comes first, and is filled in last.
        let mut filled = 0;
        self.file.write_all(&vec![0; size_of::<u64>() * (table.len() + table[0])])?;
        for start in (0..total).step_by(BLOCK_BYTES) {
            let block = &mut self.block[..BLOCK_BYTES.min(total - start)];
            for (bytes, tuple) in block.chunks_exact_mut(size_of::<[T; N]>()).zip(&mut tuples) {
                bytes.chunks_exact_mut(size_of::<T>()).zip(tuple).for_each(|(bytes, value)| value.put(bytes));
            }
            let length = compress_into(block, &mut self.compressed).map_err(io::Error::other)?;
            self.file.write_all(&self.compressed[..length])?;
            table.push(length);
            filled += length;
        }
        let table: Vec<u8> = table.into_iter().flat_map(|size| (size as u64).to_le_bytes()).collect();
        let (kind, offset) = (T::NAME, self.offset);
        self.elements += &format!(
            r#"<DataArray type="{kind}" Name="{name}" NumberOfComponents="{N}" format="appended" offset="{offset}"/>"#
        );
        self.elements.push('\n');
        self.offset += table.len() + filled;
        self.file.seek_relative(-((table.len() + filled) as i64))?;
        self.file.write_all(&table)?;
        self.file.seek_relative(filled as i64)
    }
}
