//! How the solids answer a load: the inverse of their mass matrix, less what holds them.

use crate::mesh::{Triple, accumulate, dot, power};

/// A direction in which less than this share of the mobility is left is held already.
const HELD: f64 = 1e-9;

#[derive(Clone, Default)]
pub(crate) struct Mobility {
    /// For each solid and each part of a load on it, the change of every solid's velocity.
    columns: Vec<[Vec<Triple>; 3]>,
    /// That of each solid when nothing else holds it.
    own: Vec<Triple>,
}

impl Mobility {
    /// From one over each mass and inertia, which is zero for a motion that is prescribed or fixed.
    pub fn new(own: Vec<Triple>) -> Self {
        let column = |body: usize, part: usize| {
            let mut column = vec![[0.0; 3]; own.len()];
            column[body][part] = own[body][part];
            column
        };
        Self { columns: (0..own.len()).map(|body| [0, 1, 2].map(|part| column(body, part))).collect(), own }
    }

    /// Adds to `velocities` what `factor` times the `impulses` on some solids give.
    pub fn apply(&self, impulses: &[(usize, Triple)], factor: f64, velocities: &mut [Triple]) {
        for &(body, impulse) in impulses {
            for (column, part) in self.columns[body].iter().zip(impulse) {
                velocities
                    .iter_mut()
                    .zip(column)
                    .for_each(|(sum, &entry)| accumulate(sum, factor * part, entry));
            }
        }
    }

    /// The answer to `load`, and its power there; `None` if the solids cannot move that way.
    pub fn answer(&self, load: &[(usize, Triple)]) -> Option<(Vec<Triple>, f64)> {
        let mut answer = vec![[0.0; 3]; self.own.len()];
        self.apply(load, 1.0, &mut answer);
        let found: f64 = load.iter().map(|&(body, part)| power(part, answer[body])).sum();
        // Rounding in a normal must not count as a way to move along a wall.
        let free = |&(body, [x, y, moment]): &(usize, Triple)| {
            (x * x + y * y) * self.own[body][0].max(self.own[body][1]) + moment * moment * self.own[body][2]
        };
        (found > HELD * load.iter().map(free).sum::<f64>()).then_some((answer, found))
    }

    /// The way in which `load` at the end of `arm` would move a solid alone, for at most a unit of travel there.
    pub fn nudge(&self, body: usize, load: Triple, arm: [f64; 2]) -> Triple {
        let own @ [x, y, turning] = self.own[body];
        let most = x.max(y) + turning * dot(arm, arm);
        [0, 1, 2].map(|n| if most > 0.0 { own[n] * load[n] / most } else { 0.0 })
    }

    /// Adds a spring that resists motion along `load`, and gives way by `compliance` (Sherman and Morrison).
    pub fn stiffen(&mut self, load: &[(usize, Triple)], compliance: f64) {
        let Some((answer, own)) = self.answer(load) else { return };
        for (columns, parts) in self.columns.iter_mut().zip(&answer) {
            for (column, part) in columns.iter_mut().zip(parts) {
                column
                    .iter_mut()
                    .zip(&answer)
                    .for_each(|(sum, &entry)| accumulate(sum, -part / (compliance + own), entry));
            }
        }
    }
}
