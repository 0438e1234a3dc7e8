//! The syntax tree of a script.
//!
//! A run of operators that apply from left to right is one node, so the depth of a tree is bounded
//! by [`MAX_NESTING`](super::MAX_NESTING) however long the script is.

use std::ops::Range;

use dstruct_model::Name;

use crate::Scalar;

/// Its value is that of its last statement.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Script {
    pub statements: Vec<Expr>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expr {
    pub kind: ExprKind,
    /// In bytes of the script, without any brackets around the expression itself.
    pub range: Range<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ExprKind {
    Literal(Scalar),
    /// A key, with its `@` if it has one. The host may also have registered it as an enum's value.
    Name(Name),
    Prefix(Prefix, Box<Expr>),
    /// Each operator applies to the result so far and its operand. `&&` and `||` evaluate both.
    Infix(Box<Expr>, Vec<(Infix, Expr)>),
    /// `a < b < c` compares each operand with the one before, and stops at the first that fails.
    Compare(Box<Expr>, Vec<(Comparison, Expr)>),
    /// The test and the two branches of `? :`.
    Choice(Box<[Expr; 3]>),
    Assign(Box<Assignment>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assignment {
    /// The engine loads any expression here, as in `a && b = 1`, and throws when it gets to one
    /// that is not a name.
    pub target: Expr,
    pub operator: Assign,
    pub operator_range: Range<usize>,
    pub value: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Assign {
    /// `:=`
    Create,
    /// `=`
    Set,
    /// `+=`, `-=`, `*=` or `/=`
    Update(Arithmetic),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Prefix {
    Negate,
    Complement,
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Infix {
    Arithmetic(Arithmetic),
    /// `..`
    Join,
    BitAnd,
    BitOr,
    BitXor,
    And,
    Or,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    Greater,
    AtMost,
    AtLeast,
}

/// One occurrence of a name in a script.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct KeyUse<'a> {
    pub name: &'a Name,
    pub range: Range<usize>,
    /// The assignment whose target it is. `None` if it is read.
    pub assignment: Option<&'a Assignment>,
}

impl Script {
    /// Calls `visit` on every expression, outer ones first and otherwise in the order written.
    pub fn visit<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        self.statements.iter().for_each(|statement| statement.visit(&mut visit));
    }

    /// Each name in it, in the order written.
    pub fn keys(&self) -> Vec<KeyUse<'_>> {
        let (mut keys, mut last_assignment) = (Vec::new(), None::<&Assignment>);
        self.visit(|expr| match &expr.kind {
            ExprKind::Assign(assignment) => last_assignment = Some(assignment),
            ExprKind::Name(name) => {
                let assignment = last_assignment.filter(|it| it.target.range == expr.range);
                keys.push(KeyUse { name, range: expr.range.clone(), assignment });
            }
            _ => {}
        });
        keys
    }

    /// Whether every run that does not throw reads `key`, and none writes it before that.
    pub fn reads_first(&self, key: &str) -> bool {
        let first = self.statements.iter().find_map(|statement| statement.first_access(key, true));
        first == Some(FirstAccess::Read)
    }

    /// The left side of the first assignment that is not to a name.
    pub fn bad_target(&self) -> Option<Range<usize>> {
        let mut found = None;
        self.visit(|expr| match &expr.kind {
            ExprKind::Assign(assignment) if assignment.target.name().is_none() => {
                found.get_or_insert_with(|| assignment.target.range.clone());
            }
            _ => {}
        });
        found
    }
}

impl Assignment {
    /// Whether it needs the old value of its target, and so cannot be the first to give it one.
    pub fn reads_target(&self) -> bool {
        let first = self.target.name().and_then(|key| self.value.first_access(key, true));
        matches!(self.operator, Assign::Update(_)) || first == Some(FirstAccess::Read)
    }
}

#[derive(PartialEq)]
enum FirstAccess {
    Read,
    Write,
}

impl Expr {
    pub fn name(&self) -> Option<&Name> {
        if let ExprKind::Name(name) = &self.kind { Some(name) } else { None }
    }

    /// Calls `visit` on it and on every expression within it, outer ones first.
    pub fn visit<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        match &self.kind {
            ExprKind::Literal(_) | ExprKind::Name(_) => {}
            ExprKind::Prefix(_, operand) => operand.visit(visit),
            ExprKind::Infix(first, rest) => {
                first.visit(visit);
                rest.iter().for_each(|(_, operand)| operand.visit(visit));
            }
            ExprKind::Compare(first, rest) => {
                first.visit(visit);
                rest.iter().for_each(|(_, operand)| operand.visit(visit));
            }
            ExprKind::Choice(parts) => parts.iter().for_each(|part| part.visit(visit)),
            ExprKind::Assign(assignment) => {
                assignment.target.visit(visit);
                assignment.value.visit(visit);
            }
        }
    }

    /// The first certain read of `key`, or the first possible write. `is_certain` says whether every
    /// run evaluates this expression.
    fn first_access(&self, key: &str, is_certain: bool) -> Option<FirstAccess> {
        let certain = |expr: &Expr| expr.first_access(key, is_certain);
        let possible = |expr: &Expr| expr.first_access(key, false);
        match &self.kind {
            ExprKind::Literal(_) => None,
            ExprKind::Name(name) => (name == key && is_certain).then_some(FirstAccess::Read),
            ExprKind::Prefix(_, operand) => certain(operand),
            ExprKind::Infix(first, rest) => {
                certain(first).or_else(|| rest.iter().find_map(|(_, operand)| certain(operand)))
            }
            ExprKind::Compare(first, rest) => certain(first)
                .or_else(|| certain(&rest[0].1))
                .or_else(|| rest[1..].iter().find_map(|(_, operand)| possible(operand))),
            ExprKind::Choice(parts) => {
                certain(&parts[0]).or_else(|| parts[1..].iter().find_map(possible))
            }
            ExprKind::Assign(assignment) => certain(&assignment.value).or_else(|| {
                let reads = matches!(assignment.operator, Assign::Update(_)) && is_certain;
                let access = if reads { FirstAccess::Read } else { FirstAccess::Write };
                assignment.target.name().filter(|&name| name == key).map(|_| access)
            }),
        }
    }
}
