//! Stored sources give the same graphs, and stored graphs open whole.

use serde_json::{Value, json};

use crate::growth::breach;
use crate::release::Release;

fn parse(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn sources_compile_to_the_same_graphs() {
    for release in Release::all() {
        let project = release.project();
        for (name, stored) in release.texts("graphs") {
            let sources = ["dstruct", "xml"].map(|extension| name.with_extension(extension));
            let source = sources.iter().find(|it| project.path().join(it).exists()).unwrap();
            let compiled = project.output(&["compile", source.to_str().unwrap()], "");
            assert_eq!(breach(&parse(&stored), &parse(&compiled)), None, "{}", source.display());
        }
    }
}

#[test]
fn stored_graphs_import_as_the_same_structures() {
    for release in Release::all() {
        let project = release.project();
        for (name, stored) in release.texts("graphs") {
            let source = project.output(&["import", "-", "--from", "json"], &stored);
            let (old, new) = (parse(&stored), parse(&project.output(&["compile", "-"], &source)));
            for list in ["enums", "conditions", "actions", "structures"] {
                // An import may define more, and declare in another order.
                for item in items(&old[list]) {
                    let again = items(&new[list]).find(|it| it["name"] == item["name"]);
                    let again = with_children(again.unwrap_or(&Value::Null), &new);
                    let found = breach(&with_children(item, &old), &again);
                    assert_eq!(found, None, "{} in {}\n{source}", item["name"], name.display());
                }
            }
        }
    }
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

/// With each index into `parts` replaced by the part. The metrics under `whole` are left out,
/// since they count subtrees, which an import does not bring back.
fn with_children(item: &Value, graph: &Value) -> Value {
    let mut item = item.clone();
    if let Some(fields) = item.as_object_mut() {
        fields.remove("whole");
    }
    for node in item.get_mut("nodes").and_then(Value::as_array_mut).into_iter().flatten() {
        if let Some(children) = node.get_mut("children") {
            let parts = items(children).map(|it| &graph["parts"][it.as_u64().unwrap() as usize]);
            *children = json!(parts.map(|part| with_children(part, graph)).collect::<Vec<_>>());
        }
    }
    item
}
