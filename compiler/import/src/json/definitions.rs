//! Writes each structure as `rules` or a `tree` if it is one, and else as a `structure`.
//!
//! Some parts can only be written as definitions of their own: a node with a guard, and a child of
//! a host node that is no expression. If the graph has no such definition, one is added.

use std::ops::RangeInclusive;

use dstruct_core::describe::{expression, operator, write_call};
use dstruct_graph::{Child, Label, NodeId};
use dstruct_model::{Call, Formula, Name, Namespace, Node, NodeKind, Program, Structure, deep};
use dstruct_syntax::{MAX_NESTING, quote_atom, quote_name};

use super::copies::Copies;
use super::pieces::{Expressible, Piece, arcs_between, contract, extract};
use crate::spelling::{push_arcs, to_name};

/// Leaves room for the last expression, and for the formulas in it.
const MAX_DEPTH: usize = MAX_NESTING / 2;

/// `names` are those in use, and `steps` bounds the search for copies.
pub(super) fn write(out: &mut String, program: &Program, names: Namespace, steps: usize) {
    let copies = Copies::new(&program.definitions, steps);
    let mut writer = Writer { copies, names, owner: Name::default(), added: String::new() };
    for (index, definition) in program.definitions.iter().enumerate() {
        writer.owner = definition.name.clone();
        let form = writer.form(&definition.structure, Some(index));
        *out += &writer.definition(&definition.name, &definition.structure, form);
    }
    *out += &writer.added;
}

struct Writer<'a> {
    copies: Copies<'a>,
    names: Namespace,
    /// The definition at hand.
    owner: Name,
    /// The text of the added definitions.
    added: String,
}

enum Form {
    Rules(Vec<Rule>),
    /// The structure with the names of definitions in place of their copies, if it has any.
    Nodes(Option<Structure>),
}

struct Rule {
    /// `None` for `else`.
    guard: Option<Formula>,
    nodes: RangeInclusive<NodeId>,
}

impl Writer<'_> {
    fn form(&mut self, structure: &Structure, own: Option<usize>) -> Form {
        let copies = self.copies.find(structure, own);
        let is_one_copy = copies
            .first()
            .is_some_and(|(nodes, _)| nodes.clone().count() == structure.nodes().len());
        if !is_one_copy && let Some(rules) = rules(structure) {
            return Form::Rules(rules);
        }
        let mut modules = Vec::new();
        let (mut copies, mut next) = (copies.into_iter().peekable(), 0);
        while let Some(node) = structure.nodes().get(next) {
            if let Some((nodes, name)) = copies.next_if(|(nodes, _)| *nodes.start() == next) {
                next = *nodes.end();
                modules.push((nodes, mention(name.clone())));
            } else if let guard @ Some(_) = node.guard.clone() {
                let alone = extract(structure, next..=next, |node| Node { name: None, ..node });
                let rule = self.add(&alone, Form::Rules(vec![Rule { guard, nodes: 0..=0 }]));
                modules.push((next..=next, Node { name: node.name.clone(), ..mention(rule) }));
            }
            next += 1;
        }
        Form::Nodes((!modules.is_empty()).then(|| contract(structure, modules)))
    }

    fn definition(&mut self, name: &str, structure: &Structure, form: Form) -> String {
        let name = quote_name(name);
        let folded = match form {
            Form::Rules(rules) => {
                return format!("rules {name} {{\n{}}}\n\n", self.rules(structure, rules));
            }
            Form::Nodes(folded) => folded,
        };
        let structure = folded.as_ref().unwrap_or(structure);
        let (expressible, root) =
            (Expressible::new(structure), structure.analysis().decomposition.root());
        match expressible.height(root) {
            Some(height) => {
                format!("tree {name} = {}\n\n", self.expression(structure, root, height.into()))
            }
            None => {
                format!("structure {name} {{\n{}}}\n\n", self.statements(structure, &expressible))
            }
        }
    }

    fn add(&mut self, structure: &Structure, form: Form) -> Name {
        let name = self.names.fresh(&format!("{}_part", self.owner));
        let text = self.definition(&name, structure, form);
        self.added += &text;
        name
    }

    /// A host node's child or a rule's body, inside `depth` levels of nesting.
    fn operand(&mut self, structure: &Structure, depth: usize) -> String {
        let form = self.form(structure, None);
        if let (Form::Nodes(folded), ..MAX_DEPTH) = (&form, depth) {
            let structure = folded.as_ref().unwrap_or(structure);
            let root = structure.analysis().decomposition.root();
            if let Some(height) = Expressible::new(structure).height(root) {
                return self.expression(structure, root, depth + usize::from(height));
            }
        }
        quote_name(&self.add(structure, form)).into()
    }

    /// `depth` bounds the nesting around its nodes.
    fn expression(&mut self, structure: &Structure, root: Child, depth: usize) -> String {
        let text = expression(structure, root, |node, text| {
            let Node { call, negated, .. } = structure.node(node);
            *text += if *negated { "!" } else { "" };
            match &call.formula {
                Some(formula) => text.extend(["[", &formula.to_text(quote_atom), "]"]),
                None => write_call(call, text),
            }
            for (index, child) in call.children.iter().enumerate() {
                text.extend([
                    if index == 0 { " { " } else { ", " },
                    &deep(|| self.operand(child, depth + 1)),
                ]);
            }
            *text += if call.children.is_empty() { "" } else { " }" };
            Some(())
        });
        text.expect("its modules are operators and conditionals")
    }

    fn rules(&mut self, structure: &Structure, rules: Vec<Rule>) -> String {
        let mut text = String::new();
        for Rule { guard, nodes } in rules {
            let body = extract(structure, nodes, |node| Node {
                guard: node.guard.filter(|_| guard.is_none()),
                ..node
            });
            match guard {
                Some(guard) => text.extend(["when ", &guard.to_guard_text(quote_atom)]),
                None => text += "else",
            }
            text.extend([" => ", &deep(|| self.operand(&body, 0)), "\n"]);
        }
        text
    }

    fn statements(&mut self, structure: &Structure, expressible: &Expressible<'_>) -> String {
        let pieces = expressible.pieces();
        let names = name_pieces(structure, &pieces);
        let mut text = String::new();
        for (piece, (name, _)) in
            pieces.iter().zip(&names).filter(|(_, (_, is_declared))| *is_declared)
        {
            text.extend(["node ", &quote_name(name), " = "]);
            for (index, &child) in piece.children.iter().enumerate() {
                if let (Some(label), 1..) = (piece.operator, index) {
                    text.extend([" ", &operator(label), " "]);
                }
                let height = expressible.height(child).unwrap_or(0);
                let (open, close) =
                    if height > 0 && piece.operator.is_some() { ("(", ")") } else { ("", "") };
                text.extend([
                    open,
                    &self.expression(structure, child, usize::from(height) + 1),
                    close,
                ]);
            }
            text.push('\n');
        }
        let lasts: Vec<NodeId> = pieces.iter().map(|piece| *piece.nodes.end()).collect();
        let mut arcs: Vec<_> = arcs_between(structure.graph(), &lasts).collect();
        arcs.sort_by_key(|&(tail, _, head)| (tail, head));
        push_arcs(&mut text, &arcs, |piece| &names[piece].0);
        text
    }
}

fn mention(definition: Name) -> Node {
    Node::new(Call::new(definition, NodeKind::Action))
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
        Some(Node { name: Some(name), .. }) => (0, to_name(name)),
        Some(node) if node.call.formula.is_some() => (2, "test".into()),
        Some(Node { call, negated, .. }) => {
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
