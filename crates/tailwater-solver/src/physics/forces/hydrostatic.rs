//! The weight of the liquid within a partly filled cell.
//!
//! Such a cell has one pressure, F times that at its centre. But near a surface that bears weight the pressure
//! rises from zero in proportion to the depth, and acts on the wet part of each side only. What that changes is
//! known from the cell's line, and is given back as a force. A plane surface at rest then stays at rest, at any
//! level and tilt, and a film thinner than a cell obeys the shallow-water equations.

use crate::{
    line::Line,
    mesh::dot,
    physics::flow::{Flow, way_down},
};

/// How many cells are searched for what lies beneath a surface.
const SOUNDING: usize = 4;

/// The hydrostatic pressure under the line of one cell, over the density.
#[derive(Clone, Copy, Default)]
pub(super) struct Hydrostatic {
    /// Its rise for one unit of the line's level.
    pub gradient: f64,
    /// Its value at the cell's centre, which is negative above the line.
    pub center: f64,
    /// F times that, less its mean over the two faces of each axis.
    pub excess: [f64; 2],
}

impl Hydrostatic {
    /// `at_surface` is the pressure just under the surface.
    #[inline]
    pub fn new(flow: Flow, k: usize, line: &Line, at_surface: f64) -> Self {
        let (normal, scale) = flow.geometry.mesh.at(k).unit_normal(line.normal);
        let gradient = -dot(flow.physics.gravity, normal) * scale;
        if gradient <= 0.0 || !is_supported(flow, k, at_surface) {
            return Self::default();
        }
        if flow.geometry.cut.has(k) {
            return Self { gradient, center: gradient * line.offset, excess: [0.0; 2] };
        }
        let (fraction, slope) = (flow.state.fractions[k], line.normal.map(f64::abs));
        let depth = line.depth(fraction);
        let on_faces = |axis: usize| {
            0.5 * (mean_depth(depth, slope[1 - axis]) + mean_depth(depth - slope[axis], slope[1 - axis]))
        };
        let excess = [0, 1].map(|axis| gradient * (fraction * (depth - 0.5) - on_faces(axis)));
        Self { gradient, center: gradient * (depth - 0.5), excess }
    }
}

/// The mean over a face of the depth, where that is positive. It falls from `deepest` by `fall` along the face.
#[inline]
fn mean_depth(deepest: f64, fall: f64) -> f64 {
    if deepest <= 0.0 {
        0.0
    } else if deepest >= fall {
        deepest - 0.5 * fall
    } else {
        0.5 * deepest * deepest / fall
    }
}

/// Whether the liquid in cell `k` rests on a wall or on liquid under pressure. If not it falls, and has no weight.
#[inline]
fn is_supported(flow: Flow, mut k: usize, at_surface: f64) -> bool {
    let (Flow { geometry, state, .. }, gravity) = (flow, flow.physics.gravity);
    let (axis, down) = way_down(gravity);
    for _ in 0..SOUNDING {
        if geometry.cut(k).is_some_and(|cut| dot(cut.normal, gravity) > 0.0) {
            return true;
        }
        let Some(next) = geometry.across(k, axis, down) else {
            return !geometry.free[axis].has(geometry.lattice.face(k, axis, down));
        };
        k = geometry.lattice.owner(next);
        if !state.fractions.wet.has(k) {
            return false;
        }
        // At rest a full cell has at least the head of half its height, and in free fall none.
        if let Some(pressure) = state.pressure[0].get(k).filter(|_| state.fractions.full.has(k)) {
            return pressure - at_surface > 0.25 * gravity[axis].abs() * geometry.mesh.at(k).size[axis];
        }
    }
    true
}
