//! The last step, as the detector of instabilities sees it.

use ndarray::{ArrayView2, ShapeBuilder};
use tailwater_stability::{Coefficient, Evidence, LimitTable, Staggered};

use crate::{
    Simulation, StepReport,
    lattice::{LANES, Lanes},
    velocity::Velocity,
};

pub(super) struct LastStep<'a> {
    pub flow: &'a Simulation,
    pub report: &'a StepReport,
}

impl<'a> LastStep<'a> {
    fn staggered(&self, velocity: &'a Velocity) -> Staggered<'a> {
        let lattice = &self.flow.domain.lattice;
        let ([nx, ny], origin) = (lattice.cells, lattice.index([0, 0]));
        let view = |axis: usize, shape: (usize, usize)| {
            ArrayView2::from_shape(
                shape.strides((lattice.stride, 1)),
                &velocity.component[axis].as_slice()[origin..],
            )
            .expect("a field spans the faces of its lattice")
        };
        Staggered::new(view(0, (ny, nx + 1)), view(1, (ny + 1, nx)), self.flow.physics)
            .expect("the shapes are those of one grid")
    }

    fn is_solved(&self, axis: usize, k: usize) -> bool {
        self.flow.surface.solved[axis].has(k) && self.flow.domain.originals.has(k)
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
        [&self.flow.trial, &self.flow.state.velocity].map(|velocity| self.staggered(velocity))
    }

    fn diffusion(&self, coefficient: Coefficient, face: [usize; 2]) -> Option<f64> {
        let (lattice, axis) = (&self.flow.domain.lattice, coefficient.component());
        let record = &self.flow.momentum.records[axis];
        let values = if coefficient.direction() == axis { &record.along } else { &record.across };
        let k = (face[0] <= lattice.cells[0] && face[1] <= lattice.cells[1]).then(|| lattice.index(face))?;
        self.is_solved(axis, k).then(|| f64::from(values[k]))
    }

    fn visit_faces(&self, ceiling: f64, mut visit: impl FnMut(usize, [usize; 2])) {
        let (domain, ceiling) = (&self.flow.domain, ceiling as f32);
        for (axis, record) in self.flow.momentum.records.iter().enumerate() {
            let solved = &self.flow.surface.solved[axis];
            let below = |k: usize| {
                let (along, across) = (record.along.as_slice().lanes(k), record.across.as_slice().lanes(k));
                (0..LANES).fold(0, |bits, l| bits | u32::from(along[l].min(across[l]) < ceiling) << l)
            };
            let selected = |k| match solved.at(k) & domain.originals.at(k) {
                0 => 0,
                faces => {
                    faces & (0..64).step_by(LANES).fold(0, |bits, l| bits | u64::from(below(k + l)) << l)
                }
            };
            solved
                .span()
                .within(domain.lattice.whole())
                .for_each(selected, |k| visit(axis, domain.lattice.cell(k)));
        }
    }
}
