//! Reads a surveyed line from a CSV file as people save it. What cannot be read for sure is refused.

mod columns;
mod heading;
mod layout;
mod length;
mod number;
mod request;
mod series;
mod source;
mod station;
mod table;
mod values;

use std::path::Path;

pub use self::source::ProfileSource;
use self::{heading::Meaning, layout::Layout, length::Length, request::Refusal, table::Row};
pub(crate) use self::{
    request::{Request, Subject},
    series::{in_order, read_series},
    source::{range, ranges},
};
use crate::{error::shortened, limits, text};

/// Rows allowed for titles and notes, beyond those for points.
const SPARE_ROWS: usize = 1000;

/// The points of a file from left to right, or a message that names the file, the line and the cause.
pub(crate) fn read(folder: &Path, request: &Request) -> Result<(Vec<[f64; 2]>, ProfileSource), String> {
    read_with(folder, request, parse)
}

fn read_with<T>(
    folder: &Path,
    request: &Request,
    parse: fn(&str, &Request) -> Result<T, Refusal>,
) -> Result<T, String> {
    let path = folder.join(request.file);
    let text = text::read(&path).map_err(|error| error.to_string())?;
    parse(&text, request).map_err(|(line, reason)| match line {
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

fn parse(text: &str, request: &Request) -> Result<(Vec<[f64; 2]>, ProfileSource), Refusal> {
    let delimiter = table::delimiter(text);
    let rows = sound_rows(text, delimiter)?;
    let layout = Layout::new(text, &rows, delimiter, |heading| heading.meaning == Meaning::Along)
        .ok_or_else(|| (None, without_points(&rows)))?;
    let columns = columns::choose(&layout, request).map_err(|reason| (Some(layout.data[0].line), reason))?;
    let points = values::points(&layout, columns, delimiter)?;
    let mut points =
        left_to_right(points).map_err(|(index, reason)| (index.map(|i| layout.data[i].line), reason))?;

    let mut labels = columns.map(|column| columns::label(&layout.headings[column], column));
    for (axis, label) in labels.iter_mut().enumerate() {
        let unit =
            unit(&layout, columns[axis], request).map_err(|reason| (None, format!("{label}, {reason}")))?;
        if unit != Length::of(request.units) {
            points.iter_mut().for_each(|point| point[axis] = unit.convert(point[axis], request.units));
            *label += &format!(", converted from {}", unit.name);
        }
    }
    let is_stated = request.stated.is_some() || columns.iter().all(|&n| layout.headings[n].unit.is_some());
    let source = ProfileSource {
        field: request.field.into(),
        file: request.file.into(),
        columns: columns.map(|column| column + 1),
        points: points.len(),
        ranges: ranges(&points),
        units: Some(request.units),
        labels,
        doubt: if is_stated { None } else { other_units_mentioned(text, &layout, request) },
    };
    Ok((points, source))
}

fn sound_rows(text: &str, delimiter: u8) -> Result<Vec<Row>, Refusal> {
    let most = limits::POINTS + SPARE_ROWS;
    let rows = table::rows(text, delimiter, most);
    if rows.len() == most {
        return Err((
            None,
            format!("a profile or a table may have at most {} points; thin it out", limits::POINTS),
        ));
    }
    if let Some(row) = rows.iter().find(|row| row.swallows_numbers()) {
        return Err((Some(row.line), "a quote is not closed on its line; close it or take it out".into()));
    }
    Ok(rows)
}

fn without_points(rows: &[Row]) -> String {
    let mut cells = rows.iter().rev().flat_map(|row| row.cells().enumerate().map(move |cell| (row, cell)));
    let culprit = cells.find(|(row, (column, cell))| {
        !row.numeric.contains(column) && cell.contains(|c: char| c.is_ascii_digit())
    });
    let example = culprit.map_or(String::new(), |(row, (_, cell))| {
        format!(". In line {}, `{}` is not a number{}", row.line, shortened(cell), values::hint(cell))
    });
    format!("no row holds two numbers; write x and y, without units, one point to a line{example}")
}

/// The unit of a column.
///
/// Feet in a case in metres may as well show that the case lacks its `units`, so they are converted only
/// if the case says that the file is in feet.
fn unit(layout: &Layout, column: usize, request: &Request) -> Result<Length, String> {
    match layout.headings[column].unit {
        None => Ok(Length::of(request.stated.unwrap_or(request.units))),
        Some(unit) if unit.system != request.units && Some(unit.system) != request.stated => {
            let (ours, advice) = (Length::of(request.units).name, request.unit_advice(unit.system));
            Err(format!("is in {}, but the case is in {ours}. {advice}", unit.name))
        }
        // Under the heading `km`, 1+234 is still 1234 metres.
        Some(unit) if unit.is_long() && values::has_stations(layout, column) => Ok(Length::of(unit.system)),
        Some(unit) => Ok(unit),
    }
}

/// A warning, if a title, a heading, a note or the first point names a unit other than the case's.
fn other_units_mentioned(text: &str, layout: &Layout, request: &Request) -> Option<String> {
    let inner = layout.data[0].line + 1..=layout.data[layout.data.len() - 1].line;
    let lines = (1..).zip(text.lines()).filter(|(number, _)| !inner.contains(number));
    let ours = Length::of(request.units);
    let mention = |(number, line)| {
        let words = heading::words(line);
        // The foot of a weir and gravel of 20 mm say nothing of the survey's units.
        let is_telling = |n: usize| {
            ["feet", "ft", "usft", "metres", "meters"].contains(&words[n].as_str())
                || (n > 0 && ["in", "unit", "units"].contains(&words[n - 1].as_str()) && words[n] != "in")
        };
        let mut units = (0..words.len()).filter(|&n| is_telling(n)).filter_map(|n| Length::named(&words[n]));
        Some((number, units.find(|&unit| unit != ours)?))
    };
    let (line, unit) = lines.take(SPARE_ROWS).find_map(mention)?;
    let advice = match unit == Length::of(unit.system) {
        true => request.unit_advice(unit.system),
        false => format!("If they are in {0}, write ({0}) in their headings", unit.name),
    };
    Some(format!(
        "line {line} of {} mentions {}, but x and y were taken to be in {}. {advice}",
        shortened(request.file),
        unit.name,
        ours.name
    ))
}
