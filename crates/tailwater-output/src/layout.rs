//! The names of everything that a run puts in its folder.

pub const LOCK: &str = ".tailwater.lock";
pub const INFO: &str = "run.json";
pub const CASE: &str = "case.ron";
pub const HISTORY: &str = "history.csv";
pub const PROBES: &str = "probes.csv";
pub const EVENTS: &str = "events.jsonl";
pub const PREVIEWS: &str = "previews.bin";
pub const PROFILE: &str = "profile.csv";
pub const WALLS: &str = "walls.csv";
pub const MEAN: &str = "mean.bin";
pub const SUMMARY: &str = "summary.json";
pub const CHECKPOINT: &str = "checkpoint.bin";
pub const REPORT: &str = "report.html";
pub const VIEW: &str = "view.py";
/// What a run writes only when it ends, and takes away when it goes on.
pub const ENDING: [&str; 5] = [SUMMARY, REPORT, PROFILE, WALLS, MEAN];
/// The subfolder for the frames of every series.
pub const FRAMES: &str = "frames";
/// Ends the name of a file that is still being written.
pub const UNFINISHED: &str = ".tailwater-tmp";

/// A series of VTK frames with its `.pvd` index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Series {
    Fields,
    Surface,
    Plates,
    Bodies,
}

impl Series {
    pub const ALL: [Self; 4] = [Self::Fields, Self::Surface, Self::Plates, Self::Bodies];

    pub fn index_name(self) -> &'static str {
        ["fields.pvd", "surface.pvd", "plates.pvd", "bodies.pvd"][self as usize]
    }

    pub fn frame_name(self, number: usize) -> String {
        match self {
            Self::Fields => format!("fields_{number:05}.vtr"),
            Self::Surface => format!("surface_{number:05}.vtp"),
            Self::Plates => format!("plates_{number:05}.vtp"),
            Self::Bodies => format!("bodies_{number:05}.vtp"),
        }
    }
}

/// The number in a name that [`Series::frame_name`] gave, and `None` for any other name.
pub fn frame_number(name: &str) -> Option<usize> {
    let number = name.split(['_', '.']).nth(1)?.parse().ok()?;
    Series::ALL.iter().any(|series| series.frame_name(number) == name).then_some(number)
}

/// Whether a run writes a file of this name at the top of its folder.
pub fn is_run_file(name: &str) -> bool {
    [LOCK, INFO, CASE, HISTORY, PROBES, EVENTS, PREVIEWS, CHECKPOINT, VIEW].contains(&name)
        || ENDING.contains(&name)
        || Series::ALL.iter().any(|series| series.index_name() == name)
}
