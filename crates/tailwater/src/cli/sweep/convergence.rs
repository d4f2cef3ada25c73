//! The observed order and Roache's grid-convergence index, from a result on three grids.
//!
//! With f = f₀ + Chᵖ on cells of the sizes h₁ < h₂ < h₃:
//!
//! ```text
//! (f₃ − f₂)/(f₂ − f₁) = (h₃ᵖ − h₂ᵖ)/(h₂ᵖ − h₁ᵖ)      f₀ = f₁ + (f₁ − f₂)/((h₂/h₁)ᵖ − 1)
//! ```

/// Roache's factor of safety for three grids.
const SAFETY: f64 = 1.25;
/// Relative differences below this are rounding.
const ROUNDING: f64 = 1e-11;
/// No part of the method is better than second order; well above it, the agreement is chance.
const PLAUSIBLE_ORDER: f64 = 3.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Convergence {
    /// `index` is the relative uncertainty of the finest grid's result.
    Monotone {
        order: f64,
        extrapolated: f64,
        index: f64,
    },
    Unchanged,
    Oscillating,
    Diverging,
}

impl Convergence {
    /// From the cell size and the result on each grid, the coarsest first.
    pub fn of([[h3, f3], [h2, f2], [h1, f1]]: [[f64; 2]; 3]) -> Self {
        let (coarse, fine) = (f3 - f2, f2 - f1);
        if coarse.abs().max(fine.abs()) <= ROUNDING * f1.abs() {
            return Self::Unchanged;
        }
        if coarse * fine < 0.0 {
            return Self::Oscillating;
        }
        // This rises with p, so bisection finds the order.
        let expected = |p: f64| (libm::pow(h3 / h2, p) - 1.0) / (1.0 - libm::pow(h1 / h2, p));
        let (observed, mut bracket) = ((coarse / fine).abs(), [1e-3, 50.0]);
        if observed <= expected(bracket[0]) {
            return Self::Diverging;
        }
        for _ in 0..60 {
            let middle = 0.5 * (bracket[0] + bracket[1]);
            bracket[usize::from(expected(middle) > observed)] = middle;
        }
        let error = fine / (libm::pow(h2 / h1, bracket[0]) - 1.0);
        Self::Monotone { order: bracket[0], extrapolated: f1 - error, index: SAFETY * (error / f1).abs() }
    }

    pub fn verdict(self) -> &'static str {
        match self {
            Self::Monotone { order, .. } if order > PLAUSIBLE_ORDER => {
                "monotone, but faster than the method can be: do not trust the index"
            }
            Self::Monotone { .. } => "monotone",
            Self::Unchanged => "the same on every grid",
            Self::Oscillating => "not monotone: it oscillates, so it has no order",
            Self::Diverging => "not converging: the changes do not shrink",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_power_law_gives_back_its_order_and_limit_on_uneven_grids() {
        let result = |h: f64| [h, 3.0 - 0.7 * h.powf(1.6)];
        let Convergence::Monotone { order, extrapolated, index } =
            Convergence::of([0.5, 0.3, 0.1].map(result))
        else {
            panic!("not monotone")
        };
        let finest = result(0.1)[1];
        assert!((order - 1.6).abs() < 1e-9 && (extrapolated - 3.0).abs() < 1e-9);
        assert!((index - 1.25 * (3.0 - finest) / finest).abs() < 1e-9);
    }

    #[test]
    fn other_sequences_get_no_order() {
        let of = |[a, b, c]: [f64; 3]| Convergence::of([[4.0, a], [2.0, b], [1.0, c]]);
        assert_eq!(of([1.0, 1.2, 1.1]), Convergence::Oscillating);
        assert_eq!(of([1.0, 1.1, 1.3]), Convergence::Diverging);
        assert_eq!(of([1.0, 1.0, 1.3]), Convergence::Diverging);
        assert_eq!(of([0.0; 3]), Convergence::Unchanged);
    }
}
