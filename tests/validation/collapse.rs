//! Collapsing columns and bores against other solvers and experiments, and pure transport.

use tailwater_output::{Plot, Style};

use crate::harness::{Findings, Run, Series, cells, depths, largest, shipped};

pub fn sluice_gate(findings: &mut Findings) {
    let run = Run::new(&shipped("sluice_gate", &[&cells(findings.pick([240, 80], [480, 160]))]));
    // The discharge under the lip converges at first order.
    let (depths, slack) = (depths(&run.flow.frame()), findings.pick(3.0, 1.0));
    findings.within("reservoir, ft²", run.probe("reservoir").last(), 0.738, 0.005 * slack);
    findings.within("crest of the bore, ft", largest(depths.between(1.85, 3.0)), 0.422, 0.015 * slack);
    findings.within("front of the bore, ft", *depths.crossings(0.28).last().unwrap(), 2.22, 0.04 * slack);
    findings.at_most("volume error", run.flow.totals().volume_error(), 1e-8);
    findings.at_most("pressure iterations a step", run.mean_iterations(), 6.5);
    // On the coarse grid the void behind the gate is large enough to be warned of.
    findings.at_most("warnings", run.flow.warnings().len() as f64, findings.pick(1.0, 0.0));
    findings.plot(
        Plot::new("Sluice gate at 0.35 s", "x, ft", "depth, ft")
            .series("Tailwater", Style::Line, depths.points())
            .series(
                "Basilisk",
                Style::Dashed,
                Series::from_csv(include_str!("data/sluice_depth_basilisk.csv"), 1).points(),
            )
            .series(
                "interFoam",
                Style::Dashed,
                Series::from_csv(include_str!("data/sluice_depth_interfoam.csv"), 1).points(),
            ),
    );
}

pub fn dam_break(findings: &mut Findings) {
    let at = |size: [usize; 2]| Run::new(&shipped("dam_break", &[&cells(size)]));
    let (run, slack) = (at(findings.pick([128, 64], [256, 128])), findings.pick(2.0, 1.0));
    let mut plot = Plot::new("Dam break", "t, s", "m");
    for (column, probe, tolerance) in [(1, "front", 10.0), (2, "wall", 3.0)] {
        let (ours, theirs) =
            (run.probe(probe), Series::from_csv(include_str!("data/dam_break_basilisk.csv"), column));
        let gap = largest(theirs.points().map(|[t, value]| 1e3 * (ours.at(t) - value)));
        findings.at_most(&format!("{probe}: largest gap to Basilisk, mm"), gap, tolerance * slack);
        plot = plot.series(probe, Style::Line, ours.points().filter(|point| point[0] <= 0.3));
        plot = plot.series(&format!("{probe}, Basilisk"), Style::Markers, theirs.points());
    }
    findings.at_most("volume error", run.flow.totals().volume_error(), 1e-8);
    for size in [[101, 23], [40, 128]] {
        findings.at_most(&format!("pressure iterations a step on {size:?}"), at(size).mean_iterations(), 8.0);
    }
    findings.plot(plot);
}

pub fn dam_break_grids(findings: &mut Findings) {
    let basilisk = Series::from_csv(include_str!("data/dam_break_basilisk.csv"), 1);
    let [coarse, middle, fine] = findings.pick([64, 128, 256], [256, 512, 1024]).map(|columns| {
        let run = Run::new(&shipped("dam_break", &[&cells([columns, columns / 2]), "time.end=0.3"]));
        findings.at_most(
            &format!("pressure iterations a step, {columns} columns"),
            run.mean_iterations(),
            5.0,
        );
        let front = run.probe("front");
        if columns == 512 {
            let gap = largest(basilisk.points().map(|[t, theirs]| 1e3 * (front.at(t) - theirs)));
            findings.at_most("gap to Basilisk on the same grid, mm", gap, 10.0);
        }
        findings.state(&format!("front at 0.3 s on {columns} columns, m"), front.last(), basilisk.last());
        front.last()
    });
    findings.at_least("order of the front", ((middle - coarse) / (fine - middle)).log2(), 0.8);
}

/// The figures are from Martin and Moyce (1952), for a = 57.15 mm.
pub fn martin_moyce(findings: &mut Findings) {
    const FRONT: [[f64; 2]; 8] = [
        [1.19, 1.44],
        [1.43, 1.67],
        [1.83, 2.11],
        [2.2, 2.56],
        [2.51, 3.0],
        [2.83, 3.44],
        [3.33, 4.11],
        [4.02, 5.0],
    ];
    const HEIGHT: [[f64; 2]; 7] =
        [[0.56, 0.94], [0.93, 0.83], [1.28, 0.72], [1.66, 0.61], [2.0, 0.5], [2.45, 0.39], [3.06, 0.28]];
    let run = Run::new(&shipped("validation/martin_moyce", &[&cells(findings.pick([160, 50], [320, 100]))]));
    let (a, g) = (0.05715, 9.81_f64);
    // The experiment's clock for the front has no true zero. The shift of 0.25 is fixed, not fitted.
    let front = run.probe("front").map(|t, x| [t * (2.0 * g / a).sqrt() + 0.25, x / a]);
    let height = run.probe("height").map(|t, h| [t * (g / a).sqrt(), h / (2.0 * a)]);
    findings.at_most(
        "front: largest error, %",
        largest(FRONT.map(|[t, z]| 100.0 * (front.at(t) / z - 1.0))),
        findings.pick(10.0, 7.0),
    );
    findings.at_most("height: largest error", largest(HEIGHT.map(|[t, h]| height.at(t) - h)), 0.04);
    findings.plot(
        Plot::new("Martin and Moyce column", "T for the front, τ for the height", "Z and 5H")
            .series("front", Style::Line, front.points())
            .series("front, measured", Style::Markers, FRONT)
            .series("height", Style::Line, height.points().map(|[t, h]| [t, 5.0 * h]))
            .series("height, measured", Style::Markers, HEIGHT.map(|[t, h]| [t, 5.0 * h])),
    );
}

/// The figures are read from the plots of Lobovský et al. (2014), for the sensor 30 mm above the floor.
pub fn dam_break_wall(findings: &mut Findings) {
    const RISE: [[f64; 2]; 5] =
        [[2.461, 0.006], [2.545, 0.495], [2.624, 1.372], [2.774, 1.518], [3.039, 1.131]];
    const AFTER_PEAK: [[f64; 2]; 6] =
        [[3.254, 0.693], [3.548, 0.572], [4.008, 0.564], [4.45, 0.603], [4.918, 0.611], [5.329, 0.576]];
    let run = Run::new(&shipped("dam_break_wall", &[&cells(findings.pick([242, 150], [322, 200]))]));
    let pressure = run.probe("sensor_p").map(|t, p| [t * (9.81_f64 / 0.3).sqrt(), p / (1000.0 * 9.81 * 0.3)]);
    findings.within_percent("arrival, t√(g/H) at p = 0.5 ρgH", pressure.crossings(0.495)[0], 2.545, 10.0);
    // Basilisk's mean at the same six times, on 256 cells along the tank with a slip floor. Both solvers
    // lie above the experiment, whose boundary layer takes the speed out of the water at the wall's foot.
    const WITHOUT_BOUNDARY_LAYER: f64 = 0.815;
    let mean = AFTER_PEAK.map(|[t, _]| pressure.at(t)).iter().sum::<f64>() / 6.0;
    findings.within_percent("p/ρgH after the peak, against Basilisk", mean, WITHOUT_BOUNDARY_LAYER, 5.0);
    findings.state(
        "p/ρgH after the peak, against the experiment",
        mean,
        AFTER_PEAK.map(|[_, p]| p).iter().sum::<f64>() / 6.0,
    );
    for (name, change) in findings
        .pick(vec![], vec![("a wall law", "boundaries.bottom=Rough(0)"), ("k-ω", "turbulence=KOmega")])
    {
        let pressure = Run::new(&shipped("dam_break_wall", &[change])).probe("sensor_p");
        let mean =
            AFTER_PEAK.map(|[t, _]| pressure.at(t * (0.3_f64 / 9.81).sqrt()) / 2943.0).iter().sum::<f64>()
                / 6.0;
        findings.state(
            &format!("the same with {name}"),
            mean,
            AFTER_PEAK.map(|[_, p]| p).iter().sum::<f64>() / 6.0,
        );
    }
    let spikes = pressure.0.windows(3).map(|three| (three[1][1] - three[0][1].max(three[2][1])).max(0.0));
    findings.at_most(
        "largest one-step spike over the peak",
        largest(spikes) / largest(pressure.between(0.0, 9.0)),
        findings.pick(0.03, 0.01),
    );
    findings.plot(
        Plot::new("Pressure on the wall, 30 mm above the floor", "t √(g/H)", "p/ρgH")
            .series(
                "Tailwater, every step",
                Style::Line,
                pressure.0.iter().copied().filter(|point| point[0] > 2.0),
            )
            .series("Lobovský et al.", Style::Markers, RISE.into_iter().chain(AFTER_PEAK)),
    );
}

/// The bounds are Basilisk's errors at 64² and 128², rounded up.
pub fn reversed_vortex(findings: &mut Findings) {
    let mut start = None;
    let case = shipped("validation/reversed_vortex", &[&cells(findings.pick([64, 64], [128, 128]))]);
    let run = Run::watching(&case, |flow| _ = start.get_or_insert_with(|| flow.frame().fraction));
    let error = (run.flow.frame().fraction - start.unwrap()).abs().mean().unwrap();
    findings.at_most("mean error of F", error, findings.pick(1.2e-2, 1.5e-3));
}
