use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use dstruct_check::Diagnostic;
use dstruct_db::{
    Contents, File, FileSystem, Location, cpp_source_text, declaring_files, nodes_file,
};
use dstruct_driver::{
    Disk, FileError, Sources, Workspace, is_standard_stream, read_bytes, read_cpp, rewrite_source,
};
use dstruct_import::{Excerpt, Files, Format, LabelMap, Options, Problem, import};
use dstruct_model::Library;
use dstruct_syntax::Charset;

use crate::failure::Failure;
use crate::messages::print;
use crate::session::Session;

/// Turn BehaviorTree.CPP XML, Graphviz DOT, a JSON graph or a project's C++ into source text
#[derive(Args)]
pub(crate) struct Import {
    /// A file, - for standard input, or a folder of C++
    #[arg(value_name = "FILE")]
    path: PathBuf,
    /// Write to FILE, not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The input's format [default: by its extension, or else its first character]
    #[arg(long, value_name = "FORMAT")]
    from: Option<Language>,
    /// The input's encoding, such as windows-1252 [default: as it declares, or else UTF-8]
    #[arg(long, value_name = "NAME")]
    encoding: Option<Charset>,
    /// Rename labels of DOT or JSON, in any letter case, as in yes=s,no=f
    #[arg(long, value_name = "OLD=NEW")]
    label: Vec<String>,
    /// Read plain Sequence and Fallback as operators too, which is an approximation
    #[arg(long, help_heading = "BehaviorTree.CPP")]
    assume_reactive: bool,
    /// Read a state machine: drop the arcs back to its start, and those that stay in a state
    #[arg(long, help_heading = "DOT")]
    fsm: bool,
    /// The machine's start; a state that no arc enters counts as the first [default: the marked state, or else the first]
    #[arg(long, value_name = "NAME", requires = "fsm", help_heading = "DOT")]
    start: Option<String>,
    /// The label of arcs that have none
    #[arg(long, value_name = "LABEL", help_heading = "DOT")]
    default_label: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Language {
    /// BehaviorTree.CPP's XML, version 3 or 4
    Btcpp,
    /// A Graphviz digraph with labelled arcs
    Dot,
    /// What `dstruct compile` writes
    Json,
    /// The node types and keys that the C++ in a folder declares
    Cpp,
}

impl Import {
    pub(crate) fn run(self, session: &mut Session) -> Result<(), Failure> {
        if matches!(self.from, Some(Language::Cpp)) {
            return self.import_cpp(session);
        }
        if self.from.is_none() && self.path.extension().is_some_and(|it| it == "dstruct") {
            let path = self.path.display();
            return Err(Failure::Usage(format!(
                "{path} is source text already; `import` reads XML, DOT and JSON"
            )));
        }
        let path = if is_standard_stream(&self.path) { Path::new("<stdin>") } else { &self.path };
        let Some(bytes) = read_bytes(&self.path).map_err(|it| FileError::read(path, &it))? else {
            // This reports the limit as for any other file.
            return session.load_valid(&self.path).map(drop);
        };
        let declaring = declaring_files(session.db(), &Disk.canonical(path)).into_iter();
        let declared_in = declaring.map(|file| session.workspace.path(file).into()).collect();
        let labels = LabelMap::parse(&self.label).map_err(Failure::Usage)?;
        let options =
            Options { library: library(session, path), declared_in, labels, ..self.options() };
        let mut sources = session.workspace.sources([]);
        sources.add(&self.path);
        let files = Included(RefCell::new(sources));
        let mut imported = match import(path, bytes, &options, &files) {
            Ok(imported) => imported,
            Err(problem) => {
                report(session, vec![*problem]);
                return Err(Failure::Reported);
            }
        };
        self.check_flags(Some(imported.format))?;
        let sources = files.0.into_inner();
        self.output().map(|output| sources.protect(output)).transpose()?;
        report(session, std::mem::take(&mut imported.notes));
        self.write(&imported.text)
    }

    fn import_cpp(&self, session: &mut Session) -> Result<(), Failure> {
        self.check_flags(None)?;
        let path = self.path.display();
        if !self.path.is_dir() {
            let message =
                format!("`{path}` is no folder; a node's C++ is spread over several files");
            return Err(Failure::Usage(message));
        }
        let listing = Disk.list(&Disk.canonical(&self.path));
        if !listing.is_complete {
            return Err(Failure::Usage(format!(
                "`{path}` has too many files; name a folder in it"
            )));
        }
        let mut sources = Sources::default();
        listing.cpp.iter().chain(&listing.documents).for_each(|path| sources.add(path));
        self.output().map(|output| sources.protect(output)).transpose()?;
        let registry = read_cpp(&listing.cpp, dstruct_cpp::read);
        if registry.nodes.is_empty() {
            let reason = "its C++ registers no node type that could be read";
            return Err(FileError::because("import", &self.path, reason).into());
        }
        if !registry.unread_registrations.is_empty() {
            session.warn("some registrations were not understood, so node types may be missing");
        }
        self.write(&cpp_source_text(&registry))
    }

    /// `None` for standard output.
    fn output(&self) -> Option<&Path> {
        self.output.as_deref().filter(|output| !is_standard_stream(output))
    }

    fn write(&self, text: &str) -> Result<(), Failure> {
        match self.output() {
            None => print(text)?,
            Some(output) => _ = rewrite_source(output, text.as_bytes())?,
        }
        Ok(())
    }

    fn options(&self) -> Options {
        Options {
            format: self.from.and_then(|language| match language {
                Language::Btcpp => Some(Format::Btcpp),
                Language::Dot => Some(Format::Dot),
                Language::Json => Some(Format::Json),
                Language::Cpp => None,
            }),
            encoding: self.encoding,
            assume_reactive: self.assume_reactive,
            fsm: self.fsm,
            start: self.start.clone(),
            default_label: self.default_label.clone(),
            ..Options::default()
        }
    }

    fn check_flags(&self, format: Option<Format>) -> Result<(), Failure> {
        let message = if self.assume_reactive && format != Some(Format::Btcpp) {
            "--assume-reactive goes only with BehaviorTree.CPP's XML"
        } else if (self.fsm || self.default_label.is_some()) && format != Some(Format::Dot) {
            "--fsm and --default-label go only with DOT"
        } else if !self.label.is_empty() && !matches!(format, Some(Format::Dot | Format::Json)) {
            "--label goes only with DOT and JSON"
        } else {
            return Ok(());
        };
        Err(Failure::Usage(message.into()))
    }
}

/// The one that `--use` or the nearest `nodes.dstruct` names.
fn library(session: &Session, path: &Path) -> Option<Library> {
    let db = session.db();
    let named = db.xml_setup().libraries(db).iter().copied().max();
    named.or_else(|| nodes_file(db, &Disk.canonical(path))?.library(db))
}

/// The disk, and the files that this import has read so far.
struct Included(RefCell<Sources>);

impl Files for Included {
    fn identify(&self, path: &Path) -> PathBuf {
        Disk.canonical(path)
    }

    fn read(&self, path: &Path) -> Result<Vec<u8>, String> {
        self.0.borrow_mut().add(path);
        Disk.read_regular(path)?.ok_or_else(|| "it is too large".into())
    }
}

fn report(session: &mut Session, problems: Vec<Problem>) {
    let mut opened = HashMap::new();
    let mut locate = |place: Excerpt| locate(&mut session.workspace, &mut opened, place);
    let mut diagnostics = Vec::new();
    for Problem { code, place, message, help, related } in problems {
        let diagnostic = Diagnostic { help, ..Diagnostic::new(code, locate(place), message) };
        let related = related.into_iter().map(|(place, message)| (locate(place), message));
        diagnostics.push(diagnostic.related_all(related));
    }
    session.report(&diagnostics);
}

/// Gives the workspace the decoded text, which is what ranges refer to.
fn locate(
    workspace: &mut Workspace,
    opened: &mut HashMap<PathBuf, File>,
    place: Excerpt,
) -> Location {
    let source = &place.source;
    let open = || workspace.db.open(&source.path, Contents::text(&source.text));
    Location { file: *opened.entry(source.path.clone()).or_insert_with(open), range: place.range }
}
