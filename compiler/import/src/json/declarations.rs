//! Writes a world as declarations.

use dstruct_db::{Database, File, NoFiles, print};
use dstruct_model::{
    ActionModel, Category, Formula, Library, Name, Namespace, NodeKind, NodeType, Program, Table,
    World,
};
use dstruct_syntax::{quote_atom, quote_label, quote_name};
use rustc_hash::FxHashSet;

/// How the structures of a program use each name.
pub(super) struct Mentions<'a> {
    program: &'a Program,
    uses: Table<Uses>,
    bodies: FxHashSet<&'a Name>,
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
                for atom in node.formulas().flat_map(Formula::atoms) {
                    uses.entry(atom.clone()).or_default().in_formula = true;
                }
                if !node.call.is_bracketed() {
                    let uses = uses.entry(node.call.action.clone()).or_default();
                    uses.as_action |= node.call.kind == NodeKind::Action;
                    uses.as_condition |= node.call.kind == NodeKind::Condition;
                }
                pending.extend(&node.call.children);
            }
        }
        let bodies = program.definitions.iter().filter(|it| it.describes.is_some());
        Mentions { program, uses, bodies: bodies.map(|it| &it.name).collect() }
    }

    /// Every name in the program.
    pub(super) fn into_names(self) -> Namespace {
        let Program { definitions, world, .. } = self.program;
        let enums = world.enums.iter().flat_map(|it| it.values.iter().chain([&it.name]));
        let declared =
            world.conditions.iter().chain(world.defined.keys()).chain(world.actions.keys());
        let declared = declared.chain(world.constants.keys());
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

    /// Whether a definition declares it.
    fn has_body(&self, ty: &NodeType) -> bool {
        self.bodies.contains(&ty.name)
    }

    /// Whether the program is a sketch that declares nothing. Writing a single declaration would
    /// then cause a warning for each of its actions.
    fn is_sketch(&self, world: &World) -> bool {
        let is_implied = |name: &Name| self.uses.get(name).is_some_and(|uses| uses.in_formula);
        let conditions =
            self.uses.iter().filter(|(_, uses)| uses.as_condition).map(|(name, _)| name);
        let declares_nothing = world.enums.is_empty()
            && world.defined.is_empty()
            && world.actions.is_empty()
            && world.library.is_none()
            && world.types.values().all(|ty| {
                self.has_body(ty) || **ty == NodeType::new(ty.name.clone(), Category::Condition)
            });
        declares_nothing
            && self.uses.values().any(|uses| uses.as_action)
            && world.conditions.iter().chain(conditions).all(is_implied)
    }
}

pub(super) fn write(out: &mut String, world: &World, mentions: &Mentions<'_>) {
    if let Some(library) = world.library {
        out.extend(["use ", library.name(), "\n\n"]);
    }
    write_values(out, world);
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
    let ty = |name: &Name, category| match world.types.get(name) {
        Some(ty) => NodeType::clone(ty),
        None => NodeType::new(name.clone(), category),
    };
    // A graph that was not written by the compiler may list no conditions. A library's are
    // never listed.
    let builtin = world.library.map(names_in).unwrap_or_default();
    let used = mentions.uses.iter().filter(|(_, uses)| uses.as_condition).map(|(name, _)| name);
    let unlisted = used.filter(|name| {
        !builtin.contains(*name)
            && !world.conditions.contains(*name)
            && !world.defined.contains_key(*name)
            && is_value.take(name)
    });
    let conditions = world.conditions.iter().chain(unlisted);
    push_types(out, conditions.map(|name| ty(name, Category::Condition)));
    for (name, formula) in &world.defined {
        out.extend(["condition ", &quote_name(name), " = ", &formula.to_text(quote_atom), "\n"]);
    }
    out.push('\n');
    let has_body = |name: &Name| {
        world.model(name).is_some()
            || world.types.get(name).is_some_and(|it| !it.effects.is_empty())
    };
    let actions: Vec<_> = world.actions.keys().collect();
    for run in actions.chunk_by(|left, right| !has_body(left) && !has_body(right)) {
        match has_body(run[0]) {
            true => write_action(out, &ty(run[0], Category::Action), world.model(run[0])),
            false => push_types(out, run.iter().map(|name| ty(name, Category::Action))),
        }
    }
    let is_host = |ty: &&NodeType| {
        matches!(ty.category, Category::Control | Category::Decorator) && !mentions.has_body(ty)
    };
    push_types(out, world.types.values().map(|ty| &**ty).filter(is_host).cloned());
    out.push('\n');
}

fn write_values(out: &mut String, world: &World) {
    for (name, value) in &world.constants {
        out.extend([&print::constant(name, value), "\n"]);
    }
    for (name, key) in &world.keys {
        out.extend(["key ", &quote_name(name)]);
        key.ty.iter().for_each(|ty| out.extend([": ", &print::type_name(ty)]));
        out.push('\n');
    }
    for (name, variable) in &world.variables {
        out.extend([&print::variable(name, variable), "\n"]);
    }
}

fn write_action(out: &mut String, ty: &NodeType, model: Option<&ActionModel>) {
    print::node_type(ty, None, &mut |_, _| {}, out);
    out.push_str(" {\n");
    for (label, when) in model.iter().flat_map(|model| &model.returns) {
        let (label, when) = (quote_label(label.as_str()), when.to_text(quote_atom));
        out.extend(["returns ", &label, " when ", &when, "\n"]);
    }
    ty.effects.iter().for_each(|effect| out.extend([&print::effect(effect), "\n"]));
    out.push_str("}\n");
}

fn names_in(library: Library) -> FxHashSet<Name> {
    let db = Database::new(NoFiles);
    File::of_library(&db, library).node_types(&db).builtin.keys().cloned().collect()
}

/// Types of one category that have no attributes share an item.
fn push_types(out: &mut String, types: impl Iterator<Item = NodeType>) {
    let (mut open, mut item) = (None, String::new());
    for ty in types {
        item.clear();
        print::node_type(&ty, None, &mut |_, _| {}, &mut item);
        let signature = item.strip_prefix(ty.category.keyword());
        match signature.filter(|_| open == Some(ty.category)) {
            Some(signature) => {
                out.pop();
                out.extend([",", signature, "\n"]);
            }
            None => out.extend([&item, "\n"]),
        }
        open = signature.map(|_| ty.category);
    }
}
