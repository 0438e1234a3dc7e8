//! Limits on an exploration.

/// A fraction of a millisecond.
const POLL_INTERVAL: u64 = 1 << 12;

/// Why an exploration ended early. It cannot go on after that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Spent {
    #[error("it needs too many steps")]
    Steps,
    #[error("it was stopped")]
    Stopped,
}

/// A step is one path through one statement, so a budget gives the same answer on every machine.
pub struct Budget<'a> {
    steps: u64,
    should_stop: &'a dyn Fn(usize) -> bool,
    used: u64,
    next_check: u64,
}

impl<'a> Budget<'a> {
    /// `should_stop` is asked many times a second, with the bytes in use.
    pub fn new(steps: u64, should_stop: &'a dyn Fn(usize) -> bool) -> Budget<'a> {
        Budget { steps, should_stop, used: 0, next_check: 0 }
    }

    pub fn steps(steps: u64) -> Budget<'a> {
        Budget::new(steps, &|_| false)
    }

    /// Counts the steps, with this many bytes in use.
    pub fn spend(&mut self, steps: usize, bytes: usize) -> Result<(), Spent> {
        if self.is_due(steps) { self.check(bytes) } else { Ok(()) }
    }

    pub fn used(&self) -> u64 {
        self.used
    }

    /// Counts the steps, and gives whether to call [`Budget::check`].
    pub(super) fn is_due(&mut self, steps: usize) -> bool {
        self.used += steps as u64;
        self.used >= self.next_check
    }

    pub(super) fn check(&mut self, bytes: usize) -> Result<(), Spent> {
        if self.used > self.steps {
            return Err(Spent::Steps);
        }
        if (self.should_stop)(bytes) {
            return Err(Spent::Stopped);
        }
        self.next_check = self.steps.min(self.used + POLL_INTERVAL);
        Ok(())
    }
}
