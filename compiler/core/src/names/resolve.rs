//! The names of one item, looked up in its root's scope.

use dstruct_syntax::ast::{Ast, ExprKind, FormulaKind, Ident, ItemKind, Role, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Db, Member, Scope, Symbol, SymbolKind};

/// What a name stands for as a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum Meaning<'db> {
    Action,
    Condition,
    Definition(Member<'db>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum NameProblem {
    /// Every mention in the item of one undeclared name, in the order written.
    Undeclared(Vec<Ident>),
    /// The name is declared as something that cannot play this role, or is not declared and must be.
    Misused(Ident, Role),
    SpecInOneState(Ident),
    DefinitionWithArguments(Ident),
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
    pub(crate) fn is_error(&self) -> bool {
        !matches!(self, NameProblem::Undeclared(_) | NameProblem::UnknownPort { .. })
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
    /// The definitions that it uses or verifies, or else the defined conditions and specs that its
    /// formulas use.
    pub uses: Box<[Use<'db>]>,
    pub(crate) problems: Box<[NameProblem]>,
}

impl<'db> Resolved<'db> {
    /// For a term, or a structure's node without a declaration.
    pub fn meaning(&self, name: Ident) -> Meaning<'db> {
        name.symbol().map_or(Meaning::Action, |symbol| self.meanings[symbol])
    }

    pub fn has_errors(&self) -> bool {
        self.problems.iter().any(NameProblem::is_error)
    }
}

#[salsa::tracked]
impl<'db> Member<'db> {
    /// Stands between the scope, which changes whenever a name is added, and the member's graph.
    #[salsa::tracked]
    pub fn resolved(self, db: &'db dyn Db) -> Resolved<'db> {
        let (ast, scope) = (self.ast(db), self.root(db).scope(db));
        let mut resolver = Resolver {
            ast,
            scope,
            meanings: vec![Meaning::Action; ast.symbols.len()],
            is_used: vec![false; ast.symbols.len()],
            uses: Vec::new(),
            undeclared: Vec::new(),
            problems: Vec::new(),
        };
        ast.for_each_mention(|name, role| resolver.mention(name, role));
        resolver.check_arguments(db);
        resolver.check_specs();
        resolver.finish()
    }
}

struct Resolver<'a, 'db> {
    ast: &'a Ast,
    scope: &'a Scope<'db>,
    meanings: Vec<Meaning<'db>>,
    is_used: Vec<bool>,
    uses: Vec<Use<'db>>,
    undeclared: Vec<Ident>,
    problems: Vec<NameProblem>,
}

impl<'db> Resolver<'_, 'db> {
    fn mention(&mut self, name: Ident, role: Role) {
        let Some(index) = name.symbol().filter(|_| role.is_shared() && role != Role::Declaration)
        else {
            return;
        };
        let Some(Symbol { kind, member, .. }) = self.scope.get(&self.ast[name]) else {
            return self.undeclared(name, index, role);
        };
        let fits = match role {
            Role::Atom => kind.is_condition() || kind == SymbolKind::Spec,
            Role::Verified => kind == SymbolKind::Definition,
            Role::Host => kind == SymbolKind::Action,
            _ => !matches!(kind, SymbolKind::Enum | SymbolKind::Spec),
        };
        if !fits {
            return self.problems.push(NameProblem::Misused(name, role));
        }
        self.meanings[index] = match kind {
            SymbolKind::Definition => Meaning::Definition(member),
            SymbolKind::Action => Meaning::Action,
            _ => Meaning::Condition,
        };
        let is_dependency = match self.ast.kind {
            ItemKind::Definition(_) | ItemKind::Verify { .. } => kind == SymbolKind::Definition,
            _ => matches!(kind, SymbolKind::DefinedCondition | SymbolKind::Spec),
        };
        if is_dependency && !std::mem::replace(&mut self.is_used[index], true) {
            self.uses.push(Use { member, mention: name });
        }
    }

    fn undeclared(&mut self, name: Ident, index: usize, role: Role) {
        if self.scope.implied_conditions.contains(&self.ast[name]) {
            self.meanings[index] = Meaning::Condition;
        }
        match role {
            Role::Verified => self.problems.push(NameProblem::Misused(name, role)),
            // The runtime supplies host nodes, and the language has no declaration for them.
            Role::Host => {}
            _ if self.scope.has_declarations => self.undeclared.push(name),
            _ => {}
        }
    }

    fn check_arguments(&mut self, db: &'db dyn Db) {
        let ast = self.ast;
        for ports in ast.signatures().iter().filter_map(|signature| signature.ports.as_ref()) {
            self.check_distinct(ports.iter().copied());
        }
        let mut ports_by_owner = FxHashMap::default();
        for (_, expr) in ast.exprs() {
            let ExprKind::Call { name: owner, args, children } = &expr.kind else { continue };
            if args.is_empty() {
                continue;
            }
            self.check_distinct(args.iter().map(|argument| argument.name));
            let Some(symbol) = self.scope.get(&ast[*owner]) else { continue };
            if symbol.kind == SymbolKind::Definition && children.is_empty() {
                self.problems.push(NameProblem::DefinitionWithArguments(*owner));
            }
            let ports = match symbol.kind {
                SymbolKind::DefinedCondition | SymbolKind::EnumValue => Some(&[][..]),
                SymbolKind::Action | SymbolKind::Condition => symbol.ports(db),
                _ => None,
            };
            let Some(ports) = ports else { continue };
            let ports: &FxHashSet<_> = ports_by_owner.entry(owner.symbol()).or_insert_with(|| {
                ports.iter().map(|&port| &symbol.member.ast(db)[port]).collect()
            });
            for argument in args.iter().filter(|argument| !ports.contains(&ast[argument.name])) {
                self.problems
                    .push(NameProblem::UnknownPort { owner: *owner, argument: argument.name });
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

    /// A spec is about a whole run, so it cannot stand in a formula about one state.
    fn check_specs(&mut self) {
        let ast = self.ast;
        let is_about_one_state = |span: Span| match &ast.kind {
            ItemKind::ModelledAction { clauses, .. } => {
                let before = clauses.partition_point(|clause| clause.span.end <= span.start);
                clauses.get(before).is_some_and(|clause| clause.returns.is_some())
            }
            kind => matches!(kind, ItemKind::DefinedCondition { .. } | ItemKind::Definition(_)),
        };
        for (_, formula) in ast.formulas() {
            if let FormulaKind::Atom(name) = formula.kind
                && is_about_one_state(formula.span)
                && self.scope.get(&ast[name]).is_some_and(|symbol| symbol.kind == SymbolKind::Spec)
            {
                self.problems.push(NameProblem::SpecInOneState(name));
            }
        }
    }

    fn finish(mut self) -> Resolved<'db> {
        self.undeclared.sort_unstable_by_key(|name| (name.symbol(), name.token));
        let by_name = self.undeclared.chunk_by(|left, right| left.symbol() == right.symbol());
        self.problems.extend(by_name.map(|mentions| NameProblem::Undeclared(mentions.into())));
        Resolved {
            meanings: self.meanings.into(),
            uses: self.uses.into(),
            problems: self.problems.into(),
        }
    }
}
