//! A decomposition as an indented outline.

use std::fmt::Write;

use dstruct_db::print;
use dstruct_db::words::{list, path_title, summary};
use dstruct_graph::{Child, ModuleKind};
use dstruct_model::Structure;
use dstruct_syntax::quote_atom;

use super::rails::Rails;

/// "sequence (->)", "path (*m)" or "prime (complexity 2)".
pub fn module_title(structure: &Structure, index: usize) -> String {
    let (graph, module) = (structure.graph(), &structure.analysis().decomposition.modules()[index]);
    match (&module.kind, module.operator().map(|label| graph.label(label))) {
        (_, Some(label)) => path_title(label),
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
    let mut rails = Rails::default();
    while let Some(line) = pending.pop() {
        rails.start(line.depth, line.is_last, &mut text);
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
                if let Some(guard) = &node.guard {
                    text.extend(["when ", &guard.to_guard_text(quote_atom), " => "]);
                }
                *text += if node.negated { "!" } else { "" };
                print::call(&node.call, text);
            }
        }
        if self.is_part && matches!(self.child, Child::Module(_)) {
            text.extend(["   ", &summary(self.structure)]);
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
