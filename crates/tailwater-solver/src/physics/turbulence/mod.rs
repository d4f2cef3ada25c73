//! The k-ω model of Wilcox, stabilised as by Larsen and Fuhrman (2018). With p₀ = 2S:S and pΩ = 2Ω:Ω,
//!
//! ```text
//! Dk/Dt = νt p₀ − β* k ω + ∇·((ν + σ k/ω) ∇k)
//! Dω/Dt = α p₀ − β ω² + ∇·((ν + σ k/ω) ∇ω)
//! νt = k / max(ω, λ₁ √(p₀/β*), λ₂ β p₀ ω / (β* α pΩ))
//! ```
//!
//! The last bound keeps turbulence from growing under waves, where there is strain but no rotation.

mod ambient;
mod constants;
mod eddy;
mod evolve;

pub(crate) use ambient::stir;
pub(crate) use constants::{BETA, ROOT_BETA_STAR};
pub(crate) use eddy::{Eddy, Surroundings};
pub(crate) use evolve::Evolution;
