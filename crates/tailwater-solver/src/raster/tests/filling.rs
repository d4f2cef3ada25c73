use super::*;
use crate::line::{Line, Patch};

/// Checks that the surface is at `level` in the model of every cell that is partly wet.
fn assert_level(grid: &GridLines, raster: &SolidRaster, water: &LiquidRaster, level: f64) {
    for ((j, i), &fraction) in water.fraction.indexed_iter().filter(|&((j, i), _)| raster.open[[j, i]] > 0.0)
    {
        let cut = raster.cuts.iter().find(|cut| cut.cell == [i, j]);
        let model = cut.map_or(Patch::CELL, |cut| Patch::CELL.inside(&cut.line));
        let surface = Line { normal: [0.0, 1.0], offset: grid.in_cells(1, level) - j as f64 - 0.5 };
        let expected = model.inside(&surface).area() / model.area();
        let is_whole = fraction == 0.0 || fraction == 1.0;
        if surface.offset.abs() >= 0.5 {
            assert_eq!(fraction, expected.round(), "cell {i}, {j}");
        } else if cut.is_none() || !is_whole {
            assert!((fraction - expected).abs() < 1e-10, "cell {i}, {j}: {fraction} for {expected}");
        }
    }
}

#[test]
fn water_drawn_up_to_a_corner_is_level_there() {
    let step = blocks([rectangle([0.503, 1.0], [0.0, 0.307])]);
    let (raster, water) = fill(&tank(), [rectangle([0.0, 0.503], [0.0, 0.305])], &step);
    assert!(water.fraction[[30, 50]] > 0.0);
    for column in 51..100 {
        assert_eq!(water.fraction[[30, column]], 0.0);
    }
    assert_level(&tank(), &raster, &water, 0.305);
}

#[test]
fn a_thin_wall_on_a_grid_line_parts_wet_from_dry() {
    for x in [[0.5, 0.503], [0.497, 0.5], [0.4985, 0.5015]] {
        let (raster, water) =
            fill(&tank(), [rectangle([0.0, x[0]], [0.0, 0.4])], &blocks([rectangle(x, [0.0, 0.6])]));
        assert!(raster.warnings.is_empty());
        for j in 0..40 {
            assert_eq!(
                [water.fraction[[j, 49]], raster.aperture[0][[j, 50]], water.fraction[[j, 50]]],
                [1.0, 0.0, 0.0]
            );
        }
    }
}

#[test]
fn water_drawn_up_to_a_plate_stays_on_its_side() {
    for (foot, slope) in
        [(0.503, 0.0), (0.505, 0.0), (0.508, 0.0), (0.303, 0.577), (0.7, -0.577), (0.1, 1.0), (0.1, 1.732)]
    {
        let (level, x) = (0.4037, |y: f64| foot + slope * y);
        let pool = Shape::Polygon(vec![[0.0, 0.0], [foot, 0.0], [x(level), level], [0.0, level]]);
        let (_, water) = fill(&tank(), [pool], &[plate([foot, 0.0], [x(0.5), 0.5])]);
        let mut first_dry = [0; 100];
        plate_faces(&tank(), [[foot, 0.0], [x(0.5), 0.5]], |PlateFace { axis, face: [i, j], .. }| {
            first_dry[j] += if axis == 0 { i } else { 0 };
        });
        for ((j, i), &fraction) in water.fraction.indexed_iter() {
            let expected = if i < first_dry[j] { (100.0 * level - j as f64).clamp(0.0, 1.0) } else { 0.0 };
            let tolerance = if expected.fract() == 0.0 { 0.0 } else { 1e-12 };
            assert!((fraction - expected).abs() <= tolerance, "{foot} {slope}: cell {i}, {j} has {fraction}");
        }
    }
}

#[test]
fn a_cell_belongs_to_the_last_body_that_wets_it() {
    let drop = Shape::Circle { center: [0.255, 0.105], radius: 1e-5 };
    let shapes = [rectangle([0.0, 1.0], [0.0, 0.3]), rectangle([0.5, 0.605], [0.0, 0.4]), drop];
    let (_, water) = fill(&tank(), shapes, &[]);
    assert_eq!([24, 25, 49, 50, 55, 60, 61].map(|i| water.body[[10, i]]), [0, 2, 0, 1, 1, 1, 0]);
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_pool_is_level_among_solids(shapes in prop::collection::vec(shape(), 1..3), level in 0.1..0.9) {
        let bodies = blocks(shapes);
        prop_assume!(solids(&coarse(), &bodies).is_ok());
        let (raster, water) = fill(&coarse(), [below(move |_| level)], &bodies);
        assert_level(&coarse(), &raster, &water, level);
    }

    #[test]
    fn a_pool_is_level_around_a_plate(from in [0.01..0.99, -0.1..0.6], to in [0.01..0.99, 0.3..1.1], level in 0.3..0.6) {
        let (raster, water) = fill(&coarse(), [below(move |_| level)], &[plate(from, to)]);
        assert_level(&coarse(), &raster, &water, level);
    }
}
