//! What it takes to compare a tree on one release with a tree on another.

use std::sync::Arc;

use dstruct_compare::Witness;
use dstruct_engine::{Change, LazyMachine, changes};

use dstruct_model::{Argument, Call, Category, Library, NodeKind, NodeType, Value, World};
use dstruct_sim::{EventKind, Happening, Report};
use dstruct_tree::{Conversion, Instance, InstanceId, InstanceTree, Type};

/// The machine of `tree`, with its leaves spelled as the later release of `other` spells them. They
/// are then the same leaves to the comparison.
pub(super) fn in_terms_of(tree: &LazyMachine, other: &World) -> LazyMachine {
    let mut world = World::clone(tree.world());
    let Some((from, to)) = world.library.zip(other.library).filter(|(from, to)| from < to) else {
        return tree.clone();
    };
    let instance_tree = tree.instance_tree().with_calls(|call| {
        let call = &without_blanks(call, from);
        let leaf = call.ty.as_deref().filter(|ty| ty.behavior.is_some() && ty.arity.admits(0));
        let changes = Vec::from_iter(changes(&call.action, from, to));
        let Some(ty) = leaf.filter(|_| !changes.is_empty()) else { return Arc::clone(call) };
        let call = changed(call, ty, &changes, other);
        world.types.extend(call.ty.clone().map(|ty| (ty.name.clone(), ty)));
        Arc::new(call)
    });
    LazyMachine::new(Arc::new(instance_tree), Arc::new(world))
}

/// To version 3, an empty value that a port cannot convert is as good as none.
fn without_blanks(call: &Arc<Call>, library: Library) -> Arc<Call> {
    let is_blank = |argument: &&Argument| {
        let port = call.ty.as_ref().and_then(|ty| ty.port(&argument.name));
        library.is_version_3()
            && argument.value.text().is_empty()
            && port.is_some_and(|it| {
                it.default.is_none() && Type::of(it).convert("") == Conversion::Refused
            })
    };
    let args = call.args.iter().filter(|it| !is_blank(it)).cloned().collect();
    Arc::new(Call { args, ..Call::clone(call) })
}

fn changed(call: &Call, ty: &NodeType, changes: &[Change], later: &World) -> Call {
    let (mut args, mut ports) =
        (call.args.to_vec(), ty.ports.clone().unwrap_or_default().into_vec());
    let mut renamed = None;
    for &change in changes {
        match change {
            Change::Renamed(name) => renamed = later.types.get(name),
            Change::PortRenamed(old, new) => {
                let names = args.iter_mut().map(|it| &mut it.name);
                let names = names.chain(ports.iter_mut().map(|it| &mut it.name));
                names.filter(|name| *name == old).for_each(|name| *name = new.into());
            }
            Change::PortRemoved(port) => {
                args.retain(|it| it.name != port);
                ports.retain(|it| it.name != port);
            }
            Change::PortNeeded(port, value) if call.argument(port).is_none() => {
                args.push(Argument { name: port.into(), value: Value::String(value.into()) });
            }
            Change::PortNeeded(..) => {}
        }
    }
    let own = || Arc::new(NodeType { ports: Some(ports.into()), ..ty.clone() });
    let ty = renamed.cloned().unwrap_or_else(own);
    let kind = if ty.category == Category::Action { NodeKind::Action } else { call.kind };
    Call { action: ty.name.clone(), kind, args: args.into(), ty: Some(ty), ..call.clone() }
}

/// The node that is the first to act otherwise once the last shared call is made. `None` unless the
/// trees have one shape, so that a node has the same number in both.
pub(super) fn cause(trees: [&InstanceTree; 2], witness: &Witness) -> Option<InstanceId> {
    let [old, new] = trees.map(|tree| tree.instances().map(Instance::extent));
    old.eq(new).then_some(())?;
    let reports = witness.reports.last()?;
    let [old, new] = reports.each_ref().map(|it| moves(trees[1], it, witness.shared));
    let agreed = old.iter().zip(&new).take_while(|(old, new)| old == new).count();
    let decider = |moves: &[(InstanceId, Happening)]| {
        let &(node, happening) = moves.get(agreed)?;
        let parent = trees[1].get(node).ancestors().find(|above| above.expr().is_node());
        Some(match happening {
            Happening::Returned(_) => (true, node),
            _ => (happening != Happening::Halted, parent.map_or(node, Instance::id)),
        })
    };
    // A halt may come from any ancestor, so it says the least.
    let decided = [decider(&old), decider(&new)].into_iter().flatten().max();
    decided.map(|(_, node)| node).or_else(|| Some(reports[1].events.get(witness.shared)?.node))
}

/// What the nodes do after the first `shared` events, without what makes no difference by itself.
fn moves(tree: &InstanceTree, report: &Report, shared: usize) -> Vec<(InstanceId, Happening)> {
    let mut moves = report.trace.iter().filter_map(|&(node, happening)| match happening {
        Happening::Yielded => None,
        Happening::Halted if tree.get(node).extent().len() > 1 => None,
        Happening::Resumed => Some((node, Happening::Started)),
        _ => Some((node, happening)),
    });
    for event in &report.events[..shared] {
        let start =
            if event.kind == EventKind::Halt { Happening::Halted } else { Happening::Started };
        moves.find(|&it| it == (event.node, start));
    }
    moves.collect()
}
