//! A structure of a loaded graph, and what it selects.

mod node;

use std::fmt;

use dstruct_model::{Hosts, Label, Valuation, World};

pub use self::node::{Node, Value};
use crate::{Error, Scalar, State};

/// A definition, or a child of a host node.
#[derive(Clone, Copy)]
pub struct Structure<'a> {
    pub(crate) world: &'a World,
    /// The numbering of host nodes in the definition that this structure is, or is a part of.
    pub(crate) hosts: &'a Hosts,
    pub(crate) model: &'a dstruct_model::Structure,
}

impl<'a> Structure<'a> {
    /// Starts at the source, and follows arcs for as long as a node returns a label that has one.
    /// Each node sees what those before it have assigned.
    ///
    /// A graph with values can throw. Use [`Structure::try_select`] for it, or ask
    /// [`Selection::error`].
    pub fn select(self, state: &State) -> Selection<'a> {
        Selection {
            structure: self,
            model: Valuation::new(self.world, &state.0).with_hosts(self.hosts).select(self.model),
        }
    }

    /// Like [`Structure::select`], but fails where the selection throws: at a value outside its
    /// key's type, a division by zero, an overflow, or a key without a value.
    pub fn try_select(self, state: &State) -> Result<Selection<'a>, Error> {
        let selection = self.select(state);
        selection.error().map_or(Ok(selection), Err)
    }

    /// Its nodes, in the order of their ids. The first is the source.
    pub fn nodes(self) -> impl ExactSizeIterator<Item = Node<'a>> {
        (0..self.model.nodes().len()).map(move |id| Node::new(self, id))
    }
}

impl fmt::Debug for Structure<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.nodes()).finish()
    }
}

/// What a state selects.
#[derive(Clone, Debug)]
pub struct Selection<'a> {
    structure: Structure<'a>,
    model: dstruct_model::Selection,
}

impl<'a> Selection<'a> {
    /// The selected node, or with an [error](Selection::error) the node that threw.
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

    /// The keys and variables that assignments and effects on the path wrote, sorted by name, with
    /// their last values.
    pub fn assigned(&self) -> impl Iterator<Item = (&str, Scalar)> {
        self.model.assigned.iter().map(|(key, value)| (key.as_str(), Scalar::of(value)))
    }

    /// Why it stopped, if it threw. Then no action is selected, and none should run.
    pub fn error(&self) -> Option<Error> {
        let fault = self.model.fault.as_ref()?;
        Some(Error::new(format!("at `{}`: {fault}", self.node().key())))
    }
}
