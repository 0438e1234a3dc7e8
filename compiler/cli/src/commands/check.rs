use std::io::{self, IsTerminal};
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use dstruct_check::{Options, Severity};
use dstruct_db::words::count;
use dstruct_syntax::ast::Requirement;

use crate::failure::Failure;
use crate::progress::FileProgress;
use crate::session::Session;

/// Report errors, warnings, and what is not a behavior tree
#[derive(Args)]
pub(crate) struct Check {
    /// Files, folders, or - for standard input
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
    /// Fail unless every definition is of this class
    #[arg(long, value_name = "CLASS")]
    require: Vec<Class>,
    /// Fail if a definition's essential complexity is above N
    #[arg(long, value_name = "N")]
    max_essential: Option<usize>,
    /// Fail if there is a warning, or no file to check
    #[arg(long)]
    deny_warnings: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Class {
    /// A behavior tree
    Bt,
    /// A behavior tree with any number of return values
    Kbt,
    /// A decision tree
    Dt,
    /// A teleo-reactive program
    Tr,
}

impl Check {
    pub(crate) fn run(self, session: &mut Session) -> Result<(), Failure> {
        let classes = self.require.iter().map(|class| match class {
            Class::Bt => Requirement::Bt,
            Class::Kbt => Requirement::Kbt,
            Class::Dt => Requirement::Dt,
            Class::Tr => Requirement::Tr,
        });
        let require = classes.chain(self.max_essential.map(Requirement::Essential)).collect();
        let options = Options { require, ..Options::default() };

        session.messages.treat_as_result();
        session.search_folders_for_xml();
        let files = session.load_all(&self.paths);
        // Named files that `--xml` skips are no mistake: a commit hook passes all XML that changed.
        let has_folder = self.paths.iter().any(|path| path.is_dir());
        if has_folder && files.is_empty() && session.status() == 0 {
            session.warn(&format!("nothing was checked: {}", session.no_file_in(&self.paths)));
        }
        let progress = FileProgress::new("Checking", files.len());
        let mut found = session.workspace.map_roots(
            &files,
            |&file| file,
            |db, file| {
                let diagnostics = dstruct_check::diagnostics(db, *file, &options);
                progress.advance();
                diagnostics
            },
        );
        drop(progress);
        dstruct_check::merge_repeats(&mut found);
        for (&file, diagnostics) in files.iter().zip(&found) {
            match files.len() {
                1 => session.report(diagnostics),
                _ => session.report_one_of_many(file, diagnostics),
            }
        }
        if self.deny_warnings && session.reported(Severity::Warning) > 0 {
            session.fail(Failure::Reported);
        }
        // Only the count shows what a search of folders left out. A script that names its files
        // gets no output if nothing is wrong in them.
        let has_findings =
            session.reported(Severity::Warning) + session.reported(Severity::Error) > 0;
        let is_worth_saying = files.is_empty() || io::stderr().is_terminal();
        if has_folder || has_findings || (session.status() == 0 && is_worth_saying) {
            let (files, problems) = (count(files.len(), "file"), session.summary());
            session.messages.tell(&format!("Checked {files}: {problems}."));
        }
        Ok(())
    }
}
