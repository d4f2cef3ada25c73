//! Everything that moves liquid. Momentum goes with it in the same transfers, so both are conserved.

mod carry;
mod carry_near_walls;
mod cells;
mod displace;
mod dissipation;
mod exchange;
mod mover;
mod repair;
mod side;
mod slump;
mod spray;
mod sweeps;
mod tally;
mod wall_faces;

pub(crate) use displace::Displacement;
pub(crate) use dissipation::Dissipation;
pub(crate) use mover::{Accepted, Transport};
pub(crate) use sweeps::flow_across;
