//! Whether two structures, or two runs of nodes, are the same.

use std::hash::{DefaultHasher, Hash, Hasher};

use dstruct_graph::NodeId;
use dstruct_model::{Node, Structure, deep};

pub(super) struct Comparison {
    /// How many more nodes it may look at. After that, everything differs.
    steps: usize,
}

impl Comparison {
    pub(super) fn within(steps: usize) -> Comparison {
        Comparison { steps }
    }

    /// Uses up a step, if there is one.
    pub(super) fn step(&mut self) -> bool {
        self.steps = self.steps.saturating_sub(1);
        self.steps > 0
    }

    fn structures(&mut self, left: &Structure, right: &Structure) -> bool {
        left.nodes().len() == right.nodes().len() && self.is_copy(left, 0, right)
    }

    /// Whether the nodes of `whole` from `first` on, with the arcs among them, are `part`.
    pub(super) fn is_copy(&mut self, whole: &Structure, first: NodeId, part: &Structure) -> bool {
        let end = first + part.nodes().len();
        part.graph().nodes().all(|node| {
            let inner = whole.graph().out(first + node).iter().filter(|edge| edge.target() < end);
            let found =
                inner.map(|edge| (whole.graph().label(edge.label()), edge.target() - first));
            let wanted = part.graph().out(node).iter();
            self.nodes(whole.node(first + node), part.node(node))
                && found.eq(wanted.map(|edge| (part.graph().label(edge.label()), edge.target())))
        })
    }

    fn nodes(&mut self, left: &Node, right: &Node) -> bool {
        let (one, other) = (&*left.call, &*right.call);
        self.step()
            && (left.negated, &left.guard) == (right.negated, &right.guard)
            && left.name == right.name
            && (one.kind, &one.args, &one.formula) == (other.kind, &other.args, &other.formula)
            && one.action == other.action
            && one.children.len() == other.children.len()
            && one
                .children
                .iter()
                .zip(&other.children)
                .all(|(left, right)| deep(|| self.structures(left, right)))
    }
}

/// A hash of all that a structure does, which leaves out its nodes' names.
pub(super) fn digest(structure: &Structure) -> u64 {
    let mut hasher = DefaultHasher::new();
    let mut pending = vec![structure];
    while let Some(structure) = pending.pop() {
        structure.graph().hash(&mut hasher);
        for Node { call, negated, guard, .. } in structure.nodes() {
            let action = call.formula.is_none().then_some(&call.action);
            (action, call.kind, &call.args, &call.formula, call.children.len()).hash(&mut hasher);
            (negated, guard).hash(&mut hasher);
            pending.extend(call.children.iter().map(|child| &**child));
        }
    }
    hasher.finish()
}
