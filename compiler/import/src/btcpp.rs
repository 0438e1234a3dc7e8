//! BehaviorTree.CPP's XML, versions 3 and 4.

mod expression;
mod includes;
mod normalize;
mod palette;
mod project;
mod reading;
mod subtrees;
mod version3;

use std::sync::Arc;

use dstruct_core::Code;
use dstruct_formats::btcpp::{SUBTREE, is_script};
use dstruct_syntax::quote_name;

use self::expression::Writer;
use self::project::Project;
use self::reading::{Reader, Reading};
use self::subtrees::Calls;
use crate::allowance::Allowance;
use crate::problem::{Fallible, Notes, Source};
use crate::spelling::push_comment;
use crate::{Files, Options};

pub(crate) fn import(
    source: &Arc<Source>,
    options: &Options,
    files: &dyn Files,
    notes: &mut Notes,
) -> Fallible<String> {
    let documents = includes::load(source, files, options.encoding, notes)?;
    let bytes = documents.iter().map(|document| document.source.text.len()).sum();
    let mut project = Project::gather(documents, notes)?;
    normalize::normalize(&mut project, Allowance::for_input(bytes), notes)?;
    let calls = Calls::new(&project.trees);
    let main = main_tree(&project, &calls, notes);

    let mut tree_can_skip = vec![false; project.trees.len()];
    let mut readings = Vec::new();
    for index in calls.callees_first(&project.trees)? {
        let reader = Reader {
            project: &project,
            tree_can_skip: &tree_can_skip,
            assume_reactive: options.assume_reactive,
        };
        let reading = reader.read(&project.trees[index].root);
        tree_can_skip[index] = reading.can_skip;
        readings.push((index, reading));
    }
    // An export starts from the first tree that no other uses.
    readings.sort_by_key(|&(index, _)| (Some(index) != main, index));

    let mut out = String::new();
    if options.assume_reactive {
        push_comment(
            &mut out,
            "//",
            "An approximation: plain Sequence and Fallback are read as reactive.",
        );
        out.push('\n');
    }
    for comment in &project.header {
        push_comment(&mut out, "//", comment);
        out.push_str(if comment.trim().contains(['\n', '\r']) { "\n" } else { "" });
    }
    for (index, reading) in readings {
        write_tree(&mut out, &project, index, &reading, Some(index) == main, notes);
    }
    for (id, model) in
        project.subtree_models.iter().filter(|(id, _)| !project.trees.contains_key(*id))
    {
        out.push('\n');
        push_comment(&mut out, "//", &format!("A subtree that is defined elsewhere: {id}"));
        model.write_comments(&mut out, "//");
    }
    project.palette.write_declarations(&mut out);
    out.push('\n');
    project.comments.iter().for_each(|comment| push_comment(&mut out, "//", comment));
    Ok(out)
}

fn main_tree(project: &Project, calls: &Calls<'_>, notes: &mut Notes) -> Option<usize> {
    let (id, place) = project.main.as_ref()?;
    let index = project.trees.get_index_of(id);
    let message = match index {
        None => format!("the main tree `{id}` is not defined here"),
        Some(index) if calls.is_called(index) => format!("another tree uses the main tree `{id}`"),
        Some(_) => return index,
    };
    let help = "an export starts from the first tree that no other uses, unless `--only` names one";
    notes.once("main tree", || place.clone().problem(Code::NotKept, message).help(help));
    index
}

fn write_tree(
    out: &mut String,
    project: &Project,
    index: usize,
    reading: &Reading<'_>,
    is_main: bool,
    notes: &mut Notes,
) {
    let Some((id, tree)) = project.trees.get_index(index) else { return };
    out.push('\n');
    tree.comments.iter().for_each(|comment| push_comment(out, "//", comment));
    if is_main && project.trees.len() > 1 {
        push_comment(out, "///", "The main tree.");
    }
    tree.descriptions.iter().for_each(|text| push_comment(out, "///", text));
    if let Some(model) = project.subtree_models.get(id) {
        model.write_comments(out, "///");
    }
    out.extend(["tree ", &quote_name(&tree.name), " = "]);
    Writer { out, trees: &project.trees, source: &tree.place.source, notes }.root(reading);
    tree.comments_after.iter().for_each(|comment| push_comment(out, "//", comment));
    out.push('\n');
}

/// The spellings that the engine reads as true.
fn is_true(value: &str) -> bool {
    matches!(value, "true" | "True" | "TRUE" | "1")
}
