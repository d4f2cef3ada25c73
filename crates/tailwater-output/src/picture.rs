//! Pictures of the flow.
//!
//! A frame is reduced to a `Raster` of bytes. A run keeps one as a preview of each frame, from which
//! the report's script, or `paint` for PNG and GIF, draws at any size.

mod animation;
pub(crate) mod colour;
mod drawing;
mod export;
mod image;
mod legend;
pub(crate) mod paint;
pub(crate) mod preview;
mod raster;

pub use drawing::{Colours, Drawing};
pub use export::Export;
pub use image::Image;
pub use preview::Field;
