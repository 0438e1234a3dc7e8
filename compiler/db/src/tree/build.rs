//! Builds the resolved tree of a definition.

use std::sync::{Arc, LazyLock};

use dstruct_model::exported::SUBTREE;
use dstruct_model::{Argument, Assignment, Call, Label, NodeKind, Value, deep};
use dstruct_syntax::ast::{self, Ast, Body, ExprKind, Ident, Operator, Rule};
use dstruct_syntax::quote_atom;
use dstruct_tree::{Expr, ExprId, Instance, Tree, TreeBuilder};
use rustc_hash::FxHashMap;

use super::graph::WrittenGraph;
use super::source_map::{Syntax, Written};
use super::version3::{self, SubtreeSyntax};
use crate::names::parameter_index;
use crate::{Db, File, Meaning, Member, Resolved, Typed};

// All operators share these.
static SUCCESS: LazyLock<Arc<Label>> = LazyLock::new(|| Arc::new(Label::SUCCESS));
static FAILURE: LazyLock<Arc<Label>> = LazyLock::new(|| Arc::new(Label::FAILURE));

#[derive(Debug, PartialEq, Eq)]
struct Mapped {
    tree: Arc<Tree>,
    /// By expression.
    source_map: Box<[Syntax]>,
    /// For each call that leaves out some of its written arguments, the others.
    heeded: FxHashMap<ast::ExprId, Vec<ast::Argument>>,
}

impl<'db> Member<'db> {
    /// `None` unless it is a definition with no error of its own in syntax, names or arcs.
    pub fn tree(self, db: &'db dyn Db) -> Option<&'db Arc<Tree>> {
        self.is_definition(db).then(|| Some(&tree(db, self).as_ref()?.tree))?
    }

    /// # Panics
    /// Unless `expr` is from this member's tree.
    pub fn written(self, db: &'db dyn Db, expr: ExprId) -> Written<'db> {
        let mapped = tree(db, self).as_ref().expect("the expression is from this tree");
        let syntax = mapped.source_map[expr.index()];
        let heeded = match syntax {
            Syntax::Expr(id) => mapped.heeded.get(&id).map(Vec::as_slice),
            _ => None,
        };
        Written { member: self, ast: self.ast(db), syntax, meaning: &mapped.tree[expr], heeded }
    }
}

impl File {
    /// # Panics
    /// Unless `instance` is from an instance tree with this root.
    pub fn written<'db>(self, db: &'db dyn Db, instance: Instance<'_>) -> Written<'db> {
        let member = self.definition(db, &instance.tree().name).expect("the tree has this root");
        member.written(db, instance.expr_id())
    }
}

#[salsa::tracked]
fn tree<'db>(db: &'db dyn Db, member: Member<'db>) -> Option<Mapped> {
    let (ast, resolved) = (&**member.ast(db), member.resolved(db));
    let is_sound = !ast.broken && !resolved.has_errors() && !resolved.is_hidden;
    let definition = ast.definition().filter(|_| is_sound)?;
    let graph = member.written_graph(db);
    let size = ast.exprs().count() + graph.map_or(0, |graph| graph.nodes.len()) + 1;
    let mut builder = Builder {
        db,
        member,
        ast,
        resolved,
        typed: member.typed(db),
        is_version_3: member.root(db).runs_on_version_3(db),
        heeded: FxHashMap::default(),
        tree: TreeBuilder::with_capacity(size),
        source_map: Vec::with_capacity(size),
        plain_calls: vec![None; ast.symbols.len()],
        pending: Vec::new(),
    };
    match &definition.body {
        Body::Tree(root) => builder.expr(*root),
        Body::Rules(rules) if rules.is_empty() => return None,
        Body::Rules(rules) => builder.rules(rules, definition.name),
        Body::Structure(_) => builder.graph(graph?, definition.name),
    }
    let mut ports = definition.ports.as_deref().map(|written| member.ports(db, written));
    // Version 3 does not read the model of a subtree.
    if builder.is_version_3 && ast.is_xml() {
        ports.iter_mut().flatten().for_each(|port| port.default = None);
    }
    let mut tree = builder.tree.finish(ast[definition.name].clone(), ports);
    tree.variables = builder.typed.variables.clone().into();
    tree.is_version_3 = builder.is_version_3;
    tree.parameters = definition.children.iter().map(|&name| ast[name].clone()).collect();
    tree.describes = definition.describes;
    let (source_map, heeded) = (builder.source_map.into(), builder.heeded);
    Some(Mapped { tree: Arc::new(tree), source_map, heeded })
}

struct Builder<'db> {
    db: &'db dyn Db,
    member: Member<'db>,
    ast: &'db Ast,
    resolved: &'db Resolved<'db>,
    typed: &'db Typed,
    is_version_3: bool,
    heeded: FxHashMap<ast::ExprId, Vec<ast::Argument>>,
    tree: TreeBuilder,
    source_map: Vec<Syntax>,
    /// By symbol, so that all mentions of a name without arguments share one call.
    plain_calls: Vec<Option<Arc<Call>>>,
    /// The expressions that have no parent yet. Each method below adds one.
    pending: Vec<ExprId>,
}

impl Builder<'_> {
    /// The last `children` of the pending expressions become its children.
    fn add(&mut self, expr: Expr, children: usize, syntax: Syntax) {
        let first = self.pending.len() - children;
        let id = self.tree.add(expr, &self.pending[first..]);
        self.pending.truncate(first);
        self.pending.push(id);
        self.source_map.push(syntax);
    }

    fn expr(&mut self, id: ast::ExprId) {
        let (ast, before) = (self.ast, self.pending.len());
        let expr = match &ast[id].kind {
            ExprKind::Call { name, args, children, .. } => {
                self.exprs(children.iter().copied());
                let args = self.arguments(id, *name, args);
                self.call(*name, args, !children.is_empty())
            }
            ExprKind::Test(formula) => {
                let formula = self.typed.formula(*formula).clone();
                let call = Call::new(formula.to_text(quote_atom), NodeKind::Condition);
                Expr::Call(Arc::new(Call { formula: Some(formula), ..call }))
            }
            ExprKind::Assign(written) => {
                let assignments = self.typed.assignments(written);
                let text = Assignment::list_to_text(&assignments, quote_atom);
                Expr::Call(Arc::new(Call { assignments, ..Call::new(text, NodeKind::Action) }))
            }
            ExprKind::Not { count, operand } if count % 2 == 1 => {
                self.exprs([*operand]);
                Expr::Not
            }
            ExprKind::Not { operand, .. } | ExprKind::Parens(operand) => {
                return self.exprs([*operand]);
            }
            ExprKind::Chain { operator, operands } => {
                self.exprs(operands.iter().copied());
                Expr::Chain(match operator {
                    Operator::Sequence => SUCCESS.clone(),
                    Operator::Fallback => FAILURE.clone(),
                    Operator::Star(label) => Arc::new(Label::new(&ast[*label])),
                })
            }
            ExprKind::If { branches, otherwise } => {
                let parts = branches.iter().flat_map(|branch| [branch.condition, branch.then]);
                self.exprs(parts.chain([*otherwise]));
                Expr::If
            }
            ExprKind::Missing => {
                unreachable!("an item without errors lacks nothing")
            }
        };
        self.add(expr, self.pending.len() - before, Syntax::Expr(id));
    }

    fn exprs(&mut self, ids: impl IntoIterator<Item = ast::ExprId>) {
        let mut ids = ids.into_iter().peekable();
        if ids.peek().is_some() {
            deep(|| ids.for_each(|id| self.expr(id)));
        }
    }

    fn rules(&mut self, rules: &[Rule], name: Ident) {
        for rule in rules {
            self.expr(rule.body);
            if let Some(guard) = rule.guard {
                let formula = Arc::new(self.typed.formula(guard).clone());
                self.add(Expr::Guard(formula), 1, Syntax::Guard(guard));
            }
        }
        self.add(Expr::Rules, rules.len(), Syntax::Name(name));
    }

    fn graph(&mut self, written: &WrittenGraph, name: Ident) {
        for node in &written.nodes {
            let (expr, children) = match node.value {
                Some(value) => {
                    self.expr(value);
                    (Expr::Named(Arc::new(self.ast[node.name].clone())), 1)
                }
                None => (self.call(node.name, Vec::new(), false), 0),
            };
            self.add(expr, children, Syntax::Name(node.name));
        }
        self.add(Expr::Graph(written.graph.clone()), written.nodes.len(), Syntax::Name(name));
    }

    /// What the root's engine makes of the arguments of the call `id`.
    fn arguments(&mut self, id: ast::ExprId, name: Ident, args: &[ast::Argument]) -> Vec<Argument> {
        let (ast, resolved) = (self.ast, self.resolved);
        let syntax = SubtreeSyntax::of(ast, name, self.is_version_3);
        let as_written = |it: &ast::Argument| Argument {
            name: ast[it.name].clone(),
            value: self
                .typed
                .value(&it.value, || !self.is_version_3 && self.member.may_be_in_subtree(self.db)),
        };
        if !self.is_version_3 && syntax == SubtreeSyntax::Ordinary {
            return args.iter().map(as_written).collect();
        }
        if !resolved.is_subtree(ast, name) {
            let ty = resolved.node_type(name).map(|ty| &**ty);
            return args.iter().map(|it| version3::of_node(ty, as_written(it))).collect();
        }
        let (heeded, meanings) = version3::of_subtree(ast, syntax, args, as_written);
        if heeded.len() < args.len() {
            self.heeded.insert(id, heeded);
        }
        meanings
    }

    fn call(&mut self, name: Ident, mut args: Vec<Argument>, is_host: bool) -> Expr {
        let (ast, meaning) = (self.ast, self.resolved.meaning(name));
        if let parameter @ Some(_) = parameter_index(ast, name) {
            let call = Call::new(ast[name].clone(), NodeKind::Action);
            return Expr::Call(Arc::new(Call { parameter, ..call }));
        }
        let is_definition = matches!(meaning, Meaning::Definition { .. });
        let is_described = is_definition && self.resolved.node_type(name).is_some();
        if ast.is_subtree_id(name) && (!is_definition || is_described) {
            // The ID goes last, so that the others keep their places among the written ones.
            args.push(Argument { name: "ID".into(), value: Value::String(ast[name].clone()) });
            let call = Call { args: args.into(), ..Call::new(SUBTREE, NodeKind::Action) };
            return Expr::Call(Arc::new(call));
        }
        let symbol = name.symbol().filter(|_| args.is_empty() && !is_host);
        let new = || {
            let kind = match meaning {
                _ if is_host && (is_described || !is_definition) => NodeKind::Host,
                Meaning::Condition => NodeKind::Condition,
                _ => NodeKind::Action,
            };
            let ty = self
                .resolved
                .node_type(name)
                .filter(|ty| is_host || ty.name != SUBTREE || !ty.is_builtin)
                .cloned();
            Arc::new(Call { args: args.into(), ty, ..Call::new(ast[name].clone(), kind) })
        };
        let call = match symbol {
            Some(symbol) => self.plain_calls[symbol].get_or_insert_with(new).clone(),
            None => new(),
        };
        match meaning {
            Meaning::Definition { has_ports, .. } if has_ports || is_described || ast.is_xml() => {
                Expr::Subtree(call)
            }
            Meaning::Definition { .. } => Expr::Use(call),
            _ => Expr::Call(call),
        }
    }
}
