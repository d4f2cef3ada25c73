//! What an `Inflow`, a `Velocity` or a source brings: its speed, the height that it must back up to, and the jet from a throat.

use tailwater_solver::{Boundary, Formula, GridLines, Setup, Shape, Source};

use super::channel::{Channel, Section};
use super::given::{extent, is_wall, moments, sides, strongest, values};
use crate::Frame;

/// One of them at its strongest.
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
    /// What it adds to the domain, in all round an axis.
    pub total: f64,
    /// Whether it is a source above the liquid.
    pub is_aloft: bool,
}

/// Each inflow that has a discharge by the time `time`.
pub fn inlets(setup: &Setup, frame: &Frame, channel: &Channel, time: f64) -> Vec<Inlet> {
    let (grid, lines, weight) = (setup.grid, &frame.lines, strongest(&setup.gravity[1], time).abs());
    let inlet = |(n, (side, axis, line)): (usize, (&Boundary, usize, usize))| {
        let (discharge, depth) = match side {
            Boundary::Inflow { discharge, depth } => {
                (strongest(discharge, time).abs(), depth.as_ref().map(|depth| strongest(depth, time)))
            }
            Boundary::Velocity { velocity, level } => {
                let inward = if n % 2 == 0 { 1.0 } else { -1.0 };
                let entering = |at: f64| -> f64 {
                    let faces = openings(frame, n, level.as_ref(), at);
                    faces.map(|([x, y], area)| (inward * area * velocity[axis].at(x, y, at)).max(0.0)).sum()
                };
                let top = level
                    .as_ref()
                    .map_or(f64::INFINITY, |level| values(level, time).fold(f64::MIN, f64::max));
                (
                    moments(time).map(entering).fold(0.0, f64::max),
                    (axis == 0).then(|| top - channel.sections[line].bed),
                )
            }
            _ => return None,
        };
        let discharge = Some(discharge).filter(|&discharge| discharge > 0.0)?;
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
            // What is driven into a full vessel leaves it through the opening that its surface spans.
            let is_drowned = frame
                .fraction
                .row(line)
                .iter()
                .zip(frame.solid.row(line))
                .all(|(liquid, &solid)| liquid + f64::from(solid) > 0.99);
            let area = |&[a, b]: &[[f64; 2]; 2]| {
                libm::hypot(b[0] - a[0], b[1] - a[1]) * lines.width(a[0].midpoint(b[0]))
            };
            let mouth = (has_exit && is_drowned).then(|| frame.surface.iter().map(area).sum());
            let throats = (0..grid.cells()[1]).filter(|_| is_conduit).map(room).chain(mouth);
            let (speed, jet) =
                (discharge / room(line), jet(discharge, throats, extent(setup, 0) * lines.width(middle)));
            return Some(Inlet {
                axis,
                discharge: discharge / lines.width(middle),
                speed,
                top: [middle, place],
                crest: None,
                jet,
                total: discharge,
                is_aloft: false,
            });
        }
        let (total, discharge) = (discharge, discharge / lines.width(place));
        // Without a given depth, it enters at that of the liquid there, or at least the critical one.
        let (first, critical) = (channel.sections[line], libm::cbrt(discharge * discharge / weight));
        let depth = depth.unwrap_or(first.depth.max(critical)).min(first.room);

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
        Some(Inlet {
            axis,
            discharge,
            speed: discharge / depth,
            top: [place, first.bed + depth],
            crest,
            jet,
            total,
            is_aloft: false,
        })
    };
    let sources = setup.sources.iter().filter_map(|source| spring(source, lines, channel, time));
    sides(setup)
        .into_iter()
        .enumerate()
        .filter_map(inlet)
        .chain(sources)
        .filter(|inlet| inlet.speed.is_finite())
        .collect()
}

/// What the inlets add together, which a `Rating` must let out.
pub fn supply(inlets: &[Inlet]) -> f64 {
    inlets.iter().map(|inlet| inlet.total).sum::<f64>().max(0.0)
}

/// The greatest speed along each axis that a `Velocity` side gives by the time `time`.
pub fn given_speeds(setup: &Setup, frame: &Frame, time: f64) -> [f64; 2] {
    let mut speeds = [0.0_f64; 2];
    for (n, (side, ..)) in sides(setup).into_iter().enumerate() {
        let Boundary::Velocity { velocity, level } = side else { continue };
        for at in moments(time) {
            for ([x, y], _) in openings(frame, n, level.as_ref(), at) {
                speeds = [0, 1].map(|axis| speeds[axis].max(velocity[axis].at(x, y, at).abs()));
            }
        }
    }
    speeds
}

/// The middle and the area of each face of side number `n` that is open, and under `level` at the time `time`.
fn openings(
    frame: &Frame,
    n: usize,
    level: Option<&Formula>,
    time: f64,
) -> impl Iterator<Item = ([f64; 2], f64)> {
    let (lines, axis, top) = (&frame.lines, n / 2, level.map_or(f64::INFINITY, |level| level.at_time(time)));
    let faces = (0..lines.cells()[1 - axis]).map(move |along| {
        let mut cell = [along; 2];
        cell[axis] = n % 2 * (lines.cells()[axis] - 1);
        let (mut middle, size) = (lines.center(cell), lines.size(1 - axis, along));
        middle[axis] = lines.grid().bounds(axis)[n % 2];
        let under = (0.5 + (top - middle[1]) / size).clamp(0.0, 1.0);
        (middle, under * (1.0 - f64::from(frame.solid[[cell[1], cell[0]]])) * size * lines.width(middle[0]))
    });
    faces.filter(|face| face.1 > 0.0)
}

/// A source's liquid spreads through half of its outline, the rest being against a bed or a surface, or falls from it.
fn spring(source: &Source, lines: &GridLines, channel: &Channel, time: f64) -> Option<Inlet> {
    let total = Some(strongest(&source.discharge, time)).filter(|&total| total != 0.0)?;
    let [[left, right], [bottom, top]] = [0, 1].map(|axis| {
        let [from, to] = lines.grid().bounds(axis);
        reach(&source.shape, axis).map(|end| end.clamp(from, to))
    });
    let (x, y) = (left.midpoint(right), bottom.midpoint(top));
    let section = channel.sections.get(lines.in_cells(0, x) as usize)?;
    let discharge = total.abs() / lines.width(x);
    let given =
        moments(time).map(|at| libm::hypot(source.velocity[0].at(x, y, at), source.velocity[1].at(x, y, at)));
    let is_aloft = total > 0.0 && y > section.bed + section.depth;
    Some(Inlet {
        axis: usize::from(is_aloft),
        discharge,
        speed: given.fold(discharge / (right - left + top - bottom), f64::max),
        top: [x, if total > 0.0 { y } else { lines.grid().bounds(1)[0] }],
        crest: None,
        jet: 0.0,
        total,
        is_aloft,
    })
}

/// The range of a shape along `axis`, as far as its figures show it.
fn reach(shape: &Shape, axis: usize) -> [f64; 2] {
    match shape {
        Shape::Box { x, y } => [*x, *y][axis],
        Shape::Circle { center, radius } => [center[axis] - radius, center[axis] + radius],
        Shape::Polygon(corners) => corners.iter().fold([f64::MAX, f64::MIN], |[low, high], corner| {
            [low.min(corner[axis]), high.max(corner[axis])]
        }),
        _ => [f64::MIN, f64::MAX],
    }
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
