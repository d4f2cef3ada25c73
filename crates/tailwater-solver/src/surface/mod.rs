//! The free surface as the pressure sees it: where it crosses each link between a liquid cell and the
//! void, and what the pressure is there,
//!
//! ```text
//! p/ρ = (σ/ρ) κ + 2ν ∂uₙ/∂n
//! ```

mod crossing;
mod curvature;
mod tension;

use self::{crossing::Crossing, tension::Tension};
use crate::{
    domain::Domain,
    lattice::{Field, Lattice, Listed, Mask, Side, roomy},
    line::Line,
    state::State,
    velocity::Velocity,
    vof::Vof,
};
use tailwater_stability::Physics;

/// A face of a liquid cell beyond which the pressure is known.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SurfaceFace {
    pub cell: usize,
    pub axis: usize,
    pub side: Side,
    /// The face's own index.
    pub face: usize,
    /// θ: how far from the cell's centre the pressure is known, in cells.
    pub distance: f64,
    /// p/ρ there.
    pub pressure: f64,
}

/// The faces that bound the liquid.
pub(crate) struct Surface {
    /// The faces towards the void in the order of their cells, then those in open sides.
    faces: Vec<SurfaceFace>,
    towards_void: usize,
    /// Faces of liquid cells whose velocity the momentum equation gives.
    pub solved: [Mask; 2],
    /// 2S_xy on the surface, in each liquid cell that touches the void.
    pub shear_rate: Field<f32>,
    cells: Listed<SurfaceCell>,
    tension: Tension,
}

impl Surface {
    pub fn new(lattice: &Lattice) -> Self {
        let solved = [Mask::new(lattice), Mask::new(lattice)];
        Self {
            faces: roomy(),
            towards_void: 0,
            solved,
            shear_rate: Field::new(lattice),
            cells: Listed::default(),
            tension: Tension::default(),
        }
    }

    /// Every face with a known pressure.
    pub fn faces(&self) -> &[SurfaceFace] {
        &self.faces
    }

    /// The faces that the free surface lies beyond.
    pub fn free_faces(&self) -> &[SurfaceFace] {
        &self.faces[..self.towards_void]
    }

    /// Finds the faces whose velocity is solved for.
    pub fn mark_solved(&mut self, domain: &Domain, vof: &Vof) {
        for axis in 0..2 {
            let step = domain.lattice.step(axis);
            let solved = |k| (vof.liquid.at(k) | vof.liquid.at(k - step)) & domain.free[axis].at(k);
            self.solved[axis].assign(&domain.lattice, vof.span, solved);
        }
    }

    /// Finds the free surface and the pressure on it. `contact_angle` is in radians.
    pub fn locate(&mut self, domain: &Domain, state: &State, physics: &Physics, contact_angle: f64) {
        let (lattice, vof) = (&domain.lattice, &state.vof);
        let void = |k| !vof.liquid.at(k);
        let bordering = |k| match vof.liquid.at(k) & domain.originals.at(k) {
            0 => 0,
            liquid => liquid & (domain.next_to(k, 0, void) | domain.next_to(k, 1, void)),
        };
        self.cells.iter().for_each(|(cell, _)| self.shear_rate[cell] = 0.0);
        self.cells.evaluate(vof.span, bordering, |cell| {
            SurfaceCell::new(domain, state, &self.solved, physics, cell)
        });
        self.faces.clear();
        for (cell, found) in self.cells.iter() {
            self.shear_rate[cell] = found.shear_rate;
            for ((axis, side), anchor) in Side::AROUND.into_iter().zip(found.anchors) {
                if let Some((distance, pressure)) = anchor {
                    let face = lattice.original(lattice.face(cell, axis, side));
                    self.faces.push(SurfaceFace { cell, axis, side, face, distance, pressure });
                }
            }
        }
        if physics.capillarity > 0.0 {
            self.tension.apply(domain, vof, physics, contact_angle, &mut self.faces);
        }
        self.shear_rate.wrap(lattice);
        self.towards_void = self.faces.len();
    }

    /// Sets every known pressure to zero, for a projection that must not push.
    pub fn remove_pressure(&mut self) {
        self.faces.iter_mut().for_each(|face| face.pressure = 0.0);
    }

    /// Adds the faces in open sides, in place of those added before.
    pub fn add_ports(&mut self, domain: &Domain, vof: &Vof, gravity: [f64; 2]) {
        self.faces.truncate(self.towards_void);
        for port in domain.ports.iter().filter(|port| !port.imposes_velocity()) {
            for opening in port.openings.iter().filter(|opening| vof.liquid.has(opening.cell)) {
                let (cell, axis, side) = (opening.cell, port.axis, port.side);
                // The atmosphere begins at the surface, if that comes before the side of the domain.
                let to_surface = |line: &Line| line.offset / (side.sign() * line.normal[axis]);
                let before = vof
                    .line(cell)
                    .filter(|_| opening.fraction == 0.0 && !domain.cut.has(cell))
                    .map(to_surface);
                let gap = before
                    .filter(|&distance| distance > 0.0)
                    .map_or(0.0, |distance| (0.5 - distance).max(0.0));
                let pressure = opening.pressure + gravity[axis] * side.sign() * gap * domain.spacing[axis];
                let face = domain.lattice.face(cell, axis, side);
                self.faces.push(SurfaceFace { cell, axis, side, face, distance: 0.5, pressure });
            }
        }
    }
}

/// A liquid cell that touches the void.
struct SurfaceCell {
    shear_rate: f32,
    /// θ and p/ρ, surface tension aside, for each side that faces the void.
    anchors: [Option<(f64, f64)>; 4],
}

impl SurfaceCell {
    #[inline]
    fn new(
        domain: &Domain,
        State { vof, velocity, .. }: &State,
        solved: &[Mask; 2],
        physics: &Physics,
        cell: usize,
    ) -> Self {
        // With no tangential stress the strain on the surface is Sₙₙ (nn − tt).
        let [nx, ny] = vof.normal(domain, cell).unwrap_or_default();
        let strain = if is_backed(domain, vof, cell) {
            normal_strain(domain, velocity, solved, cell, [nx, ny])
        } else {
            0.0
        };
        let mut anchors = [None; 4];
        for (anchor, (axis, side)) in anchors.iter_mut().zip(Side::AROUND) {
            if domain.across(cell, axis, side).is_some_and(|k| !vof.liquid.has(k)) {
                let (distance, hydrostatic) =
                    Crossing::find(domain, vof, cell, axis, side).anchor(domain, physics.gravity);
                *anchor = Some((distance, hydrostatic + 2.0 * physics.viscosity * strain));
            }
        }
        Self { shear_rate: (4.0 * strain * nx * ny) as f32, anchors }
    }
}

/// Whether liquid or a wall lies opposite each side of cell `k` that faces the void. A sheet one cell thick
/// has no strain that the grid could measure, and a guess would feed its motion.
fn is_backed(domain: &Domain, vof: &Vof, k: usize) -> bool {
    let exposed = |axis: usize, side| {
        domain.free[axis].has(domain.lattice.face(k, axis, side))
            && !vof.liquid.has(domain.lattice.beside(k, axis, side))
    };
    (0..2).all(|axis| !(exposed(axis, Side::Lower) && exposed(axis, Side::Upper)))
}

/// n·S·n in a liquid cell, from solved velocities alone.
fn normal_strain(
    domain: &Domain,
    velocity: &Velocity,
    solved: &[Mask; 2],
    k: usize,
    [nx, ny]: [f64; 2],
) -> f64 {
    if !domain.whole.has(k) {
        return 0.0;
    }
    let ([u, v], [dx, dy], stride) = (&velocity.component, domain.spacing, domain.lattice.stride);
    let stretch = 0.5 * ((u[k + 1] - u[k]) / dx - (v[k + stride] - v[k]) / dy);
    let (mut shear, mut corners) = (0.0, 0.0);
    for n in [k, k + 1, k + stride, k + stride + 1] {
        if solved[0].has(n) && solved[0].has(n - stride) && solved[1].has(n) && solved[1].has(n - 1) {
            shear += (u[n] - u[n - stride]) / dy + (v[n] - v[n - 1]) / dx;
            corners += 1.0;
        }
    }
    stretch * (nx * nx - ny * ny) + shear * nx * ny / f64::max(corners, 1.0)
}
