//! The little of a function's syntax that bears on names and lists of ports.

use dstruct_model::Name;

use crate::name::{Qualified, Segment};
use crate::token::Span;

#[derive(Debug, Default)]
pub(crate) struct Function {
    pub(crate) parameters: Vec<Variable>,
    pub(crate) body: Vec<Statement>,
    /// Whether some of it could not be parsed.
    pub(crate) has_errors: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Variable {
    /// Several for a structured binding.
    pub(crate) names: Vec<Name>,
    pub(crate) ty: Qualified,
    pub(crate) is_const: bool,
    /// Whether it is a reference or a pointer.
    pub(crate) is_indirect: bool,
    /// Whether it is a parameter that takes all the remaining arguments.
    pub(crate) is_pack: bool,
    pub(crate) value: Option<Expression>,
}

#[derive(Debug)]
pub(crate) enum Statement {
    Declare(Variable),
    Evaluate(Expression),
    Return(Expression),
    Block(Vec<Statement>),
    /// The parts of a branch or a loop, which may run any number of times.
    Maybe(Vec<Statement>),
    /// The variable's value is the range.
    ForEach(Variable, Vec<Statement>),
}

#[derive(Debug)]
pub(crate) enum Expression {
    Text(Name, Span),
    /// As it is written.
    Number(Name),
    Bool(bool),
    Name(Qualified),
    /// In braces, or the arguments of a constructor.
    List(Vec<Expression>),
    Call(Box<Expression>, Vec<Expression>),
    Field(Box<Expression>, Segment),
    Index(Box<Expression>, Box<Expression>),
    Add(Box<Expression>, Box<Expression>),
    Assign(Box<Expression>, Box<Expression>),
    /// The arms of `?:`.
    Either(Box<Expression>, Box<Expression>),
    /// `pack...`
    Spread(Box<Expression>),
    Lambda(Box<Function>),
    /// Anything else, with its operands.
    Other(Vec<Expression>),
}

impl Expression {
    pub(crate) const UNKNOWN: Expression = Expression::Other(Vec::new());

    /// Its name, if it may be a local variable.
    pub(crate) fn variable(&self) -> Option<&Name> {
        match self {
            Expression::Name(name) if name.segments.len() == 1 => Some(&name.segments[0].name),
            _ => None,
        }
    }
}
