//! A loaded JSON graph.

use std::fmt;

use dstruct_model::{Hosts, Program};

use crate::{Error, Structure, json};

/// A compiled file.
#[derive(Clone)]
pub struct Graph {
    program: Program,
    /// The numbering of the host nodes of each definition.
    hosts: Vec<Hosts>,
}

impl Graph {
    /// Loads what this or any earlier release compiled.
    pub fn from_json(json: &str) -> Result<Graph, Error> {
        let program = json::read(json).map_err(Error::new)?;
        let structures = program.definitions.iter().map(|definition| &*definition.structure);
        Ok(Graph { hosts: structures.map(Hosts::at_any_depth).collect(), program })
    }

    /// The names of its definitions, in the order written.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.program.definitions.iter().map(|definition| definition.name.as_str())
    }

    /// The definition of this name.
    pub fn structure(&self, name: &str) -> Result<Structure<'_>, Error> {
        let index = self.names().position(|defined| defined == name);
        let index =
            index.ok_or_else(|| Error::new(format!("this graph does not define `{name}`")))?;
        let Program { definitions, world } = &self.program;
        Ok(Structure { world, hosts: &self.hosts[index], model: &definitions[index].structure })
    }
}

impl fmt::Debug for Graph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.names()).finish()
    }
}
