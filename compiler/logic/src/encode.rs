//! From terms to sets of states.

use std::ops::RangeInclusive;

use dstruct_model::Budget;
use rustc_hash::FxHashMap;

use crate::bdd::{Set, Space, Time};
use crate::limits::Bounded;
use crate::terms::{Gate, Term, Terms};
use crate::translate::Translator;
use crate::variables::{Variable, VariableId};

/// What takes up bits of a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Slot {
    Variable(VariableId),
    /// One bit that says whether a temporal gate holds in the future: `X p` for the gate `X p`,
    /// and `X (p U q)` for the gate `p U q`.
    Promise(Term),
    /// The bit at this place in the *countdown* of a gate `F[<=N] p`: the number of steps between
    /// this one and the next with `p`, or N if there are more.
    Countdown(Term, u32),
    /// This many bits hold the vertex in a graph of ticks. They come first in the order.
    Vertex(usize),
}

pub(crate) struct Encoder<'a> {
    pub(crate) space: Space<'a>,
    pub(crate) terms: &'a Terms,
    pub(crate) variables: &'a [Variable<'a>],
    first_bits: FxHashMap<Slot, usize>,
    vertex_bits: Option<usize>,
    /// The states of each term that has been encoded, keyed by the term without its negation.
    sets: FxHashMap<Term, Set>,
    /// Whether states have no promise bits. Each state then stands for the run that stays in it for
    /// ever.
    is_timeless: bool,
}

impl<'a> Encoder<'a> {
    /// `order` holds every slot of the terms that will be encoded.
    pub(crate) fn new(
        terms: &'a Terms,
        variables: &'a [Variable<'a>],
        order: impl IntoIterator<Item = Slot>,
        budget: &'a Budget<'a>,
    ) -> Bounded<Encoder<'a>> {
        let (mut first_bits, mut bits, mut vertex_bits) = (FxHashMap::default(), 0, None);
        for slot in order {
            first_bits.insert(slot, bits);
            bits += match slot {
                Slot::Variable(variable) => variables[variable].bits(),
                Slot::Promise(_) | Slot::Countdown(..) => 1,
                Slot::Vertex(count) => *vertex_bits.insert(count),
            };
        }
        let space = Space::new(bits, budget)?;
        Ok(Encoder {
            space,
            terms,
            variables,
            first_bits,
            vertex_bits,
            sets: FxHashMap::default(),
            is_timeless: false,
        })
    }

    /// Makes an encoder for terms about one state, with the variables in the order of their first
    /// use. A declaration with an error can still bring in a temporal operator. That is read as
    /// `Valuation` reads it, on the run that stays in the state.
    pub(crate) fn boolean(
        translator: &'a Translator<'a>,
        budget: &'a Budget<'a>,
    ) -> Bounded<Encoder<'a>> {
        let Translator { terms, variables, .. } = translator;
        let order = (0..variables.len()).map(Slot::Variable);
        Ok(Encoder { is_timeless: true, ..Encoder::new(terms, variables, order, budget)? })
    }

    /// The states in which `term` holds, if their promises are kept.
    pub(crate) fn states(&mut self, term: Term) -> Bounded<Set> {
        for gate in self.terms.cone(&[term], |gate| self.sets.contains_key(&gate)) {
            let set = match self.terms.gate(gate) {
                &Gate::Is(variable, value) => self.value(variable, value)?,
                Gate::And(operands) => {
                    self.space.all(operands.iter().map(|&operand| self.known(operand)).collect())?
                }
                &(Gate::Next(now) | Gate::Until([_, now]) | Gate::Within(_, now))
                    if self.is_timeless =>
                {
                    self.known(now)
                }
                &Gate::Within(steps, goal) => {
                    let soon =
                        self.space.between(&self.countdown(gate), &(0..=u64::from(steps) - 1))?;
                    self.space.or(&self.known(goal), &soon)?
                }
                Gate::Next(_) => self.promise(gate),
                &Gate::Until([hold, goal]) => {
                    let waiting = self.space.and(&self.known(hold), &self.promise(gate))?;
                    self.space.or(&self.known(goal), &waiting)?
                }
            };
            self.sets.insert(gate, set);
        }
        Ok(self.known(term))
    }

    /// The states in which a temporal gate's promise bit is set, or is clear if `term` is negated.
    pub(crate) fn promise(&self, term: Term) -> Set {
        self.space.cube(self.first_bits[&Slot::Promise(term.positive())], &[!term.is_negated()])
    }

    /// The transitions on which the countdown of `gate`, which is `F[<=steps] goal`, is right.
    pub(crate) fn counts_down(&mut self, gate: Term, steps: u32, goal: Term) -> Bounded<Set> {
        let (goal, space, bits) = (self.states(goal)?, &self.space, self.countdown(gate));
        let (most, comes) = (u64::from(steps), space.at(Time::Next, &goal));
        let count = |least, greatest| space.between(&bits, &(least..=greatest));
        let stays_far =
            space.and(&count(most, most)?, &space.at(Time::Next, &count(most, most)?))?;
        let nears = space.and(&count(1, most)?, &space.decrements(&bits)?)?;
        let waits = space.minus(&space.or(&stays_far, &nears)?, &comes)?;
        space.or(&space.and(&count(0, 0)?, &comes)?, &waits)
    }

    /// The states in which these variables, of one bit each, spell a number in `range`.
    pub(crate) fn between(
        &self,
        variables: &[VariableId],
        range: &RangeInclusive<u64>,
    ) -> Bounded<Set> {
        let bits = variables.iter().map(|&id| self.first_bits[&Slot::Variable(id)]);
        self.space.between(&bits.collect::<Vec<_>>(), range)
    }

    /// The states in which `variable` has `value`. Values are encoded in binary. The last value
    /// takes the unused codes too, so every code is a valid state.
    pub(crate) fn value(&self, variable: VariableId, value: usize) -> Bounded<Set> {
        let first = self.first_bits[&Slot::Variable(variable)];
        let places = (0..self.variables[variable].bits()).rev();
        let code: Vec<bool> = places.map(|place| value >> place & 1 == 1).collect();
        let mut set = self.space.cube(first, &code);
        if value + 1 == self.variables[variable].value_count() {
            for zero in (0..code.len()).filter(|&place| !code[place]) {
                let above = [&code[..zero], &[true]].concat();
                set = self.space.or(&set, &self.space.cube(first, &above))?;
            }
        }
        Ok(set)
    }

    /// Each variable's value in `state`, and then its vertex if it has one.
    pub(crate) fn decode(&self, state: &[bool]) -> Vec<usize> {
        let code = |bits: &[bool]| bits.iter().fold(0, |code, &bit| 2 * code + usize::from(bit));
        let values = self.variables.iter().enumerate().map(|(id, variable)| {
            let Some(&first) = self.first_bits.get(&Slot::Variable(id)) else { return 0 };
            code(&state[first..first + variable.bits()]).min(variable.value_count() - 1)
        });
        values.chain(self.vertex_bits.map(|count| code(&state[..count]))).collect()
    }

    fn countdown(&self, gate: Term) -> Vec<usize> {
        let places = (0..self.terms.gate(gate).countdown_bits()).rev();
        places.map(|place| self.first_bits[&Slot::Countdown(gate.positive(), place)]).collect()
    }

    fn known(&self, term: Term) -> Set {
        let set = &self.sets[&term.positive()];
        if term.is_negated() { self.space.not(set) } else { set.clone() }
    }
}
