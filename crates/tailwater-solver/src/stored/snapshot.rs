//! The public form of a stored state.

use serde::Serialize;

use super::sections::Sections;

/// Sections may come and go within a version. Raise it when an earlier release would misread the new ones.
pub(super) const VERSION: u32 = 2;

/// Everything needed to go on from a moment of a run, bit for bit.
///
/// It can be stored in any serde format, and what an earlier release stored can always be read.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Snapshot {
    version: u32,
    pub(super) sections: Sections,
}

impl Snapshot {
    pub(super) fn new(sections: Sections) -> Self {
        Self { version: VERSION, sections }
    }

    /// The time that the run had reached.
    pub fn time(&self) -> f64 {
        self.sections.time
    }
}
