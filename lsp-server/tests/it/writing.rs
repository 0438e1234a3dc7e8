use serde_json::{Value, json};

use crate::WORLD;
use crate::editor::{Editor, full_capabilities};
use crate::text::{all, apply, position, slice, strings};

const MAIN: &str = "main.dstruct";

/// Gives `main.dstruct` the text `marked`, and asks about the place of its `$`.
fn ask(editor: &mut Editor, method: &str, marked: &str) -> Value {
    let text = marked.replace('$', "");
    editor.set_text(MAIN, &text);
    editor.on(method, MAIN, json!({ "position": position(&text, marked.find('$').unwrap()) }))
}

fn in_world() -> Editor {
    let mut editor =
        Editor::start(&[("world.dstruct", WORLD), ("parts/arm.dstruct", ""), ("notes.txt", "")]);
    editor.open(MAIN, "");
    editor
}

#[test]
fn completion_fits_the_place_in_broken_code() {
    const ATOMS: &str = "low high blocked docked true false";
    const EVENTS: &str = "ticked started succeeded failed halted running next";
    const TERMS: &str = "low high blocked docked Dock Drive Wait Travel";
    let mut editor = in_world();
    for (marked, expected) in [
        ("tree T = low -> $", TERMS),
        ("tree T = ((low ? $\ntree", TERMS),
        ("tree T = Retry { low, $ }", &format!("{TERMS} Retry if")),
        ("tree T = Do$", "docked Dock"),
        ("tree T = Mine -> Mi$", "Mine"),
        ("tree T = [$", ATOMS),
        ("tree T = if low $", "then"),
        ("tree T = if low then Wait $", "else"),
        ("tree T = Wait *m Dock *$", "s f m"),
        ("tree T = Wait *m $", TERMS),
        ("tree T = Drive($", "goal speed"),
        ("tree T = Drive($, goal = 1)", "speed"),
        ("tree T = Drive(goal = $", "low high true false"),
        ("tree T = Own(x = 1) -> Wait\ntree U = Own($", "x"),
        ("tree $", ""),
        ("tree T $", ""),
        ("rules R { when low $ }", ""),
        ("rules R { when low => Wait; $ }", "when else"),
        ("@allow(not-$", "not-a-bt"),
        ("@allow(not-a-bt, not-$", ""),
        ("tree T = Wait\nst$", "structure const @instant @lasting"),
        ("structure S { node first = Wait\n fi$", "first"),
        ("structure S { node first = Wait\n no$", "node"),
        ("structure S { node first = Wait\n low -s-> $ }", &format!("first {TERMS}")),
        ("structure S { node first = fi$", ""),
        ("structure S { low -m-> Wait -s,$", "s f m"),
        ("rules R { $", "when else"),
        ("rules R { when low & $", ATOMS),
        ("rules R { when low => Wa$", "Wait"),
        ("rules R { when low => Wait $ }", "when else"),
        ("action A { $", "returns ensures on"),
        ("action A { returns $", "s f"),
        ("action A { returns s $", "when"),
        ("spec safe = G low\naction A { ensures F saf$", "safe"),
        ("spec safe = G low\naction A { returns s when sa$", ""),
        ("verify $", "Travel"),
        ("verify Travel $", "satisfies reaches refines"),
        ("verify Travel satisfies G $", &format!("{ATOMS} {EVENTS}")),
        ("@req$", "@require @required"),
        ("@volatile $", "condition"),
        ("@cancel $", "verify"),
        ("@cancel verify Travel $", "satisfies reaches refines"),
        ("@require($", "bt kbt dt tr essential cyclomatic"),
        ("@allow(not-a$", "not-a-bt"),
        (
            "@require(bt) $",
            "tree structure rules action condition control decorator \
             @require @allow @instant @lasting @volatile @children @required @cancel",
        ),
    ] {
        let found = ask(&mut editor, "completion", &format!("import \"world.dstruct\"\n{marked}"));
        assert_eq!(strings(&found["items"], "/label").join(" "), expected, "{marked}");
    }
    for marked in ["// Do$", "tree T = A(x = \"$\")", "/* $ */"] {
        assert!(ask(&mut editor, "completion", marked)["items"][0].is_null(), "{marked}");
    }
}

#[test]
fn completion_writes_what_the_place_needs() {
    let mut editor = in_world();
    for (marked, expected) in [
        ("action `go home` tree T = g$", "action `go home` tree T = `go home`"),
        ("action `go home` tree T = `go$`", "action `go home` tree T = `go home`"),
        ("condition F always $", "condition F always `F`"),
        ("action A(port) tree T = A(p$)", "action A(port) tree T = A(port = )"),
        ("action A(port) tree T = A(p$ = 1)", "action A(port) tree T = A(port = 1)"),
        ("import \"w$\"", "import \"world.dstruct\""),
        ("import \"$", "import \"parts/"),
        ("import \"parts/$old.dstruct\"", "import \"parts/arm.dstruct\""),
    ] {
        let edit = ask(&mut editor, "completion", marked)["items"][0]["textEdit"].take();
        assert_eq!(apply(&editor.text(MAIN), &json!([edit])), expected);
    }
    let found = ask(&mut editor, "completion", "import \"world.dstruct\" tree T = Dri$");
    assert_eq!(found["items"][0]["detail"], "action Drive(goal, speed)");
}

#[test]
fn a_long_list_of_completions_is_cut_and_says_so() {
    let names: Vec<String> = (0..500).map(|number| format!("A{number}")).collect();
    let head = format!("action {}\ntree T = ", names.join(", "));
    let mut editor = Editor::with_text("");
    assert_eq!(ask(&mut editor, "completion", &format!("{head}A$"))["isIncomplete"], true);
    let found = ask(&mut editor, "completion", &format!("{head}A499$"));
    assert_eq!(
        (strings(&found["items"], "/label"), &found["isIncomplete"]),
        (vec!["A499"], &json!(false))
    );
}

#[test]
fn signature_help_follows_the_port_being_written() {
    let mut editor = in_world();
    let mut help = |call| {
        ask(&mut editor, "signatureHelp", &format!("import \"world.dstruct\" tree T = {call}"))
    };
    assert_eq!(help("Drive($")["signatures"][0]["label"], "Drive(goal, speed)");
    assert_eq!(help("Drive($")["activeParameter"], 0);
    assert_eq!(help("Drive(goal = 1, $)")["activeParameter"], 1);
    assert_eq!(help("Drive(speed = $1, goal = 2)")["activeParameter"], 1);
    assert_eq!(help("Drive(other = $)")["activeParameter"], 2);
    assert_eq!(help("Drive(goal = 1)$"), Value::Null);
}

#[test]
fn an_undeclared_action_has_the_ports_of_its_other_calls_in_the_tree_being_typed() {
    const OTHER: &str = "Spin(spin_dist = 1.57, time = 2)";
    let mut editor = in_world();
    for (typed, expected) in [
        ("Spin($", "spin_dist time"),
        ("Spin($)", "spin_dist time"),
        ("Spin(sp$", "spin_dist"),
        ("Spin(sp$)", "spin_dist"),
        ("Spin(sp$ = 1),", "spin_dist"),
        ("Spin(time = 1, $", "spin_dist"),
    ] {
        for children in [
            format!("{OTHER},\n  {typed}"),
            format!("{OTHER}\n  {typed}\n  Wait(duration = 5),"),
            format!("{typed}\n  {OTHER},"),
            format!("{typed}\n  Wait,\n  {OTHER},"),
        ] {
            let marked = format!("tree T = RoundRobin {{\n  {children}\n}}");
            let found = ask(&mut editor, "completion", &marked);
            assert_eq!(strings(&found["items"], "/label").join(" "), expected, "{marked}");
            let help = ask(&mut editor, "signatureHelp", &marked);
            assert_eq!(help["signatures"][0]["label"], "Spin(spin_dist, time)", "{marked}");
            assert_eq!(help["activeParameter"], 0, "{marked}");
        }
    }
}

fn colors(editor: &mut Editor, method: &str, params: Value) -> Vec<String> {
    let (found, text) = (editor.on(method, MAIN, params), editor.text(MAIN));
    let numbers: Vec<u64> = all(&found["data"]).map(|number| number.as_u64().unwrap()).collect();
    let types = strings(&editor.offer["semanticTokensProvider"]["legend"]["tokenTypes"], "");
    let (mut line, mut start) = (0, 0);
    let tokens = numbers.chunks(5).map(|token| {
        (line, start) = (line + token[0], token[1] + if token[0] == 0 { start } else { 0 });
        let at = |character| json!({ "line": line, "character": character });
        let word = slice(&text, &json!({ "start": at(start), "end": at(start + token[2]) }));
        format!("{word}:{}{}", types[token[3] as usize], "!".repeat(token[4] as usize))
    });
    tokens.collect()
}

#[test]
fn semantic_tokens_say_what_each_name_is() {
    let mut editor =
        Editor::with_text("/* a\nb */ condition `🤖`\ntree T = `🤖` *m H { A(p = 1) } *m B");
    assert_eq!(
        colors(&mut editor, "semanticTokens/full", json!({})).join(" "),
        "/* a:comment b */:comment condition:keyword `🤖`:variable! tree:keyword T:class! =:operator \
         `🤖`:variable *:operator m:event H:macro A:function p:parameter =:operator 1:number \
         *:operator m:event B:function"
    );
    let range = editor.range(MAIN, "H { A");
    assert_eq!(
        colors(&mut editor, "semanticTokens/range", json!({ "range": range })),
        ["H:macro", "A:function"]
    );
}

#[test]
fn semantic_tokens_keep_to_the_clients_types_and_leave_keywords_to_its_grammar() {
    let mut capabilities = full_capabilities();
    capabilities["textDocument"]["semanticTokens"] = json!({
        "requests": { "full": true }, "formats": ["relative"], "augmentsSyntaxTokens": true,
        "tokenTypes": ["keyword", "class"], "tokenModifiers": [],
    });
    let mut editor = Editor::start_with(&[], json!({ "capabilities": capabilities }));
    editor.open(MAIN, "tree T = A");
    assert_eq!(colors(&mut editor, "semanticTokens/full", json!({})), ["T:class"]);
}
