//! Line plots as SVG files.

use std::ops::Range;
use std::path::Path;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, ValueFormatter};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

use crate::error::Result;
use crate::numbers::{round_values, short_number};
use crate::picture::colour::{INK, category};
use crate::{OutputError, write_atomically};

/// How a series is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    /// A solid line.
    Line,
    /// A dashed line.
    Dashed,
    /// A dot at each point.
    Markers,
    /// A solid line with a dot at each point.
    LineAndMarkers,
}

/// A plot of series of points.
///
/// ```
/// use tailwater_output::{Plot, Style};
///
/// let errors = [[16.0, 0.03], [32.0, 0.008], [64.0, 0.002]];
/// let plot = Plot::new("Convergence", "cells", "error").log_x().log_y();
/// assert!(plot.series("computed", Style::LineAndMarkers, errors).to_svg()?.contains("computed"));
/// # Ok::<(), tailwater_output::OutputError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Plot {
    title: String,
    labels: [String; 2],
    logarithmic: [bool; 2],
    series: Vec<(String, Style, Vec<[f64; 2]>)>,
}

impl Plot {
    /// An empty plot with linear axes.
    pub fn new(title: &str, x_label: &str, y_label: &str) -> Self {
        let labels = [x_label, y_label].map(printable);
        Self { title: printable(title), labels, logarithmic: [false; 2], series: Vec::new() }
    }

    /// Makes the x axis logarithmic.
    pub fn log_x(mut self) -> Self {
        self.logarithmic[0] = true;
        self
    }

    /// Makes the y axis logarithmic.
    pub fn log_y(mut self) -> Self {
        self.logarithmic[1] = true;
        self
    }

    /// Adds a series, which is in the legend unless its name is empty.
    ///
    /// A point that its axes cannot show, such as NaN or zero on a logarithmic axis, breaks the line.
    pub fn series(mut self, name: &str, style: Style, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        self.series.push((printable(name), style, points.into_iter().collect()));
        self
    }

    /// Writes the plot as an SVG file, atomically.
    pub fn save_svg(&self, path: impl AsRef<Path>) -> Result<()> {
        write_atomically(path, self.to_svg()?)
    }

    /// The plot as the text of an SVG file.
    pub fn to_svg(&self) -> Result<String> {
        let mut svg = String::new();
        self.draw(&mut svg)
            .map_err(|error| OutputError::Request(format!("cannot draw the plot: {error}")))?;
        Ok(svg)
    }

    fn draw(&self, svg: &mut String) -> Result<(), DrawingAreaErrorKind<std::io::Error>> {
        let stretches: Vec<_> = self.series.iter().map(|(_, _, points)| self.stretches(points)).collect();
        let all = || stretches.iter().flatten().flatten();
        let x = Axis::spanning(all().map(|point| point.0), self.logarithmic[0]);
        let y = Axis::spanning(all().map(|point| point.1), self.logarithmic[1]);
        let ink = RGBColor(INK[0], INK[1], INK[2]);
        let font = |size| ("sans-serif", size).into_font().color(&ink);

        // The legend has a column of its own, where it cannot hide a point.
        let longest_name = self.series.iter().map(|(name, ..)| name.chars().count()).max().unwrap_or(0);
        let legend_width = if longest_name > 0 { 50 + 7 * longest_name.min(60) as u32 } else { 0 };
        let page = SVGBackend::with_string(svg, (640 + legend_width, 420)).into_drawing_area();
        page.fill(&WHITE)?;
        let (area, legend) = page.split_horizontally(640);
        let mut chart = ChartBuilder::on(&area)
            .caption(&self.title, font(20))
            .margin(14)
            .x_label_area_size(44)
            .y_label_area_size(72)
            .build_cartesian_2d(x, y)?;
        chart
            .configure_mesh()
            .x_desc(&self.labels[0])
            .y_desc(&self.labels[1])
            .x_labels(9)
            .y_labels(9)
            .light_line_style(TRANSPARENT)
            .bold_line_style(ink.mix(0.1))
            .axis_style(ink.mix(0.5))
            .label_style(font(15))
            .axis_desc_style(font(16))
            .draw()?;

        let mut legend_y = 56;
        for (index, ((name, style, _), stretches)) in self.series.iter().zip(&stretches).enumerate() {
            let [red, green, blue] = category(index);
            let colour = RGBColor(red, green, blue);
            for stretch in stretches {
                draw_stretch(
                    &page,
                    stretch.iter().map(|point| chart.backend_coord(point)).collect(),
                    *style,
                    colour,
                )?;
            }
            if !name.is_empty() {
                let sample = if *style == Style::Markers { vec![12] } else { vec![0, 24] };
                draw_stretch(
                    &legend,
                    sample.into_iter().map(|x| (x + 4, legend_y)).collect(),
                    *style,
                    colour,
                )?;
                legend.draw_text(name, &font(15), (38, legend_y - 5))?;
                legend_y += 20;
            }
        }
        page.present()
    }

    /// The unbroken stretches of a series, with logarithms on logarithmic axes.
    fn stretches(&self, points: &[[f64; 2]]) -> Vec<Vec<(f64, f64)>> {
        let place = |axis: usize, value: f64| if self.logarithmic[axis] { libm::log10(value) } else { value };
        let placed: Vec<_> = points.iter().map(|&[x, y]| (place(0, x), place(1, y))).collect();
        let is_shown = |&(x, y): &(f64, f64)| x.abs() < 1e300 && y.abs() < 1e300;
        placed
            .split(|point| !is_shown(point))
            .filter(|stretch| !stretch.is_empty())
            .map(<[_]>::to_vec)
            .collect()
    }
}

fn draw_stretch(
    area: &DrawingArea<SVGBackend, plotters::coord::Shift>,
    mut pixels: Vec<(i32, i32)>,
    style: Style,
    colour: RGBColor,
) -> Result<(), DrawingAreaErrorKind<std::io::Error>> {
    pixels.dedup();
    if matches!(style, Style::Markers | Style::LineAndMarkers) || pixels.len() == 1 {
        pixels.iter().try_for_each(|&pixel| area.draw(&Circle::new(pixel, 3, colour.filled())))?;
    }
    match style {
        Style::Markers => Ok(()),
        Style::Dashed => {
            area.draw(&plotters::element::DashedPathElement::new(pixels, 7, 5, colour.stroke_width(2)))
        }
        Style::Line | Style::LineAndMarkers => area.draw(&PathElement::new(pixels, colour.stroke_width(2))),
    }
}

/// An axis that is linear in its values, which are logarithms if it is logarithmic.
#[derive(Clone)]
struct Axis {
    range: Range<f64>,
    logarithmic: bool,
}

impl Axis {
    fn spanning(values: impl Iterator<Item = f64>, logarithmic: bool) -> Self {
        let ends = values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (low, high) = ends.unwrap_or((0.0, 1.0));
        let size = low.abs().max(high.abs());
        let margin = match high - low {
            span if span > 1e-9 * size && span > 1e-200 => 0.04 * span,
            _ if logarithmic || size <= 1e-200 => 0.5,
            _ => 0.1 * size,
        };
        Self { range: low - margin..high + margin, logarithmic }
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, pixels: (i32, i32)) -> i32 {
        RangedCoordf64::from(self.range()).map(value, pixels)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let (most, Range { start, end }) = (hint.max_num_points(), self.range());
        if !self.logarithmic {
            return round_values(start, end, most);
        }
        if end - start < 1.0 {
            return round_values(libm::pow(10.0, start), libm::pow(10.0, end), most)
                .into_iter()
                .map(libm::log10)
                .collect();
        }
        let multiples: &[f64] = if end - start < 3.0 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let decades = (start.floor() as i32..=end as i32).step_by(1 + (end - start) as usize / most.max(1));
        let ticks = decades
            .flat_map(|decade| multiples.iter().map(move |factor| f64::from(decade) + libm::log10(*factor)));
        ticks.filter(|tick| self.range.contains(tick)).collect()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, value: &f64) -> String {
        short_number(if self.logarithmic { libm::pow(10.0, *value) } else { *value }, 12)
    }
}

/// XML cannot hold control characters, even escaped.
fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}
