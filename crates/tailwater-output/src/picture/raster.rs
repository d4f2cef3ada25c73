//! A frame reduced to one byte for each field and bin of cells.

use tailwater_solver::Frame;

use super::bins::{cells_of_bins, relative_sizes};
use super::outlines::simplified;
use crate::arrays::in_rows;

/// The code of the top of a layer's range. It is even, so that a symmetric range has a code for zero.
pub const TOP_CODE: u8 = 254;
/// The code of a bin that is all liquid, or all solid.
pub const FULL: u8 = 255;

/// Where the liquid and the solids are. Rows run from the bottom up.
#[derive(Clone, Debug)]
pub struct Raster {
    /// The number of bins along x and y.
    pub size: [usize; 2],
    /// The liquid's share of the part of each bin that is not solid.
    pub liquid: Vec<u8>,
    /// The solid's share of each bin.
    pub solid: Vec<u8>,
    /// The plates, and the outlines of moving solids.
    pub plates: Vec<[[f64; 2]; 2]>,
}

/// One field on the bins of a raster.
#[derive(Clone, Debug)]
pub struct Layer {
    /// The values of code 0 and of `TOP_CODE`.
    pub range: [f32; 2],
    /// A dry bin has code 0, unless this is the pressure and the bin holds trapped air.
    pub codes: Vec<u8>,
}

impl Raster {
    /// Reduces a frame to `size` bins.
    ///
    /// `include` is given the bin's sum, the index and the area of the liquid of each wet cell. Once a bin that
    /// shows any liquid is complete, `finish` is given its index, its sum and its sum of those areas.
    pub fn reduce<T: Copy>(
        frame: &Frame,
        size: [usize; 2],
        nothing: T,
        include: impl Fn(&mut T, usize, f32),
        mut finish: impl FnMut(usize, T, f32),
    ) -> Self {
        let cells = frame.grid.cells();
        let [columns, rows] = [0, 1].map(|axis| cells_of_bins(cells[axis], size[axis]));
        let [widths, heights] = [0, 1].map(|axis| relative_sizes(&frame.lines, axis));
        let (fraction, solid) = (frame.fraction.as_standard_layout(), frame.solid.as_standard_layout());
        let (fraction, solid) = (in_rows(&fraction), in_rows(&solid));
        let empty = vec![0; size[0] * size[1]];
        let plates = [&frame.plates[..], &simplified(&frame.bodies, &frame.grid)].concat();
        let mut raster = Self { size, liquid: empty.clone(), solid: empty, plates };
        for (row, rows) in rows.iter().enumerate() {
            for (bin, columns) in (row * size[0]..).zip(&columns) {
                let (mut sum, mut wet, mut blocked, mut whole) = (nothing, 0.0, 0.0, 0.0);
                for j in rows.clone() {
                    for i in columns.clone() {
                        let (cell, area) = (j * cells[0] + i, (widths[i] * heights[j]) as f32);
                        whole += area;
                        blocked += area * solid[cell];
                        if fraction[cell] > 0.0 {
                            wet += area * fraction[cell] as f32;
                            include(&mut sum, cell, area * fraction[cell] as f32);
                        }
                    }
                }
                if wet + blocked > 0.0 {
                    raster.solid[bin] = (blocked / whole * f32::from(FULL) + 0.5) as u8;
                    raster.liquid[bin] = (wet / (whole - blocked) * f32::from(FULL) + 0.5) as u8;
                    if raster.liquid[bin] > 0 {
                        finish(bin, sum, wet);
                    }
                }
            }
        }
        raster
    }

    /// The range of `values` over the liquid, less outliers that would squeeze the rest into one colour.
    pub fn typical_range(&self, values: &[f32]) -> [f32; 2] {
        const SAMPLES: usize = 2000;
        let wet =
            || values.iter().zip(&self.liquid).filter(|&(value, &liquid)| liquid > 0 && value.is_finite());
        let (mut least, mut most, mut count) = (f32::INFINITY, f32::NEG_INFINITY, 0);
        for (&value, _) in wet() {
            least = if value < least { value } else { least };
            most = if value > most { value } else { most };
            count += 1;
        }
        let mut sample: Vec<f32> = wet().step_by((count / SAMPLES) | 1).map(|(&value, _)| value).collect();
        let Some(last) = sample.len().checked_sub(1) else { return [0.0; 2] };
        let mut ranked = |rank| *sample.select_nth_unstable_by(rank, f32::total_cmp).1;
        let (low, high) = (ranked(last / 100), ranked(last - last / 100));
        if high > low {
            let margin = 0.5 * (high - low);
            [least.max(low - margin), most.min(high + margin)]
        } else {
            [least, most]
        }
    }

    /// The layer of the pressure: `values` in the liquid, and that of `frame` in the dry bins that hold trapped air.
    pub fn pressure_layer(&self, values: &[f32], frame: &Frame) -> Layer {
        let air = self.trapped_air(frame);
        let widen = |[low, high]: [f32; 2], &(_, value): &(usize, f32)| [low.min(value), high.max(value)];
        let [low, high] = air.iter().fold(self.typical_range(values), widen);
        let mut layer = self.layer(values, [low, high]);
        for (bin, value) in air {
            layer.codes[bin] = (((value - low) / (high - low) * f32::from(TOP_CODE) + 0.5) as u8).max(1);
        }
        layer
    }

    /// Each dry bin in which a cell has a pressure, with that pressure. There is none unless a wholly dry cell has one.
    fn trapped_air(&self, frame: &Frame) -> Vec<(usize, f32)> {
        let [columns, rows] = [0, 1].map(|axis| cells_of_bins(frame.grid.cells()[axis], self.size[axis]));
        let (fraction, pressure) = (frame.fraction.as_standard_layout(), frame.pressure.as_standard_layout());
        let (fraction, pressure) = (in_rows(&fraction), in_rows(&pressure));
        if !fraction.iter().zip(pressure).any(|(&liquid, &pressure)| liquid == 0.0 && pressure != 0.0) {
            return Vec::new();
        }
        let dry = (0..self.liquid.len()).filter(|&bin| self.liquid[bin] == 0 && self.solid[bin] < FULL);
        let with_pressure = |bin: usize| {
            let row = |j| columns[bin % self.size[0]].clone().map(move |i| j * frame.grid.cells()[0] + i);
            let cell = rows[bin / self.size[0]].clone().flat_map(row).find(|&cell| pressure[cell] != 0.0)?;
            Some((bin, pressure[cell] as f32))
        };
        dry.filter_map(with_pressure).collect()
    }

    /// Quantises `values` over `range`. Dry bins get code 0, which packs well.
    pub fn layer(&self, values: &[f32], range: [f32; 2]) -> Layer {
        let top = f32::from(TOP_CODE);
        let scale = if range[1] > range[0] { top / (range[1] - range[0]) } else { 0.0 };
        // Adding 2²³ rounds to a whole number in the lowest bits. Unlike a cast, this vectorises.
        let code = |value: f32| (((value - range[0]) * scale).clamp(0.0, top) + 8_388_608.0).to_bits() as u8;
        let codes =
            values.iter().zip(&self.liquid).map(|(&value, &wet)| if wet > 0 { code(value) } else { 0 });
        Layer { range, codes: codes.collect() }
    }
}

/// The least range about zero that holds `range`.
pub fn symmetric([low, high]: [f32; 2]) -> [f32; 2] {
    let reach = low.abs().max(high.abs());
    [-reach, reach]
}
