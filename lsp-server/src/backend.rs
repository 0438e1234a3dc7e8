//! Which function handles which message.
//!
//! A notification makes its change before its first `await`, so changes keep their order.

use std::sync::Arc;

use serde_json::{Value, json};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;
use tower_lsp::{ClientSocket, LanguageServer, LspService};

use crate::requests::commands::Invocation;
use crate::requests::*;
use crate::server::Server;
use crate::settings::SECTION;
use crate::uris::file_path;
use crate::{background, capabilities, projects, publisher};

pub(crate) struct Backend(Arc<Server>);

pub(crate) fn service() -> (LspService<Backend>, ClientSocket) {
    let builder = LspService::build(|client| Backend(Arc::new(Server::new(client))))
        .custom_method("dstruct/library", Backend::library)
        .custom_method("dstruct/preview", Backend::preview);
    #[cfg(debug_assertions)]
    let builder = builder.custom_method("dstruct/panic", Backend::panic);
    builder.finish()
}

impl Backend {
    async fn library(&self, params: TextDocumentIdentifier) -> Answer<String> {
        self.0.read(params, navigation::library).await
    }

    async fn preview(&self, params: preview::Params) -> Answer<preview::PreviewResult> {
        self.0.read(params, preview::preview).await
    }

    /// Lets tests see that a panic ends only its request.
    #[cfg(debug_assertions)]
    async fn panic(&self) -> Result<()> {
        self.0.read((), |_, ()| panic!("the client asked for a panic")).await
    }

    fn files_changed(&self, uris: impl Iterator<Item = Url>) {
        self.0.write(|store| {
            store.expect_new_files();
            store.reload(uris.filter_map(|uri| file_path(&uri)));
        });
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Backend {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        self.0.start(params);
        tokio::spawn(publisher::run(self.0.clone()));
        tokio::spawn(background::run(self.0.clone()));
        tokio::spawn(projects::run(self.0.clone()));
        let version = Some(env!("CARGO_PKG_VERSION").into());
        Ok(InitializeResult {
            capabilities: capabilities::offer(self.0.support()),
            server_info: Some(ServerInfo { name: "dstruct-lsp".into(), version }),
        })
    }

    async fn initialized(&self, _: InitializedParams) {
        if self.0.support().configuration {
            tokio::spawn(self.0.clone().ask_for_settings(Value::Null));
        }
        let client = self.0.client.clone();
        let registrations = capabilities::registrations(self.0.support());
        if !registrations.is_empty() {
            tokio::spawn(async move { client.register_capability(registrations).await });
        }
    }

    async fn shutdown(&self) -> Result<()> {
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.0.write(|store| store.open(params.text_document));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.0.write(|store| store.edit(params, self.0.support().encoding));
    }

    async fn did_save(&self, params: DidSaveTextDocumentParams) {
        self.0.write(|store| {
            store.save(&params.text_document.uri);
            // A client that reports no changes on disk leaves no better time to look for them.
            if !self.0.support().watching {
                store.expect_new_files();
            }
        });
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        if let Some(uri) = self.0.write(|store| store.close(&params.text_document.uri)) {
            self.0.client.publish_diagnostics(uri, Vec::new(), None).await;
        }
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        // A client that can be asked may send only the news that something has changed.
        if self.0.support().configuration && params.settings.get(SECTION).is_none() {
            tokio::spawn(self.0.clone().ask_for_settings(params.settings));
        } else if params.settings.is_object() {
            self.0.configure(&params.settings);
        }
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let uris =
            |all: Vec<WorkspaceFolder>| all.into_iter().map(|one| one.uri).collect::<Vec<_>>();
        let (added, removed) = (uris(params.event.added), uris(params.event.removed));
        self.0.write(|store| store.change_folders(added, &removed));
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        self.files_changed(params.changes.into_iter().map(|change| change.uri));
    }

    async fn did_create_files(&self, params: CreateFilesParams) {
        self.files_changed(params.files.iter().filter_map(|file| file.uri.parse().ok()));
    }

    async fn did_delete_files(&self, params: DeleteFilesParams) {
        self.files_changed(params.files.iter().filter_map(|file| file.uri.parse().ok()));
    }

    async fn did_rename_files(&self, params: RenameFilesParams) {
        let uris = params.files.iter().flat_map(|file| [&file.old_uri, &file.new_uri]);
        self.files_changed(uris.filter_map(|uri| uri.parse().ok()));
    }

    async fn hover(&self, params: HoverParams) -> Answer<Hover> {
        self.0.read(params, writing::hover).await
    }

    async fn completion(&self, params: CompletionParams) -> Answer<CompletionResponse> {
        // VS Code asks only once for each word, so if the next keystroke cancelled the request, the
        // list would never open.
        self.0.read_at_once(params, writing::completion)
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Answer<SignatureHelp> {
        self.0.read(params, writing::signature_help).await
    }

    async fn goto_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Answer<GotoDefinitionResponse> {
        self.0.read(params, navigation::definition).await
    }

    async fn references(&self, params: ReferenceParams) -> Answer<Vec<Location>> {
        self.0.read_all(params, navigation::references).await
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Answer<Vec<DocumentHighlight>> {
        self.0.read(params, navigation::highlights).await
    }

    async fn document_link(&self, params: DocumentLinkParams) -> Answer<Vec<DocumentLink>> {
        self.0.read(params, navigation::links).await
    }

    async fn prepare_call_hierarchy(
        &self,
        params: CallHierarchyPrepareParams,
    ) -> Answer<Vec<CallHierarchyItem>> {
        self.0.read(params, calls::prepare).await
    }

    async fn incoming_calls(
        &self,
        params: CallHierarchyIncomingCallsParams,
    ) -> Answer<Vec<CallHierarchyIncomingCall>> {
        self.0.read_all(params, calls::incoming).await
    }

    async fn outgoing_calls(
        &self,
        params: CallHierarchyOutgoingCallsParams,
    ) -> Answer<Vec<CallHierarchyOutgoingCall>> {
        self.0.read(params, calls::outgoing).await
    }

    async fn document_symbol(
        &self,
        params: DocumentSymbolParams,
    ) -> Answer<DocumentSymbolResponse> {
        self.0.read(params, outline::document_symbols).await
    }

    async fn symbol(&self, params: WorkspaceSymbolParams) -> Answer<Vec<SymbolInformation>> {
        self.0.read_all(params, outline::workspace_symbols).await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Answer<Vec<FoldingRange>> {
        self.0.read(params, outline::folds).await
    }

    async fn selection_range(&self, params: SelectionRangeParams) -> Answer<Vec<SelectionRange>> {
        self.0.read(params, outline::selection_ranges).await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Answer<Vec<InlayHint>> {
        self.0.read(params, annotations::hints).await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Answer<Vec<CodeLens>> {
        self.0.read(params, annotations::lenses).await
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Answer<PrepareRenameResponse> {
        self.0.read(params, edits::prepare_rename).await
    }

    async fn rename(&self, params: RenameParams) -> Answer<WorkspaceEdit> {
        self.0.read_all(params, edits::rename).await
    }

    async fn will_rename_files(&self, params: RenameFilesParams) -> Answer<WorkspaceEdit> {
        self.0.read_all(params, edits::move_files).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Answer<CodeActionResponse> {
        self.0.read(params, edits::code_actions).await
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Answer<Vec<TextEdit>> {
        self.0.read((params.text_document.uri, None), edits::format).await
    }

    async fn range_formatting(
        &self,
        params: DocumentRangeFormattingParams,
    ) -> Answer<Vec<TextEdit>> {
        self.0.read((params.text_document.uri, Some(params.range)), edits::format).await
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Answer<SemanticTokensResult> {
        Ok(self.0.read((params.text_document.uri, None), colors::tokens).await?.map(Into::into))
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Answer<SemanticTokensRangeResult> {
        let part = (params.text_document.uri, Some(params.range));
        Ok(self.0.read(part, colors::tokens).await?.map(Into::into))
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Answer<Value> {
        let invocation = Invocation::new(params)?;
        let is_quiet = invocation.quiet;
        let Some(report) = commands::run(&self.0, invocation).await? else { return Ok(None) };
        if !is_quiet {
            self.0.tell(MessageType::INFO, report.text.clone());
        }
        Ok(Some(json!(report)))
    }
}
