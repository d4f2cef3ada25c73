//! Other machines' file systems, limits, signals and processors, imitated on Linux.

mod file_systems;
mod memory;
mod processors;
mod signals;
