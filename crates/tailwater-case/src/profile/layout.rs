//! Tells the rows of points from the titles, headings and notes around them.

use std::collections::BTreeMap;

use super::{
    heading::{Heading, Meaning},
    table::{self, Row},
};

/// The most rows that headings and their units take.
const HEADING_ROWS: usize = 3;

pub(super) struct Layout<'a> {
    /// The commonest set of two or more columns that hold numbers.
    pub numeric: &'a [usize],
    /// One for each column that can be read. It is blank where the file has none.
    pub headings: Vec<Heading>,
    /// Never empty.
    pub data: Vec<&'a Row>,
}

impl<'a> Layout<'a> {
    /// `None` if no row holds two numbers. The row of headings is known by one that `is_x`.
    pub fn new(text: &str, rows: &'a [Row], delimiter: u8, is_x: fn(&Heading) -> bool) -> Option<Self> {
        let names_x = |headings: &[Heading]| headings.iter().any(is_x);
        let mut counts = BTreeMap::new();
        for row in rows.iter().filter(|row| row.numeric.len() >= 2) {
            *counts.entry(&row.numeric[..]).or_insert(0) += 1;
        }
        let (numeric, _) = counts.into_iter().rev().max_by_key(|&(_, count)| count)?;
        let (above, data) = split(rows, numeric);
        let find = |rows: &[Row]| headings(rows, data, numeric, delimiter, names_x);
        // Programs such as NumPy write their headings as a comment.
        let commented =
            || find(&table::comments(text, data[0].line, delimiter)).filter(|found| names_x(found));
        let mut headings =
            find(above).filter(|found| names_x(found)).or_else(commented).or_else(|| find(above));
        headings.get_or_insert_default().resize(table::COLUMNS, Heading::new(""));

        // A long table may repeat its headings on every page.
        let last_above = &above[above.len().saturating_sub(HEADING_ROWS)..];
        let is_repeat = |row: &Row| last_above.iter().any(|heading| heading.cells().eq(row.cells()));
        Some(Self { numeric, headings: headings?, data: data.iter().filter(|row| !is_repeat(row)).collect() })
    }
}

/// The rows above the data, and the data without the notes below.
///
/// A damaged first or last point must not pass for a title or a note, so it counts as data.
fn split<'a>(rows: &'a [Row], numeric: &[usize]) -> (&'a [Row], &'a [Row]) {
    let is_whole = |row: &Row| numeric.iter().all(|column| row.numeric.contains(column));
    let begin_as_numbers = |row: &Row| {
        let digits = numeric.iter().map(|&column| row.cell(column).trim_start_matches(['-', '−', '+', '.']));
        digits.filter(|cell| cell.starts_with(|c: char| c.is_ascii_digit())).count()
    };
    // A title may begin with a year.
    let is_damaged =
        |row: &&Row| numeric.iter().any(|column| row.numeric.contains(column)) || begin_as_numbers(row) >= 2;
    // Surveys that are compared are headed with their years: `Chainage,2019,2024`.
    let is_headings = |row: &Row| {
        row.cells().any(|cell| Heading::new(cell).meaning == Meaning::Along) && {
            let is_year = |cell: &str| cell.len() == 4 && (cell.starts_with("19") || cell.starts_with("20"));
            row.numeric.iter().all(|&column| is_year(row.cell(column)))
        }
    };
    let first = rows.iter().position(is_whole).unwrap_or_default();
    let start =
        first - rows[..first].iter().rev().take_while(|row| is_damaged(row) && !is_headings(row)).count();
    let end = rows
        .iter()
        .rposition(|row| is_damaged(&row) || begin_as_numbers(row) > 0)
        .map_or(rows.len(), |last| last + 1);
    (&rows[..start], &rows[start..end])
}

/// The headings in the last rows of `above`: as many rows, joined, as it takes to name x, or else the last.
fn headings(
    above: &[Row],
    data: &[Row],
    numeric: &[usize],
    delimiter: u8,
    names_x: impl Fn(&[Heading]) -> bool,
) -> Option<Vec<Heading>> {
    let (mut joined, mut nearest): (Vec<Heading>, _) = (Vec::new(), None);
    for row in above.iter().rev().filter(|row| !row.is_rule()).take(HEADING_ROWS) {
        let fits = |count: usize| delimiter != b' ' || data.iter().any(|row| row.cells().count() == count);
        let mut cells: Vec<_> = row.cells().map(Heading::new).collect();
        if cells.len() < 2 || !fits(cells.len()) {
            // This is a title, unless its words make one heading for each column.
            cells = regrouped(row);
            if !names_x(&cells) || !numeric.iter().all(|&column| column < cells.len()) || !fits(cells.len()) {
                continue;
            }
        }
        let text =
            |headings: &[Heading], n: usize| headings.get(n).map_or(String::new(), |one| one.text.clone());
        let columns = 0..cells.len().max(joined.len());
        joined =
            columns.map(|n| Heading::new(&format!("{} {}", text(&cells, n), text(&joined, n)))).collect();
        let is_units = joined.iter().all(Heading::is_only_a_unit);
        if !is_units && names_x(&joined) {
            return Some(joined);
        } else if !is_units {
            nearest.get_or_insert_with(|| joined.clone());
        }
    }
    nearest.or((!joined.is_empty()).then_some(joined))
}

/// The words of a row as headings: `Chainage (m) Bed level (m)` is two.
fn regrouped(row: &Row) -> Vec<Heading> {
    let mut headings: Vec<Heading> = Vec::new();
    for word in row.cells().flat_map(str::split_whitespace).take(4 * table::COLUMNS) {
        match headings.last_mut() {
            Some(last) if last.goes_on_with(word) => *last = Heading::new(&format!("{} {word}", last.text)),
            _ => headings.push(Heading::new(word)),
        }
    }
    headings
}
