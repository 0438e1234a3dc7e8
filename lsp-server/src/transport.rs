//! Carries messages between standard input and output and tower-lsp's service.
//!
//! This stands in for `tower_lsp::Server`, which ends on a malformed message or a panic, hangs on
//! `exit`, and lets messages overtake `initialize`.

mod frames;
mod spelling;
mod tidy;

use std::panic::AssertUnwindSafe;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use futures::{FutureExt, SinkExt, StreamExt};
use serde::Serialize;
use tokio::task::JoinSet;
use tower_lsp::jsonrpc::{Error, Request, Response};
use tower_lsp::{ClientSocket, LanguageServer, LspService};
use tower_service::Service;

use self::frames::Incoming;
use self::spelling::Spellings;
use self::tidy::tidy;

/// How long the end of a session waits for requests that are under way.
const GRACE: Duration = Duration::from_secs(3);

/// Succeeds only if the client asked for `shutdown` before it left.
pub(crate) async fn serve<S: LanguageServer>(
    (mut service, socket): (LspService<S>, ClientSocket),
) -> ExitCode {
    let spellings = Arc::new(Spellings::default());
    let (mut outgoing, mut replies) = socket.split();
    let output = spellings.clone();
    tokio::spawn(async move {
        while let Some(request) = outgoing.next().await {
            send(&output, &request);
        }
    });

    let (mut incoming, mut running) = (frames::read_input(), JoinSet::new());
    let mut status = ExitCode::FAILURE;
    while let Some(message) = incoming.recv().await {
        while running.try_join_next().is_some() {}
        let request = match message {
            Incoming::Request(request) => request,
            Incoming::Reply(reply) => {
                _ = replies.send(reply).await;
                continue;
            }
            Incoming::Malformed(refusal) => {
                send(&spellings, &refusal);
                continue;
            }
        };
        spellings.learn(&request);
        let (is_start, is_end) = (request.method() == "initialize", request.method() == "shutdown");
        if request.method() == "exit" {
            return status;
        } else if is_end {
            finish(&mut running).await;
        }
        let mut handling = Box::pin(call(&mut service, request));
        // The first poll is here, so that each edit is applied before the next message is read.
        let done = match is_start || is_end {
            true => Some((&mut handling).await),
            false => (&mut handling).now_or_never(),
        };
        match done {
            Some(None) => {}
            Some(Some(response)) => {
                if is_end && response.is_ok() {
                    status = ExitCode::SUCCESS;
                }
                send(&spellings, &response);
            }
            None => {
                let spellings = spellings.clone();
                running.spawn(handling.map(move |done| done.map(|one| send(&spellings, &one))));
            }
        }
    }
    finish(&mut running).await;
    status
}

/// Gives every request a response, even if its handler panics.
fn call<S: LanguageServer>(
    service: &mut LspService<S>,
    request: Request,
) -> impl Future<Output = Option<Response>> + use<S> {
    let id = request.id().cloned();
    AssertUnwindSafe(service.call(tidy(request))).catch_unwind().map(|handled| match handled {
        Ok(Ok(Some(response))) => Some(response),
        Ok(_) => Some(Response::from_error(id?, Error::method_not_found())),
        Err(_) => Some(Response::from_error(id?, Error::internal_error())),
    })
}

async fn finish<T: 'static>(running: &mut JoinSet<T>) {
    _ = tokio::time::timeout(GRACE, async { while running.join_next().await.is_some() {} }).await;
}

fn send(spellings: &Spellings, message: &impl Serialize) {
    frames::write(&spellings.serialize(message));
}
