//! Keeps time and memory in proportion to the input, where a short text stands for a long one.

use dstruct_check::Code;

use crate::problem::{Excerpt, Fallible};

/// Roughly, how many more bytes may be written.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Allowance(usize);

impl Allowance {
    /// The size that is counted for an arc or an argument, apart from its names.
    const ITEM_BYTES: usize = 16;

    pub(crate) fn for_input(bytes: usize) -> Allowance {
        Allowance(bytes.saturating_mul(16).saturating_add(16 << 20))
    }

    /// Takes `items`, whose names have `bytes` in all, from the allowance. `cause` names what
    /// multiplies them, for the error if there is no room.
    pub(crate) fn spend(
        &mut self,
        items: usize,
        bytes: usize,
        cause: &str,
        place: impl FnOnce() -> Excerpt,
    ) -> Fallible<()> {
        let cost = items.saturating_mul(Allowance::ITEM_BYTES).saturating_add(bytes);
        let message =
            || format!("{cause} would make the result over 16 times as large as its input");
        self.0 = self.0.checked_sub(cost).ok_or_else(|| place().problem(Code::Limit, message()))?;
        Ok(())
    }
}
