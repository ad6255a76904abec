//! The language server.
//!
//! One thread runs the protocol and applies edits. Each open document has a thread that analyses it, and
//! queries run on a pool, so that neither an analysis nor a query holds up anything else.

mod actions;
mod backend;
mod capabilities;
mod convert;
mod document;
mod framing;
mod insight;
mod navigation;
mod progress;
mod publish;
mod query;
mod repair;
mod session;
mod settings;
mod transport;
mod worker;

use tower_lsp_server::LspService;

use backend::Backend;

const QUERY_THREADS: usize = 8;

/// Serves one client on standard input and output, and returns the exit status.
pub(crate) fn serve() -> u8 {
    let (service, socket) = LspService::build(Backend::new)
        .custom_method("holds/verdicts", Backend::verdicts)
        .custom_method("holds/plot", Backend::plot)
        .finish();
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .thread_stack_size(crate::STACK_SIZE)
        .max_blocking_threads(QUERY_THREADS)
        .build();
    let shut_down = runtime.and_then(|runtime| {
        let ending = runtime.block_on(transport::run(service, socket));
        runtime.shutdown_background();
        ending
    });
    match shut_down {
        Ok(shut_down) => u8::from(!shut_down),
        Err(error) => {
            eprintln!("error: cannot start the server: {error}");
            1
        }
    }
}
