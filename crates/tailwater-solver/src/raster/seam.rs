//! The walls at a periodic side, where a solid at one end of the domain meets open cells at the other.

use super::{
    perimeter::WallPiece,
    plane::{SNAP, along, distance},
    solid::SolidRaster,
};
use crate::GridLines;

/// Those at the two sides across `axis`.
pub(crate) fn seam_walls(raster: &SolidRaster, grid: &GridLines, axis: usize) -> Vec<WallPiece> {
    let (cells, mut walls) = (grid.cells(), Vec::new());
    for row in 0..cells[1 - axis] {
        let ends = [0, cells[axis] - 1].map(|index| along(axis, index, row));
        let open = [0, 1].map(|end| raster.apertures(ends[end])[axis][end]);
        let own = usize::from(open[1] > open[0]);
        let closed = open[own] - open[1 - own];
        if closed <= SNAP {
            continue;
        }
        // The wall covers what is open here and not there, from the end at which the solid lies.
        let cut = raster.cut(ends[1 - own]).or(raster.cut(ends[own]));
        let towards_solid = cut.map_or(0.0, |(_, line)| line.normal[1 - axis].signum());
        let middle =
            grid.coordinate(1 - axis, row as f64 + 0.5 + 0.5 * towards_solid * (open[0] + open[1] - 1.0));
        let place = |end: usize| along(axis, grid.grid().bounds(axis)[end], middle);
        let apart = |wall: &&WallPiece| distance(wall.center, place(1 - own));
        let nearest = raster.walls.iter().min_by(|a, b| apart(a).total_cmp(&apart(b)));
        walls.extend(nearest.map(|nearest| WallPiece {
            cell: ends[own],
            solid: nearest.solid,
            area: along(axis, [-1.0, 1.0][own] * closed * grid.size(1 - axis, row), 0.0),
            center: place(own),
        }));
    }
    walls
}
