//! What the documents say.

use std::collections::BTreeSet;

use dstruct_model::{Argument, Call, Formula, NodeKind, Structure, StructureNode, Value};
use fastrand::Rng;
use roxmltree::Document;

use super::samples::{self, action, draw, from_arcs, single};
use crate::{Format, Options, Picture, View, document};

type Element<'a> = roxmltree::Node<'a, 'a>;

pub(super) fn of_class<'a>(svg: &'a Document<'a>, class: &str) -> Vec<Element<'a>> {
    let has = |classes: &str| classes.split(' ').any(|other| other == class);
    svg.descendants().filter(|element| element.attribute("class").is_some_and(has)).collect()
}

pub(super) fn data(element: Element<'_>, name: &str) -> usize {
    element.attribute(format!("data-{name}").as_str()).unwrap().parse().unwrap()
}

pub(super) fn texts(element: Element<'_>) -> Vec<&str> {
    element.descendants().filter(|at| at.has_tag_name("text")).filter_map(|at| at.text()).collect()
}

fn svg_of(structure: &Structure, view: View, toggled: &[u64]) -> String {
    samples::svg(&draw(structure, view, toggled))
}

#[test]
fn the_graph_view_has_every_node_arc_and_module() {
    for seed in 0..60 {
        let structure = samples::random(&mut Rng::with_seed(seed), 1 + seed as usize / 2);
        let text = svg_of(&structure, View::Graph, &[]);
        let svg = Document::parse(&text).unwrap();
        let nodes = of_class(&svg, "node").into_iter().map(|node| data(node, "node"));
        assert_eq!(BTreeSet::from_iter(nodes), structure.graph().nodes().collect());

        let arcs = of_class(&svg, "arc").into_iter().map(|arc| {
            (data(arc, "source"), arc.attribute("data-label").unwrap(), data(arc, "target"))
        });
        let expected = structure.graph().arcs().map(|(from, label, to)| (from, label.as_str(), to));
        assert_eq!(BTreeSet::from_iter(arcs), expected.collect());

        let modules = structure.analysis().decomposition.modules();
        assert_eq!(of_class(&svg, "module").len(), modules.len());
        for drawn in of_class(&svg, "module") {
            let module = &modules[data(drawn, "module")];
            assert_eq!(data(drawn, "first")..=data(drawn, "last"), module.nodes());
            let prime = module.kind == dstruct_graph::ModuleKind::Prime;
            assert_eq!(of_class(&svg, "prime").contains(&drawn), prime);
            assert_eq!(texts(drawn) == ["prime"], prime, "colour is not the only signal");
        }
    }
}

#[test]
fn a_collapsed_module_takes_over_the_arcs_of_its_nodes() {
    // (a ? b) -> c
    let structure = from_arcs(3, [(0, "f", 1), (0, "s", 2), (1, "s", 2)], |_| action("Go"));
    let text = svg_of(&structure, View::Graph, &[1]);
    let svg = Document::parse(&text).unwrap();
    let [collapsed] = of_class(&svg, "collapsed")[..] else { panic!("{text}") };
    assert_eq!(["module", "first", "last"].map(|name| data(collapsed, name)), [1, 0, 1]);
    assert_eq!(texts(collapsed), ["? · 2 nodes", "Go … Go"]);
    let [arc] = of_class(&svg, "arc")[..] else { panic!("{text}") };
    assert_eq!(["first", "source", "target"].map(|name| data(arc, name)), [0, 1, 2]);
}

#[test]
fn the_tree_view_spells_out_prime_modules() {
    let captions = |arcs: &[(usize, &str, usize)], names: &[&str]| {
        let structure = from_arcs(names.len(), arcs.iter().copied(), |at| action(names[at]));
        let text = svg_of(&structure, View::Tree, &[]);
        let svg = Document::parse(&text).unwrap();
        of_class(&svg, "caption").into_iter().flat_map(texts).collect::<Vec<_>>().join("; ")
    };
    assert_eq!(captions(&[(0, "s", 1), (0, "f", 2)], &["c", "A", "B"]), "if; then; else");
    let fan = [(0, "hot", 1), (0, "cold", 2), (0, "wet", 2)];
    assert_eq!(captions(&fan, &["c", "A", "B"]), "ask; on hot; on cold,wet");
    let tangle = [(0, "f", 1), (1, "f", 2), (2, "s", 3), (0, "s", 3)];
    assert_eq!(captions(&tangle, &["a", "b", "c", "d"]), "f→b  s→d; f→c; s→d");
    assert_eq!(captions(&tangle, &["a", "b", "c", "a"]), "#1  f→#2  s→#4; #2  f→#3; #3  s→#4; #4");
}

/// A node with `text` in every place that takes any.
fn node_of(text: &str) -> StructureNode {
    let args = [Argument { name: text.into(), value: Value::Number("3".into()) }].into();
    let call = Call { args, ..Call::new(text, NodeKind::Action) };
    StructureNode {
        name: Some(text.into()),
        negated: true,
        guard: Some(Formula::atom(text)),
        call: call.into(),
    }
}

#[test]
fn text_stays_text_in_svg() {
    let cases = [
        ("<script>", "<script>"),
        ("\"];", "\"];"),
        ("]]>&lt;'", "]]>&lt;'"),
        ("a\n\0\u{1b}", r"a\n\u{0}\u{1b}"),
        ("\u{202e}\u{ffff}", r"\u{202e}\u{ffff}"),
    ];
    for (text, shown) in cases {
        let structure = from_arcs(2, [(0, text, 1)], |_| node_of(text));
        for view in [View::Graph, View::Tree] {
            let output =
                samples::svg(&Picture::of_structure(text, &structure, view, Options::default()));
            let svg = Document::parse(&output).unwrap();
            let lines = ["when {}", "{}", "!{}", "{} = 3"].map(|line| line.replace("{}", shown));
            assert_eq!(texts(of_class(&svg, "node")[0]), lines);
            assert_eq!(texts(of_class(&svg, "module")[0]), [format!("*{shown}")]);
            assert_eq!(texts(of_class(&svg, "heading")[0]), [shown]);
            for element in svg.descendants().filter(Element::is_element) {
                let name = element.tag_name().name();
                assert!(["svg", "style", "g", "rect", "path", "text"].contains(&name));
                assert!(!element.has_attribute("style"));
            }
        }
    }
}

#[test]
fn text_is_escaped_in_dot_and_mermaid() {
    let pictures = [draw(&single(action("<b>\"];\\N&\n")), View::Graph, &[])];
    let dot = document(&pictures, Format::Dot);
    assert!(dot.contains(r#"[label="<b>\"];\\N&amp;\\n","#), "{dot}");
    let mermaid = document(&pictures, Format::Mermaid);
    assert!(mermaid.contains(r##"["#60;b#62;#34;#93;#59;#92;N#38;#92;#8288;n"]"##), "{mermaid}");
}

#[test]
fn one_document_holds_any_number_of_definitions() {
    for count in [0, 1, 30] {
        let pictures =
            |view| Vec::from_iter((0..count).map(|_| draw(&single(action("Go")), view, &[])));
        let text = document(&pictures(View::Graph), Format::Svg);
        let svg = Document::parse(&text).unwrap();
        let places = of_class(&svg, "definition").into_iter().map(|at| at.attribute("transform"));
        assert_eq!(BTreeSet::from_iter(places).len(), count);
        for format in [Format::Dot, Format::Mermaid] {
            let text = document(&pictures(View::Tree), format);
            let nodes = text.lines().filter(|line| line.contains("\"Go\""));
            assert_eq!(BTreeSet::from_iter(nodes).len(), count, "each has an id of its own");
        }
    }
}
