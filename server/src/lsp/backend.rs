//! The protocol's methods, each handed to the module that answers it.
//!
//! A handler applies its edit, or takes the text that it is about, before it first waits.

use std::sync::{Arc, OnceLock};

use serde_json::Value;
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::*;
use tower_lsp_server::{Client, LanguageServer};

use super::insight::{self, PlotParams, VerdictsParams};
use super::navigation::with_text;
use super::query::{Wait, with_results};
use super::session::Session;
use super::{actions, settings};

pub(super) struct Backend {
    client: Client,
    session: OnceLock<Arc<Session>>,
}

impl Backend {
    pub fn new(client: Client) -> Backend {
        Backend { client, session: OnceLock::new() }
    }

    fn session(&self) -> &Arc<Session> {
        self.session.get().expect("the service lets nothing through before `initialize`")
    }

    pub async fn verdicts(&self, params: VerdictsParams) -> Result<Option<Value>> {
        let VerdictsParams { text_document, range } = params;
        with_results(self.session(), &text_document.uri, Wait::Briefly(range), move |query| {
            Some(insight::verdicts(query, range))
        })
        .await
    }

    pub async fn plot(&self, params: PlotParams) -> Result<Option<Value>> {
        let uri = params.text_document.uri.clone();
        with_results(self.session(), &uri, Wait::ForAll, move |query| insight::plot(query, &params)).await
    }
}

impl LanguageServer for Backend {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let session = self.session.get_or_init(|| Session::start(self.client.clone(), &params));
        Ok(InitializeResult {
            capabilities: session.support.offer(),
            server_info: Some(ServerInfo {
                name: "holds".into(),
                version: Some(env!("CARGO_PKG_VERSION").into()),
            }),
            ..InitializeResult::default()
        })
    }

    async fn initialized(&self, _: InitializedParams) {
        tokio::spawn(self.session().clone().fetch_settings());
        let (client, registrations) = (self.client.clone(), self.session().support.registrations());
        if !registrations.is_empty() {
            tokio::spawn(async move { client.register_capability(registrations).await });
        }
    }

    async fn shutdown(&self) -> Result<()> {
        self.session().close_all();
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.session().open(params.text_document);
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        let (session, document) = (self.session(), params.text_document);
        session.with_document(&document.uri, |own| {
            own.edit(document.version, &params.content_changes, session.support.encoding);
        });
        session.share_text(&document.uri);
    }

    async fn did_save(&self, _: DidSaveTextDocumentParams) {
        self.session().reload_files();
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.session().close(&params.text_document.uri);
        self.client.publish_diagnostics(params.text_document.uri, Vec::new(), None).await;
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        params.changes.iter().for_each(|change| self.session().note_change_on_disk(&change.uri));
        self.session().reload_files();
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        self.session().change_folders(params.event);
        tokio::spawn(self.session().clone().fetch_settings());
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        let session = self.session();
        if params.settings["holds"].is_null() && session.support.has("/workspace/configuration") {
            tokio::spawn(session.clone().fetch_settings());
        } else if settings::concerns_holds(&params.settings) {
            session.configure(settings::section(&params.settings));
        }
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        let TextDocumentPositionParams { text_document, position } = params.text_document_position_params;
        let wait = Wait::Briefly(Some(Range::new(position, position)));
        with_results(self.session(), &text_document.uri, wait, move |query| insight::hover(query, position))
            .await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        let (uri, range) = (&params.text_document.uri, params.range);
        let shown_run = self.session().with_document(uri, |document| document.shown_run).flatten();
        let wait = Wait::Briefly(Some(range));
        with_results(self.session(), uri, wait, move |query| Some(insight::hints(query, range, shown_run)))
            .await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        with_results(self.session(), &params.text_document.uri, Wait::Briefly(None), |query| {
            Some(insight::lenses(query))
        })
        .await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let CodeActionParams { text_document, range, context, .. } = params;
        with_results(self.session(), &text_document.uri, Wait::ForAll, move |query| {
            actions::list(query, range, &context)
        })
        .await
    }

    async fn code_action_resolve(&self, action: CodeAction) -> Result<CodeAction> {
        actions::resolve(self.session(), action).await
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        actions::execute(self.session(), params).await.map(|()| None)
    }

    async fn goto_definition(&self, params: GotoDefinitionParams) -> Result<Option<GotoDefinitionResponse>> {
        let TextDocumentPositionParams { text_document, position } = params.text_document_position_params;
        with_text(self.session(), text_document, move |page| page.definition(position)).await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        let TextDocumentPositionParams { text_document, position } = params.text_document_position;
        with_text(self.session(), text_document, move |page| {
            Some(page.references(position, params.context.include_declaration))
        })
        .await
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Result<Option<Vec<DocumentHighlight>>> {
        let TextDocumentPositionParams { text_document, position } = params.text_document_position_params;
        with_text(self.session(), text_document, move |page| Some(page.highlights(position))).await
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        let TextDocumentPositionParams { text_document, position } = params;
        with_text(self.session(), text_document, move |page| Some(page.prepare_rename(position)))
            .await?
            .transpose()
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        let TextDocumentPositionParams { text_document, position } = params.text_document_position;
        with_text(self.session(), text_document, move |page| Some(page.rename(position, &params.new_name)))
            .await?
            .transpose()
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        let TextDocumentPositionParams { text_document, position } = params.text_document_position;
        with_text(self.session(), text_document, move |page| Some(page.completions(position))).await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        let TextDocumentPositionParams { text_document, position } = params.text_document_position_params;
        with_text(self.session(), text_document, move |page| page.signature(position)).await
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        with_text(self.session(), params.text_document, |page| page.format()).await
    }

    async fn document_symbol(&self, params: DocumentSymbolParams) -> Result<Option<DocumentSymbolResponse>> {
        with_text(self.session(), params.text_document, |page| Some(page.symbols())).await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        with_text(self.session(), params.text_document, |page| Some(page.folds())).await
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        with_text(self.session(), params.text_document, |page| Some(page.tokens(None).into())).await
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        with_text(self.session(), params.text_document, move |page| {
            Some(page.tokens(Some(params.range)).into())
        })
        .await
    }
}
