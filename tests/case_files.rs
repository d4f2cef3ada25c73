//! The shipped cases and the examples of the case reference are valid.

use std::{
    fs,
    path::{Path, PathBuf},
};

use tailwater_case::Case;

const REFERENCE: &str = include_str!("../docs/case-reference.md");
const SLUICE_GATE: &str = include_str!("../cases/sluice_gate.ron");

fn case_files(path: &Path) -> Vec<PathBuf> {
    if path.is_dir() {
        fs::read_dir(path).unwrap().flat_map(|entry| case_files(&entry.unwrap().path())).collect()
    } else {
        path.extension().filter(|&extension| extension == "ron").map(|_| path.into()).into_iter().collect()
    }
}

/// The code that opens each row of the table under a heading of the reference.
fn first_column(heading: &str) -> Vec<&'static str> {
    let section = REFERENCE.split("\n## ").find(|section| section.starts_with(heading)).unwrap();
    let cells: Vec<_> =
        section.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next()).collect();
    assert!(!cells.is_empty(), "no table under {heading}");
    cells
}

#[test]
fn every_shipped_case_loads_and_reads_back_from_what_it_writes() {
    let files = case_files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("cases"));
    assert!(files.iter().any(|file| file.ends_with("sluice_gate.ron")));
    for file in files {
        let case = Case::load(&file, &[]).unwrap();
        assert_eq!(Case::parse(&case.to_ron(), &[]).unwrap(), case);
    }
}

#[test]
fn the_gallery_has_a_picture_of_every_shipped_case() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    for file in
        case_files(&root.join("cases")).iter().filter(|file| !file.parent().unwrap().ends_with("validation"))
    {
        let picture = format!("images/gallery/{}.png", file.file_stem().unwrap().display());
        let is_shown = include_str!("../docs/gallery.md").contains(&picture)
            && root.join("docs").join(&picture).exists();
        assert!(is_shown, "{picture} is missing; run: cargo run --release --example gallery");
    }
}

#[test]
fn the_cases_of_the_reference_are_valid() {
    let examples: Vec<_> = REFERENCE.split("```").filter_map(|block| block.strip_prefix("ron")).collect();
    assert!(!examples.is_empty());
    for example in examples {
        Case::parse(example, &[]).unwrap();
    }
}

#[test]
fn the_shapes_and_overrides_of_the_reference_apply() {
    let shapes = first_column("Shapes").into_iter().filter(|shape| !shape.contains(".csv"));
    let overrides =
        first_column("Overrides").into_iter().map(|flag| flag.split('\'').nth(1).unwrap().to_string());
    for argument in shapes.map(|shape| format!("liquid.0.shape={shape}")).chain(overrides) {
        Case::parse(SLUICE_GATE, &[argument]).unwrap();
    }
}

#[test]
fn the_reference_names_every_field_of_a_written_case() {
    let optional = ["time.steady.window=1", "output.average=(0, 1)", "stream_function=0"].map(String::from);
    for line in Case::parse(SLUICE_GATE, &optional).unwrap().to_ron().lines() {
        let field = line.trim().split(':').next().unwrap();
        if field.chars().all(|c| c.is_ascii_lowercase() || c == '_') {
            let named = [format!("`{field}`"), format!("`{field}."), format!(".{field}`")];
            assert!(named.iter().any(|name| REFERENCE.contains(name)), "{field} is not in the reference");
        }
    }
}
