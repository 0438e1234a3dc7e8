//! A finished part of the picture, with one way in at its top and its ways out at the bottom.

use super::cell::Flow;
use super::{Exits, end};
use crate::geometry::{PlacedItem, Point, Rect, Scene, Size, Wire, point};
use crate::sketch::Sketch;
use crate::text::Font;

/// The distance between a box and its contents.
const PADDING: i32 = 10;
/// The same distance on the side that is at the top of the screen, where the box's tag stands.
const TAG_ROOM: i32 = 20;
/// The distance between a box and an arc that turns beside it.
const TURN: i32 = 12;
/// The distance between a label and its line.
const LABEL_GAP: i32 = 4;

#[derive(Default)]
pub(super) struct Block {
    /// The block's extent. It starts at the origin until the block is put in its place.
    pub bounds: Rect,
    /// The block's items, and the arcs that end inside it.
    pub scene: Scene,
    /// The line from the top edge to the first leaf.
    pub inlet: Vec<Point>,
    /// The arcs that leave the block, in bundles that leave together, from left to right.
    pub exits: Vec<Vec<Wire>>,
    /// Whether the first and the last exit start from the side of a leaf.
    pub sides: [bool; 2],
    pub is_group: bool,
}

impl Block {
    pub(super) fn leaf(sketch: &Sketch, item: usize, exits: &Exits, flow: Flow) -> Block {
        let sides = exits.sides;
        let link = |&to: &usize| sketch.links.partition_point(|l| (l.from, l.to) < (item, to));
        let label = |link: usize| flow.orient(Font::Label.measure(&sketch.links[link].text));
        let links: Vec<(usize, Size)> =
            exits.items.iter().map(link).map(|at| (at, label(at))).collect();
        let below = &links[usize::from(sides[0])..links.len() - usize::from(sides[1])];
        let pitch = below.iter().map(|(_, label)| label.x + 3 * LABEL_GAP).max().unwrap_or(0) & !1;
        let spread = pitch * (below.len() as i32 - 1).max(0);
        let ahead = exits.ahead.map(|index| index as i32 - i32::from(sides[0]));
        let leftmost = ahead.map_or(-spread / 2, |index| -index * pitch);
        let mut size = flow.orient(sketch.items[item].face.size());
        if spread > 0 {
            // Leave room so that the exits stay clear of the rounded corners.
            size.x = size.x.max(2 * (leftmost + spread).max(-leftmost) + 32);
        }
        let rect = Rect::new(point(-size.x / 2, 0), size);
        let mut taken = rect;
        let mut wires = Vec::new();
        for (&(subject, label), index) in below.iter().zip(0..) {
            let x = leftmost + index * pitch;
            // On the screen, a label stands to the right of its line or above it.
            let beside =
                if flow == Flow::Down { point(LABEL_GAP, 1) } else { point(-label.x - 1, 4) };
            let label = Rect::new(point(x, size.y) + beside, label);
            taken = taken.union(label);
            wires.push(Wire { subject, points: vec![point(x, size.y)], label: Some(label) });
        }
        if sides[0] {
            wires.insert(0, side_exit(links[0], rect, taken, -1));
        }
        if sides[1] {
            wires.push(side_exit(links[links.len() - 1], rect, taken, 1));
        }
        let scene =
            Scene { placed_items: vec![PlacedItem { item, rect, tag: None }], wires: Vec::new() };
        let exits = wires.into_iter().map(|wire| vec![wire]).collect();
        let block = Block { scene, inlet: vec![point(0, 0)], exits, ..Block::default() };
        Block { sides, is_group: false, ..block.fit() }
    }

    pub(super) fn entry(&self) -> i32 {
        self.inlet[0].x
    }

    pub(super) fn exit(&self, index: usize) -> i32 {
        end(&self.exits[index][0]).x
    }

    pub(super) fn shift(&mut self, by: Point) {
        self.transform(|at| at + by);
    }

    fn transform(&mut self, map: impl Fn(Point) -> Point + Copy) {
        self.bounds = Rect { min: map(self.bounds.min), max: map(self.bounds.max) };
        self.scene.transform(map);
        self.inlet.iter_mut().for_each(|at| *at = map(*at));
        self.exits.iter_mut().flatten().for_each(|wire| wire.transform(map));
    }

    /// Fits the bounds around the contents, moves the block to the origin, and extends its entry
    /// and exits to its edges.
    pub(super) fn fit(mut self) -> Block {
        let inlet = self.inlet.iter().map(|&at| Rect { min: at, max: at });
        let lines = self.exits.iter().flatten().flat_map(Wire::rects).chain(inlet);
        self.bounds = lines.fold(self.scene.bounds(), Rect::union);
        self.shift(point(-self.bounds.min.x, -self.bounds.min.y));
        self.inlet.insert(0, point(self.entry(), 0));
        for wire in self.exits.iter_mut().flatten() {
            wire.points.push(point(end(wire).x, self.bounds.max.y));
        }
        Block { is_group: true, ..self }
    }

    /// Draws the box of `item` around it.
    pub(super) fn framed(mut self, item: usize, tag: &str, flow: Flow) -> Block {
        let before = flow.orient(point(PADDING, TAG_ROOM));
        self.shift(before);
        let mut size = flow.orient(self.bounds.max + point(PADDING, PADDING));
        let text = Font::Name.measure(tag);
        let mut corner = point(6, 2);
        if flow == Flow::Down && corner.x + text.x + LABEL_GAP > self.entry() {
            corner.x = (size.x - text.x - 6).max(self.entry() + 2 * LABEL_GAP);
        }
        size.x = size.x.max(corner.x + text.x + 6);
        let rect = Rect::new(Point::default(), flow.orient(size));
        let tag = Some(Rect::new(flow.orient(corner), flow.orient(text)));
        self.scene.placed_items.insert(0, PlacedItem { item, rect, tag });
        self.fit()
    }

    /// The same block, for a parent that runs the other way. Its exits come out in reverse.
    pub(super) fn turned(mut self) -> Block {
        self.transform(Point::transposed);
        let y = self.inlet[0].y;
        self.inlet.splice(..0, [point(-TURN, y.min(TURN) - TURN), point(-TURN, y)]);
        self.exits.reverse();
        for (wires, lane) in self.exits.iter_mut().zip(1..) {
            for wire in wires {
                wire.points.push(point(self.bounds.max.x + lane * TURN, end(wire).y));
            }
        }
        self.fit()
    }
}

/// An arc that leaves `leaf` to the left (-1) or right (1), and turns down clear of `taken`.
fn side_exit((subject, label): (usize, Size), leaf: Rect, taken: Rect, sign: i32) -> Wire {
    let edge = |rect: Rect| if sign < 0 { rect.min.x } else { rect.max.x };
    let start = point(edge(leaf), leaf.centre().y);
    let reach = (label.x + TURN).max((edge(taken) - start.x).abs() + 2 * LABEL_GAP);
    let left = if sign < 0 { start.x - LABEL_GAP - label.x } else { start.x + LABEL_GAP };
    let label = Some(Rect::new(point(left, start.y - label.y - 2), label));
    Wire { subject, points: vec![start, start + point(sign * reach, 0)], label }
}
