//! Decides `verify` lines on threads of its own, each problem once.
//!
//! A problem is a value that holds only what its line uses. If an edit leaves it equal, its check
//! goes on or its outcome stands. Otherwise the check is cancelled and the new problem is decided.

use std::collections::VecDeque;
use std::hash::BuildHasher;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use dstruct_logic::Claim;
use dstruct_report::verify::{Limits, Outcome, Problem};
use rustc_hash::{FxBuildHasher, FxHashMap};
use tokio::sync::Notify;

use crate::threads::{STACK_BYTES, lock};

/// One thread gives each problem this long, and passes those that need longer to another. So a
/// slow line holds up no quick one.
const FIRST_TRY: Duration = Duration::from_millis(500);

/// The two threads, as indexes.
const QUICK: usize = 0;
const SLOW: usize = 1;

/// How many outcomes are kept for problems that are no longer wanted. A half-typed name removes a
/// problem for a moment, and it should not be decided again afterwards.
const SPARE_OUTCOMES: usize = 256;

pub(crate) struct Verifier(Arc<Shared>);

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    has_work: Condvar,
    is_cancelled: [AtomicBool; 2],
    has_news: AtomicBool,
}

#[derive(Default)]
struct State {
    /// The problems, grouped by their [`key`].
    entries: FxHashMap<u64, Vec<TrackedProblem>>,
    queues: [VecDeque<Arc<Problem>>; 2],
    running: [Option<Arc<Problem>>; 2],
    timeout: Duration,
    /// Counts calls of [`Verifier::want`].
    round: u64,
}

struct TrackedProblem {
    problem: Arc<Problem>,
    outcome: Option<Arc<Outcome>>,
    /// Whether more time might have given another outcome.
    is_out_of_time: bool,
    lane: usize,
    /// The last round in which it was wanted.
    round: u64,
}

fn key(problem: &Problem) -> u64 {
    let subject = &problem.subject().name;
    match problem.claim() {
        Claim::Satisfies(formula) | Claim::Reaches(formula) => {
            FxBuildHasher.hash_one((subject, formula))
        }
        Claim::Refines { original, .. } => FxBuildHasher.hash_one((subject, &original.name)),
    }
}

impl Verifier {
    /// `changed` is notified of each new outcome.
    pub(crate) fn start(changed: Arc<Notify>) -> Verifier {
        let shared = Arc::new(Shared::default());
        for lane in [QUICK, SLOW] {
            let (shared, changed) = (shared.clone(), changed.clone());
            let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
            thread
                .spawn(move || shared.work(lane, &changed))
                .expect("the system can start a thread");
        }
        Verifier(shared)
    }

    pub(crate) fn outcome(&self, problem: &Arc<Problem>) -> Option<Arc<Outcome>> {
        lock(&self.0.state).entry(problem)?.outcome.clone()
    }

    /// Whether an outcome has come since this was last asked.
    pub(crate) fn take_news(&self) -> bool {
        self.0.has_news.swap(false, Relaxed)
    }

    /// Has these problems decided, in this order, and stops work on any other.
    pub(crate) fn want<'a>(
        &self,
        problems: impl Iterator<Item = &'a Arc<Problem>>,
        timeout: Duration,
    ) {
        let state = &mut *lock(&self.0.state);
        let has_new_timeout = std::mem::replace(&mut state.timeout, timeout) != timeout;
        if has_new_timeout {
            for entry in state.entries.values_mut().flatten() {
                entry.outcome.take_if(|_| entry.is_out_of_time);
            }
        }
        state.round += 1;
        state.queues.iter_mut().for_each(VecDeque::clear);
        problems.for_each(|problem| state.want(problem));
        for (running, is_cancelled) in state.running.clone().iter().zip(&self.0.is_cancelled) {
            let round = running.as_ref().and_then(|problem| Some(state.entry(problem)?.round));
            is_cancelled.fetch_or(round != Some(state.round) || has_new_timeout, Relaxed);
        }
        state.forget_old();
        if state.queues.iter().any(|queue| !queue.is_empty()) {
            self.0.has_work.notify_all();
        }
    }
}

impl State {
    fn entry(&mut self, problem: &Arc<Problem>) -> Option<&mut TrackedProblem> {
        self.entries.get_mut(&key(problem))?.iter_mut().find(|entry| entry.problem == *problem)
    }

    fn want(&mut self, problem: &Arc<Problem>) {
        let bucket = self.entries.entry(key(problem)).or_default();
        let index =
            bucket.iter().position(|entry| entry.problem == *problem).unwrap_or_else(|| {
                bucket.push(TrackedProblem {
                    problem: problem.clone(),
                    outcome: None,
                    is_out_of_time: false,
                    lane: QUICK,
                    round: 0,
                });
                bucket.len() - 1
            });
        let entry = &mut bucket[index];
        entry.round = self.round;
        if entry.outcome.is_none() {
            self.queues[entry.lane].push_back(problem.clone());
        }
    }

    fn forget_old(&mut self) {
        let all = self.entries.values().flatten();
        let spare = all.filter(|entry| entry.round < self.round && entry.outcome.is_some());
        let mut rounds: Vec<u64> = spare.map(|entry| entry.round).collect();
        rounds.sort_unstable();
        let oldest = rounds.len().checked_sub(SPARE_OUTCOMES).map_or(0, |index| rounds[index]);
        self.entries.retain(|_, bucket| {
            bucket.retain(|entry| {
                entry.round == self.round || (entry.outcome.is_some() && entry.round >= oldest)
            });
            !bucket.is_empty()
        });
    }
}

impl Shared {
    fn work(&self, lane: usize, changed: &Notify) {
        let is_cancelled = &self.is_cancelled[lane];
        let mut state = lock(&self.state);
        loop {
            let Some(problem) = state.queues[lane].pop_front() else {
                state = self.has_work.wait(state).unwrap_or_else(PoisonError::into_inner);
                continue;
            };
            // It may have been queued again while it ran.
            if !state
                .entry(&problem)
                .is_some_and(|entry| entry.outcome.is_none() && entry.lane == lane)
            {
                continue;
            }
            let time = if lane == QUICK { state.timeout.min(FIRST_TRY) } else { state.timeout };
            state.running[lane] = Some(problem.clone());
            is_cancelled.store(false, Relaxed);
            drop(state);

            let limits = Limits { time: Some(time), ..Limits::default() };
            let decide = || problem.decide(limits, &|| is_cancelled.load(Relaxed), &|_| {});
            let start = Instant::now();
            let outcome = catch_unwind(AssertUnwindSafe(decide));
            let is_out_of_time = start.elapsed() >= time;

            state = lock(&self.state);
            state.running[lane] = None;
            let has_more_time = time < state.timeout;
            let (Ok(outcome), Some(entry)) = (outcome, state.entry(&problem)) else { continue };
            // The verdict does not show every search that was cut short: a `holds` may lack its
            // remarks, and releases may disagree only because one of them had no time.
            if is_cancelled.load(Relaxed) {
                continue;
            }
            if is_out_of_time && has_more_time {
                entry.lane = SLOW;
                state.queues[SLOW].push_back(problem);
                self.has_work.notify_all();
            } else {
                (entry.outcome, entry.is_out_of_time) = (Some(Arc::new(outcome)), is_out_of_time);
                self.has_news.store(true, Relaxed);
                changed.notify_one();
            }
        }
    }
}
