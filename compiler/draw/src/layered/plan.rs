//! Chooses which way each module runs. Every node of a behavior tree has a layer of its own, so
//! a large one would be a thin strip unless some of its modules ran across.

use super::layers::Quotient;
use crate::face::Shape;
use crate::geometry::{Point, Size, point};
use crate::outline::Outline;

/// A picture up to this tall runs down throughout.
const TALL: i32 = 1000;
/// In any other, so does a module up to this tall.
const COLUMN: i32 = 900;
/// A path with more children than this is broken into rows.
const LONG_PATH: usize = 12;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Flow {
    Down,
    Right,
}

pub(super) enum Cell {
    Leaf(usize),
    Group(Group),
}

/// An open module, or a run of a path's children, which is a module too.
pub(super) struct Group {
    /// The item whose box surrounds it.
    pub frame: Option<usize>,
    pub cells: Vec<Cell>,
    pub flow: Flow,
}

impl Flow {
    /// Converts between the screen's axes and those in which arcs run down.
    pub(super) fn orient(self, at: Point) -> Point {
        if self == Flow::Down { at } else { at.transposed() }
    }
}

impl Cell {
    pub(super) fn root(outline: &Outline) -> Cell {
        let (cell, size) = plan(outline, 0, false);
        if size.y > TALL.max(2 * size.x) { plan(outline, 0, true).0 } else { cell }
    }

    pub(super) fn flow(&self) -> Option<Flow> {
        match self {
            Cell::Leaf(_) => None,
            Cell::Group(group) => Some(group.flow),
        }
    }

    /// Its first leaf and its last.
    pub(super) fn ends(&self) -> (usize, usize) {
        let descend = |pick: fn(&[Cell]) -> &Cell| {
            let mut cell = self;
            loop {
                match cell {
                    Cell::Leaf(item) => return *item,
                    Cell::Group(group) => cell = pick(&group.cells),
                }
            }
        };
        (descend(|cells| &cells[0]), descend(|cells| &cells[cells.len() - 1]))
    }
}

/// The cell of `item`, with an estimate of its size on the screen.
fn plan(outline: &Outline, item: usize, fold: bool) -> (Cell, Size) {
    let face = &outline.items[item].face;
    let children = outline.items[item].children.iter();
    let mut cells: Vec<_> = children.map(|&child| plan(outline, child, fold)).collect();
    if cells.is_empty() {
        return (Cell::Leaf(item), face.size() + point(30, 30));
    }
    if fold && face.shape == Shape::Operator && cells.len() > LONG_PATH {
        let length = cells.len().div_ceil(cells.len().isqrt());
        let mut rest = cells.into_iter().peekable();
        cells = Vec::new();
        while rest.peek().is_some() {
            cells.push(group(outline, None, rest.by_ref().take(length).collect(), fold));
        }
    }
    group(outline, Some(item), cells, fold)
}

fn group(
    outline: &Outline,
    frame: Option<usize>,
    cells: Vec<(Cell, Size)>,
    fold: bool,
) -> (Cell, Size) {
    let (cells, sizes): (Vec<Cell>, Vec<Size>) = cells.into_iter().unzip();
    let ranks = Quotient::new(outline, &cells, &[]).ranks();
    let estimate = |flow: Flow| {
        let mut rows = vec![Size::default(); cells.len()];
        for (&rank, &size) in ranks.iter().zip(&sizes) {
            let size = flow.orient(size);
            rows[rank] = point(rows[rank].x + size.x, rows[rank].y.max(size.y));
        }
        let width = rows.iter().map(|row| row.x).max().unwrap_or(0);
        flow.orient(point(width, rows.iter().map(|row| row.y).sum())) + point(50, 50)
    };
    // The width of the smallest landscape page that holds it.
    let page = |size: Size| size.x.max(size.y * 3 / 2);
    let down = estimate(Flow::Down);
    let across = fold && down.y > COLUMN && page(estimate(Flow::Right)) < page(down);
    let flow = if across { Flow::Right } else { Flow::Down };
    let size = estimate(flow);
    (Cell::Group(Group { frame, cells, flow }), size)
}
