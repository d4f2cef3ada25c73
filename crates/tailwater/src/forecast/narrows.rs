//! Finds gaps and layers of liquid that the grid barely resolves.
//!
//! Each cell gets the width, along one axis, of the opening or the liquid that it lies in. Looking along
//! the other axis then tells a throat or a sheet, which matter, from the tip of a wedge, which is always thin.

use std::collections::HashSet;

use ndarray::{Array2, ArrayView1, Axis};
use tailwater_solver::{Body, GridLines, Motion, Setup, Solid, Zone};

use super::given::{is_wall, sides};
use super::zone;
use crate::{Frame, Warning};

/// Less than this many cells across is too few.
const FEW: f32 = 4.5;
/// A sheet is at least this many cells long, and its thickness changes by less than this slope.
const SHEET: (usize, f32) = (8, 0.05);
/// A plate that ends closer than this to a solid, in cells, rests on it.
const SEATED: f64 = 0.25;
/// An arc is measured as this many chords.
const CHORDS: u32 = 64;

/// A narrow place up to this many times as long as it is wide gets fine cells along its length too.
const STUBBY: f64 = 8.0;

/// A place that is too few cells across.
struct Narrow {
    cells: f32,
    at: [f64; 2],
    /// What would resolve it.
    zone: Zone,
}

/// A warning for the narrowest gap and one for the thinnest liquid, if they are only a few cells across. Each gives
/// the case's `zones` with one more.
pub fn warnings(setup: &Setup, frame: &Frame, end: f64, zones: &[Zone]) -> Vec<Warning> {
    let unit = setup.length_unit;
    let warning = |subject, found: Vec<Narrow>, [what, how, effect]: [&str; 3]| {
        let Narrow { cells, at: [x, y], zone } =
            found.into_iter().min_by(|a, b| a.cells.total_cmp(&b.cells))?;
        let message = format!(
            "the {what} at ({x:.4}, {y:.4}) {unit} is only {cells:.1} cells {how}, so {effect} will be rough; \
             to have ten or more across it, raise domain.cells or give the domain `{}`",
            zone::field(zones.iter().chain([&zone]))
        );
        Some(Warning::new(0.0, subject, message))
    };
    let gaps = (0..2).filter_map(|axis| gap(setup, frame, axis)).chain(plate_gaps(setup, frame, end));
    let layers = (0..2).filter_map(|axis| layer(frame, axis));
    let gap = warning("solids", gaps.collect(), ["gap", "wide", "the flow through it"]);
    gap.into_iter().chain(warning("liquid", layers.collect(), ["liquid", "thick", "its motion"])).collect()
}

/// Whether the lower and the upper side across `axis` are walls.
fn walls(setup: &Setup, axis: usize) -> [bool; 2] {
    [0, 1].map(|end| is_wall(sides(setup)[2 * axis + end].0))
}

/// The least of the throats that are narrow along `axis`: between solids or walls, with room before and after them.
fn gap(setup: &Setup, frame: &Frame, axis: usize) -> Option<Narrow> {
    let open = frame.solid.mapv(|solid| 1.0 - solid);
    let widths = widths(&open, axis, walls(setup, axis));
    let has_room_beyond = walls(setup, 1 - axis).map(|wall| !wall);
    let is_throat = |_: &[f32], flanks: [Option<f32>; 2]| {
        (0..2).all(|end| flanks[end].map_or(has_room_beyond[end], |width| width >= FEW))
    };
    narrowest(frame, &widths, axis, is_throat).map(|cell| measured(&frame.lines, &open, &widths, axis, cell))
}

/// The thinnest liquid along `axis`: a whole drop, or a sheet.
fn layer(frame: &Frame, axis: usize) -> Option<Narrow> {
    let liquid = frame.fraction.mapv(|fraction| fraction as f32);
    let inner = widths(&liquid, axis, [true; 2]);
    // A cell that the surface only grazes goes with the liquid next to it, or the tip of a wedge would pass for a drop.
    let widths = Array2::from_shape_fn(inner.dim(), |(j, i)| {
        let beside = |shift: isize| {
            let mut cell = [j, i];
            cell[1 - axis] = cell[1 - axis].wrapping_add_signed(shift);
            inner.get(cell).copied().unwrap_or(0.0)
        };
        if inner[[j, i]] == 0.0 && liquid[[j, i]] > 0.01 { beside(-1).max(beside(1)) } else { inner[[j, i]] }
    });
    let cell = narrowest(frame, &widths, axis, |stretch, flanks| {
        let (least, most) =
            stretch.iter().fold((FEW, 0.0_f32), |(a, b), &width| (a.min(width), b.max(width)));
        let is_sheet = stretch.len() >= SHEET.0 && most - least < SHEET.1 * stretch.len() as f32;
        is_sheet || flanks.iter().all(|flank| flank.is_none_or(|width| width == 0.0))
    })?;
    Some(measured(&frame.lines, &liquid, &widths, axis, cell))
}

/// For each cell, the sum of `shares` over the unbroken stretch along `axis` that it lies in, or else zero.
/// A stretch that reaches an end of the domain is endless unless that end is `closed`.
fn widths(shares: &Array2<f32>, axis: usize, closed: [bool; 2]) -> Array2<f32> {
    let mut widths = Array2::zeros(shares.dim());
    for (shares, mut widths) in shares.lanes(Axis(1 - axis)).into_iter().zip(widths.lanes_mut(Axis(1 - axis)))
    {
        let share = |n: usize| shares.get(n).copied().unwrap_or(0.0);
        // A cell belongs if it is mostly inside, or is the best of a stretch that is thinner than that.
        let belongs =
            |n: usize| share(n) >= 0.5 || share(n) > 0.01 + share(n.wrapping_sub(1)).max(share(n + 1));
        for (from, to) in stretches(shares.len(), belongs) {
            let is_endless = (from == 0 && !closed[0]) || (to == shares.len() && !closed[1]);
            let sum = (from.saturating_sub(1)..=to).map(share).sum();
            (from..to).for_each(|n| widths[n] = if is_endless { f32::INFINITY } else { sum });
        }
    }
    widths
}

/// The narrowest middle of the stretches of narrow cells, across `axis`, that `count` given their widths and those on
/// either side.
fn narrowest(
    frame: &Frame,
    widths: &Array2<f32>,
    axis: usize,
    counts: impl Fn(&[f32], [Option<f32>; 2]) -> bool,
) -> Option<[usize; 2]> {
    let in_lane = |(line, lane): (usize, ArrayView1<f32>)| {
        let lane = lane.to_vec();
        let found = stretches(lane.len(), |n| lane[n] > 0.0 && lane[n] < FEW).into_iter();
        let flanks = |from: usize, to| [from.wrapping_sub(1), to].map(|n| lane.get(n).copied());
        let middles =
            found.filter(|&(from, to)| counts(&lane[from..to], flanks(from, to))).map(|(from, to)| {
                let middle = (from + to) / 2;
                (lane[middle], if axis == 0 { [line, middle] } else { [middle, line] })
            });
        middles.collect::<Vec<_>>()
    };
    let middles = widths.lanes(Axis(axis)).into_iter().enumerate().flat_map(in_lane);
    let lasting = middles.filter(|&(_, cell)| !is_by_mover(frame, frame.lines.center(cell)));
    lasting.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, cell)| cell)
}

/// The place that is narrow along `axis` at `cell`. Its zone takes in all the narrow cells that hang together with it.
fn measured(
    lines: &GridLines,
    shares: &Array2<f32>,
    widths: &Array2<f32>,
    axis: usize,
    cell: [usize; 2],
) -> Narrow {
    let value = |array: &Array2<f32>, [i, j]: [usize; 2]| array.get([j, i]).copied().unwrap_or(0.0);
    let moved = |mut cell: [usize; 2], axis: usize, by: isize| {
        cell[axis] = cell[axis].wrapping_add_signed(by);
        cell
    };
    let mut ranges = [[f64::INFINITY, f64::NEG_INFINITY]; 2];
    let (mut seen, mut waiting) = (HashSet::from([cell]), vec![cell]);
    while let Some(here) = waiting.pop() {
        for part in
            [-1, 0, 1].map(|by| moved(here, axis, by)).into_iter().filter(|&part| value(shares, part) > 0.0)
        {
            for (axis, [from, to]) in ranges.iter_mut().enumerate() {
                *from = from.min(lines.coordinate(axis, part[axis] as f64));
                *to = to.max(lines.coordinate(axis, part[axis] as f64 + 1.0));
            }
        }
        let around = (-1..=1).flat_map(|di| (-1..=1).map(move |dj| moved(moved(here, 0, di), 1, dj)));
        let is_narrow = |width: f32| width > 0.0 && width < FEW;
        waiting.extend(around.filter(|&next| is_narrow(value(widths, next)) && seen.insert(next)));
    }
    let reach = |way: isize| (1..).find(|&n| value(widths, moved(cell, axis, way * n)) == 0.0).unwrap_or(0);
    let across = (-reach(-1)..=reach(1)).map(|by| moved(cell, axis, by));
    let width: f64 = across.map(|part| f64::from(value(shares, part)) * lines.size(axis, part[axis])).sum();
    let [from, to] = ranges[1 - axis];
    let mut ranges = ranges.map(Some);
    ranges[1 - axis] = (to - from <= STUBBY * width).then_some([from - 0.5 * width, to + 0.5 * width]);
    Narrow {
        cells: value(widths, cell),
        at: lines.center(cell),
        zone: zone::resolving(width, ranges, &lines.grid()),
    }
}

/// The start and the end of each unbroken stretch of indices below `count` for which `holds`.
fn stretches(count: usize, holds: impl Fn(usize) -> bool) -> Vec<(usize, usize)> {
    let starts = (0..count).filter(|&n| holds(n) && (n == 0 || !holds(n - 1)));
    starts.map(|from| (from, (from..count).find(|&n| !holds(n)).unwrap_or(count))).collect()
}

/// Whether a solid that pushes liquid aside is so near to `point` that a narrow place there will not last.
fn is_by_mover(frame: &Frame, point: [f64; 2]) -> bool {
    frame.bodies.iter().any(|&[end, _]| cells_between(&frame.lines, point, end) < FEW.into())
}

/// The points along a plate or an arc that has no thickness, where it stands at the time `time`.
fn points_of(solid: &Solid, time: f64) -> Option<Vec<[f64; 2]>> {
    let (shift, turn) = match &solid.motion {
        _ if solid.displaces() => return None,
        Some(Motion::Prescribed(course)) => {
            (course.shift.each_ref().map(|part| part.at_time(time)), course.angle.at_time(time))
        }
        _ => ([0.0; 2], 0.0),
    };
    match solid.body {
        Body::Plate { from, to, ref lift } => {
            let travel = lift.at_time(time) / libm::hypot(to[0] - from[0], to[1] - from[1]);
            let moved =
                |edge: [f64; 2], axis: usize| edge[axis] + shift[axis] + travel * (to[axis] - from[axis]);
            Some([from, to].map(|edge| [0, 1].map(|axis| moved(edge, axis))).into())
        }
        Body::Arc { center, radius, from, to } => {
            let point = |n: u32| {
                let angle = turn + from + (to - from) * f64::from(n) / f64::from(CHORDS);
                let (sin, cos) = libm::sincos(angle.to_radians());
                [center[0] + radius * cos, center[1] + radius * sin]
            };
            Some((0..=CHORDS).map(point).collect())
        }
        _ => None,
    }
}

/// Gaps between the edge of a plate or an arc, where it stands at the end of the run, and a wall, a solid or another plate.
fn plate_gaps(setup: &Setup, frame: &Frame, end: f64) -> Vec<Narrow> {
    let lines = &frame.lines;
    let plates: Vec<_> = setup.solids.iter().filter_map(|solid| points_of(solid, end)).collect();
    // Each with the point behind it.
    let edges = |plate: &[[f64; 2]]| [(plate[0], plate[1]), (plate[plate.len() - 1], plate[plate.len() - 2])];
    let mut found = Vec::new();
    for (n, own) in plates.iter().enumerate() {
        let [(first, _), (last, _)] = edges(own);
        let is_ring = own.len() > 2 && cells_between(lines, first, last) < SEATED;
        for (edge, other) in edges(own).into_iter().filter(|&(edge, _)| !is_ring && !is_by_mover(frame, edge))
        {
            let others = plates.iter().enumerate().filter(|&(m, _)| m != n);
            let size = [0, 1].map(|axis| lines.size(axis, lines.in_cells(axis, edge[axis]) as usize));
            let nearest = |plate: &[[f64; 2]], point| -> Vec<_> {
                plate.windows(2).map(|ends| nearest_on([ends[0], ends[1]], point, size)).collect()
            };
            let touches = |point, plate| {
                nearest(plate, point).iter().any(|&on| cells_between(lines, point, on) < SEATED)
            };
            // A plate that joins this one further up leaves a stub, not a gap.
            let others = others.filter(|&(_, plate)| {
                touches(edge, plate) || !edges(plate).iter().any(|&(end, _)| touches(end, own))
            });
            let on_plates = others.flat_map(|(_, plate)| nearest(plate, edge));
            let facing = on_plates.chain(obstacle_ahead(setup, frame, edge, other, size));
            let nearest =
                facing.map(|far| (cells_between(lines, edge, far), far)).min_by(|a, b| a.0.total_cmp(&b.0));
            if let Some((cells, far)) = nearest.filter(|(cells, _)| (SEATED..FEW.into()).contains(cells)) {
                let width = libm::hypot(far[0] - edge[0], far[1] - edge[1]);
                let ranges = [0, 1]
                    .map(|axis| Some([edge[axis].min(far[axis]) - width, edge[axis].max(far[axis]) + width]));
                let zone = zone::resolving(width, ranges, &setup.grid);
                found.push(Narrow { cells: cells as f32, at: edge, zone });
            }
        }
    }
    found
}

fn cells_between(lines: &GridLines, a: [f64; 2], b: [f64; 2]) -> f64 {
    let [across, up] = [0, 1].map(|axis| lines.in_cells(axis, a[axis]) - lines.in_cells(axis, b[axis]));
    libm::hypot(across, up)
}

/// Where the line from `behind` through `edge` meets a wall or a solid, within five cells. `size` is that of the first.
fn obstacle_ahead(
    setup: &Setup,
    frame: &Frame,
    edge: [f64; 2],
    behind: [f64; 2],
    size: [f64; 2],
) -> Option<[f64; 2]> {
    let (lines, way) = (&frame.lines, [0, 1].map(|axis| (edge[axis] - behind[axis]) / size[axis]));
    let (steep, length) = (usize::from(way[1].abs() > way[0].abs()), libm::hypot(way[0], way[1]));
    for distance in (0..100).map(|n| 0.05 * f64::from(n)) {
        let at = [0, 1].map(|axis| lines.in_cells(axis, edge[axis]) + distance * way[axis] / length);
        let point = [0, 1].map(|axis| lines.coordinate(axis, at[axis]));
        if let Some(axis) = (0..2).find(|&axis| !(0.0..lines.cells()[axis] as f64).contains(&at[axis])) {
            return walls(setup, axis)[usize::from(at[axis] > 0.0)].then_some(point);
        }
        // The solid in a cut cell is taken to lie at its far side.
        let passed = if way[steep] > 0.0 { at[steep].fract() } else { 1.0 - at[steep].fract() };
        let solid = f64::from(frame.solid[[at[1] as usize, at[0] as usize]]);
        if solid > 0.0 && passed + solid >= 1.0 {
            return Some(point);
        }
    }
    None
}

/// The point of a segment that is the fewest cells of this `size` from `point`.
fn nearest_on([a, b]: [[f64; 2]; 2], point: [f64; 2], size: [f64; 2]) -> [f64; 2] {
    let [along, to] = [b, point].map(|end| [0, 1].map(|axis| (end[axis] - a[axis]) / size[axis]));
    let share =
        ((to[0] * along[0] + to[1] * along[1]) / (along[0].powi(2) + along[1].powi(2))).clamp(0.0, 1.0);
    [0, 1].map(|axis| a[axis] + share * (b[axis] - a[axis]))
}
