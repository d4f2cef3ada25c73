//! What an `Inflow` brings: its speed, the height that it must back up to, and the jet from a throat.

use tailwater_solver::{Boundary, GridLines, Setup};

use super::channel::{Channel, Section};
use super::given::{extent, is_wall, sides, strongest};
use crate::Frame;

/// An `Inflow` at its strongest.
pub struct Inlet {
    /// The axis along which it enters.
    pub axis: usize,
    /// Per unit width, where it enters.
    pub discharge: f64,
    pub speed: f64,
    /// The highest point of the entering liquid.
    pub top: [f64; 2],
    /// The surface of critical flow over the highest crest that it passes, with its speed.
    pub crest: Option<([f64; 2], f64)>,
    /// The speed of the jet from the narrowest throat that it must pass.
    pub jet: f64,
}

/// Each inflow that has a discharge by the time `time`.
pub fn inlets(setup: &Setup, frame: &Frame, channel: &Channel, time: f64) -> Vec<Inlet> {
    let (grid, lines, weight) = (setup.grid, &frame.lines, strongest(&setup.gravity[1], time).abs());
    let inlet = |(n, (side, axis, line)): (usize, (&Boundary, usize, usize))| {
        let Boundary::Inflow { discharge, depth } = side else { return None };
        let discharge = Some(strongest(discharge, time).abs()).filter(|&discharge| discharge > 0.0)?;
        let (place, has_exit) = (grid.bounds(axis)[n % 2], !is_wall(sides(setup)[n ^ 1].0));
        if axis == 1 {
            let middle = grid.coordinate(0, 0.5 * grid.cells()[0] as f64);
            let room = |j| {
                let areas = channel.sections.iter().map(|section| section.length * lines.width(section.x));
                areas
                    .zip(frame.solid.row(j))
                    .map(|(area, &solid)| area * (1.0 - f64::from(solid)))
                    .sum::<f64>()
            };
            let is_conduit = has_exit && !channel.has_surface;
            let throats = (0..grid.cells()[1]).filter(|_| is_conduit).map(room);
            let (speed, jet) =
                (discharge / room(line), jet(discharge, throats, extent(setup, 0) * lines.width(middle)));
            return Some(Inlet {
                axis,
                discharge: discharge / lines.width(middle),
                speed,
                top: [middle, place],
                crest: None,
                jet,
            });
        }
        let (total, discharge) = (discharge, discharge / lines.width(place));
        // Without a given depth, it enters at that of the liquid there, or at least the critical one.
        let (first, critical) = (channel.sections[line], libm::cbrt(discharge * discharge / weight));
        let depth =
            depth.as_ref().map_or(first.depth.max(critical), |depth| strongest(depth, time)).min(first.room);

        let mut downstream: Vec<_> = channel.sections.iter().collect();
        if line > 0 {
            downstream.reverse();
        }
        let crest = crest(&downstream, total * time, lines).filter(|_| critical.is_finite()).map(|section| {
            let discharge = total / lines.width(section.x);
            let critical = libm::cbrt(discharge * discharge / weight);
            ([section.x, section.bed + critical], discharge / critical)
        });
        let throats =
            channel.sections.iter().filter(|section| has_exit && (section.is_roofed || !channel.has_surface));
        let mut jet = jet(
            total,
            throats.map(|section| section.room * lines.width(section.x)),
            first.room * lines.width(place),
        );
        // The level behind a throat can rise no higher than an open top.
        if channel.has_surface && !is_wall(&setup.boundaries.top) {
            jet = jet.min((2.0 * weight * extent(setup, 1)).sqrt());
        }
        Some(Inlet { axis, discharge, speed: discharge / depth, top: [place, first.bed + depth], crest, jet })
    };
    sides(setup).into_iter().enumerate().filter_map(inlet).filter(|inlet| inlet.speed.is_finite()).collect()
}

/// The highest bed with a fall beyond it, of those that the volume `supply` can fill the channel up to.
fn crest<'a>(downstream: &[&'a Section], supply: f64, lines: &GridLines) -> Option<&'a Section> {
    let (mut highest, mut passed, mut levels) = (None::<&Section>, 0.0, 0.0);
    for pair in downstream.windows(2) {
        let [here, next] = [pair[0], pair[1]];
        let is_reached = here.bed * passed - levels <= supply;
        if is_reached
            && here.room > 0.0
            && next.bed < here.bed
            && highest.is_none_or(|top| here.bed > top.bed)
        {
            highest = Some(here);
        }
        let area = here.length * lines.width(here.x);
        (passed, levels) = (passed + area, levels + area * here.level);
    }
    highest
}

/// The speed in the vena contracta of the narrowest of the `throats` that is open, by Weisbach's coefficient.
fn jet(discharge: f64, throats: impl Iterator<Item = f64>, approach: f64) -> f64 {
    let narrowest = throats.filter(|&room| room > 1e-3 * approach).fold(f64::INFINITY, f64::min);
    discharge / (narrowest * (0.63 + 0.37 * (narrowest / approach).min(1.0).powi(3)))
}
