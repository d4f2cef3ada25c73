//! Random case files: polygons, plates, moving solids, air and water in a tank 1 m by 0.6 m, with any kind of side.

use std::f64::consts::TAU;

use proptest::{
    prelude::*,
    strategy::ValueTree,
    test_runner::{Config, RngSeed, TestRunner},
};

fn point() -> impl Strategy<Value = [f64; 2]> {
    [0.0..1.0, 0.0..0.6]
}

/// A star-shaped polygon.
fn polygon(size: f64) -> impl Strategy<Value = String> {
    (point(), prop::collection::vec((0.0..1.0, 0.3 * size..size), 3..8)).prop_map(|([x, y], spokes)| {
        let corner = |(n, &(jitter, radius)): (usize, &(f64, f64))| {
            let angle = TAU * (n as f64 + 0.8 * jitter) / spokes.len() as f64;
            format!("({:.4}, {:.4})", x + radius * angle.cos(), y + radius * angle.sin())
        };
        format!("Polygon([{}])", spokes.iter().enumerate().map(corner).collect::<Vec<_>>().join(", "))
    })
}

fn solid() -> impl Strategy<Value = String> {
    let plate =
        (point(), point(), prop::option::weighted(0.3, -0.5..0.5)).prop_map(|([a, b], [c, d], speed)| {
            let lift = speed.map_or(String::new(), |speed: f64| format!(", lift: \"{speed:.3}*t\""));
            format!("Plate(from: ({a:.4}, {b:.4}), to: ({c:.4}, {d:.4})){lift}")
        });
    let wall =
        prop::sample::select(&["FreeSlip", "NoSlip", "FreeSlip", "NoSlip", "NoSlip, roughness: 0.002"][..]);
    (prop_oneof![polygon(0.25), plate], wall)
        .prop_map(|(shape, wall)| format!("(shape: {shape}, wall: {wall})"))
}

/// A solid that floats, swings or follows a course. Round an axis it only heaves.
fn mover() -> impl Strategy<Value = [String; 2]> {
    let region = || {
        let block = (point(), [0.06..0.3, 0.06..0.2]).prop_map(|([x, y], [a, b]): (_, [f64; 2])| {
            format!("Box(x: ({:.4}, {:.4}), y: ({y:.4}, {:.4}))", x - 0.5 * a, x + 0.5 * a, y + b)
        });
        let disc = (point(), 0.04..0.12).prop_map(|([x, y], radius): (_, f64)| {
            format!("Circle(center: ({x:.4}, {y:.4}), radius: {radius:.4})")
        });
        prop_oneof![polygon(0.2), block, disc]
    };
    let sheet =
        (point(), point(), 0.0..360.0_f64, 0..2).prop_map(|([a, b], [c, d], from, kind)| match kind {
            0 => format!("Plate(from: ({a:.4}, {b:.4}), to: ({c:.4}, {d:.4}))"),
            _ => format!(
                "Arc(center: ({a:.4}, {b:.4}), radius: {:.4}, from: {from:.1}, to: {:.1})",
                0.1 + 0.3 * c,
                from + 20.0 + 200.0 * d
            ),
        });
    let free = (
        region(),
        prop::sample::select(&[20, 300, 700, 1000, 2500][..]),
        prop::option::weighted(0.25, point()),
    )
        .prop_map(|(shape, density, hinge)| {
            let hinge = hinge.map_or(String::new(), |[x, y]| format!(", hinge: ({x:.4}, {y:.4})"));
            (shape, [format!("Free(density: {density}{hinge})"), format!("Free(density: {density})")])
        });
    let driven = (prop_oneof![region(), sheet], [-0.2..0.2, -0.2..0.2, -60.0..60.0], 0..3_usize).prop_map(
        |(shape, [x, y, angle], kind): (_, [f64; 3], usize)| {
            let parts = [
                format!("x: \"{x:.3}*sin(4*t)\""),
                format!("y: \"{y:.3}*(1 - cos(3*t))\""),
                format!("angle: \"{angle:.1}*t\""),
            ];
            let course = [parts.join(", "), parts[0].clone(), parts[2].clone()];
            (shape, [&course[kind], &parts[1]].map(|course| format!("Prescribed({course})")))
        },
    );
    (prop_oneof![free, driven], prop::sample::select(&["FreeSlip", "NoSlip"][..])).prop_map(
        |((shape, motions), wall)| {
            motions.map(|motion| format!("(shape: {shape}, wall: {wall}, motion: {motion})"))
        },
    )
}

fn liquid() -> impl Strategy<Value = String> {
    let pool = (0.02..0.4).prop_map(|level: f64| format!("Below({level:.4})"));
    (prop_oneof![1 => pool, 3 => polygon(0.35)], [-1.0..1.0, -1.0..1.0])
        .prop_map(|(shape, [u, v]): (_, [f64; 2])| format!("(shape: {shape}, velocity: ({u:.3}, {v:.3}))"))
}

fn sides() -> impl Strategy<Value = String> {
    let fixed = [
        "",
        "top: NoSlip, bottom: Rough(0)",
        "left: Periodic, right: Periodic",
        "right: Open",
        "right: Outflow",
    ];
    prop_oneof![
        5 => prop::sample::select(fixed.to_vec()).prop_map(str::to_owned),
        1 => (0.05..0.3).prop_map(|level: f64| format!("right: Level({level:.4})")),
        1 => (0.002..0.05).prop_map(|q: f64| format!("left: Inflow(discharge: {q:.4}), right: Outflow")),
        1 => (0.05..0.3, 0.02..0.2).prop_map(|(head, bed): (f64, f64)| format!("left: Reservoir({head:.4}), right: Rating(\"{bed:.4} + 0.5*q^0.6\")")),
        1 => (0.1..1.5, 0.05..0.2).prop_map(|(u, level): (f64, f64)| format!("left: Velocity(u: {u:.3}, v: {:.3}, level: {level:.4}), right: Open", 0.2 * u)),
        1 => (0.002..0.02, 0.5..1.5).prop_map(|(height, period): (f64, f64)| format!("left: Waves(height: {height:.4}, period: {period:.3}), right: Absorbing(length: 0.3)")),
    ]
}

fn source() -> impl Strategy<Value = String> {
    (polygon(0.1), -0.01..0.01, -1.0..1.0).prop_map(|(shape, discharge, u): (_, f64, f64)| {
        format!("(name: \"source\", shape: {shape}, discharge: {discharge:.4}, velocity: ({u:.3}, 0))")
    })
}

/// The cells and the sides, with a zone of finer cells in a quarter of the cases and an axis in a fifth.
fn domain(cells: [usize; 2], sides: &str, zone: Option<([f64; 2], f64)>, is_round: bool) -> String {
    let [nx, ny] = if zone.is_some() { cells.map(|cells| cells / 2) } else { cells };
    let refine = zone.map_or(String::new(), |([x, y], size)| {
        format!(", refine: [(x: ({x:.3}, {:.3}), y: ({y:.3}, {:.3}), size: {size:.4})]", x + 0.1, y + 0.1)
    });
    let geometry = if is_round && !sides.contains("left") { ", geometry: Axisymmetric" } else { "" };
    format!("domain: (x: (0, 1), y: (0, 0.6), cells: ({nx}, {ny}){refine}{geometry}), boundaries: ({sides})")
}

fn case() -> impl Strategy<Value = String> {
    let bodies = (
        prop::collection::vec(solid(), 0..5),
        prop::collection::vec(liquid(), 1..4),
        prop::option::weighted(0.15, source()),
    );
    let viscosity = prop::sample::select(&[0.0, 1e-6, 1e-3, 0.03][..]);
    let models = (
        prop::sample::select(&["Laminar", "Laminar", "Laminar", "KOmega"][..]),
        prop::sample::select(&["Explicit", "Explicit", "Explicit", "Implicit"][..]),
    );
    let fluid = (models, viscosity, prop::sample::select(&[0.0, 0.0, 0.072, 5.0][..]), 30.0..150.0_f64);
    let grid = (prop::option::weighted(0.25, (point(), 0.01..0.02)), prop::bool::weighted(0.25));
    let coupled =
        (prop::option::weighted(0.25, prop::collection::vec(mover(), 1..3)), prop::bool::weighted(0.25));
    ([24..72_usize, 16..48_usize], bodies, fluid, sides(), grid, coupled).prop_map(
        |(
            cells,
            (mut solids, mut liquid, source),
            ((turbulence, stepping), nu, sigma, angle),
            sides,
            (zone, is_round),
            (movers, has_air),
        )| {
            if sides.contains("Waves") {
                liquid[0] = "(shape: Below(0.2137))".to_owned();
            }
            let domain = domain(cells, &sides, zone, is_round);
            solids.extend(
                movers
                    .into_iter()
                    .flatten()
                    .map(|forms| forms[usize::from(domain.contains("Axisymmetric"))].clone()),
            );
            format!(
                "({domain},{}
                  fluid: (kinematic_viscosity: {nu:?}, surface_tension: {sigma:?}, contact_angle: {angle:.1}),
                  solids: [{}], liquid: [{}], sources: [{}], turbulence: {turbulence},
                  time: (end: 1, viscosity: {stepping}), output: (every: 1))",
                if has_air { " air: ()," } else { "" },
                solids.join(", "),
                liquid.join(", "),
                source.unwrap_or_default()
            )
        },
    )
}

/// The text of the case with this number.
pub fn numbered(number: u64) -> String {
    let mut runner = TestRunner::new(Config { rng_seed: RngSeed::Fixed(number), ..Config::default() });
    case().new_tree(&mut runner).unwrap().current()
}
