//! An RGB image in memory.

use std::io;
use std::ops::Range;
use std::path::Path;

use super::colour::{PAPER, Rgb, mix};
use crate::error::Result;
use crate::files::replace;

/// A picture, with its rows from the top down.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    width: usize,
    height: usize,
    pixels: Vec<Rgb>,
}

impl Image {
    pub(crate) fn filled([width, height]: [usize; 2], colour: Rgb) -> Self {
        Self { width, height, pixels: vec![colour; width * height] }
    }

    /// Sets `images` side by side in rows of `columns`, with a gap between them.
    pub fn tiled(images: &[Self], columns: usize) -> Self {
        const GAP: usize = 16;
        let columns = columns.clamp(1, images.len().max(1));
        let pitch = [0, 1].map(|axis| images.iter().map(|image| image.size()[axis]).max().unwrap_or(1) + GAP);
        let rows = images.len().div_ceil(columns).max(1);
        let mut sheet = Self::filled([columns * pitch[0] - GAP, rows * pitch[1] - GAP], PAPER);
        for (index, image) in images.iter().enumerate() {
            sheet.paste(image, [index % columns * pitch[0], index / columns * pitch[1]]);
        }
        sheet
    }

    /// The width and the height in pixels.
    pub fn size(&self) -> [usize; 2] {
        [self.width, self.height]
    }

    /// Red, green and blue of each pixel, row after row.
    pub fn pixels(&self) -> &[[u8; 3]] {
        &self.pixels
    }

    /// Writes a PNG file, atomically.
    pub fn save_png(&self, path: impl AsRef<Path>) -> Result<()> {
        replace(path.as_ref(), |file| {
            let mut encoder = png::Encoder::new(file, self.width as u32, self.height as u32);
            encoder.set_color(png::ColorType::Rgb);
            let mut writer = encoder.write_header()?;
            writer.write_image_data(self.pixels.as_flattened())?;
            writer.finish().map_err(io::Error::from)
        })
    }

    /// Lays `share` of a colour over one pixel, if the image has it.
    pub(crate) fn blend(&mut self, [x, y]: [usize; 2], colour: Rgb, share: f32) {
        if x < self.width && y < self.height && share > 0.0 {
            let pixel = &mut self.pixels[y * self.width + x];
            *pixel = if share < 1.0 { mix(*pixel, colour, share) } else { colour };
        }
    }

    /// Lays `share` of a colour over ranges of columns and rows.
    pub(crate) fn fill(&mut self, [columns, rows]: [Range<usize>; 2], colour: Rgb, share: f32) {
        rows.for_each(|y| columns.clone().for_each(|x| self.blend([x, y], colour, share)));
    }

    pub(crate) fn paste(&mut self, other: &Self, [left, top]: [usize; 2]) {
        let shown = other.width.min(self.width.saturating_sub(left));
        for y in (0..other.height.min(self.height.saturating_sub(top))).filter(|_| shown > 0) {
            let row = &other.pixels[y * other.width..][..shown];
            self.pixels[(top + y) * self.width + left..][..shown].copy_from_slice(row);
        }
    }
}
