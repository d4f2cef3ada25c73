//! How far a solid has moved.

use super::force::Target;
use crate::{
    mesh::{Posture, norm},
    solid::Body,
    step::Solver,
};

/// Its displacement, and its turn in degrees, since t = 0.
pub(super) fn travel(Solver { setup, geometry, state, .. }: &Solver, number: usize) -> [f64; 3] {
    let (solid, time) = (&setup.solids[number], state.clock.time);
    match (solid.course(), Target::Solid(number).body(geometry), &solid.body) {
        (Some(course), ..) => course.parts().map(|(_, formula)| formula.at_time(time) - formula.at_time(0.0)),
        (None, Some(body), _) => {
            let (rigid, pose) = (&geometry.rigids()[body], state.bodies[body].pose);
            let (drawn, now) =
                (rigid.hull.centroid, Posture::new(rigid.pivot, pose).place(rigid.hull.centroid));
            [now[0] - drawn[0], now[1] - drawn[1], pose[2].to_degrees()]
        }
        (None, None, Body::Plate { from, to, lift }) => {
            let along = [to[0] - from[0], to[1] - from[1]];
            let share = (lift.at_time(time) - lift.at_time(0.0)) / norm(along);
            [share * along[0], share * along[1], 0.0]
        }
        _ => [0.0; 3],
    }
}
