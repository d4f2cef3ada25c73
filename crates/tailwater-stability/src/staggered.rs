//! The monitor on plain arrays, for any code with a MAC grid.

use ndarray::{Array2, ArrayView2};

use crate::{CellFlow, Coefficient, FaceFlow, Physics, Rates, Terms};

/// The velocity on a MAC grid. Arrays are indexed `[[j, i]]`, and face `[i, j]` is the left or lower
/// one of cell `[i, j]`. Beyond the arrays the outermost values repeat.
///
/// ```
/// use ndarray::Array2;
/// use tailwater_stability::{Advection, Coefficient, Physics, Staggered};
///
/// // The stagnation flow u = 2x, v = −2y on 8 × 6 cells, with centred advection.
/// let u = Array2::from_shape_fn((6, 9), |(_, i)| 0.2 * i as f64);
/// let v = Array2::from_shape_fn((7, 8), |(j, _)| -0.2 * j as f64);
/// let mut physics = Physics::new([0.1, 0.1]);
/// (physics.advection, physics.viscosity) = (Advection::Blend(0.0), 0.001);
/// let flow = Staggered::new(u.view(), v.view(), physics)?;
///
/// // D_vx = ν − (δx²/4) ∂u/∂x is negative however small the step is.
/// let d_vx = flow.diffusion(Coefficient::Vx, 0.0);
/// assert!((d_vx[[3, 4]] + 0.004).abs() < 1e-12);
///
/// let fastest = flow.rates().fold(0.0, |rate, cell| cell.combined().max(rate));
/// assert!((1.0 / fastest - 0.0005).abs() < 1e-12); // 2ν/(u² + v²) in the far corner
/// # Ok::<(), tailwater_stability::ShapeMismatch>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Staggered<'a> {
    velocity: [ArrayView2<'a, f64>; 2],
    pub(crate) physics: Physics,
    sizes: [&'a [f64]; 2],
}

/// Two arrays that are not the u and v of one grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("u has the shape {u:?} and v {v:?}, but nx × ny cells need (ny, nx + 1) and (ny + 1, nx)")]
pub struct ShapeMismatch {
    u: (usize, usize),
    v: (usize, usize),
}

impl<'a> Staggered<'a> {
    /// The flow on nx × ny cells, from `u` of shape (ny, nx + 1) and `v` of shape (ny + 1, nx).
    pub fn new(
        u: ArrayView2<'a, f64>,
        v: ArrayView2<'a, f64>,
        physics: Physics,
    ) -> Result<Self, ShapeMismatch> {
        if u.is_empty() || v.is_empty() || (u.nrows() + 1, u.ncols() - 1) != v.dim() {
            return Err(ShapeMismatch { u: u.dim(), v: v.dim() });
        }
        Ok(Self { velocity: [u, v], physics, sizes: [&[]; 2] })
    }

    /// The same flow on unequal cells, given the size of each column and row. Beyond a list its last size repeats.
    pub fn with_sizes(self, sizes: [&'a [f64]; 2]) -> Self {
        Self { sizes, ..self }
    }

    /// What unequal cells add to a coefficient at one face: −cΔ/2, where the flow at the speed c runs into cells that
    /// grow by Δ from one to the next. [`Self::terms`] counts it in the δ² term.
    pub fn widening(&self, coefficient: Coefficient, face: [usize; 2]) -> f64 {
        let term = |n| -0.25 * self.side(coefficient, face, n).carrier * self.growth(coefficient, face, n);
        term(0) + term(1)
    }

    /// The size along `axis` of the cell `by` places from this one.
    pub(crate) fn size(&self, axis: usize, cell: [usize; 2], by: isize) -> f64 {
        let sizes = self.sizes[axis];
        sizes
            .get(cell[axis].saturating_add_signed(by))
            .or(sizes.last())
            .copied()
            .unwrap_or(self.physics.spacing[axis])
    }

    /// The distance between the two carried values at a side, counted from the face's lower one.
    fn spacing(&self, coefficient: Coefficient, face: [usize; 2], n: isize) -> f64 {
        let size = |by| self.size(coefficient.direction(), face, by);
        if coefficient.direction() == coefficient.component() {
            size(n - 1)
        } else {
            0.5 * (size(n - 1) + size(n))
        }
    }

    /// How much that grows from one side to the next.
    fn growth(&self, coefficient: Coefficient, face: [usize; 2], n: isize) -> f64 {
        0.5 * (self.spacing(coefficient, face, n + 1) - self.spacing(coefficient, face, n - 1))
    }

    /// One diffusion coefficient in every cell, for a step `dt`: the mean of the cell's two faces.
    pub fn diffusion(&self, coefficient: Coefficient, dt: f64) -> Array2<f64> {
        self.per_cell(|cell| {
            let faces = [cell, shifted(cell, coefficient.component(), 1)];
            faces.iter().map(|&face| 0.5 * self.terms(coefficient, face, dt).total()).sum()
        })
    }

    /// The step limits of every cell, without those of a free surface: see [`Physics::rates`].
    pub fn rates(&self) -> Array2<Rates> {
        self.per_cell(|cell| {
            let speed =
                [0, 1].map(|axis| self.at(axis, cell).abs().max(self.at(axis, shifted(cell, axis, 1)).abs()));
            Physics { spacing: [0, 1].map(|axis| self.size(axis, cell, 0)), ..self.physics }
                .rates(&CellFlow { speed, surface: None })
        })
    }

    /// The terms of a coefficient at one face of its component: the mean of the control volume's two sides.
    pub fn terms(&self, coefficient: Coefficient, face: [usize; 2], dt: f64) -> Terms {
        let Physics { advection, viscosity, .. } = self.physics;
        let [lower, upper] = [0, 1].map(|n| {
            let side = self.side(coefficient, face, n);
            side.terms(advection.upwind_speed(&side, viscosity, dt), viscosity, dt)
        });
        Terms {
            viscosity,
            upwinding: 0.5 * (lower.upwinding + upper.upwinding),
            time_step: 0.5 * (lower.time_step + upper.time_step),
            strain: 0.5 * (lower.strain + upper.strain),
        }
    }

    /// The mean speed through the two sides.
    pub(crate) fn speed(&self, coefficient: Coefficient, face: [usize; 2]) -> f64 {
        (0..2).map(|n| 0.5 * self.side(coefficient, face, n).carrier.abs()).sum()
    }

    pub(crate) fn cells(&self) -> [usize; 2] {
        [self.velocity[1].ncols(), self.velocity[0].nrows()]
    }

    pub(crate) fn at(&self, component: usize, [i, j]: [usize; 2]) -> f64 {
        let values = &self.velocity[component];
        values[[j.min(values.nrows() - 1), i.min(values.ncols() - 1)]]
    }

    fn per_cell<T>(&self, value: impl Fn([usize; 2]) -> T) -> Array2<T> {
        let [nx, ny] = self.cells();
        Array2::from_shape_fn((ny, nx), |(j, i)| value([i, j]))
    }

    /// The lower (0) or upper (1) side of a face's control volume.
    fn side(&self, coefficient: Coefficient, face: [usize; 2], n: isize) -> FaceFlow {
        let (component, direction) = (coefficient.component(), coefficient.direction());
        // The side lies between the carried values 0 and 1.
        let carried = |m| self.at(component, shifted(face, direction, n - 1 + m));
        let (mean, jump) = (0.5 * (carried(0) + carried(1)), carried(1) - carried(0));
        let other = |along, across| {
            self.at(1 - component, shifted(shifted(face, component, along), 1 - component, across))
        };
        let (carrier, stretch, sideways) = if direction == component {
            (mean, jump, 0.5 * (other(n - 1, 0) + other(n - 1, 1)))
        } else {
            let carrier = |m| 0.5 * (other(-1, n + m) + other(0, n + m));
            (carrier(0), 0.5 * (carrier(1) - carrier(-1)), mean)
        };
        let spacing = self.spacing(coefficient, face, n);
        let widening =
            self.growth(coefficient, face, n) / spacing * if direction == component { 1.0 } else { 2.0 };
        FaceFlow {
            carrier,
            cross_rate: sideways.abs() / self.size(1 - direction, face, 0),
            stretch: stretch + carrier * widening,
            jump,
            upstream_jump: if carrier > 0.0 { carried(0) - carried(-1) } else { carried(2) - carried(1) },
            spacing,
            carries_itself: direction == component,
        }
    }
}

/// The index `by` places further along `axis`, or the first one.
pub(crate) fn shifted(mut index: [usize; 2], axis: usize, by: isize) -> [usize; 2] {
    index[axis] = index[axis].saturating_add_signed(by);
    index
}
