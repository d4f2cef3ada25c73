//! Lets the caller follow a long set-up, and stop it.

use std::{
    cell::{Cell, RefCell},
    ops::ControlFlow,
};

use crate::{GridLines, SetupError, units::Units};

/// How far the set-up of a flow has got.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SetupProgress {
    /// What is being done, such as `cutting the cells`.
    pub stage: &'static str,
    /// The share of this stage that is done, from 0 to 1.
    pub share: f64,
}

/// The observer of one set-up.
pub(crate) struct Watch<F> {
    observer: RefCell<F>,
    is_stopped: Cell<bool>,
}

impl<F: FnMut(SetupProgress) -> ControlFlow<()>> Watch<F> {
    pub fn new(observer: F) -> Self {
        Self { observer: observer.into(), is_stopped: false.into() }
    }

    /// What to give this module's functions in place of `grid`, so that they report here.
    pub fn over<'a>(&'a self, grid: &'a GridLines) -> WatchedGrid<'a> {
        WatchedGrid { grid, units: Units::default(), watch: Some(self) }
    }
}

/// A [`Watch`] with any observer.
trait Report {
    fn report(&self, progress: SetupProgress);
    fn is_stopped(&self) -> bool;
}

impl<F: FnMut(SetupProgress) -> ControlFlow<()>> Report for Watch<F> {
    fn report(&self, progress: SetupProgress) {
        self.is_stopped.set(self.is_stopped() || self.observer.borrow_mut()(progress).is_break());
    }

    fn is_stopped(&self) -> bool {
        self.is_stopped.get()
    }
}

/// A grid, and whoever follows the work on it. A plain `&GridLines` converts to one that nobody follows.
#[derive(Clone, Copy)]
pub(crate) struct WatchedGrid<'a> {
    pub grid: &'a GridLines,
    /// For the places in messages.
    pub units: Units<'static>,
    watch: Option<&'a dyn Report>,
}

impl<'a> From<&'a GridLines> for WatchedGrid<'a> {
    fn from(grid: &'a GridLines) -> Self {
        Self { grid, units: Units::default(), watch: None }
    }
}

impl WatchedGrid<'_> {
    pub fn in_units(self, units: Units<'static>) -> Self {
        Self { units, ..self }
    }

    /// Reports progress, and says whether to go on. What a loop leaves undone is never used, since
    /// [`Self::check`] fails from then on.
    pub fn goes_on(&self, stage: &'static str, share: f64) -> bool {
        self.watch.inspect(|watch| watch.report(SetupProgress { stage, share }));
        self.check().is_ok()
    }

    /// `items`, with a report before each, for as long as the set-up goes on.
    pub fn follow<I: ExactSizeIterator>(
        self,
        stage: &'static str,
        items: I,
    ) -> impl Iterator<Item = I::Item> {
        let count = items.len() as f64;
        items.enumerate().map_while(move |(n, item)| self.goes_on(stage, n as f64 / count).then_some(item))
    }

    /// Fails once the observer has asked to stop.
    pub fn check(&self) -> Result<(), SetupError> {
        if self.watch.is_some_and(Report::is_stopped) { Err(SetupError::Interrupted) } else { Ok(()) }
    }
}
