use dstruct_ide::{self as ide, Call, Named};
use tower_lsp::lsp_types::*;

use super::Answer;
use crate::convert;
use crate::snapshot::Page;
use crate::snapshot::Snapshot;

pub(crate) fn prepare(
    snapshot: &Snapshot<'_>,
    params: &CallHierarchyPrepareParams,
) -> Answer<Vec<CallHierarchyItem>> {
    let (page, offset) = snapshot.place(&params.text_document_position_params)?;
    Ok(ide::definition_at(snapshot.db, page.file, offset).map(|named| vec![item(snapshot, named)]))
}

pub(crate) fn incoming(
    snapshot: &Snapshot<'_>,
    params: &CallHierarchyIncomingCallsParams,
) -> Answer<Vec<CallHierarchyIncomingCall>> {
    let page = snapshot.document(&params.item.uri)?;
    let offset = page.positions.offset(params.item.selection_range.start);
    let calls = ide::incoming_calls(snapshot.db, &snapshot.files(), page.file, offset);
    let calls = calls.into_iter().map(|call| CallHierarchyIncomingCall {
        from_ranges: ranges(&snapshot.page(call.other.file), &call),
        from: item(snapshot, call.other),
    });
    Ok(Some(calls.collect()))
}

pub(crate) fn outgoing(
    snapshot: &Snapshot<'_>,
    params: &CallHierarchyOutgoingCallsParams,
) -> Answer<Vec<CallHierarchyOutgoingCall>> {
    let page = snapshot.document(&params.item.uri)?;
    let offset = page.positions.offset(params.item.selection_range.start);
    let calls = ide::outgoing_calls(snapshot.db, page.file, offset).into_iter().map(|call| {
        CallHierarchyOutgoingCall {
            from_ranges: ranges(&page, &call),
            to: item(snapshot, call.other),
        }
    });
    Ok(Some(calls.collect()))
}

fn ranges(page: &Page<'_>, call: &Call) -> Vec<Range> {
    call.ranges.iter().map(|&range| page.positions.range(range)).collect()
}

fn item(snapshot: &Snapshot<'_>, named: Named) -> CallHierarchyItem {
    let page = snapshot.page(named.file);
    CallHierarchyItem {
        name: named.name,
        kind: convert::symbol_kind(named.kind),
        tags: None,
        detail: named.file.path(snapshot.db).file_name().map(|name| name.display().to_string()),
        uri: page.uri.clone(),
        range: page.positions.range(named.range),
        selection_range: page.positions.range(named.focus),
        data: None,
    }
}
