//! Elements to items.

mod earlier;
mod item;
mod model;
mod node;
mod notes;
mod refusals;
mod remarks;
mod sections;
mod subtrees;
mod tree;
mod version;

use std::sync::Arc;

use dstruct_model::Release;
use dstruct_syntax::{
    Comment, MAX_FILE_BYTES, Markup, Remark, RemarkKind, SourceFile, SyntaxError,
};

use self::earlier::Earlier;
use self::item::Reader;
use crate::scan::scan;

/// Always gives items plus errors. A tree's [`Ast`](dstruct_syntax::ast::Ast) stays equal while
/// white space, comments and other trees change.
pub fn read(text: impl Into<Arc<str>>) -> SourceFile {
    reread(&SourceFile::default(), text)
}

/// Gives what [`read`] gives, but shares with `earlier` the trees that are written as they were.
pub fn reread(earlier: &SourceFile, text: impl Into<Arc<str>>) -> SourceFile {
    let text: Arc<str> = text.into();
    if text.len() > MAX_FILE_BYTES {
        let errors = vec![SyntaxError::too_large()];
        return SourceFile::from_markup(text, Vec::new(), Vec::new(), errors, Markup::default());
    }
    let mut document = scan(&text);
    let mut errors = std::mem::take(&mut document.errors);
    let (items, mut markup) = match document.root() {
        Some(root) if root.tag() == "root" => {
            Reader::new(&text, root, Earlier::of(earlier), &mut errors).read(root)
        }
        Some(root) => {
            let tag = root.tag();
            let message =
                format!("a BehaviorTree.CPP document starts with `<root>`, not `<{tag}>`");
            errors = vec![SyntaxError::new(root.start(), message)];
            Default::default()
        }
        None => Default::default(),
    };
    if let Some(range) =
        document.stray.filter(|_| document.root().is_some_and(|it| it.tag() == "root"))
    {
        markup.remarks.push(Remark {
            kind: RemarkKind::Unusable,
            range,
            message: "this stands outside `<root>`, so it is not read".into(),
            help: Some("remove it: other tools refuse such a file, and the engine may".into()),
            fix: None,
            releases: Release::V3_8..=Release::V4_10,
        });
        markup.remarks.sort_by_key(|remark| remark.range);
    }
    let comments = document.comments.iter().map(|&range| {
        let before = text[..range.start].trim_end_matches([' ', '\t']);
        Comment { range, starts_line: before.is_empty() || before.ends_with(['\n', '\r']) }
    });
    let comments = comments.collect();
    drop(document);
    SourceFile::from_markup(text, items, comments, errors, markup)
}
