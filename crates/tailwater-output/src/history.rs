//! `history.csv`: its columns, and how a table from another release is given today's.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use tailwater_solver::StepReport;
use tailwater_stability::Limit;

use crate::OutputError;
use crate::error::{Context, Result};
use crate::files::{Log, replace};
use crate::limits::is_optional;
use crate::tables::numbers;

/// Stands in a column that the release which wrote the row did not have.
const UNKNOWN: &str = "NaN";

/// The limits whose columns stand together. They are those of the first release.
fn grouped_limits() -> impl Iterator<Item = Limit> {
    Limit::ALL.iter().copied().filter(|&limit| !is_optional(limit))
}

/// Those of them that have a textbook figure.
fn textbook_limits() -> impl Iterator<Item = Limit> {
    grouped_limits().filter(|&limit| limit != Limit::VolumeFraction)
}

/// The limits whose two columns come last, so that released columns keep their places. Every table has those
/// of turbulence, and later ones only if its case `has` their physics.
fn trailing_limits(has: impl Fn(Limit) -> bool) -> Vec<Limit> {
    let is_listed = |limit| limit == Limit::Turbulence || is_optional(limit) && has(limit);
    Limit::ALL.iter().copied().filter(|&limit| is_listed(limit)).collect()
}

fn todays_header(trailing: &[Limit]) -> String {
    let mut header = String::from("step,time,dt,limit,limit_x,limit_y,dt_limit");
    header.extend(grouped_limits().map(|limit| format!(",dt_{}", limit.name())));
    header.extend(textbook_limits().map(|limit| format!(",textbook_{}", limit.name())));
    header += ",volume,volume_in,volume_out,max_speed,min_diffusion,numerical_viscosity";
    header += ",negative_cells,pressure_iterations";
    header += ",momentum_x,momentum_y,kinetic_energy,potential_energy";
    header.extend(trailing.iter().map(|limit| format!(",dt_{0},textbook_{0}", limit.name())));
    header
}

fn todays_cells(row: &mut Vec<u8>, step: &StepReport, trailing: &[Limit]) -> io::Result<()> {
    let limits = &step.limits;
    write!(row, "{},{:?},{:?},{}", step.step, step.time, step.dt, limits.limit.map_or("none", Limit::name))?;
    numbers(row, [limits.position[0], limits.position[1], limits.step()])?;
    numbers(row, grouped_limits().map(|limit| limits.in_force.step(limit)))?;
    numbers(row, textbook_limits().map(|limit| limits.textbook.step(limit)))?;
    numbers(row, [step.volume, step.volume_in, step.volume_out])?;
    numbers(row, [step.max_speed, step.min_diffusion, step.numerical_viscosity])?;
    write!(row, ",{},{}", step.negative_cells, step.pressure_iterations)?;
    numbers(row, [step.momentum[0], step.momentum[1], step.kinetic_energy, step.potential_energy])?;
    numbers(
        row,
        trailing.iter().flat_map(|&limit| [limits.in_force.step(limit), limits.textbook.step(limit)]),
    )
}

/// The table, open for more rows.
#[derive(Debug)]
pub(crate) struct History {
    pub log: Log,
    trailing: Vec<Limit>,
    /// How many columns follow today's, kept from a release that has others.
    other_columns: usize,
}

impl History {
    /// Cuts the table to the rows `kept`, and gives it the columns that it lacks for the physics that its case `has`.
    pub fn open(path: PathBuf, kept: KeptRows, has: impl Fn(Limit) -> bool) -> Result<Self> {
        let trailing = trailing_limits(has);
        let todays = todays_header(&trailing);
        let mut columns: Vec<&str> = todays.split(',').collect();
        let others: Vec<&str> =
            kept.columns.iter().map(String::as_str).filter(|name| !columns.contains(name)).collect();
        columns.extend(&others);
        let fits = kept.length == 0 || kept.columns == columns;
        let length = if fits { kept.length } else { kept.rewrite(&path, &columns)? };
        Ok(Self {
            log: Log::open(path, length, (todays.clone() + "\n").as_bytes())?,
            trailing,
            other_columns: others.len(),
        })
    }

    pub fn write(&mut self, step: &StepReport) -> Result<()> {
        self.log.append(|row| {
            todays_cells(row, step, &self.trailing)?;
            (0..self.other_columns).try_for_each(|_| write!(row, ",{UNKNOWN}"))?;
            writeln!(row)
        })
    }
}

/// The part of the table that a checkpoint covers.
#[derive(Default)]
pub(crate) struct KeptRows {
    columns: Vec<String>,
    length: u64,
}

impl KeptRows {
    /// Finds the end of the row for `time`, which was `length` bytes in when the checkpoint was written.
    ///
    /// It lies further in if a run has added columns since, and was killed before its first checkpoint.
    pub fn find(path: &Path, length: u64, time: f64) -> Result<Self> {
        if length == 0 {
            return Ok(Self::default());
        }
        let mut file = BufReader::new(File::open(path).context("read", path)?);
        let mut line = String::new();
        let mut end = file.read_line(&mut line).context("read", path)? as u64;
        let columns: Vec<String> = cells(&line).map(String::from).collect();
        let time_column = columns.iter().position(|name| name == "time");
        let time_column =
            time_column.ok_or_else(|| OutputError::unreadable(path, "it has no column `time`"))?;
        // Before the first step the header is all that there is.
        let (wanted, mut is_at_time) = (format!("{time:?}"), time == 0.0);
        while line.ends_with('\n') && cells(&line).count() == columns.len() {
            if is_at_time && end >= length {
                return Ok(Self { columns, length: end });
            }
            line.clear();
            end += file.read_line(&mut line).context("read", path)? as u64;
            is_at_time = cells(&line).nth(time_column) == Some(&wanted);
        }
        let reason = format!("its rows are damaged or missing before t = {time}, where the checkpoint is");
        Err(OutputError::unreadable(path, reason))
    }

    /// Replaces the table with one of these rows under `columns`, and returns its length.
    fn rewrite(&self, path: &Path, columns: &[&str]) -> Result<u64> {
        let sources: Vec<_> =
            columns.iter().map(|name| self.columns.iter().position(|old| old == name)).collect();
        replace(path, |file| {
            writeln!(file, "{}", columns.join(","))?;
            for line in BufReader::new(File::open(path)?.take(self.length)).lines().skip(1) {
                let line = line?;
                let old: Vec<_> = cells(&line).collect();
                let cell =
                    |source: &Option<usize>| source.and_then(|n| old.get(n).copied()).unwrap_or(UNKNOWN);
                writeln!(file, "{}", sources.iter().map(cell).collect::<Vec<_>>().join(","))?;
            }
            // The old rows were on the disk, so the new must be before they take their place.
            file.flush()?;
            file.get_ref().sync_all()
        })?;
        Ok(path.metadata().context("read", path)?.len())
    }
}

/// No cell of this table is quoted.
fn cells(line: &str) -> impl Iterator<Item = &str> {
    line.trim_end().split(',')
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    /// Goes on from the checkpoint at t = 0.5 of the table `old`, and adds a row.
    fn resume(path: &Path, old: &str) -> Result<String> {
        let mut history =
            History::open(path.into(), KeptRows::find(path, old.len() as u64, 0.5)?, |limit| {
                limit == Limit::Body
            })?;
        let mut step = StepReport::default();
        (step.step, step.time, step.kinetic_energy) = (3, 0.75, 9.0);
        history.write(&step)?;
        drop(history);
        Ok(fs::read_to_string(path).unwrap())
    }

    #[test]
    fn cells_stay_under_their_names_however_often_the_run_is_killed() {
        let folder = tempfile::tempdir().unwrap();
        let (path, old) = (folder.path().join("history.csv"), "time,other,step\n0.25,a,1\n0.5,b,2\n");
        fs::write(&path, format!("{old}0.6,c,3\n0.7,")).unwrap();
        let table = resume(&path, old).unwrap();
        let column = |name| {
            let mut table = csv::Reader::from_reader(table.as_bytes());
            let index = table.headers().unwrap().iter().position(|header| header == name).unwrap();
            table.records().map(|row| row.unwrap()[index].to_owned()).collect::<Vec<_>>().join(" ")
        };
        assert_eq!(
            ["step", "time", "other", "kinetic_energy"].map(column),
            ["1 2 3", "0.25 0.5 0.75", "a b NaN", "NaN NaN 9.0"]
        );
        assert_eq!(resume(&path, old).unwrap(), table);
    }

    #[test]
    fn a_table_without_the_rows_of_the_checkpoint_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("history.csv");
        for table in ["time,step\n0.25,1\n0.4,2\n", "time,step\n0.25\n0.5,2\n", "time,step\n0.5,2", "step\n"]
        {
            fs::write(&path, table).unwrap();
            assert!(matches!(resume(&path, "time,step\n"), Err(OutputError::Unreadable { .. })), "{table}");
            assert_eq!(fs::read_to_string(&path).unwrap(), table);
        }
    }
}
