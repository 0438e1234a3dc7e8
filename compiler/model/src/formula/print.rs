//! Formulas as source text.

use std::fmt;

use super::{BinaryOp, Formula, Subformula, Term, UnaryOp};
use crate::Quote;

impl UnaryOp {
    /// Without its bound.
    pub fn symbol(self) -> &'static str {
        match self {
            UnaryOp::Not => "!",
            UnaryOp::Next => "X",
            UnaryOp::Eventually | UnaryOp::Within(_) => "F",
            UnaryOp::Always | UnaryOp::Throughout(_) => "G",
        }
    }
}

impl BinaryOp {
    pub fn symbol(self) -> &'static str {
        match self {
            BinaryOp::Until => "U",
            BinaryOp::Release => "R",
            BinaryOp::WeakUntil => "W",
            BinaryOp::And => "&",
            BinaryOp::Or => "|",
            BinaryOp::Implies => "=>",
            BinaryOp::Iff => "<=>",
        }
    }

    /// Higher binds tighter.
    fn precedence(self) -> u8 {
        match self {
            BinaryOp::Iff => 0,
            BinaryOp::Implies => 1,
            BinaryOp::Or => 2,
            BinaryOp::And => 3,
            BinaryOp::Until | BinaryOp::Release | BinaryOp::WeakUntil => 4,
        }
    }
}

impl Formula {
    /// The formula in `.dstruct` syntax.
    pub fn to_text(&self, quote: Quote) -> String {
        self.root().to_text(quote)
    }

    /// As [`Formula::to_text`], in parentheses where a rule's guard needs them.
    pub fn to_guard_text(&self, quote: Quote) -> String {
        let mut text = String::new();
        self.root().write(BinaryOp::Or.precedence(), quote, &mut text);
        text
    }
}

/// What is still to be written.
enum Piece<'a> {
    Text(&'static str),
    /// In parentheses if its top operator binds less tightly than this.
    Operand(Subformula<'a>, u8),
}

impl Subformula<'_> {
    pub fn to_text(self, quote: Quote) -> String {
        let mut text = String::new();
        self.write(0, quote, &mut text);
        text
    }

    fn write(self, context: u8, quote: Quote, out: &mut String) {
        let mut pending = vec![Piece::Operand(self, context)];
        while let Some(piece) = pending.pop() {
            let (formula, context) = match piece {
                Piece::Operand(formula, context) => (formula, context),
                Piece::Text(text) => {
                    out.push_str(text);
                    continue;
                }
            };
            match formula.term() {
                Term::Constant(value) => out.push_str(if value { "true" } else { "false" }),
                Term::Atom(name) => out.push_str(&quote(name)),
                Term::Event(event, node) => {
                    out.extend([event.word(), "(", &node.to_text(quote), ")"]);
                }
                // `!a < b` would mean the same, but does not look it.
                Term::Test(test) if context == u8::MAX && !test.is_bare => {
                    out.extend(["(", &test.to_text(quote), ")"]);
                }
                Term::Test(test) => out.push_str(&test.to_text(quote)),
                Term::Unary(op, operand) => {
                    out.push_str(op.symbol());
                    if let UnaryOp::Within(steps) | UnaryOp::Throughout(steps) = op {
                        out.push_str(&format!("[<={steps}]"));
                    }
                    out.push_str(if op == UnaryOp::Not { "" } else { " " });
                    pending.push(Piece::Operand(operand, u8::MAX));
                }
                Term::Chain(op, operands) => {
                    if op.precedence() < context {
                        out.push('(');
                        pending.push(Piece::Text(")"));
                    }
                    for (index, operand) in operands.into_iter().enumerate().rev() {
                        pending.push(Piece::Operand(operand, op.precedence() + 1));
                        if index > 0 {
                            pending.extend([" ", op.symbol(), " "].map(Piece::Text));
                        }
                    }
                }
            }
        }
    }
}

impl fmt::Debug for Subformula<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_text(|name| name.into()))
    }
}

impl fmt::Debug for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.root().fmt(f)
    }
}
