//! Recognises a number that is written with its unit, which a case has no place for.

use crate::error::{SyntaxError, shortened};

/// The units of a case in metres or in feet, and what they are made of.
const OWN: &str = "m metre metres meter meters ft foot feet s sec secs second seconds kg slug slugs n lbf pa deg \
                   degree degrees °";
/// Units that would have to be converted.
const OTHERS: &str = "mm cm dm km µm um in inch inches yd mi ms min mins h hr hours g lb l litres liters lps cfs \
                      cumec cumecs kpa mpa bar psi mn dyn cp cst rad hz mph knots % ' ′";

/// An error that marks the unit, if a number and a unit such as `0.4 m` stand at byte `at` of `whole`.
pub(crate) fn stray_unit(whole: &str, at: usize) -> Option<SyntaxError> {
    let text = &whole[at..];
    let digits =
        text.len() - text.trim_start_matches(|c: char| c.is_ascii_digit() || "+-.eE".contains(c)).len();
    let number = &text[..digits];
    number.parse::<f64>().ok()?;
    let rest = text[digits..].trim_start_matches([' ', '\t']);
    let is_in_unit = |c: char| c.is_alphanumeric() || "/^·°%'′".contains(c);
    let unit = &rest[..rest.len() - rest.trim_start_matches(is_in_unit).len()];
    let unit = unit.split("//").next()?;
    // A word before a colon or a bracket is the next field or a function, and a comma or `*` is missing.
    if rest[unit.len()..].trim_start().starts_with([':', '(']) {
        return None;
    }
    let lower = unit.to_lowercase();
    let parts: Vec<_> =
        lower.split(|c: char| c.is_numeric() || "/^·".contains(c)).filter(|part| !part.is_empty()).collect();
    let is_among = |units: &str, part: &&str| units.split_whitespace().any(|known| known == *part);
    if parts.is_empty() || !parts.iter().all(|part| is_among(OWN, part) || is_among(OTHERS, part)) {
        return None;
    }
    let (number, shown) = (shortened(number), shortened(unit));
    let advice = match parts.iter().all(|part| is_among(OWN, part)) {
        true => format!("write `{number}` alone; the field `units` says whether the case is in `Metres` or `Feet`"),
        false => "convert it to the case's `units`, `Metres` or `Feet`, with times in seconds and angles in degrees".into(),
    };
    let start = whole.len() - rest.len();
    Some(SyntaxError::new(
        start..start + unit.len(),
        format!("unexpected `{shown}`: a number takes no unit, so {advice}"),
    ))
}
