//! Chooses which way each module runs. Every node of a behavior tree has a layer of its own, so
//! a large one would be a thin strip unless some of its modules ran across.

use super::cell::{Cell, Flow, Group};
use super::quotient::Quotient;
use crate::face::Silhouette;
use crate::geometry::{Size, point};
use crate::sketch::Sketch;

/// A picture up to this height runs downward throughout.
const TALL: i32 = 1000;
/// In a taller picture, a module up to this height still runs downward.
const COLUMN: i32 = 900;
/// A path with more children than this is broken into rows.
const LONG_PATH: usize = 12;

pub(super) fn root(sketch: &Sketch) -> Cell {
    let (cell, size) = choose(sketch, 0, false);
    if size.y > TALL.max(2 * size.x) { choose(sketch, 0, true).0 } else { cell }
}

/// The cell of `item`, with an estimate of its size on the screen.
fn choose(sketch: &Sketch, item: usize, fold: bool) -> (Cell, Size) {
    let face = &sketch.items[item].face;
    let children = sketch.items[item].children.iter();
    let mut cells: Vec<_> = children.map(|&child| choose(sketch, child, fold)).collect();
    if cells.is_empty() {
        return (Cell::Leaf(item), face.size() + point(30, 30));
    }
    if fold && face.silhouette == Silhouette::Operator && cells.len() > LONG_PATH {
        let length = cells.len().div_ceil(cells.len().isqrt());
        let mut rest = cells.into_iter().peekable();
        cells = Vec::new();
        while rest.peek().is_some() {
            cells.push(group(sketch, None, rest.by_ref().take(length).collect(), fold));
        }
    }
    group(sketch, Some(item), cells, fold)
}

fn group(
    sketch: &Sketch,
    frame: Option<usize>,
    cells: Vec<(Cell, Size)>,
    fold: bool,
) -> (Cell, Size) {
    let (cells, sizes): (Vec<Cell>, Vec<Size>) = cells.into_iter().unzip();
    let ranks = Quotient::new(sketch, &cells, &[]).ranks;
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
