//! The frames hold the exact values, and VTK itself reads them.

mod common;

use std::fs;
use std::process::Command;

use common::*;
use tailwater_output::Status;
use tailwater_solver::{Frame, Totals};

/// The XML of a frame up to the mark that begins its appended data, and all that follows.
fn split(document: &[u8]) -> (&str, &[u8]) {
    let mark = document.windows(3).position(|bytes| bytes == b">\n_").unwrap();
    let (xml, data) = document.split_at(mark + 3);
    (str::from_utf8(xml).unwrap(), data)
}

/// Decodes an array by the rules of VTK's compressed appended format.
fn array(document: &[u8], name: &str) -> Vec<u8> {
    let (xml, data) = split(document);
    let (_, rest) = xml.split_once(&format!("Name=\"{name}\"")).expect(name);
    let (_, rest) = rest.split_once("offset=\"").unwrap();
    let data = &data[rest.split('"').next().unwrap().parse().unwrap()..];
    let size = |n: usize| u64::from_le_bytes(data.as_chunks().0[n]) as usize;
    let [count, full, last] = [0, 1, 2].map(size);
    let (mut blocks, mut bytes) = (&data[8 * (3 + count)..], Vec::new());
    for length in (3..3 + count).map(size) {
        bytes.extend(lz4_flex::block::decompress(blocks.split_off(..length).unwrap(), full).unwrap());
    }
    assert_eq!(bytes.len(), if last == 0 { count * full } else { (count - 1) * full + last });
    bytes
}

#[test]
fn arrays_of_a_part_of_a_block_and_of_whole_blocks_are_exact() {
    for cells in [[7, 5], [192, 64], [161, 83]] {
        let root = tempfile::tempdir().unwrap();
        let mut frame = frame(cells, 0.1);
        frame.pressure = frame.pressure.t().as_standard_layout().into_owned().reversed_axes();
        start(root.path(), cells).write_frame(&frame).unwrap();
        let document = fs::read(root.path().join("frames/fields_00000.vtr")).unwrap();
        let [u, v] = &frame.velocity;
        let velocity = u.iter().zip(v).flat_map(|(&u, &v)| [u, v, 0.0]);
        assert!(array(&document, "velocity").into_iter().eq(velocity.flat_map(f64::to_le_bytes)));
        for (name, values) in [("fraction", &frame.fraction), ("pressure", &frame.pressure)] {
            assert!(
                array(&document, name).into_iter().eq(values.iter().flat_map(|x| x.to_le_bytes())),
                "{name}"
            );
        }
        let names = [
            "diffusion_ux",
            "diffusion_uy",
            "diffusion_vx",
            "diffusion_vy",
            "solid",
            "alpha",
            "dt_limit",
            "dissipation",
        ];
        let singles =
            frame.diffusion.iter().chain([&frame.solid, &frame.alpha, &frame.dt_limit, &frame.dissipation]);
        for (name, values) in names.into_iter().zip(singles) {
            assert!(
                array(&document, name).into_iter().eq(values.iter().flat_map(|x| x.to_le_bytes())),
                "{name}"
            );
        }
        assert!(array(&document, "limiter").iter().eq(&frame.limiter));
    }
}

#[test]
#[ignore = "needs a Python with vtk and numpy, named by PYTHON or found as python3"]
fn vtk_reads_void_solid_tiny_values_and_a_frame_with_no_surface() {
    let (root, cells) = (tempfile::tempdir().unwrap(), [7, 5]);
    let mut first = frame(cells, 0.0);
    (first.solid[[4, 6]], first.fraction[[4, 0]], first.pressure[[0, 0]]) = (1.0, 1e-300, 5e-324);
    (first.alpha[[0, 0]], first.dt_limit[[0, 0]], first.limiter[[0, 0]]) = (1e-45, 0.0, 0);
    let mut output = start(root.path(), cells);
    output.write_frame(&first).unwrap();
    output.write_step(&step(1, 0.0)).unwrap();
    output.write_frame(&Frame::empty(grid(cells), DT)).unwrap();
    let mut totals = Totals::default();
    totals.initial_volume = volume(&first);
    let summary = output.summary(Status::Finished, &totals);
    output.finish(&summary).unwrap();

    let check = || {
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/../../scripts/check_vtk.py");
        let python = std::env::var_os("PYTHON").unwrap_or("python3".into());
        let outcome = Command::new(python).arg(script).arg(root.path()).output().unwrap();
        (outcome.status.success(), String::from_utf8_lossy(&outcome.stderr).into_owned())
    };
    assert_eq!(check(), (true, String::new()));

    // The check can fail.
    let path = root.path().join("frames/fields_00000.vtr");
    let good = fs::read(&path).unwrap();
    let (xml, data) = split(&good);
    let edited = |from, to| [xml.replace(from, to).as_bytes(), data].concat();
    let empty = fs::read(root.path().join("frames/fields_00001.vtr")).unwrap();
    let short = edited(r#""alpha" NumberOfComponents="1""#, r#""alpha" NumberOfComponents="2""#);
    for (bad, cause) in [(edited("alpha", "beta"), "no cell array"), (short, "fields_0"), (empty, "volume")] {
        fs::write(&path, bad).unwrap();
        let (passed, message) = check();
        assert!(!passed && message.contains(cause), "{message}");
    }
}
