//! The blackboard keys that the C++ sets.

use dstruct_model::Name;

use crate::lookup::Resolver;
use crate::name::Qualified;
use crate::program::Program;
use crate::run::{Helpers, Runner, Value};
use crate::token::{FileId, Kind, Span, Token, text_at};

/// For looking up all the constants of a file.
const STEPS: usize = 100_000;

/// A call that sets a key.
pub(crate) struct Setting {
    pub(crate) key: Name,
    pub(crate) span: Span,
    /// The innermost class or namespace of the function that makes it.
    pub(crate) owner: Option<Name>,
}

/// Each key that a file sets. `None` stands for one whose name is computed.
///
/// A key that we miss gives a false warning, so `set` on any object counts if it is given a literal.
pub(crate) fn keys(program: &Program<'_>, file: FileId) -> Vec<Option<Setting>> {
    let (tokens, mut keys) = (program.tokens(file), Vec::new());
    let resolver = Resolver::new(program, STEPS);
    for (at, token) in tokens.iter().enumerate().skip(2) {
        if token.is("ImportBlackboardFromJSON") || token.is("ImportTreeFromJSON") {
            keys.push(None);
        }
        if !matches!(&*token.text, "set" | "setAny" | "createEntry") {
            continue;
        }
        let operator = at - 1 - usize::from(tokens[at - 1].is("template"));
        let open = Qualified::parse(tokens, at).1;
        if !matches!(text_at(tokens, operator), "." | "->") || text_at(tokens, open) != "(" {
            continue;
        }
        let has_type = open > at + 1;
        let starts_with_text = tokens.get(open + 1).is_some_and(|it| it.kind == Kind::String)
            && text_at(tokens, open + 2) != ")";
        if let Some((key, span)) = key(&resolver, file, open + 1) {
            let owner = program.item_at(file, at).and_then(|id| program[id].scope().next_back());
            keys.push(Some(Setting { key, span, owner: owner.cloned() }));
        } else if may_be_blackboard(&tokens[..operator]) || has_type || starts_with_text {
            keys.push(None);
        }
    }
    keys
}

/// The argument that starts at `at`, if it is a literal or a constant.
fn key(resolver: &Resolver<'_>, file: FileId, at: usize) -> Option<(Name, Span)> {
    let program = resolver.program;
    let tokens = program.tokens(file);
    let (name, end) = Qualified::parse(tokens, at);
    let literal = |at: usize, after: &str| {
        let end = at + 1 + usize::from(text_at(tokens, at + 1) == "s");
        let token = tokens.get(at).filter(|_| text_at(tokens, end) == after)?;
        Some((Name::from(token.string()?), token.span))
    };
    let (key, span) = match (tokens.get(at)?.kind, name.last(), text_at(tokens, end)) {
        (Kind::String, ..) => literal(at, ",")?,
        (_, "string", "(") if text_at(tokens, end + 3) == "," => literal(end + 1, ")")?,
        (_, _, ",") => {
            let helpers = Helpers::default();
            let scope = resolver.found(program.item_at(file, at)?).scope(Vec::new());
            match Runner::new(resolver, &helpers).constant(&name, &scope) {
                Value::Text(key, span) => (key, span),
                _ => return None,
            }
        }
        _ => return None,
    };
    // `@` stands for the root's blackboard.
    Some((key.trim_start_matches('@').into(), span))
}

/// Whether the object that these tokens end with is named as a blackboard would be.
fn may_be_blackboard(tokens: &[Token<'_>]) -> bool {
    let name = tokens.iter().rev().take(6).find(|token| token.is_word() && !token.is("get"));
    let name = name.map(|token| token.text.to_lowercase()).unwrap_or_default();
    name.contains("board") || name.contains("bb")
}
