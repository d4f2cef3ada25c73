//! Plain data: everything that the next step, a probe or a frame depends on.

mod flow;
mod fractions;
mod ledger;
mod log;
mod segment;

pub(crate) use flow::{BodyState, Clock, Faces, Parcel, Pocket, Pressure, State, Stream};
pub(crate) use fractions::Fractions;
pub(crate) use ledger::{Amounts, ENERGY, Friction, Ledger, Reading, Transfers};
pub(crate) use log::{Cavity, Log};
pub(crate) use segment::Segment;
