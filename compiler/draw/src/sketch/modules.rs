//! A structure as the hierarchy of its modules.

use dstruct_graph::{Child, Decomposition};
use dstruct_model::Structure;

use super::captions;
use super::item::{DrawnNode, Item};
use super::visible::{Hierarchy, mix};
use crate::face::Face;

pub(super) struct Modules<'a>(pub &'a Structure);

impl Modules<'_> {
    fn decomposition(&self) -> &Decomposition {
        &self.0.analysis().decomposition
    }

    fn collapsed(&self, index: usize, first: usize) -> Item {
        let module = &self.decomposition().modules()[index];
        Item::new(None, Face::collapsed(self.0, module, first), first..=module.last)
    }
}

impl Hierarchy for Modules<'_> {
    type Id = Child;

    fn root(&self) -> Child {
        self.decomposition().root()
    }

    fn children(&self, id: Child, from: usize, limit: usize) -> Vec<Child> {
        let Child::Module(index) = id else { return Vec::new() };
        self.decomposition().children(index).skip(from).take(limit).collect()
    }

    /// A child with many arcs takes more room.
    fn weight(&self, id: Child) -> usize {
        let last = *self.decomposition().nodes(id).end();
        1 + self.0.graph().out(last).len().min(24) / 4
    }

    fn number(&self, id: Child) -> u64 {
        match id {
            Child::Module(index) => index as u64,
            Child::Node(node) => mix(0, 2 * node),
        }
    }

    fn item(&self, id: Child, is_open: bool) -> Item {
        let nodes = self.decomposition().nodes(id);
        match id {
            Child::Node(id) => {
                let node = self.0.node(id);
                Item::new(Some(DrawnNode { id, label: node.title() }), Face::node(node), nodes)
            }
            Child::Module(index) if is_open => {
                let module = &self.decomposition().modules()[index];
                Item::new(None, Face::open(self.0.graph(), module), nodes)
            }
            Child::Module(index) => self.collapsed(index, *nodes.start()),
        }
    }

    fn rest(&self, id: Child, from: usize) -> Item {
        let Child::Module(index) = id else { unreachable!("a node has no children") };
        self.collapsed(index, *self.decomposition().nodes(self.children(id, from, 1)[0]).start())
    }

    fn captions(&self, id: Child, names: &[Option<&str>]) -> Vec<String> {
        let Child::Module(index) = id else { return Vec::new() };
        captions::of_module(self.0.graph(), self.decomposition(), index, names)
    }
}
