use serde_json::{Value, json};

use crate::editor::{Editor, full_capabilities};
use crate::text::{all, apply, position, slice, strings};
use crate::{NOT_BT, WORLD, robot};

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

fn hover(editor: &mut Editor, name: &str, marked: &str) -> String {
    editor.at("hover", name, marked)["contents"]["value"].as_str().unwrap().into()
}

#[test]
fn completion_fits_the_place_in_broken_code() {
    const ATOMS: &str = "low high blocked docked true false";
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
        ("tree T = Drive(goal = $", "true false"),
        ("tree T = Own(x = 1) -> Wait\ntree U = Own($", "x"),
        ("tree $", ""),
        ("tree T $", ""),
        ("rules R { when low $ }", ""),
        ("rules R { when low => Wait; $ }", "when else"),
        ("@allow(not-$", "not-a-bt"),
        ("@allow(not-a-bt, not-$", ""),
        ("tree T = Wait\nst$", "structure"),
        ("structure S { node first = Wait\n fi$", "first"),
        ("structure S { node first = Wait\n no$", "node"),
        ("structure S { node first = Wait\n low -s-> $ }", &format!("first {TERMS}")),
        ("structure S { node first = fi$", ""),
        ("structure S { low -m-> Wait -s,$", "s f m"),
        ("rules R { $", "when else"),
        ("rules R { when low & $", ATOMS),
        ("rules R { when low => Wa$", "Wait"),
        ("rules R { when low => Wait $ }", "when else"),
        ("action A { $", "returns ensures"),
        ("action A { returns $", "s f"),
        ("action A { returns s $", "when"),
        ("spec safe = G low\naction A { ensures F sa$", "safe"),
        ("spec safe = G low\naction A { returns s when sa$", ""),
        ("verify $", "Travel"),
        ("verify Travel $", "satisfies refines"),
        ("verify Travel satisfies G $", ATOMS),
        ("@req$", "@require"),
        ("@require($", "bt kbt dt tr essential cyclomatic"),
        ("@allow(not-a$", "not-a-bt"),
        ("@require(bt) $", "tree structure rules @require @allow"),
    ] {
        let found = ask(&mut editor, "completion", &format!("import \"world.dstruct\"\n{marked}"));
        assert_eq!(strings(&found["items"], "/label").join(" "), expected, "{marked}");
    }
    for marked in ["// Do$", "tree T = A(x = \"$\")", "/* $ */"] {
        assert_eq!(ask(&mut editor, "completion", marked), Value::Null, "{marked}");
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
fn hover_on_a_node_gives_its_declaration_exits_and_modules() {
    let expected = "\
```dstruct
action Dock {
  returns s when docked
  ensures F docked
}
```

Drives onto the `charger`.

In `Robot`:
- selected when `low`
- `f` leads to `blocked`
- any other value becomes the result

Modules that hold it, smallest first:
- sequence (-\\>): `low -> Dock`
- fallback (?): `low -> Dock ? blocked -> Wait ? Drive`";
    assert_eq!(hover(&mut robot(), "robot.dstruct", "Dock"), expected);
}

#[test]
fn hover_on_a_definition_gives_its_class_and_tree() {
    let mut editor = Editor::with_text("/// Two ways.\nstructure S { a -s-> b -f-> c  a -f-> c }");
    assert_eq!(
        hover(&mut editor, MAIN, "S {"),
        "```dstruct\nstructure S\n```\n\nTwo ways.\n\nBT · cyclomatic 2 · essential 1\n\nAs a tree:\n\n```dstruct\na -> b ? c\n```"
    );
}

#[test]
fn hover_works_on_later_mentions_operators_and_the_children_of_hosts() {
    let mut editor = Editor::with_text(&format!("{NOT_BT}tree T = Retry {{ x ? y -> z }}"));
    let text = hover(&mut editor, MAIN, "c -f-> e");
    assert!(text.contains("- `f` leads to `e`\n- `s` leads to `d`"), "{text}");
    assert!(text.contains("- prime (complexity 2): `a, b, c and d`\n- fallback"), "{text}");
    let text = hover(&mut editor, MAIN, "y -$> z");
    assert!(
        text.starts_with("In this child of `Retry`:") && text.ends_with("`x ? y -> z`"),
        "{text}"
    );
}

#[test]
fn hover_in_a_rule_gives_its_guard() {
    let mut editor = Editor::with_text("rules R { when p & !q => A else => B }");
    let text = hover(&mut editor, MAIN, "A");
    assert!(
        text.contains("- returns `d` while its guard `p & !q` is false\n- `d` leads to `B`"),
        "{text}"
    );
    assert!(!hover(&mut editor, MAIN, "B").contains("guard"));
}

#[test]
fn what_users_wrote_stays_text_in_a_hover() {
    let mut editor = Editor::with_text(
        "/// <img src=x> ![a](b) `c`\naction `a``````b`\ntree `<T>` = `a``````b`",
    );
    let text = hover(&mut editor, MAIN, "= $`a");
    assert!(text.starts_with("```````dstruct\naction `a``````b`\n```````"), "{text}");
    assert!(text.contains("\\<img src=x\\> !\\[a\\](b) `c`\n\nIn `<T>`:"), "{text}");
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
