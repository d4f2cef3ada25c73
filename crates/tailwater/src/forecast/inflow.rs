//! What an `Inflow` brings: its speed, the height that it must back up to, and the jet from a throat.

use tailwater_solver::{Boundary, Setup};

use super::channel::{Channel, Section};
use super::given::{extent, is_wall, sides, strongest};
use crate::Frame;

/// An `Inflow` at its strongest.
pub struct Inlet {
    /// The axis along which it enters.
    pub axis: usize,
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
    let (grid, weight) = (setup.grid, strongest(&setup.gravity[1], time).abs());
    let inlet = |(n, (side, axis, line)): (usize, (&Boundary, usize, usize))| {
        let Boundary::Inflow { discharge, depth } = side else { return None };
        let discharge = Some(strongest(discharge, time).abs()).filter(|&discharge| discharge > 0.0)?;
        let (place, has_exit) = (grid.bounds(axis)[n % 2], !is_wall(sides(setup)[n ^ 1].0));
        if axis == 1 {
            let room = |j| {
                frame.solid.row(j).iter().map(|&solid| 1.0 - f64::from(solid)).sum::<f64>()
                    * grid.spacing()[0]
            };
            let is_conduit = has_exit && !channel.has_surface;
            let throats = (0..grid.cells()[1]).filter(|_| is_conduit).map(room);
            let (speed, jet) = (discharge / room(line), jet(discharge, throats, extent(setup, 0)));
            return Some(Inlet {
                axis,
                discharge,
                speed,
                top: [grid.coordinate(0, 0.5 * grid.cells()[0] as f64), place],
                crest: None,
                jet,
            });
        }
        // Without a given depth, it enters at that of the liquid there, or at least the critical one.
        let (first, critical) = (channel.sections[line], libm::cbrt(discharge * discharge / weight));
        let depth =
            depth.as_ref().map_or(first.depth.max(critical), |depth| strongest(depth, time)).min(first.room);

        let mut downstream: Vec<_> = channel.sections.iter().enumerate().collect();
        if line > 0 {
            downstream.reverse();
        }
        let crest = crest(&downstream, discharge * time / grid.spacing()[0])
            .filter(|_| critical.is_finite())
            .map(|(i, bed)| ([grid.coordinate(0, i as f64), bed + critical], discharge / critical));
        let throats =
            channel.sections.iter().filter(|section| has_exit && (section.is_roofed || !channel.has_surface));
        let mut jet = jet(discharge, throats.map(|section| section.room), first.room);
        // The level behind a throat can rise no higher than an open top.
        if channel.has_surface && !is_wall(&setup.boundaries.top) {
            jet = jet.min((2.0 * weight * extent(setup, 1)).sqrt());
        }
        Some(Inlet { axis, discharge, speed: discharge / depth, top: [place, first.bed + depth], crest, jet })
    };
    sides(setup).into_iter().enumerate().filter_map(inlet).filter(|inlet| inlet.speed.is_finite()).collect()
}

/// The column and the height of the highest bed with a fall beyond it, of those that the `supply` can fill the
/// channel up to. That is a sum of depths, one for each column.
fn crest(downstream: &[(usize, &Section)], supply: f64) -> Option<(usize, f64)> {
    let (mut highest, mut levels) = (None, 0.0);
    for (passed, pair) in downstream.windows(2).enumerate() {
        let [(i, here), (_, next)] = [pair[0], pair[1]];
        let is_reached = here.bed * passed as f64 - levels <= supply;
        if is_reached
            && here.room > 0.0
            && next.bed < here.bed
            && highest.is_none_or(|(_, bed)| here.bed > bed)
        {
            highest = Some((i, here.bed));
        }
        levels += here.level;
    }
    highest
}

/// The speed in the vena contracta of the narrowest of the `throats` that is open, by Weisbach's coefficient.
fn jet(discharge: f64, throats: impl Iterator<Item = f64>, approach: f64) -> f64 {
    let narrowest = throats.filter(|&room| room > 1e-3 * approach).fold(f64::INFINITY, f64::min);
    discharge / (narrowest * (0.63 + 0.37 * (narrowest / approach).min(1.0).powi(3)))
}
