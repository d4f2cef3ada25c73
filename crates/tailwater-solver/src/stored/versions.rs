//! Reads a snapshot of any version. Each is a struct named `Snapshot` whose first field is `version`.

use std::fmt;

use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{Error, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::{
    sections::Sections,
    snapshot::{Snapshot, VERSION},
    v1,
};

/// The fields of every version. A positional format reads no more than this many.
const FIELDS: &[&str] = &[
    "version",
    "sections",
    "grid",
    "clock",
    "fraction",
    "velocity",
    "pressure",
    "parcels",
    "flow_limits",
    "outside",
    "log",
];

impl<'de> Deserialize<'de> for Snapshot {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_struct("Snapshot", FIELDS, AnyVersion).map(Self::new)
    }
}

struct AnyVersion;

impl<'de> Visitor<'de> for AnyVersion {
    type Value = Sections;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a snapshot of a Tailwater flow")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<Sections, A::Error> {
        match fields.next_element()?.ok_or_else(|| Error::missing_field("version"))? {
            Version::One => v1::Snapshot::deserialize(SeqAccessDeserializer::new(fields)).map(Into::into),
            Version::Two => fields.next_element()?.ok_or_else(|| Error::missing_field("sections")),
        }
    }

    fn visit_map<A: MapAccess<'de>>(self, fields: A) -> Result<Sections, A::Error> {
        let sections = Named::deserialize(MapAccessDeserializer::new(fields))?.into_sections();
        sections.ok_or_else(|| Error::custom("the snapshot lacks its version, or a field of that version"))
    }
}

#[derive(Deserialize)]
#[serde(try_from = "u32")]
enum Version {
    One,
    Two,
}

impl TryFrom<u32> for Version {
    type Error = String;

    fn try_from(number: u32) -> Result<Self, String> {
        match number {
            1 => Ok(Self::One),
            2 => Ok(Self::Two),
            _ => Err(format!(
                "the snapshot has version {number}, and this release of Tailwater reads versions 1 to {VERSION}"
            )),
        }
    }
}

/// The fields of every version. Where they go by name they come in any order, so the version may be the last.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Named {
    version: Given<Version>,
    sections: Given<Sections>,
    grid: Given<v1::Grid>,
    clock: Given<v1::Clock>,
    fraction: Given<v1::Stored>,
    velocity: Given<[v1::Stored; 2]>,
    pressure: Given<[v1::Stored; 2]>,
    parcels: Given<Vec<v1::Parcel>>,
    flow_limits: Given<v1::LimitTable>,
    outside: Given<[v1::Stream; 2]>,
    log: Given<v1::Log>,
}

impl Named {
    fn into_sections(self) -> Option<Sections> {
        match self.version.0? {
            Version::One => Some(Sections::from(v1::Snapshot {
                grid: self.grid.0?,
                clock: self.clock.0?,
                fraction: self.fraction.0?,
                velocity: self.velocity.0?,
                pressure: self.pressure.0?,
                parcels: self.parcels.0?,
                flow_limits: self.flow_limits.0?,
                outside: self.outside.0?,
                log: self.log.0?,
            })),
            Version::Two => self.sections.0,
        }
    }
}

/// A field that may be absent. Unlike an `Option`, it is written without `Some` when it is there.
struct Given<T>(Option<T>);

impl<T> Default for Given<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Given<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        T::deserialize(deserializer).map(|value| Self(Some(value)))
    }
}
