//! What a picture shows, before any layout: a tree of items, and the arcs between its leaves.

mod captions;
mod instance_tree;
mod item;
mod modules;
mod visible;

use dstruct_graph::{Graph, Label, NodeId};
use dstruct_model::Structure;
use dstruct_tree::InstanceTree;

use self::captions::{exits, labels};
use self::instance_tree::Instances;
pub use self::item::DrawnNode;
pub(crate) use self::item::Item;
use self::modules::Modules;
use self::visible::{Hierarchy, Visible};
use crate::text::clip;
use crate::view::{Options, View};

/// Arcs past this many between two items get no element of their own.
const MAX_PARALLEL_ARCS: usize = 16;

/// All the arcs from one leaf to another.
pub(crate) struct Link {
    pub from: usize,
    pub to: usize,
    pub text: String,
    /// The label and head of each arc.
    pub arcs: Vec<(Label, NodeId)>,
}

#[derive(Default)]
pub(crate) struct Sketch {
    /// The items, in preorder.
    pub items: Vec<Item>,
    /// Sorted by `from`, then `to`. The tree view has none.
    pub links: Vec<Link>,
}

impl Sketch {
    pub(crate) fn of_structure(structure: &Structure, view: View, toggled: &[u64]) -> Sketch {
        let mut sketch = Sketch::default();
        sketch.add(&Visible::new(&Modules(structure), toggled), 0, view);
        if view == View::Graph {
            sketch.link(structure.graph());
        }
        sketch
    }

    pub(crate) fn of_instance_tree(instance_tree: &InstanceTree, options: Options<'_>) -> Sketch {
        let (mut sketch, instances) =
            (Sketch::default(), Instances::new(instance_tree, options.ports));
        sketch.add(&Visible::new(&instances, options.toggled), 0, View::Tree);
        sketch
    }

    /// The innermost item that stands for the node `id`.
    pub(crate) fn showing(&mut self, id: usize) -> Option<&mut Item> {
        let holds = |&item: &usize| self.items[item].nodes.contains(&id);
        let inner = |&item: &usize| self.items[item].children.iter().copied().find(holds);
        let innermost = std::iter::successors(Some(0).filter(holds), inner).last()?;
        Some(&mut self.items[innermost])
    }

    fn add<H: Hierarchy>(&mut self, visible: &Visible<'_, H>, index: usize, view: View) -> usize {
        let item = self.items.len();
        self.items.push(visible.item(index));
        let children = visible.children[index].iter();
        let children: Vec<usize> = children.map(|&at| self.add(visible, at, view)).collect();
        if view == View::Tree && !children.is_empty() {
            let name = |&child: &usize| Some(self.items[child].node.as_ref()?.label.as_str());
            let names: Vec<_> = children.iter().map(name).collect();
            for (&child, caption) in children.iter().zip(visible.captions(index, &names)) {
                self.items[child].caption = (!caption.is_empty()).then(|| clip(&caption, 60));
            }
        }
        self.items[item].children = children;
        item
    }

    fn link(&mut self, graph: &Graph) {
        let is_leaf = |&item: &usize| self.items[item].children.is_empty();
        let leaves: Vec<usize> = (0..self.items.len()).filter(is_leaf).collect();
        let lasts: Vec<NodeId> = leaves.iter().map(|&leaf| *self.items[leaf].nodes.end()).collect();
        for (&from, &last) in leaves.iter().zip(&lasts) {
            for (head, edges) in exits(graph, last, &lasts) {
                let arcs = edges.iter().take(MAX_PARALLEL_ARCS);
                let arcs = arcs.map(|edge| (graph.label(edge.label()).clone(), edge.target()));
                let text = labels(&edges, graph);
                self.links.push(Link { from, to: leaves[head], text, arcs: arcs.collect() });
            }
        }
    }
}
