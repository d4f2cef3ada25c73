//! A whole case: reading it, completing it and writing it.

use std::{collections::BTreeMap, path::Path};

use ron::ser::PrettyConfig;
use serde::{Deserialize, Serialize};
use tailwater_solver::{Setup, SetupError, Warning};

use crate::{
    Advection, Boundaries, CaseError, Domain, Fluid, Liquid, Output, Probe, Profile, ProfileSource, Shape,
    Solid, Step, Table, Time, Turbulence, Units, Value, Viscosity, check, deserialize,
    error::Fault,
    limits,
    outline::default_name,
    overrides,
    parameters::Parameter,
    profile::{self, Request, Subject},
    slips,
    source::{Origin, Source},
    table, text, value,
};

/// The number of intervals between frames when `output.every` is left out.
const DEFAULT_INTERVALS: f64 = 50.0;
/// A frame closer to the end than this part of an interval gives way to the last frame.
const SLIVER: f64 = 0.01;

/// A flow problem and how to run it.
///
/// A case that was read has been checked, holds its profiles' points, and has `Some` for every default
/// that depends on other fields.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Case {
    #[serde(default = "current_version", deserialize_with = "value::whole")]
    version: u32,
    /// A heading for reports.
    #[serde(default)]
    pub title: String,
    /// The units of every number.
    #[serde(default)]
    pub units: Units,
    /// Parameters are worked out before the rest is read, and leave `()` in their place.
    #[serde(default, skip_serializing)]
    parameters: (),
    /// Functions that expressions may call by these names.
    #[serde(default, deserialize_with = "table::by_name", skip_serializing_if = "BTreeMap::is_empty")]
    pub tables: BTreeMap<String, Table>,
    /// The rectangle that is simulated, and its cells.
    pub domain: Domain,
    /// Acceleration of gravity, which may depend on t. `None` is Earth's in the case's units.
    pub gravity: Option<[Value; 2]>,
    /// The liquid's properties.
    #[serde(default)]
    pub fluid: Fluid,
    /// The air in enclosed voids. Without it they are empty, and collapse.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub air: Option<crate::Air>,
    /// The four sides of the domain.
    #[serde(default)]
    pub boundaries: Boundaries,
    /// Obstacles and plates.
    #[serde(default)]
    pub solids: Vec<Solid>,
    /// The liquid at t = 0: the union of these, less the solids.
    pub liquid: Vec<Liquid>,
    /// Where liquid is added or taken within the domain.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sources: Vec<crate::Source>,
    /// The advection scheme for momentum.
    #[serde(default)]
    pub advection: Advection,
    /// The model of turbulence.
    #[serde(default)]
    pub turbulence: Turbulence,
    /// ψ(x, y, t). If given, the flow u = −∂ψ/∂y, v = ∂ψ/∂x carries the liquid and no momentum is solved.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stream_function: Option<Value>,
    /// The net outflow that the pressure solve may leave in a cell, relative to the largest flow through a face.
    #[serde(default = "default_pressure_tolerance")]
    pub pressure_tolerance: f64,
    /// How long the run lasts and how it steps.
    pub time: Time,
    /// What the run writes, and when.
    #[serde(default)]
    pub output: Output,
    /// What is measured after every step.
    #[serde(default)]
    pub probes: Vec<Probe>,
    #[serde(skip)]
    pub(crate) origin: Origin,
}

fn current_version() -> u32 {
    Case::VERSION
}

fn default_pressure_tolerance() -> f64 {
    Setup::PRESSURE_TOLERANCE
}

impl Case {
    /// The version of the case format that this release writes, and the newest that it reads.
    pub const VERSION: u32 = 1;

    /// An empty tank that runs until `end`, with every default.
    pub fn new(domain: Domain, end: f64) -> Self {
        Self {
            version: Self::VERSION,
            title: String::new(),
            units: Units::default(),
            parameters: (),
            tables: BTreeMap::new(),
            domain,
            gravity: None,
            fluid: Fluid::default(),
            air: None,
            boundaries: Boundaries::default(),
            solids: Vec::new(),
            liquid: Vec::new(),
            sources: Vec::new(),
            advection: Advection::default(),
            turbulence: Turbulence::default(),
            stream_function: None,
            pressure_tolerance: Setup::PRESSURE_TOLERANCE,
            time: Time { end, step: Step::Auto, viscosity: Viscosity::default(), steady: None },
            output: Output::default(),
            probes: Vec::new(),
            origin: Origin::default(),
        }
    }

    /// Reads a case file, applies overrides of the form `PATH=VALUE` in order, and checks the result.
    pub fn load(path: impl AsRef<Path>, overrides: &[String]) -> Result<Self, CaseError> {
        Self::read_file(path.as_ref(), overrides, &[])
    }

    /// As [`Self::load`], where some `overrides` are worked out from this case. A parameter that it uses has had
    /// its effect, even if they replace every expression that names it.
    #[doc(hidden)]
    pub fn load_derived(&self, path: impl AsRef<Path>, overrides: &[String]) -> Result<Self, CaseError> {
        Self::read_file(path.as_ref(), overrides, &self.origin.parameters.table)
    }

    fn read_file(path: &Path, overrides: &[String], base: &[Parameter]) -> Result<Self, CaseError> {
        let text = text::read(path).map_err(|error| CaseError::new(error.to_string()))?;
        let folder = path.parent().unwrap_or(Path::new(""));
        Self::read(Source::new(path.display().to_string(), text)?, folder, overrides, base)
    }

    /// As [`Self::load`], from text. Profiles are found from the working directory.
    pub fn parse(text: &str, overrides: &[String]) -> Result<Self, CaseError> {
        Self::read(Source::new("<case>".into(), text::tidy(text))?, Path::new(""), overrides, &[])
    }

    fn read(
        mut source: Source,
        folder: &Path,
        overrides: &[String],
        base: &[Parameter],
    ) -> Result<Self, CaseError> {
        overrides::apply(&mut source, overrides)?;
        let (mut case, parameters) = deserialize::case(&mut source, base)?;
        case.origin = Origin::new(source, parameters);
        case.complete(folder).map_err(|fault| case.origin.locate(fault))?;
        case.setup()?;
        Ok(case)
    }

    /// Checks the case and builds the solver's input.
    pub fn setup(&self) -> Result<Setup, CaseError> {
        self.completed().and_then(|case| check::setup(&case)).map_err(|fault| self.origin.locate(fault))
    }

    /// What is allowed but seldom meant, such as gravity that points up. A case that is refused has none.
    pub fn warnings(&self) -> Vec<Warning> {
        let slips = self.completed().and_then(|case| Ok(slips::warnings(&case, &check::setup(&case)?)));
        slips.map(|slips| [slips, self.origin.parameters.warnings.clone()].concat()).unwrap_or_default()
    }

    /// The name and the value of each parameter that the case was read with.
    pub fn parameters(&self) -> impl Iterator<Item = (&str, f64)> {
        self.origin.parameters.table.iter().map(|parameter| (parameter.name.as_str(), parameter.value))
    }

    /// The gauge pressure at which the liquid boils.
    pub fn vapour_pressure(&self) -> f64 {
        let standard = self.units.atmosphere();
        let atmosphere = self.air.and_then(|air| air.pressure).unwrap_or(standard);
        self.fluid.vapour_pressure.unwrap_or(self.units.water_vapour_pressure() + (standard - atmosphere))
    }

    /// What was taken from the file of each profile and table. A case whose files cannot be read has none.
    pub fn profile_sources(&self) -> Vec<ProfileSource> {
        self.completed().map(|case| case.origin.profiles).unwrap_or_default()
    }

    /// Points an error of the solver at the line or the override that gave the value.
    pub fn locate(&self, error: &SetupError) -> CaseError {
        let SetupError::Invalid { field, reason } = error else { return CaseError::new(error.to_string()) };
        // A bed that lies above the domain is why there is no liquid, or no way in for it.
        let may_follow = field == "liquid" || field.starts_with("boundaries");
        let causes =
            self.warnings().into_iter().filter(|warning| may_follow && warning.subject.ends_with(".shape"));
        causes.fold(self.origin.locate(Fault::new(field, reason)), |error, cause| {
            error.with_note(cause.message)
        })
    }

    /// The case as a file that stands alone, with overrides, defaults and profiles filled in.
    pub fn to_ron(&self) -> String {
        self.origin.parameters.restore(self.in_numbers())
    }

    /// As [`Self::to_ron`], with the parameters' values in place of their names.
    pub(crate) fn in_numbers(&self) -> String {
        let mut case = self.clone();
        // A profile that cannot be read keeps its file name. It is `setup` that refuses such a case.
        case.complete(Path::new("")).ok();
        let layout = PrettyConfig::new().depth_limit(2).new_line("\n");
        deserialize::options().to_string_pretty(&case, layout).expect("RON can hold every case") + "\n"
    }

    /// The times of the frames, rising from 0 to `time.end`.
    ///
    /// They are the decimal multiples of `output.every`, such as 0.3 and not 0.30000000000000004.
    pub fn frame_times(&self) -> Vec<f64> {
        let (end, every) = (self.time.end, self.frame_interval());
        let between = (1..limits::FRAMES)
            .map(|frame| nearest_decimal(frame as f64 * every))
            .take_while(|&time| time > 0.0 && time < end - SLIVER * every);
        [0.0].into_iter().chain(between).chain([end]).collect()
    }

    /// The part of `output.average` that lies within the run, if any does.
    pub fn average_window(&self) -> Option<[f64; 2]> {
        let [from, to] = self.output.average?;
        (from < self.time.end).then_some([from, to.min(self.time.end)])
    }

    pub(crate) fn frame_interval(&self) -> f64 {
        self.output.every.unwrap_or_else(|| nearest_decimal(self.time.end / DEFAULT_INTERVALS))
    }

    fn completed(&self) -> Result<Self, Fault> {
        let mut case = self.clone();
        case.complete(Path::new("")).map(|()| case)
    }

    /// Fills in the defaults that depend on other fields, and reads the profiles' files from `folder`.
    fn complete(&mut self, folder: &Path) -> Result<(), Fault> {
        self.gravity.get_or_insert(self.units.gravity().map(Value::from));
        self.fluid.density.get_or_insert(self.units.water_density());
        self.fluid.kinematic_viscosity.get_or_insert(self.units.water_viscosity());
        if let Some(air) = &mut self.air {
            air.pressure.get_or_insert(self.units.atmosphere());
        }
        self.output.every = Some(self.frame_interval());
        for (index, solid) in self.solids.iter_mut().enumerate().filter(|(_, solid)| solid.name.is_empty()) {
            solid.name = default_name("solids", index);
        }
        for (index, source) in
            self.sources.iter_mut().enumerate().filter(|(_, source)| source.name.is_empty())
        {
            source.name = default_name("sources", index);
        }

        let (mut points, units, mut sources) = (0, self.units, Vec::new());
        for (field, subject, shape) in self.shapes() {
            let file = match &*shape {
                Shape::Profile(Profile::File(file)) => Some((file, [None; 2], None)),
                Shape::Survey { file, x, y, units } => Some((file, [x.as_ref(), y.as_ref()], *units)),
                _ => None,
            };
            if let Some((file, columns, stated)) = file {
                let request = Request { field: &field, file, subject, columns, units, stated };
                let (line, source) =
                    profile::read(folder, &request).map_err(|reason| Fault::new(&field, reason))?;
                *shape = Shape::Profile(Profile::Points(line));
                sources.push(source);
            }
            if let Shape::Polygon(line) | Shape::Profile(Profile::Points(line)) = shape {
                points += line.len();
            }
            if points > limits::POINTS {
                let reason = format!("polygons and profiles may have {} points in all", limits::POINTS);
                return Err(Fault::new(field, reason));
            }
        }
        self.origin.profiles.extend(sources);
        self.read_tables(folder)
    }

    fn read_tables(&mut self, folder: &Path) -> Result<(), Fault> {
        let mut points = 0;
        for (name, table) in &mut self.tables {
            let field = format!("{}.{name}", table::FIELD);
            let file = match &*table {
                Table::File(file) => Some((file, [None; 2])),
                Table::Columns { file, x, y } => Some((file, [x.as_ref(), y.as_ref()])),
                Table::Points(_) => None,
            };
            if let Some((file, columns)) = file {
                let request = Request {
                    field: &field,
                    file,
                    subject: Subject::Other,
                    columns,
                    units: self.units,
                    stated: None,
                };
                let (line, source) =
                    profile::read_series(folder, &request).map_err(|reason| Fault::new(&field, reason))?;
                *table = Table::Points(line);
                self.origin.profiles.push(source);
            }
            if let Table::Points(line) = table {
                points += line.len();
            }
            if points > limits::TABLE_POINTS {
                return Err(Fault::new(
                    field,
                    format!("tables may have {} points in all", limits::TABLE_POINTS),
                ));
            }
        }
        Ok(())
    }

    /// Every shape, with its path and what it is the shape of.
    fn shapes(&mut self) -> impl Iterator<Item = (String, Subject, &mut Shape)> {
        let solids = self
            .solids
            .iter_mut()
            .enumerate()
            .map(|(i, solid)| ("solids", i, Subject::Solid, &mut solid.shape));
        let liquid = self
            .liquid
            .iter_mut()
            .enumerate()
            .map(|(i, liquid)| ("liquid", i, Subject::Liquid, &mut liquid.shape));
        let sources = self
            .sources
            .iter_mut()
            .enumerate()
            .map(|(i, source)| ("sources", i, Subject::Other, &mut source.shape));
        let probes = self.probes.iter_mut().enumerate().filter_map(|(i, probe)| match probe {
            Probe::Volume { shape, .. } => Some(("probes", i, Subject::Other, shape)),
            _ => None,
        });
        solids
            .chain(liquid)
            .chain(sources)
            .chain(probes)
            .map(|(list, i, subject, shape)| (format!("{list}.{i}.shape"), subject, shape))
    }
}

/// Rounds to 15 significant digits, which takes off the error of one product or quotient of decimals.
fn nearest_decimal(number: f64) -> f64 {
    format!("{number:.14e}").parse().unwrap_or(number)
}
