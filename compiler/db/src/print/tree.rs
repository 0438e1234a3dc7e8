//! Definitions and expressions.

use std::fmt::Write;

use dstruct_graph::{Graph, Label};
use dstruct_model::{Assignment, Call, Category, deep};
use dstruct_syntax::{quote_atom, quote_label, quote_name};
use dstruct_tree::{Expr, ExprId, Tree};

use super::declaration::ports_and_variables;

/// What a caller adds to a tree's text, such as comments, or writes in its own way.
pub trait Remarks {
    /// Comes before the expression, and before the operator or keyword that leads to it.
    fn before(&mut self, _: ExprId, _: &mut String) {}

    /// Comes after the expression's last child, inside any brackets.
    fn after(&mut self, _: ExprId, _: &mut String) {}

    /// Comes before a port of the definition.
    fn port(&mut self, _: &str, _: &mut String) {}

    /// Writes a call or a use, without its children.
    fn call(&mut self, _: ExprId, written: &Call, text: &mut String) {
        call(written, text);
    }
}

/// Adds nothing.
pub struct Plain;

impl Remarks for Plain {}

/// `->`, `?` or `*label`.
pub fn operator(label: &Label) -> String {
    match label.as_str() {
        "s" => "->".into(),
        "f" => "?".into(),
        other => format!("*{}", quote_label(other)),
    }
}

/// A call's name and arguments, or its test or assignments in brackets.
pub fn call(call: &Call, text: &mut String) {
    match call.is_bracketed() {
        true => text.extend(["[", &bracketed(call), "]"]),
        false => *text += &quote_name(&call.action),
    }
    for (index, argument) in call.args.iter().enumerate() {
        let opener = if index == 0 { "(" } else { ", " };
        _ = write!(text, "{opener}{} = {}", quote_name(&argument.name), argument.value);
    }
    *text += if call.args.is_empty() { "" } else { ")" };
}

fn bracketed(call: &Call) -> String {
    match &call.formula {
        Some(formula) => formula.to_text(quote_atom),
        None => Assignment::list_to_text(&call.assignments, quote_atom),
    }
}

/// The expression at `root`, which is no whole `structure` or `rules`.
pub fn expression(tree: &Tree, root: ExprId, remarks: &mut dyn Remarks, text: &mut String) {
    Printer { tree, remarks, text }.operand("", root, Position::Alone);
}

/// The item that defines `tree`, and a line break.
pub fn definition(tree: &Tree, remarks: &mut dyn Remarks, text: &mut String) {
    let root = tree.root();
    let keyword = match tree[root] {
        Expr::Graph(_) => "structure",
        Expr::Rules => "rules",
        _ => tree.describes.map_or("tree", Category::keyword),
    };
    text.extend([keyword, " ", &quote_name(&tree.name)]);
    if tree.ports.is_some() || !tree.variables.is_empty() {
        ports_and_variables(
            tree.ports.as_deref().unwrap_or_default(),
            &tree.variables,
            &mut |port, text| remarks.port(port, text),
            text,
        );
    }
    if !tree.parameters.is_empty() {
        let names = Vec::from_iter(tree.parameters.iter().map(|name| quote_name(name)));
        text.extend([" { ", &names.join(", "), " }"]);
    }
    let mut printer = Printer { tree, remarks, text };
    match &tree[root] {
        Expr::Graph(graph) => printer.statements(graph, tree.children(root)),
        Expr::Rules => printer.rules(tree.children(root)),
        _ => {
            *printer.text += " = ";
            printer.operand("", root, Position::Alone);
        }
    }
    text.push('\n');
}

/// Where an expression stands.
#[derive(Clone, Copy)]
enum Position<'a> {
    Alone,
    /// Before the `then` or the `else` of an `if`.
    InIf,
    InChain(&'a Label),
    Negated,
}

impl Position<'_> {
    fn needs_parentheses(self, expr: &Expr) -> bool {
        match (expr, self) {
            (Expr::Chain(inner), Position::InChain(outer)) => {
                (&**inner, outer) != (&Label::SUCCESS, &Label::FAILURE)
            }
            (Expr::Chain(_), Position::Negated) => true,
            (Expr::If, position) => !matches!(position, Position::Alone),
            _ => false,
        }
    }
}

struct Printer<'a> {
    tree: &'a Tree,
    remarks: &'a mut dyn Remarks,
    text: &'a mut String,
}

impl Printer<'_> {
    fn operand(&mut self, prefix: &str, id: ExprId, position: Position<'_>) {
        let is_grouped = position.needs_parentheses(&self.tree[id]);
        self.remarks.before(id, self.text);
        self.text.extend([prefix, if is_grouped { "(" } else { "" }]);
        deep(|| self.expr(id));
        *self.text += if is_grouped { ")" } else { "" };
    }

    fn expr(&mut self, id: ExprId) {
        let (tree, mut closer) = (self.tree, "");
        match (&tree[id], tree.children(id)) {
            (Expr::Call(call) | Expr::Use(call) | Expr::Subtree(call), children) => {
                self.remarks.call(id, call, self.text);
                for (index, &child) in children.iter().enumerate() {
                    *self.text += if index == 0 { " { " } else { ", " };
                    self.operand("", child, Position::Alone);
                    closer = " }";
                }
            }
            (Expr::Not, &[operand]) => self.operand("!", operand, Position::Negated),
            (Expr::Chain(label), operands) => {
                let between = format!(" {} ", operator(label));
                for (index, &operand) in operands.iter().enumerate() {
                    let prefix = if index == 0 { "" } else { &between };
                    self.operand(prefix, operand, Position::InChain(label));
                }
            }
            (Expr::If, &[ref branches @ .., otherwise]) => {
                for (index, branch) in branches.chunks_exact(2).enumerate() {
                    let keyword = if index == 0 { "if " } else { " else if " };
                    self.operand(keyword, branch[0], Position::InIf);
                    self.operand(" then ", branch[1], Position::InIf);
                }
                self.operand(" else ", otherwise, Position::Alone);
            }
            _ => unreachable!("rules and statements stand only at the top of a definition"),
        }
        self.remarks.after(id, self.text);
        *self.text += closer;
    }

    fn rules(&mut self, rules: &[ExprId]) {
        *self.text += " {\n";
        for &rule in rules {
            match (&self.tree[rule], self.tree.children(rule)) {
                (Expr::Guard(guard), &[body]) => {
                    let head = format!("when {} => ", guard.to_guard_text(quote_atom));
                    self.operand(&head, body, Position::Alone);
                }
                _ => self.operand("else => ", rule, Position::Alone),
            }
            self.text.push('\n');
        }
        self.text.push('}');
    }

    /// The declarations, and then a statement for the arcs from each node to each other.
    fn statements(&mut self, graph: &Graph, nodes: &[ExprId]) {
        let tree = self.tree;
        let name = |node: usize| match &tree[nodes[node]] {
            Expr::Named(name) => quote_name(name),
            bare => quote_name(&bare.call().expect("any other node is declared").action),
        };
        *self.text += " {\n";
        for (node, &id) in nodes.iter().enumerate() {
            if let (Expr::Named(_), &[value]) = (&tree[id], tree.children(id)) {
                self.operand(&format!("node {} = ", name(node)), value, Position::Alone);
                self.text.push('\n');
            } else if nodes.len() == 1 {
                self.text.extend([&name(node), "\n"]);
            }
        }
        let mut arcs = Vec::new();
        for tail in graph.nodes() {
            arcs.clear();
            arcs.extend(graph.out(tail));
            arcs.sort_by_key(|arc: &dstruct_graph::Edge| arc.target());
            for parallel in arcs.chunk_by(|left, right| left.target() == right.target()) {
                *self.text += &name(tail);
                for (index, arc) in parallel.iter().enumerate() {
                    let label = quote_label(graph.label(arc.label()).as_str());
                    self.text.extend([if index == 0 { " -" } else { "," }, &label]);
                }
                self.text.extend(["-> ", &name(parallel[0].target()), "\n"]);
            }
        }
        self.text.push('}');
    }
}
