//! BehaviorTree.CPP's XML, versions 3 and 4. It is a source file already, so an import resolves it
//! and prints what that gives.

mod items;
mod operators;
mod project;
mod remarks;

use std::sync::Arc;

use dstruct_check::Code;
use dstruct_db::{Location, Member};
use dstruct_model::Library;
use dstruct_syntax::{RemarkKind, TextRange};

use self::items::ItemWriter;
use self::project::Project;
use crate::problem::{Fallible, Notes, Problem, Source};
use crate::spelling::push_comment;
use crate::{Files, Options};

pub(crate) fn import(
    source: &Arc<Source>,
    options: &Options,
    files: &dyn Files,
    notes: &mut Notes,
) -> Fallible<String> {
    let project = Project::load(source, files, options)?;
    let (db, root) = (&project.db, project.root);
    let is_content = |it: &Member<'_>| !it.is_builtin(db) && !it.name(db).is_empty();
    if !root.members(db).iter().any(is_content) {
        let message = "this document has no tree and no node model";
        return Err(project.problem(project.start(), Code::Empty, message).into());
    }
    report_remarks(&project, notes);
    for path in &options.declared_in {
        let message = format!("the declarations of `{}` are not copied", path.display());
        let problem = project.problem(project.start(), Code::NotKept, message);
        notes.each("declarations", || problem.help("`import` that file in the result"));
    }

    let mut out = String::new();
    if options.assume_reactive {
        let warning = "An approximation: plain Sequence and Fallback are read as reactive.";
        push_comment(&mut out, "//", warning);
        out.push('\n');
    }
    for comment in &project.markup(root).header {
        push_comment(&mut out, "//", comment);
        out.push('\n');
    }
    out.extend(["use ", root.library(db).unwrap_or(Library::Btcpp).name(), "\n"]);
    let main = main_tree(&project, notes);
    ItemWriter::new(&project, options.assume_reactive, notes, &mut out).write(main);
    for &file in &project.documents {
        for comment in &project.markup(file).footer {
            out.push('\n');
            push_comment(&mut out, "//", comment);
        }
    }
    Ok(out)
}

fn report_remarks(project: &Project, notes: &mut Notes) {
    if let Some(library) = project.root.assumed_library(&project.db) {
        let message =
            format!("Nav2's nodes are read as in `{}`, which fits them best", library.name());
        let problem = project.problem(project.start(), Code::AssumedLibrary, message);
        notes.once("library", || problem.help("to choose another, change the `use` line"));
    }
    let library = project.root.library(&project.db).unwrap_or(Library::Btcpp);
    if project.root.is_surely_version_3(&project.db) && !library.is_version_3() {
        let name = library.name();
        let message = format!("this is written for version 3, but is read as `{name}` reads it");
        let problem = project.problem(project.start(), Code::NotKept, message);
        let help = format!("to keep its meaning, run `dstruct migrate --to {name}` first");
        notes.once("version", || problem.help(help));
    }
    for &file in &project.documents {
        let remarks = file.remarks(&project.db).into_iter();
        for remark in remarks.filter(|remark| remark.releases.contains(&library.release())) {
            let code = match remark.kind {
                RemarkKind::Unusable | RemarkKind::Inexact | RemarkKind::Dropped => Code::NotKept,
                RemarkKind::Converted => Code::Converted,
                RemarkKind::Guessed if project.root.is_library_assumed(&project.db) => {
                    Code::NotKept
                }
                RemarkKind::Guessed | RemarkKind::Refused => continue,
            };
            let problem =
                project.problem(Location { file, range: remark.range }, code, &remark.message);
            notes.each("remark", || Problem { help: remark.help.clone(), ..problem });
        }
    }
}

/// The main tree that the document names, if an export would choose it again. Otherwise this adds a
/// note.
fn main_tree<'db>(project: &'db Project, notes: &mut Notes) -> Option<Member<'db>> {
    let (db, root) = (&project.db, project.root);
    let (name, range): &(_, TextRange) = project.markup(root).main_tree.as_ref()?;
    let main = root.definition(db, name);
    let mut uses = root.members(db).iter().flat_map(|member| &member.resolved(db).uses);
    let message = match main {
        None => format!("the main tree `{name}` is not defined here"),
        Some(main) if uses.any(|used| used.member == main) => {
            format!("another tree uses the main tree `{name}`")
        }
        Some(_) => return main,
    };
    let problem = project.problem(Location { file: root, range: *range }, Code::NotKept, message);
    let help = "an export starts from the first tree that no other uses, unless `--only` names one";
    notes.once("main tree", || problem.help(help));
    main
}
