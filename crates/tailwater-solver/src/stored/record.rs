//! A value stored with the names of its fields and variants, so that its type may grow.

use ciborium::{from_reader, into_writer};
use lz4_flex::frame::{FrameDecoder, FrameEncoder};
use serde::{Deserialize, Serialize, de::DeserializeOwned};

/// A value as CBOR. It is compressed, because a list with an entry for each cell repeats its names.
///
/// Any type with the same names can read it. A field that the type lacks is skipped, and one that the record
/// lacks needs `#[serde(default)]`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Record(Vec<u8>);

impl Record {
    /// The record of plain data, whose `Serialize` cannot fail.
    pub fn of(value: &impl Serialize) -> Self {
        let mut encoder = FrameEncoder::new(Vec::new());
        into_writer(value, &mut encoder).expect("plain data can be written to memory");
        Self(encoder.finish().expect("memory can be written to"))
    }

    /// The value, or `None` if the record does not hold a `T`.
    pub fn read<T: DeserializeOwned>(&self) -> Option<T> {
        from_reader(FrameDecoder::new(&self.0[..])).ok()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use tailwater_stability::{Limit, Rates};

    use super::*;
    use crate::Totals;

    #[test]
    fn every_bit_of_a_number_is_kept() {
        let numbers = [0.1, -0.0, 1.5, 5e-324, f64::MAX, f64::NEG_INFINITY, f64::NAN];
        let read: [f64; 7] = Record::of(&numbers).read().unwrap();
        assert_eq!(read.map(f64::to_bits), numbers.map(f64::to_bits));
    }

    #[test]
    fn a_type_that_has_grown_reads_what_it_was() {
        let totals: Totals = Record::of(&BTreeMap::from([("steps", 7), ("retired", 1)])).read().unwrap();
        assert_eq!(totals, Totals { steps: 7, ..Totals::default() });
        let rates: Rates = Record::of(&[3.0, 4.0]).read().unwrap();
        assert_eq!([Limit::Viscosity, Limit::Gravity].map(|limit| rates.rate(limit)), [4.0, 0.0]);
    }
}
