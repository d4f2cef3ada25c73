//! Reads and checks Tailwater case files.
//!
//! A [`Case`] comes from a RON file, from text or from code. [`Case::setup`] checks it and turns it
//! into the solver's input.
//!
//! ```
//! use tailwater_case::{Case, Domain, Liquid, Probe, Shape};
//!
//! let mut case = Case::new(Domain::new([0.0, 1.0], [0.0, 0.5], [128, 64]), 0.5);
//! case.liquid.push(Liquid::new(Shape::Box { x: [0.0, 0.2], y: [0.0, 0.4] }));
//! case.probes.push(Probe::Front { name: "front".into() });
//! assert_eq!(case.setup()?.grid.cells(), [128, 64]);
//!
//! let coarse = Case::parse(&case.to_ron(), &["domain.cells=(32, 16)".into()])?;
//! assert_eq!(coarse.setup()?.grid.cells(), [32, 16]);
//! # Ok::<(), tailwater_case::CaseError>(())
//! ```

#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

mod case;
mod check;
mod continuation;
mod deserialize;
mod dimension;
mod error;
mod expression;
mod limits;
mod motion;
mod outline;
mod overrides;
mod parameters;
mod profile;
mod quantity;
mod schema;
mod slips;
mod source;
mod table;
mod text;
mod units;
mod value;
mod zones;

pub use case::Case;
pub use error::CaseError;
pub use motion::{Direction, Motion};
pub use profile::ProfileSource;
pub use schema::{
    Air, Boundaries, Boundary, Domain, Fluid, Liquid, Output, Probe, Shape, Solid, Source, Steady, Step,
    Time, Wall,
};
pub use table::Table;
pub use tailwater_solver::Advection;
pub use tailwater_solver::{Symmetry, Turbulence, Viscosity, Zone};
pub use units::Units;
pub use value::{Column, Profile, Value};
pub use zones::{TooManyZones, Zones};
