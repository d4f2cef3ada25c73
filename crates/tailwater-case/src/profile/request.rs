//! What a case asks of a profile's file.

use super::length::Length;
use crate::{Column, Units};

/// The line to blame, if there is one, and the cause.
pub(super) type Refusal = (Option<usize>, String);

pub(crate) struct Request<'a> {
    /// The dotted path of the shape.
    pub field: &'a str,
    pub file: &'a str,
    pub subject: Subject,
    /// The columns of x and y, where the case names them.
    pub columns: [Option<&'a Column>; 2],
    /// The units of the case.
    pub units: Units,
    /// The units of the file, if the case states them.
    pub stated: Option<Units>,
}

/// What lies below the line, which decides between a bed and a water level in one file.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Subject {
    Solid,
    Liquid,
    /// A probe, a source or a table.
    Other,
}

impl Request<'_> {
    /// What to do about a file in the other system of units.
    pub(super) fn unit_advice(&self, system: Units) -> String {
        format!(
            "If the whole case is in {}, give it `units: {system:?}`. To convert the file, write \
             `Survey(file: {:?}, units: {system:?})`",
            Length::of(system).name,
            self.file
        )
    }
}
