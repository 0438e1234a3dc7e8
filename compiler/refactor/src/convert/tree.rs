//! Writes a source graph as an expression.

use dstruct_db::words::Answers;
use dstruct_graph::{Child, ModuleKind, Step};

use super::Refusal;
use super::source_graph::SourceGraph;
use crate::source::write_comments;

pub(super) fn write(source: &SourceGraph<'_>, root: Child) -> Result<String, Refusal> {
    let text = dstruct_db::print::structure_expression(&source.structure, root, |node, text| {
        let term = &source.terms[node];
        if !term.before.is_empty() {
            let openers = text.split_off(without_openers(text).len());
            write_comments(text, source.file, &term.before);
            *text += &openers;
        }
        *text += &term.signed();
        write_comments(text, source.file, &term.after);
        Some(())
    });
    text.ok_or_else(|| refusal(source, root))
}

/// Strips each `(`, `if` and `else` from the end of `text`. A comment on the next term reads better
/// above them than after them.
fn without_openers(mut text: &str) -> &str {
    loop {
        let keyword = ["if ", "else "].into_iter().find_map(|word| text.strip_suffix(word));
        let keyword = keyword.filter(|rest| rest.is_empty() || rest.ends_with([' ', '(']));
        match text.strip_suffix('(').or(keyword) {
            Some(rest) => text = rest,
            None => return text,
        }
    }
}

/// Names the first module that is neither an operator nor an `if`.
fn refusal(source: &SourceGraph<'_>, root: Child) -> Refusal {
    let (decomposition, graph) = (source.decomposition(), source.graph());
    let is_if = |index| source.branch(index).is_some_and(|branch| branch.onward.is_empty());
    let culprit = decomposition.walk(root).find_map(|step| match step {
        Step::Enter(index) if decomposition.modules()[index].operator().is_none() => {
            (!is_if(index)).then_some(index)
        }
        _ => None,
    });
    let index = culprit.expect("only such a module has no expression");
    let terms = source.list(Child::Module(index));
    let refusal = match &decomposition.modules()[index].kind {
        ModuleKind::Path(labels) => {
            let labels =
                dstruct_db::words::list(labels.iter().map(|&id| format!("`{}`", graph.label(id))));
            Refusal::new(format!(
                "{terms} are joined by {labels} at once, and an operator has one label"
            ))
        }
        ModuleKind::Prime => {
            Refusal::new(format!("{terms} form a module that no operator or `if` can split"))
                .help("`dstruct repair` looks for the arcs that would make it a tree")
        }
    };
    // What a repair would add depends on the labels, so they come first.
    match Answers::of(graph) {
        Some(answers) => refusal.help(answers.advice()),
        None => refusal,
    }
}
