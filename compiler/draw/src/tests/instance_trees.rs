//! Pictures of instance trees, and marks.

use std::collections::BTreeSet;

use dstruct_model::{Call, NodeKind};
use dstruct_tree::{Expr, InstanceTree};
use fastrand::Rng;
use roxmltree::Document;

use super::documents::{data, of_class, texts};
use super::samples::{call, instance_tree, random_expr, svg};
use crate::{Area, Format, Mark, Options, Picture, document};

fn draw(instance_tree: &InstanceTree, toggled: &[u64]) -> Picture {
    Picture::of_instance_tree(instance_tree, Options { toggled, ..Options::default() })
}

/// The words of each node in preorder, and then its marks.
fn words(picture: &Picture) -> Vec<String> {
    let text = svg(picture);
    let svg = Document::parse(&text).unwrap();
    let mut nodes = of_class(&svg, "node");
    nodes.sort_by_key(|&node| data(node, "node"));
    let marks =
        |node: roxmltree::Node<'_, '_>| Some(format!(" [{}]", node.attribute("data-marks")?));
    nodes.iter().map(|&node| texts(node).join("/") + &marks(node).unwrap_or_default()).collect()
}

/// `Retry(name = "Again") { Clear(service = ...), Visit() }`, where Visit is `Go -> Go`.
fn sample() -> InstanceTree {
    instance_tree(|into| {
        let service = "global_costmap/clear_entirely_global_costmap";
        let clear = call(into, "Clear", &[("service", service)], &[]);
        let visit = into.add(Expr::Subtree(Call::new("Visit", NodeKind::Action).into()), &[]);
        call(into, "Retry", &[("name", "Again")], &[clear, visit])
    })
}

#[test]
fn nodes_show_their_names_and_unbroken_values() {
    let clear = "Clear/service = \"global_costmap/clear_entirely_global_costmap\"";
    assert_eq!(words(&draw(&sample(), &[])), ["Again/Retry", clear, "Visit", "→", "Go", "Go"]);
    let bare = Picture::of_instance_tree(&sample(), Options { ports: false, ..Options::default() });
    assert_eq!(words(&bare)[1], "Clear");
    assert!(svg(&bare).contains("<title>service = &quot;global_costmap/"));
}

#[test]
fn every_instance_is_drawn_or_counted_once() {
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let instance_tree = instance_tree(|into| random_expr(rng, into, 1 + seed as usize / 3));
        let has_shape = |expr: &Expr| match expr {
            Expr::Graph(graph) => graph.node_count() > 1,
            expr => !matches!(expr, Expr::Named(_)),
        };
        let shaped = instance_tree.instances().filter(|instance| has_shape(instance.expr()));
        let expected: Vec<usize> = shaped.map(|instance| instance.id().index()).collect();
        assert!(draw(&instance_tree, &[]).nodes().map(|node| node.id).eq(expected.iter().copied()));

        let collapsed = *rng.choice(&expected).unwrap();
        let inside = instance_tree.instances().nth(collapsed).unwrap().extent();
        let kept = expected.iter().filter(|&&id| id == collapsed || !inside.contains(&id));
        assert!(draw(&instance_tree, &[collapsed as u64]).nodes().map(|node| &node.id).eq(kept));
    }
}

#[test]
fn a_collapsed_subtree_shows_what_is_marked_inside() {
    let mut picture = draw(&sample(), &[2]);
    for mark in [Mark::Success, Mark::Added, Mark::Warning] {
        picture.mark(5, mark);
    }
    picture.mark(2, Mark::Failure);
    picture.mark(99, Mark::Error);
    picture.annotate(5, "<a>");
    assert_eq!(words(&picture)[0], "Again/Retry");
    assert_eq!(words(&picture)[2], "Visit/3 nodes hidden [failure changed warning]");
    assert!(svg(&picture).contains("warning\n&lt;a&gt;</title>"));
    assert!(document(&[picture], Format::Dot).contains(r"hidden\n(failure)\n(changed)\n(warning)"));
}

#[test]
fn marks_differ_by_more_than_colour() {
    use Mark::*;
    let all = [
        Running, Success, Failure, Halted, Added, Removed, Moved, Changed, Error, Warning, Info,
        Writes, Reads, Uses,
    ];
    let mut picture = draw(&sample(), &[]);
    all.into_iter().for_each(|mark| picture.mark(1, mark));
    let text = svg(&picture);
    let svg = Document::parse(&text).unwrap();
    let paths = |badge: roxmltree::Node<'_, '_>| -> String {
        badge.children().filter_map(|path| path.attribute("d")).collect()
    };
    assert_eq!(
        BTreeSet::from_iter(of_class(&svg, "badge").into_iter().map(paths)).len(),
        all.len()
    );
    assert!(of_class(&svg, "legend").into_iter().flat_map(texts).eq(all.map(Mark::word)));
}

#[test]
fn the_direction_follows_the_area() {
    let instance_tree = instance_tree(|into| {
        let leaves: Vec<_> = (0..12).map(|_| call(into, "ComputePathToPose", &[], &[])).collect();
        call(into, "Sequence", &[], &leaves)
    });
    for (width, height) in [(2400, 200), (400, 400), (240, 500)] {
        let area = Area { width, height };
        let text =
            svg(&Picture::of_instance_tree(&instance_tree, Options { area, ..Options::default() }));
        let svg = Document::parse(&text).unwrap();
        let size = |name| svg.root_element().attribute(name).unwrap().parse::<u16>().unwrap();
        assert!(size("width") <= width && size("height") <= height, "{area:?}");
    }
}

#[test]
fn deep_and_wide_trees_give_small_pictures() {
    let nest = |depth: usize, width: usize| {
        instance_tree(|into| {
            let leaves: Vec<_> = (0..width).map(|_| call(into, "Go", &[], &[])).collect();
            let inner = call(into, "Steps", &[], &leaves);
            (0..depth).fold(inner, |inner, _| call(into, "Retry", &[], &[inner]))
        })
    };
    for (instance_tree, hidden) in
        [(nest(50_000, 1), "49,991 nodes hidden"), (nest(0, 100_000), "99,976 more nodes")]
    {
        let (picture, text) = (draw(&instance_tree, &[]), svg(&draw(&instance_tree, &[])));
        let svg = Document::parse(&text).unwrap();
        let [collapsed] = of_class(&svg, "collapsed")[..] else { panic!("{text}") };
        assert_eq!(texts(collapsed).last(), Some(&hidden));
        let opened = draw(&instance_tree, &[data(collapsed, "module") as u64]);
        assert!((picture.nodes().count() + 1..60).contains(&opened.nodes().count()));
    }
}
