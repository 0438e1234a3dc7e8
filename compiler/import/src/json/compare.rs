//! Whether two structures, or two runs of nodes, are the same.

use dstruct_graph::NodeId;
use dstruct_model::{Node, Structure, deep};

pub(super) struct Comparison {
    minds_names: bool,
    /// How many more nodes it may look at. After that, everything differs.
    steps: usize,
}

impl Comparison {
    pub(super) fn without_names() -> Comparison {
        Comparison { minds_names: false, steps: usize::MAX }
    }

    pub(super) fn within(steps: usize) -> Comparison {
        Comparison { minds_names: true, steps }
    }

    /// Uses up a step, if there is one.
    pub(super) fn step(&mut self) -> bool {
        self.steps = self.steps.saturating_sub(1);
        self.steps > 0
    }

    pub(super) fn structures(&mut self, left: &Structure, right: &Structure) -> bool {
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
            && (left.name == right.name || !self.minds_names)
            && (one.kind, &one.args, &one.formula) == (other.kind, &other.args, &other.formula)
            && (one.action == other.action || one.formula.is_some())
            && one.children.len() == other.children.len()
            && one
                .children
                .iter()
                .zip(&other.children)
                .all(|(left, right)| deep(|| self.structures(left, right)))
    }
}
