//! Lets an arc that heads sideways run on to where it is going, if nothing is in the way. That
//! saves it two bends.

use super::block::Block;
use super::layers::Layers;
use super::positions::LANE_GAP;
use crate::geometry::{Rect, Wire, point};

/// The least distance from a moved line to anything else.
const CLEARANCE: i32 = 5;

/// Stretches the outer exits of each cell in the row at `level`. `lefts` has the left edges in that
/// row, and `pins` pairs each vertex of the next row with the x of its entry.
pub(super) fn stretch_row(
    layers: &Layers,
    level: usize,
    lefts: &[i32],
    pins: &[(usize, i32)],
    cells: &mut [Block],
) {
    let row = &layers.rows[level];
    for (place, &vertex) in row.iter().enumerate().filter(|&(_, &at)| layers.is_cell(level, at)) {
        let heads = &layers.heads[vertex];
        for (exit, sign) in [(0, -1), (heads.len().saturating_sub(1), 1)] {
            let Some(&(head, pin)) = pins.iter().find(|pin| Some(&pin.0) == heads.get(exit)) else {
                continue;
            };
            let neighbour = place.checked_add_signed(sign as isize).filter(|&at| at < row.len());
            let short_of = |edge: i32| ((edge - pin) * sign >= LANE_GAP).then_some(pin);
            let goal = match neighbour {
                None => Some(pin),
                Some(at) if layers.is_cell(level, row[at]) => {
                    let bounds = cells[row[at]].bounds;
                    short_of(if sign < 0 { bounds.max.x } else { bounds.min.x })
                }
                Some(at) if row[at] == head => Some(lefts[at]),
                Some(at) => short_of(lefts[at]),
            };
            if let Some(goal) = goal.filter(|goal| (goal - cells[vertex].exit(exit)) * sign > 0) {
                stretch(&mut cells[vertex], exit, goal);
            }
        }
    }
}

/// Moves the last, downward part of an exit's arcs out to `goal`.
fn stretch(block: &mut Block, exit: usize, goal: i32) {
    let x = block.exit(exit);
    let sign = (goal - x).signum();
    let last_corner = |wire: &Wire| {
        let before = wire.points.iter().rposition(|at| at.x != x)?;
        let (from, corner) = (wire.points[before], wire.points[before + 1]);
        (from.y == corner.y && (x - from.x) * sign > 0).then_some((before + 1, corner.y))
    };
    let corners: Option<Vec<_>> = block.exits[exit].iter().map(last_corner).collect();
    let Some(corners) = corners else { return };
    let top = corners.iter().map(|corner| corner.1).min().unwrap_or(0) - CLEARANCE;
    let swept = Rect::spanning(point(x, top), point(goal + sign * CLEARANCE, block.bounds.max.y));
    let mut placed_items =
        block.scene.placed_items.iter().filter(|placed| placed.rect.overlaps(swept));
    let items_allow = placed_items.all(|placed| {
        let Rect { min, max } = placed.rect;
        placed.tag.is_some_and(|tag| !tag.overlaps(swept))
            && (min.x..max.x).contains(&x)
            && [min.x, max.x].iter().all(|side| (side - goal).abs() >= CLEARANCE)
    });
    let wires = block.exits.iter().flatten().chain(&block.scene.wires);
    let parts = wires.flat_map(|wire| Rect::along(&wire.points).chain(wire.label));
    // A line that spans the entire swept area is no obstacle, since the arcs cross it wherever they
    // come down.
    let is_across =
        |part: Rect| part.size().y == 0 && part.min.x < swept.min.x && part.max.x > swept.max.x;
    let is_in_the_way = |part: Rect| part.overlaps(swept) && !is_across(part);
    if !items_allow || parts.chain(Rect::along(&block.inlet)).any(is_in_the_way) {
        return;
    }
    for (wire, (corner, _)) in block.exits[exit].iter_mut().zip(corners) {
        wire.points[corner..].iter_mut().for_each(|at| at.x = goal);
    }
    block.bounds = block.exits[exit][0].rects().fold(block.bounds, Rect::union);
}
