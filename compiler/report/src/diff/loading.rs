//! What decides whether the engine loads a tree, which no tick shows.
//!
//! The engine builds every node before the first tick, even one that is never reached. So two
//! trees that tick alike are alike only if they also run the same risks of not loading.

use std::collections::{BTreeMap, BTreeSet};

use dstruct_check::{Code, Options};
use dstruct_compare::is_undeclared;
use dstruct_db::{Db, File};
use dstruct_engine::Constructor;
use dstruct_model::exported::SUBTREE;
use dstruct_model::{Argument, Name};
use dstruct_tree::blackboard::Reference;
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

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Risk {
    /// An `<include>` with `ros_pkg`, which is not followed.
    Include { package: Name, path: Name },
    /// A node of Nav2 reads the key on this port only at load, so it never sees a later value.
    ReadAtLoad { node_type: Name, port: Name, key: Name },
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

    for node in instance_tree.instances().rev() {
        let Some(call) = node.call().filter(|call| call.action != SUBTREE) else { continue };
        let node_type = call.action.clone();
        if is_undeclared(node, world) {
            risks.insert(Risk::Undeclared(node_type), Some(node.id()));
        } else if let Some(constructor) =
            call.ty.as_ref().zip(world.library).and_then(|(ty, it)| Constructor::of(ty, it))
        {
            for Argument { name: port, value } in &call.args {
                let key =
                    Reference::in_port(port, value.text()).filter(|_| constructor.reads_once(port));
                let Some(key) = key.map(|it| it.key.into()) else { continue };
                let (node_type, port) = (node_type.clone(), port.clone());
                risks.insert(Risk::ReadAtLoad { node_type, port, key }, Some(node.id()));
            }
        }
    }
    risks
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
