//! The colours of every picture and plot.

use super::raster::TOP_CODE;

pub type Rgb = [u8; 3];

pub const PAPER: Rgb = [0xff, 0xff, 0xff];
pub const VOID: Rgb = [0xf1, 0xf4, 0xf7];
pub const SOLID: Rgb = [0x6b, 0x6f, 0x76];
pub const INK: Rgb = [0x1b, 0x24, 0x30];
pub const PROBE: Rgb = [0xb0, 0x17, 0x7a];
const NO_LIMIT: Rgb = [0xc9, 0xd1, 0xd9];

/// The colour of the series or the limit at `index`.
pub fn category(index: usize) -> Rgb {
    colorous::TABLEAU10[index % colorous::TABLEAU10.len()].into_array()
}

/// A colour for each code of a layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ramp {
    /// Deep blue through green to pale yellow.
    Water,
    /// Pale yellow through orange to dark red.
    Weight,
    /// Red below the middle, blue above it.
    Diverging,
    /// One colour for each code of a limit.
    Limits,
}

impl Ramp {
    /// `range`, or one with some width if a field is the same everywhere.
    pub fn widened(self, [low, high]: [f32; 2]) -> [f32; 2] {
        let width = if low == 0.0 { 1.0 } else { low.abs() };
        match self {
            _ if high > low => [low, high],
            Self::Diverging => [low - width, low + width],
            _ => [low, low + width],
        }
    }

    pub fn colours(self) -> Vec<Rgb> {
        let colour = |code: u8| {
            let share = f64::from(code) / f64::from(TOP_CODE);
            match self {
                Self::Water => colorous::YELLOW_GREEN_BLUE.eval_continuous(0.86 - 0.78 * share).into_array(),
                Self::Weight => colorous::YELLOW_ORANGE_RED.eval_continuous(0.05 + 0.95 * share).into_array(),
                Self::Diverging => colorous::RED_BLUE.eval_continuous(0.04 + 0.92 * share).into_array(),
                Self::Limits => usize::from(code).checked_sub(1).map_or(NO_LIMIT, category),
            }
        };
        (0..=TOP_CODE).map(colour).collect()
    }
}

/// `below` with `share` of `above` laid over it.
pub fn mix(below: Rgb, above: Rgb, share: f32) -> Rgb {
    [0, 1, 2].map(|k| (f32::from(below[k]) + share * (f32::from(above[k]) - f32::from(below[k])) + 0.5) as u8)
}
