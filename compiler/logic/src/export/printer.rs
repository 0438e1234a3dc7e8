//! Terms as text. A large part that is used twice gets a name, so the text grows linearly.

use std::collections::BTreeMap;

use crate::terms::{Gate, Term, Terms};
use crate::variables::VariableId;

/// How many atoms a shared part may have before it gets a name that costs the checker a variable.
pub(super) const MAX_REPEATED: usize = 200;

/// Where the syntaxes differ.
pub(super) struct Syntax<'a> {
    /// False, then true.
    pub(super) constants: [&'static str; 2],
    pub(super) release: &'static str,
    /// The atom for a variable's value, safe to write after `!`.
    pub(super) atom: &'a dyn Fn(VariableId, usize) -> String,
}

pub(super) struct Printer<'a> {
    pub(super) terms: &'a Terms,
    pub(super) syntax: Syntax<'a>,
    /// By positive term, so operands come first.
    pub(super) names: BTreeMap<Term, String>,
}

/// The gates of `cone` that are used twice and have more atoms than `limit` allows them.
pub(super) fn shared(
    terms: &Terms,
    cone: &[Term],
    roots: &[Term],
    limit: impl Fn(Term) -> usize,
) -> Vec<Term> {
    let mut uses = vec![0_usize; terms.len()];
    let operands = cone.iter().flat_map(|&gate| terms.gate(gate).operands());
    operands.chain(roots).for_each(|term| uses[term.index()] += 1);
    let mut sizes = vec![0; terms.len()];
    let mut is_named = |gate: &Term| {
        let operands = terms.gate(*gate).operands().iter();
        let size = operands.map(|operand| sizes[operand.index()]).sum::<usize>().max(1);
        let named = uses[gate.index()] > 1 && size > limit(*gate);
        sizes[gate.index()] = if named { 1 } else { size };
        named
    };
    cone.iter().copied().filter(&mut is_named).collect()
}

enum Piece {
    Text(&'static str),
    Bound(u32),
    Term(Term),
}

impl Printer<'_> {
    pub(super) fn text(&self, term: Term) -> String {
        self.write(term, None)
    }

    /// What the name of `term` stands for.
    pub(super) fn definition(&self, term: Term) -> String {
        self.write(term, Some(term))
    }

    fn write(&self, root: Term, opened: Option<Term>) -> String {
        let mut out = String::new();
        let mut pending = vec![Piece::Term(root)];
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(text) => out.push_str(text),
                Piece::Bound(steps) => out.push_str(&format!("[0:{steps}] ")),
                Piece::Term(term) => match self.atom(term).filter(|_| opened != Some(term)) {
                    Some(atom) => out.extend([if term.is_negated() { "!" } else { "" }, &atom]),
                    None => pending.extend(self.pieces(term).into_iter().rev()),
                },
            }
        }
        out
    }

    fn atom(&self, term: Term) -> Option<String> {
        match *self.terms.gate(term) {
            Gate::Is(variable, value) => Some((self.syntax.atom)(variable, value)),
            _ => self.names.get(&term.positive()).cloned(),
        }
    }

    /// Pushes a negation inward, and puts every operator in parentheses.
    fn pieces(&self, term: Term) -> Vec<Piece> {
        let choose = |plain, dual| if term.is_negated() { dual } else { plain };
        let (prefix, infix, operands) = match self.terms.gate(term) {
            Gate::Next(_) => ("(X ", "", self.terms.gate(term).operands()),
            // Only Spot has this syntax. For NuSMV each such gate has a name.
            &Gate::Within(steps, operand) => {
                let operand = Piece::Term(operand.negated_if(term.is_negated()));
                let operator = Piece::Text(choose("(F", "(G"));
                return vec![operator, Piece::Bound(steps), operand, Piece::Text(")")];
            }
            Gate::Until(both @ [Term::TRUE, _]) => (choose("(F ", "(G "), "", &both[1..]),
            Gate::Until(both) => ("(", choose(" U ", self.syntax.release), &both[..]),
            Gate::And(operands) if !operands.is_empty() => {
                ("(", choose(" & ", " | "), &operands[..])
            }
            _ => return vec![Piece::Text(self.syntax.constants[usize::from(term == Term::TRUE)])],
        };
        let pieces = operands.iter().enumerate().flat_map(|(index, operand)| {
            let before = if index == 0 { prefix } else { infix };
            [Piece::Text(before), Piece::Term(operand.negated_if(term.is_negated()))]
        });
        pieces.chain([Piece::Text(")")]).collect()
    }
}
