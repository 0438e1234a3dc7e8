//! The language server. It converts between the protocol and `dstruct-ide`, which does the work.
//!
//! One thread reads messages in order and applies edits to the [`store`]. Requests and
//! diagnostics run on other threads, each on a [`snapshot`] that the next edit cancels. The
//! [`verifier`] has threads of its own and no snapshot, so typing never waits for it.

mod backend;
mod background;
mod capabilities;
mod commit;
mod convert;
mod disk;
mod legend;
mod positions;
mod projects;
mod publisher;
mod requests;
mod server;
mod settings;
mod snapshot;
mod store;
mod support;
mod threads;
mod transport;
mod uris;
mod verifier;

use std::io::Write;
use std::process::ExitCode;

const USAGE: &str = "\
The language server for dstruct. An editor starts it, and speaks the Language Server Protocol
to it on standard input and output.

Usage: dstruct-lsp [--stdio]

Options:
  -h, --help     Print help
  -V, --version  Print version";

/// The whole program. It is no public API.
#[doc(hidden)]
pub fn main() -> ExitCode {
    for argument in std::env::args_os().skip(1) {
        let answer = match &*argument.to_string_lossy() {
            "--stdio" => continue,
            // VS Code's client library adds this. We notice a client's exit when the input ends.
            other if other.starts_with("--clientProcessId") => continue,
            "-h" | "--help" => USAGE,
            "-V" | "--version" => concat!("dstruct-lsp ", env!("CARGO_PKG_VERSION")),
            other => {
                eprintln!("error: unexpected argument '{other}'\n\n{USAGE}");
                return ExitCode::from(2);
            }
        };
        _ = writeln!(std::io::stdout(), "{answer}");
        return ExitCode::SUCCESS;
    }
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .max_blocking_threads(8)
        .thread_stack_size(threads::STACK_BYTES)
        .build()
        .expect("a runtime without I/O needs nothing from the system");
    let status = runtime.block_on(transport::serve(backend::service()));
    runtime.shutdown_background();
    status
}
