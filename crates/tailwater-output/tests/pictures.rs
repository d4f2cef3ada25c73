//! The report, the pictures and the plots.

mod common;

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use common::*;
use serde_json::Value;
use tailwater_output::{
    Colours, Drawing, Export, Field, Image, Output, OutputError, Plot, RunFolder, Style, write_report,
};
use tailwater_solver::Frame;
use tailwater_stability::Limit;

const CELLS: [usize; 2] = [60, 20];

fn report_data(folder: &Path) -> Value {
    let page = fs::read_to_string(write_report(folder).unwrap()).unwrap();
    let (_, rest) = page.split_once(r#"type="application/json">"#).unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

/// The colour at a point of the 3 × 1 domain.
fn colour_at(image: &Image, [x, y]: [f64; 2]) -> [u8; 3] {
    let width = image.size()[0];
    let [column, row] = [x, 1.0 - y].map(|length| (length * width as f64 / 3.0) as usize);
    image.pixels()[row * width + column]
}

#[test]
fn a_killed_run_gets_a_report_with_all_that_it_wrote() {
    let root = tempfile::tempdir().unwrap();
    let mut output = start(root.path(), CELLS);
    assert_eq!(report_data(root.path())["frames"], Value::Array(Vec::new()));
    advance(&mut output, CELLS, 0..=12).unwrap();
    drop(output);
    for name in ["history.csv", "previews.bin"] {
        let bytes = fs::read(root.path().join(name)).unwrap();
        fs::write(root.path().join(name), &bytes[..bytes.len() - 5]).unwrap();
    }
    let data = report_data(root.path());
    let length = |list: &Value| list.as_array().unwrap().len();
    assert!(data["run"]["summary"].is_null());
    assert_eq!(
        [&data["frames"], &data["history"]["dt"], &data["probes"][1]["points"]].map(length),
        [3, 11, 13]
    );
    assert_eq!([&data["run"]["diagnoses"], &data["run"]["warnings"]].map(length), [1, 1]);
}

#[test]
fn titles_names_and_the_case_stay_text() {
    let root = tempfile::tempdir().unwrap();
    let text = "</script></title><b>{{data}}<!-- &amp;";
    let mut info = info_with_probes(CELLS, [text, "front"]);
    info.title = text.into();
    drop(Output::start(RunFolder::lock(root.path()).unwrap(), info, text).unwrap());
    let data = report_data(root.path());
    assert_eq!([&data["run"]["title"], &data["run"]["case"], &data["probes"][0]["name"]], [text; 3]);
    assert!(!fs::read_to_string(root.path().join("report.html")).unwrap().contains("<b>"));
    let svg = Plot::new(text, text, text).series(text, Style::Line, [[0.0, 1.0]]).to_svg().unwrap();
    assert!(!svg.contains("<b>") && svg.matches("&lt;b&gt;").count() == 4);
}

#[test]
fn the_report_of_many_noisy_frames_stays_small_and_keeps_both_ends() {
    let root = tempfile::tempdir().unwrap();
    let cells = [700, 300];
    let mut output = start(root.path(), cells);
    let mut noise = Frame::empty(grid(cells), 0.0);
    noise.fraction.fill(1.0);
    noise.pressure.indexed_iter_mut().for_each(|((j, i), value)| *value = ((i * i + j * j * j) as f64).sin());
    output.write_frame(&noise).unwrap();
    drop(output);
    // The same record again and again stands for a long run.
    let previews = fs::read(root.path().join("previews.bin")).unwrap();
    let record = previews.splitn(2, |&byte| byte == b'\n').nth(1).unwrap();
    fs::write(root.path().join("previews.bin"), [&previews[..], &record.repeat(199)].concat()).unwrap();
    let data = report_data(root.path());
    assert!(200 * record.len() > 10 << 20 && data["run"]["frameCount"] == 200);
    assert!(fs::metadata(root.path().join("report.html")).unwrap().len() < 5 << 20);

    run(root.path(), [4, 2], 250 * STEPS_PER_FRAME);
    let data = report_data(root.path());
    assert_eq!([&data["frames"][0]["time"], &data["frames"][239]["time"]], [0.0, 2.5]);
}

#[test]
fn a_drawing_puts_the_surface_within_its_cell_and_colours_by_sign() {
    let mut frame = Frame::empty(grid([6, 4]), 0.0);
    frame.fraction.row_mut(0).fill(1.0);
    frame.fraction.row_mut(1).fill(0.2);
    frame.solid[[3, 5]] = 1.0;
    frame.plates.push([[1.0, 0.6], [1.0, 0.9]]);
    frame.pressure.indexed_iter_mut().for_each(|((_, i), value)| *value = if i < 3 { -1.0 } else { 2.0 });
    let mut drawing = Drawing::new("p");
    drawing.colours = Colours::Diverging;
    let image = drawing.draw(&frame, &frame.pressure).unwrap();
    let at = |x, y| colour_at(&image, [x, y]);
    let (void, negative, positive) = (at(0.5, 0.9), at(0.5, 0.1), at(2.5, 0.1));
    assert!(negative[0] > negative[2] && positive[2] > positive[0]);
    assert_eq!([at(0.5, 0.29), at(0.5, 0.31)], [negative, void]);
    assert!(at(2.51, 0.76) != void && at(2.51, 0.76) == at(2.9, 0.9) && at(1.0, 0.7)[0] < 50);
    assert!(drawing.draw(&frame, &frame.pressure.t().to_owned()).is_err());
}

#[test]
fn one_negative_cell_survives_the_reduction_of_a_large_grid() {
    let root = tempfile::tempdir().unwrap();
    let mut frame = Frame::empty(grid([900, 300]), 0.0);
    frame.fraction.fill(1.0);
    frame.diffusion.iter_mut().for_each(|values| values.fill(1.0));
    frame.diffusion[2][[151, 451]] = -0.2;
    start(root.path(), [900, 300]).write_frame(&frame).unwrap();
    let mut export = Export::default();
    (export.field, export.width, export.axes) = (Field::Diffusion, 450, false);
    let image = export.image(root.path(), None).unwrap();
    assert!(image.pixels()[..450 * 150].iter().any(|&[red, _, blue]| red > blue));
}

#[test]
fn axes_keep_the_domain_true_to_scale_within_any_width() {
    let root = tempfile::tempdir().unwrap();
    start(root.path(), CELLS).write_frame(&Frame::empty(grid(CELLS), 0.0)).unwrap();
    for width in [240, 961, 4096] {
        let mut export = Export::default();
        export.width = width;
        let image = export.image(root.path(), None).unwrap();
        let void = |row: &[[u8; 3]]| row.iter().filter(|&&pixel| pixel == [0xf1, 0xf4, 0xf7]).count();
        let rows: Vec<_> = image.pixels().chunks(width).map(void).filter(|&count| count > 100).collect();
        assert_eq!(image.size()[0], width);
        assert!(
            (width - 90..width - 30).contains(&rows[0]) && rows[0].abs_diff(3 * rows.len()) <= 2,
            "{rows:?}"
        );
    }
}

#[test]
fn the_gif_ends_on_the_picture_that_the_png_shows() {
    let root = tempfile::tempdir().unwrap();
    run(root.path(), CELLS, 16);
    let mut export = Export::default();
    (export.field, export.width) = ("limiter".parse().unwrap(), 300);
    let (png, gif) = (root.path().join("last.png"), root.path().join("all.gif"));
    export.image(root.path(), None).unwrap().save_png(&png).unwrap();
    export.save_gif(root.path(), &gif).unwrap();

    let mut png = png::Decoder::new(std::io::Cursor::new(fs::read(png).unwrap())).read_info().unwrap();
    let mut still = vec![0; png.output_buffer_size().unwrap()];
    png.next_frame(&mut still).unwrap();
    let mut gif = gif::Decoder::new(fs::File::open(gif).unwrap()).unwrap();
    let (palette, mut screen, mut count) = (gif.global_palette().unwrap().to_vec(), vec![0; 300 * 100], 0);
    while let Some(frame) = gif.read_next_frame().unwrap() {
        let changed =
            screen.iter_mut().zip(frame.buffer.iter()).filter(|&(_, &new)| Some(new) != frame.transparent);
        changed.for_each(|(shown, &new)| *shown = usize::from(new));
        count += 1;
    }
    let shown = screen.iter().flat_map(|&entry| &palette[3 * entry..][..3]);
    assert_eq!(count, 5);
    assert!(shown.zip(&still).all(|(a, b)| a.abs_diff(*b) < 50));
}

#[test]
fn requests_that_cannot_be_met_say_why() {
    let root = tempfile::tempdir().unwrap();
    assert!(matches!(write_report(root.path()), Err(OutputError::NoRun { .. })));
    run(root.path(), CELLS, 4);
    let message = |frame| Export::default().image(root.path(), frame).unwrap_err().to_string();
    assert!(message(Some(2)).contains("0 to 1"));
    assert!("sped".parse::<Field>().unwrap_err().to_string().contains("speed"));
    let mut previews = fs::read(root.path().join("previews.bin")).unwrap();
    previews[100] ^= 1;
    fs::write(root.path().join("previews.bin"), previews).unwrap();
    assert!(message(Some(0)).contains("previews.bin: it is damaged"));
}

#[test]
fn a_plot_takes_any_numbers() {
    let awkward = [f64::NAN, f64::INFINITY, f64::MAX, 0.0, -1.0, 5e-324, 1e-250, 1.0, 1.0 + 1e-15, 1e299];
    for (&a, &b) in awkward.iter().flat_map(|a| awkward.iter().map(move |b| (a, b))) {
        let plot = Plot::new("", "x", "y").log_y().series("s", Style::Dashed, [[a, b], [b, a]]);
        assert!(!plot.to_svg().unwrap().contains("NaN"), "{a} {b}");
    }
    let broken =
        Plot::new("", "", "").log_y().series("", Style::Markers, [[0.0, 1e-3], [1.0, 0.0], [2.0, 10.0]]);
    let svg = broken.to_svg().unwrap();
    assert!(svg.matches("<circle").count() == 2 && svg.contains("\n0.01\n"));
}

#[test]
fn an_optional_limit_shows_once_it_binds() {
    let shown = |limit: Limit| {
        let root = tempfile::tempdir().unwrap();
        let (mut output, mut frame, mut step) = (start(root.path(), CELLS), frame(CELLS, 0.0), step(1, 1.0));
        frame.limiter.fill(limit.code());
        step.limits.in_force.raise(limit, 1e3);
        output.write_step(&step).unwrap();
        output.write_frame(&frame).unwrap();
        finish(output, CELLS, 1);
        let mut export = Export::default();
        (export.field, export.width, export.axes) = (Field::Limiter, 240, false);
        let page = fs::read_to_string(root.path().join("report.html")).unwrap();
        let list = page.split(r#""shownLimits":"#).nth(1).unwrap().split(']').next().unwrap();
        let legend = export.image(root.path(), None).unwrap().pixels()[240 * 80..].to_vec();
        // A swatch is ten pixels wide, and no letter has so long a stroke.
        let swatches = legend.chunk_by(|a, b| a == b).filter(|run| run.len() == 10 && run[0] != [0xff; 3]);
        (list.contains("turbulence"), swatches.map(|run| run[0]).collect::<BTreeSet<_>>().len())
    };
    assert_eq!([Limit::Gravity, Limit::Turbulence].map(shown), [(false, 6), (true, 7)]);
}

#[test]
fn the_eddy_viscosity_is_drawn_and_leaves_the_other_fields_as_they_were() {
    let pictures = |is_turbulent: bool| {
        let (root, mut frame) = (tempfile::tempdir().unwrap(), Frame::empty(grid(CELLS), 0.0));
        frame.fraction.fill(1.0);
        frame.pressure.indexed_iter_mut().for_each(|((j, _), pressure)| *pressure = j as f64);
        frame.eddy_viscosity = is_turbulent.then(|| frame.pressure.mapv(|pressure| pressure as f32));
        start(root.path(), CELLS).write_frame(&frame).unwrap();
        let page = fs::read_to_string(write_report(root.path()).unwrap()).unwrap();
        assert_eq!(page.contains("Eddy viscosity"), is_turbulent);
        [Field::Pressure, Field::EddyViscosity].map(|field| {
            let mut export = Export::default();
            (export.field, export.width, export.axes) = (field, 300, false);
            export.image(root.path(), None).unwrap().pixels()[..300 * 100].to_vec()
        })
    };
    let [[pressure, none], [same_pressure, eddies]] = [false, true].map(pictures);
    // The two fields have the same values and the same colours.
    assert!(pressure == same_pressure && eddies == pressure && eddies[0] != eddies[300 * 99]);
    assert!(none.iter().all(|&pixel| pixel == none[0]));
}
