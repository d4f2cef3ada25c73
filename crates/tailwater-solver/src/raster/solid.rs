//! Solids as open shares of cells and faces.

use std::collections::BTreeMap;

use ndarray::Array2;

use super::{
    intervals::{Interval, Intervals, length},
    layer::Layer,
    leaks::Leaks,
    perimeter::{CELL_FACES, Closure, Perimeter, WallPiece},
    plane::{SNAP, along, center, corner},
    progress::WatchedGrid,
};
use crate::{GridLines, SetupError, Solid, Warning, line::Line, solid::Form};

/// A cell with a smaller open share than this is solid.
pub(super) const LEAST_OPEN: f64 = 1e-6;

/// The union of the fixed solids that have a volume.
#[derive(Clone)]
pub(crate) struct SolidRaster {
    /// The open share of each cell.
    pub open: Array2<f64>,
    /// The open share of each x-face and y-face, those on the domain's boundary included.
    pub aperture: [Array2<f64>; 2],
    /// Every cell that is partly open, row by row.
    pub cuts: Vec<CutCell>,
    /// The solids' surfaces, row by row.
    pub walls: Vec<WallPiece>,
    pub warnings: Vec<Warning>,
}

impl SolidRaster {
    /// The open shares of a cell's lower and upper face, by axis.
    pub fn apertures(&self, [i, j]: [usize; 2]) -> [[f64; 2]; 2] {
        let [x, y] = &self.aperture;
        [[x[[j, i]], x[[j, i + 1]]], [y[[j, i]], y[[j + 1, i]]]]
    }

    /// The place of a cell among the cuts, and its line.
    pub fn cut(&self, [i, j]: [usize; 2]) -> Option<(usize, Line)> {
        let slot = self.cuts.binary_search_by_key(&[j, i], |cut| [cut.cell[1], cut.cell[0]]).ok()?;
        Some((slot, self.cuts[slot].line))
    }

    /// Whether a closed face ends at a grid point.
    pub(super) fn is_sealed(&self, vertex: [usize; 2]) -> bool {
        let is_closed = |axis: usize, back: usize| {
            let [i, j] = along(axis, vertex[axis], vertex[1 - axis].wrapping_sub(back));
            self.aperture[axis].get([j, i]) == Some(&0.0)
        };
        (0..2).any(|axis| is_closed(axis, 0) || is_closed(axis, 1))
    }
}

/// A cell that is partly open.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CutCell {
    pub cell: [usize; 2],
    /// The half-plane that models the open part and has its area. The normal points into the solid.
    pub line: Line,
}

/// Lays the solids with a volume on the grid. Fails for one that is too thin to hold liquid back.
pub(crate) fn solids<'a>(
    grid: impl Into<WatchedGrid<'a>>,
    solids: &'a [Solid],
) -> Result<SolidRaster, SetupError> {
    cut(&solid_layer(grid, solids), solids)
}

/// The raster of `solids`, from their layer.
pub(super) fn cut(layer: &Layer, solids: &[Solid]) -> Result<SolidRaster, SetupError> {
    let grid = layer.watched.grid;
    layer.check("solids")?;
    let mut open = layer.shares(|split| if split.outside < LEAST_OPEN { 0.0 } else { split.outside });
    let faces = Faces::new(grid, layer, &open);
    let aperture = [0, 1].map(|axis| faces.apertures(axis, &open));
    let around = |[i, j]: [usize; 2]| {
        [[aperture[0][[j, i]], aperture[0][[j, i + 1]]], [aperture[1][[j, i]], aperture[1][[j + 1, i]]]]
    };

    let (mut cuts, mut walls, mut leaks) = (Vec::new(), Vec::new(), Leaks::new(grid, layer));
    let rows = open.nrows() as f64;
    for ((j, i), share) in open.indexed_iter_mut().filter(|(_, share)| **share > 0.0) {
        let (cell, apertures) = ([i, j], around([i, j]));
        if apertures == [[0.0; 2]; 2] {
            *share = 0.0;
        } else if *share < 1.0 || apertures != [[1.0; 2]; 2] {
            if !layer.watched.goes_on("finding the walls", j as f64 / rows) {
                break;
            }
            let closures = CELL_FACES.map(|side| {
                faces.closures(side.axis, side.face(cell), apertures[side.axis][usize::from(side.is_upper)])
            });
            let perimeter = Perimeter::new(layer, cell, closures);
            walls.extend(perimeter.wall_pieces(grid));
            leaks.inspect(cell, &perimeter, *share);
            if *share < 1.0 {
                cuts.push(CutCell {
                    cell,
                    line: Line::enclosing(wall_normal(apertures, &perimeter), *share),
                });
            }
        }
    }
    let warnings = leaks.verdicts(solids, &open, |cell| around(cell).as_flattened().contains(&0.0));
    // The verdicts count only if all went before them as it should.
    layer.check("solids")?;
    Ok(SolidRaster { warnings: warnings?, open, aperture, cuts, walls })
}

pub(super) fn solid_layer<'a>(grid: impl Into<WatchedGrid<'a>>, solids: &'a [Solid]) -> Layer<'a> {
    let shapes = solids.iter().enumerate().filter_map(|(index, solid)| match solid.form() {
        Form::Fixed(shape) => Some((index, shape)),
        _ => None,
    });
    Layer::new(grid, shapes)
}

/// The direction into the solid. By Gauss's theorem it is the difference of opposite apertures.
fn wall_normal(apertures: [[f64; 2]; 2], perimeter: &Perimeter) -> [f64; 2] {
    let normal = apertures.map(|[lower, upper]| lower - upper);
    if normal[0].abs() + normal[1].abs() > SNAP {
        return normal;
    }
    // Opposite walls cancel, as in a slot. The model wall runs along the way that is more open, on the
    // side with more solid.
    let axis = usize::from((apertures[0][0] - apertures[1][0]) > -SNAP);
    along(axis, if perimeter.moment()[axis] > SNAP { 1.0 } else { -1.0 }, 0.0)
}

/// What the solids cover of the faces that their edges touch.
struct Faces<'a> {
    cells: [usize; 2],
    layer: &'a Layer<'a>,
    /// For each axis, the covered parts of a face in rising order.
    covered: [BTreeMap<[usize; 2], Vec<Closure>>; 2],
}

impl<'a> Faces<'a> {
    fn new(grid: &GridLines, layer: &'a Layer<'a>, open: &Array2<f64>) -> Self {
        let mut faces = Self { cells: grid.cells(), layer, covered: Default::default() };
        for cell in layer.edge_cells("cutting the faces").filter(|&[i, j]| open[[j, i]] > 0.0) {
            for (axis, face) in CELL_FACES.map(|side| (side.axis, side.face(cell))) {
                if !faces.covered[axis].contains_key(&face) {
                    let covered = faces.measure(axis, face);
                    faces.covered[axis].insert(face, covered);
                }
            }
        }
        faces
    }

    /// The one or two cells that share a face.
    fn cells_beside(&self, axis: usize, face: [usize; 2]) -> impl Iterator<Item = [usize; 2]> {
        let indices = face[axis].saturating_sub(1)..self.cells[axis].min(face[axis] + 1);
        indices.map(move |index| along(axis, index, face[1 - axis]))
    }

    /// The covered parts of a face, divided wherever an edge meets it.
    fn measure(&self, axis: usize, face: [usize; 2]) -> Vec<Closure> {
        let (at, start) = (corner(face)[axis], corner(face)[1 - axis]);
        let mut solids: Vec<usize> =
            self.cells_beside(axis, face).flat_map(|cell| self.layer.touching(cell)).copied().collect();
        solids.sort_unstable();
        solids.dedup();
        let mut parts = Vec::new();
        for solid in solids {
            let intervals = self.layer.regions[&solid].closed_section(1 - axis, at, [start, start + 1.0]);
            parts.extend(
                intervals
                    .into_iter()
                    .map(|interval| Closure { interval: interval.map(|end| end - start), solid }),
            );
        }
        let mut ends: Vec<f64> = parts.iter().flat_map(|part| part.interval).collect();
        ends.sort_unstable_by(f64::total_cmp);

        let mut pieces: Vec<(Interval, Option<usize>)> = Vec::new();
        for &[mut from, to] in union(&parts).as_slice() {
            while from < to {
                let next = ends.get(ends.partition_point(|&end| end <= from + SNAP));
                let end = next.copied().filter(|&end| end < to - SNAP).unwrap_or(to);
                pieces.push(([from, end], None));
                from = end;
            }
        }
        // Each piece goes to the last solid that holds its middle.
        let middle = |([from, to], _): &(Interval, _)| 0.5 * (from + to);
        for Closure { interval: [from, to], solid } in parts {
            let first = pieces.partition_point(|piece| middle(piece) < from - SNAP);
            let held = pieces[first..].iter_mut().take_while(|piece| middle(piece) <= to + SNAP);
            held.for_each(|piece| piece.1 = Some(solid));
        }
        pieces.into_iter().filter_map(|(interval, solid)| Some(Closure { interval, solid: solid? })).collect()
    }

    fn apertures(&self, axis: usize, open: &Array2<f64>) -> Array2<f64> {
        let [more_x, more_y] = along(axis, 1, 0);
        let mut apertures = Array2::ones((self.cells[1] + more_y, self.cells[0] + more_x));
        for (&[i, j], closures) in &self.covered[axis] {
            apertures[[j, i]] = length(union(closures).gaps(WHOLE_FACE));
        }
        for ((j, i), _) in open.indexed_iter().filter(|(_, share)| **share == 0.0) {
            apertures[[j, i]] = 0.0;
            apertures[[j + more_y, i + more_x]] = 0.0;
        }
        apertures
    }

    /// The closed parts of a face: those that are covered, and all the rest if a solid cell closes it.
    fn closures(&self, axis: usize, face: [usize; 2], aperture: f64) -> Vec<Closure> {
        let mut closures = self.covered[axis].get(&face).cloned().unwrap_or_default();
        if aperture == 0.0 {
            let layer = self.layer;
            let beside = || self.cells_beside(axis, face);
            let solid = beside()
                .find_map(|cell| layer.filling(cell).or_else(|| layer.region_at(cell, center(cell))))
                .or_else(|| beside().find_map(|cell| layer.touching(cell).last().copied()));
            if let Some(solid) = solid {
                let covered = union(&closures);
                closures.extend(covered.gaps(WHOLE_FACE).map(|interval| Closure { interval, solid }));
                closures.sort_unstable_by(|a, b| a.interval[0].total_cmp(&b.interval[0]));
            }
        }
        closures
    }
}

/// A whole face, in its own coordinate.
const WHOLE_FACE: Interval = [0.0, 1.0];

fn union(closures: &[Closure]) -> Intervals {
    Intervals::union(closures.iter().map(|closure| closure.interval).collect(), WHOLE_FACE)
}
