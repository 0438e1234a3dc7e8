//! A tree that grows to the right. A subtree that would pass a given width indents its children
//! below its root instead.

use super::list::{self, Rows};
use crate::geometry::{PlacedItem, Point, Rect, Scene, Wire, point};

/// The distance from a parent to the line that joins its children, and from that line to them.
const REACH: i32 = 13;

pub(super) fn layout(rows: Rows<'_>, width: i32) -> Scene {
    let sketch = rows.sketch;
    let mut widths = vec![0_i32; sketch.items.len()];
    for (index, item) in sketch.items.iter().enumerate().rev() {
        let reach = |&child: &usize| match sketch.items[child].caption {
            // Only a list has room for captions.
            Some(_) => i32::MAX,
            None => widths[child].saturating_add(2 * REACH),
        };
        let children = item.children.iter().map(reach).max().unwrap_or(0);
        widths[index] = children.saturating_add(item.face.size().x);
    }
    let mut scene = Scene::default();
    Sideways { rows, widths, width }.place(0, point(0, 0), &mut scene);
    scene
}

struct Sideways<'a> {
    rows: Rows<'a>,
    /// The width of each subtree, if all of it grows to the right.
    widths: Vec<i32>,
    width: i32,
}

impl Sideways<'_> {
    /// Returns the bottom of the subtree.
    fn place(&self, item: usize, corner: Point, scene: &mut Scene) -> i32 {
        if self.widths[item] <= self.width - corner.x
            && self.rows.sketch.items[item].caption.is_none()
        {
            return self.rightward(item, corner, scene);
        }
        let place = |child, corner, scene: &mut Scene| self.place(child, corner, scene);
        list::one_level(self.rows, item, corner, scene, place)
    }

    fn rightward(&self, item: usize, corner: Point, scene: &mut Scene) -> i32 {
        let (size, gap) = (self.rows.sketch.items[item].face.size(), self.rows.gap);
        let bar = corner.x + size.x + REACH;
        let (mut below, mut ends, mut top) = (Scene::default(), Vec::new(), corner.y);
        for &child in &self.rows.sketch.items[item].children {
            let first = below.placed_items.len();
            top = self.rightward(child, point(bar + REACH, top), &mut below) + gap;
            ends.push((child, below.placed_items[first].rect.centre().y));
        }
        let middle = ends.first().zip(ends.last()).map_or(corner.y, |(a, b)| (a.1 + b.1) / 2);
        // A branch that almost runs straight looks like a mistake.
        let middle =
            ends.iter().map(|end| end.1).find(|y| (y - middle).abs() < 6).unwrap_or(middle);
        // A tall parent pushes its children down.
        let shift = (corner.y + size.y / 2 - middle).max(0);
        below.transform(|at| at + point(0, shift));
        let rect = Rect::new(point(corner.x, middle + shift - size.y / 2), size);
        scene.placed_items.push(PlacedItem { item, rect, tag: None });
        let start = point(rect.max.x, middle + shift);
        for (subject, y) in ends {
            let corners =
                [point(bar, start.y), point(bar, y + shift), point(bar + REACH, y + shift)];
            let points = [start].into_iter().chain(corners).collect();
            scene.wires.push(Wire { subject, points, label: None });
        }
        scene.append(below);
        rect.max.y.max(top - gap + shift)
    }
}
