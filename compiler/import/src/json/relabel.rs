//! Renames the labels of a program.

use std::sync::Arc;

use dstruct_graph::Builder;
use dstruct_model::{Call, Label, Program, Structure, StructureNode, deep};

use crate::labels::{Relabeler, clash};
use crate::problem::{Excerpt, Fallible};

/// The `returns` clauses change with the arcs, so that each state takes the path that it took.
pub(super) fn program(
    program: &mut Program,
    labels: &Relabeler<'_>,
    place: &Excerpt,
) -> Fallible<()> {
    for definition in &mut program.definitions {
        definition.structure = structure(&definition.structure, labels, place)?;
    }
    let actions = Arc::make_mut(&mut program.world).actions.values_mut();
    for (label, _) in actions.flat_map(|it| &mut it.model).flat_map(|model| &mut model.returns) {
        *label = labels.apply(label);
    }
    Ok(())
}

fn structure(old: &Structure, labels: &Relabeler<'_>, place: &Excerpt) -> Fallible<Arc<Structure>> {
    let graph = old.graph();
    let mut builder = Builder::with_nodes(graph.node_count());
    for (id, node) in old.nodes().iter().enumerate() {
        // It is what the action returns that gets a new name, and `!` comes after that.
        let rename =
            |it: &Label| labels.apply(&it.negated_if(node.negated)).negated_if(node.negated);
        let arcs = graph.out(id).iter().map(|arc| (graph.label(arc.label()), arc.target()));
        let mut arcs = Vec::from_iter(arcs.map(|(label, target)| (rename(label), target, label)));
        arcs.sort();
        arcs.dedup_by(|left, right| (&left.0, left.1) == (&right.0, right.1));
        if let Some([one, other]) = arcs.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(clash(place.clone(), &node.title(), [one.2, other.2], &one.0).into());
        }
        arcs.iter().for_each(|(label, target, _)| builder.add_arc(id, label, *target));
    }
    let built = builder.finish().expect("only the labels differ, and they are distinct");
    let node = |&id| {
        let node: &StructureNode = old.node(id);
        let children = node.call.children.iter().map(|it| deep(|| structure(it, labels, place)));
        let call = Call { children: children.collect::<Fallible<_>>()?, ..Call::clone(&node.call) };
        Ok(StructureNode { call: Arc::new(call), ..node.clone() })
    };
    let nodes = built.order.iter().map(node).collect::<Fallible<_>>()?;
    Ok(Arc::new(Structure::new(built.graph, nodes)))
}
