//! Splits text into rows and cells, finding the delimiter by trial.

use csv::{ReaderBuilder, StringRecord, Trim};

use super::number::Reading;

/// In order of preference. A space stands for any run of white space.
const DELIMITERS: [u8; 5] = [b'\t', b';', b'|', b' ', b','];
/// How many lines the trial looks at.
const TRIAL_LINES: usize = 200;
/// Cells further right than this are ignored.
pub(super) const COLUMNS: usize = 64;

pub(super) struct Row {
    /// Its line in the file, counting from 1.
    pub line: usize,
    cells: StringRecord,
    /// The columns that hold numbers.
    pub numeric: Vec<usize>,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or_default()
    }

    /// Whether a quoted cell runs on over a line that looks like data, and not like a wrapped heading.
    pub fn swallows_numbers(&self) -> bool {
        let has_two_numbers = |line: &str| {
            line.split(|c: char| !c.is_ascii_digit()).filter(|digits| !digits.is_empty()).count() >= 2
        };
        self.cells().any(|cell| cell.lines().skip(1).any(has_two_numbers))
    }

    /// Whether it only underlines the row above.
    pub fn is_rule(&self) -> bool {
        self.cells().all(|cell| cell.chars().all(|c| "-=_+:* ".contains(c)))
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.cells.iter()
    }
}

/// The delimiter that gives the most rows of numbers and then the fewest other cells among them.
pub(super) fn delimiter(text: &str) -> u8 {
    let start: String = text.split_inclusive('\n').filter(|line| !is_blank(line)).take(TRIAL_LINES).collect();
    let score = |&delimiter: &u8| {
        let rows = rows(&start, delimiter, TRIAL_LINES);
        let data = rows.iter().filter(|row| row.numeric.len() >= 2);
        let others = |row: &Row| row.cells().filter(|cell| !cell.is_empty()).count() - row.numeric.len();
        // Where no row is sound, the delimiter that finds any numbers gives the best message.
        let has_numbers = rows.iter().any(|row| !row.numeric.is_empty());
        (data.clone().count(), std::cmp::Reverse(data.map(others).sum::<usize>()), has_numbers)
    };
    DELIMITERS.into_iter().rev().max_by_key(score).unwrap_or(b',')
}

/// The first `most` rows that are neither blank nor comments.
pub(super) fn rows(text: &str, delimiter: u8, most: usize) -> Vec<Row> {
    let (mut numbers, mut kept) = (Vec::new(), String::new());
    for (index, line) in text.lines().enumerate().filter(|(_, line)| !is_blank(line)).take(most) {
        numbers.push(index + 1);
        match delimiter {
            b' ' => kept.push_str(&line.split_whitespace().collect::<Vec<_>>().join(" ")),
            _ => kept.push_str(line),
        }
        kept.push('\n');
    }
    let mut reader = ReaderBuilder::new();
    reader.delimiter(delimiter).has_headers(false).flexible(true).trim(Trim::All);
    // Text in memory, read with flexible rows, gives no errors.
    let records = reader.from_reader(kept.as_bytes()).into_records().flatten();
    let row = |record: StringRecord| {
        let line = numbers[record.position().map_or(0, |position| position.line() as usize - 1)];
        // The reader leaves quotes in place when a space comes before them.
        let cells: StringRecord = record.iter().take(COLUMNS).map(|cell| cell.trim_matches('"')).collect();
        let numeric = (0..cells.len()).filter(|&column| Reading::of(&cells[column]).is_some()).collect();
        Row { line, cells, numeric }
    };
    records.map(row).collect()
}

/// The last comments above line `before`, as rows without their marks.
pub(super) fn comments(text: &str, before: usize, delimiter: u8) -> Vec<Row> {
    let comments: Vec<_> = text.lines().take(before - 1).filter_map(comment).collect();
    rows(&comments[comments.len().saturating_sub(TRIAL_LINES)..].join("\n"), delimiter, TRIAL_LINES)
}

/// What a line says after its `#` or `//`, if it is a comment.
fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start();
    line.strip_prefix("//").or(line.strip_prefix('#').filter(|_| !starts_with_spreadsheet_error(line)))
}

fn is_blank(line: &str) -> bool {
    comment(line).is_some() || line.chars().all(|c| c.is_whitespace() || ",;|\"".contains(c))
}

/// A failed formula is a missing value, not a comment.
fn starts_with_spreadsheet_error(line: &str) -> bool {
    ["#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NUM!", "#NAME?"].iter().any(|error| line.starts_with(error))
}
