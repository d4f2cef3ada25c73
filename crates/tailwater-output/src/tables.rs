//! The rows of `history.csv`, `probes.csv` and `events.jsonl`.
//!
//! Numbers are written with `{:?}`: the shortest text that reads back to the same bits.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};
use tailwater_solver::{StepReport, Warning};
use tailwater_stability::{Diagnosis, Limit};

use crate::OutputError;
use crate::error::{Context, Result};
use crate::files::if_present;
use crate::info::ProbeColumn;

/// The limits that have a textbook figure.
fn textbook_limits() -> impl Iterator<Item = Limit> {
    Limit::ALL.iter().copied().filter(|&limit| limit != Limit::VolumeFraction)
}

pub fn history_header() -> Vec<u8> {
    let mut header = String::from("step,time,dt,limit,limit_x,limit_y,dt_limit");
    header.extend(Limit::ALL.iter().map(|limit| format!(",dt_{}", limit.name())));
    header.extend(textbook_limits().map(|limit| format!(",textbook_{}", limit.name())));
    header += ",volume,volume_in,volume_out,max_speed,min_diffusion,numerical_viscosity";
    header += ",negative_cells,pressure_iterations\n";
    header.into_bytes()
}

pub fn history_row(row: &mut Vec<u8>, step: &StepReport) -> io::Result<()> {
    let limits = &step.limits;
    write!(row, "{},{:?},{:?},{}", step.step, step.time, step.dt, limits.limit.map_or("none", Limit::name))?;
    numbers(row, [limits.position[0], limits.position[1], limits.step()])?;
    numbers(row, Limit::ALL.iter().map(|&limit| limits.in_force.step(limit)))?;
    numbers(row, textbook_limits().map(|limit| limits.textbook.step(limit)))?;
    numbers(row, [step.volume, step.volume_in, step.volume_out])?;
    numbers(row, [step.max_speed, step.min_diffusion, step.numerical_viscosity])?;
    writeln!(row, ",{},{}", step.negative_cells, step.pressure_iterations)
}

pub fn probes_header(columns: &[ProbeColumn]) -> Vec<u8> {
    let names = columns.iter().map(|column| format!(",{}", csv_text(&column.name)));
    format!("time{}\n", names.collect::<String>()).into_bytes()
}

pub fn probes_row(row: &mut Vec<u8>, time: f64, values: &[f64]) -> io::Result<()> {
    write!(row, "{time:?}")?;
    numbers(row, values.iter().copied())?;
    writeln!(row)
}

fn numbers(row: &mut Vec<u8>, values: impl IntoIterator<Item = f64>) -> io::Result<()> {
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
