//! `key-type`, `unset-key` and `script`.

use std::path::Path;
use std::sync::{Arc, Mutex};

use dstruct_check::{Code, Diagnostic, Options};
use dstruct_db::{Contents, Database, File};
use dstruct_syntax::apply_edits;
use salsa::Database as _;

use crate::brief::brief;

const NODES: &str = "use btcpp
action Find(out found: Pose), Go(in to: Pose), Count(out n: int), Say(in text: string), Loose(x)\n";

fn diagnostics(db: &Database, root: File) -> Vec<Diagnostic> {
    let mut found = dstruct_check::diagnostics(db, root, &Options::default());
    found.retain(|it| {
        it.is_error() || matches!(it.code, Code::KeyType | Code::UnsetKey | Code::Script)
    });
    found
}

/// An error starts with `!`.
#[track_caller]
fn check_files(files: &[(&str, &str)], expected: &[&str]) {
    let (db, root) = Database::with_files(files);
    let shown = |it: &Diagnostic| if it.is_error() { "!" } else { "" }.to_owned() + &brief(&db, it);
    let found: Vec<String> = diagnostics(&db, root).iter().map(shown).collect();
    assert_eq!(found, expected, "in: {}", files[0].1);
}

#[track_caller]
fn check(trees: &str, expected: &[&str]) {
    check_files(&[("main", &format!("{NODES}{trees}"))], expected);
}

fn document(main: &str, rest: &str) -> String {
    let tree = format!("<BehaviorTree ID='T'><Sequence>{main}</Sequence></BehaviorTree>");
    format!("<root BTCPP_format='4' main_tree_to_execute='T'>{tree}{rest}</root>")
}

#[track_caller]
fn check_xml(main: &str, rest: &str, expected: &[&str]) {
    check_files(&[("t.xml", &document(main, rest))], expected);
}

/// Applies the fix with this title, which must leave nothing to report.
#[track_caller]
fn fixed(name: &str, text: &str, title: &str) -> String {
    let (db, root) = Database::with_files(&[(name, text)]);
    let mut fixes = diagnostics(&db, root).into_iter().flat_map(|diagnostic| diagnostic.fixes);
    let new = apply_edits(text, &fixes.find(|fix| fix.title == title).expect(title).edits);
    check_files(&[(name, &new)], &[]);
    new
}

#[test]
fn without_a_library_a_bad_script_is_a_warning_whatever_else_is_declared() {
    let old = r#"action Script(code), Go(to) tree T = Script(code = "x = ") -> Go(to = "{a}", _while = "(")"#;
    for declaration in ["", "action Other(in x)", "key k"] {
        check_files(&[("main", &format!("{old} {declaration}"))], &["script `(`"]);
    }
}

#[test]
fn a_key_that_nothing_sets() {
    check(r#"tree T = Go(to = "{a}") -> Go(to = " {a}")"#, &["unset-key `a` `a`"]);
    check(r#"tree T = Go(to = "{=}")"#, &["unset-key `=`"]);
    check(r#"tree T = Go(_skipIf = "'\"\u00e9\ud83d\ude00' == mode")"#, &["unset-key `mode`"]);
    check(r#"tree T = SetBlackboard(output_key = "{a}", value = 1)"#, &["unset-key `a`"]);
    check(r#"action Home(in to: Pose = "{a}") tree T = Home"#, &["unset-key `Home`"]);
    check(r#"tree T = Script(code = "n += 1") -> Sleep(msec = "{n}")"#, &["unset-key `n` `n`"]);
}

#[test]
fn whatever_may_set_a_key_is_enough() {
    for setter in [
        r#"Find(found = "{a}")"#,
        r#"Find(found = "a")"#,
        r#"Loose(x = "{@a}")"#,
        r#"Script(code = "a := '1;2'")"#,
        r#"SetBlackboard(output_key = "a", value = 1)"#,
        r#"Script(code = "b := 'a'") -> SetBlackboard(output_key = "{b}", value = 1)"#,
        "Undeclared",
        "Go key a",
    ] {
        check(&format!(r#"tree T = Go(to = "{{a}}") ? {setter}"#), &[]);
    }
    check(r#"tree T = Go(_skipIf = "RED == 1")"#, &[]);
    check(r#"@allow(unset-key) tree T = Go(to = "{a}")"#, &[]);
}

#[test]
fn a_key_that_every_run_reads_before_it_is_set() {
    let (read, write) = (r#"Go(_skipIf = "a")"#, r#"Script(code = "a := 1")"#);
    let tree =
        |body: &str| format!("tree T = {}", body.replace("READ", read).replace("WRITE", write));
    for body in [
        "READ -> WRITE",
        "READ ? WRITE",
        "Sequence { Sequence { Go, READ }, WRITE }",
        "!(Go -> READ) ? WRITE",
        "Repeat(num_cycles = 3) { Sequence { READ, WRITE } }",
        "Timeout(msec = 5) { READ } -> WRITE",
        r#"Go(to = "{a}") -> Find(found = "{a}")"#,
        r#"Repeat(num_cycles = "{a}") { WRITE }"#,
    ] {
        check(&tree(body), &["unset-key `a` `a`"]);
    }
    for body in [r#"Script(code = "a := a + 1")"#, r#"Go(_skipIf = "a", _post = "a := 1")"#] {
        check(&tree(body), &["unset-key `a` `a`"]);
    }
    for body in [
        "WRITE -> READ",
        "(Go ? READ) -> WRITE",
        "(Go -> READ) ? WRITE",
        "Parallel { READ, WRITE }",
        r#"Sequence(_skipIf = "true") { READ } -> WRITE"#,
        r#"Go(_successIf = "true", _skipIf = "a") -> WRITE"#,
        r#"Go(_onFailure = "b := a") -> WRITE"#,
        r#"Script(code = "a := 1; b := a")"#,
        r#"Script(code = "@a := 1; b := a")"#,
        r#"Script(code = "b := true ? 1 : a") -> WRITE"#,
        r#"WasEntryUpdated(entry = "a") -> WRITE"#,
        r#"Switch2(variable = "{a}") { Go, Go, Go } -> WRITE"#,
        "READ -> WRITE -> Undeclared",
        "READ -> WRITE key a",
        r#"Near(to = "{a}") -> Find(found = "{a}") condition Near(in to: Pose)"#,
    ] {
        check(&tree(body), &[]);
    }
}

#[test]
fn keys_through_subtrees() {
    let user = |args| {
        format!(r#"tree S() = Go(to = "{{a}}") tree T = Find(found = "{{a}}") -> S({args})"#)
    };
    check(&user(""), &["unset-key `a` `S`"]);
    check(&user(r#"a = "{b}""#), &["unset-key `b` `a`"]);
    for args in [r#"a = "{=}""#, r#"a = "{@a}""#, r#"a = "1;2""#, "_autoremap = true"] {
        check(&user(args), &[]);
    }
    check(r#"tree S(in a = "1;2") = Go(to = "{a}") tree T = S"#, &[]);
    check(r#"tree S() = Go(to = "{a}") tree T = S -> S -> Undeclared"#, &["unset-key `a` `S`"]);
    check(r#"tree Part = Go(to = "{a}") tree T = Find(found = "{a}") -> Part"#, &[]);
}

#[test]
fn a_library_of_subtrees_has_inputs() {
    check(r#"tree S(in a) = Go(to = "{a}") -> Script(code = "@b = 1")"#, &[]);
    let library =
        "<root BTCPP_format='4'><BehaviorTree ID='Rest'><Sleep msec='{a}'/></BehaviorTree></root>";
    check_files(&[("rest.xml", library)], &[]);
    let user = ("main", r#"import "rest" tree T = Part  tree Part = Rest(b = 1)"#);
    let imported = ("rest", r#"use btcpp tree Rest() = Sleep(msec = "{a}")"#);
    check_files(&[user, imported], &["unset-key `Rest` `a`"]);
}

#[test]
fn nav2_sets_its_goal_only_on_the_outermost_blackboard() {
    let plan = "<ComputePathToPose goal='{goal}' path='{path}' server_timeout='{server_timeout}'/>";
    check_xml(plan, "", &[]);
    let subtree = format!("<BehaviorTree ID='S'>{plan}</BehaviorTree>");
    check_xml(
        "<SubTree ID='S'/>",
        &subtree,
        &["unset-key `S` `ComputePathToPose`", "unset-key `goal` `S`"],
    );
    check_xml("<FollowPath path='{goal}'/>", "", &["key-type `goal`"]);
}

#[test]
fn types_that_clash() {
    let (read, write) =
        ("<Sleep msec='{n}'/>", "<LoopDouble queue='1' value='{n}'><AlwaysSuccess/></LoopDouble>");
    check_xml(&format!("{read}{write}"), "", &["unset-key `n` `n`", "!key-type `n` `n`"]);
    // An untyped port comes first, so the engine loads it, and converts when it reads.
    check_xml(
        &format!("<WasEntryUpdated entry='{{n}}'/>{read}{write}"),
        "",
        &["unset-key `n` `n`"],
    );
    let subtree = format!("<BehaviorTree ID='S'>{read}</BehaviorTree>");
    check_xml(&format!("{write}<SubTree ID='S' n='{{=}}'/>"), &subtree, &["!key-type `n` `n`"]);
    check_xml("<SubTree ID='S' n='50'/>", &subtree, &["key-type `n`"]);

    check(r#"tree T = Count(n = "{a}") -> Go(to = "{a}")"#, &["key-type `a` `a`"]);
    check(r#"tree T = Count(n = "{a}") -> Say(text = "{a}")"#, &["key-type `a` `a`"]);
    check(r#"tree T = Say(text = "{a}") ? Count(n = "{a}")"#, &["key-type `a` `a`"]);
    check(r#"key a tree T = Say(text = "{a}") -> Go(to = "{a}")"#, &[]);
    check(r#"key a: int tree T = Go(to = "{a}")"#, &["key-type `a`"]);
    check(r#"key a: `geometry::Pose` tree T = Go(to = "{a}")"#, &[]);
}

#[test]
fn a_clash_of_nav2_nodes_is_an_error_only_if_the_library_is_named() {
    let xml = document("<GoalReached goal='{goal}'/><FollowPath path='{goal}'/>", "");
    check_files(&[("t.xml", &xml)], &["key-type `goal` `goal`"]);
    let files = [("t.xml", xml.as_str()), ("nodes.dstruct", "use nav2_jazzy")];
    check_files(&files, &["!key-type `goal` `goal`"]);
}

#[test]
fn faults_in_scripts() {
    check_xml("<Script code='a := 1 &amp;&amp; 2 % 3'/>", "", &["!script `%`"]);
    check_xml("<AlwaysSuccess _post='a :='/>", "", &["!script `a :=`"]);
    check_xml("<Script code='a := \"x\"'/>", "", &["script `\"`"]);
    check_xml("<Script code=''/>", "", &[]);
    check_xml(
        "<Script code='a := 1; a > 0 &amp;&amp; a = 1'/>",
        "",
        &["script `a > 0 &amp;&amp; a`"],
    );
    check_xml("<Script code='laps = 2; b := laps'/>", "", &["script `laps`"]);
    check_xml("<Script code='laps += 2'/>", "", &["script `laps`"]);
    check_xml("<Script code='laps = 2'/><Sleep msec='{laps}'/>", "", &[]);
    check_xml(&format!("<Script code='{}1'/>", "-".repeat(200)), "", &["script `-`"]);
    check(r#"@allow(script) tree T = Script(code = "1 + )")"#, &["!script `)`"]);
}

#[test]
fn fixes() {
    let typo =
        format!(r#"{NODES}tree T = Find(found = "{{shelf_pose}}") -> Go(to = "{{pose_shelf}}")"#);
    assert!(fixed("main", &typo, "Change to `shelf_pose`").ends_with(r#"Go(to = "{shelf_pose}")"#));
    assert!(fixed("main", &typo, "Declare `key pose_shelf`").contains("\nkey pose_shelf\n"));
    let assignment = document("<Script code='a := 1 &lt; 2; laps = 2'/>", "");
    assert_eq!(
        fixed("t.xml", &assignment, "Change to `:=`"),
        assignment.replace("s = 2", "s := 2")
    );
    let twice = document("<Script code='pause := 1'/><Sleep msec='{puase}' _while='puase'/>", "");
    assert_eq!(fixed("t.xml", &twice, "Change to `pause`"), twice.replace("puase", "pause"));
    let used = r#"use btcpp tree T = Sleep(msec = "{a}")"#;
    assert!(fixed("main", used, "Declare `key a`").starts_with("use btcpp\nkey a"));
}

#[test]
fn a_key_is_not_offered_as_its_own_correction() {
    let (db, root) = Database::with_files(&[("t.xml", &document("<Script code='laps = 2'/>", ""))]);
    let fixes = diagnostics(&db, root).into_iter().flat_map(|diagnostic| diagnostic.fixes);
    assert_eq!(fixes.map(|fix| fix.title).collect::<Vec<_>>(), ["Change to `:=`"]);
}

#[test]
fn an_edit_checks_only_the_trees_that_it_is_in() {
    let ran = Arc::new(Mutex::new(Vec::new()));
    let log = ran.clone();
    let mut db = Database::observed(move |query| log.lock().unwrap().push(query));
    let text =
        format!(r#"{NODES}tree S() = Go(to = "{{a}}") tree T = S tree U = Go(to = "{{b}}")"#);
    let root = db.open(Path::new("main"), Contents::text(&text));
    diagnostics(&db, root);
    // After an edit of `S`, only `T` has its keys checked.
    for (edited, expected) in [(format!("// Moved.\n{text}"), 0), (text.replace("{a}", "{c}"), 1)] {
        db.set_contents(root, Contents::text(&edited));
        ran.lock().unwrap().clear();
        assert_eq!(diagnostics(&db, root).len(), 2);
        let ran = ran.lock().unwrap();
        let names = ran.iter().map(|query| db.ingredient_debug_name(query.ingredient_index()));
        assert_eq!(names.filter(|name| name.ends_with("_findings")).count(), expected);
    }
}

#[test]
fn a_definition_whose_name_is_taken_is_not_searched() {
    let body = r#"Sequence { Loose, Script(code = "a ("), Go(to = "{unset}"), Repeat(num_cycles = -1) { AlwaysSuccess } }"#;
    for first in ["tree T = Loose", "tree T = (", "condition T"] {
        let (db, root) =
            Database::with_files(&[("main", &format!("{NODES}{first}\ntree T = {body}"))]);
        let mut codes = Vec::from_iter(diagnostics(&db, root).iter().map(|found| found.code));
        codes.retain(|&code| code != Code::Syntax);
        assert_eq!(codes, [Code::DuplicateName], "after {first}");
    }
}

/// A tree that runs `setup` and then a node with the precondition `test`.
fn testing(setup: &str, test: &str) -> String {
    format!(r#"tree T = Script(code = "{setup}") -> Go(_skipIf = "{test}")"#)
}

#[test]
fn a_string_that_is_compared_with_a_number() {
    for (setup, test) in [
        ("m := 'idle'", "m > 3"),
        ("m := 'idle'; m = 'busy'", "1 == m"),
        ("m := 'idle'; n := 0; n += 1", "m != n"),
        ("n := 0; n := n + 1", "n == 'many'"),
        ("m := 'idle'", "m == true"),
    ] {
        check(&testing(setup, test), &[&format!("script `{test}`")]);
    }
    check(&testing("m := 'idle'", "0 < 1 < m"), &["script `1 < m`"]);
    for (setup, test) in [
        ("m := '10'", "m > 9"),
        ("m := 'true'", "m == 1"),
        ("m := 'idle'; m = '5'", "m > 3"),
        ("m := 'RED'", "m == 1"),
        ("m := 'idle'", "m == RED"),
        ("m := 'idle'", "m < 'j'"),
        ("n := 1", "n == '1'"),
    ] {
        check(&testing(setup, test), &[]);
    }
}

#[test]
fn a_comparison_whose_result_nothing_uses() {
    let script = |node: &str| format!("key m tree T = {node}");
    check(&script(r#"Script(code = "m == 'busy'")"#), &["script `m == 'busy'`"]);
    check(&script(r#"Go(_onSuccess = "m < 1")"#), &["script `m < 1`"]);
    check(&script(r#"Go(_while = "m == 1; m == 2")"#), &["script `m == 1`"]);
    check(&script(r#"ScriptCondition(code = "n := 1; m == n")"#), &[]);
    check(&script(r#"Precondition(`if` = "m == 1") { Go }"#), &[]);
    check(&script(r#"Script(code = "n := m == 1; (n = 2) == m")"#), &[]);
    let text = document("<Script code='m := 1; (m) == 2'/>", "");
    assert!(fixed("t.xml", &text, "Change to `:=`").contains("(m) := 2"));
    let text = format!("{NODES}{}", testing("m := 'idle'; m == 'busy'", "m == 'busy'"));
    assert!(fixed("main", &text, "Change to `:=`").contains("m := 'busy'"));
}

#[test]
fn a_test_for_a_string_that_nothing_assigns() {
    let setup = "m := 'idle'; m = m == 'idle' ? 'busy' : 'done'";
    for test in ["m == 'bsy'", "'lost' != m"] {
        check(&testing(setup, test), &[&format!("script `{test}`")]);
    }
    check(&testing(setup, "m == 'busy' || m != 'done'"), &[]);
    let text = format!("{NODES}{}", testing(setup, "m == 'bsy'"));
    assert!(fixed("main", &text, "Change to `busy`").contains("\"m == 'busy'\""));
    let nodes = "<SetBlackboard output_key='m' value='busy'/><ScriptCondition code='m == &apos;bsy&apos;'/>";
    assert!(fixed("t.xml", &document(nodes, ""), "Change to `busy`").contains("&apos;busy&apos;"));
}

#[test]
fn a_comparison_is_not_judged_if_anything_else_may_write_its_key() {
    for test in ["m == 'busy'", "m > 3"] {
        let tree = testing("m := 'idle'", test);
        for writer in [
            "key m",
            "-> Undeclared",
            r#"-> Loose(x = "{m}")"#,
            r#"-> Listen(text = "{m}") action Listen(out text: string)"#,
            r#"-> Script(code = "m += '!'")"#,
            r#"-> Script(code = "m = other") key other"#,
            r#"-> SetBlackboard(output_key = "m", value = "{other}") key other"#,
            r#"-> SetBlackboard(output_key = "{other}", value = "x") key other"#,
            r#"-> S(k = "{m}") tree S(k) = Loose(x = "{k}")"#,
        ] {
            check(&format!("{tree} {writer}"), &[]);
        }
        let (set, read) = (r#"Script(code = "m := 'idle'")"#, format!(r#"Go(_skipIf = "{test}")"#));
        let warning = format!("script `{test}`");
        check(&format!("tree S(m) = {set} -> {read}"), &[]);
        check(&format!(r#"tree S(m) = {read} tree T = S(m = "idle")"#), &[]);
        check(&format!(r#"tree S(m) = {read} tree T = {set} -> S(m = "{{m}}")"#), &[]);
        check(&format!("tree S() = {set} -> {read} tree T = S"), &[&warning]);
        let shared = format!("tree Read = {read} tree T = {set} -> Read");
        check(&shared, &[&warning]);
        check(&format!(r#"{shared} tree U = Loose(x = "{{m}}") -> Read"#), &[]);
    }
}
