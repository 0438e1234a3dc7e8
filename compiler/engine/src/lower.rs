//! From an instance tree to its machine.

use std::cell::RefCell;

use dstruct_machine::{Machine, Node, Parts};
use dstruct_model::World;
use dstruct_tree::InstanceTree;
use dstruct_tree::blackboard::Readings;

use crate::draft::{Context, unroll};
use crate::interface::interface;
use crate::labels::Labels;
use crate::nodes;
use crate::slots::Slots;

pub fn lower(instance_tree: &InstanceTree, world: &World) -> Machine {
    let labels = Labels::new(instance_tree, world);
    let labels = if world.has_engine() { labels } else { labels.expected_everywhere() };
    Machine::new(instance_tree, world, parts(instance_tree, world, labels, world.has_engine()))
}

/// A machine that ticks alike, but has no loop over the children of a node with at most `children`
/// of them. It is for generated code, which itself decides when to call an action, so it never asks
/// [`Source::RunsAgain`](dstruct_machine::Source::RunsAgain).
pub fn lower_unrolled(instance_tree: &InstanceTree, world: &World, children: usize) -> Machine {
    let mut parts = parts(instance_tree, world, Labels::new(instance_tree, world), false);
    let nodes = &mut parts.nodes;
    for index in (0..nodes.len()).rev() {
        if (1..=children).contains(&nodes[index].children.len()) {
            let mut node = std::mem::take(&mut nodes[index]);
            unroll(&mut node, nodes);
            nodes[index] = node;
        }
    }
    Machine::new(instance_tree, world, parts)
}

fn parts(
    instance_tree: &InstanceTree,
    world: &World,
    labels: Labels,
    leaves_timing_open: bool,
) -> Parts {
    let (routines, slots) = (RefCell::default(), RefCell::new(Slots::new(instance_tree, world)));
    let readings = RefCell::new(Readings::new(world));
    let context = Context {
        world,
        labels: &labels,
        routines: &routines,
        slots: &slots,
        readings: &readings,
        leaves_timing_open,
    };
    // Children come first, since a node's code is pruned by what they can return.
    let mut nodes = vec![Node::default(); instance_tree.instances().len()];
    for instance in instance_tree.instances().rev() {
        nodes::write(context, instance, false, &mut nodes);
    }
    let Slots { mentions, keys, .. } = slots.take();
    Parts {
        labels: labels.names().into(),
        nodes,
        interfaces: instance_tree.instances().map(|node| interface(node, &mentions)).collect(),
        routines: routines.take().into_table(),
        keys,
        mentions,
    }
}
