//! What a structure declares beside its graph: ports, parameters and private variables.

use std::mem::take;

use dstruct_model::{Category, Definition, Name, NodeKind, Port, Variable, World};
use rustc_hash::FxHashSet;

use super::declarations::{ports, variable};
use super::schema;

pub(super) struct Heading {
    ports: Option<Box<[Port]>>,
    parameters: Box<[Name]>,
    variables: Box<[(Name, Variable)]>,
}

impl Heading {
    pub(super) fn take(written: &mut schema::Structure, world: &World) -> Result<Heading, String> {
        let variables = take(&mut written.variables).into_iter().map(|it| variable(it, world));
        let heading = Heading {
            ports: ports(written.ports.take(), take(&mut written.port_details))?,
            parameters: written.parameters.iter().map(Name::new).collect(),
            variables: variables.collect::<Result<_, _>>()?,
        };
        let variables = heading.variables.iter().map(|(name, _)| name);
        match repeated(heading.parameters.iter()).or_else(|| repeated(variables)) {
            Some(name) => Err(format!("`{name}` is declared twice")),
            None => Ok(heading),
        }
    }

    /// Fails if a node of the definition claims to be a parameter and is none.
    pub(super) fn onto(self, definition: Definition) -> Result<Definition, String> {
        let Heading { ports, parameters, variables } = self;
        for call in definition.structure.nodes_at_any_depth().map(|node| &node.call) {
            let Some(index) = call.parameter else { continue };
            let name = &call.action;
            if parameters.get(index) != Some(name) {
                return Err(format!("`{name}` is not at index {index} of its `parameters`"));
            } else if call.kind != NodeKind::Action || !call.args.is_empty() || call.is_bracketed()
            {
                return Err(format!("`{name}` is a parameter, so it must be a bare action"));
            }
        }
        Ok(Definition { ports, parameters, variables, ..definition })
    }
}

/// Fails unless `world` declares a node that it can be the body of.
pub(super) fn as_body(definition: Definition, world: &World) -> Result<Definition, String> {
    let (name, count) = (&definition.name, definition.parameters.len());
    let ty = world.types.get(name);
    match ty.filter(|ty| matches!(ty.category, Category::Control | Category::Decorator)) {
        None => Err(format!("`{name}` is not among the `controls` or `decorators`")),
        Some(ty) if count == 0 || !ty.arity.admits(count) => {
            Err(format!("`{name}` needs one of its `parameters` for each child of the node"))
        }
        Some(ty) => Ok(Definition { describes: Some(ty.category), ..definition }),
    }
}

fn repeated<'a>(mut names: impl Iterator<Item = &'a Name>) -> Option<&'a Name> {
    let mut seen = FxHashSet::default();
    names.find(|&name| !seen.insert(name))
}
