//! The stability monitor's watch over a run.

mod boundaries;
mod diffusion;
mod evidence;
mod watch;
mod wording;

pub(crate) use diffusion::{diffusion_summary, in_cell as cell_diffusion};
pub(crate) use watch::{blow_up, watch};
