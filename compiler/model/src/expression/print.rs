//! Expressions, comparisons and assignments as source text.

use super::{Expression, Function, KeyName, KeyScope, Literal, ValueTest};
use crate::Quote;

/// How tightly an operator binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Sum,
    Product,
    Sign,
}

impl Literal {
    pub fn to_text(&self, quote: Quote) -> String {
        match self {
            Literal::Member(name) => quote(name).into_owned(),
            _ => self.to_value().to_string(),
        }
    }
}

impl KeyName {
    pub fn to_text(&self, quote: Quote) -> String {
        match &self.scope {
            KeyScope::Subtree(path) => format!("{}.{}", path.to_text(quote), quote(&self.name)),
            KeyScope::Outermost | KeyScope::Local => quote(&self.name).into_owned(),
        }
    }
}

impl Expression {
    pub fn to_text(&self, quote: Quote) -> String {
        self.to_operand_text(Precedence::Sum, quote)
    }

    /// In parentheses if its top operator binds less tightly than `context`.
    fn to_operand_text(&self, context: Precedence, quote: Quote) -> String {
        let (function, operands) = match self {
            Expression::Literal(value) => return value.to_text(quote),
            Expression::Constant(name, _) => return quote(name).into_owned(),
            Expression::Key(key) => return key.to_text(quote),
            Expression::Next(inner) => return format!("next({})", inner.to_text(quote)),
            Expression::Apply(function, operands) => (*function, operands),
        };
        let (own, of_right) = match function {
            Function::Add | Function::Subtract => (Precedence::Sum, Precedence::Product),
            Function::Multiply | Function::Divide | Function::Remainder => {
                (Precedence::Product, Precedence::Sign)
            }
            Function::Negate => {
                return format!("-{}", operands[0].to_operand_text(Precedence::Sign, quote));
            }
            Function::Min | Function::Max | Function::Abs => {
                let operands = Vec::from_iter(operands.iter().map(|it| it.to_text(quote)));
                return format!("{}({})", function.symbol(), operands.join(", "));
            }
        };
        let left = operands[0].to_operand_text(own, quote);
        let right = operands[1].to_operand_text(of_right, quote);
        let text = format!("{left} {} {right}", function.symbol());
        if own < context { format!("({text})") } else { text }
    }
}

impl ValueTest {
    pub fn to_text(&self, quote: Quote) -> String {
        let left = self.left.to_text(quote);
        match self.is_bare {
            true => left,
            false => format!("{left} {} {}", self.relation.symbol(), self.right.to_text(quote)),
        }
    }
}
