//! Where the surface of a moving solid displaces liquid, and bears its pressure.
//!
//! That is in the cell which it passes through. But a slit narrower than a cell would have to be squeezed out ever faster
//! as it closes, and would hold a solid down for ever once it had. So the surface in a slit acts in the cells at its two
//! ends instead, and the pressure along it varies linearly between theirs, as uplift does under a dam.

use crate::{
    lines::GridLines,
    mesh::{Triple, accumulate, dot, norm, with_moment},
    raster::size_at,
};

/// A slit ends where the surface turns by more than this cosine allows.
const STRAIGHT: f64 = 0.7;
/// An outline that lacks less than this share of a face, and less than its square of itself, is meant to be closed.
const UNCLOSED: f64 = 0.05;

/// A straight piece of a moving solid's surface, within one cell.
#[derive(Clone, Copy)]
pub(crate) struct Facet {
    /// The solid's place among those that move, and the station of its hull.
    pub body: usize,
    pub station: usize,
    /// The open cell that it bounds, or acts in.
    pub cell: usize,
    /// It points into the solid.
    pub area: [f64; 2],
    pub ends: [[f64; 2]; 2],
    /// From the pivot to its middle.
    pub arm: [f64; 2],
    /// Whether it lies in a slit, away from its cell.
    pub is_remote: bool,
    /// The gap before it in cells, up to 1.
    pub clearance: f64,
    /// What its row is corrected by: see [`balance`].
    pub trim: Triple,
}

impl Facet {
    /// The load on the solid for a unit of pressure, and the room that the cell gains for a unit of each velocity.
    pub fn row(&self) -> Triple {
        let mut row = with_moment(self.area, self.arm);
        accumulate(&mut row, 1.0, self.trim);
        row
    }
}

/// Makes the rows of one solid's `bearings` in one chamber add up to zero, for each motion in which they nearly do.
///
/// Slivers that count as solid leave a closed outline a little open. In a sealed chamber a solid would then pump
/// liquid by turning, and one that is free could not turn at all.
pub(super) fn balance(bearings: &mut [Facet], face_area: f64) {
    let (mut net, mut total, mut reach) = ([0.0; 3], f64::MIN_POSITIVE, 0.0_f64);
    for bearing in bearings.iter() {
        accumulate(&mut net, 1.0, bearing.row());
        (total, reach) = (total + norm(bearing.area), reach.max(norm(bearing.arm)));
    }
    let most = [1.0, 1.0, reach].map(|lever| (UNCLOSED * face_area).min(UNCLOSED.powi(2) * total) * lever);
    let excess = [0, 1, 2].map(|n| if net[n].abs() < most[n] { net[n] } else { 0.0 });
    for bearing in bearings {
        accumulate(&mut bearing.trim, -norm(bearing.area) / total, excess);
    }
}

/// Those of `facets`, which are in the order of their cells, that belong to cell `k`.
pub(super) fn in_cell(facets: &[Facet], k: usize) -> impl Iterator<Item = &Facet> {
    facets[facets.partition_point(|facet| facet.cell < k)..].iter().take_while(move |facet| facet.cell == k)
}

/// A facet on its way to be placed.
#[derive(Clone, Copy)]
pub(super) struct HullPart {
    pub facet: Facet,
    pub inward: [f64; 2],
    /// Whether it bounds an open cell.
    pub is_bare: bool,
}

impl HullPart {
    fn length(&self) -> f64 {
        let [a, b] = self.facet.ends;
        norm([b[0] - a[0], b[1] - a[1]])
    }

    fn leads_to(&self, next: &Self) -> bool {
        let (a, b) = (self.facet.ends[1], next.facet.ends[0]);
        norm([b[0] - a[0], b[1] - a[1]]) <= 1e-3 * (self.length() + next.length())
    }

    fn scaled(&self, share: f64) -> Facet {
        Facet { area: self.facet.area.map(|part| share * part), ..self.facet }
    }
}

/// Adds the bearings of the `parts` of one outline, which are in their order along it.
pub(super) fn find_bearings(parts: &[HullPart], bearings: &mut Vec<Facet>) {
    let count = parts.len();
    let part = |n: usize| &parts[n % count];
    let goes_on = |n: usize| {
        let (a, b) = (part(n), part(n + 1));
        a.facet.clearance < 1.0
            && b.facet.clearance < 1.0
            && a.leads_to(b)
            && dot(a.inward, b.inward) > STRAIGHT
    };
    let mut first = (0..count).find(|&n| !goes_on(n)).map_or(0, |n| n + 1);
    let stop = first + count;
    while first < stop {
        let last = (first..stop).find(|&n| !goes_on(n)).unwrap_or(stop - 1);
        // A sliver next to the slit may be hidden.
        let mouth = |beyond: [usize; 2]| {
            let found = beyond
                .into_iter()
                .map(part)
                .take_while(|part| part.facet.clearance >= 1.0)
                .find(|part| part.is_bare);
            found.map(|part| part.facet.cell)
        };
        let mouths = [
            mouth([1, 2].map(|step| first + 2 * count - step))
                .filter(|_| part(first + count - 1).leads_to(part(first))),
            mouth([last + 1, last + 2]).filter(|_| part(last).leads_to(part(last + 1))),
        ];
        let (total, mut passed) = ((first..=last).map(|n| part(n).length()).sum::<f64>(), 0.0);
        for part in (first..=last).map(part) {
            let own = if mouths == [None; 2] { 1.0 } else { part.facet.clearance };
            bearings.extend((part.is_bare && own > 0.0).then(|| part.scaled(own)));
            let along = (passed + 0.5 * part.length()) / total;
            let shares = if mouths.contains(&None) { [1.0; 2] } else { [1.0 - along, along] };
            for (cell, share) in
                mouths.into_iter().zip(shares).filter_map(|(cell, share)| Some((cell?, share)))
            {
                bearings.extend((own < 1.0).then(|| Facet {
                    cell,
                    is_remote: true,
                    ..part.scaled((1.0 - own) * share)
                }));
            }
            passed += part.length();
        }
        first = last + 1;
    }
}

/// A place at which the surface of a moving solid passes from one cell to another.
#[derive(Clone, Copy)]
pub(crate) struct Junction {
    pub body: usize,
    pub cells: [usize; 2],
    pub arm: [f64; 2],
    /// The unit normal into the solid, and the tangent towards the second cell times the width of the plane.
    pub inward: [f64; 2],
    pub onward: [f64; 2],
}

/// The junctions between the `parts` of one outline, outside slits. They pass over cells that are not `roomy`, which
/// could not pass on a flow that is out of proportion to their size.
pub(super) fn junctions(
    parts: &[HullPart],
    grid: &GridLines,
    is_roomy: impl Fn(usize) -> bool,
) -> Vec<Junction> {
    let clear = parts.iter().filter(|part| {
        part.is_bare && part.facet.clearance >= 1.0 && part.length() > 0.0 && is_roomy(part.facet.cell)
    });
    let pairs = clear.clone().zip(clear.cycle().skip(1)).filter(|(a, b)| a.facet.cell != b.facet.cell);
    let junction = |(a, b): (&HullPart, &HullPart)| {
        let ([from, end], [start, to]) = (a.facet.ends, b.facet.ends);
        let onward = [0, 1].map(|n| (end[n] - from[n]) / a.length() + (to[n] - start[n]) / b.length());
        (norm([start[0] - end[0], start[1] - end[1]]) < norm(size_at(grid, end))).then(|| Junction {
            body: a.facet.body,
            cells: [a.facet.cell, b.facet.cell],
            arm: [0, 1].map(|n| a.facet.arm[n] + 0.5 * (start[n] - from[n])),
            inward: [0, 1].map(|n| a.inward[n].midpoint(b.inward[n])),
            onward: onward.map(|part| 0.5 * part * grid.width(end[0])),
        })
    };
    pairs.filter_map(junction).collect()
}
