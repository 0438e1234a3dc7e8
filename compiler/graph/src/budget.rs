//! The limits on a search: steps, time, memory and cancellation.

use std::cell::Cell;
use std::fmt;
use std::time::{Duration, Instant};

/// The number of steps between two checks of the clock, the memory and the cancellation flag. They
/// take a fraction of a millisecond, so a search stops promptly and the checks cost nothing.
const CHECK_INTERVAL: u64 = 1 << 12;

/// A search that holds fewer bytes than this does not ask whether the system has more.
const FIRST_PROBE: usize = 4 << 20;

/// The limit that ended a search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spent {
    Steps,
    Time,
    Memory,
    Cancelled,
}

/// Counts the work of a search, and tells it when to stop.
///
/// Each search decides what one step is. A budget that limits only steps gives the same answer on
/// every machine. Once a budget is spent it stays spent, so a loop that cannot return an error may
/// leave it to a later call to report.
pub struct Budget<'a> {
    used: Cell<u64>,
    /// The value of `used` at which the limits are next checked.
    next_check: Cell<u64>,
    max_steps: u64,
    deadline: Option<Instant>,
    max_bytes: usize,
    /// The number of bytes in use at which the system is next asked for room.
    next_probe: Cell<usize>,
    is_cancelled: &'a dyn Fn() -> bool,
    /// The budget that this one is a [share](Budget::share) of.
    parent: Option<&'a Budget<'a>>,
    spent: Cell<Option<Spent>>,
}

impl<'a> Budget<'a> {
    pub fn steps(max_steps: u64) -> Budget<'a> {
        Budget {
            used: Cell::new(0),
            next_check: Cell::new(0),
            max_steps,
            deadline: None,
            max_bytes: usize::MAX,
            next_probe: Cell::new(usize::MAX),
            is_cancelled: &|| false,
            parent: None,
            spent: Cell::new(None),
        }
    }

    pub fn unlimited() -> Budget<'a> {
        Budget::steps(u64::MAX)
    }

    /// Limits the time, counted from now.
    pub fn with_time(self, time: Duration) -> Budget<'a> {
        Budget { deadline: Instant::now().checked_add(time), ..self }
    }

    /// Limits the bytes that the search reports to [`Budget::spend_holding`]. The search also stops
    /// if the system has too little memory left.
    pub fn with_memory(self, max_bytes: usize) -> Budget<'a> {
        Budget { max_bytes, next_probe: Cell::new(FIRST_PROBE), ..self }
    }

    /// Stops the search once `is_cancelled` returns true. It is called many times a second, and it
    /// may also cancel by unwinding, as salsa does.
    pub fn until(self, is_cancelled: &'a dyn Fn() -> bool) -> Budget<'a> {
        Budget { is_cancelled, ..self }
    }

    /// Makes a budget for one part of the search. Its steps count against this budget too, and all
    /// of this budget's limits apply to it. When the part uses up `max_steps`, only the part ends.
    pub fn share(&self, max_steps: u64) -> Budget<'_> {
        Budget { parent: Some(self), ..Budget::steps(max_steps.min(self.remaining())) }
    }

    pub fn used(&self) -> u64 {
        self.used.get()
    }

    pub fn remaining(&self) -> u64 {
        self.max_steps.saturating_sub(self.used())
    }

    #[inline]
    pub fn spend(&self, steps: usize) -> Result<(), Spent> {
        self.spend_holding(steps, || 0)
    }

    /// Counts `steps` for a search that has `bytes` of memory in use. It seldom calls `bytes`.
    #[inline]
    pub fn spend_holding(&self, steps: usize, bytes: impl FnOnce() -> usize) -> Result<(), Spent> {
        let mut next = Some(self);
        while let Some(budget) = next {
            budget.used.set(budget.used().saturating_add(steps as u64));
            next = budget.parent;
        }
        if self.used() < self.next_check.get() { Ok(()) } else { self.check(bytes()) }
    }

    /// Counts `steps` only if that many remain, so that smaller work may still follow a refusal.
    pub fn try_spend(&self, steps: usize) -> bool {
        steps as u64 <= self.remaining() && self.spend(steps).is_ok()
    }

    /// Checks every limit now, for a search that has `bytes` of memory in use.
    #[cold]
    pub fn check(&self, bytes: usize) -> Result<(), Spent> {
        let spent = self.spent.get().or_else(|| self.exceeded_limit(bytes));
        self.spent.set(spent);
        self.next_check.set(match spent {
            None => self.max_steps.min(self.used().saturating_add(CHECK_INTERVAL)),
            Some(_) => 0,
        });
        spent.map_or(Ok(()), Err)
    }

    fn exceeded_limit(&self, bytes: usize) -> Option<Spent> {
        if let Some(Err(spent)) = self.parent.map(|parent| parent.check(bytes)) {
            Some(spent)
        } else if bytes > self.max_bytes || !self.can_grow(bytes) {
            Some(Spent::Memory)
        } else if self.used() > self.max_steps {
            Some(Spent::Steps)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Some(Spent::Time)
        } else {
            (self.is_cancelled)().then_some(Spent::Cancelled)
        }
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

impl fmt::Debug for Budget<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Budget")
            .field("used", &self.used())
            .field("max_steps", &self.max_steps)
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_allows_exactly_its_steps() {
        let budget = Budget::steps(10_000);
        assert_eq!((0..).take_while(|_| budget.spend(1).is_ok()).count(), 10_000);
        assert_eq!(budget.spend(0), Err(Spent::Steps));
    }

    #[test]
    fn a_refused_cost_leaves_the_steps_for_other_work() {
        let budget = Budget::steps(5);
        assert_eq!([6, 5, 1].map(|steps| budget.try_spend(steps)), [false, true, false]);
    }

    #[test]
    fn a_share_is_charged_to_its_parent_and_runs_out_alone() {
        let total = Budget::steps(100);
        assert_eq!(total.share(10).spend(11), Err(Spent::Steps));
        assert_eq!((total.spend(9), total.share(1000).remaining()), (Ok(()), 80));
    }

    #[test]
    fn the_limits_of_a_parent_end_both_it_and_its_share() {
        let budgets = [
            (Budget::unlimited().with_memory(99), Spent::Memory),
            (Budget::unlimited().with_time(Duration::ZERO), Spent::Time),
            (Budget::unlimited().until(&|| true), Spent::Cancelled),
        ];
        for (total, spent) in budgets {
            assert_eq!(total.share(10).spend_holding(1, || 100), Err(spent));
            assert_eq!(total.spend(1), Err(spent));
        }
    }
}
