//! What a BehaviorTree.CPP document says in its own way, beside its items.

use smol_str::SmolStr;

use crate::error::Edit;
use crate::range::TextRange;

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Markup {
    /// What it was read as. The items are always those of version 4.
    pub is_version_3: bool,
    /// The name in the opening tag of `<root>`, for what is said of the whole file.
    pub root: TextRange,
    /// The tree that `main_tree_to_execute` names, and where.
    pub main_tree: Option<(SmolStr, TextRange)>,
    /// All of the first `<TreeNodesModel>`.
    pub model: Option<TextRange>,
    /// The `ID` of each `<SubTree>` in the model, and where.
    pub subtree_models: Vec<(SmolStr, TextRange)>,
    /// Each tree and port to which the model gives a default, where the tree is in another file.
    pub foreign_defaults: Vec<(SmolStr, SmolStr)>,
    /// The `ros_pkg` and `path` of each `<include>` that is not followed.
    pub package_includes: Vec<(SmolStr, SmolStr)>,
    /// The comments before `<root>`.
    pub header: Vec<String>,
    /// The comments after the last item.
    pub footer: Vec<String>,
    /// Sorted by item and token.
    pub notes: Vec<Note>,
    pub allowed: Vec<Allowed>,
    /// In the order of their places.
    pub remarks: Vec<Remark>,
}

/// Words about the element that starts at a token.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    pub item: usize,
    pub token: u32,
    pub kind: NoteKind,
    /// Without the indentation that its lines share.
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoteKind {
    Description,
    /// A comment before the element.
    Comment,
    /// A comment after the element's last child.
    LastComment,
}

/// One code of a `<!-- dstruct: allow(code) -->`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Allowed {
    pub code: TextRange,
    /// The element after the comment.
    pub scope: TextRange,
}

/// What the reader has to say that is no syntax error.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remark {
    pub kind: RemarkKind,
    pub range: TextRange,
    pub message: String,
    pub help: Option<String>,
    /// A title, and the edits that correct it.
    pub fix: Option<(String, Vec<Edit>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RemarkKind {
    /// Some or all releases of the engine do not load this.
    Refused,
    /// The engine cannot use this as it stands, and the items leave it out or change it.
    Unusable,
    /// The items may behave differently from the document.
    Inexact,
    /// The items lack something that has no bearing on behaviour.
    Dropped,
    /// The items hold something in another form.
    Converted,
}

impl Markup {
    pub(crate) fn notes_at(&self, item: usize, token: u32) -> &[Note] {
        let start = self.notes.partition_point(|note| (note.item, note.token) < (item, token));
        let rest = &self.notes[start..];
        &rest[..rest.partition_point(|note| (note.item, note.token) == (item, token))]
    }
}
