//! Puts the solids that move on the grid. Only the cells at their edges are rebuilt.

use super::{
    bearings::{Facet, HullPart, find_bearings, in_cell, junctions},
    moving::{Image, Moving, Surveyor},
    space::{Cut, Drift, Geometry},
};
use crate::{
    line::Line,
    memory::{Side, Span},
    mesh::{Triple, along, norm, velocity_at},
    raster::{Apertures, Footprint},
    setup::Setup,
};

/// The open share from which a cell is no sliver.
const ROOMY: f64 = 0.1;

/// A cell as it was before the solids moved.
#[derive(Clone, Copy)]
pub(crate) struct Vacated {
    pub cell: usize,
    pub room: f64,
    /// For each of [`Side::AROUND`], whether the face there was open.
    pub was_open: [bool; 4],
}

/// A cell as the solids now leave it.
struct Left {
    cell: [usize; 2],
    open: f64,
    apertures: Apertures,
}

impl Geometry {
    /// Puts each moving solid in its pose. Returns the cells that may have changed, in rising order.
    pub fn place(&mut self, setup: &Setup, poses: &[Triple]) -> Vec<Vacated> {
        let Some(mut moving) = self.moving.take_if(|moving| moving.poses != poses) else { return Vec::new() };
        let (grid, periodic) = (&self.mesh.lines, self.lattice.periodic);
        moving.poses = poses.to_vec();
        moving.images = Image::all(&moving.rigids, poses, grid, periodic);
        moving.note_each_other(grid);
        let Moving { rigids, images, fixed, .. } = &*moving;
        let outlines = images.iter().map(|Image { body, posture }| {
            rigids[*body].hull.vertices.iter().map(|&vertex| posture.place(vertex))
        });
        let footprint = Footprint::new(grid, fixed, periodic, outlines);
        let surveyor = Surveyor { grid, lattice: &self.lattice, moving: &moving, footprint: &footprint };
        let mut parts: Vec<Vec<HullPart>> = (0..images.len()).map(|image| surveyor.parts(image)).collect();
        // Round an axis an edge is not straight on the grid, and its facets may lie in the next cell.
        let facets =
            parts.iter().flatten().filter(|part| part.is_bare).map(|part| &part.facet).chain(&moving.facets);
        let mut cells: Vec<usize> =
            footprint.tread.differences(&moving.tread).map(|cell| self.lattice.index(cell)).collect();
        cells.extend(facets.map(|facet| facet.cell));
        cells.sort_unstable();
        cells.dedup();
        let left = cells.into_iter().map(|k| self.lattice.cell(k)).map(|cell| {
            let apertures = footprint.apertures(cell);
            Left {
                cell,
                open: if apertures == [[0.0; 2]; 2] { 0.0 } else { footprint.open(cell) },
                apertures,
            }
        });
        let left: Vec<Left> = left.collect();
        self.close_outlines(&moving, &footprint, &left, &mut parts);
        let is_roomy = |k: usize| footprint.open(self.lattice.cell(k)) > ROOMY;
        let junctions = parts.iter().flat_map(|parts| junctions(parts, grid, is_roomy)).collect();
        (moving.tread, moving.junctions) = (footprint.tread, junctions);
        moving.facets = parts.iter().flatten().filter(|part| part.is_bare).map(|part| part.facet).collect();

        moving.all_bearings.clear();
        parts.iter().for_each(|parts| find_bearings(parts, &mut moving.all_bearings));
        [&mut moving.facets, &mut moving.all_bearings]
            .into_iter()
            .for_each(|facets| facets.sort_by_key(|facet| facet.cell));

        let vacated: Vec<Vacated> =
            left.iter().map(|left| self.vacated(self.lattice.index(left.cell))).collect();
        self.rebuild(setup, &moving, &left);
        self.moving = Some(moving);
        self.release_pinched();
        vacated
    }

    /// Gives the moving solids their velocities.
    pub fn drive(&mut self, velocities: &[Triple]) {
        let Some(moving) = &self.moving else { return };
        self.drifts.clear();
        for facets in moving.facets.chunk_by(|a, b| a.cell == b.cell) {
            let (mut drift, mut total) =
                (Drift { cell: facets[0].cell, ..Drift::default() }, f64::MIN_POSITIVE);
            for &Facet { body, area, arm, clearance, .. } in facets {
                let velocity = velocity_at(velocities[body], arm);
                total += norm(area);
                drift.clearance += norm(area) / total * (clearance - drift.clearance);
                for axis in 0..2 {
                    drift.velocity[axis] += norm(area) / total * (velocity[axis] - drift.velocity[axis]);
                    drift.area[axis] += area[axis];
                }
            }
            self.drifts.push(drift);
        }
    }

    fn vacated(&self, cell: usize) -> Vacated {
        let was_open =
            Side::AROUND.map(|(axis, side)| self.aperture[axis][self.lattice.face(cell, axis, side)] > 0.0);
        Vacated { cell, room: self.open[cell] * self.mesh.at(cell).volume, was_open }
    }

    /// Makes the facets of each cell and its open faces a closed outline, to the last bit. Liquid that moves with
    /// a solid then has no divergence. Where a fixed wall takes a part of the balance, they are as they were found.
    fn close_outlines(
        &self,
        moving: &Moving,
        footprint: &Footprint,
        left: &[Left],
        parts: &mut [Vec<HullPart>],
    ) {
        let mut by_cell: Vec<(usize, [usize; 2])> = Vec::new();
        for (image, parts) in parts.iter().enumerate() {
            by_cell.extend(
                parts
                    .iter()
                    .enumerate()
                    .filter(|(_, part)| part.is_bare)
                    .map(|(n, part)| (part.facet.cell, [image, n])),
            );
        }
        by_cell.sort_unstable();
        for &Left { cell, apertures, .. } in left.iter().filter(|left| left.open > 0.0) {
            let k = self.lattice.index(cell);
            let own = by_cell[by_cell.partition_point(|entry| entry.0 < k)..]
                .iter()
                .take_while(|entry| entry.0 == k);
            let [fixed, apertures] = [moving.fixed.apertures(cell), apertures]
                .map(|all| all.map(|pair| pair.map(|share| share as f32)));
            for axis in
                (0..2).filter(|&axis| fixed[axis][0] == fixed[axis][1] && !self.mesh.lines.is_radial(axis))
            {
                let area = |[image, n]: [usize; 2]| parts[image][n].facet.area[axis];
                let closed = (f64::from(apertures[axis][0]) - f64::from(apertures[axis][1]))
                    * self.mesh.at(k).area[axis];
                let missing = closed - own.clone().map(|entry| area(entry.1)).sum::<f64>();
                let largest =
                    own.clone().map(|entry| entry.1).max_by(|&a, &b| area(a).abs().total_cmp(&area(b).abs()));
                match (largest, footprint.tread.outline_at(cell)) {
                    (Some([image, n]), _) => parts[image][n].facet.area[axis] += missing,
                    (None, Some(image)) if missing != 0.0 => {
                        let (Image { body, posture }, center) = (moving.images[image], self.mesh.center(k));
                        let (area, arm) = (along(axis, missing, 0.0), posture.arm(center));
                        let facet = Facet {
                            body,
                            station: usize::MAX,
                            cell: k,
                            area,
                            ends: [center; 2],
                            arm,
                            is_remote: false,
                            trim: [0.0; 3],
                            clearance: 1.0,
                        };
                        parts[image].push(HullPart { facet, inward: [0.0; 2], is_bare: true });
                    }
                    _ => {}
                }
            }
        }
    }

    fn rebuild(&mut self, setup: &Setup, moving: &Moving, left: &[Left]) {
        self.plates.uncover(&mut self.aperture, &mut self.sticky);
        self.cuts.truncate(moving.fixed.cuts.len());
        left.iter().for_each(|left| self.reopen(moving, left));
        self.driven.clear();
        for facets in moving.facets.chunk_by(|a, b| a.cell == b.cell) {
            self.driven.set(facets[0].cell, self.fluid.has(facets[0].cell));
            for facet in facets {
                let solid = &setup.solids[moving.rigids[facet.body].solid];
                if solid.has_friction() && self.fluid.has(facet.cell) {
                    self.make_sticky(facet.cell, facet.area, norm(facet.area), solid.roughness);
                }
            }
        }
        let lattice = &self.lattice;
        self.open.fill_halo(lattice);
        self.cut_slot.fill_halo(lattice);
        [&mut self.fluid, &mut self.cut, &mut self.driven]
            .into_iter()
            .for_each(|mask| mask.fill_halo(lattice));
        let cells: Vec<usize> = left.iter().map(|left| lattice.index(left.cell)).collect();
        self.plates.cover(lattice, &mut self.aperture, &mut self.sticky);
        self.classify_beside_plates();
        cells.iter().for_each(|&k| self.classify_cell(k));
        if let Some((&first, &last)) = cells.first().zip(cells.last()) {
            let rows = self.lattice.widen(Span::covering(first, last), 2);
            self.connect(if self.lattice.periodic[1] { self.lattice.extent() } else { rows });
        }
    }

    /// Gives one cell its open part and its faces, with no friction but that of the fixed walls.
    fn reopen(&mut self, moving: &Moving, &Left { cell, open, apertures }: &Left) {
        let (k, fixed) = (self.lattice.index(cell), &moving.fixed);
        self.open[k] = open;
        self.fluid.set(k, open > 0.0);
        self.cut.set(k, open > 0.0 && open < 1.0);
        let grain = moving
            .fixed_grain
            .binary_search_by_key(&k, |entry| entry.0)
            .ok()
            .map(|n| moving.fixed_grain[n].1);
        self.rough.set(k, grain.is_some());
        self.grain[k] = grain.unwrap_or(0.0);
        for (axis, side) in Side::AROUND {
            let face = self.lattice.owner(self.lattice.face(k, axis, side));
            let aperture = if self.is_side(k, axis, side) { 0.0 } else { apertures[axis][side as usize] };
            self.aperture[axis][face] = aperture as f32;
            self.sticky[axis].set(face, moving.fixed_sticky[axis].has(face));
        }
        if self.cut.has(k) {
            let standing = fixed.cut(cell).map(|(slot, _)| self.cuts[slot].clone());
            let sticky_area = standing.as_ref().map_or(0.0, |cut| cut.sticky_area);
            let cut = standing.filter(|_| open == fixed.open[[cell[1], cell[0]]]).unwrap_or_else(|| {
                // Where opposite walls cancel, as in a slot, the model wall is that of the moving solid.
                let own = in_cell(&moving.facets, k).next().map(|facet| self.mesh.at(k).scaled(facet.area));
                let normals = [
                    Some(apertures.map(|[lower, upper]| lower - upper)),
                    own.map(|own| own.map(|part| part / norm(own))),
                ];
                let normal =
                    normals.into_iter().flatten().find(|&normal| norm(normal) > 1e-9).unwrap_or([0.0, 1.0]);
                Cut { sticky_area, ..Cut::new(Line::enclosing(normal, open), &self.mesh, k) }
            });
            self.cut_slot[k] = fixed.cut(cell).map_or(0, |(slot, _)| slot as u32);
            // A cell that no edge bears on is not looked at again, so it must not point to a cut of this placing.
            if moving.tread.outline_at(cell).is_some() || in_cell(&moving.facets, k).next().is_some() {
                self.cut_slot[k] = self.cuts.len() as u32;
                self.cuts.push(cut);
            }
        }
    }
}
