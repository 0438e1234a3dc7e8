/// How much work a search may do. Its time and its memory are both proportional to the steps.
pub struct Budget<'a> {
    steps: usize,
    cancelled: &'a dyn Fn() -> bool,
}

pub(super) struct Exhausted;

const STEPS_BETWEEN_POLLS: usize = 1 << 14;

impl<'a> Budget<'a> {
    pub fn new(steps: usize) -> Budget<'a> {
        Budget { steps, cancelled: &|| false }
    }

    /// Ends the budget early once `cancelled` is true. The poll may also unwind.
    pub fn until(self, cancelled: &'a dyn Fn() -> bool) -> Budget<'a> {
        Budget { cancelled, ..self }
    }

    pub(super) fn at_most(self, steps: usize) -> Budget<'a> {
        Budget { steps: self.steps.min(steps), ..self }
    }

    /// Once this has failed, it always does.
    pub(super) fn spend(&mut self, steps: usize) -> Result<(), Exhausted> {
        let left = self.steps.saturating_sub(steps);
        let poll = left / STEPS_BETWEEN_POLLS != self.steps / STEPS_BETWEEN_POLLS;
        self.steps = if poll && (self.cancelled)() { 0 } else { left };
        if self.steps == 0 { Err(Exhausted) } else { Ok(()) }
    }
}
