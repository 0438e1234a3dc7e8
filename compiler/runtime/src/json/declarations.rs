//! The declarations of a JSON graph, as a world.

use std::sync::Arc;

use dstruct_model::{
    Action, ActionModel, Arity, Behavior, Category, Direction, Domain, Effect, Enum, HostKey,
    Label, Library, Literal, MAX_INTEGER, Name, NodeType, Occasion, Port, ScalarType, Timing,
    Variable, World,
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
        let ty = ty(&key.name, key.ty, key.range).map_err(|fault| format!("keys: {fault}"))?;
        world.keys.insert(key.name.into(), HostKey { ty, is_builtin: false });
    }
    for constant in document.constants {
        world.constants.insert(declare(constant.name)?, constant.value.0);
    }
    for (index, written) in document.enums.into_iter().enumerate() {
        if written.values.is_empty() {
            return Err(format!("enums[{index}]: it has no values"));
        }
        let values = written.values.into_iter().map(&mut declare).collect::<Result<_, _>>()?;
        world.enums.push(Enum { name: declare(written.name)?, values });
    }
    for written in document.variables {
        add_variable(written, &mut world).map_err(|fault| format!("variables: {fault}"))?;
    }
    for (category, declarations) in [
        (Category::Condition, document.conditions),
        (Category::Action, document.actions),
        (Category::Control, document.controls),
        (Category::Decorator, document.decorators),
    ] {
        for mut written in declarations {
            let name = declare(std::mem::take(&mut written.name))?;
            add(name.clone(), category, written, &mut world)
                .map_err(|fault| format!("{}s: in `{name}`, {fault}", category.keyword()))?;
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

fn add_variable(written: schema::Key, world: &mut World) -> Result<(), String> {
    let (name, variable) = variable(written, world)?;
    if world.keys.contains_key(&name) || world.variables.contains_key(&name) {
        return Err(format!("`{name}` is declared twice"));
    }
    world.variables.insert(name, variable);
    Ok(())
}

pub(super) fn variable(written: schema::Key, world: &World) -> Result<(Name, Variable), String> {
    let name = Name::from(written.name);
    let ty = ty(&name, written.ty, written.range)?.ok_or(format!("`{name}` has no `type`"))?;
    let initial = written.initial.map(|initial| initial.0);
    let is_misfit =
        |it: &&Literal| ScalarType::named(&ty, world).is_some_and(|ty| ty.admit(it).is_none());
    if let Some(value) = initial.as_ref().filter(is_misfit) {
        return Err(format!(
            "`{name}` cannot start at {}, since its type is `{ty}`",
            value.to_value()
        ));
    }
    Ok((name, Variable { ty, initial }))
}

/// The type of the key, variable or port `name`. `range` repeats the bounds that `type` spells.
fn ty(
    name: &str,
    ty: Option<String>,
    range: Option<schema::Range>,
) -> Result<Option<Name>, String> {
    let spelled = ty.as_deref().and_then(|ty| ty.split_once(".."));
    let spelled = spelled.and_then(|(min, max)| min.parse().ok().zip(max.parse().ok()));
    let Some((min, max)) = range.map(|range| (range.min, range.max)).or(spelled) else {
        return Ok(ty.map(Name::from));
    };
    let range = Domain::spell_range(min, max);
    match ty {
        Some(ty) if spelled.is_none() && ScalarType::bounds(&ty) == Some((min, max)) => {
            Ok(Some(ty.into()))
        }
        Some(ty) if ty != range => {
            Err(format!("`{name}` has the `type` `{ty}`, but the `range` {range}"))
        }
        _ if min > max => Err(format!("the range {range} of `{name}` is empty")),
        _ if min < -MAX_INTEGER || max > MAX_INTEGER => {
            Err(format!("the range {range} of `{name}` goes beyond ±{MAX_INTEGER}"))
        }
        _ => Ok(Some(range)),
    }
}

fn add(
    name: Name,
    category: Category,
    written: Declaration,
    world: &mut World,
) -> Result<(), String> {
    if category != Category::Action && !written.effects.is_empty() {
        return Err("there are `effects`, which only an action can have".into());
    }
    match (category, written.formula) {
        (Category::Condition, Some(formula)) => {
            world.defined.insert(name, formula.0);
            return Ok(());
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
        ports: ports(written.ports, written.port_details)?,
        effects: written.effects.into_iter().map(effect).collect(),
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
    Ok(())
}

fn effect(written: schema::Effect) -> Effect {
    let occasion = match written.on {
        schema::Occasion::Success => Occasion::Success,
        schema::Occasion::Failure => Occasion::Failure,
        schema::Occasion::Halt => Occasion::Halt,
    };
    Effect { occasion, assignments: written.assignments }
}

pub(super) fn ports(
    names: Option<Vec<String>>,
    details: Vec<schema::Port>,
) -> Result<Option<Box<[Port]>>, String> {
    let mut details: FxHashMap<_, _> =
        details.into_iter().map(|it| (it.name.clone(), it)).collect();
    let port = |name: String| match details.remove(&name) {
        None => Ok(Port { name: name.into(), ..Port::default() }),
        Some(written) => Ok(Port {
            ty: ty(&name, written.ty, written.range)?,
            name: name.into(),
            direction: written.direction.map(|direction| match direction {
                schema::Direction::In => Direction::In,
                schema::Direction::Out => Direction::Out,
                schema::Direction::InOut => Direction::InOut,
            }),
            default: written.default,
            is_required: written.required,
        }),
    };
    names.map(|names| names.into_iter().map(port).collect()).transpose()
}
