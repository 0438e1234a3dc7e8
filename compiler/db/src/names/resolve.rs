//! The names of one item, looked up in its root's scope.

use std::sync::Arc;

use dstruct_model::exported::SUBTREE;
use dstruct_model::{Name, NodeType, is_attribute};
use dstruct_syntax::ast::{Ast, ExplicitTag, ExprKind, FormulaKind, Ident, ItemKind, Role, Span};
use dstruct_xml::version3::NEW_NODES;
use rustc_hash::{FxHashMap, FxHashSet};

use super::children::{self, ChildProblem};
use super::node_types::subtree_type;
use crate::{Db, Member, NodeTypes, Scope, Symbol, SymbolKind, ValueKind, ValueNames};

/// What a name stands for as a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum Meaning<'db> {
    Action,
    Condition,
    Definition { member: Member<'db>, has_ports: bool },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NameProblem {
    /// Every mention in the item of one undeclared name, in the order written.
    Undeclared(Vec<Ident>),
    /// The name is declared as something that cannot play this role, or is not declared and must be.
    Misused(Ident, Role),
    /// In a formula, a name of [`Scope::undeclared_actions`].
    UndeclaredAction(Ident),
    /// An undeclared leaf has the name of a constant or variable.
    ValueAsNode(Ident),
    /// The name after `like` is no node of a library.
    UnknownBehavior(Ident),
    SpecInOneState(Ident),
    /// An atom such as `ticked(N)` in a formula about one state.
    EventInOneState(Span),
    DefinitionWithArguments(Ident),
    Children(ChildProblem),
    UnknownPort {
        owner: Ident,
        argument: Ident,
    },
    /// A port or argument that its list has already.
    Repeated {
        first: Ident,
        second: Ident,
    },
}

impl NameProblem {
    pub fn is_error(&self) -> bool {
        match self {
            NameProblem::Children(problem) => problem.is_error(),
            _ => !matches!(self, NameProblem::Undeclared(_) | NameProblem::UnknownPort { .. }),
        }
    }
}

/// An item that another depends on, with one of its mentions there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct Use<'db> {
    pub member: Member<'db>,
    pub mention: Ident,
}

#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct Resolved<'db> {
    /// By [`Ident::symbol`].
    meanings: Box<[Meaning<'db>]>,
    /// The node types by [`Ident::symbol`]. It is empty if the item mentions none.
    types: Box<[Option<Arc<NodeType>>]>,
    /// The definitions that it uses or verifies, or else the defined conditions and specs that its
    /// formulas use.
    pub uses: Box<[Use<'db>]>,
    pub problems: Box<[NameProblem]>,
    /// Whether it is a definition whose name resolves to another item. Trees refer to each other by
    /// name, so nothing can use such a definition.
    pub is_hidden: bool,
    is_ill_typed: bool,
}

impl<'db> Resolved<'db> {
    /// For a term, or a structure's node without a declaration.
    pub fn meaning(&self, name: Ident) -> Meaning<'db> {
        name.symbol().map_or(Meaning::Action, |symbol| self.meanings[symbol])
    }

    pub fn node_type(&self, name: Ident) -> Option<&Arc<NodeType>> {
        self.types.get(name.symbol()?)?.as_ref()
    }

    /// Whether a call of `name` is the use of a tree, here or elsewhere. `ast` is the item's.
    pub fn is_subtree(&self, ast: &Ast, name: Ident) -> bool {
        ast.is_subtree_id(name)
            || ast[name] == SUBTREE
            || matches!(self.meaning(name), Meaning::Definition { .. })
                && self.node_type(name).is_none()
    }

    /// Whether it mentions a node type or a definition, and so something that may have ports.
    pub fn has_signatures(&self) -> bool {
        !self.types.is_empty() || !self.uses.is_empty()
    }

    pub fn has_errors(&self) -> bool {
        self.is_ill_typed || self.problems.iter().any(NameProblem::is_error)
    }
}

#[salsa::tracked]
impl<'db> Member<'db> {
    /// Looks up the item's names. The scope changes whenever a name is added anywhere, but this
    /// result seldom does, so the queries that build on it need not run again.
    #[salsa::tracked]
    pub fn resolved(self, db: &'db dyn Db) -> Resolved<'db> {
        let (ast, scope) = (self.ast(db), self.root(db).scope(db));
        let mut resolver = Resolver {
            db,
            ast,
            scope,
            locals: ValueNames::local_to(db, self),
            has_engine: self.root(db).has_engine(db),
            node_types: self.root(db).node_types(db),
            types: Vec::new(),
            meanings: vec![Meaning::Action; ast.symbols.len()],
            is_used: vec![false; ast.symbols.len()],
            uses: Vec::new(),
            undeclared: Vec::new(),
            problems: Vec::new(),
        };
        ast.for_each_mention(|name, role| resolver.mention(name, role));
        resolver.check_arguments();
        resolver.check_specs();
        resolver.problems.extend(children::problems(db, ast, scope).map(NameProblem::Children));
        let owner = ast.definition().and_then(|definition| scope.get(&ast[definition.name]));
        resolver.finish(owner.is_some_and(|owner| owner.member != self), self.typed(db).has_errors)
    }
}

struct Resolver<'a, 'db> {
    db: &'db dyn Db,
    ast: &'a Ast,
    has_engine: bool,
    node_types: &'a NodeTypes,
    types: Vec<Option<Arc<NodeType>>>,
    scope: &'a Scope<'db>,
    locals: ValueNames<'db>,
    meanings: Vec<Meaning<'db>>,
    is_used: Vec<bool>,
    uses: Vec<Use<'db>>,
    undeclared: Vec<Ident>,
    problems: Vec<NameProblem>,
}

impl<'db> Resolver<'_, 'db> {
    fn mention(&mut self, name: Ident, role: Role) {
        let role = self.scope.role(self.db, self.ast, &self.locals, name, role);
        if matches!(role, Role::Term | Role::ImplicitNode)
            && let Some(value) = self.scope.value(self.ast, &self.locals, name)
            && !matches!(value.kind, ValueKind::Key | ValueKind::Port(_))
            && self.scope.get(&self.ast[name]).is_none()
            && !self.ast.is_xml()
        {
            return self.problems.push(NameProblem::ValueAsNode(name));
        }
        if role == Role::Like && !self.node_types.builtin.contains_key(&self.ast[name]) {
            // A node of another release is no error anywhere else either.
            let is_of_version_4 = self.has_engine && NEW_NODES.contains(&self.ast[name].as_str());
            return match is_of_version_4 {
                true => self.undeclared.push(name),
                false => self.problems.push(NameProblem::UnknownBehavior(name)),
            };
        }
        let Some(index) = name.symbol().filter(|_| role.is_shared() && role != Role::Declaration)
        else {
            return;
        };
        let symbol = self.scope.get(&self.ast[name]);
        if self.is_defined_elsewhere(name, symbol) {
            return self.undeclared.push(name);
        }
        let Some(symbol @ Symbol { kind, member, .. }) = symbol else {
            return self.undeclared(name, index, role);
        };
        let fits = match role {
            Role::Atom => kind.is_condition() || kind == SymbolKind::Spec,
            Role::Verified => kind == SymbolKind::Definition,
            // With a library, a leaf with children gets `wrong-children`.
            Role::Host if kind == SymbolKind::Condition => self.has_engine,
            Role::Host => {
                kind.is_node_type() || kind == SymbolKind::Definition && !self.ast.is_xml()
            }
            _ => !matches!(kind, SymbolKind::Enum | SymbolKind::Spec),
        };
        if !fits {
            return self.problems.push(NameProblem::Misused(name, role));
        }
        self.meanings[index] = match kind {
            _ if member.is_definition(self.db) => {
                Meaning::Definition { member, has_ports: symbol.ports(self.db).is_some() }
            }
            SymbolKind::Action | SymbolKind::Control | SymbolKind::Decorator => Meaning::Action,
            _ => Meaning::Condition,
        };
        if kind.is_node_type() && self.types.get(index).is_none_or(Option::is_none) {
            self.types.resize(self.meanings.len(), None);
            self.types[index] = self.node_types.get(&self.ast[name]).cloned();
        }
        let is_dependency = match self.ast.kind {
            ItemKind::Definition(_) | ItemKind::Verify { .. } => member.is_definition(self.db),
            _ => matches!(kind, SymbolKind::DefinedCondition | SymbolKind::Spec),
        };
        if is_dependency && !std::mem::replace(&mut self.is_used[index], true) {
            self.uses.push(Use { member, mention: name });
        }
    }

    /// Whether it is the `ID` of a `<SubTree>` that names no definition.
    fn is_defined_elsewhere(&self, name: Ident, symbol: Option<Symbol<'db>>) -> bool {
        symbol.is_none_or(|symbol| symbol.kind != SymbolKind::Definition)
            && self.ast.is_subtree_id(name)
    }

    fn undeclared(&mut self, name: Ident, index: usize, role: Role) {
        if self.scope.implied_conditions.contains(&self.ast[name])
            || self.ast.explicit_tag(name) == Some(ExplicitTag::Condition)
        {
            self.meanings[index] = Meaning::Condition;
        }
        match role {
            Role::Verified => self.problems.push(NameProblem::Misused(name, role)),
            Role::Atom if self.scope.undeclared_actions.contains_key(&self.ast[name]) => {
                self.problems.push(NameProblem::UndeclaredAction(name));
            }
            Role::Host if self.ast[name] == SUBTREE && self.has_engine => {
                self.types.resize(self.meanings.len(), None);
                self.types[index] = Some(Arc::new(subtree_type()));
            }
            _ if self.has_engine || self.scope.has_declarations => self.undeclared.push(name),
            _ => {}
        }
    }

    fn check_arguments(&mut self) {
        let (db, ast) = (self.db, self.ast);
        let signatures = ast.signatures().iter().map(|signature| &signature.ports);
        for ports in signatures.chain(ast.definition().map(|it| &it.ports)).flatten() {
            self.check_distinct(ports.iter().map(|port| port.name));
        }
        for &second in &self.locals.duplicates {
            let first = self.locals.get(second.name(db)).expect("it repeats a name");
            if [first.kind, second.kind].contains(&ValueKind::PrivateVariable) {
                self.problems
                    .push(NameProblem::Repeated { first: first.ident, second: second.ident });
            }
        }
        let mut ports_by_owner = FxHashMap::default();
        for (_, expr) in ast.exprs() {
            let ExprKind::Call { name: owner, args, .. } = &expr.kind else { continue };
            if args.is_empty() {
                continue;
            }
            self.check_distinct(args.iter().map(|argument| argument.name));
            let symbol = self.scope.get(&ast[*owner]);
            let Some(symbol) = symbol.filter(|_| !self.is_defined_elsewhere(*owner, symbol)) else {
                continue;
            };
            let ports = ports_by_owner.entry(owner.symbol()).or_insert_with(|| self.ports(symbol));
            if symbol.kind == SymbolKind::Definition && !ast.is_xml() && symbol.ports(db).is_none()
            {
                self.problems.push(NameProblem::DefinitionWithArguments(*owner));
            }
            let Some(ports) = ports else { continue };
            let is_unknown = |name: &str| !ports.contains(name) && !is_attribute(name);
            for argument in args.iter().filter(|argument| is_unknown(&ast[argument.name])) {
                self.problems
                    .push(NameProblem::UnknownPort { owner: *owner, argument: argument.name });
            }
        }
    }

    /// `None` if any argument is allowed.
    fn ports(&self, symbol: Symbol<'db>) -> Option<FxHashSet<Name>> {
        match symbol.kind {
            SymbolKind::DefinedCondition | SymbolKind::EnumValue => Some(FxHashSet::default()),
            // A subtree without a model can have any of its keys remapped.
            SymbolKind::Definition => {
                let ports = symbol.ports(self.db).filter(|ports| !ports.is_empty())?;
                Some(
                    ports
                        .iter()
                        .map(|port| symbol.member.ast(self.db)[port.name].clone())
                        .collect(),
                )
            }
            _ => {
                let ports = self.node_types.get(symbol.name(self.db))?.ports.as_ref()?;
                Some(ports.iter().map(|port| port.name.clone()).collect())
            }
        }
    }

    fn check_distinct(&mut self, names: impl ExactSizeIterator<Item = Ident>) {
        let mut seen = FxHashMap::default();
        for second in names {
            let first = *seen.entry(second.symbol()).or_insert(second);
            if first != second {
                self.problems.push(NameProblem::Repeated { first, second });
            }
        }
    }

    /// A spec is about a whole run, and `ticked(N)` about a whole tick, so neither can stand in a
    /// formula about one state.
    fn check_specs(&mut self) {
        let ast = self.ast;
        for (_, formula) in ast.formulas() {
            if let FormulaKind::Atom(name) = formula.kind
                && is_about_one_state(ast, formula.span)
                && self.scope.get(&ast[name]).is_some_and(|symbol| symbol.kind == SymbolKind::Spec)
            {
                self.problems.push(NameProblem::SpecInOneState(name));
            }
            if matches!(formula.kind, FormulaKind::Event { .. })
                && is_about_one_state(ast, formula.span)
            {
                self.problems.push(NameProblem::EventInOneState(formula.span));
            }
        }
    }

    fn finish(mut self, is_hidden: bool, is_ill_typed: bool) -> Resolved<'db> {
        self.undeclared.sort_unstable_by_key(|name| (name.symbol(), name.token));
        let by_name = self.undeclared.chunk_by(|left, right| left.symbol() == right.symbol());
        self.problems.extend(by_name.map(|mentions| NameProblem::Undeclared(mentions.into())));
        Resolved {
            is_hidden,
            is_ill_typed,
            meanings: self.meanings.into(),
            types: self.types.into(),
            uses: self.uses.into(),
            problems: self.problems.into(),
        }
    }
}

/// Whether the formula at `span` is neither a claim, an assumption, a spec nor an `ensures` clause.
pub fn is_about_one_state(ast: &Ast, span: Span) -> bool {
    match &ast.kind {
        ItemKind::ModelledAction { clauses, .. } => {
            let before = clauses.partition_point(|clause| clause.span.end <= span.start);
            clauses.get(before).is_none_or(|it| it.returns.is_some() || span.start < it.span.start)
        }
        ItemKind::Initially(_)
        | ItemKind::Always(_)
        | ItemKind::Spec { .. }
        | ItemKind::Verify { .. } => false,
        _ => true,
    }
}
