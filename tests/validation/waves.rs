//! Waves that the sides make and absorb.

use std::f64::consts::TAU;

use tailwater_output::{Plot, Style};

use crate::harness::{Findings, Run, Series, largest, shipped};

fn gauges(places: impl IntoIterator<Item = f64>) -> String {
    let gauges: Vec<_> =
        places.into_iter().enumerate().map(|(n, x)| format!("Surface(name: \"g{n}\", x: {x})")).collect();
    format!("probes=[{}]", gauges.join(", "))
}

/// The parts in cos ωt and sin ωt within a window, by the trapezoid rule, which is exact for whole periods.
fn harmonic(series: &Series, frequency: f64, window: [f64; 2]) -> [f64; 2] {
    [f64::cos, f64::sin].map(|wave| 2.0 * series.map(|t, y| [t, y * wave(frequency * t)]).mean(window))
}

/// The flume's waves over its last five periods, in a stretch of one wavelength.
struct Flume {
    /// The heights of the waves that run each way, in their first harmonic.
    onward: f64,
    back: f64,
    /// The mean from trough to crest, and the mean level.
    range: f64,
    level: f64,
}

fn flume(kh: f64, height: f64, periods: f64, changes: &[&str]) -> Flume {
    const GAUGES: usize = 10;
    let (length, frequency) = (TAU / kh, (9.81 * kh * kh.tanh()).sqrt());
    let place = |n: usize| length * (1.51 + n as f64 / GAUGES as f64);
    let given = [
        format!("parameters.kh={kh}"),
        format!("parameters.height={height}"),
        format!("parameters.periods={periods}"),
        gauges((0..GAUGES).map(place)),
    ];
    let run = Run::new(&shipped(
        "validation/flume",
        &[&given.each_ref().map(String::as_str)[..], changes].concat(),
    ));
    let window = [periods - 5.0, periods].map(|periods| periods * TAU / frequency);
    let series: Vec<_> = (0..GAUGES).map(|n| run.probe(&format!("g{n}"))).collect();
    let mean = |figure: &dyn Fn(usize) -> f64| (0..GAUGES).map(figure).sum::<f64>() / GAUGES as f64;
    // Over one wavelength, cos(kx − ωt) and cos(kx + ωt) are orthogonal.
    let height = |way: f64| {
        let turned = |n: usize| {
            let ([a, b], (sin, cos)) =
                (harmonic(&series[n], frequency, window), (way * kh * place(n)).sin_cos());
            [a * cos + b * sin, b * cos - a * sin]
        };
        2.0 * mean(&|n| turned(n)[0]).hypot(mean(&|n| turned(n)[1]))
    };
    let extreme =
        |n: usize, sign: f64| series[n].between(window[0], window[1]).map(|y| sign * y).fold(0.0, f64::max);
    Flume {
        onward: height(1.0),
        back: height(-1.0),
        range: mean(&|n| extreme(n, 1.0) + extreme(n, -1.0)),
        level: mean(&|n| series[n].mean(window)),
    }
}

pub fn regular_waves(findings: &mut Findings) {
    for (kh, height) in [(0.3, 0.03), (1.0, 0.08), (3.0, 0.05)] {
        let found = flume(kh, height, findings.pick(20.0, 100.0), &[]);
        findings.within_percent(&format!("height at kh = {kh}, m"), found.range, height, 1.0);
        findings.at_most("reflection, %", 100.0 * found.back / found.onward, 1.5);
        findings.within("mean level over the height, %", 100.0 * found.level / height, 0.0, 0.5);
    }
}

/// What the maker reflected would add to the onward wave, most of all at one of two lengths an eighth of a wave apart.
pub fn waves_against_a_wall(findings: &mut Findings) {
    for (kh, height) in [(0.3, 0.01), (1.0, 0.02), (3.0, 0.02)] {
        for columns in findings.pick(vec![206], vec![200, 206]) {
            let domain =
                format!("domain=(x: (0, \"{columns}*length/50\"), y: (-1, 0.1), cells: ({columns}, 22))");
            let found = flume(kh, height, findings.pick(35.0, 60.0), &[&domain, "boundaries.right=FreeSlip"]);
            findings.within_percent(&format!("onward height at kh = {kh}, m"), found.onward, height, 2.5);
            findings.at_least("share that the wall sends back", found.back / found.onward, 0.93);
        }
    }
}

pub fn irregular_waves(findings: &mut Findings) {
    let end = findings.pick(150.0, 1000.0);
    let overrides = [
        "boundaries.left=IrregularWaves(height: 0.08, period: 2.3, seed: 1)",
        "domain=(x: (0, 20), y: (-1, 0.15), cells: (200, 23))",
        &format!("time.end={end}"),
        &gauges([12.0]),
    ];
    let surface = Run::new(&shipped("validation/flume", &overrides)).probe("g0");
    let variance = surface.map(|t, y| [t, y * y]).mean([20.0, end]);
    findings.within_percent("significant height, m", 4.0 * variance.sqrt(), 0.08, 5.0);
}

pub fn made_solitary_wave(findings: &mut Findings) {
    let overrides = [
        "boundaries.left=SolitaryWave(height: 0.3)",
        "domain=(x: (0, 40), y: (-1, 0.5), cells: (400, 30))",
        "time.end=24",
        &gauges([10.0]),
    ];
    let surface = Run::new(&shipped("validation/flume", &overrides)).probe("g0");
    findings.within_percent("height, m", largest(surface.between(0.0, 24.0)), 0.3, 1.0);
    findings.at_most("what follows or comes back, m", largest(surface.between(10.0, 24.0)), 0.003);
}

pub fn bar(findings: &mut Findings) {
    /// x in m, and the first three harmonics in mm, as Luth, Klopman and Kitou (1994) measured them.
    const LUTH: [[f64; 4]; 10] = [
        [2.0, 10.71, 0.52, 0.12],
        [4.0, 10.92, 0.57, 0.02],
        [10.5, 12.43, 2.00, 0.39],
        [12.5, 11.25, 5.65, 3.25],
        [13.5, 9.25, 6.54, 5.83],
        [14.5, 6.88, 8.22, 5.90],
        [15.7, 6.03, 9.62, 4.20],
        [17.3, 5.55, 8.88, 5.13],
        [19.0, 6.10, 7.43, 5.22],
        [21.0, 5.60, 8.56, 5.14],
    ];
    let measured = [1, 2, 3].map(|n| Series(LUTH.map(|gauge| [gauge[0], gauge[n]]).to_vec()));
    // The coarse grid only reaches the top of the bar with all three harmonics.
    let places: Vec<_> = measured[0].0.iter().map(|point| point[0]).take(findings.pick(5, 10)).collect();
    let coarse = [
        "domain.refine=[(x: (11, 14), size: 0.04), (y: (-0.01, 0.02), size: 0.01)]",
        "domain.cells=(200,11)",
    ];
    let run = Run::new(&shipped(
        "waves_over_bar",
        &[findings.pick(&coarse[..], &[]), &[&gauges(places.clone())]].concat(),
    ));
    let mut plot = Plot::new("Waves over a bar", "x, m", "amplitude, mm");
    for (measured, n) in measured.into_iter().zip(1..) {
        let amplitude = |gauge: usize| {
            let [a, b] =
                harmonic(&run.probe(&format!("g{gauge}")), f64::from(n) * TAU / 2.02, [41.0 - 8.08, 41.0]);
            [places[gauge], 1000.0 * a.hypot(b)]
        };
        let (found, measured): (Vec<_>, _) = ((0..places.len()).map(amplitude).collect(), measured);
        let error = largest(found.iter().map(|&[x, amplitude]| amplitude - measured.at(x)));
        findings.at_most(&format!("largest error of harmonic {n}, mm"), error, 1.2);
        plot = plot.series(&format!("harmonic {n}"), Style::Line, found).series(
            &format!("{n}, measured"),
            Style::Markers,
            measured.0,
        );
    }
    findings.plot(plot);
}

/// Synolakis measured 0.076 depths, and inviscid theory gives 0.086.
pub fn beach(findings: &mut Findings) {
    let coarse = ["domain.refine.0.size=0.02", "domain.refine.1.size=0.002"];
    let runup = Run::new(&shipped("beach", findings.pick(&coarse, &[]))).probe("runup");
    let found = largest(runup.between(0.0, 17.0)) / 0.3;
    findings.within("run-up over the depth", found, 0.081, 0.005);
}
