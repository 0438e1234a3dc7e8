//! The tree view: a tidy tree, with each parent centred over its children.
//!
//! Where that would be far wider than tall, the smallest subtrees become indented lists.

use std::collections::BTreeSet;

use crate::geometry::{Figure, Point, Rect, Scene, Wire, point};
use crate::outline::Outline;
use crate::text::Font;

/// A picture up to this wide has no lists.
const WIDE: i32 = 2000;
const SIBLING_GAP: i32 = 12;
/// From a level down to the line that joins its children, and from there to the next level.
const DROP: i32 = 15;
const CAPTION_ROOM: i32 = 8;
const INDENT: i32 = 14;
const LIST_GAP: i32 = 6;

pub(crate) fn layout(outline: &Outline) -> Scene {
    let mut sizes = vec![1; outline.items.len()];
    for (index, item) in outline.items.iter().enumerate().rev() {
        sizes[index] += item.children.iter().map(|&child| sizes[child]).sum::<usize>();
    }
    // The width of the landscape page that it needs. One long list looks least like a tree, so
    // that counts as a large page.
    let page = |scene: &Scene, list_size: usize| {
        let size = scene.bounds().size();
        size.x.max(size.y * 3 / 2).max(if list_size == sizes[0] { 2 * WIDE } else { WIDE })
    };
    let mut best: Option<(i32, Scene)> = None;
    for list_size in BTreeSet::from_iter(sizes.iter().copied()) {
        let scene = Tree::new(outline, &sizes, list_size).subtree(0, 0).scene;
        let (width, size) = (page(&scene, list_size), scene.bounds().size());
        if best.as_ref().is_none_or(|(least, _)| width < *least) {
            best = Some((width, scene));
        }
        // More lists would only make it taller.
        if size.x < width || width == WIDE {
            break;
        }
    }
    best.expect("an outline has a root").1
}

struct Tree<'a> {
    outline: &'a Outline,
    /// For each item, whether what is under it is drawn as a list.
    listed: Vec<bool>,
    /// The top and bottom of each level.
    levels: Vec<(i32, i32)>,
}

/// Its root is centred on x = 0.
struct Subtree {
    scene: Scene,
    /// Its left and right edge at each level, from its root down.
    contour: Vec<(i32, i32)>,
}

impl<'a> Tree<'a> {
    /// Subtrees of up to `list_size` items become lists.
    fn new(outline: &'a Outline, sizes: &[usize], list_size: usize) -> Tree<'a> {
        let listed: Vec<bool> = sizes.iter().map(|&size| size > 1 && size <= list_size).collect();
        let mut levels: Vec<(i32, i32)> = Vec::new();
        let mut level = vec![0];
        while !level.is_empty() {
            let items = || level.iter().map(|&item| &outline.items[item]);
            let captions =
                if items().any(|item| item.caption.is_some()) { CAPTION_ROOM } else { 0 };
            let top = levels.last().map_or(0, |above| above.1 + 2 * DROP + captions);
            levels.push((top, top + items().map(|item| item.face.size().y).max().unwrap_or(0)));
            let open = level.iter().filter(|&&item| !listed[item]);
            level = open.flat_map(|&item| outline.items[item].children.iter().copied()).collect();
        }
        Tree { outline, listed, levels }
    }

    fn subtree(&self, item: usize, depth: usize) -> Subtree {
        let size = self.outline.items[item].face.size();
        let corner = point(-size.x / 2, self.levels[depth].0);
        let caption = self.caption(item, depth).map_or(0, |rect| rect.max.x);
        let mut scene = Scene::default();
        if self.listed[item] {
            self.list(item, corner, &mut scene);
            let edges = (corner.x, scene.bounds().max.x.max(caption) + SIBLING_GAP / 2);
            return Subtree { scene, contour: vec![edges; self.levels.len() - depth] };
        }
        let rect = Rect::new(corner, size);
        scene.figures.push(Figure { item, rect, tag: None });
        let mut contour = vec![(rect.min.x, rect.max.x.max(caption))];
        let children = &self.outline.items[item].children;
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

    /// Beside the line that comes down to `item` at x = 0.
    fn caption(&self, item: usize, depth: usize) -> Option<Rect> {
        let size = Font::Label.measure(self.outline.items[item].caption.as_ref()?);
        Some(Rect::new(point(5, self.levels[depth].0 - size.y - 3), size))
    }

    /// Returns the bottom of the list.
    fn list(&self, item: usize, corner: Point, scene: &mut Scene) -> i32 {
        let rect = Rect::new(corner, self.outline.items[item].face.size());
        scene.figures.push(Figure { item, rect, tag: None });
        let start = point(corner.x + INDENT + 2, rect.max.y);
        let mut bottom = rect.max.y;
        for &child in &self.outline.items[item].children {
            let size = self.outline.items[child].face.size();
            let corner = point(start.x + INDENT, bottom + LIST_GAP);
            let y = corner.y + size.y / 2;
            let caption =
                self.outline.items[child].caption.as_ref().map(|t| Font::Label.measure(t));
            let label =
                caption.map(|text| Rect::new(point(corner.x + size.x + 5, y - text.y / 2), text));
            let points = vec![start, point(start.x, y), point(corner.x, y)];
            scene.wires.push(Wire { subject: child, points, label });
            bottom = self.list(child, corner, scene);
        }
        bottom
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
        let gaps = [SIBLING_GAP].into_iter().chain(std::iter::repeat(SIBLING_GAP * 3 / 2));
        let x = overlaps.zip(gaps).map(|(overlap, gap)| overlap + gap).max().unwrap_or(0);
        merge(&mut packed, 0, &contour, x);
        x
    };
    contours.map(place).collect()
}

/// Adds `other`, moved right by `x`, to `contour` from level `from` on. It is the rightmost so far.
fn merge(contour: &mut Vec<(i32, i32)>, from: usize, other: &[(i32, i32)], x: i32) {
    for (level, &(left, right)) in (from..).zip(other) {
        match contour.get_mut(level) {
            Some(edges) => edges.1 = right + x,
            None => contour.push((left + x, right + x)),
        }
    }
}
