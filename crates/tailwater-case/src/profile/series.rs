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

const TIME_WORDS: &str = "t time times elapsed duration zeit temps tiempo tempo tijd";
const DATE_WORDS: &str = "date datetime timestamp";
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
        if let Some((name, seconds)) = time_unit(heading).filter(|_| axis == 0) {
            if seconds != 1.0 {
                points.iter_mut().for_each(|point| point[axis] *= seconds);
                *label += &format!(", converted from {name}");
            }
        } else if axis == 0 && is_time(heading) && heading::bracketed(&subject(heading)).next().is_some() {
            doubt = Some(format!(
                "{label} of {} is taken as seconds, since its unit is not known; head it with (s), (min), (h) \
                 or (d)",
                shortened(request.file)
            ));
        } else if let Some(length) = length.filter(|&length| length != ours) {
            points.iter_mut().for_each(|point| point[axis] = length.convert(point[axis], request.units));
            *label += &format!(", converted from {}", length.name);
        } else if doubt.is_none() && is_foreign(&unit, request.units) {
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
    if x.is_none() {
        check_times_are_numbers(layout)?;
    }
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

/// Refuses a file whose only times are dates or clock times, since another column would pass for the argument.
fn check_times_are_numbers(layout: &Layout) -> Result<(), String> {
    let is_date =
        |heading: &Heading| heading::words(&heading.text).iter().any(|word| is_among(DATE_WORDS, word));
    let headings = &layout.headings;
    let unread = (0..headings.len()).find(|column| {
        !layout.numeric.contains(column) && (is_time(&headings[*column]) || is_date(&headings[*column]))
    });
    match unread {
        Some(column) if !layout.numeric.iter().any(|&column| is_time(&headings[column])) => Err(format!(
            "{} holds `{}`, and dates and clock times are not read; give the time since the start as a number, \
             or name another column as `x`",
            columns::label(&headings[column], column),
            shortened(layout.data[0].cell(column))
        )),
        _ => Ok(()),
    }
}

fn is_among(words: &str, word: &str) -> bool {
    words.split(' ').any(|known| known == word)
}

/// A heading without the `(t)` of `Q(t)`, which is neither a time nor a unit.
fn subject(heading: &Heading) -> String {
    let (first, rest) = heading.text.split_at(heading.text.ceil_char_boundary(1));
    first.to_owned() + &rest.replace("(t)", "").replace("(T)", "").replace("[t]", "")
}

/// Whether a heading has a word of time, or nothing but units of time, as `Hours` and `[h]` have.
fn is_time(heading: &Heading) -> bool {
    let words = heading::words(&subject(heading));
    // A letter alone is a symbol, such as `h` for a head.
    let is_spelt = words.first().is_some_and(|first| first.len() > 1 || heading.text.starts_with(['(', '[']));
    words.iter().any(|word| is_among(TIME_WORDS, word))
        || is_spelt && words.iter().all(|word| time_named(word).is_some())
}

/// The name and the seconds of the unit of time that a word in lower case stands for.
fn time_named(word: &str) -> Option<(&'static str, f64)> {
    let word =
        word.split_once('/').filter(|parts| is_among(TIME_WORDS, parts.0)).map_or(word, |parts| parts.1);
    let found = TIME_UNITS.iter().find(|known| is_among(known.2, word.trim_end_matches('.')));
    found.map(|&(name, seconds, _)| (name, seconds))
}

/// The name and the seconds of the unit of time that a heading gives.
fn time_unit(heading: &Heading) -> Option<(&'static str, f64)> {
    let unit = time_named(&unit_in(heading));
    if !is_time(heading) {
        // A letter may be a symbol, as in `Head (H)`, so the unit must be spelt out somewhere.
        return unit.filter(|_| {
            heading::words(&heading.text).iter().any(|word| word.len() > 1 && time_named(word) == unit)
        });
    }
    let among_words = |part: &str| {
        // After a number, as in `(10 min)`, it is not the column's own unit.
        let words =
            part.split([' ', ',', ';']).take_while(|word| !word.contains(|c: char| c.is_ascii_digit()));
        words.map(str::to_lowercase).find_map(|word| time_named(&word))
    };
    heading::bracketed(&heading.text).find_map(among_words).or(unit)
}

/// What a heading holds between its last brackets, or else its last word, in lower case.
fn unit_in(heading: &Heading) -> String {
    let subject = subject(heading);
    // `Q in` is an inflow.
    let last_word =
        || subject.split(['(', '[']).next()?.trim().rsplit([' ', '_']).next().filter(|&word| word != "in");
    heading::bracketed(&subject).last().or_else(last_word).unwrap_or_default().to_lowercase()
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
