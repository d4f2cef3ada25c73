//! A case before it runs: its grid, solids, liquid, boundaries, sources and probes.

use tailwater_solver::{Boundary, Formula, Frame, GridLines, Motion, Setup, Symmetry};

use super::Image;
use super::axes::Axes;
use super::bins::bin_counts;
use super::colour::{INK, PAPER, PROBE, Ramp, Rgb, SOLID, category};
use super::drawing::check_width;
use super::legend::{Item, with_legend};
use super::lettering::{LETTER, text_width, write};
use super::paint::{paint, stroke};
use super::raster::Raster;
use crate::Units;
use crate::arrays::check_frame;
use crate::error::Result;
use crate::info::Quantity;
use crate::numbers::short_number;
use crate::place::{Place, anchor_of, inside, outline};

/// The place of the liquid's colour in the water ramp.
const LIQUID_CODE: u8 = 95;
/// Grid lines closer than this many pixels would merge into grey.
const LEAST_PITCH: f64 = 4.0;
/// The most names that are written on the picture.
const MOST_LABELS: usize = 60;

/// The most sources, and the most moving solids, that the legend lists.
const MOST_LISTED: usize = 8;

/// Draws `setup` with the solids and the liquid of `frame`, as the grid holds them, `width` pixels wide.
pub fn sketch(setup: &Setup, frame: &Frame, units: Units, width: usize) -> Result<Image> {
    check_width(width)?;
    let lines = setup.lines();
    check_frame(frame, &lines)?;
    let (grid, length) = (&setup.grid, units.symbol(Quantity::Length));
    let axes = Axes::new(grid, width);
    let raster =
        Raster::reduce(frame, bin_counts(grid, axes.size, usize::MAX), (), |_, _, _| {}, |_, _, _| {});
    let range = [0.0, 254.0];
    let layer = raster.layer(&vec![LIQUID_CODE.into(); raster.liquid.len()], range);
    let mut image = axes.around(&paint(&lines, &raster, &layer, Ramp::Water, range, axes.size), length);

    let stride = draw_grid(&mut image, &lines, &axes);
    let drawn = if stride == [1, 1] {
        String::new()
    } else {
        format!(", ruled in blocks of {} × {}", stride[0], stride[1])
    };
    let mut legend = vec![
        Item::text(format!("{} {length}{drawn}", describe_cells(&lines))),
        Item::swatch(Ramp::Water.colours()[usize::from(LIQUID_CODE)], "liquid"),
        Item::swatch(SOLID, "solid"),
        Item::swatch(PROBE, "probe"),
    ];
    legend.extend(draw_sides(&mut image, setup, &axes, units));
    legend.extend(draw_sources(&mut image, setup, &axes, units));
    legend.extend(draw_motions(&mut image, setup, &axes));
    draw_names(&mut image, setup, &axes);
    Ok(with_legend(&image, width, &legend))
}

/// The number and the size of the cells, such as `80 × 40 cells of (0.004 to 0.05) × 0.05`.
pub fn describe_cells(lines: &GridLines) -> String {
    let [nx, ny] = lines.cells();
    let [dx, dy] = [0, 1].map(|axis| {
        let [least, most] = lines.size_range(axis).map(|size| short_number(size, 3));
        if least == most { least } else { format!("({least} to {most})") }
    });
    format!("{nx} × {ny} cells of {dx} × {dy}")
}

/// Rules the grid, and returns the cells from one line to the next.
fn draw_grid(image: &mut Image, grid: &GridLines, axes: &Axes) -> [usize; 2] {
    [0, 1].map(|axis| {
        let [from, to] = grid.grid().bounds(axis);
        let least = LEAST_PITCH * (to - from) / (grid.size_range(axis)[0] * axes.size[axis] as f64);
        let mut strides = (0..7).flat_map(|decade| [1, 2, 5].map(|factor| factor * 10_usize.pow(decade)));
        let stride = strides.find(|&stride| stride as f64 >= least).unwrap_or(usize::MAX);
        for line in (0..grid.cells()[axis]).step_by(stride).skip(1) {
            let at = axes.pixel([grid.coordinate(axis, line as f64); 2])[axis] as usize;
            let mut ranges = [0, 1].map(|axis| axes.corner[axis]..axes.corner[axis] + axes.size[axis]);
            ranges[axis] = at..at + 1;
            image.fill(ranges, INK, 0.13);
        }
        stride
    })
}

/// Draws each side in the colour of its kind, and returns their legend.
fn draw_sides(image: &mut Image, setup: &Setup, axes: &Axes, units: Units) -> Vec<Item> {
    let (sides, [left, right], [bottom, top]) =
        (&setup.boundaries, setup.grid.bounds(0), setup.grid.bounds(1));
    let edges = [
        ("left", &sides.left, [[left, bottom], [left, top]]),
        ("right", &sides.right, [[right, bottom], [right, top]]),
        ("bottom", &sides.bottom, [[left, bottom], [right, bottom]]),
        ("top", &sides.top, [[left, top], [right, top]]),
    ];
    let symmetry = setup.lines().symmetry();
    let items = edges.map(|(name, side, ends)| {
        let is_axis = symmetry == Symmetry::Axisymmetric && name == "left" && left == 0.0;
        let (colour, words) =
            if is_axis { (category(3), "axis".into()) } else { describe(side, units, symmetry) };
        stroke(image, ends.map(|end| axes.pixel(end)), colour, 2.0);
        if let Boundary::Absorbing { length } = side {
            let x = if name == "left" { left + length } else { right - length };
            stroke(image, [[x, bottom], [x, top]].map(|end| axes.pixel(end)), colour, 0.8);
        }
        if let Boundary::Level(level)
        | Boundary::Reservoir(level)
        | Boundary::Rating(level)
        | Boundary::Velocity { level: Some(level), .. } = side
        {
            let [x, y] = axes.pixel([ends[0][0], level.at_time(0.0).max(bottom).min(top)]);
            let inwards = if name == "left" { 16.0 } else { -16.0 };
            stroke(image, [[x, y], [x + inwards, y]], colour, 1.5);
        }
        Item::swatch(colour, &format!("{name}: {words}"))
    });
    items.into()
}

/// Outlines the sources, and returns their legend.
fn draw_sources(image: &mut Image, setup: &Setup, axes: &Axes, units: Units) -> Vec<Item> {
    let (colour, symmetry) = (category(4), setup.lines().symmetry());
    for line in setup.sources.iter().flat_map(|source| outline(&source.shape, &setup.grid)) {
        stroke(image, line.map(|end| axes.pixel(end)), colour, 1.2);
    }
    let items = setup.sources.iter().take(MOST_LISTED).map(|source| {
        let name: String = source.name.chars().take(24).collect();
        let discharge = amount(&source.discharge, units.symbol_in(symmetry, Quantity::Discharge));
        Item::swatch(colour, &format!("{name}: source, {discharge}"))
    });
    items.collect()
}

/// Marks the hinges, and returns the legend of the solids that move.
fn draw_motions(image: &mut Image, setup: &Setup, axes: &Axes) -> Vec<Item> {
    let mut items = Vec::new();
    for solid in &setup.solids {
        let (words, hinge) = match &solid.motion {
            None => continue,
            Some(Motion::Free(freedom)) => {
                let ways = ["x", "y", "angle"].into_iter().zip(freedom.fixed);
                let held: String = ways.filter(|way| way.1).map(|way| format!(", fixed {}", way.0)).collect();
                let kind = if freedom.hinge.is_some() { "hinged" } else { "free" };
                let relative = short_number(freedom.density / setup.fluid.density, 3);
                (format!("{kind}, relative density {relative}{held}"), freedom.hinge)
            }
            Some(_) => ("prescribed motion".into(), None),
        };
        let is_inside = |point: &[f64; 2]| inside(*point, &setup.grid) == *point;
        if let Some(pixel) = hinge.filter(is_inside).map(|hinge| axes.pixel(hinge)) {
            stroke(image, [pixel; 2], INK, 5.0);
            stroke(image, [pixel; 2], PAPER, 2.5);
        }
        let name: String = solid.name.chars().take(24).collect();
        items.push(Item::swatch(INK, &format!("{name}: {words}")));
    }
    items.truncate(MOST_LISTED);
    items
}

/// A formula of time, with its unit.
fn amount(value: &Formula, unit: &str) -> String {
    let when = if value.as_constant().is_some() { "" } else { " at t = 0" };
    format!("{} {unit}{when}", short_number(value.at_time(0.0), 4))
}

fn describe(side: &Boundary, units: Units, symmetry: Symmetry) -> (Rgb, String) {
    let amount = |value: &Formula, quantity| amount(value, units.symbol_in(symmetry, quantity));
    let length = |value: f64| amount(&value.into(), Quantity::Length);
    let sea = |kind: &str, height: f64, period: f64| {
        (category(7), format!("{kind}, {} high, every {} s", length(height), short_number(period, 4)))
    };
    match side {
        Boundary::FreeSlip => (INK, "FreeSlip".into()),
        Boundary::NoSlip => (category(8), "NoSlip".into()),
        Boundary::MovingWall(speed) => {
            (category(2), format!("MovingWall, {}", amount(&(*speed).into(), Quantity::Velocity)))
        }
        Boundary::Rough(ks) => (category(8), format!("Rough, ks {}", length(*ks))),
        Boundary::Periodic => (category(6), "Periodic".into()),
        Boundary::Open => (category(5), "Open".into()),
        Boundary::Outflow => (category(1), "Outflow".into()),
        Boundary::Level(level) => (category(0), format!("Level, {}", amount(level, Quantity::Length))),
        Boundary::Inflow { discharge, depth } => {
            let depth = depth
                .as_ref()
                .map_or(String::new(), |depth| format!(", depth {}", amount(depth, Quantity::Length)));
            (category(4), format!("Inflow, {}{depth}", amount(discharge, Quantity::Discharge)))
        }
        Boundary::Reservoir(level) => {
            (category(0), format!("Reservoir, {}", amount(level, Quantity::Length)))
        }
        Boundary::Rating(level) => (category(0), format!("Rating, {} at q = 0", length(level.at_time(0.0)))),
        Boundary::Velocity { velocity, level } => {
            let given =
                match velocity.each_ref().map(|part| part.as_constant().map(|part| short_number(part, 4))) {
                    [Some(u), Some(v)] => format!(", ({u}, {v}) {}", units.symbol(Quantity::Velocity)),
                    _ => String::new(),
                };
            let level = level
                .as_ref()
                .map_or(String::new(), |level| format!(", under {}", amount(level, Quantity::Length)));
            (category(4), format!("Velocity{given}{level}"))
        }
        Boundary::Waves { height, period } => sea("Waves", *height, *period),
        Boundary::IrregularWaves { height, period, .. } => sea("IrregularWaves", *height, *period),
        Boundary::SolitaryWave { height } => (category(7), format!("SolitaryWave, {} high", length(*height))),
        Boundary::Absorbing { length: stretch } => {
            (category(1), format!("Absorbing, over {}", length(*stretch)))
        }
        other => (category(9), format!("{other:?}")),
    }
}

/// Marks the probes, and names them and the solids.
fn draw_names(image: &mut Image, setup: &Setup, axes: &Axes) {
    let pixel = |point: [f32; 2]| axes.pixel(point.map(f64::from));
    let mut labels = Vec::new();
    for place in setup.probes.iter().map(|probe| Place::of(probe, setup)) {
        place.lines.iter().for_each(|line| stroke(image, line.map(pixel), PROBE, 0.8));
        stroke(image, [pixel(place.anchor); 2], PROBE, 4.0);
        labels.push((pixel(place.anchor), place.name, PROBE));
    }
    let solids = setup.solids.iter().take(MOST_LABELS);
    labels.extend(
        solids.map(|solid| (axes.pixel(anchor_of(&solid.body, &setup.grid)), solid.name.clone(), INK)),
    );

    let mut taken: Vec<[usize; 3]> = Vec::new();
    for ([x, y], name, colour) in labels.into_iter().take(MOST_LABELS) {
        let name: String = name.chars().take(24).collect();
        let (width, x) = (text_width(&name) + 4, x as usize);
        let left =
            if x + 7 + width < axes.corner[0] + axes.size[0] { x + 7 } else { x.saturating_sub(7 + width) };
        let lowest = (axes.corner[1] + axes.size[1]).saturating_sub(LETTER[1] + 3);
        let wanted = (y as usize).saturating_sub(LETTER[1] + 2).max(axes.corner[1] + 4).min(lowest);
        let is_free = |top: &usize| {
            taken.iter().all(|&[from, to, other]| {
                to <= left || from >= left + width || other.abs_diff(*top) > LETTER[1]
            })
        };
        let top = (wanted..=lowest).chain((axes.corner[1]..wanted).rev()).find(is_free).unwrap_or(wanted);
        taken.push([left, left + width, top]);
        image.fill([left..left + width, top..top + LETTER[1]], PAPER, 0.85);
        write(image, &name, [left + 2, top], colour);
    }
}
