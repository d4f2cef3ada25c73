//! `previews.bin`: a small picture of every frame, so that nothing has to read VTK files back.
//!
//! After `HEADER`, each record is its length and its CRC-32 (little-endian u32), then a [`Preview`]
//! in postcard's encoding. Its headings follow that value, where a reader that lacks them does not look.
//! In the same way the eddy viscosity of a turbulent run follows the headings, within their stream.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use tailwater_solver::{Frame, Grid};

use super::bins::bin_counts;
use super::colour::Ramp;
use super::raster::{Layer, Raster, TOP_CODE, symmetric};
use crate::error::{Context, Result};
use crate::files::if_present;
use crate::info::Quantity;
use crate::layout::{MEAN, PREVIEWS};
use crate::vtk::in_rows;
use crate::{OutputError, Units};

/// Starts the file, and gives its format version.
pub const HEADER: &[u8] = b"Tailwater previews 1\n";
const MOST_BINS_PER_AXIS: [usize; 2] = [1024, 640];
const MOST_BINS: usize = 512 * 256;
/// The fields that every preview has. One more of those needs a new version, and a reader for this one.
const STORED_FIELDS: usize = 4;
const _: () = assert!(STORED_FIELDS == Field::EddyViscosity as usize);
/// Liquid, solid and each field.
const PLANES: usize = 2 + STORED_FIELDS;

/// A field that the pictures of a run can show.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Field {
    /// The magnitude of the velocity.
    #[default]
    Speed,
    /// Gauge pressure.
    Pressure,
    /// The least of the four diffusion coefficients, on a signed square-root scale.
    Diffusion,
    /// The limit that is the tightest in each cell.
    Limiter,
    /// That of the model of turbulence. It is zero in a laminar run.
    EddyViscosity,
}

impl Field {
    /// Every field.
    pub const ALL: &[Self] =
        &[Self::Speed, Self::Pressure, Self::Diffusion, Self::Limiter, Self::EddyViscosity];

    /// The name that `parse` accepts.
    pub fn name(self) -> &'static str {
        ["speed", "pressure", "diffusion", "limiter", "eddy_viscosity"][self as usize]
    }

    pub(crate) fn label(self) -> &'static str {
        ["Speed", "Pressure", "Least diffusion", "Limiter", "Eddy viscosity"][self as usize]
    }

    pub(crate) fn unit(self, units: Units) -> &'static str {
        units.symbol(match self {
            Self::Speed => Quantity::Velocity,
            Self::Pressure => Quantity::Pressure,
            Self::Diffusion | Self::EddyViscosity => Quantity::Diffusivity,
            Self::Limiter => Quantity::Other,
        })
    }

    pub(crate) fn ramp(self) -> Ramp {
        [Ramp::Water, Ramp::Weight, Ramp::Diverging, Ramp::Limits, Ramp::Weight][self as usize]
    }

    /// One range for a whole animation. A few wild frames, as at the end of an unstable run, do not set it.
    pub(crate) fn common_range(self, previews: &[Preview]) -> [f32; 2] {
        let reach = |end: usize, sign: f32| {
            let mut ends: Vec<_> = previews.iter().map(|preview| sign * preview.range(self)[end]).collect();
            ends.sort_by(f32::total_cmp);
            let furthest = ends.last().copied().unwrap_or(0.0);
            (furthest, ends.get(ends.len().saturating_sub(1) * 3 / 4).copied().unwrap_or(0.0))
        };
        let ((lowest, low), (highest, high)) = (reach(0, -1.0), reach(1, 1.0));
        let margin = if high + low > 0.0 { 0.25 * (high + low) } else { f32::INFINITY };
        self.ramp().widened([-lowest.min(low + margin), highest.min(high + margin)])
    }
}

impl std::str::FromStr for Field {
    type Err = OutputError;

    fn from_str(name: &str) -> Result<Self> {
        Self::ALL.iter().copied().find(|field| field.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|field| field.name()).collect();
            OutputError::Request(format!("there is no field `{name}`; choose one of {}", names.join(", ")))
        })
    }
}

/// One frame as the pictures show it. Stored previews depend on the order and the types of these fields.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Preview {
    pub time: f64,
    pub size: [usize; 2],
    /// The range of each field's layer.
    pub ranges: [[f32; 2]; STORED_FIELDS],
    /// The plates, and the outlines of moving solids.
    pub plates: Vec<[[f64; 2]; 2]>,
    /// The planes one after another, each byte less the one before it, as a zlib stream.
    pub packed: Vec<u8>,
    /// A plane with the [`heading`] of the flow, packed alike. The first release wrote none. With a model of
    /// turbulence the stream goes on with a plane of the eddy viscosity, and the top of its range as a little-endian f32.
    #[serde(skip)]
    pub headings: Vec<u8>,
    /// That plane, unpacked.
    #[serde(skip)]
    pub eddy_viscosity: Option<Layer>,
}

/// The number of bins along x and y.
pub fn preview_size(grid: &Grid) -> [usize; 2] {
    bin_counts(grid, MOST_BINS_PER_AXIS, MOST_BINS)
}

/// A direction as the way round a diamond from +x, anticlockwise, in codes from 1 to 253. At rest it is 0.
///
/// That takes no arctangent, and the axes have exact codes. `assets/currents.js` has the inverse.
fn heading([u, v]: [f32; 2]) -> u8 {
    let along = u / (u.abs() + v.abs());
    (1.5 + 63.0 * if v >= 0.0 { 1.0 - along } else { 3.0 + along }) as u8
}

/// Each byte less the one before it, as a zlib stream.
fn pack(bytes: &[u8]) -> Vec<u8> {
    let changes = bytes.iter().zip([0].iter().chain(bytes)).map(|(byte, before)| byte.wrapping_sub(*before));
    fdeflate::compress_to_vec(&changes.collect::<Vec<_>>())
}

/// The inverse of [`pack`], for up to `most` bytes.
fn unpack(packed: &[u8], most: usize) -> Option<Vec<u8>> {
    let (mut bytes, mut before) = (fdeflate::decompress_to_vec_bounded(packed, most).ok()?, 0_u8);
    for byte in &mut bytes {
        before = before.wrapping_add(*byte);
        *byte = before;
    }
    Some(bytes)
}

/// Speed, pressure and eddy viscosity are means over a bin's liquid. The monitor's fields come from its worst cell.
#[derive(Clone, Copy)]
struct BinSum {
    speed: f32,
    velocity: [f32; 2],
    pressure: f32,
    eddy_viscosity: f32,
    diffusion: f32,
    dt_limit: f32,
    limiter: u8,
}

impl Preview {
    pub fn of(frame: &Frame) -> Self {
        let size = preview_size(&frame.grid);
        let [u, v] = &frame.velocity;
        let doubles = [u, v, &frame.pressure].map(|array| array.as_standard_layout());
        let [ux, uy, vx, vy] = &frame.diffusion;
        let singles = [ux, uy, vx, vy, &frame.dt_limit].map(|array| array.as_standard_layout());
        let limiter = frame.limiter.as_standard_layout();
        let [u, v, pressure] = doubles.each_ref().map(in_rows);
        let ([diffusion @ .., dt_limit], limiter) = (singles.each_ref().map(in_rows), in_rows(&limiter));
        let eddy = frame.eddy_viscosity.as_ref().map(|array| array.as_standard_layout());
        let eddy = eddy.as_ref().map(in_rows);

        let nothing = BinSum {
            speed: 0.0,
            velocity: [0.0; 2],
            pressure: 0.0,
            eddy_viscosity: 0.0,
            diffusion: f32::MAX,
            dt_limit: f32::MAX,
            limiter: 0,
        };
        let include = |sum: &mut BinSum, cell: usize, fraction: f32| {
            sum.speed += fraction * (u[cell] * u[cell] + v[cell] * v[cell]).sqrt() as f32;
            sum.velocity =
                [sum.velocity[0] + fraction * u[cell] as f32, sum.velocity[1] + fraction * v[cell] as f32];
            sum.pressure += fraction * pressure[cell] as f32;
            sum.eddy_viscosity += eddy.map_or(0.0, |eddy| fraction * eddy[cell]);
            // A comparison is one instruction, and `f32::min` a chain of three.
            let lesser = |least, values: &&[f32]| if values[cell] < least { values[cell] } else { least };
            sum.diffusion = diffusion.iter().fold(sum.diffusion, lesser);
            if limiter[cell] > 0 && dt_limit[cell] < sum.dt_limit {
                (sum.dt_limit, sum.limiter) = (dt_limit[cell], limiter[cell]);
            }
        };
        let mut values: [Vec<f32>; Field::ALL.len()] = std::array::from_fn(|_| vec![0.0; size[0] * size[1]]);
        let mut headings = vec![0; size[0] * size[1]];
        let raster = Raster::reduce(frame, size, nothing, include, |bin, sum, liquid| {
            headings[bin] = heading(sum.velocity);
            values[Field::Speed as usize][bin] = sum.speed / liquid;
            values[Field::Pressure as usize][bin] = sum.pressure / liquid;
            // A negative coefficient matters even when it is a hundredth of the largest positive one.
            values[Field::Diffusion as usize][bin] = sum.diffusion.abs().sqrt().copysign(sum.diffusion);
            values[Field::Limiter as usize][bin] = sum.limiter.into();
            values[Field::EddyViscosity as usize][bin] = sum.eddy_viscosity / liquid;
        });

        let (mut differences, mut last) = (Vec::with_capacity(PLANES * raster.liquid.len()), 0);
        let mut append = |plane: &[u8]| {
            differences.push(plane[0].wrapping_sub(last));
            differences.extend(plane[1..].iter().zip(plane).map(|(byte, before)| byte.wrapping_sub(*before)));
            last = plane[plane.len() - 1];
        };
        append(&raster.liquid);
        append(&raster.solid);
        let layer = |field: Field| {
            let values = &values[field as usize];
            let range = match field {
                Field::Speed | Field::EddyViscosity => [0.0, raster.typical_range(values)[1]],
                Field::Pressure => return raster.pressure_layer(values, frame),
                Field::Diffusion => symmetric(raster.typical_range(values)),
                Field::Limiter => [0.0, TOP_CODE.into()],
            };
            raster.layer(values, range)
        };
        let ranges = std::array::from_fn(|index| {
            let Layer { range, codes } = layer(Field::ALL[index]);
            append(&codes);
            range
        });
        let packed = fdeflate::compress_to_vec(&differences);
        let eddy_viscosity = eddy.map(|_| layer(Field::EddyViscosity));
        if let Some(Layer { range, codes }) = &eddy_viscosity {
            headings.extend(codes);
            headings.extend(range[1].to_le_bytes());
        }
        let headings = pack(&headings);
        Self { time: frame.time, size, ranges, plates: raster.plates, packed, headings, eddy_viscosity }
    }

    /// The range of a field's layer.
    pub fn range(&self, field: Field) -> [f32; 2] {
        match field {
            Field::EddyViscosity => self.eddy_viscosity.as_ref().map_or([0.0; 2], |layer| layer.range),
            _ => self.ranges[field as usize],
        }
    }

    fn bins(&self) -> Option<usize> {
        self.size[0].checked_mul(self.size[1]).filter(|bins| (1..=MOST_BINS).contains(bins))
    }

    /// The layer that follows the plane of `headings`, if one does.
    fn eddy_viscosity_in(&self, headings: &[u8]) -> Option<Layer> {
        let bins = self.bins()?;
        let bytes = unpack(headings, 2 * bins + size_of::<f32>())?;
        let top = f32::from_le_bytes(*bytes.get(2 * bins..)?.first_chunk()?);
        Some(Layer { range: [0.0, top], codes: bytes[bins..2 * bins].to_vec() })
    }

    /// Appends this preview's record.
    pub fn write(&self, file: &mut Vec<u8>) -> io::Result<()> {
        let mut body = postcard::to_stdvec(self).map_err(io::Error::other)?;
        body.extend(&self.headings);
        file.extend((body.len() as u32).to_le_bytes());
        file.extend(crc32fast::hash(&body).to_le_bytes());
        file.extend(body);
        Ok(())
    }

    /// The raster and one of its layers, or `None` if the bytes do not fit the size.
    pub fn unpack(&self, field: Field) -> Option<(Raster, Layer)> {
        let bins = self.bins()?;
        let planes = unpack(&self.packed, PLANES * bins)?;
        let plane = |index: usize| planes.chunks_exact(bins).nth(index).map(<[u8]>::to_vec);
        let raster =
            Raster { size: self.size, liquid: plane(0)?, solid: plane(1)?, plates: self.plates.clone() };
        let codes = match (field, &self.eddy_viscosity) {
            (Field::EddyViscosity, Some(layer)) => layer.codes.clone(),
            (Field::EddyViscosity, None) => vec![0; bins],
            _ => plane(2 + field as usize)?,
        };
        Some((raster, Layer { range: self.range(field), codes }))
    }
}

/// The previews of a run, read on demand.
pub struct Previews {
    path: PathBuf,
    records: Vec<Record>,
}

struct Record {
    start: u64,
    length: u32,
    checksum: u32,
}

impl Previews {
    /// Finds the whole records. A run without the file has no previews.
    pub fn open(folder: &Path) -> Result<Self> {
        Self::open_file(folder.join(PREVIEWS))
    }

    /// The picture of the mean flow, if the run has one.
    pub fn mean(folder: &Path) -> Result<Option<Preview>> {
        Ok(Self::open_file(folder.join(MEAN))?.read_spread(1, u64::MAX)?.pop())
    }

    fn open_file(path: PathBuf) -> Result<Self> {
        let records = if_present(File::open(&path).and_then(find_records)).context("read", &path)?;
        Ok(Self { path, records: records.unwrap_or_default() })
    }

    pub fn count(&self) -> usize {
        self.records.len()
    }

    pub fn damaged(&self) -> OutputError {
        OutputError::unreadable(&self.path, "it is damaged; without it the report has plots but no animation")
    }

    pub fn read(&self, number: usize) -> Result<Preview> {
        let record = &self.records[number];
        let mut body = vec![0; record.length as usize];
        let mut file = File::open(&self.path).context("read", &self.path)?;
        let start = file.seek(SeekFrom::Start(record.start));
        start.and_then(|_| file.read_exact(&mut body)).context("read", &self.path)?;
        let preview =
            (crc32fast::hash(&body) == record.checksum).then(|| postcard::take_from_bytes(&body).ok());
        let (preview, headings): (Preview, _) = preview.flatten().ok_or_else(|| self.damaged())?;
        Ok(Preview {
            headings: headings.into(),
            eddy_viscosity: preview.eddy_viscosity_in(headings),
            ..preview
        })
    }

    /// Evenly spread previews, from the first to the last, within a number and a size.
    pub fn read_spread(&self, most: usize, most_bytes: u64) -> Result<Vec<Preview>> {
        let last = self.count().saturating_sub(1);
        let spread = |count: usize| (0..count).map(move |k| k * last / (count - 1).max(1));
        let bytes = |count| spread(count).map(|number| u64::from(self.records[number].length)).sum::<u64>();
        let mut count = self.count().min(most);
        while count > 2 && bytes(count) > most_bytes {
            count -= 1;
        }
        spread(count).map(|number| self.read(number)).collect()
    }
}

fn find_records(mut file: File) -> io::Result<Vec<Record>> {
    let (end, mut header) = (file.metadata()?.len(), Vec::new());
    file.by_ref().take(HEADER.len() as u64).read_to_end(&mut header)?;
    if !HEADER.starts_with(&header) {
        let is_previews = header.starts_with(b"Tailwater previews ");
        return Err(io::Error::other(if is_previews {
            "it has a later format version, from a newer release of Tailwater"
        } else {
            "it is not in the format that this release of Tailwater reads"
        }));
    }
    let (mut records, mut next) = (Vec::new(), HEADER.len() as u64);
    while next + 8 <= end {
        let mut words = [[0; 4]; 2];
        file.seek(SeekFrom::Start(next))?;
        file.read_exact(words.as_flattened_mut())?;
        let ([length, checksum], start) = (words.map(u32::from_le_bytes), next + 8);
        next = start + u64::from(length);
        // A kill leaves a short last record, and a power cut may leave zeros.
        if next > end || length == 0 {
            break;
        }
        records.push(Record { start, length, checksum });
    }
    Ok(records)
}
