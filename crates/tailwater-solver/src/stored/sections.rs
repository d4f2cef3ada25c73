//! The layout of version 2: fields and records, each under a tag.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::{record::Record, sparse::SparseField};
use crate::error::SetupError;

/// A section that nobody asks for is passed over. Taking one frees its memory as the flow is rebuilt.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Sections {
    pub time: f64,
    fields: BTreeMap<String, SparseField>,
    records: BTreeMap<String, Record>,
}

impl Sections {
    pub fn new(time: f64) -> Self {
        Self { time, fields: BTreeMap::new(), records: BTreeMap::new() }
    }

    pub fn put_field(&mut self, tag: &str, field: SparseField) {
        self.fields.insert(tag.into(), field);
    }

    pub fn put(&mut self, tag: &str, value: &impl Serialize) {
        self.records.insert(tag.into(), Record::of(value));
    }

    /// `None` if the snapshot has no such field.
    pub fn take_field(&mut self, tag: &str) -> Option<SparseField> {
        self.fields.remove(tag)
    }

    /// `None` if the snapshot has no such record. One that cannot be read is an error, never a default.
    pub fn take<T: DeserializeOwned>(&mut self, tag: &str) -> Result<Option<T>, SetupError> {
        let unreadable = SetupError::State("a part of it is damaged, or was written by a later release");
        self.records.remove(tag).map(|record| record.read().ok_or(unreadable)).transpose()
    }
}
