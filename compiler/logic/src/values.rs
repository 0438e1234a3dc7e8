//! Gives comparisons their meaning in a graph of runs.
//!
//! To the translator a comparison such as `next(health) >= health - 10` is one Boolean variable.
//! Here each key in it gets a *code* of a few bits, and a *link* says that the variable is true just
//! when a circuit over those bits is. Each edge of the graph says which codes its keys may end with:
//! one for a variable that the tree has computed, and a range for a key of the host that the tree
//! has only compared. So the graph does not grow with the values that only the formulas tell apart.
//!
//! | a key | has a code for |
//! | --- | --- |
//! | of a range, `bool` or a C++ integer type | each of its values |
//! | of any other type, or of none | each *cell*: a value that an edge gives it, or a set of values on which each comparison with a constant has one answer |
//!
//! Where cells do not settle a comparison its link leaves it open, which only adds runs.

mod circuit;
mod codes;
mod subjects;
mod word;

use std::collections::BTreeMap;

use dstruct_explore::Explorer;

use self::circuit::Circuit;
pub(crate) use self::codes::Codes;
pub(crate) use self::subjects::{Subject, Subjects, constant};
use crate::runs::Runs;
use crate::terms::{Term, Terms};
use crate::translate::Translator;
use crate::variables::{Variable, VariableId};

/// A translation's terms and variables, with the codes and links of one graph added.
pub(crate) struct Linked<'a> {
    pub(crate) terms: Terms,
    pub(crate) variables: Vec<Variable<'a>>,
    /// In the order of [`Subjects::all`].
    pub(crate) codes: Vec<Codes>,
    /// Each is true of every run.
    pub(crate) links: Vec<Term>,
    /// The variables that belong together in the order of bits.
    pub(crate) blocks: Vec<Vec<VariableId>>,
}

impl<'a> Linked<'a> {
    /// Adds the codes that each edge allows to `runs`. No link holds once the tree has `stopped`, so
    /// that no assumption about later values can rule a throw out.
    pub(crate) fn new(
        translator: &Translator<'a>,
        stopped: Term,
        subjects: &Subjects<'_>,
        explorer: &Explorer<'_>,
        runs: &mut Runs,
    ) -> Linked<'a> {
        let (mut terms, mut variables) = (translator.terms.clone(), translator.variables.clone());
        let codes = subjects.all().map(|it| Codes::new(it, explorer, runs, &mut variables));
        let codes: Vec<Codes> = codes.collect();
        let mut links = Vec::from_iter(codes.iter().map(|it| it.is_valid(&mut terms)));
        for (id, compared) in subjects.tests() {
            let mut circuit = Circuit { terms: &mut terms, subjects, codes: &codes, compared };
            let [is_false, is_true] = circuit.answers();
            let holds = terms.is(id, 1);
            let wrong = [terms.and([is_false, holds]), terms.and([is_true, !holds])];
            let (wrong, is_over) = (terms.or(wrong), terms.after(compared.horizon(), stopped));
            links.push(terms.implies(wrong, is_over));
        }
        let links = links.into_iter().map(|link| terms.always(link)).collect();
        Linked { blocks: blocks(subjects, &codes), terms, variables, codes, links }
    }
}

/// Keys that meet in a comparison have their bits interleaved, the highest first, which keeps the
/// diagram of a sum or a comparison linear in their number. Their comparisons follow them.
fn blocks(subjects: &Subjects<'_>, codes: &[Codes]) -> Vec<Vec<VariableId>> {
    let mut groups = Vec::from_iter(0..codes.len());
    for (_, compared) in subjects.tests() {
        let met = Vec::from_iter(subjects.of_test(compared).map(|subject| groups[subject]));
        groups.iter_mut().filter(|group| met.contains(group)).for_each(|group| *group = met[0]);
    }
    let mut blocks: BTreeMap<usize, Vec<VariableId>> = BTreeMap::new();
    for place in (0..codes.iter().map(|it| it.bits.len()).max().unwrap_or(0)).rev() {
        for (codes, &group) in codes.iter().zip(&groups) {
            blocks.entry(group).or_default().extend(codes.bits.iter().rev().nth(place));
        }
    }
    for (id, compared) in subjects.tests() {
        if let Some(subject) = subjects.of_test(compared).next() {
            blocks.entry(groups[subject]).or_default().push(id);
        }
    }
    blocks.into_values().collect()
}
