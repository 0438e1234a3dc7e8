mod analyze;
mod check;
mod compile;
mod completions;
mod convert;
mod diff;
mod equiv;
mod explain;
mod fmt;
mod import;
mod migrate;
mod repair;
mod run;
mod tick;
mod verify;

use clap::Subcommand;

use crate::failure::Failure;
use crate::session::Session;

#[derive(Subcommand)]
pub(crate) enum Command {
    Check(check::Check),
    Compile(compile::Compile),
    Analyze(analyze::Analyze),
    Convert(convert::Convert),
    Equiv(equiv::Equiv),
    Repair(repair::RepairCommand),
    Import(import::Import),
    Run(run::Run),
    Tick(tick::Tick),
    Diff(diff::Diff),
    Migrate(migrate::Migrate),
    Verify(verify::Verify),
    Fmt(fmt::Fmt),
    Explain(explain::Explain),
    Completions(completions::Completions),
}

impl Command {
    pub(crate) fn run(self, session: &mut Session) -> Result<(), Failure> {
        // A build must depend only on what its depfile lists.
        if !matches!(self, Command::Compile(_) | Command::Fmt(_)) {
            session.workspace.cpp_reader = Some(dstruct_cpp::read);
        }
        match self {
            Command::Check(command) => command.run(session),
            Command::Compile(command) => command.run(session),
            Command::Analyze(command) => command.run(session),
            Command::Equiv(command) => command.run(session),
            Command::Repair(command) => command.run(session),
            Command::Import(command) => command.run(session),
            Command::Run(command) => command.run(session),
            Command::Tick(command) => command.run(session),
            Command::Diff(command) => command.run(session),
            Command::Migrate(command) => command.run(session),
            Command::Verify(command) => command.run(session),
            Command::Convert(command) => command.run(session),
            Command::Fmt(command) => command.run(session),
            Command::Explain(command) => command.run(),
            Command::Completions(command) => command.run(),
        }
    }
}
