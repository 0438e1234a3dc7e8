//! `dstruct/preview`. editors/vscode/src/protocol.ts has its types.

use std::collections::BTreeMap;

use dstruct_ide::{self as ide, Inputs, Picture, Question, Run};
use dstruct_model::{Label, Name, State};
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::lsp_types::{Position, Url};

use super::Answer;
use crate::snapshot::Snapshot;

#[derive(Deserialize)]
pub(crate) struct Params {
    uri: Url,
    position: Option<Position>,
    name: Option<String>,
    #[serde(default)]
    view: View,
    #[serde(default)]
    toggled: Vec<u64>,
    state: Option<GivenState>,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "lowercase")]
enum View {
    #[default]
    Graph,
    Tree,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct GivenState {
    r#true: Vec<String>,
    returns: BTreeMap<String, String>,
}

pub(crate) fn preview(snapshot: &Snapshot<'_>, params: &Params) -> Answer<Value> {
    let page = snapshot.document(&params.uri)?;
    let state = params.state.as_ref().map(|given| State {
        truths: given.r#true.iter().map(Name::new).collect(),
        returns: given
            .returns
            .iter()
            .map(|(name, label)| (name.into(), Label::new(label)))
            .collect(),
    });
    let question = Question {
        name: params.name.as_deref(),
        cursor: params.position.map(|position| page.positions.offset(position)),
        view: match params.view {
            View::Graph => dstruct_draw::View::Graph,
            View::Tree => dstruct_draw::View::Tree,
        },
        toggled: &params.toggled,
        state: state.as_ref(),
    };
    let preview = ide::preview(snapshot.db, page.file, question, &|one| snapshot.outcome(one));
    Ok(preview.map(|ide::Preview { name, picture }| match picture {
        Some(drawn) => self::picture(snapshot, &name, drawn),
        None => json!({ "name": *name, "broken": true }),
    }))
}

fn picture(snapshot: &Snapshot<'_>, name: &str, picture: Picture) -> Value {
    let nodes = picture.nodes.iter().map(|node| {
        json!({ "id": node.id, "label": node.label, "location": snapshot.location(node.location) })
    });
    let selection = picture.run.map(|run| match run {
        Ok(Run { selection, action }) => json!({
            "path": selection.path,
            "selected": selection.selected,
            "action": *action,
            "returned": selection.returned.as_ref().map(Label::as_str),
        }),
        Err(error) => json!({ "error": error.to_string() }),
    });
    let counterexamples = picture.counterexamples.iter().map(|run| {
        let steps: Value = run.steps.iter().map(|(state, action)| step(state, action)).collect();
        json!({
            "title": run.claim,
            "loopStart": run.loop_start,
            "failingStep": run.failing_step,
            "steps": steps,
        })
    });
    json!({
        "name": name,
        "broken": false,
        "summary": picture.summary,
        "svg": picture.svg,
        "nodes": nodes.collect::<Value>(),
        "cursorNodes": picture.cursor_nodes,
        "inputs": inputs(&picture.inputs),
        "selection": selection,
        "counterexamples": counterexamples.collect::<Value>(),
    })
}

fn inputs(Inputs { conditions, enums, actions }: &Inputs) -> Value {
    let enums = enums.iter().map(|one| json!({ "name": *one.name, "values": names(&one.values) }));
    let actions = actions.iter().map(|(name, labels)| {
        json!({ "name": **name, "labels": labels.iter().map(Label::as_str).collect::<Value>() })
    });
    json!({
        "conditions": names(conditions),
        "enums": enums.collect::<Value>(),
        "actions": actions.collect::<Value>(),
    })
}

fn step(state: &State, action: &str) -> Value {
    let returns = state.returns.iter().map(|(name, label)| (name.as_str(), label.as_str()));
    json!({ "true": names(&state.truths), "returns": returns.collect::<Value>(), "action": action })
}

fn names<'a>(names: impl IntoIterator<Item = &'a Name>) -> Value {
    names.into_iter().map(Name::as_str).collect()
}
