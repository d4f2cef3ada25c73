mod areas;
mod filling;
mod plates;
mod surveys;
mod walls;

use ndarray::Array2;
use proptest::{prelude::*, test_runner::RngSeed};

use super::{
    liquid::LiquidRaster,
    plane::*,
    plate::{PlateFace, plate_ends, plate_faces},
    solid::CutCell,
    *,
};
use crate::{Body, Formula, Grid, GridLines, Liquid, Shape, Solid};

fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(7);
    ProptestConfig { rng_seed, failure_persistence: None, ..ProptestConfig::with_cases(cases) }
}

/// The unit square in 10 mm cells.
fn tank() -> GridLines {
    GridLines::from(Grid::new([0.0, 1.0], [0.0, 1.0], [100, 100]).unwrap())
}

/// The unit square in a few cells that are not square.
fn coarse() -> GridLines {
    GridLines::from(Grid::new([0.0, 1.0], [0.0, 1.0], [20, 16]).unwrap())
}

fn rectangle(x: [f64; 2], y: [f64; 2]) -> Shape {
    Shape::Box { x, y }
}

fn below(height: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Shape {
    Shape::Below(Formula::new(move |x, _, _| height(x)))
}

fn negative(level: impl Fn(f64, f64) -> f64 + Send + Sync + 'static) -> Shape {
    Shape::Where(Formula::new(move |x, y, _| level(x, y)))
}

fn blocks(shapes: impl IntoIterator<Item = Shape>) -> Vec<Solid> {
    shapes.into_iter().map(|shape| Solid::new("block", Body::Region(shape))).collect()
}

fn plate(from: Point, to: Point) -> Solid {
    Solid::new("plate", Body::Plate { from, to, lift: 0.0.into() })
}

fn fill(
    grid: &GridLines,
    shapes: impl IntoIterator<Item = Shape>,
    bodies: &[Solid],
) -> (SolidRaster, LiquidRaster) {
    let raster = solids(grid, bodies).unwrap();
    let shapes: Vec<_> = shapes.into_iter().map(Liquid::new).collect();
    let water = liquid(grid, &shapes, bodies, &raster).unwrap();
    (raster, water)
}

fn largest_difference(a: &Array2<f64>, b: &Array2<f64>) -> f64 {
    assert!(a.iter().chain(b).all(|value| value.is_finite()));
    (a - b).fold(0.0, |largest, difference| difference.abs().max(largest))
}

/// A coordinate in or near the unit square, which is often on a grid line or at a cell's centre.
fn coordinate() -> impl Strategy<Value = f64> {
    prop_oneof![-0.1..1.1, (-2..43).prop_map(|n| f64::from(n) / 40.0)]
}

fn point() -> impl Strategy<Value = Point> {
    [coordinate(), coordinate()]
}

fn shape() -> impl Strategy<Value = Shape> {
    prop_oneof![
        (point(), point()).prop_map(|(x, y)| rectangle(x, y)),
        (point(), 0.001..0.4).prop_map(|(center, radius)| Shape::Circle { center, radius }),
        prop::collection::vec(point(), 3..7).prop_map(Shape::Polygon),
    ]
}
