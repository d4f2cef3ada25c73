//! Warnings about friction and turbulence: a flow that needs the model, eddies without bound, and walls beyond the range of their law.

use super::wording::number;
use crate::{
    memory::Words,
    physics::{forces::wall_layer, turbulence::ROOT_BETA_STAR, wall_law::WallLayer},
    step::Solver,
};

/// A channel flow is turbulent from about this discharge per unit width over ν, with a wide margin.
const TURBULENT: f64 = 1e4;
/// Friction shapes a channel that is this many depths long.
const LONG: f64 = 100.0;
/// A jump has a roller from this Froude number on.
const ROLLING: f64 = 1.7;
/// The log law holds from about 30 wall units out, so a cell's centre should be half as far at least.
const NEAREST: f64 = 15.0;
/// The mixing length of a developed channel is 0.15 of its depth, and this is twice that.
const LARGEST_EDDY: f64 = 0.3;
/// How many columns are looked at.
const STATIONS: usize = 32;

/// Each warning waits until its cause has lasted while the flow crosses the domain.
pub(super) fn watch_channel(solver: &mut Solver, elapsed: f64) {
    let (unmodelled, misfit) = (needs_model(solver), misfit(solver));
    let (log, time, length) =
        (&mut solver.state.log, solver.state.clock.time, solver.geometry.mesh.length(0));
    let travels = &mut log.monitor.channel_travel;
    for (travel, speed) in
        travels.iter_mut().zip([unmodelled.map(|found| found.1), misfit.map(|found| found.2)])
    {
        *travel = speed.map_or(0.5 * *travel, |speed| *travel + speed * elapsed);
    }
    let [first, second] = travels.map(|travel| travel > length);
    if let Some((flow, _)) = unmodelled.filter(|_| first) {
        log.warn(time, "turbulence", || {
            format!(
                "{flow} is turbulent, and without a model nothing mixes it over its depth as real eddies do. Use --set \
                 'turbulence=KOmega', and give the bed its roughness"
            )
        });
    }
    if has_giant_eddies(solver) {
        solver.state.log.warn(time, "turbulence", || {
            "the model's eddies have grown larger than those of any real channel, so its losses and forces are too high. Only walls \
             with friction bound them: give the bed and the solids a roughness"
                .to_owned()
        });
    }
    let log = &mut solver.state.log;
    if let Some((units, is_rough, _)) = misfit.filter(|_| second) {
        log.warn(time, "roughness", || match is_rough {
            true => "most cells at the walls are under a quarter of the roughness high, where the log law does not hold. Use coarser cells there, or draw the roughness".to_owned(),
            false => format!(
                "most cells at the walls have their centres {} wall units from them, and the log law holds from {NEAREST} \
                 on, so the friction is in doubt. Use coarser cells there, or if the flow is laminar, NoSlip without a model",
                number(units)
            ),
        });
    }
}

/// The wet cells of the column at one of the stations, each with the height of its liquid.
fn station(Solver { geometry, state, .. }: &Solver, n: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
    let [columns, rows] = geometry.lattice.cells;
    let column = (0..rows).map(move |j| geometry.lattice.index([(2 * n + 1) * columns / (2 * STATIONS), j]));
    let height = |k: usize| state.fractions[k] * geometry.open[k] * geometry.mesh.at(k).size[1];
    column.filter(|&k| state.fractions.wet.has(k)).map(move |k| (k, height(k)))
}

/// Whether the mixing length νt/β*^¼√k is too great a share of the depth, in a mean that is weighted by νt.
fn has_giant_eddies(solver: &Solver) -> bool {
    let Some(([energy, _], eddy)) = solver.state.turbulence.as_ref().zip(solver.layout.eddy.as_ref()) else {
        return false;
    };
    let (mut lengths, mut depths) = (0.0, 0.0);
    for cells in (0..STATIONS).map(|n| station(solver, n)) {
        let depth: f64 = cells.clone().map(|cell| cell.1).sum();
        for (k, height) in cells.filter(|&(k, _)| energy[k] > 0.0) {
            let (viscosity, speed) =
                (f64::from(eddy.center[k]), ROOT_BETA_STAR * f64::from(energy[k]).sqrt());
            (lengths, depths) =
                (lengths + height * viscosity * viscosity / speed, depths + height * viscosity * depth);
        }
    }
    lengths > LARGEST_EDDY * depths
}

/// What a laminar through-flow is that needs the model, and its speed.
fn needs_model(solver: &Solver) -> Option<(&'static str, f64)> {
    let Solver { geometry, state, physics, attempt, setup, .. } = solver;
    let gravity = -physics.gravity[1];
    let is_through = geometry.lattice.periodic[0]
        || attempt
            .outside
            .streams(geometry)
            .any(|(side, inside)| !side.boundary.is_sea() && inside.inward > 0.0);
    if state.turbulence.is_some()
        || !is_through
        || gravity <= 0.0
        || physics.viscosity == 0.0 && !setup.has_wall_law()
    {
        return None;
    }
    // The depth and the mean velocity at each.
    let stations: [(f64, f64); STATIONS] = std::array::from_fn(|n| {
        let (depth, discharge) = station(solver, n).fold((0.0, 0.0), |sums, (k, height)| {
            (
                sums.0 + height,
                sums.1 + height * geometry.cell_velocity(k, |axis, face| state.velocity[axis][face])[0],
            )
        });
        (depth, if depth > 0.0 { discharge / depth } else { 0.0 })
    });
    let mean = |part: fn(&(f64, f64)) -> f64| stations.iter().map(part).sum::<f64>() / STATIONS as f64;
    let (depth, discharge) = (mean(|station| station.0), mean(|station| station.0 * station.1));
    if discharge.abs() <= TURBULENT * physics.viscosity || depth < 2.0 * geometry.mesh.finest[1] {
        return None;
    }
    let mut froude = stations.map(|(depth, speed)| speed.abs() / (gravity * depth).sqrt());
    if discharge < 0.0 {
        froude.reverse();
    }
    let jet = froude.iter().position(|&froude| froude > ROLLING);
    let has_jump = jet.is_some_and(|jet| froude[jet..].iter().filter(|&&froude| froude < 1.0).count() > 3);
    let is_long =
        setup.has_wall_law() || !geometry.lattice.periodic[0] && geometry.mesh.length(0) > LONG * depth;
    let flow = if has_jump { "this jump" } else { is_long.then_some("the flow in this channel")? };
    Some((flow, discharge.abs() / depth))
}

/// If most of the drag of walls with a law is out of its range: the mean distance in wall units there, whether the
/// roughness is the cause, and the speed of that liquid. Films are left to the warning of thin liquid.
fn misfit(solver: &Solver) -> Option<(f64, bool, f64)> {
    let (Solver { geometry, state, physics, .. }, flow) = (solver, solver.flow());
    let (mut total, mut outside, mut rough, mut units, mut speed) = (0.0, 0.0, 0.0, 0.0, 0.0);
    flow.edge().for_each(
        |k| geometry.no_slip.at(k) & state.fractions.full.at(k) & geometry.owned.at(k),
        |k| {
            for wall in geometry.walls(k) {
                let Some(WallLayer { friction_speed, drag, thickness, .. }) = wall_layer(flow, k, &wall)
                else {
                    continue;
                };
                let (force, distance) = (
                    wall.sticky_area * friction_speed.powi(2),
                    thickness * friction_speed / physics.viscosity,
                );
                let is_rough =
                    geometry.roughness(k, &wall).is_some_and(|roughness| roughness > 8.0 * thickness);
                total += force;
                if force > 0.0 && (is_rough || distance < NEAREST) {
                    (outside, rough) = (outside + force, rough + force * f64::from(is_rough));
                    (units, speed) =
                        (units + force * distance, speed + force * friction_speed.powi(2) / drag);
                }
            }
        },
    );
    (2.0 * outside > total).then(|| (units / outside, 2.0 * rough > outside, speed / outside))
}
