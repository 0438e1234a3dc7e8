//! Recovers each structure as `rules` or as a `tree` if it can be written so, and otherwise as a
//! `structure`.
//!
//! Some parts can only be written as definitions of their own: a node with a guard, and a child of
//! a host node that is not an expression. If there is no such definition, one is added.

use std::ops::RangeInclusive;
use std::sync::Arc;

use dstruct_graph::{Child, Label, NodeId};
use dstruct_model::{
    Call, Definition, Formula, Name, Namespace, NodeKind, Structure, StructureNode, deep,
};
use rustc_hash::FxHashSet;

use super::copies::Copies;
use super::pieces::{Expressible, Piece, contract, extract, quotient};
use super::{headings, operators};
use crate::{Expr, ExprId, Tree, TreeBuilder};

/// Half of what source text allows, to leave room for the last expression and its formulas.
const MAX_DEPTH: usize = 500;

/// An expression with more levels than this is harder to read than arcs.
const READABLE_HEIGHT: usize = 32;

/// A tree for each of `definitions`, and then those that had to be added. `names` are those in
/// use, and `steps` bounds the search for copies of one definition in another.
pub fn program(definitions: &[Definition], names: Namespace, steps: usize) -> Vec<Tree> {
    let mut recovery = Recovery::new(Copies::new(definitions, steps), names);
    recovery.definitions.extend(definitions.iter().map(|definition| definition.name.clone()));
    let mut trees = Vec::new();
    for (index, definition) in definitions.iter().enumerate() {
        let Definition { name, structure, .. } = definition;
        recovery.heading = Some(definition);
        let mut tree = match definition.describes {
            Some(_) => recovery.body(name, structure),
            None => recovery.definition(name, structure, Some(index)),
        };
        (tree.ports, tree.parameters) = (definition.ports.clone(), definition.parameters.clone());
        (tree.variables, tree.describes) = (definition.variables.clone(), definition.describes);
        trees.push(tree);
    }
    trees.append(&mut recovery.added);
    trees
}

/// A tree with the graph of `structure`, and then those that had to be added. It leaves out the
/// names of nodes, so that it is an expression wherever it can be.
pub fn equivalent(name: &Name, structure: &Structure) -> Vec<Tree> {
    let (mut names, mut pending) = (Namespace::default(), vec![structure]);
    while let Some(structure) = pending.pop() {
        let calls = structure.nodes().iter().map(|node| &node.call.action);
        calls.filter(|action| action.starts_with(&**name)).for_each(|it| _ = names.take(it));
        pending.extend(structure.children());
    }
    let mut recovery = Recovery::new(Copies::new(&[], 0), names);
    (recovery.keeps_names, recovery.max_height) = (false, MAX_DEPTH / 2);
    let tree = recovery.definition(name, structure, None);
    [tree].into_iter().chain(recovery.added).collect()
}

struct Recovery<'a> {
    copies: Copies<'a>,
    names: Namespace,
    /// The names that stand for definitions.
    definitions: FxHashSet<Name>,
    keeps_names: bool,
    max_height: usize,
    /// The definition being recovered. Added definitions are named after it.
    owner: Name,
    /// What declares its ports and variables.
    heading: Option<&'a Definition>,
    added: Vec<Tree>,
}

enum RecoveredBody {
    Rules(Vec<Rule>),
    /// The structure with the names of definitions in place of their copies, if it has any.
    Nodes(Option<Structure>),
}

struct Rule {
    /// `None` for `else`.
    guard: Option<Formula>,
    nodes: RangeInclusive<NodeId>,
}

impl<'a> Recovery<'a> {
    fn new(copies: Copies<'a>, names: Namespace) -> Recovery<'a> {
        let (definitions, owner, heading, added) = Default::default();
        let max_height = READABLE_HEIGHT;
        Recovery {
            copies,
            names,
            definitions,
            keeps_names: true,
            max_height,
            owner,
            heading,
            added,
        }
    }

    fn definition(&mut self, name: &Name, structure: &Structure, own: Option<usize>) -> Tree {
        self.owner = name.clone();
        let recovered = self.recovered(structure, own);
        self.tree(name.clone(), structure, recovered)
    }

    /// The body of a control node or decorator can only be an expression.
    fn body(&mut self, name: &Name, structure: &Structure) -> Tree {
        let mut out = TreeBuilder::default();
        self.owner = name.clone();
        self.operand(structure, 0, &mut out);
        out.finish(name.clone(), None)
    }

    fn recovered(&mut self, structure: &Structure, own: Option<usize>) -> RecoveredBody {
        let copies = self.copies.find(structure, own);
        let is_one_copy = copies
            .first()
            .is_some_and(|(nodes, _)| nodes.clone().count() == structure.nodes().len());
        if !is_one_copy && let Some(rules) = rules(structure) {
            return RecoveredBody::Rules(rules);
        }
        let mut modules = Vec::new();
        let (mut copies, mut next) = (copies.into_iter().peekable(), 0);
        while let Some(node) = structure.nodes().get(next) {
            if let Some((nodes, name)) = copies.next_if(|(nodes, _)| *nodes.start() == next) {
                next = *nodes.end();
                modules.push((nodes, mention(name.clone())));
            } else if let guard @ Some(_) = node.guard.clone() {
                let alone =
                    extract(structure, next..=next, |node| StructureNode { name: None, ..node });
                let rule =
                    self.add(&alone, RecoveredBody::Rules(vec![Rule { guard, nodes: 0..=0 }]));
                modules.push((
                    next..=next,
                    StructureNode { name: node.name.clone(), ..StructureNode::new(rule) },
                ));
            }
            next += 1;
        }
        RecoveredBody::Nodes((!modules.is_empty()).then(|| contract(structure, modules)))
    }

    fn tree(&mut self, name: Name, structure: &Structure, recovered: RecoveredBody) -> Tree {
        let mut out = TreeBuilder::default();
        match recovered {
            RecoveredBody::Rules(rules) => self.rules(structure, rules, &mut out),
            RecoveredBody::Nodes(folded) => {
                let structure = folded.as_ref().unwrap_or(structure);
                let root = structure.analysis().decomposition.root();
                let expressible = self.expressible(structure);
                match expressible.height(root) {
                    Some(height) => self.expression(structure, root, height, &mut out),
                    None => self.graph(structure, &expressible, &mut out),
                }
            }
        };
        out.finish(name, None)
    }

    fn expressible<'s>(&self, structure: &'s Structure) -> Expressible<'s> {
        Expressible::new(structure, self.max_height, self.keeps_names)
    }

    /// Adds a definition, and gives its use.
    fn add(&mut self, structure: &Structure, recovered: RecoveredBody) -> Call {
        let name = self.names.fresh(&format!("{}_part", self.owner));
        let mut tree = self.tree(name.clone(), structure, recovered);
        let call = headings::inherit(&mut tree, structure, self.heading);
        self.added.push(tree);
        self.definitions.insert(name);
        call
    }

    /// A host node's child or a rule's body, inside `depth` levels of nesting.
    fn operand(&mut self, structure: &Structure, depth: usize, out: &mut TreeBuilder) -> ExprId {
        let recovered = self.recovered(structure, None);
        // A definition of a parameter alone would only have to be passed that parameter.
        let is_parameter = matches!(structure.nodes(), [only] if only.call.parameter.is_some());
        if let RecoveredBody::Nodes(folded) = &recovered
            && (depth < MAX_DEPTH || is_parameter && folded.is_none())
        {
            let structure = folded.as_ref().unwrap_or(structure);
            let root = structure.analysis().decomposition.root();
            if let Some(height) = self.expressible(structure).height(root) {
                return self.expression(structure, root, depth + height, out);
            }
        }
        let call = self.add(structure, recovered);
        self.call(&Arc::new(call), depth, out)
    }

    /// Adds a call with its children, inside `depth` levels of nesting.
    fn call(&mut self, call: &Arc<Call>, depth: usize, out: &mut TreeBuilder) -> ExprId {
        let children = call.children.iter();
        let children: Vec<ExprId> =
            children.map(|child| deep(|| self.operand(child, depth + 1, out))).collect();
        let bare = match children.is_empty() {
            true => Arc::clone(call),
            false => Arc::new(Call { children: Box::default(), ..Call::clone(call) }),
        };
        let is_use = call.kind == NodeKind::Action
            && call.parameter.is_none()
            && self.definitions.contains(&call.action);
        out.add(if is_use { Expr::Use(bare) } else { Expr::Call(bare) }, &children)
    }

    /// Adds the part of `structure` under `root` as an expression. `depth` is an upper bound on the
    /// nesting around its nodes.
    fn expression(
        &mut self,
        structure: &Structure,
        root: Child,
        depth: usize,
        out: &mut TreeBuilder,
    ) -> ExprId {
        let added = operators::add(structure, root, out, |node, out| {
            let StructureNode { call, negated, .. } = structure.node(node);
            let id = self.call(call, depth, out);
            if *negated { out.add(Expr::Not, &[id]) } else { id }
        });
        added.expect("its modules are operators and conditionals")
    }

    fn rules(&mut self, structure: &Structure, rules: Vec<Rule>, out: &mut TreeBuilder) -> ExprId {
        let rule = |Rule { guard, nodes }| {
            let body = extract(structure, nodes, |node| StructureNode {
                guard: node.guard.filter(|_| guard.is_none()),
                ..node
            });
            let body = deep(|| self.operand(&body, 0, out));
            guard.map_or(body, |guard| out.add(Expr::Guard(Arc::new(guard)), &[body]))
        };
        let rules: Vec<ExprId> = rules.into_iter().map(rule).collect();
        out.add(Expr::Rules, &rules)
    }

    fn graph(
        &mut self,
        structure: &Structure,
        expressible: &Expressible<'_>,
        out: &mut TreeBuilder,
    ) -> ExprId {
        let pieces = expressible.pieces();
        let mut nodes = Vec::with_capacity(pieces.len());
        for (piece, (name, is_declared)) in pieces.iter().zip(name_pieces(structure, &pieces)) {
            let operands = piece.children.iter().map(|&child| {
                let height = expressible.height(child).unwrap_or(0);
                self.expression(structure, child, height + 1, out)
            });
            let operands: Vec<ExprId> = operands.collect();
            let value = match piece.operator {
                Some(label) => out.add(Expr::Chain(Arc::new(label.clone())), &operands),
                None => operands[0],
            };
            nodes.push(if is_declared {
                out.add(Expr::Named(name.into()), &[value])
            } else {
                value
            });
        }
        let lasts: Vec<NodeId> = pieces.iter().map(|piece| *piece.nodes.end()).collect();
        let built = quotient(structure.graph(), &lasts);
        let nodes: Vec<ExprId> = built.order.iter().map(|&piece| nodes[piece]).collect();
        out.add(Expr::Graph(Arc::new(built.graph)), &nodes)
    }
}

fn mention(definition: Name) -> StructureNode {
    StructureNode::new(Call::new(definition, NodeKind::Action))
}

fn rules(structure: &Structure) -> Option<Vec<Rule>> {
    let (graph, decomposition) = (structure.graph(), &structure.analysis().decomposition);
    let joint = decomposition.modules().first().and_then(|root| root.operator());
    let children = match joint.map(|label| graph.label(label)) {
        Some(label) if *label == Label::DEFAULT => decomposition.children(0).collect(),
        _ => vec![decomposition.root()],
    };
    let rule = |child| {
        let nodes = decomposition.nodes(child);
        let guard = &structure.node(*nodes.start()).guard;
        let is_shared = structure.nodes()[nodes.clone()].iter().all(|node| node.guard == *guard);
        Rule { guard: guard.clone().filter(|_| is_shared), nodes }
    };
    let rules: Vec<Rule> = children.into_iter().map(rule).collect();
    let needs_guard = rules.len().max(2) - 1;
    rules[..needs_guard].iter().all(|rule| rule.guard.is_some()).then_some(rules)
}

/// Each piece's name, and whether that needs a `node` declaration. Names that the graph has come
/// first, then bare actions, and then those that are made up.
fn name_pieces(structure: &Structure, pieces: &[Piece<'_>]) -> Vec<(Name, bool)> {
    let only = |piece: &Piece<'_>| {
        (piece.nodes.start() == piece.nodes.end()).then(|| structure.node(*piece.nodes.start()))
    };
    let rank = |piece: &Piece<'_>| match only(piece) {
        Some(StructureNode { name: Some(name), .. }) => (0, Name::new(name)),
        Some(node) if node.call.formula.is_some() => (2, "test".into()),
        Some(node) if !node.call.assignments.is_empty() => (2, "assign".into()),
        Some(StructureNode { call, negated, .. }) => {
            let is_bare = !negated && call.args.is_empty() && call.children.is_empty();
            (if is_bare { 1 } else { 2 }, call.action.clone())
        }
        None => (2, "part".into()),
    };
    let mut wanted: Vec<_> = pieces.iter().map(rank).enumerate().collect();
    wanted.sort_by_key(|&(_, (rank, _))| rank);
    let (mut taken, mut names) =
        (Namespace::with_capacity(pieces.len()), vec![Default::default(); pieces.len()]);
    wanted.retain(|(index, (rank, name))| {
        names[*index] = (name.clone(), *rank != 1);
        !taken.take(name)
    });
    for (index, (_, name)) in wanted {
        names[index] = (taken.fresh(&name), true);
    }
    names
}
