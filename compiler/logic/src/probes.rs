//! Probes: the parts of a claim that should be true at some time. If one never is, the claim may
//! hold without meaning what it seems to.

use dstruct_model::{BinaryOp, Formula, Subformula, Term as Syntax, UnaryOp, World};
use rustc_hash::FxHashSet;

use crate::limits::Bounded;
use crate::terms::Term;
use crate::translate::Translator;

pub(crate) struct Probe {
    pub(crate) role: Role,
    pub(crate) formula: Formula,
    pub(crate) term: Term,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    /// The left side of an implication. It `is_initial` if it is under no temporal operator, so
    /// that only the first step counts.
    Premise {
        is_initial: bool,
    },
    Atom,
}

/// The probes of `claim` and of the specs that it uses, in the order written.
pub(crate) fn probes<'a>(
    translator: &mut Translator<'_>,
    world: &'a World,
    claim: &'a Formula,
) -> Bounded<Vec<Probe>> {
    let (mut found, mut seen) = (Vec::<(Role, Subformula<'a>)>::new(), FxHashSet::default());
    let (mut pending, mut opened) = (vec![(claim.root(), true)], FxHashSet::default());
    while let Some((part, is_initial)) = pending.pop() {
        match part.term() {
            Syntax::Constant(_) => {}
            Syntax::Atom(name) if let Some(spec) = world.specs.get(name) => {
                pending
                    .extend(opened.insert((name, is_initial)).then(|| (spec.root(), is_initial)));
            }
            Syntax::Atom(_) | Syntax::Event(..) | Syntax::Test(_) => found.push((Role::Atom, part)),
            Syntax::Unary(op, operand) => pending.push((operand, is_initial && op == UnaryOp::Not)),
            Syntax::Chain(op, operands) => {
                if op == BinaryOp::Implies {
                    let premises = &operands[..operands.len() - 1];
                    found.extend(premises.iter().map(|&it| (Role::Premise { is_initial }, it)));
                }
                let is_temporal =
                    matches!(op, BinaryOp::Until | BinaryOp::Release | BinaryOp::WeakUntil);
                pending
                    .extend(operands.into_iter().rev().map(|it| (it, is_initial && !is_temporal)));
            }
        }
    }
    found.retain(|&probe| seen.insert(probe));
    let probes = found.into_iter().map(|(role, part)| {
        let formula = part.to_formula();
        Ok(Probe { role, term: translator.formula(&formula)?, formula })
    });
    probes.collect()
}
