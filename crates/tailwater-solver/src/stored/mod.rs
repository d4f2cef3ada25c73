//! The state in a form that can be stored, free of the solver's memory layout.
//!
//! A snapshot is a set of tagged [`sections`]. [`flow`] says which there are, and is the only module here that
//! knows the solver's state. A snapshot of an earlier version becomes sections as it is read.

mod flow;
mod record;
mod sections;
mod snapshot;
mod sparse;
mod v1;
mod versions;

pub(crate) use flow::{restore, store};
pub use record::Record;
pub use snapshot::Snapshot;
