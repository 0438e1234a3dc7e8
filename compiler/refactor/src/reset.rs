//! Whether a node ticks in its place as it does inside a subtree.
//!
//! A subtree resets its node each time that it finishes, which some parents do not. Under a
//! PipelineSequence, a finished action repeats its result; wrapped in a subtree, it starts again.

use std::sync::Arc;

use dstruct_db::{Db, Member};
use dstruct_engine::LazyMachine;
use dstruct_machine::Status;
use dstruct_syntax::ast::Span;
use dstruct_tree::{Expr, ExprId, Instance, InstanceTree, Tree, TreeBuilder};
use rustc_hash::FxHashMap;

use crate::ticks::{self, own_instances};

/// Whether what is written at `moved` is known to tick alike as a subtree.
pub(crate) fn can_extract<'db>(db: &'db dyn Db, member: Member<'db>, moved: Span) -> bool {
    let is_moved = |instance: &Instance<'_>| {
        let span = member.written(db, instance.expr_id()).span();
        moved.start <= span.start && span.end <= moved.end
    };
    in_every_reading(db, member, |machine| {
        // If several operands move, this finds the first, whose parent will again be an operator.
        let outermost = own_instances(machine.instance_tree()).find(is_moved);
        outermost.is_some_and(|node| is_indifferent(machine, node.expr_id()))
    })
}

/// Whether the definition that is used at `mention` is known to tick alike when written out there.
pub(crate) fn can_inline<'db>(db: &'db dyn Db, member: Member<'db>, mention: Span) -> bool {
    let is_meant = |instance: &Instance<'_>| {
        instance.expr().definition().is_some()
            && member.written(db, instance.expr_id()).name_span() == mention
    };
    in_every_reading(db, member, |machine| {
        own_instances(machine.instance_tree()).find(is_meant).is_some_and(|place| {
            let (instance_tree, body) = inlined(place);
            let machine = LazyMachine::new(Arc::new(instance_tree), Arc::clone(machine.world()));
            is_indifferent(&machine, body)
        })
    })
}

fn in_every_reading<'db>(
    db: &'db dyn Db,
    member: Member<'db>,
    test: impl Fn(&LazyMachine) -> bool,
) -> bool {
    ticks::readings(db, member).is_some_and(|readings| readings.iter().all(|it| test(&it.machine)))
}

/// A child that a use passes has an instance for each mention, each under a parent of its own.
fn is_indifferent(machine: &LazyMachine, expr: ExprId) -> bool {
    let mut instances = own_instances(machine.instance_tree()).filter(|it| it.expr_id() == expr);
    instances.all(|node| is_indifferent_there(machine, node))
}

fn is_indifferent_there(machine: &LazyMachine, node: Instance<'_>) -> bool {
    let Some(parent) = node.parent() else {
        // `haltTree` halts an idle root twice, and any other idle node once.
        return !node.call().is_some_and(|call| ticks::acts_on_halt(call));
    };
    let [code, above] = [node, parent].map(|it| machine.force().node(it.id()));
    // A use may pass a child that does either.
    let is_open = ticks::holds_parameter(node);
    let notices_reset = is_open || !code.clear.is_empty();
    let may_skip = is_open || code.results.may_be(Status::SKIPPED);
    // A subtree counts as running after its node has skipped. A `node` declaration only hands that
    // on to its `structure`, which does not look.
    let is_blind =
        matches!(parent.expr(), Expr::Named(_)) || !(above.tests_running || above.is_unknown);
    !(code.is_kept && notices_reset) && (is_blind || !may_skip)
}

/// The instance tree that holds `place`, with that use replaced by the nodes of the used
/// definition, and the first of those.
fn inlined(place: Instance<'_>) -> (InstanceTree, ExprId) {
    let mut body = place.children().next().expect("a use has a copy");
    // A structure or rules of one node are written out as that node, and a `!` may cancel another.
    if matches!(body.expr(), Expr::Graph(_) | Expr::Rules) {
        while body.call().is_none() && body.children().count() == 1 {
            body = body.children().next().expect("it has a child");
        }
    }
    let (instance_tree, tree, mut builder) =
        (place.instance_tree(), place.tree(), TreeBuilder::default());
    let copies = tree.fold(|id, copies| match id == place.expr_id() {
        true => copy(body.tree(), body.expr_id(), &mut builder),
        false => {
            let children = Vec::from_iter(tree.children(id).iter().map(|it| copies[it.index()]));
            builder.add(tree[id].clone(), &children)
        }
    });
    let trees: FxHashMap<_, _> = instance_tree.trees().map(|tree| (&tree.name, tree)).collect();
    let root = Arc::new(builder.finish_as(tree));
    (InstanceTree::new(root, |name| Arc::clone(trees[name])), copies[place.expr_id().index()])
}

/// Adds `root` and all that is below it.
fn copy(tree: &Tree, root: ExprId, builder: &mut TreeBuilder) -> ExprId {
    let (mut ids, mut copies) = (Vec::from_iter(tree.descendants(root)), FxHashMap::default());
    ids.sort_unstable();
    for id in ids {
        let children = Vec::from_iter(tree.children(id).iter().map(|child| copies[child]));
        copies.insert(id, builder.add(tree[id].clone(), &children));
    }
    copies[&root]
}
