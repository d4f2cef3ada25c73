//! The dense loop: vectorised, threaded, and confined to the cells that matter.
//!
//! A kernel works on one chunk of 16 neighbouring cells. Its loop over the lanes has a fixed length and
//! no branch, so the compiler turns it into vector code, once for each instruction set below.

use arrayvec::ArrayVec;

use super::{
    lattice::{LANES, Lattice, roomy},
    span::{Span, Words},
    threads::{MOST_TASKS, is_shared, share},
};

/// The fewest chunks in a task. Sums are grouped by task, never by thread, so the number of
/// threads changes no bit.
const TASK: usize = 128;
/// The least number of chunks in a band. Three `f32` fields of it take 1.5 MB.
const BAND: usize = 8192;

/// How many chunks ahead of a kernel its values are asked for.
const LEAD: usize = 8;

/// A value for each lane, from a formula.
#[inline(always)]
pub(crate) fn lanes<T: Copy + Default>(mut formula: impl FnMut(usize) -> T) -> [T; LANES] {
    let mut values = [T::default(); LANES];
    for (lane, value) in values.iter_mut().enumerate() {
        *value = formula(lane);
    }
    values
}

/// The larger of two numbers, in one vector instruction. A NaN in `new` is passed over.
#[inline(always)]
pub(crate) fn largest<T: PartialOrd>(new: T, old: T) -> T {
    if new > old { new } else { old }
}

/// The smaller of two numbers, likewise.
#[inline(always)]
pub(crate) fn least<T: PartialOrd>(new: T, old: T) -> T {
    if new < old { new } else { old }
}

/// Adds two chunks lane by lane.
#[inline(always)]
pub(crate) fn lane_sum<T: Copy + Default + std::ops::Add<Output = T>>(
    a: [T; LANES],
    b: [T; LANES],
) -> [T; LANES] {
    lanes(|l| a[l] + b[l])
}

/// Reads a chunk's worth of values.
pub(crate) trait Lanes<T> {
    /// The 16 values that start at `k`.
    fn lanes(&self, k: usize) -> &[T; LANES];

    /// Has the processor start to bring them into its cache.
    fn fetch(&self, k: usize);

    /// The values within `reach` of the chunk at `k`, for a stencil.
    fn near(&self, k: usize, reach: usize) -> Near<'_, T>;
}

/// The values around a chunk. Their bounds have been checked once, and not for each neighbour.
#[derive(Clone, Copy)]
pub(crate) struct Near<'a, T> {
    values: &'a [T],
    center: usize,
    reach: usize,
}

impl<'a, T> Near<'a, T> {
    /// The 16 values that start at `k`, which must be within reach.
    #[inline(always)]
    pub fn lanes(self, k: usize) -> &'a [T; LANES] {
        debug_assert!(k.abs_diff(self.center) <= self.reach);
        // This is the same for every chunk, so it is worked out before the loop, and leaves nothing to check in it.
        let offset = k.wrapping_sub(self.center).wrapping_add(self.reach).min(2 * self.reach);
        self.values[offset..].first_chunk().expect("a chunk is left")
    }
}

impl<T> Lanes<T> for [T] {
    #[inline(always)]
    fn lanes(&self, k: usize) -> &[T; LANES] {
        // Every index fits in 32 bits. Told so, the compiler checks one bound in place of two.
        let k = k as u32 as usize;
        self[k..k + LANES].try_into().expect("the slice has the length of a chunk")
    }

    #[inline(always)]
    fn near(&self, k: usize, reach: usize) -> Near<'_, T> {
        let reach = reach as u32 as usize;
        let first = k.wrapping_sub(reach) as u32 as usize;
        Near { values: &self[first..first + (2 * reach + LANES)], center: k, reach }
    }

    #[inline(always)]
    #[allow(unsafe_code)]
    fn fetch(&self, k: usize) {
        #[cfg(target_arch = "x86_64")]
        for byte in (0..size_of::<[T; LANES]>()).step_by(64) {
            use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            // SAFETY: a prefetch is a hint, which never faults whatever the address, and every x86-64 has it.
            unsafe {
                _mm_prefetch::<_MM_HINT_T0>(self.as_ptr().wrapping_add(k).cast::<i8>().wrapping_add(byte))
            }
        }
        let _ = k;
    }
}

/// The fields that a kernel writes: a slice, or a tuple of them.
pub(crate) trait Outputs: Send + Sized {
    /// One chunk of each.
    type Chunk;
    /// One value of each.
    type Place;
    fn split(self, at: usize) -> (Self, Self);
    /// Takes the first `count` values off the `rest`.
    fn split_off(rest: &mut Option<Self>, count: usize) -> Self {
        let (first, others) = rest.take().expect("the rest is put back").split(count);
        *rest = Some(others);
        first
    }
    /// Drops `skip` values and hands out the one after them.
    fn next_place(&mut self, skip: usize) -> Self::Place;
    /// Drops `skip` values and hands out the chunk after them.
    fn next_chunk(&mut self, skip: usize) -> Self::Chunk;
    /// Fetches the chunk after `skip` values.
    fn fetch_chunk(&self, skip: usize);
}

impl<'a, T: Send> Outputs for &'a mut [T] {
    type Chunk = &'a mut [T; LANES];
    type Place = &'a mut T;

    #[inline(always)]
    fn next_place(&mut self, skip: usize) -> Self::Place {
        let (place, rest) = std::mem::take(self)[skip..].split_first_mut().expect("places lie in the field");
        *self = rest;
        place
    }

    fn split(self, at: usize) -> (Self, Self) {
        self.split_at_mut(at)
    }

    #[inline(always)]
    fn next_chunk(&mut self, skip: usize) -> Self::Chunk {
        let (passed, rest) = std::mem::take(self).split_at_mut(skip as u32 as usize + LANES);
        *self = rest;
        passed.last_chunk_mut().expect("it ends with the chunk")
    }

    #[inline(always)]
    fn fetch_chunk(&self, skip: usize) {
        self.fetch(skip);
    }
}

impl Outputs for () {
    type Chunk = ();
    type Place = ();

    fn next_place(&mut self, _: usize) {}

    fn split(self, _: usize) -> (Self, Self) {
        ((), ())
    }

    fn next_chunk(&mut self, _: usize) {}

    fn fetch_chunk(&self, _: usize) {}
}

macro_rules! tuple_outputs {
    ($($member:ident $n:tt),+) => {
        impl<$($member: Outputs),+> Outputs for ($($member,)+) {
            type Chunk = ($($member::Chunk,)+);
            type Place = ($($member::Place,)+);

            #[inline(always)]
            fn next_place(&mut self, skip: usize) -> Self::Place {
                ($(self.$n.next_place(skip),)+)
            }

            fn split(self, at: usize) -> (Self, Self) {
                let halves = ($(self.$n.split(at),)+);
                (($(halves.$n.0,)+), ($(halves.$n.1,)+))
            }

            #[inline(always)]
            fn next_chunk(&mut self, skip: usize) -> Self::Chunk {
                ($(self.$n.next_chunk(skip),)+)
            }

            #[inline(always)]
            fn fetch_chunk(&self, skip: usize) {
                $(self.$n.fetch_chunk(skip);)+
            }
        }
    };
}
tuple_outputs!(A 0, B 1);
tuple_outputs!(A 0, B 1, C 2);
tuple_outputs!(A 0, B 1, C 2, D 3);
tuple_outputs!(A 0, B 1, C 2, D 3, E 4);

/// The first indices of the chunks to work on, in rising order.
pub(crate) struct Chunks(Vec<u32>);

impl Default for Chunks {
    fn default() -> Self {
        Self(roomy())
    }
}

impl Chunks {
    /// Becomes the chunks in which `rule` selects anything.
    pub fn select(&mut self, span: Span, rule: impl Fn(usize) -> u64) {
        self.0.clear();
        for start in span.starts() {
            let word = rule(start);
            if word == u64::MAX {
                self.0.extend([0, 1, 2, 3].map(|n| (start + n * LANES) as u32));
            } else if word != 0 {
                let offsets = (0..64).step_by(LANES).filter(|offset| (word >> offset) as u16 != 0);
                self.0.extend(offsets.map(|offset| (start + offset) as u32));
            }
        }
    }

    /// Becomes those of `all` for which `keep` holds.
    pub fn filter(&mut self, all: &Self, keep: impl Fn(usize) -> bool + Sync) {
        self.0.resize(all.0.len(), 0);
        let (mut rest, mut counts) = (&mut self.0[..], ArrayVec::<_, MOST_TASKS>::new());
        share(
            tasks(&all.0, is_shared())
                .map(|chunks| (chunks, rest.split_off_mut(..chunks.len()).unwrap_or_default())),
            |(chunks, room)| {
                let kept = chunks.iter().filter(|&&k| keep(k as usize));
                (chunks.len(), kept.zip(room).map(|(&k, place)| *place = k).count())
            },
            |count| counts.push(count),
        );
        let (mut from, mut to) = (0, 0);
        for (room, kept) in counts {
            self.0.copy_within(from..from + kept, to);
            (from, to) = (from + room, to + kept);
        }
        self.0.truncate(to);
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.0.iter().map(|&k| k as usize)
    }

    /// Visits the chunks that `other` lacks.
    pub fn without(&self, other: &Self, mut visit: impl FnMut(usize)) {
        let (mut own, mut others) = (&self.0[..], &other.0[..]);
        while let Some(&k) = own.first() {
            // The lists are nearly the same.
            let alike =
                own.chunks_exact(LANES).zip(others.chunks_exact(LANES)).take_while(|(a, b)| a == b).count();
            let passed = match others.first() {
                _ if alike > 0 => [alike * LANES; 2],
                Some(&next) if next <= k => [usize::from(next == k), 1],
                _ => {
                    visit(k as usize);
                    [1, 0]
                }
            };
            (own, others) = (&own[passed[0]..], &others[passed[1]..]);
        }
    }

    /// The whole list.
    pub fn all(&self) -> Part<'_> {
        Part { chunks: &self.0, inputs: () }
    }

    /// The list cut into bands, for `STAGES` passes that each read what the one before wrote around a cell.
    ///
    /// Taking all passes through one band before the next keeps a large grid's values in the cache between
    /// them. Each stage trails the one before by a row. Periodic copies need a pass to be complete, so such a
    /// grid is one band.
    pub fn bands<const STAGES: usize>(&self, lattice: &Lattice) -> impl Iterator<Item = [Part<'_>; STAGES]> {
        let count = if lattice.periodic.contains(&true) { 1 } else { (self.0.len() / BAND).max(1) };
        let lag = (lattice.stride + LANES) as u32;
        let edge = move |band: usize, stage: usize| match band {
            0 => 0,
            _ if band == count => self.0.len(),
            _ => self.0.partition_point(|&k| k + stage as u32 * lag < self.0[band * BAND]),
        };
        (0..count).map(move |band| {
            std::array::from_fn(|stage| Part {
                chunks: &self.0[edge(band, stage)..edge(band + 1, stage)],
                inputs: (),
            })
        })
    }
}

/// Some of the chunks of a list.
#[derive(Clone, Copy)]
pub(crate) struct Part<'a, I = ()> {
    chunks: &'a [u32],
    inputs: I,
}

/// Fetches what a kernel will read for the chunk at an index.
pub(crate) trait Inputs: Copy + Sync {
    fn fetch(self, k: usize);
}

impl Inputs for () {
    fn fetch(self, _: usize) {}
}

impl<F: Fn(usize) + Copy + Sync> Inputs for F {
    #[inline(always)]
    fn fetch(self, k: usize) {
        self(k);
    }
}

impl<'a> Part<'a> {
    /// The list jumps from row to row, where the processor cannot foresee it. So `inputs` is told of each chunk early.
    #[inline(always)]
    pub fn fetching<F: Fn(usize) + Copy + Sync>(self, inputs: F) -> Part<'a, F> {
        Part { chunks: self.chunks, inputs }
    }
}

impl<I: Inputs> Part<'_, I> {
    /// Calls `kernel` with the first index of each chunk and that chunk of the outputs.
    ///
    /// Mark the closure `#[inline(always)]`, so that it is compiled for each instruction set.
    #[inline]
    pub fn update<O: Outputs>(self, outputs: O, kernel: impl Fn(usize, O::Chunk) + Copy + Sync) {
        self.reduce(
            outputs,
            (),
            #[inline(always)]
            move |k, chunk, _| kernel(k, chunk),
            |_, _| (),
        );
    }

    /// As [`Self::update`], with a running total that starts at `zero`. `merge` joins two totals.
    #[inline]
    pub fn reduce<O: Outputs, R: Copy + Send + Sync>(
        self,
        outputs: O,
        zero: R,
        kernel: impl Fn(usize, O::Chunk, &mut R) + Copy + Sync,
        merge: impl Fn(R, R) -> R + Sync,
    ) -> R {
        let Self { chunks, inputs } = self;
        let (mut rest, mut passed, mut total) = (Some(outputs), 0, None);
        // Without a total, no result depends on the tasks.
        let tasks = tasks(chunks, size_of::<R>() > 0 || is_shared()).map(|chunks| {
            let (first, end) = (passed, chunks[chunks.len() - 1] as usize + LANES);
            passed = end;
            (chunks, first, O::split_off(&mut rest, end - first))
        });
        share(
            tasks,
            |(chunks, base, outputs)| run_task(chunks, inputs, base, outputs, zero, kernel),
            |part| total = Some(total.map_or(part, |total| merge(total, part))),
        );
        total.unwrap_or(zero)
    }
}

/// An even number of them, where there are several.
#[inline]
fn tasks(chunks: &[u32], are_wanted: bool) -> std::slice::Chunks<'_, u32> {
    let count = if are_wanted { (chunks.len() / (2 * TASK) * 2).clamp(1, MOST_TASKS) } else { 1 };
    chunks.chunks(chunks.len().div_ceil(count).max(1))
}

// The unit tests are not vectorised, so one version serves them.
#[cfg_attr(
    not(test),
    multiversion::multiversion(targets(
        "x86_64+avx512f+avx512vl+avx512dq+avx512bw+bmi2",
        "x86_64+avx2+bmi2"
    ))
)]
fn run_task<I: Inputs, O: Outputs, R: Copy, K: Fn(usize, O::Chunk, &mut R)>(
    chunks: &[u32],
    inputs: I,
    base: usize,
    outputs: O,
    zero: R,
    kernel: K,
) -> R {
    let (mut outputs, mut total, mut next) = (outputs, zero, base);
    for (n, &k) in chunks.iter().enumerate() {
        let (k, ahead) = (k as usize, chunks[(n + LEAD).min(chunks.len() - 1)] as usize);
        inputs.fetch(ahead);
        outputs.fetch_chunk(ahead - next);
        kernel(k, outputs.next_chunk(k - next), &mut total);
        next = k + LANES;
    }
    total
}
