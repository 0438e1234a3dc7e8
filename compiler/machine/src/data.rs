//! The data half of the IR: typed expressions over key slots.
//!
//! Comparisons, assignments, scripts, ports that name keys, and counts whose limit is in a key all
//! lower to [`Data`]. With `n` in slot 0, and a slot each for the node's own `limit` and `count`:
//!
//! ```text
//! [n := n + 1]                 Assign(0, Apply(Add, [Load(0), 1]))
//! _skipIf = "n < 3"            Truth(Compare(Load(0), [(Less, 3)]))
//! Repeat(num_cycles = "{n}")   limit = Read(0 as int); limit == -1 || limit > count
//! ```
//!
//! Control code reaches an expression in two ways. [`Source::Compute`](crate::Source::Compute) turns
//! its value into a small number, and [`Effect::Run`](crate::Effect::Run) runs it for its writes.
//! [`evaluate`](crate::evaluate) says what each operation means.

use std::sync::Arc;

use dstruct_model::{Function, Name};
use dstruct_tree::script::{Assign, Comparison, Infix, Kinds, Prefix};
use dstruct_tree::{Scalar, Type};

use crate::key::KeyId;
use crate::matching::Matching;
use crate::throw::Throw;

/// An expression that a node evaluates.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Computation {
    /// The port or attribute that it was lowered from, or the
    /// [`Clause::port`](dstruct_tree::blackboard::Clause::port).
    pub port: &'static str,
    /// Whether it is the user's script or expression, and not the way in which a port is read.
    pub is_script: bool,
    pub code: Data,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Data {
    pub op: Op,
    /// The kinds of value that it may have.
    pub kinds: Kinds,
}

/// Operands are evaluated from left to right. An operation throws if it needs the value of an
/// operand that has none.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Constant(Scalar),
    /// It has no value.
    Nothing,
    /// The number that [`Effect::Run`](crate::Effect::Run) passes in from the control code.
    Operand,
    /// A key as a script reads it. It throws if there is no entry, and has no value if that is empty.
    Load(KeyId),
    Read(Box<Read>),
    Prefix(Prefix, Box<Data>),
    /// Each operator applies to the result so far and its operand.
    Infix(Box<Data>, Vec<(Infix, Data)>),
    /// The language's own arithmetic, which is exact on integers, or else throws.
    Apply(Function, Vec<Data>),
    /// Compares each operand with the one before, and stops at the first comparison that fails.
    Compare(Box<Data>, Vec<(Comparison, Data)>),
    /// A test, the branch for any number but zero, and the branch for zero.
    Choice(Box<[Data; 3]>),
    /// It has the value of the last.
    Sequence(Vec<Data>),
    /// 1 or 0, as the engine takes a value for a condition.
    Truth(Box<Data>),
    /// The number of the [`Status`](crate::Status) that a text names.
    Status(Box<Data>),
    /// The position of the first case that matches the value, or else the number of cases. What has
    /// no value matches nothing.
    Case(Box<Data>, Vec<Data>, Matching),
    /// A script's assignment. It has the value that was stored.
    Assign(KeyId, Assign, Box<Data>),
    /// Writes to an output port, converting to the type of the key.
    Write(KeyId, Box<Data>),
    TakeItem(Box<TakeItem>),
    /// Gives `target` an entry of the type of `source`, unless it has one. It is 1 if `source` has
    /// a value, and throws if `source` has no entry.
    PrepareCopy {
        target: KeyId,
        source: KeyId,
    },
    /// SetBlackboard's write, which has rules of its own.
    Set {
        target: KeyId,
        value: Binding,
        rule: SetRule,
    },
    Remove(KeyId),
    /// 1 if `key` was written since this last ran. The slot `seen` remembers that time.
    WasUpdated {
        key: KeyId,
        seen: KeyId,
    },
    /// A script or the name of a key that is itself on the blackboard. It can only be lowered once
    /// the text is known, so only the simulator can run it.
    Late(Box<Data>, Usage),
    Throw(Throw),
}

/// How SetBlackboard treats the type of the entry that it writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SetRule {
    /// It converts the value to the entry's type, and gives a type to an entry that has none.
    Direct,
    /// The same through a subtree's remapping, which leaves the entry's type alone.
    Remapped,
    /// Version 3 stores the value as it is. Copying an empty entry empties the target.
    Verbatim,
}

/// A key as a port reads it, converted to the port's type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Read {
    pub port: Name,
    pub key: KeyId,
    pub ty: Type,
    /// What stands in for a key that is not set or cannot be converted. Without it, that throws.
    pub fallback: Option<Data>,
}

/// It is 1 if a queue has an item at a position, and then writes that item to an output port.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TakeItem {
    /// A text, with `;` between its items.
    pub queue: Data,
    /// The type of an item.
    pub ty: Type,
    pub position: Data,
    /// `None` if the port names no key.
    pub target: Option<KeyId>,
}

/// What an argument gives a port.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Binding {
    Literal(Name),
    Key(KeyId),
}

/// What a node does with the text in one of its ports.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Usage {
    /// It runs it as a script. Only the node `Script` takes an empty one.
    Script { may_be_empty: bool },
    /// It names the target of [`Op::PrepareCopy`].
    PrepareCopy { source: KeyId },
    /// It names the target of [`Op::Set`].
    Set { value: Binding },
    /// It names a key to remove.
    Remove,
}

impl Computation {
    pub fn of_script(port: &'static str, code: Data) -> Arc<Computation> {
        Arc::new(Computation { port, is_script: true, code })
    }

    pub fn of_port(port: &'static str, code: Data) -> Arc<Computation> {
        Arc::new(Computation { port, is_script: false, code })
    }
}

impl Data {
    /// Derives its kinds from its operands. The slot's kinds come from outside for a key, so
    /// [`Data::load`] and [`Data::assign`] make those.
    pub fn new(op: Op) -> Data {
        let kinds = match &op {
            Op::Constant(value) => Kinds::of(value),
            Op::Load(_) | Op::Assign(..) | Op::Late(..) => Kinds::ANY,
            Op::Read(read) => Kinds::of_type(&read.ty),
            Op::Prefix(..) | Op::Compare(..) => Kinds::REAL,
            Op::Infix(first, rest) => rest.iter().fold(first.kinds, |left, (operator, right)| {
                Kinds::of_infix(*operator, left, right.kinds)
            }),
            Op::Choice(parts) => parts[1].kinds | parts[2].kinds,
            Op::Sequence(parts) => parts.last().map_or(Kinds::NONE, |last| last.kinds),
            Op::Operand
            | Op::Apply(..)
            | Op::Truth(_)
            | Op::Status(_)
            | Op::Case(..)
            | Op::TakeItem(_)
            | Op::PrepareCopy { .. }
            | Op::WasUpdated { .. } => Kinds::INTEGER,
            Op::Nothing | Op::Write(..) | Op::Set { .. } | Op::Remove(_) | Op::Throw(_) => {
                Kinds::NONE
            }
        };
        Data { op, kinds }
    }

    pub fn load(key: KeyId, kinds: Kinds) -> Data {
        Data { op: Op::Load(key), kinds }
    }

    pub fn assign(key: KeyId, kinds: Kinds, operator: Assign, value: Data) -> Data {
        Data { op: Op::Assign(key, operator, Box::new(value)), kinds }
    }

    pub fn integer(value: impl Into<i64>) -> Data {
        Data::new(Op::Constant(Scalar::Integer(value.into())))
    }

    pub fn text(text: &str) -> Data {
        Data::new(Op::Constant(Scalar::Text(text.into())))
    }

    pub fn compare(self, comparison: Comparison, right: Data) -> Data {
        Data::new(Op::Compare(Box::new(self), vec![(comparison, right)]))
    }

    pub fn infix(self, operator: Infix, right: Data) -> Data {
        Data::new(Op::Infix(Box::new(self), vec![(operator, right)]))
    }

    pub fn choose(self, then: Data, otherwise: Data) -> Data {
        Data::new(Op::Choice(Box::new([self, then, otherwise])))
    }

    pub fn then(self, next: Data) -> Data {
        Data::new(Op::Sequence(vec![self, next]))
    }

    /// The parts of a sequence, or else itself.
    pub fn statements(&self) -> &[Data] {
        if let Op::Sequence(parts) = &self.op { parts } else { std::slice::from_ref(self) }
    }

    /// Calls `visit` on it and on every expression within it, outer ones first.
    pub fn visit<'a>(&'a self, visit: &mut impl FnMut(&'a Data)) {
        visit(self);
        let mut within = |inner: &'a Data| inner.visit(visit);
        match &self.op {
            Op::Prefix(_, inner)
            | Op::Truth(inner)
            | Op::Status(inner)
            | Op::Assign(_, _, inner)
            | Op::Write(_, inner)
            | Op::Late(inner, _) => within(inner),
            Op::Read(read) => read.fallback.iter().for_each(within),
            Op::Infix(first, rest) => {
                within(first);
                rest.iter().for_each(|(_, operand)| within(operand));
            }
            Op::Compare(first, rest) => {
                within(first);
                rest.iter().for_each(|(_, operand)| within(operand));
            }
            Op::Choice(parts) => parts.iter().for_each(within),
            Op::Sequence(parts) | Op::Apply(_, parts) => parts.iter().for_each(within),
            Op::Case(value, cases, _) => std::iter::once(&**value).chain(cases).for_each(within),
            Op::TakeItem(take) => [&take.queue, &take.position].into_iter().for_each(within),
            Op::Constant(_)
            | Op::Nothing
            | Op::Operand
            | Op::Load(_)
            | Op::PrepareCopy { .. }
            | Op::Set { .. }
            | Op::Remove(_)
            | Op::WasUpdated { .. }
            | Op::Throw(_) => {}
        }
    }
}
