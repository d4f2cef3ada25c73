//! The monitor's coefficients are true of the momentum kernel.

use ndarray::{Array2, s};
use tailwater_stability::{Advection, Coefficient, Staggered};

use super::Flow;
use crate::{Boundary, Grid, Liquid, Setup, Shape, Simulation};

const CELLS: [usize; 2] = [24, 20];
const FACE: [usize; 2] = [12, 10];

/// A box full of liquid, on cells that are not square.
fn full_box(advection: Advection, viscosity: f64) -> Simulation {
    let mut setup = Setup::new(Grid::new([0.0, 2.4], [0.0, 1.5], CELLS).unwrap());
    setup.liquid.push(Liquid::new(Shape::Box { x: [-1.0, 3.0], y: [-1.0, 3.0] }));
    (setup.advection, setup.fluid.kinematic_viscosity) = (advection, viscosity);
    (setup.gravity, setup.boundaries.top) = ([0.0.into(), 0.0.into()], Boundary::FreeSlip);
    Simulation::new(setup).unwrap()
}

/// Runs the kernel once on the velocity `given` for each component and face.
fn kick(flow: &mut Simulation, dt: f64, given: impl Fn(usize, [usize; 2]) -> f64) {
    let Simulation { domain, state, surface, momentum, projection, physics, trial, .. } = flow;
    for k in domain.lattice.indices() {
        (0..2).for_each(|axis| state.velocity.set(axis, k, given(axis, domain.lattice.cell(k))));
    }
    projection.assemble(domain, &state.vof, surface);
    let start =
        Flow { domain, vof: &state.vof, surface, velocity: &state.velocity, pressure: &state.pressure };
    momentum.accelerate(start, projection.liquid_chunks(), physics, dt, trial);
}

/// The coefficient that the monitor was given at [`FACE`].
fn recorded(flow: &Simulation, coefficient: Coefficient) -> f64 {
    let record = &flow.momentum.records[coefficient.component()];
    let faces =
        if coefficient.direction() == coefficient.component() { &record.along } else { &record.across };
    faces[flow.domain.lattice.index(FACE)].into()
}

/// The kernel's rate for a sawtooth less that for a uniform disturbance, and the monitor's −4D/δ², in the
/// flow `stream + strain · (x, −y)` about [`FACE`].
fn rates(flow: &mut Simulation, coefficient: Coefficient, stream: [f64; 2], strain: f64) -> [f64; 2] {
    const SEED: f64 = 1e-7;
    // Short enough for the δt term, which a sawtooth does not feel, to be small.
    const DT: f64 = 1e-4;
    let (component, direction, spacing) =
        (coefficient.component(), coefficient.direction(), flow.physics.spacing);
    let base = |axis: usize, face: [usize; 2]| {
        stream[axis] + [strain, -strain][axis] * spacing[axis] * (face[axis] as f64 - FACE[axis] as f64)
    };
    let mut after = |shape: fn(usize) -> f64| {
        let seed =
            |axis, face: [usize; 2]| if axis == component { SEED * shape(face[direction]) } else { 0.0 };
        kick(flow, DT, |axis, face| base(axis, face) + seed(axis, face));
        flow.trial.component[component][flow.domain.lattice.index(FACE)] / SEED
    };
    let [sawtooth, smooth, _] = [|n| if n % 2 == 0 { 1.0 } else { -1.0 }, |_| 1.0, |_| 0.0].map(&mut after);
    [(sawtooth - smooth) / DT, -4.0 * recorded(flow, coefficient) / spacing[direction].powi(2)]
}

#[test]
fn a_sawtooth_grows_or_decays_at_the_rate_of_the_monitor() {
    let (mut growing, mut worst) = (0, 0.0_f64);
    for (advection, viscosity) in [
        (Advection::Blend(0.0), 0.002),
        (Advection::Blend(0.05), 0.0),
        (Advection::Blend(0.3), 0.001),
        (Advection::Blend(1.0), 0.0),
        (Advection::Auto, 0.05),
    ] {
        let mut flow = full_box(advection, viscosity);
        for (stream, strain) in [([1.0, -0.7], 0.0), ([1.0, -0.7], 3.0), ([-0.8, 0.9], -3.0)] {
            for coefficient in Coefficient::ALL {
                let [kernel, monitor] = rates(&mut flow, coefficient, stream, strain);
                let error = (kernel / monitor - 1.0).abs();
                assert!(
                    error < 0.1,
                    "{advection:?}, strain {strain}, {coefficient:?}: {kernel} against {monitor}"
                );
                (growing, worst) = (growing + usize::from(kernel > 0.0), worst.max(error));
            }
        }
    }
    println!("{growing} of 60 sawteeth grow; the largest error in the rate is {worst:.3}");
    assert!(growing >= 4);
}

#[test]
fn the_monitor_on_plain_arrays_gives_the_coefficients_of_the_kernel() {
    let given = |axis: usize, [i, j]: [usize; 2]| (0.7 * i as f64 + 1.1 * j as f64 + 2.0 * axis as f64).sin();
    let [u, v] = [0, 1].map(|axis| Array2::from_shape_fn((30, 30), |(j, i)| given(axis, [i, j])));
    for advection in [Advection::Auto, Advection::Limited, Advection::Blend(0.2)] {
        let mut flow = full_box(advection, 0.001);
        kick(&mut flow, 0.01, given);
        let arrays = Staggered::new(u.slice(s![..29, ..]), v.slice(s![.., ..29]), flow.physics).unwrap();
        for coefficient in Coefficient::ALL {
            let difference = arrays.terms(coefficient, FACE, 0.01).total() - recorded(&flow, coefficient);
            assert!(difference.abs() < 1e-8, "{advection:?}, {coefficient:?}: {difference}");
        }
    }
}
