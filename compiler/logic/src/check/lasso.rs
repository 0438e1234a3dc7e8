//! Runs that end in a loop, and the value of terms on them.

use crate::terms::{Gate, Term, Terms};

#[derive(Clone)]
pub(super) struct Lasso {
    /// Each variable's value at each step, and then the vertex if it is a run of a machine.
    pub(super) steps: Vec<Vec<usize>>,
    pub(super) loop_start: usize,
}

/// As the value of a variable, it says that the variable may have any.
pub(super) const UNSURE: usize = usize::MAX;

/// In this order, `and` is the minimum and `or` the maximum.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Truth {
    False,
    Unsure,
    True,
}

/// The value of some gates at each step of a lasso.
pub(super) struct Values {
    steps: usize,
    cells: Vec<Truth>,
}

impl Values {
    /// Whether `term` holds, whatever values the [`UNSURE`] variables have.
    pub(super) fn at(&self, term: Term, step: usize) -> bool {
        self.truth(term, step) == Truth::True
    }

    fn truth(&self, term: Term, step: usize) -> Truth {
        match (self.cells[term.index() * self.steps + step], term.is_negated()) {
            (Truth::True, true) => Truth::False,
            (Truth::False, true) => Truth::True,
            (truth, _) => truth,
        }
    }
}

impl Lasso {
    /// An estimate of both the time and the bytes that [`Lasso::evaluate`] takes.
    pub(super) fn cost(&self, terms: &Terms) -> usize {
        terms.len() * self.steps.len()
    }

    pub(super) fn after(&self, step: usize) -> usize {
        if step + 1 == self.steps.len() { self.loop_start } else { step + 1 }
    }

    pub(super) fn vertex(&self, step: usize) -> u32 {
        self.steps[step].last().map_or(0, |&vertex| vertex as u32)
    }

    /// The step at which `term` goes wrong, where one stands out.
    pub(super) fn failing_step(&self, terms: &Terms, term: Term) -> Option<usize> {
        let Some(invariant) = terms.as_always(term) else {
            return (!terms.is_temporal(term)).then_some(0);
        };
        let values = self.evaluate(terms, &terms.cone(&[term], |_| false));
        (0..self.steps.len()).find(|&step| values.at(!invariant, step))
    }

    /// Computes the gates in `cone` at every step. `cone` lists each gate after its operands.
    pub(super) fn evaluate(&self, terms: &Terms, cone: &[Term]) -> Values {
        let steps = self.steps.len();
        let mut values = Values { steps, cells: vec![Truth::False; self.cost(terms)] };
        for &term in cone {
            let gate = terms.gate(term);
            // What is awaited may come on the next time round the loop.
            let awaits = matches!(gate, Gate::Until(_) | Gate::Within(..));
            let first_round = if awaits { self.loop_start } else { steps };
            // How far off the next step is in which it may come, and the next in which it does.
            let mut waits = [(Truth::Unsure, u64::MAX), (Truth::True, u64::MAX)];
            for step in (first_round..steps).rev().chain((0..steps).rev()) {
                let now = |term| values.truth(term, step);
                let later = |term| values.truth(term, self.after(step));
                values.cells[term.index() * steps + step] = match *gate {
                    Gate::Is(variable, value) => match self.steps[step][variable] {
                        UNSURE => Truth::Unsure,
                        own if own == value => Truth::True,
                        _ => Truth::False,
                    },
                    Gate::And(ref operands) => {
                        operands.iter().copied().map(now).min().unwrap_or(Truth::True)
                    }
                    Gate::Next(operand) => later(operand),
                    Gate::Until([hold, goal]) => now(goal).max(now(hold).min(later(term))),
                    Gate::Within(most, goal) => {
                        for (least, wait) in &mut waits {
                            *wait = if now(goal) >= *least { 0 } else { wait.saturating_add(1) };
                        }
                        let met = waits.iter().rfind(|(_, wait)| *wait <= most.into());
                        met.map_or(Truth::False, |(truth, _)| *truth)
                    }
                };
            }
        }
        values
    }
}
