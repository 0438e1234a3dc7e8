//! What the checks of an item find, and how that gets its place in the text.
//!
//! Every edit moves the text after it. A finding holds no byte offsets, so a query can keep it for
//! as long as its item stays the same, and only [`Finding::locate`] runs again.

use dstruct_db::{Db, File, Member};
use dstruct_model::{Name, Value};
use dstruct_syntax::ast::{Ident, ItemKind};
use dstruct_syntax::{Edit, TextRange, line_ending};

use crate::diagnostic::DiagnosticAt;
use crate::place::{Anchor, Place};
use crate::{Diagnostic, Fix, Related, repair};

pub(crate) type Finding = DiagnosticAt<Place, Change>;

/// What a fix does to the text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Change {
    /// Writes text that needs no escapes at each place.
    Write(String, Vec<Place>),
    /// Writes this name for some names in the item under check.
    Respell(Name, Vec<Ident>),
    /// Adds this declaration to the file.
    Declare(String),
    /// Gives a node another type.
    Retype(Anchor, Name),
    /// Gives a node this argument, in place of any that it has of that name.
    Set(Anchor, &'static str, Value),
    /// Adds the arcs that make the definition under check a tree.
    Repair,
}

impl Finding {
    /// Offers to write `text` at each of `places`.
    pub(crate) fn offer_text(self, text: &str, places: Vec<Place>) -> Finding {
        self.fix(format!("Change to `{text}`"), Change::Write(text.into(), places))
    }

    pub(crate) fn offer_declaration(self, declaration: String) -> Finding {
        self.fix(format!("Declare `{declaration}`"), Change::Declare(declaration))
    }

    /// `checked` is the item whose check found it.
    pub(crate) fn locate<'db>(self, db: &'db dyn Db, checked: Member<'db>) -> Diagnostic {
        let Finding {
            code, severity, message, location: place, label, repeats, note, help, ..
        } = self;
        let location = place.locate(db, checked);
        let related = self
            .related
            .into_iter()
            .filter(|it| it.location != place)
            .map(|it| Related { location: it.location.locate(db, checked), message: it.message });
        let fixes = self.fixes.into_iter().filter_map(|Fix { title, edits: change }| {
            Some(Fix { title, edits: change.edits(db, checked, location.file)? })
        });
        let (related, fixes) = (related.collect(), fixes.collect());
        Diagnostic { code, severity, message, location, label, related, repeats, note, help, fixes }
    }
}

impl Change {
    /// `None` if it is not a change to `file`, since a fix can only edit the file of its diagnostic.
    fn edits<'db>(self, db: &'db dyn Db, checked: Member<'db>, file: File) -> Option<Vec<Edit>> {
        let root = checked.root(db);
        let written = |node: &Anchor| {
            let member = node.member(db, root);
            (member.file(db) == file).then(|| member.written(db, node.expr))
        };
        match self {
            Change::Write(text, places) => {
                let locations = places.iter().map(|place| place.locate(db, checked));
                locations
                    .map(|it| (it.file == file).then(|| Edit::replace(it.range, &text)))
                    .collect()
            }
            Change::Respell(new, names) => {
                Some(names.into_iter().flat_map(|name| checked.respell(db, name, &new)).collect())
            }
            Change::Declare(declaration) => (file == root).then(|| {
                let (offset, separator) = declaration_site(db, file);
                vec![Edit::insert(offset, format!("{separator}{declaration}"))]
            }),
            Change::Retype(node, new) => {
                let written = written(&node)?;
                Some(written.member.respell(db, written.name()?, &new))
            }
            Change::Set(node, port, value) => Some(vec![written(&node)?.set(db, port, &value)]),
            Change::Repair => repair::advised_edits(db, checked.valid(db)?),
        }
    }
}

/// The line after the file's last declaration or import. A file with neither has no warnings.
#[salsa::tracked(returns(copy))]
fn declaration_site(db: &dyn Db, file: File) -> (usize, &'static str) {
    let syntax = file.syntax(db);
    let last = syntax.items().rev().find(|item| {
        use ItemKind::*;
        let kind = &item.ast().kind;
        matches!(
            kind,
            Import { .. }
                | Use { .. }
                | Controls(_)
                | Decorators(_)
                | Actions(_)
                | ModelledAction { .. }
                | Conditions(_)
                | DefinedCondition { .. }
                | Enum { .. }
        )
    });
    let end = last.map_or(0, |item| item.full_range().end);
    let line_end = file.lines(db).line(syntax.text(), file.lines(db).line_of(end)).end;
    let trailing = syntax.comments_in(TextRange::new(end, line_end)).first();
    let trailing =
        trailing.filter(|comment| syntax.text()[end..comment.range.start].trim().is_empty());
    (trailing.map_or(end, |comment| comment.range.end), line_ending(syntax.text()))
}
