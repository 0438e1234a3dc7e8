//! `dstruct tick` gives the engine's status and events in every step.

use std::collections::BTreeSet;
use std::iter::{once, zip};

use serde::Deserialize;
use serde_json::{Value, json};

use crate::program::{Folder, errors};
use crate::recording::{self, assert_no_differences};

/// Many more would pass the limits of one file.
const TREES_IN_A_FILE: usize = 500;

#[derive(Deserialize)]
struct Header {
    /// The `nodes.dstruct` for the trees.
    declarations: String,
}

#[derive(Deserialize)]
struct Run {
    tree: String,
    /// The definitions of the tree and of its subtrees.
    text: String,
    /// Entries for the `<TreeNodesModel>`.
    #[serde(default)]
    model: String,
    /// Each step, with the engine's answer as `in_short` writes it.
    steps: Vec<(Value, String)>,
}

#[test]
fn lyrical_trees_tick_as_in_the_engine() {
    replay("ticks-lyrical", write_xml);
}

#[test]
fn jazzy_trees_tick_as_in_the_engine() {
    replay("ticks-jazzy", write_xml);
}

#[test]
fn kilted_trees_tick_as_in_the_engine() {
    replay("ticks-kilted", write_xml);
}

#[test]
fn humble_trees_tick_as_in_the_engine() {
    replay("ticks-humble", write_xml_3);
}

#[test]
fn trees_for_4_8_tick_as_in_the_engine() {
    replay("ticks-4_8", write_xml);
}

#[test]
fn trees_for_3_8_tick_as_in_the_engine() {
    replay("ticks-3_8", write_xml_3);
}

#[test]
fn keys_are_written_as_in_the_engine() {
    replay("ticks-writes", write_xml);
}

#[test]
fn subtrees_get_their_ports_as_in_the_engine() {
    replay("ticks-subtrees", write_xml);
}

#[test]
fn an_import_and_an_export_change_no_event() {
    replay("ticks-subtrees", |folder, runs| {
        let imported = folder.output(&["import", write_xml(folder, runs)]);
        folder.write("imported.dstruct", &format!("import \"nodes.dstruct\"\n{imported}"));
        export(folder, "imported.dstruct")
    });
}

#[test]
fn source_text_ticks_as_its_export_did() {
    replay("ticks-source", write_source);
}

#[test]
fn exports_tick_as_they_did() {
    replay("ticks-source", |folder, runs| export(folder, write_source(folder, runs)));
}

/// A generator that had lost one of these would leave it untested.
#[test]
fn the_recordings_have_every_status_and_event() {
    for name in
        ["ticks-lyrical", "ticks-jazzy", "ticks-kilted", "ticks-4_8", "ticks-humble", "ticks-3_8"]
    {
        let runs: Vec<Run> = recording::cases(name);
        let words = runs.iter().flat_map(|run| &run.steps).flat_map(|step| step.1.split(' '));
        let kinds: BTreeSet<&str> = words.filter_map(|word| word.split(':').next()).collect();
        let all = ["-", "s", "f", "skipped", "throws", "check", "start", "tick", "halt"];
        let is_version_3 = matches!(name, "ticks-humble" | "ticks-3_8");
        let all = all.into_iter().filter(|&kind| !is_version_3 || kind != "skipped");
        assert_eq!(kinds, BTreeSet::from_iter(all), "{name}");
    }
}

fn write_xml(folder: &Folder, runs: &[Run]) -> &'static str {
    write_document(folder, runs, r#"root BTCPP_format="4""#)
}

fn write_xml_3(folder: &Folder, runs: &[Run]) -> &'static str {
    write_document(folder, runs, "root")
}

fn write_document(folder: &Folder, runs: &[Run], root: &str) -> &'static str {
    let trees: String = runs.iter().map(|run| format!("{}\n", run.text)).collect();
    let model: String = runs.iter().map(|run| run.model.as_str()).collect();
    let root = format!(r#"{root} main_tree_to_execute="{}""#, runs[0].tree);
    let document = format!("<{root}>\n{trees}<TreeNodesModel>{model}</TreeNodesModel></root>");
    folder.write("trees.xml", &document);
    "trees.xml"
}

fn write_source(folder: &Folder, runs: &[Run]) -> &'static str {
    let trees: String = runs.iter().map(|run| run.text.as_str()).collect();
    folder.write("trees.dstruct", &format!("import \"nodes.dstruct\"\n{trees}"));
    "trees.dstruct"
}

fn export(folder: &Folder, source: &str) -> &'static str {
    folder.output(&["compile", source, "--emit", "btcpp", "-o", "exported.xml"]);
    "exported.xml"
}

/// Ticks a recording's runs in the file that `write` makes of them and names.
#[track_caller]
fn replay(name: &str, write: fn(&Folder, &[Run]) -> &'static str) {
    let (header, runs): (Header, Vec<Run>) = recording::read(name);
    let folder = Folder::new();
    folder.write("nodes.dstruct", &header.declarations);
    let files = runs.chunks(TREES_IN_A_FILE);
    assert_no_differences(files.flat_map(|runs| differences(&folder, write(&folder, runs), runs)));
}

fn differences(folder: &Folder, file: &str, runs: &[Run]) -> Vec<String> {
    let mut lines = String::new();
    for run in runs {
        let start = json!({"tree": run.tree});
        let steps = run.steps.iter().map(|(step, _)| step);
        lines.extend(once(&start).chain(steps).map(|line| format!("{line}\n")));
    }
    folder.write("steps.jsonl", &lines);
    let options = ["--states=steps.jsonl", "--json", "--message-format=short"];
    let output = folder.run(&[&["tick", file, &runs[0].tree], &options[..]].concat());

    let mut answers = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>();
    let mut found = Vec::new();
    for run in runs {
        let ours = answers.by_ref().take(run.steps.len());
        let ours: Vec<String> = ours.map(|answer| in_short(&answer.unwrap())).collect();
        found.extend(first_difference(run, &ours));
        // A step after an unexpected throw ends the stream, so the later runs have no answers.
        if ours.len() < run.steps.len() {
            found.push(format!("`tick` stopped in {}: {}", run.tree, errors(&output)));
            break;
        }
    }
    found
}

/// Such as `s check:c1 start:a2`. The status is `-` while running and after a halt.
fn in_short(answer: &Value) -> String {
    let status = match answer.get("error") {
        Some(_) => "throws",
        None => answer["status"].as_str().unwrap_or("-"),
    };
    let events = answer["events"].as_array().unwrap().iter().map(|event| {
        format!(" {}:{}", event["event"].as_str().unwrap(), event["node"].as_str().unwrap())
    });
    once(status.to_owned()).chain(events).collect()
}

/// The tree, and its steps up to the first whose answer differs.
fn first_difference(run: &Run, ours: &[String]) -> Option<String> {
    let at = zip(&run.steps, ours).position(|((_, theirs), ours)| theirs != ours)?;
    let steps: String = run.steps[..=at].iter().map(|(step, _)| format!("{step}\n")).collect();
    Some(format!("{}\n{steps}engine:  {}\ndstruct: {}", run.text, run.steps[at].1, ours[at]))
}
