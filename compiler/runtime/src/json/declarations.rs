//! The declarations of a JSON graph, as a world.

use std::sync::Arc;

use dstruct_model::{
    Action, ActionModel, Arity, Behavior, Category, Direction, Enum, HostKey, Label, Library, Name,
    NodeType, Port, Timing, World,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::schema::{self, Declaration, Document};

pub(super) fn world(document: Document) -> Result<World, String> {
    let library = document.library.map(|name| {
        Library::from_name(&name).ok_or_else(|| format!("library: there is no library `{name}`"))
    });
    let mut world = World { library: library.transpose()?, ..World::default() };
    let mut declared = FxHashSet::default();
    let mut declare = |name: String| match Name::from(name) {
        name if declared.insert(name.clone()) => Ok(name),
        name => Err(format!("`{name}` is declared twice")),
    };
    for key in document.keys {
        world
            .keys
            .insert(key.name.into(), HostKey { ty: key.ty.map(Name::from), is_builtin: false });
    }
    for (index, written) in document.enums.into_iter().enumerate() {
        if written.values.is_empty() {
            return Err(format!("enums[{index}]: it has no values"));
        }
        let values = written.values.into_iter().map(&mut declare).collect::<Result<_, _>>()?;
        world.enums.push(Enum { name: declare(written.name)?, values });
    }
    for (category, declarations) in [
        (Category::Condition, document.conditions),
        (Category::Action, document.actions),
        (Category::Control, document.controls),
        (Category::Decorator, document.decorators),
    ] {
        for mut written in declarations {
            add(declare(std::mem::take(&mut written.name))?, category, written, &mut world);
        }
    }
    for (index, (name, formula)) in world.defined.iter().enumerate() {
        let is_later = |atom: &&Name| world.defined.get_index_of(*atom) >= Some(index);
        if let Some(atom) = formula.atoms().find(is_later) {
            return Err(format!("conditions: `{name}` uses `{atom}`, which must come before it"));
        }
    }
    Ok(world)
}

fn add(name: Name, category: Category, written: Declaration, world: &mut World) {
    match (category, written.formula) {
        (Category::Condition, Some(formula)) => {
            world.defined.insert(name, formula.0);
            return;
        }
        (Category::Condition, None) => _ = world.conditions.insert(name.clone()),
        (Category::Action, _) => {
            let clause = |clause: schema::Clause| (Label::new(&clause.label), clause.when.0);
            let model = written.returns.map(|clauses| ActionModel {
                returns: clauses.into_iter().map(clause).collect(),
                ensures: Vec::new(),
            });
            world.actions.insert(name.clone(), Action { model });
        }
        _ => {}
    }
    let library = world.library.unwrap_or(Library::Btcpp);
    let ty = NodeType {
        ports: ports(written.ports, written.port_details),
        arity: written.children.map_or(category.arity(), |it| Arity { min: it.min, max: it.max }),
        timing: written.timing.map(|timing| match timing {
            schema::Timing::Instant => Timing::Instant,
            schema::Timing::Lasting => Timing::Lasting,
        }),
        is_volatile: written.volatile && category == Category::Condition,
        behavior: written.like.map(|node| Behavior::new(node, library)),
        ..NodeType::new(name.clone(), category)
    };
    world.types.insert(name, Arc::new(ty));
}

pub(super) fn ports(names: Option<Vec<String>>, details: Vec<schema::Port>) -> Option<Box<[Port]>> {
    let mut details: FxHashMap<_, _> =
        details.into_iter().map(|it| (it.name.clone(), it)).collect();
    let port = |name: String| match details.remove(&name) {
        None => Port { name: name.into(), ..Port::default() },
        Some(written) => Port {
            name: name.into(),
            direction: written.direction.map(|direction| match direction {
                schema::Direction::In => Direction::In,
                schema::Direction::Out => Direction::Out,
                schema::Direction::InOut => Direction::InOut,
            }),
            ty: written.ty.map(Name::from),
            default: written.default,
            is_required: written.required,
        },
    };
    Some(names?.into_iter().map(port).collect())
}
