//! Where the liquid is: the volume fraction, the surface rebuilt from it, and its transport.

mod advect;
mod balance;
mod normal;
mod spray;

pub(crate) use advect::Transport;
pub(crate) use spray::Parcel;

use crate::{
    domain::Domain,
    lattice::{Field, Lattice, Listed, Mask, Side, Span, roomy},
    line::Line,
};

/// A fraction this close to 0 or 1 differs from it by rounding alone.
const ROUNDING: f64 = 1e-14;

/// The volume fraction F, and what follows from it.
pub(crate) struct Vof {
    /// The liquid share of each cell's open part.
    pub fraction: Field<f64>,
    /// The motion of the liquid in the `spray` cells, in the order of the cells.
    pub parcels: Vec<Parcel>,
    /// F > 0.
    pub wet: Mask,
    /// F ≥ 1.
    pub full: Mask,
    /// F > 1/2 at the start of the step: the cells that have a pressure.
    pub liquid: Mask,
    /// Wet cells that neither are liquid nor touch a liquid cell.
    pub spray: Mask,
    /// Holds the liquid and its band.
    pub span: Span,
    /// The surface in each partly filled cell but the spray, found through `slot`.
    lines: Listed<Line>,
    slot: Field<u32>,
    /// Cells whose F lies outside [0, 1] or crossed 1/2 may be among these.
    changed: Vec<usize>,
}

impl Vof {
    /// Call [`Self::classify`] and [`Self::reconstruct`] next.
    pub fn new(lattice: &Lattice, fractions: impl IntoIterator<Item = f64>) -> Self {
        let mask = || Mask::new(lattice);
        let mut vof = Self {
            fraction: Field::new(lattice),
            parcels: roomy(),
            wet: mask(),
            full: mask(),
            liquid: mask(),
            spray: mask(),
            span: lattice.whole(),
            lines: Listed::default(),
            slot: Field::new(lattice),
            changed: roomy(),
        };
        for (k, fraction) in lattice.indices().zip(fractions).filter(|&(_, fraction)| fraction != 0.0) {
            vof.fraction[k] = fraction;
            vof.wet.set(k, fraction > 0.0);
            vof.full.set(k, fraction >= 1.0);
            vof.liquid.set(k, fraction > 0.5);
        }
        vof.wrap(lattice);
        vof
    }

    /// Adds `volume`, in cell areas, to cell `k`. Call [`Self::refresh`] after a round of these.
    #[inline]
    fn add(&mut self, domain: &Domain, k: usize, volume: f64) {
        self.fraction[k] += if domain.cut.has(k) { volume / domain.open[k] } else { volume };
        if self.changed.last() != Some(&k) {
            self.changed.push(k);
        }
    }

    /// Brings `wet` and `full` up to date for the changes from number `first` on.
    fn refresh(&mut self, lattice: &Lattice, first: usize) {
        for &k in &self.changed[first..] {
            let fraction = &mut self.fraction[k];
            if fraction.abs() < ROUNDING {
                *fraction = 0.0;
            } else if (*fraction - 1.0).abs() < ROUNDING {
                *fraction = 1.0;
            }
            self.wet.set(k, *fraction > 0.0);
            self.full.set(k, *fraction >= 1.0);
        }
        self.wrap(lattice);
    }

    fn wrap(&mut self, lattice: &Lattice) {
        self.fraction.wrap(lattice);
        self.wet.wrap(lattice);
        self.full.wrap(lattice);
    }

    /// Sorts the cells into liquid, spray and the rest. Without `ballistic` nothing counts as spray.
    pub fn classify(&mut self, domain: &Domain, ballistic: bool) {
        let lattice = &domain.lattice;
        for k in self.changed.drain(..) {
            self.liquid.set(k, self.fraction[k] > 0.5);
        }
        self.liquid.wrap(lattice);
        let anywhere = lattice.periodic[1] || domain.ports.iter().any(|port| port.supplies_liquid());
        self.span = if anywhere { lattice.whole() } else { lattice.widen(self.wet.span(), 4) };
        let liquid = |k| self.liquid.at(k);
        self.spray.assign(lattice, self.span, |k| match self.wet.at(k) & !liquid(k) {
            thin if thin != 0 && ballistic => {
                thin & !domain.next_to(k, 0, liquid) & !domain.next_to(k, 1, liquid)
            }
            _ => 0,
        });
    }

    /// Fits a line to the surface in each partly filled cell (PLIC).
    pub fn reconstruct(&mut self, domain: &Domain, gravity: [f64; 2]) {
        self.lines.evaluate(
            self.span,
            |k| self.wet.at(k) & !self.full.at(k) & !self.spray.at(k) & domain.originals.at(k),
            |k| normal::fit_line(domain, &self.fraction, k, gravity),
        );
        for (slot, (k, _)) in self.lines.iter().enumerate() {
            self.slot[k] = slot as u32;
        }
        self.slot.wrap(&domain.lattice);
    }

    /// The surface in cell `k`, unless it is full, empty or spray.
    #[inline]
    pub fn line(&self, k: usize) -> Option<&Line> {
        let fraction = self.fraction[k];
        (fraction > 0.0 && fraction < 1.0 && !self.spray.has(k))
            .then(|| &self.lines.values()[self.slot[k] as usize])
    }

    /// The parcel in cell `k`, if that is spray.
    pub fn parcel(&self, k: usize) -> Option<&Parcel> {
        let found = self.spray.has(k).then(|| self.parcels.binary_search_by_key(&k, |parcel| parcel.cell));
        found?.ok().map(|n| &self.parcels[n])
    }

    /// The unit normal of the surface in or next to cell `k`, pointing out of the liquid.
    pub fn normal(&self, domain: &Domain, k: usize) -> Option<[f64; 2]> {
        let estimate =
            || normal::estimate(domain, &self.fraction, k).map(|normal| Line { normal, offset: 0.0 });
        self.line(k).copied().or_else(estimate).map(|line| domain.unit_normal(&line).0)
    }

    /// The liquid share of what leaves cell `k` through one face, when `width` of the cell leaves.
    #[inline]
    pub fn leaving_share(&self, domain: &Domain, k: usize, axis: usize, side: Side, width: f64) -> f64 {
        let Some(line) = self.line(k) else { return f64::from(self.fraction[k] >= 1.0) };
        let Some(cut) = domain.cut(k) else { return line.share_of_slab(axis, side.sign() * width.min(1.0)) };
        let mut slab = Line { normal: [0.0; 2], offset: width.max(1e-6) - 0.5 };
        slab.normal[axis] = -side.sign();
        let leaving = cut.patch.inside(&slab);
        match leaving.area() {
            area if area > 0.0 => leaving.inside(line).area() / area,
            _ => self.fraction[k],
        }
    }

    /// The liquid in the cells that `cells` selects, in cell areas.
    pub fn volume(&self, domain: &Domain, cells: impl Fn(usize) -> u64) -> f64 {
        let wet = |k| self.wet.at(k) & domain.originals.at(k) & cells(k);
        let whole = |k| self.full.at(k) & !domain.cut.at(k);
        let mut parts = 0.0;
        self.span.for_each(|k| wet(k) & !whole(k), |k| parts += self.fraction[k] * domain.open[k]);
        self.span.count(|k| wet(k) & whole(k)) as f64 + parts
    }
}
