//! The caption and the colour bar under a picture.

use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster, get_raster_width};
use tailwater_stability::Limit;

use super::Image;
use super::colour::{INK, PAPER, Ramp, Rgb};
use crate::plot::short_number;

const FONT: (FontWeight, RasterHeight) = (FontWeight::Regular, RasterHeight::Size16);
const LETTER: [usize; 2] = [get_raster_width(FONT.0, FONT.1), FONT.1.val()];
const MARGIN: usize = 8;

/// Something that stays on one line: text, a strip of colours and more text.
pub struct Item {
    before: String,
    colours: Vec<Rgb>,
    after: String,
}

impl Item {
    pub fn text(text: impl Into<String>) -> Self {
        Self { before: text.into(), colours: Vec::new(), after: String::new() }
    }

    /// A colour bar between the values of its ends.
    pub fn bar(ramp: Ramp, [low, high]: [f32; 2]) -> Self {
        let end = |value: f32| short_number(value.into(), 3);
        let colours = ramp.colours().into_iter().step_by(2).collect();
        Self { before: format!("{} ", end(low)), colours, after: format!(" {}", end(high)) }
    }

    /// A swatch for each limit.
    pub fn limits() -> impl Iterator<Item = Self> {
        let colours = Ramp::Limits.colours();
        Limit::ALL.iter().map(move |limit| Self {
            before: String::new(),
            colours: vec![colours[usize::from(limit.code())]; 10],
            after: format!(" {}", limit.name().replace('_', " ")),
        })
    }

    fn width(&self) -> usize {
        (self.before.chars().count() + self.after.chars().count()) * LETTER[0] + self.colours.len()
    }

    fn draw(&self, image: &mut Image, [left, top]: [usize; 2]) {
        let strip = write(image, &self.before, [left, top]);
        for (x, &colour) in (strip..).zip(&self.colours) {
            (top + 3..top + LETTER[1] - 3).for_each(|y| image.blend([x, y], colour, 1.0));
        }
        write(image, &self.after, [strip + self.colours.len(), top]);
    }
}

/// Centres `picture` in `width` pixels, with `items` under it on as many lines as they need.
pub fn with_legend(picture: &Image, width: usize, items: &[Item]) -> Image {
    let [mut x, mut y] = [MARGIN, picture.size()[1] + MARGIN];
    let mut places = Vec::new();
    for item in items {
        if x > MARGIN && x + item.width() + MARGIN > width {
            [x, y] = [MARGIN, y + LETTER[1] + MARGIN / 2];
        }
        places.push([x, y]);
        x += item.width() + 2 * LETTER[0];
    }
    let mut image = Image::filled([width, y + LETTER[1] + MARGIN], PAPER);
    image.paste(picture, [width.saturating_sub(picture.size()[0]) / 2, 0]);
    items.iter().zip(places).for_each(|(item, place)| item.draw(&mut image, place));
    image
}

/// Writes Latin-1 text and returns where it ends.
fn write(image: &mut Image, text: &str, [mut left, top]: [usize; 2]) -> usize {
    let glyph = |letter| get_raster(letter, FONT.0, FONT.1);
    for letter in text.chars().filter_map(|letter| glyph(letter).or_else(|| glyph('?'))) {
        for (y, row) in (top..).zip(letter.rows()) {
            (left..).zip(row).for_each(|(x, &ink)| image.blend([x, y], INK, f32::from(ink) / 255.0));
        }
        left += LETTER[0];
    }
    left
}
