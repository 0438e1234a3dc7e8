//! Rewrites a definition in another form.
//!
//! Each form is read into an [`outline`] and written from one. The definitions that it uses stay
//! names. Only `rules` have guards, so between them and the other forms a guard becomes a node
//! that tests it, or the other way round.

mod outline;
mod read;
mod rules;
mod structure;
mod tree;

use std::collections::BTreeSet;

use dstruct_core::{Db, Member, describe};
use dstruct_model::Name;
use dstruct_syntax::ast::{Body, Definition, Span};
use dstruct_syntax::{MAX_NESTING, TextRange, quote_name};

use crate::{ActionKind, CodeAction, source};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Tree,
    Structure,
    Rules,
}

impl Form {
    fn of(definition: &Definition) -> Form {
        match definition.body {
            Body::Tree(_) => Form::Tree,
            Body::Structure(_) => Form::Structure,
            Body::Rules(_) => Form::Rules,
        }
    }

    /// With its article, for messages.
    pub fn describe(self) -> &'static str {
        match self {
            Form::Tree => "a tree",
            Form::Structure => "a structure",
            Form::Rules => "rules",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conversion {
    pub text: String,
    /// What must be true for it to behave as the original does, as a clause.
    pub assumption: Option<String>,
}

impl Conversion {
    /// `title`, with the assumption if there is one.
    pub(crate) fn qualify(&self, title: String) -> String {
        match &self.assumption {
            Some(assumption) => format!("{title} (assumes that {assumption})"),
            None => title,
        }
    }
}

/// Why a definition has no such form.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal {
    pub reason: String,
    pub help: Option<&'static str>,
}

impl Refusal {
    fn new(reason: impl Into<String>) -> Refusal {
        Refusal { reason: reason.into(), help: None }
    }

    fn help(self, help: &'static str) -> Refusal {
        Refusal { help: Some(help), ..self }
    }
}

/// What a conversion takes for granted about the names that nothing models.
#[derive(Default)]
struct Assumptions {
    none_returns_default: bool,
    conditions: BTreeSet<Name>,
}

impl Assumptions {
    fn clause(&self) -> Option<String> {
        let names = describe::list(self.conditions.iter().map(|name| format!("`{name}`")));
        let conditions = match self.conditions.len() {
            0 => None,
            1 => Some(format!("{names} is a condition")),
            _ => Some(format!("{names} are conditions")),
        };
        let default = self.none_returns_default.then(|| "no action returns `d`".into());
        conditions.into_iter().chain(default).reduce(|a, b| format!("{a}, and that {b}"))
    }
}

/// The definition in `form`, formatted, with its documentation and attributes.
pub fn convert(db: &dyn Db, member: Member<'_>, form: Form) -> Result<Conversion, Refusal> {
    let item = member.item(db);
    let (file, whole) = (item.file(), item.full_range());
    let conversion = rewritten(db, member, form)?;
    let before = &file.text()[source::leading_start(item)..whole.start];
    let after = &file.text()[whole.end..source::trailing_end(file, whole.end)];
    let text = source::formatted(file, &[before, &conversion.text, after].concat());
    let too_deep = || Refusal::new(format!("it would nest more than {MAX_NESTING} levels deep"));
    Ok(Conversion { text: text.ok_or_else(too_deep)?, ..conversion })
}

/// An expression that can stand for the definition.
pub(crate) fn expression(db: &dyn Db, member: Member<'_>) -> Result<Conversion, Refusal> {
    body(db, member, Form::Tree)
}

/// The other forms of the definition whose header `range` starts in.
pub(crate) fn actions(db: &dyn Db, member: Member<'_>, range: TextRange) -> Vec<CodeAction> {
    let item = member.item(db);
    let Some(definition) = item.ast().definition() else { return Vec::new() };
    if range.start > item.range(definition.name.span()).end {
        return Vec::new();
    }
    let forms = [Form::Tree, Form::Structure, Form::Rules].into_iter();
    let actions = forms.filter(|&form| form != Form::of(definition)).filter_map(|form| {
        let conversion = rewritten(db, member, form).ok()?;
        let edit = source::replace(item.file(), item.full_range(), &conversion.text)?;
        let title = conversion.qualify(format!("Rewrite as {}", form.describe()));
        Some(CodeAction { title, kind: ActionKind::Rewrite, edits: vec![edit] })
    });
    actions.collect()
}

/// What to put in the item's place, not yet formatted.
fn rewritten(db: &dyn Db, member: Member<'_>, form: Form) -> Result<Conversion, Refusal> {
    let item = member.item(db);
    let (text, whole) = (item.file().text(), item.full_range());
    let definition = sound_definition(db, member)?;
    if Form::of(definition) == form {
        return Ok(Conversion { text: text[whole].into(), assumption: None });
    }
    let keyword = item.range(Span { start: definition.keyword, end: definition.keyword + 1 });
    let (attributes, name) = (&text[whole.start..keyword.start], quote_name(member.name(db)));
    let Conversion { text: body, assumption } = body(db, member, form)?;
    let text = match form {
        Form::Tree => format!("{attributes}tree {name} = {body}"),
        Form::Structure => format!("{attributes}structure {name} {{{body}}}"),
        Form::Rules => format!("{attributes}rules {name} {{{body}}}"),
    };
    Ok(Conversion { text, assumption })
}

fn body(db: &dyn Db, member: Member<'_>, form: Form) -> Result<Conversion, Refusal> {
    let mut assumptions = Assumptions::default();
    let outline = read::outline(db, member, sound_definition(db, member)?, form, &mut assumptions)?;
    let text = match form {
        Form::Tree => tree::write(&outline, outline.decomposition().root())?,
        Form::Structure => structure::write(&outline),
        Form::Rules => rules::write(&outline, &mut assumptions)?,
    };
    Ok(Conversion { text, assumption: assumptions.clause() })
}

fn sound_definition<'db>(db: &'db dyn Db, member: Member<'db>) -> Result<&'db Definition, Refusal> {
    let definition = member.lowered(db).and_then(|_| member.ast(db).definition());
    definition.ok_or_else(|| Refusal::new("it has errors, or uses a definition that has"))
}
