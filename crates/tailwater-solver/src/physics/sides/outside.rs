//! What the outside does at each face of an open side.

use super::stream::{area, depth_inside, inward, stream_inside, width};
use crate::{
    boundary::Boundary,
    error::StepError,
    geometry::{Geometry, OpenSide},
    line::Line,
    memory::Side,
    physics::{
        flow::{Flow, Interval},
        forces::{Kick, SurfaceLoads},
    },
    state::Fractions,
};

/// The resistance of a `Level` to a surge, over that of an endless channel.
const ABSORPTION: f64 = 0.5;

/// One open face of a side.
#[derive(Clone, Copy)]
pub(crate) struct Opening {
    /// The cell inside it.
    pub cell: usize,
    /// The liquid share of whatever enters.
    pub fraction: f64,
    drive: Drive,
}

impl Opening {
    /// F p/ρ with which the outside pushes. Where it sets the velocity, that is what the cell has `inside`.
    pub fn push(&self, fraction: f64, is_free: bool, inside: f64) -> f64 {
        match self.drive {
            Drive::Pressure(pressure) => fraction * pressure,
            Drive::Nothing if is_free => 0.0,
            _ => inside,
        }
    }
}

/// What sets the velocity in an opening.
#[derive(Clone, Copy, PartialEq)]
enum Drive {
    /// The outside is as a dry cell is, or as a wall where it is part of an inflow.
    Nothing,
    /// p/ρ of the liquid just outside, at the height of the cell's centre.
    Pressure(f64),
    /// The speed at which liquid is driven in.
    Speed(f64),
}

/// The openings of each of the geometry's sides.
pub(crate) struct Outside(Vec<Vec<Opening>>);

impl Outside {
    pub fn new(geometry: &Geometry) -> Self {
        let opening = |&cell| Opening { cell, fraction: 0.0, drive: Drive::Nothing };
        Self(geometry.sides.iter().map(|side| side.cells.iter().map(opening).collect()).collect())
    }

    /// Each opening with its side and its face.
    pub fn openings<'a>(
        &'a self,
        geometry: &'a Geometry,
    ) -> impl Iterator<Item = (&'a OpenSide, usize, &'a Opening)> {
        geometry.sides.iter().zip(&self.0).flat_map(move |(side, openings)| {
            openings.iter().map(move |opening| {
                (side, geometry.lattice.face(opening.cell, side.axis, side.side), opening)
            })
        })
    }

    /// Sets every opening for a step. Pressure acts at its start, and velocity at its middle.
    pub fn update(&mut self, flow: Flow, interval: Interval) -> Result<(), StepError> {
        let (start, middle) = (flow.state.clock.time, flow.state.clock.time + 0.5 * interval.dt);
        for (side, openings) in flow.geometry.sides.iter().zip(&mut self.0) {
            let gravity = if side.axis == 0 { (-flow.physics.gravity[1]).max(0.0) } else { 0.0 };
            let at = AtSide { flow, side, gravity };
            match &side.boundary {
                Boundary::Outflow => at.continue_channel(openings),
                Boundary::Level(level) => {
                    at.hold_level(
                        level.checked(start, || side.name().to_owned())?,
                        level.as_constant().is_some(),
                        interval.dt,
                        openings,
                    );
                }
                Boundary::Inflow { discharge, depth } => {
                    let discharge = discharge.checked(middle, || format!("{}.discharge", side.name()))?;
                    let field = || format!("{}.depth", side.name());
                    let depth = match depth {
                        Some(depth) => depth.checked(middle, field)?,
                        None => at.natural_depth(discharge),
                    };
                    if depth <= 0.0 && discharge != 0.0 {
                        return Err(StepError::Formula { field: field(), time: middle, value: depth });
                    }
                    at.admit(discharge, depth, openings);
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Lets the pressure outside act for the time `time`. It takes the place of the surface's forces.
    pub fn push(&self, flow: Flow, loads: &SurfaceLoads, time: f64, kick: &mut Kick) {
        for (side, face, opening) in self.openings(flow.geometry) {
            if let Drive::Pressure(pressure) = opening.drive {
                let per_distance = flow.geometry.mesh.at(face).per_distance[side.axis];
                let force = -side.side.sign() * flow.state.fractions[opening.cell] * pressure * per_distance;
                kick.push(side.axis, face, time, force - loads.force(side.axis, face));
            }
        }
    }

    /// Sets the faces through which liquid is driven in.
    pub fn impose(&self, geometry: &Geometry, kick: &mut Kick) {
        for (side, face, opening) in self.openings(geometry) {
            if let Drive::Speed(speed) = opening.drive {
                kick.moving[side.axis][face] = -side.side.sign() * speed;
                (kick.carried[side.axis][face], kick.mobility[side.axis][face]) = (0.0, 0.0);
            }
        }
    }
}

/// The flow at one side.
struct AtSide<'a> {
    flow: Flow<'a>,
    side: &'a OpenSide,
    /// The part of gravity that runs down along it.
    gravity: f64,
}

impl AtSide<'_> {
    /// The head of the water that enters by `cell`.
    fn entering_head(&self, cell: usize) -> f64 {
        0.5 * inward(self.flow.geometry, self.side, &self.flow.state.velocity, cell).max(0.0).powi(2)
    }

    /// Hydrostatic pressure under `level`, and liquid up to it.
    ///
    /// A fixed pressure alone would trap every wave, and an inflow would feed them and its own shear. So two
    /// terms are added that vanish in a steady, uniform flow. Water enters with the total head of the
    /// settled flow, and a surge meets a resistance in proportion to the speed of a long wave.
    fn hold_level(&self, level: f64, is_constant: bool, dt: f64, openings: &mut [Opening]) {
        let Flow { geometry, state, .. } = self.flow;
        let (settled, inside) =
            (state.outside[self.side.side as usize].inward, stream_inside(geometry, self.side, state));
        let celerity = inside.celerity(self.gravity);
        // A jet that leaves faster than the waves takes them with it, and a level that varies means to make some.
        let absorbs = -inside.inward < celerity && is_constant;
        let surge = if absorbs { ABSORPTION * celerity * (inside.inward - settled) } else { 0.0 };
        for opening in openings {
            let (k, patch) = (opening.cell, geometry.patch(opening.cell));
            let depth = level - geometry.mesh.center(k)[1];
            let below = Line { normal: [0.0, 1.0], offset: depth / geometry.mesh.at(k).size[1] };
            opening.fraction = patch.inside(&below).area() / patch.area();
            opening.drive = if opening.fraction == 0.0 {
                Drive::Nothing
            } else if state.fractions.wet.has(k) && opening.fraction - state.fractions[k] <= 0.5 {
                Drive::Pressure(
                    self.gravity * depth + 0.5 * settled.max(0.0).powi(2) - self.entering_head(k) - surge,
                )
            } else {
                // With little or no liquid inside there is nothing for a pressure to act on, so the water pours in.
                let head = depth.max(0.5 * opening.fraction * geometry.open[k] * geometry.mesh.at(k).size[1]);
                let missing = (opening.fraction - state.fractions[k]) * geometry.room(k);
                Drive::Speed(
                    (self.gravity * head)
                        .sqrt()
                        .min(missing / (opening.fraction * area(geometry, self.side, k) * dt)),
                )
            };
        }
    }

    /// The outside repeats the inside, with hydrostatic pressure in liquid that stands on the bed.
    ///
    /// Subcritical flow also hears from downstream, where the channel goes on as it was at the start. With
    /// c = √(gh), the wave that leaves carries u + 2c and the one that arrives carries u − 2c. Together they
    /// give the depth outside, which is never less than critical. Water drawn back in pays for its speed.
    fn continue_channel(&self, openings: &mut [Opening]) {
        let (Flow { geometry, state, .. }, gravity) = (self.flow, self.gravity);
        let (inside, far) =
            (stream_inside(geometry, self.side, state), state.outside[self.side.side as usize]);
        let celerity = inside.celerity(gravity);
        let (leaving, arriving) = (2.0 * celerity - inside.inward, -far.inward - 2.0 * far.celerity(gravity));
        let outside = ((leaving - arriving) / 4.0).max(leaving / 3.0);
        let backwater = if -inside.inward < celerity && gravity > 0.0 {
            outside * outside - celerity * celerity
        } else {
            0.0
        };
        let mut level = None;
        for opening in openings {
            let k = opening.cell;
            if geometry.across(k, 1, Side::Lower).is_none() && gravity > 0.0 {
                level = state.fractions.wet.has(k).then(|| surface_above(geometry, &state.fractions, k));
            }
            opening.fraction = state.fractions[k];
            let hydrostatic = level.map(|level| gravity * (level - geometry.mesh.center(k)[1]));
            let pressure = hydrostatic.map(|pressure| (pressure + backwater).max(pressure.min(0.0)));
            let sideways =
                geometry.cell_velocity(k, |axis, face| state.velocity[axis][face])[1 - self.side.axis];
            let suction = match self.entering_head(k) {
                head if head > 0.0 => head + 0.5 * sideways * sideways,
                _ => 0.0,
            };
            opening.drive = pressure
                .or((suction > 0.0).then_some(0.0))
                .map_or(Drive::Nothing, |pressure| Drive::Pressure(pressure - suction));
            level = level.filter(|_| state.fractions.liquid.has(k));
        }
    }

    /// Without a depth of its own an inflow has the one inside, but enters no faster than critical.
    fn natural_depth(&self, discharge: f64) -> f64 {
        if self.gravity == 0.0 {
            return f64::INFINITY;
        }
        let inside = depth_inside(self.flow.geometry, self.side, &self.flow.state.fractions);
        let lines = &self.flow.geometry.mesh.lines;
        let per_width = discharge / lines.width(lines.grid().bounds(0)[self.side.side as usize]);
        inside.max(libm::cbrt(per_width * per_width / self.gravity))
    }

    /// Spreads `discharge` evenly over `depth`, or over the whole side if that is less.
    fn admit(&self, discharge: f64, depth: f64, openings: &mut [Opening]) {
        let (geometry, mut filled, mut wetted) = (self.flow.geometry, 0.0, 0.0);
        for opening in openings.iter_mut() {
            let width = width(geometry, self.side, opening.cell);
            opening.fraction = ((depth - filled) / width).clamp(0.0, 1.0);
            filled = depth.min(filled + width);
            wetted += opening.fraction * area(geometry, self.side, opening.cell);
        }
        for opening in openings {
            // A drowned inlet must not blow void into the liquid: its top face runs full and slower.
            let above = geometry.across(opening.cell, 1 - self.side.axis, Side::Upper);
            let drowned = above.is_some_and(|above| self.flow.state.fractions.liquid.has(above));
            let speed = discharge / wetted * if drowned { opening.fraction } else { 1.0 };
            opening.drive = if opening.fraction > 1e-9 { Drive::Speed(speed) } else { Drive::Nothing };
            if drowned {
                opening.fraction = 1.0;
            }
        }
    }
}

/// The height of the surface of the unbroken column of liquid that holds cell `k`.
fn surface_above(geometry: &Geometry, fractions: &Fractions, mut k: usize) -> f64 {
    // The halo ends the walk: it lies beyond the last row.
    let above = |k| geometry.across(k, 1, Side::Upper).filter(|&next| geometry.owned.has(next));
    while let Some(next) = above(k).filter(|&next| fractions.liquid.has(next)) {
        k = next;
    }
    let top = geometry.line_enclosing(k, [0.0, 1.0], fractions[k]).offset;
    geometry.mesh.position(k, [0.0, top + above(k).map_or(0.0, |next| fractions[next])])[1]
}
