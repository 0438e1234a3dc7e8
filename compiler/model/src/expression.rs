//! Expressions over constants, keys and variables, and the comparisons between them. They are well
//! typed, since only the type checker and the reader of JSON make them.

mod function;
mod literal;
mod print;

pub use self::function::{ArithmeticError, Function, MAX_INTEGER};
pub use self::literal::Literal;
use crate::{Name, NodePath};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expression {
    Literal(Literal),
    /// A `const`. Its name is only for people.
    Constant(Name, Literal),
    /// What a key, a variable or a port holds.
    Key(KeyName),
    /// The value one step later. Only a temporal formula has one.
    Next(Box<Expression>),
    /// It has as many operands as [`Function::arity`] says, and all are integers.
    Apply(Function, Box<[Expression]>),
}

/// An entry of a blackboard, as an expression names it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct KeyName {
    pub name: Name,
    pub scope: KeyScope,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum KeyScope {
    /// The outermost blackboard, from however deep in subtrees. It has the declared keys and
    /// variables, and the undeclared keys that a claim names.
    Outermost,
    /// The blackboard of the node that holds the expression: a port or private variable of its
    /// definition. In an action's effect it is a port of the action.
    Local,
    /// The blackboard of a subtree, as in `PickItem.conf`. Only a temporal formula has one.
    Subtree(NodePath),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Equal,
    NotEqual,
    Less,
    Greater,
    AtMost,
    AtLeast,
}

/// An atom about values. A Boolean key by itself is its comparison with `true`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ValueTest {
    pub left: Expression,
    pub relation: Relation,
    pub right: Expression,
    /// Whether it is written as its left side alone.
    pub is_bare: bool,
}

impl KeyName {
    pub fn outermost(name: impl Into<Name>) -> KeyName {
        KeyName { name: name.into(), scope: KeyScope::Outermost }
    }

    pub fn local(name: impl Into<Name>) -> KeyName {
        KeyName { name: name.into(), scope: KeyScope::Local }
    }
}

impl Expression {
    /// The most levels that an expression may have, so that all may recurse on one.
    pub const MAX_DEPTH: usize = 200;

    /// Calls `visit` on it and on every expression within it, outer ones first.
    pub fn visit<'a>(&'a self, visit: &mut impl FnMut(&'a Expression)) {
        visit(self);
        match self {
            Expression::Next(inner) => inner.visit(visit),
            Expression::Apply(_, operands) => operands.iter().for_each(|it| it.visit(visit)),
            Expression::Literal(_) | Expression::Constant(..) | Expression::Key(_) => {}
        }
    }

    /// The keys that it reads, from left to right, with repeats.
    pub fn keys(&self) -> Vec<&KeyName> {
        let mut keys = Vec::new();
        self.visit(&mut |expression| {
            if let Expression::Key(key) = expression {
                keys.push(key);
            }
        });
        keys
    }

    /// Its value, given that of each key. It is `None` if a key has none, or has one that is no
    /// integer where one is needed. The next value of a key is taken to be its present one.
    pub fn evaluate(
        &self,
        value_of: &impl Fn(&KeyName) -> Option<Literal>,
    ) -> Result<Option<Literal>, ArithmeticError> {
        Ok(match self {
            Expression::Literal(value) | Expression::Constant(_, value) => Some(value.clone()),
            Expression::Key(key) => value_of(key),
            Expression::Next(inner) => inner.evaluate(value_of)?,
            Expression::Apply(function, operands) => {
                let mut integers = Vec::new();
                for operand in operands {
                    match operand.evaluate(value_of)? {
                        Some(Literal::Integer(integer)) => integers.push(integer),
                        _ => return Ok(None),
                    }
                }
                Some(Literal::Integer(function.apply(&integers)?))
            }
        })
    }
}

impl Relation {
    pub const ALL: [Relation; 6] = {
        use Relation::*;
        [Equal, NotEqual, Less, Greater, AtMost, AtLeast]
    };

    pub fn symbol(self) -> &'static str {
        match self {
            Relation::Equal => "==",
            Relation::NotEqual => "!=",
            Relation::Less => "<",
            Relation::Greater => ">",
            Relation::AtMost => "<=",
            Relation::AtLeast => ">=",
        }
    }

    pub fn is_equality(self) -> bool {
        matches!(self, Relation::Equal | Relation::NotEqual)
    }
}

impl ValueTest {
    pub fn new(left: Expression, relation: Relation, right: Expression) -> ValueTest {
        ValueTest { left, relation, right, is_bare: false }
    }

    /// A Boolean expression as an atom.
    pub fn is_true(left: Expression) -> ValueTest {
        let right = Expression::Literal(Literal::Bool(true));
        ValueTest { left, relation: Relation::Equal, right, is_bare: true }
    }

    /// The keys that it reads, from left to right, with repeats.
    pub fn keys(&self) -> impl Iterator<Item = &KeyName> {
        self.left.keys().into_iter().chain(self.right.keys())
    }
}
