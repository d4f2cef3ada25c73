//! Reads a surveyed line from a CSV file as people save it. What cannot be read for sure is refused.

mod number;
mod table;

use std::{collections::BTreeMap, path::Path};

use self::{
    number::{Convention, Reading},
    table::Row,
};
use crate::{error::shortened, limits, text};

/// Words that mark a heading as that of x, and of y.
const HEADINGS: [&[&str]; 2] =
    [&["x", "station", "chainage", "distance"], &["y", "z", "elevation", "elev", "level", "height", "bed"]];
/// Rows allowed for titles and notes, beyond those for points.
const SPARE_ROWS: usize = 1000;

/// The line to blame, if there is one, and the cause.
type Refusal = (Option<usize>, String);

/// The points of a file from left to right, or a message that names the file, the line and the cause.
pub(crate) fn read(path: &Path) -> Result<Vec<[f64; 2]>, String> {
    let text = text::read(path).map_err(|error| error.to_string())?;
    parse(&text).map_err(|(line, reason)| match line {
        Some(line) => format!("{}, line {line}: {reason}", path.display()),
        None => format!("{}: {reason}", path.display()),
    })
}

/// Orders a line by rising x, or gives the index of the point that prevents it and the cause.
pub(crate) fn left_to_right(mut points: Vec<[f64; 2]>) -> Result<Vec<[f64; 2]>, Refusal> {
    let Some(first_move) = points.windows(2).find(|pair| pair[0][0] != pair[1][0]) else {
        return Err((None, "a profile needs at least two points with different x".into()));
    };
    let falls = first_move[1][0] < first_move[0][0];
    let turns = |pair: &[[f64; 2]]| if falls { pair[1][0] > pair[0][0] } else { pair[1][0] < pair[0][0] };
    if let Some(index) = points.windows(2).position(turns) {
        let (before, after) = (points[index][0], points[index + 1][0]);
        let reason = format!(
            "x turns back from {before:?} to {after:?}; sort the points by x, or draw an overhang as a `Polygon`"
        );
        return Err((Some(index + 1), reason));
    }
    if falls {
        points.reverse();
    }
    Ok(points)
}

fn parse(text: &str) -> Result<Vec<[f64; 2]>, Refusal> {
    let delimiter = table::delimiter(text);
    let most = limits::POINTS + SPARE_ROWS;
    let rows = table::rows(text, delimiter, most);
    if rows.len() == most {
        return Err((None, format!("a profile may have at most {} points; thin it out", limits::POINTS)));
    }
    if let Some(row) = rows.iter().find(|row| row.swallows_numbers()) {
        return Err((Some(row.line), "a quote is not closed on its line; close it or take it out".into()));
    }
    let numeric = usual_numeric_columns(&rows).ok_or((
        None,
        "no row holds two numbers; write x and y, without units, one point to a line".into(),
    ))?;
    let (header, data) = split(&rows, numeric);
    let columns = choose_columns(header, &data[0], numeric)?;
    let repeats_header = |row: &Row| header.is_some_and(|header| header.cells().eq(row.cells()));
    let data: Vec<_> = data.iter().filter(|row| !repeats_header(row)).collect();

    let readings = data.iter().flat_map(|row| columns.map(|column| Reading::of(row.cell(column)))).flatten();
    let convention = Convention::new(readings, delimiter == b';');
    let point = |row: &&Row| {
        let unnamed = |column: &&usize| {
            !numeric.contains(column) && header.is_none_or(|header| header.cell(**column).is_empty())
        };
        if let Some(&extra) = row.numeric.iter().find(unnamed) {
            let cell = shortened(row.cell(extra));
            return Err(format!(
                "`{cell}` is one number too many; with decimal commas, put semicolons between the columns"
            ));
        }
        Ok([value(row.cell(columns[0]), "x", &convention)?, value(row.cell(columns[1]), "y", &convention)?])
    };
    let points = data.iter().map(|row| point(row).map_err(|reason| (Some(row.line), reason)));
    left_to_right(points.collect::<Result<_, _>>()?)
        .map_err(|(index, reason)| (index.map(|i| data[i].line), reason))
}

/// The commonest set of two or more columns that hold numbers.
fn usual_numeric_columns(rows: &[Row]) -> Option<&[usize]> {
    let mut counts = BTreeMap::new();
    for row in rows.iter().filter(|row| row.numeric.len() >= 2) {
        *counts.entry(&row.numeric[..]).or_insert(0) += 1;
    }
    counts.into_iter().rev().max_by_key(|&(_, count)| count).map(|(columns, _)| columns)
}

/// The header and the data, without the titles above and the notes below.
///
/// A damaged first or last point must not pass for a title or a note, so it counts as data.
fn split<'a>(rows: &'a [Row], numeric: &[usize]) -> (Option<&'a Row>, &'a [Row]) {
    let is_whole = |row: &Row| numeric.iter().all(|column| row.numeric.contains(column));
    let begin_as_numbers = |row: &Row| {
        let digits = numeric.iter().map(|&column| row.cell(column).trim_start_matches(['-', '−', '+', '.']));
        digits.filter(|cell| cell.starts_with(|c: char| c.is_ascii_digit())).count()
    };
    // A title may begin with a year.
    let is_damaged =
        |row: &&Row| numeric.iter().any(|column| row.numeric.contains(column)) || begin_as_numbers(row) >= 2;
    let first = rows.iter().position(is_whole).unwrap_or_default();
    let start = first - rows[..first].iter().rev().take_while(is_damaged).count();
    let end = rows
        .iter()
        .rposition(|row| is_damaged(&row) || begin_as_numbers(row) > 0)
        .map_or(rows.len(), |last| last + 1);
    // A row of units may stand between the headings and the data.
    let above = || rows[..start].iter().rev();
    let header =
        above().take(2).find(|row| numeric.iter().any(|&column| heading_axis(row.cell(column)).is_some()));
    (header.or(above().next()), &rows[start..end])
}

/// The axis that a heading such as `Bed level (m)` names.
fn heading_axis(heading: &str) -> Option<usize> {
    let heading = heading.to_lowercase();
    let mut words = heading.split(|c: char| !c.is_alphabetic());
    words.find_map(|word| HEADINGS.iter().position(|names| names.contains(&word)))
}

/// The columns of x and y: those that the header names or, of two columns, the first and the second.
fn choose_columns(header: Option<&Row>, first: &Row, numeric: &[usize]) -> Result<[usize; 2], Refusal> {
    let heading = |column: usize| header.map_or("", |header| header.cell(column));
    let named = |axis| -> Vec<_> {
        numeric.iter().copied().filter(|&column| heading_axis(heading(column)) == Some(axis)).collect()
    };
    // Decimal commas between commas make more columns than there are headings.
    let all_headed = numeric.last().is_some_and(|&last| !heading(last).is_empty());
    match (&named(0)[..], &named(1)[..], numeric) {
        (&[x], &[y], _) if all_headed => Ok([x, y]),
        (&[x], [], &[other, second]) if x == second => {
            // If y has a column that lacks its numbers, the other column only counts the rows.
            let headed_y =
                header.and_then(|header| header.cells().position(|cell| heading_axis(cell) == Some(1)));
            Ok([x, headed_y.unwrap_or(other)])
        }
        (_, _, &[x, y]) => Ok([x, y]),
        _ => {
            let cells: Vec<_> = numeric.iter().map(|&column| first.cell(column)).collect();
            let reason = format!(
                "it is unclear which of `{}` are x and y; keep two columns, or head exactly two `x` and `y`. \
                 With decimal commas, put semicolons between the columns",
                shortened(&cells.join("`, `"))
            );
            Err((Some(first.line), reason))
        }
    }
}

fn value(cell: &str, axis: &str, convention: &Convention) -> Result<f64, String> {
    let shown = || shortened(cell);
    match Reading::of(cell).map(|reading| convention.value(reading)) {
        Some(Ok(value)) if value.abs() <= limits::LARGEST => Ok(value),
        Some(Err([small, large])) => Err(format!(
            "`{}` may mean {small} or {large}; save with decimal points and no thousands separators",
            shown()
        )),
        None if cell.is_empty() => Err(format!("{axis} is missing; fill it in or delete the row")),
        _ => Err(format!(
            "{axis} is `{}`, which is not a usable number; correct it or delete the row",
            shown()
        )),
    }
}
