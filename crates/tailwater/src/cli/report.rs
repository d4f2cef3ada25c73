//! `tailwater report`.

use std::path::PathBuf;

use clap::Args;
use tailwater_output::{Export, Field, RunInfo, write_report};

use super::text::say;
use super::{Exit, Failure};

#[derive(Args)]
pub struct Arguments {
    /// The folder of a run, which may have ended in any way or still be going on
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// What the pictures show: speed, pressure, diffusion, limiter or eddy_viscosity
    #[arg(long, default_value = "speed")]
    field: Field,
    /// The pictures' width, from 240 to 4096
    #[arg(long, value_name = "PIXELS", default_value_t = Export::default().width)]
    width: usize,
    /// The frame for the PNG, counted from 0 [default: the last]
    #[arg(long, value_name = "N")]
    frame: Option<usize>,
    /// Where the picture goes [default: DIR/<field>.png]
    #[arg(long, value_name = "FILE")]
    png: Option<PathBuf>,
    /// Where the animation goes [default: DIR/<field>.gif]
    #[arg(long, value_name = "FILE")]
    gif: Option<PathBuf>,
}

impl Arguments {
    pub fn execute(self) -> Result<Exit, Failure> {
        say(format_args!("Wrote {}", write_report(&self.folder)?.display()));
        if !RunInfo::read(&self.folder)?.fields && self.png.is_none() && self.gif.is_none() {
            say("There are no pictures, because the case has `fields: false`");
            return Ok(Exit::Finished);
        }
        let mut export = Export::default();
        (export.field, export.width) = (self.field, self.width);
        let beside = |extension| self.folder.join(self.field.name()).with_extension(extension);
        let (png, gif) =
            (self.png.unwrap_or_else(|| beside("png")), self.gif.unwrap_or_else(|| beside("gif")));
        export.image(&self.folder, self.frame)?.save_png(&png)?;
        say(format_args!("Wrote {}", png.display()));
        export.save_gif(&self.folder, &gif)?;
        say(format_args!("Wrote {}", gif.display()));
        Ok(Exit::Finished)
    }
}
