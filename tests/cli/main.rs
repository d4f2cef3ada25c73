//! The `tailwater` command as a user meets it, each test in an empty folder of its own.

mod check;
mod desk;
mod earlier_releases;
mod restart;
mod run;
mod surveys;
mod sweep;
mod tools;
