//! `profile.csv` and `walls.csv`, read back and thinned for the report's charts.

use std::collections::BTreeMap;
use std::fs::File;
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::OutputError;
use crate::error::{Context, Result};
use crate::files::if_present;
use crate::layout::{PROFILE, WALLS};

/// About the most points of the profile, and of each solid.
const MOST_COLUMNS: usize = 2000;
const MOST_PIECES: usize = 600;
/// The solids that get a chart. All are in the table.
const MOST_CHARTS: usize = 16;

/// The rows of a table. One that is missing, as in a run that was killed, has none.
fn rows<T: DeserializeOwned>(path: &Path) -> Result<Vec<T>> {
    let Some(file) = if_present(File::open(path)).context("read", path)? else { return Ok(Vec::new()) };
    let rows: csv::Result<_> = csv::Reader::from_reader(file).into_deserialize().collect();
    rows.map_err(|error| {
        OutputError::unreadable(path, format!("{error}; without it the report lacks only its charts"))
    })
}

#[derive(Deserialize)]
struct Section {
    x: f64,
    bed: f64,
    surface: f64,
    depth: f64,
    discharge: f64,
    froude: f64,
    head: f64,
}

/// The columns of `profile.csv` by name, if there is one.
pub fn profile(folder: &Path) -> Result<Option<BTreeMap<&'static str, Vec<f64>>>> {
    let (sections, mut columns) = (rows::<Section>(&folder.join(PROFILE))?, BTreeMap::<_, Vec<_>>::new());
    for &Section { x, bed, surface, depth, discharge, froude, head } in
        sections.iter().step_by(1 + sections.len() / MOST_COLUMNS)
    {
        let named = [
            ("bed", bed),
            ("surface", surface),
            ("depth", depth),
            ("discharge", discharge),
            ("froude", froude),
            ("head", head),
        ];
        columns.entry("x").or_default().push(x);
        named.into_iter().for_each(|(name, value)| columns.entry(name).or_default().push(value));
    }
    Ok(Some(columns).filter(|columns| !columns.is_empty()))
}

#[derive(Clone, Serialize, Deserialize)]
struct Piece {
    #[serde(skip_serializing)]
    solid: String,
    x: f64,
    y: f64,
    pressure: f64,
    min_pressure: f64,
    max_pressure: f64,
    #[serde(skip_serializing)]
    shear: f64,
    distance: f64,
    #[serde(skip_serializing)]
    length: f64,
    normal_x: f32,
    normal_y: f32,
}

/// For each solid in `walls.csv`, its extremes with their places, and its unbroken stretches.
pub fn walls(folder: &Path) -> Result<Vec<Value>> {
    let all = rows::<Piece>(&folder.join(WALLS))?;
    let solids = all.chunk_by(|a, b| a.solid == b.solid).enumerate().map(|(index, pieces)| {
        let greatest = pieces.iter().max_by(|a, b| a.max_pressure.total_cmp(&b.max_pressure));
        let least = pieces.iter().min_by(|a, b| a.min_pressure.total_cmp(&b.min_pressure));
        // The first piece of a stretch has only its own half behind it.
        let stretches =
            pieces.chunk_by(|_, next| next.distance > 0.5 * next.length).filter(|_| index < MOST_CHARTS);
        let thinned =
            |stretch: &[Piece]| Vec::from_iter(stretch.chunks(1 + pieces.len() / MOST_PIECES).map(merged));
        json!({
            "name": unguarded(&pieces[0].solid),
            "greatest": greatest.map(|piece| [piece.max_pressure, piece.x, piece.y]),
            "least": least.map(|piece| [piece.min_pressure, piece.x, piece.y]),
            "shear": pieces.iter().map(|piece| piece.shear).fold(0.0, f64::max),
            "stretches": Vec::from_iter(stretches.map(thinned)),
        })
    });
    Ok(solids.collect())
}

/// The middle one of some neighbours, with the extremes of them all.
fn merged(pieces: &[Piece]) -> Piece {
    pieces.iter().fold(pieces[pieces.len() / 2].clone(), |middle, piece| Piece {
        min_pressure: middle.min_pressure.min(piece.min_pressure),
        max_pressure: middle.max_pressure.max(piece.max_pressure),
        ..middle
    })
}

/// A name without the mark that keeps a spreadsheet from taking it for a formula.
fn unguarded(name: &str) -> &str {
    name.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@'])).unwrap_or(name)
}
