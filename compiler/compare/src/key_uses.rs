//! The machine's uses of keys, by the mentions that they were lowered from.

use dstruct_machine::Machine;
use dstruct_tree::Type;
use dstruct_tree::blackboard::{EntryId, Keys, Mention};

pub(crate) struct KeyUses<'a> {
    pub machine: &'a Machine,
    pub keys: &'a Keys,
}

impl KeyUses<'_> {
    pub(crate) fn is_hosts(&self, id: EntryId) -> bool {
        self.machine.key(id.into()).ty.is_hosts
    }

    pub(crate) fn type_of(&self, id: EntryId) -> Type {
        self.machine.key(id.into()).ty.declared.clone()
    }

    pub(crate) fn is_read(&self, id: EntryId) -> bool {
        self.machine.key_uses().is_read(id.into())
    }

    pub(crate) fn is_output(&self, mention: &Mention) -> bool {
        let mut uses = self.machine.key_uses().at(mention.instance).iter();
        uses.any(|it| it.access.is_output() && it.port == mention.naming.port)
    }
}
