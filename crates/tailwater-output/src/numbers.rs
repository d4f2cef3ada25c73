//! Numbers for people to read: round ones for a scale, and short ones for a label.

/// About `most` or fewer multiples of 1, 2 or 5 times a power of ten.
pub(crate) fn round_values(low: f64, high: f64, most: usize) -> Vec<f64> {
    let least = (high - low) / most.max(1) as f64;
    let decade = libm::pow(10.0, libm::log10(least).floor());
    let step = decade * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * decade >= least).unwrap_or(10.0);
    // 3 × 0.1 exceeds 0.3 by a rounding, which must not cost the end its tick.
    let values = (0..=most).map(|k| ((low / step - 1e-9).ceil() + k as f64) * step);
    values.take_while(|&value| value <= high + 1e-9 * step).collect()
}

/// `value` to at most `digits` significant digits, with an exponent only if it is very large or small.
pub fn short_number(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    match rounded.abs() {
        0.0 => "0".into(),
        1e-3..1e6 => format!("{rounded}"),
        _ => format!("{rounded:e}"),
    }
}
