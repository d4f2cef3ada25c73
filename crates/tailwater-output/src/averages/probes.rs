//! The probes' means, taken from `probes.csv` at the end of a run.

use std::path::Path;

use crate::error::Result;
use crate::layout::PROBES;
use crate::tables::TableReader;
use crate::{ProbeAverage, ProbeAverages, RunInfo};

impl ProbeAverages {
    /// Averages `probes.csv`, taken as linear between its rows, over the part of the window that it covers.
    pub(crate) fn measure(folder: &Path, info: &RunInfo, [from, to]: [f64; 2]) -> Result<Option<Self>> {
        let mut covered: Option<[f64; 2]> = None;
        let mut earlier: Vec<f64> = Vec::new();
        // Each column's mean so far, and its integral of (value − mean)².
        let mut moments = vec![(0.0, 0.0); info.probes.len()];
        TableReader::open(&folder.join(PROBES))?.for_each_row(1 + moments.len(), |row| {
            let (start, end) = (earlier.first().unwrap_or(&row[0]).max(from), row[0].min(to));
            if end > start {
                let first = covered.map_or(start, |[first, _]| first);
                covered = Some([first, end]);
                for (column, (mean, squares)) in (1..).zip(&mut moments) {
                    let slope = (row[column] - earlier[column]) / (row[0] - earlier[0]);
                    let middle = earlier[column] + slope * (0.5 * (start + end) - earlier[0]);
                    let (span, departure) = (end - start, middle - *mean);
                    *mean += departure * (span / (end - first));
                    *squares += span * (departure * (middle - *mean) + (slope * span).powi(2) / 12.0);
                }
            }
            row.clone_into(&mut earlier);
        })?;
        Ok(covered.map(|[from, to]| {
            let probes =
                info.probe_columns().zip(moments).map(|((name, unit), (mean, squares))| ProbeAverage {
                    name: name.into(),
                    unit: unit.into(),
                    mean,
                    standard_deviation: (squares.max(0.0) / (to - from)).sqrt(),
                });
            Self { from, to, probes: probes.collect() }
        }))
    }
}
