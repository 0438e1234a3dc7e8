//! Writes a world as declarations.

use dstruct_model::{Formula, Name, Namespace, NodeKind, Program, Table, World};
use dstruct_syntax::{quote_atom, quote_label, quote_name};

use crate::spelling::{push_declarations, signature};

/// How the structures of a program use each name.
pub(super) struct Mentions<'a> {
    program: &'a Program,
    uses: Table<Uses>,
}

#[derive(Clone, Copy, Default)]
struct Uses {
    as_action: bool,
    as_condition: bool,
    in_formula: bool,
}

impl<'a> Mentions<'a> {
    pub(super) fn of(program: &'a Program) -> Mentions<'a> {
        let mut uses: Table<Uses> = Table::default();
        let mut pending: Vec<_> =
            program.definitions.iter().rev().map(|it| &it.structure).collect();
        while let Some(structure) = pending.pop() {
            for node in structure.nodes() {
                for atom in node.guard.iter().chain(&node.call.formula).flat_map(Formula::atoms) {
                    uses.entry(atom.clone()).or_default().in_formula = true;
                }
                if node.call.formula.is_none() {
                    let uses = uses.entry(node.call.action.clone()).or_default();
                    uses.as_action |= node.call.kind == NodeKind::Action;
                    uses.as_condition |= node.call.kind == NodeKind::Condition;
                }
                pending.extend(&node.call.children);
            }
        }
        Mentions { program, uses }
    }

    /// Every name in the program.
    pub(super) fn into_names(self) -> Namespace {
        let Program { definitions, world } = self.program;
        let enums = world.enums.iter().flat_map(|it| it.values.iter().chain([&it.name]));
        let declared =
            world.conditions.iter().chain(world.defined.keys()).chain(world.actions.keys());
        let mut names = Namespace::default();
        for name in definitions
            .iter()
            .map(|it| &it.name)
            .chain(self.uses.keys())
            .chain(enums)
            .chain(declared)
        {
            names.take(name);
        }
        names
    }

    /// Whether it is a sketch that declares nothing, where one declaration would make warnings of
    /// its actions.
    fn is_sketch(&self, world: &World) -> bool {
        let is_implied = |name: &Name| self.uses.get(name).is_some_and(|uses| uses.in_formula);
        let conditions =
            self.uses.iter().filter(|(_, uses)| uses.as_condition).map(|(name, _)| name);
        let declares_nothing = world.enums.is_empty()
            && world.defined.is_empty()
            && world.actions.is_empty()
            && world.ports.is_empty();
        declares_nothing
            && self.uses.values().any(|uses| uses.as_action)
            && world.conditions.iter().chain(conditions).all(is_implied)
    }
}

pub(super) fn write(out: &mut String, world: &World, mentions: &Mentions<'_>) {
    if mentions.is_sketch(world) {
        return;
    }
    let mut is_value = Namespace::default();
    for declared in &world.enums {
        let values: Vec<_> = declared
            .values
            .iter()
            .inspect(|value| _ = is_value.take(value))
            .map(|value| quote_name(value))
            .collect();
        out.extend(["enum ", &quote_name(&declared.name), " { ", &values.join(", "), " }\n"]);
    }
    let signature = |name: &Name| match world.ports.get(name) {
        Some(ports) => signature(name, ports),
        None => quote_name(name).into(),
    };
    // A graph that was not written by the compiler may list no conditions.
    let used = mentions.uses.iter().filter(|(_, uses)| uses.as_condition).map(|(name, _)| name);
    let unlisted = used.filter(|name| {
        !world.conditions.contains(*name)
            && !world.defined.contains_key(*name)
            && is_value.take(name)
    });
    push_declarations(out, "condition", world.conditions.iter().chain(unlisted).map(signature));
    for (name, formula) in &world.defined {
        out.extend(["condition ", &quote_name(name), " = ", &formula.to_text(quote_atom), "\n"]);
    }
    out.push('\n');
    let actions: Vec<_> = world.actions.iter().collect();
    for run in actions.chunk_by(|left, right| left.1.model.is_none() && right.1.model.is_none()) {
        let Some(model) = &run[0].1.model else {
            push_declarations(out, "action", run.iter().map(|(name, _)| signature(name)));
            continue;
        };
        out.extend(["action ", &signature(run[0].0), " {\n"]);
        for (label, when) in &model.returns {
            out.extend([
                "returns ",
                &quote_label(label.as_str()),
                " when ",
                &when.to_text(quote_atom),
                "\n",
            ]);
        }
        out.push_str("}\n");
    }
    out.push('\n');
}
