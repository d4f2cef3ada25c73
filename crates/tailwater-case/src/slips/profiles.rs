//! Profiles that do not fit their domain, as where a chainage or a datum was overlooked.

use tailwater_solver::{Body, Measure, Setup, Shape, Warning};

use super::{file_of, misfit_and_doubt};
use crate::{
    Case,
    profile::{range, ranges},
};

/// A file that spans less than this share of the domain's length was not meant to be carried on level.
const LEAST_COVER: f64 = 0.5;
/// Likewise if the domain holds no more than one of its points, and less than this share of its length.
const LEAST_USED: f64 = 0.01;

pub(super) fn warnings(case: &Case, setup: &Setup) -> impl Iterator<Item = Warning> {
    let solids = setup.solids.iter().enumerate().filter_map(|(n, solid)| match &solid.body {
        Body::Region(shape) => Some(("solids", n, shape)),
        _ => None,
    });
    let liquid = setup.liquid.iter().enumerate().map(|(n, liquid)| ("liquid", n, &liquid.shape));
    let probes = setup.probes.iter().enumerate().filter_map(|(n, probe)| match &probe.measure {
        Measure::Volume(shape) => Some(("probes", n, shape)),
        _ => None,
    });
    let sources = setup.sources.iter().enumerate().map(|(n, source)| ("sources", n, &source.shape));
    solids.chain(liquid).chain(sources).chain(probes).filter_map(|(list, n, shape)| {
        let Shape::Profile(line) = shape else { return None };
        let field = format!("{list}.{n}.shape");
        let source = file_of(case, &field);
        let name = source.map_or(format!("of {list}.{n}"), |source| format!("in {}", source.file));
        let misfit =
            misfit(line, case, source.is_some()).map(|misfit| format!("the profile {name} {misfit}"));
        misfit_and_doubt(field, misfit, source)
    })
}

/// What is amiss with a line whose x rises. Points in the case itself often draw no more than a step.
fn misfit(line: &[[f64; 2]], case: &Case, is_from_file: bool) -> Option<String> {
    let ([x, _], domain) = (ranges(line), [case.domain.x, case.domain.y]);
    let compared = |axis: usize, own: [f64; 2], outcome: &str| {
        let (name, [own, domain]) =
            (["x", "y"][axis], [own, domain[axis]].map(|ends| range(ends, case.units)));
        Some(format!(
            "runs from {name} = {own}, but the domain from {name} = {domain}, so {outcome}; check domain.{name} and \
             the units"
        ))
    };
    let [left, right] = domain[0];
    let overlap = x[1].min(right) - x[0].max(left);
    let inside =
        line.partition_point(|point| point[0] < left)..line.partition_point(|point| point[0] <= right);
    if overlap <= 0.0 {
        return compared(
            0,
            x,
            "none of it is used, and a level line at the height of its end takes its place",
        );
    } else if is_from_file && overlap < LEAST_COVER * (right - left) {
        return compared(0, x, "it is carried on level over most of the domain");
    } else if is_from_file && inside.len() <= 1 && line.len() > 2 && overlap < LEAST_USED * (x[1] - x[0]) {
        return compared(0, x, "hardly any of it is used");
    }
    // The points on either side bound the line where it crosses the domain's sides.
    let [_, y] = ranges(&line[inside.start.saturating_sub(1)..line.len().min(inside.end + 1)]);
    match domain[1] {
        [_, top] if y[0] > top => compared(1, y, "it passes above the domain"),
        [bottom, _] if y[1] < bottom => compared(1, y, "it passes below the domain"),
        _ => None,
    }
}
