//! The time loop.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use tailwater_output::{Averages, Output};
use tailwater_solver::Record;

use crate::cavitation::cavitation_warning;
use crate::checkpoint::{Checkpoint, Watch};
use crate::memory::LARGE_GRID;
use crate::pace::{crawl_warning, shortening_warning};
use crate::recorder::Recorder;
use crate::steady::Settling;
use crate::{
    Case, Event, OutputError, RunError, Simulation, Status, StepError, StepReport, Summary, Warning,
};

/// A run under way.
pub(crate) struct Session {
    case: Case,
    flow: Simulation,
    recorder: Recorder,
    watch: Watch,
    /// A row of `probes.csv`: the probes' readings, and then the wetness of the points.
    probes: Vec<f64>,
    /// How many of the flow's warnings and diagnoses have been passed on.
    told: [usize; 2],
    /// The wall time of the runs that this one continues; `None` if it begins at t = 0.
    earlier_seconds: Option<f64>,
    saves_first: bool,
}

impl Session {
    pub fn new(case: Case, flow: Simulation, output: Output) -> Self {
        let mut probes = Vec::new();
        flow.read_probes(&mut probes);
        flow.read_wetness(&mut probes);
        let recorder = Recorder::new(output, probes.len());
        Self {
            case,
            flow,
            recorder,
            watch: Watch::default(),
            probes,
            told: [0; 2],
            earlier_seconds: None,
            saves_first: false,
        }
    }

    /// Whether to save a checkpoint before the first step, as a flow needs that its case alone does not give.
    pub fn saving_first(self, saves_first: bool) -> Self {
        Self { saves_first, ..self }
    }

    /// Takes up where a checkpoint left off: all that the flow had to tell by then is on record.
    pub fn resumed(self, watch: Watch, earlier_seconds: f64) -> Self {
        let told = [self.flow.warnings().len(), self.flow.diagnoses().len()];
        Self { watch, told, earlier_seconds: Some(earlier_seconds), ..self }
    }

    pub fn flow(&self) -> &Simulation {
        &self.flow
    }

    /// Steps to the end, and leaves a summary and a report however that goes.
    pub fn run(
        mut self,
        started: Instant,
        interrupt: Option<&AtomicBool>,
        observer: &mut dyn FnMut(Event),
    ) -> Result<Summary, RunError> {
        let outcome = match self.march(interrupt, observer) {
            Err(RunError::Step(error)) => self.salvage(error, observer),
            other => other,
        };
        let (steady, mut output) = (self.is_steady(), self.recorder.into_output());
        let averages = self.case.average_window().map_or(Ok(None), |window| output.probe_averages(window));
        let profile_window = output.write_averages(self.watch.averages, &self.flow);
        let outcome = outcome.and_then(|status| Ok((status, averages?)));

        let (outcome, profile_window) = match profile_window {
            Ok(window) => (outcome, window),
            Err(error) => (outcome.and(Err(error.into())), None),
        };
        let mut summary = output.summary(Status::Failed, &self.flow.totals());
        match &outcome {
            Ok(ending) => (summary.status, summary.probe_averages) = ending.clone(),
            Err(error) => summary.error = Some(error.to_string()),
        }
        summary.steady = steady;
        let intervals = self.case.frame_times().iter().skip(1).filter(|&&time| time <= summary.time).count();
        summary.advice.extend(self.watch.saving.advice(self.flow.setup(), summary.time, intervals));
        self.flow.budgets().into_iter().for_each(|budgets| summary.set_budgets(budgets));
        summary.profile_window = profile_window;
        summary.wall_seconds = self.earlier_seconds.unwrap_or(0.0) + started.elapsed().as_secs_f64();
        let finished = output.finish(&summary);
        // The first error is the cause of any other.
        outcome?;
        finished?;
        Ok(summary)
    }

    /// The loop. A checkpoint is only ever saved after all that belongs to its step has been written.
    fn march(
        &mut self,
        interrupt: Option<&AtomicBool>,
        observer: &mut dyn FnMut(Event),
    ) -> Result<Status, RunError> {
        if self.earlier_seconds.is_none() {
            self.recorder.output()?.write_probes(0.0, &self.probes)?;
            if let Some(warning) = shortening_warning(self.flow.setup(), &self.case) {
                self.warn(&warning, observer)?;
            }
            self.pass_on_news(observer)?;
            self.write_frame()?;
        }
        let earlier = self.watch.settling.take();
        self.watch.settling = self.case.time.steady.map(|rule| {
            earlier.filter(|earlier| earlier.follows(rule)).unwrap_or_else(|| Settling::new(rule, &self.flow))
        });

        let (frame_times, now) = (self.case.frame_times(), self.flow.time());
        let earlier = self.watch.averages.take();
        self.watch.averages = self.case.output.average.map(|window| {
            let kept = earlier.and_then(|earlier| earlier.moved_to(window, now));
            kept.unwrap_or_else(|| Averages::new(window, self.case.output.fields))
        });
        let mut frame_times = frame_times.into_iter().skip_while(|&time| time <= now).peekable();
        let mut saved = Instant::now();
        let status = loop {
            let Some(&next_frame) = frame_times.peek().filter(|_| !self.is_steady()) else {
                break Status::Finished;
            };
            if interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
                break Status::Interrupted;
            }
            if std::mem::take(&mut self.saves_first)
                || saved.elapsed().as_secs_f64() >= self.case.output.checkpoint_every
            {
                self.save()?;
                saved = Instant::now();
            }
            let before = self.flow.time();
            let report = self.flow.step(next_frame)?;
            self.watch.averages.iter_mut().for_each(|averages| averages.include(&self.flow, before));
            self.record(&report, observer)?;
            if frame_times.next_if(|&time| report.time >= time).is_some() || self.is_steady() {
                self.write_frame()?;
            }
        };
        self.save()?;
        Ok(status)
    }

    fn record(&mut self, report: &StepReport, observer: &mut dyn FnMut(Event)) -> Result<(), OutputError> {
        self.flow.read_probes(&mut self.probes);
        let readings = self.probes.len();
        self.flow.read_wetness(&mut self.probes);
        self.recorder.write_step(report, &self.probes)?;
        if let Some(settling) = &mut self.watch.settling {
            settling.include(report, &self.probes);
        }
        self.watch.saving.include(1.0, &report.limits);
        self.pass_on_news(observer)?;
        while let Some(warning) = cavitation_warning(&self.flow, &self.case, &mut self.watch.cavitating) {
            self.warn(&warning, observer)?;
        }
        if !self.watch.has_crawled
            && let Some(warning) =
                crawl_warning(self.flow.setup(), report.time, self.case.time.end, &report.limits)
        {
            self.watch.has_crawled = true;
            self.warn(&warning, observer)?;
        }
        observer(Event::Step { flow: &self.flow, report, probes: &self.probes[..readings] });
        Ok(())
    }

    fn warn(&mut self, warning: &Warning, observer: &mut dyn FnMut(Event)) -> Result<(), OutputError> {
        observer(Event::Warning(warning));
        self.recorder.output()?.write_warning(warning)
    }

    /// Hands the flow's new warnings and diagnoses to the observer and the folder.
    fn pass_on_news(&mut self, observer: &mut dyn FnMut(Event)) -> Result<(), OutputError> {
        let (warnings, diagnoses) = (self.flow.warnings(), self.flow.diagnoses());
        let told = std::mem::replace(&mut self.told, [warnings.len(), diagnoses.len()]);
        for warning in warnings.iter().skip(told[0]) {
            observer(Event::Warning(warning));
            self.recorder.output()?.write_warning(warning)?;
        }
        for diagnosis in diagnoses.iter().skip(told[1]) {
            observer(Event::Diagnosis(diagnosis));
            self.recorder.output()?.write_diagnosis(diagnosis)?;
        }
        Ok(())
    }

    /// Keeps the last good frame of a flow that cannot go on. Its last periodic checkpoint stays as it is.
    fn salvage(&mut self, error: StepError, observer: &mut dyn FnMut(Event)) -> Result<Status, RunError> {
        self.pass_on_news(observer)?;
        self.write_frame()?;
        self.recorder.output()?;
        match error {
            StepError::Unstable(_) => Ok(Status::Unstable),
            other => Err(other.into()),
        }
    }

    fn write_frame(&mut self) -> Result<(), OutputError> {
        if !self.case.output.fields {
            return Ok(());
        }
        if self.make_room() {
            // The flow would take that memory back while the frame was being written.
            return self.recorder.output()?.write_frame(&self.flow.frame());
        }
        self.recorder.write_frame(|| self.flow.frame())
    }

    /// On a large grid, a frame or a snapshot takes the place of the flow's working space. Returns whether it does.
    fn make_room(&mut self) -> bool {
        let is_large = self.flow.setup().grid.cells().iter().product::<usize>() as u64 > LARGE_GRID;
        if is_large {
            self.flow.release_workspace();
        }
        is_large
    }

    fn save(&mut self) -> Result<(), OutputError> {
        self.make_room();
        // The frame in the writer's hands is gone before the snapshot takes its memory.
        let output = self.recorder.output()?;
        let (case, flow, watch) = (self.case.to_ron(), self.flow.snapshot(), Record::of(&self.watch));
        output.checkpoint(&Checkpoint { case, flow, watch })
    }

    fn is_steady(&self) -> bool {
        self.watch.settling.as_ref().is_some_and(Settling::is_steady)
    }
}
