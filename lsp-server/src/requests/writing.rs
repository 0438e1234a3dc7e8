use dstruct_ide::{self as ide, Kind};
use tower_lsp::lsp_types::*;

use super::Answer;
use crate::disk::list_folder;
use crate::snapshot::Snapshot;

pub(crate) fn hover(snapshot: &Snapshot<'_>, params: &HoverParams) -> Answer<Hover> {
    let (page, offset) = snapshot.place(&params.text_document_position_params)?;
    Ok(ide::hover(snapshot.db, page.file, offset).map(|hover| {
        let (kind, value) = match snapshot.support.markdown_hover {
            true => (MarkupKind::Markdown, hover.contents.markdown),
            false => (MarkupKind::PlainText, hover.contents.plain),
        };
        let contents = HoverContents::Markup(MarkupContent { kind, value });
        Hover { contents, range: Some(page.positions.range(hover.range)) }
    }))
}

pub(crate) fn completion(
    snapshot: &Snapshot<'_>,
    params: &CompletionParams,
) -> Answer<CompletionResponse> {
    let (page, offset) = snapshot.place(&params.text_document_position)?;
    let Some(mut found) = ide::complete(snapshot.db, page.file, offset, &list_folder) else {
        return Ok(None);
    };
    // A character that opens a list in one place is plain punctuation in others.
    let trigger = params.context.as_ref().and_then(|context| context.trigger_character.as_deref());
    found.items.retain(|item| match trigger {
        Some("/") => matches!(item.kind, Kind::File | Kind::Folder),
        Some("{") => item.kind == Kind::Key,
        Some("<") => page.file.is_xml(snapshot.db) && item.kind != Kind::Key,
        _ => true,
    });
    if !snapshot.support.snippets {
        found.items.iter_mut().for_each(|item| item.snippet = None);
    }
    let range = page.positions.range(found.range);
    let is_quoted = page.file.text(snapshot.db)[found.range].starts_with('`');
    let items = found.items.into_iter().enumerate().map(|(rank, item)| CompletionItem {
        kind: Some(completion_kind(item.kind, snapshot.support.folder_completions)),
        detail: item.detail,
        documentation: item.documentation.map(Documentation::String),
        sort_text: Some(format!("{rank:03}")),
        filter_text: is_quoted.then(|| format!("`{}`", item.label)),
        insert_text_format: item.snippet.is_some().then_some(InsertTextFormat::SNIPPET),
        text_edit: Some(TextEdit::new(range, item.snippet.unwrap_or(item.text)).into()),
        label: item.label,
        ..CompletionItem::default()
    });
    Ok(Some(CompletionList { is_incomplete: found.is_incomplete, items: items.collect() }.into()))
}

fn completion_kind(kind: Kind, has_folders: bool) -> CompletionItemKind {
    match kind {
        Kind::Action => CompletionItemKind::FUNCTION,
        Kind::Condition | Kind::Key => CompletionItemKind::VARIABLE,
        Kind::Constant => CompletionItemKind::CONSTANT,
        Kind::Enum => CompletionItemKind::ENUM,
        Kind::EnumValue | Kind::Label => CompletionItemKind::VALUE,
        Kind::Spec | Kind::Check => CompletionItemKind::INTERFACE,
        Kind::Definition | Kind::Type => CompletionItemKind::CLASS,
        Kind::Host => CompletionItemKind::METHOD,
        Kind::Node => CompletionItemKind::FIELD,
        Kind::Port => CompletionItemKind::PROPERTY,
        Kind::Keyword => CompletionItemKind::KEYWORD,
        Kind::File => CompletionItemKind::FILE,
        Kind::Folder if has_folders => CompletionItemKind::FOLDER,
        Kind::Folder | Kind::Module | Kind::Library => CompletionItemKind::MODULE,
    }
}

pub(crate) fn signature_help(
    snapshot: &Snapshot<'_>,
    params: &SignatureHelpParams,
) -> Answer<SignatureHelp> {
    let (page, offset) = snapshot.place(&params.text_document_position_params)?;
    let Some(found) = ide::signature(snapshot.db, page.file, offset) else { return Ok(None) };
    // Clients disagree on what offsets into a label count.
    let has_offsets = snapshot.support.parameter_offsets && found.label.is_ascii();
    // Clients take a missing number for the first port, and one past the last for none.
    let active_parameter = Some(found.active.unwrap_or(found.ports.len()) as u32);
    let parameters = found.ports.into_iter().map(|(port, description)| ParameterInformation {
        label: match has_offsets {
            true => ParameterLabel::LabelOffsets([port.start as u32, port.end as u32]),
            false => ParameterLabel::Simple(found.label[port].into()),
        },
        documentation: description.map(Documentation::String),
    });
    let signature = SignatureInformation {
        parameters: Some(parameters.collect()),
        label: found.label,
        documentation: found.documentation.map(Documentation::String),
        active_parameter: None,
    };
    Ok(Some(SignatureHelp {
        signatures: vec![signature],
        active_signature: Some(0),
        active_parameter,
    }))
}
