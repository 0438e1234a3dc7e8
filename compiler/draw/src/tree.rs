//! The tree view: of several layouts, the one that fits the area best.

mod list;
mod sideways;
mod top_down;

use std::collections::BTreeSet;

use self::list::Rows;
use crate::geometry::{Scene, Size};
use crate::sketch::Sketch;
use crate::view::Area;

/// A layout that looks less like a tree is chosen only if it can be shown at this percentage of the
/// other's scale.
const GAIN: i64 = 108;
/// The widths that a sideways tree is tried at, in percent of the area's.
const WIDTHS: [i32; 7] = [400, 200, 150, 120, 100, 80, 0];
/// The distances between the rows of a list. The second is used only where it lets the picture be
/// shown larger.
const GAPS: [i32; 2] = [7, 3];

pub(crate) fn layout(sketch: &Sketch, area: Area) -> Scene {
    let roomy = best(Rows { sketch, gap: GAPS[0] }, area);
    let cost = |scene: &Scene| needed_width(scene.bounds().size(), area);
    if cost(&roomy) == i64::from(area.width) {
        return roomy;
    }
    std::cmp::min_by_key(roomy, best(Rows { sketch, gap: GAPS[1] }, area), cost)
}

/// The width to which `area` must grow, keeping its proportions, to hold a picture of `size`.
fn needed_width(size: Size, area: Area) -> i64 {
    let (width, height) = (i64::from(area.width), i64::from(area.height.max(1)));
    i64::from(size.x).max(i64::from(size.y) * width / height).max(width)
}

fn best(rows: Rows<'_>, area: Area) -> Scene {
    let mut sizes = vec![1; rows.sketch.items.len()];
    for (index, item) in rows.sketch.items.iter().enumerate().rev() {
        sizes[index] += item.children.iter().map(|&child| sizes[child]).sum::<usize>();
    }
    let mut best = top_down::layout(rows, &sizes, 1);
    let mut least = needed_width(best.bounds().size(), area);
    // Returns whether a narrower layout, which is taller, could still be better.
    let mut offer = |scene: Scene, gain: i64| {
        let size = scene.bounds().size();
        let needed = needed_width(size, area);
        if needed * gain < least * 100 {
            (best, least) = (scene, needed);
        }
        least > i64::from(area.width) && i64::from(size.x) == needed
    };
    for size in BTreeSet::from_iter(sizes[1..].iter().copied().filter(|&size| size > 1)) {
        if !offer(top_down::layout(rows, &sizes, size), 100) {
            break;
        }
    }
    for share in WIDTHS {
        offer(sideways::layout(rows, i32::from(area.width) * share / 100), GAIN);
    }
    best
}
