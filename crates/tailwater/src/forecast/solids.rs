//! The speeds of solids that move, and of the liquid that they push aside.

use tailwater_solver::{Body, Course, Freedom, Motion, Simulation, Solid};

use super::channel::Channel;
use super::given::{quickest, strongest};

/// Potential flow passes the flanks of a cylinder at twice its speed.
pub const FLANK: f64 = 2.0;

/// The least and the greatest x, and the same of y.
type Bounds = [[f64; 2]; 2];

/// The solids that push liquid aside, each taken as the box round it.
pub struct Movers<'a> {
    solids: Vec<(&'a Solid, Bounds)>,
    channel: &'a Channel,
    weight: f64,
    density: f64,
}

impl<'a> Movers<'a> {
    pub fn of(flow: &'a Simulation, channel: &'a Channel, end: f64) -> Self {
        let setup = flow.setup();
        let mut found: Vec<Option<Bounds>> = vec![None; setup.solids.len()];
        flow.visit_walls(|piece| {
            let bounds = found[piece.solid].get_or_insert(piece.center.map(|at| [at; 2]));
            for ([low, high], at) in bounds.iter_mut().zip(piece.center) {
                (*low, *high) = (low.min(at), high.max(at));
            }
        });
        // One that has yet to come in may turn up anywhere.
        let domain = [0, 1].map(|axis| setup.grid.bounds(axis));
        let solids = setup.solids.iter().zip(found).filter(|(solid, _)| solid.displaces());
        Self {
            solids: solids.map(|(solid, bounds)| (solid, bounds.unwrap_or(domain))).collect(),
            channel,
            weight: -strongest(&setup.gravity[1], end),
            density: setup.fluid.density,
        }
    }

    /// The greatest speed of their surfaces along each axis by the time `time`.
    pub fn speeds(&self, time: f64) -> [f64; 2] {
        self.fastest(time, true)
    }

    /// The same for those that have not yet come to lie on the bed.
    pub fn speeds_of_late(&self, time: f64) -> [f64; 2] {
        self.fastest(time, false)
    }

    fn fastest(&self, time: f64, with_sunk: bool) -> [f64; 2] {
        let speeds = self.solids.iter().map(|&(solid, bounds)| match &solid.motion {
            Some(Motion::Prescribed(course)) => on_course(course, &solid.body, bounds, time),
            Some(Motion::Free(freedom)) => match self.let_go(freedom, bounds, time) {
                (_, true) if !with_sunk => [0.0; 2],
                (speeds, _) => speeds,
            },
            _ => [0.0; 2],
        });
        speeds.fold([0.0; 2], |a, b| [a[0].max(b[0]), a[1].max(b[1])])
    }

    /// Whether one of them follows a course, and so goes on giving energy to the flow.
    pub fn any_driven(&self) -> bool {
        self.solids.iter().any(|(solid, _)| matches!(solid.motion, Some(Motion::Prescribed(_))))
    }

    /// Whether one of them stands in the surface, where waves meet it.
    pub fn any_afloat(&self) -> bool {
        self.solids.iter().any(|&(_, [x, [bottom, top]])| (bottom..top).contains(&self.level_beside(x)))
    }

    /// The higher of the levels just left and right of the range `x`.
    fn level_beside(&self, [left, right]: [f64; 2]) -> f64 {
        let sections = || self.channel.sections.iter();
        let beside = [
            sections().rfind(|section| section.x + section.length < left),
            sections().find(|section| section.x - section.length > right),
        ];
        let wet = beside.into_iter().flatten().filter(|section| section.depth > 0.0);
        wet.map(|section| section.level).fold(f64::NEG_INFINITY, f64::max)
    }

    /// A box of height H and relative density s falls freely to the surface. In the liquid it has an added mass of about
    /// its own volume, so over a distance z it gains u² = 2gz |s − 1|/(s + 1), up to its terminal u² = 2gH |s − 1|.
    /// Near its draught it is on a spring, and u² = gz²/(s + 1)H. Also gives whether it has sunk to the bed.
    fn let_go(&self, freedom: &Freedom, [x, [bottom, top]]: Bounds, time: f64) -> ([f64; 2], bool) {
        let (weight, relative, height) = (self.weight.max(0.0), freedom.density / self.density, top - bottom);
        let under = self.channel.sections.iter().filter(|section| section.x + section.length > x[0]);
        let under = under.take_while(|section| section.x - section.length < x[1]);
        let bed = under.map(|section| section.bed).fold(bottom, f64::min);
        let level = self.level_beside(x).max(bed);
        let rest = if relative < 1.0 { (level - relative * height).max(bed) } else { bed };
        // On a hinge it gets no further than straight under or over that.
        let middle = [x[0].midpoint(x[1]), bottom.midpoint(top)];
        let reach = freedom.hinge.map_or(f64::INFINITY, |hinge| {
            let arm = [middle[0] - hinge[0], middle[1] - hinge[1]];
            libm::hypot(arm[0], arm[1]) + arm[1] * (bottom - rest).signum()
        });
        let way = if freedom.fixed[1] { 0.0 } else { (bottom - rest).abs().min(reach) };
        let in_air = (bottom - level).clamp(0.0, way);
        let (in_liquid, excess) = (way - in_air, (relative - 1.0).abs());
        let driven = 2.0 * excess * (in_liquid / (relative + 1.0)).min(height);
        let sprung = in_liquid.min(height).powi(2) / ((relative + 1.0) * height);
        let wet = if bottom < rest && top < level || relative >= 1.0 { driven } else { sprung };
        let gained = (weight * (2.0 * in_air).max(wet)).sqrt().min(weight * time);
        let [u, v] = freedom.velocity.map(f64::abs);
        // The far end of a flap has twice the speed of its middle.
        match freedom.hinge {
            Some(_) => ([2.0 * gained; 2], false),
            None => ([u, libm::hypot(v, gained)], relative > 1.0 && u == 0.0 && gained * time > 2.0 * way),
        }
    }
}

/// The greatest speed along each axis of a solid that starts within `bounds`, by the time `time`.
fn on_course(course: &Course, body: &Body, bounds: Bounds, time: f64) -> [f64; 2] {
    let [u, v, turn] =
        [&course.shift[0], &course.shift[1], &course.angle].map(|formula| quickest(formula, time));
    let center = if let Body::Arc { center, .. } = body { Some(*center) } else { None };
    let pivot =
        course.about.or(center).map(|at| [0, 1].map(|axis| at[axis] + course.shift[axis].at_time(0.0)));
    let [across, up] = [0, 1].map(|axis| {
        let [low, high] = bounds[axis];
        let at = pivot.map_or(low.midpoint(high), |pivot| pivot[axis]);
        (at - low).max(high - at)
    });
    [u, v].map(|speed| speed + turn.to_radians() * libm::hypot(across, up))
}
