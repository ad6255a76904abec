//! Code actions, in the richest form that the client understands, and the commands behind them.

use std::sync::Arc;

use holds_ide::{Action, ActionKind, Effect, FixScope};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::{
    CodeAction, CodeActionContext, CodeActionOrCommand, CodeActionTriggerKind, Command, ExecuteCommandParams,
    Position, Range, Uri, WorkspaceEdit,
};

use super::convert::{self, Lines};
use super::query::{Query, Wait, refusal, with_results};
use super::session::Session;

const SHOW_COUNTEREXAMPLE: &str = "holds.showCounterexample";
const APPLY_ACTION: &str = "holds.applyAction";
pub(super) const COMMANDS: [&str; 2] = [SHOW_COUNTEREXAMPLE, APPLY_ACTION];

const QUICK_FIX: &str = "quickfix";
const REWRITE: &str = "refactor.rewrite";
const FIX_ALL: &str = "source.fixAll.holds";
pub(super) const KINDS: [&str; 3] = [QUICK_FIX, REWRITE, FIX_ALL];

pub(super) const LITERALS: &str = "/textDocument/codeAction/codeActionLiteralSupport";

/// An edit that is made later, by `codeAction/resolve` or by a command.
#[derive(Serialize, Deserialize)]
struct Deferred {
    uri: Uri,
    opening: u64,
    version: i32,
    work: Work,
}

#[derive(Serialize, Deserialize)]
enum Work {
    Ready(WorkspaceEdit),
    /// In the function at this offset, or else in the file.
    FixAll(Option<usize>),
}

pub(super) fn list(
    query: &Query,
    range: Range,
    context: &CodeActionContext,
) -> Option<Vec<CodeActionOrCommand>> {
    let is_wanted = |kind: &str| {
        let covers = |only: &str| only.is_empty() || kind == only || kind.starts_with(&format!("{only}."));
        context.only.as_ref().is_none_or(|only| only.iter().any(|only| covers(only.as_str())))
    };
    let mut actions = Vec::new();
    if is_wanted(QUICK_FIX) || is_wanted(REWRITE) {
        for action in query.snapshot.actions(query.lines.span(range), query.cancel).ok()? {
            let kind = if matches!(action.kind, ActionKind::Insert) { REWRITE } else { QUICK_FIX };
            if is_wanted(kind) {
                actions.extend(offer(query, action, kind, context));
            }
        }
    }
    // A precondition can hide a bug, so "fix all on save" adds none unless it names this very kind.
    let is_named = context.only.iter().flatten().any(|only| only.as_str() == FIX_ALL);
    let is_asked = context.only.is_some() && context.trigger_kind != Some(CodeActionTriggerKind::AUTOMATIC);
    let counts = query.snapshot.counts();
    if (is_named || is_asked) && is_wanted(FIX_ALL) && counts.safe() < counts.total() {
        actions.extend(offer(query, Action::fix_file(), FIX_ALL, context));
    }
    Some(actions)
}

fn offer(
    query: &Query,
    action: Action,
    kind: &'static str,
    context: &CodeActionContext,
) -> Option<CodeActionOrCommand> {
    let (support, uri) = (query.support, &query.identity.uri);
    let command =
        |name: &str, arguments| Some(Command::new(action.title.clone(), name.into(), Some(arguments)));
    let defer = |work| {
        json!(Deferred {
            uri: uri.clone(),
            opening: query.identity.opening,
            version: query.lines.text.version(),
            work
        })
    };
    let mut literal =
        CodeAction { title: action.title.clone(), kind: Some(kind.into()), ..CodeAction::default() };
    let work = match action.effect {
        Effect::Edits(edits) => Some(Work::Ready(convert::workspace_edit(edits, uri, query.lines, support))),
        Effect::Resolve(FixScope::File) => Some(Work::FixAll(None)),
        Effect::Resolve(FixScope::Function(offset)) => Some(Work::FixAll(Some(offset))),
        Effect::ShowRun(offset) => {
            literal.command =
                command(SHOW_COUNTEREXAMPLE, vec![json!(uri), json!(query.lines.position(offset))]);
            None
        }
    };
    let has_literals = support.has(LITERALS);
    let resolves = support.has("/textDocument/codeAction/dataSupport")
        && support.lists("/textDocument/codeAction/resolveSupport/properties", "edit");
    match work {
        None => {}
        Some(work @ Work::FixAll(_)) if has_literals && resolves => literal.data = Some(defer(work)),
        Some(work) if !has_literals => literal.command = command(APPLY_ACTION, vec![defer(work)]),
        Some(work @ Work::FixAll(_)) if support.has("/workspace/applyEdit") && kind != FIX_ALL => {
            literal.command = command(APPLY_ACTION, vec![defer(work)]);
        }
        Some(work) => literal.edit = Some(work.edit(query)?),
    }
    if !has_literals {
        return literal.command.map(CodeActionOrCommand::Command);
    }
    if action.preferred && support.has("/textDocument/codeAction/isPreferredSupport") {
        literal.is_preferred = Some(true);
    }
    literal.diagnostics = action.fixes.map(|span| {
        let range = query.lines.range(span);
        let ours = context.diagnostics.iter().filter(|own| own.source.as_deref() == Some(convert::SOURCE));
        ours.filter(|own| own.range == range).cloned().collect()
    });
    Some(CodeActionOrCommand::CodeAction(literal))
}

impl Work {
    fn edit(self, query: &Query) -> Option<WorkspaceEdit> {
        let scope = match self {
            Work::Ready(edit) => return Some(edit),
            Work::FixAll(function) => function.map_or(FixScope::File, FixScope::Function),
        };
        let fixed = query.snapshot.resolve(scope, query.cancel).ok()?;
        Some(convert::workspace_edit(fixed.edits, &query.identity.uri, query.lines, query.support))
    }
}

pub(super) async fn resolve(session: &Arc<Session>, mut action: CodeAction) -> Result<CodeAction> {
    if let Some(data) = action.data.take() {
        action.edit = Some(make_edit(session, parse(data)?).await?);
    }
    Ok(action)
}

async fn make_edit(
    session: &Arc<Session>,
    Deferred { uri, opening, version, work }: Deferred,
) -> Result<WorkspaceEdit> {
    let edit = move |query: &Query| {
        ((query.identity.opening, query.lines.text.version()) == (opening, version))
            .then(|| work.edit(query))?
    };
    with_results(session, &uri, Wait::ForAll, edit).await?.ok_or_else(Error::content_modified)
}

pub(super) async fn execute(session: &Arc<Session>, params: ExecuteCommandParams) -> Result<()> {
    let arguments = Value::Array(params.arguments);
    match params.command.as_str() {
        SHOW_COUNTEREXAMPLE => {
            let (uri, position): (Uri, Position) = parse(arguments)?;
            session.with_document(&uri, |document| {
                document.shown_run =
                    Some(Lines::new(&document.text, session.support.encoding).offset(position));
            });
            session.refresh.notify_one();
        }
        APPLY_ACTION => {
            let (deferred,) = parse(arguments)?;
            let reply = session.client.apply_edit(make_edit(session, deferred).await?).await?;
            if !reply.applied {
                let reason = reply.failure_reason.unwrap_or_else(|| "it gave no reason".into());
                return Err(refusal(format!("the editor did not apply the edit: {reason}")));
            }
        }
        other => return Err(Error::invalid_params(format!("unknown command `{other}`"))),
    }
    Ok(())
}

fn parse<T: serde::de::DeserializeOwned>(value: Value) -> Result<T> {
    serde_json::from_value(value).map_err(|error| Error::invalid_params(error.to_string()))
}
