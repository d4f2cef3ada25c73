//! Stations: `12+34.5` is 12 hundreds and 34.5, and `K1+234` is a kilometre and 234.

/// What may stand before a station, the longest first.
const PREFIXES: [&str; 7] = ["sta", "stn", "ch", "km", "pk", "dk", "k"];

pub(super) struct Station {
    pub value: f64,
    /// The digits between the `+` and the decimal mark: 2 or 3.
    pub digits: usize,
    pub decimal: Option<char>,
}

impl Station {
    pub fn of(cell: &str) -> Option<Self> {
        let (front, back) = cell.rsplit_once('+')?;
        let front = front.to_lowercase().replace('−', "-");
        let front = PREFIXES.iter().find_map(|prefix| front.strip_prefix(prefix)).unwrap_or(&front);
        let front = front.trim_start_matches(['.', ' ']).trim_end();
        let (whole, fraction) = back.trim_start().split_once(['.', ',']).unwrap_or((back.trim_start(), "0"));
        let parts = [front.strip_prefix('-').unwrap_or(front), whole, fraction];
        let is_digits = |part: &&str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
        if !parts.iter().all(is_digits) || !(2..=3).contains(&whole.len()) {
            return None;
        }
        let value = format!("{front}{whole}.{fraction}").parse().ok()?;
        Some(Self { value, digits: whole.len(), decimal: back.chars().find(|&c| c == '.' || c == ',') })
    }
}
