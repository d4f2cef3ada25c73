use super::*;

fn faces(grid: &GridLines, ends: [Point; 2]) -> Vec<PlateFace> {
    let mut faces = Vec::new();
    plate_faces(grid, ends, |face| faces.push(face));
    faces
}

/// Whether a flood from cell `from` reaches cell `to` through faces that are at all open.
fn connects(grid: &GridLines, bodies: &[Solid], from: [usize; 2], to: [usize; 2]) -> bool {
    let mut raster = solids(grid, bodies).unwrap();
    for plate in sealed_plates(grid, bodies, &raster) {
        plate.faces(grid, 0.0, |PlateFace { axis, face: [i, j], blocked }| {
            assert!(blocked > 0.0 && blocked <= 1.0 && (1..grid.cells()[axis]).contains(&[i, j][axis]));
            raster.aperture[axis][[j, i]] *= 1.0 - blocked;
        });
    }
    let (mut reached, mut front) = (raster.open.mapv(|_| false), vec![from]);
    while let Some([i, j]) = front.pop() {
        if reached.get_mut([j, i]).is_some_and(|reached| !std::mem::replace(reached, true)) {
            let ways = [
                (raster.aperture[0][[j, i]], [i.wrapping_sub(1), j]),
                (raster.aperture[0][[j, i + 1]], [i + 1, j]),
                (raster.aperture[1][[j, i]], [i, j.wrapping_sub(1)]),
                (raster.aperture[1][[j + 1, i]], [i, j + 1]),
            ];
            front.extend(ways.into_iter().filter(|way| way.0 > 0.0).map(|way| way.1));
        }
    }
    reached[[to[1], to[0]]]
}

/// Whether the upper left corner of the coarse grid is cut off from the upper right one.
fn divides(bodies: &[Solid]) -> bool {
    !connects(&coarse(), bodies, [0, 15], [19, 15])
}

fn middle() -> impl Strategy<Value = f64> {
    prop_oneof![
        0.2..0.8,
        (8..33).prop_map(|n| f64::from(n) / 40.0),
        (7..26).prop_map(|n| f64::from(n) / 32.0)
    ]
}

#[test]
fn an_upright_lip_blocks_the_share_that_it_covers() {
    for x in [0.5, 0.503, 0.505] {
        for lift in [0.0, 0.0013, 0.01, 0.1275] {
            let faces = faces(&tank(), plate_ends([x, 0.0], [x, 1.0], lift));
            assert!(faces.iter().all(|face| face.axis == 0 && face.face[0] == faces[0].face[0]));
            let blocked: f64 = faces.iter().map(|face| face.blocked).sum();
            assert!((blocked - 100.0 * (1.0 - lift)).abs() < 1e-12);
        }
    }
    assert!(faces(&tank(), plate_ends([0.5; 2], [0.5; 2], 0.1)).is_empty());
}

#[test]
fn a_diagonal_through_the_centers_is_watertight() {
    assert!(!connects(&tank(), &[plate([0.0, 0.0], [1.0, 1.0])], [0, 99], [99, 0]));
    assert!(!connects(&tank(), &[plate([0.0, 1.0], [1.0, 0.0])], [0, 0], [99, 99]));
    assert!(connects(&tank(), &[plate([0.0, 1.0], [0.99, 0.01])], [0, 0], [99, 99]));
}

#[test]
fn a_tilted_gate_opens_gradually_from_the_floor_and_from_a_bed() {
    for (foot, bed) in [(0.301, 0.0), (0.304, 0.0), (0.307, 0.0), (0.304, 0.1043), (0.308, 0.1088)] {
        let mut bodies = blocks([below(move |_| bed)]);
        bodies.push(plate([foot, bed], [foot + 0.6, bed + 1.04]));
        let raster = solids(&tank(), &bodies).unwrap();
        let gate = &sealed_plates(&tank(), &bodies, &raster)[0];
        let blocked = |step: u32| -> f64 {
            let faces = faces(&tank(), gate.ends(1e-4 * f64::from(step)));
            faces
                .iter()
                .map(|&PlateFace { axis, face: [i, j], blocked }| blocked * raster.aperture[axis][[j, i]])
                .sum()
        };
        assert!((0..400).all(|step| (-1e-12..0.06).contains(&(blocked(step) - blocked(step + 1)))));
        assert!(blocked(0) - blocked(400) > 4.0);
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_plate_across_the_domain_is_watertight(foot in middle(), head in middle()) {
        prop_assert!(divides(&[plate([foot, 0.0], [head, 1.0])]));
        prop_assert!(!divides(&[plate([foot, 0.1], [head, 1.0])]));
        prop_assert!(!connects(&coarse(), &[plate([1.0, foot], [0.0, head])], [0, 0], [0, 15]));
    }

    #[test]
    fn the_order_of_the_ends_does_not_matter(from in point(), to in point()) {
        let (forward, backward) = (faces(&coarse(), [from, to]), faces(&coarse(), [to, from]));
        prop_assert_eq!(forward.len(), backward.len());
        for (a, b) in forward.iter().zip(&backward) {
            prop_assert!((a.axis, a.face) == (b.axis, b.face) && (a.blocked - b.blocked).abs() < 1e-9);
        }
    }

    #[test]
    fn plates_that_meet_are_watertight(foot in middle(), joint in [middle(), middle()], head in middle()) {
        prop_assert!(divides(&[plate([foot, 0.0], joint), plate(joint, [head, 1.0])]));
        prop_assert!(divides(&[plate([0.0, joint[1]], [1.0, joint[1]]), plate(joint, [head, 1.0])]));
    }

    #[test]
    fn a_plate_seals_flush_on_the_face_of_a_crest(
        face in 0.35..0.65,
        crest in 0.25..0.6,
        width in prop_oneof![Just(-0.2), Just(0.2)],
        batter in prop_oneof![Just(0.0), -0.2..0.2],
        overlap in prop_oneof![Just(0.0), 0.0..0.2],
    ) {
        let on_face = |y: f64| [face + batter * (y - crest), y];
        let corners = vec![on_face(-0.1), on_face(crest), [face + width, crest], [face + width, -0.1]];
        let mut bodies = blocks([Shape::Polygon(corners)]);
        bodies.push(plate(on_face(crest - overlap), on_face(1.0)));
        prop_assert!(divides(&bodies));
    }

    #[test]
    fn a_plate_seals_on_a_solid(foot in middle(), head in middle(), bed in 0.2..0.4, slope in -0.2..0.3) {
        let mut bodies = blocks([below(move |x| bed + slope * x)]);
        bodies.push(plate([foot, bed + slope * foot], [head, 1.0]));
        prop_assert!(divides(&bodies));
    }
}
