//! The caption and the colour bar under a picture.

use tailwater_stability::Limit;

use super::Image;
use super::colour::{INK, PAPER, Ramp, Rgb};
use super::lettering::{LETTER, text_width, write, write_centred};
use crate::numbers::{round_values, short_number};

const MARGIN: usize = 8;
/// Room on each side of a colour bar for half of a label.
const BAR_MARGIN: usize = 3 * LETTER[0];

/// Something that stays on one line: text, a strip of colours and more text.
#[derive(Default)]
pub struct Item {
    before: String,
    colours: Vec<Rgb>,
    after: String,
    /// Labels under the strip, each with its share of the way along.
    ticks: Vec<(f64, String)>,
}

/// Round values within the range of a colour scale, each with its share of the way along.
///
/// On a square-root scale `range` holds signed roots, and the ticks are round values of what they are the roots of.
pub fn colour_ticks(range: [f32; 2], is_root: bool, most: usize) -> Vec<(f64, f64)> {
    let [low, high] = range.map(f64::from);
    let share = |level: f64| (level - low) / (high - low);
    if !is_root {
        return round_values(low, high, most).into_iter().map(|value| (share(value), value)).collect();
    }
    let outer = round_values(0.0, low.abs().min(high.abs()).powi(2), 4).last().copied().unwrap_or(0.0);
    let values =
        [-outer, -outer / 5.0, 0.0, outer / 5.0, outer].into_iter().step_by(if most > 4 { 1 } else { 2 });
    values.map(|value| (share(value.abs().sqrt().copysign(value)), value)).collect()
}

impl Item {
    pub fn text(text: impl Into<String>) -> Self {
        Self { before: text.into(), ..Self::default() }
    }

    /// A colour bar with round ticks, for a picture of `width` pixels.
    pub fn bar(ramp: Ramp, range: [f32; 2], is_root: bool, width: usize) -> Self {
        let (length, colours) = ((width - 2 * MARGIN - 2 * BAR_MARGIN).min(360), ramp.colours());
        let ticks = colour_ticks(range, is_root, length / (8 * LETTER[0]));
        let margin = " ".repeat(BAR_MARGIN / LETTER[0]);
        Self {
            before: margin.clone(),
            colours: (0..length).map(|x| colours[x * colours.len() / length]).collect(),
            after: margin,
            ticks: ticks.into_iter().map(|(share, value)| (share, short_number(value, 7))).collect(),
        }
    }

    pub fn swatch(colour: Rgb, text: &str) -> Self {
        Self { colours: vec![colour; 10], after: format!(" {text}"), ..Self::default() }
    }

    /// A swatch for each of `limits`.
    pub fn limits(limits: &[Limit]) -> impl Iterator<Item = Self> {
        let colours = Ramp::Limits.colours();
        limits.iter().map(move |limit| {
            Self::swatch(colours[usize::from(limit.code())], &limit.name().replace('_', " "))
        })
    }

    fn size(&self) -> [usize; 2] {
        let lines = if self.ticks.is_empty() { 1 } else { 2 };
        [text_width(&self.before) + self.colours.len() + text_width(&self.after), lines * LETTER[1]]
    }

    fn draw(&self, image: &mut Image, [left, top]: [usize; 2]) {
        let (strip, bottom) = (write(image, &self.before, [left, top], INK), top + LETTER[1]);
        for (x, &colour) in (strip..).zip(&self.colours) {
            image.fill([x..x + 1, top + 3..bottom - 3], colour, 1.0);
        }
        for (share, label) in &self.ticks {
            let x = strip + (share * (self.colours.len() - 1) as f64).round() as usize;
            image.fill([x..x + 1, bottom - 3..bottom + 1], INK, 0.6);
            write_centred(image, label, [x, bottom + 1], INK);
        }
        write(image, &self.after, [strip + self.colours.len(), top], INK);
    }
}

/// Centres `picture` in `width` pixels, with `items` under it on as many lines as they need.
pub fn with_legend(picture: &Image, width: usize, items: &[Item]) -> Image {
    let [mut x, mut y] = [MARGIN, picture.size()[1] + MARGIN];
    let (mut places, mut bottom) = (Vec::new(), y);
    for item in items {
        if x > MARGIN && x + item.size()[0] + MARGIN > width {
            [x, y] = [MARGIN, bottom + MARGIN / 2];
        }
        places.push([x, y]);
        x += item.size()[0] + 2 * LETTER[0];
        bottom = bottom.max(y + item.size()[1]);
    }
    let mut image = Image::filled([width, bottom + MARGIN], PAPER);
    image.paste(picture, [width.saturating_sub(picture.size()[0]) / 2, 0]);
    items.iter().zip(places).for_each(|(item, place)| item.draw(&mut image, place));
    image
}
