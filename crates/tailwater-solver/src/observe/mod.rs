//! The flow as observers see it: frames, probes and the monitor.

mod force;
mod frame;
pub(crate) mod monitor;
mod point;
mod probes;

pub(crate) use frame::frame;
pub(crate) use probes::Gauge;
