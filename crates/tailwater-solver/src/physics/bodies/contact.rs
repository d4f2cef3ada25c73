//! Keeps free solids out of walls, plates and each other. They neither bounce nor rub.
//!
//! Each point of a hull that is near a surface may close its gap within the step, and no more.

use super::mobility::Mobility;
use crate::{
    geometry::{Geometry, Image, Obstacle, SUNK, cell_length},
    mesh::{Triple, dot, nearest_on, norm, power, velocity_at, with_moment},
};

/// The radius that a plate has here, in cells. The points of a hull cannot then slip past its edge.
const PLATE: f64 = 0.3;
/// An overlap is undone by at most this share of the way that its point goes.
const MENDING: f64 = 0.1;
/// Motion of less than this many cells in a step breaks no contact.
const SLACK: f64 = 1e-9;
const MAX_ITERATIONS: usize = 500;

pub(crate) struct Contact {
    /// The load on each of the two solids for a unit of force between them. A wall takes none.
    pub load: [(usize, Triple); 2],
    /// The distance between the two, in space and in cells.
    gap: f64,
    pub cells: f64,
    size: f64,
    arm: [f64; 2],
}

/// Those of all free solids.
pub(crate) fn contacts(geometry: &Geometry) -> Vec<Contact> {
    let (mut found, grid) = (Vec::new(), &geometry.mesh.lines);
    let Some(moving) = &geometry.moving else { return found };
    for image in moving.images.iter().filter(|image| moving.rigids[image.body].is_free()) {
        for point in image.stations(&moving.rigids, grid).map(|(_, station)| station.ends[0]) {
            let near = || moving.obstacles_near(grid, point, image.body);
            let distance = |obstacle: &&Obstacle| norm(offset(point, nearest_on(obstacle.ends, point).0));
            let Some(nearest) = near().min_by(|a, b| distance(a).total_cmp(&distance(b))) else { continue };
            // In a corner a point is about to touch more than one.
            let is_facing = |obstacle: &&Obstacle| {
                let (foot, is_within) = nearest_on(obstacle.ends, point);
                is_within
                    && dot(offset(point, foot), obstacle.outward) > 0.0
                    && dot(obstacle.outward, nearest.outward) < 0.9
            };
            let obstacles = near().filter(is_facing).chain([nearest]);
            found.extend(obstacles.filter_map(|obstacle| touch(geometry, image, point, obstacle)));
        }
    }
    found
}

fn offset(point: [f64; 2], from: [f64; 2]) -> [f64; 2] {
    [point[0] - from[0], point[1] - from[1]]
}

fn touch(geometry: &Geometry, image: &Image, point: [f64; 2], obstacle: &Obstacle) -> Option<Contact> {
    let (foot, is_within) = nearest_on(obstacle.ends, point);
    let (apart, is_plate) = (offset(point, foot), obstacle.outward == [0.0; 2]);
    let is_round = is_plate || !is_within && dot(apart, obstacle.outward) > 0.0;
    let normal = if is_round { apart.map(|part| part / norm(apart)) } else { obstacle.outward };
    let size = cell_length(&geometry.mesh.lines, point, normal);
    let gap = dot(apart, normal) - if is_plate { PLATE * size } else { 0.0 };
    let other = obstacle.image.zip(geometry.moving.as_ref()).map(|(number, moving)| moving.images[number]);
    let reaction =
        other.map(|other| (other.body, with_moment(normal.map(|part| -part), other.posture.arm(point))));
    let load = [(image.body, with_moment(normal, image.posture.arm(point))), reaction.unwrap_or_default()];
    // A point that is deep in a solid was drawn there, as the root of a flap may be.
    ((is_plate || gap > -SUNK * size) && norm(apart) < 1.5 * size).then_some(Contact {
        load,
        gap,
        cells: gap / size,
        size,
        arm: image.posture.arm(point),
    })
}

/// Takes from `velocities` the least that keeps every contact in a step of `dt`, and holds the solids in those ways.
/// Returns whether any had to be.
pub(crate) fn stop(
    contacts: &[Contact],
    dt: f64,
    mobility: &mut Mobility,
    velocities: &mut [Triple],
) -> bool {
    // How fast the gap closes, beyond what it may.
    let excess = |contact: &Contact, velocities: &[Triple]| {
        -contact.gap.max(0.0) / dt
            - contact.load.iter().map(|&(body, load)| power(load, velocities[body])).sum::<f64>()
    };
    let matters = |contact: &Contact, speed: f64| speed * dt > SLACK * contact.size;
    if !contacts.iter().any(|contact| matters(contact, excess(contact, velocities))) {
        return false;
    }
    // Each with its answer to a unit of impulse, and its impulse so far.
    let mut held: Vec<_> = contacts
        .iter()
        .filter_map(|contact| Some((contact, mobility.answer(&contact.load)?.1, 0.0)))
        .collect();
    for _ in 0..MAX_ITERATIONS {
        // No contact pulls, and the one that is furthest out goes first.
        let changes =
            held.iter_mut().map(|entry| (f64::max(excess(entry.0, velocities), -entry.2 * entry.1), entry));
        let worst = changes.max_by(|a, b| a.0.abs().total_cmp(&b.0.abs()));
        let Some((speed, (contact, answer, impulse))) =
            worst.filter(|(speed, entry)| matters(entry.0, 10.0 * speed.abs()))
        else {
            break;
        };
        *impulse = (*impulse + speed / *answer).max(0.0);
        mobility.apply(&contact.load, speed / *answer, velocities);
    }
    held.retain(|&(contact, answer, impulse)| matters(contact, 10.0 * impulse * answer));
    held.iter().for_each(|(contact, ..)| mobility.stiffen(&contact.load, 0.0));
    !held.is_empty()
}

/// The shift that lessens the deepest overlap of a solid that moves with `velocity` for the time `dt`. A point that slides
/// round a curve sinks in a little. As a velocity, the way out would give the solid energy.
pub(super) fn way_out(
    contacts: &[Contact],
    mobility: &Mobility,
    body: usize,
    velocity: Triple,
    dt: f64,
) -> Triple {
    let own = contacts.iter().filter(|contact| contact.load[0].0 == body && contact.gap < 0.0);
    own.min_by(|a, b| a.cells.total_cmp(&b.cells)).map_or(
        [0.0; 3],
        |&Contact { load: [(_, load), _], gap, arm, .. }| {
            let distance = (-gap).min(MENDING * dt * norm(velocity_at(velocity, arm)));
            mobility.nudge(body, load, arm).map(|part| distance * part)
        },
    )
}
