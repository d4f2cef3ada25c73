//! Reads a table's file, such as a hydrograph. It is laid out like a survey, but its columns may hold anything.

use std::path::Path;

use super::{
    ProfileSource, columns,
    heading::{self, Heading},
    layout::Layout,
    length::Length,
    request::{Refusal, Request},
    source::ranges,
    table, values,
};
use crate::{Units, error::shortened};

const TIME_WORDS: &str = "t time times elapsed zeit temps tiempo tempo tijd";
/// Each unit of time, with its seconds and the words for it.
const TIME_UNITS: [(&str, f64, &str); 5] = [
    ("seconds", 1.0, "s sec secs second seconds"),
    ("milliseconds", 1e-3, "ms milliseconds"),
    ("minutes", 60.0, "min mins minute minutes"),
    ("hours", 3600.0, "h hr hrs hour hours"),
    ("days", 86_400.0, "d day days"),
];
/// Units of discharge that are written as one word, with the system in which they need no conversion.
const DISCHARGES: [(&str, Option<Units>); 6] = [
    ("cfs", Some(Units::Feet)),
    ("cms", Some(Units::Metres)),
    ("cumecs", Some(Units::Metres)),
    ("l", None),
    ("lps", None),
    ("gpm", None),
];

/// The points of a file in order of rising argument, or a message that names the file, the line and the cause.
pub(crate) fn read_series(
    folder: &Path,
    request: &Request,
) -> Result<(Vec<[f64; 2]>, ProfileSource), String> {
    super::read_with(folder, request, parse)
}

/// Orders a table by rising argument, or gives the index of the point that prevents it and the cause.
pub(crate) fn in_order(points: Vec<[f64; 2]>) -> Result<Vec<[f64; 2]>, Refusal> {
    super::left_to_right(points).map_err(|(index, _)| match index {
        Some(_) => (index, "the argument turns back here; sort the points by it".into()),
        None => (index, "a table needs at least two points with different arguments".into()),
    })
}

fn parse(text: &str, request: &Request) -> Result<(Vec<[f64; 2]>, ProfileSource), Refusal> {
    let delimiter = table::delimiter(text);
    let rows = super::sound_rows(text, delimiter)?;
    let layout =
        Layout::new(text, &rows, delimiter, is_time).ok_or_else(|| (None, super::without_points(&rows)))?;
    let columns = choose(&layout, request).map_err(|reason| (Some(layout.data[0].line), reason))?;
    let points = values::points(&layout, columns, delimiter)?;
    let mut points =
        in_order(points).map_err(|(index, reason)| (index.map(|i| layout.data[i].line), reason))?;

    let (mut labels, mut doubt) =
        (columns.map(|column| columns::label(&layout.headings[column], column)), None);
    for (axis, label) in labels.iter_mut().enumerate() {
        let heading = &layout.headings[columns[axis]];
        let (unit, ours) = (unit_in(heading), Length::of(request.units));
        let length = Length::named(&unit).filter(|length| length.system == request.units);
        if let Some((name, seconds)) = time_unit(heading).filter(|unit| axis == 0 && unit.1 != 1.0) {
            points.iter_mut().for_each(|point| point[axis] *= seconds);
            *label += &format!(", converted from {name}");
        } else if let Some(length) = length.filter(|&length| length != ours) {
            points.iter_mut().for_each(|point| point[axis] = length.convert(point[axis], request.units));
            *label += &format!(", converted from {}", length.name);
        } else if is_foreign(&unit, request.units) {
            doubt = Some(format!(
                "{label} of {} is taken as it stands, but the case is in {} and seconds; convert it in the \
                 expression that calls the table, and take the unit out of the heading",
                shortened(request.file),
                ours.name
            ));
        }
    }
    let source = ProfileSource {
        field: request.field.into(),
        file: request.file.into(),
        columns: columns.map(|column| column + 1),
        points: points.len(),
        ranges: ranges(&points),
        units: None,
        labels,
        doubt,
    };
    Ok((points, source))
}

/// The columns that the case names. Else the argument is the time, or the first of two, and the value is the other.
fn choose(layout: &Layout, request: &Request) -> Result<[usize; 2], String> {
    let [x, y] = columns::named(layout, request)?;
    let numeric = layout.numeric;
    let only = |columns: Vec<&usize>| if let [&column] = columns[..] { Some(column) } else { None };
    let other = |taken: usize| only(numeric.iter().filter(|&&column| column != taken).collect());
    let time = only(
        numeric.iter().filter(|&&column| Some(column) != y && is_time(&layout.headings[column])).collect(),
    );
    let x = x.or(time).or_else(|| y.map_or(Some(numeric[0]), other));
    match (x, y.or_else(|| other(x?))) {
        (Some(x), Some(y)) if x != y => Ok([x, y]),
        (Some(x), Some(_)) => Err(format!("x and y are both column {}; name two different columns", x + 1)),
        _ => Err(format!(
            "it is unclear which of its {} columns of numbers are meant; name them by heading or number, as in \
             `(file: {:?}, x: {}, y: {})`. With decimal commas, put semicolons between the columns",
            numeric.len(),
            request.file,
            numeric[0] + 1,
            numeric[1] + 1
        )),
    }
}

fn is_among(words: &str, word: &str) -> bool {
    words.split(' ').any(|known| known == word)
}

fn is_time(heading: &Heading) -> bool {
    let words = heading::words(&heading.text);
    words.iter().any(|word| is_among(TIME_WORDS, word)) || (words.len() == 1 && time_unit(heading).is_some())
}

/// The name and the seconds of the unit of time that a heading gives.
///
/// A letter such as `h` may be a symbol, as in `Head (H)`. It is a unit beside a word of time, or in brackets alone.
fn time_unit(heading: &Heading) -> Option<(&'static str, f64)> {
    let unit = unit_in(heading);
    let unit =
        unit.split_once('/').filter(|parts| is_among(TIME_WORDS, parts.0)).map_or(&unit[..], |parts| parts.1);
    let words = heading::words(&heading.text);
    let is_of_time = |word: &String| {
        is_among(TIME_WORDS, word)
            || word == "duration"
            || word.len() > 1 && TIME_UNITS.iter().any(|known| is_among(known.2, word))
    };
    let is_marked = words.iter().any(is_of_time) || words.len() == 1 && heading.text.contains(['(', '[']);
    let found = TIME_UNITS.iter().find(|known| is_among(known.2, unit) && (is_marked || unit.len() > 1));
    found.map(|&(name, seconds, _)| (name, seconds))
}

/// What a heading holds between brackets, or else its last word, in lower case.
fn unit_in(heading: &Heading) -> String {
    let unit = match heading.text.rsplit_once(['(', '[']) {
        Some((_, rest)) => rest.split([')', ']']).next().unwrap_or_default(),
        None => heading.text.rsplit([' ', '_']).next().unwrap_or_default(),
    };
    // `Q in` is an inflow.
    if unit == "in" && !heading.text.contains(['(', '[']) {
        String::new()
    } else {
        unit.trim().to_lowercase()
    }
}

/// Whether a unit has a part that is known, and is not the case's own length or the second.
fn is_foreign(unit: &str, units: Units) -> bool {
    let is_rate = unit.contains('/');
    unit.split(|c: char| !c.is_alphabetic()).any(|part| {
        Length::named(part).is_some_and(|length| length != Length::of(units))
            || DISCHARGES
                .iter()
                .any(|&(name, system)| name == part && system != Some(units) && (is_rate || part.len() > 1))
            || is_rate && TIME_UNITS[1..].iter().any(|known| is_among(known.2, part))
    })
}
