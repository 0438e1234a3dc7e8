//! A tidy tree, with each parent centred over its children. Small subtrees may be lists.

use super::list::{self, Rows};
use crate::geometry::{PlacedItem, Rect, Scene, Wire, point};
use crate::text::Font;

/// The distance between siblings, which leaves room for a badge.
const SIBLING_GAP: i32 = 18;
/// The distance from a level down to the line that joins its children, and from that line to the
/// next level.
const DROP: i32 = 15;
const CAPTION_ROOM: i32 = 8;

/// Subtrees of up to `list_size` items become lists. `sizes` counts the items of each.
pub(super) fn layout(rows: Rows<'_>, sizes: &[usize], list_size: usize) -> Scene {
    TopDown::new(rows, sizes, list_size).subtree(0, 0).scene
}

struct TopDown<'a> {
    rows: Rows<'a>,
    /// For each item, whether what is under it is drawn as a list.
    listed: Vec<bool>,
    /// The top and bottom of each level.
    levels: Vec<(i32, i32)>,
}

/// A subtree that has been laid out, with its root centred on x = 0.
struct Subtree {
    scene: Scene,
    /// Its left and right edge at each level, from its root down.
    contour: Vec<(i32, i32)>,
}

impl<'a> TopDown<'a> {
    fn new(rows: Rows<'a>, sizes: &[usize], list_size: usize) -> TopDown<'a> {
        let sketch = rows.sketch;
        let listed: Vec<bool> = sizes.iter().map(|&size| size > 1 && size <= list_size).collect();
        let mut levels: Vec<(i32, i32)> = Vec::new();
        let mut level = vec![0];
        while !level.is_empty() {
            let items = || level.iter().map(|&item| &sketch.items[item]);
            let captions =
                if items().any(|item| item.caption.is_some()) { CAPTION_ROOM } else { 0 };
            let top = levels.last().map_or(0, |above| above.1 + 2 * DROP + captions);
            levels.push((top, top + items().map(|item| item.face.size().y).max().unwrap_or(0)));
            let open = level.iter().filter(|&&item| !listed[item]);
            level = open.flat_map(|&item| sketch.items[item].children.iter().copied()).collect();
        }
        TopDown { rows, listed, levels }
    }

    fn subtree(&self, item: usize, depth: usize) -> Subtree {
        let size = self.rows.sketch.items[item].face.size();
        let corner = point(-size.x / 2, self.levels[depth].0);
        let caption = self.caption(item, depth).map_or(0, |rect| rect.max.x);
        let mut scene = Scene::default();
        if self.listed[item] {
            list::all(self.rows, item, corner, &mut scene);
            let edges = (corner.x, scene.bounds().max.x.max(caption));
            return Subtree { scene, contour: vec![edges; self.levels.len() - depth] };
        }
        let rect = Rect::new(corner, size);
        scene.placed_items.push(PlacedItem { item, rect, tag: None });
        let mut contour = vec![(rect.min.x, rect.max.x.max(caption))];
        let children = &self.rows.sketch.items[item].children;
        let subtrees: Vec<_> =
            children.iter().map(|&child| self.subtree(child, depth + 1)).collect();
        let centres = side_by_side(&subtrees);
        for ((mut subtree, x), &child) in subtrees.into_iter().zip(centres).zip(children) {
            let bar = self.levels[depth].1 + DROP;
            let ends = [point(0, rect.max.y), point(x, self.levels[depth + 1].0)];
            let points = vec![ends[0], point(0, bar), point(x, bar), ends[1]];
            let label = self.caption(child, depth + 1);
            let label = label.map(|rect| Rect::new(rect.min + point(x, 0), rect.size()));
            scene.wires.push(Wire { subject: child, points, label });
            subtree.scene.transform(|at| at + point(x, 0));
            scene.append(subtree.scene);
            merge(&mut contour, 1, &subtree.contour, x);
        }
        Subtree { scene, contour }
    }

    /// The position of the caption of `item`, beside the line that comes down to it at x = 0.
    fn caption(&self, item: usize, depth: usize) -> Option<Rect> {
        let size = Font::Label.measure(self.rows.sketch.items[item].caption.as_ref()?);
        Some(Rect::new(point(5, self.levels[depth].0 - size.y - 3), size))
    }
}

/// The centre of each subtree, about x = 0. Packing from both ends and taking the mean spaces
/// small subtrees evenly between large ones.
fn side_by_side(subtrees: &[Subtree]) -> Vec<i32> {
    let from_left = pack(subtrees.iter().map(|subtree| subtree.contour.clone()));
    let mirror = |subtree: &Subtree| subtree.contour.iter().map(|&(l, r)| (-r, -l)).collect();
    let from_right = pack(subtrees.iter().rev().map(mirror));
    let sums: Vec<i32> =
        from_left.iter().zip(from_right.iter().rev()).map(|(a, b)| a - b).collect();
    let (Some(first), Some(last)) = (sums.first(), sums.last()) else { return sums };
    let mut centre = (first + last) / 2;
    // A branch that almost runs straight down looks like a mistake.
    centre = sums.iter().copied().find(|sum| (sum - centre).abs() < 2 * DROP).unwrap_or(centre);
    sums.iter().map(|sum| (sum - centre).div_euclid(2)).collect()
}

fn pack(contours: impl Iterator<Item = Vec<(i32, i32)>>) -> Vec<i32> {
    let mut packed: Vec<(i32, i32)> = Vec::new();
    let place = |contour: Vec<(i32, i32)>| {
        let overlaps = packed.iter().zip(&contour).map(|(left, right)| left.1 - right.0);
        // Cousins stand further apart than siblings.
        let gaps = [SIBLING_GAP].into_iter().chain(std::iter::repeat(SIBLING_GAP + 6));
        let x = overlaps.zip(gaps).map(|(overlap, gap)| overlap + gap).max().unwrap_or(0);
        merge(&mut packed, 0, &contour, x);
        x
    };
    contours.map(place).collect()
}

/// Adds the contour `other`, moved right by `x`, to `contour` from level `from` on. `other` must be
/// the rightmost so far.
fn merge(contour: &mut Vec<(i32, i32)>, from: usize, other: &[(i32, i32)], x: i32) {
    for (level, &(left, right)) in (from..).zip(other) {
        match contour.get_mut(level) {
            Some(edges) => edges.1 = right + x,
            None => contour.push((left + x, right + x)),
        }
    }
}
