use std::path::PathBuf;

use clap::Args;
use dstruct_report::describe::equivalence;

use crate::failure::Failure;
use crate::messages::print_lines;
use crate::session::Session;

/// Decide whether two definitions have the same graph, whatever their actions
#[derive(Args)]
pub(crate) struct Equiv {
    /// A file, or - for standard input
    #[arg(value_name = "FILE")]
    path: PathBuf,
    /// One definition
    a: String,
    /// The other
    b: String,
}

impl Equiv {
    pub(crate) fn run(self, session: &mut Session) -> Result<(), Failure> {
        let file = session.load_and_check(&self.path)?;
        let pair = [session.definition(file, &self.a)?, session.definition(file, &self.b)?];
        let names = pair.map(|(member, _)| member.name(session.db()).as_str());
        let structures = pair.map(|(_, lowered)| &**lowered.structure());
        let (is_same, lines) = equivalence(names, structures);
        print_lines(lines)?;
        if is_same { Ok(()) } else { Err(Failure::Reported) }
    }
}
