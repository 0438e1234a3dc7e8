//! A loaded JSON graph, and what it selects.

use std::fmt;

use dstruct_model::{Label, Program, Valuation, World};

use crate::{Error, Node, State};

/// A compiled file.
#[derive(Clone)]
pub struct Graph(Program);

impl Graph {
    /// Loads what this or any earlier release compiled.
    pub fn from_json(json: &str) -> Result<Graph, Error> {
        dstruct_formats::json::read(json).map(Graph).map_err(Error::new)
    }

    /// The names of its definitions, in the order written.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.definitions.iter().map(|definition| definition.name.as_str())
    }

    /// The definition of this name.
    pub fn structure(&self, name: &str) -> Result<Structure<'_>, Error> {
        let found = self.0.definitions.iter().find(|definition| definition.name == name);
        let found = found.ok_or_else(|| Error::new(format!("this graph does not define `{name}`")));
        Ok(Structure { world: &self.0.world, model: &found?.structure })
    }
}

impl fmt::Debug for Graph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.names()).finish()
    }
}

/// A definition, or a child of a host node.
#[derive(Clone, Copy)]
pub struct Structure<'a> {
    pub(crate) world: &'a World,
    pub(crate) model: &'a dstruct_model::Structure,
}

impl<'a> Structure<'a> {
    /// Starts at the source, and follows arcs for as long as a node returns a label that has one.
    pub fn select(self, state: &State) -> Selection<'a> {
        Selection {
            structure: self,
            model: Valuation::new(self.world, &state.0).select(self.model),
        }
    }
}

impl fmt::Debug for Structure<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.model.graph().nodes().map(|id| Node::new(*self, id))).finish()
    }
}

/// What a state selects.
#[derive(Clone, Debug)]
pub struct Selection<'a> {
    structure: Structure<'a>,
    model: dstruct_model::Selection,
}

impl<'a> Selection<'a> {
    /// The selected node.
    pub fn node(&self) -> Node<'a> {
        Node::new(self.structure, self.model.selected)
    }

    /// The nodes visited, from the source to the selected one.
    pub fn path(&self) -> impl Iterator<Item = Node<'a>> {
        self.model.path.iter().map(|&id| Node::new(self.structure, id))
    }

    /// The structure's value, or `None` while the selected action is running.
    pub fn returned(&self) -> Option<&str> {
        self.model.returned.as_ref().map(Label::as_str)
    }
}
