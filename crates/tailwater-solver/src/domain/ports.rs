//! The open sides of the domain, and what the outside does at each of their faces.

use serde::{Deserialize, Serialize};

use super::Domain;
use crate::{
    Boundary, Formula, StepError,
    lattice::{Field, Side},
    line::Line,
    state::State,
    velocity::Velocity,
};

/// The resistance of a `Level` to a surge, over that of an endless channel.
const ABSORPTION: f64 = 0.5;

/// What lies beyond an open side.
pub(crate) enum PortKind {
    Atmosphere,
    Channel,
    Level(Formula),
    Inflow { discharge: Formula, depth: Option<Formula> },
}

/// One open face of a side.
#[derive(Clone, Copy, Default)]
pub(crate) struct Opening {
    /// The cell inside it.
    pub cell: usize,
    /// The liquid share of whatever enters.
    pub fraction: f64,
    /// p/ρ just outside.
    pub pressure: f64,
    /// The speed at which the outside drives liquid in, where it sets the velocity.
    pub inward: Option<f64>,
}

/// The water at or beyond a side, in the mean over its depth.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Stream {
    /// The mean velocity into the domain.
    inward: f64,
    depth: f64,
}

impl Stream {
    /// The speed of a long wave.
    fn celerity(self, gravity: f64) -> f64 {
        (gravity * self.depth).sqrt()
    }
}

/// An open side.
pub(crate) struct Port {
    pub kind: PortKind,
    pub axis: usize,
    pub side: Side,
    /// From the bottom up, or from left to right.
    pub openings: Vec<Opening>,
}

impl Port {
    pub(super) fn new(boundary: &Boundary, axis: usize, side: Side) -> Option<Self> {
        let kind = match boundary.clone() {
            Boundary::Open => PortKind::Atmosphere,
            Boundary::Outflow => PortKind::Channel,
            Boundary::Level(level) => PortKind::Level(level),
            Boundary::Inflow { discharge, depth } => PortKind::Inflow { discharge, depth },
            Boundary::FreeSlip | Boundary::NoSlip | Boundary::MovingWall(_) | Boundary::Periodic => {
                return None;
            }
        };
        Some(Self { kind, axis, side, openings: Vec::new() })
    }

    pub(super) fn add_cell(&mut self, cell: usize) {
        self.openings.push(Opening { cell, ..Opening::default() });
    }

    /// The side's path in a case file.
    pub fn name(&self) -> &'static str {
        [["boundaries.left", "boundaries.right"], ["boundaries.bottom", "boundaries.top"]][self.axis]
            [self.side as usize]
    }

    pub fn imposes_velocity(&self) -> bool {
        matches!(self.kind, PortKind::Inflow { .. })
    }

    /// Whether liquid can come in where there is none yet.
    pub fn supplies_liquid(&self) -> bool {
        matches!(self.kind, PortKind::Inflow { .. } | PortKind::Level(_))
    }

    /// The open length of the face outside `cell`.
    pub fn width(&self, domain: &Domain, cell: usize) -> f64 {
        let face = domain.lattice.face(cell, self.axis, self.side);
        f64::from(domain.aperture[self.axis][face]) * domain.spacing[1 - self.axis]
    }

    /// The depth of the liquid that stands on the bed just inside.
    pub fn depth_inside(&self, domain: &Domain, fraction: &Field<f64>) -> f64 {
        let mut depth = 0.0;
        for opening in &self.openings {
            depth += fraction[opening.cell] * self.width(domain, opening.cell);
            if fraction[opening.cell] <= 0.5 {
                break;
            }
        }
        depth
    }

    /// The velocity into the domain on the face outside `cell`.
    fn inward(&self, domain: &Domain, velocity: &Velocity, cell: usize) -> f64 {
        -self.side.sign() * velocity.component[self.axis][domain.lattice.face(cell, self.axis, self.side)]
    }

    /// The water just inside.
    fn stream(&self, domain: &Domain, state: &State) -> Stream {
        let (mut discharge, mut depth) = (0.0, 0.0);
        for k in self.openings.iter().map(|opening| opening.cell).filter(|&k| state.vof.liquid.has(k)) {
            let wet = state.vof.fraction[k] * self.width(domain, k);
            (discharge, depth) = (discharge + wet * self.inward(domain, &state.velocity, k), depth + wet);
        }
        let inward = if depth > 0.0 { discharge / depth } else { 0.0 };
        Stream { inward, depth: self.depth_inside(domain, &state.vof.fraction) }
    }

    /// Hydrostatic pressure under `level`, and liquid up to it.
    ///
    /// A fixed pressure alone would trap every wave, and an inflow would feed them and its own shear. So two
    /// terms are added that vanish in a steady, uniform flow. Water enters with the total head of the
    /// settled flow, and a surge meets a resistance in proportion to the speed of a long wave.
    fn hold_level(&mut self, domain: &Domain, state: &State, level: f64, gravity: f64) {
        let (fraction, settled) = (&state.vof.fraction, state.outside[self.side as usize].inward);
        let inside = self.stream(domain, state);
        let (mean, celerity) = (inside.inward, inside.celerity(gravity));
        // A jet that leaves faster than the waves takes them with it, and a level that varies means to make some.
        let absorbs =
            -mean < celerity && matches!(&self.kind, PortKind::Level(level) if level.as_constant().is_some());
        let surge = if absorbs { ABSORPTION * celerity * (mean - settled) } else { 0.0 };
        for n in 0..self.openings.len() {
            let k = self.openings[n].cell;
            let head = 0.5
                * (settled.max(0.0).powi(2) - self.inward(domain, &state.velocity, k).max(0.0).powi(2))
                - surge;
            let (opening, depth) = (&mut self.openings[n], level - domain.center(k)[1]);
            let below = Line { normal: [0.0, 1.0], offset: depth / domain.spacing[1] };
            opening.fraction = domain.patch(k).inside(&below).area() / domain.patch(k).area();
            opening.pressure = if opening.fraction > 0.0 { gravity * depth + head } else { 0.0 };
            // With no liquid cell inside there is no pressure to solve for, so the water pours in.
            let pours = opening.fraction - fraction[k] > 0.5;
            opening.inward = pours.then(|| (gravity * depth).max(0.0).sqrt());
        }
    }

    /// The outside repeats the inside, with hydrostatic pressure in liquid that stands on the bed.
    ///
    /// Subcritical flow also hears from downstream, where the channel goes on as it was at the start. With
    /// c = √(gh), the wave that leaves carries u + 2c and the one that arrives carries u − 2c. Together they
    /// give the depth outside, which is never less than critical. Water drawn back in pays for its speed.
    fn continue_channel(&mut self, domain: &Domain, state: &State, gravity: f64) {
        let (fraction, inside) = (&state.vof.fraction, self.stream(domain, state));
        let (inward, celerity) = (inside.inward, inside.celerity(gravity));
        let leaving = 2.0 * celerity - inward;
        let far = state.outside[self.side as usize];
        let arriving = -far.inward - 2.0 * far.celerity(gravity);
        let outside = ((leaving - arriving) / 4.0).max(leaving / 3.0);
        let backwater =
            if -inward < celerity && gravity > 0.0 { outside * outside - celerity * celerity } else { 0.0 };
        let mut level = None;
        for n in 0..self.openings.len() {
            let k = self.openings[n].cell;
            let suction = 0.5 * self.inward(domain, &state.velocity, k).max(0.0).powi(2);
            let (opening, y) = (&mut self.openings[n], domain.center(k)[1]);
            if fraction[k] <= 0.5 {
                level = None;
            } else if domain.across(k, 1, Side::Lower).is_none() {
                level = Some(surface_above(domain, fraction, k));
            }
            opening.fraction = fraction[k];
            let hydrostatic = level.map(|level| gravity * (level - y));
            opening.pressure =
                hydrostatic.map_or(0.0, |pressure| (pressure + backwater).max(pressure.min(0.0))) - suction;
        }
    }

    /// Spreads `discharge` evenly over `depth`, or over the whole side if that is less.
    fn admit(&mut self, domain: &Domain, fraction: &Field<f64>, discharge: f64, depth: f64) {
        let mut filled = 0.0;
        for n in 0..self.openings.len() {
            let width = self.width(domain, self.openings[n].cell);
            self.openings[n].fraction = ((depth - filled) / width).clamp(0.0, 1.0);
            filled = depth.min(filled + width);
        }
        for opening in &mut self.openings {
            // A drowned inlet must not blow void into the liquid: its top face runs full and slower.
            let above = domain.across(opening.cell, 1 - self.axis, Side::Upper);
            let drowned = above.is_some_and(|above| fraction[above] > 0.5);
            let speed = discharge / filled * if drowned { opening.fraction } else { 1.0 };
            opening.inward = (opening.fraction > 1e-9).then_some(speed);
            if drowned {
                opening.fraction = 1.0;
            }
        }
    }

    fn update(
        &mut self,
        domain: &Domain,
        state: &State,
        gravity: [f64; 2],
        dt: f64,
    ) -> Result<(), StepError> {
        // Pressure acts at the start of the step, and velocity at its middle.
        let (fraction, times) = (&state.vof.fraction, [state.clock.time, state.clock.time + 0.5 * dt]);
        let gravity = if self.axis == 0 { (-gravity[1]).max(0.0) } else { 0.0 };
        match &self.kind {
            PortKind::Atmosphere => {}
            PortKind::Channel => self.continue_channel(domain, state, gravity),
            PortKind::Level(level) => {
                let level = level.checked(times[0], || self.name().to_owned())?;
                self.hold_level(domain, state, level, gravity);
            }
            PortKind::Inflow { discharge, depth } => {
                let discharge = discharge.checked(times[1], || format!("{}.discharge", self.name()))?;
                let depth = match depth {
                    Some(depth) => depth.checked(times[1], || format!("{}.depth", self.name()))?,
                    // Without a depth of its own the flow enters no faster than critical.
                    None if gravity > 0.0 => {
                        self.depth_inside(domain, fraction).max((discharge * discharge / gravity).cbrt())
                    }
                    None => f64::INFINITY,
                };
                if depth <= 0.0 && discharge != 0.0 {
                    return Err(StepError::Formula {
                        field: format!("{}.depth", self.name()),
                        time: times[1],
                        value: depth,
                    });
                }
                self.admit(domain, fraction, discharge, depth);
            }
        }
        Ok(())
    }
}

/// The height of the surface of the unbroken column of liquid that holds cell `k`.
fn surface_above(domain: &Domain, fraction: &Field<f64>, mut k: usize) -> f64 {
    // Periodic copies end the walk: they lie beyond the last row.
    let above = |k| domain.across(k, 1, Side::Upper).filter(|&next| domain.originals.has(next));
    while let Some(next) = above(k).filter(|&next| fraction[next] > 0.5) {
        k = next;
    }
    let top = domain.patch(k).line_enclosing([0.0, 1.0], fraction[k]).offset;
    domain.position(k, [0.0, top + above(k).map_or(0.0, |next| fraction[next])])[1]
}

impl Domain {
    /// Sets every opening for a step of length `dt` from `state`.
    pub fn update_ports(&mut self, state: &State, gravity: [f64; 2], dt: f64) -> Result<(), StepError> {
        let mut ports = std::mem::take(&mut self.ports);
        let outcome = ports.iter_mut().try_for_each(|port| port.update(self, state, gravity, dt));
        self.ports = ports;
        outcome
    }

    /// Notes what lies beyond each `Level` and `Outflow`, from the flow at the start.
    pub fn note_outside(&self, state: &mut State) {
        for port in self.ports.iter().filter(|port| port.axis == 0) {
            state.outside[port.side as usize] = port.stream(self, state);
        }
    }

    /// Lets the settled inflow at each `Level` follow the flow for the time `dt`. It lags by the time that
    /// a long wave takes to cross the domain and return, so it does not follow the waves themselves.
    pub fn settle_inflow(&self, state: &mut State, gravity: [f64; 2], dt: f64) {
        let [from, to] = self.grid.bounds(0);
        for port in self.ports.iter().filter(|port| matches!(port.kind, PortKind::Level(_))) {
            let inside = port.stream(self, state);
            let celerity = inside.celerity((-gravity[1]).max(0.0));
            let share = if celerity > 0.0 { (dt * celerity / (2.0 * (to - from))).min(1.0) } else { 1.0 };
            let settled = &mut state.outside[port.side as usize].inward;
            *settled += share * (inside.inward - *settled);
        }
    }
}
