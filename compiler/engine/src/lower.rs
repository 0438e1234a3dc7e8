//! From an instance tree to its machine.

use std::cell::RefCell;

use dstruct_machine::{Machine, Node};
use dstruct_model::World;
use dstruct_tree::InstanceTree;

use crate::draft::{Context, unroll};
use crate::labels::Labels;
use crate::nodes;
use crate::traits::add_traits;

pub fn lower(instance_tree: &InstanceTree, world: &World) -> Machine {
    let labels = Labels::new(instance_tree, world);
    let labels = if world.has_engine() { labels } else { labels.expected_everywhere() };
    let (routines, leaves_timing_open) = (RefCell::default(), world.has_engine());
    let context = Context { world, labels: &labels, routines: &routines, leaves_timing_open };
    let nodes = write_nodes(instance_tree, context);
    Machine::new(
        instance_tree,
        world,
        labels.into_names(),
        nodes,
        routines.into_inner().into_table(),
    )
}

/// A machine that ticks alike, but has no loop over the children of a node with at most `children`
/// of them. It is for generated code, which itself decides when to call an action, so it never asks
/// [`Source::RunsAgain`](dstruct_machine::Source::RunsAgain).
pub fn lower_unrolled(instance_tree: &InstanceTree, world: &World, children: usize) -> Machine {
    let labels = Labels::new(instance_tree, world);
    let routines = RefCell::default();
    let context =
        Context { world, labels: &labels, routines: &routines, leaves_timing_open: false };
    let mut nodes = write_nodes(instance_tree, context);
    for index in (0..nodes.len()).rev() {
        if (1..=children).contains(&nodes[index].children.len()) {
            let mut node = std::mem::take(&mut nodes[index]);
            unroll(&mut node, &nodes);
            nodes[index] = node;
        }
    }
    Machine::new(
        instance_tree,
        world,
        labels.into_names(),
        nodes,
        routines.into_inner().into_table(),
    )
}

/// Children come first, since a node's code is pruned by what they can return.
fn write_nodes(instance_tree: &InstanceTree, context: Context<'_>) -> Vec<Node> {
    let mut nodes = vec![Node::default(); instance_tree.instances().len()];
    for instance in instance_tree.instances().rev() {
        nodes::write(context, instance, false, &mut nodes);
    }
    add_traits(instance_tree, &mut nodes);
    nodes
}
