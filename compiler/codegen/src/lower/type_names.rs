//! Names for the user's types.

use dstruct_machine::Machine;
use dstruct_model::Name;
use dstruct_tree::Type;
use rustc_hash::{FxHashMap, FxHashSet};

/// A type goes without its namespaces, so that `Pose` and `geometry_msgs::Pose` are one, as for
/// `key-type`. It keeps them where they alone tell two apart: `Dock::Result` and `Plan::Result`.
pub(super) struct TypeNames {
    ambiguous: FxHashSet<String>,
}

impl TypeNames {
    pub(super) fn new(machines: &[Machine]) -> TypeNames {
        let instance_trees = machines.iter().map(Machine::instance_tree);
        let calls = machines.iter().flat_map(super::signatures::interfaces);
        let of_nodes = calls.filter_map(|(_, call)| call.declaration.as_ref()?.ports.as_deref());
        let of_trees = instance_trees
            .flat_map(|instance_tree| instance_tree.trees().filter_map(|it| it.ports.as_deref()));
        let spellings: FxHashSet<&str> =
            of_nodes.chain(of_trees).flatten().filter_map(|port| port.ty.as_deref()).collect();
        let mut by_name: FxHashMap<&str, Vec<Vec<&str>>> = FxHashMap::default();
        for path in spellings.into_iter().flat_map(paths) {
            by_name.entry(path[path.len() - 1]).or_default().push(path);
        }
        let is_ambiguous = |all: &[Vec<&str>]| {
            let longest = all.iter().max_by_key(|path| path.len());
            longest.is_some_and(|longest| all.iter().any(|path| !longest.ends_with(path)))
        };
        let ambiguous = by_name.into_iter().filter(|(_, all)| is_ambiguous(all));
        TypeNames { ambiguous: ambiguous.map(|(name, _)| name.into()).collect() }
    }

    pub(super) fn of(&self, ty: &Type) -> Name {
        if let Type::Vector(item) = ty {
            return format!("{}List", self.of(item)).into();
        }
        let spelling = ty.to_string();
        let words = paths(&spelling).flat_map(|mut path| {
            let last = path.len() - 1;
            path.split_off(if self.ambiguous.contains(path[last]) { 0 } else { last })
        });
        words.collect::<Vec<_>>().join("_").into()
    }
}

/// Each name in a type, after its namespaces. ROS spells a message's with or without `msg`.
fn paths(spelling: &str) -> impl Iterator<Item = Vec<&str>> {
    let paths = spelling.split(['<', '>', ',']).map(|name| {
        let mut path = Vec::from_iter(name.split([':', '/']).map(str::trim));
        let last = path.pop().filter(|last| !last.is_empty());
        path.retain(|namespace| !matches!(*namespace, "" | "msg"));
        path.extend(last);
        path
    });
    paths.filter(|path| !path.is_empty())
}
