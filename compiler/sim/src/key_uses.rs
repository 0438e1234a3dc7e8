//! What a machine does with each key: which mentions its own code reads or writes, and which are
//! left to the host and the user's nodes.

use std::cell::OnceCell;
use std::collections::BTreeSet;

use dstruct_model::{NodeKind, Port};
use dstruct_tree::blackboard::{Access, EntryId, Form, Keys, Mention};
use dstruct_tree::script::Assign;
use dstruct_tree::{InstanceId, Type};

use crate::simulator::blackboard::Layout;
use dstruct_machine::{Effect, Machine, Reading, Source, Stmt};

pub struct KeyUses<'a> {
    pub machine: &'a Machine,
    pub keys: Keys,
    layout: OnceCell<Layout>,
}

impl<'a> KeyUses<'a> {
    pub fn new(machine: &'a Machine, keys: Keys) -> KeyUses<'a> {
        KeyUses { machine, keys, layout: OnceCell::new() }
    }

    pub fn layout(&self) -> &Layout {
        self.layout.get_or_init(|| Layout::new(self.machine.instance_tree()))
    }

    /// Whether the host sets it: it is declared with `key`, or is a port of the outermost tree.
    pub fn is_hosts(&self, id: EntryId) -> bool {
        let entry = &self.keys[id];
        let is_declared = self.machine.world().keys.contains_key(&entry.name);
        match entry.subtree {
            None => is_declared || self.root_port(&entry.name).is_some(),
            // The enums that a program registers for scripts are seen from every subtree.
            Some(_) => is_declared && self.may_be_enum(id),
        }
    }

    /// Whether scripts only read it, and it is spelled like the value of an enum.
    pub fn may_be_enum(&self, id: EntryId) -> bool {
        self.keys.mentions_of(id).all(|mention| mention.naming.may_be_enum())
    }

    /// The type that ports give an entry, or else the one that the host declares it with.
    pub fn type_of(&self, id: EntryId) -> Type {
        let entry = &self.keys[id];
        match self.layout().ty(entry) {
            Type::Any if self.is_hosts(id) => {
                let declared = self.machine.world().keys.get(&entry.name);
                let of_key = declared.and_then(|key| key.ty.as_deref()).map(Type::new);
                of_key.or_else(|| self.root_port(&entry.name).map(Type::of)).unwrap_or_default()
            }
            ty => ty,
        }
    }

    /// Whether a script or a node of the engine reads it.
    pub fn is_read(&self, id: EntryId) -> bool {
        self.keys.mentions_of(id).any(|it| it.naming.access.reads() && self.is_engines(it))
    }

    /// Whether a script assigns to it with `=`, which needs it to exist.
    pub fn is_assigned(&self, id: EntryId) -> bool {
        self.keys.mentions_of(id).any(|it| matches!(it.naming.form, Form::Target(Assign::Set, _)))
    }

    /// Whether the machine's own code uses the key there.
    pub fn is_engines(&self, Mention { instance, naming, .. }: &Mention) -> bool {
        let uses_port = |stmt: &Stmt| match stmt {
            Stmt::Ask(input) => match input.source {
                Source::Port(_, Reading::Case | Reading::HasItem) => true,
                Source::Port(port, _) | Source::Test(port) => naming.port == port,
                _ => false,
            },
            Stmt::Do(effect) => {
                *effect == Effect::SetKey || effect.port() == Some(naming.port.as_str())
            }
            _ => false,
        };
        match naming.form {
            Form::Port => self.machine.node(*instance).any(uses_port),
            Form::Plain | Form::Operand | Form::Target(..) => true,
            Form::Remap | Form::Constant => false,
        }
    }

    /// Whether it is a port that the user's or Nav2's code may write. A condition writes only to
    /// ports that are declared as outputs.
    pub fn is_output(&self, mention: &Mention) -> bool {
        let call = self.machine.instance_tree().get(mention.instance).call();
        let is_condition = call.is_some_and(|call| call.kind == NodeKind::Condition);
        mention.naming.form == Form::Port
            && mention.naming.access.may_set()
            && !(is_condition && mention.naming.access == Access::Unknown)
            && !self.is_engines(mention)
    }

    /// The entries that these nodes' scripts and ports use, and those from which they are computed.
    pub fn behind(&self, nodes: &[InstanceId]) -> BTreeSet<EntryId> {
        let (keys, mut entries, mut pending) = (&self.keys, BTreeSet::new(), nodes.to_vec());
        while let Some(node) = pending.pop() {
            let used = keys.mentions_at(node).iter().filter(|it| self.is_engines(it));
            for mention in used.filter(|it| entries.insert(it.entry)) {
                let writers = keys.mentions_of(mention.entry);
                let writers = writers.filter(|it| it.naming.access.writes() && self.is_engines(it));
                pending.extend(writers.map(|it| it.instance));
            }
        }
        entries
    }

    fn root_port(&self, name: &str) -> Option<&'a Port> {
        let ports = self.machine.instance_tree().get(InstanceId::ROOT).tree().ports.as_deref()?;
        ports.iter().find(|port| port.name == name)
    }
}
