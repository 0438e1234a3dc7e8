//! From any form to an outline.

use dstruct_core::{Db, MAX_ARCS, Meaning, Member, Shape, lower_formula};
use dstruct_graph::{Expansion, Label, NodeId, Overflow};
use dstruct_model::{Call, Formula, NodeKind, deep};
use dstruct_syntax::ast::{
    Ast, Body, Definition, ExprId, ExprKind, FormulaId, FormulaKind, Ident, Operator, Rule, Span,
};
use dstruct_syntax::{Item, TextRange};

use super::outline::{Chance, Outline, Term};
use super::{Assumptions, Form, Refusal};
use crate::statements::{Numbering, Statements, Written};

/// The source of what was just added.
type Added = Result<NodeId, Overflow>;

impl From<Overflow> for Refusal {
    fn from(_: Overflow) -> Refusal {
        Refusal::new("it would have more arcs than a file may")
    }
}

/// `target` decides what becomes of the `d` on which a rule gives way.
pub(super) fn outline<'db>(
    db: &'db dyn Db,
    member: Member<'db>,
    definition: &Definition,
    target: Form,
    assumptions: &mut Assumptions,
) -> Result<Outline<'db>, Refusal> {
    let mut reader = Reader::new(db, member);
    match (&definition.body, member.shape(db)) {
        (Body::Tree(root), _) => reader.expr(*root, false)?,
        (Body::Rules(rules), _) => reader.rules(rules, target, assumptions)?,
        (_, shape) => reader.shape(shape.expect("a sound structure has a shape"))?,
    };
    let body = Span { start: definition.keyword, end: reader.item.tokens().len() as u32 };
    let body = reader.item.range(body);
    let (mut outline, places) = reader.finish();
    outline.attach_comments(body, &places);
    Ok(outline)
}

struct Reader<'db> {
    db: &'db dyn Db,
    member: Member<'db>,
    item: Item<'db>,
    ast: &'db Ast,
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
    fn new(db: &'db dyn Db, member: Member<'db>) -> Self {
        let (item, ast, expansion) = (member.item(db), member.ast(db), Expansion::new(MAX_ARCS));
        Reader { db, member, item, ast, expansion, terms: Vec::new(), places: Vec::new() }
    }

    fn finish(mut self) -> (Outline<'db>, Vec<(TextRange, NodeId)>) {
        let built = self.expansion.finish();
        let mut numbers = vec![0; built.order.len()];
        built.order.iter().enumerate().for_each(|(new, &old)| numbers[old] = new);
        self.places.iter_mut().for_each(|(_, node)| *node = numbers[*node]);
        self.places.sort_unstable();
        let terms = built.order.iter().map(|&old| std::mem::take(&mut self.terms[old])).collect();
        (Outline::new(self.item.file(), built.graph, terms), self.places)
    }

    /// Adds something from which `exits` lead on.
    fn before(&mut self, exits: &[(Label, NodeId)], add: impl FnOnce(&mut Self) -> Added) -> Added {
        exits.iter().for_each(|(label, target)| self.expansion.push_exit(label, *target));
        let source = deep(|| add(self));
        self.expansion.pop_exits(exits.len());
        source
    }

    fn expr(&mut self, id: ExprId, negated: bool) -> Added {
        let (ast, span) = (self.ast, self.ast[id].span);
        let label = |label: Label| label.negated_if(negated);
        deep(|| match &ast[id].kind {
            ExprKind::Call { name, args, children } => {
                let term = self.call(*name, args.is_empty(), children.is_empty());
                self.add(Term { negated, ..term }, span)
            }
            ExprKind::Test(formula) => {
                let formula = Some(lower_formula(ast, *formula));
                self.add(Term { negated, formula, ..Term::default() }, span)
            }
            ExprKind::Not { count, operand } => self.expr(*operand, negated ^ (count % 2 == 1)),
            ExprKind::Parens(inner) => self.expr(*inner, negated),
            ExprKind::Chain { operator, operands } => {
                let (label, mut next) = (label(operator_label(ast, *operator)), None);
                for &operand in operands.iter().rev() {
                    let exit = next.map(|next| (label.clone(), next));
                    next = Some(self.before(exit.as_slice(), |it| it.expr(operand, negated))?);
                }
                Ok(next.expect("a chain has operands"))
            }
            ExprKind::If { branches, otherwise } => {
                let last = self.expr(*otherwise, negated)?;
                branches.iter().try_rfold(last, |next, branch| {
                    let then = self.expr(branch.then, negated)?;
                    let exits = [(label(Label::SUCCESS), then), (label(Label::FAILURE), next)];
                    self.before(&exits, |it| it.expr(branch.condition, negated))
                })
            }
            ExprKind::Missing => unreachable!("only sound definitions are converted"),
        })
    }

    fn shape(&mut self, shape: &Shape) -> Added {
        let mut sources = vec![0; shape.nodes.len()];
        let source = Expansion::expand_each(self, &shape.graph, false, |this, id| {
            let node = shape.nodes[id];
            sources[id] = match node.value {
                Some(value) => this.expr(value, false)?,
                None => this.add(this.call(node.name, true, true), node.name.span())?,
            };
            Ok(sources[id])
        });
        let numbering = Numbering::new(self.ast, shape);
        let statements = Statements::of(self.item).map(|statements| statements.list);
        for name in statements.iter().flatten().flat_map(Written::mentions) {
            self.places.push((self.item.range(name.span()), sources[numbering.of(name)]));
        }
        source
    }

    /// `when g => a` becomes a test of `g` that leads to `a` or to the next rule.
    fn rules(
        &mut self,
        rules: &[Rule],
        target: Form,
        assumptions: &mut Assumptions,
    ) -> Result<NodeId, Refusal> {
        let ast = self.ast;
        let guard =
            |rule: &Rule| rule.guard.filter(|&id| ast[id].kind != FormulaKind::Constant(true));
        let (last, earlier) = rules.split_last().expect("sound rules are not empty");
        if guard(last).is_some() {
            let reason = "while no guard is true it returns `d`, which takes a guard to express";
            return Err(Refusal::new(reason).help("add an `else` rule"));
        }
        let mut next = self.expr(last.body, false)?;
        for rule in earlier.iter().rev() {
            let gives_way = match guard(rule) {
                Some(_) => self.gives_way(rule, target, assumptions)?,
                None => true,
            };
            let exit = gives_way.then_some((Label::DEFAULT, next));
            let body = self.before(exit.as_slice(), |it| it.expr(rule.body, false))?;
            let exits = [(Label::SUCCESS, body), (Label::FAILURE, next)];
            next = guard(rule).map_or(Ok(body), |id| self.before(&exits, |it| it.guard(id)))?;
        }
        Ok(next)
    }

    /// Whether the rule's body needs a `d` arc to the next rule.
    fn gives_way(
        &self,
        rule: &Rule,
        target: Form,
        assumptions: &mut Assumptions,
    ) -> Result<bool, Refusal> {
        let mut reader = Reader::new(self.db, self.member);
        reader.expr(rule.body, false)?;
        let (body, _) = reader.finish();
        match (body.returns_default(0..=body.terms.len() - 1), target) {
            (Chance::Never, _) => Ok(false),
            (Chance::Unknown, Form::Tree) => {
                assumptions.none_returns_default = true;
                Ok(false)
            }
            (Chance::Known, Form::Tree) => {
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

    fn guard(&mut self, id: FormulaId) -> Added {
        let (ast, scope) = (self.ast, self.member.root(self.db).scope(self.db));
        let (negated, operand) = match &ast[id].kind {
            FormulaKind::Prefix { ops, operand } => (ops.len() % 2 == 1, *operand),
            _ => (false, id),
        };
        match ast[operand].kind {
            // An undeclared name is a condition only while it stands in a formula.
            FormulaKind::Atom(name) if scope.get(&ast[name]).is_some() => {
                self.add(Term { negated, ..self.call(name, true, true) }, name.span())
            }
            _ => {
                let text = format!("[{}]", self.item.text(ast[id].span));
                let formula = Some(lower_formula(ast, id));
                self.add(Term { text, formula, ..Term::default() }, ast[id].span)
            }
        }
    }

    fn call(&self, ident: Ident, has_no_args: bool, is_leaf: bool) -> Term {
        let (db, root, name) = (self.db, self.member.root(self.db), &self.ast[ident]);
        let (meaning, is_bare) = (self.member.resolved(db).meaning(ident), has_no_args && is_leaf);
        let is_undeclared_action = meaning == Meaning::Action && root.scope(db).get(name).is_none();
        let returns_default = match meaning {
            _ if !is_leaf => Chance::Unknown,
            Meaning::Condition => Chance::Never,
            Meaning::Action => self.chance(&Call::new(name.clone(), NodeKind::Action)),
            Meaning::Definition(definition) => self.definition_chance(definition),
        };
        let can_guard = is_bare && (meaning == Meaning::Condition || is_undeclared_action);
        Term {
            name: Some(name.clone()),
            is_bare,
            formula: can_guard.then(|| Formula::atom(name.clone())),
            is_undeclared_action,
            returns_default,
            ..Term::default()
        }
    }

    fn definition_chance(&self, definition: Member<'db>) -> Chance {
        let lowered = definition.lowered(self.db).expect("what a sound definition uses is sound");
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
            (NodeKind::Condition, _) => Chance::Never,
            (NodeKind::Action, Some(model)) => {
                let has_clause = model.returns.iter().any(|(label, _)| *label == Label::DEFAULT);
                if has_clause { Chance::Known } else { Chance::Never }
            }
            _ => Chance::Unknown,
        }
    }

    /// A term without a text gets that of `span`.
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

fn operator_label(ast: &Ast, operator: Operator) -> Label {
    match operator {
        Operator::Sequence => Label::SUCCESS,
        Operator::Fallback => Label::FAILURE,
        Operator::Star(label) => Label::new(&ast[label]),
    }
}
