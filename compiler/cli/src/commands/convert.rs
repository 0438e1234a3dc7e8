use std::path::PathBuf;

use clap::{Args, ValueEnum};
use dstruct_refactor::{BodyKind, convert};

use crate::failure::Failure;
use crate::messages::print;
use crate::session::Session;

/// Print a definition as a tree, a structure or rules
#[derive(Args)]
pub(crate) struct Convert {
    /// A file, or - for standard input
    #[arg(value_name = "FILE")]
    path: PathBuf,
    /// The definition
    name: String,
    /// The form to print
    #[arg(long, value_name = "FORM")]
    to: Target,
}

#[derive(Clone, Copy, ValueEnum)]
enum Target {
    /// An expression
    Tree,
    /// Nodes and labelled arcs
    Structure,
    /// A list of guarded rules
    Rules,
}

impl Convert {
    pub(crate) fn run(self, session: &mut Session) -> Result<(), Failure> {
        let file = session.load_and_check(&self.path)?;
        let (member, _) = session.definition(file, &self.name)?;
        if member.ast(session.db()).is_xml() {
            let message =
                format!("`{}` is XML; `dstruct import` gives it as source text", self.name);
            return Err(Failure::Usage(message));
        }
        let (name, body_kind) = (member.name(session.db()), BodyKind::from(self.to));
        let conversion = convert(session.db(), member, body_kind).map_err(|refusal| {
            let help = refusal.help.map(|help| format!("; {help}")).unwrap_or_default();
            let (body_kind, reason) = (body_kind.describe(), refusal.reason);
            Failure::Input(format!("`{name}` cannot be written as {body_kind}: {reason}{help}"))
        })?;
        print(&conversion.text)?;
        for caveat in &conversion.caveats {
            session.warn(&format!("this {caveat}"));
        }
        Ok(())
    }
}

impl From<Target> for BodyKind {
    fn from(target: Target) -> BodyKind {
        match target {
            Target::Tree => BodyKind::Tree,
            Target::Structure => BodyKind::Structure,
            Target::Rules => BodyKind::Rules,
        }
    }
}
