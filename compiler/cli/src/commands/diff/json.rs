//! A difference for programs.

use std::collections::BTreeMap;

use dstruct_tick::Step;
use dstruct_tree::diff::Node;
use serde::Serialize;

use super::{Position, Sources};

#[derive(Serialize)]
struct Document<'a> {
    changes: Vec<JsonChange<'a>>,
    module: Option<JsonNode<'a>>,
    same_behavior: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    witness: &'a [Step],
}

#[derive(Serialize)]
struct JsonChange<'a> {
    kind: &'static str,
    old: Option<JsonNode<'a>>,
    new: Option<JsonNode<'a>>,
}

#[derive(Serialize)]
struct JsonNode<'a> {
    r#type: &'a str,
    args: BTreeMap<&'a str, &'a str>,
    nodes: usize,
    #[serde(flatten)]
    place: Position,
}

pub(super) fn write<'a>(sources: &Sources<'a>) -> String {
    let difference = sources.difference;
    let node = |side, node: Option<&'a Node>| {
        node.map(|node| JsonNode {
            r#type: &node.kind,
            args: node.arguments.iter().map(|(name, value)| (&**name, &**value)).collect(),
            nodes: node.size(),
            place: sources.place(side, node.instance),
        })
    };
    let changes = difference.diff.changes().into_iter();
    let document = Document {
        changes: changes
            .map(|it| JsonChange {
                kind: it.kind.word(),
                old: node(0, it.old),
                new: node(1, it.new),
            })
            .collect(),
        module: node(1, difference.diff.module()),
        same_behavior: difference.same_behavior(),
        reason: difference.doubt(&|side, node| sources.place(side, node).to_string()),
        witness: difference.witness().map_or(&[], |witness| &witness.steps),
    };
    serde_json::to_string_pretty(&document).expect("its keys are strings") + "\n"
}
