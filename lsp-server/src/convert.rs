//! Converts the compiler's values to those of the protocol.

use dstruct_check::{Code, Severity};
use dstruct_ide::{FileEdits, Kind};
use dstruct_syntax::Edit;
use tower_lsp::lsp_types::*;

use crate::snapshot::{Page, Snapshot};

pub(crate) fn diagnostic(snapshot: &Snapshot<'_>, found: &dstruct_check::Diagnostic) -> Diagnostic {
    let severity = match found.severity {
        _ if found.code == Code::NotABt => snapshot.editor.settings.not_a_bt,
        _ if found.is_hint() => Some(DiagnosticSeverity::HINT),
        Severity::Info => Some(DiagnosticSeverity::INFORMATION),
        Severity::Warning => Some(DiagnosticSeverity::WARNING),
        Severity::Error => Some(DiagnosticSeverity::ERROR),
    };
    let mut message = found.message.clone();
    if let Some(note) = &found.note {
        // A longer note may be a table, which a prefix would put out of line.
        message.extend([if note.contains('\n') { "\n" } else { "\nnote: " }, note]);
    }
    // Without a link, the message has to say where in another file the cause is.
    if !snapshot.support.related_information
        && let Some(cause) =
            found.related.iter().find(|one| one.location.file != found.location.file)
    {
        message.extend(["\nsee ", &dstruct_ide::line_in_file(snapshot.db, cause.location)]);
    }
    message.extend(found.help.iter().flat_map(|help| ["\nhelp: ", help]));
    let related = found.related.iter().map(|related| DiagnosticRelatedInformation {
        location: snapshot.location(related.location),
        message: related.message.clone(),
    });
    let has_related = snapshot.support.related_information && !found.related.is_empty();
    let is_faded = snapshot.support.unnecessary_tag && found.code == Code::Unreachable;
    Diagnostic {
        range: snapshot.page(found.location.file).positions.range(found.location.range),
        severity,
        code: Some(NumberOrString::String(found.code.name().into())),
        source: Some("dstruct".into()),
        message,
        related_information: has_related.then(|| related.collect()),
        tags: is_faded.then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..Diagnostic::default()
    }
}

pub(crate) fn text_edits(page: &Page<'_>, edits: Vec<Edit>) -> impl Iterator<Item = TextEdit> {
    edits.into_iter().map(|edit| TextEdit::new(page.positions.range(edit.range), edit.text))
}

/// Converts edits, giving each document's version if the client can check it.
pub(crate) fn workspace_edit(snapshot: &Snapshot<'_>, all: Vec<FileEdits>) -> WorkspaceEdit {
    if !snapshot.support.versioned_edits {
        let changes = all.into_iter().map(|FileEdits { file, edits }| {
            let page = snapshot.page(file);
            (page.uri.clone(), text_edits(&page, edits).collect())
        });
        return WorkspaceEdit::new(changes.collect());
    }
    let changes = all.into_iter().map(|edits| document_edit(snapshot, edits));
    let document_changes = Some(DocumentChanges::Edits(changes.collect()));
    WorkspaceEdit { document_changes, ..WorkspaceEdit::default() }
}

pub(crate) fn document_edit(snapshot: &Snapshot<'_>, edits: FileEdits) -> TextDocumentEdit {
    let page = snapshot.page(edits.file);
    TextDocumentEdit {
        text_document: OptionalVersionedTextDocumentIdentifier {
            uri: page.uri.clone(),
            version: snapshot.editor.document_of(page.file).map(|document| document.version),
        },
        edits: text_edits(&page, edits.edits).map(OneOf::Left).collect(),
    }
}

/// Uses only the kinds of the protocol's first version, which every client knows.
pub(crate) fn symbol_kind(kind: Kind) -> SymbolKind {
    match kind {
        Kind::Action => SymbolKind::FUNCTION,
        Kind::Condition => SymbolKind::BOOLEAN,
        Kind::Enum => SymbolKind::ENUM,
        Kind::Constant | Kind::EnumValue | Kind::Label | Kind::Keyword => SymbolKind::CONSTANT,
        Kind::Spec => SymbolKind::INTERFACE,
        Kind::Definition => SymbolKind::CLASS,
        Kind::Host => SymbolKind::METHOD,
        Kind::Node | Kind::Port => SymbolKind::FIELD,
        Kind::Module | Kind::Library => SymbolKind::MODULE,
        Kind::Key => SymbolKind::VARIABLE,
        Kind::Type => SymbolKind::CLASS,
        Kind::Check => SymbolKind::PROPERTY,
        Kind::File | Kind::Folder => SymbolKind::FILE,
    }
}
