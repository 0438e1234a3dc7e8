//! Limits on work, checked inside every long operation.

use std::cell::Cell;
use std::time::{Duration, Instant};

use dstruct_explore::Budget;

/// The BDD library numbers variables in 16 bits, and each bit of a state takes two.
pub(crate) const MAX_BITS: usize = 32_000;

/// Why a check ended without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Stop {
    #[error("it ran out of time")]
    Time,
    #[error("it ran out of memory")]
    Memory,
    #[error("it needs more than {MAX_BITS} state variables")]
    Variables,
    #[error(
        "`refines` compares single states, which says nothing of an engine's ticks, of scripts, or of atoms about nodes"
    )]
    Stateful,
    #[error("it was cancelled")]
    Cancelled,
}

pub(crate) type Bounded<T> = Result<T, Stop>;

/// What one check may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub time: Option<Duration>,
    /// In bytes, for decision diagrams and their caches, or for the states of a tree.
    pub memory: usize,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { time: None, memory: 2 << 30 }
    }
}

impl Limits {
    /// Runs a search of ticks within these limits, and gives why it was stopped, if it was.
    /// Polls `cancelled` many times a second.
    pub fn search<T>(
        self,
        cancelled: &dyn Fn() -> bool,
        search: impl FnOnce(Budget<'_>) -> T,
    ) -> (T, Option<Stop>) {
        let meter = Meter::new(self, cancelled);
        let found = search(Budget::new(u64::MAX, &|bytes| meter.poll(bytes).is_err()));
        (found, meter.stop.get())
    }
}

/// About a tenth of a millisecond, so that reading the clock costs nothing.
const POLL_INTERVAL: u64 = 1 << 13;

/// Using less than this, a check does not ask whether the system has more.
const FIRST_PROBE: usize = 4 << 20;

/// Counts steps of work. Once it has stopped, it stays stopped.
pub(crate) struct Meter<'a> {
    steps: Cell<u64>,
    next_poll: Cell<u64>,
    max_steps: u64,
    deadline: Option<Instant>,
    memory: usize,
    next_probe: Cell<usize>,
    /// Returns whether to cancel.
    poll: &'a dyn Fn() -> bool,
    stop: Cell<Option<Stop>>,
}

impl<'a> Meter<'a> {
    pub(crate) fn new(limits: Limits, poll: &'a dyn Fn() -> bool) -> Meter<'a> {
        let deadline = limits.time.and_then(|time| Instant::now().checked_add(time));
        let (memory, next_probe) = (limits.memory, Cell::new(FIRST_PROBE));
        Meter { deadline, memory, next_probe, poll, ..Meter::with_steps(u64::MAX) }
    }

    /// A limit that gives the same answer on every machine.
    pub(crate) fn with_steps(max_steps: u64) -> Meter<'a> {
        Meter {
            steps: Cell::new(0),
            next_poll: Cell::new(0),
            max_steps,
            deadline: None,
            memory: usize::MAX,
            next_probe: Cell::new(usize::MAX),
            poll: &|| false,
            stop: Cell::new(None),
        }
    }

    pub(crate) fn with_memory(self, memory: usize) -> Meter<'a> {
        Meter { memory, ..self }
    }

    pub(crate) fn steps(&self) -> u64 {
        self.steps.get()
    }

    pub(crate) fn spend(&self, steps: usize) -> Bounded<()> {
        self.spend_holding(steps, || 0)
    }

    /// As [`Meter::spend`], while `bytes` of memory are in use.
    #[inline]
    pub(crate) fn spend_holding(&self, steps: usize, bytes: impl FnOnce() -> usize) -> Bounded<()> {
        self.steps.set(self.steps.get() + steps as u64);
        if self.steps.get() < self.next_poll.get() { Ok(()) } else { self.check(bytes()) }
    }

    /// For work that keeps its own count, and asks about as often as this would.
    pub(crate) fn poll(&self, bytes: usize) -> Bounded<()> {
        self.spend_holding(POLL_INTERVAL as usize, || bytes)
    }

    /// Why [`Meter::poll`] said no.
    pub(crate) fn reason(&self) -> Stop {
        self.stop.get().unwrap_or(Stop::Time)
    }

    #[cold]
    fn check(&self, bytes: usize) -> Bounded<()> {
        let late = || self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        let stop = self.stop.get().or_else(|| {
            if bytes > self.memory || !self.can_grow(bytes) {
                Some(Stop::Memory)
            } else if self.steps() > self.max_steps || late() {
                Some(Stop::Time)
            } else {
                (self.poll)().then_some(Stop::Cancelled)
            }
        });
        self.stop.set(stop);
        if stop.is_none() {
            self.next_poll.set(self.max_steps.min(self.steps() + POLL_INTERVAL));
        }
        stop.map_or(Ok(()), Err)
    }

    /// A failed allocation aborts, so this asks ahead for the room that doubling a table takes.
    fn can_grow(&self, bytes: usize) -> bool {
        if bytes < self.next_probe.get() {
            return true;
        }
        self.next_probe.set(bytes + bytes / 8);
        let mut room = Vec::<u8>::new();
        let granted = room.try_reserve_exact(2 * bytes).is_ok();
        std::hint::black_box(room);
        granted
    }
}
