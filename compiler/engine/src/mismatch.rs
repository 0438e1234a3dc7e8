//! Where a tree's engine may not tick it as our rules do.
//!
//! The rules are those of BehaviorTree.CPP 4.10. Nav2 Humble runs on 3.8.7, Kilted on 4.9.0 and
//! Jazzy on 4.9.1. Most nodes tick alike in all of them. A proof about a tree with one that does
//! not would be a proof about another tree.

mod switch;

use std::cell::LazyCell;

use dstruct_model::{Call, Direction, Flow, Library, Name, PortRole, Value, Version3};
use dstruct_tree::blackboard::{Keys, MentionKind};
use dstruct_tree::{Instance, InstanceId, InstanceTree};

use crate::nodes::library_of;
use crate::port::Port;
use dstruct_machine::Names;

/// A node that the tree's engine may tick by other rules than ours.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mismatch {
    /// What results call the node.
    pub node: Name,
    pub engine: Engine,
    pub cause: Cause,
    /// This node and every other such, in preorder.
    pub instances: Vec<InstanceId>,
}

/// What runs a tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    /// Version 3, since the XML is written for it or names no version.
    OfVersion3Document,
    /// The release that this library comes with.
    Of(Library),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// Version 3 has no such node or attribute, so it would not even load the tree.
    NeedsVersion4,
    /// Version 3 ticks this type of node in another way.
    TicksDifferently,
    /// Version 3 takes a name without braces on an output port for a key.
    BareOutput,
    /// Version 3 links a subtree's keys in another way, and a node in it decides on one.
    Remapping,
    /// Before 4.9.1 a subtree's literal is always a string, and a node in it decides on one.
    SubtreeLiteral,
    /// Before 4.10 a Switch compares numbers in another way.
    SwitchCases,
    /// The node reads this port only when the tree is loaded, and a key stands there.
    ReadAtLoad(&'static str),
    /// Humble takes a negative `number_of_retries` for a huge one.
    NegativeRetries,
}

impl Mismatch {
    /// Why our tick rules may not be those of this tree's engine, or `None` if they are. Of several
    /// causes it gives [`Cause::NeedsVersion4`], or else the first in the tree.
    pub fn find(
        instance_tree: &InstanceTree,
        library: Library,
        is_version_3_document: bool,
    ) -> Option<Mismatch> {
        let engine = match library {
            Library::Nav2Humble => Engine::Of(library),
            _ if is_version_3_document => Engine::OfVersion3Document,
            _ => Engine::Of(library),
        };
        let keys = LazyCell::new(|| Keys::new(instance_tree));
        let has_odd_numbers = LazyCell::new(|| switch::may_store_odd_numbers(instance_tree));
        let is_version_3 = is_version_3_document || library == Library::Nav2Humble;
        let is_before_4_10 =
            is_version_3 || matches!(library, Library::Nav2Jazzy | Library::Nav2Kilted);
        let cause = |node: Instance<'_>| {
            let call = node.call()?;
            if is_version_3 && call.has_script() {
                return Some(Cause::NeedsVersion4);
            }
            if node.is_subtree() {
                return of_subtree(node, library, is_version_3, &keys);
            }
            let is_switch = call.facts().flow == Flow::Switch;
            if is_before_4_10 && is_switch && switch::may_differ(node, *has_odd_numbers) {
                return Some(Cause::SwitchCases);
            }
            let of_engine = is_version_3.then(|| in_version_3(node, call, is_version_3_document));
            of_engine.flatten().or_else(|| in_nav2(node, call, library))
        };
        let found = instance_tree.instances().filter_map(|node| Some((node.id(), cause(node)?)));
        let found: Vec<_> = found.collect();
        let &(node, cause) =
            found.iter().min_by_key(|(_, cause)| *cause != Cause::NeedsVersion4)?;
        let instances = found.iter().map(|&(instance, _)| instance).collect();
        Some(Mismatch {
            node: Names::new(instance_tree).title(node).clone(),
            engine,
            cause,
            instances,
        })
    }
}

/// The reader gives the nodes of a version 3 document the names and ports of version 4.
fn in_version_3(node: Instance<'_>, call: &Call, is_version_3_document: bool) -> Option<Cause> {
    if !is_of_engine(call) {
        return has_bare_output(node, call).then_some(Cause::BareOutput);
    }
    let has_version_4_names = match call.facts().version_3 {
        Version3::Missing => return Some(Cause::NeedsVersion4),
        Version3::Alike => return None,
        Version3::AlikeWithChildren(count) if node.children().count() == count => return None,
        Version3::AlikeWithChildren(_) | Version3::Differs => false,
        Version3::Renamed => !is_version_3_document,
        Version3::RenamedPort(port) => !is_version_3_document && call.argument(port).is_some(),
    };
    Some(if has_version_4_names { Cause::NeedsVersion4 } else { Cause::TicksDifferently })
}

fn has_bare_output(node: Instance<'_>, call: &Call) -> bool {
    let ports = call.ty.iter().flat_map(|ty| ty.ports.iter().flatten());
    let mut outputs = ports.filter(|port| port.direction == Some(Direction::Out));
    outputs.any(|port| matches!(Port::of(node, &port.name), Port::Literal(key) if !key.is_empty()))
}

fn in_nav2(node: Instance<'_>, call: &Call, library: Library) -> Option<Cause> {
    let mut ports = call.facts().ports.iter();
    let &(port, _) = ports.find(|(_, role)| *role == PortRole::ReadAtLoadIn(library))?;
    match Port::of(node, port) {
        Port::Key(_) => Some(Cause::ReadAtLoad(port)),
        Port::Literal(text) if text.starts_with('-') => Some(Cause::NegativeRetries),
        _ => None,
    }
}

/// How a subtree's keys are linked matters only if a script or a built-in node in it reads one. A
/// user's leaf may answer anything, whatever it reads.
fn of_subtree(
    subtree: Instance<'_>,
    library: Library,
    is_version_3: bool,
    keys: &Keys,
) -> Option<Cause> {
    let own = keys.mentions_at(subtree.id());
    let has_arguments = subtree.call()?.args.iter().any(|argument| argument.name != "name");
    let is_number = |port: &Name| {
        let value = subtree.call().and_then(|call| call.argument(port)).map(Value::text);
        value.is_none_or(|text| text.parse::<f64>().is_ok())
    };
    let has_number =
        own.iter().any(|it| it.naming.kind == MentionKind::Constant && is_number(&it.naming.port));
    let cause = match library {
        _ if is_version_3 && has_arguments => Cause::Remapping,
        Library::Nav2Kilted if has_number => Cause::SubtreeLiteral,
        _ => return None,
    };
    let decides_on_a_key = |node: Instance<'_>| {
        let is_ours = node.extent().len() > 1 || node.call().is_some_and(|call| is_of_engine(call));
        keys.mentions_at(node.id()).iter().any(|mention| {
            mention.naming.kind == MentionKind::Operand || is_ours && !node.is_subtree()
        })
    };
    let instance_tree = subtree.instance_tree();
    let mut below = subtree.extent().skip(1).map(|index| instance_tree.get(InstanceId::new(index)));
    below.any(decides_on_a_key).then_some(cause)
}

fn is_of_engine(call: &Call) -> bool {
    call.behavior().and_then(library_of) == Some(Library::Btcpp)
}
