//! Graphviz DOT: a flowchart or a state machine, with labelled arcs.

mod charset;
mod drawing;
mod label;
mod lexer;
mod look;
mod misfit;
mod parser;
mod statements;
mod steps;

use std::sync::Arc;

use dstruct_db::print;
use dstruct_db::words::Answers;
use dstruct_graph::Builder;
use dstruct_model::{Call, Name, Namespace, NodeKind};
use dstruct_syntax::quote_name;
use dstruct_tree::{Expr, Tree, TreeBuilder};

pub(crate) use self::charset::declared_encoding;
use self::steps::Steps;
use crate::Options;
use crate::labels::{Relabeler, suggestion};
use crate::problem::{Excerpt, Fallible, Notes, Source};
use crate::spelling::to_name;

const LONGEST_WORD: usize = 40;

struct NamedNode {
    name: Name,
    /// Its label, or else its ID.
    action: Name,
}

pub(crate) fn import(
    source: &Arc<Source>,
    options: &Options,
    labels: Relabeler<'_>,
    notes: &mut Notes,
) -> Fallible<String> {
    let mut out = String::new();
    for tree in read(source, options, labels, notes)? {
        print::definition(&tree, &mut print::Plain, &mut out);
        out.push('\n');
    }
    Ok(out)
}

fn read(
    source: &Arc<Source>,
    options: &Options,
    labels: Relabeler<'_>,
    notes: &mut Notes,
) -> Fallible<Vec<Tree>> {
    let stem = source.path.file_stem().map(|stem| stem.to_string_lossy());
    let stem = stem.as_deref().filter(|stem| !stem.starts_with('<')).unwrap_or("Main");
    let mut graphs = Vec::new();
    for drawing in parser::parse(source)? {
        let wanted =
            to_name(drawing.name.as_deref().filter(|name| !name.is_empty()).unwrap_or(stem));
        let steps = Steps::find(source, drawing, options, &labels, notes)?;
        misfit::check(&steps, options.fsm)?;
        graphs.push((wanted, name_nodes(&steps), steps));
    }
    let first = graphs.first().map(|(.., steps)| steps.drawing.range);
    labels.finish(Excerpt::new(source, first.unwrap_or_default()))?;
    // A structure that had the name of an action would use itself.
    let mut names = Namespace::default();
    for (wanted, nodes, _) in &graphs {
        let may_clash =
            |node: &&NamedNode| graphs.len() > 1 || node.action.starts_with(wanted.as_str());
        nodes.iter().filter(may_clash).for_each(|node| _ = names.take(&node.action));
    }
    let charts = graphs.into_iter();
    Ok(charts
        .map(|(wanted, nodes, steps)| tree(names.fresh(&wanted), nodes, steps, notes))
        .collect())
}

/// Keeps those of the drawing's `nodes` that are steps.
fn tree(name: Name, nodes: Vec<NamedNode>, steps: Steps<'_>, notes: &mut Notes) -> Tree {
    // Free the drawing early, since it is as large as everything that is built below.
    drop(steps.drawing);
    let (mut kept, mut numbers) = (Vec::new(), Vec::new());
    for (node, is_step) in nodes.into_iter().zip(steps.is_step) {
        numbers.push(kept.len());
        kept.extend(is_step.then_some(node));
    }
    let mut graph = Builder::with_nodes(kept.len());
    for arc in &steps.transitions {
        graph.add_arc(numbers[arc.tail], &arc.label, numbers[arc.head]);
    }
    let built = graph.finish().expect("the steps were found to be a decision structure");
    if let Some(answers) = Answers::of(&built.graph) {
        let arcs = steps.transitions.iter().filter(|arc| answers.contains(&arc.label));
        let place = Excerpt::new(steps.source, arcs.map(|arc| arc.range).min().unwrap_or_default());
        notes.each("answers", || suggestion(place, &answers));
    }
    drop(steps.transitions);
    let mut tree = TreeBuilder::with_capacity(kept.len() + 1);
    let nodes = built.order.iter().map(|&node| {
        let NamedNode { name, action } = &kept[node];
        let call = tree.add(Expr::Call(Arc::new(Call::new(action.clone(), NodeKind::Action))), &[]);
        if name == action { call } else { tree.add(Expr::Named(Arc::new(name.clone())), &[call]) }
    });
    let nodes: Vec<_> = nodes.collect();
    tree.add(Expr::Graph(Arc::new(built.graph)), &nodes);
    tree.finish(name, None)
}

fn name_nodes(steps: &Steps<'_>) -> Vec<NamedNode> {
    let nodes = steps.drawing.nodes.iter().map(|(id, shape)| {
        // Without a label, Graphviz shows the ID as if it were one, but puts no names in.
        let shown = if id.contains(['\\', '&']) { label::show_text(id) } else { id.clone() };
        NamedNode { name: to_name(&shown), action: to_name(shape.text.as_ref().unwrap_or(&shown)) }
    });
    let mut nodes: Vec<NamedNode> = nodes.collect();
    let mut names = Namespace::with_capacity(nodes.len());
    nodes.iter_mut().for_each(|node| node.name = names.fresh(&node.name));
    // Programs write IDs such as `n17`, and a label that is one word reads better.
    for NamedNode { name, action } in nodes.iter_mut().filter(|node| node.name != node.action) {
        if action.len() <= LONGEST_WORD
            && quote_name(action) == action.as_str()
            && names.take(action)
        {
            *name = action.clone();
        }
    }
    nodes
}
