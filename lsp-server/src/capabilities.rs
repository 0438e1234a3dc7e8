//! What the client can do, and what the server offers it.

use serde_json::{Value, json};
use tower_lsp::lsp_types::*;

use crate::positions::Encoding;
use crate::requests::{colors, commands};

/// The optional parts of the protocol that the client has said it supports.
#[derive(Debug, Default)]
pub(crate) struct Support {
    pub(crate) encoding: Encoding,
    pub(crate) configuration: bool,
    pub(crate) configuration_registration: bool,
    pub(crate) watching: bool,
    pub(crate) versioned_edits: bool,
    /// The requests by which the server can say that earlier answers are out of date.
    pub(crate) refresh_hints: bool,
    pub(crate) refresh_lenses: bool,
    pub(crate) refresh_colors: bool,
    pub(crate) related_information: bool,
    pub(crate) unnecessary_tag: bool,
    pub(crate) markdown_hover: bool,
    pub(crate) definition_links: bool,
    pub(crate) nested_symbols: bool,
    pub(crate) folder_completions: bool,
    pub(crate) parameter_offsets: bool,
    pub(crate) code_actions: bool,
    pub(crate) preferred_actions: bool,
    pub(crate) prepare_rename: bool,
    pub(crate) most_folds: Option<usize>,
    pub(crate) legend: SemanticTokensLegend,
    /// Whether it has a grammar that colours keywords and the like.
    pub(crate) has_grammar: bool,
    /// Whether it wants `dstruct/verdictsChanged`.
    pub(crate) preview: bool,
}

impl Support {
    pub(crate) fn new(params: &InitializeParams) -> Support {
        // The transport puts them there as the client wrote them.
        let all = params.capabilities.experimental.as_ref().unwrap_or(&Value::Null);
        let get = |path: &str| path.split('.').fold(all, |value, step| &value[step]);
        let is = |path| get(path) == true;
        let has =
            |path, wanted: Value| get(path).as_array().is_some_and(|all| all.contains(&wanted));
        let is_utf8 = has("general.positionEncodings", json!("utf-8"));
        Support {
            encoding: if is_utf8 { Encoding::Utf8 } else { Encoding::Utf16 },
            configuration: is("workspace.configuration"),
            configuration_registration: is("workspace.didChangeConfiguration.dynamicRegistration"),
            watching: is("workspace.didChangeWatchedFiles.dynamicRegistration"),
            versioned_edits: is("workspace.workspaceEdit.documentChanges"),
            refresh_hints: is("workspace.inlayHint.refreshSupport"),
            refresh_lenses: is("workspace.codeLens.refreshSupport"),
            refresh_colors: is("workspace.semanticTokens.refreshSupport"),
            related_information: is("textDocument.publishDiagnostics.relatedInformation"),
            unnecessary_tag: has(
                "textDocument.publishDiagnostics.tagSupport.valueSet",
                json!(DiagnosticTag::UNNECESSARY),
            ),
            markdown_hover: has("textDocument.hover.contentFormat", json!("markdown")),
            definition_links: is("textDocument.definition.linkSupport"),
            nested_symbols: is("textDocument.documentSymbol.hierarchicalDocumentSymbolSupport"),
            folder_completions: has(
                "textDocument.completion.completionItemKind.valueSet",
                json!(CompletionItemKind::FOLDER),
            ),
            parameter_offsets: is(
                "textDocument.signatureHelp.signatureInformation.parameterInformation.labelOffsetSupport",
            ),
            code_actions: get("textDocument.codeAction.codeActionLiteralSupport").is_object(),
            preferred_actions: is("textDocument.codeAction.isPreferredSupport"),
            prepare_rename: is("textDocument.rename.prepareSupport"),
            most_folds: get("textDocument.foldingRange.rangeLimit")
                .as_u64()
                .map(|most| most as usize),
            legend: colors::legend(get("textDocument.semanticTokens")),
            has_grammar: is("textDocument.semanticTokens.augmentsSyntaxTokens"),
            preview: params
                .initialization_options
                .as_ref()
                .is_some_and(|all| all["preview"] == true),
        }
    }

    pub(crate) fn offer(&self) -> ServerCapabilities {
        let strings = |all: &[&str]| all.iter().map(|&one| one.into()).collect::<Vec<String>>();
        ServerCapabilities {
            position_encoding: Some(match self.encoding {
                Encoding::Utf8 => PositionEncodingKind::UTF8,
                Encoding::Utf16 => PositionEncodingKind::UTF16,
            }),
            text_document_sync: Some(TextDocumentSyncCapability::Options(
                TextDocumentSyncOptions {
                    open_close: Some(true),
                    change: Some(TextDocumentSyncKind::INCREMENTAL),
                    save: Some(true.into()),
                    ..Default::default()
                },
            )),
            hover_provider: Some(true.into()),
            completion_provider: Some(CompletionOptions {
                trigger_characters: Some(strings(&["\"", "/", "@"])),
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
            rename_provider: Some(match self.prepare_rename {
                true => OneOf::Right(RenameOptions {
                    prepare_provider: Some(true),
                    work_done_progress_options: Default::default(),
                }),
                false => OneOf::Left(true),
            }),
            code_action_provider: self.code_actions.then(|| {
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
            document_formatting_provider: Some(OneOf::Left(true)),
            document_range_formatting_provider: Some(OneOf::Left(true)),
            inlay_hint_provider: Some(OneOf::Left(true)),
            code_lens_provider: Some(CodeLensOptions { resolve_provider: None }),
            semantic_tokens_provider: Some(SemanticTokensServerCapabilities::from(
                SemanticTokensOptions {
                    legend: self.legend.clone(),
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
    pub(crate) fn registrations(&self) -> Vec<Registration> {
        // A folder that moves or goes is reported without the files in it.
        let watchers = json!({ "watchers": [
            { "globPattern": "**/*.dstruct" },
            { "globPattern": "**/*", "kind": WatchKind::Create | WatchKind::Delete },
        ] });
        let wanted = [
            (self.watching, "workspace/didChangeWatchedFiles", watchers),
            (
                self.configuration_registration,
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
}

fn workspace_offer() -> WorkspaceServerCapabilities {
    let filter = |glob: &str, kind| FileOperationFilter {
        scheme: Some("file".into()),
        pattern: FileOperationPattern { glob: glob.into(), matches: Some(kind), options: None },
    };
    let ours = Some(FileOperationRegistrationOptions {
        filters: vec![
            filter("**/*.dstruct", FileOperationPatternKind::File),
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
