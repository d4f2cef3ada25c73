//! Values that a case file may write in more than one way.

use std::fmt;

use serde::{
    Deserialize, Deserializer, Serialize,
    de::{self, SeqAccess, Visitor, value::SeqAccessDeserializer},
};

/// A number, or a quoted expression in its place. Make one with `0.5.into()` or `"sin(t)".into()`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Value {
    /// A constant.
    Number(f64),
    /// An expression in the variables that its field allows.
    Expression(String),
}

impl Default for Value {
    fn default() -> Self {
        Self::Number(0.0)
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<&str> for Value {
    fn from(expression: &str) -> Self {
        Self::Expression(expression.into())
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ValueVisitor("a number or an expression in double quotes"))
    }
}

/// It holds what is expected.
struct ValueVisitor(&'static str);

impl Visitor<'_> for ValueVisitor {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.0)
    }

    fn visit_f64<E>(self, number: f64) -> Result<Value, E> {
        Ok(number.into())
    }

    fn visit_i64<E>(self, number: i64) -> Result<Value, E> {
        Ok((number as f64).into())
    }

    fn visit_u64<E>(self, number: u64) -> Result<Value, E> {
        Ok((number as f64).into())
    }

    fn visit_str<E>(self, expression: &str) -> Result<Value, E> {
        Ok(expression.into())
    }
}

/// A surveyed line.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Profile {
    /// The path of a CSV file of x and y. Reading a case replaces it with its points.
    File(String),
    /// Points in order of rising or falling x.
    Points(Vec<[f64; 2]>),
}

impl<'de> Deserialize<'de> for Profile {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ProfileVisitor)
    }
}

struct ProfileVisitor;

impl<'de> Visitor<'de> for ProfileVisitor {
    type Value = Profile;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a file name in double quotes or a list of points")
    }

    fn visit_str<E>(self, path: &str) -> Result<Profile, E> {
        Ok(Profile::File(path.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, points: A) -> Result<Profile, A::Error> {
        Vec::deserialize(SeqAccessDeserializer::new(points)).map(Profile::Points)
    }
}

/// A column of a CSV file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a heading in double quotes, or the number of a column")]
#[non_exhaustive]
pub enum Column {
    /// Its place, counting from 1.
    Number(usize),
    /// Its heading. Capitals, punctuation and a unit need not agree.
    Heading(String),
}

/// A whole number, which may be written as `10.0` or `1e3`.
struct Whole(u32);

impl<'de> Deserialize<'de> for Whole {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        // Read as an `f64`, a number could not be in another base.
        let number = match deserializer.deserialize_any(ValueVisitor("a positive whole number"))? {
            Value::Number(number) => number,
            Value::Expression(text) => {
                return Err(de::Error::invalid_value(de::Unexpected::Str(&text), &"a number without quotes"));
            }
        };
        let whole = number as u32;
        if f64::from(whole) == number {
            Ok(Self(whole))
        } else if number > f64::from(u32::MAX) {
            Err(de::Error::custom(format!("{number:e} is too large")))
        } else {
            Err(de::Error::invalid_value(de::Unexpected::Float(number), &"a positive whole number"))
        }
    }
}

pub(crate) fn whole<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u32, D::Error> {
    Whole::deserialize(deserializer).map(|whole| whole.0)
}

pub(crate) fn whole_pair<'de, D: Deserializer<'de>>(deserializer: D) -> Result<[usize; 2], D::Error> {
    <[Whole; 2]>::deserialize(deserializer).map(|pair| pair.map(|whole| whole.0 as usize))
}
