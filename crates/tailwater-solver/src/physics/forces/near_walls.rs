//! Gravity and viscosity at a face near a sloping or no-slip wall, a plate or an open side.
//!
//! Viscosity here is an exchange of momentum between neighbouring open faces, plus the drag of no-slip walls.
//! A closed face of a sloping wall takes no part, so a uniform flow along a slip wall feels nothing.

use tailwater_stability::{CellFlow, Limit, SAFETY, SurfaceContact};

use super::{
    friction::face_drag,
    stencil::{Around, LAMINAR, Stencil},
};
use crate::{
    memory::{Field, Side},
    physics::{flow::Flow, turbulence::Eddy},
};

/// The least share of a face's inertia that either of its cells has. The forces at a surface do not shrink with a sliver.
const SLIGHTEST: f64 = 0.01;
/// As a face closes from this aperture on, that share rises to the second figure, and counts the cells beside those two.
const NARROW: f64 = 0.25;
const BESIDE_NARROW: f64 = 0.1;

/// What acts on a face, per unit of open volume.
#[derive(Default)]
pub(super) struct Balance {
    pub force: f64,
    pub mobility: f64,
    /// (u·∇) u.
    pub advection: f64,
    /// Per unit of the whole volume: the force of the neighbouring faces for a unit of ν, and by νt.
    pub exchange: [f64; 2],
    /// The rate of that exchange with the lower and the upper face, along and across.
    pub links: [[f64; 2]; 2],
    /// The rate at which walls take momentum, and that rate times their speed.
    pub drag: f64,
    pub drive: f64,
    /// The inertia that viscosity has added, over the time of the kick.
    pub lag: f64,
}

/// A face and its surroundings.
pub(super) struct NearWalls<'a> {
    flow: Flow<'a>,
    axis: usize,
    face: usize,
    /// The cells behind and ahead. One lies outside the domain if the face is in an open side.
    cells: [usize; 2],
    /// The distances in memory along and across.
    steps: [usize; 2],
}

impl<'a> NearWalls<'a> {
    /// As a mask rule: the faces that need this treatment.
    #[inline(always)]
    pub fn faces(Flow { geometry, state, .. }: Flow, axis: usize, k: usize) -> u64 {
        let (along, across) = (geometry.lattice.step(axis), geometry.lattice.step(1 - axis));
        let irregular = |k| geometry.irregular.at(k) & state.fractions.wet.at(k);
        let beside =
            |k| irregular(k - across) | irregular(k) | irregular(k + across) | geometry.no_slip.at(k);
        beside(k) | beside(k - along)
    }

    #[inline]
    pub fn new(flow: Flow<'a>, axis: usize, face: usize) -> Self {
        let steps = [flow.geometry.lattice.step(axis), flow.geometry.lattice.step(1 - axis)];
        Self { flow, axis, face, cells: [face - steps[0], face], steps }
    }

    /// The wall's drag is implicit, and a small face that would overshoot its neighbours or its level is given the inertia
    /// to match. Neither then shortens the step, and as all forces meet that inertia, steady flow is unchanged.
    #[inline]
    pub fn balance(&self, kick: f64) -> Balance {
        let Flow { geometry, state, layout, physics } = self.flow;
        let (axis, velocity, mass) =
            (self.axis, &state.velocity[self.axis], layout.mass[self.axis][self.face]);
        let measures @ ([along, across], l) = geometry.mesh.along(axis, self.face);
        let mut stencil = Stencil {
            velocity: Around { own: velocity[self.face], ..Around::default() },
            mass: Around::default(),
            fraction: self.cells.map(|k| state.fractions[k] * geometry.open[k]),
            eddy: LAMINAR,
            measures,
            is_round: geometry.mesh.is_round(),
        };
        // Round an axis ∇²u has −u/r², in a form that leaves u = r alone.
        let flare = (along.girth[1][l] - along.girth[0][l]) * along.per_span[1][l];
        let hoop =
            if flare > 0.0 { mass * flare / geometry.mesh.face_center(axis, self.face)[0] } else { 0.0 };
        let eddy = |pick: fn(&Eddy) -> &Field<f32>, k: usize| {
            layout.eddy.as_ref().map_or(0.0, |eddy| f64::from(pick(eddy)[k]))
        };
        let centers = self.cells.map(|k| eddy(|eddy| &eddy.center, k));
        let mut exchange =
            [1.0, 0.5 * (centers[0] + centers[1])].map(|viscosity| -viscosity * hoop * stencil.velocity.own);
        let mut rates = [[0.0; 2]; 2];
        for (n, side) in Side::BOTH.into_iter().enumerate() {
            let links = [self.link_along(side), self.link_across(side)];
            let speeds = links.map(|(next, _)| self.speed(next));
            let shapes = [
                along.girth[n][l] * along.per_size[n][l] * along.per_span[1][l],
                across.face_girth[n][l] * across.per_distance[n][l] * across.per_extent[1][l],
            ];
            // No eddy reaches into the corner of a solid.
            let corner = if self.aperture(axis, links[1].0) > 0.0 {
                eddy(|eddy| &eddy.corner, self.face + n * self.steps[1])
            } else {
                0.0
            };
            for (way, eddy) in [centers[n], corner].into_iter().enumerate() {
                let rate = links[way].1 * shapes[way];
                let pull = rate * (speeds[way] - stencil.velocity.own);
                exchange = [exchange[0] + pull, exchange[1] + eddy * pull];
                rates[way][n] = (physics.viscosity + eddy) * rate;
            }
            let known = |(next, conductance): (usize, f64)| {
                if conductance > 0.0 { self.share(axis, next) } else { 0.0 }
            };
            (stencil.velocity.along[n], stencil.mass.along[n]) = (speeds[0], known(links[0]));
            (stencil.velocity.across[n], stencil.mass.across[n]) = (speeds[1], known(links[1]));
            let sideways =
                geometry.cell_velocity(self.cells[n], |axis, face| state.velocity[axis][face])[1 - axis];
            stencil.velocity.other[n] = [sideways; 2];
        }
        let ([drag, drive], aperture) = (self.drag(), self.aperture(axis, self.face));
        let coupling = rates.as_flattened().iter().sum::<f64>() + (physics.viscosity + centers[0]) * hoop;
        let least = (mass * (kick * self.wave_rate(aperture) / SAFETY).powi(2).max(1.0))
            .max(aperture * self.least_share(aperture));
        let added = if physics.is_viscosity_implicit { 0.0 } else { (kick * coupling - least).max(0.0) };
        let inertia = least + added + kick * drag;
        let viscous = physics.viscosity * exchange[0] + exchange[1] + drive - drag * stencil.velocity.own;
        Balance {
            force: (mass * physics.gravity[axis] + viscous) / aperture,
            mobility: aperture / inertia,
            advection: stencil.advection() * mass / inertia,
            exchange,
            links: rates,
            drag,
            drive,
            lag: if added > 0.0 { added / kick } else { 0.0 },
        }
    }

    /// The least liquid share that the inertia of the face stands for. A light and narrow face would otherwise take all
    /// that the wide ones of a sliver leave over, at a speed out of all proportion.
    #[inline]
    fn least_share(&self, aperture: f64) -> f64 {
        let Flow { geometry, state, .. } = self.flow;
        let own = state.fractions[self.cells[0]].max(state.fractions[self.cells[1]]);
        if aperture >= NARROW {
            return SLIGHTEST * own;
        }
        let around = self.cells.into_iter().flat_map(|k| geometry.neighbours(k));
        let fullest = around.map(|k| state.fractions[k]).fold(own, f64::max);
        (SLIGHTEST * own).max(BESIDE_NARROW * fullest * (1.0 - aperture / NARROW))
    }

    /// The rate of the shortest wave on a surface that a wall has left narrower than a cell. Its pressure is pinned by
    /// the cell beside it, so it is stiffer than any that the limits allow for.
    #[inline]
    fn wave_rate(&self, aperture: f64) -> f64 {
        let Flow { geometry, state, physics, .. } = self.flow;
        let is_narrowed = |&k: &usize| geometry.cut.has(k) && state.fractions.partial(k) & 1 != 0;
        if aperture >= 1.0 || !self.cells.iter().any(is_narrowed) {
            return 0.0;
        }
        let mut narrow = *physics;
        narrow.spacing = geometry.mesh.at(self.face).size;
        narrow.spacing[1 - self.axis] *= aperture.sqrt();
        let surface = Some(SurfaceContact { axis: self.axis, distance: 0.5 });
        let rates = narrow.rates(&CellFlow { speed: [0.0; 2], surface });
        (rates.rate(Limit::Gravity).powi(2) + aperture * rates.rate(Limit::SurfaceTension).powi(2)).sqrt()
    }

    fn aperture(&self, axis: usize, face: usize) -> f64 {
        f64::from(self.flow.geometry.aperture[axis][face])
    }

    /// The velocity on a face nearby. A closed one has that of its wall.
    #[inline]
    fn speed(&self, face: usize) -> f64 {
        let Flow { geometry, state, .. } = self.flow;
        let drift = || [face - self.steps[0], face].into_iter().find_map(|k| geometry.drift(k));
        let wall = if self.aperture(self.axis, face) > 0.0 { None } else { drift() };
        wall.filter(|wall| wall.area[self.axis] != 0.0)
            .map_or(state.velocity[self.axis][face], |wall| wall.velocity[self.axis])
    }

    /// The liquid share of a face's open volume; zero if it is closed.
    fn share(&self, axis: usize, face: usize) -> f64 {
        self.flow.layout.mass[axis][face] / self.aperture(axis, face).max(f64::MIN_POSITIVE)
    }

    /// The next face along, and the liquid in the cell between, in cells.
    fn link_along(&self, side: Side) -> (usize, f64) {
        let (geometry, k) = (self.flow.geometry, self.cells[side as usize]);
        let next = geometry.lattice.beside(self.face, self.axis, side);
        // A wall across the flow holds its face at rest. One that slopes acts by its drag alone.
        let holds = || {
            geometry.face_wall(k, self.axis, side).is_some_and(|wall| wall.normal[1 - self.axis].abs() < 1e-9)
        };
        let linked = geometry.fluid.has(k) && (self.aperture(self.axis, next) > 0.0 || holds());
        (next, if linked { self.flow.state.fractions[k] * geometry.open[k] } else { 0.0 })
    }

    /// The next face across, and the wet width of the way to it over its length, both in cells.
    fn link_across(&self, side: Side) -> (usize, f64) {
        let (geometry, across) = (self.flow.geometry, 1 - self.axis);
        let next = geometry.lattice.beside(self.face, across, side);
        let (mut width, mut wetness) = (0.0, self.share(self.axis, self.face));
        for end in self.cells.map(|k| k + side as usize * self.steps[1]) {
            if geometry.passable[across].has(end) {
                width += 0.5 * self.aperture(across, end).min(1.0);
                wetness = wetness.min(self.share(across, end));
            }
        }
        if self.aperture(self.axis, next) == 0.0 {
            let sticks = geometry.sticky[self.axis].has(next)
                && geometry.plates.normal(self.axis, next).is_none_or(|normal| normal[across].abs() < 1e-9);
            return (next, if sticks { width * wetness } else { 0.0 });
        }
        // In cut cells the velocities stand closer together than a cell.
        let open = |face: usize| geometry.open[face - self.steps[0]] + geometry.open[face];
        let length = (0.25 * (open(self.face) + open(next))).max(width.min(0.5));
        (next, if width > 0.0 { width * wetness.min(self.share(self.axis, next)) / length } else { 0.0 })
    }

    /// [`Balance::drag`] and [`Balance::drive`].
    fn drag(&self) -> [f64; 2] {
        let (geometry, mut drag, mut drive) = (self.flow.geometry, 0.0, 0.0);
        for (n, k) in self.cells.into_iter().enumerate().filter(|&(_, k)| geometry.no_slip.has(k)) {
            for wall in geometry.walls(k).filter(|wall| wall.drags(self.axis)) {
                let rate = face_drag(self.flow, k, &wall, self.axis, 1 - n);
                (drag, drive) = (drag + rate, drive + rate * wall.velocity[self.axis]);
            }
        }
        [drag, drive].map(|part| part / geometry.mesh.control_volume(self.axis, self.face))
    }
}
