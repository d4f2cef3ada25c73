//! The numbers in the two chosen columns.

use super::{
    layout::Layout,
    number::{Convention, Reading},
    request::Refusal,
    station::Station,
    table::Row,
};
use crate::{error::shortened, limits};

/// What GIS programs and river models write where they have no height.
const NO_DATA: [f64; 6] = [-999.0, -9999.0, -99_999.0, -999_999.0, -32_767.0, -32_768.0];

/// One point for each row of data, in the file's order and units.
pub(super) fn points(layout: &Layout, columns: [usize; 2], delimiter: u8) -> Result<Vec<[f64; 2]>, Refusal> {
    let Layout { numeric, headings, data } = layout;
    let readings = data.iter().flat_map(|row| columns.map(|column| Reading::of(row.cell(column)))).flatten();
    let convention = Convention::new(readings, delimiter == b';');
    let mut first_station = None;
    let mut point = |row: &Row| {
        let is_unnamed = |column: &&usize| {
            !numeric.contains(column) && !columns.contains(column) && headings[**column].text.is_empty()
        };
        if let Some(&extra) = row.numeric.iter().find(is_unnamed) {
            let cell = shortened(row.cell(extra));
            return Err(format!(
                "`{cell}` is one number too many; with decimal commas, put semicolons between the columns"
            ));
        }
        let [x, y] = columns.map(|column| row.cell(column));
        if Station::of(y).is_some() {
            return Err(format!(
                "y is `{}`, which is a station; put x first, or head the columns",
                shortened(y)
            ));
        }
        if let Some(station) = Station::of(x) {
            let (digits, first) = first_station.get_or_insert_with(|| (station.digits, shortened(x)));
            if *digits != station.digits {
                return Err(format!(
                    "the stations `{first}` and `{}` differ in their digits after the `+`, so it is unclear \
                     whether they count hundreds or thousands; write them all alike",
                    shortened(x)
                ));
            }
        }
        Ok([value(x, "x", &convention)?, value(y, "y", &convention)?])
    };
    let points = data.iter().map(|row| point(row).map_err(|reason| (Some(row.line), reason)));
    let points: Vec<_> = points.collect::<Result<_, _>>()?;

    // Among other heights of its size, as in a survey in millimetres, such a number is a height.
    let lowest = points.iter().map(|point| point[1]).filter(|y| !NO_DATA.contains(y)).reduce(f64::min);
    let is_gap = |&[_, y]: &[f64; 2]| NO_DATA.contains(&y) && lowest.is_some_and(|lowest| lowest > 0.5 * y);
    match points.iter().position(is_gap) {
        Some(n) => Err((
            Some(data[n].line),
            format!("y is {}, which marks a missing height; fill it in or delete the row", points[n][1]),
        )),
        None => Ok(points),
    }
}

pub(super) fn has_stations(layout: &Layout, column: usize) -> bool {
    layout.data.iter().any(|row| Station::of(row.cell(column)).is_some())
}

/// What to add to a message about a cell that is not a number.
pub(super) fn hint(cell: &str) -> &'static str {
    match cell.trim_start_matches('+').contains('+') {
        true => " (a station has two digits after its `+`, as in 12+34.5, or three, as in 1+234.5)",
        false => "",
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
            "{axis} is `{}`, which is not a usable number{}; correct it or delete the row",
            shown(),
            hint(cell)
        )),
    }
}
