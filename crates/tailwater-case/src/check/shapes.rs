//! Checks on regions and plates.

use tailwater_solver::{self as solver, Body, Grid};

use super::numbers::{Scope, Variables, finite, formula, pair, positive, require, rising};
use crate::{Profile, Shape, Solid, error::Fault, limits, profile};

/// The region or plate of the solid at `field`.
pub(super) fn body(field: &str, solid: &Solid, scope: &Scope) -> Result<Body, Fault> {
    let (shape_field, lift_field) = (format!("{field}.shape"), format!("{field}.lift"));
    let Shape::Plate { from, to, lift } = &solid.shape else {
        require(solid.lift.is_none(), &lift_field, || "only a `Plate` can lift".into())?;
        let &Shape::Arc { center, radius, from, to } = &solid.shape else {
            return region(&shape_field, &solid.shape, scope).map(Body::Region);
        };
        let part = |name: &str| format!("{shape_field}.{name}");
        return Ok(Body::Arc {
            center: pair(&part("center"), center)?,
            radius: positive(&part("radius"), radius)?,
            from: finite(&part("from"), from)?,
            to: finite(&part("to"), to)?,
        });
    };
    let from = pair(&format!("{shape_field}.from"), *from)?;
    let to = pair(&format!("{shape_field}.to"), *to)?;
    require(libm::hypot(to[0] - from[0], to[1] - from[1]) >= limits::SMALLEST, &shape_field, || {
        "the plate has no length: `from` and `to` must differ".into()
    })?;
    let lift = match (&solid.lift, lift) {
        (Some(_), Some(_)) => {
            return Err(Fault::new(lift_field, "is given inside `Plate(...)` too; keep one"));
        }
        (Some(lift), None) => formula(&lift_field, lift, Variables::Time, scope)?,
        (None, Some(lift)) => formula(&format!("{shape_field}.lift"), lift, Variables::Time, scope)?,
        (None, None) => 0.0.into(),
    };
    Ok(Body::Plate { from, to, lift })
}

pub(super) fn region(field: &str, shape: &Shape, scope: &Scope) -> Result<solver::Shape, Fault> {
    let part = |name: &str| format!("{field}.{name}");
    Ok(match shape {
        Shape::Box { x, y } => solver::Shape::Box { x: rising(&part("x"), *x)?, y: rising(&part("y"), *y)? },
        Shape::Circle { center, radius } => solver::Shape::Circle {
            center: pair(&part("center"), *center)?,
            radius: positive(&part("radius"), *radius)?,
        },
        Shape::Polygon(corners) => solver::Shape::Polygon(polygon(field, corners)?),
        Shape::Below(height) => solver::Shape::Below(formula(field, height, Variables::X, scope)?),
        Shape::Where(level) => solver::Shape::Where(formula(field, level, Variables::Plane, scope)?),
        Shape::Profile(Profile::Points(line)) => {
            solver::Shape::Profile(profile::left_to_right(points(field, line)?).map_err(
                |(index, reason)| Fault::new(index.map_or(field.into(), |i| part(&i.to_string())), reason),
            )?)
        }
        Shape::Profile(Profile::File(_)) | Shape::Survey { .. } => {
            unreachable!("a complete case has read its profiles")
        }
        Shape::Arc { .. } => {
            return Err(Fault::new(field, "an `Arc` has no inside, so only a solid can be one"));
        }
        Shape::Plate { .. } => {
            return Err(Fault::new(field, "a `Plate` has no inside, so only a solid can be one"));
        }
    })
}

pub(super) fn points(field: &str, points: &[[f64; 2]]) -> Result<Vec<[f64; 2]>, Fault> {
    points.iter().enumerate().map(|(index, &point)| pair(&format!("{field}.{index}"), point)).collect()
}

fn polygon(field: &str, corners: &[[f64; 2]]) -> Result<Vec<[f64; 2]>, Fault> {
    require((3..=limits::POLYGON_POINTS).contains(&corners.len()), field, || {
        format!("a polygon takes 3 to {} points, not {}", limits::POLYGON_POINTS, corners.len())
    })?;
    let corners = points(field, corners)?;
    let spokes = || corners.iter().map(|[x, y]| [x - corners[0][0], y - corners[0][1]]);
    let first = spokes().find(|&spoke| spoke != [0.0; 2]).unwrap_or_default();
    require(spokes().any(|spoke| spoke[0] * first[1] != spoke[1] * first[0]), field, || {
        "the polygon has no area, as its points lie on one line; a solid without thickness is a `Plate`"
            .into()
    })?;
    Ok(corners)
}

/// Whether the bounds of a shape show it to lie outside the domain.
pub(crate) fn misses(shape: &Shape, grid: &Grid) -> bool {
    (0..2).any(|axis| {
        let [low, high] = match shape {
            Shape::Box { x, y } => [*x, *y][axis],
            Shape::Circle { center, radius } => [center[axis] - radius, center[axis] + radius],
            Shape::Polygon(corners) => corners.iter().fold([f64::MAX, f64::MIN], |[low, high], corner| {
                [low.min(corner[axis]), high.max(corner[axis])]
            }),
            _ => return false,
        };
        let [from, to] = grid.bounds(axis);
        high <= from || low >= to
    })
}
