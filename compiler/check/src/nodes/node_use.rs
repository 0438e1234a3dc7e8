//! A node under check.

use dstruct_db::Written;
use dstruct_model::Call;
use dstruct_syntax::ast::Ident;
use dstruct_tree::{ExprId, Tree};

use super::effect::Effect;
use super::signature::Signature;
use crate::Code;
use crate::finding::Finding;
use crate::wording::Wording;

/// A call of a known node type, or a use of a subtree.
#[derive(Clone, Copy)]
pub(super) struct NodeUse<'a> {
    pub(super) wording: Wording<'a>,
    pub(super) tree: &'a Tree,
    pub(super) id: ExprId,
    pub(super) call: &'a Call,
    pub(super) name: Ident,
    pub(super) written: Written<'a>,
    pub(super) signature: &'a Signature<'a>,
    pub(super) is_subtree: bool,
}

impl<'a> NodeUse<'a> {
    pub(super) fn children(self) -> &'a [ExprId] {
        self.tree.children(self.id)
    }

    /// An argument as the user would write it.
    pub(super) fn argument(self, port: &str, value: &str) -> String {
        let space = if self.wording.ast().is_xml() { "" } else { " " };
        format!("`{port}{space}={space}\"{value}\"`")
    }

    /// "`name` predicate", at the name.
    pub(super) fn finding(self, code: Code, effect: Effect, predicate: String) -> Finding {
        effect.weigh(self.wording.about(code, self.name, &predicate), self.wording, self.name)
    }
}
