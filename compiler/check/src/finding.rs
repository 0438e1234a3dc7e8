//! A diagnostic without offsets, so that a query can keep it across edits.

use dstruct_db::{Db, File};
use dstruct_model::{Name, Value};
use dstruct_syntax::{Edit, quote_name};

use super::anchor::Anchor;
use super::speller::Speller;
use crate::{Code, Diagnostic, Severity};

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Finding {
    pub(super) code: Code,
    pub(super) is_error: bool,
    pub(super) place: Anchor,
    pub(super) message: String,
    pub(super) related: Vec<(Anchor, String)>,
    pub(super) note: Option<String>,
    pub(super) help: Option<String>,
    pub(super) fixes: Vec<Fix>,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Fix {
    /// Writes text that needs no escapes at each place.
    Write(String, Vec<Anchor>),
    /// The same, away from the finding's own place. It starts with its title.
    WriteElsewhere(String, String, Vec<Anchor>),
    Declare(Name),
    /// Gives a node another type.
    Rename(Name, Anchor),
    /// Gives a node this argument, in place of any that it has of that name.
    Set(Anchor, &'static str, Value),
}

impl Finding {
    pub(super) fn new(code: Code, place: Anchor, message: String) -> Finding {
        let (related, fixes) = (Vec::new(), Vec::new());
        Finding { code, is_error: false, place, message, related, note: None, help: None, fixes }
    }

    pub(super) fn note(self, note: impl Into<String>) -> Finding {
        Finding { note: Some(note.into()), ..self }
    }

    pub(super) fn help(self, help: impl Into<String>) -> Finding {
        Finding { help: Some(help.into()), ..self }
    }

    pub(super) fn locate(&self, db: &dyn Db, root: File, speller: &mut Speller) -> Diagnostic {
        let related = self.related.iter().filter(|(place, _)| *place != self.place);
        let mut diagnostic = Diagnostic {
            severity: if self.is_error {
                Severity::Error
            } else {
                self.code.severity().min(Severity::Warning)
            },
            note: self.note.clone(),
            help: self.help.clone(),
            ..Diagnostic::new(self.code, self.place.location(db, root), &self.message)
        }
        .related_all(related.map(|(place, text)| (place.location(db, root), text.clone())));
        for fix in &self.fixes {
            let write = |text: &str, places: &[Anchor]| {
                places.iter().map(|it| Edit::replace(it.location(db, root).range, text)).collect()
            };
            diagnostic = match fix {
                Fix::Write(text, places) => {
                    diagnostic.fix(format!("Change to `{text}`"), write(text, places))
                }
                Fix::WriteElsewhere(title, text, places) => {
                    diagnostic.fix(title, write(text, places))
                }
                // A fix can only edit the file of its diagnostic.
                Fix::Rename(_, place) | Fix::Set(place, ..)
                    if place.member(db, root).file(db) != root =>
                {
                    diagnostic
                }
                Fix::Rename(name, place) => {
                    let written = place.member(db, root).written(db, place.expr);
                    let edits = written.name().map(|old| written.member.respell(db, old, name));
                    diagnostic.fix(format!("Change to `{name}`"), edits.unwrap_or_default())
                }
                Fix::Set(place, port, value) => {
                    let edit = place.member(db, root).written(db, place.expr).set(db, port, value);
                    diagnostic.fix(format!("Set `{port}` to {value}"), vec![edit])
                }
                Fix::Declare(key) => {
                    let declaration = format!("key {}", quote_name(key));
                    let edit = speller.declare(db, root, &declaration);
                    diagnostic.fix(format!("Declare `{declaration}`"), vec![edit])
                }
            };
        }
        diagnostic
    }
}
