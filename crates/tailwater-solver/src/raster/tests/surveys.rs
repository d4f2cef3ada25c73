//! Beds of many points with noise on them.

use std::ops::ControlFlow;

use super::*;
use crate::{
    SetupError,
    raster::{
        region::Region,
        solid::{cut, solid_layer},
    },
};

/// 2 m by 0.5 m in 10 mm cells.
fn flume() -> GridLines {
    GridLines::from(Grid::new([0.0, 2.0], [0.0, 0.5], [200, 50]).unwrap())
}

/// `count` points over the flume, up to `noise` above and below `mean`.
fn survey(count: usize, noise: f64, mean: impl Fn(f64) -> f64) -> Vec<Point> {
    let mut state = count as u64;
    let mut random = || {
        // Knuth's linear congruential generator.
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 11) as f64 / (1_u64 << 52) as f64 - 1.0
    };
    (0..count).map(|n| 2.0 * n as f64 / (count - 1) as f64).map(|x| [x, mean(x) + noise * random()]).collect()
}

/// The line as a profile, and as a polygon.
fn beds(line: Vec<Point>) -> [Shape; 2] {
    [Shape::Profile(line.clone()), Shape::Polygon([line, vec![[2.0, -1.0], [0.0, -1.0]]].concat())]
}

#[test]
fn a_rough_bed_has_its_area_and_is_not_called_thin() {
    let means: [fn(f64) -> f64; 4] =
        [|_| 0.1, |x| 0.05 + 0.02 * x, |x| 0.05 + 0.2 * x, |x| 0.2 + 0.05 * libm::sin(9.0 * x)];
    for (mean, count) in means.into_iter().flat_map(|mean| [500, 2000, 20_000].map(|count| (mean, count))) {
        let line = survey(count, 0.002, mean);
        let exact: f64 = line.windows(2).map(|p| 0.5 * (p[0][1] + p[1][1]) * (p[1][0] - p[0][0])).sum();
        for bed in beds(line) {
            let raster = solids(&flume(), &blocks([bed])).unwrap();
            assert_eq!(raster.warnings, [], "{count} points");
            // A few cells are open by less than a millionth, and count as solid.
            assert!((1.0 - raster.open.sum() * flume().grid().cell_area() - exact).abs() < 1e-9);
        }
    }
    let ripples = below(|x| 0.05 + 0.1 * x + 0.002 * libm::sin(1500.0 * x));
    assert_eq!(solids(&flume(), &blocks([ripples])).unwrap().warnings, []);
}

#[test]
fn no_roughness_gets_a_bed_refused() {
    // Crests alone reach into the domain; the bed is a fraction of a cell thick; the noise is many cells high.
    for (mean, noise, count) in
        [(-0.001, 0.002, 5000), (0.003, 0.002, 5000), (0.2, 0.05, 5000), (0.2, 0.1, 500)]
    {
        for bed in beds(survey(count, noise, |_| mean)) {
            assert_eq!(solids(&flume(), &blocks([bed])).err(), None, "{mean} ± {noise}");
        }
    }
}

#[test]
fn a_thin_wall_in_a_rough_survey_is_still_warned_of() {
    let mut line = survey(2000, 0.002, |_| 0.1);
    line[1004..1007].iter_mut().for_each(|point| point[1] = 0.3);
    let warnings = solids(&flume(), &blocks([Shape::Profile(line)])).unwrap().warnings;
    assert!(warnings[0].message.contains("too thin to seal") && warnings[0].message.contains("near (1.00"));
}

/// The chains of edges that laying these outlines on the grid looks at.
fn work(grid: &GridLines, shapes: impl IntoIterator<Item = Shape>) -> f64 {
    let bodies = blocks(shapes);
    let layer = solid_layer(grid, &bodies);
    cut(&layer, &bodies).unwrap();
    let visits =
        |region: &Region| if let Region::Outline(outline) = region { outline.visits.get() } else { 0 };
    layer.regions.values().map(visits).sum::<usize>() as f64
}

#[test]
fn work_grows_in_proportion_to_the_points_and_to_the_solids() {
    // The noise straddles a grid line, and on the second grid thousands of points share a cell.
    for grid in [flume(), GridLines::from(Grid::new([0.0, 2.0], [0.0, 0.5], [4, 5]).unwrap())] {
        let [few, many] =
            [4000, 40_000].map(|count| work(&grid, [Shape::Profile(survey(count, 0.002, |_| 0.1))]));
        assert!(many < 14.0 * few && many < 1200.0 * 40_000.0, "{few} and {many}");
    }
    let stone = |n: u32| [f64::from(n % 50) * 0.04 + 0.003, f64::from(n / 50) * 0.024 + 0.002];
    let stones = |count| (0..count).map(stone).map(|[x, y]| rectangle([x, x + 0.025], [y, y + 0.021]));
    assert!(work(&flume(), stones(1000)) < 11.0 * work(&flume(), stones(100)));
}

#[test]
fn an_observer_hears_of_every_stage_and_can_stop_any() {
    let bodies = blocks([Shape::Profile(survey(300, 0.002, |_| 0.1)), negative(|x, y| x + y - 0.3)]);
    let water = [Liquid::new(below(|_| 0.305))];
    let heard_until = |last: usize| {
        let mut heard = Vec::new();
        let watch = Watch::new(|progress: SetupProgress| {
            heard.push(progress);
            if heard.len() == last { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        let lines = flume();
        let grid = watch.over(&lines);
        let error = solids(grid, &bodies).and_then(|raster| liquid(grid, &water, &bodies, &raster)).err();
        (heard, error)
    };
    let (all, error) = heard_until(0);
    assert!(error.is_none() && all.iter().all(|progress| (0.0..=1.0).contains(&progress.share)));
    let changes: Vec<_> = (1..all.len()).filter(|&n| all[n].stage != all[n - 1].stage).collect();
    assert_eq!(changes.len(), 6);
    for last in changes.into_iter().flat_map(|n| [n, n + 1, n + 20]) {
        let (heard, error) = heard_until(last);
        assert_eq!((heard.len(), error), (last, Some(SetupError::Interrupted)));
    }
}
