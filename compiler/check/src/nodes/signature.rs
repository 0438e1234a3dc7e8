//! The ports of a node type or a subtree, made ready once for all its uses in a definition.

use std::sync::Arc;

use dstruct_db::{Db, File};
use dstruct_model::{Call, Port};
use dstruct_tree::{Tree, Type};
use rustc_hash::FxHashMap;

pub(super) struct Signature<'db> {
    pub(super) ports: FxHashMap<&'db str, (&'db Port, Type)>,
    /// In the order declared.
    pub(super) required: Vec<&'db str>,
}

impl<'db> Signature<'db> {
    pub(super) fn of_call(db: &'db dyn Db, call: &'db Call) -> Signature<'db> {
        let ports = call.ty.as_ref().and_then(|ty| ty.ports.as_deref());
        let mut signature = Signature::new(ports, |port| port.is_required);
        library_ports(db, call).iter().for_each(|port| signature.meet(port));
        signature
    }

    /// A node that ticks as a library's needs that one's ports, and reads them as that one does,
    /// whatever its own signature leaves out.
    fn meet(&mut self, needed: &'db Port) {
        match self.ports.get_mut(&*needed.name) {
            Some((_, ty @ Type::Any)) => *ty = Type::of(needed),
            None if needed.is_required => self.required.push(&needed.name),
            _ => {}
        }
    }

    /// The engine wants every port of a subtree given, unless it has a default that is not empty.
    pub(super) fn of_subtree(tree: Option<&'db Arc<Tree>>) -> Signature<'db> {
        let ports = tree.and_then(|tree| tree.ports.as_deref());
        Signature::new(ports, |port| port.default.as_ref().is_none_or(|it| it.text().is_empty()))
    }

    fn new(ports: Option<&'db [Port]>, is_required: impl Fn(&Port) -> bool) -> Signature<'db> {
        let ports = ports.unwrap_or_default().iter();
        Signature {
            ports: ports.clone().map(|port| (&*port.name, (port, Type::of(port)))).collect(),
            required: ports.filter(|port| is_required(port)).map(|port| &*port.name).collect(),
        }
    }
}

/// Those of the library's node that a type of the user's repeats or is `like`.
fn library_ports<'db>(db: &'db dyn Db, call: &Call) -> &'db [Port] {
    let behavior = call.ty.as_ref().filter(|ty| !ty.is_builtin).and_then(|ty| ty.behavior.as_ref());
    let model =
        behavior.and_then(|it| File::of_library(db, it.library).node_types(db).get(&it.node));
    model.and_then(|model| model.ports.as_deref()).unwrap_or_default()
}
