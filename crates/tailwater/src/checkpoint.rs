//! What a run saves in order to go on, and how that is read from a checkpoint of any version.

use std::path::Path;

use serde::{Deserialize, Serialize};
use tailwater_output::{Averages, CheckpointFault, Position, checkpoint_version, read_saved};
use tailwater_solver::{Record, Snapshot};

use crate::OutputError;
use crate::implicit::Saving;
use crate::steady::Settling;

/// It holds no wall time, so equal runs save equal bytes. Its fields are stored by position, so anything new
/// goes into the [`Watch`], which is stored as a [`Record`].
#[derive(Serialize, Deserialize)]
pub(crate) struct Checkpoint<W = Watch> {
    /// The text of `case.ron`.
    pub case: String,
    pub flow: Snapshot,
    pub watch: W,
}

/// What the loop remembers of earlier steps.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Watch {
    pub settling: Option<Settling>,
    pub has_crawled: bool,
    pub averages: Option<Averages>,
    /// The solids on which the pressure has fallen to that of vapour.
    pub cavitating: Vec<usize>,
    pub saving: Saving,
}

impl Checkpoint {
    /// The checkpoint in `folder`, if it has one.
    pub fn read(folder: &Path) -> Result<Option<(Position, Self)>, OutputError> {
        let stored = match checkpoint_version(folder)? {
            Some(1) => read_saved(folder)?.map(|(position, old)| (position, v1::migrate(old))),
            _ => read_saved(folder)?,
        };
        let Some((position, Checkpoint::<Record> { case, flow, watch })) = stored else { return Ok(None) };
        let watch = watch.read().ok_or_else(|| OutputError::Checkpoint {
            path: folder.join("checkpoint.bin"),
            fault: CheckpointFault::Content,
        })?;
        Ok(Some((position, Self { case, flow, watch })))
    }
}

/// Version 1, as release 0.1.0 wrote it. The types are frozen, and today's read them by name.
mod v1 {
    use serde::{Deserialize, Serialize};
    use tailwater_solver::{Record, Snapshot};

    pub(super) fn migrate((case, flow, watch): (String, Snapshot, Watch)) -> super::Checkpoint<Record> {
        super::Checkpoint { case, flow, watch: Record::of(&watch) }
    }

    #[derive(Serialize, Deserialize)]
    pub(super) struct Watch {
        settling: Option<Settling>,
        has_crawled: bool,
    }

    #[derive(Serialize, Deserialize)]
    struct Settling {
        window: f64,
        tolerance: f64,
        began: f64,
        quantities: Vec<Quantity>,
        still: f64,
        is_steady: bool,
    }

    #[derive(Serialize, Deserialize)]
    struct Quantity {
        columns: usize,
        noise: f64,
        integral: [f64; 2],
        last_mean: Option<[f64; 2]>,
        greatest: f64,
    }
}
