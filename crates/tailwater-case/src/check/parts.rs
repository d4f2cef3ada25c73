//! Checks on solids, liquid, sources and probes.

use std::collections::HashMap;

use tailwater_solver::{self as solver, Measure};

use super::{
    motion,
    numbers::{Scope, Variables, finite, formula, pair, require},
    roughness, shapes,
};
use crate::{
    Boundary, Case, Liquid, Probe, Solid, Source, Wall,
    error::{Fault, shortened, unknown},
    limits,
};

pub(super) fn solids(solids: &[Solid], scope: &Scope) -> Result<Vec<solver::Solid>, Fault> {
    let check = |(index, solid): (usize, &Solid)| {
        let field = format!("solids.{index}");
        let name_field = format!("{field}.name");
        check_name(&name_field, &solid.name)?;
        if let Some(first) = solids[..index].iter().position(|other| other.name == solid.name) {
            let name = shortened(&solid.name);
            return Err(Fault::new(name_field, format!("`{name}` is already the name of solids.{first}")));
        }
        let mut checked = solver::Solid::new(&solid.name, shapes::body(&field, solid, scope)?);
        checked.roughness = roughness::of_solid(&field, solid, scope)?;
        checked.motion =
            solid.motion.as_ref().map(|given| motion::motion(&field, given, scope)).transpose()?;
        checked.wall = match solid.wall {
            Wall::FreeSlip => solver::Wall::FreeSlip,
            Wall::NoSlip => solver::Wall::NoSlip,
        };
        Ok(checked)
    };
    solids.iter().enumerate().map(check).collect()
}

pub(super) fn liquid(bodies: &[Liquid], scope: &Scope) -> Result<Vec<solver::Liquid>, Fault> {
    let check = |(index, body): (usize, &Liquid)| {
        let mut checked =
            solver::Liquid::new(shapes::region(&format!("liquid.{index}.shape"), &body.shape, scope)?);
        for (axis, value) in body.velocity.iter().enumerate() {
            let field = format!("liquid.{index}.velocity.{axis}");
            checked.velocity[axis] = formula(&field, value, Variables::PartOfPlane, scope)?;
        }
        Ok(checked)
    };
    bodies.iter().enumerate().map(check).collect()
}

pub(super) fn sources(sources: &[Source], scope: &Scope) -> Result<Vec<solver::Source>, Fault> {
    let check = |(index, source): (usize, &Source)| {
        let part = |name: &str| format!("sources.{index}.{name}");
        let name = shortened(&source.name);
        check_name(&part("name"), &source.name)?;
        if let Some(first) = sources[..index].iter().position(|other| other.name == source.name) {
            return Err(Fault::new(part("name"), format!("`{name}` is already the name of sources.{first}")));
        }
        let shape = shapes::region(&part("shape"), &source.shape, scope)?;
        require(!shapes::misses(&source.shape, &scope.grid), &part("shape"), || {
            format!("the source `{name}` is outside the domain")
        })?;
        let discharge = formula(&part("discharge"), &source.discharge, Variables::Time, scope)?;
        let mut checked = solver::Source::new(&source.name, shape, discharge);
        for (axis, value) in source.velocity.iter().enumerate() {
            let field = part(&format!("velocity.{axis}"));
            checked.velocity[axis] = formula(&field, value, Variables::PartOfPlaneAndTime, scope)?;
        }
        Ok(checked)
    };
    sources.iter().enumerate().map(check).collect()
}

pub(super) fn probes(case: &Case, scope: &Scope, unit: &str) -> Result<Vec<solver::Probe>, Fault> {
    let mut owners = HashMap::from([("time".to_string(), "the time".to_string())]);
    let check = |(index, probe): (usize, &Probe)| {
        let field = format!("probes.{index}");
        let name_field = format!("{field}.name");
        check_name(&name_field, probe.name())?;
        let checked =
            solver::Probe { name: probe.name().into(), measure: measure(&field, probe, case, scope, unit)? };
        for column in checked.columns() {
            if let Some(owner) = owners.insert(column.clone(), field.clone()) {
                let reason = format!(
                    "the column `{}` is already taken by {owner}; choose another name",
                    shortened(&column)
                );
                return Err(Fault::new(name_field, reason));
            }
        }
        Ok(checked)
    };
    case.probes.iter().enumerate().map(check).collect()
}

fn measure(field: &str, probe: &Probe, case: &Case, scope: &Scope, unit: &str) -> Result<Measure, Fault> {
    let name = shortened(probe.name());
    let inside = |part: &str, axis: usize, value: f64| {
        let [from, to] = scope.grid.bounds(axis);
        let field = format!("{field}.{part}");
        require((from..=to).contains(&finite(&field, value)?), &field, || {
            let axis = ["x", "y"][axis];
            format!("the probe `{name}` at {axis} = {value:?} {unit} is outside the domain, where {axis} runs from {from} to {to} {unit}")
        })
        .map(|()| value)
    };
    Ok(match probe {
        Probe::Depth { x, .. } => Measure::Depth { x: inside("x", 0, *x)? },
        Probe::Discharge { x, .. } => Measure::Discharge { x: inside("x", 0, *x)? },
        Probe::Front { .. } => Measure::Front,
        Probe::Point { at: [x, y], .. } => {
            Measure::Point { at: [inside("at", 0, *x)?, inside("at", 1, *y)?] }
        }
        Probe::Volume { shape, .. } => {
            let field = format!("{field}.shape");
            let region = shapes::region(&field, shape, scope)?;
            require(!shapes::misses(shape, &scope.grid), &field, || {
                format!("the probe `{name}` is outside the domain")
            })?;
            Measure::Volume(region)
        }
        Probe::Force { solid, .. } => Measure::Force { solid: target(field, solid, case)? },
        Probe::Moment { solid, about, .. } => Measure::Moment {
            solid: target(field, solid, case)?,
            about: pair(&format!("{field}.about"), *about)?,
        },
        Probe::Body { solid, .. } => {
            let names: Vec<_> = case.solids.iter().map(|solid| solid.name.as_str()).collect();
            require(names.contains(&solid.as_str()), &format!("{field}.solid"), || {
                unknown("solid", solid, &names)
            })?;
            Measure::Body { solid: solid.clone() }
        }
        Probe::Surface { x, .. } => Measure::Surface { x: inside("x", 0, *x)? },
        Probe::Flow { from, to, .. } => {
            let end = |part, [x, y]: [f64; 2]| Ok::<_, Fault>([inside(part, 0, x)?, inside(part, 1, y)?]);
            let (from, to) = (end("from", *from)?, end("to", *to)?);
            require(
                libm::hypot(to[0] - from[0], to[1] - from[1]) >= limits::SMALLEST,
                &format!("{field}.to"),
                || format!("the probe `{name}` has no length: `from` and `to` must differ"),
            )?;
            Measure::Flow { from, to }
        }
        Probe::Runup { solid, .. } => Measure::Runup { solid: target(field, solid, case)? },
    })
}

/// The `solid` of the probe at `field`, if it names a solid or a wall of the domain.
fn target(field: &str, name: &str, case: &Case) -> Result<String, Fault> {
    let (field, sides) = (format!("{field}.solid"), &case.boundaries);
    let sides = [
        ("boundaries.left", &sides.left),
        ("boundaries.right", &sides.right),
        ("boundaries.bottom", &sides.bottom),
        ("boundaries.top", &sides.top),
    ];
    let walls = sides.iter().filter(|side| {
        matches!(
            side.1,
            Boundary::FreeSlip
                | Boundary::NoSlip
                | Boundary::MovingWall(_)
                | Boundary::Rough(_)
                | Boundary::Manning(_)
        )
    });
    let names: Vec<_> =
        case.solids.iter().map(|solid| solid.name.as_str()).chain(walls.map(|wall| wall.0)).collect();
    require(names.contains(&name), &field, || match sides.iter().any(|side| side.0 == name) {
        true => format!("`{name}` is not a wall, so the liquid does not bear on it"),
        false => unknown("solid", name, &names),
    })?;
    Ok(name.into())
}

fn check_name(field: &str, name: &str) -> Result<(), Fault> {
    require(!name.trim().is_empty(), field, || "must not be blank".into())?;
    check_text(field, name)
}

pub(super) fn check_text(field: &str, text: &str) -> Result<(), Fault> {
    require(text.chars().count() <= limits::NAME_LENGTH, field, || {
        format!("may have at most {} characters", limits::NAME_LENGTH)
    })?;
    match text.chars().find(|&c| c.is_control() && c != '\n' && c != '\t') {
        Some(control) => Err(Fault::new(field, format!("holds the control character {control:?}"))),
        None => Ok(()),
    }
}
