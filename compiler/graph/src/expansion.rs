use crate::{Builder, Canonical, Edge, Graph, Label, LabelId, NodeId};

/// Builds a graph by nested module expansion, in time proportional to the result.
///
/// Expanding from the inside out would copy each inner graph once for every level around it.
/// Instead the graph is built from its end to its source while this holds the *exits*: where each
/// label leads from the module being built. A new node gets one arc for each exit, and is final.
#[derive(Debug)]
pub struct Expansion {
    builder: Builder,
    exits: Vec<Edge>,
    /// For each label, its place in `exits`.
    slots: Vec<Option<u32>>,
    /// What each call of `push_exit` replaced.
    shadowed: Vec<(LabelId, Option<Edge>)>,
    max_arcs: usize,
}

/// The graph would have more arcs than allowed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Overflow;

impl Expansion {
    pub fn new(max_arcs: usize) -> Expansion {
        let builder = Builder::default();
        Expansion { builder, exits: Vec::new(), slots: Vec::new(), shadowed: Vec::new(), max_arcs }
    }

    /// Makes `label` lead to `target` from the nodes added until the matching `pop_exits`.
    pub fn push_exit(&mut self, label: &Label, target: NodeId) {
        let label = self.builder.intern(label);
        if label >= self.slots.len() {
            self.slots.resize(label + 1, None);
        }
        let edge = Edge::new(label, target);
        let previous = match self.slots[label] {
            Some(slot) => Some(std::mem::replace(&mut self.exits[slot as usize], edge)),
            None => {
                self.slots[label] = Some(self.exits.len() as u32);
                self.exits.push(edge);
                None
            }
        };
        self.shadowed.push((label, previous));
    }

    /// Undoes the last `count` calls of `push_exit`.
    pub fn pop_exits(&mut self, count: usize) {
        for (label, previous) in self.shadowed.drain(self.shadowed.len() - count..).rev() {
            match (previous, self.slots[label]) {
                (Some(edge), Some(slot)) => self.exits[slot as usize] = edge,
                _ => {
                    self.slots[label] = None;
                    self.exits.pop();
                }
            }
        }
    }

    /// Adds a node with an arc for each exit. Nodes are numbered in the order added.
    pub fn add_node(&mut self) -> Result<NodeId, Overflow> {
        if self.builder.arc_count() + self.exits.len() > self.max_arcs {
            return Err(Overflow);
        }
        let node = self.builder.add_node();
        for &edge in &self.exits {
            self.builder.add_edge(node, edge);
        }
        Ok(node)
    }

    /// Expands every node of `graph`, last node first, and returns the source of the result.
    /// `expand` adds what a node stands for and returns its source. If `negated`, the graph's arcs
    /// have `s` and `f` swapped.
    pub fn expand_each<C>(
        context: &mut C,
        graph: &Graph,
        negated: bool,
        mut expand: impl FnMut(&mut C, NodeId) -> Result<NodeId, Overflow>,
    ) -> Result<NodeId, Overflow>
    where
        C: AsMut<Expansion>,
    {
        let mut sources = vec![0; graph.node_count()];
        for node in graph.nodes().rev() {
            for edge in graph.out(node) {
                let label = graph.label(edge.label()).negated_if(negated);
                context.as_mut().push_exit(&label, sources[edge.target()]);
            }
            sources[node] = expand(context, node)?;
            context.as_mut().pop_exits(graph.out(node).len());
        }
        Ok(sources[0])
    }

    /// # Panics
    /// If no node was added, or if a node other than the last is not the target of any exit.
    pub fn finish(self) -> Canonical {
        self.builder.finish().expect("expanding decision structures gives a decision structure")
    }
}

impl AsMut<Expansion> for Expansion {
    fn as_mut(&mut self) -> &mut Expansion {
        self
    }
}
