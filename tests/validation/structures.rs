//! Gates, weirs, jumps and channels.

use std::f64::consts::{PI, TAU};

use tailwater_case::Case;
use tailwater_output::{Plot, Style};

use crate::harness::{Findings, Run, Series, cells, first_mode, largest, shipped};

const G: f64 = 9.81;

/// Runs a case and returns the means of probes over its window.
fn means<const N: usize>(case: &Case, probes: [&str; N]) -> [f64; N] {
    let run = Run::new(case);
    probes.map(|name| run.probe(name).mean(case.average_window().unwrap()))
}

/// The free gate with its lip at `opening`, on square cells, `per_metre` to the metre.
fn free_gate(opening: f64, per_metre: usize) -> Case {
    shipped(
        "steady_gate",
        &[&cells([3 * per_metre, per_metre * 6 / 5]), &format!("solids.gate.shape.from.1={opening}")],
    )
}

/// Against steady potential flow with gravity, as [opening/depth, Cc, Cd].
pub fn thin_gate(findings: &mut Findings) {
    const IDEAL: [[f64; 3]; 3] = [[0.1, 0.6051, 0.5876], [0.2, 0.6004, 0.5673], [0.3, 0.5966, 0.5495]];
    let (slack, mut found) = (findings.pick(2.0, 1.0), Vec::new());
    for [opening, ideal_cc, ideal_cd] in findings.pick(&IDEAL[2..], &IDEAL[..]).iter().copied() {
        // The grid holds a whole number of cells in 0.2 m, so the widest opening gets 21 of them.
        let per_metre = (findings.pick(9.0, 20.0) / opening / 5.0 - 1e-9).ceil() as usize * 5;
        let [q, h, jet, load] =
            means(&free_gate(opening, per_metre), ["discharge", "upstream", "jet", "load_x"]);
        let (cc, cd) = (jet / opening, q / (opening * (2.0 * G * h).sqrt()));
        findings.within_percent(&format!("Cd at a/h = {opening}"), cd, ideal_cd, 2.0 * slack);
        findings.within_percent(&format!("Cc at a/h = {opening}"), cc, ideal_cc, 3.0 * slack);
        let balance = 1000.0 * (0.5 * G * (h * h - jet * jet) - q * q * (1.0 / jet - 1.0 / h));
        findings.within_percent(&format!("force at a/h = {opening}, N/m"), load, balance, 3.0 * slack);
        found.push([opening, cc, cd]);
    }
    let mut plot = Plot::new("Thin gate", "opening/depth", "coefficient");
    for (n, name) in [(1, "Cc"), (2, "Cd")] {
        plot = plot.series(name, Style::Markers, found.iter().map(|row| [row[0], row[n]]));
        plot = plot.series(&format!("{name}, ideal flow"), Style::Dashed, IDEAL.map(|row| [row[0], row[n]]));
    }
    findings.plot(plot);
}

/// The discharge must rise evenly as the lip moves through one cell.
pub fn moving_lip(findings: &mut Findings) {
    let (per_metre, positions) = findings.pick((25, 2), (50, 5));
    let openings = (0..=positions).map(|n| 0.2 + f64::from(n) / f64::from(positions) / per_metre as f64);
    let rating = Series(
        openings.map(|opening| [opening, means(&free_gate(opening, per_metre), ["discharge"])[0]]).collect(),
    );
    let rise = rating.last() - rating.0[0][1];
    // The discharge goes as the opening times Cd, which in ideal flow falls from 0.5673 to 0.5495 at 0.3 m.
    let in_proportion = rating.0[0][1] / (0.2 * per_metre as f64);
    findings.within_percent(
        "rise in one cell, m²/s",
        rise,
        in_proportion * (1.0 - 2.0 * (1.0 - 0.5495 / 0.5673)),
        6.0,
    );
    let shares = rating.0.windows(2).map(|pair| (pair[1][1] - pair[0][1]) / rise * f64::from(positions));
    findings.at_least("least rise over the mean rise", shares.clone().fold(f64::INFINITY, f64::min), 0.5);
    findings.at_most("greatest rise over the mean rise", largest(shares), 1.5);
    findings.plot(Plot::new("The lip moves through one cell", "opening, m", "discharge, m²/s").series(
        "",
        Style::LineAndMarkers,
        rating.points(),
    ));
}

/// Henry's balance: energy up to the jet under the depth y behind the gate, and momentum from there on.
pub fn drowned_gate(findings: &mut Findings) {
    let [q, behind] = means(
        &shipped("drowned_gate", findings.pick(&["domain.cells=(50,20)", "domain.refine.0.size=0.04"], &[])),
        ["discharge", "behind"],
    );
    let (jet, tail) = (0.61 * 0.2, 0.8);
    let discharge = |y: f64| (2.0 * G * (1.0 - y) / (1.0 / (jet * jet) - 1.0)).sqrt();
    let y = (0..200).fold(tail, |y: f64, _| {
        (tail * tail - 2.0 * discharge(y).powi(2) / G * (1.0 / jet - 1.0 / tail)).sqrt()
    });
    findings.at_least("depth behind the gate over the opening", behind / 0.2, 2.0);
    findings.within_percent("discharge, m²/s", q, discharge(y), 6.0);
}

/// Against Rehbock's formula.
pub fn weir(findings: &mut Findings) {
    let [depth, q] =
        means(&shipped("weir", &[&cells(findings.pick([144, 56], [288, 112]))]), ["upstream", "discharge"]);
    let head = depth - 0.4;
    let coefficient = q / (2.0 / 3.0 * (2.0 * G).sqrt() * head.powf(1.5));
    findings.within_percent(
        "discharge coefficient",
        coefficient,
        0.611 + 0.075 * head / 0.4,
        findings.pick(10.0, 5.0),
    );
}

/// Critical flow on the crest fixes the head, and the energy equation gives the depth upstream.
pub fn bump(findings: &mut Findings) {
    let [depth, q] =
        means(&shipped("bump", &[&cells(findings.pick([250, 20], [500, 40]))]), ["upstream", "discharge"]);
    let head = 0.2 + 1.5 * (0.3 * 0.3 / G).cbrt();
    let expected = (0..50).fold(head, |depth: f64, _| head - 0.3 * 0.3 / (2.0 * G * depth * depth));
    findings.within_percent("depth upstream, m", depth, expected, 2.0);
    findings.within_percent("discharge on the crest, m²/s", q, 0.3, 1.0);
}

/// Linear theory: forced at resonance by a sin ωt, the first mode is (2aL/π²g)(ωt cos ωt − sin ωt).
pub fn sloshing_tank(findings: &mut Findings) {
    let case = shipped("sloshing_tank", &[&cells(findings.pick([50, 50], [100, 100])), "time.end=3.6"]);
    let mut mode = Series::default();
    Run::watching(&case, |flow| mode.0.push([flow.time(), first_mode(&flow.frame())]));
    let phase = |t: f64| TAU * t / 1.182;
    let theory =
        mode.map(|t, _| [t, 2.0 * 0.1 / (PI * PI * G) * (phase(t) * phase(t).cos() - phase(t).sin())]);
    findings.within_percent(
        "amplitude after three periods, m",
        mode.at(3.0 * 1.182),
        theory.at(3.0 * 1.182),
        3.0,
    );
    findings.plot(
        Plot::new("Sloshing at resonance", "t, s", "first mode, m")
            .series("Tailwater", Style::Line, mode.points())
            .series("linear theory", Style::Dashed, theory.points()),
    );
}
