//! A decomposition as an indented outline, and the report that `dstruct analyze` prints.

use std::fmt::Write;

use dstruct_graph::{Child, ModuleKind};
use dstruct_model::Structure;

use super::expression::write_node;
use super::{count, list, operator, thousands, tree_text};

/// Deeper lines give their depth as a number, since indenting them would take quadratic space.
const MAX_INDENT: usize = 40;

/// "sequence (->)", "path (*m)" or "prime (complexity 2)".
pub fn module_title(structure: &Structure, index: usize) -> String {
    let (graph, module) = (structure.graph(), &structure.analysis().decomposition.modules()[index]);
    match (&module.kind, module.operator().map(|label| graph.label(label))) {
        (_, Some(label)) => {
            let name = match label.as_str() {
                "s" => "sequence",
                "f" => "fallback",
                _ => "path",
            };
            format!("{name} ({})", operator(label))
        }
        (ModuleKind::Path(labels), None) => {
            let labels = list(labels.iter().map(|&label| graph.label(label).to_string()));
            format!("path on {labels} (complexity {})", module.cyclomatic)
        }
        (ModuleKind::Prime, None) => format!("prime (complexity {})", module.cyclomatic),
    }
}

struct Line<'a> {
    structure: &'a Structure,
    child: Child,
    depth: usize,
    is_last: bool,
    /// For a prime module's child: its number, and the children that its arcs lead to.
    place: Option<(usize, String)>,
    /// Whether it is the whole of a host node's child.
    is_part: bool,
}

/// A line for each module and node under `root`, with host nodes opened.
pub fn outline(structure: &Structure, root: Child) -> String {
    let mut text = String::new();
    let mut pending =
        vec![Line { structure, child: root, depth: 0, is_last: true, place: None, is_part: false }];
    // For each ancestor below the root, whether it was the last of its siblings.
    let mut rails: Vec<bool> = Vec::new();
    while let Some(line) = pending.pop() {
        if line.depth > 0 {
            rails.truncate(line.depth - 1);
            text.extend(
                rails.iter().take(MAX_INDENT).map(|&ended| if ended { "   " } else { "│  " }),
            );
            text += if line.is_last { "└─ " } else { "├─ " };
            rails.push(line.is_last);
        }
        if line.depth > MAX_INDENT + 1 {
            _ = write!(text, "[depth {}] ", line.depth);
        }
        line.write(&mut text);
        let first = pending.len();
        line.push_children(&mut pending);
        pending[first..].reverse();
        pending[first..].iter_mut().take(1).for_each(|last| last.is_last = true);
    }
    text
}

impl<'a> Line<'a> {
    fn write(&self, text: &mut String) {
        if let Some((number, _)) = &self.place {
            _ = write!(text, "{number}. ");
        }
        match self.child {
            Child::Module(index) => *text += &module_title(self.structure, index),
            Child::Node(node) => {
                let node = self.structure.node(node);
                text.extend(node.name.iter().flat_map(|name| [name, " = "]));
                write_node(node, text, |text| *text += "…");
            }
        }
        if self.is_part && matches!(self.child, Child::Module(_)) {
            text.extend(["   ", &super::summary(self.structure)]);
        }
        if let Some((_, arcs)) = self.place.as_ref().filter(|(_, arcs)| !arcs.is_empty()) {
            text.extend(["  ", arcs]);
        }
        *text += "\n";
    }

    fn push_children(&self, pending: &mut Vec<Line<'a>>) {
        let Line { structure, depth, .. } = *self;
        let line = |structure, child, is_part| Line {
            structure,
            child,
            depth: depth + 1,
            is_last: false,
            place: None,
            is_part,
        };
        let index = match self.child {
            Child::Module(index) => index,
            Child::Node(node) => {
                let parts = structure.node(node).call.children.iter();
                return pending.extend(
                    parts.map(|part| line(part, part.analysis().decomposition.root(), true)),
                );
            }
        };
        let (graph, decomposition) = (structure.graph(), &structure.analysis().decomposition);
        let first = pending.len();
        pending.extend(decomposition.children(index).map(|child| line(structure, child, false)));
        if decomposition.modules()[index].kind == ModuleKind::Prime {
            let mut arcs = vec![String::new(); pending.len() - first];
            for (tail, label, head) in decomposition.quotient_arcs(graph, index) {
                _ = write!(arcs[tail], " -{}-> {}", graph.label(label), head + 1);
            }
            for (child, place) in pending[first..].iter_mut().zip((1..).zip(arcs)) {
                child.place = Some(place);
            }
        }
    }
}

/// A definition's classes, complexities, equivalent tree and modules.
pub fn report(name: &str, structure: &Structure) -> String {
    let (graph, analysis) = (structure.graph(), structure.analysis());
    let (classes, root) = (analysis.classes, analysis.decomposition.root());
    let mut text = format!("{name}: {}\n", super::class(structure));
    let mut row = |title: &str, value: &str| _ = writeln!(text, "  {title:<12}{value}");
    row(
        "size",
        &format!("{}, {}", count(graph.node_count(), "node"), count(graph.edge_count(), "arc")),
    );
    if !graph.labels().is_empty() {
        row("labels", &list(graph.labels().iter().map(|label| label.to_string())));
    }
    let memberships =
        [("BT", classes.bt), ("k-BT", classes.kbt), ("DT", classes.dt), ("TR", classes.tr)];
    row(
        "classes",
        &memberships
            .map(|(class, is)| format!("{class} {}", if is { "yes" } else { "no" }))
            .join(", "),
    );
    row("cyclomatic", &thousands(analysis.cyclomatic));
    row("essential", &thousands(analysis.essential));
    if let Some(expression) = tree_text(structure, root) {
        row(if classes.kbt { "tree" } else { "expression" }, &expression);
    }
    text += "\n";
    text.extend(outline(structure, root).lines().flat_map(|line| ["  ", line, "\n"]));
    text
}
