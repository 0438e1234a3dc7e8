//! What an expression is known to be.

use dstruct_model::{Direction, Name, Port};

use crate::classes::Kind;
use crate::code::Function;
use crate::lookup::Type;
use crate::token::Span;

/// Values can double at each step, so they are cut off at this many parts or bytes.
const MAX_SIZE: usize = 4096;
const MAX_DEPTH: usize = 8;
const MAX_PORTS: usize = 256;

#[derive(Clone, Default)]
pub(crate) enum Value<'p> {
    #[default]
    Unknown,
    /// It depends on a parameter of the function that is read, so its callers may know it.
    Open,
    Text(Name, Span),
    /// As it is written.
    Number(Name),
    Bool(bool),
    Direction(Direction),
    /// A `NodeType`.
    Kind(Kind),
    /// The `NodeType` of a class.
    KindOf(Type),
    /// A `PortInfo`: a port without its name.
    Info(Port),
    /// A `PortsList`, or one entry of it.
    Ports(Ports),
    /// A container, or the fields of a struct.
    List(Vec<Value<'p>>),
    Lambda(&'p Function),
}

#[derive(Clone, Default)]
pub(crate) struct Ports {
    pub(crate) known: Vec<(Port, Span)>,
    pub(crate) has_unread: bool,
}

impl Ports {
    pub(crate) const UNREAD: Ports = Ports { known: Vec::new(), has_unread: true };

    pub(crate) fn one(port: Port, span: Span) -> Ports {
        Ports { known: vec![(port, span)], has_unread: false }
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.known.iter().position(|(port, _)| port.name == name)
    }

    pub(crate) fn get_mut(&mut self, name: &str) -> Option<&mut Port> {
        self.position(name).map(|at| &mut self.known[at].0)
    }

    pub(crate) fn remove(&mut self, name: &str) {
        self.known.retain(|(port, _)| port.name != name);
    }

    /// Each port on its own, and one entry for all that are unread.
    pub(crate) fn into_entries(self) -> impl Iterator<Item = Ports> {
        let known = self.known.into_iter().map(|(port, span)| Ports::one(port, span));
        known.chain(self.has_unread.then_some(Ports::UNREAD))
    }

    /// As in a map, the first port of a name stays.
    pub(crate) fn insert(&mut self, other: Ports) {
        self.has_unread |= other.has_unread;
        for entry in other.known {
            if self.known.len() >= MAX_PORTS {
                self.has_unread = true;
            } else if self.position(&entry.0.name).is_none() {
                self.known.push(entry);
            }
        }
    }

    /// The ports of either list. Of one that is in both, only what they agree on.
    pub(crate) fn join(&mut self, other: Ports) {
        for (theirs, _) in &other.known {
            if let Some(ours) = self.get_mut(&theirs.name) {
                ours.direction.take_if(|ours| Some(*ours) != theirs.direction);
                ours.ty.take_if(|ours| Some(&*ours) != theirs.ty.as_ref());
                ours.default.take_if(|ours| Some(&*ours) != theirs.default.as_ref());
            }
        }
        self.insert(other);
    }
}

impl<'p> Value<'p> {
    pub(crate) fn list(items: Vec<Value<'p>>) -> Value<'p> {
        let list = Value::List(items);
        if list.size() > MAX_SIZE || list.depth() > MAX_DEPTH { Value::Unknown } else { list }
    }

    /// Something that we cannot compute from these operands.
    pub(crate) fn opaque(operands: &[Value<'p>]) -> Value<'p> {
        if operands.iter().any(Value::is_open) { Value::Open } else { Value::Unknown }
    }

    fn is_open(&self) -> bool {
        match self {
            Value::List(items) => items.iter().any(Value::is_open),
            value => matches!(value, Value::Open | Value::KindOf(Type::Open)),
        }
    }

    pub(crate) fn size(&self) -> usize {
        match self {
            Value::List(items) => 1 + items.iter().map(Value::size).sum::<usize>(),
            Value::Ports(ports) => 1 + ports.known.len(),
            _ => 1,
        }
    }

    fn depth(&self) -> usize {
        match self {
            Value::List(items) => 1 + items.iter().map(Value::depth).max().unwrap_or(0),
            _ => 0,
        }
    }

    pub(crate) fn concatenate(self, other: Value<'p>) -> Value<'p> {
        match (self, other) {
            (Value::Text(a, span), Value::Text(b, _)) if a.len() + b.len() <= MAX_SIZE => {
                Value::Text(format!("{a}{b}").into(), span)
            }
            (a, b) => Value::opaque(&[a, b]),
        }
    }

    /// What is known of a value that may be either.
    pub(crate) fn join(self, other: Value<'p>) -> Value<'p> {
        match (self, other) {
            (Value::Text(a, span), Value::Text(b, _)) if a == b => Value::Text(a, span),
            (Value::List(a), Value::List(b)) if a.is_empty() && b.is_empty() => Value::List(a),
            (a, b) if a.has_ports() || b.has_ports() => {
                let mut ports = a.into_ports();
                ports.join(b.into_ports());
                Value::Ports(ports)
            }
            (a, b) => Value::opaque(&[a, b]),
        }
    }

    /// Whether it is a list of ports, or braces that would make one.
    pub(crate) fn has_ports(&self) -> bool {
        match self {
            Value::List(items) => {
                matches!(items.first(), Some(Value::Ports(_)))
                    || items.iter().any(|item| matches!(item, Value::List(_)) && item.has_ports())
                    || matches!(items[..], [_, Value::Info(_)])
            }
            value => matches!(value, Value::Ports(_)),
        }
    }

    pub(crate) fn into_ports(self) -> Ports {
        match self {
            Value::Ports(ports) => ports,
            Value::List(items) => match &items[..] {
                [Value::Text(name, span), info] => {
                    let info = if let Value::Info(info) = info { info } else { &Port::default() };
                    Ports::one(Port { name: name.clone(), ..info.clone() }, *span)
                }
                _ => items.into_iter().fold(Ports::default(), |mut ports, item| {
                    ports.insert(item.into_ports());
                    ports
                }),
            },
            _ => Ports::UNREAD,
        }
    }

    pub(crate) fn field(self, field: &str) -> Value<'p> {
        match (self, field) {
            (Value::Ports(mut ports), "first" | "second")
                if ports.known.len() == 1 && !ports.has_unread =>
            {
                let (port, span) = ports.known.remove(0);
                if field == "first" { Value::Text(port.name, span) } else { Value::Info(port) }
            }
            // We do not know the order of the fields of the project's own structs.
            (Value::List(mut pair), "first" | "second") if pair.len() == 2 => {
                pair.remove(usize::from(field == "second"))
            }
            (Value::List(mut manifest), _) if matches!(manifest[..], [_, _, Value::Ports(_)]) => {
                field_position(field).map(|at| manifest.remove(at)).unwrap_or_default()
            }
            (owner, _) => Value::opaque(&[owner]),
        }
    }

    /// What is left of it once code that we cannot follow may have changed it.
    pub(crate) fn forget(&mut self) {
        match self {
            Value::Ports(ports) => ports.has_unread = true,
            Value::Open | Value::Lambda(_) => {}
            _ => *self = Value::Unknown,
        }
    }
}

/// Where a field is in a `TreeNodeManifest` or a `std::pair`.
pub(super) fn field_position(name: &str) -> Option<usize> {
    match name {
        "type" | "first" => Some(0),
        "registration_ID" | "second" => Some(1),
        "ports" => Some(2),
        _ => None,
    }
}
