//! Warnings about the open sides: liquid lost over the top, and conditions that do not suit the flow.
//!
//! Subcritical flow takes one condition at each end of a channel. Supercritical flow takes both at the
//! inlet and none at the outlet, since no wave can run upstream.

use super::wording::number;
use crate::{
    boundary::Boundary,
    geometry::{Geometry, OpenSide},
    physics::sides::bed,
    report::StepReport,
    state::{Fractions, Stream},
    step::Solver,
};

/// A loss below this share of the liquid is a few drops of spray, which change no result.
const SPRAY: f64 = 1e-4;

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

pub(super) fn watch_top(Solver { setup, state, physics, .. }: &mut Solver, report: &StepReport) {
    let log = &mut state.log;
    // Without gravity the top is an outlet like any other, and so is one that draws liquid on purpose.
    let is_outlet = physics.gravity[1] >= 0.0 || setup.boundaries.top.imposes_velocity();
    if !is_outlet && log.spilled > SPRAY * (log.totals.initial_volume + log.totals.volume_in) {
        log.warn(report.time, "boundaries.top", || {
            "liquid has begun to leave through the top, and will not fall back. To keep it, make the domain \
                 taller, or close it with --set 'boundaries.top=FreeSlip'"
                .to_owned()
        });
    }
}

/// Warns of a mismatch that outlasts the start-up, which is over once a wave has run there and back.
pub(super) fn watch_sides(solver: &mut Solver, report: &StepReport, elapsed: f64) {
    if let Some(n) = solver.attempt.outside.starved {
        solver.state.log.warn(report.time, &format!("sources.{n}"), || {
            let source = &solver.setup.sources[n];
            let trouble = match source.discharge.at_time(report.time) > 0.0 {
                true => "is covered by a moving solid, and gives nothing",
                false => "finds too little liquid in its shape, and takes less than its discharge",
            };
            format!("the source \"{}\" {trouble}", source.name)
        });
    }
    for (side, inside) in solver.attempt.outside.streams(&solver.geometry).filter(|(side, _)| side.axis == 0)
    {
        let weight = -solver.physics.gravity[1];
        let unsuited = regime(&solver.geometry, &solver.state.fractions, side, inside, weight)
            .or_else(|| conduit(&solver.geometry, side, inside, weight, report.time))
            .and_then(|stream| {
                let too_quick = || {
                    is_too_quick(&side.boundary, report.time, stream.depth / stream.celerity)
                        .then_some(TOO_QUICK)
                };
                Some((objection(&side.boundary, stream.froude).or_else(too_quick)?, stream))
            });
        let log = &mut solver.state.log;
        let travel = &mut log.monitor.mismatches.wave_travel[side.side as usize];
        let Some((objection, stream)) = unsuited else {
            *travel = 0.0;
            continue;
        };
        // Waves run at c(1 + F) one way and c|1 − F| the other. Near critical flow that would take for ever.
        let froude = stream.froude.abs();
        *travel += elapsed * stream.celerity / (1.0 / (1.0 + froude) + 1.0 / (1.0 - froude).abs().max(0.5));
        // What a side fails to draw is missing at once.
        let falls_short = matches!(side.boundary, Boundary::Inflow { .. }) && stream.froude > 0.0;
        if falls_short || *travel > solver.geometry.mesh.length(0) {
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
fn regime(
    geometry: &Geometry,
    fractions: &Fractions,
    side: &OpenSide,
    inside: Stream,
    weight: f64,
) -> Option<Regime> {
    let top = side.cells.iter().find(|&&k| geometry.fluid.has(k) && !fractions.liquid.has(k))?;
    let (depth, celerity) = (inside.depth, inside.celerity(weight));
    (weight > 0.0 && depth >= geometry.mesh.at(*top).size[1]).then(|| Regime {
        depth,
        celerity,
        froude: -inside.inward / celerity,
    })
}

/// A conduit that draws from a `Level` faster than a channel of that level could.
fn conduit(geometry: &Geometry, side: &OpenSide, inside: Stream, weight: f64, time: f64) -> Option<Regime> {
    let Boundary::Level(level) = &side.boundary else { return None };
    let depth = level.at_time(time) - bed(geometry, side);
    let celerity = (weight * depth).sqrt();
    (celerity > 0.0 && inside.inward > celerity).then(|| Regime {
        depth,
        celerity,
        froude: -inside.inward / celerity,
    })
}

const TOO_QUICK: &str = "Its level swings too quickly for the hydrostatic pressure that it exerts, so the waves are higher than \
    the swing, and those that come back are trapped: to make waves, use Waves(height: H, period: T)";

/// Whether a level swings with ω√(h/g) > 1/2, where its waves are a tenth too high. `scale` is √(h/g).
fn is_too_quick(boundary: &Boundary, time: f64, scale: f64) -> bool {
    let (Boundary::Level(level) | Boundary::Reservoir(level)) = boundary else { return false };
    // A swing has a third derivative of −ω² times its first.
    let [a, b, c, d] = [0.0, 0.1, 0.2, 0.3].map(|ahead| level.at_time(time + ahead * scale));
    (c - b).abs() > 1e-9 * c.abs() && (a - d + 3.0 * (c - b)) / (c - b) > (0.5_f64 * 0.1).powi(2)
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
        Boundary::Inflow { depth: None, .. } if froude > 0.99 => Some(
            "An Inflow draws critical flow at most, so from water this shallow it takes less than its discharge",
        ),
        Boundary::Outflow if subcritical.contains(&froude.abs()) => Some(
            "Beyond an Outflow the channel stays as it was at the start, and that sets the depth of \
             subcritical flow: to choose the tailwater, use Level(y)",
        ),
        Boundary::Level(_) if -froude > subcritical.end => Some(
            "A Level sets the depth and supplies whatever speed the flow takes, up to critical flow, which it has \
             reached. If the water beyond is still, use Reservoir(y), which sets the total head",
        ),
        _ if boundary.holds_level() && froude > 1.0 + MARGIN => Some(
            "Supercritical flow cannot feel a level downstream: use Outflow, or raise the level above the \
             conjugate depth to force a jump",
        ),
        _ => None,
    }
}
