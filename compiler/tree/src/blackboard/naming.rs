//! The keys that one node names, and what it does with them.

use std::ops::Range;

use dstruct_model::exported::SUBTREE;
use dstruct_model::{Call, Direction, Name, Port, PortRole, Reference, Value};

use super::scopes::{is_port, remaps_all};
use crate::Instance;
use crate::script::{Assign, Assignment, is_script, is_script_port};

/// A key as a node names it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Naming {
    /// With its `@`, if it has one.
    pub key: Name,
    /// The port or attribute, or the [`Clause::port`](super::Clause::port).
    pub port: Name,
    /// The index of the argument; `None` for a port's default, and in a clause.
    pub argument: Option<usize>,
    /// In bytes of the value. For `{=}` it holds the `=`, and for a [`MentionKind::Constant`] nothing.
    pub range: Range<usize>,
    pub kind: MentionKind,
    pub access: Access,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MentionKind {
    /// `{key}` on a port of a node.
    Port,
    /// A name without braces, such as SetBlackboard's `output_key`.
    Plain,
    /// A name that a script reads.
    Operand,
    /// The left side of an assignment, with its operator and where that is in the value.
    Target(Assign, Range<usize>),
    /// A name in an expression of the language, with the type of the port that it stands for.
    Bare { is_outermost: bool, ty: Option<Name> },
    /// `{key}` on a subtree.
    Remap,
    /// A literal on a subtree, which sets the subtree's key of the port's name.
    Constant,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Read,
    Write,
    /// It writes what it computes from the old value, as `+=` does.
    Update,
    /// An `inout` port.
    ReadWrite,
    /// It may read or write: the port's direction is not known.
    Unknown,
    /// UnsetBlackboard.
    Remove,
    /// A remapping. What the subtree does with the key has mentions of its own.
    Pass,
}

impl Naming {
    /// Whether it is a name in a script that [`is_spelled_like_enum`].
    pub fn may_be_enum(&self) -> bool {
        self.kind == MentionKind::Operand && is_spelled_like_enum(&self.key)
    }
}

/// Whether it is spelled like the value of an enum, as `RED` or `kRed` are. A program can register
/// those with the engine.
pub fn is_spelled_like_enum(name: &str) -> bool {
    name.strip_prefix('k').unwrap_or(name).starts_with(|c: char| c.is_ascii_uppercase())
}

impl Access {
    pub fn reads(self) -> bool {
        matches!(self, Access::Read | Access::Update | Access::ReadWrite)
    }

    pub fn writes(self) -> bool {
        matches!(self, Access::Write | Access::Update | Access::ReadWrite | Access::Remove)
    }

    /// Whether it may give an empty entry a value.
    pub fn may_set(self) -> bool {
        matches!(self, Access::Write | Access::ReadWrite | Access::Unknown)
    }
}

/// Whether the node copies the key on this port to another, whatever its type.
pub(super) fn is_copied_port(call: &Call, port: &str) -> bool {
    call.facts().role(port) == Some(PortRole::ValueToWrite)
}

/// Whether the port takes the name of a key, without braces.
pub fn is_plain_port(call: &Call, port: &str) -> bool {
    plain(call, port).is_some()
}

/// Whether a call may name keys other than as `{key}`: in a script, or without braces.
pub(crate) fn has_bare_keys(call: &Call) -> bool {
    call.args.iter().any(|argument| {
        is_script(call, &argument.name, argument.value.text())
            || is_plain_port(call, &argument.name)
    })
}

/// What a node does with the keys that it names.
#[derive(Default)]
pub(super) struct Namings {
    pub(super) all: Vec<Naming>,
    /// Whether it may write others too, through a script or a name that is not known here.
    pub(super) is_open: bool,
}

impl Namings {
    /// A subtree's ports are left out: they are bindings.
    pub(super) fn of(node: Instance<'_>, call: &Call) -> Namings {
        let is_subtree = node.is_subtree();
        // A subtree that is defined elsewhere is one action, and may use any key that it shares.
        let is_open = !is_subtree && call.action == SUBTREE && remaps_all(call);
        let mut namings = Namings { all: Vec::new(), is_open };
        for (index, argument) in call.args.iter().enumerate() {
            if !is_subtree || !is_port(&argument.name) {
                namings.add(node, call, &argument.name, argument.value.text(), Some(index));
            }
        }
        let ports = call.ty.iter().filter(|_| !is_subtree).flat_map(|ty| ty.ports.iter().flatten());
        for Port { name, default, .. } in ports {
            if let Some(default @ Value::String(_)) = default
                && call.argument(name).is_none()
            {
                namings.add(node, call, name, default.text(), None);
            }
        }
        namings
    }

    fn add(
        &mut self,
        node: Instance<'_>,
        call: &Call,
        port: &Name,
        value: &str,
        argument: Option<usize>,
    ) {
        let mut add = |key: &str, range, kind, access| {
            let (key, port) = (key.into(), port.clone());
            self.all.push(Naming { key, port, argument, range, kind, access });
        };
        if let Some(script) = node.script(port) {
            let Ok(script) = script else { return self.is_open = true };
            for key in script.keys() {
                let (kind, access) = in_script(key.assignment);
                add(key.name, key.range, kind, access);
            }
        } else if let Some(Reference { key, range }) = Reference::in_port(port, value) {
            if is_port(port) {
                add(key, range, MentionKind::Port, through_port(call, port));
                self.is_open |=
                    is_script_port(call, port) || plain(call, port).is_some_and(Access::writes);
            }
        } else if let Some(access) = plain(call, port).filter(|_| !value.is_empty()) {
            add(value, 0..value.len(), MentionKind::Plain, access);
        }
    }
}

fn in_script(assignment: Option<&Assignment>) -> (MentionKind, Access) {
    let Some(Assignment { operator, operator_range, .. }) = assignment else {
        return (MentionKind::Operand, Access::Read);
    };
    let access = if matches!(operator, Assign::Update(_)) { Access::Update } else { Access::Write };
    (MentionKind::Target(*operator, operator_range.clone()), access)
}

/// What a node does with the key that a port gives by name, if it is such a port.
fn plain(call: &Call, port: &str) -> Option<Access> {
    match call.facts().role(port)? {
        PortRole::KeyToWrite => Some(Access::Write),
        PortRole::KeyToRemove => Some(Access::Remove),
        PortRole::KeyToWatch => Some(Access::Read),
        _ => None,
    }
}

fn through_port(call: &Call, port: &str) -> Access {
    let direction = call.ty.as_ref().and_then(|ty| ty.port(port)?.direction);
    match (call.facts().role(port), direction) {
        (Some(PortRole::Queue(_)), _) => Access::Update,
        // In braces, the port for the key to write reads that key's name.
        (Some(PortRole::KeyToWrite | PortRole::ValueToWrite), _) => Access::Read,
        (_, Some(Direction::In)) => Access::Read,
        (_, Some(Direction::Out)) => Access::Write,
        (_, Some(Direction::InOut)) => Access::ReadWrite,
        (_, None) => Access::Unknown,
    }
}
