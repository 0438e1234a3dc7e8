//! How the bits of a state stand for what a key holds.

use std::rc::Rc;

use dstruct_explore::{Explorer, Held};
use dstruct_tree::Scalar;
use dstruct_tree::blackboard::KeyDomain;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::subjects::Subject;
use super::word::Word;
use crate::runs::{Code, Runs};
use crate::terms::{Term, Terms};
use crate::variables::{Variable, VariableId};

/// The codes of one key.
pub(crate) struct Codes {
    /// The highest first.
    pub(crate) bits: Rc<[VariableId]>,
    pub(super) meaning: Meaning,
}

pub(super) enum Meaning {
    /// The code is a value's distance from the least. The second is the greatest.
    Integers(i64, i64),
    /// The code is an index.
    Cells(IndexSet<Held, FxBuildHasher>),
}

impl Codes {
    /// Adds its bits to `variables`, and what each view allows of them to `runs`.
    pub(super) fn new(
        subject: &Subject,
        explorer: &Explorer<'_>,
        runs: &mut Runs,
        variables: &mut Vec<Variable<'_>>,
    ) -> Codes {
        let machine = explorer.machine();
        let held = runs.labels.keys().map(|&view| subject.held(machine, explorer.view(view)));
        let held: Vec<Option<Held>> = held.collect();
        let domain = subject.slot.and_then(|slot| machine.key(slot).ty.domain.as_ref());
        let mut meaning = match domain.and_then(KeyDomain::bounds) {
            Some((least, greatest)) if held.iter().flatten().all(|it| it.bounds().is_some()) => {
                Meaning::Integers(least, greatest)
            }
            _ => Meaning::Cells(IndexSet::default()),
        };
        let ranges = held.iter().map(|held| Some(meaning.ranges(held.as_ref()?, subject, domain)));
        let ranges: Vec<_> = ranges.collect();
        let (first, count) = (variables.len(), u64::BITS - meaning.last().leading_zeros());
        variables.extend((0..count).map(|_| Variable::Number(subject.entry.name.clone(), 2)));
        let bits: Rc<[VariableId]> = (first..variables.len()).collect();
        for (label, ranges) in runs.labels.values_mut().zip(ranges) {
            label.codes.extend(ranges.map(|ranges| Code { bits: Rc::clone(&bits), ranges }));
        }
        Codes { bits, meaning }
    }

    /// A value that the key may have when the variables have these `values`.
    pub(crate) fn example(&self, values: &[usize]) -> Option<Scalar> {
        let code = Code::read(&self.bits, values);
        match &self.meaning {
            Meaning::Integers(least, _) => Some(Scalar::Integer(least + code as i64)),
            Meaning::Cells(cells) => cells.get_index(code as usize)?.example(),
        }
    }

    /// The code as a number, so many steps later.
    pub(super) fn word(&self, terms: &mut Terms, ahead: usize) -> Word {
        let bits = self.bits.iter().rev().map(|&bit| {
            let now = terms.is(bit, 1);
            terms.after(ahead, now)
        });
        Word::unsigned(bits.collect())
    }

    /// The term that says that the bits are one of its codes.
    pub(super) fn is_valid(&self, terms: &mut Terms) -> Term {
        self.word(terms, 0).is_between(terms, 0, self.meaning.last().into())
    }
}

impl Meaning {
    fn last(&self) -> u64 {
        match self {
            Meaning::Integers(least, greatest) => greatest.abs_diff(*least),
            Meaning::Cells(cells) => cells.len().saturating_sub(1) as u64,
        }
    }

    /// The codes for what the key holds. It adds the cells that it lacks.
    fn ranges(
        &mut self,
        held: &Held,
        subject: &Subject,
        domain: Option<&KeyDomain>,
    ) -> Vec<(u64, u64)> {
        let cells = match self {
            &mut Meaning::Integers(least, greatest) => {
                let code = |end: f64| (end as i64).clamp(least, greatest).abs_diff(least);
                return Vec::from_iter(held.bounds().map(|(low, high)| (code(low), code(high))));
            }
            Meaning::Cells(cells) => cells,
        };
        let pieces = match domain {
            Some(members @ KeyDomain::Enum(_)) if ![Held::UNSET, Held::OPEN].contains(held) => {
                let values = members.values().filter(|value| held.contains(Some(value)));
                values.map(|value| Held::exactly(Some(&value))).collect()
            }
            _ => held.split(&subject.asked.tests),
        };
        let codes = pieces.into_iter().map(|piece| cells.insert_full(piece).0 as u64);
        codes.map(|code| (code, code)).collect()
    }
}
