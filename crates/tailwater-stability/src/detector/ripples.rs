//! Negative diffusion: the coefficients predict growth in neighbouring faces, and a ripple is really there.

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

use super::{Evidence, VISIBLE};
use crate::{Advection, Coefficient, Limit, Staggered, Terms, staggered::shifted};

/// Steps from one look at the coefficients to the next.
const INTERVAL: u32 = 16;

/// The neighbouring faces that must share the growth. Donor cell leaves at most two negative, around a
/// point where the flow parts.
const NEIGHBOURS: usize = 3;

/// The e-folds that they must have built up, on average.
const GROWTH: f64 = 1.0;

/// The successive ups and downs that make a ripple. A jet or a vortex gives two.
const SWINGS: usize = 3;

/// A ripple that negative diffusion has grown, and what would stop it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Ripple {
    /// The coefficient that is negative.
    pub coefficient: Coefficient,
    /// The face of its component where the ripple grows fastest.
    pub face: [usize; 2],
    /// Its terms there. The δt term includes the share of the flow in the other direction.
    pub terms: Terms,
    /// The part of the δ² term that comes from unequal cells.
    #[serde(default)]
    pub widening: f64,
    /// The growth predicted so far, in e-folds.
    pub growth: f64,
    /// The height observed, from trough to crest.
    pub height: f64,
    /// The other component's coefficient for the same direction and the height of its ripple, where
    /// that coefficient is negative too.
    pub companion: Option<(f64, f64)>,
    /// The least ν that leaves no negative coefficient wherever growth has built up.
    pub viscosity: f64,
    /// The least α that does the same, or 1.
    pub alpha: f64,
    /// The largest step that the limits allow.
    pub stable: f64,
}

/// A coefficient at a face that has been negative.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Site {
    coefficient: Coefficient,
    face: [usize; 2],
    /// The e-folds of growth, less those of decay.
    growth: f64,
}

impl Site {
    /// Puts neighbours in the direction of diffusion next to each other.
    fn order(&self) -> [usize; 3] {
        let direction = self.coefficient.direction();
        [self.coefficient as usize, self.face[1 - direction], self.face[direction]]
    }

    fn precedes(&self, next: &Self) -> bool {
        self.coefficient == next.coefficient
            && shifted(self.face, self.coefficient.direction(), 1) == next.face
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Ripples {
    /// Steps and time since the last look.
    steps: u32,
    elapsed: f64,
    sites: Vec<Site>,
    /// The strongest predicted growth at the last look, if it was enough, whether or not it showed.
    pub suspect: Option<Ripple>,
}

impl Ripples {
    pub fn observe(&mut self, step: &impl Evidence) -> Option<Ripple> {
        (self.steps, self.elapsed) = (self.steps + 1, self.elapsed + step.dt());
        // Beyond this limit a wave that runs obliquely can grow while all four coefficients are positive.
        let beyond_limit = step.dt() > step.limits().in_force.step(Limit::NegativeDiffusion);
        if self.steps < if beyond_limit { INTERVAL / 4 } else { INTERVAL } {
            return None;
        }
        let elapsed = self.elapsed;
        (self.steps, self.elapsed, self.suspect) = (0, 0.0, None);
        if step.negative_cells() < NEIGHBOURS && !beyond_limit && self.sites.is_empty() {
            return None;
        }
        let [before, after] = step.velocity();
        // The adaptive modes turn to donor cell as soon as a face needs it.
        if !matches!(before.physics.advection, Advection::Blend(_)) {
            return None;
        }
        let look = Look { step, before, after };
        self.accumulate(&look, elapsed, if beyond_limit { f64::INFINITY } else { 0.0 });

        let stretches = || self.sites.chunk_by(Site::precedes).filter(|sites| growth(sites) >= GROWTH);
        let shown = stretches()
            .map(|sites| (sites, look.height(sites, sites[0].coefficient)))
            .max_by(|a, b| a.1.total_cmp(&b.1))?;
        self.suspect =
            look.describe(shown.0, shown.1, stretches().flatten().filter(|site| site.growth >= GROWTH));
        let found = self.suspect.filter(|ripple| ripple.height > VISIBLE * step.max_speed())?;
        *self = Self::default();
        Some(found)
    }

    /// Adds the growth of the time `elapsed` to each site, and opens sites where enough neighbours have begun to grow.
    fn accumulate(&mut self, look: &Look<impl Evidence>, elapsed: f64, ceiling: f64) {
        let known = self.sites.len();
        look.step.visit_faces(ceiling, |component, face| {
            for &coefficient in &Coefficient::ALL[2 * component..][..2] {
                let site = Site { coefficient, face, growth: 0.0 };
                let is_below = |by: isize| {
                    let direction = coefficient.direction();
                    face[direction].checked_add_signed(by).is_some()
                        && look
                            .step
                            .diffusion(coefficient, shifted(face, direction, by))
                            .is_some_and(|d| d < ceiling)
                };
                let beside = |way: isize| (1..NEIGHBOURS as isize).take_while(|n| is_below(way * n)).count();
                if is_below(0)
                    && beside(-1) + 1 + beside(1) >= NEIGHBOURS
                    && self.sites[..known].binary_search_by_key(&site.order(), Site::order).is_err()
                    && look.terms(&site).is_some_and(|terms| terms.total() < 0.0)
                {
                    self.sites.push(site);
                }
            }
        });
        self.sites.retain_mut(|site| {
            let spacing = look.before.size(site.coefficient.direction(), site.face, 0);
            let Some(terms) = look.terms(site) else { return false };
            site.growth += elapsed * fastest_wave(&terms).0 / (spacing * spacing);
            site.growth > 0.0
        });
        self.sites.sort_unstable_by_key(Site::order);
    }
}

/// The most growth that enough neighbours in a stretch share.
fn growth(stretch: &[Site]) -> f64 {
    let mean = |sites: &[Site]| sites.iter().map(|site| site.growth).sum::<f64>() / NEIGHBOURS as f64;
    stretch.windows(NEIGHBOURS).map(mean).fold(0.0, f64::max)
}

/// δ² times the rate at which the worst wave grows, and the cells from its crest to its trough.
///
/// With T = c²δt/2 and m = 1 − cos kδ, a wave grows at −(2mD + m²T)/δ². Without T the worst is the
/// sawtooth, m = 2, at −4D/δ². The δt term spares the sawtooth and favours m = −D/T.
fn fastest_wave(terms: &Terms) -> (f64, f64) {
    let (d, t) = (terms.total(), -terms.time_step);
    let m = if d < 0.0 { (-d / t).min(2.0) } else { 2.0 };
    (-(2.0 * m * d + m * m * t), PI / libm::acos(1.0 - m))
}

/// One look at a step.
struct Look<'a, E> {
    step: &'a E,
    before: Staggered<'a>,
    after: Staggered<'a>,
}

impl<E: Evidence> Look<'_, E> {
    /// The terms at a site. Their sum for its own direction is what the scheme used.
    fn terms(&self, &Site { coefficient, face, .. }: &Site) -> Option<Terms> {
        let used = self.step.diffusion(coefficient, face)?;
        let sideways = Coefficient::ALL[coefficient as usize ^ 1];
        let [mut terms, other] =
            [coefficient, sideways].map(|which| self.before.terms(which, face, self.step.dt()));
        terms.strain += used - terms.total();
        // The joint condition Tx/Kx + Ty/Ky ≤ 1 leaves this direction only part of its K.
        let [own_k, other_k] = [terms, other].map(|terms| terms.viscosity + terms.upwinding);
        if other_k > 0.0 {
            terms.time_step += own_k * (other.time_step / other_k).max(-1.0);
        }
        Some(terms)
    }

    /// The height of the ripple that the component of `coefficient` has along a stretch.
    fn height(&self, stretch: &[Site], coefficient: Coefficient) -> f64 {
        let first = stretch[0].face;
        let (component, direction) = (coefficient.component(), coefficient.direction());
        let longest = self.worst(stretch).map_or(0.0, |(_, terms)| 2.0 * fastest_wave(&terms).1);
        let values = (-isize::from(first[direction] > 0)..=stretch.len() as isize)
            .map(|n| shifted(first, direction, n))
            .filter(|&face| self.step.diffusion(coefficient, face).is_some())
            .map(|face| self.after.at(component, face));
        ripple_height(values, longest)
    }

    /// The site of a stretch that now grows fastest.
    fn worst<'s>(&self, stretch: &'s [Site]) -> Option<(&'s Site, Terms)> {
        let sites = stretch.iter().filter_map(|site| Some((site, self.terms(site)?)));
        sites.max_by(|a, b| fastest_wave(&a.1).0.total_cmp(&fastest_wave(&b.1).0))
    }

    /// The ripple in `stretch`, with remedies that serve all of `grown`.
    fn describe<'s>(
        &self,
        stretch: &'s [Site],
        height: f64,
        grown: impl Iterator<Item = &'s Site>,
    ) -> Option<Ripple> {
        let (site, terms) = self.worst(stretch).filter(|(_, terms)| terms.total() < 0.0)?;
        let (mut viscosity, mut alpha) = (0.0_f64, 0.0_f64);
        for site in grown.chain([site]) {
            let Some(terms) = self.terms(site) else { continue };
            let spacing = self.before.size(site.coefficient.direction(), site.face, 0);
            let donor_cell = 0.5 * spacing * self.before.speed(site.coefficient, site.face);
            viscosity = viscosity.max(terms.viscosity - terms.total());
            alpha = alpha.max((terms.upwinding - terms.total()) / donor_cell);
        }
        let other = Coefficient::ALL[site.coefficient as usize ^ 2];
        let least =
            stretch.iter().filter_map(|site| self.step.diffusion(other, site.face)).fold(0.0, f64::min);
        Some(Ripple {
            coefficient: site.coefficient,
            face: site.face,
            terms,
            widening: self.before.widening(site.coefficient, site.face),
            growth: growth(stretch),
            height,
            companion: Some((least, self.height(stretch, other)))
                .filter(|&(d, height)| d < 0.0 && height > 0.0),
            viscosity,
            alpha: alpha.min(1.0),
            stable: self.step.limits().step(),
        })
    }
}

/// The largest height that [`SWINGS`] successive swings all reach, none longer than `longest` values.
fn ripple_height(mut values: impl Iterator<Item = f64>, longest: f64) -> f64 {
    let Some(mut last) = values.next() else { return 0.0 };
    let (mut swings, mut length, mut height) = ([0.0; SWINGS], 0.0, 0.0_f64);
    for value in values {
        if (value - last) * swings[0] <= 0.0 {
            swings.rotate_right(1);
            (swings[0], length) = (0.0, 0.0);
        }
        (swings[0], length, last) = (swings[0] + value - last, length + 1.0, value);
        if length > longest {
            swings = [0.0; SWINGS];
        }
        height = height.max(swings.iter().fold(f64::INFINITY, |least, swing| swing.abs().min(least)));
    }
    height
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sawtooth_is_a_ripple_but_a_step_a_jet_or_a_long_wave_is_not() {
        let height = |values: &[f64]| ripple_height(values.iter().copied(), 2.0);
        assert_eq!(height(&[0.0, 0.0, 1.0, -1.0, 2.0, -2.0]), 2.0);
        assert_eq!(height(&[0.0, 0.0, 5.0, 5.0, 5.0]), 0.0);
        assert_eq!(height(&[0.0, 0.0, 5.0, 0.0, 0.0]), 0.0);
        assert_eq!(ripple_height((0..60).map(|n| (0.5 * f64::from(n)).sin()), 2.0), 0.0);
    }
}
