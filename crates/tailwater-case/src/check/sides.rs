//! Checks on the four sides of the domain.

use tailwater_solver as solver;

use super::{
    numbers::{Scope, Variables, finite, formula, not_negative, positive, require},
    roughness,
};
use crate::{Boundaries, Boundary, error::Fault};

pub(super) fn boundaries(sides: &Boundaries, scope: &Scope) -> Result<solver::Boundaries, Fault> {
    let [left, right] = opposite_sides([("left", &sides.left), ("right", &sides.right)], scope)?;
    let floor_and_lid = [("bottom", &sides.bottom), ("top", &sides.top)];
    for (name, side) in floor_and_lid {
        if let Some(kind) = upright_kind(side) {
            let reason =
                format!("{kind} stands beside the domain, so it can only be on the left or the right");
            return Err(Fault::new(format!("boundaries.{name}"), reason));
        }
    }
    let [bottom, top] = opposite_sides(floor_and_lid, scope)?;
    Ok(solver::Boundaries { left, right, bottom, top })
}

fn opposite_sides(
    [low, high]: [(&str, &Boundary); 2],
    scope: &Scope,
) -> Result<[solver::Boundary; 2], Fault> {
    let check = |(name, side): (&str, &Boundary), (opposite_name, opposite): (&str, &Boundary)| {
        let field = format!("boundaries.{name}");
        require(*side != Boundary::Periodic || *opposite == Boundary::Periodic, &field, || {
            format!("`Periodic` joins two sides, so `{opposite_name}` must be `Periodic` too")
        })?;
        boundary(&field, side, scope)
    };
    Ok([check(low, high)?, check(high, low)?])
}

fn boundary(field: &str, side: &Boundary, scope: &Scope) -> Result<solver::Boundary, Fault> {
    let part = |name: &str| format!("{field}.{name}");
    Ok(match side {
        Boundary::FreeSlip => solver::Boundary::FreeSlip,
        Boundary::NoSlip => solver::Boundary::NoSlip,
        Boundary::MovingWall(speed) => solver::Boundary::MovingWall(finite(field, *speed)?),
        Boundary::Rough(ks) => solver::Boundary::Rough(roughness::height(field, *ks, scope)?),
        Boundary::Manning(n) => solver::Boundary::Rough(roughness::from_manning(field, *n, scope)?),
        Boundary::Periodic => solver::Boundary::Periodic,
        Boundary::Open => solver::Boundary::Open,
        Boundary::Outflow => solver::Boundary::Outflow,
        Boundary::Level(level) => solver::Boundary::Level(formula(field, level, Variables::Time, scope)?),
        Boundary::Inflow { discharge, depth } => {
            let (discharge_field, depth_field) = (part("discharge"), part("depth"));
            let discharge = formula(&discharge_field, discharge, Variables::Time, scope)?;
            let entering = discharge.at_time(0.0);
            require(entering >= 0.0, &discharge_field, || {
                format!(
                    "counts into the domain on every side, so it must not be negative, and is {entering:?}"
                )
            })?;
            let depth = depth
                .as_ref()
                .map(|depth| formula(&depth_field, depth, Variables::Time, scope))
                .transpose()?;
            if let Some(depth) = &depth {
                // A depth may grow from nothing together with its discharge.
                let grows = entering == 0.0 && depth.as_constant().is_none();
                (if grows { not_negative } else { positive })(&depth_field, depth.at_time(0.0))?;
            }
            solver::Boundary::Inflow { discharge, depth }
        }
        Boundary::Reservoir(level) => {
            solver::Boundary::Reservoir(formula(field, level, Variables::Time, scope)?)
        }
        Boundary::Rating(level) => solver::Boundary::Rating(formula(field, level, Variables::Rating, scope)?),
        Boundary::Velocity { u, v, level } => {
            let along = |name, value| formula(&part(name), value, Variables::PartOfPlaneAndTime, scope);
            let level = level.as_ref().map(|level| formula(&part("level"), level, Variables::Time, scope));
            solver::Boundary::Velocity {
                velocity: [along("u", u)?, along("v", v)?],
                level: level.transpose()?,
            }
        }
        Boundary::Waves { height, period } => solver::Boundary::Waves {
            height: positive(&part("height"), *height)?,
            period: positive(&part("period"), *period)?,
        },
        Boundary::IrregularWaves { height, period, seed } => solver::Boundary::IrregularWaves {
            height: positive(&part("height"), *height)?,
            period: positive(&part("period"), *period)?,
            seed: u64::from(*seed),
        },
        Boundary::SolitaryWave { height } => {
            solver::Boundary::SolitaryWave { height: positive(&part("height"), *height)? }
        }
        Boundary::Absorbing { length } => {
            let [left, right] = scope.grid.bounds(0);
            require(positive(&part("length"), *length)? < right - left, &part("length"), || {
                format!(
                    "must be less than the length of the domain, which runs from {left} to {right}, not {length:?}"
                )
            })?;
            solver::Boundary::Absorbing { length: *length }
        }
    })
}

/// The name of a kind of side that needs a level, and so cannot be a floor or a lid.
fn upright_kind(side: &Boundary) -> Option<&'static str> {
    Some(match side {
        Boundary::Level(_) => "a `Level`",
        Boundary::Reservoir(_) => "a `Reservoir`",
        Boundary::Rating(_) => "a `Rating`",
        Boundary::Velocity { level: Some(_), .. } => "a `Velocity` with a `level`",
        Boundary::Waves { .. } | Boundary::IrregularWaves { .. } | Boundary::SolitaryWave { .. } => {
            "a wave maker"
        }
        Boundary::Absorbing { .. } => "an `Absorbing` side",
        _ => return None,
    })
}
