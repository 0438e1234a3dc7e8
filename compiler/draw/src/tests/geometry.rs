//! Nothing overlaps, and every line joins what it should.

use fastrand::Rng;

use super::samples;
use crate::geometry::{Point, Rect, Scene, Wire, point};
use crate::sketch::Sketch;
use crate::{Area, Options, View, layered, tree};

fn grown(rect: Rect, by: i32) -> Rect {
    Rect { min: rect.min + point(-by, -by), max: rect.max + point(by, by) }
}

fn holds(outer: Rect, inner: Rect) -> bool {
    outer.union(inner) == outer
}

fn dot(at: Point) -> Rect {
    Rect { min: at, max: at }
}

fn on_edge(rect: Rect, at: Point) -> bool {
    holds(rect, dot(at)) && !rect.overlaps(dot(at))
}

fn segments(wire: &Wire) -> impl Iterator<Item = Rect> {
    Rect::along(&wire.points)
}

/// Whether two segments lie along each other.
fn run_together(a: Rect, b: Rect) -> bool {
    let upright = |a: Rect, b: Rect| {
        a.size().x == 0
            && b.size().x == 0
            && (a.min.x - b.min.x).abs() < 4
            && a.max.y.min(b.max.y) > a.min.y.max(b.min.y)
    };
    let turn = |rect: Rect| Rect { min: rect.min.transposed(), max: rect.max.transposed() };
    upright(a, b) || upright(turn(a), turn(b))
}

fn check(sketch: &Sketch, view: View, area: Area, case: &str) {
    let scene =
        if view == View::Graph { layered::layout(sketch) } else { tree::layout(sketch, area) };
    let mut placed_items = scene.placed_items.clone();
    placed_items.sort_by_key(|placed| placed.item);
    assert!(placed_items.iter().map(|placed| placed.item).eq(0..sketch.items.len()), "{case}");
    let within = |inner: usize, outer: usize| {
        let [inner, outer] = [inner, outer].map(|item| &sketch.items[item].nodes);
        outer.contains(inner.start()) && outer.contains(inner.end())
    };
    let labels: Vec<Rect> = scene.wires.iter().filter_map(|wire| wire.label).collect();
    let mut solids = labels.clone();
    solids.extend(placed_items.iter().map(|placed| placed.tag.unwrap_or(placed.rect)));
    for (index, &solid) in solids.iter().enumerate() {
        assert!(!solids[..index].iter().any(|&other| solid.overlaps(other)), "{case}: {solid:?}");
        let crosses = |wire| segments(wire).any(|segment| solid.overlaps(segment));
        assert!(!scene.wires.iter().any(crosses), "{case}: a line crosses {solid:?}");
    }
    for frame in placed_items.iter().filter(|placed| placed.tag.is_some()) {
        assert!(frame.tag.is_some_and(|tag| holds(frame.rect, tag)), "{case}: a tag sticks out");
        for other in placed_items.iter().filter(|other| !within(frame.item, other.item)) {
            let inside = within(other.item, frame.item);
            assert_eq!(holds(grown(frame.rect, -4), other.rect), inside, "{case}: {other:?}");
            assert_eq!(grown(frame.rect, 4).overlaps(other.rect), inside, "{case}: {other:?}");
        }
        let straddles = |&label: &Rect| frame.rect.overlaps(label) && !holds(frame.rect, label);
        assert!(!labels.iter().any(straddles), "{case}: a label lies on a box's edge");
        for wire in &scene.wires {
            let link = &sketch.links[wire.subject];
            let related = within(link.from, frame.item) || within(link.to, frame.item);
            assert_eq!(segments(wire).any(|line| frame.rect.overlaps(line)), related, "{case}");
        }
    }
    let ends: Vec<(usize, usize)> = match view {
        View::Graph => sketch.links.iter().map(|link| (link.from, link.to)).collect(),
        View::Tree => {
            let parent =
                |child| sketch.items.iter().position(|item| item.children.contains(&child));
            (0..sketch.items.len()).map(|child| (parent(child).unwrap_or(0), child)).collect()
        }
    };
    assert_eq!(scene.wires.len(), ends.len() - usize::from(view == View::Tree), "{case}");
    for wire in &scene.wires {
        let (from, to) = ends[wire.subject];
        assert!(on_edge(placed_items[from].rect, wire.points[0]), "{case}: {wire:?}");
        assert!(on_edge(placed_items[to].rect, *wire.points.last().unwrap()), "{case}: {wire:?}");
    }
    // Arcs may share a line if they have one head, and branches if they have one parent.
    let bundle =
        |wire: &Wire| if view == View::Graph { ends[wire.subject].1 } else { ends[wire.subject].0 };
    check_bundles(&scene, bundle, case);
}

fn check_bundles(scene: &Scene, bundle: impl Fn(&Wire) -> usize, case: &str) {
    let lines =
        scene.wires.iter().flat_map(|wire| segments(wire).zip(std::iter::repeat(bundle(wire))));
    let mut lines: Vec<(Rect, usize)> = lines.filter(|(line, _)| line.min != line.max).collect();
    lines.sort_by_key(|(line, bundle)| (line.min.y, line.min.x, line.max.x, line.max.y, *bundle));
    lines.dedup();
    for (index, &(line, bundle)) in lines.iter().enumerate() {
        let near = lines[index..].iter().take_while(|other| other.0.min.y < line.max.y + 4);
        for &(other, _) in near.filter(|other| other.1 != bundle) {
            assert!(!run_together(line, other), "{case}: {line:?} and {other:?} read as one");
        }
    }
}

fn check_random(seeds: std::ops::Range<u64>, sizes: std::ops::Range<usize>) {
    for seed in seeds {
        let rng = &mut Rng::with_seed(seed);
        let size = rng.usize(sizes.clone());
        let structure = samples::random(rng, size);
        for view in [View::Graph, View::Tree] {
            let sketch = |toggled: &[u64]| Sketch::of_structure(&structure, view, toggled);
            check_toggled(rng, sketch, view, &format!("seed {seed}, {view:?}"));
        }
    }
}

/// Checks a sketch as it is and with some items toggled, each in an area of any shape.
fn check_toggled(rng: &mut Rng, sketch: impl Fn(&[u64]) -> Sketch, view: View, case: &str) {
    let toggles = sketch(&[]).items.into_iter().skip(1).filter_map(|item| item.toggle);
    for toggled in [Vec::new(), rng.choose_multiple(toggles, 2)] {
        let area = Area { width: rng.u16(200..2500), height: rng.u16(200..1500) };
        check(&sketch(&toggled), view, area, &format!("{case}, {toggled:?}, {area:?}"));
    }
}

#[test]
fn instance_trees_have_no_overlaps() {
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let instance_tree =
            samples::instance_tree(|into| samples::random_expr(rng, into, 1 + seed as usize / 5));
        let options = Options { ports: rng.bool(), ..Options::default() };
        let sketch = |toggled: &[u64]| {
            Sketch::of_instance_tree(&instance_tree, Options { toggled, ..options })
        };
        check_toggled(rng, sketch, View::Tree, &format!("seed {seed}"));
    }
}

#[test]
fn small_structures_have_no_overlaps() {
    check_random(0..400, 1..16);
}

#[test]
fn folded_and_collapsed_structures_have_no_overlaps() {
    check_random(1000..1040, 20..70);
    check_random(2000..2006, 150..600);
}

/// The graph of a behavior tree is planar.
#[test]
fn no_arcs_cross_in_a_behavior_tree() {
    for (nodes, width) in [(9, 2), (14, 3), (60, 2), (200, 3), (200, 20)] {
        let structure =
            samples::finish(samples::balanced_tree(nodes, width), |_| samples::action("Go"));
        let sketch = Sketch::of_structure(&structure, View::Graph, &[]);
        let scene = layered::layout(&sketch);
        let head = |wire: &Wire| sketch.links[wire.subject].to;
        for (index, a) in scene.wires.iter().enumerate() {
            for b in scene.wires[..index].iter().filter(|b| head(a) != head(b)) {
                let meets = |line| segments(b).any(|other| grown(line, 1).overlaps(other));
                assert!(!segments(a).any(meets), "{nodes} nodes, {width} wide: {a:?} and {b:?}");
            }
        }
    }
}
