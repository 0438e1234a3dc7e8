//! `unset-key` for what Nav2's nodes read as the tree is loaded.

use std::collections::BTreeMap;

use dstruct_db::words::list;
use dstruct_engine::{Constructor, is_in_real_subtree};
use dstruct_model::{Call, Value};
use dstruct_tree::blackboard::{Mention, MentionKind};
use dstruct_tree::{Instance, InstanceId};

use super::analysis::Analysis;
use crate::Code;
use crate::finding::Finding;

pub(super) fn findings<'a>(analysis: &'a Analysis<'a>) -> impl Iterator<Item = Finding> {
    let reads = analysis.keys.mentions().iter().filter_map(|read| read_once(analysis, read));
    hidden_keys(analysis).chain(reads)
}

/// One for each release of Nav2 that may run the call. A finding must be true of them all.
fn constructors<'a>(analysis: &Analysis<'_>, call: &'a Call) -> Option<Vec<Constructor<'a>>> {
    let ty = call.ty.as_ref().filter(|_| !analysis.host.libraries.is_empty())?;
    analysis.host.libraries.iter().map(|&release| Constructor::of(ty, release)).collect()
}

/// The tree sets a key for a port that has been read for good by then.
fn read_once(analysis: &Analysis<'_>, read: &Mention) -> Option<Finding> {
    let (call, port) = (analysis.instance(read).call()?, &read.naming.port);
    let is_read_once = read.naming.kind == MentionKind::Port
        && constructors(analysis, call)?.iter().all(|it| it.reads_once(port));
    let entry = is_read_once.then(|| &analysis.keys[read.entry])?;
    let mut mentions = analysis.keys.mentions_of(read.entry);
    let is_preset = analysis.is_input(entry)
        || analysis.declaration(entry).is_some()
        || mentions.clone().any(|it| it.naming.kind == MentionKind::Constant);
    let write = mentions.find(|it| it.naming.access.writes()).filter(|_| !is_preset)?;
    let (key, reader) = (&read.naming.key, &call.action);
    let message =
        format!("`{reader}` reads `{port}` only at load, before any node can set `{key}`");
    let finding = analysis
        .finding(Code::UnsetKey, read, message)
        .related(analysis.place(write), "set here, after that read")
        .note("the node never sees what the tree puts in this key")
        .help(format!(
            "write the value itself here; if the host program sets it first, declare `key {key}`"
        ));
    Some(finding)
}

/// The nodes in a subtree that cannot be built, and the keys that they lack.
#[derive(Default)]
struct Hidden<'a> {
    nodes: Vec<Instance<'a>>,
    keys: Vec<&'static str>,
}

/// One finding for each subtree that keeps the navigator's keys from the nodes in it.
fn hidden_keys<'a>(analysis: &'a Analysis<'a>) -> impl Iterator<Item = Finding> {
    let scopes = analysis.keys.scopes();
    let mut by_subtree: BTreeMap<InstanceId, Hidden<'_>> = BTreeMap::new();
    for node in analysis.instance_tree.instances().filter(|&node| is_in_real_subtree(node)) {
        let Some(all) = node.call().and_then(|call| constructors(analysis, call)) else { continue };
        let mut keys = all[0].needed_keys();
        keys.retain(|key| all[1..].iter().all(|it| it.needed_keys().contains(key)));
        for key in keys {
            let entry = scopes.resolve(node, key);
            let is_given = analysis.is_input(&entry)
                || scopes.nearest_binding(node, key).is_some_and(|it| it.constant().is_some());
            let Some(subtree) = entry.subtree.filter(|_| !is_given) else { continue };
            let hidden = by_subtree.entry(subtree).or_default();
            if hidden.nodes.last().map(|last| last.id()) != Some(node.id()) {
                hidden.nodes.push(node);
            }
            if !hidden.keys.contains(&key) {
                hidden.keys.push(key);
            }
        }
    }
    let subtrees = by_subtree.into_iter().map(|(id, it)| (analysis.instance_tree.get(id), it));
    subtrees
        .filter(|(subtree, _)| analysis.is_own(*subtree))
        .map(|(subtree, hidden)| not_shared(analysis, subtree, hidden))
}

fn not_shared(analysis: &Analysis<'_>, subtree: Instance<'_>, hidden: Hidden<'_>) -> Finding {
    let name = |node: Instance<'_>| node.call().expect("it is a call").action.clone();
    let (used, first) = (name(subtree), name(hidden.nodes[0]));
    let keys = list(hidden.keys.iter().map(|key| format!("`{key}`")));
    let message =
        format!("`{first}` needs Nav2's {keys} at load, but `{used}` has its own blackboard");
    let written = analysis.root.written(analysis.db, subtree);
    let sharing = written.spell(analysis.db, "_autoremap", &Value::Bool(true));
    Finding::new(Code::UnsetKey, subtree, message)
        .related_all(hidden.nodes.iter().map(|&node| (node, "built with those keys".into())))
        .note("the node's constructor throws, so the tree does not load")
        .help(format!("add `{sharing}`, or remap each of those keys"))
}
