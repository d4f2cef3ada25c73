//! The same problem, seen another way, has the same answer.

use proptest::{
    prelude::*,
    test_runner::{Config, RngSeed},
};

use crate::{advance, case, start};

/// A mound of water that collapses over a wedge, in a tank 1 m by 0.5 m on 64 × 32 cells.
#[derive(Clone, Copy, Debug)]
struct Scene {
    mound: [f64; 2],
    wedge: [f64; 2],
}

/// How a scene is written down: mirrored, then with its axes swapped, then scaled, on a grid that is shifted.
#[derive(Clone, Copy, Debug, Default)]
struct View {
    mirror: bool,
    swap: bool,
    /// The logarithm of the scale of lengths.
    scale: f64,
    /// In cells.
    shift: [f64; 2],
}

impl View {
    fn vector(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let x = if self.mirror { -x } else { x };
        if self.swap { [y, x] } else { [x, y] }
    }

    fn point(&self, point: [f64; 2]) -> [f64; 2] {
        self.vector(point).map(|part| part * self.scale.exp())
    }

    fn polygon(&self, points: &[[f64; 2]]) -> String {
        let points = points.iter().map(|&point| self.point(point)).map(|[x, y]| format!("({x}, {y})"));
        format!("Polygon([{}])", points.collect::<Vec<_>>().join(", "))
    }
}

/// The kinetic energy after 0.2 s, and the momentum along the floor, both as they are in the plain view.
fn outcome(Scene { mound, wedge }: Scene, view: View) -> [f64; 2] {
    let [dx, dy] = view.shift.map(|cells| cells / 64.0);
    let [from, to] = [[dx, dy - 0.0625], [1.0 + dx, 0.4375 + dy]].map(|corner| view.point(corner));
    let [x, y] = [0, 1].map(|axis| (from[axis].min(to[axis]), from[axis].max(to[axis])));
    let ([gx, gy], scale) = (view.vector([0.0, -9.81]), view.scale.exp());
    let bed = [[-1.0, -1.0], [2.0, -1.0], [2.0, 0.0], [0.8, 0.0], wedge, [0.4, 0.0], [-1.0, 0.0]];
    let text = format!(
        "(domain: (x: {x:?}, y: {y:?}, cells: {:?}), gravity: ({gx}, {gy}), fluid: (kinematic_viscosity: {}),
          boundaries: (top: FreeSlip), solids: [(shape: {})], liquid: [(shape: {})], time: (end: {}, step: Fixed({})))",
        if view.swap { (32, 64) } else { (64, 32) },
        1e-4 * scale.powf(1.5),
        view.polygon(&bed),
        view.polygon(&[[0.2, 0.0], [0.7, 0.0], mound]),
        0.2 * scale.sqrt(),
        0.001 * scale.sqrt(),
    );
    let case = case(&text, &[]);
    let mut flow = start(&case);
    advance(&mut flow, case.time.end).unwrap();
    let (budgets, along) = (flow.budgets().unwrap(), view.vector([1.0, 0.0]));
    let momentum = along[0] * budgets.momentum[0].present + along[1] * budgets.momentum[1].present;
    [budgets.energy.present / scale.powi(3), momentum / scale.powf(2.5)]
}

/// The larger relative difference that a view makes. Momentum is taken relative to √(2ME), with M about 50 kg/m.
fn difference(scene: Scene, view: View) -> f64 {
    let (plain, seen) = (outcome(scene, View::default()), outcome(scene, view));
    (seen[0] / plain[0] - 1.0).abs().max((seen[1] - plain[1]).abs() / (100.0 * plain[0]).sqrt())
}

fn scene() -> impl Strategy<Value = Scene> {
    ([0.35..0.5, 0.22..0.3], [0.55..0.7, 0.02..0.06]).prop_map(|(mound, wedge)| Scene { mound, wedge })
}

proptest! {
    #![proptest_config(Config { cases: 4, rng_seed: RngSeed::Fixed(11), failure_persistence: None, max_shrink_iters: 0, ..Config::default() })]

    #[test]
    fn a_mirror(scene in scene()) {
        let found = difference(scene, View { mirror: true, ..View::default() });
        prop_assert!(found < 1e-3, "{found}");
    }

    /// The order of the sweeps does not turn with the problem.
    #[test]
    fn swapped_axes_and_a_quarter_turn(scene in scene(), mirror: bool) {
        let found = difference(scene, View { mirror, swap: true, ..View::default() });
        prop_assert!(found < 3e-3, "{found}");
    }

    #[test]
    fn another_scale_at_the_same_froude_and_reynolds_numbers(scene in scene(), scale in -5.0..5.0) {
        let found = difference(scene, View { scale, ..View::default() });
        prop_assert!(found < 1e-3, "{found}");
    }

    #[test]
    fn a_grid_shifted_by_part_of_a_cell(scene in scene(), shift in [0.0..1.0, 0.0..1.0]) {
        let found = difference(scene, View { shift, ..View::default() });
        prop_assert!(found < 0.02, "{found}");
    }

    #[test]
    fn a_uniform_drift(drift in -1.0..1.0_f64) {
        let gained = |speed: f64| {
            let text = format!(
                "(domain: (x: (0, 1), y: (0, 0.5), cells: (64, 32)), boundaries: (left: Periodic, right: Periodic),
                  liquid: [(shape: Below(\"0.25 + 0.04*cos(2*pi*x)\"), velocity: ({speed}, 0))], time: (end: 0.6))"
            );
            let mut flow = start(&case(&text, &[]));
            advance(&mut flow, 0.6).unwrap();
            let energy = flow.budgets().unwrap().energy;
            energy.present - energy.initial
        };
        let (drifting, still) = (gained(drift), gained(0.0));
        prop_assert!((drifting / still - 1.0).abs() < 0.02, "{drifting} against {still}");
    }
}
