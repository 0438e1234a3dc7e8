//! What the server offers the client.

use dstruct_driver::DOCUMENT_EXTENSIONS;
use dstruct_model::registry::CPP_EXTENSIONS;
use serde_json::json;
use tower_lsp::lsp_types::*;

use crate::positions::Encoding;
use crate::requests::commands;
use crate::support::Support;

pub(crate) fn offer(support: &Support) -> ServerCapabilities {
    let strings = |all: &[&str]| all.iter().map(|&one| one.into()).collect::<Vec<String>>();
    let formats_all = !support.formatting_registration;
    ServerCapabilities {
        position_encoding: Some(match support.encoding {
            Encoding::Utf8 => PositionEncodingKind::UTF8,
            Encoding::Utf16 => PositionEncodingKind::UTF16,
        }),
        text_document_sync: Some(TextDocumentSyncCapability::Options(TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::INCREMENTAL),
            save: Some(true.into()),
            ..Default::default()
        })),
        hover_provider: Some(true.into()),
        completion_provider: Some(CompletionOptions {
            trigger_characters: Some(strings(&["\"", "/", "@", "<", "{"])),
            ..Default::default()
        }),
        signature_help_provider: Some(SignatureHelpOptions {
            trigger_characters: Some(strings(&["(", ","])),
            ..Default::default()
        }),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        call_hierarchy_provider: Some(true.into()),
        document_link_provider: Some(DocumentLinkOptions {
            resolve_provider: None,
            work_done_progress_options: Default::default(),
        }),
        folding_range_provider: Some(true.into()),
        selection_range_provider: Some(true.into()),
        rename_provider: Some(match support.prepare_rename {
            true => OneOf::Right(RenameOptions {
                prepare_provider: Some(true),
                work_done_progress_options: Default::default(),
            }),
            false => OneOf::Left(true),
        }),
        code_action_provider: support.code_actions.then(|| {
            CodeActionProviderCapability::Options(CodeActionOptions {
                code_action_kinds: Some(vec![
                    CodeActionKind::QUICKFIX,
                    CodeActionKind::REFACTOR_REWRITE,
                    CodeActionKind::REFACTOR_EXTRACT,
                    CodeActionKind::REFACTOR_INLINE,
                ]),
                ..Default::default()
            })
        }),
        document_formatting_provider: formats_all.then_some(OneOf::Left(true)),
        document_range_formatting_provider: formats_all.then_some(OneOf::Left(true)),
        inlay_hint_provider: Some(OneOf::Left(true)),
        code_lens_provider: Some(CodeLensOptions { resolve_provider: None }),
        semantic_tokens_provider: Some(SemanticTokensServerCapabilities::from(
            SemanticTokensOptions {
                legend: support.legend.clone(),
                range: Some(true),
                full: Some(SemanticTokensFullOptions::Bool(true)),
                ..Default::default()
            },
        )),
        execute_command_provider: Some(ExecuteCommandOptions {
            commands: strings(&commands::ALL),
            ..Default::default()
        }),
        workspace: Some(workspace_offer()),
        ..Default::default()
    }
}

/// What to ask the client for once it has started.
pub(crate) fn registrations(support: &Support) -> Vec<Registration> {
    let watched = [&["dstruct", "xml"], &DOCUMENT_EXTENSIONS[..], &CPP_EXTENSIONS[..]].concat();
    // A folder that moves or goes is reported without the files in it.
    let watchers = json!({ "watchers": [
            { "globPattern": format!("**/*.{{{}}}", watched.join(",")) },
            { "globPattern": "**/*", "kind": WatchKind::Create | WatchKind::Delete },
        ] });
    // An editor asks which of two formatters to use, so XML must keep the one that it has.
    let source =
        json!({ "documentSelector": [{ "language": "dstruct" }, { "pattern": "**/*.dstruct" }] });
    let wanted = [
        (support.formatting_registration, "textDocument/formatting", source.clone()),
        (support.formatting_registration, "textDocument/rangeFormatting", source),
        (support.watching, "workspace/didChangeWatchedFiles", watchers),
        (
            support.configuration_registration,
            "workspace/didChangeConfiguration",
            json!({ "section": crate::settings::SECTION }),
        ),
    ];
    let supported = wanted.into_iter().filter(|(is_supported, ..)| *is_supported);
    let registrations = supported.map(|(_, method, options)| Registration {
        id: method.into(),
        method: method.into(),
        register_options: Some(options),
    });
    registrations.collect()
}

fn workspace_offer() -> WorkspaceServerCapabilities {
    let filter = |glob: &str, kind| FileOperationFilter {
        scheme: Some("file".into()),
        pattern: FileOperationPattern { glob: glob.into(), matches: Some(kind), options: None },
    };
    let ours = Some(FileOperationRegistrationOptions {
        filters: vec![
            filter("**/*.{dstruct,xml}", FileOperationPatternKind::File),
            filter("**", FileOperationPatternKind::Folder),
        ],
    });
    WorkspaceServerCapabilities {
        workspace_folders: Some(WorkspaceFoldersServerCapabilities {
            supported: Some(true),
            change_notifications: Some(OneOf::Left(true)),
        }),
        file_operations: Some(WorkspaceFileOperationsServerCapabilities {
            did_create: ours.clone(),
            did_delete: ours.clone(),
            did_rename: ours.clone(),
            will_rename: ours,
            ..Default::default()
        }),
    }
}
