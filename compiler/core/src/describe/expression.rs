//! A decomposition written as an expression.

use std::fmt::Write;

use dstruct_graph::{Child, Label, ModuleKind, NodeId, Step};
use dstruct_model::{Call, Node, Structure, deep};
use dstruct_syntax::{quote_atom, quote_label, quote_name};

/// `->`, `?` or `*label`.
pub fn operator(label: &Label) -> String {
    match label.as_str() {
        "s" => "->".into(),
        "f" => "?".into(),
        other => format!("*{}", quote_label(other)),
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Form<'a> {
    Chain(&'a Label),
    If,
}

struct Open<'a> {
    form: Form<'a>,
    children: usize,
    is_grouped: bool,
}

/// The part of `structure` under `root` on one line, with no more parentheses than it needs.
/// `leaf` writes each node. `None` if a module is neither an operator nor an `if`, or if `leaf`
/// gives `None`.
pub fn expression(
    structure: &Structure,
    root: Child,
    mut leaf: impl FnMut(NodeId, &mut String) -> Option<()>,
) -> Option<String> {
    let mut text = String::new();
    let mut open: Vec<Open<'_>> = Vec::new();
    for step in structure.analysis().decomposition.walk(root) {
        if let (Step::Enter(_) | Step::Node(_), Some(parent)) = (step, open.last_mut()) {
            match (parent.form, parent.children) {
                (Form::If, position) => text += ["if ", " then ", " else "][position],
                (Form::Chain(_), 0) => {}
                (Form::Chain(label), _) => text.extend([" ", &operator(label), " "]),
            }
            parent.children += 1;
        }
        match step {
            Step::Node(node) => leaf(node, &mut text)?,
            Step::Enter(module) => {
                let form = form(structure, module)?;
                let is_grouped = open.last().is_some_and(|parent| needs_parentheses(form, parent));
                text += if is_grouped { "(" } else { "" };
                open.push(Open { form, children: 0, is_grouped });
            }
            Step::Leave(_) => text += if open.pop()?.is_grouped { ")" } else { "" },
        }
    }
    Some(text)
}

fn form(structure: &Structure, index: usize) -> Option<Form<'_>> {
    let (graph, decomposition) = (structure.graph(), &structure.analysis().decomposition);
    let module = &decomposition.modules()[index];
    if let ModuleKind::Path(_) = module.kind {
        return module.operator().map(|label| Form::Chain(graph.label(label)));
    }
    let (success, failure) = (graph.label_id(&Label::SUCCESS)?, graph.label_id(&Label::FAILURE)?);
    let is_if = module.cyclomatic == 2
        && decomposition.quotient_arcs(graph, index) == [(0, failure, 2), (0, success, 1)];
    is_if.then_some(Form::If)
}

/// Whether a module is an `if … then … else …`.
pub fn is_conditional(structure: &Structure, module: usize) -> bool {
    form(structure, module) == Some(Form::If)
}

fn needs_parentheses(form: Form<'_>, parent: &Open<'_>) -> bool {
    match (form, parent.form) {
        (Form::Chain(inner), Form::Chain(outer)) => {
            (inner, outer) != (&Label::SUCCESS, &Label::FAILURE)
        }
        (Form::Chain(_), Form::If) => false,
        (Form::If, Form::If) => parent.children < 3,
        (Form::If, Form::Chain(_)) => true,
    }
}

/// Writes a call's name and arguments, or its `[formula]`, but not its children.
pub fn write_call(call: &Call, text: &mut String) {
    match &call.formula {
        Some(_) => text.extend(["[", &call.action, "]"]),
        None => *text += &quote_name(&call.action),
    }
    for (index, argument) in call.args.iter().enumerate() {
        let opener = if index == 0 { "(" } else { ", " };
        _ = write!(text, "{opener}{} = {}", quote_name(&argument.name), argument.value);
    }
    *text += if call.args.is_empty() { "" } else { ")" };
}

/// A node for reading, with `children` between its braces if it is a host node.
pub(super) fn write_node(node: &Node, text: &mut String, children: impl FnOnce(&mut String)) {
    if let Some(guard) = &node.guard {
        text.extend(["(when ", &guard.to_guard_text(quote_atom), " => "]);
    }
    *text += if node.negated { "!" } else { "" };
    write_call(&node.call, text);
    if !node.call.children.is_empty() {
        *text += " { ";
        children(text);
        *text += " }";
    }
    *text += if node.guard.is_some() { ")" } else { "" };
}

/// The expression that has the graph of the part of `structure` under `root`, if there is one.
/// For a k-BT it is the compressed tree. It is source text unless a node has a guard, which shows
/// as `(when g => A)`, or a host node has a child with no expression, which shows as `…`.
pub fn tree_text(structure: &Structure, root: Child) -> Option<String> {
    expression(structure, root, |node, text| {
        let node = structure.node(node);
        write_node(node, text, |text| {
            for (index, child) in node.call.children.iter().enumerate() {
                let child = deep(|| tree_text(child, child.analysis().decomposition.root()));
                text.extend([if index == 0 { "" } else { ", " }, child.as_deref().unwrap_or("…")]);
            }
        });
        Some(())
    })
}
