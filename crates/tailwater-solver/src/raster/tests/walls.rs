use super::*;
use crate::line::Patch;

fn raster_of(shapes: impl IntoIterator<Item = Shape>) -> SolidRaster {
    solids(&tank(), &blocks(shapes)).unwrap()
}

fn refusal(shape: Shape) -> String {
    solids(&tank(), &blocks([shape])).err().expect("the solid is refused").to_string()
}

/// The force of the pressure 1 − y on one solid.
fn force(raster: &SolidRaster, solid: usize) -> Point {
    let pieces = raster.walls.iter().filter(|piece| piece.solid == solid);
    pieces.fold([0.0; 2], |sum, piece| advanced(sum, piece.area, 1.0 - piece.center[1]))
}

#[test]
fn a_straight_wall_is_modeled_exactly() {
    let polygon = Shape::Polygon(vec![[0.0, 0.0], [1.0, 0.0], [1.0, 0.353], [0.0, 0.103]]);
    for beach in [below(|x| 0.103 + 0.25 * x), negative(|x, y| y - 0.103 - 0.25 * x), polygon] {
        let raster = raster_of([beach]);
        assert!(raster.warnings.is_empty() && raster.cuts.len() == 125);
        assert_eq!(raster.walls.len(), raster.cuts.len());
        for cut in &raster.cuts {
            let [x, y] = tank().center(cut.cell);
            assert!(distance(cut.line.normal, [0.2, -0.8]) < 1e-11);
            assert!((cut.line.offset - 80.0 * (y - 0.103 - 0.25 * x)).abs() < 1e-11);
        }
    }
}

#[test]
fn a_block_on_grid_lines_has_one_piece_for_each_face() {
    let formula = negative(|x, y| (x - 0.25).abs().max((y - 0.45).abs()) - 0.05);
    for block in [rectangle([0.2, 0.3], [0.4, 0.5]), formula] {
        let raster = raster_of([block]);
        assert_eq!((raster.cuts.len(), raster.walls.len(), raster.warnings.len()), (0, 40, 0));
        assert!(distance(force(&raster, 0), [0.0, 0.01]) < 1e-14);
    }
}

#[test]
fn each_solid_bears_the_load_on_its_own_surface() {
    for (bed, foot) in [(0.104, 0.104), (0.104, 0.0), (0.1, 0.1)] {
        let raster = raster_of([rectangle([0.503, 2.0], [foot, 0.607]), below(move |_| bed)]);
        let thrust = (0.607 - bed) * (1.0 - 0.5 * (0.607 + bed));
        assert!(distance(force(&raster, 0), [thrust, -0.497 * 0.393]) < 1e-11);
        assert!(distance(force(&raster, 1), [0.0, -0.503 * (1.0 - bed)]) < 1e-11);
    }
}

#[test]
fn a_sliver_stays_open_until_it_is_negligible() {
    assert!((raster_of([below(|_| 0.00999)]).open[[0, 7]] - 1e-3).abs() < 1e-12);
    let raster = raster_of([below(|_| 0.01 - 1e-9)]);
    assert_eq!([raster.open[[0, 7]], raster.aperture[0][[0, 7]], raster.aperture[1][[1, 7]]], [0.0; 3]);
    assert_eq!(raster.walls.len(), 100);
}

#[test]
fn a_wall_too_thin_to_seal_is_refused_with_a_plate_to_use() {
    let message = refusal(rectangle([0.502, 0.505], [0.0, 0.6]));
    assert!(message.starts_with("solids.0.shape") && message.contains("too thin"), "{message}");
    assert!(message.contains("Plate(from: (0.5035, 0), to: (0.5035, 0.6))"), "{message}");
    assert!(refusal(rectangle([0.5, 0.5], [0.0, 0.6])).contains("Plate(from: (0.5, 0), to: (0.5, 0.6))"));
    assert!(
        refusal(Shape::Polygon(vec![[0.2, 0.0], [0.203, 0.0], [0.503, 0.6], [0.5, 0.6]])).contains("Plate")
    );
    assert!(refusal(negative(|x, y| (x - 0.3 * y - 0.4).abs() - 0.001)).contains("Plate"));
}

#[test]
fn only_thin_tips_and_absent_solids_are_warned_of() {
    let warning = |shape| raster_of([shape]).warnings.pop().map(|warning| warning.message);
    let needle = Shape::Polygon(vec![[0.47, 0.0], [0.54, 0.0], [0.505, 0.6]]);
    assert!(warning(needle).unwrap().contains("near (0.505, 0.5"));
    assert!(warning(rectangle([2.0, 3.0], [0.0, 1.0])).unwrap().contains("no part of the domain"));
    let sound = [
        Shape::Circle { center: [0.505, 0.5], radius: 0.1001 },
        Shape::Circle { center: [0.505, 0.505], radius: 0.002 },
        Shape::Polygon(vec![[0.305, 0.0], [0.705, 0.0], [0.505, 0.202]]),
        negative(|x, _| 0.002 - (x - 0.505).abs()),
        below(|_| 0.003),
        below(|_| 5.0),
    ];
    for shape in sound {
        assert_eq!(warning(shape.clone()), None, "{shape:?}");
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn walls_and_open_faces_close_every_cell(shapes in prop::collection::vec(shape(), 1..4)) {
        let grid = coarse();
        let raster = solids(&grid, &blocks(shapes));
        prop_assume!(raster.is_ok());
        let SolidRaster { open, aperture: [x_faces, y_faces], cuts, walls, .. } = raster.unwrap();
        let [dx, dy] = grid.grid().spacing();
        let mut wall_area = Array2::from_elem(open.dim(), [0.0; 2]);
        for WallPiece { cell: [i, j], area, .. } in walls {
            prop_assert!(open[[j, i]] > 0.0);
            wall_area[[j, i]] = advanced(wall_area[[j, i]], area, 1.0);
        }
        for ((j, i), &share) in open.indexed_iter() {
            let faces @ [left, right, bottom, top] =
                [x_faces[[j, i]], x_faces[[j, i + 1]], y_faces[[j, i]], y_faces[[j + 1, i]]];
            prop_assert_eq!(share == 0.0, faces == [0.0; 4]);
            prop_assert!(distance(wall_area[[j, i]], [(left - right) * dy, (bottom - top) * dx]) < 1e-15);
        }
        prop_assert_eq!(cuts.len(), open.iter().filter(|&&share| share > 0.0 && share < 1.0).count());
        for CutCell { cell: [i, j], line } in cuts {
            prop_assert!((Patch::CELL.inside(&line).area() - open[[j, i]]).abs() < 1e-14);
        }
    }
}
