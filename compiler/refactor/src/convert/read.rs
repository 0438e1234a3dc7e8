//! Reads a tree, a structure or rules into a source graph.

use dstruct_db::{Db, Member, ValidDefinition, ValueNames, Written, WrittenGraph};
use dstruct_graph::{Expansion, Label, NodeId, Overflow};
use dstruct_model::{Call, Formula, Name, NodeKind, Term as FormulaTerm, UnaryOp};
use dstruct_syntax::ast::Span;
use dstruct_syntax::{Item, TextRange, quote_name};
use dstruct_tree::{Expr, ExprId, MAX_ARCS, Tree};

use super::behavior::Risks;
use super::source_graph::{Chance, SourceGraph, Term};
use super::{BodyKind, Refusal};
use crate::locals;
use crate::statements::{Commented, Numbering, Statements};

/// The source of what was just added.
type Added = Result<NodeId, Overflow>;

impl From<Overflow> for Refusal {
    fn from(_: Overflow) -> Refusal {
        Refusal::new("it would have more arcs than a file may")
    }
}

/// Reads a definition. `target` decides what becomes of the `d` arcs by which one rule passes
/// control to the next.
pub(super) fn source<'db>(
    db: &'db dyn Db,
    definition: ValidDefinition<'db>,
    target: BodyKind,
    risks: &mut Risks,
) -> Result<SourceGraph<'db>, Refusal> {
    let mut reader = Reader::new(db, definition);
    let (tree, member) = (reader.tree, reader.member);
    match (&tree[tree.root()], member.written_graph(db)) {
        (Expr::Rules, _) => reader.rules(tree.children(tree.root()), target, risks)?,
        (_, Some(written)) => reader.statements(written)?,
        _ => reader.expr(tree.root())?,
    };
    let keyword = member.ast(db).definition().map_or(0, |definition| definition.keyword);
    let body = reader.item.range(Span { start: keyword, end: reader.item.tokens().len() as u32 });
    let (mut source, places) = reader.finish();
    source.attach_comments(body, &places);
    Ok(source)
}

struct Reader<'db> {
    db: &'db dyn Db,
    member: Member<'db>,
    item: Item<'db>,
    definition: ValidDefinition<'db>,
    tree: &'db Tree,
    locals: ValueNames<'db>,
    expansion: Expansion,
    /// In the order added to `expansion`.
    terms: Vec<Term>,
    /// Where terms are written or mentioned.
    places: Vec<(TextRange, NodeId)>,
}

impl AsMut<Expansion> for Reader<'_> {
    fn as_mut(&mut self) -> &mut Expansion {
        &mut self.expansion
    }
}

impl<'db> Reader<'db> {
    fn new(db: &'db dyn Db, definition: ValidDefinition<'db>) -> Self {
        let member = definition.member(db);
        Reader {
            db,
            member,
            item: member.item(db),
            definition,
            tree: definition.tree(db),
            locals: ValueNames::local_to(db, member),
            expansion: Expansion::new(MAX_ARCS),
            terms: Vec::new(),
            places: Vec::new(),
        }
    }

    fn finish(mut self) -> (SourceGraph<'db>, Vec<(TextRange, NodeId)>) {
        let built = self.expansion.finish();
        let mut numbers = vec![0; built.order.len()];
        built.order.iter().enumerate().for_each(|(new, &old)| numbers[old] = new);
        self.places.iter_mut().for_each(|(_, node)| *node = numbers[*node]);
        self.places.sort_unstable();
        let terms = built.order.iter().map(|&old| std::mem::take(&mut self.terms[old])).collect();
        (SourceGraph::new(self.item.file(), built.graph, terms), self.places)
    }

    /// Calls `add` with `exits` in force, so that the nodes that it adds lead to them.
    fn before(&mut self, exits: &[(Label, NodeId)], add: impl FnOnce(&mut Self) -> Added) -> Added {
        exits.iter().for_each(|(label, target)| self.expansion.push_exit(label, *target));
        let source = add(self);
        self.expansion.pop_exits(exits.len());
        source
    }

    fn expr(&mut self, id: ExprId) -> Added {
        let lowered = self.tree.lower_terms(id)?;
        let structure = &lowered.structure;
        Expansion::expand_each(self, structure.graph(), false, |this, node| {
            let expr = lowered.origins[node].expr;
            let negated = structure.node(node).negated;
            let term = Term { negated, expr: Some(expr), ..this.term(expr) };
            this.add(term, this.written(expr).span())
        })
    }

    /// A comment beside any mention of a node belongs to that node.
    fn statements(&mut self, written: &WrittenGraph) -> Added {
        let (nodes, mut sources) =
            (self.tree.children(self.tree.root()), vec![0; written.nodes.len()]);
        let source = Expansion::expand_each(self, &written.graph, false, |this, node| {
            sources[node] = this.expr(nodes[node])?;
            Ok(sources[node])
        });
        let numbering = Numbering::new(self.item.ast(), written);
        let statements = Statements::of(self.item).map(|statements| statements.list);
        for name in statements.iter().flatten().flat_map(Commented::mentions) {
            self.places.push((self.item.range(name.span()), sources[numbering.of(name)]));
        }
        source
    }

    /// `when g => a` becomes a test of `g` that leads to `a` or to the next rule.
    fn rules(
        &mut self,
        rules: &[ExprId],
        target: BodyKind,
        risks: &mut Risks,
    ) -> Result<NodeId, Refusal> {
        let tree = self.tree;
        let guard = |rule: ExprId| match &tree[rule] {
            Expr::Guard(guard) if **guard != Formula::constant(true) => Some(&**guard),
            _ => None,
        };
        let (&last, earlier) = rules.split_last().expect("valid rules are not empty");
        if guard(last).is_some() {
            let reason = "while no guard is true it returns `d`, which takes a guard to express";
            return Err(Refusal::new(reason).help("add an `else` rule"));
        }
        let mut next = self.expr(last)?;
        for &rule in earlier.iter().rev() {
            let gives_way = guard(rule).is_none() || self.gives_way(rule, target, risks)?;
            let exit = gives_way.then_some((Label::DEFAULT, next));
            let body = self.before(exit.as_slice(), |it| it.expr(rule))?;
            let exits = [(Label::SUCCESS, body), (Label::FAILURE, next)];
            next = match guard(rule) {
                Some(guard) => self.before(&exits, |it| it.test(guard, rule))?,
                None => body,
            };
        }
        Ok(next)
    }

    /// Whether the rule's body needs a `d` arc to the next rule.
    fn gives_way(
        &self,
        rule: ExprId,
        target: BodyKind,
        risks: &mut Risks,
    ) -> Result<bool, Refusal> {
        let mut reader = Reader::new(self.db, self.definition);
        reader.expr(rule)?;
        let (body, _) = reader.finish();
        match (body.returns_default(0..=body.terms.len() - 1), target) {
            (Chance::Never, _) => Ok(false),
            (Chance::Unknown, BodyKind::Tree) => {
                risks.none_returns_default = true;
                Ok(false)
            }
            (Chance::Known, BodyKind::Tree) => {
                let terms = body.list(body.decomposition().root());
                let reason = format!(
                    "the rule with {terms} can return `d` and give way to the next, \
                     which a branch of an `if` cannot"
                );
                Err(Refusal::new(reason).help("a structure can say this"))
            }
            _ => Ok(true),
        }
    }

    /// The node that tests the guard of `rule`.
    fn test(&mut self, guard: &Formula, rule: ExprId) -> Added {
        let (span, scope) = (self.written(rule).span(), self.member.root(self.db).scope(self.db));
        let (mut negated, mut operand) = (false, guard.root());
        while let FormulaTerm::Unary(UnaryOp::Not, inner) = operand.term() {
            (negated, operand) = (!negated, inner);
        }
        let term = match operand.term() {
            // An undeclared name is a condition only while it stands in a formula.
            FormulaTerm::Atom(name)
                if scope.get(name).is_some()
                    && !self.is_more_than_an_atom(name)
                    && !locals::is_child(self.db, self.member, name)
                    && !self.has_comments(span) =>
            {
                Term {
                    text: quote_name(name).into(),
                    negated,
                    name: Some(name.clone()),
                    is_bare: true,
                    formula: Some(Formula::atom(name.clone())),
                    ..Term::default()
                }
            }
            _ => {
                let text = format!("[{}]", self.item.text(span));
                Term { text, formula: Some(guard.clone()), ..Term::default() }
            }
        };
        self.add(term, span)
    }

    /// Whether a node of this type reads ports by default, is volatile, or has code of its own as
    /// GoalUpdated has.
    fn is_more_than_an_atom(&self, name: &Name) -> bool {
        self.member.root(self.db).node_types(self.db).get(name).is_some_and(|ty| {
            let behavior = ty.behavior.as_ref().and_then(|it| dstruct_engine::library_of(&it.node));
            behavior.is_some()
                || ty.is_volatile
                || ty.ports.iter().flatten().any(|port| port.default.is_some())
        })
    }

    fn has_comments(&self, span: Span) -> bool {
        !self.item.file().comments_in(self.item.range(span)).is_empty()
    }

    fn term(&self, id: ExprId) -> Term {
        let expr = &self.tree[id];
        let call = expr.call().expect("each node comes from a call or a use");
        if call.formula.is_some() {
            return Term { formula: call.formula.clone(), ..Term::default() };
        }
        if !call.assignments.is_empty() {
            return Term {
                target: Some(call.assignments[0].target.name.clone()),
                ..Term::default()
            };
        }
        let (name, scope) = (&call.action, self.member.root(self.db).scope(self.db));
        let is_bare = call.args.is_empty()
            && call.kind != NodeKind::Host
            && self.tree.children(id).is_empty();
        let is_undeclared_action = call.kind != NodeKind::Condition && scope.get(name).is_none();
        // In a formula the name might mean a value.
        let is_value = self.locals.get(name).is_some()
            || is_undeclared_action && scope.values.get(name).is_some();
        let can_guard = is_bare
            && (call.kind == NodeKind::Condition || is_undeclared_action)
            && call.parameter.is_none()
            && !is_value;
        Term {
            name: Some(name.clone()),
            is_bare,
            formula: can_guard.then(|| Formula::atom(name.clone())),
            is_undeclared_action,
            is_more_than_an_atom: self.is_more_than_an_atom(name),
            returns_default: match expr.definition() {
                Some(name) => self.definition_chance(self.definition.used(self.db, name)),
                None => self.chance(call),
            },
            ..Term::default()
        }
    }

    fn written(&self, expr: ExprId) -> Written<'db> {
        self.member.written(self.db, expr)
    }

    fn definition_chance(&self, definition: ValidDefinition<'db>) -> Chance {
        let lowered = definition.lowered(self.db);
        let (graph, nodes) = (lowered.structure().graph(), lowered.structure().nodes());
        let last = graph.nodes().filter(|&id| graph.successor(id, &Label::DEFAULT).is_none());
        let chances = last.map(|id| match nodes[id].guard {
            Some(_) => Chance::Known,
            None => self.chance(&nodes[id].call),
        });
        chances.max().unwrap_or_default()
    }

    fn chance(&self, call: &Call) -> Chance {
        let world = &self.member.root(self.db).declarations(self.db).world;
        match (call.kind, world.model(&call.action)) {
            _ if call.parameter.is_some() => Chance::Unknown,
            _ if !call.assignments.is_empty() => Chance::Never,
            (NodeKind::Condition, _) => Chance::Never,
            (NodeKind::Action, Some(model)) => {
                let has_clause = model.returns.iter().any(|(label, _)| *label == Label::DEFAULT);
                if has_clause { Chance::Known } else { Chance::Never }
            }
            _ => Chance::Unknown,
        }
    }

    /// Adds a node for `term`. If the term has no text yet, it gets the source text of `span`.
    fn add(&mut self, mut term: Term, span: Span) -> Added {
        term.range = self.item.range(span);
        if term.text.is_empty() {
            term.text = self.item.text(span).into();
        }
        self.places.push((term.range, self.terms.len()));
        self.terms.push(term);
        self.expansion.add_node()
    }
}
