//! Bins: the blocks of whole cells that a picture is made of. They are as unequal as the cells.

use std::ops::Range;

use tailwater_solver::{Grid, GridLines};

/// The finest division of `grid` into bins of whole cells that keeps within `most` bins along each axis
/// and `most_in_all`.
pub fn bin_counts(grid: &Grid, most: [usize; 2], most_in_all: usize) -> [usize; 2] {
    let (cells, spacing) = (grid.cells(), grid.spacing());
    let mut factor = [0, 1].map(|axis| cells[axis].div_ceil(most[axis]));
    loop {
        let size = [0, 1].map(|axis| cells[axis].div_ceil(factor[axis]));
        if size[0] * size[1] <= most_in_all {
            return size;
        }
        let finer = usize::from(spacing[1] * (factor[1] as f64) < spacing[0] * factor[0] as f64);
        factor[if size[finer] > 1 { finer } else { 1 - finer }] += 1;
    }
}

/// The cells of each of `bins` bins along an axis.
pub fn cells_of_bins(cells: usize, bins: usize) -> Vec<Range<usize>> {
    (0..bins).map(|bin| bin * cells / bins..(bin + 1) * cells / bins).collect()
}

/// The size of each cell along `axis` over their mean, which is exactly 1 if they are equal.
pub fn relative_sizes(lines: &GridLines, axis: usize) -> Vec<f64> {
    (0..lines.cells()[axis]).map(|index| lines.size(axis, index) / lines.grid().spacing()[axis]).collect()
}

/// Where the bins begin and the last one ends, as shares of the domain along each axis.
pub fn bin_edges(lines: &GridLines, bins: [usize; 2]) -> [Vec<f64>; 2] {
    [0, 1].map(|axis| {
        let [from, to] = lines.grid().bounds(axis);
        let share = |bin: usize| {
            (lines.coordinate(axis, (bin * lines.cells()[axis] / bins[axis]) as f64) - from) / (to - from)
        };
        (0..=bins[axis]).map(share).collect()
    })
}

/// For each column and each row of pixels from the lower left corner, its middle and its size in bins.
/// `Raster.locate` in `assets/picture.js` does the same.
pub fn pixels_in_bins(lines: &GridLines, bins: [usize; 2], pixels: [usize; 2]) -> [Vec<[f32; 2]>; 2] {
    let edges = bin_edges(lines, bins);
    [0, 1].map(|axis| {
        let (edges, count) = (&edges[axis], pixels[axis] as f64);
        let locate = |pixel: usize| {
            if lines.is_uniform() {
                let size = bins[axis] as f32 / pixels[axis] as f32;
                return [(pixel as f32 + 0.5) * size, size];
            }
            let share = (pixel as f64 + 0.5) / count;
            let bin = edges[1..bins[axis]].partition_point(|&edge| edge <= share);
            let span = edges[bin + 1] - edges[bin];
            [bin as f64 + (share - edges[bin]) / span, 1.0 / (count * span)].map(|value| value as f32)
        };
        (0..pixels[axis]).map(locate).collect()
    })
}
