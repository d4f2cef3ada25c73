//! Surface tension: the force σκ∇F.
//!
//! Where κ is uniform that is a gradient, which the pressure balances exactly.

use crate::{
    memory::{Listed, Regions, Side, Words, roomy},
    mesh::dot,
    physics::{
        flow::Flow,
        surface::{Curvature, Surface},
    },
};

/// Sums over the surface of one connected body of liquid, with A the area of each piece as a vector, and n its normal.
#[derive(Clone, Copy, Default)]
struct Closure {
    /// Σ κ A.
    force: [f64; 2],
    /// Σ A n.
    spread: [[f64; 2]; 2],
    /// Σ n n over the walls and sides that the body touches, which can take a force along their normals.
    walls: [[f64; 2]; 2],
    /// The largest |κ|. No error is larger, however nearly singular `spread` is.
    sharpest: f64,
}

impl Closure {
    /// The λ for which κ − λ·n exerts no force in any direction that is free.
    fn first_harmonic(&self) -> [f64; 2] {
        let ([[xx, xy], [yx, yy]], [x, y]) = (self.spread, self.force);
        // A flat surface has no first harmonic to find.
        let ridge = 1e-9 * (xx + yy).abs() + f64::MIN_POSITIVE.sqrt();
        let (xx, yy, [[a, b], [_, c]]) = (xx + ridge, yy + ridge, self.walls);
        let (determinant, cross) = (xx * yy - xy * yx, 0.5 * (xy + yx));
        // In a speck of a few cells the normals may contradict the areas.
        if xx <= 0.0 || xx * yy <= cross * cross {
            return [0.0; 2];
        }
        if a + c == 0.0 {
            return [yy * x - xy * y, xx * y - yx * x].map(|part| part / determinant);
        }
        // Along one straight wall the pulls of the two contact lines cancel.
        let tangent @ [s, t] = if a > c { [-b, a] } else { [c, -b] };
        let is_straight = a * c - b * b < 1e-6 * (a + c) * (a + c);
        let size = if is_straight {
            dot(self.force, tangent) / (xx * s * s + 2.0 * cross * s * t + yy * t * t)
        } else {
            0.0
        };
        tangent.map(|part| size * part)
    }
}

/// Adds the product of two vectors to a tensor.
fn add_product(tensor: &mut [[f64; 2]; 2], a: [f64; 2], b: [f64; 2]) {
    *tensor = [0, 1].map(|row| [0, 1].map(|column| tensor[row][column] + a[row] * b[column]));
}

/// The surface in one cell.
#[derive(Default)]
struct Piece {
    jump: f64,
    area: [f64; 2],
    /// Cells that share a curvature share this too. Otherwise no shape could have the same jump in all of them.
    normal: [f64; 2],
}

/// The jump of p/ρ in each cell of the surface.
pub(super) struct Tension {
    jumps: Listed<Piece>,
    bodies: Regions,
    closures: Vec<Closure>,
}

impl Default for Tension {
    fn default() -> Self {
        Self { jumps: Listed::default(), bodies: Regions::default(), closures: roomy() }
    }
}

impl Tension {
    pub fn update(&mut self, flow: Flow, contact_degrees: f64) {
        let (geometry, surface) = (flow.geometry, flow.surface());
        let curvature = Curvature::new(surface, contact_degrees);
        let area = |k: usize, axis: usize| {
            let step = |face| {
                geometry.open_area(axis, face) * (wet_share(surface, axis, face) - surface.fractions[k])
            };
            step(k) - step(k + geometry.lattice.step(axis))
        };
        self.jumps.evaluate(
            flow.edge(),
            |k| surface.cells(k),
            |k| {
                let (curvature, normal) = curvature.at(k);
                Piece { jump: flow.physics.capillarity * curvature, area: [area(k, 0), area(k, 1)], normal }
            },
        );
        self.close(surface);
    }

    /// A closed curve has ∮ κ n ds = 0, so whatever part of the estimate varies as the normal does is error. It is
    /// taken out: it would make momentum, and a drop with nothing to hold it would run away.
    fn close(&mut self, Surface { geometry, fractions, .. }: Surface) {
        self.bodies.find(&geometry.lattice, fractions.span, &fractions.wet, &geometry.passable);
        self.closures.clear();
        // A ring bears any radial force by itself.
        let walls = [[f64::from(geometry.mesh.is_round()), 0.0], [0.0; 2]];
        self.closures.resize(self.bodies.bound(), Closure { walls, ..Closure::default() });
        fractions.span.for_each(
            |k| fractions.wet.at(k) & geometry.owned.at(k) & !geometry.far_from_walls.at(k),
            |k| {
                let walls = &mut self.closures[self.bodies.number(k)].walls;
                geometry.walls(k).for_each(|wall| add_product(walls, wall.normal, wall.normal));
                if geometry.at_free_side.has(k) || geometry.supplied.has(k) {
                    (walls[0][0], walls[1][1]) = (walls[0][0] + 1.0, walls[1][1] + 1.0);
                }
            },
        );
        for (k, &Piece { jump, area, normal }) in self.jumps.iter() {
            let closure = &mut self.closures[self.bodies.number(k)];
            closure.force = [0, 1].map(|axis| closure.force[axis] + jump * area[axis]);
            add_product(&mut closure.spread, area, normal);
            closure.sharpest = closure.sharpest.max(jump.abs());
        }
        for (k, piece) in self.jumps.iter_mut() {
            let closure = &self.closures[self.bodies.number(k)];
            piece.jump -=
                dot(closure.first_harmonic(), piece.normal).min(closure.sharpest).max(-closure.sharpest);
        }
    }

    /// σκ/ρ in cell `k`; zero away from the surface.
    #[inline]
    pub fn jump(&self, k: usize) -> f64 {
        self.jumps.get(k).map_or(0.0, |found| found.jump)
    }

    /// (σ/ρ) κ ΔF across a face. Its wet share A splits the step of F into A − F behind and F − A ahead, each
    /// with its own cell's κ. The work of that force is what the flux A u takes from the energy of the surface.
    pub fn pull(&self, surface: Surface, axis: usize, face: usize) -> f64 {
        let (behind, wet) = (
            surface.geometry.lattice.owner(face - surface.geometry.lattice.step(axis)),
            wet_share(surface, axis, face),
        );
        self.jump(behind) * (wet - surface.fractions[behind])
            + self.jump(face) * (surface.fractions[face] - wet)
    }
}

/// How much of a face's open part is wet, kept between the fractions of its two cells.
fn wet_share(surface: Surface, axis: usize, face: usize) -> f64 {
    let cells = [face - surface.geometry.lattice.step(axis), face];
    let fraction = cells.map(|k| surface.fractions[k]);
    let (lesser, greater) = (fraction[0].min(fraction[1]), fraction[0].max(fraction[1]));
    match cells.map(|k| surface.line(k)) {
        // An open side that cuts through the liquid is no surface.
        _ if !surface.geometry.passable[axis].has(face) && greater == 1.0 => greater,
        // The line in a cell that is nearly full or nearly dry says little, and could pin a contact line.
        [Some(behind), Some(ahead)] => {
            let [near, far] = fraction.map(|fraction| fraction * (1.0 - fraction));
            let open = |side: Side| surface.geometry.open_edge(cells[1 - side as usize], axis, side);
            let shares =
                [behind.share_of_segment(open(Side::Upper)), ahead.share_of_segment(open(Side::Lower))];
            ((near * shares[0] + far * shares[1]) / (near + far)).clamp(lesser, greater)
        }
        [Some(_), None] => fraction[1],
        [None, Some(_)] => fraction[0],
        [None, None] => lesser,
    }
}
