//! Warnings about the open sides: liquid lost over the top, and conditions that do not suit the flow.
//!
//! Subcritical flow takes one condition at each end of a channel. Supercritical flow takes both at the
//! inlet and none at the outlet, since no wave can run upstream.

use super::wording::number;
use crate::{
    boundary::Boundary, geometry::OpenSide, physics::sides, report::StepReport, state::Log, step::Solver,
};

/// A loss below this share of the liquid may be rounding.
const ROUNDING: f64 = 1e-9;

/// Flow within this of a Froude number of 1 suits either kind of outlet, and flow within it of 0 is at rest.
const MARGIN: f64 = 0.1;

/// The flow just inside a side.
struct Regime {
    depth: f64,
    /// √(gh).
    celerity: f64,
    /// The Froude number, positive for flow that leaves.
    froude: f64,
}

pub(super) fn watch_top(log: &mut Log, report: &StepReport) {
    if log.spilled > ROUNDING * (log.totals.initial_volume + log.totals.volume_in) {
        log.warn(report.time, "boundaries.top", || {
            "liquid has begun to leave through the top, and will not fall back. To keep it, make the domain \
                 taller, or close it with --set 'boundaries.top=FreeSlip'"
                .to_owned()
        });
    }
}

/// Warns of a mismatch that outlasts the start-up, which is over once a wave has run there and back.
pub(super) fn watch_sides(solver: &mut Solver, report: &StepReport, elapsed: f64) {
    for side in solver.geometry.sides.iter().filter(|side| side.axis == 0) {
        let unsuited =
            regime(solver, side).and_then(|stream| Some((objection(&side.boundary, stream.froude)?, stream)));
        let log = &mut solver.state.log;
        let travel = &mut log.monitor.mismatches.wave_travel[side.side as usize];
        let Some((objection, stream)) = unsuited else {
            *travel = 0.0;
            continue;
        };
        // Waves run at c(1 + F) one way and c|1 − F| the other. Near critical flow that would take for ever.
        let froude = stream.froude.abs();
        *travel += elapsed * stream.celerity / (1.0 / (1.0 + froude) + 1.0 / (1.0 - froude).abs().max(0.5));
        if *travel > solver.geometry.mesh.length(0) {
            log.warn(report.time, side.name(), || {
                let (froude, depth) = (number(froude), solver.setup.units().length(number(stream.depth)));
                format!(
                    "the flow at {} is {depth} deep with a Froude number of {froude}. {objection}",
                    side.name()
                )
            });
        }
    }
}

/// `None` unless the side has a stream with a free surface, at least a cell deep.
fn regime(Solver { geometry, state, physics, .. }: &Solver, side: &OpenSide) -> Option<Regime> {
    let top = side.cells.iter().position(|&k| !state.fractions.liquid.has(k))?;
    let (depth, weight) = (sides::depth_inside(geometry, side, &state.fractions), -physics.gravity[1]);
    let outflow = side.cells[..=top].iter().map(|&k| {
        let speed = state.velocity[0][geometry.lattice.face(k, 0, side.side)];
        side.side.sign() * speed * state.fractions[k] * sides::width(geometry, side, k)
    });
    let celerity = (weight * depth).sqrt();
    (weight > 0.0 && depth >= geometry.mesh.at(side.cells[top]).size[1]).then(|| Regime {
        depth,
        celerity,
        froude: outflow.sum::<f64>() / (depth * celerity),
    })
}

/// Why a side does not suit flow that leaves at this Froude number, if it does not.
fn objection(boundary: &Boundary, froude: f64) -> Option<&'static str> {
    let subcritical = MARGIN..1.0 - MARGIN;
    match boundary {
        Boundary::Inflow { depth: None, .. } if -froude > 1.0 => Some(
            "A supercritical inflow needs its depth, and critical depth is standing in for it: \
             write Inflow(discharge: q, depth: h)",
        ),
        Boundary::Inflow { depth: Some(_), .. } if froude < 0.0 && -froude < subcritical.end => Some(
            "The depth of a subcritical inflow is set from downstream: write Inflow(discharge: q) without a \
             depth, or lower the tailwater if it has drowned the inlet",
        ),
        Boundary::Outflow if subcritical.contains(&froude.abs()) => Some(
            "Beyond an Outflow the channel stays as it was at the start, and that sets the depth of \
             subcritical flow: to choose the tailwater, use Level(y)",
        ),
        Boundary::Level(_) if froude > 1.0 + MARGIN => Some(
            "Supercritical flow cannot feel a Level downstream: use Outflow, or raise the level above the \
             conjugate depth to force a jump",
        ),
        _ => None,
    }
}
