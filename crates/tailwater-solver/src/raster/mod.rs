//! From shapes to shares of cells and faces.
//!
//! Every shape can tell which parts of a line along an axis it contains. A face's share is the length of
//! those parts, and a cell's share is their integral across the cell. Only the cells on a shape's edge
//! need either. Positions in this module are in cells, with grid lines at whole numbers, unless they are
//! called physical. Within a cell they are shares of its volume, so round an axis an area here is a volume too.

mod arc;
mod area;
mod contact;
mod contour;
mod ellipse;
mod flush;
mod footprint;
mod hull;
mod intervals;
mod layer;
mod leaks;
mod liquid;
mod outline;
mod perimeter;
mod plane;
mod plate;
mod progress;
mod region;
mod sampled;
mod seal;
mod seam;
mod solid;
#[cfg(test)]
mod tests;

pub use self::progress::SetupProgress;
pub(crate) use self::{
    arc::RoundPlate,
    footprint::{Apertures, Footprint, Tread},
    hull::{Hull, Station, size_at},
    layer::coverage,
    liquid::liquid,
    perimeter::WallPiece,
    plate::PlateFace,
    progress::{Watch, WatchedGrid},
    seal::{SealedPlate, round_plates, sealed_plates},
    seam::seam_walls,
    solid::{SolidRaster, solids},
};
