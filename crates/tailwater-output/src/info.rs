//! `run.json`: what is known of a run before its first step. It marks a folder as a run's.

use std::fs;
use std::path::Path;

use serde::{Deserialize, Serialize};
use tailwater_solver::{Grid, GridLines, Measure, Setup, Symmetry};
use tailwater_stability::Limit;

use crate::OutputError;
use crate::error::Result;
use crate::files::{FORMAT_VERSION, LINES_VERSION, read_json};
use crate::layout::INFO;
use crate::limits::optional_limits;
use crate::place::Place;

const FORMAT: &str = "tailwater-run";

/// The release that made a run whose files do not say.
pub(crate) fn first_release() -> String {
    "0.1.0".into()
}

/// The system of units. It only labels results.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Units {
    /// Metre, second, kilogram.
    #[default]
    Metres,
    /// Foot, second, slug.
    Feet,
}

/// The kind of thing that a number measures. Volumes, discharges and forces are per unit width, or totals round an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Quantity {
    Length,
    Volume,
    Discharge,
    Velocity,
    Pressure,
    Force,
    Moment,
    Angle,
    Diffusivity,
    /// 1 for wet and 0 for dry.
    Wetness,
    #[serde(other)]
    Other,
}

impl Units {
    /// The unit of `quantity`, in characters that the pictures' font has.
    pub(crate) fn symbol(self, quantity: Quantity) -> &'static str {
        let [metres, feet] = match quantity {
            Quantity::Length => ["m", "ft"],
            Quantity::Volume => ["m²", "ft²"],
            Quantity::Discharge | Quantity::Diffusivity => ["m²/s", "ft²/s"],
            Quantity::Velocity => ["m/s", "ft/s"],
            Quantity::Pressure => ["Pa", "lbf/ft²"],
            Quantity::Force => ["N/m", "lbf/ft"],
            Quantity::Moment => ["N·m/m", "lbf·ft/ft"],
            Quantity::Angle => ["degrees"; 2],
            Quantity::Wetness | Quantity::Other => ["", ""],
        };
        if self == Self::Feet { feet } else { metres }
    }

    /// As [`Self::symbol`], in a flow that may be round.
    pub(crate) fn symbol_in(self, symmetry: Symmetry, quantity: Quantity) -> &'static str {
        let [metres, feet] = match (symmetry, quantity) {
            (Symmetry::Axisymmetric, Quantity::Volume) => ["m³", "ft³"],
            (Symmetry::Axisymmetric, Quantity::Discharge) => ["m³/s", "ft³/s"],
            (Symmetry::Axisymmetric, Quantity::Force) => ["N", "lbf"],
            (Symmetry::Axisymmetric, Quantity::Moment) => ["N·m", "lbf·ft"],
            _ => return self.symbol(quantity),
        };
        if self == Self::Feet { feet } else { metres }
    }
}

/// A column of `probes.csv`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ProbeColumn {
    pub name: String,
    pub quantity: Quantity,
}

/// What the writers need to know of a run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RunInfo {
    format: String,
    format_version: u32,
    /// The release of Tailwater that last worked on the run.
    #[serde(default = "first_release")]
    pub(crate) version: String,
    /// The case's title.
    pub title: String,
    /// The case's units.
    pub units: Units,
    /// The time at which the run is meant to end.
    pub end_time: f64,
    /// Whether frames and pictures are written.
    pub fields: bool,
    /// The gauge pressure at which the liquid boils, for the report's charts.
    #[serde(default)]
    pub vapour_pressure: Option<f64>,
    pub(crate) grid: Grid,
    /// `None` if the cells are equal and planar.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    lines: Option<GridLines>,
    pub(crate) kinematic_viscosity: f64,
    pub(crate) probes: Vec<ProbeColumn>,
    /// One for each probe. The first release wrote none.
    #[serde(default)]
    pub(crate) places: Vec<Place>,
    /// The limits of the case's optional physics. They are names, so that a release which lacks one still reads this.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    optional_limits: Vec<String>,
}

impl RunInfo {
    /// An untitled run of `setup` in metres, with frames. Set the public fields as needed.
    pub fn new(setup: &Setup, end_time: f64) -> Self {
        let probes = setup.probes.iter().flat_map(|probe| {
            let columns = probe.columns().into_iter().enumerate();
            columns.map(|(column, name)| ProbeColumn { name, quantity: quantity(&probe.measure, column) })
        });
        let lines = Some(setup.lines()).filter(|lines| *lines != setup.grid.into());
        Self {
            format: FORMAT.into(),
            format_version: if lines.is_some() { LINES_VERSION } else { FORMAT_VERSION },
            version: env!("CARGO_PKG_VERSION").into(),
            title: String::new(),
            units: Units::default(),
            end_time,
            fields: true,
            vapour_pressure: None,
            grid: setup.grid,
            lines,
            kinematic_viscosity: setup.fluid.kinematic_viscosity,
            probes: probes.collect(),
            places: setup.probes.iter().map(|probe| Place::of(probe, setup)).collect(),
            optional_limits: optional_limits(setup).iter().map(|limit| limit.name().into()).collect(),
        }
    }

    /// The same with a last column for each value of [`tailwater_solver::Simulation::read_wetness`].
    pub fn with_wetness(mut self, setup: &Setup) -> Self {
        let columns = setup.wetness_columns().into_iter();
        self.probes.extend(columns.map(|name| ProbeColumn { name, quantity: Quantity::Wetness }));
        self
    }

    /// The name and the unit of each column of `probes.csv`, after the time.
    pub fn probe_columns(&self) -> impl Iterator<Item = (&str, &'static str)> {
        self.probes.iter().map(|column| (column.name.as_str(), self.symbol(column.quantity)))
    }

    /// Whether the case has the optional physics that `limit` belongs to.
    pub(crate) fn has_physics_of(&self, limit: Limit) -> bool {
        self.optional_limits.iter().any(|name| name == limit.name())
    }

    pub(crate) fn lines(&self) -> GridLines {
        self.lines.clone().unwrap_or_else(|| self.grid.into())
    }

    pub(crate) fn symbol(&self, quantity: Quantity) -> &'static str {
        self.units.symbol_in(self.lines().symmetry(), quantity)
    }

    /// Whether `folder` holds a run of any release.
    pub(crate) fn is_in(folder: &Path) -> bool {
        #[derive(Deserialize)]
        struct Mark {
            format: String,
        }
        let path = folder.join(INFO);
        let bytes = if path.is_file() { fs::read(path).unwrap_or_default() } else { Vec::new() };
        serde_json::from_slice::<Mark>(&bytes).is_ok_and(|mark| mark.format == FORMAT)
    }

    /// Reads the description of the run in `folder`.
    pub fn read(folder: impl AsRef<Path>) -> Result<Self> {
        let folder = folder.as_ref();
        if !Self::is_in(folder) {
            return Err(OutputError::NoRun { path: folder.to_owned() });
        }
        let path = folder.join(INFO);
        let info: Self = read_json(&path, LINES_VERSION)?;
        Grid::new(info.grid.bounds(0), info.grid.bounds(1), info.grid.cells())
            .map_err(|error| OutputError::unreadable(&path, error))?;
        if info.lines().grid() != info.grid {
            return Err(OutputError::unreadable(&path, "its `lines` do not fit its `grid`"));
        }
        Ok(info)
    }
}

fn quantity(measure: &Measure, column: usize) -> Quantity {
    match measure {
        Measure::Depth { .. } | Measure::Front | Measure::Surface { .. } | Measure::Runup { .. } => {
            Quantity::Length
        }
        Measure::Discharge { .. } | Measure::Flow { .. } => Quantity::Discharge,
        Measure::Volume(_) => Quantity::Volume,
        Measure::Point { .. } if column < 2 => Quantity::Velocity,
        Measure::Point { .. } => Quantity::Pressure,
        Measure::Force { .. } => Quantity::Force,
        Measure::Moment { .. } => Quantity::Moment,
        Measure::Body { .. } if column < 2 => Quantity::Length,
        Measure::Body { .. } => Quantity::Angle,
        _ => Quantity::Other,
    }
}
