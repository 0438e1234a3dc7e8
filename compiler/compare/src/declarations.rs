//! What two versions both declare of their nodes.
//!
//! A type of node is the same code in both trees, however much each version says of it. But what
//! only one says may not be true of the other, so "alike" must not rest on it.

use std::sync::Arc;

use dstruct_model::exported::SUBTREE;
use dstruct_model::{Call, Domain, Name, NodeKind, NodeType, Port, Timing, World};
use dstruct_tree::{Expr, Instance, InstanceTree, Type};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::Doubt;
use dstruct_machine::{Interface, Machine};

/// Two trees, with only the declarations that they share.
pub(crate) struct Common {
    pub machines: [Machine; 2],
    /// Whether they contradict each other about a node, which shows that its code has changed.
    pub has_conflict: bool,
    /// Names a declaration that they do not share.
    pub doubt: Doubt,
}

/// What a version says of a type of node.
#[derive(PartialEq)]
struct Declared {
    kind: NodeKind,
    ty: Option<Arc<NodeType>>,
}

impl Common {
    /// `None` if they declare the same of all nodes that both use.
    pub(crate) fn new(machines: [&Machine; 2]) -> Option<Common> {
        let [old, new] = machines.map(|machine| first_uses(machine.instance_tree()));
        let mut weakened: [FxHashMap<&Name, Declared>; 2] = Default::default();
        let (mut first, mut conflict) = (None, None);
        for (&name, &(node, after)) in &new {
            let Some(&(_, before)) = old.get(name) else { continue };
            // Each library is right about its own release.
            if [before, after].iter().all(|call| call.ty.as_ref().is_some_and(|ty| ty.is_builtin)) {
                continue;
            }
            for (side, (own, other)) in [(before, after), (after, before)].into_iter().enumerate() {
                let shared = shared(own, other);
                if shared != (Declared { kind: own.kind, ty: own.ty.clone() }) {
                    weakened[side].insert(name, shared);
                    first.get_or_insert(node.id());
                    // Effects and models may need the ports that are given up here.
                    if own.ty.iter().any(|ty| !ty.effects.is_empty())
                        || compares(machines[side], name)
                    {
                        conflict.get_or_insert(node.id());
                    }
                }
            }
            if before.ty.as_ref().zip(after.ty.as_ref()).is_some_and(|(a, b)| contradict(a, b)) {
                conflict.get_or_insert(node.id());
            }
        }
        let [before, after] = machines.map(|machine| &machine.world().enums);
        let doubt = conflict.or(first).map(|node| Doubt::Declaration(1, node));
        let doubt = doubt.or((before != after).then_some(Doubt::Enum))?;
        let machines = [0, 1].map(|side| {
            let mut world = machines[side].world().clone();
            world.enums.retain(|declared| before.contains(declared) && after.contains(declared));
            redeclared(machines[side].instance_tree(), world, &weakened[side])
        });
        Some(Common { machines, has_conflict: conflict.is_some(), doubt })
    }
}

/// Whether nothing is known of the node's type, so that its code may use any key.
pub fn is_undeclared(node: Instance<'_>, world: &World) -> bool {
    let Expr::Call(call) = node.expr() else { return false };
    call.ty.is_none()
        && !call.is_bracketed()
        && node.missing_subtree().is_none()
        && !world.defined.contains_key(&call.action)
        && !world.enums.iter().any(|declared| declared.values.contains(&call.action))
}

fn compares(machine: &Machine, action: &str) -> bool {
    let mut returns = machine.world().model(action).into_iter().flat_map(|model| &model.returns);
    returns.any(|(_, when)| when.tests().next().is_some())
}

/// The first node of each type, in preorder.
fn first_uses(
    instance_tree: &InstanceTree,
) -> IndexMap<&Name, (Instance<'_>, &Call), FxBuildHasher> {
    let mut uses = IndexMap::default();
    for node in instance_tree.instances() {
        // A `SubTree` has no declaration, and is another kind of node if its tree is missing.
        if let Expr::Call(call) = node.expr()
            && call.action != SUBTREE
        {
            uses.entry(&call.action).or_insert((node, &**call));
        }
    }
    uses
}

/// The answers to [`Source::RunsAgain`](dstruct_machine::Source::RunsAgain) that this call's declaration
/// allows a node of its type in the other tree.
pub(crate) fn may_run_again(call: &Interface) -> &'static [u32] {
    let ty = call.declaration.as_deref();
    let behavior = ty.and_then(|ty| Some(ty.behavior.as_ref()?.node.as_str()));
    let is_service_client = behavior.and_then(dstruct_engine::library_of).is_some();
    match ty.and_then(|ty| ty.timing) {
        Some(Timing::Instant) => &[1],
        _ if is_service_client || call.kind == NodeKind::Condition => &[1],
        Some(Timing::Lasting) => &[0],
        None => &[0, 1],
    }
}

/// What `own` declares and `other` does too.
fn shared(own: &Call, other: &Call) -> Declared {
    let Some((ty, other_ty)) = own.ty.as_ref().zip(other.ty.as_ref()) else {
        let is_open = own.kind == NodeKind::Condition && other.kind == NodeKind::Action;
        return Declared { kind: if is_open { NodeKind::Action } else { own.kind }, ty: None };
    };
    let port = |port: &Port| {
        let other = other_ty.port(&port.name).cloned().unwrap_or_default();
        Port {
            direction: other.direction.and(port.direction),
            ty: other.ty.and(port.ty.clone()),
            default: other.default.and(port.default.clone()),
            ..port.clone()
        }
    };
    let ty = NodeType {
        ports: ty.ports.as_ref().map(|ports| ports.iter().map(port).collect()),
        timing: other_ty.timing.and(ty.timing),
        is_volatile: ty.is_volatile || other_ty.is_volatile,
        behavior: other_ty.behavior.as_ref().and(ty.behavior.clone()),
        ..NodeType::clone(ty)
    };
    Declared { kind: own.kind, ty: Some(Arc::new(ty)) }
}

/// Other kinds, defaults, models and behaviours are left to the search, which can show them.
fn contradict(old: &NodeType, new: &NodeType) -> bool {
    fn differ<T: PartialEq>(old: Option<T>, new: Option<T>) -> bool {
        old.zip(new).is_some_and(|(old, new)| old != new)
    }
    let mut ports = old.ports.iter().flatten().filter_map(|it| Some((it, new.port(&it.name)?)));
    differ(old.timing, new.timing)
        || ports.any(|(old, new)| {
            let range = |port: &Port| Domain::read_range(port.ty.as_ref()?);
            differ(old.direction, new.direction)
                || differ(range(old), range(new))
                || Type::of(old).differs_from(&Type::of(new))
        })
}

fn redeclared(
    instance_tree: &InstanceTree,
    mut world: World,
    types: &FxHashMap<&Name, Declared>,
) -> Machine {
    for (&name, declared) in types {
        match &declared.ty {
            Some(ty) => _ = world.types.insert(name.clone(), Arc::clone(ty)),
            None => _ = world.types.swap_remove(name),
        }
    }
    let instance_tree = instance_tree.with_calls(|call| match types.get(&call.action) {
        Some(Declared { kind, ty }) => {
            let kind = if call.kind == NodeKind::Condition { *kind } else { call.kind };
            Arc::new(Call { kind, ty: ty.clone(), ..Call::clone(call) })
        }
        None => Arc::clone(call),
    });
    dstruct_engine::lower(&instance_tree, &world)
}
