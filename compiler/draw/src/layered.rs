//! The graph view: each quotient is laid out in layers, and the results are nested.
//!
//! A module has one way in, and all its arcs with one label lead to one node. So its box needs
//! one entry and a few exits, and arcs to one node can share a line. A quotient is ordered before
//! its children, which tells each child the order of its exits; sizes then come back up. Layout
//! libraries offer no such ports, which is why this is written out.
//!
//! The code here speaks as if arcs ran down. A group that runs right is the same, transposed.

mod block;
mod channel;
mod layers;
mod order;
mod plan;
mod positions;

use self::block::Block;
use self::channel::Net;
use self::layers::Layers;
use self::plan::{Cell, Flow, Group};
use crate::geometry::{Point, Scene, Wire, point};
use crate::outline::Outline;

pub(crate) fn layout(outline: &Outline) -> Scene {
    let root = Cell::root(outline);
    let flow = root.flow().unwrap_or(Flow::Down);
    let mut scene = block(outline, &root, &[], [false; 2], flow).scene;
    scene.transform(|at| flow.orient(at));
    scene
}

/// `exits` are the items that the cell leads to, from left to right. `sides` says whether the
/// first and the last may leave a leaf sideways.
fn block(outline: &Outline, cell: &Cell, exits: &[usize], sides: [bool; 2], flow: Flow) -> Block {
    match cell {
        Cell::Leaf(item) => Block::leaf(outline, *item, exits, sides, flow),
        Cell::Group(group) if group.flow == flow => group_block(outline, group, exits),
        Cell::Group(group) => {
            let reversed: Vec<usize> = exits.iter().rev().copied().collect();
            group_block(outline, group, &reversed).turned()
        }
    }
}

fn group_block(outline: &Outline, group: &Group, exits: &[usize]) -> Block {
    let layers = Layers::new(outline, &group.cells, exits);
    let child = |(index, cell): (usize, &Cell)| {
        let exits: Vec<usize> = layers.heads[index].iter().map(|&to| layers.items[to]).collect();
        block(outline, cell, &exits, layers.sides(index), group.flow)
    };
    let children: Vec<Block> = group.cells.iter().enumerate().map(child).collect();
    let content = assemble(&layers, children);
    match group.frame {
        Some(item) => content.framed(item, outline.items[item].face.tag(), group.flow),
        None => content,
    }
}

/// Puts the children in their places, and carries every arc down to its head or its exit.
fn assemble(layers: &Layers, mut children: Vec<Block>) -> Block {
    let lefts = positions::solve(layers, &children);
    let mut whole = Block::default();
    // For each vertex, the arcs on their way to it.
    let mut travelling: Vec<Vec<Wire>> = vec![Vec::new(); layers.items.len()];
    let mut top = 0;
    for (level, row) in layers.rows.iter().enumerate().take(layers.rows.len() - 1) {
        let cells = || row.iter().zip(&lefts[level]).filter(|&(&at, _)| layers.is_cell(level, at));
        let mut bottom = top;
        for (&vertex, &left) in cells() {
            let child = &mut children[vertex];
            child.shift(point(left, top));
            bottom = bottom.max(child.bounds.max.y);
            for mut wire in travelling[vertex].drain(..) {
                wire.points.extend(&child.inlet);
                whole.scene.wires.push(wire);
            }
            whole.scene.append(std::mem::take(&mut child.scene));
        }
        let pin = |(&vertex, &left): (&usize, &i32)| {
            let entry =
                if layers.is_cell(level + 1, vertex) { children[vertex].entry() } else { 0 };
            (vertex, left + entry)
        };
        let pins: Vec<_> = layers.rows[level + 1].iter().zip(&lefts[level + 1]).map(pin).collect();
        reach_out(layers, level, &lefts[level], &pins, &mut children);
        for (&vertex, _) in cells() {
            for (wires, &head) in children[vertex].exits.iter_mut().zip(&layers.heads[vertex]) {
                travelling[head].append(wires);
            }
        }
        let net = |&(vertex, pin): &(usize, i32)| Net::new(&travelling[vertex], pin);
        let nets: Vec<Net> = pins.iter().map(net).collect();
        let channel = channel::route(&nets, bottom, level + 2 == layers.rows.len());
        for (index, &(vertex, _)) in pins.iter().enumerate() {
            travelling[vertex]
                .iter_mut()
                .for_each(|wire| channel.extend(wire, index, &nets[index]));
        }
        top = channel.bottom;
    }
    whole.inlet = std::mem::take(&mut children[0].inlet);
    whole.exits = travelling.split_off(children.len());
    whole.fit()
}

/// Lets an arc that leaves a leaf sideways run on to where it is going, if nothing is in the way.
/// That saves it two bends.
fn reach_out(
    layers: &Layers,
    level: usize,
    lefts: &[i32],
    pins: &[(usize, i32)],
    children: &mut [Block],
) {
    let row = &layers.rows[level];
    for (place, &vertex) in row.iter().enumerate().filter(|&(_, &at)| layers.is_cell(level, at)) {
        for (side, sign) in [(0, -1), (1, 1)] {
            if !children[vertex].sides[side] {
                continue;
            }
            let exit = side * (layers.heads[vertex].len() - 1);
            let head = layers.heads[vertex][exit];
            let Some(&(_, pin)) = pins.iter().find(|pin| pin.0 == head) else { continue };
            let neighbour = place.checked_add_signed(sign as isize).filter(|&at| at < row.len());
            let is_clear = |edge: i32| (edge - pin) * sign >= positions::LANE_GAP;
            let goal = match neighbour {
                None => Some(pin),
                Some(at) if layers.is_cell(level, row[at]) => {
                    let bounds = children[row[at]].bounds;
                    is_clear([bounds.max.x, bounds.min.x][side]).then_some(pin)
                }
                Some(at) if row[at] == head => Some(lefts[at]),
                Some(at) => is_clear(lefts[at]).then_some(pin),
            };
            if let Some(goal) = goal.filter(|goal| (goal - children[vertex].exit(exit)) * sign > 0)
            {
                children[vertex].move_side_exit(exit, goal);
            }
        }
    }
}

fn end(wire: &Wire) -> Point {
    wire.points[wire.points.len() - 1]
}
