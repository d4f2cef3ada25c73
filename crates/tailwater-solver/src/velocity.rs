//! The velocity on the faces, and its extension into the void.

use crate::{
    Formula, StepError,
    domain::Domain,
    lattice::{Field, Lattice, Mask, Side, Span},
    vof::Vof,
};

/// How many faces beyond the liquid get a velocity. Two sweeps of the surface reach no further.
const EXTENSION_LAYERS: usize = 2;

/// u on the x-faces and v on the y-faces. A face outside `valid` holds zero.
pub(crate) struct Velocity {
    pub component: [Field<f64>; 2],
    pub valid: [Mask; 2],
}

impl Velocity {
    pub fn new(lattice: &Lattice) -> Self {
        Self {
            component: [Field::new(lattice), Field::new(lattice)],
            valid: [Mask::new(lattice), Mask::new(lattice)],
        }
    }

    #[inline]
    pub fn set(&mut self, axis: usize, face: usize, value: f64) {
        self.component[axis][face] = value;
        self.valid[axis].set(face, true);
    }

    #[inline]
    pub fn get(&self, axis: usize, face: usize) -> Option<f64> {
        self.valid[axis].has(face).then(|| self.component[axis][face])
    }

    /// Makes `faces` the valid ones along `axis`, and clears the others.
    pub fn restrict(&mut self, lattice: &Lattice, axis: usize, span: Span, faces: impl Fn(usize) -> u64) {
        let (component, valid) = (&mut self.component[axis], &mut self.valid[axis]);
        valid.span().within(lattice.whole()).for_each(|k| valid.at(k) & !faces(k), |k| component[k] = 0.0);
        valid.assign(lattice, span, faces);
    }

    pub fn wrap(&mut self, lattice: &Lattice) {
        self.component.iter_mut().for_each(|component| component.wrap(lattice));
        self.valid.iter_mut().for_each(|valid| valid.wrap(lattice));
    }

    /// The velocity of cell `k`: the mean of its faces, each weighted by how open it is.
    pub fn in_cell(&self, domain: &Domain, k: usize) -> [f64; 2] {
        [0, 1].map(|axis| mean_of_faces(domain, k, axis, |face| self.get(axis, face)))
    }

    /// Sets the faces through which the outside drives liquid in.
    pub fn impose_ports(&mut self, domain: &Domain) {
        for port in &domain.ports {
            for opening in &port.openings {
                if let Some(inward) = opening.inward {
                    let face = domain.lattice.face(opening.cell, port.axis, port.side);
                    self.set(port.axis, face, -port.side.sign() * inward);
                }
            }
        }
    }

    /// Carries the velocity into the void, layer by layer. Each new face takes the mean of its valid
    /// neighbours, never across a wall or a plate.
    pub fn extend(&mut self, domain: &Domain, span: Span, layer: &mut Vec<(usize, f64)>) {
        for _ in 0..EXTENSION_LAYERS {
            for axis in 0..2 {
                self.extend_once(domain, span, axis, |_| !0, layer);
            }
            self.wrap(&domain.lattice);
        }
    }

    /// Gives a value to each free face that `wanted` selects and that has a valid neighbour.
    pub fn extend_once(
        &mut self,
        domain: &Domain,
        span: Span,
        axis: usize,
        wanted: impl Fn(usize) -> u64,
        layer: &mut Vec<(usize, f64)>,
    ) {
        let (along, across) = (domain.lattice.step(axis), domain.lattice.step(1 - axis));
        let (valid, values) = (&self.valid[axis], self.component[axis].as_slice());
        let joined = |k: usize| domain.passable[1 - axis].at(k) | domain.passable[1 - axis].at(k - along);
        layer.clear();
        for start in span.starts() {
            let missing =
                domain.free[axis].at(start) & !valid.at(start) & domain.originals.at(start) & wanted(start);
            if missing == 0 {
                continue;
            }
            let sources = [
                valid.at(start - along),
                valid.at(start + along),
                valid.at(start - across) & joined(start),
                valid.at(start + across) & joined(start + across),
            ];
            let reached = missing & (sources[0] | sources[1] | sources[2] | sources[3]);
            Span::covering(start, start).for_each(
                |_| reached,
                |k| {
                    let [a, b, c, d] = sources.map(|source| (source >> (k - start) & 1) as f64);
                    let sum = (a * values[k - along] + b * values[k + along])
                        + (c * values[k - across] + d * values[k + across]);
                    layer.push((k, sum / (a + b + c + d)));
                },
            );
        }
        for &(k, value) in layer.iter() {
            self.set(axis, k, value);
        }
    }

    /// Takes the velocity from a stream function at `time`, in the wet cells and those next to them.
    pub fn follow_stream(
        &mut self,
        domain: &Domain,
        vof: &Vof,
        stream: &Formula,
        time: f64,
    ) -> Result<(), StepError> {
        let mut sum = 0.0;
        let (lattice, span, wet) = (&domain.lattice, vof.span, |k| vof.wet.at(k));
        let cells = |k| wet(k) | domain.next_to(k, 0, wet) | domain.next_to(k, 1, wet);
        for axis in 0..2 {
            let faces = |k| (cells(k) | cells(k - lattice.step(axis))) & domain.free[axis].at(k);
            self.restrict(lattice, axis, span, faces);
            let psi = |k, end: f64| {
                let [x, y] = domain.position(k, if axis == 0 { [-0.5, end] } else { [end, -0.5] });
                stream.at(x, y, time)
            };
            // u = −∂ψ/∂y and v = ∂ψ/∂x, differenced between corners so that no cell has a net outflow.
            let scale = if axis == 0 { -1.0 } else { 1.0 } / domain.spacing[1 - axis];
            span.for_each(
                |k| faces(k) & domain.originals.at(k),
                |k| {
                    self.component[axis][k] = scale * (psi(k, 0.5) - psi(k, -0.5));
                    sum += self.component[axis][k];
                },
            );
        }
        self.wrap(lattice);
        if sum.is_finite() {
            Ok(())
        } else {
            Err(StepError::Formula { field: "stream_function".into(), time, value: sum })
        }
    }
}

/// The mean over the two faces of cell `k` along `axis`. A closed face counts as zero in a whole cell,
/// where it is a wall across the flow, and not at all in a cut cell, where the flow runs along the wall.
#[inline]
pub(crate) fn mean_of_faces(
    domain: &Domain,
    k: usize,
    axis: usize,
    value: impl Fn(usize) -> Option<f64>,
) -> f64 {
    let (mut sum, mut weights) = (0.0, 0.0);
    for side in Side::BOTH {
        let face = domain.lattice.face(k, axis, side);
        let aperture = f64::from(domain.aperture[axis][face]);
        if let Some(value) = value(face).or((aperture == 0.0).then_some(0.0)) {
            sum += aperture * value;
            weights += if domain.cut.has(k) { aperture } else { 1.0 };
        }
    }
    if weights > 0.0 { sum / weights } else { 0.0 }
}
