use dstruct_db::{Contents, FileSystem};
use dstruct_driver::Disk;
use dstruct_ide::{self as ide, ActionKind, FileEdits};
use dstruct_syntax::TextRange;
use tower_lsp::lsp_types::*;

use super::{Answer, failed};
use crate::convert;
use crate::snapshot::Snapshot;
use crate::uris::file_path;

pub(crate) fn prepare_rename(
    snapshot: &Snapshot<'_>,
    params: &TextDocumentPositionParams,
) -> Answer<PrepareRenameResponse> {
    let (page, offset) = snapshot.place(params)?;
    let (range, name) = ide::prepare_rename(snapshot.db, page.file, offset).map_err(failed)?;
    let (range, placeholder) = (page.positions.range(range), name.into());
    Ok(Some(PrepareRenameResponse::RangeWithPlaceholder { range, placeholder }))
}

pub(crate) fn rename(snapshot: &Snapshot<'_>, params: &RenameParams) -> Answer<WorkspaceEdit> {
    let (page, offset) = snapshot.place(&params.text_document_position)?;
    let edits = ide::rename(snapshot.db, &snapshot.files(), page.file, offset, &params.new_name);
    Ok(Some(convert::workspace_edit(snapshot, edits.map_err(failed)?)))
}

pub(crate) fn move_files(
    snapshot: &Snapshot<'_>,
    params: &RenameFilesParams,
) -> Answer<WorkspaceEdit> {
    // Only the folder is resolved: renaming a link moves the link, not its target.
    let path = |uri: &str| {
        let path = file_path(&uri.parse().ok()?)?;
        Some(Disk.canonical(path.parent()?).join(path.file_name()?))
    };
    let moves = params.files.iter().filter_map(|file| path(&file.old_uri).zip(path(&file.new_uri)));
    let edits = ide::move_files(snapshot.db, &snapshot.files(), &moves.collect::<Vec<_>>());
    Ok((!edits.is_empty()).then(|| convert::workspace_edit(snapshot, edits)))
}

pub(crate) fn format(
    snapshot: &Snapshot<'_>,
    (uri, range): &(Url, Option<Range>),
) -> Answer<Vec<TextEdit>> {
    let page = snapshot.source(uri)?;
    let all = TextRange::new(0, page.file.text(snapshot.db).len());
    let edits =
        ide::format(snapshot.db, page.file, range.map_or(all, |range| page.positions.span(range)));
    Ok(edits.map(|edits| convert::text_edits(&page, edits).collect()))
}

pub(crate) fn code_actions(
    snapshot: &Snapshot<'_>,
    params: &CodeActionParams,
) -> Answer<CodeActionResponse> {
    if !snapshot.support.code_actions {
        return Ok(None);
    }
    let page = snapshot.document(&params.text_document.uri)?;
    let (file, range) = (page.file, page.positions.span(params.range));
    let is_wanted = |kind: &CodeActionKind| {
        let covers = |wanted: &CodeActionKind| {
            let rest = kind.as_str().strip_prefix(wanted.as_str());
            wanted.as_str().is_empty()
                || rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        };
        params.context.only.as_ref().is_none_or(|only| only.iter().any(covers))
    };
    let mut previous = None;
    let actions = ide::actions(
        snapshot.db,
        &snapshot.files(),
        file,
        range,
        &snapshot.editor.settings.options(),
    );
    let actions = actions.into_iter().filter_map(|action| {
        let kind = Some(action_kind(action.kind)).filter(is_wanted)?;
        let edits = FileEdits { file: action.file, edits: action.edits };
        let edit = match action.file.contents(snapshot.db) {
            Contents::Unreadable(_) => creation(snapshot, edits)?,
            _ => convert::workspace_edit(snapshot, vec![edits]),
        };
        let diagnostic = action.diagnostic.map(|fixed| convert::diagnostic(snapshot, &fixed));
        // A diagnostic lists its likeliest fix first.
        let is_first = std::mem::replace(&mut previous, diagnostic.clone()) != diagnostic;
        let is_preferred = snapshot.support.preferred_actions && is_first && diagnostic.is_some();
        Some(CodeActionOrCommand::CodeAction(CodeAction {
            title: action.title,
            kind: Some(kind),
            diagnostics: diagnostic.map(|fixed| vec![fixed]),
            edit: Some(edit),
            is_preferred: is_preferred.then_some(true),
            ..CodeAction::default()
        }))
    });
    Ok(Some(actions.collect()))
}

/// Creates a file and fills it, if the client can. A file that exists by then makes it fail.
fn creation(snapshot: &Snapshot<'_>, edits: FileEdits) -> Option<WorkspaceEdit> {
    let edit = convert::document_edit(snapshot, edits);
    let uri = edit.text_document.uri.clone();
    let create = ResourceOp::Create(CreateFile { uri, options: None, annotation_id: None });
    let steps = vec![DocumentChangeOperation::Op(create), DocumentChangeOperation::Edit(edit)];
    let document_changes = Some(DocumentChanges::Operations(steps));
    let edit = WorkspaceEdit { document_changes, ..WorkspaceEdit::default() };
    snapshot.support.creates_files.then_some(edit)
}

fn action_kind(kind: ActionKind) -> CodeActionKind {
    match kind {
        ActionKind::QuickFix => CodeActionKind::QUICKFIX,
        ActionKind::Rewrite => CodeActionKind::REFACTOR_REWRITE,
        ActionKind::Extract => CodeActionKind::REFACTOR_EXTRACT,
        ActionKind::Inline => CodeActionKind::REFACTOR_INLINE,
    }
}
