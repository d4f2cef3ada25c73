//! glibc chooses its sin, exp and pow by the processor, and their last bits differ.

use crate::desk::{BINARY, Desk, Printed};

/// About one result in a thousand differs, so the velocity calls them at each of 50,000 faces.
const WAVY: &str = r#"(
    domain: (x: (0, 0.08), y: (0, 0.04), cells: (256, 128)),
    gravity: ("sin(90*t)*exp(-t)", "-9.81*(1 + t)^1.3"),
    fluid: (surface_tension: 0.072, contact_angle: 63),
    solids: [(name: "bed", shape: Below("0.006 + 0.002*cos(210*x) + 0.001*ln(1 + 90*x)*atan(40*x)"))],
    liquid: [(shape: Below("0.032 + 0.004*sin(130*x)"), velocity: ("sin(70*x + 9*y)*exp(-20*y - x)/8", "pow(x + y, 1.7)*cos(333*y + x)"))],
    time: (end: 0.001),
    output: (every: 0.0005),
    probes: [Force(name: "load", solid: "bed")],
)"#;

#[test]
fn a_processor_without_fused_multiply_add_gives_the_same_bytes() {
    let desk = Desk::new();
    desk.write("wavy.ron", WAVY);
    for (folder, tunables) in [("new", ""), ("old", "glibc.cpu.hwcaps=-FMA,-FMA4,-AVX2")] {
        let mut command = desk.program(BINARY, &format!("wavy.ron --out {folder}"));
        Printed::of(command.env("GLIBC_TUNABLES", tunables).output().unwrap(), 0);
    }
    desk.assert_same("new", "old");
}
