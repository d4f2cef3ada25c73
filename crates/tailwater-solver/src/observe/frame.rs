//! All fields at one moment.

use ndarray::Array2;
use tailwater_stability::{CellFlow, Coefficient, Limit, Rates};

use crate::{
    Advection, Frame, Simulation,
    lattice::Side,
    monitor::{self, cell_value},
};

impl Simulation {
    /// The fields now. The monitor's fields are those of the last step.
    pub fn frame(&self) -> Frame {
        let (domain, vof) = (&self.domain, &self.state.vof);
        let mut frame = Frame::empty(domain.grid, self.time());
        frame
            .solid
            .zip_mut_with(&domain.open.view(&domain.lattice), |solid, &open| *solid = (1.0 - open) as f32);
        for j in 0..domain.lattice.cells[1] {
            self.fill_row(&mut frame, j);
        }
        for (k, rates) in monitor::surface_rates(domain, &self.state.velocity, &self.surface, &self.physics) {
            if vof.wet.has(k) {
                let [i, j] = domain.lattice.cell(k);
                tighten(&mut frame.dt_limit[[j, i]], &mut frame.limiter[[j, i]], &rates);
            }
        }
        self.trace_surface(&mut frame.surface);
        frame.plates.extend(domain.plates.segments());
        frame
    }

    /// Fills in the wet cells of row `j`.
    fn fill_row(&self, frame: &mut Frame, j: usize) {
        let (domain, vof, physics) = (&self.domain, &self.state.vof, self.physics);
        let (fraction, pressure) = (row(&mut frame.fraction, j), row(&mut frame.pressure, j));
        let (dt_limit, limiter) = (row(&mut frame.dt_limit, j), row(&mut frame.limiter, j));
        let [u, v] = frame.velocity.each_mut().map(|component| row(component, j));
        let alpha = row(&mut frame.alpha, j);
        let mut diffusion = frame.diffusion.each_mut().map(|coefficient| row(coefficient, j));
        let first = domain.lattice.index([0, j]);
        for (i, k) in (first..first + fraction.len()).enumerate().filter(|&(_, k)| vof.wet.has(k)) {
            let velocity = self.cell_velocity(k);
            fraction[i] = vof.fraction[k] * domain.open[k];
            pressure[i] = finite(self.cell_pressure(k).unwrap_or(0.0));
            (u[i], v[i]) = (finite(velocity[0]), finite(velocity[1]));
            let speed = if vof.spray.has(k) {
                velocity.map(f64::abs)
            } else {
                monitor::face_speeds(domain, &self.state.velocity, k)
            };
            tighten(&mut dt_limit[i], &mut limiter[i], &physics.rates(&CellFlow { speed, surface: None }));
            // The scheme ran only in the cells that were liquid in the last step.
            if self.state.pressure.valid.has(k) {
                alpha[i] = self.cell_alpha(k);
                for (values, &coefficient) in diffusion.iter_mut().zip(&Coefficient::ALL) {
                    values[i] = self.cell_diffusion(k, coefficient);
                }
            }
        }
    }

    /// One diffusion coefficient of the last step, from the two faces of cell `k` that have it.
    #[inline]
    fn cell_diffusion(&self, k: usize, coefficient: Coefficient) -> f32 {
        let (axis, record) = (coefficient.component(), &self.momentum.records[coefficient.component()]);
        let faces = if coefficient.direction() == axis { &record.along } else { &record.across };
        let value = cell_value(faces[k], faces[k + self.domain.lattice.step(axis)]);
        if value.is_finite() { value } else { 0.0 }
    }

    /// The α of the last step, averaged over the faces of cell `k` by their speeds.
    #[inline]
    fn cell_alpha(&self, k: usize) -> f32 {
        if let Advection::Blend(alpha) = self.setup.advection {
            return alpha as f32;
        }
        let (mut weighted, mut speeds) = (0.0, 0.0);
        for (axis, record) in self.momentum.records.iter().enumerate() {
            for face in [k, k + self.domain.lattice.step(axis)] {
                if record.along[face].is_finite() {
                    let speed = self.trial.component[axis][face].abs();
                    weighted += speed * f64::from(record.alpha[face]);
                    speeds += speed;
                }
            }
        }
        finite(weighted / speeds) as f32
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

fn row<T>(array: &mut Array2<T>, j: usize) -> &mut [T] {
    array.row_mut(j).into_slice().expect("a new array has the standard layout")
}

/// Takes `rates` as the limit of a cell, if they are tighter than what it has.
#[inline(always)]
fn tighten(dt_limit: &mut f32, limiter: &mut u8, rates: &Rates) {
    let step = (1.0 / rates.combined()) as f32;
    if step.is_finite() && (*limiter == 0 || step < *dt_limit) {
        (*dt_limit, *limiter) = (step, rates.tightest().map_or(0, Limit::code));
    }
}
