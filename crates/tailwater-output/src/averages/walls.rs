//! `walls.csv`: the pressure and the shear along each solid that liquid or trapped air has borne on.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use tailwater_solver::{Setup, Simulation};

use super::stretches::{Segment, stretches};
use crate::csv_text;

/// The sums over time of every piece of wall.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Walls {
    pieces: Vec<Piece>,
    /// The place of each piece by its key. It is filled when a plate has moved, and so upset their order.
    #[serde(skip)]
    places: HashMap<Key, usize>,
}

/// A solid, and the number of one of its pieces.
type Key = (usize, usize);

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Piece {
    key: Key,
    segment: Segment,
    /// Whether liquid or trapped air has borne on it.
    was_wet: bool,
    /// The time for which it has been there. A plate that lifts leaves some of its pieces behind.
    time: f64,
    pressure: f64,
    extremes: [f64; 2],
    shear: [f64; 2],
}

impl Walls {
    pub fn include(&mut self, flow: &Simulation, weight: f64) {
        let mut next = 0;
        flow.visit_walls(|load| {
            let key = (load.solid, load.piece);
            let segment = Segment { center: load.center, normal: load.normal, length: load.length };
            if self.pieces.get(next).is_none_or(|piece| piece.key != key) {
                let unlisted = self.pieces.iter().enumerate().skip(self.places.len());
                self.places.extend(unlisted.map(|(place, piece)| (piece.key, place)));
                next = self.places.get(&key).copied().unwrap_or(self.pieces.len());
            }
            if next == self.pieces.len() {
                let extremes = [load.pressure; 2];
                self.pieces.push(Piece {
                    key,
                    segment,
                    was_wet: false,
                    time: 0.0,
                    pressure: 0.0,
                    extremes,
                    shear: [0.0; 2],
                });
            }
            let piece = &mut self.pieces[next];
            piece.segment = segment;
            piece.was_wet |= load.is_wet || load.pressure != 0.0;
            piece.time += weight;
            piece.pressure += weight * load.pressure;
            piece.extremes = [piece.extremes[0].min(load.pressure), piece.extremes[1].max(load.pressure)];
            piece.shear = [0, 1].map(|axis| piece.shear[axis] + weight * load.shear[axis]);
            next += 1;
        });
    }

    pub fn table(&self, setup: &Setup) -> String {
        let mut table =
            "solid,x,y,pressure,min_pressure,max_pressure,shear,distance,length,normal_x,normal_y\n"
                .to_owned();
        let mut wet: Vec<_> = self.pieces.iter().filter(|piece| piece.was_wet).collect();
        wet.sort_by_key(|piece| piece.key);
        for pieces in wet.chunk_by(|a, b| a.key.0 == b.key.0) {
            let name = csv_text(setup.solids.get(pieces[0].key.0).map_or("", |solid| &solid.name));
            let segments: Vec<_> = pieces.iter().map(|piece| piece.segment).collect();
            for stretch in stretches(&segments, &setup.lines()) {
                let mut walked = 0.0;
                for piece in stretch.into_iter().map(|index| pieces[index]) {
                    let (Segment { center: [x, y], normal, length }, [least, most]) =
                        (piece.segment, piece.extremes);
                    // Rounding must not put a steady mean outside its extremes.
                    let pressure = (piece.pressure / piece.time).max(least).min(most);
                    let shear = libm::hypot(piece.shear[0], piece.shear[1]) / piece.time;
                    let numbers = [
                        x,
                        y,
                        pressure,
                        least,
                        most,
                        shear,
                        walked + 0.5 * length,
                        length,
                        normal[0],
                        normal[1],
                    ];
                    table +=
                        &format!("{name}{}\n", numbers.map(|number| format!(",{:?}", number + 0.0)).concat());
                    walked += length;
                }
            }
        }
        table
    }
}
