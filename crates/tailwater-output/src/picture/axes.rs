//! Axes with round ticks round the picture of a domain.

use tailwater_solver::Grid;

use super::Image;
use super::colour::{INK, PAPER};
use super::lettering::{LETTER, text_width, write, write_centred};
use super::paint::picture_size;
use crate::numbers::{round_values, short_number};

const TICK: usize = 4;
/// The least pixels from one label to the next up the y axis.
const ROW_PITCH: usize = 36;

/// Where the domain lies in an image with axes.
pub struct Axes {
    grid: Grid,
    /// The domain's top left corner and its size, in pixels.
    pub corner: [usize; 2],
    pub size: [usize; 2],
    ticks: [Vec<(f64, String)>; 2],
}

impl Axes {
    /// The largest picture that fits into `width` pixels with its axes.
    pub fn new(grid: &Grid, width: usize) -> Self {
        let labelled = |axis: usize, most: usize| -> Vec<_> {
            let [low, high] = grid.bounds(axis);
            round_values(low, high, most.max(2))
                .into_iter()
                .map(|value| (value, short_number(value, 12)))
                .collect()
        };
        let widest =
            |ticks: &[(f64, String)]| ticks.iter().map(|tick| text_width(&tick.1)).max().unwrap_or(0);
        let up = labelled(1, (picture_size(grid, width)[1] / ROW_PITCH).min(8));
        let left = (widest(&up) + 2 * TICK + LETTER[0]).max(4 * LETTER[0]);
        let size = picture_size(grid, width.saturating_sub(left + 3 * LETTER[0]));
        let across = labelled(0, (size[0] / (widest(&labelled(0, 10)) + 5 * LETTER[0])).min(10));
        Self { grid: *grid, corner: [left, LETTER[1] + 3 * TICK], size, ticks: [across, up] }
    }

    /// The place of a point of the domain in the image.
    pub fn pixel(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let share =
            |axis: usize, coordinate| self.grid.in_cells(axis, coordinate) / self.grid.cells()[axis] as f64;
        let shares = [share(0, x), 1.0 - share(1, y)];
        [0, 1].map(|axis| self.corner[axis] as f64 + shares[axis] * self.size[axis] as f64)
    }

    /// `picture`, which has [`Self::size`], in its frame. `length` is the unit of both axes.
    pub fn around(&self, picture: &Image, length: &str) -> Image {
        let [left, top] = self.corner;
        let [right, bottom] = [left + self.size[0], top + self.size[1]];
        let mut image = Image::filled([right + 3 * LETTER[0], bottom + TICK + 2 * LETTER[1]], PAPER);
        image.fill([left - 1..right + 1, top - 1..bottom + 1], INK, 0.6);
        image.paste(picture, self.corner);
        for (x, label) in &self.ticks[0] {
            let column = self.pixel([*x, 0.0])[0].round() as usize;
            image.fill([column..column + 1, bottom..bottom + TICK + 1], INK, 0.6);
            write_centred(&mut image, label, [column, bottom + TICK + 1], INK);
        }
        for (y, label) in &self.ticks[1] {
            let row = self.pixel([0.0, *y])[1].round() as usize;
            image.fill([left - TICK - 1..left, row..row + 1], INK, 0.6);
            write(&mut image, label, [left - 2 * TICK - text_width(label), row - LETTER[1] / 2], INK);
        }
        write_centred(
            &mut image,
            &format!("x, {length}"),
            [left.midpoint(right), bottom + TICK + LETTER[1]],
            INK,
        );
        write_centred(&mut image, &format!("y, {length}"), [left / 2, 2], INK);
        image
    }
}
