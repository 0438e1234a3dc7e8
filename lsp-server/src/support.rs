//! What the client can do.

use serde_json::{Value, json};
use tower_lsp::lsp_types::*;

use crate::legend::legend;
use crate::positions::Encoding;

/// The optional parts of the protocol that the client has said it supports.
#[derive(Debug, Default)]
pub(crate) struct Support {
    pub(crate) encoding: Encoding,
    pub(crate) configuration: bool,
    pub(crate) configuration_registration: bool,
    pub(crate) watching: bool,
    /// Whether formatting can be offered for source text alone.
    pub(crate) formatting_registration: bool,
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
    pub(crate) snippets: bool,
    /// Whether an edit may create a file.
    pub(crate) creates_files: bool,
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
        // The transport moves all of the client's capabilities under `experimental`.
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
            formatting_registration: is("textDocument.formatting.dynamicRegistration")
                && is("textDocument.rangeFormatting.dynamicRegistration"),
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
            snippets: is("textDocument.completion.completionItem.snippetSupport"),
            creates_files: has("workspace.workspaceEdit.resourceOperations", json!("create")),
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
            legend: legend(get("textDocument.semanticTokens")),
            has_grammar: is("textDocument.semanticTokens.augmentsSyntaxTokens"),
            preview: params
                .initialization_options
                .as_ref()
                .is_some_and(|all| all["preview"] == true),
        }
    }
}
