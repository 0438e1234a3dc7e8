//! Reuses the trees of the previous reading that an edit has not touched.

use std::sync::Arc;

use dstruct_syntax::SourceFile;
use dstruct_syntax::ast::Ast;
use rustc_hash::FxHashMap;

/// The trees of the last reading that had no mistake and no model, by their text.
pub(super) struct Earlier<'a>(FxHashMap<&'a str, &'a Arc<Ast>>);

impl<'a> Earlier<'a> {
    pub(super) fn of(file: &'a SourceFile) -> Earlier<'a> {
        let trees = file.items().filter(|item| {
            let ast = item.ast();
            ast.is_xml() && !ast.broken && ast.definition().is_some_and(|it| it.ports.is_none())
        });
        Earlier(trees.map(|item| (&file.text()[item.full_range()], item.ast())).collect())
    }

    pub(super) fn tree(&self, text: &str) -> Option<&'a Arc<Ast>> {
        self.0.get(text).copied()
    }
}
