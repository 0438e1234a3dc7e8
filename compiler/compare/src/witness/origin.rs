//! Whether two ports that name different keys can get different values.

use std::collections::BTreeSet;

use dstruct_machine::{KeyAccess, KeyUse, Machine};
use dstruct_model::Name;
use dstruct_tree::blackboard::Entry;

use crate::identity::interfaces;

/// Where a port's value comes from.
#[derive(PartialEq)]
pub(super) enum Origin<'a> {
    Literal,
    /// A key that the tree leaves to the host, which can give it any value.
    Host,
    /// A variable, or a key that a script or one of the engine's nodes writes.
    Computed,
    /// A key that passes between these ports of leaves, each with its node's type.
    Passed(BTreeSet<(&'a Name, &'a Name)>),
}

impl<'a> Origin<'a> {
    /// `None` stands for a literal.
    pub(super) fn of(machine: &'a Machine, entry: Option<&Entry>) -> Origin<'a> {
        let Some(entry) = entry else { return Origin::Literal };
        let key = machine.key_of(entry);
        if key.is_some_and(|key| machine.key(key).ty.is_variable) {
            return Origin::Computed;
        }
        let uses = key.into_iter().flat_map(|key| machine.key_uses().of_key(key));
        let is_write = |it: &&KeyUse| {
            it.access.writes() && it.access != KeyAccess::Output { is_declared: false }
        };
        let (mut writes, is_leaf) =
            (uses.filter(is_write), |it| machine.node(it).children.is_empty());
        if writes.clone().next().is_none() && entry.subtree.is_none() {
            return Origin::Host;
        }
        if writes.any(|it| !it.access.is_output() || !is_leaf(it.node)) {
            return Origin::Computed;
        }
        let leaves = interfaces(machine).filter_map(|(node, it)| it.filter(|_| is_leaf(node)));
        let ports = leaves.flat_map(|leaf| {
            let ports = leaf.keys().filter(move |&(_, named)| Some(named) == key);
            ports.map(|(port, _)| (&leaf.type_name, &port.name))
        });
        Origin::Passed(ports.collect())
    }

    /// Whether the ports may get the same value in every run.
    pub(super) fn may_equal(&self, other: &Self) -> bool {
        match (self, other) {
            (Origin::Computed, Origin::Computed | Origin::Literal) => true,
            (Origin::Literal, Origin::Computed) => true,
            (Origin::Passed(own), Origin::Passed(others)) => own == others,
            _ => false,
        }
    }
}
