use std::sync::Arc;

use dstruct_graph::Builder;
use dstruct_model::{
    Argument, Budget, Call, Comparison, Label, NodeKind, Structure, StructureNode, Value,
};

fn path(label: &str, nodes: Vec<StructureNode>) -> Arc<Structure> {
    let mut builder = Builder::with_nodes(nodes.len());
    for head in 1..nodes.len() {
        builder.add_arc(head - 1, &Label::new(label), head);
    }
    Arc::new(Structure::new(builder.finish().unwrap().graph, nodes))
}

fn action(name: &str, ports: &[&str]) -> StructureNode {
    let argument = |&name: &&str| Argument { name: name.into(), value: Value::Bool(true) };
    let args = ports.iter().map(argument).collect();
    StructureNode::new(Call { args, ..Call::new(name, NodeKind::Action) })
}

fn host(children: &[Arc<Structure>]) -> StructureNode {
    StructureNode::new(Call { children: children.into(), ..Call::new("Host", NodeKind::Host) })
}

#[test]
fn only_names_and_the_order_of_arguments_make_no_difference() {
    let (go, stop) = (|| action("Go", &["x", "y"]), || action("Stop", &[]));
    let first = host(&[path("s", vec![go(), stop()])]);
    for (label, node, is_same, is_written_alike) in [
        ("s", go(), true, true),
        ("s", action("Go", &["y", "x"]), true, false),
        ("s", StructureNode { name: Some("n".into()), ..go() }, true, false),
        ("s", StructureNode { negated: true, ..go() }, false, false),
        ("s", action("Go", &["x"]), false, false),
        ("f", go(), false, false),
    ] {
        let second = host(&[path(label, vec![node, stop()])]);
        let (mut plain, mut written) = (Comparison::default(), Comparison::as_written());
        assert_eq!(plain.node(&first) == plain.node(&second), is_same, "{second:?}");
        assert_eq!(written.node(&first) == written.node(&second), is_written_alike, "{second:?}");
    }
}

#[test]
fn a_copy_is_found_only_at_its_place() {
    let actions = |names: &str| names.split(' ').map(|name| action(name, &[])).collect();
    let other_arcs = path("f", actions("b c"));
    let (outer, part) = (path("s", actions("a b c b")), path("s", actions("b c")));
    let is_copy = |first, part, steps| {
        Comparison::default().within(Budget::steps(steps)).is_copy(&outer, first, part)
    };
    assert_eq!([0, 1, 2, 3].map(|first| is_copy(first, &part, 9)), [false, true, false, false]);
    assert!(!is_copy(1, &other_arcs, 9));
    assert!(!is_copy(1, &part, 1));
}
