//! The `dstruct` program. Each command is a file in `commands/`.

mod calls;
mod commands;
mod compared;
mod failure;
mod limits;
mod messages;
mod progress;
mod release;
mod session;
mod xml_flags;

use std::process::ExitCode;

use clap::Parser;
use dstruct_driver::printable;

use crate::commands::Command;
use crate::messages::{MessageArgs, Messages};
use crate::session::Session;
use crate::xml_flags::XmlFlags;

/// mimalloc uses huge pages. Without them, most of the time for a large file goes to page faults
/// and TLB misses.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Compiles, analyses and verifies behavior trees and other decision structures.
#[derive(Parser)]
#[command(name = "dstruct", version, after_help = EXIT_STATUSES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    messages: MessageArgs,
    #[command(flatten)]
    xml: XmlFlags,
}

const EXIT_STATUSES: &str = "\
Exit status:
  0  success
  1  errors in the input, or a check that does not hold
  2  a wrong call, or a file that cannot be read or written";

fn main() -> ExitCode {
    let cli = parse_arguments();
    let mut session = Session::new(Messages::new(cli.messages));
    if let Err(failure) = cli.xml.apply(&mut session).and_then(|()| cli.command.run(&mut session)) {
        session.fail(failure);
    }
    let status = session.status();
    // Freeing a large database takes longer than ending the process does.
    std::mem::forget(session);
    ExitCode::from(status)
}

/// Clap quotes a wrong argument as it is, and a shell may have made it from a file's name.
fn parse_arguments() -> Cli {
    Cli::try_parse().unwrap_or_else(|error| {
        let shown = std::env::args_os().map(|argument| printable(&argument.to_string_lossy()));
        Cli::try_parse_from(shown).err().unwrap_or(error).exit()
    })
}
