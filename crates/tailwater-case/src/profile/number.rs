//! Numbers as spreadsheets write them, with a decimal point or comma and perhaps grouped thousands.

use super::station::Station;

/// What one cell says by itself.
#[derive(Clone, Copy)]
pub(super) enum Reading {
    /// One value, with the marks that it shows to be the decimal mark and the mark between thousands.
    Sure { value: f64, decimal: Option<char>, grouping: Option<char> },
    /// Such as `1,234`, where `mark` may be either.
    Either { mark: char, as_decimal: f64, as_grouped: f64 },
}

impl Reading {
    pub fn of(cell: &str) -> Option<Self> {
        if let Some(Station { value, decimal, .. }) = Station::of(cell) {
            return Some(Self::Sure { value, decimal, grouping: None });
        }
        let cell = cell.replace('−', "-");
        let last = cell.rfind(['.', ',']).map(|at| char::from(cell.as_bytes()[at]));
        let decimal = last.and_then(|mark| read(&cell, Some(mark)));
        match (last, decimal, read(&cell, None)) {
            (Some(mark), Some((as_decimal, _)), Some((as_grouped, _))) => {
                Some(Self::Either { mark, as_decimal, as_grouped })
            }
            (_, Some((value, grouping)), _) => Some(Self::Sure { value, decimal: last, grouping }),
            (_, None, whole) => whole.map(|(value, grouping)| Self::Sure { value, decimal: None, grouping }),
        }
    }
}

/// The value of a cell with this decimal mark, and the mark that groups its thousands.
fn read(cell: &str, decimal: Option<char>) -> Option<(f64, Option<char>)> {
    let (whole, fraction) = match decimal {
        Some(mark) => cell.split_once(mark).filter(|(_, fraction)| mark == '.' || !fraction.is_empty())?,
        None => (cell, ""),
    };
    let grouping = whole.chars().find(|c| ".,' ’".contains(*c));
    let mut digits = whole.to_string();
    if let Some(mark) = grouping {
        let mut groups = whole.trim_start_matches(['+', '-']).split(mark);
        let leading = groups.next()?;
        let grouped = (1..=3).contains(&leading.len())
            && !leading.starts_with('0')
            && groups.all(|group| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit()));
        if !grouped {
            return None;
        }
        digits.retain(|c| c != mark);
    }
    let plain = if decimal.is_some() { format!("{digits}.{fraction}") } else { digits };
    Some((plain.parse().ok()?, grouping))
}

/// How a file uses its marks, as far as its sure cells show.
pub(super) struct Convention {
    decimal: Vec<char>,
    grouping: Vec<char>,
    /// Spreadsheets turn to semicolons where the comma is the decimal mark.
    semicolons: bool,
}

impl Convention {
    pub fn new(readings: impl Iterator<Item = Reading>, semicolons: bool) -> Self {
        let mut convention = Self { decimal: Vec::new(), grouping: Vec::new(), semicolons };
        for reading in readings {
            if let Reading::Sure { decimal, grouping, .. } = reading {
                for (seen, mark) in [(&mut convention.decimal, decimal), (&mut convention.grouping, grouping)]
                {
                    seen.extend(mark.filter(|mark| !seen.contains(mark)));
                }
            }
        }
        convention
    }

    /// The value of a cell, or both values if the file leaves it in doubt.
    pub fn value(&self, reading: Reading) -> Result<f64, [f64; 2]> {
        match reading {
            Reading::Sure { value, .. } => Ok(value),
            Reading::Either { mark, as_decimal, as_grouped } => {
                let customary = self.decimal.is_empty() && (mark == '.' || self.semicolons);
                match (self.decimal.contains(&mark), self.grouping.contains(&mark)) {
                    (false, true) => Ok(as_grouped),
                    (_, false) if customary || self.decimal == [mark] => Ok(as_decimal),
                    _ => Err([as_decimal, as_grouped]),
                }
            }
        }
    }
}
