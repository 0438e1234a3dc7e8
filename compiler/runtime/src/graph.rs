//! A loaded JSON graph.

use std::fmt;
use std::sync::Arc;

use dstruct_model::{Definition, Hosts, Program, World};

use crate::{Error, Structure, json};

/// A compiled file.
#[derive(Clone)]
pub struct Graph {
    definitions: Vec<Loaded>,
    bodies: Vec<Loaded>,
}

#[derive(Clone)]
struct Loaded {
    definition: Definition,
    /// With its private variables.
    world: Arc<World>,
    hosts: Hosts,
}

impl Loaded {
    fn structure(&self) -> Structure<'_> {
        Structure { world: &self.world, hosts: &self.hosts, model: &self.definition.structure }
    }
}

impl Graph {
    /// Loads what this or any earlier release compiled.
    pub fn from_json(json: &str) -> Result<Graph, Error> {
        let Program { definitions, bodies, world } = json::read(json).map_err(Error::new)?;
        let load = |definition: Definition| Loaded {
            world: definition.world(&world),
            hosts: Hosts::at_any_depth(&definition.structure),
            definition,
        };
        let [definitions, bodies] =
            [definitions, bodies].map(|it| it.into_iter().map(load).collect());
        Ok(Graph { definitions, bodies })
    }

    /// The names of its definitions, in the order written.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.definitions.iter().map(|it| it.definition.name.as_str())
    }

    /// The definition of this name.
    pub fn structure(&self, name: &str) -> Result<Structure<'_>, Error> {
        let found = self.definitions.iter().find(|it| it.definition.name == name);
        let missing = || Error::new(format!("this graph does not define `{name}`"));
        found.map(Loaded::structure).ok_or_else(missing)
    }

    /// How the control node or decorator of this name ticks, if its declaration has a body. The
    /// node's children take the places of the body's [parameters](crate::Node::parameter).
    pub fn body(&self, name: &str) -> Option<Structure<'_>> {
        self.bodies.iter().find(|it| it.definition.name == name).map(Loaded::structure)
    }
}

impl fmt::Debug for Graph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.names()).finish()
    }
}
