//! Case files and profiles as editors and spreadsheets save them.

use std::fs;

use tailwater_case::{Case, CaseError, Profile, Shape};

use crate::{EVERY_FORM, MINIMAL, parse};

pub fn load(case: &[u8], profile: &[u8]) -> Result<Case, CaseError> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("case.ron"), case).unwrap();
    fs::write(folder.path().join("bed.csv"), profile).unwrap();
    Case::load(folder.path().join("case.ron"), &[])
}

pub fn points(profile: impl AsRef<[u8]>) -> Result<Vec<[f64; 2]>, CaseError> {
    let case = load(MINIMAL.replace("Below(0.5)", "Profile(\"bed.csv\")").as_bytes(), profile.as_ref())?;
    // The file is gone by now, so the points must have travelled with the case.
    match parse(&case.to_ron(), &[]).unwrap().liquid.remove(0).shape {
        Shape::Profile(Profile::Points(points)) => Ok(points),
        other => panic!("{other:?}"),
    }
}

fn encodings(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    let mut files = vec![
        marked.clone().into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.chars().map(|c| u8::try_from(c).expect("Latin-1")).collect(),
    ];
    for text in [text, &marked] {
        files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
    }
    files
}

#[test]
fn every_encoding_gives_the_same_case() {
    let clean = parse(EVERY_FORM, &[]).unwrap();
    let cyrillic_comment = [b"// \xe7\xe0\xf2\xe2\xee\xf0\n", EVERY_FORM.as_bytes()].concat();
    for file in encodings(&EVERY_FORM.replace('\r', "")).into_iter().chain([cyrillic_comment]) {
        assert_eq!(load(&file, b"").unwrap(), clean);
    }
}

#[test]
fn files_that_are_no_case_are_named() {
    assert!(Case::load("absent.ron", &[]).unwrap_err().message().contains("cannot read absent.ron"));
    assert!(load(&vec![b' '; 17 << 20], b"").unwrap_err().message().contains("16 MiB"));
    assert!(load(b"PK\x03\x04\0\0\0\0\x08\0\0\x01", b"").unwrap_err().message().contains("not a text file"));
    assert!(load(b"(\n?)", b"").unwrap_err().to_string().contains("case.ron:2:1"));
}

#[test]
fn every_way_of_saving_gives_the_same_profile() {
    let expected = [[0.0, 0.25], [1.5, -0.125], [1.5, 1.125], [1200.0, 2.0]];
    let files = [
        "0,0.25\n1.5,-0.125\n1.5,1.125\n1200,2",
        "Survey 12, March 2024\n\nx, y\n0, 0.25\n1.5, -0.125\n,\n1.5, 1.125\n1.2e3, 2\n\nLevels above datum\n",
        "sep=;\nStation;Höhe\n0;0,25\n1,5;−0,125\n;;\n1,5;1,125\n1.200,0;2;\n",
        "x\ty\nm\tm\n0\t0,25\n1,5\t-0,125\n1,5\t1,125\n1 200\t2\n",
        "# 2 columns\n  0     0,25\n  1,5  -0,125\n  1,5   1,125\n 1200   2\n",
        "\"x\",\"y\"\n\"0\",\"0,25\"\n\"1,5\",\"-0,125\"\n\"1,5\",\"1,125\"\n\"1200\",\"2\"\n",
        "1200,2\n1.5,1.125\n1.5,-0.125\n0,0.25\n",
        "Höhe,Station\n0.25,0\n-0.125,1.5\n1.125,1.5\n2,1200\n",
        "no,\"Bed level\n(m)\",Chainage,note\n1,0.25,0,bank\n2,-0.125,1.5,\n3,1.125,1.5,\"sill, top\"\n4,2,1200,\n",
    ];
    let encoded = encodings("x;Höhe\n0;0,25\n1,5;-0,125\n1,5;1,125\n1200;2\n");
    for file in files.map(|file| file.as_bytes().to_vec()).into_iter().chain(encoded) {
        assert_eq!(points(&file).unwrap(), expected, "{}", String::from_utf8_lossy(&file));
    }
    assert_eq!(points("1,250;2,500\n3,750;4,125").unwrap(), [[1.25, 2.5], [3.75, 4.125]]);
}

#[test]
fn a_doubtful_profile_is_refused_with_line_value_and_fix() {
    for (file, cause) in [
        ("x\ty\n0\t1\n\n1,250\t2\n", "line 4: `1,250` may mean 1.25 or 1250; save with"),
        ("0;0,5\n1.250;1\n", "line 2: `1.250` may mean"),
        ("x,y\n0,5,1,5\n1,5,2,5\n", "line 2: it is unclear which of `0`, `5`, `1`, `5`"),
        ("0,1\n1,2\n2,2,5\n", "line 3: `5` is one number too many"),
        ("x,y,z\n0,1,2\n1,2,3\n", "line 2: it is unclear"),
        ("0,1\n2,1\n1,1\n", "line 3: x turns back from 2.0 to 1.0; sort"),
        ("0,1.O\n1,1\n2,1\n", "line 1: y is `1.O`"),
        ("0,1\n1,1\n2\n", "line 3: y is missing"),
        ("0,1\n1,1\n2x,\n", "line 3: x is `2x`"),
        ("0,1\n#N/A,1\n2,1\n", "line 2: x is `#N/A`"),
        ("0,1\n1,NaN\n2,1\n", "line 2: y is `NaN`"),
        ("0,1\n1,1\n\"2,1\n3,1\n", "line 3: a quote"),
        ("0,1,\n1,1,\"open\n2,1,\n3,1,\n", "line 2: a quote"),
        ("0,1\n1,1\n\nSection 2\n0,1\n1,1\n", "line 4: x is `Section 2`"),
        ("no,x,y\n1,0,\n2,1,\n3,2,0.5\n", "line 2: y is missing"),
        ("x,y\n1,2\n", "at least two points"),
        ("x,y\n", "no row holds two numbers"),
    ] {
        let error = points(file).expect_err(file);
        assert!(error.message().contains("bed.csv") && error.message().contains(cause), "{error}");
        assert_eq!(error.position(), Some((3, 22)));
    }
}
