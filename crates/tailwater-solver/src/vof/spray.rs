//! Drops and films too small to have a pressure cell.
//!
//! Their liquid stays in F, so every sum sees it. But a line cannot say where in its cell a lone drop is,
//! so each spray cell carries a parcel: a point that flies under gravity, slides along walls, and takes
//! the cell's liquid with it when it crosses a face.

use serde::{Deserialize, Serialize};

use super::{Vof, advect::Exchange, normal};
use crate::{
    domain::Domain,
    lattice::{Side, roomy},
    step::Stride,
    velocity::Velocity,
};

/// The motion of the liquid in one spray cell.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Parcel {
    pub cell: usize,
    /// Its place, in the cell's coordinates.
    pub offset: [f64; 2],
    pub velocity: [f64; 2],
}

/// Working space for the parcels.
pub(super) struct Spray {
    /// Each parcel with its volume in cell areas.
    laden: Vec<(Parcel, f64)>,
    transfers: Vec<(usize, f64)>,
}

impl Default for Spray {
    fn default() -> Self {
        Self { laden: roomy(), transfers: roomy() }
    }
}

impl Spray {
    /// Notes what each parcel holds before the sweeps add to it.
    pub fn weigh(&mut self, vof: &Vof, domain: &Domain) {
        self.laden.clear();
        self.laden.extend(
            vof.parcels.iter().map(|&parcel| (parcel, vof.fraction[parcel.cell] * domain.open[parcel.cell])),
        );
    }

    /// Moves the parcels and their liquid, and merges those that end in the same cell.
    pub fn fly(
        &mut self,
        vof: &mut Vof,
        velocity: &Velocity,
        domain: &Domain,
        stride: &Stride,
        exchange: &mut Exchange,
    ) {
        self.laden.retain_mut(|(parcel, volume)| {
            let (start, before) = (parcel.cell, *volume);
            *volume = vof.fraction[start] * domain.open[start];
            if *volume > before {
                // What the sweeps brought came with the velocity of the faces.
                parcel.velocity =
                    blend(parcel.velocity, velocity.in_cell(domain, start), 1.0 - before / *volume);
            }
            parcel.velocity = parcel.kicked(domain, vof, stride);
            let exit = parcel.travel(domain, stride.dt);
            if parcel.cell != start || exit.is_some() {
                self.transfers.push((start, -*volume));
                match exit {
                    Some((axis, side)) => exchange.count(axis, side, *volume),
                    None => self.transfers.push((parcel.cell, *volume)),
                }
            }
            exit.is_none()
        });
        vof.apply(domain, &mut self.transfers);
        self.laden.sort_unstable_by(|a, b| a.0.cell.cmp(&b.0.cell).then(a.1.total_cmp(&b.1)));
        self.laden.dedup_by(|(joining, added), (parcel, volume)| {
            let same = joining.cell == parcel.cell;
            if same {
                *volume += *added;
                parcel.offset = blend(parcel.offset, joining.offset, *added / *volume);
                parcel.velocity = blend(parcel.velocity, joining.velocity, *added / *volume);
            }
            same
        });
    }

    /// Where spray has gathered into a liquid cell, its velocity passes to the faces that the pressure
    /// did not govern in this step.
    pub fn seed_faces(&self, vof: &Vof, velocity: &mut Velocity, domain: &Domain) {
        let gathered =
            |k: usize, volume: f64| vof.fraction[k] > 0.5 && 2.0 * volume > vof.fraction[k] * domain.open[k];
        for (parcel, _) in self.laden.iter().filter(|(parcel, volume)| gathered(parcel.cell, *volume)) {
            for axis in 0..2 {
                for side in Side::BOTH {
                    let face = domain.lattice.original(domain.lattice.face(parcel.cell, axis, side));
                    let governed = vof.liquid.has(face) || vof.liquid.has(face - domain.lattice.step(axis));
                    if domain.free[axis].has(face) && !governed {
                        // Two such cells may share the face; each then counts for half.
                        let other = domain.lattice.original(domain.lattice.beside(parcel.cell, axis, side));
                        let twin = self.find(other).filter(|(_, volume)| gathered(other, *volume));
                        let other = twin.map_or(parcel.velocity[axis], |(twin, _)| twin.velocity[axis]);
                        velocity.set(axis, face, 0.5 * (parcel.velocity[axis] + other));
                    }
                }
            }
        }
    }

    fn find(&self, cell: usize) -> Option<&(Parcel, f64)> {
        self.laden.binary_search_by_key(&cell, |(parcel, _)| parcel.cell).ok().map(|n| &self.laden[n])
    }

    /// Keeps the parcels that are still spray, and makes one for each cell that has just become spray.
    pub fn enrol(&mut self, vof: &mut Vof, velocity: &Velocity, domain: &Domain) {
        vof.parcels.clear();
        vof.span.for_each(
            |k| vof.spray.at(k) & domain.originals.at(k),
            |k| {
                let newborn = || {
                    let patch = domain.patch(k);
                    let line = normal::estimate(domain, &vof.fraction, k)
                        .map(|normal| patch.line_enclosing(normal, vof.fraction[k]));
                    let offset = line.map_or(*patch, |line| patch.inside(&line)).centroid();
                    Parcel { cell: k, offset, velocity: velocity.in_cell(domain, k) }
                };
                let parcel = match self.find(k) {
                    None => newborn(),
                    Some(&(parcel, volume)) => match 1.0 - volume / (vof.fraction[k] * domain.open[k]) {
                        // It has landed on liquid that was on the grid until now.
                        found if found > 1e-6 => Parcel {
                            velocity: blend(parcel.velocity, velocity.in_cell(domain, k), found),
                            ..parcel
                        },
                        _ => parcel,
                    },
                };
                vof.parcels.push(parcel);
            },
        );
    }
}

fn blend(a: [f64; 2], b: [f64; 2], share_of_b: f64) -> [f64; 2] {
    [0, 1].map(|axis| a[axis] + share_of_b * (b[axis] - a[axis]))
}

/// Whether cell `k` is the thin edge of a pool on a slope, held up by liquid that stands as high downhill.
fn is_ponded(vof: &Vof, domain: &Domain, k: usize, gravity: [f64; 2]) -> bool {
    let Some(cut) = domain.cut(k).filter(|cut| cut.normal[1] * gravity[1] > 0.0) else { return false };
    let up = [0, 1].map(|axis| -gravity[axis] * domain.spacing[axis]);
    let downhill = Side::of(-cut.normal[0]);
    domain.across(k, 0, downhill).filter(|&next| vof.wet.has(next)).is_some_and(|next| {
        let level = |k: usize| domain.patch(k).line_enclosing(up, vof.fraction[k]);
        level(k).level([downhill.sign(), 0.0]) + level(next).offset > -1e-3
    })
}

impl Parcel {
    /// Moves for one step. Returns the side of the domain through which it left, if it did.
    fn travel(&mut self, domain: &Domain, dt: f64) -> Option<(usize, Side)> {
        for axis in 0..2 {
            self.offset[axis] += self.velocity[axis] * dt / domain.spacing[axis];
        }
        // A face that is closed may be open after a move along the other axis, so stop only on the second try.
        for last_try in [false, true] {
            if let Some(cut) = domain.cut(self.cell).filter(|cut| cut.wall.level(self.offset) > 0.0) {
                let depth = cut.wall.level(self.offset) * domain.unit_normal(&cut.wall).1;
                self.offset =
                    [0, 1].map(|axis| self.offset[axis] - depth * cut.normal[axis] / domain.spacing[axis]);
            }
            for axis in 0..2 {
                while self.offset[axis].abs() > 0.5 {
                    let side = Side::of(self.offset[axis]);
                    let face = domain.lattice.face(self.cell, axis, side);
                    if let Some(next) = domain.across(self.cell, axis, side) {
                        self.cell = domain.lattice.original(next);
                        self.offset[axis] -= side.sign();
                    } else if domain.free[axis].has(face) {
                        return Some((axis, side));
                    } else if last_try {
                        (self.offset[axis], self.velocity[axis]) = (0.5 * side.sign(), 0.0);
                    } else {
                        break;
                    }
                }
            }
        }
        None
    }

    /// Its velocity once forces have acted for `stride.kick`.
    ///
    /// Within its own thickness of a wall the parcel is a film. It loses the velocity that points into the
    /// wall, and a no-slip wall brakes it as it would a Nusselt film, at the rate 3ν/h².
    pub fn kicked(&self, domain: &Domain, vof: &Vof, stride: &Stride) -> [f64; 2] {
        let (cell, fraction) = (self.cell, vof.fraction[self.cell]);
        let falling = if is_ponded(vof, domain, cell, stride.gravity) { 0.0 } else { stride.kick };
        let mut velocity = [0, 1].map(|axis| self.velocity[axis] + falling * stride.gravity[axis]);
        if domain.plain.has(cell) {
            return velocity;
        }
        let mut press = |normal: [f64; 2], thickness: f64, sticks: bool| {
            let inward = (velocity[0] * normal[0] + velocity[1] * normal[1]).max(0.0);
            let braking = if sticks {
                3.0 * stride.viscosity * stride.kick / (thickness * thickness).max(1e-300)
            } else {
                0.0
            };
            velocity = [0, 1].map(|axis| (velocity[axis] - inward * normal[axis]) / (1.0 + braking));
        };
        let volume = fraction * domain.open[cell];
        let sloping = domain.cut(cell).filter(|cut| cut.wall.level(self.offset) >= -volume - 1e-9);
        if let Some(cut) = sloping {
            press(cut.normal, volume * domain.unit_normal(&cut.wall).1, cut.friction > 0.0);
        }
        for (axis, side) in Side::AROUND.into_iter().filter(|_| sloping.is_none()) {
            let face = domain.lattice.face(cell, axis, side);
            if !domain.free[axis].has(face) && side.sign() * self.offset[axis] >= 0.5 - fraction {
                let mut normal = [0.0; 2];
                normal[axis] = side.sign();
                press(normal, fraction * domain.spacing[axis], domain.sticky[axis].has(face));
            }
        }
        velocity
    }
}
