//! Lets a second thread write each frame while the flow goes on.
//!
//! The [`Output`] itself travels to that thread with the frame, and comes back when the frame is on disk.
//! So every file is written in the order of a run with one thread, and only one frame is ever in memory.

use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread;

use tailwater_output::Output;

use crate::{Frame, OutputError, StepReport};

/// The most steps that the flow may be ahead of the tables.
const BACKLOG: usize = 1024;

type Returned = (Output, Result<(), OutputError>);

pub(crate) struct Recorder {
    /// `None` while the writer has it.
    output: Option<Output>,
    writer: Option<Writer>,
    /// The steps taken while the output was away, and their probes one row after another.
    steps: Vec<StepReport>,
    probes: Vec<f64>,
}

/// The two ends of a thread that lives as long as they do.
struct Writer {
    frames: SyncSender<(Output, Frame)>,
    done: Receiver<Returned>,
}

impl Writer {
    /// `None` if the system has no thread to spare.
    fn spawn() -> Option<Self> {
        let (frames, inbox) = sync_channel::<(Output, Frame)>(1);
        let (outbox, done) = sync_channel(1);
        let work = move || {
            inbox.into_iter().try_for_each(|(mut output, frame)| {
                let outcome = output.write_frame(&frame);
                drop(frame);
                outbox.send((output, outcome)).ok()
            })
        };
        thread::Builder::new().name("frames".into()).spawn(work).ok()?;
        Some(Self { frames, done })
    }

    fn wait(&self) -> Returned {
        self.done.recv().expect("the thread that writes frames has panicked")
    }
}

impl Recorder {
    pub fn new(output: Output, probe_columns: usize) -> Self {
        Self {
            output: Some(output),
            writer: (rayon::current_num_threads() > 1).then(Writer::spawn).flatten(),
            steps: Vec::with_capacity(BACKLOG),
            probes: Vec::with_capacity(BACKLOG * probe_columns),
        }
    }

    /// The output, with everything so far written. It waits for a frame that is under way.
    pub fn output(&mut self) -> Result<&mut Output, OutputError> {
        if let (None, Some(writer)) = (&self.output, &self.writer) {
            self.take_back(writer.wait())?;
        }
        let output = self.output.as_mut().expect("only the writer takes the output away");
        let columns = self.probes.len() / self.steps.len().max(1);
        let written = self.steps.iter().enumerate().try_for_each(|(row, step)| {
            output.write_step(step)?;
            output.write_probes(step.time, &self.probes[row * columns..][..columns])
        });
        self.steps.clear();
        self.probes.clear();
        written.map(|()| output)
    }

    /// Adds a row to each table, now or when the output is back.
    pub fn write_step(&mut self, step: &StepReport, probes: &[f64]) -> Result<(), OutputError> {
        self.steps.push(*step);
        self.probes.extend(probes);
        if let Some(returned) = self.writer.as_ref().and_then(|writer| writer.done.try_recv().ok()) {
            self.take_back(returned)?;
        }
        if self.output.is_some() || self.steps.len() >= BACKLOG {
            self.output()?;
        }
        Ok(())
    }

    /// Makes a frame once the last one has been written, and writes it. An error may show only in a later call.
    pub fn write_frame(&mut self, make: impl FnOnce() -> Frame) -> Result<(), OutputError> {
        self.output()?;
        if let Some(writer) = &self.writer
            && let Some(output) = self.output.take()
        {
            writer.frames.send((output, make())).expect("the thread that writes frames has panicked");
            return Ok(());
        }
        self.output()?.write_frame(&make())
    }

    /// The output, with as much written as could be. Whoever needs to know calls [`Self::output`] first.
    pub fn into_output(mut self) -> Output {
        self.output().ok();
        self.output.expect("the output has just come back")
    }

    fn take_back(&mut self, (output, outcome): Returned) -> Result<(), OutputError> {
        self.output = Some(output);
        outcome
    }
}
