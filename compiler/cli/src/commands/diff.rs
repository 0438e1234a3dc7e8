mod json;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::{Args, ValueEnum};
use dstruct_core::describe::list;
use dstruct_core::diff::{Difference, Version, change_note};
use dstruct_core::{File, Location, Options, Severity};
use dstruct_draw::{Format, Picture};
use dstruct_driver::{is_standard_stream, printable};
use dstruct_tree::InstanceId;

use crate::failure::Failure;
use crate::limits::LimitFlags;
use crate::messages::print;
use crate::progress::Spinner;
use crate::session::Session;

/// Show what changed between two trees, and whether they behave alike
#[derive(Args)]
pub(crate) struct Diff {
    /// The old file, source text or XML; an empty one has no tree
    old: PathBuf,
    /// The new file
    new: PathBuf,
    /// The definition to compare [default: each file's main tree]
    name: Option<String>,
    /// Read both as versions of this file, with its imports and its nodes.dstruct
    #[arg(long = "as", value_name = "FILE")]
    home: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// Print a picture
    #[arg(long, value_name = "FORMAT", conflicts_with = "json")]
    emit: Option<Emit>,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Clone, Copy, ValueEnum)]
enum Emit {
    /// One tree with the changes marked
    Svg,
}

/// Work that ends sooner than this shows no progress.
const QUIET_TIME: Duration = Duration::from_millis(500);

impl Diff {
    pub(crate) fn run(self, session: &mut Session) -> Result<(), Failure> {
        if is_standard_stream(&self.old) && is_standard_stream(&self.new) {
            return Err(Failure::Usage("OLD and NEW cannot both be standard input".into()));
        }
        let files = [self.load(session, &self.old, "old")?, self.load(session, &self.new, "new")?];
        let versions = [self.version(session, files[0])?, self.version(session, files[1])?];
        if versions.iter().all(Option::is_none) {
            return Err(Failure::Usage("neither file has a tree".into()));
        }
        let (start, spinner) = (Instant::now(), Spinner::new("comparing".into()));
        let difference = Difference::new(versions, self.limits.limits(), &|| {
            if start.elapsed() > QUIET_TIME {
                spinner.show("searching the runs of both trees");
            }
            false
        });
        drop(spinner);
        let sources = Sources { session, files, difference: &difference };
        print(&match self.emit {
            Some(Emit::Svg) => picture(&difference),
            None if self.json => json::write(&sources),
            None => {
                let report = difference.report(&|side, node| sources.place(side, node).to_string());
                report.lines().map(|line| printable(line) + "\n").collect()
            }
        })?;
        if let Some(names) = sources.left_out().filter(|_| self.name.is_none()) {
            session.messages.tell(&format!("Not compared: {names}. Give a NAME to choose one."));
        }
        if difference.same_behavior() == Some(true) { Ok(()) } else { Err(Failure::Reported) }
    }

    /// Reports only errors: warnings about both versions would bury the changes.
    fn load(&self, session: &mut Session, path: &Path, age: &str) -> Result<File, Failure> {
        let mut file = session.workspace.load(path)?;
        if let Some(home) = self.home.as_ref().filter(|&home| home != path) {
            let mut name = home.file_stem().unwrap_or_default().to_owned();
            name.push(format!(" ({age})"));
            if let Some(extension) = home.extension() {
                name.extend([".".as_ref(), extension]);
            }
            let contents = file.contents(session.db()).clone();
            file = session.workspace.load_contents(&home.with_file_name(name), contents);
        }
        if !is_empty(session, file) {
            let options = Options { skip_info: true, ..Options::default() };
            let mut diagnostics = file.diagnostics(session.db(), &options);
            diagnostics.retain(|diagnostic| diagnostic.is_error());
            session.report(&diagnostics);
        }
        Ok(file)
    }

    fn version(&self, session: &Session, file: File) -> Result<Option<Version>, Failure> {
        if session.reported(Severity::Error) > 0 {
            return Err(Failure::Reported);
        }
        if is_empty(session, file) {
            return Ok(None);
        }
        let (db, member) =
            (session.db(), session.definition_or_main(file, self.name.as_deref())?.0);
        let version = member.valid(db).and_then(|valid| Version::new(db, valid));
        let too_large =
            || Failure::Input(format!("`{}` has too many nodes to compare", member.name(db)));
        version.map(Some).ok_or_else(too_large)
    }
}

/// Git gives /dev/null for a file that does not exist.
fn is_empty(session: &Session, file: File) -> bool {
    *file.contents(session.db()) == dstruct_core::Contents::text("")
}

fn picture(difference: &Difference) -> String {
    let picture =
        Picture::of_diff(difference.name(), &difference.diff, Default::default(), change_note);
    let mut picture = picture.expect("one of the trees exists");
    picture.summary = difference.summary();
    dstruct_draw::document(&[picture], Format::Svg)
}

/// A difference, and the files that its nodes are written in.
struct Sources<'a> {
    session: &'a Session,
    files: [File; 2],
    difference: &'a Difference,
}

#[derive(serde::Serialize)]
struct Position {
    file: String,
    line: usize,
    column: usize,
}

impl Sources<'_> {
    /// The definitions of either file that are no part of its compared tree, if there are any.
    fn left_out(&self) -> Option<String> {
        let (db, mut names) = (self.session.db(), BTreeSet::new());
        for (file, version) in self.files.iter().zip(&self.difference.versions) {
            let used = version.iter().flat_map(|version| version.whole.trees());
            let used: BTreeSet<_> = used.map(|tree| &tree.name).collect();
            let all = file.definitions(db).map(|member| member.name(db));
            names.extend(all.filter(|name| !used.contains(name)));
        }
        (!names.is_empty()).then(|| list(names.iter().map(|name| format!("`{name}`"))))
    }

    fn place(&self, side: usize, node: InstanceId) -> Position {
        let (db, version) = (self.session.db(), self.difference.versions[side].as_ref());
        let instance = version.expect("the node is one of its own").whole.get(node);
        let Location { file, range } = self.files[side].written(db, instance).location(db);
        let (line, column) = file.lines(db).position(file.text(db), range.start);
        Position { file: self.session.workspace.path(file).display().to_string(), line, column }
    }
}

impl std::fmt::Display for Position {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}", printable(&self.file), self.line)
    }
}
