//! The VTK series of a run: numbered frames, and a `.pvd` index that lists only complete ones.

use std::fs;
use std::io::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use tailwater_solver::Frame;

use crate::error::{Context, Result};
use crate::files::{begin_sync, entries, remove_if_present, replace, replace_often, sync_file, sync_folder};
use crate::layout::{FRAMES, Series, frame_number};
use crate::vtk;

/// The frames written so far.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct FrameList {
    pub times: Vec<f64>,
    first_with_plates: Option<usize>,
    #[serde(default)]
    first_with_bodies: Option<usize>,
}

impl FrameList {
    /// Adds a frame to every series. If that fails, the list stays as it was.
    pub fn write(&mut self, folder: &Path, frame: &Frame) -> Result<()> {
        let (number, time) = (self.times.len(), frame.time);
        let first_with_plates = self.first_with_plates.or((!frame.plates.is_empty()).then_some(number));
        let first_with_bodies = self.first_with_bodies.or((!frame.bodies.is_empty()).then_some(number));
        let frames = folder.join(FRAMES);
        fs::create_dir_all(&frames).context("create the folder", &frames)?;
        let path = |series| frame_path(folder, series, number);
        replace(&path(Series::Surface), |file| vtk::write_segments(file, &frame.surface))?;
        if first_with_plates.is_some() {
            replace(&path(Series::Plates), |file| vtk::write_segments(file, &frame.plates))?;
        }
        if first_with_bodies.is_some() {
            replace(&path(Series::Bodies), |file| vtk::write_segments(file, &frame.bodies))?;
        }
        replace(&path(Series::Fields), |file| vtk::write_fields(file, frame))?;
        let longer =
            Self { times: [&self.times[..], &[time]].concat(), first_with_plates, first_with_bodies };
        longer.write_indexes(folder)?;
        // This comes last, so that the indexes do not queue behind it.
        Series::ALL.into_iter().for_each(|series| begin_sync(&path(series)));
        *self = longer;
        Ok(())
    }

    /// Removes every frame that is not in this list.
    pub fn remove_others(&self, folder: &Path) -> Result<()> {
        // The indexes go first, so that they never name a missing file.
        self.write_indexes(folder)?;
        for entry in entries(&folder.join(FRAMES))? {
            let number = entry.file_name().to_str().and_then(frame_number);
            if number.is_some_and(|number| number >= self.times.len()) {
                remove_if_present(&entry.path())?;
            }
        }
        Ok(())
    }

    /// Waits until the frames from number `first` on, and the indexes, have reached the disk.
    pub fn sync(&self, folder: &Path, first: usize) -> Result<()> {
        for series in Series::ALL {
            let mut numbers = self.numbers(series).filter(|&number| number >= first);
            numbers.try_for_each(|number| sync_file(&frame_path(folder, series, number)))?;
            sync_file(&folder.join(series.index_name()))?;
        }
        sync_folder(&folder.join(FRAMES));
        Ok(())
    }

    fn numbers(&self, series: Series) -> Range<usize> {
        let first = match series {
            Series::Plates => self.first_with_plates,
            Series::Bodies => self.first_with_bodies,
            Series::Fields | Series::Surface => Some(0),
        };
        first.map_or(0..0, |first| first..self.times.len())
    }

    fn write_indexes(&self, folder: &Path) -> Result<()> {
        Series::ALL.into_iter().try_for_each(|series| self.write_index(folder, series))
    }

    fn write_index(&self, folder: &Path, series: Series) -> Result<()> {
        let path = folder.join(series.index_name());
        if self.numbers(series).is_empty() {
            return remove_if_present(&path);
        }
        replace_often(&path, |file| {
            writeln!(file, r#"<?xml version="1.0"?>"#)?;
            writeln!(file, r#"<VTKFile type="Collection" version="1.0" byte_order="LittleEndian">"#)?;
            writeln!(file, "  <Collection>")?;
            for number in self.numbers(series) {
                let (time, name) = (self.times[number], series.frame_name(number));
                writeln!(file, r#"    <DataSet timestep="{time:?}" part="0" file="{FRAMES}/{name}"/>"#)?;
            }
            writeln!(file, "  </Collection>\n</VTKFile>")
        })
    }
}

pub fn frame_path(folder: &Path, series: Series, number: usize) -> PathBuf {
    folder.join(FRAMES).join(series.frame_name(number))
}
