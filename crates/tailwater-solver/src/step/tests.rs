//! The monitor's coefficients are true of the kernels.

use ndarray::{Array2, s};
use tailwater_stability::{Advection, Coefficient, Staggered};

use super::Solver;
use crate::{
    Boundary, Grid, GridLines, Liquid, Setup, Shape,
    physics::{
        flow::Interval,
        forces::{Kick, Predictor},
        transport::{Accepted, Displacement},
    },
};

const CELLS: [usize; 2] = [48, 20];
/// One face in a deep chunk, and one in a chunk that touches a wall.
const FACES: [[usize; 2]; 2] = [[24, 10], [8, 10]];

/// Cells that are not square, and that grow by these factors along x and y.
fn lines(growth: [f64; 2]) -> GridLines {
    let grid = Grid::new([0.0, 4.8], [0.0, 1.5], CELLS).unwrap();
    let along = |axis: usize| {
        let place =
            |n: usize| (growth[axis].powi(n as i32) - 1.0) / (growth[axis].powi(CELLS[axis] as i32) - 1.0);
        (growth[axis] != 1.0).then(|| (0..=CELLS[axis]).map(|n| grid.bounds(axis)[1] * place(n)).collect())
    };
    GridLines::new(grid, [along(0), along(1)]).unwrap()
}

/// A box full of liquid.
fn full_box(lines: GridLines, advection: Advection, viscosity: f64) -> Solver {
    let mut setup = Setup::on_lines(lines.clone());
    setup.liquid.push(Liquid::new(Shape::Box { x: [-1.0, 5.0], y: [-1.0, 3.0] }));
    (setup.advection, setup.fluid.kinematic_viscosity) = (advection, viscosity);
    (setup.gravity, setup.boundaries.top) = ([0.0.into(), 0.0.into()], Boundary::FreeSlip);
    Solver::start(setup, (&lines).into(), None).unwrap()
}

/// Takes a step without the pressure, from the velocity `given` for each component and face.
fn step(solver: &mut Solver, dt: f64, given: impl Fn(usize, [usize; 2]) -> f64) {
    solver.refresh();
    let lattice = solver.geometry.lattice.clone();
    for k in lattice.indices() {
        (0..2).for_each(|axis| solver.state.velocity[axis][k] = given(axis, lattice.cell(k)));
    }
    let (interval, mut kick) = (Interval { dt, kick: dt }, Kick::new(&lattice));
    Predictor::default().predict(solver.flow(), interval, &mut kick);
    kick.complete(solver.flow());
    let Solver { geometry, physics, state, layout, attempt, transport, .. } = solver;
    state.velocity = kick.carried;
    let (outside, voids) = (&attempt.outside, &attempt.voids);
    let accepted =
        Accepted { geometry, physics, interval, velocity: &kick.moving, outside, voids, has_momentum: true };
    transport.sweep(accepted, state, layout, &mut attempt.projection.pressure);
    let (incompressible, mass, gravity) = (&voids.incompressible, &layout.mass, physics.gravity);
    transport.settle(
        accepted,
        &Displacement { vacated: &[], made: &[], repaid: &[], incompressible, mass, gravity },
        state,
        layout,
    );
}

/// The coefficient that the monitor was given at a face.
fn recorded(solver: &Solver, coefficient: Coefficient, face: [usize; 2]) -> f64 {
    let (sides, lattice) = (solver.transport.records().sides(coefficient), &solver.geometry.lattice);
    0.5 * f64::from(
        sides[lattice.index(face)] + sides[lattice.index(face) + lattice.step(coefficient.direction())],
    )
}

/// The kernels' rate for a sawtooth less that for a uniform disturbance, and the monitor's −4D/δ², in the flow
/// `stream + strain · (x, −y)` about `at`.
fn rates(
    solver: &mut Solver,
    coefficient: Coefficient,
    at: [usize; 2],
    stream: [f64; 2],
    strain: f64,
) -> [f64; 2] {
    const SEED: f64 = 1e-7;
    // Short enough for the δt term, which a sawtooth does not feel, to be small.
    const DT: f64 = 1e-4;
    let (component, direction, spacing) =
        (coefficient.component(), coefficient.direction(), solver.physics.spacing);
    let base = |axis: usize, face: [usize; 2]| {
        stream[axis] + [strain, -strain][axis] * spacing[axis] * (face[axis] as f64 - at[axis] as f64)
    };
    let mut after = |shape: fn(usize) -> f64| {
        let seed =
            |axis, face: [usize; 2]| if axis == component { SEED * shape(face[direction]) } else { 0.0 };
        step(solver, DT, |axis, face| base(axis, face) + seed(axis, face));
        solver.state.velocity[component][solver.geometry.lattice.index(at)] / SEED
    };
    let [sawtooth, smooth, _] = [|n| if n % 2 == 0 { 1.0 } else { -1.0 }, |_| 1.0, |_| 0.0].map(&mut after);
    [(sawtooth - smooth) / DT, -4.0 * recorded(solver, coefficient, at) / spacing[direction].powi(2)]
}

#[test]
fn a_sawtooth_grows_or_decays_at_the_rate_of_the_monitor() {
    let (mut tried, mut growing, mut worst) = (0, 0, 0.0_f64);
    for (advection, viscosity) in [
        (Advection::Blend(0.0), 0.002),
        (Advection::Blend(0.05), 0.0),
        (Advection::Blend(0.3), 0.001),
        (Advection::Blend(1.0), 0.0),
        (Advection::Auto, 0.05),
        (Advection::Auto, 0.001),
    ] {
        let mut solver = full_box(lines([1.0; 2]), advection, viscosity);
        for (stream, strain) in [([1.0, -0.7], 0.0), ([1.0, -0.7], 3.0), ([-0.8, 0.9], -3.0)] {
            for (coefficient, at) in
                Coefficient::ALL.into_iter().flat_map(|which| FACES.map(|at| (which, at)))
            {
                let [kernel, monitor] = rates(&mut solver, coefficient, at, stream, strain);
                let error = (kernel / monitor - 1.0).abs();
                assert!(
                    error < 0.07,
                    "{advection:?}, strain {strain}, {coefficient:?}: {kernel} against {monitor}"
                );
                (tried, growing, worst) = (tried + 1, growing + usize::from(kernel > 0.0), worst.max(error));
            }
        }
    }
    println!("{growing} of {tried} sawteeth grow; the largest error in the rate is {worst:.3}");
    assert!(growing >= 8);
}

/// The kernels' rate at the crest of a wave sixteen cells long in a uniform `stream`, and the monitor's −Dk².
fn wave_rates(solver: &mut Solver, coefficient: Coefficient, stream: [f64; 2]) -> [f64; 2] {
    const SEED: f64 = 1e-6;
    const DT: f64 = 1e-6;
    let (component, direction, lines) =
        (coefficient.component(), coefficient.direction(), solver.setup.lines());
    let offset = if component == direction { 0.0 } else { 0.5 };
    let place = |face: [usize; 2]| lines.coordinate(direction, face[direction] as f64 + offset);
    let wavenumber = std::f64::consts::TAU / (16.0 * lines.size(direction, FACES[0][direction]));
    let [wave, level] = [wavenumber, 0.0].map(|wavenumber| {
        let seed = |face| SEED * (wavenumber * (place(face) - place(FACES[0]))).cos();
        step(solver, DT, |axis, face| stream[axis] + if axis == component { seed(face) } else { 0.0 });
        solver.state.velocity[component][solver.geometry.lattice.index(FACES[0])] / SEED
    });
    [(wave - level) / DT, -recorded(solver, coefficient, FACES[0]) * wavenumber * wavenumber]
}

#[test]
fn a_wave_grows_at_the_rate_of_the_monitor_where_it_runs_into_larger_cells() {
    let mut worst = 0.0_f64;
    for growth in [[1.05, 1.1], [1.1, 0.9], [0.9, 1.2]] {
        for (alpha, viscosity) in [(0.0, 1e-6), (0.5, 0.001), (0.0, 0.05)] {
            let mut solver = full_box(lines(growth), Advection::Blend(alpha), viscosity);
            for coefficient in Coefficient::ALL {
                for stream in [[1.0, -0.7], [-0.8, 0.9]] {
                    let [kernel, monitor] = wave_rates(&mut solver, coefficient, stream);
                    let (direction, error) = (coefficient.direction(), (kernel / monitor - 1.0).abs());
                    assert!(
                        error < 0.04,
                        "{growth:?}, α = {alpha}, {coefficient:?}: {kernel} against {monitor}"
                    );
                    let widens = stream[direction] * (growth[direction] - 1.0) > 0.0;
                    assert_eq!(kernel > 0.0, widens && alpha + viscosity < 1e-3);
                    worst = worst.max(error);
                }
            }
        }
    }
    println!("on unequal cells the largest error in the rate is {worst:.3}");
}

#[test]
fn the_monitor_on_plain_arrays_gives_the_coefficients_of_the_blend() {
    // The two take ∂c/∂n over different widths, which agree on a parabola.
    let given = |axis: usize, face: [usize; 2]| {
        let [x, y] = face.map(|n| 0.1 * n as f64);
        [0.3 * x * x - 0.8 * x * y + y - 0.4, 0.5 * y * y + 0.6 * x * y - 0.7 * x * x][axis]
    };
    let [u, v] = [0, 1].map(|axis| Array2::from_shape_fn((50, 50), |(j, i)| given(axis, [i, j])));
    let mut solver = full_box(lines([1.0; 2]), Advection::Blend(0.2), 1e-12);
    step(&mut solver, 0.01, given);
    let arrays = Staggered::new(u.slice(s![..49, ..]), v.slice(s![.., ..49]), solver.physics).unwrap();
    for (coefficient, face) in Coefficient::ALL.into_iter().flat_map(|which| FACES.map(|at| (which, at))) {
        let difference = arrays.terms(coefficient, face, 0.01).total() - recorded(&solver, coefficient, face);
        assert!(difference.abs() < 1e-8, "{coefficient:?} at {face:?}: {difference}");
    }
}
