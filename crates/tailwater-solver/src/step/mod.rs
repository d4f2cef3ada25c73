//! One time step: attempt, judge, commit.

mod advance;
mod attempt;
mod launch;
mod remap;
mod solver;
mod start;
#[cfg(test)]
mod tests;

pub(crate) use advance::{Halt, Taken};
pub(crate) use solver::Solver;
