//! Finds gaps and layers of liquid that the grid barely resolves.
//!
//! Each cell gets the width, along one axis, of the opening or the liquid that it lies in. Looking along
//! the other axis then tells a throat or a sheet, which matter, from the tip of a wedge, which is always thin.

use ndarray::{Array2, ArrayView1, Axis};
use tailwater_solver::{Body, Setup};

use super::given::{is_wall, sides};
use crate::{Frame, Warning};

/// Less than this many cells across is too few.
const FEW: f32 = 4.5;
/// A sheet is at least this many cells long, and its thickness changes by less than this slope.
const SHEET: (usize, f32) = (8, 0.05);
/// A plate that ends closer than this to a solid, in cells, rests on it.
const SEATED: f64 = 0.25;

/// A width in cells, and where it is.
type Narrow = (f32, [f64; 2]);

/// A warning for the narrowest gap and one for the thinnest liquid, if they are only a few cells across.
pub fn warnings(setup: &Setup, frame: &Frame, end: f64) -> impl Iterator<Item = Warning> {
    let unit = setup.length_unit;
    let narrowest = |found: Vec<Narrow>| found.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
    let gap =
        narrowest([gaps(setup, frame, 0), gaps(setup, frame, 1), plate_gaps(setup, frame, end)].concat());
    let gap = gap.map(|(width, [x, y])| {
        format!(
            "the gap at ({x:.4}, {y:.4}) {unit} is only {width:.1} cells wide, so the flow through it will be rough"
        )
    });
    let layer = narrowest([layers(frame, 0), layers(frame, 1)].concat()).map(|(width, [x, y])| {
        format!("the liquid at ({x:.4}, {y:.4}) {unit} is only {width:.1} cells thick, so its motion will be rough")
    });
    [("solids", gap), ("liquid", layer)].into_iter().filter_map(|(subject, finding)| {
        Some(Warning::new(0.0, subject, finding? + "; raise domain.cells to have ten or more across it"))
    })
}

/// Whether the lower and the upper side across `axis` are walls.
fn walls(setup: &Setup, axis: usize) -> [bool; 2] {
    [0, 1].map(|end| is_wall(sides(setup)[2 * axis + end].0))
}

/// Throats that are narrow along `axis`: between solids or walls, with room before and after them.
fn gaps(setup: &Setup, frame: &Frame, axis: usize) -> Vec<Narrow> {
    let open = frame.solid.mapv(|solid| 1.0 - solid);
    let widths = widths(&open, axis, walls(setup, axis));
    let has_room_beyond = walls(setup, 1 - axis).map(|wall| !wall);
    let is_throat = |_: &[f32], flanks: [Option<f32>; 2]| {
        (0..2).all(|end| flanks[end].map_or(has_room_beyond[end], |width| width >= FEW))
    };
    narrow_stretches(frame, &widths, axis, is_throat)
}

/// Liquid that is thin along `axis`: a whole drop, or a sheet.
fn layers(frame: &Frame, axis: usize) -> Vec<Narrow> {
    let widths = widths(&frame.fraction.mapv(|fraction| fraction as f32), axis, [true; 2]);
    narrow_stretches(frame, &widths, axis, |stretch, flanks| {
        let (least, most) =
            stretch.iter().fold((FEW, 0.0_f32), |(a, b), &width| (a.min(width), b.max(width)));
        let is_sheet = stretch.len() >= SHEET.0 && most - least < SHEET.1 * stretch.len() as f32;
        is_sheet || flanks.iter().all(|flank| flank.is_none_or(|width| width == 0.0))
    })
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

/// The middle of each stretch of narrow cells, across `axis`, that `counts` given its widths and those on
/// either side of it.
fn narrow_stretches(
    frame: &Frame,
    widths: &Array2<f32>,
    axis: usize,
    counts: impl Fn(&[f32], [Option<f32>; 2]) -> bool,
) -> Vec<Narrow> {
    let in_lane = |(line, lane): (usize, ArrayView1<f32>)| {
        let lane = lane.to_vec();
        let found = stretches(lane.len(), |n| lane[n] > 0.0 && lane[n] < FEW).into_iter();
        let flanks = |from: usize, to| [from.wrapping_sub(1), to].map(|n| lane.get(n).copied());
        let middles =
            found.filter(|&(from, to)| counts(&lane[from..to], flanks(from, to))).map(|(from, to)| {
                let middle = (from + to) / 2;
                (lane[middle], frame.grid.center(if axis == 0 { [line, middle] } else { [middle, line] }))
            });
        middles.collect::<Vec<_>>()
    };
    widths.lanes(Axis(axis)).into_iter().enumerate().flat_map(in_lane).collect()
}

/// The start and the end of each unbroken stretch of indices below `count` for which `holds`.
fn stretches(count: usize, holds: impl Fn(usize) -> bool) -> Vec<(usize, usize)> {
    let starts = (0..count).filter(|&n| holds(n) && (n == 0 || !holds(n - 1)));
    starts.map(|from| (from, (from..count).find(|&n| !holds(n)).unwrap_or(count))).collect()
}

/// Gaps between a plate's edge, where it stands at the end of the run, and a wall, a solid or another plate.
fn plate_gaps(setup: &Setup, frame: &Frame, end: f64) -> Vec<Narrow> {
    let grid = setup.grid;
    let plates = setup.solids.iter().filter_map(|solid| {
        let Body::Plate { from, to, lift } = &solid.body else { return None };
        let travel = lift.at_time(end) / libm::hypot(to[0] - from[0], to[1] - from[1]);
        let moved = |edge: &[f64; 2], axis: usize| edge[axis] + travel * (to[axis] - from[axis]);
        Some([from, to].map(|edge| [0, 1].map(|axis| grid.in_cells(axis, moved(edge, axis)))))
    });
    let plates: Vec<_> = plates.collect();
    let mut found = Vec::new();
    for (n, &[a, b]) in plates.iter().enumerate() {
        for (edge, other) in [(a, b), (b, a)] {
            let others = plates.iter().enumerate().filter(|&(m, _)| m != n);
            let to_plates = others.map(|(_, &plate)| distance_to_segment(edge, plate));
            let gap = to_plates.fold(distance_ahead(setup, frame, edge, other), f64::min);
            if (SEATED..FEW.into()).contains(&gap) {
                found.push((gap as f32, [0, 1].map(|axis| grid.coordinate(axis, edge[axis]))));
            }
        }
    }
    found
}

/// How far the line from `behind` through `edge` goes on before it meets a wall or a solid, all in cells.
fn distance_ahead(setup: &Setup, frame: &Frame, edge: [f64; 2], behind: [f64; 2]) -> f64 {
    let (cells, length) = (setup.grid.cells(), libm::hypot(edge[0] - behind[0], edge[1] - behind[1]));
    let steep = usize::from((edge[1] - behind[1]).abs() > (edge[0] - behind[0]).abs());
    for distance in (0..100).map(|n| 0.05 * f64::from(n)) {
        let at = [0, 1].map(|axis| edge[axis] + distance * (edge[axis] - behind[axis]) / length);
        if let Some(axis) = (0..2).find(|&axis| !(0.0..cells[axis] as f64).contains(&at[axis])) {
            return if walls(setup, axis)[usize::from(at[axis] > 0.0)] { distance } else { f64::INFINITY };
        }
        // The solid in a cut cell is taken to lie at its far side.
        let passed = if edge[steep] > behind[steep] { at[steep].fract() } else { 1.0 - at[steep].fract() };
        let solid = f64::from(frame.solid[[at[1] as usize, at[0] as usize]]);
        if solid > 0.0 && passed + solid >= 1.0 {
            return distance;
        }
    }
    f64::INFINITY
}

fn distance_to_segment(point: [f64; 2], [a, b]: [[f64; 2]; 2]) -> f64 {
    let (along, to) = ([b[0] - a[0], b[1] - a[1]], [point[0] - a[0], point[1] - a[1]]);
    let share =
        ((to[0] * along[0] + to[1] * along[1]) / (along[0].powi(2) + along[1].powi(2))).clamp(0.0, 1.0);
    libm::hypot(to[0] - share * along[0], to[1] - share * along[1])
}
