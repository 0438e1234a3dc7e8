//! Graphviz DOT: a flowchart or a state machine, with labelled arcs.

mod drawing;
mod lexer;
mod parser;
mod shape;
mod steps;

use std::sync::Arc;

use dstruct_model::{Name, Namespace};
use dstruct_syntax::quote_name;

use self::steps::Steps;
use crate::Options;
use crate::problem::{Fallible, Notes, Source};
use crate::spelling::{push_arcs, to_name};

const LONGEST_WORD: usize = 40;

pub(crate) fn import(
    source: &Arc<Source>,
    options: &Options,
    notes: &mut Notes,
) -> Fallible<String> {
    let stem = source.path.file_stem().map(|stem| stem.to_string_lossy());
    let stem = stem.as_deref().filter(|stem| !stem.starts_with('<')).unwrap_or("Main");
    let mut graphs = Vec::new();
    for drawing in parser::parse(source)? {
        let wanted =
            to_name(drawing.name.as_deref().filter(|name| !name.is_empty()).unwrap_or(stem));
        let steps = Steps::find(source, drawing, options, notes)?;
        shape::check(&steps, options.fsm)?;
        graphs.push((wanted, name_nodes(&steps), steps));
    }
    // A structure that had the name of an action would use itself.
    let mut names = Namespace::default();
    for (wanted, nodes, _) in &graphs {
        let may_clash = |node: &&Node| graphs.len() > 1 || node.action.starts_with(wanted.as_str());
        nodes.iter().filter(may_clash).for_each(|node| _ = names.take(&node.action));
    }
    let mut out = String::new();
    for (wanted, nodes, steps) in graphs {
        write_structure(&mut out, &names.fresh(&wanted), &steps, &nodes);
    }
    Ok(out)
}

struct Node {
    name: Name,
    /// Its label, or else its ID.
    action: Name,
}

fn name_nodes(steps: &Steps<'_>) -> Vec<Node> {
    let nodes = steps.drawing.nodes.iter().map(|(id, shape)| {
        // Without a label, Graphviz shows the ID as if it were one.
        let shown = if id.contains('\\') { lexer::label_text(id, "").into() } else { id.clone() };
        let label = shape.look.label.as_ref().map(|label| lexer::label_text(label, &shown));
        let action = to_name(label.as_deref().filter(|label| !label.is_empty()).unwrap_or(&shown));
        Node { name: to_name(&shown), action }
    });
    let mut nodes: Vec<Node> = nodes.collect();
    let mut names = Namespace::with_capacity(nodes.len());
    nodes.iter_mut().for_each(|node| node.name = names.fresh(&node.name));
    // Programs write IDs such as `n17`, and a label that is one word reads better.
    for Node { name, action } in nodes.iter_mut().filter(|node| node.name != node.action) {
        if action.len() <= LONGEST_WORD
            && quote_name(action) == action.as_str()
            && names.take(action)
        {
            *name = action.clone();
        }
    }
    nodes
}

fn write_structure(out: &mut String, name: &str, steps: &Steps<'_>, nodes: &[Node]) {
    out.extend(["structure ", &quote_name(name), " {\n"]);
    for (Node { name, action }, _) in
        nodes.iter().zip(&steps.is_step).filter(|(_, is_step)| **is_step)
    {
        if name != action {
            out.extend(["node ", &quote_name(name), " = ", &quote_name(action), "\n"]);
        } else if steps.transitions.is_empty() {
            out.extend([&quote_name(name), "\n"]);
        }
    }
    let arcs: Vec<_> =
        steps.transitions.iter().map(|arc| (arc.tail, &arc.label, arc.head)).collect();
    push_arcs(out, &arcs, |node| &nodes[node].name);
    out.push_str("}\n\n");
}
