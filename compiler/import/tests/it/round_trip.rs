//! Documents that an import and an export once changed. `tests/peers/btcpp` ticks them in the engine.

use dstruct_db::Database;
use dstruct_import::Options;
use insta::assert_snapshot;
use roxmltree::{Document, Node};

use crate::{import_files, notes};

/// The document, the one that it becomes, and what is said on the way.
fn round_trip(name: &str) -> (String, String, String) {
    let before = std::fs::read_to_string(format!("tests/fixtures/round-trip/{name}.xml")).unwrap();
    let (after, said) = again(&before);
    (before, after, said)
}

fn again(xml: &str) -> (String, String) {
    let imported = import_files(&[("in.xml", xml.as_bytes())], &Options::default()).unwrap();
    let (db, file) = Database::with_text(&imported.text);
    assert!(
        dstruct_check::compile(&db, file, &Default::default()).program.is_some(),
        "{}",
        imported.text
    );
    let mut definitions = file.own_members(&db).to_vec();
    definitions.retain(|member| member.is_definition(&db));
    let export = dstruct_formats::btcpp::export(&db, file, &definitions);
    let warnings = export.diagnostics.iter().map(|it| format!("{}: {}", it.code, it.message));
    (export.xml.unwrap(), notes(&imported) + &warnings.collect::<String>())
}

/// The children of `<root>`, without layout. The order of a model does not count.
fn content(xml: &str) -> Vec<String> {
    fn write(node: Node<'_, '_>) -> Option<String> {
        if !node.is_element() {
            let words: Vec<_> = node.text()?.split_whitespace().collect();
            return (!words.is_empty()).then(|| words.join(" "));
        }
        let mut children: Vec<String> = node.children().filter_map(write).collect();
        if node.ancestors().any(|it| it.has_tag_name("TreeNodesModel")) {
            children.sort();
        }
        let attributes = node.attributes().map(|it| format!(" {}={}", it.name(), it.value()));
        let tag = node.tag_name().name();
        Some(format!("<{tag}{}>{}</>", attributes.collect::<String>(), children.concat()))
    }
    Document::parse(xml).unwrap().root_element().children().filter_map(write).collect()
}

#[test]
fn version_4_comes_back_as_it_was() {
    let names =
        ["while-wrapper", "no-format", "private-key", "dup-name", "two-async", "lib", "model"];
    for name in names {
        let (before, after, said) = round_trip(name);
        assert_eq!(content(&after), content(&before), "{name}");
        assert!(!said.contains("not-kept"), "{name}: {said}");
    }
}

#[test]
fn a_space_in_a_trees_name_gets_a_warning() {
    let (before, after, said) = round_trip("tree-name-space");
    assert_eq!(content(&after), content(&before));
    assert_eq!(
        said,
        "engine-refuses: BehaviorTree.CPP 4.8.4 and later refuse the space in `Wipe Table`"
    );
}

#[test]
fn version_3_keeps_its_meaning() {
    let outcomes = ["v3-dollar", "v3-threshold", "v3-shared", "v3-star"].map(|name| {
        let (_, after, said) = round_trip(name);
        let main = content(&after).into_iter().find(|it| it.starts_with("<BehaviorTree")).unwrap();
        format!("{main}\n{said}").trim().to_string()
    });
    assert_snapshot!(outcomes.join("\n"), @r"
    <BehaviorTree ID=Main><Sequence><SetBlackboard output_key=a value=go></><Switch2 variable={a} case_1=go case_2=x><Right></><Wrong></><Wrong></></></></>
    <BehaviorTree ID=Main><Parallel threshold=1><AlwaysFailure></><AlwaysSuccess></></></>
    <BehaviorTree ID=Main><Sequence><SetBlackboard output_key=_a value=go></><SubTreePlus ID=Sub __autoremap=true></></></>
    <BehaviorTree ID=Main><ReactiveSequence><Cok></><SequenceStar><A></><B></></></></>
    ");
}

/// Mostly the nodes that may become operators, with comments anywhere.
fn random_node(random: &mut fastrand::Rng, depth: usize) -> String {
    let comment = |random: &mut fastrand::Rng| match random.u8(..8) {
        0 => format!("<!-- note {} -->", random.u16(..)),
        _ => String::new(),
    };
    let (tag, children) = match random.u8(..if depth == 0 { 3 } else { 12 }) {
        0 => ("a", 0),
        1 => ("c", 0),
        2 => ("SubTree ID=\"S\" _autoremap=\"true\"", 0),
        3..=5 => ("ReactiveSequence", random.usize(1..4)),
        6 | 7 => ("ReactiveFallback", random.usize(1..4)),
        8 | 9 => ("Inverter", 1),
        10 => ("WhileDoElse", random.usize(2..4)),
        _ => ("Sequence", 2),
    };
    let (before, name) = (comment(random), if random.u8(..8) == 0 { " name=\"n\"" } else { "" });
    if children == 0 {
        return format!("{before}<{tag}{name}/>");
    }
    let children: String = (0..children).map(|_| random_node(random, depth - 1)).collect();
    format!("{before}<{tag}{name}>{children}{}</{tag}>", comment(random))
}

#[test]
fn random_trees_come_back_element_for_element() {
    let rest = r#"<BehaviorTree ID="S"><a/></BehaviorTree>
        <TreeNodesModel><Action ID="a"/><Condition ID="c"/></TreeNodesModel>"#;
    for seed in 0..150 {
        let node = random_node(&mut fastrand::Rng::with_seed(seed), 4);
        let xml = format!(
            r#"<root BTCPP_format="4"><BehaviorTree ID="T">{node}</BehaviorTree>{rest}</root>"#
        );
        assert_eq!(content(&again(&xml).0), content(&xml), "seed {seed}");
    }
}
