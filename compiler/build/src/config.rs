//! Compiling, and telling Cargo about it.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use dstruct_check::{Diagnostic, Options};
use dstruct_db::{Contents, Database, File, NODES_FILE};
use dstruct_driver::{
    Artifact, Batch, FileError, MessageFormat, Renderer, Search, Workspace, discover_with,
    plan_outputs, printable,
};
use dstruct_formats::json;
use dstruct_model::Program;

use crate::Error;

/// Compiles a file, source text or BehaviorTree.CPP's XML, or every `.dstruct` file under a
/// folder, to JSON graphs in `OUT_DIR`.
///
/// This is [`Config::compile`] with the default settings.
pub fn compile(path: impl AsRef<Path>) -> Result<(), Error> {
    Config::new().compile(&[path])
}

/// Compiles source text to a JSON graph. Imports are relative to the current folder, and warnings
/// are dropped.
pub fn compile_str(source: &str) -> Result<String, Error> {
    let mut workspace = Workspace::default();
    let file = workspace.open_text(source);
    let compiled = dstruct_check::compile(
        &workspace.db,
        file,
        &Options { skip_info: true, ..Options::default() },
    );
    let Some(program) = compiled.program else {
        let mut renderer = Renderer::new(MessageFormat::Human, false);
        let errors = compiled.diagnostics.iter().filter(|found| found.is_error());
        let drawn = errors.filter_map(|error| renderer.render(&workspace, error));
        return Err(Error::new(drawn.collect::<String>()));
    };
    let mut bytes = Vec::new();
    json::write(&program, &mut bytes).map_err(Error::new)?;
    String::from_utf8(bytes).map_err(Error::new)
}

/// Settings for a build script.
#[derive(Clone, Debug, Default)]
pub struct Config {
    out_dir: Option<PathBuf>,
    deny_warnings: bool,
    search: Search,
    pub(crate) leaves: Option<String>,
}

impl Config {
    /// Writes to `OUT_DIR`, and allows warnings.
    pub fn new() -> Config {
        Config::default()
    }

    /// Writes to `folder`, not to `OUT_DIR`.
    pub fn out_dir(&mut self, folder: impl Into<PathBuf>) -> &mut Config {
        self.out_dir = Some(folder.into());
        self
    }

    /// Treats a warning as an error.
    pub fn deny_warnings(&mut self, deny: bool) -> &mut Config {
        self.deny_warnings = deny;
        self
    }

    /// Searches folders for BehaviorTree.CPP's XML too, and skips other XML.
    pub fn xml(&mut self, xml: bool) -> &mut Config {
        self.search = if xml { Search::SourceAndXml } else { Search::Source };
        self
    }

    /// Compiles files and folders, mirroring the folders under each path in the output folder.
    ///
    /// Tells Cargo to run the build script again when a path or an import changes, and passes
    /// warnings on as Cargo's.
    ///
    /// # Errors
    /// Lists every file that failed. The other files are still written.
    pub fn compile(&self, paths: &[impl AsRef<Path>]) -> Result<(), Error> {
        self.write(paths, "json", |_, _, program, _| {
            Some(Box::new(move |out| json::write(&program, out)))
        })
    }

    /// `emit` is as for [`Batch::run`].
    pub(crate) fn write(
        &self,
        paths: &[impl AsRef<Path>],
        extension: &str,
        emit: impl for<'db> Fn(
            &'db Database,
            File,
            Program,
            &mut Vec<Diagnostic>,
        ) -> Option<Artifact<'db>>
        + Sync,
    ) -> Result<(), Error> {
        let from_cargo = || std::env::var_os("OUT_DIR").map(PathBuf::from);
        let out_dir = self.out_dir.clone().or_else(from_cargo).ok_or_else(|| {
            Error::new("OUT_DIR is not set; outside a build script, call `Config::out_dir`")
        })?;
        let mut report = Report::new(self.deny_warnings);
        let (inputs, unsearched) = discover_with(paths, self.search);
        let (jobs, unplanned) = plan_outputs(&mut report.workspace, &inputs, &out_dir, extension);
        unsearched.iter().chain(&unplanned).for_each(|error| report.failure(error));
        if inputs.is_empty() && unsearched.is_empty() {
            report.instructions += "cargo:warning=dstruct found nothing to compile; \
                                    `Config::xml` searches folders for XML too\n";
        }

        let batch = Batch { jobs: &jobs, deny_warnings: self.deny_warnings, on_progress: &|| {} };
        let outcomes = batch.run(&mut report.workspace, emit);
        for outcome in outcomes {
            outcome.diagnostics.iter().for_each(|diagnostic| report.diagnostic(diagnostic));
            if let Err(error) = outcome.written {
                report.failure(&error);
            }
        }
        report.finish(paths.iter().map(AsRef::as_ref))
    }
}

struct Report {
    workspace: Workspace,
    deny_warnings: bool,
    drawings: Renderer,
    one_liners: Renderer,
    errors: String,
    /// Lines for Cargo to read.
    instructions: String,
}

impl Report {
    fn new(deny_warnings: bool) -> Report {
        Report {
            workspace: Workspace::default(),
            deny_warnings,
            drawings: Renderer::new(MessageFormat::Human, false),
            one_liners: Renderer::new(MessageFormat::Short, false),
            errors: String::new(),
            instructions: String::new(),
        }
    }

    fn failure(&mut self, error: &FileError) {
        self.errors += &self.drawings.render_failure(&error.to_string());
    }

    fn diagnostic(&mut self, diagnostic: &Diagnostic) {
        if diagnostic.is_error() || self.deny_warnings {
            self.errors.extend(self.drawings.render(&self.workspace, diagnostic));
        } else if let Some(line) = self.one_liners.render(&self.workspace, diagnostic) {
            self.instructions.extend(["cargo:warning=", &line]);
        }
    }

    fn finish<'a>(mut self, given: impl Iterator<Item = &'a Path>) -> Result<(), Error> {
        let db = &self.workspace.db;
        // Cargo would run the script on every build for a file that is not there.
        let was_only_sought = |file: &File| {
            (self.errors.is_empty() || file.path(db).ends_with(NODES_FILE))
                && matches!(file.contents(db), Contents::Unreadable(_))
        };
        let read = db.known_files().into_iter().filter(|file| !was_only_sought(file));
        let mut watched: BTreeSet<&Path> = read.map(|file| self.workspace.path(file)).collect();
        // Cargo searches a folder, so a new file in it is noticed too.
        given.for_each(|path| _ = watched.insert(path));
        for path in watched {
            // A line break would let the rest of a name pass for an instruction.
            let path = printable(&path.to_string_lossy());
            self.instructions.extend(["cargo:rerun-if-changed=", &path, "\n"]);
        }
        io::stdout().write_all(self.instructions.as_bytes()).map_err(Error::new)?;
        match self.errors.as_str() {
            "" => Ok(()),
            errors => Err(Error::new(format!("could not compile .dstruct files\n\n{errors}"))),
        }
    }
}
