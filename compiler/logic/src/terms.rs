//! Temporal formulas as one shared graph, so that a condition used twice is stored once.

use std::collections::BTreeSet;
use std::ops::Not;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::variables::VariableId;

/// A gate or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Term(u32);

impl Term {
    pub(crate) const TRUE: Term = Term(0);
    pub(crate) const FALSE: Term = Term(1);

    pub(crate) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub(crate) fn positive(self) -> Term {
        Term(self.0 & !1)
    }

    pub(crate) fn negated_if(self, negated: bool) -> Term {
        Term(self.0 ^ u32::from(negated))
    }

    /// Its gate's number, which is above those of its operands.
    pub(crate) fn index(self) -> usize {
        (self.0 >> 1) as usize
    }
}

impl From<bool> for Term {
    fn from(value: bool) -> Term {
        Term::FALSE.negated_if(value)
    }
}

impl Not for Term {
    type Output = Term;

    fn not(self) -> Term {
        self.negated_if(true)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Gate {
    /// The variable has this value.
    Is(VariableId, usize),
    /// With no operands, `true`.
    And(Box<[Term]>),
    Next(Term),
    Until([Term; 2]),
    /// It holds in this step or one of so many that follow, which are at least one.
    Within(u32, Term),
}

impl Gate {
    pub(crate) fn operands(&self) -> &[Term] {
        match self {
            Gate::Is(..) => &[],
            Gate::And(operands) => operands,
            Gate::Next(operand) | Gate::Within(_, operand) => std::slice::from_ref(operand),
            Gate::Until(operands) => operands,
        }
    }

    /// How many bits count up to its bound, if it has one.
    pub(crate) fn countdown_bits(&self) -> u32 {
        if let Gate::Within(steps, _) = self { steps.ilog2() + 1 } else { 0 }
    }

    /// Whether it looks at later steps itself, and not only through its operands.
    pub(crate) fn is_temporal(&self) -> bool {
        matches!(self, Gate::Next(_) | Gate::Until(_) | Gate::Within(..))
    }
}

#[derive(Clone)]
pub(crate) struct Terms {
    gates: IndexSet<Gate, FxBuildHasher>,
    /// For each gate, whether it or one below it speaks of the future.
    temporal: Vec<bool>,
}

impl Default for Terms {
    fn default() -> Terms {
        Terms { gates: IndexSet::from_iter([Gate::And(Box::new([]))]), temporal: vec![false] }
    }
}

impl Terms {
    pub(crate) fn len(&self) -> usize {
        self.gates.len()
    }

    pub(crate) fn gate(&self, term: Term) -> &Gate {
        &self.gates[term.index()]
    }

    pub(crate) fn is_temporal(&self, term: Term) -> bool {
        self.temporal[term.index()]
    }

    pub(crate) fn is(&mut self, variable: VariableId, value: usize) -> Term {
        self.intern(Gate::Is(variable, value))
    }

    pub(crate) fn and(&mut self, operands: impl IntoIterator<Item = Term>) -> Term {
        let mut operands: Vec<Term> = operands.into_iter().filter(|&t| t != Term::TRUE).collect();
        operands.sort_unstable();
        operands.dedup();
        match operands[..] {
            [only] => only,
            [Term::FALSE, ..] => Term::FALSE,
            _ if operands.windows(2).any(|pair| pair[0] == !pair[1]) => Term::FALSE,
            _ => self.intern(Gate::And(operands.into())),
        }
    }

    pub(crate) fn or(&mut self, operands: impl IntoIterator<Item = Term>) -> Term {
        !self.and(operands.into_iter().map(Term::not))
    }

    pub(crate) fn implies(&mut self, premise: Term, conclusion: Term) -> Term {
        self.or([!premise, conclusion])
    }

    pub(crate) fn iff(&mut self, left: Term, right: Term) -> Term {
        self.choose(left, right, !right)
    }

    pub(crate) fn choose(&mut self, test: Term, then: Term, otherwise: Term) -> Term {
        let cases = [self.and([test, then]), self.and([!test, otherwise])];
        self.or(cases)
    }

    pub(crate) fn next(&mut self, operand: Term) -> Term {
        if operand.positive() == Term::TRUE {
            return operand;
        }
        self.intern(Gate::Next(operand.positive())).negated_if(operand.is_negated())
    }

    pub(crate) fn until(&mut self, hold: Term, goal: Term) -> Term {
        let settled = goal.positive() == Term::TRUE || hold == Term::FALSE || hold == goal;
        if settled || self.as_eventually(goal).is_some() {
            return goal;
        }
        self.intern(Gate::Until([hold, goal]))
    }

    pub(crate) fn within(&mut self, steps: u32, operand: Term) -> Term {
        if steps == 0 || operand.positive() == Term::TRUE {
            return operand;
        }
        self.intern(Gate::Within(steps, operand))
    }

    /// `operand`, so many steps later.
    pub(crate) fn after(&mut self, steps: usize, operand: Term) -> Term {
        (0..steps).fold(operand, |term, _| self.next(term))
    }

    pub(crate) fn eventually(&mut self, operand: Term) -> Term {
        self.until(Term::TRUE, operand)
    }

    pub(crate) fn always(&mut self, operand: Term) -> Term {
        !self.eventually(!operand)
    }

    /// `p`, if `term` is `F p`.
    pub(crate) fn as_eventually(&self, term: Term) -> Option<Term> {
        match *self.gate(term) {
            Gate::Until([Term::TRUE, operand]) if !term.is_negated() => Some(operand),
            _ => None,
        }
    }

    /// `p`, if `term` is `G p`.
    pub(crate) fn as_always(&self, term: Term) -> Option<Term> {
        self.as_eventually(!term).map(Term::not)
    }

    /// Whether `root` has no eventuality, so that a finite prefix of a run is enough to show it
    /// false.
    pub(crate) fn is_safety(&self, root: Term) -> bool {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![root]);
        while let Some(term) = pending.pop() {
            let gate = self.gate(term);
            if matches!(gate, Gate::Until(_)) && !term.is_negated() {
                return false;
            }
            let operands = gate.operands().iter().map(|inner| inner.negated_if(term.is_negated()));
            pending.extend(operands.filter(|&operand| seen.insert(operand)));
        }
        true
    }

    /// How many later steps `root` depends on, if there is a limit. `of_variable` gives that number
    /// for a variable.
    pub(crate) fn horizon(
        &self,
        root: Term,
        of_variable: impl Fn(VariableId) -> u32,
    ) -> Option<u32> {
        let mut horizons = vec![0_u32; root.index() + 1];
        for term in self.cone(&[root], |_| false) {
            let gate = self.gate(term);
            let own = match *gate {
                Gate::Is(variable, _) => of_variable(variable),
                Gate::And(_) => 0,
                Gate::Next(_) => 1,
                Gate::Within(steps, _) => steps,
                Gate::Until(_) => return None,
            };
            let below = gate.operands().iter().map(|it| horizons[it.index()]).max();
            horizons[term.index()] = own.checked_add(below.unwrap_or(0))?;
        }
        Some(horizons[root.index()])
    }

    /// The variables that `roots` depend on, in order.
    pub(crate) fn variables(&self, roots: &[Term]) -> BTreeSet<VariableId> {
        let variable = |term| match *self.gate(term) {
            Gate::Is(variable, _) => Some(variable),
            _ => None,
        };
        self.cone(roots, |_| false).into_iter().filter_map(variable).collect()
    }

    /// The gates that `roots` depend on, operands first. It does not descend into gates that are
    /// `known`.
    pub(crate) fn cone(&self, roots: &[Term], known: impl Fn(Term) -> bool) -> Vec<Term> {
        let mut seen = FxHashSet::default();
        let mut pending = roots.to_vec();
        while let Some(term) = pending.pop().map(Term::positive) {
            if !known(term) && seen.insert(term) {
                pending.extend(self.gate(term).operands());
            }
        }
        let mut cone: Vec<Term> = seen.into_iter().collect();
        cone.sort_unstable();
        cone
    }

    fn intern(&mut self, gate: Gate) -> Term {
        let temporal =
            gate.is_temporal() || gate.operands().iter().any(|&operand| self.is_temporal(operand));
        let (index, new) = self.gates.insert_full(gate);
        if new {
            self.temporal.push(temporal);
        }
        Term((index as u32) << 1)
    }
}
