mod comparison;
mod rewrite;

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use dstruct_check::{Code, Diagnostic};
use dstruct_db::words::count;
use dstruct_db::{File, Location, NODES_FILE, nodes_file};
use dstruct_driver::{EXTENSION, FileError, Search, is_standard_stream, search_folder};
use dstruct_model::Library;
use dstruct_refactor::{Unreachable, migrate, origin, use_library};
use dstruct_syntax::apply_edits;

use self::comparison::{Tally, compare};
use self::rewrite::{Migrated, Rewrite};
use crate::failure::Failure;
use crate::limits::LimitFlags;
use crate::messages::{print, print_lines};
use crate::release::naming_another;
use crate::session::Session;
use crate::xml_flags::library;

/// Rewrite XML for a later release, and say whether its trees behave as before
#[derive(Args)]
pub(crate) struct Migrate {
    /// XML files, or folders to search
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// The library to move to. `--use` names the one to move from
    #[arg(long, value_name = "LIBRARY", value_parser = library())]
    to: Library,
    /// Change nothing, and print a patch
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    limits: LimitFlags,
}

/// Unless `--timeout` says otherwise. One hard tree must not hold up the rewriting of all files.
const TIME_PER_TREE: Duration = Duration::from_secs(10);

impl Migrate {
    pub(crate) fn run(self, session: &mut Session) -> Result<(), Failure> {
        let files = self.load(session)?;
        let plans = files.iter().map(|&file| self.plan(session, file));
        let mut migrated = Vec::from_iter(plans.flatten());
        let mut limits = self.limits.limits();
        limits.time.get_or_insert(TIME_PER_TREE);
        // The old trees are read from the disk, so this comes before any write.
        let (report, tally) = compare(session, &migrated, self.to, limits);
        let mut patch = String::new();
        migrated.retain(|it| self.carry_out(session, &it.rewrite, &mut patch));
        let done = Vec::from_iter(migrated.iter().map(|it| it.rewrite.file));
        self.switch_library(session, &done, &mut patch);
        if self.dry_run {
            print(&patch)?;
            report.lines().for_each(|line| session.messages.tell(line));
        } else {
            print_lines(report.lines())?;
        }
        let changed = migrated.iter().filter(|it| it.rewrite.is_change()).count();
        session.messages.tell(&self.summary(changed, files.len() - done.len(), &tally));
        if tally.are_all_alike() { Ok(()) } else { Err(Failure::Reported) }
    }

    fn load(&self, session: &mut Session) -> Result<Vec<File>, Failure> {
        let is_stream = |path: &&PathBuf| {
            is_standard_stream(path) || path.exists() && !path.is_file() && !path.is_dir()
        };
        if let Some(path) = self.paths.iter().find(is_stream) {
            return Err(FileError::because("rewrite", path, "it is not a file").into());
        }
        if let Some(path) = self.paths.iter().find(|path| is_source(path) && !path.is_dir()) {
            let message =
                format!("{} is source text, and `migrate` rewrites only XML", path.display());
            return Err(Failure::Usage(format!(
                "{message}; change its `use` line, and run `check`"
            )));
        }
        session.search_folders_for_xml();
        let mut files = session.load_all(&self.paths);
        files.retain(|file| !is_source(file.path(session.db())));
        if files.is_empty() && session.status() == 0 {
            return Err(Failure::Usage("found no XML tree to migrate".into()));
        }
        Ok(files)
    }

    /// Reports why, if the file cannot be migrated.
    fn plan(&self, session: &mut Session, file: File) -> Option<Migrated> {
        let from = self.origin(session, file).map_err(|failure| session.fail(failure)).ok()?;
        let migration = migrate(session.db(), file, from, self.to);
        session.report(&migration.diagnostics);
        let text = apply_edits(file.text(session.db()), &migration.edits);
        let rewrite =
            (!migration.is_refused()).then(|| Rewrite::new(&session.workspace, file, text))?;
        Some(Migrated { from, rewrite: rewrite.map_err(|error| session.fail(error)).ok()? })
    }

    fn origin(&self, session: &Session, file: File) -> Result<Library, Failure> {
        let (db, to) = (session.db(), self.to.full_name());
        let path = session.workspace.path(file).display();
        if !file.is_xml(db) {
            return Err(Failure::Input(format!("{path} is not XML")));
        }
        origin(db, file, self.to).map_err(|why| {
            Failure::Usage(match why {
                Unreachable::Later(own) => format!(
                    "{path} is for `{}`, and `migrate` cannot go back to `{to}`",
                    own.full_name()
                ),
                Unreachable::HasNav2(own) => format!(
                    "{path} is for `{}`, whose nodes `{to}` lacks; give a distribution of Nav2 to `--to`, or the tree's real library to `--use`",
                    own.full_name()
                ),
            })
        })
    }

    /// Writes the file, or adds it to the patch. Says whether that worked.
    fn carry_out(&self, session: &mut Session, rewrite: &Rewrite, patch: &mut String) -> bool {
        if self.dry_run {
            *patch += &rewrite.patch(&session.workspace);
            return true;
        }
        rewrite.write(&session.workspace).map_err(|error| session.fail(error)).is_ok()
    }

    /// Changes the `use` line of each nodes.dstruct whose XML is all `done`, and reports the others.
    fn switch_library(&self, session: &mut Session, done: &[File], patch: &mut String) {
        let to = self.to.name();
        for (file, text) in naming_another(session.db(), done, self.to) {
            if !serves_only(session, file, done) {
                let range = use_library(session.db(), file, self.to)[0].range;
                let message =
                    "this still names the old library, since other trees may be read with it";
                let help = format!("once they are all migrated, write `use {to}`");
                session.report(&[Diagnostic::new(
                    Code::NotKept,
                    Location { file, range },
                    message,
                )
                .help(help)]);
                continue;
            }
            match Rewrite::new(&session.workspace, file, text) {
                Ok(rewrite) if self.carry_out(session, &rewrite, patch) && !self.dry_run => {
                    let path = session.workspace.path(file).display();
                    session.messages.tell(&format!("{path} now says `use {to}`."));
                }
                Ok(_) => {}
                Err(error) => session.fail(error),
            }
        }
    }

    fn summary(&self, changed: usize, left: usize, tally: &Tally) -> String {
        let verb = if self.dry_run { "Would rewrite" } else { "Rewrote" };
        let mut summary = format!("{verb} {} for {}.", count(changed, "file"), self.to.full_name());
        if left > 0 {
            summary += &format!(" {} could not be migrated.", count(left, "file"));
        }
        summary + &tally.to_string()
    }
}

fn is_source(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == EXTENSION)
}

/// Whether `file` is a nodes.dstruct, and no tree under it is read with it but those of `done`.
fn serves_only(session: &Session, file: File, done: &[File]) -> bool {
    let (db, path) = (session.db(), file.path(session.db()));
    let is_done_or_apart = |other: File| match other.is_xml(db) {
        true => done.contains(&other) || nodes_file(db, other.path(db)) != Some(file),
        false => other == file || !other.closure(db).contains(&file),
    };
    path.parent().filter(|_| path.ends_with(NODES_FILE)).is_some_and(|folder| {
        let mut found = search_folder(folder, Search::XmlInFolders);
        found.all(|other| other.is_ok_and(|other| is_done_or_apart(db.file(&other))))
    })
}
