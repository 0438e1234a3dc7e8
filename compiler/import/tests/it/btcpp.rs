use dstruct_import::Options;
use insta::assert_snapshot;

use crate::{checked, fixture, import_files, import_text, line, notes, refusal};

fn document(node: &str) -> String {
    format!("<root BTCPP_format='4'><BehaviorTree ID='T'>{node}</BehaviorTree></root>")
}

/// The source text of one tree, on one line.
fn expression(node: &str) -> String {
    let text = checked(import_text(&document(node), &Options::default())).text;
    text.split_whitespace().skip(5).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_project_keeps_its_comments_names_scripts_and_model() {
    let imported = fixture("warehouse.xml");
    assert_snapshot!(format!("{}\n{}", imported.text, notes(&imported)));
}

#[test]
fn version_3_keeps_its_engine() {
    assert_snapshot!(fixture("door-v3.xml").text);
}

#[test]
fn version_3_under_a_library_of_version_4_is_not_kept() {
    let xml = "<root BTCPP_format='3'><BehaviorTree><SubTree ID='S' p='k'/></BehaviorTree></root>";
    let import = |library| import_text(xml, &Options { library, ..Options::default() }).unwrap();
    let (own, other) = (import(None), import(Some(dstruct_model::Library::Nav2Jazzy)));
    assert!(own.text.contains(r#"p = "{k}""#) && notes(&own).is_empty(), "{}", own.text);
    assert!(other.text.contains(r#"p = "k""#) && notes(&other).contains("written for version 3"));
}

#[test]
fn a_node_becomes_an_operator_only_if_that_exports_the_same() {
    for (node, expected) in [
        (
            "<ReactiveSequence><a/><ReactiveFallback><b/><c/></ReactiveFallback></ReactiveSequence>",
            "a -> (b ? c)",
        ),
        (
            "<Inverter><ReactiveSequence><a/><b/></ReactiveSequence></Inverter>",
            "Inverter { a -> b }",
        ),
        ("<ReactiveFallback><a/></ReactiveFallback>", "ReactiveFallback { a }"),
        ("<Inverter><Condition ID='a'/></Inverter>", "![a]"),
        (
            "<ReactiveSequence><a/><ReactiveSequence><b/><c/></ReactiveSequence></ReactiveSequence>",
            "a -> ReactiveSequence { b, c }",
        ),
        ("<Sequence><a/><b/></Sequence>", "Sequence { a, b }"),
        (
            "<ReactiveSequence _post='x := 1'><a/><b/></ReactiveSequence>",
            r#"ReactiveSequence(_post = "x := 1") { a, b }"#,
        ),
        ("<ReactiveFallback><RunOnce><a/></RunOnce><b/></ReactiveFallback>", "RunOnce { a } ? b"),
        ("<WhileDoElse><a/><b/><c/></WhileDoElse>", "WhileDoElse { a, b, c }"),
        (
            "<WhileDoElse><ReactiveSequence><a/></ReactiveSequence><b/><c/></WhileDoElse>",
            "if a then b else c",
        ),
        ("<Action ID='if' else='1'/>", "`if`(`else` = 1)"),
    ] {
        assert_eq!(expression(node), expected);
    }
}

#[test]
fn values_keep_their_spelling() {
    assert_eq!(
        expression(
            "<a p='1.50' q='01' r='1e3' s='True' t='-0' u=' 1' v='a &amp;&amp; b && c < d'/>"
        ),
        r#"a(p = 1.50, q = "01", r = "1e3", s = "True", t = -0, u = " 1", v = "a && b && c < d")"#
    );
}

#[test]
fn assuming_reactivity_is_called_an_approximation() {
    let options = Options { assume_reactive: true, ..Options::default() };
    let xml = document("<Fallback><Sequence><a/><b/></Sequence><c/></Fallback>");
    let imported = checked(import_text(&xml, &options));
    assert_snapshot!(imported.text, @r"
    // An approximation: plain Sequence and Fallback are read as reactive.

    use btcpp

    tree T = a -> b ? c
    ");
    assert_snapshot!(notes(&imported), @r"1:46: not-kept: reading this `Fallback` as reactive is an approximation (and 1 more like it)");
}

#[test]
fn what_is_lost_is_reported() {
    let xml = "<root BTCPP_format='4' main_tree_to_execute='Gone'>
        <include ros_pkg='nav' path='more.xml'/>
        <Layout/>
        <BehaviorTree ID='Empty'/>
        <BehaviorTree ID='Go'><Go/></BehaviorTree>
    </root>";
    assert_snapshot!(notes(&checked(import_text(xml, &Options::default()))), @r"
    2:9: not-kept: `more.xml` is in the ROS package `nav`, so it is not read
    3:9: not-kept: BehaviorTree.CPP ignores this `<Layout>`, so it is left out
    4:9: not-kept: `Empty` has no nodes, so it is left out
    5:9: not-kept: `Go` is also a node type, so this tree is read as `GoTree`
    1:46: not-kept: the main tree `Gone` is not defined here
    ");
}

#[test]
fn nothing_is_declared_that_no_model_has() {
    let xml = document("<Sequence><!-- dstruct: allow(unknown-port) --><Go sped='1'/><Stpo/></Sequence>")
        .replace("</root>", "<TreeNodesModel><Action ID='Go'><input_port name='speed'/></Action></TreeNodesModel></root>");
    assert_snapshot!(import_text(&xml, &Options::default()).unwrap().text, @r"
    use btcpp

    @allow(unknown-port)
    tree T = Sequence { Go(sped = 1), Stpo }

    action Go(in speed)
    ");
}

#[test]
fn a_file_included_twice_counts_once() {
    let files: [(&str, &[u8]); 3] = [
        ("a.xml", br"<root><include path='./x/b.xml'/><include path='x\c.xml'/></root>"),
        ("x/b.xml", b"<root><include path='c.xml'/></root>"),
        ("x/c.xml", b"<root><BehaviorTree ID='C'><c/></BehaviorTree></root>"),
    ];
    assert_snapshot!(checked(import_files(&files, &Options::default())).text, @r"
    use btcpp_3_8

    tree C = c
    ");
}

#[test]
fn an_include_loop_is_refused_where_it_closes() {
    let files: [(&str, &[u8]); 2] = [
        ("a.xml", b"<root><include path='b.xml'/></root>"),
        ("b.xml", b"<root>\n<include path='a.xml'/></root>"),
    ];
    let problem = import_files(&files, &Options::default()).unwrap_err();
    assert_eq!(problem.place.source.path.to_str(), Some("b.xml"));
    assert_snapshot!(line(&problem), @"2:15: import: `a.xml` includes itself by way of this line");
}

#[test]
fn entities_are_not_expanded() {
    let laughs = (1..30).map(|n| format!("<!ENTITY e{n} '&e{0};&e{0};&e{0};'>", n - 1));
    let xml = format!(
        "<!DOCTYPE root [<!ENTITY e0 'ha'>{}]>{}",
        laughs.collect::<String>(),
        document("<a p='&e29;'/>")
    );
    assert_snapshot!(refusal(&xml), @"1:17: syntax: entities are not expanded, as BehaviorTree.CPP expands none");
    assert_eq!(expression("<a p='&e29;'/>"), r#"a(p = "&e29;")"#);
}

#[test]
fn a_long_default_is_not_copied_without_limit() {
    let model = format!(
        "<TreeNodesModel><SubTree ID='S'><input_port name='p' default='{}'/></SubTree></TreeNodesModel>",
        "x".repeat(100_000)
    );
    let xml = document(&format!("<H>{}</H>", "\n<SubTree ID='S'/>".repeat(10_000)));
    assert_snapshot!(refusal(&xml.replace("</root>", &format!("{model}</root>"))), @r"53:1: limit: the defaults of subtrees' ports would be many times the size of this file");
}

#[test]
fn of_a_repeated_model_the_first_counts() {
    let xml = "<root><TreeNodesModel><Action ID='a'><input_port name='p'/></Action>
        <!-- Again. --><Action ID='a'><output_port name='q'/></Action></TreeNodesModel></root>";
    assert_snapshot!(checked(import_text(xml, &Options::default())).text, @r"
    use btcpp_3_8

    action a(in p)
    ");
}

#[test]
fn nesting_is_limited_as_in_source_text() {
    let nested = |depth| document(&format!("{}<a/>{}", "<H>".repeat(depth), "</H>".repeat(depth)));
    assert_eq!(
        checked(import_text(&nested(1000), &Options::default())).text.matches('H').count(),
        1000
    );
    assert_snapshot!(refusal(&nested(1001)), @"1:3048: limit: this is nested more than 1000 levels deep");
    assert_eq!(refusal(&nested(200_000)), refusal(&nested(1001)));
}

#[test]
fn a_long_chain_of_subtrees_does_not_overflow_the_stack() {
    let tree = |n| format!("<BehaviorTree ID='T{n}'><SubTree ID='T{}'/></BehaviorTree>", n + 1);
    let xml = format!("<root>{}</root>", (0..20_000).map(tree).collect::<String>());
    let imported = import_text(&xml, &Options::default()).unwrap();
    assert_eq!(imported.text.matches("tree T").count(), 20_000);
}

#[test]
fn mistakes_are_named_at_their_place() {
    let trees = |trees: &str| format!("<root>{trees}</root>");
    let refusals = [
        document("<Sequence><a></Sequence>"),
        document("<a p=1/>"),
        document("<a p='1' p='2'/>"),
        document("<a p='1/>"),
        document("<Action/>"),
        document("<a/><b/>"),
        document("<SubTree ID='T'/>"),
        document("<SubTree ID='U'><a/></SubTree>"),
        trees("<include path='missing.xml'/>"),
        trees(""),
        "<root><BehaviorTree>".into(),
        "<launch/>".into(),
    ];
    assert_snapshot!(refusals.map(|xml| refusal(&xml)).join("\n"), @r"
    1:58: syntax: expected `</a>`, found `</Sequence>`
    1:50: syntax: an attribute's value needs straight quotes
    1:54: syntax: this attribute is given twice
    1:50: syntax: this value has no closing quote
    1:45: syntax: `<Action>` needs an `ID`
    1:49: syntax: `T` has a second root node
    1:42: recursive-definition: `T` uses itself
    1:45: syntax: a `<SubTree>` has no children
    1:21: import: cannot read `missing.xml`: there is no such file
    1:2: empty: this document has no tree and no node model
    1:8: syntax: `<BehaviorTree>` is never closed
    1:1: syntax: a BehaviorTree.CPP document starts with `<root>`, not `<launch>`
    ");
}
