//! Which columns of a survey are taken, and in which units.

use std::fs;

use proptest::{collection::vec, prelude::*, sample::select, test_runner::RngSeed};
use tailwater_case::{Case, CaseError, Profile, Shape};

use crate::MINIMAL;

const BED: &str = "solids=[(shape: Profile(\"bed.csv\"))]";
/// The line that every sound file here holds.
const LINE: [[f64; 2]; 3] = [[0.0, 0.15], [1.0, 0.25], [2.0, 0.35]];

pub fn load(file: &str, changes: &[&str]) -> Result<Case, CaseError> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("case.ron"), MINIMAL).unwrap();
    fs::write(folder.path().join("bed.csv"), file).unwrap();
    let changes: Vec<_> = [BED].iter().chain(changes).map(|change| change.to_string()).collect();
    Case::load(folder.path().join("case.ron"), &changes)
}

fn line(shape: &Shape) -> &[[f64; 2]] {
    let Shape::Profile(Profile::Points(points)) = shape else { panic!("{shape:?}") };
    points
}

fn bed(file: &str, changes: &[&str]) -> Vec<[f64; 2]> {
    line(&load(file, changes).unwrap_or_else(|error| panic!("{file}\n{error}")).solids[0].shape).to_vec()
}

/// Headings over a letter for each column: `x`, `y`, `n` for the point's number and `w` for other numbers.
fn table(headings: &str, columns: &str, delimiter: &str) -> String {
    let row = |n: usize| {
        let cell = |kind| match kind {
            'x' => LINE[n][0],
            'y' => LINE[n][1],
            'n' => 1.0 + n as f64,
            _ => 0.7 + 0.125 * n as f64,
        };
        columns.chars().map(|kind| cell(kind).to_string()).collect::<Vec<_>>().join(delimiter) + "\n"
    };
    format!("{headings}\n{}", (0..3).map(row).collect::<String>())
}

#[track_caller]
fn assert_refused(file: &str, changes: &[&str], parts: &[&str]) {
    let error = load(file, changes).expect_err(file);
    assert!(parts.iter().all(|part| error.message().contains(part)), "{file}\n{error}");
}

#[test]
fn the_headings_of_surveyors_and_river_models_find_the_bed() {
    for (headings, columns) in [
        ("Chainage,Ground,Water level", "xyw"),
        ("Water level,Ground level,Chainage", "wyx"),
        ("Elevation,Offset", "yx"),
        ("Point,Station,Elevation", "nxy"),
        ("Station No.,Distance (m),R.L. (mAOD)", "nxy"),
        ("River Sta,Q Total,Min Ch El,W.S. Elev,Crit W.S.,E.G. Elev,E.G. Slope", "xwywwww"),
        ("Ch,Left bank level,Invert level,Right bank level,WL", "xwyww"),
        ("ID,Easting,Northing,Level,Chainage", "nwwyx"),
        ("distance,X,Y,Z", "xwwy"),
        ("dist_m,water_surface_elevation_m,bed_elevation_m", "xwy"),
        ("Chainage,WaterLevel,BedLevel", "xwy"),
        ("CHAINAGE,WATERLEVEL,BEDLEVEL", "xwy"),
        ("Thalweg,Stage,Distance from left bank", "ywx"),
        ("Offset,Level (water),Level (bed)", "xwy"),
        ("Chainage,Groundwater level,Ground surface", "xwy"),
        ("Chainage,Depth,Elevation above sea level", "xwy"),
        ("Chainage,Height above bed,Bed slope,Bed", "xwwy"),
        ("Station,Elevation (NAVD88),Manning's n", "xyw"),
        ("Punkt,Stationierung,Wasserstand,Sohlhöhe", "nxwy"),
        ("Cote du fond,Niveau d'eau,Abscisse", "ywx"),
        ("Progresiva,Nivel de agua,Cota terreno", "xwy"),
        ("Station,Flowline,Energy grade,Water surface", "xyww"),
        ("z,y", "yx"),
        ("y,z", "xy"),
        ("Easting,Level", "xy"),
        ("x,Crest", "xy"),
        ("a,b", "xy"),
        ("#,Elevation,Station", "nyx"),
        ("# written by a script\n# elevation,offset", "yx"),
        ("Reach 7, March 2024\nChainage,Water,Bed\n,level,level\n(m),(mAOD),(mAOD)\n---,---,---", "xwy"),
    ] {
        assert_eq!(bed(&table(headings, columns, ","), &[]), LINE, "{headings}");
    }
    for (headings, columns) in [
        ("Water level (m)  Bed level (m)  Chainage (m)", "wyx"),
        ("Ground level Offset", "yx"),
        ("# z x", "yx"),
    ] {
        assert_eq!(bed(&table(headings, columns, "  "), &[]), LINE, "{headings}");
    }
    assert_eq!(bed("Chainage,Water level,Ground\n0,,0.15\n1,0.5,0.25\n2,,0.35\n", &[]), LINE);
}

#[test]
fn where_two_columns_could_fit_or_none_does_the_file_is_refused() {
    for (headings, columns, cause) in [
        ("Chainage,Ground,Bed", "xyw", "whether y is `Ground` or `Bed`"),
        ("Chainage,Bed,Level", "xyw", "whether y is `Bed` or `Level`"),
        ("Chainage,Ground,Design level", "xyw", "`Ground` or `Design level`"),
        ("Chainage,Offset,Level", "wxy", "whether x is `Chainage` or `Offset`"),
        ("Chainage,Pohja,Q100 level", "xyw", "whether y is `Q100 level`"),
        ("Chainage,Pohja,River level", "xyw", "whether y is `River level`"),
        ("Chainage,Pohja,Water level", "xyw", "which of `Chainage`, `Pohja`, `Water level`"),
        ("Point,Easting,Northing,Elevation", "nxwy", "unclear which"),
        ("Chainage,2019,2024", "xyw", "which of `Chainage`, `2019`, `2024`"),
        ("Chainage,Water level", "xw", "the water's surface"),
        ("Chainage,Water\nm,level", "xw", "the water's surface"),
        ("Distance,Depth (m)", "xy", "counts downwards"),
        ("Distance,Level below datum", "xy", "counts downwards"),
        ("Point,Elevation", "ny", "`Point`, is not headed as a distance"),
        ("Easting,Northing", "xy", "`Northing`, is not headed as a height"),
        ("Elevation,Matka", "yx", "unclear which"),
    ] {
        assert_refused(&table(headings, columns, ","), &[], &[cause, "Survey(file: \"bed.csv\", x: "]);
    }
}

#[test]
fn the_case_can_name_the_columns() {
    let survey = |columns: &str| format!("solids.0.shape=Survey(file: \"bed.csv\", {columns})");
    let file = table("Chainage (m),Offset,Bed 2019 (m),Bed 2024 (m)", "xnwy", ",");
    for columns in
        ["x: \"Chainage (m)\", y: \"Bed 2024 (m)\"", "x: \"chainage\", y: \"bed_2024\"", "x: 1, y: 4"]
    {
        assert_eq!(bed(&file, &[&survey(columns)]), LINE);
    }
    assert_eq!(bed(&table("", "nyx", ","), &[&survey("x: 3, y: 2")]), LINE);
    assert_eq!(bed(&table("Chainage,2019,2024", "xwy", ","), &[&survey("y: \"2024\"")]), LINE);
    assert_eq!(bed(&table("Chainage,Bed,Water level", "xwy", ","), &[&survey("y: \"Water level\"")]), LINE);
    for (columns, cause) in [
        ("x: \"Chainge\"", "unknown column `Chainge`; expected `Chainage (m)`, `Offset`"),
        ("x: 1", "whether y is `Bed 2019 (m)` or `Bed 2024 (m)`"),
        ("x: 0", "they count from 1 to 4"),
        ("x: 1, y: \"Chainage\"", "x and y are both column 1"),
        ("x: 1.5", "the number of a column"),
    ] {
        assert_refused(&file, &[&survey(columns)], &[cause]);
    }
    assert_refused(&table("x,z,z", "xyw", ","), &[&survey("y: \"z\"")], &["columns 2 and 3"]);
    assert_refused(&table("", "xy", ","), &[&survey("y: \"z\"")], &["no headings"]);
    assert_refused(&file, &["solids.0.shape=Profile(file: \"bed.csv\", y: 4)"], &["write `Survey("]);
}

#[test]
fn one_file_gives_a_solid_its_bed_and_the_liquid_its_level() {
    let file = table("Chainage,Ground,Water level", "xyw", ",");
    let case = load(&file, &["liquid.0.shape=Profile(\"bed.csv\")"]).unwrap();
    assert_eq!(line(&case.solids[0].shape), LINE);
    assert_eq!(line(&case.liquid[0].shape), [[0.0, 0.7], [1.0, 0.825], [2.0, 0.95]]);
    assert_eq!(
        case.profile_sources().iter().map(|source| source.columns).collect::<Vec<_>>(),
        [[1, 2], [1, 3]]
    );
    assert_refused(&file, &["probes=[Volume(name: \"v\", shape: Profile(\"bed.csv\"))]"], &["whether y is"]);
}

#[test]
fn stations_are_read_in_hundreds_or_thousands_and_never_mixed() {
    let along = |heading: &str, [a, b]: [&str; 2]| format!("No;{heading};Elevation\n1;{a};0.1\n2;{b};0.2\n");
    for (heading, stations, expected) in [
        ("Station", ["-0+50", "12+34.5"], [-50.0, 1234.5]),
        ("Station", ["STA. 0+01", "Sta 1+23.450"], [1.0, 123.45]),
        ("Chainage", ["K0+005", "K1+234,5"], [5.0, 1234.5]),
        ("Station (km)", ["0+000", "2+050"], [0.0, 2050.0]),
        ("Station", ["1e+01", "1e+02"], [10.0, 100.0]),
    ] {
        assert_eq!(
            bed(&along(heading, stations), &[]).iter().map(|point| point[0]).collect::<Vec<_>>(),
            expected
        );
    }
    assert_refused(&along("Station", ["0+50", "0+100"]), &[], &["line 3", "`0+50` and `0+100`"]);
    assert_refused(&along("Station", ["0+0", "0+5"]), &[], &["line 2: x is `0+0`", "12+34.5"]);
    assert_refused(&along("Station", ["A", "B"]), &[], &["line 2: x is `A`"]);
    assert_refused("Station,Elevation\n0+0,1\n0+5,2\n", &[], &["`0+5` is not a number", "12+34.5"]);
    assert_refused("0.1,0+00\n0.2,0+01\n", &[], &["which is a station"]);
}

#[test]
fn units_are_converted_within_a_system_and_across_only_when_asked() {
    assert_eq!(bed("Chainage (km),Bed [mm]\n0,150\n0.001,250\n0.002,350\n", &[]), LINE);
    assert_eq!(bed("x,z\ncm,cm\n0,15\n100,25\n200,35\n", &[]), LINE);
    assert_eq!(bed("Station (ft),Elev (in)\n0,3\n2,6\n", &["units=Feet"]), [[0.0, 0.25], [2.0, 0.5]]);

    let in_feet = "solids.0.shape=Survey(file: \"bed.csv\", units: Feet)";
    for headings in
        ["Station (ft),Elevation (ft)", "Sta,Elev_ft", "Station,Elevation\nUS ft,ftNAVD", "x in feet,y"]
    {
        let file = format!("{headings}\n0,1\n10,2\n");
        assert_refused(&file, &[], &["is in feet, but the case is in metres", "`units: Feet`"]);
        assert_eq!(bed(&file, &["units=Feet"]), [[0.0, 1.0], [10.0, 2.0]]);
        assert_eq!(bed(&file, &[in_feet]), [[0.0, 0.3048], [3.048, 0.6096]]);
    }
    assert_eq!(bed("0,1\n10,2\n", &[in_feet]), [[0.0, 0.3048], [3.048, 0.6096]]);
    assert_refused(
        &table("x (m),z (m)", "xy", ","),
        &["units=Feet"],
        &["is in metres, but the case is in feet"],
    );
}

#[test]
fn the_source_says_what_was_taken() {
    let case = load("No,Bed (mm),Chainage\n1,350,2\n2,150,0\n", &[]).unwrap();
    assert_eq!(
        case.profile_sources()[0].to_string(),
        "bed.csv has 2 points: x = 0 to 2 m from column 3, `Chainage`; \
         y = 0.15 to 0.35 m from column 2, `Bed (mm)`, converted from mm"
    );
}

#[test]
fn a_mark_for_no_data_is_no_height() {
    assert_refused("x,z\n0,0.1\n1,-9999\n2,0.1\n", &[], &["line 3: y is -9999", "missing"]);
    assert_eq!(bed("x,z (mm)\n0,-998\n1,-999\n", &[])[1], [1.0, -0.999]);
}

const HEADINGS: &[(&str, char)] = &[
    ("Chainage", 'x'),
    ("Offset (m)", 'x'),
    ("STA", 'x'),
    ("Ground", 'y'),
    ("Bed level (mAOD)", 'y'),
    ("Elev.", 'y'),
    ("Water level", 'w'),
    ("W.S. Elev", 'w'),
    ("Bank level", 'w'),
    ("Depth", 'w'),
    ("Northing", 'w'),
    ("Point", 'n'),
];
#[rustfmt::skip]
const FRAGMENTS: &[&str] = &[
    "", ",", ",", ";", " ", "\n", "\n", "#", "\"", "(", ")", ".", "+", "-", "x", "y", "z", "Bed", "level", "Water", "in", "ft",
    "km", "m", "Sta", "ch", "below", "2024", "0", "1", "12+34", "K1+000", "-9999", "İ", "ẞ", "Höhe", "水", "\u{1b}",
];

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn fuzz_columns_in_any_order_give_the_bed_or_a_refusal(
        columns in vec(select(HEADINGS), 3..7),
        delimiter in select(&[",", ";", "\t", " | ", "  "][..]),
    ) {
        let (headings, kinds): (Vec<_>, String) = columns.into_iter().unzip();
        let case = load(&table(&headings.join(delimiter), &kinds, delimiter), &[]);
        let is_clear = kinds.matches('x').count() == 1 && kinds.matches('y').count() == 1;
        prop_assert_eq!(case.ok().map(|case| line(&case.solids[0].shape).to_vec()), is_clear.then_some(LINE.to_vec()));
    }

    #[test]
    fn fuzz_damaged_headings_and_stations(
        above in vec(select(FRAGMENTS), 0..16),
        cell in vec(select(FRAGMENTS), 0..3),
        columns in select(&["", "x: 1", "y: \"z\"", "x: 2, y: 3, units: Feet"][..]),
    ) {
        let file = format!("{}\n0+00,1,5\n{}0+50,2,6\n1+00,3,7\n", above.concat(), cell.concat());
        let shown = match load(&file, &[&format!("solids.0.shape=Survey(file: \"bed.csv\", {columns})")]) {
            Ok(case) => format!("{}{:?}", case.profile_sources()[0], case.warnings()),
            Err(error) => error.to_string(),
        };
        prop_assert!(shown.contains("bed.csv") && !shown.contains('\u{1b}'), "{shown}");
    }
}

#[test]
fn a_unit_in_brackets_outranks_one_that_names_the_origin() {
    for heading in ["Distance from km 12 (m)", "Distance (from km 12) (m)", "Distance (m) (km 12 = 0)"] {
        assert_eq!(bed(&table(&format!("{heading},Bed"), "xy", ","), &[]), LINE, "{heading}");
    }
}
