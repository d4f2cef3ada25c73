//! Walls that follow no grid line.

use crate::harness::{Findings, Run, cells, integral, largest, shipped, written};

pub fn sloping_duct(findings: &mut Findings) {
    for (slope, columns, offset) in [(0.5, 40, 0.003), (1.0, 20, 0.0), (0.2, 100, 0.011), (2.5, 8, 0.007)] {
        let overrides = [
            format!("domain=(x: (0, {}), y: (0, 0.25), cells: ({columns}, 20))", 0.25 / slope),
            format!("solids.0.shape=Where(\"sin(8*pi*(y + {slope}*x - {offset}))\")"),
            format!("liquid.0.velocity.1={}", -4.0 * slope),
            "probes.0.x=0.05".to_owned(),
        ];
        let run = Run::new(&shipped("validation/sloping_duct", &overrides.each_ref().map(String::as_str)));
        findings.within(&format!("q at a slope of {slope}"), run.probe("q").last(), 0.5, 1e-6);
    }
}

pub fn sloping_sheet(findings: &mut Findings) {
    let plate = [
        "solids.0.shape=Plate(from: (0, 0), to: (20, -11.547))",
        "liquid.0.shape=Polygon([(0, 0), (20, -11.547), (20, -10.96965), (0, 0.57735)])",
    ];
    for (bed, overrides) in [("shape", &[][..]), ("plate", &plate)] {
        let run = Run::new(&shipped("validation/sloping_sheet", overrides));
        findings.within_percent(&format!("q on a {bed}, m²/s"), run.probe("q").last(), 5.0, 0.1);
    }
}

/// Water runs down a 30° chute without friction, from 1.5 m to 2.5 m below its inlet.
pub fn chute(findings: &mut Findings) {
    let plate = "Plate(from: (0.5, 3), to: (5, 0.40192))), (shape: Box(x: (-1, 0.5), y: (-1, 3))";
    for (bed, shape) in [("shape", "Below(\"min(3, 3 - 0.57735*(x - 0.5))\")"), ("plate", plate)] {
        let run = Run::new(&written(&format!(
            "domain: (x: (0, 5), y: (0, 3.6), cells: {}), solids: [(shape: {shape})], liquid: [], time: (end: 4),
             boundaries: (left: Inflow(discharge: 0.6, depth: 0.3), right: Outflow),
             probes: [Volume(name: \"sheet\", shape: Box(x: (4, 4.4), y: (0, 3.6)))]",
            findings.pick("(125, 90)", "(250, 180)")
        )));
        // The head over the bed at x = 4.2, from the sheet's thickness and its speed along the slope.
        let (cosine, bed_level) = (0.75_f64.sqrt(), 3.0 - 0.57735 * 3.7);
        let thickness = run.probe("sheet").mean([3.0, 4.0]) / 0.4 * cosine;
        let head = thickness * cosine + (0.6 / thickness).powi(2) / (2.0 * 9.81);
        let supplied = 3.3 + 4.0 / (2.0 * 9.81) - bed_level;
        findings.within_percent(&format!("head on a {bed}, m"), head, supplied, findings.pick(8.0, 4.0));
    }
}

/// A gate under a lid without gravity, against von Mises's free streamlines for an opening of a fifth of the depth.
pub fn inclined_gate(findings: &mut Findings) {
    let per_metre = findings.pick(50, 100);
    for (degrees, ideal) in [(45.0_f64, 0.74684), (60.0, 0.69291)] {
        let (sine, cosine) = degrees.to_radians().sin_cos();
        let (top, width) = (-0.85 * cosine / sine, 2.0 / f64::from(per_metre));
        let thin_shape = format!(
            "Polygon([(0, 0.2), ({top}, 1.05), ({}, 1.05), ({}, {})])",
            top + width / sine,
            width * sine,
            0.2 + width * cosine
        );
        let [plate, shape] = [format!("Plate(from: (0, 0.2), to: ({top}, 1.05))"), thin_shape].map(|gate| {
            let run = Run::new(&written(&format!(
                "domain: (x: (-2, 1), y: (0, 1), cells: ({}, {per_metre})), gravity: (0, 0), solids: [(shape: {gate})],
                 boundaries: (left: Inflow(discharge: 0.15), right: Outflow, top: FreeSlip), time: (end: 5),
                 liquid: [(shape: Polygon([(-2, 0), (0, 0), (0, 0.2), ({top}, 1.05), (-2, 1.05)]))],
                 probes: [Depth(name: \"jet\", x: 0.7)]",
                3 * per_metre
            )));
            run.probe("jet").mean([3.0, 5.0]) / 0.2
        });
        findings.within_percent(&format!("Cc of a plate at {degrees}°"), plate, ideal, 3.0);
        findings.within_percent(&format!("Cc of a shape at {degrees}°"), shape, ideal, 3.0);
        findings.within_percent("the plate's over the shape's", plate / shape, 1.0, 1.5);
    }
}

/// Half a disc on a slope spreads or draws up until it meets the wall at the contact angle.
pub fn drop_on_slope(findings: &mut Findings) {
    let full =
        [30.0, 90.0, 150.0].into_iter().flat_map(|angle| [10.0, 33.0, 45.0].map(|slope| (angle, slope)));
    for (angle, slope) in findings.pick(vec![(30.0_f64, 45.0_f64), (120.0, 20.0)], full.collect()) {
        let (sine, cosine) = slope.to_radians().sin_cos();
        let overrides = [
            cells(findings.pick([48; 2], [96; 2])),
            format!("fluid.contact_angle={angle}"),
            format!("solids.0.shape=Below(\"{}*x + 0.003\")", sine / cosine),
        ];
        let run = Run::new(&shipped("validation/drop_on_slope", &overrides.each_ref().map(String::as_str)));
        let frame = run.flow.frame();
        let area = integral(&frame, |_, _| 1.0);
        let height = integral(&frame, |[x, y], _| (y - 0.003) * cosine - x * sine) / area;
        // The angle of the circular cap whose centre of area stands as far from the wall.
        let of_cap = |degrees: f64| {
            let (sine, cosine) = degrees.to_radians().sin_cos();
            let segment = degrees.to_radians() - sine * cosine;
            (area / segment).sqrt() * (2.0 * sine.powi(3) / (3.0 * segment) - cosine)
        };
        let found =
            (100..1800).map(|tenths| f64::from(tenths) / 10.0).find(|&degrees| of_cap(degrees) >= height);
        findings.within(&format!("angle on a slope of {slope}°"), found.unwrap_or(180.0), angle, 1.0);
        let speed = largest(run.steps.iter().rev().take(100).map(|step| step.max_speed));
        findings.at_most("final speed × μ/σ", 0.05 * speed, 2e-4);
    }
}
