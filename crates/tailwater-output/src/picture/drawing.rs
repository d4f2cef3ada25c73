//! Any scalar field, drawn over the liquid of a frame.

use ndarray::Array2;
use tailwater_solver::Frame;

use super::Image;
use super::bins::bin_counts;
use super::colour::Ramp;
use super::legend::{Item, with_legend};
use super::paint::{paint, picture_size};
use super::raster::{Raster, symmetric};
use crate::OutputError;
use crate::arrays::{check_frame, in_rows};
use crate::error::Result;

/// How values become colours.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Colours {
    /// From deep blue to pale yellow.
    #[default]
    Sequential,
    /// Red below the middle of the range and blue above it. An automatic range has zero in its middle.
    Diverging,
}

/// How to draw a scalar field. Start from [`Drawing::new`] and set what differs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Drawing {
    /// The text beside the colour bar. The font has the Latin-1 characters.
    pub caption: String,
    /// The colour scale.
    pub colours: Colours,
    /// The values at the scale's ends. By default they span the liquid's values, less outliers.
    pub range: Option<[f64; 2]>,
    /// The image's width in pixels, from 240 to 4096.
    pub width: usize,
}

impl Drawing {
    /// Sequential colours over an automatic range, 960 pixels wide.
    pub fn new(caption: impl Into<String>) -> Self {
        Self { caption: caption.into(), colours: Colours::default(), range: None, width: 960 }
    }

    /// Draws `values`, one for each cell, where `frame` has liquid, with its solids and plates.
    pub fn draw<T: Copy + Into<f64>>(&self, frame: &Frame, values: &Array2<T>) -> Result<Image> {
        check_width(self.width)?;
        check_frame(frame, &frame.lines)?;
        if values.dim() != frame.fraction.dim() {
            let (given, cells) = (values.dim(), frame.fraction.dim());
            return Err(OutputError::Request(format!("cannot draw {given:?} values on {cells:?} cells")));
        }
        let size = picture_size(&frame.grid, self.width);
        let bins = bin_counts(&frame.grid, size, usize::MAX);
        let values = values.as_standard_layout();
        let values = in_rows(&values);
        let mut means = vec![0.0; bins[0] * bins[1]];
        let include =
            |sum: &mut f32, cell: usize, fraction: f32| *sum += fraction * values[cell].into() as f32;
        let raster = Raster::reduce(frame, bins, 0.0, include, |bin, sum, liquid| means[bin] = sum / liquid);
        let (ramp, automatic) = match self.colours {
            Colours::Sequential => (Ramp::Water, raster.typical_range(&means)),
            Colours::Diverging => (Ramp::Diverging, symmetric(raster.typical_range(&means))),
        };
        let range = ramp.widened(self.range.map_or(automatic, |range| range.map(|end| end as f32)));
        let picture = paint(&frame.lines, &raster, &raster.layer(&means, range), ramp, range, size);
        Ok(with_legend(
            &picture,
            self.width,
            &[Item::text(&self.caption), Item::bar(ramp, range, false, self.width)],
        ))
    }
}

pub fn check_width(width: usize) -> Result<()> {
    if (240..=4096).contains(&width) {
        return Ok(());
    }
    Err(OutputError::Request(format!("a picture can be from 240 to 4096 pixels wide, not {width}")))
}
