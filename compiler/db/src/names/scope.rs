//! The one namespace that a file shares with all that it imports.

use std::collections::BTreeSet;

use dstruct_model::{Category, Event, Library, Name};
use dstruct_syntax::ast::{Ast, ExplicitTag, FormulaKind, Ident, ItemKind, Port, Role, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Contents, Db, File, Location, Member, Origin, ValueKind, ValueNames, ValueSymbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SymbolKind {
    Action,
    Condition,
    DefinedCondition,
    Control,
    Decorator,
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
            SymbolKind::Control => "a control node",
            SymbolKind::Decorator => "a decorator",
            SymbolKind::Enum => "an enum",
            SymbolKind::EnumValue => "an enum value",
            SymbolKind::Spec => "a spec",
            SymbolKind::Definition => "a definition",
        }
    }

    /// Whether it is declared by a signature.
    pub fn is_node_type(self) -> bool {
        use SymbolKind::*;
        matches!(self, Action | Condition | Control | Decorator)
    }

    fn is_leaf_or_host(self) -> bool {
        self.is_node_type() || self.is_condition()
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
    /// The name where it is declared, in the member's syntax tree.
    pub ident: Ident,
    /// Whether a library declares it.
    pub is_builtin: bool,
}

impl<'db> Symbol<'db> {
    pub fn name(self, db: &'db dyn Db) -> &'db Name {
        &self.member.ast(db)[self.ident]
    }

    pub fn location(self, db: &'db dyn Db) -> Location {
        self.member.location(db, self.ident.span())
    }

    /// Whether it may take the place of a name that XML declared. `ast` is its own.
    fn replaces(self, earlier: Symbol<'db>, ast: &Ast) -> bool {
        match earlier.kind {
            SymbolKind::Definition => self.kind == SymbolKind::Definition && ast.is_xml(),
            _ => self.kind.is_leaf_or_host(),
        }
    }

    /// Its ports, if it lists them. They belong to the member's tree.
    pub fn ports(self, db: &'db dyn Db) -> Option<&'db [Port]> {
        let ast = self.member.ast(db);
        if let Some(definition) = ast.definition() {
            return definition.ports.as_deref();
        }
        let signatures = ast.signatures();
        let found =
            signatures.binary_search_by_key(&self.ident.token, |signature| signature.name.token);
        signatures[found.ok()?].ports.as_deref()
    }
}

#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub struct Scope<'db> {
    /// In the order declared. A name declared twice means its first declaration, but a
    /// library's gives way to any other, and XML's to a later one of its kind.
    symbols: Vec<Symbol<'db>>,
    by_name: FxHashMap<Name, u32>,
    /// Declarations of names that were taken.
    pub duplicates: Vec<Symbol<'db>>,
    /// The constants, variables and keys.
    pub values: ValueNames<'db>,
    /// The keys that are also undeclared leaves. As an atom, such a name means the leaf.
    hidden_keys: FxHashSet<Name>,
    /// The names that formulas use as conditions.
    pub atoms: BTreeSet<Name>,
    /// The undeclared names that formulas use, which makes them conditions.
    pub implied_conditions: BTreeSet<Name>,
    /// The undeclared names that formulas use, but that are also leaves which may be actions. Using
    /// one in a formula is an error. Each maps to one mention as a leaf: the index of the item in
    /// [`File::members`], and the name there.
    pub undeclared_actions: FxHashMap<Name, (usize, Ident)>,
    /// Whether the user declares any node type or enum in source text, so that undeclared names get
    /// warnings. A model does not count, since most list only some nodes.
    pub has_declarations: bool,
    /// Whether an error may hide a declaration, so that a name's absence proves nothing.
    pub is_partial: bool,
}

impl<'db> Scope<'db> {
    pub fn get(&self, name: &str) -> Option<Symbol<'db>> {
        self.by_name.get(name).map(|&index| self.symbols[index as usize])
    }

    pub fn symbols(&self) -> &[Symbol<'db>] {
        &self.symbols
    }

    /// The declaration that `name` means as a value in `ast`, whose own are `locals`. A list of
    /// ports cannot name those, nor can the clauses of an action that are no effects.
    pub fn value(
        &self,
        ast: &Ast,
        locals: &ValueNames<'db>,
        name: Ident,
    ) -> Option<ValueSymbol<'db>> {
        let is_within = |span: Span| (span.start..span.end).contains(&name.token);
        let sees_locals = |_: &_| match &ast.kind {
            ItemKind::ModelledAction { effects, .. } => effects.iter().any(|it| is_within(it.span)),
            ItemKind::Definition(it) => !it.ports.iter().flatten().any(|port| is_within(port.span)),
            _ => false,
        };
        locals.get(&ast[name]).filter(sees_locals).or_else(|| self.values.get(&ast[name]))
    }

    /// Whether the atom `name` is a value, and not a condition. A key or port gives way to any
    /// other meaning of its name, since they have never shared a namespace.
    pub fn is_value_atom(
        &self,
        db: &'db dyn Db,
        ast: &Ast,
        locals: &ValueNames<'db>,
        name: Ident,
    ) -> bool {
        self.value(ast, locals, name).is_some_and(|value| match value.kind {
            ValueKind::Key if self.hidden_keys.contains(&ast[name]) => false,
            ValueKind::Key | ValueKind::Port(_) => {
                value.may_be_atom(db) && self.get(&ast[name]).is_none()
            }
            _ => true,
        })
    }

    /// The part that a name plays, given the part that its place suggests. A Boolean value may
    /// stand as an atom, and a condition may be compared or assigned.
    pub fn role(
        &self,
        db: &'db dyn Db,
        ast: &Ast,
        locals: &ValueNames<'db>,
        name: Ident,
        written: Role,
    ) -> Role {
        let is_condition = || {
            self.value(ast, locals, name).is_none()
                && self.get(&ast[name]).is_some_and(|it| it.kind.is_condition())
        };
        match written {
            Role::Atom if self.is_value_atom(db, ast, locals, name) => Role::Value,
            Role::Value if is_condition() => Role::Atom,
            role => role,
        }
    }

    /// The constants and variables whose names a formula could also take for something else, each
    /// with the place and the kind of that.
    pub fn value_clashes(
        &self,
        db: &'db dyn Db,
    ) -> impl Iterator<Item = (ValueSymbol<'db>, (Location, &'static str))> {
        let repeats = self.values.duplicates.iter().filter_map(move |&again| {
            let first = self.values.get(again.name(db))?;
            Some((again, (first.location(db), first.kind.describe())))
        });
        let own = self.values.symbols().iter().filter(|it| it.kind != ValueKind::Key);
        repeats.chain(own.filter_map(move |&value| {
            let is_atom = |it: &Symbol<'db>| it.kind.is_condition() || it.kind == SymbolKind::Spec;
            let other = self.get(value.name(db)).filter(is_atom).filter(|it| !it.is_builtin)?;
            Some((value, (other.location(db), other.kind.describe())))
        }))
    }

    /// Finds [`Scope::atoms`], once all declarations are known.
    fn add_atoms(&mut self, db: &'db dyn Db, members: &[Member<'db>]) {
        let may_hide = |it: &ValueSymbol<'db>| it.kind == ValueKind::Key && it.may_be_atom(db);
        let has_formulas = |member: &&Member<'db>| member.ast(db).formulas().next().is_some();
        if self.values.symbols().iter().any(may_hide) && members.iter().any(|it| has_formulas(&it))
        {
            for ast in members.iter().map(|member| member.ast(db)) {
                ast.for_each_mention(|name, role| {
                    if matches!(role, Role::Term | Role::ImplicitNode)
                        && self.values.get(&ast[name]).is_some()
                    {
                        self.hidden_keys.insert(ast[name].clone());
                    }
                });
            }
        }
        for &member in members.iter().filter(has_formulas) {
            let (ast, locals) = (member.ast(db), ValueNames::local_to(db, member));
            for (_, formula) in ast.formulas() {
                if let FormulaKind::Atom(name) = formula.kind
                    && !self.is_value_atom(db, ast, &locals, name)
                {
                    self.atoms.insert(ast[name].clone());
                }
            }
        }
    }

    fn declare(&mut self, db: &'db dyn Db, member: Member<'db>, ast: &Ast, is_builtin: bool) {
        for ident in ast.declared_names() {
            let kind = match &ast.kind {
                ItemKind::Conditions(_) => SymbolKind::Condition,
                ItemKind::Controls(_) => SymbolKind::Control,
                ItemKind::Decorators(_) => SymbolKind::Decorator,
                ItemKind::DefinedCondition { .. } => SymbolKind::DefinedCondition,
                ItemKind::Enum { name, .. } if *name == ident => SymbolKind::Enum,
                ItemKind::Enum { .. } => SymbolKind::EnumValue,
                ItemKind::Spec { .. } => SymbolKind::Spec,
                ItemKind::Definition(definition) => match definition.describes {
                    Some(Category::Decorator) => SymbolKind::Decorator,
                    Some(_) => SymbolKind::Control,
                    None => SymbolKind::Definition,
                },
                _ => SymbolKind::Action,
            };
            self.has_declarations |= member.origin(db) == Origin::Import
                && !ast.is_xml()
                && kind != SymbolKind::Spec
                && ast.definition().is_none();
            let (symbol, next) = (Symbol { kind, member, ident, is_builtin }, self.symbols.len());
            let index = *self.by_name.entry(ast[ident].clone()).or_insert(next as u32) as usize;
            match self.symbols.get_mut(index) {
                None => self.symbols.push(symbol),
                Some(earlier) if earlier.is_builtin => *earlier = symbol,
                Some(_) if is_builtin => {}
                // Groot repeats a node's model in each file, and the engine keeps the last tree
                // of a name. Source text can say more about a node than a model can.
                Some(earlier)
                    if earlier.member.ast(db).is_xml() && symbol.replaces(*earlier, ast) =>
                {
                    *earlier = symbol;
                }
                Some(earlier)
                    if ast.is_xml() && kind.is_node_type() && earlier.kind.is_leaf_or_host() => {}
                Some(_) => self.duplicates.push(symbol),
            }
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
        for &member in self.members(db) {
            let ast = member.ast(db);
            scope.declare(db, member, ast, member.is_builtin(db));
            scope.is_partial |= ast.broken && may_hide_names(ast);
            scope.is_partial |= matches!(ast.kind,
                ItemKind::Use { library } if Library::from_name(&ast[library]).is_none());
            scope.values.declare(db, member, ast);
        }
        scope.add_atoms(db, self.members(db));
        let undeclared = scope.atoms.iter().filter(|atom| !scope.by_name.contains_key(*atom));
        scope.implied_conditions = undeclared.cloned().collect();
        if !scope.implied_conditions.is_empty() {
            let actions = undeclared_actions(db, self, &scope.implied_conditions);
            scope.implied_conditions.retain(|name| !actions.contains_key(name));
            scope.undeclared_actions = actions;
        }
        scope
    }

    /// The declared name that `name` is most likely a misspelling of, among those of `kinds`.
    #[salsa::tracked(returns(as_ref))]
    pub fn nearest_name(
        self,
        db: &'db dyn Db,
        name: Name,
        kinds: &'static [SymbolKind],
    ) -> Option<Name> {
        let scope = self.scope(db);
        let fits = |index: u32| kinds.contains(&scope.symbols[index as usize].kind);
        let candidates = scope.by_name.iter().filter(|&(_, &index)| fits(index));
        dstruct_model::nearest(&name, candidates.map(|(name, _)| name.as_str())).map(Name::new)
    }
}

/// The leaves among `atoms` that a formula must not turn into conditions.
///
/// With an engine, the program that registers a leaf decides what it is, so only `<Condition ID>`
/// makes an undeclared one a condition. Without one the file is all there is, and a sketch such as
/// `open -> Go` needs no declarations. There a name is an action only if a formula also expects it
/// to take time.
fn undeclared_actions(
    db: &dyn Db,
    root: File,
    atoms: &BTreeSet<Name>,
) -> FxHashMap<Name, (usize, Ident)> {
    let formulas = root.members(db).iter().flat_map(|member| {
        let ast = member.ast(db);
        ast.formulas().filter_map(move |(_, formula)| match &formula.kind {
            FormulaKind::Event { event: Event::Running | Event::Halted, path } => {
                Some(&ast[path.last()?.name])
            }
            _ => None,
        })
    });
    let (taking_time, has_engine): (FxHashSet<&Name>, _) =
        (formulas.collect(), root.has_engine(db));
    let suspects = atoms.iter().filter(|name| has_engine || taking_time.contains(name));
    let (suspects, mut actions): (FxHashSet<&Name>, _) = (suspects.collect(), FxHashMap::default());
    for (index, member) in root.members(db).iter().enumerate().filter(|_| !suspects.is_empty()) {
        let ast = member.ast(db);
        ast.for_each_mention(|name, role| {
            if matches!(role, Role::Term | Role::ImplicitNode)
                && suspects.contains(&ast[name])
                && ast.explicit_tag(name) != Some(ExplicitTag::Condition)
            {
                actions.entry(ast[name].clone()).or_insert((index, name));
            }
        });
    }
    actions
}

fn may_hide_names(broken: &Ast) -> bool {
    match &broken.kind {
        ItemKind::Invalid
        | ItemKind::Import { .. }
        | ItemKind::Use { .. }
        | ItemKind::Controls(_)
        | ItemKind::Decorators(_)
        | ItemKind::Actions(_)
        | ItemKind::Conditions(_)
        | ItemKind::Keys(_)
        | ItemKind::Variables(_)
        | ItemKind::Constants(_)
        | ItemKind::Enum { .. } => true,
        ItemKind::Definition(definition) => definition.name.symbol().is_none(),
        _ => false,
    }
}

impl<'db> Member<'db> {
    /// Whether it is from XML, and another item's declaration of its name counts instead.
    pub fn is_replaced(self, db: &'db dyn Db) -> bool {
        self.ast(db).is_xml()
            && self.root(db).scope(db).get(self.name(db)).is_some_and(|it| it.member != self)
    }
}
