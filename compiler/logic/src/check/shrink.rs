//! Makes a counterexample easier to read: fewer steps, and fewer changes between them.

use std::ops::Range;

use dstruct_model::Budget;

use super::lasso::Lasso;
use crate::terms::{Term, Terms};

/// One step computes one gate's value, so these take some tens of milliseconds.
const MAX_STEPS: u64 = 20_000_000;

/// Simplifies `lasso` for as long as all `facts` stay true of it, and it `is_possible`. A `prompt`
/// goal must go wrong no later than it did.
pub(super) fn shrink(
    lasso: Lasso,
    terms: &Terms,
    facts: &[Term],
    prompt: Option<Term>,
    is_possible: &dyn Fn(&Lasso) -> bool,
) -> Lasso {
    let failing_step = |lasso: &Lasso| prompt.and_then(|goal| lasso.failing_step(terms, goal));
    let latest = failing_step(&lasso);
    let is_possible = &|lasso: &Lasso| is_possible(lasso) && failing_step(lasso) <= latest;
    let cone = terms.cone(facts, |_| false);
    debug_assert!(
        facts_hold(&lasso, terms, &cone, facts) && is_possible(&lasso),
        "the search found a false run"
    );
    let budget = Budget::steps(MAX_STEPS);
    let mut shrinker = Shrinker { lasso, terms, facts, is_possible, cone, budget };
    while shrinker.drop_steps() | shrinker.drop_changes() {}
    shrinker.lasso
}

fn facts_hold(lasso: &Lasso, terms: &Terms, cone: &[Term], facts: &[Term]) -> bool {
    let values = lasso.evaluate(terms, cone);
    facts.iter().all(|&fact| values.at(fact, 0))
}

struct Shrinker<'a> {
    lasso: Lasso,
    terms: &'a Terms,
    facts: &'a [Term],
    is_possible: &'a dyn Fn(&Lasso) -> bool,
    cone: Vec<Term>,
    budget: Budget<'a>,
}

impl Shrinker<'_> {
    /// Applies `edit` to the lasso if the facts stay true, and says whether it did.
    fn attempt(&mut self, edit: impl FnOnce(&mut Lasso)) -> bool {
        if self.budget.spend(self.lasso.cost(self.terms)).is_err() {
            return false;
        }
        let mut lasso = self.lasso.clone();
        edit(&mut lasso);
        let survives =
            (self.is_possible)(&lasso) && facts_hold(&lasso, self.terms, &self.cone, self.facts);
        if survives {
            self.lasso = lasso;
        }
        survives
    }

    fn drop_steps(&mut self) -> bool {
        let before = self.lasso.steps.len();
        for step in (0..before).rev() {
            if self.lasso.steps.len() == 1 {
                break;
            }
            self.attempt(|lasso| {
                lasso.steps.remove(step);
                let start = lasso.loop_start - usize::from(step < lasso.loop_start);
                lasso.loop_start = start.min(lasso.steps.len() - 1);
            });
        }
        'ends: for end in 1..self.lasso.steps.len() {
            for start in (0..end).rev() {
                let cut = |lasso: &mut Lasso| {
                    lasso.steps.truncate(end);
                    lasso.loop_start = start;
                };
                if self.attempt(cut) || self.budget.remaining() == 0 {
                    break 'ends;
                }
            }
        }
        self.lasso.steps.len() < before
    }

    /// Tries to remove each change of a variable, by keeping the old value after it or by giving
    /// the variable the new value before it.
    fn drop_changes(&mut self) -> bool {
        let mut progress = false;
        for variable in 0..self.lasso.steps[0].len() {
            let (mut before, mut start) = (0..0, 0);
            while start < self.lasso.steps.len() && self.budget.remaining() > 0 {
                let steps = &self.lasso.steps;
                let old = start.checked_sub(1).map_or(0, |step| steps[step][variable]);
                let new = steps[start][variable];
                let end = start + steps[start..].iter().take_while(|s| s[variable] == new).count();
                let mut set = |steps: Range<usize>, value: usize| {
                    self.attempt(|lasso| {
                        lasso.steps[steps].iter_mut().for_each(|s| s[variable] = value)
                    })
                };
                let merged =
                    old != new && (set(start..end, old) || start > 0 && set(before.clone(), new));
                progress |= merged;
                before = if merged || old == new { before.start..end } else { start..end };
                start = end;
            }
        }
        progress
    }
}
