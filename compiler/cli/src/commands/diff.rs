mod compared;
mod json;
mod text;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::{Args, ValueEnum};
use dstruct_check::{Options, Severity};
use dstruct_db::{File, Member};
use dstruct_draw::{Format, Picture};
use dstruct_driver::is_standard_stream;
use dstruct_report::diff::{Difference, TreePair, Version, change_note, tree_pairs};

use self::compared::Compared;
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
    /// The only definition to compare; without it, other trees follow the main one [default: each
    /// file's main tree]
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
        let files = [self.load(session, &self.old, "old")?, self.load(session, &self.new, "new")?];
        let session = &*session;
        let (start, spinner) = (Instant::now(), Spinner::new("comparing".into()));
        let show_progress = || {
            if start.elapsed() > QUIET_TIME {
                spinner.show("searching the runs of both trees");
            }
            false
        };
        let mut trees = Vec::new();
        for pair @ [old, new] in self.pairs(session, files)? {
            let versions = [version(session, old)?, version(session, new)?];
            let difference = Difference::new(versions, self.limits.limits(), &show_progress);
            let roots = pair.map(|member| member.map(|member| member.root(session.db())));
            trees.push(Compared { session, roots, difference });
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
            let mut diagnostics = dstruct_check::diagnostics(session.db(), file, &options);
            diagnostics.retain(|diagnostic| diagnostic.is_error());
            session.report(&diagnostics);
        }
        Ok(file)
    }

    /// The pairs of trees to compare: that of NAME, or else those of the two files, starting with
    /// the main trees.
    fn pairs<'db>(
        &self,
        session: &'db Session,
        files: [File; 2],
    ) -> Result<Vec<TreePair<'db>>, Failure> {
        if session.reported(Severity::Error) > 0 {
            return Err(Failure::Reported);
        }
        let files = files.map(|file| (!is_empty(session, file)).then_some(file));
        if files == [None; 2] {
            return Err(Failure::Usage("neither file has a tree".into()));
        }
        let name = self.name.as_deref();
        let find = |file| session.definition_or_main(file, name).map(|(member, _)| member);
        let named = [files[0].map(find).transpose()?, files[1].map(find).transpose()?];
        Ok(if name.is_some() { vec![named] } else { tree_pairs(session.db(), files) })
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
