//! Writes the results of a Tailwater run: VTK series, tables, checkpoints, pictures and the report.
//!
//! A run locks a [`RunFolder`] and writes into it through one [`Output`]:
//!
//! ```
//! use tailwater_output::{Output, RunFolder, RunInfo, Status};
//! use tailwater_solver::{Frame, Grid, Setup, Totals};
//!
//! # let scratch = tempfile::tempdir()?;
//! # let path = scratch.path();
//! let setup = Setup::new(Grid::new([0.0, 2.0], [0.0, 1.0], [20, 10])?);
//! let mut output = Output::start(RunFolder::lock(path)?, RunInfo::new(&setup, 1.0), "(the case)")?;
//! output.write_probes(0.0, &[])?;
//! output.write_frame(&Frame::empty(setup.grid, 0.0))?;
//! // After each step: `write_step` and `write_probes`. Now and then: `write_frame` and `checkpoint`.
//! let summary = output.summary(Status::Finished, &Totals::default());
//! output.finish(&summary)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![cfg_attr(not(test), warn(clippy::disallowed_methods))]

mod arrays;
mod averages;
mod checkpoint;
mod error;
mod files;
mod filesystem;
mod folder;
mod history;
mod info;
mod layout;
mod limits;
mod numbers;
mod output;
mod picture;
mod place;
mod plot;
mod report;
mod series;
mod stored_frames;
mod summary;
mod tables;
mod thinning;
mod vtk;

pub use error::{CheckpointFault, OutputError};
pub use folder::RunFolder;
pub use info::{RunInfo, Units};
pub use output::{Output, Position};
pub use picture::{Colours, Drawing, Export, Field, Image, sketch};
pub use plot::{Plot, Style};
pub use report::write_report;
pub use stored_frames::{frame_times, read_frame};
pub use summary::{LimitTally, ProbeAverage, ProbeAverages, Status, Summary, VolumeBudget};

// Shared with the `tailwater` binary, and no part of the API.
#[doc(hidden)]
pub use {
    averages::Averages,
    checkpoint::{checkpoint_version, read_saved},
    files::write_atomically,
    filesystem::{Lock, is_incidental},
    limits::{optional_limits, shown_limits},
    numbers::short_number,
    picture::describe_cells,
    tables::csv_text,
};
