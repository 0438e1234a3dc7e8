use std::path::PathBuf;

use clap::Args;
use dstruct_db::{File, ValidDefinition};
use dstruct_report::describe;

use crate::calls::items;
use crate::failure::Failure;
use crate::messages::print_lines;
use crate::session::Session;

/// Show classes, complexities, modules and the equivalent tree
#[derive(Args)]
pub(crate) struct Analyze {
    /// A file, a folder, or - for standard input
    #[arg(value_name = "FILE")]
    path: PathBuf,
    /// One definition; the default is all of them
    name: Option<String>,
    /// Show the smallest module that holds these nodes, given by name, as a call or as #ID
    #[arg(long, value_name = "A,B")]
    containing: Vec<String>,
}

impl Analyze {
    pub(crate) fn run(self, session: &mut Session) -> Result<(), Failure> {
        if !self.path.is_dir() {
            let file = session.load_and_check(&self.path)?;
            let text = self.describe(session, file)?;
            if text.is_empty() && session.status() == 0 {
                session.messages.tell("There is no definition to analyse.");
            }
            return Ok(print_lines(text.lines())?);
        }
        if self.name.is_some() || !self.containing.is_empty() {
            let folder = self.path.display();
            return Err(Failure::Usage(format!("{folder} is a folder; name one of its files")));
        }
        let mut gap = None;
        let paths = std::slice::from_ref(&self.path);
        let files = session.load_all(paths);
        if files.is_empty() && session.status() == 0 {
            session.warn(&format!("nothing was analysed: {}", session.no_file_in(paths)));
        }
        for file in files {
            session.check(file);
            let text = self.describe(session, file)?;
            if !text.is_empty() {
                let path = session.workspace.path(file).to_string_lossy();
                print_lines(gap.replace(""))?;
                print_lines([&path, ""].into_iter().chain(text.lines()))?;
            }
        }
        Ok(())
    }

    fn describe(&self, session: &Session, file: File) -> Result<String, Failure> {
        let db = session.db();
        let members = match &self.name {
            Some(name) => vec![session.definition(file, name)?.0],
            None => file.definitions(db).collect(),
        };
        let chosen: Vec<ValidDefinition<'_>> =
            members.iter().filter_map(|it| it.valid(db)).collect();
        let given: Vec<&str> = self.containing.iter().flat_map(|list| items(list)).collect();
        match (chosen.as_slice(), given.as_slice()) {
            (_, []) if !self.containing.is_empty() => {
                Err(Failure::Usage("--containing needs a node".into()))
            }
            (_, []) => {
                let reports = chosen.iter().map(|&definition| describe::report(db, definition));
                Ok(reports.collect::<Vec<_>>().join("\n"))
            }
            (&[only], nodes) => describe::smallest_module(db, only, nodes).map_err(Failure::Usage),
            _ => Err(Failure::Usage("--containing needs the NAME of one definition".into())),
        }
    }
}
