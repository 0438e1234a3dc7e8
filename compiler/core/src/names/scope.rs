//! The one namespace that a file shares with all that it imports.

use std::collections::BTreeSet;

use dstruct_model::Name;
use dstruct_syntax::ast::{Ast, FormulaKind, Ident, ItemKind};
use rustc_hash::FxHashMap;

use crate::{Contents, Db, File, Location, Member};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SymbolKind {
    Action,
    Condition,
    DefinedCondition,
    Enum,
    EnumValue,
    Spec,
    Definition,
}

impl SymbolKind {
    /// With its article, for messages.
    pub fn describe(self) -> &'static str {
        match self {
            SymbolKind::Action => "an action",
            SymbolKind::Condition | SymbolKind::DefinedCondition => "a condition",
            SymbolKind::Enum => "an enum",
            SymbolKind::EnumValue => "an enum value",
            SymbolKind::Spec => "a spec",
            SymbolKind::Definition => "a definition",
        }
    }

    /// Whether it is true or false in each state.
    pub fn is_condition(self) -> bool {
        matches!(self, SymbolKind::Condition | SymbolKind::DefinedCondition | SymbolKind::EnumValue)
    }
}

/// A declared name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct Symbol<'db> {
    pub kind: SymbolKind,
    pub member: Member<'db>,
    /// The name, in the member's tree.
    pub ident: Ident,
}

impl<'db> Symbol<'db> {
    pub fn name(self, db: &'db dyn Db) -> &'db Name {
        &self.member.ast(db)[self.ident]
    }

    pub fn location(self, db: &'db dyn Db) -> Location {
        self.member.location(db, self.ident.span())
    }

    /// The ports of its signature, if that lists them. They belong to the member's tree.
    pub fn ports(self, db: &'db dyn Db) -> Option<&'db [Ident]> {
        let signatures = self.member.ast(db).signatures();
        let found =
            signatures.binary_search_by_key(&self.ident.token, |signature| signature.name.token);
        signatures[found.ok()?].ports.as_deref()
    }
}

#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub struct Scope<'db> {
    /// In the order declared. A name declared twice means its first declaration.
    symbols: Vec<Symbol<'db>>,
    by_name: FxHashMap<Name, u32>,
    /// Declarations of names that were taken.
    pub(crate) duplicates: Vec<Symbol<'db>>,
    /// The undeclared names that formulas use, which makes them conditions.
    pub implied_conditions: BTreeSet<Name>,
    /// Whether any action, condition or enum is declared, so that undeclared names get warnings.
    pub has_declarations: bool,
    /// Whether an error may hide a declaration, so that a name's absence proves nothing.
    pub(crate) is_partial: bool,
}

impl<'db> Scope<'db> {
    pub fn get(&self, name: &str) -> Option<Symbol<'db>> {
        self.by_name.get(name).map(|&index| self.symbols[index as usize])
    }

    pub fn symbols(&self) -> &[Symbol<'db>] {
        &self.symbols
    }

    fn declare(&mut self, member: Member<'db>, ast: &Ast) {
        for ident in ast.declared_names() {
            let kind = match &ast.kind {
                ItemKind::Conditions(_) => SymbolKind::Condition,
                ItemKind::DefinedCondition { .. } => SymbolKind::DefinedCondition,
                ItemKind::Enum { name, .. } if *name == ident => SymbolKind::Enum,
                ItemKind::Enum { .. } => SymbolKind::EnumValue,
                ItemKind::Spec { .. } => SymbolKind::Spec,
                ItemKind::Definition(_) => SymbolKind::Definition,
                _ => SymbolKind::Action,
            };
            self.has_declarations |= !matches!(kind, SymbolKind::Spec | SymbolKind::Definition);
            let next = self.symbols.len() as u32;
            let is_new = *self.by_name.entry(ast[ident].clone()).or_insert(next) == next;
            let list = if is_new { &mut self.symbols } else { &mut self.duplicates };
            list.push(Symbol { kind, member, ident });
        }
    }
}

#[salsa::tracked]
impl<'db> File {
    #[salsa::tracked]
    pub fn scope(self, db: &'db dyn Db) -> Scope<'db> {
        let is_unread = |file: &File| !matches!(file.contents(db), Contents::Text(_));
        let mut scope =
            Scope { is_partial: self.closure(db).iter().any(is_unread), ..Scope::default() };
        let mut atoms = Vec::new();
        for &member in self.members(db) {
            let ast = member.ast(db);
            scope.declare(member, ast);
            scope.is_partial |= ast.broken && may_hide_names(ast);
            atoms.extend(ast.formulas().filter_map(|(_, formula)| match formula.kind {
                FormulaKind::Atom(name) => Some(&ast[name]),
                _ => None,
            }));
        }
        let undeclared = atoms.into_iter().filter(|atom| !scope.by_name.contains_key(*atom));
        scope.implied_conditions = undeclared.cloned().collect();
        scope
    }

    /// The declared name that `name` is most likely a misspelling of, among those of `kinds`.
    #[salsa::tracked(returns(as_ref))]
    pub(crate) fn nearest_name(
        self,
        db: &'db dyn Db,
        name: Name,
        kinds: &'static [SymbolKind],
    ) -> Option<Name> {
        let scope = self.scope(db);
        let fits = |index: u32| kinds.contains(&scope.symbols[index as usize].kind);
        let candidates = scope.by_name.iter().filter(|&(_, &index)| fits(index));
        dstruct_syntax::nearest(&name, candidates.map(|(name, _)| name.as_str())).map(Name::new)
    }
}

fn may_hide_names(broken: &Ast) -> bool {
    match &broken.kind {
        ItemKind::Invalid
        | ItemKind::Import { .. }
        | ItemKind::Actions(_)
        | ItemKind::Conditions(_)
        | ItemKind::Enum { .. } => true,
        ItemKind::Definition(definition) => definition.name.symbol().is_none(),
        _ => false,
    }
}
