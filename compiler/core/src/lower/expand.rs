//! Lowers one definition by module expansion, from its last node to its source.

use std::sync::Arc;

use dstruct_graph::{Expansion, Label, NodeId, Overflow};
use dstruct_model::{
    Argument, BinaryOp, Call, Formula, FormulaBuilder, Node, NodeKind, Structure, Term, Value, deep,
};
use dstruct_syntax::ast::{self, Ast, Body, Branch, ExprId, ExprKind, Ident, Operator, Rule};
use dstruct_syntax::quote_atom;
use rustc_hash::FxHashMap;

use super::{Located, Lowered, MAX_ARCS, Origin, Part, Shape, ShapeNode, Site, lower_formula};
use crate::{Db, Meaning, Member, Resolved};

/// The source of what was just added.
type Added = Result<NodeId, Overflow>;

/// Lowers and analyses a definition. Only the plan may call this first.
#[salsa::tracked]
pub(super) fn lower<'db>(db: &'db dyn Db, member: Member<'db>) -> Result<Lowered, Overflow> {
    let ast = member.ast(db);
    if let Some(body) =
        member.shape(db).and_then(|shape| unexpanded(ast, member.resolved(db), shape))
    {
        return Ok(Lowered { body, parts: Box::default(), part_arcs: 0 });
    }
    let mut expander = Expander {
        db,
        ast,
        resolved: member.resolved(db),
        plain_calls: vec![None; ast.symbols.len()],
        hosts: FxHashMap::default(),
        part_arcs: 0,
        expansion: Expansion::new(0),
        nodes: Vec::new(),
        guard: None,
    };
    // Inner hosts come first in this order, so each child is lowered whole before its host.
    let mut parts = Vec::new();
    for (host, expr) in ast.exprs() {
        let ExprKind::Call { children, .. } = &expr.kind else { continue };
        for &child in children {
            let body = expander.structure(|expander| expander.expr(child, false))?;
            expander.part_arcs += body.structure.graph().edge_count();
            expander.hosts.entry(host).or_default().push(body.structure.clone());
            parts.push(Part { host, child, body });
        }
    }
    let body = expander.structure(|expander| {
        match ast.definition().map(|definition| &definition.body) {
            Some(Body::Tree(root)) => expander.expr(*root, false),
            Some(Body::Rules(rules)) => expander.rules(rules),
            _ => expander.shape(member.shape(db).expect("the plan lowers only sound definitions")),
        }
    })?;
    Ok(Lowered { body, parts: parts.into(), part_arcs: expander.part_arcs })
}

/// A structure of plain names is its own graph. Large generated ones are like this.
fn unexpanded(ast: &Ast, resolved: &Resolved<'_>, shape: &Shape) -> Option<Located> {
    if !resolved.uses.is_empty() || shape.nodes.iter().any(|node| node.value.is_some()) {
        return None;
    }
    let (nodes, origins): (Vec<Node>, Vec<Origin>) = shape
        .nodes
        .iter()
        .map(|&ShapeNode { name, .. }| {
            let call = Call::new(ast[name].clone(), leaf_kind(resolved, name));
            (Node::new(call), Origin { site: Site::Node(name), inner: 0 })
        })
        .unzip();
    let structure = Arc::new(Structure::new(shape.graph.clone(), nodes));
    Some(Located { structure, origins: origins.into() })
}

fn leaf_kind(resolved: &Resolved<'_>, name: Ident) -> NodeKind {
    if resolved.meaning(name) == Meaning::Condition {
        NodeKind::Condition
    } else {
        NodeKind::Action
    }
}

struct Expander<'db> {
    db: &'db dyn Db,
    ast: &'db Ast,
    resolved: &'db Resolved<'db>,
    /// By symbol, so that all mentions of a name without arguments share one call.
    plain_calls: Vec<Option<Arc<Call>>>,
    /// The children of hosts that are not yet placed.
    hosts: FxHashMap<ExprId, Vec<Arc<Structure>>>,
    part_arcs: usize,
    expansion: Expansion,
    /// In the order added to `expansion`.
    nodes: Vec<Option<(Node, Origin)>>,
    /// The guard of the rule being lowered.
    guard: Option<Formula>,
}

impl AsMut<Expansion> for Expander<'_> {
    fn as_mut(&mut self) -> &mut Expansion {
        &mut self.expansion
    }
}

impl Expander<'_> {
    /// The structure that `add` adds.
    fn structure(&mut self, add: impl FnOnce(&mut Self) -> Added) -> Result<Located, Overflow> {
        self.expansion = Expansion::new(MAX_ARCS.saturating_sub(self.part_arcs));
        add(self)?;
        let built = std::mem::replace(&mut self.expansion, Expansion::new(0)).finish();
        let mut added = std::mem::take(&mut self.nodes);
        let in_order =
            built.order.into_iter().map(|old| added[old].take().expect("each node is placed once"));
        let (nodes, origins): (Vec<Node>, Vec<Origin>) = in_order.unzip();
        drop(added);
        Ok(Located {
            structure: Arc::new(Structure::new(built.graph, nodes)),
            origins: origins.into(),
        })
    }

    /// Under `negated`, what is written `s` becomes `f` and the other way round.
    fn expr(&mut self, id: ExprId, negated: bool) -> Added {
        let (ast, site) = (self.ast, Site::Expr(id));
        deep(|| match &ast[id].kind {
            ExprKind::Call { name, args, children } if args.is_empty() && children.is_empty() => {
                self.name(*name, site, negated)
            }
            ExprKind::Call { name, args, .. } => {
                let call = self.call(id, *name, args);
                self.leaf(Arc::new(call), site, negated)
            }
            ExprKind::Test(formula) => {
                let formula = lower_formula(ast, *formula);
                let call = Call::new(formula.to_text(quote_atom), NodeKind::Condition);
                self.leaf(Arc::new(Call { formula: Some(formula), ..call }), site, negated)
            }
            ExprKind::Not { count, operand } => self.expr(*operand, negated ^ (count % 2 == 1)),
            ExprKind::Parens(inner) => self.expr(*inner, negated),
            ExprKind::Chain { operator, operands } => {
                let label = match operator {
                    Operator::Sequence => Label::SUCCESS,
                    Operator::Fallback => Label::FAILURE,
                    Operator::Star(label) => Label::new(&ast[*label]),
                };
                self.path(operands, &label.negated_if(negated), |this, &operand| {
                    this.expr(operand, negated)
                })
            }
            ExprKind::If { branches, otherwise } => self.conditional(branches, *otherwise, negated),
            ExprKind::Missing => unreachable!("the plan lowers only sound definitions"),
        })
    }

    /// Joins what `add` adds for each of `steps` by `label`.
    fn path<T>(
        &mut self,
        steps: &[T],
        label: &Label,
        add: impl Fn(&mut Self, &T) -> Added,
    ) -> Added {
        let (last, earlier) = steps.split_last().expect("a sound path has a step");
        let mut next = add(self, last)?;
        for step in earlier.iter().rev() {
            self.expansion.push_exit(label, next);
            next = add(self, step)?;
            self.expansion.pop_exits(1);
        }
        Ok(next)
    }

    fn conditional(&mut self, branches: &[Branch], otherwise: ExprId, negated: bool) -> Added {
        let mut next = self.expr(otherwise, negated)?;
        for branch in branches.iter().rev() {
            let then = self.expr(branch.then, negated)?;
            self.expansion.push_exit(&Label::SUCCESS.negated_if(negated), then);
            self.expansion.push_exit(&Label::FAILURE.negated_if(negated), next);
            next = self.expr(branch.condition, negated)?;
            self.expansion.pop_exits(2);
        }
        Ok(next)
    }

    fn rules(&mut self, rules: &[Rule]) -> Added {
        self.path(rules, &Label::DEFAULT, |this, rule| {
            this.guard = rule.guard.map(|guard| lower_formula(this.ast, guard));
            this.expr(rule.body, false)
        })
    }

    fn shape(&mut self, shape: &Shape) -> Added {
        Expansion::expand_each(self, &shape.graph, false, |this, node| {
            let node = shape.nodes[node];
            let Some(value) = node.value else {
                return this.name(node.name, Site::Node(node.name), false);
            };
            let before = this.nodes.len();
            let source = this.expr(value, false)?;
            if let [Some((only, _))] = &mut this.nodes[before..] {
                only.name = Some(this.ast[node.name].as_str().into());
            }
            Ok(source)
        })
    }

    /// A name without arguments or children.
    fn name(&mut self, name: Ident, site: Site, negated: bool) -> Added {
        if let Meaning::Definition(definition) = self.resolved.meaning(name) {
            return self.copy(definition.lowered_unchecked(self.db), site, negated);
        }
        let kind = leaf_kind(self.resolved, name);
        let slot =
            &mut self.plain_calls[name.symbol().expect("a sound definition has all its names")];
        let call =
            slot.get_or_insert_with(|| Arc::new(Call::new(self.ast[name].clone(), kind))).clone();
        self.leaf(call, site, negated)
    }

    fn copy(&mut self, definition: &Lowered, site: Site, negated: bool) -> Added {
        self.part_arcs += definition.part_arcs;
        let structure = definition.structure();
        // Neighbours mostly have the same guard, so they can share its conjunction with ours.
        let mut guards = (None, self.guard.clone());
        Expansion::expand_each(self, structure.graph(), negated, |this, inner| {
            let original = structure.node(inner);
            if guards.0 != original.guard {
                guards =
                    (original.guard.clone(), conjoin(this.guard.as_ref(), original.guard.as_ref()));
            }
            let node = Node {
                negated: original.negated ^ negated,
                guard: guards.1.clone(),
                ..original.clone()
            };
            this.add(node, Origin { site, inner: inner as u32 })
        })
    }

    fn call(&mut self, id: ExprId, name: Ident, args: &[ast::Argument]) -> Call {
        let children = self.hosts.remove(&id).unwrap_or_default();
        let kind =
            if children.is_empty() { leaf_kind(self.resolved, name) } else { NodeKind::Host };
        let args = args.iter().map(|argument| Argument {
            name: self.ast[argument.name].clone(),
            value: match &argument.value {
                ast::Value::String(text) => Value::String(text.clone()),
                ast::Value::Number(number) => Value::Number(number.clone()),
                ast::Value::Bool(value) => Value::Bool(*value),
            },
        });
        Call {
            args: args.collect(),
            children: children.into(),
            ..Call::new(self.ast[name].clone(), kind)
        }
    }

    fn leaf(&mut self, call: Arc<Call>, site: Site, negated: bool) -> Added {
        self.add(
            Node { call, name: None, negated, guard: self.guard.clone() },
            Origin { site, inner: 0 },
        )
    }

    fn add(&mut self, node: Node, origin: Origin) -> Added {
        if self.nodes.len() % 4096 == 4095 {
            self.db.unwind_if_revision_cancelled();
        }
        self.nodes.push(Some((node, origin)));
        self.expansion.add_node()
    }
}

/// One flat conjunction, however long the chain of rule lists that gave it.
fn conjoin(outer: Option<&Formula>, inner: Option<&Formula>) -> Option<Formula> {
    let (Some(outer), Some(inner)) = (outer, inner) else { return outer.or(inner).cloned() };
    let mut builder = FormulaBuilder::default();
    let conjuncts = [outer, inner].into_iter().flat_map(|guard| match guard.root().term() {
        Term::Chain(BinaryOp::And, operands) => operands,
        _ => vec![guard.root()],
    });
    let count = conjuncts.map(|conjunct| builder.push(conjunct)).count();
    builder.chain(BinaryOp::And, count);
    Some(builder.finish())
}
