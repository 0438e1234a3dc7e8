use serde_json::{Value, json};

use crate::editor::Editor;
use crate::process::Process;
use crate::text::{self, all, strings};
use crate::{NOT_BT, ROBOT, WORLD};

const MAIN: &str = "main.dstruct";

fn at(line: u32, character: u32) -> Value {
    json!({ "line": line, "character": character })
}

fn insert(editor: &mut Editor, position: Value, new: &str) {
    let range = json!({ "start": position, "end": position });
    editor.change(MAIN, json!([{ "range": range, "text": new }]), String::new());
}

fn names(editor: &mut Editor, name: &str) -> String {
    strings(&editor.on("documentSymbol", name, json!({})), "/name").join(" ")
}

#[test]
fn the_exit_status_says_whether_shutdown_came_first() {
    let mut editor = Editor::start(&[]);
    assert_eq!(editor.request("shutdown", Value::Null), Value::Null);
    assert_eq!(editor.refusal("workspace/symbol", json!({ "query": "" }))["code"], -32600);
    editor.notify("exit", Value::Null);
    assert_eq!(editor.exit_status(), Some(0));

    let mut editor = Editor::start(&[]);
    editor.send(json!({ "method": "exit" }));
    assert_eq!(editor.exit_status(), Some(1));

    let mut editor = Editor::start(&[]);
    editor.close_input();
    assert_eq!(editor.exit_status(), Some(1));
}

#[test]
fn a_whole_session_can_be_sent_without_waiting() {
    let mut server = Process::spawn();
    let document =
        json!({ "uri": "untitled:x", "languageId": "dstruct", "version": 1, "text": "tree T = a" });
    let early = server.ask("workspace/symbol", json!({ "query": "" }));
    server.ask("initialize", json!({ "capabilities": {} }));
    server.notify("initialized", Value::Null);
    server.notify("textDocument/didOpen", json!({ "textDocument": document }));
    let asked = server.ask("workspace/symbol", json!({ "query": "" }));
    server.send(json!({ "id": "last", "method": "shutdown" }));
    server.send(json!({ "method": "exit" }));
    assert_eq!(server.exit_status(), Some(0));
    assert_eq!(server.response(early)["error"]["code"], -32002);
    assert_eq!(strings(&server.response(asked)["result"], "/name"), ["T"]);
}

#[test]
fn positions_count_what_was_agreed() {
    for (offered, agreed, column) in
        [(json!(["utf-16", "utf-8"]), "utf-8", 16), (json!(["utf-32"]), "utf-16", 13)]
    {
        let capabilities = json!({ "general": { "positionEncodings": offered } });
        let mut editor = Editor::start_with(&[], json!({ "capabilities": capabilities }));
        assert_eq!(editor.offer["positionEncoding"], agreed);
        editor.open(MAIN, "\r\n/*🤖é*/tree  = a\r\n");
        insert(&mut editor, at(1, column - 1), "T");
        assert_eq!(editor.hints(MAIN)[0]["position"], at(1, column + 4));
    }
}

#[test]
fn positions_past_an_end_or_inside_a_character_are_brought_back() {
    let mut editor = Editor::with_text("action A\r\naction `🤖`");
    insert(&mut editor, at(0, 999), "a");
    insert(&mut editor, at(1, 9), "b");
    insert(&mut editor, at(u32::MAX, u32::MAX), ", C");
    assert_eq!(names(&mut editor, MAIN), "Aa b🤖 C");
    assert!(editor.on("hover", MAIN, json!({ "position": at(7, 7) })).is_object());
}

#[test]
fn an_edit_with_odd_numbers_is_not_lost() {
    let mut editor = Editor::start(&[]);
    let uri = editor.uri(MAIN);
    editor.notify(
        "textDocument/didOpen",
        json!({ "textDocument": { "uri": uri, "text": "action A" } }),
    );
    for (far, text) in [(json!(-1), "b"), (json!(1_u64 << 53), "c"), (json!(f64::MAX), "d")] {
        let end = json!({ "line": far, "character": far });
        let changes = json!([{ "range": { "start": end, "end": end }, "text": text }]);
        let document = json!({ "uri": uri, "version": null });
        editor.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": changes }),
        );
        assert!(editor.on("hover", MAIN, json!({ "position": end })).is_object());
    }
    assert_eq!(names(&mut editor, MAIN), "Abcd");
}

#[test]
fn what_a_client_says_that_we_do_not_know_is_ignored() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(MAIN), "tree T = a").unwrap();
    let capabilities = json!({
        "workspace": [],
        "general": { "positionEncodings": ["utf-8"] },
        "textDocument": {
            "hover": { "contentFormat": ["html", "markdown"] },
            "foldingRange": { "foldingRangeKind": { "valueSet": ["custom"] } },
        },
    });
    let params = json!({
        "capabilities": capabilities, "trace": "compact", "processId": -1,
        "rootUri": "", "rootPath": folder.path(),
    });
    let mut server = Process::spawn();
    assert_eq!(server.request("initialize", params)["capabilities"]["positionEncoding"], "utf-8");
    assert_eq!(
        strings(&server.request("workspace/symbol", json!({ "query": "" })), "/name"),
        ["T"]
    );
}

#[test]
fn a_thousand_edits_without_waiting_leave_the_right_text() {
    const PIECES: [&str; 9] = ["a", "b,", "🤖", "é", "\r\n", "\n", "\r", " ", ""];
    let mut random = fastrand::Rng::with_seed(7);
    let mut editor = Editor::with_text("");
    let mut asked = Vec::new();
    for round in 0..1000 {
        let (mut text, mut changes) = (editor.text(MAIN), Vec::new());
        for _ in 0..random.usize(1..4) {
            let is_place = |&at: &usize| {
                text.is_char_boundary(at)
                    && !(text[..at].ends_with('\r') && text[at..].starts_with('\n'))
            };
            let mut places = (random.usize(0..=text.len())..=text.len()).filter(is_place);
            let start = places.next().unwrap();
            let end = places.next().filter(|_| random.bool()).unwrap_or(start);
            let new = PIECES[random.usize(..PIECES.len())];
            changes.push(json!({ "range": text::range(&text, start, end), "text": new }));
            text.replace_range(start..end, new);
        }
        editor.change(MAIN, changes.into(), text);
        if round % 10 == 0 {
            let params = editor.document(MAIN);
            asked.push(editor.ask("textDocument/semanticTokens/full", params));
        }
    }
    for id in asked {
        let response = editor.response(id);
        assert!(
            response["result"].is_object() || response["error"]["code"] == -32801,
            "{response}"
        );
    }
    editor.open("copy.dstruct", &editor.text(MAIN));
    let expected = editor.diagnostics("copy.dstruct");
    assert!(all(&expected).count() > 50);
    assert_eq!(editor.diagnostics(MAIN), expected);
    let [edited, copy] =
        [MAIN, "copy.dstruct"].map(|name| editor.on("semanticTokens/full", name, json!({})));
    assert_eq!(edited, copy);
}

#[test]
fn documents_are_answered_in_their_own_spelling() {
    let mut editor = Editor::start(&[("world.dstruct", WORLD)]);
    for uri in [
        "untitled:Untitled-1",
        "file:///c%3a/My%20Trees/a.dstruct",
        "file:///nowhere/a b/é.dstruct",
        "file://host/share/a.dstruct",
    ] {
        editor.open(uri, NOT_BT);
        assert_eq!(editor.diagnostics(uri)[0]["relatedInformation"][0]["location"]["uri"], uri);
    }
    for other in [
        "file:///C:/My Trees/a.dstruct",
        "file:///c%3A/My%20Trees/a.dstruct",
        "file:///nowhere/a%20b/%c3%a9.dstruct",
    ] {
        assert_eq!(names(&mut editor, other), "NotBt");
    }

    editor.open("file:///C%3A/My%20Trees/b.dstruct", "import \"a.dstruct\" tree T = NotBt");
    let found = editor.at("definition", "file:///C%3A/My%20Trees/b.dstruct", "NotBt");
    assert_eq!(found["uri"], "file:///c%3a/My%20Trees/a.dstruct");
    editor.open("untitled:Untitled-2", ROBOT);
    assert_eq!(editor.diagnostics("untitled:Untitled-2"), json!([]));
}

#[test]
fn malformed_messages_are_refused_and_the_server_goes_on() {
    let mut editor = Editor::with_text("tree T = a");
    let deep = "[".repeat(100_000);
    for (body, id, code) in [
        ("{ not json", Value::Null, -32700),
        ("", Value::Null, -32700),
        (&deep, Value::Null, -32700),
        ("[1, 2]", Value::Null, -32600),
        (r#"{"jsonrpc":"2.0","id":"a","method":7}"#, json!("a"), -32600),
        (r#"{"jsonrpc":"2.0","id":"b","method":"$/unknown"}"#, json!("b"), -32601),
        (
            r#"{"jsonrpc":"2.0","id":"c","method":"textDocument/hover","params":{}}"#,
            json!("c"),
            -32602,
        ),
    ] {
        editor.send_bytes(body.as_bytes());
        let response = editor.take(|message| message["error"].is_object());
        assert_eq!((&response["id"], &response["error"]["code"]), (&id, &json!(code)));
    }
    editor.write(b"\xff stray bytes\r\nContent-Length: many\r\n\r\n{}");
    editor.send(json!({ "id": 999, "result": null }));
    editor.notify("textDocument/didChange", json!({ "textDocument": { "uri": "untitled:never-opened", "version": 2 }, "contentChanges": [] }));
    assert_eq!(
        editor.refusal("workspace/executeCommand", json!({ "command": "other" }))["code"],
        -32602
    );
    assert_eq!(names(&mut editor, MAIN), "T");
}

#[test]
fn an_edit_that_is_not_unicode_still_counts_its_characters() {
    let mut editor = Editor::with_text("");
    let document = json!({ "uri": editor.uri(MAIN), "version": 2 });
    let params =
        json!({ "textDocument": document, "contentChanges": [{ "text": "/*@*/action A" }] });
    let message = json!({ "jsonrpc": "2.0", "method": "textDocument/didChange", "params": params })
        .to_string();
    let (before, after) = message.rsplit_once('@').unwrap();
    editor.send_bytes(
        &[before.as_bytes(), b"\xe9\\ud83e\\ud83e\\udd16\\\\ud83e", after.as_bytes()].concat(),
    );
    insert(&mut editor, at(0, 21), "B");
    assert_eq!(names(&mut editor, MAIN), "BA");
}

#[cfg(debug_assertions)]
#[test]
fn a_panic_ends_only_its_request() {
    let mut editor = Editor::with_text("tree T = a");
    editor.send(json!({ "id": 99, "method": "dstruct/panic" }));
    assert_eq!(editor.response(99)["error"]["code"], -32603);
    editor.replace(MAIN, "T", "U");
    assert_eq!(names(&mut editor, MAIN), "U");
}

#[test]
fn stale_and_cancelled_requests_are_dropped_but_others_survive_an_edit() {
    let large: String = (0..3000).map(|number| format!("tree T{number} = a -> b ? c\n")).collect();
    let mut editor = Editor::start(&[]);
    let ask_about_new = |editor: &mut Editor, name| {
        editor.open(name, &large);
        let params = editor.document(name);
        editor.ask("textDocument/codeLens", params)
    };
    let cancelled = ask_about_new(&mut editor, "a.dstruct");
    editor.notify("$/cancelRequest", json!({ "id": cancelled }));
    let survivor = ask_about_new(&mut editor, "b.dstruct");
    let stale = ask_about_new(&mut editor, "c.dstruct");
    editor.set_text("c.dstruct", "");
    assert_eq!(editor.response(cancelled)["error"]["code"], -32800);
    assert_eq!(editor.response(stale)["error"]["code"], -32801);
    assert_eq!(all(&editor.response(survivor)["result"]).count(), 3000);
}

#[test]
fn the_next_key_does_not_cancel_a_completion() {
    let large: String = (0..3000).map(|n| format!("tree T{n} = a -> b\n")).collect();
    let mut editor = Editor::start(&[]);
    editor.open(MAIN, &format!("tree U = T\n{large}"));
    let mut params = editor.document(MAIN);
    params["position"] = json!({ "line": 0, "character": 10 });
    let asked = editor.ask("textDocument/completion", params);
    editor.set_text(MAIN, "tree U = T1");
    assert!(all(&editor.response(asked)["result"]["items"]).any(|item| item["label"] == "T0"));
}

#[test]
fn a_client_that_supports_nothing_gets_nothing_optional() {
    let mut editor = Editor::start_with(&[], json!({ "capabilities": {} }));
    assert_eq!(
        (&editor.offer["renameProvider"], &editor.offer["codeActionProvider"]),
        (&json!(true), &Value::Null)
    );
    editor.open(MAIN, &format!("{NOT_BT}verify NotBt satisfies false"));
    let found = editor.await_codes(MAIN, &["not-a-bt", "verify-failed"]);
    assert_eq!(found[0]["relatedInformation"], Value::Null);
    assert_eq!(editor.at("hover", MAIN, "NotBt")["contents"]["kind"], "plaintext");
    assert!(editor.on("documentSymbol", MAIN, json!({}))[0]["location"].is_object());
    let edit = editor.on("rename", MAIN, json!({ "position": at(0, 12), "newName": "N" }));
    assert_eq!(all(&edit["changes"][editor.uri(MAIN)]).count(), 2);
    editor.configure(json!({ "codeLens": { "enable": false } }));
    editor.replace(MAIN, "false", "true");
    editor.diagnostics(MAIN);
    editor.request("shutdown", Value::Null);
    assert!(
        editor.inbox.iter().all(|message| message["method"] == "textDocument/publishDiagnostics")
    );
}
