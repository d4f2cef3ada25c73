//! Text for the terminal.

use std::fmt::Display;
use std::io::{self, Write};

pub use tailwater_output::short_number as number;

/// Prints a result on standard output. A reader that has gone away is no reason to stop.
pub fn say(text: impl Display) {
    let _ = io::stdout().write_all(format!("{text}\n").as_bytes());
}

/// Prints news on standard error, in one piece so that the lines of several processes do not mix.
pub fn tell(text: impl Display) {
    let _ = io::stderr().write_all(format!("{text}\n").as_bytes());
}

pub fn point([x, y]: [f64; 2]) -> String {
    format!("({}, {})", number(x, 4), number(y, 4))
}

/// "1 step" or "2 steps".
pub fn count(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Rows of cells as indented lines, with each column as wide as its widest cell.
pub fn table(rows: &[Vec<String>]) -> String {
    let width = |column: usize| {
        // The last cell of a row has nothing after it to push aside.
        rows.iter().filter(|row| column + 1 < row.len()).map(|row| row[column].chars().count()).max()
    };
    let widths: Vec<_> = (0..).map_while(width).chain([0]).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).map(|(cell, &width)| format!("  {:width$}", plain(cell)));
        cells.collect::<String>().trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// A title or name on one line.
pub fn plain(text: &str) -> String {
    text.replace(char::is_control, " ")
}
