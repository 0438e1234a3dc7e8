//! The exporter is tested here, where its output can be read back.

use dstruct_db::Database;
use dstruct_import::Options;
use insta::assert_snapshot;

use crate::{checked, compile, fixture, import_text};

/// The XML, and a line for each diagnostic with the text that it marks.
fn export(text: &str) -> (Option<String>, String) {
    compile(text);
    let (db, file) = Database::with_text(text);
    let mut definitions = file.own_members(&db).to_vec();
    definitions.retain(|member| member.is_definition(&db));
    let export = dstruct_formats::btcpp::export(&db, file, &definitions);
    let lines = export
        .diagnostics
        .iter()
        .map(|it| format!("{} at {}: {}", it.code, &text[it.location.range], it.message));
    (export.xml, lines.collect::<Vec<_>>().join("\n"))
}

/// The trees as `Tag(child child)`, without attributes.
fn outline(text: &str) -> String {
    let xml = export(text).0.unwrap();
    let document = roxmltree::Document::parse(&xml).unwrap();
    fn write(node: roxmltree::Node<'_, '_>) -> String {
        let children: Vec<_> = node.children().filter(|it| it.is_element()).map(write).collect();
        let tag = node.tag_name().name().trim_start_matches("Reactive");
        if children.is_empty() { tag.into() } else { format!("{tag}({})", children.join(" ")) }
    }
    let trees = document.descendants().filter(|node| node.has_tag_name("BehaviorTree"));
    trees.filter_map(|tree| tree.first_element_child()).map(write).collect::<Vec<_>>().join("; ")
}

fn refusal(text: &str) -> String {
    let (xml, diagnostics) = export(text);
    assert_eq!(xml, None);
    diagnostics
}

const NOT_BT: &str =
    "structure N { a -s-> d  a -f-> b -f-> c -s-> d  b -s-> e  c -f-> e  d -f-> e }";

#[test]
fn an_imported_project_is_exported_with_its_subtrees_and_model() {
    let imported = fixture("warehouse.xml").text;
    let xml = export(&imported).0.unwrap();
    assert_snapshot!(xml);
    let again = checked(import_text(&xml, &Options::default())).text;
    assert_eq!(compile(&again).definitions, compile(&imported).definitions);
}

#[test]
fn a_behavior_tree_is_the_plain_tree() {
    let text = "tree T = a -> (b -> U) -> !(e -> f)  tree U = c ? d";
    assert_snapshot!(outline(text), @"Sequence(a b Fallback(c d) Fallback(Inverter(e) Inverter(f))); Fallback(c d)");
    assert_eq!(export(text).1, "");
    assert_eq!(
        outline("structure S { a -s-> b  a -f-> c  b -f-> c }"),
        "Fallback(Sequence(a b) c)"
    );
}

#[test]
fn other_structures_are_unfolded_with_a_warning() {
    assert_snapshot!(outline(NOT_BT), @"WhileDoElse(Sequence(a) Fallback(d e) WhileDoElse(Sequence(b) e WhileDoElse(Sequence(c) Fallback(d e) e)))");
    assert_snapshot!(export(NOT_BT).1, @"unfolded at N: `N` is not a behavior tree, so its export is an equivalent tree that repeats 4 nodes");
    assert_eq!(export(&format!("@allow(unfolded) {NOT_BT}")).1, "");
    assert_eq!(
        outline("structure S { a -s,f-> b -s,f-> c }"),
        "Sequence(ForceSuccess(a) ForceSuccess(b) c)"
    );
    assert_snapshot!(export("tree T = H { if a then b else c }").1, @"unfolded at T: a part of `T` is not a behavior tree, so its export is an equivalent tree");
}

#[test]
fn formulas_become_trees_of_their_conditions() {
    let text = "condition a, b, c  condition both = a & b  tree T = both -> [a => !both | false] -> [a <=> c]";
    assert_snapshot!(outline(text), @"Sequence(a b Fallback(Inverter(a) Inverter(Sequence(a b)) AlwaysFailure) WhileDoElse(a c Inverter(c)))");
}

#[test]
fn the_main_tree_is_the_first_that_no_other_uses() {
    let xml = export("tree A = a -> b  tree B = SubTree { A ? c }  tree C = c").0.unwrap();
    assert!(xml.contains(r#"main_tree_to_execute="B""#), "{xml}");
    assert!(
        xml.contains(r#"<SubTree ID="B-1"/>"#) && xml.contains(r#"<BehaviorTree ID="B-1">"#),
        "{xml}"
    );
}

#[test]
fn a_definition_that_is_one_host_node_stays_a_subtree() {
    let text = "tree T = U -> !U -> V  tree U = !H { a }  tree V = b ? c";
    let expected =
        "Sequence(SubTree Inverter(SubTree) Fallback(b c)); Inverter(H(a)); Fallback(b c)";
    assert_eq!(outline(text), expected);
}

#[test]
fn declarations_and_comments_are_exported() {
    let text = r#"
        /// Drives.
        action Go(/* not kept */ in speed: double = 0.5, out error)
        // The way -- home.
        tree Home = Visit(place = "{home}") // Quickly.
          // Or else:
          ? Stop
        /// Goes there.
        tree Visit(
          /// Where to.
          in place: Pose,
        ) = Go(speed = 1)"#;
    assert_snapshot!(export(text).0.unwrap(), @r#"
    <?xml version="1.0" encoding="UTF-8"?>
    <root BTCPP_format="4" main_tree_to_execute="Home">
      <!-- The way - - home. -->
      <BehaviorTree ID="Home">
        <ReactiveFallback>
          <!-- Quickly. -->
          <SubTree ID="Visit" place="{home}"/>
          <!-- Or else: -->
          <Stop/>
        </ReactiveFallback>
      </BehaviorTree>
      <BehaviorTree ID="Visit" _description="Goes there.">
        <Go speed="1"/>
      </BehaviorTree>
      <TreeNodesModel>
        <Action ID="Go">
          <description>Drives.</description>
          <output_port name="error"/>
          <input_port name="speed" type="double" default="0.5"/>
        </Action>
        <Action ID="Stop"/>
        <SubTree ID="Visit">
          <input_port name="place" type="Pose">Where to.</input_port>
        </SubTree>
      </TreeNodesModel>
    </root>
    "#);
}

#[test]
fn text_stays_text() {
    let xml = export(r#"structure S { node `<b>` = `3D`(p = "\"/><x a='&lt;\n\t") }"#).0.unwrap();
    let document = roxmltree::Document::parse(&xml).unwrap();
    let node = document.descendants().find(|node| node.has_tag_name("Action")).unwrap();
    let attributes: Vec<_> = node.attributes().map(|it| (it.name(), it.value())).collect();
    assert_eq!(attributes, [("ID", "3D"), ("name", "<b>"), ("p", "\"/><x a='&lt;\n\t")]);
}

#[test]
fn what_the_engine_would_refuse_is_an_error_at_its_place() {
    let refusals = [
        "tree T = H { a -> (b *m c) }",
        "rules R { when g => a else => b }",
        "tree T = a -> U -> U  tree U = `go home`",
        "tree Root = root",
        "tree T = TryCatch -> a(`élan` = 1)",
        "tree Repeat = a",
        "tree T = Timeout -> Sleep -> Inverter { a, b } -> SubTree",
        r#"tree T = a(ID = 1) -> b(`1` = 1) -> c(p = "\u0001") -> [`x y` & z]"#,
    ];
    assert_snapshot!(refusals.map(refusal).join("\n"), @r"
    cannot-export at b: `b` has an arc labelled `m`, but BehaviorTree.CPP knows only success and failure
    cannot-export at a: `a` is in a rule, which returns `d` while its guard is false, but BehaviorTree.CPP knows only success and failure
    cannot-export at `go home`: `go home` cannot name a node: BehaviorTree.CPP allows no space in a name
    cannot-export at Root: `Root` cannot name a tree: BehaviorTree.CPP reserves it
    cannot-export at root: `root` cannot name a node: BehaviorTree.CPP reserves it
    cannot-export at TryCatch: BehaviorTree.CPP has its own `TryCatch`, which takes at least 2 children
    cannot-export at a: `élan` cannot name a port: BehaviorTree.CPP ignores one that does not start with an ASCII letter
    cannot-export at Repeat: `Repeat` cannot name a tree: BehaviorTree.CPP has a node of that name
    cannot-export at Timeout: BehaviorTree.CPP has its own `Timeout`, which takes one child
    cannot-export at Sleep: BehaviorTree.CPP has its own `Sleep`, which takes the port `msec`
    cannot-export at Inverter: BehaviorTree.CPP has its own `Inverter`, which takes one child
    cannot-export at SubTree: this `SubTree` names no tree
    cannot-export at a: `a` cannot have a port `ID`: BehaviorTree.CPP reserves it
    cannot-export at b: `1` cannot name a port: it is no XML attribute
    cannot-export at c: `p` holds U+0001, which XML cannot
    cannot-export at [`x y` & z]: `x y` cannot name a node: BehaviorTree.CPP allows no space in a name
    ");
}

#[test]
fn growth_and_depth_are_limited() {
    let ladder = |rungs| {
        let arcs = (0..rungs).map(|n| format!("a{n} -s-> a{} a{n} -f-> a{}\n", n + 1, n + 2));
        format!("structure L {{ {} }}", arcs.collect::<String>())
    };
    assert_snapshot!(export(&ladder(22)).1, @"unfolded at L: `L` is not a behavior tree, so its export is an equivalent tree that repeats 92,711 nodes");
    assert_snapshot!(refusal(&ladder(23)), @"limit at L: as a tree, `L` would repeat more than 100,000 nodes");
    assert_eq!(refusal(&ladder(100)), refusal(&ladder(23)));

    let nested = |depth| format!("tree T = {} a {}", "H {".repeat(depth), "}".repeat(depth));
    assert!(export(&nested(255)).0.is_some());
    assert_snapshot!(refusal(&nested(256)), @"limit at a: `T` is nested more than the 256 levels that BehaviorTree.CPP allows");

    let doubling = (1..=80).map(|n| format!("condition c{n} = c{0} & c{0}\n", n - 1));
    assert_snapshot!(refusal(&format!("condition c0 {} tree T = c80", doubling.collect::<String>())), @"limit at T: with `T`, the formulas would have more than 1,000,000 terms");
}

/// The scripts of an export, without those that give first values.
fn scripts(text: &str) -> String {
    let (xml, diagnostics) = export(text);
    let xml = xml.expect(&diagnostics);
    let document = roxmltree::Document::parse(&xml).unwrap();
    let nodes = document
        .descendants()
        .filter(|it| !it.parent().is_some_and(|it| it.has_tag_name("Fallback")));
    let attributes = nodes.flat_map(|node| node.attributes());
    let scripts = attributes.filter(|it| it.name() == "code" || it.name().starts_with('_'));
    Vec::from_iter(scripts.map(|it| format!("{}: {}", it.name(), it.value()))).join("\n")
}

#[test]
fn a_script_checks_only_what_can_go_wrong() {
    let text = r#"use btcpp
        const STEP = 2  key k: -3..3, far: int64  var a: 0..9 = 0, ratio: double = 0, on: bool
        action Read(out to: int)  action Pay(in cost: 0..3 = 1) { on success a := a - cost }
        tree T = [a := a / STEP, a := abs(k)] -> [a % k == -1] -> [far * 2 > a] -> [ratio := a]
          -> [on := k != 0 & a / k > 1] -> Pay(_onSuccess = "on := false;") -> Pay(cost = k)
          -> Read(to = a) -> Script(code = "a += 1")"#;
    assert_snapshot!(scripts(text), @r"
    code: @a := ~~(@a / 2); @a := @k < 0 ? -@k : @k
    code: (@k != 0 ? @a - (~~(@a / @k)) * @k : DIVISION_BY_ZERO) == -1
    code: (-9007199254740991 <= @far * 2 <= 9007199254740991 ? @far * 2 : INTEGER_OVERFLOW) > @a
    code: @ratio := @a * 1.0
    code: @on := @k != 0 ? (@k != 0 ? (~~(@a / @k)) : DIVISION_BY_ZERO) > 1 : false
    _onSuccess: @a := @a - 1 >= 0 ? @a - 1 : OUT_OF_RANGE_a; on := false
    _onSuccess: @a := 0 <= @a - k <= 9 ? @a - k : OUT_OF_RANGE_a
    _post: 0 <= a <= 9 ? a : OUT_OF_RANGE_a
    code: a += 1; 0 <= a <= 9 ? a : OUT_OF_RANGE_a
    ");
}

#[test]
fn a_model_has_the_types_of_cpp() {
    let text =
        "enum mode { on, off } action Go(in a: 0..9, in b: 0..4000000000, in c: mode) tree T = Go";
    let xml = export(text).0.unwrap();
    let types = xml.split("type=\"").skip(1).map(|rest| rest.split('"').next().unwrap());
    assert_eq!(Vec::from_iter(types), ["int", "int64_t", "std::string"]);
}

#[test]
fn what_no_script_can_do_is_refused() {
    let nested = (0..12).fold("n".to_owned(), |inner, _| format!("abs({inner} - 1)"));
    let refusals = [
        "use btcpp_3_8 var n: 0..3 tree T = [n < 2]".into(),
        "var `a b`: bool tree T = [`a b`]".into(),
        r#"key s: string tree T = [s == "it's"]"#.into(),
        "condition c var b: bool action A { on success b := c } tree T = A".into(),
        "var n: int action A(in by: int) { on success n := by } tree T = A".into(),
        format!("key n: 0..9 tree T = [{nested} > 1]"),
        "var a: 0..3, b: 0..4 tree S(inout n: int) = [n := n + 1] tree T = S(n = a) -> S(n = b)"
            .into(),
        r#"tree S(in s: string) = [s == "a"] tree T = S(s = "5")"#.into(),
        "tree S(var n: 0..3) = [n := 1] tree T = S(_autoremap = true)".into(),
    ];
    let message = |text: String| refusal(&text).rsplit(": ").next().unwrap().to_owned();
    assert_snapshot!(refusals.map(message).join("\n"), @r#"
    this needs a script, and version 3 of BehaviorTree.CPP has none
    a script cannot name `a b`
    a script cannot spell "it's"
    an effect tests the condition `c`, which a script cannot tick
    an effect of `A` reads `by`, which this call leaves out
    as a script, this would be too long or nested too deeply
    `n` stands for keys of different types, and one script cannot check them all
    `s` is given a literal, which BehaviorTree.CPP would not store as its type
    with `_autoremap`, BehaviorTree.CPP would share `n`
    "#);
}
