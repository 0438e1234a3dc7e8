use dstruct_ide::{self as ide, Usage};
use tower_lsp::lsp_types::*;

use super::Answer;
use crate::snapshot::Snapshot;

pub(crate) fn definition(
    snapshot: &Snapshot<'_>,
    params: &GotoDefinitionParams,
) -> Answer<GotoDefinitionResponse> {
    let (page, offset) = snapshot.place(&params.text_document_position_params)?;
    Ok(ide::definition(snapshot.db, page.file, offset).map(|jump| {
        let target = snapshot.location(jump.to);
        if !snapshot.support.definition_links {
            return target.into();
        }
        GotoDefinitionResponse::Link(vec![LocationLink {
            origin_selection_range: Some(page.positions.range(jump.from)),
            target_uri: target.uri,
            target_range: target.range,
            target_selection_range: target.range,
        }])
    }))
}

/// The text of a built-in library's file.
pub(crate) fn library(snapshot: &Snapshot<'_>, params: &TextDocumentIdentifier) -> Answer<String> {
    let file = snapshot.document(&params.uri)?.file;
    Ok(file.is_library(snapshot.db).then(|| file.text(snapshot.db).into()))
}

pub(crate) fn references(
    snapshot: &Snapshot<'_>,
    params: &ReferenceParams,
) -> Answer<Vec<Location>> {
    let (page, offset) = snapshot.place(&params.text_document_position)?;
    let mut found = ide::references(snapshot.db, &snapshot.files(), page.file, offset);
    found.retain(|one| params.context.include_declaration || !one.is_declaration());
    Ok(Some(found.iter().map(|one| snapshot.location(one.location)).collect()))
}

pub(crate) fn highlights(
    snapshot: &Snapshot<'_>,
    params: &DocumentHighlightParams,
) -> Answer<Vec<DocumentHighlight>> {
    let (page, offset) = snapshot.place(&params.text_document_position_params)?;
    let highlights = ide::highlights(snapshot.db, page.file, offset).into_iter().map(|one| {
        let kind = match one.usage {
            Usage::Declaration | Usage::Write => DocumentHighlightKind::WRITE,
            Usage::Read => DocumentHighlightKind::READ,
            Usage::KeyDeclaration | Usage::Other => DocumentHighlightKind::TEXT,
        };
        DocumentHighlight { range: page.positions.range(one.location.range), kind: Some(kind) }
    });
    Ok(Some(highlights.collect()))
}

pub(crate) fn links(
    snapshot: &Snapshot<'_>,
    params: &DocumentLinkParams,
) -> Answer<Vec<DocumentLink>> {
    let page = snapshot.document(&params.text_document.uri)?;
    let links = ide::links(snapshot.db, page.file).into_iter().map(|import| DocumentLink {
        range: page.positions.range(import.range),
        target: Some(snapshot.page(import.target).uri.clone()),
        tooltip: None,
        data: None,
    });
    Ok(Some(links.collect()))
}
