//! Piecewise linear functions that expressions call by name, as in `flood(t)`.

use std::{collections::BTreeMap, fmt, sync::Arc};

use serde::{
    Deserialize, Deserializer, Serialize,
    de::{
        self, MapAccess, SeqAccess, Visitor,
        value::{MapAccessDeserializer, SeqAccessDeserializer},
    },
};

use crate::{Column, error::shortened};

/// The field that holds the tables.
pub(crate) const FIELD: &str = "tables";

/// A function that is linear between its points, and level beyond its ends.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Table {
    /// The path of a CSV file with two columns of numbers. Reading a case replaces it with its points.
    File(String),
    /// The same, for a file whose columns the case names.
    Columns {
        /// The path of the file.
        file: String,
        /// The column of the argument. `None` leaves it to the headings.
        x: Option<Column>,
        /// The column of the value. `None` leaves it to the headings.
        y: Option<Column>,
    },
    /// Pairs of an argument and a value, in order of rising or falling argument.
    Points(Vec<[f64; 2]>),
}

impl<'de> Deserialize<'de> for Table {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(TableVisitor)
    }
}

struct TableVisitor;

impl<'de> Visitor<'de> for TableVisitor {
    type Value = Table;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a file name in double quotes, a list of pairs or `(file:, x:, y:)`")
    }

    fn visit_str<E>(self, path: &str) -> Result<Table, E> {
        Ok(Table::File(path.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, points: A) -> Result<Table, A::Error> {
        Vec::deserialize(SeqAccessDeserializer::new(points)).map(Table::Points)
    }

    fn visit_map<A: MapAccess<'de>>(self, fields: A) -> Result<Table, A::Error> {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        struct Columns {
            file: String,
            x: Option<Column>,
            y: Option<Column>,
        }
        let Columns { file, x, y } = Columns::deserialize(MapAccessDeserializer::new(fields))?;
        Ok(Table::Columns { file, x, y })
    }
}

/// Reads the tables by their names. A map alone would let the second of two namesakes win.
pub(crate) fn by_name<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<BTreeMap<String, Table>, D::Error> {
    struct Entries;

    impl<'de> Visitor<'de> for Entries {
        type Value = BTreeMap<String, Table>;

        fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
            f.write_str("names and tables between braces")
        }

        fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Self::Value, A::Error> {
            let mut tables = BTreeMap::new();
            while let Some((name, table)) = entries.next_entry::<String, Table>()? {
                if tables.insert(name.clone(), table).is_some() {
                    return Err(de::Error::custom(format!("`{}` is given twice", shortened(&name))));
                }
            }
            Ok(tables)
        }
    }
    deserializer.deserialize_map(Entries)
}

/// A table that has been checked.
#[derive(Clone)]
pub(crate) struct Curve {
    pub name: String,
    /// In order of rising argument.
    pub points: Arc<[[f64; 2]]>,
}

impl Curve {
    /// Stands in for a table while only its name is known.
    pub fn unread(name: &str) -> Self {
        Self { name: name.into(), points: Arc::new([]) }
    }

    /// At a jump it has the later value.
    pub fn at(&self, argument: f64) -> f64 {
        let passed = self.points.partition_point(|point| point[0] <= argument);
        match (self.points[..passed].last(), self.points.get(passed)) {
            (Some([x0, y0]), Some([x1, y1])) => y0 + (y1 - y0) * ((argument - x0) / (x1 - x0)),
            (Some([_, end]), None) | (None, Some([_, end])) if !argument.is_nan() => *end,
            _ => f64::NAN,
        }
    }
}
