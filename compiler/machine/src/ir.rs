//! The language in which each node's tick and halt are written. The simulator interprets it, the
//! checks and the verifier explore it, and the generators print it. None of them knows node types.
//!
//! # State
//!
//! A [`Node`] has a few [`Variable`]s, each a number from 0 to its bound. The state of a tree is
//! the values of those that are not local, and is all zero at the start. Memory that can no longer
//! matter is set back to zero, so states that behave alike tend to be equal. A node's code names
//! only its own variables, and reaches its children only by [`Stmt::Call`] and [`Cond::Running`].
//!
//! # Procedures
//!
//! All code is in [`Procedure`]s and [`Routine`]s. Six procedures are a node's own blocks, which
//! differ from one node type to the next. The others are the tick protocol, which says when those
//! blocks run. It is ordinary code too, and `protocol.rs` writes it. So a back end runs a step by
//! calling the root's [`Procedure::Step`], and learns what the nodes do from each [`Stmt::Note`].
//!
//! A result *finishes* a node unless it is `RUNNING` or `SKIPPED`. The atom `running(n)` is
//! `n.running` when the step ends. As in the engine, that can be 1 after a node has skipped, and
//! below a node that has finished. Each block starts with its local variables at zero.
//!
//! # What is left open
//!
//! Every choice is a [`Stmt::Ask`]: a leaf's answer, a timer or a signal. The host and the leaves
//! may also write to keys. Every other effect on the outside is a [`Stmt::Do`].
//!
//! # Data
//!
//! Variables are for control only. Keys, and counts that have no fixed bound, are in key slots,
//! which only the expressions of `data.rs` read and write.
//!
//! # Size
//!
//! A node's blocks do not grow with its children, except for `if`, the arcs of a `structure`, and
//! Parallel's marks. Only [`Stmt::Loop`] can tick a child twice. So running the code once over
//! sets of states, with [`Stmt::Each`] unrolled, visits each child once. Branches that the
//! children's [`Node::results`] rule out are already gone, and so are unused variables.

use std::sync::Arc;

use dstruct_model::{Flow, Memory, Name, Purpose};
use dstruct_tree::InstanceId;

use crate::{Computation, Input, Source, Status, Values};

/// The code and variables of one instance.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Node {
    pub children: Box<[InstanceId]>,
    pub variables: Vec<Variable>,
    /// The variable that is 1 while it is running. `None` if it never is.
    pub running: Option<Var>,
    /// Whether its parent may tick it again after it has finished, without a reset.
    pub is_kept: bool,
    /// Whether it has children, and it is not known how it ticks them.
    pub is_unknown: bool,
    /// Whether it hands on a child's label other than `s` and `f`. Otherwise it throws.
    pub passes_labels: bool,
    /// Whether it has a [`Cond::Running`], or would have if its children could run.
    pub tests_running: bool,
    pub traits: Traits,
    /// Includes all that a tick can return.
    pub results: Values,
    /// Preconditions, and a finished action's repeating of its result. It may return.
    pub gate: Block,
    /// Every path returns or throws.
    pub body: Block,
    /// Postconditions. It starts with the node's result in [`Expr::Result`].
    pub after: Block,
    pub on_halt: Block,
    /// Forgets what only matters until the node is idle again.
    pub clear: Block,
    /// What happens between ticks: timers elapse here, and nowhere else.
    pub wait: Block,
}

/// What is known of a node besides its code. No run depends on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Traits {
    pub flow: Flow,
    pub memory: Memory,
    pub purpose: Purpose,
}

/// A piece of code that every node has, though it may be empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Procedure {
    /// Ticks the node, and returns its status.
    Tick,
    /// Stops the node, whether or not it is running.
    Halt,
    /// Makes the node idle, and halts it first if it is running.
    Reset,
    /// Lets time pass for the node and all below it.
    Between,
    /// Halts the node and all below it in preorder, as the host does.
    Sweep,
    /// One step of a tree that has the node as its root. It returns the root's status.
    Step,
    /// The engine's `haltTree`, or what Humble's navigator has instead, for such a tree.
    HaltTree,
    /// A step, and then `haltTree` unless the root is running, as Nav2's navigator has it.
    StepWithHalt,
    // The node's own blocks, which are the fields of `Node` that have these names.
    Gate,
    Body,
    After,
    OnHalt,
    Clear,
    Wait,
}

/// Code that evaluates one operator of a formula, or an action's model. All nodes share it, so it
/// has no variables: it only asks for atoms, calls earlier routines, branches and returns.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Routine {
    /// The defined condition or the modelled action that it stands for, if any.
    pub name: Option<Name>,
    /// Whether it returns a [`Status`]. Otherwise it returns 1 for true and 0 for false.
    pub returns_status: bool,
    /// Whether its checks of atoms are events. If not, a second call in a step can be left out.
    pub has_events: bool,
    pub code: Block,
}

/// An index for [`Machine::routine`](crate::Machine::routine).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RoutineId(pub u32);

/// An index into [`Node::variables`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variable {
    /// An identifier. Within a node only the elements of an array share one.
    pub name: &'static str,
    /// Its greatest value.
    pub bound: u32,
    /// Whether it lives only within one run of one block, and so is no part of the state.
    pub is_local: bool,
}

pub type Block = Vec<Stmt>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Stmt {
    Set(Var, Expr),
    /// Sets what [`Expr::Element`] reads.
    SetElement(Var, Expr),
    If(Cond, Block, Block),
    /// Runs the body for each child in order, starting at `from`, which may be past the last. It
    /// never contains another loop.
    Each {
        from: Expr,
        body: Block,
    },
    /// Repeats the body until it leaves, which it does within `rounds` rounds if that is known.
    Loop {
        rounds: Option<u32>,
        body: Block,
    },
    /// Leaves the innermost `Each` or `Loop`.
    Break,
    /// Starts the next round of the innermost `Each` or `Loop`.
    Continue,
    /// In an `Each`: if the current child has an arc for [`Expr::Result`], starts the round of the
    /// child that it leads to, which is a later one. Otherwise does nothing. Such an `Each` ends
    /// only by a `Return`.
    Follow(Arcs),
    /// Runs other code. A routine, or a procedure that [returns](Procedure::returns), puts its
    /// value in [`Expr::Result`]. Any other procedure leaves that as it was.
    Call(Callee),
    /// Marks a moment that a back end may want to observe.
    Note(Note),
    /// Puts the answer in [`Expr::Result`].
    Ask(Box<Input>),
    Do(Effect),
    /// Ends the procedure or routine with a value.
    Return(Expr),
    /// Ends the step, and the run with it. The text says why, with the node as its subject:
    /// "needs 2 children, but has 3".
    Throw(Arc<str>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    /// A procedure of the node itself.
    Own(Procedure),
    /// A procedure of the child at this position.
    Child(Expr, Procedure),
    Routine(RoutineId),
}

/// What a node has just done.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Note {
    /// It has passed its gate, and its body runs next. Its running flag is still the old one.
    Began,
    /// Its body has returned the status in [`Expr::Result`].
    Returned,
    /// Its gate has returned the status in [`Expr::Result`], so its body does not run.
    Answered,
    /// It is being halted while it is running.
    Halted,
    /// It has raised the wake-up signal, so that `tickOnce` ticks again if the root is running.
    Yielded,
    /// It tests the guard of a rule, which counts as ticking a leaf.
    TestsGuard,
    /// It is being reset. Only a node of unknown behaviour notes this, since it may react.
    Reset,
    /// It is the root and has ended, and what follows is the host's `haltTree`.
    EndedGoal,
}

/// For each child, the labels of its arcs and the positions that they lead to.
pub type Arcs = Arc<[Box<[(Status, u32)]>]>;

/// A number. Evaluating it changes nothing.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    Number(u32),
    /// The number of a status. It differs from `Number` only in how it is printed.
    Status(Status),
    Var(Var),
    /// An array has a variable for each child. This is the current child's, given the first.
    Element(Var),
    /// The position of the current child of the enclosing [`Stmt::Each`].
    Index,
    /// What the last `Call` or `Ask` of this run of the block gave.
    Result,
    Sum(Box<[Expr; 2]>),
}

/// A test. Evaluating it changes nothing.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Cond {
    Equal(Expr, Expr),
    Less(Expr, Expr),
    /// Whether the child at this position is running.
    Running(Expr),
    Not(Box<Cond>),
    /// True if empty.
    All(Vec<Cond>),
    /// False if empty.
    Any(Vec<Cond>),
}

/// What a node does to the world outside.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Effect {
    /// Tells the user's action to stop.
    HaltAction,
    /// Starts the node's timer, or starts it again.
    Arm,
    /// Evaluates an expression for what it writes. The number is its [`Op::Operand`](crate::Op::Operand).
    Run(Arc<Computation>, Expr),
}

impl Var {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Procedure {
    pub const ALL: [Procedure; 14] = {
        use Procedure::*;
        [
            Tick,
            Halt,
            Reset,
            Between,
            Sweep,
            Step,
            HaltTree,
            StepWithHalt,
            Gate,
            Body,
            After,
            OnHalt,
            Clear,
            Wait,
        ]
    };

    /// Whether it returns a [`Status`]. A gate that comes to its end returns 0, which is no status.
    pub fn returns(self) -> bool {
        use Procedure::*;
        matches!(self, Tick | Step | StepWithHalt | Gate | Body)
    }

    /// Whether it is one of the node's own blocks. Only those have local variables.
    pub fn is_block(self) -> bool {
        self >= Procedure::Gate
    }
}

impl Stmt {
    /// The expression that it evaluates, if any.
    pub fn computation(&self) -> Option<&Computation> {
        match self {
            Stmt::Ask(input) if let Source::Compute(computation) = &input.source => {
                Some(computation)
            }
            Stmt::Do(Effect::Run(computation, _)) => Some(computation),
            _ => None,
        }
    }

    /// Calls `visit` on it and on every statement in it, outer ones first.
    pub fn visit<'a>(&'a self, visit: &mut impl FnMut(&'a Stmt)) {
        visit(self);
        match self {
            Stmt::If(_, then, otherwise) => {
                then.iter().chain(otherwise).for_each(|stmt| stmt.visit(visit));
            }
            Stmt::Each { body, .. } | Stmt::Loop { body, .. } => {
                body.iter().for_each(|stmt| stmt.visit(visit));
            }
            _ => {}
        }
    }
}

impl Cond {
    pub fn tests_running(&self) -> bool {
        match self {
            Cond::Running(_) => true,
            Cond::Not(inner) => inner.tests_running(),
            Cond::All(parts) | Cond::Any(parts) => parts.iter().any(Cond::tests_running),
            _ => false,
        }
    }
}

impl Node {
    pub fn blocks(&self) -> [&Block; 6] {
        [&self.gate, &self.body, &self.after, &self.on_halt, &self.clear, &self.wait]
    }

    pub fn blocks_mut(&mut self) -> [&mut Block; 6] {
        let Node { gate, body, after, on_halt, clear, wait, .. } = self;
        [gate, body, after, on_halt, clear, wait]
    }

    /// Whether one tick of it may tick a child twice.
    pub fn may_repeat(&self) -> bool {
        self.any(|stmt| matches!(stmt, Stmt::Loop { rounds, .. } if *rounds != Some(1)))
    }

    /// Whether any statement of any block is wanted.
    pub fn any(&self, is_wanted: impl Fn(&Stmt) -> bool) -> bool {
        let mut found = false;
        self.visit(|stmt| found |= is_wanted(stmt));
        found
    }

    /// Calls `visit` on every statement of every block, outer ones first.
    pub fn visit<'a>(&'a self, mut visit: impl FnMut(&'a Stmt)) {
        self.blocks().into_iter().flatten().for_each(|stmt| stmt.visit(&mut visit));
    }
}
