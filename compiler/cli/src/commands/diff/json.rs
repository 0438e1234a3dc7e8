//! The comparison for programs.

use std::collections::BTreeMap;

use dstruct_sim::TypedStep;
use dstruct_tree::diff::OutlineNode;
use serde::Serialize;

use crate::compared::{Compared, Position};

/// `changes` and `module` are those of the first tree. The verdict is that of all trees.
#[derive(Serialize)]
struct Document<'a> {
    changes: &'a [JsonChange<'a>],
    module: &'a Option<JsonNode<'a>>,
    #[serde(flatten)]
    verdict: JsonVerdict<'a>,
    trees: &'a [JsonTree<'a>],
}

#[derive(Serialize)]
struct JsonTree<'a> {
    /// Its name in each version.
    old: Option<&'a str>,
    new: Option<&'a str>,
    changes: Vec<JsonChange<'a>>,
    module: Option<JsonNode<'a>>,
    /// Across releases: where the node is at which the witness's two runs part.
    #[serde(skip_serializing_if = "Option::is_none")]
    cause: Option<Position>,
    #[serde(flatten)]
    verdict: JsonVerdict<'a>,
}

#[derive(Clone, Serialize)]
struct JsonVerdict<'a> {
    same_behavior: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    help: Option<String>,
    witness: Vec<Line<'a>>,
    /// The release on which the witness runs, if the release was guessed.
    #[serde(skip_serializing_if = "Option::is_none")]
    library: Option<&'static str>,
}

/// A line of input for `tick`.
#[derive(Clone, Serialize)]
#[serde(untagged)]
enum Line<'a> {
    Start { tree: &'a str },
    Step(Box<TypedStep>),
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

pub(super) fn write(compared: &[Compared<'_>]) -> String {
    let trees: Vec<JsonTree<'_>> = compared.iter().map(tree).collect();
    let JsonTree { changes, module, .. } = &trees[0];
    let document = Document { changes, module, verdict: overall(&trees), trees: &trees };
    serde_json::to_string_pretty(&document).expect("its keys are strings") + "\n"
}

/// The verdict of the first tree with the strongest evidence of a difference: a witness, then any
/// difference, then `unknown`.
fn overall<'a>(trees: &[JsonTree<'a>]) -> JsonVerdict<'a> {
    let rank = |verdict: &JsonVerdict<'_>| match verdict.same_behavior {
        Some(false) if !verdict.witness.is_empty() => 0,
        Some(false) => 1,
        None => 2,
        Some(true) => 3,
    };
    let worst = trees.iter().enumerate().min_by_key(|(_, tree)| rank(&tree.verdict));
    let (index, tree) = worst.expect("there is a main tree");
    let mut verdict = tree.verdict.clone();
    // `tick` starts with the main tree, so the witness for another tree must name it first.
    if let Some(tree) = tree.new.filter(|_| index > 0 && !verdict.witness.is_empty()) {
        verdict.witness.insert(0, Line::Start { tree });
    }
    verdict
}

fn tree<'a>(compared: &'a Compared<'_>) -> JsonTree<'a> {
    let difference = &compared.difference;
    let node = |side, node: Option<&'a OutlineNode>| {
        node.map(|node| JsonNode {
            r#type: &node.kind,
            args: node.arguments.iter().map(|(name, value)| (&**name, &**value)).collect(),
            nodes: node.size(),
            place: compared.place(side, node.instance),
        })
    };
    let changes = difference.diff.changes().into_iter();
    let changes = changes.map(|it| JsonChange {
        kind: it.kind.word(),
        old: node(0, it.old),
        new: node(1, it.new),
    });
    let places = |side, node| compared.place(side, node).to_string();
    let [old, new] =
        difference.versions.each_ref().map(|it| Some(&**it.as_ref()?.instance_tree.name()));
    let witness = difference.witness();
    JsonTree {
        old,
        new,
        changes: changes.collect(),
        module: node(1, difference.diff.module()),
        cause: difference.cause().map(|node| compared.place(1, node)),
        verdict: JsonVerdict {
            same_behavior: difference.same_behavior(),
            reason: difference.doubt(&places),
            help: difference.advice(&places),
            witness: difference
                .typed_steps()
                .into_iter()
                .map(|it| Line::Step(Box::new(it)))
                .collect(),
            library: witness.and(difference.releases.first()).map(|release| release.name()),
        },
    }
}
