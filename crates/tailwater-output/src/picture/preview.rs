//! `previews.bin`: a small picture of every frame, so that nothing has to read VTK files back.
//!
//! After `HEADER`, each record is its length and its CRC-32 (little-endian u32), then a [`Preview`]
//! in postcard's encoding. Its headings follow that value, where a reader that lacks them does not look.
//! In the same way the eddy viscosity of a turbulent run follows the headings, within their stream.

use std::io;

use serde::{Deserialize, Serialize};
use tailwater_solver::{Frame, Grid};

use super::bins::bin_counts;
use super::field::Field;
use super::raster::{Layer, Raster, TOP_CODE, symmetric};
use crate::arrays::in_rows;

/// Starts the file, and gives its format version.
pub const HEADER: &[u8] = b"Tailwater previews 1\n";
const MOST_BINS_PER_AXIS: [usize; 2] = [1024, 640];
const MOST_BINS: usize = 512 * 256;
/// The fields that every preview has. One more of those needs a new version, and a reader for this one.
const STORED_FIELDS: usize = 4;
const _: () = assert!(STORED_FIELDS == Field::EddyViscosity as usize);
/// Liquid, solid and each field.
const PLANES: usize = 2 + STORED_FIELDS;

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

    /// The preview in the body of a record.
    pub fn decode(body: &[u8]) -> Option<Self> {
        let (preview, headings): (Self, _) = postcard::take_from_bytes(body).ok()?;
        Some(Self {
            headings: headings.into(),
            eddy_viscosity: preview.eddy_viscosity_in(headings),
            ..preview
        })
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

impl Field {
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
