//! Every force but the pressure.

mod body;
mod friction;
mod hydrostatic;
mod implicit;
mod kick;
mod near_walls;
mod ripples;
mod stencil;
mod surface;
mod tension;
mod work;

pub(crate) use body::Predictor;
pub(crate) use friction::{face_drag, nearest_layer, wall_drag, wall_layer};
pub(crate) use implicit::Implicit;
pub(crate) use kick::Kick;
pub(crate) use surface::SurfaceLoads;
pub(crate) use work::friction;
