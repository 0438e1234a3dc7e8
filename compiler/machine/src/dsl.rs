//! Short ways to write the IR, so that a node's code reads like its description.

use crate::{Block, Callee, Cond, Effect, Expr, Input, Note, Procedure, Source, Status, Stmt, Var};

pub use crate::Expr::Index;
pub use crate::Stmt::{Break, Continue};

pub const RUNNING: Status = Status::RUNNING;
pub const SUCCESS: Status = Status::SUCCESS;
pub const FAILURE: Status = Status::FAILURE;
pub const SKIPPED: Status = Status::SKIPPED;
pub const RESULT: Expr = Expr::Result;

/// Joins statements, blocks and optional ones into a block.
#[macro_export]
macro_rules! block {
    ($($part:expr),* $(,)?) => {
        [$($crate::dsl::Code::into_block($part)),*].into_iter().flatten().collect::<$crate::Block>()
    };
}
pub use crate::block;

pub trait Code {
    fn into_block(self) -> Block;
}

impl Code for Stmt {
    fn into_block(self) -> Block {
        vec![self]
    }
}

impl Code for Block {
    fn into_block(self) -> Block {
        self
    }
}

impl Code for Effect {
    fn into_block(self) -> Block {
        vec![Stmt::Do(self)]
    }
}

impl Code for Note {
    fn into_block(self) -> Block {
        vec![Stmt::Note(self)]
    }
}

impl<T: Code> Code for Option<T> {
    fn into_block(self) -> Block {
        self.map_or_else(Vec::new, T::into_block)
    }
}

impl From<u32> for Expr {
    fn from(number: u32) -> Expr {
        Expr::Number(number)
    }
}

impl From<Status> for Expr {
    fn from(status: Status) -> Expr {
        Expr::Status(status)
    }
}

impl From<Var> for Expr {
    fn from(var: Var) -> Expr {
        Expr::Var(var)
    }
}

impl From<bool> for Cond {
    fn from(value: bool) -> Cond {
        if value { Cond::All(Vec::new()) } else { Cond::Any(Vec::new()) }
    }
}

/// Whether it is not zero.
impl From<Var> for Cond {
    fn from(var: Var) -> Cond {
        not(equal(var, 0))
    }
}

/// Whether it is the last result.
impl From<Status> for Cond {
    fn from(status: Status) -> Cond {
        equal(RESULT, status)
    }
}

pub fn set(var: Var, value: impl Into<Expr>) -> Stmt {
    Stmt::Set(var, value.into())
}

pub fn raise(var: Var) -> Stmt {
    set(var, sum(var, 1))
}

pub fn when(cond: impl Into<Cond>, then: impl Code) -> Stmt {
    either(cond, then, Block::new())
}

pub fn either(cond: impl Into<Cond>, then: impl Code, otherwise: impl Code) -> Stmt {
    Stmt::If(cond.into(), then.into_block(), otherwise.into_block())
}

pub fn each(from: impl Into<Expr>, body: impl Code) -> Stmt {
    Stmt::Each { from: from.into(), body: body.into_block() }
}

pub fn repeat(rounds: Option<u32>, body: Block) -> Stmt {
    Stmt::Loop { rounds, body }
}

/// Calls one of the node's own procedures.
pub fn run(procedure: Procedure) -> Stmt {
    Stmt::Call(Callee::Own(procedure))
}

pub fn tick_child(child: impl Into<Expr>) -> Stmt {
    Stmt::Call(Callee::Child(child.into(), Procedure::Tick))
}

pub fn reset(child: impl Into<Expr>) -> Stmt {
    Stmt::Call(Callee::Child(child.into(), Procedure::Reset))
}

pub fn reset_all() -> Stmt {
    each(0, reset(Index))
}

pub fn give(status: impl Into<Expr>) -> Stmt {
    Stmt::Return(status.into())
}

/// Returns the last result if it is this one.
pub fn pass(status: Status) -> Stmt {
    when(status, give(status))
}

pub fn throw(reason: &str) -> Stmt {
    Stmt::Throw(reason.into())
}

pub fn ask(input: Input) -> Stmt {
    Stmt::Ask(Box::new(input))
}

/// Asks a question whose answer [`yes`] or [`no`] then tests.
pub fn whether(source: Source) -> Stmt {
    ask(Input::yes_or_no(source))
}

pub fn yes() -> Cond {
    equal(RESULT, 1)
}

pub fn no() -> Cond {
    equal(RESULT, 0)
}

pub fn finished() -> Cond {
    all([not(RUNNING), not(SKIPPED)])
}

pub fn is_running(child: impl Into<Expr>) -> Cond {
    Cond::Running(child.into())
}

pub fn sum(left: impl Into<Expr>, right: impl Into<Expr>) -> Expr {
    Expr::Sum(Box::new([left.into(), right.into()]))
}

pub fn equal(left: impl Into<Expr>, right: impl Into<Expr>) -> Cond {
    Cond::Equal(left.into(), right.into())
}

pub fn less(left: impl Into<Expr>, right: impl Into<Expr>) -> Cond {
    Cond::Less(left.into(), right.into())
}

pub fn not(cond: impl Into<Cond>) -> Cond {
    match cond.into() {
        Cond::Not(inner) => *inner,
        cond => Cond::Not(Box::new(cond)),
    }
}

pub fn all(conds: impl Into<Vec<Cond>>) -> Cond {
    Cond::All(conds.into())
}

pub fn any(conds: impl Into<Vec<Cond>>) -> Cond {
    Cond::Any(conds.into())
}

/// Failure for success, and success for failure.
pub fn opposite(status: Status) -> Status {
    if status == SUCCESS { FAILURE } else { SUCCESS }
}
