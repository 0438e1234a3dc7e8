//! What a BehaviorTree.CPP document holds that its items cannot express.

use std::ops::RangeInclusive;

use dstruct_model::Release;
use smol_str::SmolStr;

use crate::error::Edit;
use crate::range::TextRange;

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Markup {
    /// Whether it is written for version 3. The items say what the document says in any case, and
    /// their meaning comes from the engine that reads them.
    pub is_version_3: bool,
    /// Whether nothing in it shows which version it is written for.
    pub is_version_guessed: bool,
    /// The name in the opening tag of `<root>`. Diagnostics about the entire file point there.
    pub root: TextRange,
    /// The tree that `main_tree_to_execute` names, and where.
    pub main_tree: Option<(SmolStr, TextRange)>,
    /// All of the first `<TreeNodesModel>`.
    pub model: Option<TextRange>,
    /// The `ID` of each `<SubTree>` in the model, and where.
    pub subtree_models: Vec<(SmolStr, TextRange)>,
    /// The tree and port of each default that the model gives to a tree in another file.
    pub foreign_defaults: Vec<(SmolStr, SmolStr)>,
    pub package_includes: Vec<PackageInclude>,
    /// The comments before `<root>`.
    pub header: Vec<String>,
    /// The comments after the last item.
    pub footer: Vec<String>,
    /// The comments and descriptions of elements, sorted by item and token.
    pub notes: Vec<Note>,
    pub allowed: Vec<Allowed>,
    /// The reader's remarks, in the order of their positions.
    pub remarks: Vec<Remark>,
}

/// An `<include>` with a `ros_pkg`. It is no item, since the package may not be at hand.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PackageInclude {
    pub package: SmolStr,
    pub path: SmolStr,
    /// The start of the element.
    pub start: TextRange,
    /// The path with its quotes.
    pub range: TextRange,
}

/// A comment or description of the element that starts at a token.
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

/// A finding of the XML reader that is not a syntax error.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remark {
    pub kind: RemarkKind,
    /// The releases of the engine that it is true of.
    pub releases: RangeInclusive<Release>,
    pub range: TextRange,
    pub message: String,
    pub help: Option<String>,
    /// A title, and the edits that correct it.
    pub fix: Option<(String, Vec<Edit>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RemarkKind {
    /// The engine does not load this.
    Refused,
    /// The meaning of this rests on a guess of the document's version.
    Guessed,
    /// The engine cannot use this as it stands, and the items leave it out or change it.
    Unusable,
    /// The items may behave differently from the document.
    Inexact,
    /// The items lack something that has no bearing on behaviour.
    Dropped,
    /// The items express this in another way, with the same behaviour.
    Converted,
}

impl Markup {
    pub(crate) fn notes_at(&self, item: usize, token: u32) -> &[Note] {
        let start = self.notes.partition_point(|note| (note.item, note.token) < (item, token));
        let rest = &self.notes[start..];
        &rest[..rest.partition_point(|note| (note.item, note.token) == (item, token))]
    }
}
