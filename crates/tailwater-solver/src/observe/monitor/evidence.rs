//! The last step, as the detector of instabilities sees it.

use ndarray::{ArrayView2, ShapeBuilder};
use tailwater_stability::{Coefficient, Evidence, LimitTable, Staggered};

use super::diffusion;
use crate::{memory::Words, report::StepReport, state::Faces, step::Solver};

pub(super) struct LastStep<'a> {
    pub solver: &'a Solver,
    pub report: &'a StepReport,
}

impl<'a> LastStep<'a> {
    fn staggered(&self, velocity: &'a Faces) -> Staggered<'a> {
        let lattice = &self.solver.geometry.lattice;
        let ([nx, ny], origin) = (lattice.cells, lattice.index([0, 0]));
        let view = |axis: usize, shape: (usize, usize)| {
            ArrayView2::from_shape(shape.strides((lattice.stride, 1)), &velocity[axis].as_slice()[origin..])
                .expect("a field spans the faces of its lattice")
        };
        Staggered::new(view(0, (ny, nx + 1)), view(1, (ny + 1, nx)), self.solver.physics)
            .expect("the shapes are those of one grid")
            .with_sizes(self.solver.geometry.mesh.sizes.each_ref().map(Vec::as_slice))
    }

    /// As a mask rule: the faces of cells that were liquid throughout the step.
    fn watched(&self, axis: usize, k: usize) -> u64 {
        let Solver { geometry, state, .. } = self.solver;
        let liquid = |k| state.fractions.liquid.at(k) & state.pressure[0].valid.at(k);
        (liquid(k) | liquid(k - geometry.lattice.step(axis)))
            & geometry.free[axis].at(k)
            & geometry.owned.at(k)
    }
}

impl Evidence for LastStep<'_> {
    fn dt(&self) -> f64 {
        self.report.dt
    }

    fn limits(&self) -> &LimitTable {
        &self.report.limits
    }

    fn max_speed(&self) -> f64 {
        self.report.max_speed
    }

    fn negative_cells(&self) -> usize {
        self.report.negative_cells
    }

    fn velocity(&self) -> [Staggered<'_>; 2] {
        [&self.solver.attempt.kick.carried, &self.solver.state.velocity]
            .map(|velocity| self.staggered(velocity))
    }

    fn diffusion(&self, coefficient: Coefficient, face: [usize; 2]) -> Option<f64> {
        let lattice = &self.solver.geometry.lattice;
        let k = (face[0] <= lattice.cells[0] && face[1] <= lattice.cells[1]).then(|| lattice.index(face))?;
        (self.watched(coefficient.component(), k) & 1 != 0)
            .then(|| diffusion::on_face(self.solver, coefficient, k).into())
    }

    fn visit_faces(&self, ceiling: f64, mut visit: impl FnMut(usize, [usize; 2])) {
        for (axis, coefficients) in Coefficient::ALL.chunks(2).enumerate() {
            self.solver.state.fractions.span.for_each(
                |k| self.watched(axis, k),
                |k| {
                    if coefficients
                        .iter()
                        .any(|&which| f64::from(diffusion::on_face(self.solver, which, k)) < ceiling)
                    {
                        visit(axis, self.solver.geometry.lattice.cell(k));
                    }
                },
            );
        }
    }
}
