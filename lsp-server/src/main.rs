//! The language server. It converts between the protocol and `dstruct-ide`, which does the work.
//!
//! One thread reads messages in order and applies edits to the [`workspace`]. Requests and
//! diagnostics run on other threads, each on a [`snapshot`] that the next edit cancels. The
//! [`verifier`] has threads of its own and no snapshot, so typing never waits for it.

mod backend;
mod capabilities;
mod convert;
mod disk;
mod positions;
mod publisher;
mod requests;
mod session;
mod settings;
mod snapshot;
mod transport;
mod uris;
mod verifier;
mod workspace;

use std::io::Write;
use std::process::ExitCode;

const USAGE: &str = "\
The language server for dstruct. An editor starts it, and speaks the Language Server Protocol
to it on standard input and output.

Usage: dstruct-lsp [--stdio]

Options:
  -h, --help     Print help
  -V, --version  Print version";

/// That of a main thread, so that what the command line can compile, the server can too.
const STACK_BYTES: usize = 8 << 20;

fn main() -> ExitCode {
    for argument in std::env::args_os().skip(1) {
        let answer = match &*argument.to_string_lossy() {
            "--stdio" => continue,
            // VS Code's client library adds this. The end of the input tells us the same.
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
        .thread_stack_size(STACK_BYTES)
        .build()
        .expect("a runtime without I/O needs nothing from the system");
    let status = runtime.block_on(transport::serve(backend::service()));
    runtime.shutdown_background();
    status
}
