//! The liquid around one face as a mass M, held by a spring of stiffness k on either side.
//!
//! Each force gives a number S = kδt²/M. A lone mass that is displaced for one step comes back with its
//! velocity times 1 − 2S, which gives the textbook limit S ≤ 1. On a grid the neighbours move too, and
//! the worst disturbance alternates from one mass to the next.

use super::{Condition, March, ModelError, not_negative, positive};

/// A force that resists a disturbance, with the property that sets its strength.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Stiffness {
    /// Viscous stress, with the kinematic viscosity ν.
    Viscous(f64),
    /// Surface tension, with σ/ρ.
    Capillary(f64),
    /// The weight of a displaced surface, with g.
    Gravity(f64),
    /// Compression, with the speed of sound c.
    Acoustic(f64),
    /// Elastic stress, with the bulk modulus over the density, ε/ρ.
    BulkElastic(f64),
}

/// The mass-and-springs model of explicit forces on a grid.
#[derive(Clone, Debug, PartialEq)]
pub struct Springs {
    forces: Vec<Condition>,
    /// S summed over the forces that follow the velocity, and over those that follow the displacement.
    numbers: [f64; 2],
    dt: f64,
}

impl Springs {
    /// The model for cells with two or three sizes, and the forces that act together.
    pub fn new(spacing: &[f64], forces: &[Stiffness], dt: f64) -> Result<Self, ModelError> {
        if !(2..=3).contains(&spacing.len()) {
            return Err(ModelError::Count("a cell needs two or three sizes"));
        }
        if forces.is_empty() {
            return Err(ModelError::Count("the model needs at least one force"));
        }
        spacing.iter().try_for_each(|&size| positive("spacing", size))?;
        positive("step", dt)?;
        let mut sizes = spacing.to_vec();
        sizes.sort_by(f64::total_cmp);
        // Each force is taken along the axis where it is stiffest.
        let crossing = (dt / sizes[0]).powi(2);
        let mut model = Self { forces: Vec::new(), numbers: [0.0; 2], dt };
        for &force in forces {
            let (name, formula, quantity, value, numbers) = match force {
                Stiffness::Viscous(nu) => {
                    let number = sizes.iter().map(|size| nu * dt / (size * size)).sum();
                    ("viscous", "νδt Σ 1/δ²", "viscosity", nu, [number, 0.0])
                }
                Stiffness::Capillary(tension) => {
                    let number = tension * crossing / sizes[1];
                    ("capillary", "σδt²/(ρ δx δy²)", "surface tension over density", tension, [0.0, number])
                }
                Stiffness::Gravity(g) => ("gravity", "gδt²/δ", "gravity", g, [0.0, g * crossing * sizes[0]]),
                Stiffness::Acoustic(c) => {
                    ("acoustic", "(cδt/δ)²", "speed of sound", c, [0.0, c * c * crossing])
                }
                Stiffness::BulkElastic(modulus) => (
                    "bulk-elastic",
                    "εδt²/(ρδ²)",
                    "bulk modulus over density",
                    modulus,
                    [0.0, modulus * crossing],
                ),
            };
            not_negative(quantity, value)?;
            model.forces.push(Condition::new(name, formula, numbers, dt));
            model.numbers = [0, 1].map(|n| model.numbers[n] + numbers[n]);
        }
        Ok(model)
    }

    /// The textbook condition S ≤ 1 of each force alone.
    pub fn forces(&self) -> &[Condition] {
        &self.forces
    }

    /// The textbook condition of all forces together: springs in parallel add.
    pub fn lone_condition(&self) -> Condition {
        Condition::new("lone mass", "Σ S", self.numbers, self.dt)
    }

    /// The exact condition for a row of masses, in which viscosity counts twice.
    pub fn row_condition(&self) -> Condition {
        Condition::new("row of masses", "Σ S + viscous S", [2.0 * self.numbers[0], self.numbers[1]], self.dt)
    }

    /// 1 − 2S, by which a step multiplies the velocity of a lone mass.
    pub fn lone_factor(&self) -> f64 {
        1.0 - 2.0 * (self.numbers[0] + self.numbers[1])
    }

    /// The growth in a step of a row of masses that move in turn left and right: the larger root of
    /// r² − (2 − 4a − 4b) r + 1 − 4a, with a the viscous S and b the rest.
    pub fn row_growth(&self) -> f64 {
        let [a, b] = self.numbers;
        let (mean, product) = (1.0 - 2.0 * (a + b), 1.0 - 4.0 * a);
        match mean * mean - product {
            // With no spring the root 1 is a displacement at rest.
            _ if b == 0.0 => product.abs(),
            discriminant if discriminant < 0.0 => product.sqrt(),
            discriminant => mean.abs() + discriminant.sqrt(),
        }
    }

    /// Marches the lone mass, whose springs remember only the displacement of the last step.
    pub fn march_lone(&self, steps: usize) -> March {
        let pull = self.numbers[0] + self.numbers[1];
        March::run(vec![1.0], steps, self.lone_factor().abs(), |u, next| next[0] = u[0] - 2.0 * pull * u[0])
    }

    /// Marches a ring of masses, with velocity and displacement leapfrogging as in a flow solver.
    pub fn march_row(&self, steps: usize) -> March {
        const MASSES: usize = 2;
        // Displacements are scaled to the size of velocities, so the state's length measures its energy.
        let (damping, spring) = (self.numbers[0], 2.0 * self.numbers[1].sqrt());
        let bend =
            |row: &[f64], n: usize| row[(n + 1) % MASSES] - 2.0 * row[n] + row[(n + MASSES - 1) % MASSES];
        March::run(vec![1.0, -1.0, 0.0, 0.0], steps, self.row_growth(), |state, next| {
            let (velocity, displacement) = state.split_at(MASSES);
            for n in 0..MASSES {
                next[n] = velocity[n] + damping * bend(velocity, n) + 0.25 * spring * bend(displacement, n);
                next[MASSES + n] = displacement[n] + spring * next[n];
            }
        })
    }
}
