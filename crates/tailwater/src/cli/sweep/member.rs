//! The members of a sweep: one case for each combination of values.

use std::collections::BTreeMap;

use tailwater::case::Step;
use tailwater::{Case, CaseError};
use tailwater_solver::GridLines;

use super::vary::{MOST_MEMBERS, Variation};
use crate::cli::text::number;
use crate::cli::{CaseFile, Failure};
use crate::run::run_info;

/// The least `domain.growth` that a case may have.
const LEAST_GROWTH: f64 = 1.001;

/// Every member, with the last variation changing fastest and the grid faster still.
pub struct Plan {
    pub title: String,
    /// The paths that vary, and last `cells` if the grid is refined.
    pub headings: Vec<String>,
    /// How many of the headings belong to the plot's x axis.
    pub leading: usize,
    /// The probes' columns in any member.
    pub columns: Vec<String>,
    /// The unit of each heading and each column that has one.
    units: BTreeMap<String, String>,
    /// The unit of length.
    pub length: &'static str,
    /// The number of grids for each combination, if they are refined.
    pub grids: Option<usize>,
    pub members: Vec<Member>,
}

pub struct Member {
    /// One for each heading.
    pub values: Vec<String>,
    /// The values in a line.
    pub label: String,
    /// The name of its folder. It depends on its own values alone, so a list can grow between sweeps.
    pub name: String,
    pub case: Result<Case, CaseError>,
}

impl Plan {
    /// Reads every member's case. `refine` is the number of grids and their ratio.
    pub fn new(
        file: &CaseFile,
        variations: &[Variation],
        refine: Option<(u8, f64)>,
    ) -> Result<Self, Failure> {
        let mut headings: Vec<_> =
            variations.iter().flat_map(|variation| &variation.tracks).map(|(path, _)| path.clone()).collect();
        if let Some((_, twice)) = headings.iter().enumerate().find(|&(n, path)| headings[..n].contains(path))
        {
            return Err(Failure::bad_input(format!(
                "`{twice}` is varied twice; give its values in one list"
            )));
        }
        if let Some((_, ratio)) = refine.filter(|(_, ratio)| !(1.1..=4.0).contains(ratio)) {
            return Err(Failure::bad_input(format!("--ratio must be from 1.1 to 4, not {ratio}")));
        }
        let grids = refine.map(|(grids, _)| usize::from(grids));
        let total = variations.iter().map(Variation::count).fold(grids.unwrap_or(1), usize::saturating_mul);
        if total > MOST_MEMBERS {
            return Err(Failure::bad_input(format!(
                "the sweep has {total} members, and the limit is {MOST_MEMBERS}"
            )));
        }

        let (mut members, mut is_sized) = (Vec::<Member>::new(), false);
        for values in combinations(variations) {
            let changes: Vec<_> =
                headings.iter().zip(&values).map(|(path, value)| format!("{path}={value}")).collect();
            match refine {
                None => members.push(Member::new(file, values, &changes, None)),
                Some((grids, ratio)) => {
                    let coarsest = Member::new(file, values, &changes, None);
                    members.extend(
                        (0..grids).map(|level| coarsest.refined(file, &changes, ratio.powi(level.into()))),
                    );
                }
            }
            if let Some(Ok(case)) = members.last().map(|member| &member.case).filter(|_| !is_sized) {
                check_memory(file, case, total)?;
                is_sized = true;
            }
        }
        headings.extend(grids.map(|_| "cells".into()));

        let cases = || members.iter().filter_map(|member| member.case.as_ref().ok());
        // Where no member can run, the fault is the command's.
        let first = cases().next().map_or_else(|| members[0].case.clone(), |case| Ok(case.clone()))?;
        let mut columns = Vec::new();
        let mut units: BTreeMap<_, _> =
            headings.iter().filter_map(|path| Some((path.clone(), first.unit_of(path)?))).collect();
        for info in cases().filter_map(|case| Some(run_info(case, &case.setup().ok()?))) {
            for (name, unit) in info.probe_columns() {
                if !columns.iter().any(|known| known == name) {
                    columns.push(name.to_owned());
                    units.insert(name.into(), unit.into());
                }
            }
        }
        if grids.is_some() && columns.is_empty() {
            return Err(Failure::bad_input("--refine compares the probes, and the case has none"));
        }
        let leading = variations.first().map_or(1, |variation| variation.tracks.len());
        Ok(Self {
            length: first.units.length(),
            title: first.title,
            headings,
            leading,
            columns,
            units,
            grids,
            members,
        })
    }

    /// The unit of a heading or a column, which may be empty.
    pub fn unit(&self, name: &str) -> &str {
        self.units.get(name).map_or("", String::as_str)
    }

    /// The column that was asked for, or the first. `None` if there are no probes.
    pub fn choose_column<'a>(&'a self, wanted: Option<&'a str>) -> Result<Option<&'a str>, Failure> {
        match wanted {
            Some(name) if !self.columns.iter().any(|column| column == name) => Err(Failure::bad_input(
                format!("there is no column `{name}` to plot; the probes give [{}]", self.columns.join(", ")),
            )),
            _ => Ok(wanted.or(self.columns.first().map(String::as_str))),
        }
    }
}

/// Refuses a sweep whose members, if they are like `case`, would not all fit in memory.
fn check_memory(file: &CaseFile, case: &Case, members: usize) -> Result<(), Failure> {
    // A case keeps its points, which take no more than their text, and its file twice with an outline of it.
    let written = std::fs::metadata(&file.path).map_or(0, |file| file.len());
    let each = case.to_ron().len() as u64 + 16 * written;
    let needed = each * members as u64;
    match tailwater::memory_at_hand(needed) {
        room if room < needed => {
            let [needed, free] = [needed, room].map(|bytes| number(bytes as f64 / 1e6, 3));
            Err(Failure::bad_input(format!(
                "the cases of {members} members need about {needed} MB of memory, but only {free} MB is at hand; \
                 sweep at most {} at a time, or thin out the profiles",
                (room / 2 / each).max(1)
            )))
        }
        _ => Ok(()),
    }
}

/// The values of every path, for each combination.
fn combinations(variations: &[Variation]) -> Vec<Vec<String>> {
    variations.iter().fold(vec![Vec::new()], |heads, variation| {
        let extended = |head: &Vec<String>, n: usize| {
            head.iter().chain(variation.tracks.iter().map(|(_, values)| &values[n])).cloned().collect()
        };
        heads.iter().flat_map(|head| (0..variation.count()).map(move |n| extended(head, n))).collect()
    })
}

impl Member {
    /// `base` is the case from which some of the `changes` were worked out.
    fn new(file: &CaseFile, values: Vec<String>, changes: &[String], base: Option<&Case>) -> Self {
        let label = values.join(", ");
        let is_kept = |c: char| c.is_ascii_alphanumeric() || c == '.';
        let words: Vec<_> = label.split(|c| !is_kept(c)).filter(|word| !word.is_empty()).collect();
        let readable: String = words.join("_").chars().take(48).collect();
        let name = format!("{readable}_{:08x}", crc32fast::hash(changes.join("\n").as_bytes()));
        let overrides = [&file.set, changes].concat();
        let case = match base {
            Some(base) => base.load_derived(&file.path, &overrides),
            None => Case::load(&file.path, &overrides),
        };
        Self { values, label, name, case }
    }

    /// This member with `factor` times as many cells along each axis. A fixed step and the zones' sizes shrink
    /// with the cells, and so does the logarithm of the growth, so that the cells between the zones keep pace.
    fn refined(&self, file: &CaseFile, changes: &[String], factor: f64) -> Self {
        let (mut changes, mut cells) = (changes.to_vec(), "-".into());
        if let Ok(case) = &self.case {
            let [nx, ny] = case.domain.cells.map(|count| (count as f64 * factor).round());
            cells = format!("({nx},{ny})");
            changes.push(format!("domain.cells={cells}"));
            let zones = case.domain.refine.iter().enumerate();
            changes.extend(zones.map(|(n, zone)| format!("domain.refine.{n}.size={:e}", zone.size / factor)));
            if !case.domain.refine.is_empty() {
                let growth = libm::pow(case.domain.growth.unwrap_or(GridLines::GROWTH), 1.0 / factor);
                changes.push(format!("domain.growth={}", growth.max(LEAST_GROWTH)));
            }
            if let Step::Fixed(step) = case.time.step {
                changes.push(format!("time.step=Fixed({:e})", step / factor));
            }
        }
        Self::new(file, [&self.values[..], &[cells]].concat(), &changes, self.case.as_ref().ok())
    }

    /// The side of a square with the area of its coarsest cells. All others are in proportion.
    pub fn cell_size(&self) -> Option<f64> {
        let domain = self.case.as_ref().ok()?.domain;
        let area = (domain.x[1] - domain.x[0]) * (domain.y[1] - domain.y[0]);
        Some((area / (domain.cells[0] * domain.cells[1]) as f64).sqrt())
    }
}
