//! The terms of the equations, each in a module of its own.

pub(crate) mod air;
pub(crate) mod bodies;
pub(crate) mod extension;
pub(crate) mod flow;
pub(crate) mod forces;
pub(crate) mod forcing;
pub(crate) mod inventory;
pub(crate) mod limits;
pub(crate) mod prescribed;
pub(crate) mod pressure;
pub(crate) mod sides;
pub(crate) mod surface;
pub(crate) mod transport;
pub(crate) mod turbulence;
pub(crate) mod wall_law;
