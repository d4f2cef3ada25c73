//! The initial flow as a hydraulic engineer sees it: a bed, a depth and a level at each x.

use ndarray::ArrayView1;
use tailwater_solver::{Boundary, GridLines, Setup};

use super::given::{is_outlet, sides};
use crate::Frame;

/// One column of cells.
#[derive(Clone, Copy)]
pub struct Section {
    /// The x of its middle, and its size along x.
    pub x: f64,
    pub length: f64,
    /// The y of the bed, or of the crest of a plate that stands on it.
    pub bed: f64,
    /// The height that solids and plates leave open.
    pub room: f64,
    /// The height of all its liquid.
    pub depth: f64,
    /// The y of its highest liquid, or else of the bed.
    pub level: f64,
    /// Whether a solid or a plate hangs over its open part.
    pub is_roofed: bool,
    /// Whether a solid or a plate passes through its surface.
    pub is_pierced: bool,
    /// Whether it has liquid above empty cells. An upright face that cuts through the column leaves none empty.
    pub is_airborne: bool,
}

/// The sections from left to right.
pub struct Channel {
    pub sections: Vec<Section>,
    /// Whether there is any void, and so a free surface.
    pub has_surface: bool,
    /// The greatest slope of the bed. It is infinite if the liquid may fall or rise freely.
    pub slope: f64,
}

impl Channel {
    pub fn of(setup: &Setup, frame: &Frame) -> Self {
        let lines = &frame.lines;
        let columns = frame.fraction.columns().into_iter().zip(frame.solid.columns());
        let mut sections: Vec<_> =
            columns.enumerate().map(|(i, (liquid, solid))| Section::of(i, liquid, solid, lines)).collect();
        for &[a, b] in &frame.plates {
            let [bottom, top] = setup.grid.bounds(1);
            let ends = [a[1].min(b[1]), a[1].max(b[1])].map(|y| y.clamp(bottom, top));
            let column = lines.in_cells(0, 0.5 * (a[0] + b[0])) as usize;
            let dy = lines.size(1, lines.in_cells(1, ends[0]) as usize);
            sections.get_mut(column).into_iter().for_each(|section| section.add_plate(ends, dy));
        }
        let has_surface =
            frame.fraction.iter().zip(&frame.solid).any(|(&liquid, &solid)| liquid + f64::from(solid) < 0.99);
        let is_upright = sections.iter().any(|section| section.is_airborne || section.is_roofed)
            || is_outlet(&setup.boundaries.bottom)
            || has_upright_inflow(setup);
        let steepest = sections
            .windows(2)
            .map(|pair| (pair[1].bed - pair[0].bed).abs() / (pair[1].x - pair[0].x))
            .fold(0.0, f64::max);
        Self { sections, has_surface, slope: if is_upright { f64::INFINITY } else { steepest } }
    }
}

/// Whether liquid is driven in through the floor or the lid.
pub fn has_upright_inflow(setup: &Setup) -> bool {
    sides(setup)[2..].iter().any(|(side, ..)| match side {
        Boundary::Inflow { .. } => true,
        Boundary::Velocity { velocity: [_, v], .. } => v.as_constant() != Some(0.0),
        _ => false,
    })
}

impl Section {
    fn of(i: usize, liquid: ArrayView1<f64>, solid: ArrayView1<f32>, lines: &GridLines) -> Self {
        let count = solid.len();
        let open = |j: usize| 1.0 - f64::from(solid[j]);
        let void = |j: usize| open(j) - liquid[j];
        let lowest = (0..count).find(|&j| open(j) > 0.01).unwrap_or(count - 1);
        let highest = (0..count).rfind(|&j| liquid[j] > 1e-3);
        // A cell's solid is taken to lie at its bottom, and its void at its top.
        let bed = lines.coordinate(1, (lowest + 1) as f64 - open(lowest));
        Self {
            x: lines.center([i, 0])[0],
            length: lines.size(0, i),
            bed,
            room: (0..count).map(|j| open(j) * lines.size(1, j)).sum(),
            depth: (0..count).map(|j| liquid[j] * lines.size(1, j)).sum(),
            level: highest.map_or(bed, |j| lines.coordinate(1, (j + 1) as f64 - void(j))),
            is_roofed: (lowest + 1..count).any(|j| open(j) < open(j - 1) - 0.01),
            is_pierced: highest.is_some_and(|j| j + 1 < count && open(j + 1) < 0.5),
            is_airborne: highest
                .is_some_and(|top| (0..top).filter(|&j| liquid[j] <= 1e-3).map(void).sum::<f64>() > 1.0),
        }
    }

    /// Takes in a plate that reaches from the height `foot` to `crest`.
    fn add_plate(&mut self, [foot, crest]: [f64; 2], dy: f64) {
        let foot = foot.max(self.bed);
        if crest <= foot {
            return;
        }
        self.room = (self.room - (crest - foot)).max(0.0);
        self.depth = (self.depth - (crest.min(self.level) - foot).max(0.0)).max(0.0);
        self.is_pierced |= (foot..=crest).contains(&self.level);
        if foot < self.bed + 0.5 * dy {
            self.bed = crest;
        } else {
            self.is_roofed = true;
        }
    }
}
