//! A structure of any size gives a small picture that accounts for all of it.

use std::sync::Arc;

use dstruct_model::Structure;
use roxmltree::Document;

use super::documents::{data, of_class, texts};
use super::samples::{action, balanced_tree, draw, finish, from_arcs, single, svg};
use crate::{Format, View, document};

/// Checks both views, and returns the words on the tree view's last collapsed module.
fn check(structure: Arc<Structure>) -> String {
    let count = structure.nodes().len();
    let mut words = String::new();
    for view in [View::Graph, View::Tree] {
        for format in [Format::Dot, Format::Mermaid] {
            let text = document(&[draw(&structure, view, &[])], format);
            assert!(text.len() < 50_000, "{format:?} has {} bytes", text.len());
        }
        let mut toggled = Vec::new();
        let mut shown = 0;
        for _ in 0..3 {
            let drawn = draw(&structure, view, &toggled);
            let text = svg(&drawn);
            assert!(text.len() < 2_000_000 * (1 + toggled.len()), "{} bytes", text.len());
            let svg = Document::parse(&text).unwrap();
            let collapsed = of_class(&svg, "collapsed");
            let placed_items = drawn.nodes().count() + of_class(&svg, "module").len();
            assert!(
                placed_items > std::mem::replace(&mut shown, placed_items),
                "opening shows more"
            );
            assert!(drawn.nodes().all(|at| structure.node(at.id).title() == at.label));
            if view == View::Graph {
                let size = |&module: &_| data(module, "last") - data(module, "first") + 1;
                assert_eq!(
                    drawn.nodes().count() + collapsed.iter().map(size).sum::<usize>(),
                    count
                );
            }
            let Some(&last) = collapsed.last() else { break };
            if toggled.is_empty() {
                words = texts(last)[0].to_string();
            }
            toggled.push(data(last, "module") as u64);
        }
    }
    words
}

fn numbered<'a>(
    count: usize,
    arcs: impl Iterator<Item = (usize, &'a str, usize)>,
) -> Arc<Structure> {
    let node = action("Go");
    from_arcs(count, arcs.filter(|arc| arc.2 < count), |_| node.clone())
}

/// `((a -> b) ? c) -> d` and so on.
fn alternating(count: usize) -> Arc<Structure> {
    let label = |head: usize| if head % 2 == 1 { "s" } else { "f" };
    numbered(count, (0..count).flat_map(|at| [at + 1, at + 2].map(|head| (at, label(head), head))))
}

#[test]
fn a_tree_of_200_nodes_is_drawn_whole() {
    assert_eq!(check(finish(balanced_tree(200, 3), |_| action("Go"))), "");
}

#[test]
fn a_million_nodes() {
    let node = action("Go");
    assert_eq!(check(finish(balanced_tree(1_000_000, 10), |_| node.clone())), "? · 100,000 nodes");
}

#[test]
fn a_decomposition_500_000_deep() {
    let structure = alternating(500_001);
    assert_eq!(structure.analysis().decomposition.modules().len(), 500_000);
    assert_eq!(check(structure), "? · 499,991 nodes");
}

#[test]
fn a_flat_path() {
    let structure = numbered(100_000, (0..100_000).map(|at| (at, "s", at + 1)));
    assert_eq!(check(structure), "99,976 more nodes");
}

#[test]
fn one_huge_prime_module() {
    let arcs = (0..100_000).flat_map(|at| [(at, "s", at + 1), (at, "f", at + 3)]);
    assert_eq!(check(numbered(100_000, arcs)), "99,976 more nodes");
}

#[test]
fn very_many_labels() {
    let labels: Vec<String> = (0..20_000).map(|at| format!("l{at}")).collect();
    let fan = labels.iter().zip(1..).map(|(label, head)| (0, label.as_str(), head));
    assert_eq!(check(numbered(20_001, fan)), "19,977 more nodes");
    assert_eq!(check(numbered(2, labels.iter().map(|label| (0, label.as_str(), 1)))), "");
    let complete = (0..200).flat_map(|at| (1..200).map(move |step| (at, step)));
    let arcs = complete.map(|(at, step)| (at, labels[step].as_str(), at + step));
    assert_eq!(check(numbered(200, arcs)), "176 more nodes");
}

#[test]
fn no_list_of_toggles_opens_everything() {
    let structure = alternating(5000);
    let toggled: Vec<u64> = (10..5000).step_by(10).collect();
    for view in [View::Graph, View::Tree] {
        assert_eq!(draw(&structure, view, &toggled).nodes().count(), 120);
    }
}

#[test]
fn long_text_is_cut() {
    let text = svg(&draw(&single(action(&"word ".repeat(100_000))), View::Graph, &[]));
    let svg = Document::parse(&text).unwrap();
    let lines = texts(of_class(&svg, "node")[0]);
    assert_eq!(lines[0], "word word word word word word word");
    assert!(lines.len() <= 5 && lines[lines.len() - 1].ends_with('…'), "{lines:?}");
}
