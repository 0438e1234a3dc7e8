//! What a picture shows, before any layout: a tree of items, and the arcs between its leaves.

mod captions;
mod unfold;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use dstruct_graph::{Child, Edge, Graph, Label, NodeId};
use dstruct_model::Structure;

use self::captions::{Routes, captions};
use self::unfold::Unfolding;
use crate::face::{Face, Shape, label_list};
use crate::text::clip;
use crate::{DrawnNode, View};

/// Arcs past this many between two items get no element of their own.
const MAX_PARALLEL_ARCS: usize = 16;

pub(crate) enum Identity {
    Node(DrawnNode),
    /// The number that toggles it.
    Module(u64),
}

pub(crate) struct Item {
    pub identity: Identity,
    pub face: Face,
    /// The ids of the nodes that it stands for.
    pub nodes: RangeInclusive<usize>,
    pub children: Vec<usize>,
    /// In the tree view, the part that it plays in a prime module.
    pub caption: Option<String>,
}

/// All the arcs from one leaf to another.
pub(crate) struct Link {
    pub from: usize,
    pub to: usize,
    pub text: String,
    /// Each with its head.
    pub arcs: Vec<(Label, NodeId)>,
}

pub(crate) struct Outline {
    /// In preorder.
    pub items: Vec<Item>,
    /// Sorted by `from`, then `to`. The tree view has none.
    pub links: Vec<Link>,
}

impl Outline {
    pub(crate) fn new(structure: &Structure, view: View, toggled: &[u64]) -> Outline {
        let mut outline = Outline { items: Vec::new(), links: Vec::new() };
        outline.add(&Unfolding::new(structure, view, toggled), 0, view);
        if view == View::Graph {
            outline.link(structure.graph());
        }
        outline
    }

    fn add(&mut self, unfolding: &Unfolding<'_>, index: usize, view: View) -> usize {
        let item = self.items.len();
        self.items.push(describe(unfolding, index));
        let children = unfolding.children[index].iter();
        self.items[item].children = children.map(|&at| self.add(unfolding, at, view)).collect();
        if view == View::Tree && self.items[item].face.shape == Shape::Prime {
            let part = &unfolding.parts[unfolding.entries[index].part];
            self.caption_children(item, part.structure.graph(), part.base);
        }
        item
    }

    /// The arcs out of `item`, by which of the sorted `heads` they enter. The last node of a
    /// module has every arc that leaves it.
    fn exits(&self, item: usize, heads: &[usize], graph: &Graph, base: usize) -> Exits {
        let mut exits = Exits::new();
        for &edge in graph.out(self.items[item].nodes.end() - base) {
            let before = |&head: &usize| *self.items[head].nodes.end() < base + edge.target();
            let head = heads.partition_point(before);
            if head < heads.len() {
                exits.entry(head).or_default().push(edge);
            }
        }
        exits
    }

    fn link(&mut self, graph: &Graph) {
        let is_leaf = |&item: &usize| self.items[item].children.is_empty();
        let leaves: Vec<usize> = (0..self.items.len()).filter(is_leaf).collect();
        for &from in &leaves {
            for (head, edges) in self.exits(from, &leaves, graph, 0) {
                let arcs = edges.iter().take(MAX_PARALLEL_ARCS);
                let arcs = arcs.map(|edge| (graph.label(edge.label()).clone(), edge.target()));
                let text = labels(&edges, graph);
                self.links.push(Link { from, to: leaves[head], text, arcs: arcs.collect() });
            }
        }
    }

    /// Writes the quotient of a prime module on its children.
    fn caption_children(&mut self, prime: usize, graph: &Graph, base: usize) {
        let children = self.items[prime].children.clone();
        let name = |&child: &usize| match &self.items[child].identity {
            Identity::Node(node) => Some(node.label.as_str()),
            Identity::Module(_) => None,
        };
        let routes = |&child: &usize| {
            let exits = self.exits(child, &children, graph, base).into_iter();
            exits.map(|(head, edges)| (labels(&edges, graph), head)).collect()
        };
        let routes: Vec<Routes> = children.iter().map(routes).collect();
        let captions = captions(&routes, children.iter().map(name).collect());
        for (child, caption) in children.into_iter().zip(captions) {
            self.items[child].caption = (!caption.is_empty()).then(|| clip(&caption, 60));
        }
    }
}

type Exits = BTreeMap<usize, Vec<Edge>>;

fn labels(edges: &[Edge], graph: &Graph) -> String {
    label_list(edges.iter().map(|edge| graph.label(edge.label())))
}

fn describe(unfolding: &Unfolding<'_>, index: usize) -> Item {
    let entry = unfolding.entries[index];
    let part = &unfolding.parts[entry.part];
    let structure = part.structure;
    let decomposition = &structure.analysis().decomposition;
    let open = !unfolding.children[index].is_empty();
    let (mut first, last) = decomposition.nodes(entry.child).into_inner();
    let mut identity = Identity::Module(unfolding.number(entry));
    let face = match (entry.child, entry.rest) {
        (Child::Node(node), None) => {
            let (id, label) = (part.base + node, structure.node(node).title());
            identity = Identity::Node(DrawnNode { id, label, hosts: part.hosts.clone(), node });
            Face::node(structure.node(node), open)
        }
        (Child::Node(node), Some(from)) => {
            Face::hidden_children(structure.node(node).call.children.len() - from)
        }
        (Child::Module(module), _) if open => {
            Face::open(structure, &decomposition.modules()[module])
        }
        (Child::Module(module), rest) => {
            let hidden = decomposition.children(module).nth(rest.unwrap_or(0));
            first = hidden.map_or(first, |child| *decomposition.nodes(child).start());
            Face::collapsed(structure, &decomposition.modules()[module], first)
        }
    };
    let nodes = part.base + first..=part.base + last;
    Item { identity, face, nodes, children: Vec::new(), caption: None }
}
