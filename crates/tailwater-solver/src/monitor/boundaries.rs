//! Warnings about the open sides: liquid lost over the top, and conditions that do not suit the flow.
//!
//! Subcritical flow takes one condition at each end of a channel. Supercritical flow takes both at the
//! inlet and none at the outlet, since no wave can run upstream.

use serde::{Deserialize, Serialize};

use super::wording::number;
use crate::{
    Simulation, StepReport,
    domain::{Port, PortKind},
};

/// A loss below this share of the liquid may be rounding.
const ROUNDING: f64 = 1e-9;

/// Steps from one look at the sides to the next.
const INTERVAL: u64 = 16;

/// Flow within this of a Froude number of 1 suits either kind of outlet, and flow within it of 0 is at rest.
const MARGIN: f64 = 0.1;

/// How long the left and right sides have not suited their flow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Mismatches {
    last_look: f64,
    /// The length of channel that a long wave could run down and back in that time.
    wave_travel: [f64; 2],
}

/// The stream just inside a side.
struct Stream {
    depth: f64,
    /// √(gh).
    celerity: f64,
    /// The Froude number, positive for flow that leaves.
    froude: f64,
}

impl Simulation {
    pub(super) fn watch_top(&mut self, report: &StepReport) {
        let log = &mut self.state.log;
        if log.spilled > ROUNDING * (log.totals.initial_volume + log.totals.volume_in) {
            log.warn(report.time, "boundaries.top", || {
                "liquid has begun to leave through the top, and will not fall back. To keep it, make the domain \
                 taller, or close it with --set 'boundaries.top=FreeSlip'"
                    .to_owned()
            });
        }
    }

    /// Warns of a mismatch that outlasts the start-up, which is over once a wave has run there and back.
    pub(super) fn watch_sides(&mut self, report: &StepReport) {
        if !report.step.is_multiple_of(INTERVAL) {
            return;
        }
        let elapsed =
            report.time - std::mem::replace(&mut self.state.log.vigil.mismatches.last_look, report.time);
        let [left, right] = self.domain.grid.bounds(0);
        for port in self.domain.ports.iter().filter(|port| port.axis == 0) {
            let unsuited =
                self.stream(port).and_then(|stream| Some((objection(&port.kind, stream.froude)?, stream)));
            let log = &mut self.state.log;
            let travel = &mut log.vigil.mismatches.wave_travel[port.side as usize];
            let Some((objection, stream)) = unsuited else {
                *travel = 0.0;
                continue;
            };
            // Waves run at c(1 + F) one way and c|1 − F| the other. Near critical flow that would take for ever.
            let froude = stream.froude.abs();
            *travel +=
                elapsed * stream.celerity / (1.0 / (1.0 + froude) + 1.0 / (1.0 - froude).abs().max(0.5));
            if *travel > right - left {
                log.warn(report.time, port.name(), || {
                    let (froude, depth) = (number(froude), number(stream.depth));
                    format!(
                        "the flow at {} is {depth} deep with a Froude number of {froude}. {objection}",
                        port.name()
                    )
                });
            }
        }
    }

    /// `None` unless the side has a stream with a free surface, at least a cell deep.
    fn stream(&self, port: &Port) -> Option<Stream> {
        let (domain, fraction, weight) = (&self.domain, &self.state.vof.fraction, -self.physics.gravity[1]);
        let submerged = port.openings.iter().position(|opening| fraction[opening.cell] <= 0.5)?;
        let depth = port.depth_inside(domain, fraction);
        let outflow = port.openings[..=submerged].iter().map(|opening| {
            let speed = self.state.velocity.component[0][domain.lattice.face(opening.cell, 0, port.side)];
            let share = if port.imposes_velocity() { opening.fraction } else { fraction[opening.cell] };
            port.side.sign() * speed * share * port.width(domain, opening.cell)
        });
        let celerity = (weight * depth).sqrt();
        (weight > 0.0 && depth >= domain.spacing[1]).then(|| Stream {
            depth,
            celerity,
            froude: outflow.sum::<f64>() / (depth * celerity),
        })
    }
}

/// Why a side does not suit flow that leaves at this Froude number, if it does not.
fn objection(kind: &PortKind, froude: f64) -> Option<&'static str> {
    let subcritical = MARGIN..1.0 - MARGIN;
    match kind {
        PortKind::Inflow { depth: None, .. } if -froude > 1.0 => Some(
            "A supercritical inflow needs its depth, and critical depth is standing in for it: \
             write Inflow(discharge: q, depth: h)",
        ),
        PortKind::Inflow { depth: Some(_), .. } if froude < 0.0 && -froude < subcritical.end => Some(
            "The depth of a subcritical inflow is set from downstream: write Inflow(discharge: q) without a \
             depth, or lower the tailwater if it has drowned the inlet",
        ),
        PortKind::Channel if subcritical.contains(&froude.abs()) => Some(
            "Beyond an Outflow the channel stays as it was at the start, and that sets the depth of \
             subcritical flow: to choose the tailwater, use Level(y)",
        ),
        PortKind::Level(_) if froude > 1.0 + MARGIN => Some(
            "Supercritical flow cannot feel a Level downstream: use Outflow, or raise the level above the \
             conjugate depth to force a jump",
        ),
        _ => None,
    }
}
