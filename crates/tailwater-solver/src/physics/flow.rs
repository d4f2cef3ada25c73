//! What every term starts from: the state, and what follows from where its liquid is.

use bytemuck::Pod;
use tailwater_stability::Physics;

use super::{
    air::{PocketFace, Pockets},
    surface::{Interface, Surface},
    turbulence::Eddy,
};
use crate::{
    geometry::Geometry,
    memory::{Chunks, Field, LANES, Lanes, Lattice, Mask, Part, Side, WordList, Words, lanes, least, roomy},
    state::{Faces, Fractions, State},
};

/// A face with less than this share of liquid has no velocity that a slope could be taken to.
pub(crate) const TRACE: f64 = 1e-3;

/// The times of one step.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Interval {
    /// The time for which the liquid moves.
    pub dt: f64,
    /// The time for which forces act: from the middle of the last step to the middle of this one.
    pub kick: f64,
}

impl Interval {
    pub fn after(state: &State, dt: f64) -> Self {
        Self { dt, kick: 0.5 * (state.clock.last_steps[0] + dt) }
    }
}

/// A fraction, an aperture, a mass or a mobility.
pub(crate) trait Share: Sized + 'static {
    const WHOLE: &'static [Self; LANES];
}

impl Share for f32 {
    const WHOLE: &'static [Self; LANES] = &[1.0; LANES];
}

impl Share for f64 {
    const WHOLE: &'static [Self; LANES] = &[1.0; LANES];
}

/// The part of the grid that a step works on. Every field of a step is zero outside it.
pub(crate) struct Band {
    /// The cells that liquid can reach in a step.
    pub cells: Mask,
    /// The chunks that hold any of their faces or corners.
    pub chunks: Chunks,
    /// The chunks with only full, regular cells within two of them. Their masses are 1 throughout a step.
    pub deep: Mask,
    /// The words that hold the other chunks: all of the surface, and all liquid near walls.
    pub edge: WordList,
    faces: Mask,
    was_deep: Mask,
    scratch: Mask,
    former: Chunks,
    /// The chunks that the liquid has just left.
    behind: Vec<usize>,
}

impl Band {
    fn new(lattice: &Lattice) -> Self {
        let mask = || Mask::new(lattice);
        Self {
            cells: mask(),
            chunks: Chunks::default(),
            deep: mask(),
            edge: WordList::new(lattice.len() / 64),
            faces: mask(),
            was_deep: mask(),
            scratch: mask(),
            former: Chunks::default(),
            behind: roomy(),
        }
    }

    fn update(&mut self, geometry: &Geometry, fractions: &Fractions) {
        let (lattice, stride) = (&geometry.lattice, geometry.lattice.stride);
        self.scratch.assign(lattice, fractions.span, |k| fractions.wet.at(k) | geometry.supplied.at(k));
        self.cells.assign(lattice, fractions.span, |k| {
            geometry.fluid.at(k) & lattice.around(k, |k| self.scratch.at(k))
        });
        self.faces.assign_owned(fractions.span, |k| {
            let in_row = |k| self.cells.at(k) | self.cells.at(k - 1);
            (in_row(k) | in_row(k - stride)) & geometry.owned.at(k)
        });
        std::mem::swap(&mut self.chunks, &mut self.former);
        self.chunks.select(fractions.span, |k| self.faces.at(k));
        self.behind.clear();
        self.former.without(&self.chunks, |k| self.behind.push(k));

        std::mem::swap(&mut self.deep, &mut self.was_deep);
        self.scratch.assign(lattice, fractions.span, |k| fractions.full.at(k) & !geometry.irregular.at(k));
        self.deep.assign_owned(fractions.span, |k| match self.scratch.at(k) & geometry.owned.at(k) {
            0 => 0,
            full => {
                let column = |k: usize| {
                    (0..5).fold(full, |all, row| all & self.scratch.at(k + row * stride - 2 * stride))
                };
                let surrounded = column(k - 2) & column(k + 2);
                let chunks = (0..64).step_by(LANES).map(|first| u64::from(u16::MAX) << first);
                chunks.filter(|chunk| surrounded & chunk == *chunk).sum()
            }
        });
        self.edge.select(fractions.span, |k| self.faces.at(k) & !self.deep.at(k));
    }

    /// The `shares` at `k`, which lies in or next to `chunk`. Deep in the liquid they are 1, and need no fetching.
    #[inline(always)]
    pub fn shares<'a, T: Share>(&self, chunk: usize, shares: &'a [T], k: usize) -> &'a [T; LANES] {
        if self.deep.has(chunk) { T::WHOLE } else { shares.lanes(k) }
    }

    /// Clears `fields` in the chunks that the liquid has just left.
    pub fn clear_behind<'a, T: Pod>(&self, fields: impl IntoIterator<Item = &'a mut Field<T>>) {
        for field in fields {
            self.behind.iter().for_each(|&k| field.clear_chunk(k));
        }
    }
}

/// All that follows from the fractions.
pub(crate) struct Layout {
    pub band: Band,
    pub interface: Interface,
    /// See [`Geometry::face_mass`].
    pub mass: Faces,
    /// `None` in laminar flow.
    pub eddy: Option<Eddy>,
    /// `None` without air.
    pub pockets: Option<Pockets>,
}

impl Layout {
    pub fn new(lattice: &Lattice) -> Self {
        Self {
            band: Band::new(lattice),
            interface: Interface::new(lattice),
            mass: [Field::new(lattice), Field::new(lattice)],
            eddy: None,
            pockets: None,
        }
    }

    /// νt at the centres of the chunk at `center`, and at the corners of the one at `corner`.
    #[inline(always)]
    pub fn eddy_at(&self, center: usize, corner: usize) -> (&[f32; LANES], &[f32; LANES]) {
        match &self.eddy {
            Some(eddy) => (eddy.center.as_slice().lanes(center), eddy.corner.as_slice().lanes(corner)),
            None => (&[0.0; LANES], &[0.0; LANES]),
        }
    }

    /// Follows a change of the fractions or the geometry. On return a face without mass has no velocity.
    pub fn update(&mut self, geometry: &Geometry, state: &mut State, gravity: [f64; 2]) {
        let State { fractions, velocity, .. } = state;
        fractions.fit_span(geometry);
        self.band.update(geometry, fractions);
        self.band.clear_behind(self.mass.iter_mut().chain(velocity.iter_mut()));
        self.interface.reconstruct(geometry, fractions, &self.band.edge, gravity);
        for (axis, (mass, velocity)) in self.mass.iter_mut().zip(velocity).enumerate() {
            let (step, values) = (geometry.lattice.step(axis), fractions.values.as_slice());
            let (aperture, band) = (geometry.aperture[axis].as_slice(), &self.band);
            self.band
                .chunks
                .all()
                .fetching(
                    #[inline(always)]
                    move |k| {
                        if !band.deep.has(k) {
                            aperture.fetch(k);
                            values.fetch(k);
                            values.fetch(k - step);
                        }
                    },
                )
                .update(
                    (mass.as_mut_slice(), velocity.as_mut_slice()),
                    #[inline(always)]
                    move |k, (mass, velocity)| {
                        if band.deep.has(k) {
                            if !band.was_deep.has(k) {
                                *mass = [1.0; LANES];
                            }
                            return;
                        }
                        let (behind, ahead, aperture) =
                            (values.lanes(k - step), values.lanes(k), aperture.lanes(k));
                        let share = &geometry.mesh.along(axis, k).0[0].share_behind;
                        let weighed = lanes(|l| {
                            f64::from(aperture[l]) * (share[l] * behind[l] + (1.0 - share[l]) * ahead[l])
                        });
                        *velocity = lanes(|l| if weighed[l] > 0.0 { velocity[l] } else { 0.0 });
                        *mass = weighed;
                    },
                );
            let either = |mask: &Mask, k| mask.at(k) | mask.at(k - step);
            band.edge.for_each(
                |k| either(&geometry.cut, k) & either(&fractions.wet, k) & geometry.owned.at(k),
                |face| mass[face] = geometry.face_mass(axis, face, |k| fractions[k]),
            );
            mass.fill_halo(&geometry.lattice);
            velocity.fill_halo(&geometry.lattice);
        }
    }
}

/// The flow at the start of a step.
#[derive(Clone, Copy)]
pub(crate) struct Flow<'a> {
    pub geometry: &'a Geometry,
    pub state: &'a State,
    pub layout: &'a Layout,
    pub physics: &'a Physics,
}

impl<'a> Flow<'a> {
    #[inline]
    pub fn surface(&self) -> Surface<'a> {
        Surface {
            geometry: self.geometry,
            fractions: &self.state.fractions,
            interface: &self.layout.interface,
        }
    }

    /// The pocket whose air is in cell `k`.
    #[inline]
    pub fn pocket_at(&self, k: usize) -> Option<usize> {
        self.layout.pockets.as_ref()?.at(k)
    }

    /// The pressure of the air in cell `k`, over the liquid's density. Outside a pocket it is zero.
    #[inline]
    pub fn air_pressure(&self, k: usize) -> f64 {
        self.pocket_at(k).map_or(0.0, |pocket| self.state.pockets[pocket].pressure)
    }

    /// The faces at the surface of the pockets.
    pub fn pocket_faces(&self) -> &'a [PocketFace] {
        self.layout.pockets.as_ref().map_or(&[], |pockets| &pockets.faces)
    }

    /// The chunks that a step works on.
    #[inline]
    pub fn chunks(&self) -> Part<'a> {
        self.layout.band.chunks.all()
    }

    /// See [`Band::edge`].
    #[inline]
    pub fn edge(&self) -> &'a WordList {
        &self.layout.band.edge
    }

    /// As a mask rule: the faces along `axis` that touch a wet cell, and whose velocity follows from the flow.
    #[inline(always)]
    pub fn solved(&self, axis: usize, k: usize) -> u64 {
        let wet = &self.state.fractions.wet;
        (wet.at(k) | wet.at(k - self.geometry.lattice.step(axis))) & self.geometry.free[axis].at(k)
    }
}

/// The axis and the side of a cell to which `gravity` points most nearly.
#[inline]
pub(crate) fn way_down(gravity: [f64; 2]) -> (usize, Side) {
    let axis = usize::from(gravity[1].abs() >= gravity[0].abs());
    (axis, Side::of(gravity[axis]))
}

/// The monotonised central slope from the jumps on two sides, or zero at an extremum.
#[inline(always)]
pub(crate) fn limited_slope(lower: f64, upper: f64) -> f64 {
    let size = least(2.0 * least(lower.abs(), upper.abs()), 0.5 * (lower + upper).abs());
    if lower * upper > 0.0 { size.copysign(lower) } else { 0.0 }
}
