//! The result of checking one item.

use std::sync::LazyLock;

use dstruct_model::{Assignment, Formula, KeyScope, Name, Port, Value, Variable};
use dstruct_syntax::ast::{
    self, Ast, Body, Claim, ExprKind, FormulaId, Given, Ident, ItemKind, Type,
};
use rustc_hash::FxHashMap;

use super::checker::Checker;
use super::{Need, Passed, TypeProblem};
use crate::{Db, File, Member, ValueSymbol};

/// An item's syntax in the terms of the model. Where it has an error, its parts are stand-ins.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Typed {
    /// Each formula that is no part of another.
    formulas: FxHashMap<FormulaId, Formula>,
    /// By their right sides.
    assignments: FxHashMap<FormulaId, Assignment>,
    passed: FxHashMap<FormulaId, Passed>,
    /// The types that are ranges, by their lower bounds.
    ranges: FxHashMap<FormulaId, Name>,
    /// Those of a `var` item, or the private ones of a definition.
    pub variables: Vec<(Name, Variable)>,
    pub problems: Vec<TypeProblem>,
    /// It may be true with no problem of its own, if it uses a declaration that has one.
    pub has_errors: bool,
}

impl Typed {
    /// # Panics
    /// If the formula is part of another.
    pub fn formula(&self, id: FormulaId) -> &Formula {
        &self.formulas[&id]
    }

    pub fn assignments(&self, written: &[ast::Assignment]) -> Box<[Assignment]> {
        written.iter().filter_map(|it| self.assignments.get(&it.value)).cloned().collect()
    }

    /// As the model spells it. `ast` is the item's.
    pub fn type_name(&self, ast: &Ast, ty: Type) -> Option<Name> {
        match ty {
            Type::Named(name) => Some(ast[name].clone()),
            Type::Range(least, _) => self.ranges.get(&least).cloned(),
        }
    }

    /// The key that a bare name passes, or else `None`.
    pub fn passed(&self, given: &Given) -> Option<&Passed> {
        if let Given::Computed(id) = given { self.passed.get(id) } else { None }
    }

    /// The value as the engine takes it. From inside a subtree, a key of the outermost blackboard
    /// needs an `@`; `may_be_in_subtree` is asked only if there is such a key.
    pub fn value(&self, given: &Given, may_be_in_subtree: impl FnOnce() -> bool) -> Value {
        match self.passed(given) {
            Some(Passed::Value(value)) => value.clone(),
            Some(Passed::Key(key)) => {
                let prefix =
                    if key.scope == KeyScope::Outermost && may_be_in_subtree() { "@" } else { "" };
                Value::String(format!("{{{prefix}{}}}", key.name).into())
            }
            None => given.literal().cloned().unwrap_or(Value::String(Name::default())),
        }
    }
}

impl<'db> Member<'db> {
    pub fn typed(self, db: &'db dyn Db) -> &'db Typed {
        static NOTHING: LazyLock<Typed> = LazyLock::new(Typed::default);
        // Most items, and all those of XML, have nothing to check.
        let ast = self.ast(db);
        let has_values = ast.formulas().next().is_some()
            || matches!(ast.kind, ItemKind::Variables(_))
            || ast.definition().is_some_and(|it| {
                !ast.is_xml() && (!it.variables.is_empty() || has_ranged_ports(db, self.root(db)))
            });
        if has_values { typed(db, self) } else { &NOTHING }
    }

    /// Some ports of this item, as the model has them.
    pub fn ports(self, db: &'db dyn Db, written: &[ast::Port]) -> Box<[Port]> {
        let (ast, typed) = (self.ast(db), self.typed(db));
        // A default is read wherever the node is used.
        let has_prefixes = || !self.root(db).runs_on_version_3(db);
        let port = |port: &ast::Port| Port {
            name: ast[port.name].clone(),
            direction: port.direction,
            ty: port.ty.and_then(|ty| typed.type_name(ast, ty)),
            default: port.default.as_ref().map(|it| typed.value(it, has_prefixes)),
            is_required: false,
        };
        written.iter().map(port).collect()
    }
}

/// Whether even a literal argument may need a check.
#[salsa::tracked(returns(copy))]
fn has_ranged_ports(db: &dyn Db, root: File) -> bool {
    let written = root.members(db).iter().filter(|it| !it.is_builtin(db)).map(|it| it.ast(db));
    let lists = written.flat_map(|ast| {
        ast.signatures().iter().map(|it| &it.ports).chain(ast.definition().map(|it| &it.ports))
    });
    lists.flatten().flatten().any(|port| matches!(port.ty, Some(Type::Range(..))))
}

#[salsa::tracked]
fn typed<'db>(db: &'db dyn Db, member: Member<'db>) -> Typed {
    let constants = &member.root(db).constants(db).values;
    let mut walk = Walk { checker: Checker::new(db, member, constants), typed: Typed::default() };
    walk.item();
    walk.exprs();
    let Walk { checker, typed } = walk;
    Typed { problems: checker.problems, has_errors: checker.has_failed, ..typed }
}

/// Finds the places in an item that hold a formula, a value or a type.
struct Walk<'db> {
    checker: Checker<'db, 'db>,
    typed: Typed,
}

impl<'db> Walk<'db> {
    fn item(&mut self) {
        let ast = self.checker.ast;
        ast.signatures().iter().for_each(|signature| self.ports(signature.ports.as_deref()));
        match &ast.kind {
            ItemKind::Keys(keys) => keys.iter().for_each(|key| self.ty(key.ty)),
            ItemKind::Variables(variables) => self.variables(variables),
            ItemKind::Constants(constants) => {
                constants.iter().for_each(|it| _ = self.checker.constant(it.value, &Need::Any));
            }
            ItemKind::ModelledAction { clauses, effects, .. } => {
                clauses.iter().for_each(|clause| self.formula(clause.formula));
                effects.iter().for_each(|effect| self.assignments(&effect.assignments));
            }
            ItemKind::DefinedCondition { formula, .. }
            | ItemKind::Initially(formula)
            | ItemKind::Always(formula)
            | ItemKind::Spec { formula, .. }
            | ItemKind::Verify {
                claim: Claim::Satisfies(formula) | Claim::Reaches(formula), ..
            } => {
                self.formula(*formula);
            }
            ItemKind::Definition(definition) => {
                self.ports(definition.ports.as_deref());
                self.variables(&definition.variables);
                if let Body::Rules(rules) = &definition.body {
                    rules.iter().filter_map(|rule| rule.guard).for_each(|it| self.formula(it));
                }
            }
            _ => {}
        }
    }

    fn exprs(&mut self) {
        for (_, expr) in self.checker.ast.exprs() {
            match &expr.kind {
                ExprKind::Test(formula) => self.formula(*formula),
                ExprKind::Assign(assignments) => self.assignments(assignments),
                ExprKind::Call { name, args, .. } => {
                    for argument in args {
                        let port = self.port_of(*name, argument.name);
                        self.given(argument.name, argument.span, &argument.value, port);
                    }
                }
                _ => {}
            }
        }
    }

    fn port_of(&self, owner: Ident, port: Ident) -> Option<ValueSymbol<'db>> {
        let Checker { db, ast, scope, .. } = self.checker;
        let owner = scope.get(&ast[owner])?;
        let names = owner.member.ast(db);
        let port = owner.ports(db)?.iter().find(|it| names[it.name] == ast[port])?;
        Some(ValueSymbol::of_port(owner.member, port))
    }

    fn ports(&mut self, ports: Option<&[ast::Port]>) {
        for port in ports.unwrap_or_default() {
            self.ty(port.ty);
            if let Some(default) = &port.default {
                let symbol = ValueSymbol::of_port(self.checker.member, port);
                self.given(port.name, port.span, default, Some(symbol));
            }
        }
    }

    fn given(
        &mut self,
        name: Ident,
        span: ast::Span,
        given: &Given,
        port: Option<ValueSymbol<'db>>,
    ) {
        if let (Some(passed), &Given::Computed(id)) =
            (self.checker.given((name, span), given, port), given)
        {
            self.typed.passed.insert(id, passed);
        }
    }

    fn ty(&mut self, ty: Option<Type>) {
        if let Some(ty @ Type::Range(least, _)) = ty {
            self.typed.ranges.extend(self.checker.type_name(ty).map(|name| (least, name)));
        }
    }

    fn variables(&mut self, variables: &[ast::Variable]) {
        for written in variables {
            let Some(variable) = self.checker.variable(written) else { continue };
            if let Type::Range(least, _) = written.ty {
                self.typed.ranges.insert(least, variable.ty.clone());
            }
            self.typed.variables.push((self.checker.ast[written.name].clone(), variable));
        }
    }

    fn formula(&mut self, id: FormulaId) {
        self.typed.formulas.insert(id, self.checker.formula(id));
    }

    fn assignments(&mut self, assignments: &[ast::Assignment]) {
        for written in assignments {
            let checked = self.checker.assignment(written);
            self.typed.assignments.extend(checked.map(|it| (written.value, it)));
        }
    }
}
