//! Where the surface crosses the link from a liquid cell's centre to its neighbour's (ghost fluid).

use crate::{domain::Domain, lattice::Side, vof::Vof};

/// The least θ. It bounds the matrix; the pressure is corrected for the shift.
const NEAREST: f64 = 0.01;

/// The surface near one link.
pub(super) struct Crossing {
    cells: [usize; 2],
    axis: usize,
    side: Side,
    /// Distance of the two centres above the surface, the liquid one first.
    height: [f64; 2],
    /// The surface's unit normal.
    pub normal: [f64; 2],
}

impl Crossing {
    /// The crossing on one side of the liquid cell `cell`.
    #[inline]
    pub fn find(domain: &Domain, vof: &Vof, cell: usize, axis: usize, side: Side) -> Self {
        let cells = [cell, domain.lattice.beside(cell, axis, side)];
        let link = side.sign() * domain.spacing[axis];
        // Each line counts for more as its cell nears half full, and for nothing once it is full or
        // empty. So θ goes smoothly to 0 or 1 as a cell changes sides.
        let [full, thin] = cells.map(|k| vof.fraction[k]);
        let weights = [(1.0 - full) * (0.5 - thin + 1e-12), thin * (full - 0.5)];
        let (mut normal, mut height, mut total, mut own) = ([0.0; 2], 0.0, 0.0, [None; 2]);
        for n in 0..2 {
            if let Some(line) = vof.line(cells[n]) {
                let (unit, scale) = domain.unit_normal(line);
                own[n] = Some(-line.offset * scale);
                height += weights[n] * (-line.offset * scale - n as f64 * link * unit[axis]);
                normal = [0, 1].map(|axis| normal[axis] + weights[n] * unit[axis]);
                total += weights[n];
            }
        }
        if total <= 0.0 {
            normal[axis] = side.sign();
            return Self { cells, axis, side, height: [-0.5 * link.abs(), 0.5 * link.abs()], normal };
        }
        let (normal, height) = (normal.map(|n| n / total), height / total);
        // Neither centre is nearer to the other phase than its own cell allows.
        let scaled = [0, 1].map(|axis| normal[axis] * domain.spacing[axis]);
        let extent = |k: usize| match domain.cut(k) {
            Some(cut) => cut.patch.extent(scaled),
            None => [-0.5, 0.5].map(|half| half * (scaled[0].abs() + scaled[1].abs())),
        };
        let inside = height.min(own[0].unwrap_or_else(|| -extent(cells[0])[1]));
        let outside = (height + link * normal[axis]).max(own[1].unwrap_or_else(|| -extent(cells[1])[0]));
        Self { cells, axis, side, height: [inside, outside], normal }
    }

    /// The share of the link that lies in the liquid.
    #[inline]
    pub fn share(&self) -> f64 {
        let [inside, outside] = self.height;
        if outside > inside { (inside / (inside - outside)).clamp(0.0, 1.0) } else { 0.5 }
    }

    /// θ as the pressure uses it, and the hydrostatic p/ρ at that point. The two differ from the true
    /// crossing and zero only where θ is bounded, and still water stays exactly still.
    #[inline]
    pub fn anchor(&self, domain: &Domain, gravity: [f64; 2]) -> (f64, f64) {
        let [inside, outside] = self.height;
        let cut = self.cells.iter().any(|&k| domain.cut.has(k));
        let share = self.share().max(if cut { 0.5 } else { NEAREST });
        let hydrostatic = (gravity[0] * self.normal[0] + gravity[1] * self.normal[1])
            * (inside + share * (outside - inside));
        if !cut {
            return (share, hydrostatic);
        }
        // A small cell behind a wide face would fill and drain faster than any wave that the step
        // resolves. A longer link gives that face the inertia to match.
        let aperture = domain.aperture[self.axis][domain.lattice.face(self.cells[0], self.axis, self.side)];
        let distance = share.max(f64::from(aperture) / domain.open[self.cells[1]] - 0.5);
        (
            distance,
            hydrostatic
                + gravity[self.axis] * self.side.sign() * (distance - share) * domain.spacing[self.axis],
        )
    }

    /// The crossing point, relative to the liquid cell's centre.
    pub fn point(&self, domain: &Domain) -> [f64; 2] {
        let mut point = [0.0; 2];
        point[self.axis] = self.side.sign() * self.share() * domain.spacing[self.axis];
        point
    }
}
