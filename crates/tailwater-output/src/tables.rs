//! The rows of `probes.csv` and `events.jsonl`, and how any table is written and read.
//!
//! Numbers are written with `{:?}`: the shortest text that reads back to the same bits.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};
use tailwater_solver::Warning;
use tailwater_stability::Diagnosis;

use crate::OutputError;
use crate::error::{Context, Result};
use crate::files::if_present;
use crate::info::{ProbeColumn, Quantity};

pub fn probes_header(columns: &[ProbeColumn]) -> Vec<u8> {
    let names = columns.iter().map(|column| format!(",{}", csv_text(&column.name)));
    format!("time{}\n", names.collect::<String>()).into_bytes()
}

/// The columns of a `probes.csv` that is to go on from `length` bytes, which is not 0: `todays`, or those of a
/// release without wetness. A table that would be spoilt by the cut or by new rows is refused.
pub fn kept_probe_columns(path: &Path, length: u64, todays: &[ProbeColumn]) -> Result<Vec<ProbeColumn>> {
    let mut file = BufReader::new(File::open(path).context("read", path)?);
    let (mut header, mut last) = (Vec::new(), [0]);
    file.read_until(b'\n', &mut header).context("read", path)?;
    file.seek(SeekFrom::Start(length - 1)).and_then(|_| file.read_exact(&mut last)).context("read", path)?;
    let earlier = todays.iter().filter(|column| column.quantity != Quantity::Wetness).cloned().collect();
    let reason = match [todays.to_vec(), earlier].into_iter().find(|known| probes_header(known) == header) {
        Some(columns) if last == *b"\n" => return Ok(columns),
        Some(_) => "its rows have changed since the checkpoint was written; put the original back",
        None if header.ends_with(b"\r\n") => {
            "it has been saved with CRLF line ends; put the original back, or change them to LF"
        }
        None => "its header is not that of the case's probes; put the original back",
    };
    Err(OutputError::unreadable(path, reason))
}

pub fn probes_row(row: &mut Vec<u8>, time: f64, values: &[f64]) -> io::Result<()> {
    write!(row, "{time:?}")?;
    numbers(row, values.iter().copied())?;
    writeln!(row)
}

pub fn numbers(row: &mut Vec<u8>, values: impl IntoIterator<Item = f64>) -> io::Result<()> {
    values.into_iter().try_for_each(|value| write!(row, ",{value:?}"))
}

/// `text` as one CSV field on one line, which a spreadsheet will not take for a formula.
pub fn csv_text(text: &str) -> String {
    let mut field = text.replace(char::is_control, " ");
    if field.trim_start().starts_with(['=', '+', '-', '@']) {
        field.insert(0, '\'');
    }
    if field.contains([',', ';', '"']) { format!("\"{}\"", field.replace('"', "\"\"")) } else { field }
}

/// Reads a table row by row, so that its length does not matter.
pub struct TableReader<'a> {
    path: &'a Path,
    lines: Option<BufReader<File>>,
    /// The header row, as written.
    pub header: String,
}

impl<'a> TableReader<'a> {
    /// A table that is missing has no rows.
    pub fn open(path: &'a Path) -> Result<Self> {
        let mut lines = if_present(File::open(path)).context("read", path)?.map(BufReader::new);
        let mut header = String::new();
        if let Some(lines) = &mut lines {
            lines.read_line(&mut header).context("read", path)?;
        }
        Ok(Self { path, lines, header })
    }

    /// Gives `visit` the first `width` fields of each row, with NaN for a word. A torn last row is left out.
    pub fn for_each_row(self, width: usize, mut visit: impl FnMut(&[f64])) -> Result<()> {
        let Some(mut lines) = self.lines else { return Ok(()) };
        let (mut line, mut row) = (String::new(), Vec::new());
        for number in 2_u64.. {
            line.clear();
            lines.read_line(&mut line).context("read", self.path)?;
            if !line.ends_with('\n') {
                break;
            }
            row.clear();
            row.extend(line.trim_end().split(',').take(width).map(|field| field.parse().unwrap_or(f64::NAN)));
            if row.len() < width {
                let reason = format!("line {number} has {} fields instead of {width}", row.len());
                return Err(OutputError::unreadable(self.path, reason));
            }
            visit(&row);
        }
        Ok(())
    }
}

/// A line of `events.jsonl`, which keeps what a killed run had to say.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Event {
    Diagnosis(Diagnosis),
    Warning(Warning),
}

/// The diagnoses and warnings in `events.jsonl`. A torn line is left out.
pub fn read_events(path: &Path) -> Result<(Vec<Diagnosis>, Vec<Warning>)> {
    let bytes = if_present(fs::read(path)).context("read", path)?.unwrap_or_default();
    let (mut diagnoses, mut warnings) = (Vec::new(), Vec::new());
    for event in bytes.split(|&byte| byte == b'\n').filter_map(|line| serde_json::from_slice(line).ok()) {
        match event {
            Event::Diagnosis(diagnosis) => diagnoses.push(diagnosis),
            Event::Warning(warning) => warnings.push(warning),
        }
    }
    Ok((diagnoses, warnings))
}
