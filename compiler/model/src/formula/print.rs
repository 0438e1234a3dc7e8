//! Formulas as source text.

use std::borrow::Cow;
use std::fmt;

use super::{BinaryOp, Formula, Subformula, Symbol, Term, UnaryOp};
use crate::deep;

impl UnaryOp {
    pub fn symbol(self) -> &'static str {
        match self {
            UnaryOp::Not => "!",
            UnaryOp::Next => "X",
            UnaryOp::Eventually => "F",
            UnaryOp::Always => "G",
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

/// Spells a name. The compiler passes `dstruct_syntax::quote_atom`, which adds backticks.
type Quote = fn(&str) -> Cow<'_, str>;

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

impl Subformula<'_> {
    pub fn to_text(self, quote: Quote) -> String {
        let mut text = String::new();
        self.write(0, quote, &mut text);
        text
    }

    /// Adds parentheses if the top operator binds less tightly than `context`.
    fn write(self, context: u8, quote: Quote, out: &mut String) {
        let top = self.0.last().map(|cell| &cell.symbol);
        let grouped = matches!(top, Some(Symbol::Chain(op, _)) if op.precedence() < context);
        if grouped {
            out.push('(');
        }
        deep(|| match self.term() {
            Term::Constant(value) => out.push_str(if value { "true" } else { "false" }),
            Term::Atom(name) => out.push_str(&quote(name)),
            Term::Unary(op, operand) => {
                out.push_str(op.symbol());
                if op != UnaryOp::Not {
                    out.push(' ');
                }
                operand.write(u8::MAX, quote, out);
            }
            Term::Chain(op, operands) => {
                for (index, operand) in operands.into_iter().enumerate() {
                    if index > 0 {
                        out.extend([" ", op.symbol(), " "]);
                    }
                    operand.write(op.precedence() + 1, quote, out);
                }
            }
        });
        if grouped {
            out.push(')');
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
