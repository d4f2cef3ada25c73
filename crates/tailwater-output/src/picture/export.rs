//! PNG and GIF pictures of a run, from its previews.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use tailwater_stability::Limit;

use super::animation::Animation;
use super::axes::Axes;
use super::drawing::check_width;
use super::legend::{Item, with_legend};
use super::paint::{paint, picture_size};
use super::preview::Preview;
use super::previews::Previews;
use super::{Field, Image};
use crate::error::{Context, Result};
use crate::info::Quantity;
use crate::limits::shown_limits;
use crate::numbers::short_number;
use crate::{OutputError, RunInfo, write_atomically};

const MOST_GIF_FRAMES: usize = 150;

/// What a picture of a run shows. Start from the default and set what differs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Export {
    /// The field; speed by default.
    pub field: Field,
    /// The width in pixels, from 240 to 4096; 960 by default.
    pub width: usize,
    /// Whether the picture has axes, as it does by default. Without them the domain takes the whole width.
    pub axes: bool,
}

/// What the colours stand for, in every frame of an animation alike.
struct Key {
    range: [f32; 2],
    limits: Vec<Limit>,
}

impl Default for Export {
    fn default() -> Self {
        Self { field: Field::default(), width: 960, axes: true }
    }
}

impl Export {
    /// Draws one frame of the run in `folder`, counted from 0, or the last one.
    pub fn image(&self, folder: impl AsRef<Path>, frame: Option<usize>) -> Result<Image> {
        let (info, previews) = self.open(folder.as_ref())?;
        let last = previews.count() - 1;
        let number = frame.unwrap_or(last);
        if number > last {
            return Err(OutputError::Request(format!(
                "there is no frame {number}; the run has frames 0 to {last}"
            )));
        }
        let chosen = [previews.read(number)?];
        let clock = short_number(chosen[0].time, 6);
        self.draw(&info, &chosen[0], &self.key(&info, &chosen), &clock).ok_or_else(|| previews.damaged())
    }

    /// Writes the run in `folder` to `path` as a looping GIF, with at most 150 frames.
    pub fn save_gif(&self, folder: impl AsRef<Path>, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let (info, previews) = self.open(folder.as_ref())?;
        let chosen = previews.read_spread(MOST_GIF_FRAMES, u64::MAX)?;
        let key = self.key(&info, &chosen);
        // The clock keeps its width, so that the legend stands still.
        let end = chosen.last().map_or(0.0, |preview| preview.time);
        let decimals = (1.0 - libm::log10(end / chosen.len() as f64).floor()).clamp(0.0, 12.0) as usize;
        let digits = format!("{end:.decimals$}").len();
        let mut animation = Animation::new(self.field.ramp(), chosen.len());
        for preview in &chosen {
            let image = self.draw(&info, preview, &key, &format!("{:digits$.decimals$}", preview.time));
            animation.add(&image.ok_or_else(|| previews.damaged())?);
        }
        write_atomically(path, animation.into_gif().context("write", path)?)
    }

    /// Draws each `<field>.png` and `<field>.gif` in `folder` anew at its width, since the run has gone on.
    pub(crate) fn redraw(folder: &Path) -> Result<()> {
        for &field in Field::ALL {
            let [png, gif] =
                ["png", "gif"].map(|extension| folder.join(field.name()).with_extension(extension));
            if let Some(width) = width_of(&png) {
                Self { field, width, ..Self::default() }.image(folder, None)?.save_png(&png)?;
            }
            if let Some(width) = width_of(&gif) {
                Self { field, width, ..Self::default() }.save_gif(folder, &gif)?;
            }
        }
        Ok(())
    }

    fn open(&self, folder: &Path) -> Result<(RunInfo, Previews)> {
        check_width(self.width)?;
        let (info, previews) = (RunInfo::read(folder)?, Previews::open(folder)?);
        if previews.count() == 0 {
            let why = if info.fields { "" } else { ", because its case has `fields: false`" };
            return Err(OutputError::Request(format!("the run in {} has no frames{why}", folder.display())));
        }
        Ok((info, previews))
    }

    fn key(&self, info: &RunInfo, previews: &[Preview]) -> Key {
        let is_drawn = |limit: Limit| {
            let mut layers = previews.iter().filter_map(|preview| preview.unpack(Field::Limiter));
            self.field == Field::Limiter && layers.any(|(_, layer)| layer.codes.contains(&limit.code()))
        };
        let limits = shown_limits(|limit| info.has_physics_of(limit) || is_drawn(limit));
        Key { range: self.field.common_range(previews), limits }
    }

    fn draw(&self, info: &RunInfo, preview: &Preview, key: &Key, clock: &str) -> Option<Image> {
        let (field, (raster, layer)) = (self.field, preview.unpack(self.field)?);
        let painted = |size| paint(&info.lines(), &raster, &layer, field.ramp(), key.range, size);
        let picture = match self.axes.then(|| Axes::new(&info.grid, self.width)) {
            Some(axes) => axes.around(&painted(axes.size), info.units.symbol(Quantity::Length)),
            None => painted(picture_size(&info.grid, self.width)),
        };
        let mut legend = vec![Item::text(format!("t = {clock} s "))];
        if field == Field::Limiter {
            legend.extend(Item::limits(&key.limits));
        } else {
            let is_root = field == Field::Diffusion;
            let scale = if is_root { " (square-root scale)" } else { "" };
            legend.push(Item::text(format!("{}, {}{scale}", field.label(), field.unit(info.units))));
            legend.push(Item::bar(field.ramp(), key.range, is_root, self.width));
        }
        Some(with_legend(&picture, self.width, &legend))
    }
}

/// The width of the PNG or GIF at `path`, if there is one that could have been exported.
fn width_of(path: &Path) -> Option<usize> {
    let open = || File::open(path).ok().map(BufReader::new);
    let as_png = png::Decoder::new(open()?).read_header_info().ok().map(|header| header.width as usize);
    let width = as_png.or_else(|| Some(gif::Decoder::new(open()?).ok()?.width().into()))?;
    check_width(width).ok().map(|()| width)
}
