//! What all commands share: the files, the messages and the exit status.

use std::path::{Path, PathBuf};

use dstruct_check::{Diagnostic, Options, Severity};
use dstruct_db::words::{count, list};
use dstruct_db::{Db, File, Member};
use dstruct_driver::{Input, Search, Workspace, discover_with};
use dstruct_tree::Lowered;

use crate::failure::Failure;
use crate::messages::Messages;

pub(crate) struct Session {
    pub(crate) workspace: Workspace,
    pub(crate) messages: Messages,
    pub(crate) search: Search,
    /// How many diagnostics were shown, by [`Severity`].
    counts: [usize; 3],
    /// How many errors were shown that are not diagnostics, such as a missing file.
    failures: usize,
    status: u8,
}

impl Session {
    pub(crate) fn new(messages: Messages) -> Session {
        Session {
            workspace: Workspace::default(),
            messages,
            search: Search::Source,
            counts: [0; 3],
            failures: 0,
            status: 0,
        }
    }

    /// A session for another reading of the files. It has its own exit status.
    pub(crate) fn fork(&self, workspace: Workspace) -> Session {
        Session { workspace, ..Session::new(self.messages.fork()) }
    }

    pub(crate) fn db(&self) -> &dyn Db {
        &self.workspace.db
    }

    /// The worst exit status so far.
    pub(crate) fn status(&self) -> u8 {
        self.status
    }

    /// Forgets what was reported, but not what was computed.
    pub(crate) fn start_over(&mut self) {
        self.messages.start_over();
        (self.counts, self.failures, self.status) = ([0; 3], 0, 0);
    }

    /// Reports `failure`, for a command that goes on with its other files.
    pub(crate) fn fail(&mut self, failure: impl Into<Failure>) {
        let failure = failure.into();
        self.status = self.status.max(failure.exit_status());
        if let Some(message) = failure.message() {
            self.messages.show_failure(&message);
            self.failures += 1;
        }
    }

    /// Reports a warning that has no place in a source file.
    pub(crate) fn warn(&mut self, message: &str) {
        self.messages.show_warning(message);
        self.counts[Severity::Warning as usize] += 1;
    }

    /// Prints diagnostics. An error among them makes the exit status 1 at least.
    pub(crate) fn report(&mut self, diagnostics: &[Diagnostic]) {
        match self.messages.show(&self.workspace, diagnostics) {
            Ok(shown) => shown.iter().for_each(|shown| self.counts[shown.severity as usize] += 1),
            Err(error) => self.fail(error),
        }
        if diagnostics.iter().any(Diagnostic::is_error) {
            self.fail(Failure::Reported);
        }
    }

    /// Like [`Session::report`], but names `file` even if all its errors are in its imports.
    pub(crate) fn report_one_of_many(&mut self, file: File, diagnostics: &[Diagnostic]) {
        self.report(diagnostics);
        if !diagnostics.iter().any(|found| found.is_error() && found.location.file == file) {
            self.report(&dstruct_check::imports_with_errors(self.db(), file, diagnostics));
        }
    }

    pub(crate) fn reported(&self, severity: Severity) -> usize {
        self.counts[severity as usize]
    }

    /// "2 errors and 1 warning", or "no errors".
    pub(crate) fn summary(&self) -> String {
        let errors = self.reported(Severity::Error) + self.failures;
        let found = [(errors, "error"), (self.reported(Severity::Warning), "warning")];
        let found = found.iter().filter(|(number, _)| *number > 0);
        let found: Vec<String> = found.map(|&(number, noun)| count(number, noun)).collect();
        if found.is_empty() { "no errors".into() } else { list(found.into_iter()) }
    }

    /// Makes [`Session::discover`] find the XML trees in folders, with or without `--xml`.
    pub(crate) fn search_folders_for_xml(&mut self) {
        if self.search == Search::Source {
            self.search = Search::XmlInFolders;
        }
    }

    /// The files that `paths` stand for. Reports the folders that cannot be searched.
    pub(crate) fn discover(&mut self, paths: &[PathBuf]) -> Vec<Input> {
        let (inputs, errors) = discover_with(paths, self.search);
        errors.into_iter().for_each(|error| self.fail(error));
        inputs
    }

    /// Says that [`Session::discover`] gave nothing for `paths`.
    pub(crate) fn no_file_in(&self, paths: &[PathBuf]) -> String {
        let folders = list(paths.iter().map(|path| format!("`{}`", path.display())));
        match self.search {
            Search::Source => {
                format!("found no .dstruct file in {folders}; `--xml` looks for XML too")
            }
            _ => format!("found no .dstruct file and no XML tree in {folders}"),
        }
    }

    /// Loads each file once, and reports those that cannot be read.
    pub(crate) fn load_all(&mut self, paths: &[PathBuf]) -> Vec<File> {
        let inputs = self.discover(paths);
        let mut seen = std::collections::HashSet::new();
        let loaded = self.workspace.load_all(&inputs).into_iter();
        let files = loaded.filter_map(|file| file.map_err(|error| self.fail(error)).ok());
        files.filter(|&file| seen.insert(file)).collect()
    }

    /// Loads a file and prints its errors and warnings. Definitions without errors can be used.
    pub(crate) fn load_and_check(&mut self, path: &Path) -> Result<File, Failure> {
        let file = self.workspace.load(path)?;
        self.check(file);
        Ok(file)
    }

    pub(crate) fn check(&mut self, file: File) {
        let options = Options { skip_info: true, ..Options::default() };
        self.report(&dstruct_check::diagnostics(self.db(), file, &options));
    }

    /// Like [`Session::load_and_check`], but fails if the file has an error.
    pub(crate) fn load_valid(&mut self, path: &Path) -> Result<File, Failure> {
        let file = self.load_and_check(path)?;
        if self.reported(Severity::Error) > 0 { Err(Failure::Reported) } else { Ok(file) }
    }

    /// Like [`Session::definition`], but without a name it is the file's main tree.
    pub(crate) fn definition_or_main(
        &self,
        file: File,
        name: Option<&str>,
    ) -> Result<(Member<'_>, &Lowered), Failure> {
        let main = || file.main_definition(self.db()).map(|main| main.name(self.db()).as_str());
        match name.or_else(main) {
            Some(name) => self.definition(file, name),
            None if self.reported(Severity::Error) > 0 => Err(Failure::Reported),
            None => Err(Failure::Usage(format!(
                "{} has no definitions",
                self.workspace.path(file).display()
            ))),
        }
    }

    /// The definition that a command line names, in a file that was checked.
    pub(crate) fn definition(
        &self,
        file: File,
        name: &str,
    ) -> Result<(Member<'_>, &Lowered), Failure> {
        let (db, path) = (self.db(), self.workspace.path(file).display());
        let Some(member) = file.definition(db, name) else {
            let names: Vec<&str> = file.definitions(db).map(|it| it.name(db).as_str()).collect();
            let hint = match dstruct_model::nearest(name, names.iter().copied()) {
                Some(nearest) => format!("did you mean `{nearest}`?"),
                // The definition may be in the part that could not be read.
                None if self.reported(Severity::Error) > 0 => return Err(Failure::Reported),
                None if names.is_empty() => "it has no definitions".into(),
                None => format!("it has {}", list(names.iter().map(|name| format!("`{name}`")))),
            };
            return Err(Failure::Usage(format!("{path} does not define `{name}`; {hint}")));
        };
        match member.lowered(db) {
            Some(lowered) => Ok((member, lowered)),
            None if self.reported(Severity::Error) > 0 => Err(Failure::Reported),
            None => {
                let home = self.workspace.path(member.file(db)).display();
                let message = format!("{path} imports `{name}` but does not use it; give {home}");
                Err(Failure::Usage(message))
            }
        }
    }
}
