//! The answer to `dstruct/preview`. The types have the names and fields of those in
//! editors/vscode/src/protocol.ts, which says what each field means.

mod simulation;

use std::collections::BTreeMap;

use dstruct_ide as ide;
use dstruct_sim::Step;
use serde::{Deserialize, Serialize};
use tower_lsp::lsp_types::Location;

use self::simulation::{Enum, Simulation, convert_all};
use crate::snapshot::Snapshot;

#[derive(Serialize)]
pub(crate) struct PreviewResult {
    name: String,
    /// Whether the definition has errors, and so no picture.
    broken: bool,
    #[serde(flatten)]
    picture: Option<Picture>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Picture {
    summary: String,
    svg: String,
    nodes: Vec<PictureNode>,
    cursor_nodes: Vec<usize>,
    inputs: Inputs,
    selection: Option<Selection>,
    verdicts: Vec<ClaimStatus>,
    counterexamples: Vec<Counterexample>,
    scripts: Vec<Script>,
    view: View,
    best_view: View,
    #[serde(rename = "whole")]
    is_instance_tree: bool,
    has_values: bool,
    keys: Vec<String>,
    key: Option<Key>,
    simulation: Option<Simulation>,
}

#[derive(Serialize)]
struct PictureNode {
    id: usize,
    label: String,
    location: Location,
}

#[derive(Serialize)]
struct Inputs {
    conditions: Vec<String>,
    enums: Vec<Enum>,
    actions: Vec<Action>,
}

#[derive(Serialize)]
struct Action {
    name: String,
    labels: Vec<String>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Selection {
    Selected { path: Vec<usize>, selected: usize, action: String, returned: Option<String> },
    Failed { error: String },
}

#[derive(Serialize)]
struct ClaimStatus {
    claim: String,
    verdict: &'static str,
    headline: Option<String>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Counterexample {
    title: String,
    loop_start: usize,
    failing_step: Option<usize>,
    steps: Vec<CounterexampleStep>,
}

#[derive(Serialize)]
struct CounterexampleStep {
    #[serde(flatten)]
    state: State,
    action: String,
}

/// A request holds one too.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct State {
    #[serde(rename = "true")]
    pub(super) truths: Vec<String>,
    pub(super) returns: BTreeMap<String, String>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Script {
    title: String,
    steps: Vec<Step>,
    loop_start: Option<usize>,
    failing_step: Option<usize>,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum View {
    Graph,
    Tree,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Key {
    name: String,
    writers: Vec<String>,
    readers: Vec<String>,
    others: Vec<String>,
    is_outermost: bool,
    is_variable: bool,
    value: Option<String>,
}

impl PreviewResult {
    pub(super) fn new(snapshot: &Snapshot<'_>, preview: ide::Preview) -> PreviewResult {
        let picture = preview.picture.map(|picture| Picture::new(snapshot, picture));
        PreviewResult { name: preview.name.into(), broken: picture.is_none(), picture }
    }
}

impl Picture {
    fn new(snapshot: &Snapshot<'_>, picture: ide::Picture) -> Picture {
        let nodes = picture.nodes.into_iter().map(|ide::PreviewNode { id, label, location }| {
            PictureNode { id, label, location: snapshot.location(location) }
        });
        let selection = picture.run.map(|run| match run {
            Ok(ide::Run { selection, action }) => Selection::Selected {
                path: selection.path,
                selected: selection.selected,
                action: action.into(),
                returned: selection.returned.map(|label| label.as_str().into()),
            },
            Err(error) => Selection::Failed { error: error.to_string() },
        });
        Picture {
            summary: picture.summary,
            svg: picture.svg,
            nodes: nodes.collect(),
            cursor_nodes: picture.cursor_nodes,
            inputs: picture.inputs.into(),
            selection,
            verdicts: convert_all(picture.verdicts),
            counterexamples: convert_all(picture.counterexamples),
            scripts: convert_all(picture.scripts),
            view: picture.view.into(),
            best_view: picture.best_view.into(),
            is_instance_tree: picture.is_instance_tree,
            has_values: picture.has_values,
            keys: picture.keys,
            key: picture.key.map(Key::from),
            simulation: picture.simulation.map(Simulation::from),
        }
    }
}

impl From<ide::Inputs> for Inputs {
    fn from(ide::Inputs { conditions, enums, actions }: ide::Inputs) -> Inputs {
        let actions = actions.into_iter().map(|(name, labels)| Action {
            name: name.into(),
            labels: labels.iter().map(|label| label.as_str().into()).collect(),
        });
        Inputs {
            conditions: convert_all(conditions),
            enums: convert_all(enums),
            actions: actions.collect(),
        }
    }
}

impl From<ide::ClaimStatus> for ClaimStatus {
    fn from(ide::ClaimStatus { claim, verdict, headline }: ide::ClaimStatus) -> ClaimStatus {
        ClaimStatus { claim, verdict, headline }
    }
}

impl From<ide::Counterexample> for Counterexample {
    fn from(run: ide::Counterexample) -> Counterexample {
        let ide::Counterexample { claim: title, steps, loop_start, failing_step } = run;
        let steps = steps.into_iter().map(|(state, action)| CounterexampleStep {
            state: state.into(),
            action: action.into(),
        });
        Counterexample { title, loop_start, failing_step, steps: steps.collect() }
    }
}

impl From<dstruct_model::State> for State {
    fn from(dstruct_model::State { truths, returns, .. }: dstruct_model::State) -> State {
        let returns = returns.into_iter().map(|(name, label)| (name.into(), label.as_str().into()));
        State { truths: convert_all(truths), returns: returns.collect() }
    }
}

impl From<ide::Script> for Script {
    fn from(ide::Script { title, steps, loop_start, failing_step }: ide::Script) -> Script {
        Script { title, steps, loop_start, failing_step }
    }
}

impl From<dstruct_draw::View> for View {
    fn from(view: dstruct_draw::View) -> View {
        match view {
            dstruct_draw::View::Graph => View::Graph,
            dstruct_draw::View::Tree => View::Tree,
        }
    }
}

impl From<ide::KeyUses> for Key {
    fn from(uses: ide::KeyUses) -> Key {
        let ide::KeyUses { name, writers, readers, others, is_outermost, is_variable, value } =
            uses;
        Key { name, writers, readers, others, is_outermost, is_variable, value }
    }
}
