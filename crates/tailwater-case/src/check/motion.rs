//! Checks on the motion of solids, and on air.

use tailwater_solver::{self as solver, Course, Freedom};

use super::numbers::{Scope, Variables, formula, pair, positive, require};
use crate::{Air, Direction, Motion, Units, error::Fault};

pub(super) fn motion(field: &str, motion: &Motion, scope: &Scope) -> Result<solver::Motion, Fault> {
    let part = |name: &str| format!("{field}.motion.{name}");
    Ok(match motion {
        Motion::Prescribed { x, y, angle, about } => {
            let of_time = |name, value| formula(&part(name), value, Variables::Time, scope);
            let mut course = Course::default();
            (course.shift, course.angle) = ([of_time("x", x)?, of_time("y", y)?], of_time("angle", angle)?);
            course.about = about.map(|point| pair(&part("about"), point)).transpose()?;
            solver::Motion::Prescribed(course)
        }
        Motion::Free { density, fixed, hinge, velocity } => {
            let mut freedom = Freedom::new(positive(&part("density"), *density)?);
            freedom.fixed = [Direction::X, Direction::Y, Direction::Angle].map(|way| fixed.contains(&way));
            freedom.hinge = hinge.map(|point| pair(&part("hinge"), point)).transpose()?;
            freedom.velocity = pair(&part("velocity"), *velocity)?;
            solver::Motion::Free(freedom)
        }
    })
}

pub(super) fn air(given: Air, units: Units) -> Result<solver::Air, Fault> {
    let mut air = solver::Air::default();
    air.pressure = positive("air.pressure", given.pressure.unwrap_or(units.atmosphere()))?;
    air.gamma = positive("air.gamma", given.gamma)?;
    require(air.gamma >= 1.0, "air.gamma", || {
        format!("must be at least 1, which keeps the temperature, not {:?}; for air it is 1.4", air.gamma)
    })?;
    Ok(air)
}
