//! Pockets of air: the voids that reach no open side.
//!
//! The core of a pocket is a connected set of cells that are at most half full. The partly filled cells around it hold the
//! rest of its air. A void without a core is too small for the grid, and the liquid fills it.

use crate::{
    geometry::Geometry,
    memory::{Field, Lattice, Mask, Regions, Words},
    state::{Fractions, Pocket, State},
};

/// How many cells from its core the air of a pocket reaches, as in a film along a wall.
const RINGS: usize = 8;

/// Which pocket each cell belongs to.
struct Labels {
    /// Every core, the atmosphere's too.
    core: Mask,
    enclosed: Mask,
    number: Field<u32>,
}

impl Labels {
    fn new(lattice: &Lattice) -> Self {
        Self { core: Mask::new(lattice), enclosed: Mask::new(lattice), number: Field::new(lattice) }
    }

    #[inline]
    fn get(&self, k: usize) -> Option<usize> {
        self.enclosed.has(k).then(|| self.number[k] as usize)
    }

    fn set(&mut self, k: usize, pocket: usize) {
        self.enclosed.set(k, true);
        self.number[k] = pocket as u32;
    }
}

/// A face across which the share of a pocket's air changes.
#[derive(Clone, Copy)]
pub(crate) struct PocketFace {
    pub axis: usize,
    pub face: usize,
    pub pocket: usize,
    /// That share ahead, less the one behind.
    pub jump: f64,
}

/// The pockets of the state, on the grid.
pub(crate) struct Pockets {
    labels: Labels,
    former: Labels,
    /// Whether the labels are those of the state's pockets.
    is_tracking: bool,
    regions: Regions,
    /// The volume of each, and the width that the plane stands for there.
    pub sizes: Vec<(f64, f64)>,
    pub faces: Vec<PocketFace>,
}

impl Pockets {
    pub fn new(lattice: &Lattice) -> Self {
        Self {
            labels: Labels::new(lattice),
            former: Labels::new(lattice),
            is_tracking: false,
            regions: Regions::default(),
            sizes: Vec::new(),
            faces: Vec::new(),
        }
    }

    /// The pocket whose air is in cell `k`.
    #[inline]
    pub fn at(&self, k: usize) -> Option<usize> {
        self.labels.get(k)
    }

    /// Finds the pockets of the liquid as it now is, and gives each the state of those that it came from.
    pub fn follow(&mut self, geometry: &Geometry, state: &mut State) {
        std::mem::swap(&mut self.labels, &mut self.former);
        let count = self.find_cores(geometry, &state.fractions);
        self.sizes.clear();
        self.faces.clear();
        if count > 0 {
            for _ in 0..RINGS {
                if !self.grow(geometry, &state.fractions) {
                    break;
                }
            }
            self.labels.enclosed.fill_halo(&geometry.lattice);
            self.labels.number.fill_halo(&geometry.lattice);
            self.measure(geometry, &state.fractions, count);
        }
        if std::mem::replace(&mut self.is_tracking, true) {
            state.pockets = self.inherit(geometry, state, count);
        }
        state.pockets.resize(count, Pocket::default());
    }

    fn find_cores(&mut self, geometry: &Geometry, fractions: &Fractions) -> usize {
        let (lattice, extent) = (&geometry.lattice, geometry.lattice.extent());
        self.labels.core.assign(lattice, extent, |k| geometry.fluid.at(k) & !fractions.liquid.at(k));
        self.regions.find(lattice, extent, &self.labels.core, &geometry.passable);
        self.labels.enclosed.clear();
        let mut count = 0;
        for runs in self.regions.runs().filter(|runs| !runs.clone().any(|run| geometry.reaches_outside(run)))
        {
            runs.flatten().for_each(|k| self.labels.set(k, count));
            count += 1;
        }
        count
    }

    /// Adds the partly filled cells next to each pocket, but none that would bring it next to other air. Returns
    /// whether there were any.
    fn grow(&mut self, geometry: &Geometry, fractions: &Fractions) -> bool {
        let (labels, mut ring) = (&mut self.labels, Vec::new());
        labels.enclosed.fill_halo(&geometry.lattice);
        fractions.span.for_each(
            |k| {
                let outside = geometry.at_free_side.at(k) | geometry.supplied.at(k);
                let free = fractions.partial(k) & fractions.liquid.at(k) & !labels.enclosed.at(k) & !outside;
                free & geometry.owned.at(k) & geometry.with_neighbours(k, |k| labels.enclosed.at(k))
            },
            |k| {
                ring.extend(
                    geometry.neighbours(k).find_map(|next| labels.get(next)).map(|pocket| (k, pocket)),
                )
            },
        );
        ring.iter().for_each(|&(k, pocket)| labels.set(k, pocket));
        let found = ring.len();
        ring.retain(|&(k, pocket)| {
            geometry
                .neighbours(k)
                .any(|next| labels.get(next).map_or(labels.core.has(next), |other| other != pocket))
        });
        ring.iter().for_each(|&(k, _)| labels.enclosed.set(k, false));
        found > ring.len()
    }

    fn measure(&mut self, geometry: &Geometry, fractions: &Fractions, count: usize) {
        let (labels, extent) = (&self.labels, geometry.lattice.extent());
        self.sizes.resize(count, (0.0, 0.0));
        extent.for_each(
            |k| labels.enclosed.at(k) & geometry.owned.at(k),
            |k| {
                let (volume, width) = &mut self.sizes[labels.number[k] as usize];
                *volume += (1.0 - fractions[k]) * geometry.room(k);
                *width = width.max(geometry.mesh.at(k).girth);
            },
        );
        let share = |k: usize| if labels.enclosed.has(k) { 1.0 - fractions[k] } else { 0.0 };
        for axis in 0..2 {
            let step = geometry.lattice.step(axis);
            let either = |mask: &Mask, k| mask.at(k) | mask.at(k - step);
            fractions.span.for_each(
                |k| {
                    either(&labels.enclosed, k)
                        & either(&fractions.wet, k)
                        & geometry.passable[axis].at(k)
                        & geometry.owned.at(k)
                },
                |face| {
                    let pocket = labels.get(face).or(labels.get(face - step)).unwrap_or(0);
                    self.faces.push(PocketFace {
                        axis,
                        face,
                        pocket,
                        jump: share(face) - share(face - step),
                    });
                },
            );
        }
    }

    /// The means by volume, which keep the air's energy when pockets merge. One that has left the atmosphere has its pressure.
    fn inherit(&self, geometry: &Geometry, state: &State, count: usize) -> Vec<Pocket> {
        let mut found = vec![(Pocket::default(), 0.0); count];
        let was_air = |k| self.former.core.at(k) | self.former.enclosed.at(k);
        self.labels.enclosed.span().for_each(
            |k| self.labels.enclosed.at(k) & was_air(k) & geometry.owned.at(k),
            |k| {
                let (mean, total) = &mut found[self.labels.number[k] as usize];
                let source = self.former.get(k).map_or_else(Pocket::default, |pocket| state.pockets[pocket]);
                let volume = (1.0 - state.fractions[k]) * geometry.room(k);
                *total += volume;
                mean.pressure += volume / *total * (source.pressure - mean.pressure);
                mean.faintness += volume / *total * (source.faintness - mean.faintness);
                mean.swelling += volume / *total * (source.swelling - mean.swelling);
            },
        );
        found.into_iter().map(|(pocket, _)| pocket).collect()
    }
}
