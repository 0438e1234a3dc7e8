//! The graph view: each quotient is laid out in layers, and the results are nested.
//!
//! A module has one way in, and all its arcs with one label lead to one node. So its box needs
//! one entry and a few exits, and arcs to one node can share a line. A quotient is ordered before
//! its children, which tells each child the order of its exits; sizes then come back up. Layout
//! libraries offer no such ports, which is why this is written out.
//!
//! The code here speaks as if arcs ran down. A group that runs right is the same, transposed.

mod block;
mod cell;
mod channel;
mod flows;
mod layers;
mod order;
mod positions;
mod quotient;
mod stretch;

use self::block::Block;
use self::cell::{Cell, Flow, Group};
use self::channel::Net;
use self::layers::Layers;
use crate::geometry::{Point, Scene, Wire, point};
use crate::sketch::Sketch;

/// How a parent would like the arcs to leave a cell.
#[derive(Default)]
struct Exits {
    /// The items that the arcs lead to, from left to right.
    items: Vec<usize>,
    /// The index in `items` of the one that stands straight below the cell.
    ahead: Option<usize>,
    /// Whether the first arc heads left, and whether the last heads right.
    sides: [bool; 2],
    /// Whether they all turn right once they are out.
    turn: bool,
}

pub(crate) fn layout(sketch: &Sketch) -> Scene {
    let root = flows::root(sketch);
    let flow = root.flow().unwrap_or(Flow::Down);
    let mut scene = block(sketch, &root, Exits::default(), flow).scene;
    scene.transform(|at| flow.orient(at));
    scene
}

fn block(sketch: &Sketch, cell: &Cell, mut exits: Exits, flow: Flow) -> Block {
    match cell {
        Cell::Leaf(item) => Block::leaf(sketch, *item, &exits, flow),
        Cell::Group(group) if group.flow == flow => group_block(sketch, group, &exits),
        Cell::Group(group) => {
            exits.items.reverse();
            group_block(sketch, group, &Exits { ahead: None, turn: true, ..exits }).turned()
        }
    }
}

fn group_block(sketch: &Sketch, group: &Group, exits: &Exits) -> Block {
    let layers = Layers::new(sketch, &group.cells, exits);
    let child = |(index, cell)| block(sketch, cell, layers.exits(index), group.flow);
    let content = assemble(&layers, group.cells.iter().enumerate().map(child).collect());
    match group.frame {
        Some(item) => content.framed(item, sketch.items[item].face.tag(), group.flow),
        None => content,
    }
}

/// Puts the children in their places, and carries every arc down to its head or its exit.
fn assemble(layers: &Layers, mut children: Vec<Block>) -> Block {
    let lefts = positions::solve(layers, &children);
    let mut combined = Block::default();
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
                combined.scene.wires.push(wire);
            }
        }
        let pin = |(&vertex, &left): (&usize, &i32)| {
            let entry =
                if layers.is_cell(level + 1, vertex) { children[vertex].entry() } else { 0 };
            (vertex, left + entry)
        };
        let pins: Vec<_> = layers.rows[level + 1].iter().zip(&lefts[level + 1]).map(pin).collect();
        stretch::stretch_row(layers, level, &lefts[level], &pins, &mut children);
        for (&vertex, _) in cells() {
            combined.scene.append(std::mem::take(&mut children[vertex].scene));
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
    combined.inlet = std::mem::take(&mut children[0].inlet);
    combined.exits = travelling.split_off(children.len());
    combined.fit()
}

fn end(wire: &Wire) -> Point {
    wire.points[wire.points.len() - 1]
}
