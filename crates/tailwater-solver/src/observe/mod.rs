//! The flow as observers see it: frames, probes and the monitor.

mod elevation;
mod force;
mod frame;
mod liquid;
pub(crate) mod monitor;
mod point;
mod pools;
mod probes;
mod runup;
mod travel;
mod walls;

pub(crate) use frame::frame;
pub use liquid::LiquidCell;
pub(crate) use liquid::visit_liquid;
pub(crate) use probes::Gauges;
pub use walls::WallLoad;
pub(crate) use walls::visit_walls;
