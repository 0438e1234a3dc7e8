//! Lowers a node's scripts, and its ports that name keys, to expressions.

use dstruct_machine::dsl::*;
use dstruct_machine::{
    Binding, Computation, Data, Effect, Expr, Input, KeyId, Op, Read, Source, Stmt, Usage,
    lower_script,
};
use dstruct_model::Release;
use dstruct_tree::Type;
use dstruct_tree::blackboard::KeyType;
use dstruct_tree::script::{Arithmetic, Assign, Kinds};

use super::Draft;
use crate::port::Port;
use crate::slots::NodeScope;

/// An integer in a slot of the node's own. It has no bound, unlike a variable.
#[derive(Clone, Copy)]
pub(crate) struct Counter(pub KeyId);

impl Counter {
    pub(crate) fn get(self) -> Data {
        Data::load(self.0, Kinds::INTEGER)
    }

    pub(crate) fn set(self, value: Data) -> Data {
        Data::assign(self.0, Kinds::INTEGER, Assign::Set, value)
    }

    pub(crate) fn raise(self) -> Data {
        Data::assign(self.0, Kinds::INTEGER, Assign::Update(Arithmetic::Add), Data::integer(1))
    }
}

/// Puts in the result a number from 0 to `greatest`, which follows from this port.
pub(crate) fn compute(port: &'static str, code: Data, greatest: u32) -> Stmt {
    ask(Input::up_to(Source::Compute(Computation::of_port(port, code)), greatest))
}

/// Asks a question about this port, whose answer [`yes`] or [`no`] then tests.
pub(crate) fn holds(port: &'static str, code: Data) -> Stmt {
    compute(port, code, 1)
}

pub(crate) fn run(port: &'static str, code: Data) -> Effect {
    Effect::Run(Computation::of_port(port, code), Expr::Number(0))
}

impl Draft<'_> {
    pub(crate) fn counter(&self, name: &'static str, first: i64) -> Counter {
        Counter(self.context.slots.borrow_mut().of_node(self.instance.id(), name, first))
    }

    /// `None` if the port is absent.
    pub(crate) fn binding(&self, port: &str) -> Option<Binding> {
        match self.port(port) {
            Port::Absent => None,
            Port::Literal(text) => Some(Binding::Literal(text.into())),
            Port::Key(name) => {
                Some(Binding::Key(self.context.slots.borrow().find(self.instance, name)))
            }
        }
    }

    pub(crate) fn key(&self, port: &str) -> Option<KeyId> {
        self.binding(port)?.key()
    }

    pub(crate) fn key_type(&self, port: &str) -> Option<KeyType> {
        let key = self.key(port)?;
        Some(self.context.slots.borrow().keys[key.index()].ty.clone())
    }

    /// What a port reads from its key. A literal stays text, and an absent port has no value.
    pub(crate) fn read_or(&self, port: &str, ty: Type, fallback: Option<Data>) -> Data {
        match self.binding(port) {
            None => Data::new(Op::Nothing),
            Some(Binding::Literal(text)) => Data::text(&text),
            Some(Binding::Key(key)) => {
                Data::new(Op::Read(Box::new(Read { port: port.into(), key, ty, fallback })))
            }
        }
    }

    /// The same, where the node throws if it cannot read the key.
    pub(crate) fn read(&self, port: &str, ty: Type) -> Data {
        self.read_or(port, ty, None)
    }

    /// Uses the text in a port as the name of a key, or as a script.
    pub(crate) fn use_text(&self, port: &str, usage: Usage) -> Data {
        let (slots, release) = (&self.context.slots.borrow(), self.release());
        let scope = &mut NodeScope { release, slots, node: self.instance };
        match (self.instance.script(port), self.port(port)) {
            // The tree's own scripts were parsed as later releases do.
            (Some(_), Port::Literal(text)) if release == Release::V4_8 => usage.lower(text, scope),
            (Some(script), _) => lower_script(script, scope),
            // An empty name is no mention of a key, so it has no slot.
            (None, Port::Literal(text))
                if !text.is_empty() || matches!(usage, Usage::Script { .. }) =>
            {
                usage.lower(text, scope)
            }
            _ => Data::new(Op::Late(Box::new(self.read(port, Type::String)), usage)),
        }
    }

    pub(crate) fn run_script(&self, port: &'static str) -> Effect {
        let code = self.use_text(port, Usage::Script { may_be_empty: !port.starts_with('_') });
        Effect::Run(Computation::of_script(port, code), Expr::Number(0))
    }

    /// Asks whether the script in a port or attribute is true.
    pub(crate) fn test_script(&self, port: &'static str) -> Stmt {
        let code = Box::new(self.use_text(port, Usage::Script { may_be_empty: false }));
        whether(Source::Compute(Computation::of_script(port, Data::new(Op::Truth(code)))))
    }

    /// Asks whether the key that a port names, with or without braces, was written since last time.
    pub(crate) fn was_updated(&self, port: &'static str) -> Stmt {
        let seen = self.counter("seen", 0).0;
        let code = match self.port(port) {
            Port::Literal(name) | Port::Key(name) if !name.is_empty() => {
                Data::new(Op::WasUpdated {
                    key: self.context.slots.borrow().find(self.instance, name),
                    seen,
                })
            }
            _ => Data::integer(0),
        };
        holds(port, code)
    }
}
