//! The stability monitor's watch over a run.

mod audit;
mod boundaries;
mod cavities;
mod channel;
mod diffusion;
mod evidence;
mod gaps;
mod lag;
mod niches;
mod reading;
mod separation;
mod slenderness;
mod thinness;
mod watch;
mod wording;

pub(crate) use audit::audit;
pub(crate) use cavities::Cavities;
pub(crate) use diffusion::{diffusion_summary, in_cell as cell_diffusion};
pub(crate) use watch::{blow_up, watch};
