//! The state in a form that can be stored, free of the solver's memory layout.
//!
//! A snapshot is a set of tagged [`sections`]. [`flow`] says which there are, and is the only module here that
//! knows the solver's state. A snapshot of an earlier version becomes sections as it is read.

mod flow;
mod record;
mod sections;
mod sparse;
mod v1;
mod versions;

pub use record::Record;
use sections::Sections;
use serde::Serialize;

/// Sections may come and go within a version. Raise it when an earlier release would misread the new ones.
const VERSION: u32 = 2;

/// Everything needed to go on from a moment of a run, bit for bit.
///
/// It can be stored in any serde format, and what an earlier release stored can always be read.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Snapshot {
    version: u32,
    sections: Sections,
}

impl Snapshot {
    fn new(sections: Sections) -> Self {
        Self { version: VERSION, sections }
    }

    /// The time that the run had reached.
    pub fn time(&self) -> f64 {
        self.sections.time
    }
}
