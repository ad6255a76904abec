//! The message loop. It stands in for `tower_lsp_server::Server`, which lets one handler overtake another,
//! dies with a handler's panic or a bad frame, and cannot tell how the session ended.

use std::io::{self, Write};
use std::panic::AssertUnwindSafe;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use futures::{FutureExt, SinkExt, StreamExt};
use tokio::sync::mpsc::{UnboundedReceiver, unbounded_channel};
use tokio::sync::oneshot;
use tokio::task::JoinSet;
use tokio::time::{interval, timeout};
use tower_lsp_server::jsonrpc::{Error, Request, Response};
use tower_lsp_server::{ClientSocket, LanguageServer, LspService};
use tower_service::Service;

use super::framing::{self, Incoming};
use super::query::internal_error;

/// How long `shutdown` waits for answers that are under way. No input is read meanwhile.
const LAST_ANSWERS: Duration = Duration::from_millis(500);
/// How long an ending session waits for the client to read them.
const LAST_CALL: Duration = Duration::from_secs(2);
const CLIENT_POLL: Duration = Duration::from_secs(1);

/// An empty frame ends the output.
type Output = mpsc::Sender<Vec<u8>>;

struct Dispatcher<S> {
    service: LspService<S>,
    output: Output,
    handlers: JoinSet<()>,
    client_process: Option<i64>,
    shut_down: bool,
}

/// Serves until `exit` or until the client is gone, and says whether `shutdown` came first.
pub(super) async fn run<S: LanguageServer>(service: LspService<S>, socket: ClientSocket) -> io::Result<bool> {
    let mut input = start_reader()?;
    let (output, mut output_ended) = start_writer()?;
    let (mut to_client, mut from_client) = socket.split();
    let mut dispatcher = Dispatcher {
        service,
        output: output.clone(),
        handlers: JoinSet::new(),
        client_process: None,
        shut_down: false,
    };
    let forwarded = output.clone();
    tokio::spawn(async move {
        while let Some(request) = to_client.next().await {
            send(&forwarded, &request);
        }
    });
    let mut poll = interval(CLIENT_POLL);
    loop {
        let message = tokio::select! {
            message = input.recv() => message,
            _ = &mut output_ended => return Ok(dispatcher.shut_down),
            _ = poll.tick() => match dispatcher.client_process {
                Some(process) if !is_alive(process) => return Ok(dispatcher.shut_down),
                _ => continue,
            },
        };
        match message {
            Some(Incoming::Request(request)) if request.method() == "exit" => break,
            Some(Incoming::Request(request)) => dispatcher.dispatch(request).await,
            Some(Incoming::Response(response)) => _ = from_client.send(response).await,
            Some(Incoming::Malformed(error)) => send(&output, &error),
            None => break,
        }
    }
    let _ = output.send(Vec::new());
    let _ = timeout(LAST_CALL, output_ended).await;
    Ok(dispatcher.shut_down)
}

impl<S: LanguageServer> Dispatcher<S> {
    /// Runs the handler up to its first wait before the next message is looked at, which keeps edits in order.
    async fn dispatch(&mut self, request: Request) {
        let (method, id) = (request.method().to_owned(), request.id().cloned());
        if method == "shutdown" {
            let _ = timeout(LAST_ANSWERS, async { while self.handlers.join_next().await.is_some() {} }).await;
        } else if method == "initialize" && self.client_process.is_none() {
            // A client in another container gives a number that means nothing here.
            let process = request.params().and_then(|params| params["processId"].as_i64());
            self.client_process = process.filter(|process| is_alive(*process));
        }
        let mut handler =
            Box::pin(AssertUnwindSafe(self.service.call(request)).catch_unwind().map(|outcome| {
                match (outcome, id) {
                    (Ok(Ok(Some(response))), _) => Some(response),
                    (Err(panic), Some(id)) => Some(Response::from_error(id, internal_error(&*panic))),
                    // The service drops unknown `$/` requests, which the protocol wants answered.
                    (_, id) => Some(Response::from_error(id?, Error::method_not_found())),
                }
            }));
        let output = self.output.clone();
        let answer = move |response: Option<Response>| response.iter().for_each(|own| send(&output, own));
        match (&mut handler).now_or_never() {
            Some(response) => {
                self.shut_down |= method == "shutdown" && response.as_ref().is_some_and(Response::is_ok);
                answer(response);
            }
            None => _ = self.handlers.spawn(handler.map(answer)),
        }
        while self.handlers.try_join_next().is_some() {}
    }
}

fn send(output: &Output, message: &impl serde::Serialize) {
    // The loop learns of a closed output from the writer.
    let _ = output.send(framing::frame(message));
}

fn start_reader() -> io::Result<UnboundedReceiver<Incoming>> {
    let (sender, receiver) = unbounded_channel();
    thread::Builder::new().name("input".into()).spawn(move || {
        let mut input = io::stdin().lock();
        while framing::read(&mut input).is_some_and(|message| sender.send(message).is_ok()) {}
    })?;
    Ok(receiver)
}

/// The receiver wakes when the writer has ended, on request or because nobody reads.
fn start_writer() -> io::Result<(Output, oneshot::Receiver<()>)> {
    let (sender, frames) = mpsc::channel::<Vec<u8>>();
    let (ended, on_end) = oneshot::channel();
    thread::Builder::new().name("output".into()).spawn(move || {
        let mut output = io::stdout().lock();
        let mut frames = frames.iter().take_while(|frame| !frame.is_empty());
        let _ = frames.try_for_each(|frame| output.write_all(&frame).and_then(|()| output.flush()));
        let _ = ended.send(());
    })?;
    Ok((sender, on_end))
}

#[cfg(unix)]
fn is_alive(process: i64) -> bool {
    use rustix::process::{Pid, test_kill_process};
    let pid = i32::try_from(process).ok().filter(|raw| *raw > 0).and_then(Pid::from_raw);
    pid.is_some_and(|pid| test_kill_process(pid) != Err(rustix::io::Errno::SRCH))
}

/// Elsewhere, the closed input is the only sign that the client is gone.
#[cfg(not(unix))]
fn is_alive(_: i64) -> bool {
    true
}

#[cfg(test)]
mod tests {
    use serde_json::json;
    use tower_lsp_server::jsonrpc::Result;
    use tower_lsp_server::ls_types::{InitializeParams, InitializeResult};

    use super::*;

    struct Faulty;

    impl LanguageServer for Faulty {
        async fn initialize(&self, _: InitializeParams) -> Result<InitializeResult> {
            panic!("out of cheese")
        }

        async fn shutdown(&self) -> Result<()> {
            Ok(())
        }
    }

    #[tokio::test]
    async fn a_panic_in_a_handler_becomes_an_error_response() {
        let (service, _socket) = LspService::new(|_| Faulty);
        let (output, frames) = mpsc::channel();
        let mut dispatcher =
            Dispatcher { service, output, handlers: JoinSet::new(), client_process: None, shut_down: false };
        dispatcher
            .dispatch(Request::build("initialize").id(1).params(json!({"capabilities": {}})).finish())
            .await;
        let frame = String::from_utf8(frames.try_recv().unwrap()).unwrap();
        assert!(frame.contains("-32603") && frame.contains("out of cheese"), "{frame}");
    }
}
