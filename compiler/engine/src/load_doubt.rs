//! What loading a tree may do that its machine does not show.
//!
//! A machine starts from a tree that has loaded, with a blackboard on which the host has set nothing
//! before. Where that may be untrue, a proof about the machine is no proof about the tree.

use std::cell::LazyCell;

use dstruct_machine::Names;
use dstruct_model::{Call, Library, Name, PortRole, World, is_attribute};
use dstruct_tree::blackboard::{Keys, MentionKind};
use dstruct_tree::{Instance, InstanceId, InstanceTree};

use crate::construction::{Constructor, is_in_real_subtree};
use crate::nodes::{behavior, library_of};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LoadDoubt {
    pub instance: InstanceId,
    /// What results call that node.
    pub node: Name,
    pub library: Library,
    pub cause: Cause,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    /// Only other releases of the engine have this type of node.
    LacksNode,
    /// The engine's node has no such port, or version 3 no such attribute.
    LacksArgument(Name),
    /// One of Nav2's nodes needs this key of the navigator, which its subtree does not share.
    HiddenKey(&'static str),
    /// The node reads this port only at load, from a key that the host may have set by then.
    ReadAtLoad(Name),
}

impl LoadDoubt {
    /// The first node that the engine refuses, or else the first that is in doubt.
    pub fn find(instance_tree: &InstanceTree, world: &World) -> Option<LoadDoubt> {
        let library = world.library?;
        let keys = LazyCell::new(|| Keys::new(instance_tree, world));
        let calls = || instance_tree.instances().filter_map(|node| Some((node, node.call()?)));
        let refused = calls().find_map(|(node, call)| {
            let hidden = || hidden_key(node, call, library, &keys);
            Some((node.id(), lacking(node, call, library).or_else(hidden)?))
        });
        let (instance, cause) = refused.or_else(|| {
            calls()
                .find_map(|(node, call)| Some((node.id(), read_early(node, call, world, &keys)?)))
        })?;
        let node = Names::new(instance_tree).title(instance).clone();
        Some(LoadDoubt { instance, node, library, cause })
    }

    /// Whether the tree surely does not load.
    pub fn is_refusal(&self) -> bool {
        !matches!(self.cause, Cause::ReadAtLoad(_))
    }
}

type LazyKeys<F> = LazyCell<Keys, F>;

fn lacking(node: Instance<'_>, call: &Call, library: Library) -> Option<Cause> {
    if library.is_version_3()
        && let Some(script) = call.script_attributes().next()
    {
        return Some(Cause::LacksArgument(script.clone()));
    }
    let of_engine = library_of(&call.action).filter(|it| !it.is_nav2());
    let of_engine = of_engine.filter(|_| !node.is_subtree() && node.missing_subtree().is_none())?;
    let Some(ty) = &call.ty else {
        // A leaf that has only its name in common with the engine's may be the user's own.
        let ports = behavior(&call.action, of_engine).facts.ports;
        let is_engines = node.children().next().is_some()
            || ports.iter().any(|(port, _)| call.argument(port).is_some());
        return is_engines.then_some(Cause::LacksNode);
    };
    let names = call.args.iter().map(|argument| &argument.name).filter(|_| ty.is_builtin);
    let mut unknown = names.filter(|name| !is_attribute(name) && ty.port(name).is_none());
    unknown.next().cloned().map(Cause::LacksArgument)
}

fn hidden_key(
    node: Instance<'_>,
    call: &Call,
    library: Library,
    keys: &LazyKeys<impl FnOnce() -> Keys>,
) -> Option<Cause> {
    let constructor =
        Constructor::of(call.ty.as_ref().filter(|_| is_in_real_subtree(node))?, library)?;
    let is_hidden = |key: &&str| {
        let scopes = keys.scopes();
        scopes.resolve(node, key).subtree.is_some()
            && scopes.nearest_binding(node, key).is_none_or(|it| it.constant().is_none())
    };
    constructor.needed_keys().into_iter().find(is_hidden).map(Cause::HiddenKey)
}

/// A key that the tree writes is taken to start unset, unless it is declared as the host's.
fn read_early(
    node: Instance<'_>,
    call: &Call,
    world: &World,
    keys: &LazyKeys<impl FnOnce() -> Keys>,
) -> Option<Cause> {
    let role = PortRole::ReadAtLoadIn(world.library?);
    let &(port, _) = call.facts().ports.iter().find(|it| it.1 == role)?;
    let mut mentions = keys.mentions_at(node.id()).iter();
    let read = mentions.find(|it| it.naming.kind == MentionKind::Port && it.naming.port == port)?;
    let entry = &keys[read.entry];
    let mut root_ports = node.instance_tree().root().tree().ports.iter().flatten();
    let is_hosts = world.keys.contains_key(&entry.name)
        || root_ports.any(|it| it.name == entry.name)
        || !keys.mentions_of(read.entry).any(|it| it.naming.access.writes());
    (entry.subtree.is_none() && is_hosts).then(|| Cause::ReadAtLoad(port.into()))
}
