//! `report.html`: the page in `assets/`, with the run's data in it as JSON.

mod along;
mod results;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde::Serialize;
use serde_json::{Value, json};
use tailwater_solver::Symmetry;
use tailwater_stability::Limit;

use crate::error::{Context, Result};
use crate::files::if_present;
use crate::info::Quantity;
use crate::layout::{CASE, EVENTS, HISTORY, PROBES, REPORT, SUMMARY};
use crate::limits::shown_limits;
use crate::picture::bins::bin_edges;
use crate::picture::colour::{INK, SOLID, VOID, category};
use crate::picture::legend::colour_ticks;
use crate::picture::paint::{OUTLINE, picture_size};
use crate::picture::preview::{Preview, preview_size};
use crate::picture::previews::Previews;
use crate::tables::{TableReader, read_events};
use crate::thinning::Thinned;
use crate::{Field, OutputError, RunInfo, Summary, write_atomically};

const MOST_FRAMES: usize = 240;
const MOST_FRAME_BYTES: u64 = 3 << 20;
const MOST_POINTS_IN_SERIES: usize = 1600;
const MOST_POINTS_IN_TABLE: usize = 30_000;
const MOST_CASE_BYTES: usize = 200_000;
const PICTURE_WIDTH: usize = 1040;

/// They share one scope, and the last sets the others to work.
const SCRIPTS: [&str; 9] = [
    include_str!("../assets/picture.js"),
    include_str!("../assets/chart.js"),
    include_str!("../assets/currents.js"),
    include_str!("../assets/view.js"),
    include_str!("../assets/save.js"),
    include_str!("../assets/results.js"),
    include_str!("../assets/budgets.js"),
    include_str!("../assets/print.js"),
    include_str!("../assets/report.js"),
];

type Points = Vec<[f32; 2]>;

#[derive(Serialize)]
struct Data {
    run: Value,
    history: BTreeMap<String, Points>,
    probes: Vec<Probe>,
    frames: Vec<Value>,
    mean: Option<Value>,
    results: Value,
    profile: Option<BTreeMap<&'static str, Vec<f64>>>,
    walls: Vec<Value>,
}

#[derive(Serialize)]
struct Probe {
    name: String,
    unit: &'static str,
    points: Points,
}

/// Builds `report.html` from the files in `folder` and returns its path.
///
/// The run may have ended in any way, or still be going on.
pub fn write_report(folder: impl AsRef<Path>) -> Result<PathBuf> {
    let folder = folder.as_ref();
    let (info, path) = (RunInfo::read(folder)?, folder.join(REPORT));
    let summary = folder.join(SUMMARY).exists().then(|| Summary::read(folder)).transpose()?;
    let all_previews = Previews::open(folder)?;
    let previews = all_previews.read_spread(MOST_FRAMES, MOST_FRAME_BYTES)?;
    let history = history(&folder.join(HISTORY), summary.as_ref().map(|summary| summary.volume.initial))?;
    let has_rate =
        |limit: Limit| history.get(&format!("dt_{}", limit.name())).is_some_and(|points| !points.is_empty());
    let limits = shown_limits(|limit| info.has_physics_of(limit) || has_rate(limit));
    let data = Data {
        run: describe(folder, &info, summary.as_ref(), &limits, &previews, all_previews.count())?,
        results: results::results(folder, &info, summary.as_ref())?,
        history,
        probes: probes(&folder.join(PROBES), &info)?,
        frames: previews.iter().map(frame).collect(),
        mean: Previews::mean(folder)?.as_ref().map(frame),
        profile: along::profile(folder)?,
        walls: along::walls(folder)?,
    };
    let data = serde_json::to_string(&data).map_err(Into::into).context("write", &path)?;
    write_atomically(&path, page(&info.title, &data))?;
    Ok(path)
}

/// Fills each `{{slot}}` of the template. What goes in is never searched for more slots.
fn page(title: &str, data: &str) -> String {
    let fill = |slot: &str| match slot {
        "title" => title.replace('&', "&amp;").replace('<', "&lt;"),
        // Without `<`, no text of the user's can end the script element.
        "data" => data.replace('<', "\\u003c"),
        "style" => [include_str!("../assets/report.css"), include_str!("../assets/print.css")].join("\n"),
        _ => SCRIPTS.join("\n"),
    };
    let pieces = include_str!("../assets/report.html").split("{{");
    pieces
        .map(|piece| piece.split_once("}}").map_or(piece.into(), |(slot, rest)| fill(slot) + rest))
        .collect()
}

fn describe(
    folder: &Path,
    info: &RunInfo,
    summary: Option<&Summary>,
    shown_limits: &[Limit],
    previews: &[Preview],
    frame_count: usize,
) -> Result<Value> {
    let (diagnoses, warnings) = match summary {
        Some(summary) => (summary.diagnoses.clone(), summary.warnings.clone()),
        None => read_events(&folder.join(EVENTS))?,
    };
    let mut summary = json!(summary);
    // The clock would make the reports of two equal runs differ.
    summary.as_object_mut().map(|summary| summary.remove("wall_seconds"));
    let path = folder.join(CASE);
    let mut case = if_present(fs::read(&path)).context("read", &path)?.unwrap_or_default();
    if case.len() > MOST_CASE_BYTES {
        case.truncate(MOST_CASE_BYTES);
        case.extend(b"\n// The rest is in case.ron.");
    }
    let has_eddies = !previews.is_empty() && previews.iter().all(|preview| preview.eddy_viscosity.is_some());
    let fields =
        Field::ALL.iter().filter(|&&field| field != Field::EddyViscosity || has_eddies).map(|field| {
            let range = field.common_range(previews);
            json!({
                "name": field.name(),
                "label": field.label(),
                "unit": field.unit(info.units),
                "range": range,
                "ticks": colour_ticks(range, *field == Field::Diffusion, 6),
                "colours": field.ramp().colours(),
            })
        });
    let lines = info.lines();
    let unit = |quantity| info.symbol(quantity);
    Ok(json!({
        "title": info.title,
        "version": info.version,
        "places": info.places,
        "vapourPressure": info.vapour_pressure,
        "bounds": [info.grid.bounds(0), info.grid.bounds(1)],
        "cells": info.grid.cells(),
        "cellSizes": [lines.size_range(0), lines.size_range(1)],
        "isRound": lines.symmetry() == Symmetry::Axisymmetric,
        "binEdges": (!lines.is_uniform()).then(|| bin_edges(&lines, preview_size(&info.grid))),
        "endTime": info.end_time,
        "viscosity": info.kinematic_viscosity,
        "units": {
            "length": unit(Quantity::Length),
            "volume": unit(Quantity::Volume),
            "discharge": unit(Quantity::Discharge),
            "pressure": unit(Quantity::Pressure),
            "velocity": unit(Quantity::Velocity),
            "diffusivity": unit(Quantity::Diffusivity),
        },
        "summary": summary,
        "diagnoses": diagnoses,
        "warnings": warnings,
        "case": String::from_utf8_lossy(&case),
        "limits": Vec::from_iter(Limit::ALL.iter().map(|limit| limit.name())),
        "shownLimits": Vec::from_iter(shown_limits.iter().map(|limit| limit.name())),
        "frameCount": frame_count,
        "pictureSize": picture_size(&info.grid, PICTURE_WIDTH),
        "fields": Vec::from_iter(fields),
        "paint": { "void": VOID, "solid": SOLID, "ink": INK, "outline": OUTLINE },
        "seriesColours": Vec::from_iter((0..10).map(category)),
    }))
}

fn frame(preview: &Preview) -> Value {
    let Preview { time, size, plates, packed, headings, .. } = preview;
    let ranges = Vec::from_iter(Field::ALL.iter().map(|&field| preview.range(field)));
    let [packed, headings] = [packed, headings].map(|bytes| BASE64_STANDARD.encode(bytes));
    json!({ "time": time, "size": size, "ranges": ranges, "plates": plates, "packed": packed, "headings": headings })
}

/// The plotted columns of `history.csv`, and `volume_gap`: what the budget misses, relative to the supply.
fn history(path: &Path, mut initial_volume: Option<f64>) -> Result<BTreeMap<String, Points>> {
    let table = TableReader::open(path)?;
    let Some(header) = table.header.strip_suffix('\n') else { return Ok(BTreeMap::new()) };
    let names: Vec<String> = header.trim_end().split(',').map(String::from).collect();
    let find = |wanted: &str| {
        let column = names.iter().position(|name| name == wanted);
        column.ok_or_else(|| OutputError::unreadable(path, format!("it has no column `{wanted}`")))
    };
    let (time, budget) = (find("time")?, [find("volume")?, find("volume_in")?, find("volume_out")?]);
    let is_plotted = |name: &str| !["time", "limit", "textbook_"].iter().any(|start| name.starts_with(start));
    let mut gap = Thinned::new(MOST_POINTS_IN_SERIES);
    let plotted = (0..names.len()).filter(|&column| is_plotted(&names[column]));
    let mut columns: Vec<_> = plotted.map(|column| (column, gap.clone())).collect();
    table.for_each_row(names.len(), |row| {
        columns.iter_mut().for_each(|(column, series)| series.push(row[time], row[*column]));
        let [volume, entered, left] = budget.map(|column| row[column]);
        let supplied = *initial_volume.get_or_insert(volume + left - entered) + entered;
        gap.push(row[time], (volume + left - supplied) / supplied);
    })?;
    let named = columns.iter().map(|(column, series)| (names[*column].clone(), series.points()));
    Ok(named.chain([("volume_gap".into(), gap.points())]).collect())
}

fn probes(path: &Path, info: &RunInfo) -> Result<Vec<Probe>> {
    let count = info.probes.len();
    let mut columns =
        vec![Thinned::new(MOST_POINTS_IN_SERIES.min(MOST_POINTS_IN_TABLE / count.max(1))); count];
    TableReader::open(path)?.for_each_row(1 + count, |row| {
        columns.iter_mut().zip(&row[1..]).for_each(|(series, &value)| series.push(row[0], value));
    })?;
    let probes = info.probes.iter().zip(columns).map(|(column, series)| Probe {
        name: column.name.clone(),
        unit: info.symbol(column.quantity),
        points: series.points(),
    });
    Ok(probes.collect())
}
