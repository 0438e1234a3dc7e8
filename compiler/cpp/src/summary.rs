//! Puts together what was found.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use dstruct_model::Name;
use dstruct_model::registry::{Named, RegisteredNode, Registry};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::files::KNOWN;
use crate::item::ItemId;
use crate::keys::Setting;
use crate::lookup::{Class, Resolver};
use crate::outside::{Definitions, lacks_registering_code, loads_plugins};
use crate::program::Program;
use crate::run::Registration;
use crate::token::{FileId, Span};
use crate::{host, keys, registrations, versions};

/// For following classes to the engine's: one of them, and all together.
const STEPS_PER_CLASS: usize = 2000;
const MAX_STEPS: usize = 5_000_000;

pub(crate) fn registry(program: &Program<'_>) -> Registry {
    let (mut found, classes) =
        rayon::join(|| registrations::find(program), || node_classes(program));
    let names = classes.iter().map(|ancestors| program[ancestors[0]].name.as_str()).collect();
    let definitions = Definitions::new(program, &found.registrars, names);
    let files = || program.project_files().into_par_iter();
    let hiding = files().filter(|&file| definitions.hides_registrations(program, file));
    found.unread.extend(hiding.collect::<Vec<_>>());
    let mut loaders: Vec<_> = files().filter(|&file| loads_plugins(program, file)).collect();
    for list in [&mut found.unread, &mut loaders] {
        list.retain(|&file| !is_ros_library(&program.files.get(file).path));
    }
    let unregistered = unregistered(program, &classes, &found.nodes);
    if !unregistered.is_empty() && lacks_registering_code(program, !loaders.is_empty()) {
        found.unread.extend(unregistered.iter().map(|class| class.file));
    }
    let mut unread_registrations = paths(program, found.unread);
    unread_registrations.extend_from_slice(&program.files.too_large);

    let keys: Vec<_> = files().flat_map_iter(|file| keys::keys(program, file)).collect();
    let has_computed_keys = keys.iter().any(Option::is_none);
    let settings = Vec::from_iter(keys.into_iter().flatten());
    let named = |name: &Name, span| Named { name: name.clone(), place: program.files.place(span) };
    let mut keys: Vec<_> = settings.iter().map(|it| named(&it.key, it.span)).collect();
    keys.sort_by(|a, b| a.name.cmp(&b.name));
    keys.dedup_by(|a, b| a.name == b.name);

    found.enum_values.sort();
    found.enum_values.dedup();
    let (version_3, version_4) = versions::versions(program);
    Registry {
        unregistered: unregistered.into_iter().map(|id| unread_node(program, id)).collect(),
        nodes: nodes(program, found.nodes, &settings),
        keys,
        has_computed_keys,
        unread_registrations,
        plugin_loaders: paths(program, loaders),
        creates_trees: host::creates_trees(program),
        ticks_exactly_once: host::ticks_exactly_once(program),
        enum_values: found.enum_values,
        has_unread_enums: found.has_unread_enums,
        version_3_files: paths(program, version_3),
        version_4_files: paths(program, version_4),
    }
}

/// A copy of BehaviorTree.ROS2 loads and registers only for the code that calls it.
fn is_ros_library(path: &Path) -> bool {
    path.ancestors().skip(2).take(2).any(|folder| folder.ends_with("behaviortree_ros2"))
}

fn paths(program: &Program<'_>, mut files: Vec<FileId>) -> Vec<Arc<Path>> {
    files.sort_unstable();
    files.dedup();
    files.into_iter().map(|file| program.files.get(file).path.clone()).collect()
}

/// Each of the project's classes that is a node, followed by all that it derives from.
fn node_classes(program: &Program<'_>) -> Vec<Vec<ItemId>> {
    let derived = program.items().filter(|(id, item)| id.file != KNOWN && !item.bases().is_empty());
    let derived: Vec<_> = derived.map(|(id, _)| id).collect();
    let steps = STEPS_PER_CLASS.min(MAX_STEPS / derived.len().max(1));
    let ancestors = |id| {
        let resolver = Resolver::new(program, steps);
        let ancestry = resolver.ancestry(&Class::new(resolver.found(id), Vec::new()));
        ancestry.kind.map(|_| ancestry.classes)
    };
    derived.into_par_iter().filter_map(ancestors).collect()
}

fn unregistered(
    program: &Program<'_>,
    classes: &[Vec<ItemId>],
    nodes: &[Registration],
) -> Vec<ItemId> {
    let bases = classes.iter().flat_map(|ancestors| &ancestors[1..]);
    let used: FxHashSet<_> = bases.chain(nodes.iter().flat_map(|node| &node.classes)).collect();
    // A class that is defined twice, or that its registration did not lead to, gets the benefit of
    // the doubt.
    let names = nodes.iter().filter_map(|node| node.class_name.as_ref()?.split('<').next());
    let names: FxHashSet<_> = names.filter_map(|name| name.rsplit("::").next()).collect();
    let unused = classes.iter().map(|ancestors| ancestors[0]).filter(|id| !used.contains(id));
    let unused = unused.filter(|&id| !names.contains(&*program[id].name));
    let mut unused: Vec<_> =
        unused.filter(|id| !is_ros_library(&program.files.get(id.file).path)).collect();
    unused.sort_by_key(|&id| &program[id].name);
    unused
}

/// What can be said of a class without a registration.
fn unread_node(program: &Program<'_>, id: ItemId) -> RegisteredNode {
    let resolver = Resolver::new(program, STEPS_PER_CLASS);
    let kind = resolver.ancestry(&Class::new(resolver.found(id), Vec::new())).kind;
    RegisteredNode {
        id: program[id].name.clone(),
        class: Some(program[id].qualified_name()),
        category: kind.map(|(category, _)| category),
        timing: kind.and_then(|(_, timing)| timing),
        ports: Vec::new(),
        has_unread_ports: true,
        keys: Vec::new(),
        place: program.files.place(program[id].span),
    }
}

fn nodes(
    program: &Program<'_>,
    mut all: Vec<Registration>,
    settings: &[Setting],
) -> Vec<RegisteredNode> {
    let mut keys_by_owner: FxHashMap<&Name, BTreeSet<&Name>> = FxHashMap::default();
    for Setting { key, owner, .. } in settings {
        owner.iter().for_each(|owner| _ = keys_by_owner.entry(owner).or_default().insert(key));
    }
    all.sort_by_key(|node| (node.id.clone(), node.classes.first().copied(), node.span));
    let mut nodes: Vec<RegisteredNode> = Vec::new();
    for node in all {
        let class = node.classes.first().filter(|class| class.file != KNOWN);
        let home = class.map_or(node.span, |&class| program[class].span);
        let place = |span: Span| program.files.place(if span.file == KNOWN { home } else { span });
        let keys = node.classes.iter().filter_map(|&class| keys_by_owner.get(&program[class].name));
        let keys: BTreeSet<&Name> = keys.flatten().copied().collect();
        nodes.push(RegisteredNode {
            keys: keys.into_iter().cloned().collect(),
            id: node.id,
            class: node.class_name,
            category: node.kind.map(|(category, _)| category),
            timing: node.kind.and_then(|(_, timing)| timing),
            ports: node.ports.known.into_iter().map(|(port, span)| (port, place(span))).collect(),
            has_unread_ports: node.ports.has_unread,
            place: place(home),
        });
    }
    nodes.dedup();
    nodes
}
