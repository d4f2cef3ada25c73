//! The force with which the outside draws a face towards a velocity of its own.

use crate::physics::flow::Flow;

#[derive(Clone, Copy)]
pub(crate) struct Pull {
    pub axis: usize,
    pub face: usize,
    pub acceleration: f64,
}

impl Pull {
    /// ∂u/∂t = `rate` (`target` − u), implicit over the time `kick`. `None` for a face that is dry or held.
    #[inline]
    pub(super) fn towards(
        flow: Flow,
        (axis, face): (usize, usize),
        target: f64,
        rate: f64,
        kick: f64,
    ) -> Option<Self> {
        (flow.layout.mass[axis][face] > 0.0 && flow.geometry.free[axis].has(face)).then(|| Self {
            axis,
            face,
            acceleration: rate * (target - flow.state.velocity[axis][face]) / (1.0 + rate * kick),
        })
    }
}
