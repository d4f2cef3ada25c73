//! Where liquid may be: the open shares of cells and faces, walls with their normals and velocities, plates
//! and the openings in the sides. It also says how much liquid a face stands for.

mod bearings;
mod joints;
mod lookup;
mod moving;
mod obstacles;
mod pinched;
mod placing;
mod plates;
mod space;
mod walls;

pub(crate) use bearings::{Facet, Junction};
pub(crate) use moving::{Image, Rigid, SUNK, cell_length};
pub(crate) use obstacles::Obstacle;
pub(crate) use placing::Vacated;
pub(crate) use space::{Geometry, OpenSide};
pub(crate) use walls::Wall;
