//! The parts of a case, as a case file writes them.

use serde::{Deserialize, Serialize};

use crate::{
    Column, Motion, Profile, Symmetry, Units, Value, Viscosity, Zone, Zones,
    value::{whole, whole_pair},
};

/// The rectangle that is simulated, and its cells.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Domain {
    /// Left and right.
    pub x: [f64; 2],
    /// Bottom and top.
    pub y: [f64; 2],
    /// The number of cells along x and y. With zones to `refine`, it gives the size of the coarsest.
    #[serde(deserialize_with = "whole_pair")]
    pub cells: [usize; 2],
    /// Where the cells are finer.
    #[serde(default, skip_serializing_if = "<[Zone]>::is_empty")]
    pub refine: Zones,
    /// The largest ratio of neighbouring cells. `None` is 1.1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub growth: Option<f64>,
    /// Whether x is a radius.
    #[serde(default, skip_serializing_if = "is_planar")]
    pub geometry: Symmetry,
}

fn is_planar(symmetry: &Symmetry) -> bool {
    *symmetry == Symmetry::Planar
}

impl Domain {
    /// A domain over the ranges `x` and `y`.
    pub fn new(x: [f64; 2], y: [f64; 2], cells: [usize; 2]) -> Self {
        Self { x, y, cells, refine: Zones::default(), growth: None, geometry: Symmetry::Planar }
    }
}

/// The properties of the liquid. The default is water without surface tension.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Fluid {
    /// ρ. `None` is that of water in the case's units.
    pub density: Option<f64>,
    /// ν. `None` is that of water in the case's units.
    pub kinematic_viscosity: Option<f64>,
    /// σ.
    pub surface_tension: f64,
    /// The angle between a wall and the surface, through the liquid, in degrees.
    pub contact_angle: f64,
    /// The gauge pressure at which the liquid boils. `None` is that of water at 20 °C under `air.pressure`, or at sea level.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vapour_pressure: Option<f64>,
}

impl Default for Fluid {
    fn default() -> Self {
        Self {
            density: None,
            kinematic_viscosity: None,
            surface_tension: 0.0,
            contact_angle: 90.0,
            vapour_pressure: None,
        }
    }
}

/// The gas in the voids that reach no open side. The default is air at sea level.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Air {
    /// The absolute pressure of the atmosphere. `None` is the standard one in the case's units.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pressure: Option<f64>,
    /// The exponent with which a pocket keeps p V^γ.
    pub gamma: f64,
}

impl Default for Air {
    fn default() -> Self {
        Self { pressure: None, gamma: 1.4 }
    }
}

/// The four sides of the domain. The default is a tank with slip walls and an open top.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Boundaries {
    /// At the least x.
    pub left: Boundary,
    /// At the greatest x.
    pub right: Boundary,
    /// At the least y.
    pub bottom: Boundary,
    /// At the greatest y.
    pub top: Boundary,
}

impl Default for Boundaries {
    fn default() -> Self {
        use Boundary::{FreeSlip, Open};
        Self { left: FreeSlip, right: FreeSlip, bottom: FreeSlip, top: Open }
    }
}

/// What happens at one side of the domain.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub enum Boundary {
    /// A wall without friction.
    FreeSlip,
    /// A wall that the liquid sticks to.
    NoSlip,
    /// A no-slip wall that slides along itself, towards +x or +y, at this speed.
    MovingWall(f64),
    /// A wall with a wall law, and grains of this height. Zero is hydraulically smooth.
    Rough(f64),
    /// A wall with a wall law, and this value of Manning's n.
    Manning(f64),
    /// Joined to the opposite side, which must be periodic too.
    Periodic,
    /// The atmosphere: liquid may leave, and none enters.
    Open,
    /// The channel goes on.
    Outflow,
    /// A hydrostatic body of water with its surface at this y, which may depend on t.
    Level(Value),
    /// A given discharge enters.
    Inflow {
        /// Volume per unit time and width, or in all round an axis. It may depend on t.
        discharge: Value,
        /// Depth above the bed, for supercritical flow, which may depend on t.
        #[serde(skip_serializing_if = "Option::is_none")]
        depth: Option<Value>,
    },
    /// Still water with its surface at this y, which may depend on t. It sets the total head of what enters.
    Reservoir(Value),
    /// A level that depends on the discharge q that leaves, and on t.
    Rating(Value),
    /// A given velocity.
    Velocity {
        /// Along x. It may depend on x, y and t.
        #[serde(default)]
        u: Value,
        /// Along y. It may depend on x, y and t.
        #[serde(default)]
        v: Value,
        /// The y under which it holds, which may depend on t. `None` is the whole side.
        #[serde(skip_serializing_if = "Option::is_none")]
        level: Option<Value>,
    },
    /// Regular waves on the still level of t = 0. It absorbs what comes back.
    Waves {
        /// From trough to crest.
        height: f64,
        /// In seconds.
        period: f64,
    },
    /// As [`Self::Waves`], for a JONSWAP sea.
    IrregularWaves {
        /// The significant height.
        height: f64,
        /// The period at the peak of the spectrum.
        period: f64,
        /// Picks the phases.
        #[serde(default, deserialize_with = "whole")]
        seed: u32,
    },
    /// One solitary wave.
    SolitaryWave {
        /// Above the still level.
        height: f64,
    },
    /// Waves die in the last stretch of the domain.
    Absorbing {
        /// Of that stretch.
        length: f64,
    },
}

/// Liquid that is added or taken evenly over a shape.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Source {
    /// The name that overrides and messages use. Left empty, it is `source_N`, counting from 0.
    #[serde(default)]
    pub name: String,
    /// Where it is.
    pub shape: Shape,
    /// Volume per unit time and width, or in all round an axis; negative to take liquid. It may depend on t.
    pub discharge: Value,
    /// The velocity with which liquid is added, which may depend on x, y and t.
    #[serde(default)]
    pub velocity: [Value; 2],
}

impl Source {
    /// It adds liquid at rest.
    pub fn new(name: impl Into<String>, shape: Shape, discharge: Value) -> Self {
        Self { name: name.into(), shape, discharge, velocity: Default::default() }
    }
}

/// A region of the plane or, for a solid, a thin plate.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub enum Shape {
    /// A rectangle along the axes.
    Box {
        /// Left and right.
        x: [f64; 2],
        /// Bottom and top.
        y: [f64; 2],
    },
    /// A disc.
    Circle {
        /// Its centre.
        center: [f64; 2],
        /// Its radius.
        radius: f64,
    },
    /// The inside of a closed outline.
    Polygon(Vec<[f64; 2]>),
    /// Everything below y = f(x).
    Below(Value),
    /// Everywhere that f(x, y) is negative.
    Where(Value),
    /// Everything below a surveyed line.
    Profile(Profile),
    /// A wall without thickness.
    Plate {
        /// One edge.
        from: [f64; 2],
        /// The other edge.
        to: [f64; 2],
        /// Another place to write [`Solid::lift`].
        #[serde(skip_serializing_if = "Option::is_none")]
        lift: Option<Value>,
    },
    /// A [`Self::Profile`] from a file whose columns or units the case states. Reading a case replaces it
    /// with its points.
    Survey {
        /// The path of a CSV file.
        file: String,
        /// The column of x. `None` leaves it to the headings.
        #[serde(skip_serializing_if = "Option::is_none")]
        x: Option<Column>,
        /// The column of y. `None` leaves it to the headings.
        #[serde(skip_serializing_if = "Option::is_none")]
        y: Option<Column>,
        /// The file's units, from which it is converted to the case's.
        #[serde(skip_serializing_if = "Option::is_none")]
        units: Option<Units>,
    },
    /// A curved wall without thickness.
    Arc {
        /// The centre of its circle.
        center: [f64; 2],
        /// The radius of its circle.
        radius: f64,
        /// The angle of one edge, in degrees anticlockwise from +x.
        from: f64,
        /// That of the other. The arc takes all angles between the two.
        to: f64,
    },
}

/// An obstacle.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Solid {
    /// The name that probes, overrides and messages use. Left empty, it is `solid_N`, counting from 0.
    #[serde(default)]
    pub name: String,
    /// Where it is.
    pub shape: Shape,
    /// Whether the liquid slips along it.
    #[serde(default)]
    pub wall: Wall,
    /// A plate's travel along itself, from `from` towards `to`, which may depend on t.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lift: Option<Value>,
    /// The height ks of its grains, which gives it a wall law. Zero is hydraulically smooth.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub roughness: Option<f64>,
    /// Manning's n, in the place of `roughness`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub manning: Option<f64>,
    /// How it moves, if it does.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub motion: Option<Motion>,
}

impl Solid {
    /// A fixed solid without friction.
    pub fn new(name: impl Into<String>, shape: Shape) -> Self {
        Self {
            name: name.into(),
            shape,
            wall: Wall::FreeSlip,
            lift: None,
            roughness: None,
            manning: None,
            motion: None,
        }
    }
}

/// The condition on a solid's surface.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Wall {
    /// No friction.
    #[default]
    FreeSlip,
    /// The liquid sticks to it.
    NoSlip,
}

/// A body of liquid at t = 0.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Liquid {
    /// Where it is.
    pub shape: Shape,
    /// Its velocity, which may depend on x and y.
    #[serde(default)]
    pub velocity: [Value; 2],
}

impl Liquid {
    /// Liquid at rest.
    pub fn new(shape: Shape) -> Self {
        Self { shape, velocity: Default::default() }
    }
}

/// How long the run lasts and how it steps.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Time {
    /// When the run stops.
    pub end: f64,
    /// How the time step is chosen.
    #[serde(default)]
    pub step: Step,
    /// How the viscous stress is stepped.
    #[serde(default)]
    pub viscosity: Viscosity,
    /// Stops the run earlier, once the flow is steady.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub steady: Option<Steady>,
}

/// How the time step is chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Step {
    /// The largest safe step.
    #[default]
    Auto,
    /// This step, whatever the limits say.
    Fixed(f64),
}

/// A flow is steady when the probes' means over two successive windows agree.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Steady {
    /// The relative difference that counts as agreement.
    #[serde(default = "Steady::default_tolerance")]
    pub tolerance: f64,
    /// The length of a window, in simulated seconds.
    pub window: f64,
}

impl Steady {
    /// Windows of this length, with the default tolerance.
    pub fn new(window: f64) -> Self {
        Self { tolerance: Self::default_tolerance(), window }
    }

    fn default_tolerance() -> f64 {
        1e-3
    }
}

/// What a run writes, and when.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Output {
    /// Simulated seconds between frames. `None` is a fiftieth of the run.
    pub every: Option<f64>,
    /// Whether frames and pictures are written.
    pub fields: bool,
    /// The times between which the probes are averaged.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub average: Option<[f64; 2]>,
    /// Wall-clock seconds between checkpoints.
    pub checkpoint_every: f64,
}

impl Default for Output {
    fn default() -> Self {
        Self { every: None, fields: true, average: None, checkpoint_every: 60.0 }
    }
}

/// A measurement taken after every step.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub enum Probe {
    /// The height of all liquid in a vertical line.
    Depth {
        /// The name of its column.
        name: String,
        /// Where the line stands.
        x: f64,
    },
    /// The volume that crosses a vertical line towards +x, per unit time and width, or in all round an axis.
    Discharge {
        /// The name of its column.
        name: String,
        /// Where the line stands.
        x: f64,
    },
    /// The volume of liquid in a region, per unit width or in all round an axis.
    Volume {
        /// The name of its column.
        name: String,
        /// The region.
        shape: Shape,
    },
    /// The greatest x that liquid reaches along the floor.
    Front {
        /// The name of its column.
        name: String,
    },
    /// Velocity and pressure.
    Point {
        /// The stem of its columns `NAME_u`, `NAME_v` and `NAME_p`.
        name: String,
        /// Where.
        at: [f64; 2],
    },
    /// The force of the liquid on a solid, per unit width or in all round an axis.
    Force {
        /// The stem of its columns `NAME_x` and `NAME_y`.
        name: String,
        /// The solid's name, or a wall of the domain such as `boundaries.bottom`.
        solid: String,
    },
    /// The elevation of the surface, without spray. Where it is dry, that of the bed.
    Surface {
        /// The name of its column.
        name: String,
        /// Where the gauge stands.
        x: f64,
    },
    /// The volume that crosses a segment towards its right, per unit time and width, or in all round an axis.
    Flow {
        /// The name of its column.
        name: String,
        /// Where the segment starts.
        from: [f64; 2],
        /// Where it ends.
        to: [f64; 2],
    },
    /// The highest point of a solid that the main body of liquid wets.
    Runup {
        /// The name of its column.
        name: String,
        /// As for [`Self::Force`].
        solid: String,
    },
    /// The anticlockwise moment of the liquid on a solid, per unit width.
    Moment {
        /// The name of its column.
        name: String,
        /// As for [`Self::Force`].
        solid: String,
        /// The point about which it is taken, which does not move.
        about: [f64; 2],
    },
    /// The displacement of a solid and its turn in degrees since t = 0.
    Body {
        /// The stem of its columns `NAME_x`, `NAME_y` and `NAME_angle`.
        name: String,
        /// The solid's name.
        solid: String,
    },
}

impl Probe {
    /// The name of its column, or the stem of its columns' names.
    pub fn name(&self) -> &str {
        let (Self::Depth { name, .. }
        | Self::Discharge { name, .. }
        | Self::Volume { name, .. }
        | Self::Front { name }
        | Self::Point { name, .. }
        | Self::Force { name, .. }
        | Self::Surface { name, .. }
        | Self::Flow { name, .. }
        | Self::Runup { name, .. }
        | Self::Moment { name, .. }
        | Self::Body { name, .. }) = self;
        name
    }
}
