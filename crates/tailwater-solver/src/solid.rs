//! Obstacles, and the three ways in which the grid holds them.

use crate::{
    error::SetupError,
    formula::Formula,
    motion::{Course, Motion},
    shape::Shape,
};

/// An obstacle.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solid {
    /// The name that probes and messages use.
    pub name: String,
    /// Where it is.
    pub body: Body,
    /// Whether the liquid slips along it.
    pub wall: Wall,
    /// The height ks of its grains, which gives it a wall law whatever its `wall`. Zero is hydraulically smooth.
    pub roughness: Option<f64>,
    /// How it moves, if it does.
    pub motion: Option<Motion>,
}

/// The form of a solid.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Body {
    /// A region.
    Region(Shape),
    /// A wall without thickness.
    Plate {
        /// One edge.
        from: [f64; 2],
        /// The other edge.
        to: [f64; 2],
        /// Its travel along itself, from `from` towards `to`, as a function of time.
        lift: Formula,
    },
    /// A curved wall without thickness.
    Arc {
        /// The centre of its circle.
        center: [f64; 2],
        /// The radius of its circle.
        radius: f64,
        /// The angle of one edge, in degrees anticlockwise from +x.
        from: f64,
        /// That of the other. The arc takes all angles between the two.
        to: f64,
    },
}

/// The condition on a solid's surface.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wall {
    /// No friction.
    #[default]
    FreeSlip,
    /// The liquid sticks to it.
    NoSlip,
}

/// How the grid holds a solid.
pub(crate) enum Form<'a> {
    /// A region that stands still.
    Fixed(&'a Shape),
    /// A plate between two points that at most slides along itself, by this length.
    Sliding([[f64; 2]; 2], Formula),
    /// An arc that at most turns along itself, by this many degrees.
    Turning { center: [f64; 2], radius: f64, span: [f64; 2], turn: Formula },
    /// Anything that pushes liquid aside.
    Displacing(&'a Motion),
}

impl Solid {
    /// A fixed solid without friction.
    pub fn new(name: impl Into<String>, body: Body) -> Self {
        Self { name: name.into(), body, wall: Wall::FreeSlip, roughness: None, motion: None }
    }

    /// Whether it pushes liquid aside as it moves. A plate or an arc that only runs along itself does not.
    pub fn displaces(&self) -> bool {
        matches!(self.form(), Form::Displacing(_))
    }

    /// Whether it drags the liquid.
    pub(crate) fn has_friction(&self) -> bool {
        self.wall == Wall::NoSlip || self.roughness.is_some()
    }

    pub(crate) fn course(&self) -> Option<&Course> {
        match &self.motion {
            Some(Motion::Prescribed(course)) => Some(course),
            _ => None,
        }
    }

    pub(crate) fn form(&self) -> Form<'_> {
        let standing = |travel: Option<Formula>| match &self.body {
            Body::Region(shape) => Form::Fixed(shape),
            Body::Plate { from, to, lift } => {
                Form::Sliding([*from, *to], travel.unwrap_or_else(|| lift.clone()))
            }
            &Body::Arc { center, radius, from, to } => Form::Turning {
                center,
                radius,
                span: [from.min(to), from.max(to)],
                turn: travel.unwrap_or(0.0.into()),
            },
        };
        match (&self.motion, self.course().and_then(|course| self.travel_along_itself(course))) {
            (Some(motion), None) => Form::Displacing(motion),
            (_, travel) => standing(travel),
        }
    }

    fn travel_along_itself(&self, course: &Course) -> Option<Formula> {
        let [x, y, angle] = course.idle();
        match self.body {
            Body::Region(_) => None,
            Body::Arc { center, .. } => {
                (x && y && course.about.is_none_or(|about| about == center)).then(|| course.angle.clone())
            }
            Body::Plate { .. } if x && y && angle => Some(0.0.into()),
            Body::Plate { from, to, .. } => {
                let axis = (0..2).find(|&axis| angle && [y, x][axis] && from[1 - axis] == to[1 - axis])?;
                let (shift, sign) = (course.shift[axis].clone(), (to[axis] - from[axis]).signum());
                Some(Formula::new(move |_, _, time| sign * shift.at_time(time)))
            }
        }
    }

    /// The path in a case file of the formula by which a plate or an arc travels along itself.
    pub(crate) fn travel_field(&self, number: usize) -> String {
        format!("solids.{number}.{}", if self.motion.is_some() { "motion" } else { "lift" })
    }

    /// Refuses a form or a motion that makes no sense. `is_round` tells whether x is a radius.
    #[doc(hidden)]
    pub fn check(&self, number: usize, is_round: bool) -> Result<(), SetupError> {
        let require = |holds: bool, field: &str, reason: &str| {
            if holds { Ok(()) } else { Err(SetupError::invalid(format!("solids.{number}.{field}"), reason)) }
        };
        let are_finite = |values: &[f64]| values.iter().all(|value| value.is_finite());
        if let Body::Arc { center: [x, y], radius, from, to } = self.body {
            require(
                are_finite(&[x, y, radius]) && radius > 0.0,
                "shape",
                "an arc needs a finite centre and a positive, finite radius",
            )?;
            require(
                from != to && (to - from).abs() <= 360.0,
                "shape",
                "the angles of an arc must differ, by at most 360 degrees",
            )?;
        }
        let Some(motion) = &self.motion else { return Ok(()) };
        let lifts = matches!(&self.body, Body::Plate { lift, .. } if lift.as_constant() != Some(0.0));
        require(!lifts, "motion", "the plate has a lift too; give its whole travel in one of them")?;
        let is_unbounded = matches!(self.body, Body::Region(Shape::Below(_) | Shape::Profile(_)));
        const AXIAL: &str = "round an axis a solid can only move along y";
        match motion {
            Motion::Prescribed(course) => {
                let [x, _, angle] = course.idle();
                require(!is_round || x && angle, "motion", AXIAL)?;
                require(are_finite(&course.about.unwrap_or_default()), "motion.about", "it must be finite")?;
                require(
                    !is_unbounded || angle || course.about.is_some(),
                    "motion",
                    "this shape has no centroid to turn about, so give the point as `about`",
                )
            }
            Motion::Free(freedom) => {
                require(
                    matches!(self.body, Body::Region(_)),
                    "motion",
                    "a plate or an arc has no mass. Draw a free gate as a Box or a Polygon, at least two cells thick",
                )?;
                require(
                    !is_unbounded,
                    "motion",
                    "this shape has no bottom, and so no mass. Draw it as a Polygon",
                )?;
                require(
                    freedom.density > 0.0 && freedom.density.is_finite(),
                    "motion.density",
                    "it must be positive",
                )?;
                require(are_finite(&freedom.hinge.unwrap_or_default()), "motion.hinge", "it must be finite")?;
                require(!is_round || freedom.hinge.is_none() && freedom.velocity[0] == 0.0, "motion", AXIAL)?;
                let is_held = |axis: usize| freedom.fixed[axis] || freedom.hinge.is_some();
                require(
                    are_finite(&freedom.velocity)
                        && (0..2).all(|axis| !is_held(axis) || freedom.velocity[axis] == 0.0),
                    "motion.velocity",
                    "it must be finite, and zero along an axis on which the solid is held",
                )
            }
        }
    }
}
