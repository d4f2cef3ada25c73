//! The moving solids at the start of a run.

use crate::{
    error::SetupError,
    formula::Formula,
    geometry::Geometry,
    mesh::Posture,
    physics::bodies::{contacts, initial_mobility},
    report::Warning,
    setup::Setup,
    shape::Shape,
    solid::{Body, Solid},
    state::{BodyState, Log},
};

/// A solid that starts more than this many cells inside another was drawn so.
const OVERLAP: f64 = 0.02;

/// The setup's solids, with those that push liquid aside fixed where `bodies` has them. `None` if there are none.
pub(super) fn standing_solids(
    setup: &Setup,
    geometry: &Geometry,
    bodies: &[BodyState],
) -> Result<Option<Vec<Solid>>, SetupError> {
    let mut solids = None;
    for (rigid, body) in geometry.rigids().iter().zip(bodies) {
        if rigid.hull.volume <= 0.0 || !rigid.hull.volume.is_finite() {
            let reason = "it has no inside in the domain or near it, or is too small for the grid to find";
            return Err(SetupError::invalid(format!("solids.{}.shape", rigid.solid), reason));
        }
        let (solid, posture) = (
            &mut solids.get_or_insert_with(|| setup.solids.clone())[rigid.solid],
            Posture::new(rigid.pivot, body.pose),
        );
        let shape = match solid.body.clone() {
            // Its hull may have several outlines, joined by lines that would be taken for thin walls.
            Body::Region(Shape::Where(level)) => Shape::Where(Formula::new(move |x, y, _| {
                let [x, y] = posture.as_drawn([x, y]);
                level.at(x, y, 0.0)
            })),
            _ => Shape::Polygon(rigid.hull.vertices.iter().map(|&vertex| posture.place(vertex)).collect()),
        };
        (solid.body, solid.motion) = (Body::Region(shape), None);
    }
    Ok(solids)
}

/// Whether a warning is about a moving solid that has not reached the domain.
pub(super) fn is_yet_to_come(geometry: &Geometry, warning: &Warning) -> bool {
    let is_absent = |body: usize| geometry.facets().iter().all(|facet| facet.body != body);
    let mut rigids = geometry.rigids().iter().enumerate();
    rigids.any(|(body, rigid)| warning.subject == format!("solids.{}.shape", rigid.solid) && is_absent(body))
}

/// Warns of a free solid that is drawn partly inside another, where that is in its way.
pub(super) fn warn_of_overlaps(setup: &Setup, geometry: &Geometry, log: &mut Log) {
    let mobility = initial_mobility(geometry, setup.fluid.density);
    let stuck = contacts(geometry).into_iter().filter(|contact| contact.cells < -OVERLAP);
    for contact in stuck.filter(|contact| mobility.answer(&contact.load).is_some()) {
        let solid = geometry.rigids()[contact.load[0].0].solid;
        log.warn(0.0, &format!("solids.{solid}.motion"), || {
            format!(
                "\"{}\" starts partly inside a wall or another solid, which may jam it. Draw it clear of that",
                setup.solids[solid].name
            )
        });
    }
}
