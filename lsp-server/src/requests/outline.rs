use dstruct_ide::{self as ide, FoldKind, Kind, Named, Section};
use tower_lsp::lsp_types::*;

use super::Answer;
use crate::convert;
use crate::snapshot::Page;
use crate::snapshot::Snapshot;

pub(crate) fn document_symbols(
    snapshot: &Snapshot<'_>,
    params: &DocumentSymbolParams,
) -> Answer<DocumentSymbolResponse> {
    let page = snapshot.document(&params.text_document.uri)?;
    let sections = ide::outline(snapshot.db, page.file).into_iter();
    if snapshot.support.nested_symbols {
        return Ok(Some(DocumentSymbolResponse::Nested(
            sections.map(|one| nested(&page, one)).collect(),
        )));
    }
    // In a flat list a decomposition would only hide the declarations.
    let names = sections.flat_map(|Section { named, children, .. }| {
        let values = children.into_iter().map(|child| child.named);
        [named].into_iter().chain(values.filter(|child| child.kind == Kind::EnumValue))
    });
    Ok(Some(DocumentSymbolResponse::Flat(names.map(|named| flat(snapshot, named)).collect())))
}

pub(crate) fn workspace_symbols(
    snapshot: &Snapshot<'_>,
    params: &WorkspaceSymbolParams,
) -> Answer<Vec<SymbolInformation>> {
    let found = ide::workspace_symbols(snapshot.db, &snapshot.files(), &params.query);
    Ok(Some(
        found
            .into_iter()
            .map(|named| flat(snapshot, Named { range: named.focus, ..named }))
            .collect(),
    ))
}

/// VS Code drops a whole outline for one name that is only white space.
fn visible(name: String) -> String {
    if name.trim().is_empty() { format!("`{name}`") } else { name }
}

#[expect(deprecated, reason = "the field has no default")]
fn nested(page: &Page<'_>, Section { named, detail, children }: Section) -> DocumentSymbol {
    DocumentSymbol {
        name: visible(named.name),
        detail,
        kind: convert::symbol_kind(named.kind),
        tags: None,
        deprecated: None,
        range: page.positions.range(named.range),
        selection_range: page.positions.range(named.focus),
        children: (!children.is_empty())
            .then(|| children.into_iter().map(|child| nested(page, child)).collect()),
    }
}

#[expect(deprecated, reason = "the field has no default")]
fn flat(
    snapshot: &Snapshot<'_>,
    Named { name, kind, file, range, .. }: Named,
) -> SymbolInformation {
    SymbolInformation {
        name: visible(name),
        kind: convert::symbol_kind(kind),
        tags: None,
        deprecated: None,
        location: snapshot.location(dstruct_db::Location { file, range }),
        container_name: None,
    }
}

pub(crate) fn folds(
    snapshot: &Snapshot<'_>,
    params: &FoldingRangeParams,
) -> Answer<Vec<FoldingRange>> {
    let page = snapshot.source(&params.text_document.uri)?;
    let folds = ide::folds(snapshot.db, page.file).into_iter().map(|fold| {
        let Range { start, end } = page.positions.range(fold.range);
        let kind = match fold.kind {
            FoldKind::Code => None,
            FoldKind::Comment => Some(FoldingRangeKind::Comment),
            FoldKind::Imports => Some(FoldingRangeKind::Imports),
        };
        FoldingRange { start_line: start.line, end_line: end.line, kind, ..FoldingRange::default() }
    });
    Ok(Some(folds.take(snapshot.support.most_folds.unwrap_or(usize::MAX)).collect()))
}

pub(crate) fn selection_ranges(
    snapshot: &Snapshot<'_>,
    params: &SelectionRangeParams,
) -> Answer<Vec<SelectionRange>> {
    let page = snapshot.source(&params.text_document.uri)?;
    let chains = params.positions.iter().filter_map(|&position| {
        let ranges = ide::selection_ranges(snapshot.db, page.file, page.positions.offset(position));
        ranges.into_iter().rfold(None, |parent: Option<SelectionRange>, range| {
            Some(SelectionRange {
                range: page.positions.range(range),
                parent: parent.map(Box::new),
            })
        })
    });
    Ok(Some(chains.collect()))
}
