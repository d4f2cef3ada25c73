//! A looping GIF with one palette, in which each frame holds only the pixels that changed.

use std::collections::HashMap;
use std::io;

use super::Image;
use super::colour::{INK, PAPER, Ramp, Rgb, SOLID, VOID, mix};
use super::paint::OUTLINE;

/// The palette's entry for "as in the frame before".
const UNCHANGED: u8 = 255;
/// In hundredths of a second.
const DURATION: usize = 400;
const PAUSE_AT_END: u16 = 100;

pub struct Animation {
    palette: Vec<Rgb>,
    nearest: HashMap<Rgb, u8>,
    delay: u16,
    shown: Vec<u8>,
    frames: Vec<gif::Frame<'static>>,
}

impl Animation {
    pub fn new(ramp: Ramp, frame_count: usize) -> Self {
        let colours = ramp.colours();
        let (fine, coarse, count) = if ramp == Ramp::Limits { (1, 1, 11) } else { (2, 18, colours.len()) };
        let mut palette: Vec<Rgb> = colours[..count].iter().copied().step_by(fine).collect();
        palette.extend((0..=12_u8).map(|step| mix(PAPER, INK, f32::from(step) / 12.0)));
        palette.extend((0..=5_u8).map(|step| mix(VOID, SOLID, f32::from(step) / 5.0)));
        // The blends along the surface and along solids.
        for &colour in colours[..count].iter().step_by(coarse) {
            palette.extend([0.25, 0.5, 0.75, 1.0].map(|wet| mix(mix(VOID, colour, wet), INK, 0.5 * OUTLINE)));
            palette.extend([
                mix(colour, INK, 0.2),
                mix(mix(VOID, colour, 0.5), INK, 0.2),
                mix(colour, SOLID, 0.5),
            ]);
        }
        palette.resize(UNCHANGED.into(), PAPER);
        let delay = (DURATION / frame_count.max(1)).clamp(4, 25) as u16;
        Self { palette, nearest: HashMap::new(), delay, shown: Vec::new(), frames: Vec::new() }
    }

    /// Adds a frame, which has the size of the first.
    pub fn add(&mut self, image: &Image) {
        let mut entries = Vec::with_capacity(image.pixels().len());
        for run in image.pixels().chunk_by(|a, b| a == b) {
            entries.resize(entries.len() + run.len(), self.entry(run[0]));
        }
        let mut changes = entries.clone();
        // A short stretch of unchanged pixels costs more as a hole than as itself.
        let same: Vec<bool> = entries.iter().zip(&self.shown).map(|(now, before)| now == before).collect();
        let mut start = 0;
        for run in same.chunk_by(|a, b| a == b) {
            if run[0] && run.len() >= 16 {
                changes[start..start + run.len()].fill(UNCHANGED);
            }
            start += run.len();
        }
        self.shown = entries;
        let [width, height] = image.size().map(|side| side as u16);
        let mut frame = gif::Frame::from_indexed_pixels(width, height, changes, Some(UNCHANGED));
        (frame.delay, frame.dispose) = (self.delay, gif::DisposalMethod::Keep);
        frame.make_lzw_pre_encoded();
        self.frames.push(frame);
    }

    fn entry(&mut self, colour: Rgb) -> u8 {
        let distance =
            |other: Rgb| (0..3).map(|k| u32::from(colour[k].abs_diff(other[k])).pow(2)).sum::<u32>();
        let search =
            || (0..UNCHANGED).min_by_key(|&entry| distance(self.palette[usize::from(entry)])).unwrap_or(0);
        *self.nearest.entry(colour).or_insert_with(search)
    }

    pub fn into_gif(mut self) -> io::Result<Vec<u8>> {
        let last = self.frames.last_mut().ok_or_else(|| io::Error::other("there are no frames"))?;
        last.delay = PAUSE_AT_END;
        let encode = |(width, height)| {
            let mut encoder = gif::Encoder::new(Vec::new(), width, height, self.palette.as_flattened())?;
            encoder.set_repeat(gif::Repeat::Infinite)?;
            self.frames.iter().try_for_each(|frame| encoder.write_lzw_pre_encoded_frame(frame))?;
            encoder.into_inner()
        };
        encode((self.frames[0].width, self.frames[0].height)).map_err(io::Error::other)
    }
}
