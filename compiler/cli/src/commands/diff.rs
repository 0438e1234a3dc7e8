mod json;
mod text;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::{Args, ValueEnum};
use dstruct_check::{Options, Severity};
use dstruct_db::{File, Member};
use dstruct_draw::{Format, Picture};
use dstruct_driver::is_standard_stream;
use dstruct_model::Library;
use dstruct_report::diff::{Difference, TreePair, Version, change_note, tree_pairs};

use crate::compared::Compared;
use crate::failure::Failure;
use crate::limits::LimitFlags;
use crate::messages::print;
use crate::progress::Spinner;
use crate::release::read_with;
use crate::session::Session;
use crate::xml_flags::library;

/// Show what changed between two trees, and whether they behave alike
#[derive(Args)]
pub(crate) struct Diff {
    /// The old file, source text or XML; an empty one has no tree
    old: PathBuf,
    /// The new file
    new: PathBuf,
    /// The only definition to compare; without it, other trees follow the main one [default: each
    /// file's main tree]
    name: Option<String>,
    /// Read both as versions of this file, with its imports and its nodes.dstruct
    #[arg(long = "as", value_name = "FILE")]
    home: Option<PathBuf>,
    /// Read the old file with this library, whatever it or its nodes.dstruct names
    #[arg(long, value_name = "LIBRARY", value_parser = library())]
    use_old: Option<Library>,
    /// The same for the new file
    #[arg(long, value_name = "LIBRARY", value_parser = library())]
    use_new: Option<Library>,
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
    /// Each changed tree, with its changes marked
    Svg,
}

/// Work that ends sooner than this shows no progress.
const QUIET_TIME: Duration = Duration::from_millis(500);

impl Diff {
    pub(crate) fn run(self, session: &mut Session) -> Result<(), Failure> {
        if is_standard_stream(&self.old) && is_standard_stream(&self.new) {
            return Err(Failure::Usage("OLD and NEW cannot both be standard input".into()));
        }
        let old = self.load(session, &self.old, "old")?;
        let new = self.load(session, &self.new, "new")?;
        let sides = [(old, self.use_old), (new, self.use_new)];
        let [(old_fork, old), (new_fork, new)] =
            sides.map(|(file, library)| read(session, file, library));
        let sessions = [&old_fork, &new_fork].map(|fork| fork.as_ref().unwrap_or(session));
        let (start, spinner) = (Instant::now(), Spinner::new("comparing".into()));
        let show_progress = || {
            if start.elapsed() > QUIET_TIME {
                spinner.show("searching the runs of both trees");
            }
            false
        };
        let mut trees = Vec::new();
        for pair @ [old, new] in self.pairs(sessions, [old, new])? {
            let versions = [version(sessions[0], old)?, version(sessions[1], new)?];
            let difference = Difference::new(versions, self.limits.limits(), &show_progress);
            let roots = [0, 1].map(|side| pair[side].map(|it| it.root(sessions[side].db())));
            let workspaces = sessions.map(|session| &session.workspace);
            trees.push(Compared { workspaces, roots, difference });
        }
        drop(spinner);
        print(&match self.emit {
            Some(Emit::Svg) => pictures(&trees),
            None if self.json => json::write(&trees),
            None => text::write(&trees),
        })?;
        let are_alike = trees.iter().all(|tree| tree.difference.same_behavior() == Some(true));
        if are_alike { Ok(()) } else { Err(Failure::Reported) }
    }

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
        Ok(file)
    }

    /// The pairs of trees to compare: that of NAME, or else those of the two files, starting with
    /// the main trees.
    fn pairs<'db>(
        &self,
        sessions: [&'db Session; 2],
        files: [File; 2],
    ) -> Result<Vec<TreePair<'db>>, Failure> {
        if sessions.iter().any(|session| session.reported(Severity::Error) > 0) {
            return Err(Failure::Reported);
        }
        let files =
            [0, 1].map(|side| Some(files[side]).filter(|&it| !is_empty(sessions[side], it)));
        if files == [None; 2] {
            return Err(Failure::Usage("neither file has a tree".into()));
        }
        let name = self.name.as_deref();
        let find = |side: usize| {
            let found = files[side].map(|file| sessions[side].definition_or_main(file, name));
            found.transpose().map(|found| found.map(|(member, _)| member))
        };
        let named = [find(0)?, find(1)?];
        Ok(if name.is_some() { vec![named] } else { tree_pairs(sessions.map(Session::db), files) })
    }
}

/// Checks one side. With a `library` it is read again in a session of its own, and this gives that
/// session and its file.
fn read(session: &mut Session, file: File, library: Option<Library>) -> (Option<Session>, File) {
    let Some(library) = library else {
        report_errors(session, file);
        return (None, file);
    };
    let text = (session.workspace.path(file).to_owned(), file.contents(session.db()).clone());
    let (workspace, files) = read_with(&session.workspace, library, &[text]);
    let mut fork = session.fork(workspace);
    report_errors(&mut fork, files[0]);
    (Some(fork), files[0])
}

/// Warnings about both versions would bury the changes.
fn report_errors(session: &mut Session, file: File) {
    if !is_empty(session, file) {
        let options = Options { skip_info: true, ..Options::default() };
        let mut diagnostics = dstruct_check::diagnostics(session.db(), file, &options);
        diagnostics.retain(|diagnostic| diagnostic.is_error());
        session.report(&diagnostics);
    }
}

fn version(session: &Session, member: Option<Member<'_>>) -> Result<Option<Version>, Failure> {
    let (db, Some(member)) = (session.db(), member) else { return Ok(None) };
    let refusal = |why| Failure::Input(format!("`{}` {why}", member.name(db)));
    let valid = member.valid(db).ok_or_else(|| refusal("has an error, which `check` shows"))?;
    Version::new(db, valid).map(Some).ok_or_else(|| refusal("has too many nodes to compare"))
}

/// Git gives /dev/null for a file that does not exist.
fn is_empty(session: &Session, file: File) -> bool {
    *file.contents(session.db()) == dstruct_db::Contents::text("")
}

fn pictures(trees: &[Compared<'_>]) -> String {
    let picture = |Compared { difference, .. }: &Compared<'_>| {
        let picture =
            Picture::of_diff(difference.name(), &difference.diff, Default::default(), change_note);
        let mut picture = picture.expect("one of the trees exists");
        picture.summary = difference.summary();
        picture
    };
    let shown = trees[..1].iter().chain(trees[1..].iter().filter(|tree| !tree.is_unchanged()));
    dstruct_draw::document(&shown.map(picture).collect::<Vec<_>>(), Format::Svg)
}
