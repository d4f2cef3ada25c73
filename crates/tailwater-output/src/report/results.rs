//! The report's table of results: the mean, the peak and the place of each probe.

use std::path::Path;

use serde_json::{Value, json};

use crate::error::Result;
use crate::info::Quantity;
use crate::layout::PROBES;
use crate::tables::TableReader;
use crate::{ProbeAverages, RunInfo, Summary};

/// The time and the value of the reading furthest from zero.
#[derive(Clone, Copy)]
struct Peak([f64; 2]);

impl Peak {
    const NONE: Self = Self([f64::NAN; 2]);

    fn include(&mut self, time: f64, value: f64) {
        if self.0[1].is_nan() || value.abs() > self.0[1].abs() {
            self.0 = [time, value];
        }
    }
}

/// From every row of `probes.csv`: over the averaging window if the run has one, and else over all of it.
pub fn results(folder: &Path, info: &RunInfo, summary: Option<&Summary>) -> Result<Value> {
    let window = summary
        .and_then(|summary| summary.probe_averages.as_ref())
        .map(|averages| [averages.from, averages.to]);
    let [from, to] = window.unwrap_or([0.0, f64::INFINITY]);
    let averages =
        ProbeAverages::measure(folder, info, [from, to])?.map(|averages| averages.probes).unwrap_or_default();

    let mut columns = vec![(Peak::NONE, Peak::NONE, f64::NAN); info.probes.len()];
    TableReader::open(&folder.join(PROBES))?.for_each_row(1 + columns.len(), |row| {
        for ((in_window, in_run, last), &value) in columns.iter_mut().zip(&row[1..]) {
            if (from..=to).contains(&row[0]) {
                in_window.include(row[0], value);
            }
            in_run.include(row[0], value);
            *last = value;
        }
    })?;

    let length = info.units.symbol(Quantity::Length);
    let mut places = info.places.iter().flat_map(|place| {
        let words = if place.has_length { format!("{} {length}", place.words) } else { place.words.clone() };
        std::iter::repeat_n(words, place.columns)
    });
    let rows = info.probe_columns().zip(columns).enumerate().map(
        |(index, ((name, unit), (peak, run_peak, last)))| {
            let is_wetness = info.probes[index].quantity == Quantity::Wetness;
            let average = averages.get(index);
            json!({
                "name": name,
                "place": if is_wetness { Some("1 while the point is wet, 0 while it is dry".into()) } else { places.next() },
                "unit": unit,
                "mean": average.map(|average| average.mean),
                "deviation": average.map(|average| average.standard_deviation),
                "peak": peak.0,
                "runPeak": run_peak.0,
                "last": last,
            })
        },
    );
    Ok(json!({ "window": window, "rows": Vec::from_iter(rows) }))
}
