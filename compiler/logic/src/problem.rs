//! One `verify` line as a value that stands alone.

use std::sync::Arc;

use dstruct_model::{Definition, Formula, Label, Name, NodeKind, Structure, Table, World};
use rustc_hash::FxHashSet;

/// A question to decide. It holds no spans and only the part of the world that it uses, so equal
/// problems have equal verdicts, and an edit elsewhere leaves it equal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    world: Arc<World>,
    subject: Definition,
    claim: Claim,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Claim {
    Satisfies(Formula),
    /// The subject can replace `original`: anywhere, or only in `context`.
    Refines {
        original: Definition,
        context: Option<Context>,
    },
}

/// A definition that uses the one to be replaced.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Context {
    pub name: Name,
    /// The return values that it tells apart, as the one to be replaced spells them.
    pub labels: Vec<Label>,
}

impl Problem {
    pub fn new(world: &World, subject: Definition, claim: Claim) -> Problem {
        let mut problem = Problem { world: Arc::default(), subject, claim };
        problem.world = Arc::new(problem.used_part(world));
        problem
    }

    pub fn subject(&self) -> &Definition {
        &self.subject
    }

    pub fn claim(&self) -> &Claim {
        &self.claim
    }

    pub(crate) fn world(&self) -> &World {
        &self.world
    }

    /// The subject, and what it is to replace.
    pub(crate) fn structures(&self) -> Vec<&Structure> {
        match &self.claim {
            Claim::Satisfies(_) => vec![&self.subject.structure],
            Claim::Refines { original, .. } => vec![&self.subject.structure, &original.structure],
        }
    }

    /// The names of the nodes of this kind that have no model, sorted.
    pub(crate) fn unmodelled(&self, kind: NodeKind) -> Vec<Name> {
        let calls = self.structures().into_iter().flat_map(Structure::nodes).map(|node| &node.call);
        let open = |name: &&Name| kind == NodeKind::Host || self.world.model(name).is_none();
        let names = calls.filter(|call| call.kind == kind).map(|call| &call.action).filter(open);
        let mut names: Vec<Name> = FxHashSet::from_iter(names).into_iter().cloned().collect();
        names.sort_unstable();
        names
    }

    /// Keeps every enum, since each state of a counterexample needs a value for it.
    fn used_part(&self, world: &World) -> World {
        let mut pending: Vec<&Name> = Vec::new();
        let (initially, specification) = match &self.claim {
            Claim::Satisfies(formula) => (&world.initially[..], Some(formula)),
            Claim::Refines { .. } => (&[][..], None),
        };
        let formulas = initially.iter().chain(&world.always).chain(specification);
        pending.extend(formulas.flat_map(Formula::atoms));
        for node in self.structures().into_iter().flat_map(Structure::nodes) {
            let call = &node.call;
            pending.extend(node.guard.iter().chain(&call.formula).flat_map(Formula::atoms));
            // A free condition with arguments is a variable of its own.
            if call.args.is_empty() || !world.conditions.contains(&call.action) {
                pending.push(&call.action);
            }
        }
        let mut used = FxHashSet::default();
        while let Some(name) = pending.pop() {
            if used.insert(name) {
                let defined = world.defined.get(name).or_else(|| world.specs.get(name));
                let modelled = world.model(name).into_iter().flat_map(|model| {
                    model.returns.iter().map(|(_, when)| when).chain(&model.ensures)
                });
                pending.extend(defined.into_iter().chain(modelled).flat_map(Formula::atoms));
            }
        }
        let conditions = used.iter().filter(|name| world.conditions.contains(**name));
        World {
            enums: world.enums.clone(),
            conditions: conditions.map(|&name| name.clone()).collect(),
            defined: restrict(&world.defined, &used),
            specs: restrict(&world.specs, &used),
            actions: restrict(&world.actions, &used),
            initially: initially.to_vec(),
            always: world.always.clone(),
            ..World::default()
        }
    }
}

fn restrict<T: Clone>(table: &Table<T>, names: &FxHashSet<&Name>) -> Table<T> {
    let mut entries: Vec<_> = names.iter().filter_map(|&name| table.get_full(name)).collect();
    entries.sort_unstable_by_key(|&(index, ..)| index);
    entries.into_iter().map(|(_, name, value)| (name.clone(), value.clone())).collect()
}
