//! Pictures of the flow.
//!
//! A frame is reduced to a `Raster` of bytes. A run keeps one as a preview of each frame, from which
//! the report's script, or `paint` for PNG and GIF, draws at any size.

mod animation;
mod axes;
pub(crate) mod bins;
pub(crate) mod colour;
mod drawing;
mod export;
mod field;
mod image;
pub(crate) mod legend;
mod lettering;
mod outlines;
pub(crate) mod paint;
pub(crate) mod preview;
pub(crate) mod previews;
pub(crate) mod raster;
mod sketch;

pub use drawing::{Colours, Drawing};
pub use export::Export;
pub use field::Field;
pub use image::Image;
pub use sketch::{describe_cells, sketch};
