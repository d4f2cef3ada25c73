//! Text on an image, in a bitmap font that has the Latin-1 characters.

use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster, get_raster_width};

use super::Image;
use super::colour::Rgb;

const FONT: (FontWeight, RasterHeight) = (FontWeight::Regular, RasterHeight::Size16);
/// The width and the height of a letter.
pub const LETTER: [usize; 2] = [get_raster_width(FONT.0, FONT.1), FONT.1.val()];

pub fn text_width(text: &str) -> usize {
    text.chars().count() * LETTER[0]
}

/// Writes from a top left corner, and returns where the text ends.
pub fn write(image: &mut Image, text: &str, [mut left, top]: [usize; 2], colour: Rgb) -> usize {
    let glyph = |letter| get_raster(letter, FONT.0, FONT.1);
    for letter in text.chars().filter_map(|letter| glyph(letter).or_else(|| glyph('?'))) {
        for (y, row) in (top..).zip(letter.rows()) {
            (left..).zip(row).for_each(|(x, &ink)| image.blend([x, y], colour, f32::from(ink) / 255.0));
        }
        left += LETTER[0];
    }
    left
}

/// Writes text about the column `middle`, or as near to it as the image allows.
pub fn write_centred(image: &mut Image, text: &str, [middle, top]: [usize; 2], colour: Rgb) {
    let last_start = image.size()[0].saturating_sub(text_width(text));
    write(image, text, [middle.saturating_sub(text_width(text) / 2).min(last_start), top], colour);
}
