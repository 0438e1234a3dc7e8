//! Rewrites a definition with another kind of body: a tree, a structure or rules.
//!
//! Each kind is read into a [`SourceGraph`] and written from one. The definitions that it uses stay
//! names. Only `rules` have guards, so in a conversion from or to rules a guard becomes a node that
//! tests it, or the other way round.

mod behavior;
mod read;
mod rules;
mod source_graph;
mod structure;
mod tree;

use dstruct_db::{Db, Member, ValidDefinition};
use dstruct_model::Name;
use dstruct_syntax::ast::{Body, Definition, Span};
use dstruct_syntax::{Edit, Item, MAX_NESTING, TextRange, TokenKind};

use self::behavior::Risks;
use crate::{ActionKind, CodeAction, requirements, source};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BodyKind {
    Tree,
    Structure,
    Rules,
}

impl BodyKind {
    fn of(definition: &Definition) -> BodyKind {
        match definition.body {
            Body::Tree(_) => BodyKind::Tree,
            Body::Structure(_) => BodyKind::Structure,
            Body::Rules(_) => BodyKind::Rules,
        }
    }

    /// Its name with its article, for messages.
    pub fn describe(self) -> &'static str {
        match self {
            BodyKind::Tree => "a tree",
            BodyKind::Structure => "a structure",
            BodyKind::Rules => "rules",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conversion {
    pub text: String,
    /// What the user should know about the result. Each completes a sentence that starts with
    /// "this", such as "assumes that…" or "drops…".
    pub caveats: Vec<String>,
    /// Whether it ticks as the original does without any assumption, apart from the order of a halt
    /// and a start. Only then does the editor offer it.
    pub keeps_behavior: bool,
    /// As in [`CodeAction::dropped_names`].
    pub(crate) dropped_names: Vec<Name>,
}

impl Conversion {
    /// Text that is copied as it stands.
    pub(crate) fn verbatim(text: &str) -> Conversion {
        Conversion {
            text: text.into(),
            caveats: Vec::new(),
            keeps_behavior: true,
            dropped_names: Vec::new(),
        }
    }

    /// `title`, with any caveats.
    pub(crate) fn qualify(&self, title: String) -> String {
        match self.caveats.is_empty() {
            true => title,
            false => format!("{title} ({})", self.caveats.join("; ")),
        }
    }
}

/// Why a definition cannot be written with the wanted kind of body.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal {
    pub reason: String,
    pub help: Option<String>,
}

impl Refusal {
    fn new(reason: impl Into<String>) -> Refusal {
        Refusal { reason: reason.into(), help: None }
    }

    fn help(self, help: impl Into<String>) -> Refusal {
        Refusal { help: Some(help.into()), ..self }
    }
}

/// The definition in `body_kind`, formatted, with its documentation and attributes.
pub fn convert<'db>(
    db: &'db dyn Db,
    member: Member<'db>,
    body_kind: BodyKind,
) -> Result<Conversion, Refusal> {
    let item = member.item(db);
    let (file, item_range) = (item.file(), item.full_range());
    let conversion = rewritten(db, member, body_kind)?;
    let before = &file.text()[source::leading_start(item)..item_range.start];
    let after = &file.text()[item_range.end..source::trailing_end(file, item_range.end)];
    let text = source::formatted(file, &[before, &conversion.text, after].concat());
    let too_deep = || Refusal::new(format!("it would nest more than {MAX_NESTING} levels deep"));
    Ok(Conversion { text: text.ok_or_else(too_deep)?, ..conversion })
}

/// An expression that can stand for the definition.
pub(crate) fn expression<'db>(db: &'db dyn Db, member: Member<'db>) -> Result<Conversion, Refusal> {
    body(db, member, BodyKind::Tree)
}

/// The conversions of the definition in whose header `range` starts.
pub(crate) fn actions<'db>(
    db: &'db dyn Db,
    member: Member<'db>,
    range: TextRange,
) -> Vec<CodeAction> {
    let item = member.item(db);
    let Some(definition) = item.ast().definition() else { return Vec::new() };
    if range.start > item.range(definition.name.span()).end {
        return Vec::new();
    }
    let body_kinds = [BodyKind::Tree, BodyKind::Structure, BodyKind::Rules].into_iter();
    let actions = body_kinds.filter(|&body_kind| body_kind != BodyKind::of(definition)).filter_map(
        |body_kind| {
            let conversion =
                rewritten(db, member, body_kind).ok().filter(|it| it.keeps_behavior)?;
            let edit = source::replace(item.file(), item.full_range(), &conversion.text)?;
            let title = conversion.qualify(format!("Rewrite as {}", body_kind.describe()));
            let dropped_names = conversion.dropped_names;
            Some(CodeAction { title, kind: ActionKind::Rewrite, edits: vec![edit], dropped_names })
        },
    );
    actions.collect()
}

/// What to put in the item's place, not yet formatted.
fn rewritten<'db>(
    db: &'db dyn Db,
    member: Member<'db>,
    body_kind: BodyKind,
) -> Result<Conversion, Refusal> {
    let item = member.item(db);
    let (text, item_range) = (item.file().text(), item.full_range());
    valid(db, member)?;
    let definition = item.ast().definition().expect("it is a valid definition");
    if BodyKind::of(definition) == body_kind {
        return Ok(Conversion::verbatim(&text[item_range]));
    }
    if definition.describes.is_some() {
        let help = "move the body into a tree that takes the same children, and convert that";
        return Err(Refusal::new("the body of a node type is always an expression").help(help));
    }
    let keyword = item.range(Span { start: definition.keyword, end: definition.keyword + 1 });
    let name = item.text(Span { start: definition.name.token, end: heading_end(item, definition) });
    let Conversion { text: body, mut caveats, keeps_behavior, dropped_names } =
        body(db, member, body_kind)?;
    let text = match body_kind {
        BodyKind::Tree => format!("tree {name} = {body}"),
        BodyKind::Structure => format!("structure {name} {{{body}}}"),
        BodyKind::Rules => format!("rules {name} {{{body}}}"),
    };
    let changes_graph = [body_kind, BodyKind::of(definition)].contains(&BodyKind::Rules);
    let mut dropped = Vec::new();
    for unmet in if changes_graph { requirements::unmet(db, member, &text) } else { Vec::new() } {
        if unmet.member == member {
            caveats.push(format!("drops `{}`, which would no longer be met", unmet.text(db)));
            dropped.push(removal(item, unmet.span));
        } else {
            caveats.push(unmet.caveat(db));
        }
    }
    let attributes =
        source::edited(item.file(), TextRange::new(item_range.start, keyword.start), &dropped);
    Ok(Conversion { text: attributes + &text, caveats, keeps_behavior, dropped_names })
}

/// The token after the definition's name, its ports and the names of its children.
fn heading_end(item: Item<'_>, definition: &Definition) -> u32 {
    let ports = definition.ports.iter().flatten().map(|port| port.span);
    let variables = definition.variables.iter().map(|variable| variable.span);
    let (closer, last) = match definition.children.last() {
        Some(child) => (TokenKind::CloseBrace, child.token),
        None if definition.ports.is_none() => return definition.name.token + 1,
        None => {
            let last = ports.chain(variables).map(|span| span.end).max();
            (TokenKind::CloseParen, last.unwrap_or(definition.name.token))
        }
    };
    let mut rest = item.tokens()[last as usize..].iter();
    last + rest.position(|token| token.kind == closer).unwrap_or(0) as u32 + 1
}

/// Removes an attribute and the space after it, but no comment.
fn removal(item: Item<'_>, attribute: Span) -> Edit {
    let (file, mut comments) = (item.file(), String::new());
    let next = item.tokens()[attribute.end as usize].range().start;
    let range = TextRange::new(item.range(attribute).start, next);
    source::write_comments(&mut comments, file, file.comments_in(range));
    Edit::replace(range, comments.trim_start())
}

fn body<'db>(
    db: &'db dyn Db,
    member: Member<'db>,
    body_kind: BodyKind,
) -> Result<Conversion, Refusal> {
    let (definition, mut risks) = (valid(db, member)?, Risks::default());
    let source = read::source(db, definition, body_kind, &mut risks)?;
    let text = match body_kind {
        BodyKind::Tree => tree::write(&source, source.decomposition().root())?,
        BodyKind::Structure => structure::write(&source),
        BodyKind::Rules => rules::write(&source, &mut risks)?,
    };
    risks.assess(db, definition, &source, body_kind);
    let (caveats, keeps_behavior) = (risks.caveats(), risks.keeps_behavior());
    Ok(Conversion { text, caveats, keeps_behavior, dropped_names: risks.dropped_names })
}

fn valid<'db>(db: &'db dyn Db, member: Member<'db>) -> Result<ValidDefinition<'db>, Refusal> {
    member.valid(db).ok_or_else(|| Refusal::new("it has errors, or uses a definition that has"))
}
