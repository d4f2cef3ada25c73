//! All fields at one moment.

use tailwater_stability::{CellFlow, Coefficient, Limit, Rates};

use crate::{
    Frame, Simulation,
    lattice::Side,
    monitor::{self, cell_value},
};

impl Simulation {
    /// The fields now. The monitor's fields are those of the last step.
    pub fn frame(&self) -> Frame {
        let (domain, vof) = (&self.domain, &self.state.vof);
        let mut frame = Frame::empty(domain.grid, self.time());
        let at = |k| [domain.lattice.cell(k)[1], domain.lattice.cell(k)[0]];
        frame
            .solid
            .zip_mut_with(&domain.open.view(&domain.lattice), |solid, &open| *solid = (1.0 - open) as f32);
        vof.span.for_each(
            |k| vof.wet.at(k) & domain.originals.at(k),
            |k| {
                let (at, velocity) = (at(k), self.cell_velocity(k));
                frame.fraction[at] = vof.fraction[k] * domain.open[k];
                frame.pressure[at] = finite(self.cell_pressure(k).unwrap_or(0.0));
                (frame.velocity[0][at], frame.velocity[1][at]) = (finite(velocity[0]), finite(velocity[1]));
                let speed = if vof.spray.has(k) {
                    velocity.map(f64::abs)
                } else {
                    monitor::face_speeds(domain, &self.state.velocity, k)
                };
                tighten(&mut frame, at, &self.physics.rates(&CellFlow { speed, surface: None }));
                if self.state.pressure.valid.has(k) {
                    self.describe_scheme(&mut frame, at, k);
                }
            },
        );
        for (k, rates) in monitor::surface_rates(domain, &self.state.velocity, &self.surface, &self.physics) {
            if vof.wet.has(k) {
                tighten(&mut frame, at(k), &rates);
            }
        }
        self.trace_surface(&mut frame.surface);
        frame.plates.extend(domain.plates.segments());
        frame
    }

    /// Fills in α and the diffusion coefficients of a cell that was liquid in the last step.
    fn describe_scheme(&self, frame: &mut Frame, at: [usize; 2], k: usize) {
        let (lattice, records) = (&self.domain.lattice, &self.momentum.records);
        for (coefficient, field) in Coefficient::ALL.into_iter().zip(&mut frame.diffusion) {
            let (axis, record) = (coefficient.component(), &records[coefficient.component()]);
            let faces = if coefficient.direction() == axis { &record.along } else { &record.across };
            let value = cell_value(faces[k], faces[k + lattice.step(axis)]);
            field[at] = if value.is_finite() { value } else { 0.0 };
        }
        let (mut weighted, mut speeds) = (0.0, 0.0);
        for (axis, record) in records.iter().enumerate() {
            for face in [k, k + lattice.step(axis)].into_iter().filter(|&face| record.along[face].is_finite())
            {
                let speed = self.trial.component[axis][face].abs();
                (weighted, speeds) = (weighted + speed * f64::from(record.alpha[face]), speeds + speed);
            }
        }
        frame.alpha[at] = match self.setup.advection {
            crate::Advection::Blend(alpha) => alpha as f32,
            _ => finite(weighted / speeds) as f32,
        };
    }

    /// The line in each partly filled cell, each face between a full and a dry cell, and a diamond of the
    /// right area for each parcel of spray.
    fn trace_surface(&self, segments: &mut Vec<[[f64; 2]; 2]>) {
        let (domain, vof) = (&self.domain, &self.state.vof);
        let mut add = |k, ends: [[f64; 2]; 2]| segments.push(ends.map(|end| domain.position(k, end)));
        let dry = |k| !vof.wet.at(k);
        let on_surface = |k| {
            vof.wet.at(k)
                & !vof.spray.at(k)
                & (!vof.full.at(k) | domain.next_to(k, 0, dry) | domain.next_to(k, 1, dry))
        };
        vof.span.for_each(
            |k| on_surface(k) & domain.originals.at(k),
            |k| match vof.line(k) {
                Some(line) => domain.patch(k).chord(line).into_iter().for_each(|ends| add(k, ends)),
                None => {
                    for (axis, side) in Side::AROUND {
                        if domain.across(k, axis, side).is_some_and(|next| !vof.wet.has(next)) {
                            add(
                                k,
                                [-0.5, 0.5].map(|end| {
                                    if axis == 0 {
                                        [0.5 * side.sign(), end]
                                    } else {
                                        [end, 0.5 * side.sign()]
                                    }
                                }),
                            );
                        }
                    }
                }
            },
        );
        for parcel in &vof.parcels {
            let radius = (0.5 * vof.fraction[parcel.cell] * domain.open[parcel.cell]).sqrt();
            let [x, y] = parcel.offset.map(|center| center.clamp(radius - 0.5, 0.5 - radius));
            let corners = [[x + radius, y], [x, y + radius], [x - radius, y], [x, y - radius]];
            (0..4).for_each(|n| add(parcel.cell, [corners[n], corners[(n + 1) % 4]]));
        }
    }
}

fn finite(value: f64) -> f64 {
    if value.is_finite() { value } else { 0.0 }
}

/// Takes `rates` as the limit of a cell, if they are tighter than what it has.
fn tighten(frame: &mut Frame, at: [usize; 2], rates: &Rates) {
    let step = (1.0 / rates.combined()) as f32;
    if step.is_finite() && (frame.limiter[at] == 0 || step < frame.dt_limit[at]) {
        (frame.dt_limit[at], frame.limiter[at]) = (step, rates.tightest().map_or(0, Limit::code));
    }
}
