//! Paints a raster at any size. `assets/picture.js` does the same in the report.

use tailwater_solver::{Grid, GridLines};

use super::Image;
use super::bins::pixels_in_bins;
use super::colour::{INK, Ramp, Rgb, SOLID, VOID};
use super::raster::{FULL, Layer, Raster, TOP_CODE};

/// How dark the line along the surface is.
pub const OUTLINE: f32 = 0.8;
/// Trapped air is hatched: of this many diagonals of pixels, the first two stay blank.
const HATCH: usize = 8;

/// The size in pixels of a domain's picture, at most `width` wide and three quarters of that high.
///
/// It is true to scale unless one side would be under a twelfth of the other.
pub fn picture_size(grid: &Grid, width: usize) -> [usize; 2] {
    let [across, up] = [0, 1].map(|axis| grid.bounds(axis)[1] - grid.bounds(axis)[0]);
    let ratio = (up / across).clamp(1.0 / 12.0, 12.0);
    let height = width as f64 * ratio.min(0.75);
    [height / ratio, height].map(|side| (side.round() as usize).max(1))
}

/// Paints `layer` on the liquid, with the ends of `ramp` at the ends of `range`.
pub fn paint(
    lines: &GridLines,
    raster: &Raster,
    layer: &Layer,
    ramp: Ramp,
    range: [f32; 2],
    size: [usize; 2],
) -> Image {
    let [width, height] = size;
    let (grid, [columns, rows]) = (lines.grid(), pixels_in_bins(lines, raster.size, size));
    let [point, pixel] = [0, 1].map(|part| {
        let (columns, rows) = (&columns, &rows);
        move |x: usize, y: usize| [columns[x][part], rows[height - 1 - y][part]]
    });
    let pixels = || (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
    let wet: Vec<f32> =
        pixels().map(|(x, y)| raster.coverage(Material::Liquid, point(x, y), pixel(x, y))).collect();
    let (colours, top) = (ramp.colours(), f32::from(TOP_CODE));
    let colour = |code: f32| {
        let value = layer.range[0] + code / top * (layer.range[1] - layer.range[0]);
        colours[((value - range[0]) / (range[1] - range[0]) * top + 0.5).clamp(0.0, top) as usize]
    };
    let has_air = layer.codes.iter().zip(&raster.liquid).any(|(&code, &liquid)| code > 0 && liquid == 0);
    let mut image = Image::filled(size, VOID);
    for (x, y) in pixels() {
        let (at, point) =
            (|x: usize, y: usize| wet[y.min(height - 1) * width + x.min(width - 1)], point(x, y));
        if has_air
            && (x + y) % HATCH >= 2
            && let Some(code) = raster.air(layer, point)
        {
            image.blend([x, y], colour(code.into()), 1.0);
        }
        if at(x, y) > 0.0 {
            let code =
                if ramp == Ramp::Limits { raster.nearest(layer, point) } else { raster.smooth(layer, point) };
            image.blend([x, y], colour(code), at(x, y));
        }
        let change = [at(x + 1, y) - at(x.saturating_sub(1), y), at(x, y + 1) - at(x, y.saturating_sub(1))];
        image.blend([x, y], INK, 0.5 * OUTLINE * (change[0] * change[0] + change[1] * change[1]).sqrt());
        image.blend([x, y], SOLID, raster.coverage(Material::Solid, point, pixel(x, y)));
    }
    for plate in &raster.plates {
        let share = |axis: usize, coordinate| grid.in_cells(axis, coordinate) / grid.cells()[axis] as f64;
        stroke(
            &mut image,
            plate.map(|[x, y]| [share(0, x) * width as f64, (1.0 - share(1, y)) * height as f64]),
            INK,
            1.5,
        );
    }
    image
}

#[derive(Clone, Copy, PartialEq)]
enum Material {
    Liquid,
    Solid,
}

/// Points are measured in bins from the lower left corner.
impl Raster {
    /// The index of the bin at `point`, or of the nearest one.
    fn bin(&self, [x, y]: [f32; 2]) -> usize {
        (y as usize).min(self.size[1] - 1) * self.size[0] + (x as usize).min(self.size[0] - 1)
    }

    /// The share of a pixel that `material` covers.
    ///
    /// As in the solver, a partly filled bin is cut by the line that faces down the gradient and
    /// encloses its fraction. Corners stay square, and films thinner than a bin stay visible.
    fn coverage(&self, material: Material, point: [f32; 2], pixel: [f32; 2]) -> f32 {
        let plane = if material == Material::Liquid { &self.liquid } else { &self.solid };
        let code = plane[self.bin(point)];
        let fraction = f32::from(code) / f32::from(FULL);
        if code == 0 || code == FULL {
            return fraction;
        }
        let near = |right: f32, up: f32| {
            let bin = self.bin([point[0] + right, point[1] + up]);
            // Inside a solid the liquid's share means nothing.
            f32::from(if material == Material::Liquid && self.solid[bin] == FULL { code } else { plane[bin] })
        };
        let mut normal = [0.0; 2];
        for (side, weight) in [(-1.0, 1.0), (0.0, 2.0), (1.0, 1.0)] {
            normal[0] += weight * (near(-1.0, side) - near(1.0, side));
            normal[1] += weight * (near(side, -1.0) - near(side, 1.0));
        }
        let length = normal[0].abs() + normal[1].abs();
        if length == 0.0 {
            return fraction;
        }
        let [nx, ny] = normal.map(|component| component / length);
        let (minor, major) = (nx.abs().min(ny.abs()), nx.abs().max(ny.abs()));
        let part = fraction.min(1.0 - fraction);
        let is_triangle = 2.0 * major * part < minor;
        let from_corner =
            if is_triangle { (2.0 * minor * major * part).sqrt() } else { major * part + 0.5 * minor };
        let offset = (0.5 - from_corner).copysign(fraction - 0.5);
        let depth = offset - nx * (point[0].fract() - 0.5) - ny * (point[1].fract() - 0.5);
        (0.5 + depth / (nx.abs() * pixel[0] + ny.abs() * pixel[1])).clamp(0.0, 1.0)
    }

    /// The code of the trapped air at `point`. A bin that the surface cuts has that of a dry neighbour.
    fn air(&self, layer: &Layer, [x, y]: [f32; 2]) -> Option<u8> {
        let around = [[0.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [1.0, 0.0], [0.0, -1.0]];
        let mut bins = around.into_iter().map(|[right, up]| self.bin([x + right, y + up]));
        let dry = bins.find(|&bin| self.liquid[bin] == 0 && self.solid[bin] < FULL)?;
        Some(layer.codes[dry]).filter(|&code| code > 0)
    }

    fn nearest(&self, layer: &Layer, point: [f32; 2]) -> f32 {
        layer.codes[self.bin(point)].into()
    }

    /// Interpolates between the four nearest bins, weighted by their liquid so that the void does not bleed in.
    fn smooth(&self, layer: &Layer, point: [f32; 2]) -> f32 {
        let [right, up] = point.map(|coordinate| (coordinate + 0.5).fract());
        let (mut sum, mut total) = (0.0, 0.0);
        for (dy, vertical) in [(-0.5, 1.0 - up), (0.5, up)] {
            for (dx, horizontal) in [(-0.5, 1.0 - right), (0.5, right)] {
                let bin = self.bin([point[0] + dx, point[1] + dy]);
                let weight = horizontal * vertical * f32::from(self.liquid[bin]);
                sum += weight * f32::from(layer.codes[bin]);
                total += weight;
            }
        }
        sum / total
    }
}

/// Draws a line with round ends between two points given in pixels.
pub fn stroke(image: &mut Image, [from, to]: [[f64; 2]; 2], colour: Rgb, half_width: f64) {
    let [columns, rows] = [0, 1].map(|axis| {
        let (low, high) =
            (from[axis].min(to[axis]) - half_width, from[axis].max(to[axis]) + half_width + 1.0);
        low as usize..(high as usize).min(image.size()[axis])
    });
    let along = [to[0] - from[0], to[1] - from[1]];
    let length_squared = (along[0] * along[0] + along[1] * along[1]).max(f64::MIN_POSITIVE);
    for y in rows {
        for x in columns.clone() {
            let offset = [x as f64 + 0.5 - from[0], y as f64 + 0.5 - from[1]];
            let share = ((offset[0] * along[0] + offset[1] * along[1]) / length_squared).clamp(0.0, 1.0);
            let distance = libm::hypot(offset[0] - share * along[0], offset[1] - share * along[1]);
            image.blend([x, y], colour, (half_width + 0.5 - distance) as f32);
        }
    }
}
