//! A zone of fine cells that would resolve a narrow place, as text to paste into a case.

use tailwater_solver::{Grid, Zone};

/// The cells to have across a narrow place.
const ACROSS: f64 = 10.0;

/// A zone over `ranges` for something `width` across, in round numbers and within the domain.
pub fn resolving(width: f64, ranges: [Option<[f64; 2]>; 2], grid: &Grid) -> Zone {
    let decade = libm::log10(width / ACROSS).floor() as i32;
    // Through text, since 3 × 0.1 is not 0.3.
    let times_ten_to = |count: f64, power: i32| format!("{count}e{power}").parse().unwrap_or(f64::NAN) + 0.0;
    let down = |value: f64, power| times_ten_to((value / times_ten_to(1.0, power) + 1e-4).floor(), power);
    let [x, y] = [0, 1].map(|axis| {
        let [low, high] = grid.bounds(axis);
        ranges[axis]
            .map(|[from, to]| [down(from, decade), 0.0 - down(-to, decade)].map(|end| end.clamp(low, high)))
    });
    Zone::new(x, y, down(width / ACROSS, decade - 1))
}

/// The field `refine` of a domain with these zones.
pub fn field<'a>(zones: impl Iterator<Item = &'a Zone>) -> String {
    let written = |zone: &Zone| {
        let range = |name, range: Option<[f64; 2]>| {
            range.map_or(String::new(), |[from, to]| format!("{name}: ({from}, {to}), "))
        };
        format!("({}{}size: {})", range("x", zone.x), range("y", zone.y), zone.size)
    };
    format!("refine: [{}]", zones.map(written).collect::<Vec<_>>().join(", "))
}
