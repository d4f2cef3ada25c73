//! The connected bodies of liquid, by which probes tell the flow from drops and films.

use crate::{
    memory::{Regions, roomy},
    step::Solver,
};

/// The regions of cells that are more than half full.
pub(crate) struct Pools {
    regions: Regions,
    /// By the number of a region: whether it is clear of all walls and sides.
    is_airborne: Vec<bool>,
    /// The number of the region with the most room.
    main: Option<usize>,
}

impl Default for Pools {
    fn default() -> Self {
        Self { regions: Regions::default(), is_airborne: roomy(), main: None }
    }
}

impl Pools {
    pub fn find(&mut self, Solver { geometry, state, .. }: &Solver) {
        let fractions = &state.fractions;
        self.regions.find(&geometry.lattice, fractions.span, &fractions.liquid, &geometry.passable);
        self.is_airborne.clear();
        self.is_airborne.resize(self.regions.bound(), true);
        self.main = None;
        let mut greatest = 0.0;
        for runs in self.regions.runs() {
            let Some(first) = runs.clone().next() else { continue };
            let number = self.regions.number(first.start);
            self.is_airborne[number] = runs.clone().flatten().all(|k| geometry.far_from_walls.has(k));
            let volume: f64 = runs.map(|run| geometry.mesh.run(run).0).sum();
            if volume > greatest {
                (greatest, self.main) = (volume, Some(number));
            }
        }
    }

    /// Whether cell `k` belongs to the largest body.
    pub fn is_main(&self, solver: &Solver, k: usize) -> bool {
        solver.state.fractions.liquid.has(k) && Some(self.regions.number(k)) == self.main
    }

    /// Whether cell `k` belongs to the largest body, or to another that is not in flight.
    pub fn is_settled(&self, solver: &Solver, k: usize) -> bool {
        solver.state.fractions.liquid.has(k)
            && (self.is_main(solver, k) || !self.is_airborne[self.regions.number(k)])
    }
}
