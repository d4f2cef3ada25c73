//! Chooses the columns of x and y. Where two could fit, or the only one is something else, it refuses.

use super::{
    heading::{Heading, Meaning},
    layout::Layout,
    request::{Request, Subject},
};
use crate::{
    Column,
    error::{one_of, shortened, unknown},
};

const AXES: [&str; 2] = ["x", "y"];

/// The columns of x and y, or the reason why they are not known for sure.
pub(super) fn choose(layout: &Layout, request: &Request) -> Result<[usize; 2], String> {
    let chooser = Chooser { layout, request };
    let [x, y] = match named(layout, request)? {
        [Some(x), Some(y)] => [x, y],
        named => chooser.by_headings(named)?,
    };
    if x == y {
        return Err(format!("x and y are both {}; name two different columns", chooser.label(x)));
    }
    Ok([x, y])
}

/// Those of the two columns that the case names.
pub(super) fn named(layout: &Layout, request: &Request) -> Result<[Option<usize>; 2], String> {
    let chooser = Chooser { layout, request };
    let [x, y] = request.columns.map(|column| column.map(|column| chooser.named(column)).transpose());
    Ok([x?, y?])
}

struct Chooser<'a> {
    layout: &'a Layout<'a>,
    request: &'a Request<'a>,
}

impl Chooser<'_> {
    fn heading(&self, column: usize) -> &Heading {
        &self.layout.headings[column]
    }

    fn label(&self, column: usize) -> String {
        label(self.heading(column), column)
    }

    fn columns_where(&self, holds: impl Fn(&Heading) -> bool) -> Vec<usize> {
        (0..self.layout.headings.len()).filter(|&column| holds(self.heading(column))).collect()
    }

    /// The column that the case names.
    fn named(&self, column: &Column) -> Result<usize, String> {
        let name = match column {
            Column::Heading(name) => name,
            &Column::Number(number) => {
                let count = self.layout.data.iter().map(|row| row.cells().count()).max().unwrap_or(0);
                let found = (1..=count).contains(&number).then(|| number - 1);
                return found.ok_or(format!("there is no column {number}; they count from 1 to {count}"));
            }
        };
        let mut found = self.columns_where(|heading| !heading.text.is_empty() && heading.text == name.trim());
        if found.is_empty() {
            found = self.columns_where(|heading| heading.is_called(name));
        }
        if found.is_empty() {
            // A unit other than a length, as in `Flow (m3/s)`, is known only by its brackets.
            let before_brackets =
                |text: &str| Heading::new(text.split(['(', '[']).next().unwrap_or_default());
            found = self.columns_where(|heading| before_brackets(&heading.text).is_called(name));
        }
        match found[..] {
            [only] => Ok(only),
            [first, second, ..] => Err(format!(
                "columns {} and {} are both headed `{}`; give the number of one in place of its name",
                first + 1,
                second + 1,
                shortened(name)
            )),
            [] => {
                let texts = self.layout.headings.iter().map(|heading| heading.text.as_str());
                match &texts.filter(|text| !text.is_empty()).collect::<Vec<_>>()[..] {
                    [] => Err("the file has no headings; give the columns by number, counting from 1".into()),
                    texts => Err(unknown("column", name, texts)),
                }
            }
        }
    }

    /// Completes the columns that the case names.
    fn by_headings(&self, named: [Option<usize>; 2]) -> Result<[usize; 2], String> {
        let numeric = self.layout.numeric;
        // Decimal commas between commas make more columns than there are headings.
        if numeric.len() > 2 && self.heading(numeric[numeric.len() - 1]).text.is_empty() {
            return Err(self.unclear());
        }
        let candidates = self.candidates(named);
        let only = |axis: usize| match candidates[axis][..] {
            _ if named[axis].is_some() => Ok(named[axis]),
            [] => Ok(None),
            [column] if numeric.len() == 2 || self.heading(column).meaning != Meaning::SomeHeight => {
                Ok(Some(column))
            }
            ref several => {
                let texts: Vec<_> =
                    several.iter().map(|&column| self.heading(column).text.as_str()).collect();
                Err(format!(
                    "it is unclear whether {} is {}; {}",
                    AXES[axis],
                    one_of(&texts),
                    self.advice(candidates.each_ref().map(|columns| columns.first().copied()))
                ))
            }
        };
        // Of two columns of numbers, the one that is left over is the other axis.
        match (only(0)?, only(1)?, numeric) {
            (Some(x), Some(y), _) => Ok([x, y]),
            (Some(x), None, &[a, b]) if x == a || x == b => self.left_over([x, a + b - x], 1),
            (None, Some(y), &[a, b]) if y == b || (y == a && named[1].is_some()) => {
                self.left_over([a + b - y, y], 0)
            }
            (None, None, &[x, y]) => self.left_over([x, y], 0).and_then(|columns| self.left_over(columns, 1)),
            _ => Err(self.unclear()),
        }
    }

    /// The columns whose headings fit x, and y.
    fn candidates(&self, named: [Option<usize>; 2]) -> [Vec<usize>; 2] {
        let has_water =
            self.layout.numeric.iter().any(|&column| self.heading(column).meaning == Meaning::Water);
        let fits_y = |heading: &Heading| match (heading.meaning, self.request.subject) {
            (Meaning::Height | Meaning::SomeHeight, _) => true,
            (Meaning::Ground, subject) => subject != Subject::Liquid || !has_water,
            (Meaning::Water, subject) => subject != Subject::Solid,
            _ => false,
        };
        let [mut along, mut heights] =
            [self.columns_where(|heading| heading.meaning == Meaning::Along), self.columns_where(fits_y)];
        for columns in [&mut along, &mut heights] {
            columns.retain(|&column| !named.contains(&Some(column)));
            // A column of text stays only if it has no rival, so that its first cell is named in a refusal.
            let has_numbers =
                |column: &usize| self.layout.data.iter().any(|row| row.numeric.contains(column));
            if columns.iter().any(has_numbers) {
                columns.retain(has_numbers);
            }
        }
        let letter =
            |columns: &[usize], letter| columns.iter().position(|&n| self.heading(n).is_called(letter));
        match (letter(&along, "x"), letter(&heights, "y"), letter(&heights, "z")) {
            // Beside a chainage and a level, X and Y are the place on the map.
            (Some(x), Some(y), _) if along.len() > 1 && heights.len() > 1 => {
                along.remove(x);
                heights.remove(y);
            }
            // A cross-section is drawn in y and z.
            (_, Some(y), Some(_))
                if along.is_empty() && named[0].is_none() && self.layout.numeric.len() == 2 =>
            {
                along.push(heights.remove(y));
            }
            _ => {}
        }
        [along, heights]
    }

    /// `columns`, unless the heading of the one for `axis` shows it to be something else.
    fn left_over(&self, columns: [usize; 2], axis: usize) -> Result<[usize; 2], String> {
        let what = match (self.heading(columns[axis]).meaning, axis) {
            (Meaning::Unknown, _) | (Meaning::Plan, 0) | (Meaning::Feature, 1) => return Ok(columns),
            (_, 0) => "is not headed as a distance along the line",
            (Meaning::Water, _) => "is headed as the water's surface, and this shape is a solid",
            (Meaning::Depth, _) => "is headed as a depth, which counts downwards, but y counts upwards",
            _ => "is not headed as a height",
        };
        let advice = self.advice(columns.map(Some));
        Err(format!("{}, {what}; if it is {} all the same, {advice}", self.label(columns[axis]), AXES[axis]))
    }

    fn unclear(&self) -> String {
        let Layout { numeric, data, .. } = self.layout;
        let is_headed = numeric.iter().all(|&column| !self.heading(column).text.is_empty());
        let shown =
            |&column: &usize| if is_headed { &self.heading(column).text } else { data[0].cell(column) };
        let commas = if is_headed { "" } else { ". With decimal commas, put semicolons between the columns" };
        format!(
            "it is unclear which of `{}` are x and y; {}{commas}",
            shortened(&numeric.iter().map(shown).collect::<Vec<_>>().join("`, `")),
            self.advice([None; 2])
        )
    }

    /// How to name the columns, with these or the first two as the example.
    fn advice(&self, columns: [Option<usize>; 2]) -> String {
        let example = |axis: usize| {
            let is_free = |&&column: &&usize| Some(column) != columns[1 - axis];
            let mut free = self.layout.numeric.iter().filter(is_free).copied();
            let column =
                columns[axis].or(free.nth(if columns == [None; 2] { axis } else { 0 })).unwrap_or(axis);
            match self.heading(column).text.as_str() {
                "" => (column + 1).to_string(),
                text => format!("{:?}", shortened(text)),
            }
        };
        format!(
            "name the columns, as in `Survey(file: {:?}, x: {}, y: {})`",
            self.request.file,
            example(0),
            example(1)
        )
    }
}

/// A column as messages name it.
pub(super) fn label(heading: &Heading, column: usize) -> String {
    match heading.text.as_str() {
        "" => format!("column {}", column + 1),
        text => format!("column {}, `{}`", column + 1, shortened(text)),
    }
}
