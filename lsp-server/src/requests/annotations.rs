use dstruct_ide::{self as ide, LensKind};
use serde_json::json;
use tower_lsp::lsp_types::*;

use super::Answer;
use super::commands;
use crate::snapshot::Snapshot;
use crate::threads::lock;

pub(crate) fn hints(snapshot: &Snapshot<'_>, params: &InlayHintParams) -> Answer<Vec<InlayHint>> {
    if !snapshot.editor.settings.hints {
        return Ok(Some(Vec::new()));
    }
    let page = snapshot.document(&params.text_document.uri)?;
    let document = snapshot.editor.document_of(page.file);
    let memory = document.map(|document| document.hints.clone()).unwrap_or_default();
    let range = page.positions.span(params.range);
    let hints = ide::hints(snapshot.db, page.file, range, &mut lock(&memory));
    let hints = hints.into_iter().map(|hint| InlayHint {
        position: page.positions.position(hint.offset),
        label: hint.label.into(),
        kind: Some(InlayHintKind::TYPE),
        text_edits: None,
        tooltip: None,
        padding_left: Some(true),
        padding_right: None,
        data: None,
    });
    Ok(Some(hints.collect()))
}

pub(crate) fn lenses(snapshot: &Snapshot<'_>, params: &CodeLensParams) -> Answer<Vec<CodeLens>> {
    let settings = snapshot.editor.settings;
    if !settings.lenses {
        return Ok(Some(Vec::new()));
    }
    let page = snapshot.document(&params.text_document.uri)?;
    let mut lenses = ide::definition_lenses(snapshot.db, page.file);
    if settings.verify {
        lenses.extend(ide::verdict_lenses(snapshot.db, page.file, &|one| snapshot.outcome(one)));
    }
    lenses.sort_by_key(|lens| lens.range);
    let lenses = lenses.into_iter().map(|lens| {
        let range = page.positions.range(lens.range);
        let command = match lens.kind {
            LensKind::Decomposition => commands::SHOW_DECOMPOSITION,
            LensKind::Verdict => commands::SHOW_VERDICT,
        };
        let arguments = vec![json!({ "uri": page.uri, "position": range.start })];
        let command = Command::new(lens.title, command.into(), Some(arguments));
        CodeLens { range, command: Some(command), data: None }
    });
    Ok(Some(lenses.collect()))
}
