//! The `tailwater` command as a user meets it, each test in an empty folder of its own.

mod check;
mod design;
mod desk;
mod earlier_releases;
#[cfg(target_os = "linux")]
mod forecast;
mod grids;
mod machines;
mod moving;
mod restart;
mod run;
mod start_from;
mod surveys;
mod sweep;
mod tools;
mod units;
