//! A parent with its children indented below it.

use crate::geometry::{PlacedItem, Point, Rect, Scene, Wire, point};
use crate::sketch::Sketch;
use crate::text::Font;

const INDENT: i32 = 11;

/// A sketch, and the room between two of its items when one stands above the other.
#[derive(Clone, Copy)]
pub(super) struct Rows<'a> {
    pub sketch: &'a Sketch,
    pub gap: i32,
}

/// Lays out `item` and everything under it as a list. Returns the y of its bottom.
pub(super) fn all(rows: Rows<'_>, item: usize, corner: Point, scene: &mut Scene) -> i32 {
    one_level(rows, item, corner, scene, |child, corner, scene| all(rows, child, corner, scene))
}

/// Lays out `item` with its children indented below it, and returns the y of the bottom. `place`
/// adds a child's subtree at a corner, starting with the child itself, and returns the y of that
/// subtree's bottom.
pub(super) fn one_level(
    Rows { sketch, gap }: Rows<'_>,
    item: usize,
    corner: Point,
    scene: &mut Scene,
    place: impl Fn(usize, Point, &mut Scene) -> i32,
) -> i32 {
    let rect = Rect::new(corner, sketch.items[item].face.size());
    scene.placed_items.push(PlacedItem { item, rect, tag: None });
    let start = point(corner.x + INDENT, rect.max.y);
    let mut bottom = rect.max.y;
    for &child in &sketch.items[item].children {
        let first = scene.placed_items.len();
        bottom = place(child, point(start.x + INDENT, bottom + gap), scene);
        let rect = scene.placed_items[first].rect;
        let y = rect.centre().y;
        let caption = sketch.items[child].caption.as_ref().map(|text| Font::Label.measure(text));
        let label = caption.map(|text| Rect::new(point(rect.max.x + 10, y - text.y / 2), text));
        let points = vec![start, point(start.x, y), point(rect.min.x, y)];
        scene.wires.push(Wire { subject: child, points, label });
    }
    bottom
}
