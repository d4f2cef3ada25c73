//! The mean of the whole flow, on the bins of a preview.

use ndarray::Array2;
use serde::{Deserialize, Serialize};
use tailwater_solver::{Frame, Grid, GridLines, LiquidCell, Simulation};

use crate::picture::bins::relative_sizes;
use crate::picture::preview::preview_size;

/// Sums over time and over the cells of each bin.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct MeanFlow {
    time: f64,
    /// F, F u, F v and F p. Single precision halves a checkpoint's share, and is plenty for 255 colours.
    bins: Vec<[f32; 4]>,
}

/// The bin of each cell along x and along y.
fn bins_of(lines: &GridLines) -> [Vec<usize>; 2] {
    let (cells, size) = (lines.cells(), preview_size(&lines.grid()));
    // Unequal bins must be those of `cells_of_bins`. Equal ones stay as checkpoints hold them.
    let lead = |axis: usize| if lines.is_uniform() { 0 } else { size[axis] - 1 };
    [0, 1].map(|axis| (0..cells[axis]).map(|cell| (cell * size[axis] + lead(axis)) / cells[axis]).collect())
}

impl MeanFlow {
    /// Begins a sample that stands for the time `weight`. The closure takes its cells.
    pub fn sample(&mut self, lines: &GridLines, weight: f64) -> impl FnMut(&LiquidCell) + use<'_> {
        let ([across, up], [columns, rows]) = (preview_size(&lines.grid()), bins_of(lines));
        let [widths, heights] = [0, 1].map(|axis| relative_sizes(lines, axis));
        self.time += weight;
        self.bins.resize(across * up, [0.0; 4]);
        move |&LiquidCell { cell: [i, j], fraction, velocity: [u, v], pressure, .. }| {
            let weight = weight * widths[i] * heights[j];
            let parts = [1.0, u, v, pressure.unwrap_or(0.0)].map(|value| (weight * fraction * value) as f32);
            self.bins[rows[j] * across + columns[i]]
                .iter_mut()
                .zip(parts)
                .for_each(|(sum, part)| *sum += part);
        }
    }

    /// The means as a frame with a cell for each bin, and with the solids where they now stand. It is fit only for
    /// a preview, which takes the places of its bins from the run.
    pub fn frame(&self, flow: &Simulation) -> Option<Frame> {
        let fine = flow.setup().grid;
        let ([across, up], [columns, rows]) = (preview_size(&fine), bins_of(&flow.setup().lines()));
        let sums = ndarray::ArrayView2::from_shape((up, across), &self.bins).ok()?;
        let mut frame =
            Frame::empty(Grid::new(fine.bounds(0), fine.bounds(1), [across, up]).ok()?, flow.time());
        let [widths, heights] = [0, 1].map(|axis| relative_sizes(&flow.setup().lines(), axis));
        let mut areas = Array2::<f32>::zeros(sums.dim());
        for (j, &row) in rows.iter().enumerate() {
            for (i, &column) in columns.iter().enumerate() {
                let area = widths[i] * heights[j];
                areas[[row, column]] += area as f32;
                frame.solid[[row, column]] += (area * flow.solid_share([i, j])) as f32;
            }
        }
        frame.solid /= &areas;
        let mean =
            |part: usize| sums.map(|bin| if bin[0] > 0.0 { f64::from(bin[part] / bin[0]) } else { 0.0 });
        (frame.velocity, frame.pressure) = ([mean(1), mean(2)], mean(3));
        let wet_share = Array2::from_shape_fn(sums.dim(), |bin| {
            let open = f64::from(areas[bin] * (1.0 - frame.solid[bin]));
            if open > 0.0 { f64::from(sums[bin][0]) / (self.time * open) } else { 1.0 }
        });
        frame.fraction = sharpened(&wet_share) * frame.solid.map(|&solid| f64::from(1.0 - solid));
        // A pressure in a dry cell would be drawn as trapped air.
        frame.pressure.zip_mut_with(&frame.fraction, |pressure, &liquid| {
            *pressure = if liquid > 0.0 { *pressure } else { 0.0 }
        });
        Frame { plates: frame.plates, bodies: frame.bodies, .. } = flow.frame();
        Some(frame)
    }
}

/// Draws the surface where it is wet for half of the time. One that has stood still stays as it is.
fn sharpened(shares: &Array2<f64>) -> Array2<f64> {
    let (rows, columns) = shares.dim();
    Array2::from_shape_fn(shares.dim(), |(j, i)| {
        let across = shares[[j, i.saturating_sub(1)]] - shares[[j, (i + 1).min(columns - 1)]];
        // The floor counts as wet, as a solid does, or a film on it would have no edge.
        let up =
            j.checked_sub(1).map_or(1.0, |below| shares[[below, i]]) - shares[[(j + 1).min(rows - 1), i]];
        let change = (across.abs() + up.abs()).clamp(1e-9, 1.0);
        if shares[[j, i]] > 0.0 { (0.5 + (shares[[j, i]] - 0.5) / change).clamp(0.0, 1.0) } else { 0.0 }
    })
}
