//! Every force but the pressure.

mod body;
mod friction;
mod hydrostatic;
mod kick;
mod near_walls;
mod ripples;
mod stencil;
mod surface;
mod tension;
mod work;

pub(crate) use body::Predictor;
pub(crate) use friction::wall_drag;
pub(crate) use kick::Kick;
pub(crate) use surface::SurfaceLoads;
pub(crate) use work::friction;
