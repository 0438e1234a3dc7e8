//! Gives a child the blackboard of the place where it is written, where a graph puts it inside a
//! host node `SubTree`.
//!
//! Each key `k` that the child names is handed down as `outer.Caller.k`, which no definition on the
//! way has, and a `SubTree` around the child gives it its own name back.

use std::collections::BTreeSet;

use dstruct_model::exported::SUBTREE;
use dstruct_model::{Argument, Call, Flow, Name, NodeKind, Structure, Value};

use super::binding::local_keys;
use crate::blackboard::{Reference, is_plain_port, remaps_all};
use crate::script::{Script, scripts_of};

/// The caller's keys that go through one subtree.
#[derive(Default)]
pub(super) struct Carried(BTreeSet<Name>);

impl Carried {
    /// The arguments of the subtree around `child`, whose keys are added.
    pub(super) fn take_out(&mut self, child: &Structure, caller: &Name) -> Vec<Argument> {
        let keys = named_keys(child);
        let args = keys.iter().map(|key| link(key.clone(), &alias(caller, key))).collect();
        self.0.extend(keys);
        args
    }

    /// The arguments of a subtree that lies within this one and carries `inner`, which is added.
    pub(super) fn hand_on(&mut self, inner: Carried, caller: &Name) -> Vec<Argument> {
        let aliases = inner.0.iter().map(|key| alias(caller, key));
        let args = aliases.map(|alias| link(alias.clone(), &alias)).collect();
        self.0.extend(inner.0);
        args
    }

    /// The arguments of the outermost subtree.
    pub(super) fn handed_in(&self, caller: &Name) -> impl Iterator<Item = Argument> {
        self.0.iter().map(move |key| link(alias(caller, key), key))
    }
}

pub(super) fn has_own_blackboard(call: &Call) -> bool {
    call.kind == NodeKind::Host && (call.action == SUBTREE || call.facts().flow == Flow::Subtree)
}

fn alias(caller: &Name, key: &Name) -> Name {
    format!("outer.{caller}.{key}").into()
}

fn link(name: Name, key: &Name) -> Argument {
    Argument { name, value: Value::String(format!("{{{key}}}").into()) }
}

/// The keys of its own blackboard that a structure may name.
fn named_keys(root: &Structure) -> BTreeSet<Name> {
    let (mut keys, mut pending) = (BTreeSet::new(), vec![root]);
    while let Some(structure) = pending.pop() {
        for node in structure.nodes() {
            let call = &*node.call;
            keys.extend(local_keys(node).cloned());
            keys.extend(call.args.iter().filter_map(|Argument { name, value }| {
                let plain = || is_plain_port(call, name).then(|| value.text());
                Reference::in_port(name, value.text())
                    .map(|it| it.key)
                    .or_else(plain)
                    .map(Name::new)
            }));
            for script in scripts_of(call).filter_map(|(_, text)| Script::parse(text).ok()) {
                keys.extend(script.keys().into_iter().map(|key| Name::new(key.name)));
            }
            if !has_own_blackboard(call) || remaps_all(call) {
                pending.extend(call.children.iter().map(|child| &**child));
            }
        }
    }
    keys.retain(|key| !key.is_empty() && !key.starts_with('@'));
    keys
}
