//! Compares look-ups and interfaces with their definitions, on random trees.

use std::sync::Arc;

use dstruct_model::{
    Argument, Behavior, Call, Category, Direction, Facts, Library, NodeKind, NodeType, Port,
    PortRole, Value, World,
};
use fastrand::Rng;

use super::scopes::remaps_all;
use super::*;
use crate::{Expr, ExprId, Instance, InstanceTree, Tree, TreeBuilder};

/// Those of every node here.
const FACTS: Facts = Facts {
    ports: &[
        ("code", PortRole::Script),
        ("if", PortRole::Test),
        ("output_key", PortRole::KeyToWrite),
        ("value", PortRole::ValueToWrite),
        ("key", PortRole::KeyToRemove),
        ("entry", PortRole::KeyToWatch),
    ],
    ..Facts::UNKNOWN
};

/// It has a port of each role, and one of each direction.
fn call(name: &str, args: &[(&str, &str)]) -> Arc<Call> {
    let port =
        |(name, direction): (&str, _)| Port { name: name.into(), direction, ..Port::default() };
    let ports = [("a", Direction::In), ("b", Direction::Out), ("c", Direction::InOut)];
    let ty = NodeType {
        ports: Some(ports.map(|(name, direction)| port((name, Some(direction)))).into()),
        behavior: Some(Behavior { facts: &FACTS, ..Behavior::new(name, Library::Btcpp) }),
        ..NodeType::new(name, Category::Action)
    };
    let args = args
        .iter()
        .map(|&(name, value)| Argument { name: name.into(), value: Value::String(value.into()) });
    let plain = Call::new(name, NodeKind::Action);
    Arc::new(Call { args: args.collect(), ty: Some(Arc::new(ty)), ..plain })
}

/// The definitions, each named by its index. The last is the main one.
#[derive(Default)]
struct Trees(Vec<Arc<Tree>>);

impl Trees {
    /// Returns its name.
    fn define(&mut self, build: impl FnOnce(&mut Trees, &mut TreeBuilder) -> ExprId) -> String {
        let mut builder = TreeBuilder::default();
        build(self, &mut builder);
        let name = self.0.len().to_string();
        self.0.push(Arc::new(builder.finish(name.as_str().into(), None)));
        name
    }

    fn instance_tree(&self) -> InstanceTree {
        let main = self.0.last().unwrap().clone();
        InstanceTree::new(main, |name| self.0[name.parse::<usize>().unwrap()].clone())
    }
}

fn instance_tree(build: impl FnOnce(&mut Trees, &mut TreeBuilder) -> ExprId) -> InstanceTree {
    let mut trees = Trees::default();
    trees.define(build);
    trees.instance_tree()
}

fn random_node(rng: &mut Rng, trees: &mut Trees, builder: &mut TreeBuilder, depth: u32) -> ExprId {
    let values = ["{a}", "{b}", "{e}", "{f}", "{g}", "{=}", "{@a}", "{_p}", "5"];
    let mut args = Vec::new();
    for port in ["a", "b", "c", "d"] {
        args.extend((rng.u8(..4) == 0).then(|| (port, values[rng.usize(..values.len())])));
    }
    args.extend((rng.u8(..8) == 0).then_some(("_post", "e += 1")));
    args.extend(rng.bool().then_some(("_autoremap", "true")));
    let count = rng.u32(..=depth.min(3));
    if count == 1 {
        let name = trees.define(|trees, builder| random_node(rng, trees, builder, depth - 1));
        return builder.add(Expr::Subtree(call(&name, &args)), &[]);
    }
    let children: Vec<_> =
        (0..count).map(|_| random_node(rng, trees, builder, depth - 1)).collect();
    builder.add(Expr::Call(call("Node", &args)), &children)
}

fn random_instance_trees() -> impl Iterator<Item = InstanceTree> {
    let rngs = (0..500).map(Rng::with_seed);
    rngs.map(|mut rng| instance_tree(|trees, builder| random_node(&mut rng, trees, builder, 6)))
}

/// As the engine does it, one blackboard at a time.
fn walk(instance: Instance<'_>, key: &str) -> Entry {
    if let Some(key) = key.strip_prefix('@') {
        return Entry { subtree: None, name: key.into() };
    }
    let own = Entry { subtree: instance.subtree().map(Instance::id), name: key.into() };
    let Some(subtree) = instance.subtree() else { return own };
    match subtree.call().unwrap().argument(key).map(Value::text) {
        Some("5") => own,
        Some("{=}") => walk(subtree, key),
        Some(value) => walk(subtree, value.trim_matches(['{', '}'])),
        None if remaps_all(subtree.call().unwrap()) && !key.starts_with('_') => walk(subtree, key),
        None => own,
    }
}

#[test]
fn a_key_means_what_a_walk_finds() {
    for instance_tree in random_instance_trees() {
        let scopes = Scopes::new(&instance_tree);
        for instance in instance_tree.instances() {
            for key in ["a", "b", "c", "e", "@b", "_p"] {
                assert_eq!(scopes.resolve(instance, key), walk(instance, key));
            }
        }
    }
}

#[test]
fn an_interface_is_what_a_scan_finds() {
    for instance_tree in random_instance_trees() {
        let keys = Keys::new(&instance_tree, &World::default());
        let interfaces = Interfaces::new(&instance_tree, &keys);
        for extent in instance_tree.instances().map(Instance::extent) {
            let mut expected = Interface::default();
            for (id, entry) in keys.entries() {
                if entry.subtree.is_some_and(|subtree| extent.contains(&subtree.index())) {
                    continue;
                }
                let any = |is_inside: bool, test: fn(Access) -> bool| {
                    keys.mentions().iter().any(|mention| {
                        mention.entry == id
                            && extent.contains(&mention.instance.index()) == is_inside
                            && test(mention.naming.access)
                    })
                };
                let takes = any(true, Access::reads)
                    && (any(false, |access| access.writes() || access == Access::Unknown)
                        || !any(true, |access| matches!(access, Access::Write | Access::Unknown)));
                let may_read = |access: Access| access.reads() || access == Access::Unknown;
                let gives =
                    any(true, Access::writes) && (any(false, may_read) || !any(true, may_read));
                let is_unknown = any(true, |access| access == Access::Unknown)
                    && (any(false, |access| access != Access::Pass)
                        || !any(true, |access| access == Access::Write));
                expected.takes.extend(takes.then_some(id));
                expected.gives.extend(gives.then_some(id));
                expected.unknown.extend((is_unknown && !takes && !gives).then_some(id));
            }
            assert_eq!(interfaces.of(extent), expected);
        }
    }
}

#[test]
fn each_way_to_name_a_key_is_found() {
    let check = |name, args: &[(&str, &str)], expected: &[(&str, Access)], is_open: bool| {
        let keys = Keys::new(
            &instance_tree(|_, builder| builder.add(Expr::Call(call(name, args)), &[])),
            &World::default(),
        );
        let found = keys.mentions().iter().map(|Mention { naming, .. }| {
            (&args[naming.argument.unwrap()].1[naming.range.clone()], naming.access)
        });
        assert_eq!(found.collect::<Vec<_>>(), expected, "{name}");
        assert_eq!(!keys.open_nodes().is_empty(), is_open, "{name}");
    };
    use Access::*;
    let ports = [("name", "{n}"), ("a", " {x} "), ("b", "{=}"), ("c", "x"), ("d", "{@y}")];
    check("Node", &ports, &[("x", Read), ("=", Write), ("@y", Unknown)], false);
    check("Node", &[("_while", "x < 2"), ("_other", "y")], &[("x", Read)], false);
    check(
        "Script",
        &[("code", "x := y; z += 1")],
        &[("x", Write), ("y", Read), ("z", Update)],
        false,
    );
    check("Script", &[("code", "x :=")], &[], true);
    check("Precondition", &[("if", "x"), ("else", "FAILURE")], &[("x", Read)], false);
    check(
        "SetBlackboard",
        &[("value", "{x}"), ("output_key", "y")],
        &[("x", Read), ("y", Write)],
        false,
    );
    check("SetBlackboard", &[("output_key", "{y}")], &[("y", Read)], true);
    check("UnsetBlackboard", &[("key", "x")], &[("x", Remove)], false);
    check("WasEntryUpdated", &[("entry", "x")], &[("x", Read)], false);
}

/// A walk through the blackboards for each key, or a scan for each interface, would take minutes.
#[test]
fn deep_subtrees_with_many_keys() {
    const COUNT: usize = 30_000;
    let mut trees = Trees::default();
    let mut name = trees.define(|_, builder| {
        let leaves = (0..COUNT).map(|index| {
            let key = format!("{{k{index}}}");
            builder.add(Expr::Call(call("Node", &[("a", &key), ("b", &key), ("c", "{n}")])), &[])
        });
        let leaves: Vec<ExprId> = leaves.collect();
        builder.add(Expr::Call(call("Node", &[])), &leaves)
    });
    for _ in 0..COUNT {
        let subtree = Expr::Subtree(call(&name, &[("_autoremap", "true")]));
        name = trees.define(|_, builder| builder.add(subtree, &[]));
    }
    let instance_tree = trees.instance_tree();
    let keys = Keys::new(&instance_tree, &World::default());
    assert_eq!(keys.entries().filter(|(_, entry)| entry.subtree.is_none()).count(), COUNT + 1);
    let (interfaces, shared) =
        (Interfaces::new(&instance_tree, &keys), keys.find(instance_tree.root(), "n"));
    for instance in instance_tree.instances() {
        assert_eq!(interfaces.of(instance.extent()).takes, shared.as_slice());
    }
}

#[test]
fn a_key_has_the_kinds_of_the_writes_that_may_come_first() {
    use crate::script::Kinds;
    for (code, expected) in [
        ("k := 0; k += 1; k := k / 2; k = 0.5", Kinds::INTEGER),
        ("k := later; later := 'dock'", Kinds::TEXT),
        ("n := 1; k := n + n", Kinds::REAL),
        ("k := 1; k = '2.5'", Kinds::NUMBER),
        ("n := 1; n ? (k := 1) : (k := 'one')", Kinds::ANY),
        ("k == 1", Kinds::NONE),
    ] {
        let mut builder = TreeBuilder::default();
        builder.add(Expr::Call(call("Script", &[("code", code)])), &[]);
        let tree =
            InstanceTree::new(Arc::new(builder.finish("T".into(), None)), |_| unreachable!());
        let keys = Keys::new(&tree, &World::default());
        let types = KeyTypes::new(&tree, &keys, &World::default());
        assert_eq!(types[keys.find(tree.root(), "k").unwrap()].kinds, expected, "{code}");
    }
}
