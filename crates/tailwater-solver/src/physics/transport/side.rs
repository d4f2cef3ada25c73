//! The velocity that liquid carries through one side of a face's control volume.
//!
//! It is the donor's, shifted towards the mean of the two faces: u_donor + (1 − α) Δ/2. So α = 1 is donor
//! cell, α = 0 is centred, and α equal to the Courant number is second order in time (Lax and Wendroff).

use tailwater_stability::{Advection, FaceFlow, Physics};

use crate::{
    memory::{LANES, Lanes, largest, least},
    mesh::Mesh,
    physics::{
        flow::{TRACE, limited_slope},
        turbulence::Eddy,
    },
};

/// Both faces of a side count as bulk from this mass on. A sweep may take a full face well below 1.
const BULK: f64 = 0.7;

/// Values on the four faces in a row that a side lies amid, in the order in which the liquid passes them.
#[derive(Clone, Copy)]
pub(super) struct Upwind {
    pub upstream: f64,
    pub donor: f64,
    pub receiver: f64,
    pub downstream: f64,
}

impl Upwind {
    pub const FULL: Self = Self { upstream: 1.0, donor: 1.0, receiver: 1.0, downstream: 1.0 };

    /// From four values in a row, with the side in their middle.
    #[inline(always)]
    pub fn new([a, b, c, d]: [f64; 4], forward: bool) -> Self {
        Self {
            upstream: pick(forward, a, d),
            donor: pick(forward, b, c),
            receiver: pick(forward, c, b),
            downstream: pick(forward, d, a),
        }
    }
}

/// One of two values. Given an `if`, the compiler would pick their addresses and gather, at twice the cost.
#[inline(always)]
pub(super) fn pick(first: bool, a: f64, b: f64) -> f64 {
    std::hint::select_unpredictable(first, a, b)
}

/// The flow at one side.
#[derive(Clone, Copy)]
pub(super) struct SideFlow {
    /// The carried component of the moving velocity.
    moving: Upwind,
    mass: Upwind,
    /// The moving velocity through the side, and its change over one cell.
    carrier: f64,
    stretch: f64,
}

impl SideFlow {
    /// `carriers` are the velocities through the side behind, this one and the one ahead.
    #[inline(always)]
    pub fn new(moving: Upwind, mass: Upwind, carriers: [f64; 3]) -> Self {
        Self { moving, mass, carrier: carriers[1], stretch: 0.5 * (carriers[2] - carriers[0]) }
    }
}

/// The face that a side takes liquid from.
#[derive(Clone, Copy)]
pub(super) struct Donor {
    /// The velocity that it carries.
    pub velocity: f64,
    /// The share of a control volume that leaves it in this sweep, through both of its sides.
    pub leaving: f64,
}

/// The scheme for one component in one sweep, at one side.
#[derive(Clone, Copy)]
pub(super) struct Scheme {
    pub advection: Advection,
    pub viscosity: f64,
    pub dt: f64,
    /// The distance between the two faces. It is the unit of length in [`FaceFlow`], which spares divisions.
    spacing: f64,
    per_spacing: f64,
    /// 1/δ across the sweep.
    per_width: f64,
    /// See [`crate::mesh::Ruling::widening`].
    widening: f64,
    carries_itself: bool,
}

/// The measures of the sides of a chunk.
#[derive(Clone, Copy)]
pub(super) struct SideMeasures<'a> {
    spacing: &'a [f64; LANES],
    per_spacing: &'a [f64; LANES],
    per_width: &'a [f64; LANES],
    widening: &'a [f64; LANES],
    /// The control volumes of the face behind and the face ahead are one over the product of these.
    per_lengths: &'a [[f64; LANES]; 2],
    per_breadth: &'a [f64; LANES],
    /// νt.
    eddy: &'a [f32; LANES],
}

impl<'a> SideMeasures<'a> {
    /// Those of the chunk that holds `side`, and its lane there.
    #[inline(always)]
    pub fn new(
        mesh: &'a Mesh,
        eddy: Option<&'a Eddy>,
        component: usize,
        direction: usize,
        side: usize,
    ) -> (Self, usize) {
        let ([along, across], lane) = mesh.along(direction, side);
        let eddy = match eddy {
            Some(eddy) if component == direction => {
                eddy.center.as_slice().lanes(side - lane - mesh.step(direction))
            }
            Some(eddy) => eddy.corner.as_slice().lanes(side - lane),
            None => &[0.0; LANES],
        };
        let measures = match component == direction {
            true => Self {
                spacing: &along.size[0],
                per_spacing: &along.per_size[0],
                per_width: &across.per_size[1],
                widening: &along.widening[0],
                per_lengths: &along.per_span,
                per_breadth: &across.per_extent[1],
                eddy,
            },
            false => Self {
                spacing: &along.distance,
                per_spacing: &along.per_distance[0],
                per_width: &across.per_distance[0],
                widening: &along.widening[1],
                per_lengths: &along.per_extent,
                per_breadth: &across.per_span[1],
                eddy,
            },
        };
        (measures, lane)
    }

    /// `scheme` at the side in one lane.
    #[inline(always)]
    pub fn fit(&self, scheme: Scheme, l: usize) -> Scheme {
        Scheme {
            spacing: self.spacing[l],
            per_spacing: self.per_spacing[l],
            per_width: self.per_width[l],
            widening: self.widening[l],
            viscosity: scheme.viscosity + f64::from(self.eddy[l]),
            ..scheme
        }
    }

    /// One over the control volume of the face behind, if the flow is `forward`, and otherwise of the face ahead.
    #[inline(always)]
    pub fn per_donor_volume(&self, l: usize, forward: bool) -> f64 {
        pick(forward, self.per_lengths[0][l], self.per_lengths[1][l]) * self.per_breadth[l]
    }
}

/// The value carried, and what the monitor needs to know of how it came about.
#[derive(Clone, Copy, Default)]
pub(super) struct Carried {
    pub velocity: f64,
    pub diffusion: f64,
    pub alpha: f64,
}

impl Scheme {
    /// It has yet to be [fitted](SideMeasures::fit) to a side.
    pub fn new(physics: &Physics, dt: f64, component: usize, direction: usize) -> Self {
        let (advection, viscosity, carries_itself) =
            (physics.advection, physics.viscosity, component == direction);
        Self {
            advection,
            viscosity,
            dt,
            spacing: 0.0,
            per_spacing: 0.0,
            per_width: 0.0,
            widening: 0.0,
            carries_itself,
        }
    }

    /// Runs `work` with the mode named, which lets each be compiled without a branch in its loop.
    #[inline(always)]
    pub fn in_mode<T>(self, work: impl FnOnce(Self) -> T) -> T {
        match self.advection {
            Advection::Auto => work(Self { advection: Advection::Auto, ..self }),
            Advection::Blend(alpha) => work(Self { advection: Advection::Blend(alpha), ..self }),
            _ => work(Self { advection: Advection::Limited, ..self }),
        }
    }

    #[inline(always)]
    pub fn carry(&self, side: &SideFlow, donor: Donor, may_be_bulk: bool) -> Carried {
        let staying = largest(1.0 - donor.leaving / largest(side.mass.donor, f64::MIN_POSITIVE), 0.0);
        let bulk = may_be_bulk & (least(side.mass.donor, side.mass.receiver) > BULK) & (staying > 1.0 - BULK);
        let (inside, edge) = (self.in_bulk(side), self.at_edge(side, donor.velocity, staying));
        let flow = self.face_flow(side, if bulk { self.stretch(side) } else { 0.0 });
        self.record(if bulk { inside.0 } else { edge.0 }, &flow, if bulk { inside.1 } else { edge.1 })
    }

    /// For a side that is known to lie in the bulk.
    #[inline(always)]
    pub fn carry_in_bulk(&self, side: &SideFlow) -> Carried {
        let (velocity, alpha) = self.in_bulk(side);
        self.record(velocity, &self.face_flow(side, self.stretch(side)), alpha)
    }

    /// The value and α in the bulk. Both sweeps take the moving velocity, so their order does not show. Under `Blend` that is the velocity at
    /// the start, and the step is a forward one. Otherwise it belongs to the middle of the step, which does
    /// what an α as large as the Courant number would.
    #[inline(always)]
    fn in_bulk(&self, side: &SideFlow) -> (f64, f64) {
        let (SideFlow { moving, mass, .. }, flow) = (side, self.face_flow(side, self.stretch(side)));
        let per_speed = 1.0 / largest(flow.carrier.abs(), f64::MIN_POSITIVE);
        let (viscosity, dt) = (self.viscosity * self.per_spacing, self.dt * self.per_spacing);
        let upwind_speed = self.advection.upwind_speed(&flow, viscosity, dt);
        let shift = match self.advection {
            // Only the part of the jump that belongs to a sawtooth is shifted, so smooth flow loses nothing.
            Advection::Auto => {
                let downstream =
                    if mass.downstream > BULK { moving.downstream - moving.receiver } else { flow.jump };
                upwind_speed
                    * per_speed
                    * 0.25
                    * ((flow.jump - flow.upstream_jump) + (flow.jump - downstream))
            }
            _ => self.advection.upwind_speed(&flow, viscosity, 0.0) * per_speed * flow.jump,
        };
        (moving.donor + 0.5 * (flow.jump - shift), upwind_speed * per_speed)
    }

    /// At the surface or a wall the slope is limited. The less of the donor stays, the more it exports its `own`
    /// velocity instead, so what stays behind cannot run away.
    #[inline(always)]
    fn at_edge(&self, side: &SideFlow, own: f64, staying: f64) -> (f64, f64) {
        let (SideFlow { moving, mass, .. }, flow) = (side, self.face_flow(side, 0.0));
        let slope = limited_slope(moving.donor - moving.upstream, flow.jump);
        let (steepest, lead) = match self.advection {
            Advection::Blend(alpha) => (1.0 - alpha, 0.0),
            _ => (2.0, 1.0 - staying),
        };
        let is_smooth = (least(mass.upstream, mass.receiver) > TRACE) & (slope != 0.0);
        let (limiter, trust) =
            (if is_smooth { least(slope / flow.jump, steepest) } else { 0.0 }, least(2.0 * staying, 1.0));
        // A limiter above 1 steepens only where there is no extremum, so no ripple can feed on it.
        let alpha = 1.0 - least(trust * limiter, 1.0) * (1.0 - lead);
        (own + trust * (moving.donor + 0.5 * limiter * flow.jump - own), alpha)
    }

    /// What makes the δ² term: the change of the carrier over one cell, and that of the cells themselves.
    #[inline(always)]
    fn stretch(&self, side: &SideFlow) -> f64 {
        side.stretch + side.carrier * self.widening
    }

    #[inline(always)]
    fn face_flow(&self, SideFlow { moving, mass, carrier, .. }: &SideFlow, stretch: f64) -> FaceFlow {
        let jump = moving.receiver - moving.donor;
        FaceFlow {
            carrier: *carrier,
            cross_rate: (moving.receiver + moving.donor).abs()
                * if self.carries_itself { 0.0 } else { 0.5 * self.per_width * self.spacing },
            stretch,
            jump,
            upstream_jump: if mass.upstream > BULK { moving.donor - moving.upstream } else { jump },
            spacing: 1.0,
            carries_itself: self.carries_itself,
        }
    }

    #[inline(always)]
    fn record(&self, velocity: f64, flow: &FaceFlow, alpha: f64) -> Carried {
        // `Auto` aims at D = 0, and the factor keeps rounding from reporting that as negative.
        let terms = flow.terms(alpha * flow.carrier.abs() * (1.0 + 1e-12), 0.0, self.dt * self.per_spacing);
        Carried { velocity, diffusion: self.viscosity + self.spacing * terms.total(), alpha }
    }
}
