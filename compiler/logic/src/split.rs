//! Splits formulas into conjuncts, so that a result can name the one that matters.

use dstruct_model::{BinaryOp, Formula, Name, Term, UnaryOp, World};
use rustc_hash::FxHashSet;

use crate::Conjunct;

/// Looks through `&`, `G` and the names of specs. It opens each spec once, however often it is used.
pub(crate) struct Splitter<'a> {
    world: &'a World,
    opened: FxHashSet<(&'a Name, bool)>,
}

impl<'a> Splitter<'a> {
    pub(crate) fn new(world: &'a World) -> Splitter<'a> {
        Splitter { world, opened: FxHashSet::default() }
    }

    /// The conjuncts in the order written, leaving out those of specs that an earlier call has
    /// opened.
    pub(crate) fn split(&mut self, formula: &'a Formula) -> Vec<Conjunct> {
        let mut parts = Vec::new();
        let mut pending = vec![(formula.root(), None, false)];
        while let Some((part, spec, always)) = pending.pop() {
            match part.term() {
                Term::Chain(BinaryOp::And, operands) => {
                    pending.extend(operands.into_iter().rev().map(|part| (part, spec, always)));
                }
                Term::Unary(UnaryOp::Always, operand) => pending.push((operand, spec, true)),
                Term::Atom(name) if self.world.specs.contains_key(name) => {
                    if self.opened.insert((name, always)) {
                        pending.push((self.world.specs[name].root(), Some(name), always));
                    }
                }
                _ => {
                    let mut formula = part.to_formula();
                    if always {
                        formula = Formula::unary(UnaryOp::Always, &formula);
                    }
                    parts.push(Conjunct { spec: spec.cloned(), formula });
                }
            }
        }
        parts
    }
}
