//! `dstruct/preview`. editors/vscode/src/protocol.ts has its types.

mod answer;

use dstruct_draw::Options;
use dstruct_ide::{self as ide, Question};
use dstruct_model::{Label, Name, State};
use dstruct_sim::Step;
use serde::Deserialize;
use tower_lsp::lsp_types::{Position, Url};

pub(crate) use self::answer::{PreviewResult, Script};
use super::Answer;
use crate::snapshot::Snapshot;

#[derive(Deserialize)]
pub(crate) struct Params {
    uri: Url,
    position: Option<Position>,
    name: Option<String>,
    #[serde(default)]
    nearest: bool,
    #[serde(default)]
    view: View,
    #[serde(default)]
    toggled: Vec<u64>,
    area: Option<Area>,
    ports: Option<bool>,
    key: Option<String>,
    state: Option<answer::State>,
    steps: Option<Vec<Step>>,
}

#[derive(Clone, Copy, Deserialize)]
struct Area {
    width: f64,
    height: f64,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "lowercase")]
enum View {
    #[default]
    Graph,
    Tree,
    Auto,
}

pub(crate) fn preview(snapshot: &Snapshot<'_>, params: &Params) -> Answer<PreviewResult> {
    let page = snapshot.document(&params.uri)?;
    let state = params.state.as_ref().map(|given| State {
        truths: given.truths.iter().map(Name::new).collect(),
        returns: given
            .returns
            .iter()
            .map(|(name, label)| (name.into(), Label::new(label)))
            .collect(),
        ..State::default()
    });
    let findings =
        dstruct_check::diagnostics(snapshot.db, page.file, &snapshot.editor.settings.options());
    let usual = Options::default();
    let area = params.area.map_or(usual.area, |Area { width, height }| dstruct_draw::Area {
        width: width as u16,
        height: height as u16,
    });
    let question = Question {
        name: params.name.as_deref(),
        cursor: params.position.map(|position| page.positions.offset(position)),
        nearest: params.nearest,
        view: match params.view {
            View::Graph => Some(dstruct_draw::View::Graph),
            View::Tree => Some(dstruct_draw::View::Tree),
            View::Auto => None,
        },
        options: Options {
            toggled: &params.toggled,
            area,
            ports: params.ports.unwrap_or(usual.ports),
        },
        findings: &findings,
        key: params.key.as_deref(),
        steps: params.steps.as_deref(),
        state: state.as_ref(),
    };
    let preview = ide::preview(snapshot.db, page.file, question, &|one| snapshot.outcome(one));
    Ok(preview.map(|preview| PreviewResult::new(snapshot, preview)))
}
