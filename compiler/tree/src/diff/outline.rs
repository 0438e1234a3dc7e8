//! Reduces an instance tree to the engine's nodes, in preorder. The outline leaves out what an
//! export to XML would change.

use std::collections::BTreeMap;
use std::sync::Arc;

use dstruct_graph::{Child, Decomposition, Graph, Label};
use dstruct_model::exported::{
    ALWAYS_FAILURE, ALWAYS_SUCCESS, INVERTER, REACTIVE_FALLBACK, REACTIVE_SEQUENCE, WHILE_DO_ELSE,
};
use dstruct_model::{
    Argument, BinaryOp, Call, Name, NodeKind, Subformula, Term, Value, World, deep,
};
use rustc_hash::FxHashSet;

use super::values::{Notes, assignments_text, formula_text, without_constants};
use crate::blackboard::{Clause, remaps_all};
use crate::{Expr, Instance, InstanceId, InstanceTree};

/// Defined conditions can double a formula at each level. Past this many terms they stay names.
const MAX_TERMS: usize = 1 << 20;

#[derive(Debug)]
pub struct OutlineNode {
    /// The instance that this node comes from. All the parts of a formula share one.
    pub instance: InstanceId,
    /// How it is written. It is never a use, a graph or a `node` declaration.
    pub expr: Expr,
    /// Its type, which for an operator is the one that it exports to.
    pub kind: Name,
    /// Its arguments, including `name`. Values are text, as in XML. A declaration that it depends
    /// on is among them if that has changed.
    pub arguments: BTreeMap<Name, Name>,
    pub parent: Option<usize>,
    pub index: usize,
    /// The index of the first node after its descendants.
    pub end: usize,
}

#[derive(Debug, Default)]
pub(super) struct Outline {
    pub nodes: Vec<OutlineNode>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reading {
    Verbatim,
    /// An operator is merged into a parent of the same kind, and a plain use of a definition is
    /// replaced by that definition.
    Merged,
    /// The tree is read as its export is written: no negation stands above an operator, and no
    /// operator has only one child.
    AsGraph,
}

impl Outline {
    pub(super) fn new(
        tree: Option<(&InstanceTree, &World)>,
        reading: Reading,
        notes: &Notes,
    ) -> Outline {
        let Some((instance_tree, world)) = tree else { return Outline::default() };
        let mut builder = Builder { world, reading, nodes: Vec::new(), terms: 0 };
        builder.instance(instance_tree.root(), Surroundings::default());
        let mut nodes = builder.nodes;
        // The parts of a formula share their instance, and the first stands for them all.
        let mut noted = FxHashSet::default();
        for node in nodes.iter_mut().filter(|node| notes.contains_key(&node.instance)) {
            if noted.insert(node.instance) {
                node.arguments.extend(notes[&node.instance].clone());
            }
        }
        for index in (0..nodes.len()).rev() {
            if let Some(parent) = nodes[index].parent {
                nodes[parent].end = nodes[parent].end.max(nodes[index].end);
            }
        }
        Outline { nodes }
    }

    pub(super) fn is_like(&self, other: &Outline) -> bool {
        let mut pairs = self.nodes.iter().zip(&other.nodes);
        self.nodes.len() == other.nodes.len() && pairs.all(|(a, b)| a.is_like(b) && a.end == b.end)
    }

    /// The children of `parent`. For `None` it gives the root.
    pub(super) fn children(&self, parent: Option<usize>) -> impl Iterator<Item = usize> {
        let (first, end) = parent.map_or((0, self.nodes.len()), |it| (it + 1, self.nodes[it].end));
        let inside = move |index: usize| (index < end).then_some(index);
        std::iter::successors(inside(first), move |&child| inside(self.nodes[child].end))
    }
}

impl OutlineNode {
    pub(super) fn is_like(&self, other: &OutlineNode) -> bool {
        self.kind == other.kind && self.arguments == other.arguments
    }

    /// The number of nodes in its subtree, including itself.
    pub fn size(&self) -> usize {
        self.end - self.index
    }
}

#[derive(Clone, Copy, Default)]
struct Surroundings<'a> {
    parent: Option<usize>,
    /// Whether a negation is still to be written.
    is_negated: bool,
    /// The name from a `node` declaration, which the next call gets.
    name: Option<&'a Name>,
}

struct Builder<'a> {
    world: &'a World,
    reading: Reading,
    nodes: Vec<OutlineNode>,
    terms: usize,
}

impl<'a> Builder<'a> {
    fn instance(&mut self, instance: Instance<'a>, place: Surroundings<'a>) {
        let (id, expr) = (instance.id(), instance.expr());
        let children: Vec<_> = instance.children().collect();
        let (kind, arguments) = label(expr);
        deep(|| {
            let below = match expr {
                Expr::Graph(graph) => {
                    let modules = Decomposition::new(graph);
                    return self.module(
                        instance,
                        (graph, &modules, &children),
                        modules.root(),
                        place,
                    );
                }
                Expr::If => return self.conditional(id, &children, place),
                Expr::Named(name) => Surroundings { name: Some(name), ..place },
                _ if self.reading == Reading::Verbatim => self.add(id, expr.clone(), place),
                Expr::Use(_) if arguments.is_empty() => place,
                Expr::Subtree(call) if arguments.len() == 1 && remaps_all(call) => place,
                Expr::Call(call) if children.is_empty() => {
                    match call.formula.as_ref().or(self.world.defined.get(&call.action)) {
                        Some(formula) => return self.formula(id, formula.root(), place),
                        None => self.add(id, expr.clone(), place),
                    }
                }
                _ if !arguments.is_empty() => self.add(id, expr.clone(), place),
                _ if kind == INVERTER => self.negation(id, expr.clone(), place),
                _ if kind == REACTIVE_SEQUENCE || kind == REACTIVE_FALLBACK => {
                    let is_needless = children.len() == 1 && self.reading == Reading::AsGraph;
                    if is_needless { place } else { self.operator(id, expr.clone(), place) }
                }
                _ => self.add(id, expr.clone(), place),
            };
            children.iter().for_each(|&child| self.instance(child, below));
        });
    }

    /// Adds an `if`. Each `else if` becomes a node of its own.
    fn conditional(&mut self, id: InstanceId, parts: &[Instance<'a>], mut place: Surroundings<'a>) {
        for (index, &part) in parts.iter().enumerate() {
            if index % 2 == 0 && index + 1 < parts.len() {
                let is_negated = std::mem::take(&mut place.is_negated);
                place = Surroundings { is_negated, ..self.add(id, Expr::If, place) };
                self.instance(part, Surroundings { is_negated: false, ..place });
            } else {
                self.instance(part, place);
            }
        }
    }

    fn module(
        &mut self,
        owner: Instance<'a>,
        structure @ (graph, modules, nodes): (&Graph, &Decomposition, &[Instance<'a>]),
        child: Child,
        place: Surroundings<'a>,
    ) {
        let index = match child {
            Child::Node(node) => return self.instance(nodes[node], place),
            Child::Module(index) => index,
        };
        let below = match modules.modules()[index].operator().map(|label| graph.label(label)) {
            Some(label) if label.is_boolean() => self.operator(owner.id(), chain(label), place),
            Some(label) => self.add(owner.id(), chain(label), place),
            None => {
                let arcs = modules.quotient_arcs(graph, index).into_iter();
                let arcs =
                    arcs.map(|(from, label, to)| format!("{from} -{}-> {to}", graph.label(label)));
                let value = Value::String(arcs.collect::<Vec<_>>().join(", ").into());
                let args = [Argument { name: "arcs".into(), value }].into();
                let call = Call { args, ..Call::new("structure", NodeKind::Host) };
                self.add(owner.id(), Expr::Call(Arc::new(call)), place)
            }
        };
        deep(|| modules.children(index).for_each(|it| self.module(owner, structure, it, below)));
    }

    fn formula(&mut self, id: InstanceId, formula: Subformula<'a>, place: Surroundings<'a>) {
        let leaf = |name: &str| Expr::Call(Arc::new(Call::new(name, NodeKind::Condition)));
        let place = Surroundings { name: None, ..place };
        self.terms += 1;
        deep(|| match formula.term() {
            Term::Constant(true) => _ = self.add(id, leaf(ALWAYS_SUCCESS), place),
            Term::Constant(false) => _ = self.add(id, leaf(ALWAYS_FAILURE), place),
            Term::Atom(name) => match self.world.defined.get(name) {
                Some(it) if self.terms < MAX_TERMS => self.formula(id, it.root(), place),
                _ => _ = self.add(id, leaf(name), place),
            },
            Term::Unary(_, operand) => {
                let below = self.negation(id, Expr::Not, place);
                self.formula(id, operand, below);
            }
            Term::Chain(op @ (BinaryOp::And | BinaryOp::Or | BinaryOp::Implies), operands) => {
                let below = self.operator(id, chain(&(op == BinaryOp::And).into()), place);
                for (index, &operand) in operands.iter().enumerate() {
                    let is_premise = op == BinaryOp::Implies && index + 1 < operands.len();
                    let place =
                        if is_premise { self.negation(id, Expr::Not, below) } else { below };
                    self.formula(id, operand, place);
                }
            }
            Term::Test(_) => {
                let formula = without_constants(&formula.to_formula());
                let call = Call::new(formula_text(&formula), NodeKind::Condition);
                let call = Call { formula: Some(formula), ..call };
                self.add(id, Expr::Call(Arc::new(call)), place);
            }
            _ => _ = self.add(id, leaf(&formula_text(&formula.to_formula())), place),
        });
    }

    /// Adds a `!`, and gives the surroundings of its child. The next two methods return the same.
    fn negation(
        &mut self,
        id: InstanceId,
        expr: Expr,
        place: Surroundings<'a>,
    ) -> Surroundings<'a> {
        match self.reading {
            Reading::AsGraph => Surroundings { is_negated: !place.is_negated, ..place },
            Reading::Verbatim | Reading::Merged => Surroundings {
                name: place.name,
                ..self.add(id, expr, Surroundings { name: None, ..place })
            },
        }
    }

    /// Adds `->` or `?`, which merges with a parent of the same kind.
    fn operator(
        &mut self,
        id: InstanceId,
        mut expr: Expr,
        place: Surroundings<'a>,
    ) -> Surroundings<'a> {
        if place.is_negated {
            expr = chain(&(label(&expr).0 == REACTIVE_FALLBACK).into());
        }
        let plain = Surroundings { parent: place.parent, ..Surroundings::default() };
        let merges = place.parent.is_some_and(|parent| self.nodes[parent].kind == label(&expr).0);
        Surroundings {
            is_negated: place.is_negated,
            ..if merges { plain } else { self.add(id, expr, plain) }
        }
    }

    fn add(
        &mut self,
        instance: InstanceId,
        mut expr: Expr,
        mut place: Surroundings<'a>,
    ) -> Surroundings<'a> {
        if place.is_negated {
            let outer = Surroundings { parent: place.parent, ..Surroundings::default() };
            place.parent = self.add(instance, Expr::Not, outer).parent;
        }
        if let Some(call) = expr.call() {
            let mut call = Arc::clone(call);
            if let Some(name) = place.name.filter(|_| call.argument("name").is_none()) {
                let name = Argument { name: "name".into(), value: Value::String(name.clone()) };
                let args = call.args.iter().cloned().chain([name]).collect();
                Arc::make_mut(&mut call).args = args;
            }
            expr = Expr::Call(call);
        }
        let ((kind, arguments), index) = (label(&expr), self.nodes.len());
        let (parent, end) = (place.parent, index + 1);
        self.nodes.push(OutlineNode { instance, expr, kind, arguments, parent, index, end });
        Surroundings { parent: Some(index), ..Surroundings::default() }
    }
}

fn chain(label: &Label) -> Expr {
    Expr::Chain(Arc::new(label.clone()))
}

fn label(expr: &Expr) -> (Name, BTreeMap<Name, Name>) {
    let mut arguments = BTreeMap::new();
    let kind = match expr {
        // One type for all, so that an edited one is a changed node.
        Expr::Call(call) if !call.assignments.is_empty() => {
            arguments.insert("assigns".into(), assignments_text(&call.assignments).into());
            Clause::Assignments.port().into()
        }
        Expr::Call(call)
            if let Some(formula) = &call.formula
                && formula.tests().next().is_some() =>
        {
            arguments.insert("tests".into(), formula_text(formula).into());
            Clause::Test.port().into()
        }
        Expr::Call(call) | Expr::Use(call) | Expr::Subtree(call) => {
            arguments.extend(call.args.iter().map(|it| (it.name.clone(), it.value.text().into())));
            call.action.clone()
        }
        Expr::Not => INVERTER.into(),
        Expr::Chain(label) if **label == Label::SUCCESS => REACTIVE_SEQUENCE.into(),
        Expr::Chain(label) if **label == Label::FAILURE => REACTIVE_FALLBACK.into(),
        Expr::Chain(label) => format!("*{label}").into(),
        Expr::If => WHILE_DO_ELSE.into(),
        Expr::Guard(guard) => {
            arguments.insert(
                "when".into(),
                without_constants(guard).to_guard_text(|name| name.into()).into(),
            );
            "rule".into()
        }
        Expr::Rules | Expr::Graph(_) | Expr::Named(_) => "rules".into(),
    };
    (kind, arguments)
}
