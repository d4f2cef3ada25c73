//! A straight line through a cell, and the areas that it cuts off.
//!
//! Everything here is in the cell's own coordinates, in which it is the square [−½, ½]².

/// The half-plane `normal · point ≤ offset`. The normal points out of it, and |nx| + |ny| = 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Line {
    pub normal: [f64; 2],
    pub offset: f64,
}

impl Line {
    /// The line with this normal, of any non-zero length, that encloses `fraction` of the cell.
    #[inline]
    pub fn enclosing(normal: [f64; 2], fraction: f64) -> Self {
        let scale = 1.0 / (normal[0].abs() + normal[1].abs());
        let normal = [normal[0] * scale, normal[1] * scale];
        let (small, large) = ordered(normal[0].abs(), normal[1].abs());
        // The smaller part is a triangle until the line reaches a corner, and a trapezium after that.
        let part = fraction.min(1.0 - fraction).max(0.0);
        let distance = if 2.0 * large * part < small {
            0.5 - (2.0 * small * large * part).sqrt()
        } else {
            large * (0.5 - part)
        };
        Self { normal, offset: distance.copysign(fraction - 0.5) }
    }

    /// How far the deepest corner of the cell lies inside the line that encloses `fraction` of it. Unlike the
    /// offset, this keeps its precision for the thinnest film.
    #[inline]
    pub fn depth(&self, fraction: f64) -> f64 {
        let (small, large) = ordered(self.normal[0].abs(), self.normal[1].abs());
        if fraction > 0.5 {
            self.offset + 0.5
        } else if 2.0 * large * fraction < small {
            (2.0 * small * large * fraction).sqrt()
        } else {
            large * fraction + 0.5 * small
        }
    }

    /// The centre of the part of the cell that the line encloses, which is `fraction` of it.
    #[inline]
    pub fn centroid(&self, fraction: f64) -> [f64; 2] {
        let (small, large) = ordered(self.normal[0].abs(), self.normal[1].abs());
        let part = fraction.min(1.0 - fraction);
        let depth = self.depth(part);
        // From the corner of the smaller part, along the line and across it.
        let [along, across] = if depth < small {
            [depth / (3.0 * small), depth / (3.0 * large)]
        } else {
            let slope = small / large;
            [0.5 - slope / (12.0 * part), 0.5 * part + slope * slope / (24.0 * part)]
        };
        let from_corner =
            if self.normal[0].abs() < self.normal[1].abs() { [along, across] } else { [across, along] };
        // The moment of the larger part is minus that of the smaller, which lies in the opposite corner.
        [0, 1].map(|axis| (from_corner[axis] - 0.5) * self.normal[axis].signum() * part / fraction)
    }

    /// The enclosed share of the segment between two points.
    #[inline]
    pub fn share_of_segment(&self, ends: [[f64; 2]; 2]) -> f64 {
        let (low, high) = ordered(self.level(ends[0]), self.level(ends[1]));
        if high <= 0.0 { 1.0 } else { (-low).max(0.0) / (high - low.min(0.0)) }
    }

    /// `normal · point − offset`, which is negative inside.
    #[inline]
    pub fn level(&self, point: [f64; 2]) -> f64 {
        self.normal[0] * point[0] + self.normal[1] * point[1] - self.offset
    }

    /// The enclosed share of the slab that is |`width`| wide and lies against one face along `axis`: the
    /// upper face if `width` is positive.
    #[inline]
    pub fn share_of_slab(&self, axis: usize, width: f64) -> f64 {
        let center = 0.5_f64.copysign(width) - 0.5 * width;
        let offset = self.offset - self.normal[axis] * center;
        let (small, large) = ordered((self.normal[axis] * width).abs(), self.normal[1 - axis].abs());
        let to_corner = 0.5 * (small + large) - offset.abs();
        let part = if to_corner <= 0.0 {
            0.0
        } else if to_corner < small {
            to_corner * to_corner / (2.0 * small * large)
        } else {
            0.5 - offset.abs() / large
        };
        if offset > 0.0 { 1.0 - part } else { part }
    }
}

/// The ends of one side of a cell.
#[inline]
pub(crate) fn edge(axis: usize, sign: f64) -> [[f64; 2]; 2] {
    [-0.5, 0.5].map(|end| if axis == 0 { [0.5 * sign, end] } else { [end, 0.5 * sign] })
}

#[inline]
pub(crate) fn middle([a, b]: [[f64; 2]; 2]) -> [f64; 2] {
    [0.5 * (a[0] + b[0]), 0.5 * (a[1] + b[1])]
}

#[inline]
fn ordered(a: f64, b: f64) -> (f64, f64) {
    if a < b { (a, b) } else { (b, a) }
}

/// A convex part of a cell: the square after at most four cuts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Patch {
    corners: [[f64; 2]; 8],
    count: usize,
}

impl Patch {
    const EMPTY: Self = Self { corners: [[0.0; 2]; 8], count: 0 };

    /// The whole cell.
    pub const CELL: Self = {
        let unused = [0.0; 2];
        let corners = [[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5], unused, unused, unused, unused];
        Self { corners, count: 4 }
    };

    /// The corners, anticlockwise.
    pub fn corners(&self) -> &[[f64; 2]] {
        &self.corners[..self.count]
    }

    fn edges(&self) -> impl Iterator<Item = ([f64; 2], [f64; 2])> {
        (0..self.count).map(|n| (self.corners[n], self.corners[if n + 1 == self.count { 0 } else { n + 1 }]))
    }

    /// The part inside `line`.
    pub fn inside(&self, line: &Line) -> Self {
        let mut part = Self::EMPTY;
        for (a, b) in self.edges() {
            let kept = Some(a).filter(|&a| line.level(a) <= 0.0);
            for corner in [kept, crossing(line, a, b)].into_iter().flatten() {
                if let Some(slot) = part.corners.get_mut(part.count) {
                    *slot = corner;
                    part.count += 1;
                }
            }
        }
        part
    }

    /// The ends of the piece of `line` that lies in the patch.
    pub fn chord(&self, line: &Line) -> Option<[[f64; 2]; 2]> {
        let mut ends = self.edges().filter_map(|(a, b)| crossing(line, a, b));
        Some([ends.next()?, ends.next()?])
    }

    /// The area, as a share of the cell.
    pub fn area(&self) -> f64 {
        self.triangles().map(|(area, _)| area).sum()
    }

    /// The centre of area; the cell's centre if there is no area.
    pub fn centroid(&self) -> [f64; 2] {
        let total = self.area();
        let moment = |axis: usize| self.triangles().map(|(area, center)| area * center[axis]).sum::<f64>();
        if total > 0.0 { [moment(0) / total, moment(1) / total] } else { [0.0; 2] }
    }

    /// The area and centre of each triangle in a fan from the first corner.
    fn triangles(&self) -> impl Iterator<Item = (f64, [f64; 2])> {
        let apex = self.corners[0];
        self.corners().windows(2).skip(1).map(move |pair| {
            let (a, b) = (pair[0], pair[1]);
            let area = 0.5 * ((a[0] - apex[0]) * (b[1] - apex[1]) - (a[1] - apex[1]) * (b[0] - apex[0]));
            (area, [0, 1].map(|axis| (apex[axis] + a[axis] + b[axis]) / 3.0))
        })
    }

    /// The least and greatest `normal · point` in the patch.
    pub fn extent(&self, normal: [f64; 2]) -> [f64; 2] {
        let line = Line { normal, offset: 0.0 };
        let levels = self.corners().iter().map(|&corner| line.level(corner));
        levels
            .fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], level| [low.min(level), high.max(level)])
    }

    /// The line with this normal, of any non-zero length, that encloses `share` of the patch.
    pub fn line_enclosing(&self, normal: [f64; 2], share: f64) -> Line {
        let normal = Line::enclosing(normal, 0.5).normal;
        let area_below = |offset: f64| self.inside(&Line { normal, offset }).area();
        let total = self.area();
        let target = share.clamp(0.0, 1.0) * total;
        // Between the levels of two successive corners the area is a quadratic in the offset.
        let [mut low, mut high] = self.extent(normal);
        let (mut area_low, mut area_high) = (0.0, total);
        for &corner in self.corners() {
            let level = Line { normal, offset: 0.0 }.level(corner);
            if low < level && level < high {
                match area_below(level) {
                    area if area < target => (low, area_low) = (level, area),
                    area => (high, area_high) = (level, area),
                }
            }
        }
        let (rise, wanted) = (area_high - area_low, target - area_low);
        let linear = 4.0 * (area_below(0.5 * (low + high)) - area_low) - rise;
        let root = linear + (linear * linear + 4.0 * (rise - linear) * wanted).max(0.0).sqrt();
        let along = if root > 0.0 { (2.0 * wanted / root).clamp(0.0, 1.0) } else { 0.0 };
        Line { normal, offset: low + along * (high - low) }
    }
}

/// Where `line` crosses the edge from `a` to `b`.
fn crossing(line: &Line, a: [f64; 2], b: [f64; 2]) -> Option<[f64; 2]> {
    let (from, to) = (line.level(a), line.level(b));
    ((from <= 0.0) != (to <= 0.0))
        .then(|| [0, 1].map(|axis| a[axis] + (b[axis] - a[axis]) * from / (from - to)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn normals() -> impl Iterator<Item = [f64; 2]> {
        (0..48).map(|n| f64::from(n) * std::f64::consts::TAU / 48.0).map(|angle| [angle.cos(), angle.sin()])
    }

    #[test]
    fn closed_forms_agree_with_clipping() {
        for normal in normals() {
            for fraction in [1e-9, 0.03, 0.4, 0.5, 0.77, 0.999] {
                let line = Line::enclosing(normal, fraction);
                let liquid = Patch::CELL.inside(&line);
                assert!((liquid.area() - fraction).abs() < 1e-14);
                let (found, clipped) = (line.centroid(fraction), liquid.centroid());
                assert!(
                    (found[0] - clipped[0]).abs() + (found[1] - clipped[1]).abs() < 1e-7,
                    "{found:?} {clipped:?}"
                );
                let top_slab = Line { normal: [0.0, -1.0], offset: -0.2 };
                assert!((liquid.inside(&top_slab).area() - 0.3 * line.share_of_slab(1, 0.3)).abs() < 1e-14);
            }
        }
    }

    #[test]
    fn a_line_encloses_the_asked_share_of_a_cut_cell() {
        let open = Patch::CELL.inside(&Line::enclosing([0.3, -1.0], 0.35));
        for normal in normals() {
            for share in [0.0, 0.01, 0.5, 0.93, 1.0] {
                let area = open.inside(&open.line_enclosing(normal, share)).area();
                assert!((area - share * 0.35).abs() < 1e-13, "{normal:?} {share}");
            }
        }
    }
}
