//! Draws the sluice gate stable, unstable and cured, with v next to D_vx.
//!
//! `cargo run --release --example stability_figure -- docs/images/stability.png`

use ndarray::{Array2, s};
use tailwater::{Case, Frame, Simulation};
use tailwater_output::{Colours, Drawing, Image};
use tailwater_solver::Grid;
use tailwater_stability::Coefficient;

const UNSTABLE: &str = include_str!("../cases/sluice_gate_unstable.ron");
const STABILIZED: &str = include_str!("../cases/sluice_gate_stabilized.ron");

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> Result<()> {
    let path = std::env::args().nth(1).ok_or("name the PNG file to write")?;
    let donor_cell = ["advection=Blend(1)".to_owned()];
    let mut panels = Vec::new();
    for (name, text, overrides) in
        [("Stable", UNSTABLE, &donor_cell[..]), ("Unstable", UNSTABLE, &[]), ("Cured", STABILIZED, &[])]
    {
        let case = Case::parse(text, overrides)?;
        let mut flow = Simulation::new(case.setup()?)?;
        for time in case.frame_times() {
            while flow.time() < time {
                flow.step(time)?;
            }
        }
        let frame = around_the_gate(&flow.frame())?;
        let drawing = |caption: String, reach: f64| {
            let mut drawing = Drawing::new(caption);
            (drawing.colours, drawing.range, drawing.width) =
                (Colours::Diverging, Some([-reach, reach]), 440);
            drawing
        };
        panels.push(drawing(format!("{name}: v, ft/s"), 4.0).draw(&frame, &frame.velocity[1])?);
        panels.push(
            drawing("D_vx, ft²/s".into(), 0.006).draw(&frame, &frame.diffusion[Coefficient::Vx as usize])?,
        );
    }
    Ok(Image::tiled(&panels, 2).save_png(path)?)
}

/// What the figure shows of a frame: 0.3 < x < 1.4 and y < 0.5.
fn around_the_gate(frame: &Frame) -> Result<Frame> {
    fn cut<T: Clone>(values: &Array2<T>) -> Array2<T> {
        values.slice(s![..20, 12..56]).to_owned()
    }
    let mut part = Frame::empty(Grid::new([0.3, 1.4], [0.0, 0.5], [44, 20])?, frame.time);
    (part.fraction, part.solid) = (cut(&frame.fraction), cut(&frame.solid));
    (part.velocity, part.diffusion) =
        (frame.velocity.each_ref().map(cut), frame.diffusion.each_ref().map(cut));
    Ok(part)
}
