//! The unit of the value at a path of a case, for the axis of a sweep.

use crate::{Case, Symmetry, outline, parameters};

impl Case {
    /// The unit of the number at a dotted path, such as `m` for `solids.gate.shape.y.0`.
    ///
    /// A parameter has the unit of a field that it fills by itself. `None` if there is none or it is unknown.
    pub fn unit_of(&self, path: &str) -> Option<String> {
        let path: Vec<_> = crate::overrides::segments(path).collect();
        if let [parameters::FIELD, name] = path[..] {
            return self.origin.parameters.places(name).find_map(|place| self.unit_of(&place.join(".")));
        }
        let choice = |depth: usize| {
            let text = self.in_numbers();
            Some(outline::scan_case(&text).ok()?.descend(&text, path.get(..depth)?).0.head(&text).to_owned())
        };
        let side = || choice(2);
        let has = |field| path.contains(&field);
        let discharge = if self.domain.geometry == Symmetry::Planar { "L²/s" } else { "L³/s" };
        let unit = match path[..] {
            ["domain", "x" | "y" | "refine", ..] => "L",
            ["gravity", ..] => "L/s²",
            ["fluid", "density"] | ["solids", _, "motion", "density"] => {
                self.units.choose("kg/m³", "slug/ft³")
            }
            ["fluid", "kinematic_viscosity"] => "L²/s",
            ["stream_function"] | ["boundaries" | "sources", _, "discharge"] => discharge,
            ["boundaries", _, "u" | "v"] => "L/s",
            ["boundaries", _, "level" | "height" | "length"] => "L",
            ["boundaries", _, "period"] => "s",
            ["fluid", "surface_tension"] => self.units.choose("N/m", "lbf/ft"),
            ["fluid", "vapour_pressure"] | ["air", "pressure"] => self.units.choose("Pa", "lbf/ft²"),
            ["fluid", "contact_angle"] | ["solids", _, "motion", "angle"] => "degrees",
            ["solids", _, "shape", "from" | "to"] if choice(3)? == "Arc" => "degrees",
            ["solids", _, "motion", "velocity", ..] => "L/s",
            ["solids", _, "motion", "x" | "y" | "about" | "hinge", ..] | ["probes", _, "about", ..] => "L",
            ["boundaries", ..] if side()? == "MovingWall" => "L/s",
            ["boundaries", ..] if side()? == "Rough" => "L",
            ["solids", _, "roughness"] => "L",
            ["boundaries", _] if side()? == "Inflow" => discharge,
            ["boundaries", ..] if ["Level", "Inflow", "Reservoir", "Rating"].contains(&side()?.as_str()) => {
                "L"
            }
            ["time", "end" | "step", ..] | ["time", "steady", "window"] => "s",
            ["output", "every" | "average" | "checkpoint_every", ..] => "s",
            ["liquid" | "sources", _, "velocity", ..] => "L/s",
            ["solids" | "liquid" | "sources" | "probes", ..]
                if ["shape", "lift", "x", "at", "from", "to"].into_iter().any(has) =>
            {
                "L"
            }
            _ => return None,
        };
        Some(unit.replace('L', self.units.length()))
    }
}
