//! The warning that the pressure on a solid has fallen to that of vapour.

use tailwater_output::short_number;

use crate::{Case, Simulation, Warning};

/// A warning for a solid that is not among the `warned` yet, at its lowest pressure. It joins them.
pub(crate) fn cavitation_warning(flow: &Simulation, case: &Case, warned: &mut Vec<usize>) -> Option<Warning> {
    let (vapour, mut lowest) = (case.vapour_pressure(), None);
    let mut least = vapour;
    flow.visit_walls(|load| {
        if load.pressure <= least && !warned.contains(&load.solid) {
            (least, lowest) = (load.pressure, Some(load));
        }
    });
    let load = lowest?;
    warned.push(load.solid);
    let (name, length) = (&flow.setup().solids[load.solid].name, case.units.length());
    let unit = case.unit_of("fluid.vapour_pressure").unwrap_or_default();
    let [x, y, time, least, vapour] =
        [load.center[0], load.center[1], flow.time(), least, vapour].map(|value| short_number(value, 4));
    let message = format!(
        "the pressure on `{name}` fell to {least} {unit} at ({x}, {y}) {length} at t = {time} s, and the liquid turns to \
         vapour at {vapour} {unit}: expect cavitation there. The model has none, so lower pressures are not real"
    );
    Some(Warning::new(flow.time(), format!("solids.{name}"), message))
}
