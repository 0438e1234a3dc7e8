//! Decides `verify` lines on a thread of its own, each problem once.
//!
//! A problem is a value that holds only what its line uses. So an edit that leaves it equal neither
//! stops its check nor loses its outcome, and any other edit does both.

use std::collections::VecDeque;
use std::hash::BuildHasher;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

use dstruct_core::verify::{Limits, Outcome, Problem, Stop, Verdict};
use dstruct_logic::Claim;
use rustc_hash::{FxBuildHasher, FxHashMap};
use tokio::sync::Notify;

use crate::session::lock;

/// Every line gets this long before any gets longer, so a slow one holds up no quick one.
const FIRST_TRY: Duration = Duration::from_millis(500);

/// How many outcomes are kept for lines that have gone: a line goes whenever its file has an error.
const SPARE_OUTCOMES: usize = 256;

pub(crate) struct Verifier(Arc<Shared>);

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    has_work: Condvar,
    is_cancelled: AtomicBool,
    has_news: AtomicBool,
}

#[derive(Default)]
struct State {
    /// By [`key`].
    entries: FxHashMap<u64, Vec<Entry>>,
    /// Those not yet tried come first.
    queue: VecDeque<Arc<Problem>>,
    running: Option<Arc<Problem>>,
    timeout: Duration,
    /// Counts calls of [`Verifier::want`].
    round: u64,
}

struct Entry {
    problem: Arc<Problem>,
    outcome: Option<Arc<Outcome>>,
    is_slow: bool,
    /// The last round in which it was wanted.
    round: u64,
}

fn key(problem: &Problem) -> u64 {
    let subject = &problem.subject().name;
    match problem.claim() {
        Claim::Satisfies(formula) => FxBuildHasher.hash_one((subject, formula)),
        Claim::Refines { original, .. } => FxBuildHasher.hash_one((subject, &original.name)),
    }
}

impl Verifier {
    /// `changed` is notified of each new outcome.
    pub(crate) fn start(changed: Arc<Notify>) -> Verifier {
        let shared = Arc::new(Shared::default());
        let worker = shared.clone();
        let thread =
            std::thread::Builder::new().name("verifier".into()).stack_size(crate::STACK_BYTES);
        thread.spawn(move || worker.work(&changed)).expect("the system can start a thread");
        Verifier(shared)
    }

    pub(crate) fn outcome(&self, problem: &Arc<Problem>) -> Option<Arc<Outcome>> {
        lock(&self.0.state).entry(problem)?.outcome.clone()
    }

    /// Whether an outcome has come or gone since this was last asked.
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
                entry.outcome.take_if(|outcome| outcome.verdict == Verdict::Unknown(Stop::Time));
            }
        }
        state.round += 1;
        let (round, mut untried, mut slow) = (state.round, Vec::new(), Vec::new());
        for problem in problems {
            let bucket = state.entries.entry(key(problem)).or_default();
            let index =
                bucket.iter().position(|entry| entry.problem == *problem).unwrap_or_else(|| {
                    bucket.push(Entry {
                        problem: problem.clone(),
                        outcome: None,
                        is_slow: false,
                        round: 0,
                    });
                    bucket.len() - 1
                });
            let entry = &mut bucket[index];
            if std::mem::replace(&mut entry.round, round) != round && entry.outcome.is_none() {
                if entry.is_slow { &mut slow } else { &mut untried }.push(problem.clone());
            }
        }
        if let Some(running) = state.running.clone() {
            let is_wanted = state.entry(&running).is_some_and(|entry| entry.round == round);
            self.0.is_cancelled.fetch_or(!is_wanted || has_new_timeout, Relaxed);
        }
        state.queue = untried.into_iter().chain(slow).collect();
        state.forget_old();
        if !state.queue.is_empty() {
            self.0.has_work.notify_one();
        }
    }
}

impl State {
    fn entry(&mut self, problem: &Arc<Problem>) -> Option<&mut Entry> {
        self.entries.get_mut(&key(problem))?.iter_mut().find(|entry| entry.problem == *problem)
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
    fn work(&self, changed: &Notify) {
        let mut state = lock(&self.state);
        loop {
            let Some(problem) = state.queue.pop_front() else {
                state = self.has_work.wait(state).unwrap_or_else(PoisonError::into_inner);
                continue;
            };
            let timeout = state.timeout;
            let Some(entry) = state.entry(&problem).filter(|entry| entry.outcome.is_none()) else {
                continue;
            };
            let time = if entry.is_slow { timeout } else { timeout.min(FIRST_TRY) };
            state.running = Some(problem.clone());
            self.is_cancelled.store(false, Relaxed);
            drop(state);

            let limits = Limits { time: Some(time), ..Limits::default() };
            let decide = || problem.decide(limits, &|| self.is_cancelled.load(Relaxed), &|_| {});
            let outcome = catch_unwind(AssertUnwindSafe(decide));

            state = lock(&self.state);
            state.running = None;
            let (Ok(outcome), Some(entry)) = (outcome, state.entry(&problem)) else { continue };
            match outcome.verdict {
                Verdict::Unknown(Stop::Cancelled) => {}
                Verdict::Unknown(Stop::Time) if time < timeout => {
                    entry.is_slow = true;
                    state.queue.push_back(problem);
                }
                _ => {
                    entry.outcome = Some(Arc::new(outcome));
                    self.has_news.store(true, Relaxed);
                    changed.notify_one();
                }
            }
        }
    }
}
