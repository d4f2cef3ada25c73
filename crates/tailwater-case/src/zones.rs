//! The zones of fine cells in a domain.

use std::ops::{Deref, DerefMut};

use serde::{Deserialize, Serialize};

use crate::Zone;

/// A list of at most [`Self::MOST`] zones. It has a fixed size, so that a [`crate::Domain`] can be copied.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<Zone>", into = "Vec<Zone>")]
pub struct Zones {
    zones: [Zone; Self::MOST],
    count: usize,
}

/// More zones than a domain can hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("there are {0} zones, and the limit is {most}", most = Zones::MOST)]
pub struct TooManyZones(usize);

impl Zones {
    /// The most zones in a domain.
    pub const MOST: usize = 16;
}

impl TryFrom<Vec<Zone>> for Zones {
    type Error = TooManyZones;

    fn try_from(list: Vec<Zone>) -> Result<Self, TooManyZones> {
        let mut zones = Self { count: list.len(), ..Self::default() };
        zones.zones.get_mut(..list.len()).ok_or(TooManyZones(list.len()))?.copy_from_slice(&list);
        Ok(zones)
    }
}

impl From<Zones> for Vec<Zone> {
    fn from(zones: Zones) -> Self {
        zones.to_vec()
    }
}

impl Deref for Zones {
    type Target = [Zone];

    fn deref(&self) -> &[Zone] {
        &self.zones[..self.count]
    }
}

impl DerefMut for Zones {
    fn deref_mut(&mut self) -> &mut [Zone] {
        &mut self.zones[..self.count]
    }
}
