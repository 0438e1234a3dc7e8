//! A node's ports. A literal becomes part of its code; `None` stands for a key.

use dstruct_model::{PortRole, Release};
use dstruct_tree::blackboard::AtLoad;
use dstruct_tree::{Scalar, Type};

use super::{Draft, holds};
use crate::port::Port;
use dstruct_machine::dsl::*;
use dstruct_machine::{Block, Computation, Cond, Data, Input, Op, Source, Status, Throw};

/// Why the engine throws when it loads or ticks a node, with the node as the subject.
pub(crate) struct Refusal(pub String);

impl<'a> Draft<'a> {
    pub(crate) fn port<'p>(&self, name: &'p str) -> Port<'p>
    where
        'a: 'p,
    {
        Port::of(self.instance, name)
    }

    pub(crate) fn require(&self, name: &str) -> Result<(), Refusal> {
        self.literal(name, &Type::Any, None).map(drop)
    }

    pub(crate) fn int(&self, name: &str, default: Option<i32>) -> Result<Option<i32>, Refusal> {
        let value =
            self.literal(name, &Type::INT, default.map(|value| Scalar::Integer(value.into())))?;
        Ok(value.and_then(|value| value.to_integer()?.try_into().ok()))
    }

    pub(crate) fn unsigned(&self, name: &str) -> Result<Option<u32>, Refusal> {
        let value = self.literal(name, &Type::UNSIGNED, None)?;
        Ok(value.and_then(|value| value.to_integer()?.try_into().ok()))
    }

    pub(crate) fn double(&self, name: &str, default: f64) -> Result<Option<f64>, Refusal> {
        let value = self.literal(name, &Type::Double, Some(Scalar::Real(default)))?;
        Ok(value.and_then(|value| value.to_real()))
    }

    /// Gives the code that reads a Boolean port, and the condition that tests it afterwards.
    pub(crate) fn flag(
        &mut self,
        name: &'static str,
        default: bool,
    ) -> Result<(Block, Cond), Refusal> {
        if let Some(value) =
            self.literal(name, &Type::Bool, Some(Scalar::Integer(default.into())))?
        {
            return Ok((Block::new(), (value == Scalar::Integer(1)).into()));
        }
        let var = self.local(name, 1);
        let read = self.read_or(name, Type::Bool, Some(Data::integer(default)));
        Ok((block![holds(name, read), set(var, RESULT)], var.into()))
    }

    /// Returns the status that a port holds.
    pub(crate) fn give_port(&self, name: &'static str, default: Status) -> Block {
        match self.port(name) {
            Port::Absent => block![give(default)],
            Port::Literal(text) => match Status::named(text) {
                Some(status) => block![give(status)],
                None => block![throw(&Throw::NotAStatus(Scalar::Text(text.into())).describe(name))],
            },
            Port::Key(_) => {
                let status = Data::new(Op::Status(Box::new(self.read(name, Type::Status))));
                let source = Source::Compute(Computation::of_port(name, status));
                block![
                    ask(Input { source, values: (RUNNING.0..=SKIPPED.0).collect() }),
                    give(RESULT)
                ]
            }
        }
    }

    /// A literal as the node's engine reads it.
    pub(crate) fn parse(&self, text: &str, ty: &Type) -> Option<Scalar> {
        let respelled = (self.release() == Release::V3_8).then(|| ty.respell_version_3(text));
        ty.parse(respelled.flatten().as_deref().unwrap_or(text))
    }

    fn is_read_at_load(&self, name: &str) -> bool {
        let role = self.instance.call().and_then(|call| call.facts().role(name));
        role.is_some() && role == self.library().map(PortRole::ReadAtLoadIn)
    }

    /// Only a subtree's literal is in a key that early.
    fn value_at_load(&self, name: &str, ty: &Type) -> Option<Scalar> {
        match &self.key_type(name)?.at_load {
            AtLoad::Literal(Scalar::Text(text)) => self.parse(text, ty),
            AtLoad::Literal(value) => ty.read(value),
            _ => None,
        }
    }

    fn literal(
        &self,
        name: &str,
        ty: &Type,
        default: Option<Scalar>,
    ) -> Result<Option<Scalar>, Refusal> {
        let value = match self.port(name) {
            Port::Key(_) if self.is_read_at_load(name) => {
                return Ok(self.value_at_load(name, ty).or(default));
            }
            Port::Key(_) => return Ok(None),
            Port::Absent => default.ok_or_else(|| format!("needs `{name}`")),
            Port::Literal(text) => {
                self.parse(text, ty).ok_or_else(|| format!("cannot read `{text}` as its `{name}`"))
            }
        };
        value.map(Some).map_err(Refusal)
    }
}
