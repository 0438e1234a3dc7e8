//! A node under check, and what can be found about it without knowing its place.

use dstruct_db::Written;
use dstruct_model::Call;
use dstruct_syntax::Edit;
use dstruct_syntax::ast::{Ident, Span};
use dstruct_tree::{ExprId, Tree};

use super::effect::Effect;
use super::signature::Signature;
use crate::wording::Wording;
use crate::{Code, Diagnostic};

/// A call of a known node type, or a use of a subtree.
#[derive(Clone, Copy)]
pub(super) struct Node<'a> {
    pub(super) tree: &'a Tree,
    pub(super) id: ExprId,
    pub(super) call: &'a Call,
    pub(super) name: Ident,
    pub(super) written: Written<'a>,
    pub(super) signature: &'a Signature<'a>,
    pub(super) is_subtree: bool,
    pub(super) is_xml: bool,
}

impl<'a> Node<'a> {
    pub(super) fn children(self) -> &'a [ExprId] {
        self.tree.children(self.id)
    }

    /// An argument as the user would write it.
    pub(super) fn argument(self, port: &str, value: &str) -> String {
        let space = if self.is_xml { "" } else { " " };
        format!("`{port}{space}={space}\"{value}\"`")
    }

    /// "`name` predicate", at the name.
    pub(super) fn finding(self, code: Code, effect: Effect, predicate: String) -> Finding {
        let (node, span) = (self.name, self.name.span());
        Finding {
            code,
            effect,
            node,
            span,
            predicate,
            help: None,
            is_about_output: false,
            replacement: None,
        }
    }
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Finding {
    code: Code,
    effect: Effect,
    node: Ident,
    span: Span,
    predicate: String,
    help: Option<String>,
    /// Version 3 takes a literal on an output port for the name of a key.
    is_about_output: bool,
    /// The text that should stand at `span`.
    replacement: Option<String>,
}

impl Finding {
    pub(super) fn at(self, span: Span) -> Finding {
        Finding { span, ..self }
    }

    pub(super) fn help(self, help: impl Into<String>) -> Finding {
        Finding { help: Some(help.into()), ..self }
    }

    pub(super) fn about_output(self) -> Finding {
        Finding { is_about_output: true, ..self }
    }

    pub(super) fn replace(self, replacement: Option<String>) -> Finding {
        Finding { replacement, ..self }
    }

    pub(super) fn word(&self, wording: Wording<'_>) -> Option<Diagnostic> {
        if self.is_about_output && wording.is_version_3() {
            return None;
        }
        let location = wording.member.location(wording.db, self.span);
        let diagnostic = wording.about(self.code, self.node, &self.predicate);
        let mut diagnostic = Diagnostic { location, help: self.help.clone(), ..diagnostic };
        if let Some(text) = &self.replacement {
            let edit = Edit::replace(location.range, text);
            diagnostic = diagnostic.fix(format!("Change to `{text}`"), vec![edit]);
        }
        Some(self.effect.weigh(diagnostic, wording, self.node))
    }
}
