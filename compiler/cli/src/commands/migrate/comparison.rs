//! Compares each migrated file with what it was, each on its own engine.

use std::collections::BTreeMap;
use std::fmt;

use dstruct_check::{Diagnostic, Options};
use dstruct_db::words::{count, list, printable};
use dstruct_db::{Contents, Db, File};
use dstruct_driver::Workspace;
use dstruct_logic::Limits;
use dstruct_model::Library;
use dstruct_report::diff::{Difference, Version, tree_pairs};

use super::rewrite::Migrated;
use crate::compared::Compared;
use crate::failure::Failure;
use crate::progress::FileProgress;
use crate::release::read_with;
use crate::session::Session;

/// How many trees got each verdict.
#[derive(Default)]
pub(super) struct Tally {
    alike: usize,
    different: usize,
    unknown: usize,
}

impl Tally {
    pub(super) fn are_all_alike(&self) -> bool {
        self.different + self.unknown == 0
    }
}

/// A sentence with a space before it, or nothing if no tree was compared.
impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counts =
            [(self.alike, "alike"), (self.different, "different"), (self.unknown, "unknown")];
        let found = counts.iter().filter(|(number, _)| *number > 0);
        let found = Vec::from_iter(found.map(|(number, verdict)| format!("{number} {verdict}")));
        match self.alike + self.different + self.unknown {
            0 => Ok(()),
            total => write!(f, " Compared {}: {}.", count(total, "tree"), list(found.into_iter())),
        }
    }
}

/// Gives the report, and shows the diagnostics that the files did not have before.
pub(super) fn compare(
    session: &mut Session,
    migrated: &[Migrated],
    to: Library,
    limits: Limits,
) -> (String, Tally) {
    let read = |library, text: &dyn Fn(&Migrated) -> Contents| {
        let path = |it: &Migrated| session.workspace.path(it.rewrite.file).to_owned();
        let texts = Vec::from_iter(migrated.iter().map(|it| (path(it), text(it))));
        read_with(&session.workspace, library, &texts)
    };
    let is_moved = |it: &Migrated| it.from != to || it.rewrite.is_change();
    let old_text = |it: &Migrated| it.rewrite.file.contents(session.db()).clone();
    let mut olds = BTreeMap::new();
    for Migrated { from, .. } in migrated.iter().filter(|it| is_moved(it)) {
        olds.entry(*from).or_insert_with(|| read(*from, &old_text));
    }
    let (new, new_files) = read(to, &|it| Contents::text(&it.rewrite.text));

    let mut comparer = Comparer { limits, report: String::new(), tally: Tally::default() };
    let (mut found, progress) = (Vec::new(), FileProgress::new("Comparing", migrated.len()));
    for (index, it) in migrated.iter().enumerate().filter(|(_, it)| is_moved(it)) {
        let (old, old_files) = &olds[&it.from];
        found.extend(comparer.file(
            [old, &new],
            [old_files[index], new_files[index]],
            [it.from, to],
        ));
        progress.advance();
    }
    drop(progress);
    session.fork(new).report(&found);
    if found.iter().any(Diagnostic::is_error) {
        session.fail(Failure::Reported);
    }
    (comparer.report, comparer.tally)
}

struct Comparer {
    limits: Limits,
    report: String,
    tally: Tally,
}

impl Comparer {
    /// Gives the errors of the new file, and the warnings that are new in it.
    fn file(
        &mut self,
        workspaces: [&Workspace; 2],
        files: [File; 2],
        libraries: [Library; 2],
    ) -> Vec<Diagnostic> {
        let dbs = workspaces.map(|workspace| &workspace.db as &dyn Db);
        let options = Options { skip_info: true, ..Options::default() };
        let found = [0, 1].map(|side| dstruct_check::diagnostics(dbs[side], files[side], &options));
        // A `use` line or a manifest may still name version 3 for a file that was migrated before.
        let is_cured = |old: &Diagnostic| found[1].iter().all(|new| new.message != old.message);
        let is_unchanged = files[0].text(dbs[0]) == files[1].text(dbs[1]);
        if is_unchanged && libraries[0].is_version_3() && found[0].iter().any(is_cured) {
            return Vec::new();
        }
        let error = (0..2).find_map(|side| {
            let error = found[side].iter().find(|it| it.is_error())?;
            Some(format!("it has an error on {}: {}", libraries[side].full_name(), error.message))
        });
        let path = workspaces[1].path(files[1]).display();
        let [from, to] = libraries.map(Library::full_name);
        for pair in tree_pairs(dbs, files.map(Some)) {
            // Included trees are compared in their own files.
            let Some(tree) = pair[1].filter(|tree| tree.file(dbs[1]) == files[1]) else { continue };
            let version = |side: usize| Version::new(dbs[side], pair[side]?.valid(dbs[side])?);
            let verdict = match (&error, version(0).zip(version(1))) {
                (None, Some((old, new))) => {
                    let difference =
                        Difference::new([Some(old), Some(new)], self.limits, &|| false);
                    let roots = [0, 1].map(|side| pair[side].map(|it| it.root(dbs[side])));
                    self.verdict(&Compared { workspaces, roots, difference })
                }
                _ => {
                    self.tally.unknown += 1;
                    let reason = error.as_deref().unwrap_or("it is too large");
                    format!("not compared, since {}\n", printable(reason))
                }
            };
            let heading = format!("{path}: `{}`, from {from} to {to}", tree.name(dbs[1]));
            self.report += &format!("{}: {verdict}", printable(&heading));
        }
        let [old, mut new] = found;
        new.retain(|it| it.is_error() || old.iter().all(|earlier| earlier.message != it.message));
        new
    }

    fn verdict(&mut self, compared: &Compared<'_>) -> String {
        let word = match compared.difference.same_behavior() {
            Some(true) => {
                self.tally.alike += 1;
                return "alike\n".into();
            }
            Some(false) => {
                self.tally.different += 1;
                "different"
            }
            None => {
                self.tally.unknown += 1;
                "unknown"
            }
        };
        let details =
            compared.difference.evidence(&|side, node| compared.place(side, node).to_string());
        let lines = details.lines().map(|line| format!("  {line}").trim_end().to_owned() + "\n");
        format!("{word}\n{}\n", String::from_iter(lines))
    }
}
