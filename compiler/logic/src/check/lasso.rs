//! Runs that end in a loop, and the value of terms on them.

use crate::terms::{Gate, Term, Terms};

#[derive(Clone)]
pub(super) struct Lasso {
    /// Each variable's value at each step, and then the vertex if it is a run of a machine.
    pub(super) steps: Vec<Vec<usize>>,
    pub(super) loop_start: usize,
}

/// The value of some gates at each step of a lasso.
pub(super) struct Values {
    steps: usize,
    cells: Vec<bool>,
}

impl Values {
    pub(super) fn at(&self, term: Term, step: usize) -> bool {
        self.cells[term.index() * self.steps + step] != term.is_negated()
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

    /// Computes the gates in `cone` at every step. `cone` lists each gate after its operands.
    pub(super) fn evaluate(&self, terms: &Terms, cone: &[Term]) -> Values {
        let steps = self.steps.len();
        let mut values = Values { steps, cells: vec![false; self.cost(terms)] };
        for &term in cone {
            let gate = terms.gate(term);
            // An until may be met on the next time round the loop.
            let first_round = if matches!(gate, Gate::Until(_)) { self.loop_start } else { steps };
            for step in (first_round..steps).rev().chain((0..steps).rev()) {
                values.cells[term.index() * steps + step] = match *gate {
                    Gate::Is(variable, value) => self.steps[step][variable] == value,
                    Gate::And(ref operands) => operands.iter().all(|&term| values.at(term, step)),
                    Gate::Next(operand) => values.at(operand, self.after(step)),
                    Gate::Until([hold, goal]) => {
                        values.at(goal, step)
                            || values.at(hold, step) && values.at(term, self.after(step))
                    }
                };
            }
        }
        values
    }
}
