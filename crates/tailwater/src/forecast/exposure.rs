//! How much of the main flow's speed the fine cells of a stretched grid meet.
//!
//! Fine columns and rows cross the whole domain, so as a rule they meet all of it. By continuity there are two
//! exceptions: liquid rises slowly near a floor, and it approaches a gate slowly from afar, as towards a sink.

use tailwater_solver::{Body, Setup, Solid};

use super::channel::{Channel, Section};
use super::given::{extent, finest, is_wall};

/// Waves and eddies keep about this share of the speed anywhere.
const LEAST: f64 = 0.15;

/// For each axis, the share of the speed that gives in the finest cells the greatest Courant number of any.
pub fn exposure(setup: &Setup, channel: &Channel) -> [f64; 2] {
    let (lines, sections) = (setup.lines(), &channel.sections);
    if lines.is_uniform() || !is_wall(&setup.boundaries.bottom) || setup.stream_function.is_some() {
        return [1.0; 2];
    }
    let gate = gate(setup, channel);
    let along = |i: usize| match gate {
        Some((gate, upstream)) if (sections[i].x - gate.x) * upstream > 0.0 => {
            gate.room / sections[i].depth.min(gate.room + (sections[i].x - gate.x).abs())
        }
        _ => 1.0,
    };
    let floor = sections.iter().map(|section| section.bed).fold(f64::INFINITY, f64::min);
    let area: f64 = sections.iter().map(|section| section.depth * section.length).sum();
    let up = |j: usize| {
        let top = lines.coordinate(1, j as f64 + 1.0);
        match gate {
            Some((gate, _)) if top > gate.bed + gate.room => gate.room / (top - gate.bed),
            Some((gate, _)) => (top - floor) / gate.room,
            None => (top - floor) / (area / extent(setup, 0)),
        }
    };
    let shares: [&dyn Fn(usize) -> f64; 2] = [&along, &up];
    [0, 1].map(|axis| {
        let rates = (0..lines.cells()[axis]).map(|n| shares[axis](n).clamp(LEAST, 1.0) / lines.size(axis, n));
        // Somewhere the flow has its whole speed.
        finest(setup)[axis] * rates.fold(1.0 / lines.size_range(axis)[1], f64::max)
    })
}

/// The lowest opening that holds back a pool, and the sign of the way to that pool. No solid may move.
fn gate<'a>(setup: &Setup, channel: &'a Channel) -> Option<(&'a Section, f64)> {
    let moves = |solid: &Solid| {
        solid.motion.is_some()
            || matches!(&solid.body, Body::Plate { lift, .. } if lift.as_constant().is_none())
    };
    let roofed = channel.sections.iter().filter(|section| section.is_roofed && section.room > 0.0);
    let gate = roofed.min_by(|a, b| a.room.total_cmp(&b.room))?;
    let [left, right] = [channel.sections.first()?.level, channel.sections.last()?.level];
    let holds_back = left != right && left.max(right) > gate.bed + gate.room;
    (holds_back && !setup.solids.iter().any(moves)).then_some((gate, (right - left).signum()))
}
