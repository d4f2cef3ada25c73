//! The water that an open side stands for, and how it acts on the side's faces.
//!
//! It is either a body with a level and a total head, which pushes, or a stream with a velocity, which drives.

use super::{
    opening::{Drive, Opening},
    sea::{Moment, Sea},
    stream::{area, bed, ends_at_roof, girth, inward, is_roofed, level_of, share_below, width},
};
use crate::{
    boundary::Boundary,
    error::StepError,
    formula::Formula,
    geometry::OpenSide,
    memory::Side,
    physics::flow::{Flow, Interval},
    state::Stream,
};

/// The resistance of a pool to a surge, over that of an endless channel. More would slow the start of a steady flow.
const ABSORPTION: f64 = 0.7;

/// Flow within this share of critical counts as critical.
const NEARLY: f64 = 0.02;

/// A body of water beyond a side.
struct Pool {
    level: f64,
    /// The speed that it has towards the domain. Its total head is that much above its level.
    speed: f64,
    /// The speed of critical flow, which is the most that it can supply.
    critical: f64,
    /// Whether it takes up the waves that reach it. One that varies in time means to make some.
    absorbs: bool,
}

/// The flow at one side.
pub(super) struct AtSide<'a> {
    pub flow: Flow<'a>,
    pub side: &'a OpenSide,
    /// The water just inside.
    pub inside: Stream,
    /// The part of gravity that runs down along it.
    pub gravity: f64,
}

impl AtSide<'_> {
    /// Sets the openings of any side but a sea. Pressure acts at the start of the step, and velocity at its middle.
    pub fn set(&self, interval: Interval, openings: &mut [Opening]) -> Result<(), StepError> {
        let (side, middle) = (self.side, self.flow.state.clock.time + 0.5 * interval.dt);
        match &side.boundary {
            Boundary::Outflow => self.continue_channel(openings),
            Boundary::Inflow { discharge, depth } => {
                let discharge = discharge.checked(middle, || format!("{}.discharge", side.name()))?;
                let field = || format!("{}.depth", side.name());
                let (depth, discharge) = match depth {
                    Some(depth) => (depth.checked(middle, field)?, discharge),
                    None => self.natural_stream(discharge),
                };
                if depth <= 0.0 && discharge != 0.0 {
                    return Err(StepError::Formula { field: field(), time: middle, value: depth });
                }
                self.admit(discharge, depth, openings);
            }
            Boundary::Velocity { velocity, level } => {
                self.prescribe(velocity, level.as_ref(), middle, openings)?
            }
            _ => self.pool()?.into_iter().for_each(|pool| self.hold_level(&pool, interval.dt, openings)),
        }
        Ok(())
    }

    /// The level beyond the side: that of its pool, or of a subcritical channel that goes on.
    pub fn level(&self) -> Result<Option<f64>, StepError> {
        let far = self.flow.state.outside[self.side.side as usize];
        let goes_on =
            matches!(self.side.boundary, Boundary::Outflow) && far.inward.abs() < far.celerity(self.gravity);
        Ok(self
            .pool()?
            .map(|pool| pool.level)
            .or(goes_on.then(|| level_of(self.flow.geometry, self.side, far.depth))))
    }

    /// The body of water beyond the side, if it has one. None of them enters faster than critical flow.
    fn pool(&self) -> Result<Option<Pool>, StepError> {
        let (Flow { geometry, state, .. }, side, gravity) = (self.flow, self.side, self.gravity);
        let (settled, field) = (state.outside[side.side as usize], || side.name().to_owned());
        let (Boundary::Level(formula) | Boundary::Reservoir(formula) | Boundary::Rating(formula)) =
            &side.boundary
        else {
            return Ok(None);
        };
        let leaving = if let Boundary::Rating(_) = side.boundary {
            (-settled.inward * settled.depth * girth(geometry, side)).max(0.0)
        } else {
            0.0
        };
        let level = formula.checked_at([leaving, 0.0], state.clock.time, field)?;
        let (depth, absorbs) = ((level - bed(geometry, side)).max(0.0), formula.as_constant().is_some());
        Ok(Some(match side.boundary {
            // It has the speed of the inflow of late, so that the depth is the one written.
            Boundary::Level(_) => {
                let critical = if gravity > 0.0 { (gravity * depth).sqrt() } else { f64::INFINITY };
                Pool { level, speed: settled.inward.clamp(0.0, critical), critical, absorbs }
            }
            // Still water pays for its speed with its level.
            _ => {
                let critical = (2.0 / 3.0 * gravity * depth).sqrt();
                let speed = self.inside.inward.clamp(0.0, critical);
                let fall = if speed > 0.0 { 0.5 * speed * speed / gravity } else { 0.0 };
                Pool {
                    level: level - fall,
                    speed,
                    critical,
                    absorbs: absorbs || matches!(side.boundary, Boundary::Rating(_)),
                }
            }
        }))
    }

    /// The place of the highest opening whose liquid is under a roof. Up to there the water has no level to tell, and a
    /// side that drove it by the level would do so with any force.
    fn last_roofed(&self, openings: &[Opening]) -> Option<usize> {
        let Flow { geometry, state, .. } = self.flow;
        openings.iter().map(|opening| opening.cell).rposition(|k| {
            let is_inside = geometry.lattice.cell(k)[1] + 1 < geometry.lattice.cells[1];
            is_inside && is_roofed(geometry, k) && state.fractions.liquid.has(k)
        })
    }

    /// The head of the water that enters by `cell`.
    fn entering_head(&self, cell: usize) -> f64 {
        0.5 * inward(self.flow.geometry, self.side, &self.flow.state.velocity, cell).max(0.0).powi(2)
    }

    /// Hydrostatic pressure under the pool's level, and liquid up to it. What enters has the pool's total head.
    ///
    /// A fixed pressure alone would trap every wave. So a surge meets a resistance, which
    /// vanishes in steady flow.
    fn hold_level(
        &self,
        &Pool { level, speed, critical, absorbs }: &Pool,
        dt: f64,
        openings: &mut [Opening],
    ) {
        let (Flow { geometry, state, .. }, inside) = (self.flow, self.inside);
        let (settled, celerity) =
            (state.outside[self.side.side as usize].inward, inside.celerity(self.gravity));
        let top =
            openings.iter().map(|opening| opening.cell).rfind(|&k| share_below(geometry, k, level) > 0.0);
        // Under a roof there are no waves.
        let has_surface =
            top.is_some_and(|k| share_below(geometry, k, level) < 1.0 || !is_roofed(geometry, k));
        // A jet that leaves faster than the waves takes them with it.
        let surge = if absorbs && has_surface && -inside.inward < celerity {
            ABSORPTION * celerity * (inside.inward - settled)
        } else {
            0.0
        };
        // Once the inflow is critical no wave can tell the pool of a lower pressure, until the water inside drowns it.
        let is_choked = critical > 0.0
            && has_surface
            && inside.inward > (1.0 - NEARLY) * critical
            && celerity < (1.0 + NEARLY) * critical;
        let roofed = self.last_roofed(openings);
        for (n, opening) in openings.iter_mut().enumerate() {
            let k = opening.cell;
            let depth = level - geometry.mesh.center(k)[1];
            opening.fraction = share_below(geometry, k, level);
            opening.drive = if opening.fraction == 0.0 {
                Drive::Nothing
            } else if is_choked && Some(n) > roofed {
                Drive::Speed(critical)
            } else if state.fractions.wet.has(k) && opening.fraction - state.fractions[k] <= 0.5 {
                Drive::Pressure(self.gravity * depth + 0.5 * speed * speed - self.entering_head(k) - surge)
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
        let (inside, far) = (self.inside, state.outside[self.side.side as usize]);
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
            let below = geometry.across(k, 1, Side::Lower);
            if below.is_none_or(|below| width(geometry, self.side, below) == 0.0) && gravity > 0.0 {
                level = state.fractions.wet.has(k).then(|| self.level_above(k));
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

    /// The level of the unbroken column of liquid that holds cell `k`. It goes on above a roof that was under water at
    /// the start, and otherwise ends there.
    fn level_above(&self, mut k: usize) -> f64 {
        let (Flow { geometry, state, .. }, fractions) = (self.flow, &self.flow.state.fractions);
        // The halo ends the walk: it lies beyond the last row.
        let above = |k| geometry.across(k, 1, Side::Upper).filter(|&next| geometry.owned.has(next));
        while let Some(next) = above(k).filter(|&next| fractions.liquid.has(next)) {
            k = next;
        }
        let top = geometry.line_enclosing(k, [0.0, 1.0], fractions[k]).offset;
        let level = geometry.mesh.position(k, [0.0, top + above(k).map_or(0.0, |next| fractions[next])])[1];
        let level_at = |stream: Stream| level_of(geometry, self.side, stream.depth);
        let is_drowned = above(k).is_none()
            && level_at(state.outside[self.side.side as usize])
                > geometry.mesh.position(k, [0.0, 0.5 + 1e-6])[1];
        if is_drowned { level.max(level_at(self.inside)) } else { level }
    }

    /// The depth and the discharge of an inflow without a depth of its own. It has the one inside, but neither enters nor
    /// leaves faster than critical.
    fn natural_stream(&self, discharge: f64) -> (f64, f64) {
        let (geometry, depth) = (self.flow.geometry, self.inside.depth);
        if self.gravity == 0.0 {
            return (f64::INFINITY, discharge);
        }
        let girth = girth(geometry, self.side);
        if discharge < 0.0 && !ends_at_roof(geometry, self.side, depth) {
            return (depth, discharge.max(-girth * depth * self.inside.celerity(self.gravity)));
        }
        (depth.max(libm::cbrt((discharge / girth).powi(2) / self.gravity)), discharge)
    }

    /// Spreads `discharge` evenly over `depth`, or over the whole side if that is less.
    fn admit(&self, discharge: f64, depth: f64, openings: &mut [Opening]) {
        let (geometry, mut filled, mut wetted) = (self.flow.geometry, 0.0, 0.0);
        for opening in openings.iter_mut() {
            let width = width(geometry, self.side, opening.cell);
            opening.fraction = if width > 0.0 { ((depth - filled) / width).clamp(0.0, 1.0) } else { 0.0 };
            filled = depth.min(filled + width);
            wetted += opening.fraction * area(geometry, self.side, opening.cell);
        }
        openings.iter_mut().for_each(|opening| self.drive(opening, discharge / wetted));
    }

    /// Drives the wet part of an opening at `speed`.
    fn drive(&self, opening: &mut Opening, speed: f64) {
        // A drowned inlet must not blow void into the liquid: its top face runs full and slower.
        let above = self.flow.geometry.across(opening.cell, 1 - self.side.axis, Side::Upper);
        let drowned = above.is_some_and(|above| self.flow.state.fractions.liquid.has(above));
        let speed = speed * if drowned { opening.fraction } else { 1.0 };
        opening.drive = if opening.fraction > 1e-9 { Drive::Speed(speed) } else { Drive::Nothing };
        if drowned {
            opening.fraction = 1.0;
        }
    }

    /// Gives the side the `velocity` of the middle of each face's part under `level`.
    fn prescribe(
        &self,
        velocity: &[Formula; 2],
        level: Option<&Formula>,
        time: f64,
        openings: &mut [Opening],
    ) -> Result<(), StepError> {
        let (geometry, &OpenSide { axis, side, .. }) = (self.flow.geometry, self.side);
        let field = |name: &str| format!("{}.{name}", self.side.name());
        let level = level.map_or(Ok(f64::INFINITY), |level| level.checked(time, || field("level")))?;
        for opening in openings {
            let ends = geometry
                .open_edge(opening.cell, axis, side)
                .map(|end| geometry.mesh.position(opening.cell, end));
            let (low, high) = (ends[0][1].min(ends[1][1]), ends[0][1].max(ends[1][1]));
            opening.fraction = if level >= high { 1.0 } else { ((level - low) / (high - low)).max(0.0) };
            let at = [0.5 * (ends[0][0] + ends[1][0]), 0.5 * (low + level.clamp(low, high))];
            let part = |n: usize| match opening.fraction > 0.0 {
                true => velocity[n].checked_at(at, time, || field(["u", "v"][n])),
                false => Ok(0.0),
            };
            let (across, along) = (part(axis)?, part(1 - axis)?);
            opening.along = along;
            self.drive(opening, -side.sign() * across);
        }
        Ok(())
    }

    /// Gives the side the level and the velocity of a sea at `time`.
    pub fn follow(&self, sea: &Sea, time: f64, moment: &mut Moment, openings: &mut [Opening]) {
        let (Flow { geometry, state, .. }, (level, yielding)) =
            (self.flow, sea.at_side(self.flow, time, moment));
        let row = |opening: &Opening| geometry.lattice.cell(opening.cell)[1];
        let speeds = sea.velocity_at_side(0, moment);
        let roofed = self.last_roofed(openings);
        for (n, opening) in openings.iter_mut().enumerate() {
            let yielding = if Some(n) > roofed { yielding } else { 0.0 };
            opening.fraction = share_below(geometry, opening.cell, level);
            let is_wet = opening.fraction > 0.0 || state.fractions.wet.has(opening.cell);
            opening.drive =
                if is_wet { Drive::Speed(speeds[row(opening)] - yielding) } else { Drive::Nothing };
        }
        let speeds = sea.velocity_at_side(1, moment);
        for opening in openings {
            opening.along = speeds[row(opening)];
        }
    }
}
