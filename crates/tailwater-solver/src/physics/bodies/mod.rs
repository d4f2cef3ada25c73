//! Solids that push the liquid aside: what acts on them, and what stops them.

mod contact;
mod dynamics;
mod loads;
mod mobility;

pub(crate) use contact::{contacts, stop};
pub(crate) use dynamics::{Dynamics, initial_mobility, initial_states};
pub(crate) use loads::{drag_on, pressure_beyond_cell};
pub(crate) use mobility::Mobility;
