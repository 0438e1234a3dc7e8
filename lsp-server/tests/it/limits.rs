//! Inputs that would take for ever, or overflow a stack, if anything were naive.

use serde_json::{Value, json};

use crate::editor::Editor;
use crate::text::strings;

const MAIN: &str = "main.dstruct";

/// `first`, and then `next(n)` for each n from 1 to `count`.
fn lines(first: &str, count: usize, next: impl Fn(usize) -> String) -> String {
    [first.to_owned()].into_iter().chain((1..=count).map(next)).collect::<Vec<_>>().join("\n")
}

/// Opens `text`, asks for everything at `marked`, and gives the codes of its diagnostics.
fn survive(editor: &mut Editor, text: &str, marked: &str) -> Vec<String> {
    editor.open(MAIN, text);
    let found = editor.diagnostics(MAIN);
    let (uri, position) = (editor.uri(MAIN), editor.position(MAIN, marked));
    let range = json!({ "start": position, "end": position });
    let params = json!({
        "position": position, "positions": [position], "range": range, "newName": "Renamed",
        "context": { "includeDeclaration": true, "diagnostics": [], "triggerKind": 1, "isRetrigger": false },
        "options": { "tabSize": 2, "insertSpaces": true },
    });
    let methods = "hover completion signatureHelp definition references rename codeAction selectionRange \
                   documentSymbol foldingRange codeLens inlayHint formatting semanticTokens/full";
    methods.split(' ').for_each(|method| _ = editor.on(method, MAIN, params.clone()));
    for view in ["graph", "tree"] {
        editor.request(
            "dstruct/preview",
            json!({ "uri": uri, "position": position, "view": view, "state": {} }),
        );
    }
    for command in ["dstruct.showDecomposition", "dstruct.smallestModule"] {
        editor.command(command, MAIN, json!({ "position": position, "ranges": [range] }));
    }
    strings(&found, "/code").into_iter().map(String::from).collect()
}

fn codes(text: &str, marked: &str) -> Vec<String> {
    survive(&mut Editor::start(&[]), text, marked)
}

#[test]
fn definitions_that_double_eighty_times_are_refused() {
    let text = lines("tree T0 = a", 80, |n| format!("tree T{n} = T{0} ? T{0}", n - 1));
    assert_eq!(codes(&text, "T80 = $T79"), ["limit"]);
}

#[test]
fn conditions_that_double_eighty_times_are_decided() {
    let mut text =
        lines("condition c0 action A", 80, |n| format!("condition c{n} = c{0} & c{0}", n - 1));
    text += "\ntree T = c80 -> A\nverify T satisfies G c80";
    let mut editor = Editor::start(&[]);
    assert!(survive(&mut editor, &text, "c80 -> $A").is_empty());
    editor.await_codes(MAIN, &["verify-failed"]);
}

#[test]
fn a_long_chain_of_definitions_is_followed() {
    let text = lines("tree T0 = a", 10_000, |n| format!("tree T{n} = T{}", n - 1));
    assert!(codes(&text, "T10000 = $T9999").is_empty());
}

#[test]
fn host_nodes_nest_through_a_chain_of_definitions() {
    let text = lines("tree T0 = a", 1500, |n| format!("tree T{n} = H {{ T{} }}", n - 1));
    assert!(codes(&text, "T1500 = H { $T1499").is_empty());
}

#[test]
fn nesting_is_served_up_to_its_limit_and_refused_past_it() {
    let nested =
        |depth: usize| format!("tree T = {}x{}", "H { a ? ".repeat(depth), " }".repeat(depth));
    assert!(codes(&nested(1000), "x").is_empty());
    assert_eq!(codes(&(nested(1001) + " tree U = T"), "U = $T"), ["limit"]);
}

#[test]
fn a_loop_of_imports_is_an_error_and_a_long_chain_is_not() {
    let mut editor = Editor::start(&[("other.dstruct", "import \"main.dstruct\"")]);
    assert_eq!(survive(&mut editor, "import \"other.dstruct\" tree T = a", "= $a"), ["import"]);

    for number in 0..500 {
        editor.save(&format!("{number}.dstruct"), &format!("import \"{}.dstruct\"", number + 1));
    }
    editor.save("500.dstruct", "tree Far = a");
    editor.close(MAIN);
    assert!(survive(&mut editor, "import \"0.dstruct\" tree T = Far", "Far").is_empty());
    assert_ne!(editor.at("definition", MAIN, "Far"), Value::Null);
}
