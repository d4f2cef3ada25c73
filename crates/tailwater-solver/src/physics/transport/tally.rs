//! The liquid that a step takes across the sides of the domain, and across the lines and segments that probes watch.

use crate::{
    geometry::Geometry,
    memory::Side,
    mesh::dot,
    state::{ENERGY, Log, Segment},
};

pub(super) struct Tally<'a> {
    pub geometry: &'a Geometry,
    pub log: &'a mut Log,
    /// Each watched grid line, and the volume that has crossed it towards +x.
    pub lines: &'a mut [(usize, [Option<f64>; 2])],
    pub segments: &'a mut [Segment],
}

impl Tally<'_> {
    /// Counts `volume` that leaves at `position` with `velocity`. It is negative for liquid that enters.
    pub fn leave(&mut self, axis: usize, side: Side, volume: f64, position: [f64; 2], velocity: [f64; 2]) {
        self.remove(volume, position, velocity);
        if (axis, side) == (1, Side::Upper) {
            self.log.spilled += volume.max(0.0);
        }
    }

    /// The same for liquid that crosses no side.
    pub fn remove(&mut self, volume: f64, position: [f64; 2], velocity: [f64; 2]) {
        let transfers = &mut self.log.transfers;
        for (n, carried) in [velocity[0], velocity[1], 0.5 * dot(velocity, velocity)].into_iter().enumerate()
        {
            transfers.sides[n] -= volume * carried;
            transfers.throughput[n] += 0.5 * (volume * carried).abs();
        }
        self.withhold(volume, position);
        self.log.totals.volume_in += (-volume).max(0.0);
        self.log.totals.volume_out += volume.max(0.0);
    }

    /// Counts `volume` that is taken off the grid at `position`, so that gravity is not thought to have moved it.
    pub fn withhold(&mut self, volume: f64, position: [f64; 2]) {
        let moment = &mut self.log.transfers.moment;
        *moment = [0, 1].map(|axis| moment[axis] - volume * position[axis]);
    }

    /// Counts what walls did to `volume` of spray, whose velocity they changed `from` one `to` another.
    pub fn deflect(&mut self, volume: f64, from: [f64; 2], to: [f64; 2]) {
        let walls = &mut self.log.transfers.walls;
        *walls = [0, 1].map(|axis| walls[axis] + volume * (to[axis] - from[axis]));
    }

    /// Counts `volume` that a moving solid has brought in with this `speed` along `axis`. It is negative if taken out.
    pub fn drive(&mut self, axis: usize, volume: f64, speed: f64) {
        self.log.transfers.bodies[axis] += volume * speed;
        self.log.transfers.bodies[ENERGY] += 0.5 * volume * speed * speed;
    }

    /// Counts liquid that starts at `offset` in cell `k`, and moves `travel` cells.
    ///
    /// It counts as one cell wide, like the liquid on the grid, so a train of drops gives an even discharge.
    #[inline]
    pub fn shift(&mut self, k: usize, offset: [f64; 2], travel: [f64; 2], volume: f64) {
        for segment in self.segments.iter_mut() {
            *segment.crossed[0].get_or_insert_default() +=
                volume * segment.passing(self.geometry, k, offset, travel);
        }
        let lattice = &self.geometry.lattice;
        let (columns, images) = (lattice.cells[0] as f64, if lattice.periodic[0] { -1..=1 } else { 0..=0 });
        for (line, [crossed, _]) in self.lines.iter_mut() {
            let start = lattice.cell(k)[0] as f64 + 1.0 + offset[0] - *line as f64;
            for start in images.clone().map(|image| start + f64::from(image) * columns) {
                *crossed.get_or_insert_default() +=
                    volume * ((start + travel[0]).clamp(0.0, 1.0) - start.clamp(0.0, 1.0));
            }
        }
    }
}
