use std::{
    f64::consts::PI,
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering},
    },
};

use ndarray::s;

use super::*;

fn area(grid: &GridLines, shape: &Shape) -> f64 {
    coverage(grid, shape).iter().sum::<f64>() * grid.grid().cell_area()
}

fn mirrored(shape: &Shape) -> Shape {
    match shape.clone() {
        Shape::Box { x, y } => rectangle([1.0 - x[1], 1.0 - x[0]], y),
        Shape::Circle { center: [x, y], radius } => Shape::Circle { center: [1.0 - x, y], radius },
        Shape::Polygon(vertices) => Shape::Polygon(vertices.iter().map(|&[x, y]| [1.0 - x, y]).collect()),
        other => unreachable!("{other:?} is not generated"),
    }
}

#[test]
fn areas_match_closed_forms() {
    let cases = [
        (rectangle([0.123, f64::INFINITY], [-5.0, 0.456]), 0.877 * 0.456),
        (Shape::Polygon(vec![[0.11, 0.13], [0.91, 0.74], [0.91, 0.13], [0.11, 0.74]]), 0.5 * 0.8 * 0.61),
        (Shape::Profile(vec![[0.21, 0.1], [0.51, 0.4], [0.51, 0.23]]), 0.021 + 0.075 + 0.49 * 0.23),
        (below(|x| 0.1 + 0.37 * x), 0.285),
        (below(|x| if x < 0.333 { 0.21 } else { 0.77 }), 0.333 * 0.21 + 0.667 * 0.77),
        (below(|x| 0.5 + 0.2 * (3.0 * PI * x).sin()), 0.5 + 0.4 / (3.0 * PI)),
        (below(|x| (1.0 - x * x).sqrt()), PI / 4.0),
        (negative(|x, y| x + 2.0 * y - 0.77), 0.77 * 0.77 / 4.0),
        (negative(|x, y| (x - 0.512).abs().max((y - 0.487).abs()) - 0.2), 0.16),
    ];
    for (n, (shape, exact)) in cases.iter().enumerate() {
        let error = area(&coarse(), shape) - exact;
        assert!(error.abs() < 1e-13, "case {n} is off by {error:e}");
    }
}

#[test]
fn edges_on_grid_lines_give_whole_cells() {
    let grid = GridLines::from(Grid::new([0.0, 3.0], [0.0, 1.0], [480, 160]).unwrap());
    let gate = rectangle([1.0, 1.05], [0.125, 1.0]);
    for shape in [gate, below(|_| 0.1 + 0.2), negative(|x, _| x - 1.05 - 1e-12), negative(|_, y| 0.7 - y)] {
        let shares = coverage(&grid, &shape);
        assert!(shares.iter().all(|&share| share == 0.0 || share == 1.0) && shares.sum() > 0.0, "{shape:?}");
    }
}

#[test]
fn a_formula_that_is_not_a_number_is_named_with_the_place() {
    let bodies = blocks([rectangle([0.0, 0.1], [0.0, 0.1]), below(|x| (0.5 - x).sqrt())]);
    let message = solids(&tank(), &bodies).err().unwrap().to_string();
    assert!(message.starts_with("solids.1.shape") && message.contains("x = 0.50"), "{message}");
    let raster = solids(&tank(), &[]).unwrap();
    for shape in [negative(|_, y| (y - 0.5).ln()), Shape::Polygon(vec![[f64::NAN; 2]; 3])] {
        let error = liquid(&tank(), &[Liquid::new(shape)], &[], &raster).err().unwrap();
        assert!(error.to_string().starts_with("liquid.0.shape"), "{error}");
    }
}

#[test]
fn work_is_small_for_a_smooth_formula_and_bounded_for_a_wild_one() {
    let evaluations = |level: fn(f64, f64) -> f64| {
        let count = Arc::new(AtomicUsize::new(0));
        let counter = Arc::clone(&count);
        let shape = negative(move |x, y| {
            counter.fetch_add(1, Ordering::Relaxed);
            level(x, y)
        });
        assert!(coverage(&tank(), &shape).iter().all(|share| (0.0..=1.0).contains(share)));
        count.load(Ordering::Relaxed)
    };
    assert!(evaluations(|x, y| (x - 0.5).hypot(y - 0.5) - 0.3) < 500_000);
    assert!(evaluations(|x, y| (12_345.6 * x * y + 7_654.3 * y).fract() - 0.5) < 25_000_000);
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn a_disc_of_any_size_has_its_area(center in [0.4..0.6, 0.4..0.6], exponent in -4.0..-0.4) {
        let (grid, radius) = (coarse(), 10.0_f64.powf(exponent));
        let disc = Shape::Circle { center, radius };
        prop_assert!((area(&grid, &disc) - PI * radius * radius).abs() < 1e-10 * grid.grid().cell_area());
        let squared = negative(move |x, y| (x - center[0]).powi(2) + (y - center[1]).powi(2) - radius * radius);
        for formula in [squared, negative(move |x, y| (x - center[0]).hypot(y - center[1]) - radius)] {
            let error = largest_difference(&coverage(&grid, &disc), &coverage(&grid, &formula));
            prop_assert!(error < 1e-9, "{error:e}");
        }
    }

    #[test]
    fn a_triangle_has_its_area(corners in [[0.0..1.0, 0.0..1.0], [0.0..1.0, 0.0..1.0], [0.0..1.0, 0.0..1.0]]) {
        let exact = 0.5 * cross(difference(corners[1], corners[0]), difference(corners[2], corners[0])).abs();
        prop_assert!((area(&coarse(), &Shape::Polygon(corners.to_vec())) - exact).abs() < 1e-14);
    }

    #[test]
    fn abutting_and_overlapping_shapes_leave_no_seam(low in coordinate(), high in coordinate(), extra in shape()) {
        let side = |x: f64| Shape::Polygon(vec![[x, 0.0], [low, 0.0], [high, 1.0], [x, 1.0]]);
        let (_, water) = fill(&coarse(), [side(-1.0), side(2.0), extra], &[]);
        prop_assert!(water.fraction.iter().all(|&fraction| fraction == 1.0));
    }

    #[test]
    fn mirrored_shapes_give_mirrored_shares(shapes in prop::collection::vec(shape(), 1..4)) {
        let (_, water) = fill(&coarse(), shapes.clone(), &[]);
        let (_, image) = fill(&coarse(), shapes.iter().map(mirrored), &[]);
        let error = largest_difference(&water.fraction, &image.fraction.slice(s![.., ..;-1]).to_owned());
        prop_assert!(error < 1e-12, "{error:e}");
        let [original, image] = [shapes.clone(), shapes.iter().map(mirrored).collect()]
            .map(|shapes| solids(&coarse(), &blocks(shapes)));
        if let (Ok(original), Ok(image)) = (original, image) {
            for (original, image) in original.aperture.iter().zip(&image.aperture) {
                prop_assert!(largest_difference(original, &image.slice(s![.., ..;-1]).to_owned()) < 1e-11);
            }
        }
    }
}
