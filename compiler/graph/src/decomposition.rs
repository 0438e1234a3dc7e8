//! The module decomposition: the tree, and ways to walk it.

mod path_labels;
mod sweep;

pub use path_labels::PathLabels;

use std::ops::RangeInclusive;

use crate::{Edge, Graph, LabelId, NodeId};

/// The shape of a module's quotient: the graph whose nodes are its children.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ModuleKind {
    /// Each child leads to the next by these labels. With one label, this is a tree's operator.
    Path(PathLabels),
    /// The quotient is not a path, so no operator can split the module.
    Prime,
}

/// A module of two or more nodes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Module {
    pub kind: ModuleKind,
    pub first: NodeId,
    pub last: NodeId,
    /// The cyclomatic complexity of the quotient.
    pub cyclomatic: usize,
    pub parent: Option<usize>,
    /// The index of the first module after this one's descendants.
    end: usize,
}

impl Module {
    pub fn nodes(&self) -> RangeInclusive<NodeId> {
        self.first..=self.last
    }

    /// The label of the tree operator that this module is, if it is one.
    pub fn operator(&self) -> Option<LabelId> {
        match &self.kind {
            ModuleKind::Path(labels) if labels.len() == 1 => Some(labels[0]),
            _ => None,
        }
    }
}

/// A vertex of the decomposition tree: a single node or a module.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Child {
    Node(NodeId),
    /// An index into [`Decomposition::modules`].
    Module(usize),
}

/// One step of a depth-first walk. Modules are given by index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Enter(usize),
    Node(NodeId),
    Leave(usize),
}

/// A graph's tree of modules, stored flat. For a k-BT it is the compressed tree.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Decomposition {
    modules: Box<[Module]>,
}

impl Decomposition {
    /// Takes O(nodes + arcs) time, whatever the number of labels.
    pub fn new(graph: &Graph) -> Decomposition {
        Decomposition { modules: sweep::modules(graph) }
    }

    /// In preorder: parents first, then by first node. Empty for a single node.
    pub fn modules(&self) -> &[Module] {
        &self.modules
    }

    pub fn root(&self) -> Child {
        if self.modules.is_empty() { Child::Node(0) } else { Child::Module(0) }
    }

    pub fn nodes(&self, child: Child) -> RangeInclusive<NodeId> {
        match child {
            Child::Node(node) => node..=node,
            Child::Module(index) => self.modules[index].nodes(),
        }
    }

    pub fn children(&self, index: usize) -> impl Iterator<Item = Child> + Clone {
        let (mut node, last) = self.modules[index].nodes().into_inner();
        let mut next = index + 1;
        std::iter::from_fn(move || match self.modules.get(next) {
            _ if node > last => None,
            Some(module) if module.first == node => {
                node = module.last + 1;
                Some(Child::Module(std::mem::replace(&mut next, module.end)))
            }
            _ => {
                node += 1;
                Some(Child::Node(node - 1))
            }
        })
    }

    /// The arcs of a module's quotient as (tail, label, head), with children counted from 0.
    /// Tails come before their heads.
    pub fn quotient_arcs(&self, graph: &Graph, index: usize) -> Vec<(usize, LabelId, usize)> {
        let children: Vec<_> = self.children(index).map(|child| self.nodes(child)).collect();
        let position = |node| children.partition_point(|child| *child.end() < node);
        let mut arcs = Vec::new();
        for (tail, child) in children[..children.len() - 1].iter().enumerate() {
            let inner = arcs_within(graph, *child.end(), self.modules[index].last);
            arcs.extend(inner.map(|edge| (tail, edge.label(), position(edge.target()))));
        }
        arcs
    }

    /// Everything under `root`, depth first.
    pub fn walk(&self, root: Child) -> impl Iterator<Item = Step> {
        let (mut node, last) = self.nodes(root).into_inner();
        let mut next = match root {
            Child::Module(index) => index,
            Child::Node(_) => self.modules.len(),
        };
        let mut open: Vec<usize> = Vec::new();
        std::iter::from_fn(move || {
            if let Some(index) = open.pop_if(|index| self.modules[*index].last < node) {
                Some(Step::Leave(index))
            } else if node > last {
                None
            } else if self.modules.get(next).is_some_and(|module| module.first == node) {
                open.push(next);
                next += 1;
                Some(Step::Enter(next - 1))
            } else {
                node += 1;
                Some(Step::Node(node - 1))
            }
        })
    }

    /// The modules that hold `node`, smallest first.
    pub fn ancestors(&self, node: NodeId) -> impl Iterator<Item = usize> {
        let latest = self.modules.partition_point(|module| module.first <= node).checked_sub(1);
        std::iter::successors(latest, |&index| self.modules[index].parent)
            .filter(move |&index| self.modules[index].last >= node)
    }
}

/// The arcs from `node` to the nodes up to `last`. A module's last node has every arc that leaves
/// the module, so its arcs are the module's arcs in a quotient.
fn arcs_within(graph: &Graph, node: NodeId, last: NodeId) -> impl Iterator<Item = &Edge> {
    graph.out(node).iter().filter(move |edge| edge.target() <= last)
}
