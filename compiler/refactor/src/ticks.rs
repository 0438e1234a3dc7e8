//! What the nodes of a definition can do in a tick.
//!
//! Two texts with one graph select the same action in each state, but they need not tick alike.
//! When `p` turns false while `A` runs, `p -> A ? B` halts `A` as it leaves the sequence, and then
//! starts `B`. A `structure` with the same arcs first follows them to the end, and halts `A` last.

use dstruct_db::{Db, Member, Reading};
use dstruct_engine::LazyMachine;
use dstruct_machine::{Machine, Node, Status};
use dstruct_model::{Call, Occasion};
use dstruct_tree::{ExprId, Instance, InstanceId, InstanceTree};
use rustc_hash::FxHashMap;

/// Editors ask for actions whenever the cursor moves, and a node's code takes about a kilobyte.
const MAX_NODES: usize = 100_000;

/// The caveat of an action that can move a halt within a tick. It completes a sentence that starts
/// with "this".
pub(crate) const HALT_ORDER: &str = "may change the order of a halt and a start";

pub(crate) struct Ticks {
    machine: Machine,
    /// An instance of each of the definition's own expressions. Only one in a child that it passes
    /// can have several, or none.
    own: FxHashMap<ExprId, InstanceId>,
}

impl Ticks {
    /// `None` if it has errors or too many nodes.
    pub(crate) fn of<'db>(db: &'db dyn Db, member: Member<'db>) -> Option<Ticks> {
        readings(db, member)?.first().map(|reading| Ticks::new(&reading.machine))
    }

    fn new(machine: &LazyMachine) -> Ticks {
        let own = own_instances(machine.instance_tree()).map(|it| (it.expr_id(), it.id()));
        Ticks { machine: machine.force().clone(), own: own.collect() }
    }

    fn code(&self, expr: ExprId) -> &Node {
        self.machine.node(self.own[&expr])
    }

    /// Whether it can be running when a tick ends, and so may have to be halted.
    pub(crate) fn may_run(&self, expr: ExprId) -> bool {
        self.code(expr).running.is_some()
    }

    pub(crate) fn may_skip(&self, expr: ExprId) -> bool {
        // A use may pass a child that skips.
        self.code(expr).results.may_be(Status::SKIPPED)
            || holds_parameter(self.machine.instance_tree().get(self.own[&expr]))
    }

    /// Whether a halt can run a script or an effect, or tick a node. If so, its place in a tick
    /// decides what later nodes see, and moving it changes more than the order of events. A child
    /// that is yet to be passed can do any of those.
    pub(crate) fn has_halt_effects(&self) -> bool {
        let mut calls = self.machine.instance_tree().instances().filter_map(Instance::call);
        calls.any(|call| {
            acts_on_halt(call)
                || call.argument("catch_on_halt").is_some()
                || call.parameter.is_some()
        })
    }

    /// The title of an action that puts `nodes` of a `structure` into a structure of their own, or
    /// takes them out of one. `None` if that changes more than the order of halts.
    ///
    /// The inner structure halts a node that its path has missed before the outer one goes on.
    /// The first node is on every path.
    pub(crate) fn qualify_nesting(
        &self,
        title: String,
        nodes: &[ExprId],
        leads_on: bool,
    ) -> Option<String> {
        if leads_on && nodes[1..].iter().any(|&node| self.may_run(node)) {
            (!self.has_halt_effects()).then(|| format!("{title} ({HALT_ORDER})"))
        } else {
            Some(title)
        }
    }
}

/// The definition under each release that may run it. `None` if it has errors or too many nodes.
pub(crate) fn readings<'db>(db: &'db dyn Db, member: Member<'db>) -> Option<&'db [Reading]> {
    let definition = member.valid(db)?;
    (definition.instance_tree(db)?.instances().len() <= MAX_NODES).then(|| definition.readings(db))
}

/// The instances that are written in the definition itself, and not in one that it uses.
pub(crate) fn own_instances(instance_tree: &InstanceTree) -> impl Iterator<Item = Instance<'_>> {
    instance_tree.instances().filter(|instance| instance.tree().name == *instance_tree.name())
}

/// Whether a child that is yet to be passed stands at or below `node`.
pub(crate) fn holds_parameter(node: Instance<'_>) -> bool {
    let all = node.instance_tree();
    node.extent().any(|index| all.get(InstanceId::new(index)).expr().parameter().is_some())
}

/// Whether a halt of the node runs a script or an effect.
pub(crate) fn acts_on_halt(call: &Call) -> bool {
    let mut effects = call.ty.iter().flat_map(|ty| &ty.effects);
    call.argument("_onHalted").is_some() || effects.any(|it| it.occasion == Occasion::Halt)
}
