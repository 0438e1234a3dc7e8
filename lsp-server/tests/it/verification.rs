#[cfg(target_os = "linux")]
use std::time::Duration;

use serde_json::{Value, json};

use crate::editor::{Editor, full_capabilities};
use crate::text::{all, strings};
use crate::{ROBOT, WORLD};

const MAIN: &str = "main.dstruct";
const CLAIMS: &str =
    "verify Robot satisfies G (low => F docked)\nverify Robot satisfies F docked\n";

fn start(text: &str) -> Editor {
    let params = json!({ "capabilities": full_capabilities(), "initializationOptions": { "preview": true } });
    let mut editor = Editor::start_with(&[("world.dstruct", WORLD)], params);
    editor.open(MAIN, text);
    editor
}

fn verdicts(editor: &mut Editor) -> Vec<String> {
    let lenses = editor.on("codeLens", MAIN, json!({}));
    let verdicts = all(&lenses)
        .map(|lens| &lens["command"])
        .filter(|one| one["command"] == "dstruct.showVerdict");
    verdicts.map(|one| one["title"].as_str().unwrap().split(':').next().unwrap().into()).collect()
}

/// Asks again whenever the server says to, as an editor does.
fn await_verdicts(editor: &mut Editor, expected: &[&str]) {
    while verdicts(editor) != expected {
        editor.expect("workspace/codeLens/refresh");
    }
}

/// A counter of 40 bits, whose only run is longer than any check can follow.
fn endless_check() -> String {
    let bits: Vec<String> = (0..40).map(|bit| format!("b{bit}")).collect();
    let mut text = format!(
        "condition {}\ninitially !({})\nalways b0 <=> X !b0\n",
        bits.join(", "),
        bits.join(" | ")
    );
    for (count, bit) in bits.iter().enumerate().skip(1) {
        text += &format!("always ({bit} <=> X !{bit}) <=> ({})\n", bits[..count].join(" & "));
    }
    text + "action Idle\ntree T = Idle\nverify T satisfies G !b39\n"
}

#[test]
fn verdicts_show_as_lenses_and_a_failure_has_its_counterexample() {
    let mut editor = start(&format!("{ROBOT}{CLAIMS}"));
    let found = editor.await_codes(MAIN, &["verify-failed"]);
    assert_eq!(found[0]["range"], editor.range(MAIN, "verify Robot satisfies F docked"));
    assert!(strings(&found, "/message")[0].lines().count() > 2, "{found}");
    await_verdicts(&mut editor, &["✓ holds", "✗ fails"]);
    editor.expect("dstruct/verdictsChanged");

    let position = editor.position(MAIN, "satisfies F");
    let report = editor.command("dstruct.showVerdict", MAIN, json!({ "position": position }));
    assert!(report["text"].as_str().unwrap().starts_with("fails: Robot satisfies F docked"));
}

#[test]
fn a_report_can_be_asked_for_again_after_its_line_has_moved() {
    let mut editor = start(&format!("{ROBOT}{CLAIMS}"));
    await_verdicts(&mut editor, &["✓ holds", "✗ fails"]);
    let position = editor.position(MAIN, "satisfies F");
    let report = editor.command("dstruct.showVerdict", MAIN, json!({ "position": position }));

    editor.replace(MAIN, "tree Robot = ", "\n\ntree Robot = Dock\ntree Old = ");
    await_verdicts(&mut editor, &["✓ holds", "✓ holds"]);
    let again = editor.command("dstruct.showVerdict", MAIN, report["again"].clone());
    assert!(again["text"].as_str().unwrap().starts_with("holds: Robot satisfies F docked"));
    let uri = editor.uri(MAIN);
    let picture = editor.request("dstruct/preview", json!({ "uri": uri, "name": "Robot" }));
    assert_eq!(strings(&picture["verdicts"], "/verdict"), ["holds", "holds"]);

    editor.replace(MAIN, "verify Robot satisfies F docked", "");
    assert_eq!(editor.command("dstruct.showVerdict", MAIN, report["again"].clone()), Value::Null);
}

#[test]
fn the_preview_can_replay_each_step_of_a_counterexample() {
    let mut editor = start(&format!("{ROBOT}{CLAIMS}"));
    editor.await_codes(MAIN, &["verify-failed"]);
    let uri = editor.uri(MAIN);
    let mut draw = |state: &Value| {
        editor.request("dstruct/preview", json!({ "uri": uri, "name": "Robot", "state": state }))
    };
    let runs = draw(&Value::Null)["counterexamples"].take();
    assert_eq!(strings(&runs, "/title"), ["Robot satisfies F docked"]);
    assert!(runs[0]["loopStart"].as_u64().unwrap() < all(&runs[0]["steps"]).count() as u64);
    for step in all(&runs[0]["steps"]) {
        assert_eq!(draw(step)["selection"]["action"], step["action"]);
    }

    editor.set_text(MAIN, "initially c\ntree Robot = A\nverify Robot satisfies G c");
    editor.await_codes(MAIN, &["verify-failed"]);
    let picture = editor.request("dstruct/preview", json!({ "uri": uri, "name": "Robot" }));
    assert_eq!(picture["counterexamples"][0]["failingStep"], 1);
}

#[test]
fn a_check_whose_inputs_are_unchanged_is_not_run_again() {
    let mut editor = start(&format!("{ROBOT}{CLAIMS}"));
    await_verdicts(&mut editor, &["✓ holds", "✗ fails"]);
    // A check starts only after its version's first diagnostics, so these come from the earlier one.
    editor.replace(MAIN, "\n\n", "\n// A comment.\naction Other\ntree Unrelated = Other\n");
    assert_eq!(strings(&editor.diagnostics(MAIN), "/code"), ["verify-failed"]);
    editor.replace(MAIN, "? Travel", "? (Travel");
    assert_eq!(strings(&editor.diagnostics(MAIN), "/code"), ["syntax"]);
    assert_eq!(verdicts(&mut editor), ["not checked while there are errors"; 2]);
    editor.replace(MAIN, "(Travel", "Travel");
    assert_eq!(strings(&editor.diagnostics(MAIN), "/code"), ["verify-failed"]);

    editor.replace(MAIN, "Robot = low", "Robot = high");
    assert_eq!(editor.diagnostics(MAIN), json!([]));
    editor.await_codes(MAIN, &["verify-failed", "verify-failed"]);
}

#[test]
fn neither_typing_nor_a_quick_check_waits_for_a_slow_one() {
    let mut editor = start(&endless_check());
    editor.configure(json!({ "verify": { "timeout": 100_000 } }));
    editor.diagnostics(MAIN);
    editor.open("quick.dstruct", "tree Q = A\nverify Q satisfies G q");
    editor.await_codes("quick.dstruct", &["verify-failed"]);
    editor.replace(MAIN, "action Idle", "action Idle, Other");
    assert_eq!(editor.diagnostics(MAIN), json!([]));
    assert!(editor.at("hover", MAIN, "= $Idle").is_object());
    assert_eq!(verdicts(&mut editor), ["checking…"]);
}

#[cfg(target_os = "linux")]
#[test]
fn an_edit_cancels_the_check_that_it_makes_stale() {
    let mut editor = start(&endless_check());
    editor.configure(json!({ "verify": { "timeout": 100_000 } }));
    // A second of work, which is more than the check's first try.
    while editor.processor_ticks() < 100 {
        std::thread::sleep(Duration::from_millis(50));
    }
    editor.set_text(MAIN, "tree T = A");
    editor.diagnostics(MAIN);
    let is_idle = |_| {
        let before = editor.processor_ticks();
        std::thread::sleep(Duration::from_millis(500));
        editor.processor_ticks() == before
    };
    assert!((0..20).any(is_idle));
}

#[test]
fn a_check_that_runs_out_of_time_is_unknown_and_checks_can_be_switched_off() {
    let mut editor = start(&endless_check());
    editor.configure(json!({ "verify": { "timeout": 0.1 } }));
    await_verdicts(&mut editor, &["? unknown"]);

    editor.set_text(MAIN, "always c & !c\ntree T = A\nverify T satisfies c");
    editor.await_codes(MAIN, &["vacuous"]);
    editor.configure(json!({ "verify": { "enable": false } }));
    assert_eq!(editor.diagnostics(MAIN), json!([]));
    assert!(verdicts(&mut editor).is_empty());
}

#[test]
fn a_doubt_and_a_premise_that_never_happens_show_in_lenses_and_the_preview() {
    let mut editor = start(
        r#"use btcpp
key x: double
@lasting action Go
tree T = Sequence { ScriptCondition(code = "x * x == 123.456"), Go }
tree U = Sequence { Go }
verify T satisfies G !ticked(Go)
verify U satisfies G (halted(Go) => X ticked(Go))
@cancel verify U satisfies G !halted(Go)
"#,
    );
    await_verdicts(&mut editor, &["? unknown", "✓ holds, but halted(Go) never happens", "✗ fails"]);
    let uri = editor.uri(MAIN);
    let mut draw = |name| editor.request("dstruct/preview", json!({ "uri": uri, "name": name }));

    let doubtful = draw("T");
    assert_eq!(doubtful["verdicts"][0]["verdict"], "unknown");
    assert_eq!(doubtful["scripts"][0]["steps"][0]["assume"], json!({ "ScriptCondition": [1] }));

    let cancelled = draw("U");
    assert_eq!(cancelled["verdicts"][0]["headline"], "holds, but halted(Go) never happens");
    assert_eq!(cancelled["scripts"][0]["steps"][1], json!({ "halt": true }));
}
