//! The world that a namespace's declarations describe.

use std::sync::Arc;

use dstruct_logic::EnumIndex;
use dstruct_model::{Action, ActionModel, Category, Enum, HostKey, Label, Library, Name, World};
use dstruct_syntax::ast::{Ast, Clause, ItemKind};

use crate::order::dependency_order;
use crate::{Db, File, Member, NodeTypes, Typed};

#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct Declarations<'db> {
    pub world: Arc<World>,
    /// False if a declaration has an error, when nothing should be concluded from `world`.
    pub is_valid: bool,
    /// The item of each formula in [`World::initially`].
    pub initially: Vec<Member<'db>>,
    /// The item of each formula in [`World::always`].
    pub always: Vec<Member<'db>>,
    /// Conditions and specs that use themselves.
    pub cycles: Vec<Vec<Member<'db>>>,
}

#[salsa::tracked]
impl<'db> File {
    #[salsa::tracked]
    pub fn enum_index(self, db: &'db dyn Db) -> EnumIndex {
        EnumIndex::new(&self.declarations(db).world)
    }

    #[salsa::tracked]
    pub fn declarations(self, db: &'db dyn Db) -> Declarations<'db> {
        let is_declaration = |member: &Member<'db>| {
            !member.is_definition(db)
                && !member.is_builtin(db)
                && !member.is_replaced(db)
                && !matches!(member.ast(db).kind, ItemKind::Verify { .. })
        };
        let members = || self.members(db).iter().copied().filter(is_declaration);
        let order = dependency_order(members(), |member| {
            member.resolved(db).uses.iter().map(|used| used.member)
        });
        let scope = self.scope(db);
        let is_valid = order.cycles.is_empty()
            && !scope.is_partial
            && scope.duplicates.is_empty()
            && scope.value_clashes(db).next().is_none()
            && members().all(|member| !member.ast(db).broken && !member.resolved(db).has_errors());

        let mut world = World { constants: self.constants(db).values.clone(), ..World::default() };
        order.nodes.iter().for_each(|member| declare(member.ast(db), member.typed(db), &mut world));
        world.conditions.extend(scope.implied_conditions.iter().cloned());
        world.library = self.library(db);
        add_node_types(db, self, self.node_types(db), &mut world);
        let of_kind = |is_kind: fn(&ItemKind) -> bool| {
            members().filter(|member| is_kind(&member.ast(db).kind)).collect()
        };
        Declarations {
            world: Arc::new(world),
            is_valid,
            initially: of_kind(|kind| matches!(kind, ItemKind::Initially(_))),
            always: of_kind(|kind| matches!(kind, ItemKind::Always(_))),
            cycles: order.cycles,
        }
    }

    /// What its world would be with this release of Nav2 in place of its own.
    #[salsa::tracked]
    pub(crate) fn world_under(self, db: &'db dyn Db, release: Library) -> Arc<World> {
        let (own, scope) = (&self.declarations(db).world, self.scope(db));
        let is_builtin = |name: &Name| scope.get(name).is_some_and(|symbol| symbol.is_builtin);
        let mut world = World { library: Some(release), ..World::clone(own) };
        world.actions.retain(|name, _| !is_builtin(name));
        world.conditions.retain(|name| !is_builtin(name) || scope.atoms.contains(name));
        world.keys.retain(|_, key| !key.is_builtin);
        add_node_types(db, self, self.node_types_under(db, release), &mut world);
        Arc::new(world)
    }
}

/// The user's types and keys come before the library's.
fn add_node_types(db: &dyn Db, root: File, types: &NodeTypes, world: &mut World) {
    let scope = root.scope(db);
    world.types = types.declared.clone();
    for (name, ty) in &types.builtin {
        if scope.get(name).is_none_or(|symbol| symbol.is_builtin) {
            world.types.insert(name.clone(), ty.clone());
            match ty.category {
                Category::Action => _ = world.actions.insert(name.clone(), Action::default()),
                Category::Condition => _ = world.conditions.insert(name.clone()),
                Category::Control | Category::Decorator => {}
            }
        }
    }
    let files = world.library.map_or(&[][..], |it| File::of_library(db, it).closure(db));
    for item in files.iter().flat_map(|file| file.syntax(db).items()) {
        declare_keys(item.ast(), &Typed::default(), true, world);
    }
    // The user's variable replaces a key of a library or of the C++.
    world.keys.retain(|name, _| !world.variables.contains_key(name));
}

fn declare_keys(ast: &Ast, typed: &Typed, is_builtin: bool, world: &mut World) {
    let ItemKind::Keys(keys) = &ast.kind else { return };
    for key in keys {
        let ty = key.ty.and_then(|ty| typed.type_name(ast, ty));
        world.keys.entry(ast[key.name].clone()).or_insert(HostKey { ty, is_builtin });
    }
}

fn declare(ast: &Ast, typed: &Typed, world: &mut World) {
    let names = ast.signatures().iter().map(|signature| ast[signature.name].clone());
    let lower = |formula: &_| typed.formula(*formula).clone();
    match &ast.kind {
        ItemKind::Actions(_) => world.actions.extend(names.map(|name| (name, Action::default()))),
        ItemKind::ModelledAction { clauses, effects, .. } => {
            // Effects alone say nothing of what the action returns.
            let model =
                (effects.is_empty() || !clauses.is_empty()).then(|| model(ast, typed, clauses));
            world.actions.extend(names.map(|name| (name, Action { model: model.clone() })));
        }
        ItemKind::Variables(_) => world.variables.extend(typed.variables.iter().cloned()),
        ItemKind::Conditions(_) => world.conditions.extend(names),
        ItemKind::DefinedCondition { name, formula } => {
            world.defined.insert(ast[*name].clone(), lower(formula));
        }
        ItemKind::Spec { name, formula } => {
            world.specs.insert(ast[*name].clone(), lower(formula));
        }
        ItemKind::Enum { name, values } => {
            let values = values.iter().map(|&value| ast[value].clone()).collect();
            world.enums.push(Enum { name: ast[*name].clone(), values });
        }
        ItemKind::Initially(formula) => world.initially.push(lower(formula)),
        ItemKind::Always(formula) => world.always.push(lower(formula)),
        _ => declare_keys(ast, typed, false, world),
    }
}

fn model(ast: &Ast, typed: &Typed, clauses: &[Clause]) -> ActionModel {
    let mut model = ActionModel::default();
    for clause in clauses {
        let formula = typed.formula(clause.formula).clone();
        match clause.returns {
            Some(label) => model.returns.push((Label::new(&ast[label]), formula)),
            None => model.ensures.push(formula),
        }
    }
    model
}
