//! The description of a flow problem.

use serde::{Deserialize, Serialize};
use tailwater_stability::Advection;

use crate::{
    boundary::{Boundaries, Boundary, Source},
    error::{SetupError, StepError},
    formula::Formula,
    grid::Grid,
    lines::{GridLines, Symmetry},
    memory::Side,
    shape::Shape,
    solid::Solid,
    units::Units,
};

/// Everything that defines a flow, in any consistent units.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Setup {
    /// The domain and the number of its cells. They are equal, unless the setup was made [on lines](Self::on_lines).
    pub grid: Grid,
    lines: Option<GridLines>,
    /// Acceleration of gravity, as functions of time.
    pub gravity: [Formula; 2],
    /// The liquid's properties.
    pub fluid: Fluid,
    /// The air in enclosed voids. Without it they are empty, and collapse.
    pub air: Option<Air>,
    /// The four sides of the domain.
    pub boundaries: Boundaries,
    /// Obstacles and plates.
    pub solids: Vec<Solid>,
    /// The liquid at t = 0: the union of these, less the solids. A later velocity overrides an earlier one.
    pub liquid: Vec<Liquid>,
    /// Where liquid is added or taken within the domain.
    pub sources: Vec<Source>,
    /// The advection scheme for momentum.
    pub advection: Advection,
    /// The model of turbulence.
    pub turbulence: Turbulence,
    /// How the viscous stress is stepped.
    pub viscosity: Viscosity,
    /// How the time step is chosen.
    pub stepping: Stepping,
    /// What is measured after every step.
    pub probes: Vec<Probe>,
    /// ψ(x, y, t). If given, the flow u = −∂ψ/∂y, v = ∂ψ/∂x carries the liquid and no momentum is solved.
    pub stream_function: Option<Formula>,
    /// The net outflow that the pressure solve may leave in a cell, relative to the largest flow through a face.
    pub pressure_tolerance: f64,
    /// The symbol of the unit of length, such as `m`. It only labels the figures in messages, and is empty by default.
    pub length_unit: &'static str,
}

impl Setup {
    /// The default of [`Self::pressure_tolerance`].
    pub const PRESSURE_TOLERANCE: f64 = 1e-6;

    /// As [`Self::new`], on cells that may be unequal or turn about an axis.
    pub fn on_lines(lines: GridLines) -> Self {
        let grid = lines.grid();
        Self { lines: Some(lines).filter(|lines| *lines != grid.into()), ..Self::new(grid) }
    }

    /// Where the grid lines are.
    pub fn lines(&self) -> GridLines {
        self.lines.clone().unwrap_or_else(|| self.grid.into())
    }

    /// An empty open tank for water under Earth's gravity, in SI units.
    pub fn new(grid: Grid) -> Self {
        Self {
            grid,
            lines: None,
            gravity: [0.0.into(), (-9.81).into()],
            fluid: Fluid::default(),
            air: None,
            boundaries: Boundaries::default(),
            solids: Vec::new(),
            liquid: Vec::new(),
            sources: Vec::new(),
            advection: Advection::Auto,
            turbulence: Turbulence::Laminar,
            viscosity: Viscosity::Explicit,
            stepping: Stepping::Auto,
            probes: Vec::new(),
            stream_function: None,
            pressure_tolerance: Self::PRESSURE_TOLERANCE,
            length_unit: "",
        }
    }
}

/// The properties of the liquid. The default is water in SI units, without surface tension.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fluid {
    /// ρ.
    pub density: f64,
    /// ν.
    pub kinematic_viscosity: f64,
    /// σ.
    pub surface_tension: f64,
    /// The angle between a wall and the surface, through the liquid, in degrees.
    pub contact_angle: f64,
}

impl Default for Fluid {
    fn default() -> Self {
        Self { density: 1000.0, kinematic_viscosity: 1e-6, surface_tension: 0.0, contact_angle: 90.0 }
    }
}

/// The gas in the voids that reach no open side. The default is the atmosphere in SI units.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Air {
    /// The absolute pressure of the atmosphere, which every pocket has when it is shut in.
    pub pressure: f64,
    /// The exponent with which a pocket keeps p V^γ.
    pub gamma: f64,
}

impl Default for Air {
    fn default() -> Self {
        Self { pressure: 101_325.0, gamma: 1.4 }
    }
}

/// A body of liquid at t = 0.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Liquid {
    /// Where it is.
    pub shape: Shape,
    /// Its velocity, as functions of x and y.
    pub velocity: [Formula; 2],
}

impl Liquid {
    /// Liquid at rest.
    pub fn new(shape: Shape) -> Self {
        Self { shape, velocity: [0.0.into(), 0.0.into()] }
    }
}

/// How the time step is chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Stepping {
    /// The largest safe step.
    #[default]
    Auto,
    /// This step, whatever the limits say. Only the last two before an output may be shorter.
    Fixed(f64),
}

/// The model of turbulence.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Turbulence {
    /// None.
    #[default]
    Laminar,
    /// The stabilised k-ω model. No-slip walls then have the law of a smooth wall.
    KOmega,
}

/// How the viscous stress is stepped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Viscosity {
    /// Forwards, which limits the step.
    #[default]
    Explicit,
    /// Backwards, which costs more in each step and sets no limit.
    Implicit,
}

/// A named measurement.
#[derive(Clone, Debug)]
pub struct Probe {
    /// The name of its column, or the stem of its columns' names.
    pub name: String,
    /// What it measures.
    pub measure: Measure,
}

impl Probe {
    /// The names of the values that this probe gives, in order.
    pub fn columns(&self) -> Vec<String> {
        let suffixes: &[&str] = match self.measure {
            Measure::Point { .. } => &["_u", "_v", "_p"],
            Measure::Force { .. } => &["_x", "_y"],
            Measure::Body { .. } => &["_x", "_y", "_angle"],
            _ => &[""],
        };
        suffixes.iter().map(|suffix| format!("{}{suffix}", self.name)).collect()
    }
}

/// What a probe measures.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Measure {
    /// The height of all liquid in a vertical line.
    Depth {
        /// Where the line stands.
        x: f64,
    },
    /// The volume of liquid that crosses a vertical line towards +x, per unit time and width.
    Discharge {
        /// Where the line stands.
        x: f64,
    },
    /// The volume of liquid in a region, per unit width.
    Volume(Shape),
    /// The greatest x that liquid reaches along the floor.
    Front,
    /// Velocity and pressure.
    Point {
        /// Where.
        at: [f64; 2],
    },
    /// The force of the liquid on a solid, per unit width.
    Force {
        /// The solid's name, or a wall of the domain such as `boundaries.bottom`.
        solid: String,
    },
    /// The elevation of the surface, without spray. Where it is dry, that of the bed.
    Surface {
        /// Where the gauge stands.
        x: f64,
    },
    /// The volume of liquid that crosses a segment towards its right, per unit time and width.
    Flow {
        /// Where the segment starts.
        from: [f64; 2],
        /// Where it ends.
        to: [f64; 2],
    },
    /// The highest point of a solid that the main body of liquid wets. If it wets none, the lowest point.
    Runup {
        /// As for [`Self::Force`].
        solid: String,
    },
    /// The anticlockwise moment of the liquid on a solid, per unit width.
    Moment {
        /// As for [`Self::Force`].
        solid: String,
        /// The point about which it is taken, which does not move.
        about: [f64; 2],
    },
    /// The displacement of a solid and its turn in degrees since t = 0. For a free solid it is that of the centroid.
    Body {
        /// The solid's name.
        solid: String,
    },
}

impl Setup {
    /// The names of the values of [`crate::Simulation::read_wetness`]: `NAME_wet` for each `Point` probe, with one
    /// more `_` for as long as another column has that name.
    pub fn wetness_columns(&self) -> Vec<String> {
        let mut columns: Vec<_> = self.probes.iter().flat_map(Probe::columns).collect();
        let own = columns.len();
        for probe in self.probes.iter().filter(|probe| matches!(probe.measure, Measure::Point { .. })) {
            let mut name = format!("{}_wet", probe.name);
            while columns.contains(&name) {
                name.push('_');
            }
            columns.push(name);
        }
        columns.split_off(own)
    }

    /// Whether a point lies in the domain or on its edge.
    pub(crate) fn holds(&self, point: [f64; 2]) -> bool {
        (0..2).all(|axis| (self.grid.bounds(axis)[0]..=self.grid.bounds(axis)[1]).contains(&point[axis]))
    }

    /// Whether the velocity follows from the momentum equation, and is not prescribed.
    pub(crate) fn solves_momentum(&self) -> bool {
        self.stream_function.is_none()
    }

    /// The roughness of each solid and side that has one.
    fn roughnesses(&self) -> impl Iterator<Item = f64> {
        let sides =
            Side::AROUND.into_iter().filter_map(|(axis, side)| self.boundaries.at(axis, side).roughness());
        self.solids.iter().filter_map(|solid| solid.roughness).chain(sides)
    }

    pub(crate) fn has_wall_law(&self) -> bool {
        self.turbulence != Turbulence::Laminar || self.roughnesses().next().is_some()
    }

    pub(crate) fn units(&self) -> Units<'static> {
        Units(self.length_unit)
    }

    pub(crate) fn gravity_at(&self, time: f64) -> Result<[f64; 2], StepError> {
        let along = |axis: usize| self.gravity[axis].checked(time, || format!("gravity.{axis}"));
        Ok([along(0)?, along(1)?])
    }

    /// Refuses values with which no step could be taken.
    pub(crate) fn check(&self) -> Result<(), SetupError> {
        let require = |holds: bool, field: &str, reason: &str| {
            if holds { Ok(()) } else { Err(SetupError::invalid(field, reason)) }
        };
        let (fluid, sizes) = (&self.fluid, 0.0..f64::INFINITY);
        require(
            fluid.density > 0.0 && sizes.contains(&fluid.density),
            "fluid.density",
            "it must be positive",
        )?;
        require(
            sizes.contains(&fluid.kinematic_viscosity),
            "fluid.kinematic_viscosity",
            "it must not be negative",
        )?;
        require(sizes.contains(&fluid.surface_tension), "fluid.surface_tension", "it must not be negative")?;
        require(
            fluid.contact_angle > 0.0 && fluid.contact_angle < 180.0,
            "fluid.contact_angle",
            "it must lie between 0 and 180 degrees",
        )?;
        require(
            self.pressure_tolerance > 0.0 && self.pressure_tolerance < 1.0,
            "pressure_tolerance",
            "it must lie between 0 and 1",
        )?;
        require(
            (0.0..=1.0).contains(&self.advection.limiting_alpha()),
            "advection",
            "α must lie between 0 and 1",
        )?;
        require(
            self.roughnesses().all(|roughness| sizes.contains(&roughness)),
            "roughness",
            "it must not be negative",
        )?;
        let air = self.air.unwrap_or_default();
        require(air.pressure > 0.0 && sizes.contains(&air.pressure), "air.pressure", "it must be positive")?;
        require((1.0..f64::INFINITY).contains(&air.gamma), "air.gamma", "it must be at least 1")?;
        let is_round = self.lines().symmetry() != Symmetry::Planar;
        self.solids.iter().enumerate().try_for_each(|(number, solid)| solid.check(number, is_round))?;
        require(
            self.solves_momentum() || self.air.is_none() && !self.solids.iter().any(Solid::displaces),
            "stream_function",
            "a prescribed flow cannot make way for air or for a solid that moves",
        )?;
        require(
            self.solves_momentum() || self.sources.is_empty(),
            "stream_function",
            "a prescribed flow cannot make way for a source",
        )?;
        let centred = self.advection == Advection::Blend(0.0) && fluid.kinematic_viscosity == 0.0;
        match self.stepping {
            Stepping::Fixed(step) => {
                require(step > 0.0 && step.is_finite(), "time.step", "it must be positive")?
            }
            Stepping::Auto => require(
                !centred,
                "advection",
                "with α = 0 and ν = 0 no step is stable: raise α, or use Auto",
            )?,
        }
        let is_misplaced = |side: &Boundary| side.holds_level() || side.is_sea();
        require(
            !Side::BOTH.iter().any(|&side| is_misplaced(self.boundaries.at(1, side))),
            "boundaries",
            "a level, waves and their absorber belong on the left or the right",
        )?;
        let periodic = |axis, side| matches!(self.boundaries.at(axis, side), Boundary::Periodic);
        let paired = (0..2).all(|axis| periodic(axis, Side::Lower) == periodic(axis, Side::Upper));
        require(paired, "boundaries", "a Periodic side needs a Periodic side opposite")?;
        require(
            self.lines().grid() == self.grid,
            "domain",
            "the grid no longer fits the lines that the setup was made on",
        )?;
        if !is_round {
            return Ok(());
        }
        require(
            self.gravity[0].as_constant() == Some(0.0),
            "gravity",
            "round an axis it must have no part along x",
        )?;
        require(!periodic(0, Side::Lower), "boundaries.right", "a radius cannot be Periodic")?;
        let is_plain = self.grid.bounds(0)[0] > 0.0 || matches!(self.boundaries.left, Boundary::FreeSlip);
        require(
            is_plain,
            "boundaries.left",
            "x = 0 is the axis, which takes no condition: leave this side out",
        )
    }
}
