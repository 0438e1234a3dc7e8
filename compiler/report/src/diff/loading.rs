//! What decides whether the engine loads a tree, which no tick shows.
//!
//! The engine builds every node before the first tick, even one that is never reached. So two
//! trees that tick alike are alike only if they also run the same risks of not loading.

use std::collections::{BTreeMap, BTreeSet};

use dstruct_check::{Code, Options};
use dstruct_compare::is_undeclared;
use dstruct_db::{Db, File};
use dstruct_engine::{builtin_facts, facts_of};
use dstruct_model::Name;
use dstruct_model::exported::SUBTREE;
use dstruct_tree::blackboard::Scopes;
use dstruct_tree::{Instance, InstanceId, InstanceTree};

/// The warnings that may mean that the engine refuses a tree.
const REFUSALS: [Code; 7] = [
    Code::BadLiteral,
    Code::EngineRefuses,
    Code::KeyType,
    Code::MissingPort,
    Code::Script,
    Code::UnknownPort,
    Code::WrongChildren,
];

/// Nav2's nodes read these from their own blackboard, and not through a port.
const NAV2_KEYS: [&str; 9] = [
    "node",
    "bt_loop_duration",
    "server_timeout",
    "cancel_timeout",
    "wait_for_service_timeout",
    "tf_buffer",
    "odom_smoother",
    "number_recoveries",
    "initial_pose_received",
];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Risk {
    /// An `<include>` with `ros_pkg`, which is not followed.
    Include { package: Name, path: Name },
    /// A node of Nav2 is in a subtree that does not share these keys of the navigator.
    HiddenKeys { node_type: Name, keys: Vec<&'static str> },
    /// The message of a warning.
    Warning(String),
    /// A node type that the program may not have registered.
    Undeclared(Name),
}

/// Maps each risk to the first node that causes it, if a node does.
pub(super) type Risks = BTreeMap<Risk, Option<InstanceId>>;

/// A risk that only one version has, with that version's side.
pub(super) fn unshared_risk<'a>(
    versions: [(&'a Risks, &InstanceTree); 2],
) -> Option<(usize, &'a Risk)> {
    let of_side = |side: usize| {
        let ((own, _), (others, other_tree)) = (versions[side], versions[1 - side]);
        let calls = other_tree.instances().filter_map(Instance::call);
        let other_types: BTreeSet<&Name> = calls.map(|call| &call.action).collect();
        let unshared = own.keys().find(|&risk| match risk {
            Risk::Undeclared(node_type) => !other_types.contains(node_type),
            _ => !others.contains_key(risk),
        });
        unshared.map(|risk| (side, risk))
    };
    of_side(1).or_else(|| of_side(0))
}

/// `instance_tree` is a tree of the file `root`.
pub(super) fn risks(db: &dyn Db, root: File, instance_tree: &InstanceTree) -> Risks {
    let world = &root.declarations(db).world;
    if !world.has_engine() {
        return Risks::new();
    }
    let includes = root.closure(db).iter().flat_map(|file| file.unfollowed_includes(db));
    let includes =
        includes.map(|it| Risk::Include { package: it.package.clone(), path: it.path.clone() });
    let trees = instance_tree.trees().map(|tree| Some(tree.name.clone())).chain([None]);
    let warnings = trees.filter_map(|tree| refusals(db, root).get(&tree)).flatten().cloned();
    let mut risks: Risks =
        includes.chain(warnings.map(Risk::Warning)).map(|it| (it, None)).collect();

    let scopes = Scopes::new(instance_tree);
    let needs_keys = |name| builtin_facts(name).is_none() && !facts_of(name).is_self_contained;
    for node in instance_tree.instances().rev() {
        let Some(call) = node.call().filter(|call| call.action != SUBTREE) else { continue };
        let node_type = call.action.clone();
        if is_undeclared(node, world) {
            risks.insert(Risk::Undeclared(node_type), Some(node.id()));
        } else if call.behavior().is_some_and(needs_keys) {
            let keys: Vec<_> = hidden_keys(&scopes, node).collect();
            if !keys.is_empty() {
                risks.insert(Risk::HiddenKeys { node_type, keys }, Some(node.id()));
            }
        }
    }
    risks
}

fn hidden_keys(scopes: &Scopes, node: Instance<'_>) -> impl Iterator<Item = &'static str> {
    NAV2_KEYS.into_iter().filter(move |&key| {
        let entry = scopes.resolve(node, key);
        entry.subtree.is_some() || entry.name != key
    })
}

/// The messages of [`REFUSALS`], by the tree that they are in. `None` has those of the whole file.
#[salsa::tracked]
fn refusals(db: &dyn Db, root: File) -> BTreeMap<Option<Name>, BTreeSet<String>> {
    let mut by_tree: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
    let all = dstruct_check::diagnostics(
        db,
        root,
        &Options { skip_info: true, skip_comparisons: true, ..Options::default() },
    );
    for found in all.into_iter().filter(|found| REFUSALS.contains(&found.code)) {
        let item = found.location.file.syntax(db).item_at(found.location.range.start);
        // The engine checks the form of all trees as it reads the document.
        let item = item.filter(|_| found.code != Code::EngineRefuses);
        let tree = item.and_then(|item| Some(item.ast()[item.ast().definition()?.name].clone()));
        by_tree.entry(tree).or_default().insert(found.message);
    }
    by_tree
}
