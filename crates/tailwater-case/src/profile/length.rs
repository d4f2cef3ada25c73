//! The units of length that a survey names, and what they come to in a case.

use crate::Units;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Length {
    pub name: &'static str,
    pub system: Units,
    /// Its size in the system's own unit, as a fraction, so that 150 mm is exactly the number 0.15.
    size: [f64; 2],
}

/// A foot in metres, by definition. The US survey foot differs by two parts in a million.
const FOOT: [f64; 2] = [3048.0, 10_000.0];

/// Each unit with the words for it.
const UNITS: [(Length, &str); 8] = [
    (Length::new("metres", Units::Metres, [1.0, 1.0]), "m metre metres meter meters metros metri mètres"),
    (Length::new("feet", Units::Feet, [1.0, 1.0]), "ft feet foot usft ftus sft ift"),
    (Length::new("mm", Units::Metres, [1.0, 1000.0]), "mm millimetres millimeters millimetre millimeter"),
    (Length::new("cm", Units::Metres, [1.0, 100.0]), "cm centimetres centimeters centimetre centimeter"),
    (Length::new("km", Units::Metres, [1000.0, 1.0]), "km rkm kilometres kilometers kilometre kilometer"),
    (Length::new("inches", Units::Feet, [1.0, 12.0]), "in inch inches"),
    (Length::new("yards", Units::Feet, [3.0, 1.0]), "yd yds yard yards"),
    (Length::new("miles", Units::Feet, [5280.0, 1.0]), "mi mile miles"),
];

impl Length {
    const fn new(name: &'static str, system: Units, size: [f64; 2]) -> Self {
        Self { name, system, size }
    }

    /// The metre or the foot.
    pub fn of(system: Units) -> Self {
        UNITS[usize::from(system == Units::Feet)].0
    }

    /// The unit that a word in lower case stands for.
    pub fn named(word: &str) -> Option<Self> {
        UNITS.iter().find(|(_, words)| words.split(' ').any(|known| known == word)).map(|&(unit, _)| unit)
    }

    /// Whether it is the kilometre or the mile, which only distances along a river are given in.
    pub fn is_long(self) -> bool {
        self.size[0] >= 1000.0
    }

    /// So many of this unit, in the unit of length of `system`.
    pub fn convert(self, value: f64, system: Units) -> f64 {
        let across = match (self.system, system) {
            (Units::Feet, Units::Metres) => FOOT,
            (Units::Metres, Units::Feet) => [FOOT[1], FOOT[0]],
            _ => [1.0, 1.0],
        };
        value * (self.size[0] * across[0]) / (self.size[1] * across[1])
    }
}
