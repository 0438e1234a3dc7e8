//! How each release of Nav2 or of the engine that may run a definition reads it.
//!
//! XML that names no library is compiled with a guess. An answer about its runs must not rest on
//! that guess, so `verify`, `diff` and `check` ask their question of every reading.

use std::cell::LazyCell;
use std::sync::Arc;

use dstruct_engine::load_doubt::LoadDoubt;
use dstruct_engine::{LazyMachine, unchanged_since};
use dstruct_model::exported::SUBTREE;
use dstruct_model::{Call, Category, Library, NodeKind};
use dstruct_tree::blackboard::Keys;

use super::ValidDefinition;
use crate::{Db, File};

/// A larger tree gets a reading for each release, since making its machines to find equal ones
/// would cost a query too much.
const MAX_COMPARED_NODES: usize = 10_000;

/// A definition's machine, with all the libraries under which the definition has those runs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reading {
    /// Empty without an engine. `machine` is that of the first.
    pub libraries: Vec<Library>,
    /// An instance has the same number in every reading.
    pub machine: LazyMachine,
    /// If there is one, the machine's runs prove nothing about the real tree.
    pub load_doubt: Option<LoadDoubt>,
}

impl Reading {
    fn is_refused(&self) -> bool {
        self.load_doubt.as_ref().is_some_and(LoadDoubt::is_refusal)
    }
}

impl<'db> ValidDefinition<'db> {
    /// Its readings under [`File::possible_libraries`]. The first is the one that is compiled, and
    /// the only one unless the library is a guess. There is none if the instance tree is too large.
    pub fn readings(self, db: &'db dyn Db) -> &'db [Reading] {
        readings(db, self)
    }
}

#[salsa::tracked(returns(deref))]
fn readings<'db>(db: &'db dyn Db, definition: ValidDefinition<'db>) -> Vec<Reading> {
    let Some(compiled) = definition.machine(db) else { return Vec::new() };
    let root = definition.member(db).root(db);
    let reading = |machine: LazyMachine| Reading {
        libraries: Vec::from_iter(machine.world().library),
        load_doubt: LoadDoubt::find(machine.instance_tree(), machine.world()),
        machine,
    };
    let since = LazyCell::new(|| unchanged_since(compiled.instance_tree()));
    let is_unchanged = |library: &Library| !library.is_nav2() && library.release() >= *since;
    let mut readings = vec![reading(compiled.clone())];
    for &release in root.possible_libraries(db).iter().skip(1) {
        // Most trees tick alike in all of version 4, which is known without a machine.
        if is_unchanged(&release) && readings[0].libraries.first().is_some_and(is_unchanged) {
            readings[0].libraries.push(release);
            continue;
        }
        let instance_tree =
            compiled.instance_tree().with_calls(|call| call_under(db, root, release, call));
        let world = Arc::clone(root.world_under(db, release));
        let new = reading(LazyMachine::new(Arc::new(instance_tree), world));
        // A release that would not load the tree cannot be meant, if the first would.
        if new.is_refused() && !readings[0].is_refused() {
            continue;
        }
        match readings.iter_mut().find(|earlier| have_same_runs(earlier, &new)) {
            Some(earlier) => earlier.libraries.push(release),
            None => readings.push(new),
        }
    }
    readings
}

/// The call with the type that its name has under `release`.
fn call_under(db: &dyn Db, root: File, release: Library, call: &Arc<Call>) -> Arc<Call> {
    let scope = root.scope(db);
    let symbol = scope.get(&call.action);
    let is_other_name = symbol.is_some_and(|symbol| !symbol.kind.is_node_type());
    if call.formula.is_some() || call.action == SUBTREE || is_other_name {
        return Arc::clone(call);
    }
    let ty = root.node_types_under(db, release).get(&call.action).cloned();
    let keeps_its_kind = call.kind == NodeKind::Host
        || symbol.is_some_and(|symbol| !symbol.is_builtin)
        || scope.atoms.contains(&call.action)
        || ty.is_none() && call.ty.is_none();
    let kind = match &ty {
        _ if keeps_its_kind => call.kind,
        Some(ty) if ty.category == Category::Condition => NodeKind::Condition,
        _ => NodeKind::Action,
    };
    Arc::new(Call { ty, kind, ..Call::clone(call) })
}

/// Compares the code of the nodes, and what else a search of runs reads of their types and world.
fn have_same_runs(left: &Reading, right: &Reading) -> bool {
    let behavior = |reading: &Reading| {
        let (instance_tree, world) = (reading.machine.instance_tree(), reading.machine.world());
        let calls = instance_tree.instances().filter_map(|node| node.call());
        let leaves: Vec<_> = calls
            .map(|call| (call.kind, call.ty.as_ref().map(|ty| (ty.timing, ty.is_volatile))))
            .collect();
        let keys = Keys::new(instance_tree, world);
        let of_host: Vec<_> =
            keys.entries().map(|(_, entry)| world.keys.get(&entry.name).cloned()).collect();
        let types = keys.mentions().iter().map(|mention| {
            let ty = instance_tree.get(mention.instance).call()?.ty.as_ref()?;
            ty.port(&mention.naming.port).cloned()
        });
        let ports: Vec<_> = types.collect();
        (
            reading.load_doubt.as_ref().map(|it| (it.instance, it.cause.clone())),
            leaves,
            of_host,
            ports,
            keys,
        )
    };
    let have_same_code = || {
        let [left, right] = [left, right].map(|it| it.machine.force());
        left.ticks_as(right)
    };
    left.machine.instance_tree().instances().len() <= MAX_COMPARED_NODES
        && behavior(left) == behavior(right)
        && have_same_code()
}
