use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::{Edge, Graph, Label, LabelId, NodeId, ShapeError, shape};

/// Collects nodes and arcs in any order, and numbers them canonically.
#[derive(Clone, Debug, Default)]
pub struct Builder {
    node_count: usize,
    arcs: Vec<(u32, Edge)>,
    labels: IndexSet<Label, FxBuildHasher>,
}

/// A finished graph, and how its numbering relates to the one it was built with.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Canonical {
    pub graph: Graph,
    /// For each node of `graph`, the number that it had in the builder.
    pub order: Vec<NodeId>,
}

impl Builder {
    /// Starts with the nodes `0..count`.
    pub fn with_nodes(count: usize) -> Builder {
        Builder { node_count: count, ..Builder::default() }
    }

    pub fn add_node(&mut self) -> NodeId {
        self.node_count += 1;
        self.node_count - 1
    }

    pub fn add_arc(&mut self, source: NodeId, label: &Label, target: NodeId) {
        let label = self.intern(label);
        self.add_edge(source, Edge::new(label, target));
    }

    pub(crate) fn add_edge(&mut self, source: NodeId, edge: Edge) {
        self.arcs.push((source as u32, edge));
    }

    pub(crate) fn arc_count(&self) -> usize {
        self.arcs.len()
    }

    pub(crate) fn intern(&mut self, label: &Label) -> LabelId {
        self.labels.insert_full(label.clone()).0
    }

    /// Builds the graph, or gives every reason why the arcs do not make a decision structure.
    pub fn finish(mut self) -> Result<Canonical, Vec<ShapeError>> {
        let labels = std::mem::take(&mut self.labels).into_iter().collect();
        self.finish_with(labels)
    }

    /// Like adding `arcs` and finishing, for a caller that has numbered its distinct `labels`.
    pub fn numbered(
        node_count: usize,
        labels: Vec<Label>,
        arcs: impl IntoIterator<Item = (NodeId, LabelId, NodeId)>,
    ) -> Result<Canonical, Vec<ShapeError>> {
        let arcs =
            arcs.into_iter().map(|(tail, label, head)| (tail as u32, Edge::new(label, head)));
        Builder { arcs: arcs.collect(), ..Builder::with_nodes(node_count) }.finish_with(labels)
    }

    fn finish_with(mut self, labels: Vec<Label>) -> Result<Canonical, Vec<ShapeError>> {
        let labels = self.sort_labels(labels);
        let draft = self.group_by_tail(labels);
        let order = shape::canonical_order(&draft, &self.arcs)?;
        drop(self);
        Ok(Canonical { graph: renumber(draft, &order), order })
    }

    /// Drops unused labels, and renumbers the rest in sorted order.
    fn sort_labels(&mut self, labels: Vec<Label>) -> Box<[Label]> {
        let mut used = vec![false; labels.len()];
        for (_, edge) in &self.arcs {
            used[edge.label()] = true;
        }
        let mut rank = vec![0; used.len()];
        let labels = labels.into_iter().zip(0..);
        let mut sorted: Vec<(Label, LabelId)> = labels.filter(|&(_, id)| used[id]).collect();
        // A stable sort merges runs, and generated labels come in long ones.
        sorted.sort();
        for (new, &(_, old)) in sorted.iter().enumerate() {
            rank[old] = new;
        }
        for (_, edge) in &mut self.arcs {
            *edge = Edge::new(rank[edge.label()], edge.target());
        }
        sorted.into_iter().map(|(label, _)| label).collect()
    }

    /// Puts the arcs in the layout of a `Graph`, without checking them or renumbering the nodes.
    fn group_by_tail(&self, labels: Box<[Label]>) -> Graph {
        let mut offsets = vec![0u32; self.node_count + 1];
        for &(source, _) in &self.arcs {
            offsets[source as usize] += 1;
        }
        for node in 0..self.node_count {
            offsets[node + 1] += offsets[node];
        }
        let mut edges = vec![Edge::default(); self.arcs.len()];
        for &(source, edge) in &self.arcs {
            offsets[source as usize] -= 1;
            edges[offsets[source as usize] as usize] = edge;
        }
        for bounds in offsets.windows(2) {
            edges[bounds[0] as usize..bounds[1] as usize].sort_unstable();
        }
        Graph { labels, offsets: offsets.into(), edges: edges.into() }
    }
}

fn renumber(draft: Graph, order: &[NodeId]) -> Graph {
    let mut number = vec![0u32; order.len()];
    for (new, &old) in order.iter().enumerate() {
        number[old] = new as u32;
    }
    let mut offsets = Vec::with_capacity(order.len() + 1);
    let mut edges = Vec::with_capacity(draft.edge_count());
    offsets.push(0);
    for &old in order {
        let renumbered = |edge: &Edge| Edge::new(edge.label(), number[edge.target()] as NodeId);
        edges.extend(draft.out(old).iter().map(renumbered));
        offsets.push(edges.len() as u32);
    }
    Graph { labels: draft.labels, offsets: offsets.into(), edges: edges.into() }
}
