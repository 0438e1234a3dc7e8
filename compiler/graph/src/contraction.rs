use std::ops::RangeInclusive;

use crate::{Bounds, Builder, Canonical, Graph, NodeId};

/// A graph split into one module and the rest. Expanding `node` of `outer` into `inner` gives the
/// graph back.
///
/// The `order` of both graphs holds node numbers of the original graph. In that of `outer`, the
/// module's source stands for `node`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Contraction {
    /// The graph with one node in place of the module.
    pub outer: Canonical,
    /// The module on its own.
    pub inner: Canonical,
    /// The node of `outer` that stands for the module.
    pub node: NodeId,
}

impl Graph {
    /// Contracts `nodes` to one node, or returns `None` if they are not a module.
    pub fn contract(&self, nodes: RangeInclusive<NodeId>) -> Option<Contraction> {
        let (first, last) = (*nodes.start(), *nodes.end());
        if first > last || last >= self.node_count() || !Bounds::new(self).is_module(nodes) {
            return None;
        }
        let inner = self.restricted((first..=last).collect(), |node| node);
        let kept = (0..=first).chain(last + 1..self.node_count()).collect();
        // A module's last node has all of its exits, and no other arcs.
        let outer = self.restricted(kept, |node| if node == first { last } else { node });
        let node = outer.order.iter().position(|&node| node == first)?;
        Some(Contraction { outer, inner, node })
    }

    /// The graph on the sorted nodes `kept`, where each has the arcs of `arcs_from(node)`.
    fn restricted(&self, kept: Vec<NodeId>, arcs_from: impl Fn(NodeId) -> NodeId) -> Canonical {
        let mut builder = Builder::with_nodes(kept.len());
        for (tail, &node) in kept.iter().enumerate() {
            for edge in self.out(arcs_from(node)) {
                if let Ok(head) = kept.binary_search(&edge.target()) {
                    builder.add_arc(tail, self.label(edge.label()), head);
                }
            }
        }
        let mut canonical =
            builder.finish().expect("factors and quotients are decision structures");
        canonical.order.iter_mut().for_each(|node| *node = kept[*node]);
        canonical
    }
}
