//! The ports of the call that the cursor is in.

use std::ops::Range;

use dstruct_db::{Db, File, Symbol};
use dstruct_model::{Name, Port, is_attribute};
use dstruct_syntax::ast::Role;
use dstruct_syntax::{Item, Token, TokenKind, unquote};

use crate::completion::expected::Reader;
use crate::cursor::token_text;
use crate::hover::{documentation, port_documentation, port_text};
use crate::ports::ports_of;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    /// Such as `MoveTo(goal, speed)`.
    pub label: String,
    /// Where each port is in `label`, and its description.
    pub ports: Vec<(Range<usize>, Option<String>)>,
    /// The port being written, or else the first that has no argument.
    pub active: Option<usize>,
    pub documentation: Option<String>,
}

pub fn signature(db: &dyn Db, file: File, offset: usize) -> Option<Signature> {
    let item =
        file.syntax(db).item_before(offset.checked_sub(1)?).filter(|it| !it.ast().is_xml())?;
    let count = item.tokens().partition_point(|token| token.range().start < offset);
    let owner = Reader::new(item, count).owner()?;
    let name = token_text(item, owner);
    let (symbol, ports) = ports(db, file, &unquote(name), Some((item, owner)))?;
    let arguments = Arguments::read(item, owner, count);

    let mut label = format!("{name}(");
    let mut parameters = Vec::new();
    for port in &ports {
        label += if parameters.is_empty() { "" } else { ", " };
        let start = label.len();
        label += &port_text(port);
        let documentation = symbol.and_then(|symbol| port_documentation(db, symbol, &port.name));
        parameters.push((start..label.len(), documentation));
    }
    let typed = arguments.current.unwrap_or_default();
    let names = || ports.iter().map(|port| &port.name);
    let active = names().position(|port| *port == typed).or_else(|| {
        names().position(|port| port.starts_with(&*typed) && !arguments.others.contains(port))
    });
    let documentation = symbol.and_then(|symbol| documentation(db, symbol));
    Some(Signature { label: label + ")", ports: parameters, active, documentation })
}

/// The ports of `name`: those that it declares, or else those that its calls use. `typed` is the
/// item and token of a call to leave out.
pub(crate) fn ports<'db>(
    db: &'db dyn Db,
    file: File,
    name: &str,
    typed: Option<(Item<'_>, usize)>,
) -> Option<(Option<Symbol<'db>>, Vec<Port>)> {
    let symbol = file.scope(db).get(name);
    if let Some(ports) = symbol.and_then(|symbol| ports_of(db, symbol)) {
        return Some((symbol, ports));
    }
    let (mut used, typed) = (Vec::new(), typed.map(|(item, token)| (file, item.index(), token)));
    for member in file.members(db).iter().filter(|member| member.is_definition(db)) {
        let (other, ast) = (member.item(db), member.ast(db));
        for call in
            calls(other, name).filter(|&it| typed != Some((member.file(db), other.index(), it)))
        {
            let given = arguments(other, call).filter(|argument| argument.has_value);
            used.extend(given.map(|argument| argument.port));
        }
        if ast.is_xml() {
            ast.for_each_mention(|port, role| {
                let has_value = other
                    .tokens()
                    .get(port.token as usize + 1)
                    .is_some_and(|it| !it.range().is_empty());
                if matches!(role, Role::Argument { owner } if ast[owner] == name) && has_value {
                    used.extend(Some(ast[port].clone()).filter(|port| !is_attribute(port)));
                }
            });
        }
    }
    used.sort_unstable();
    used.dedup();
    let ports: Vec<Port> = used.into_iter().map(|name| Port { name, ..Port::default() }).collect();
    (!ports.is_empty()).then_some((symbol, ports))
}

/// The tokens at which `name` stands before a `(`. This reads tokens and not the syntax tree, since
/// the item being typed is broken, and an open bracket hides the calls after it from the parser.
fn calls(item: Item<'_>, name: &str) -> impl Iterator<Item = usize> {
    let may_mention = item.ast().broken || item.ast().symbols.iter().any(|symbol| symbol == name);
    let tokens = if may_mention { item.tokens() } else { &[] };
    (0..tokens.len().saturating_sub(1)).filter(move |&at| {
        tokens[at].kind.is_name()
            && tokens[at + 1].kind == TokenKind::OpenParen
            && unquote(token_text(item, at)) == name
    })
}

/// An argument as far as it has been typed.
struct Argument {
    port: Name,
    tokens: Range<usize>,
    /// Whether `=` follows the name. Otherwise it may be half a name, or the next sibling.
    has_value: bool,
}

/// The arguments of the call at the token `owner`. They end at any bracket, so that a list that is
/// still open takes none from the next call.
fn arguments(item: Item<'_>, owner: usize) -> impl Iterator<Item = Argument> {
    let mut start = owner + 2;
    let rest = &item.tokens()[start..];
    let is_bracket = |token: &Token| token.kind.is_opener() || token.kind.is_closer();
    let list = &rest[..rest.iter().position(is_bracket).unwrap_or(rest.len())];
    list.split(|token| token.kind == TokenKind::Comma).filter_map(move |written| {
        let tokens = start..start + written.len();
        start = tokens.end + 1;
        written.first().filter(|token| token.kind.is_name())?;
        let has_value = written.get(1).is_some_and(|token| token.kind == TokenKind::Equals);
        Some(Argument { port: unquote(token_text(item, tokens.start)).into(), tokens, has_value })
    })
}

/// The ports that the call at the cursor names.
pub(crate) struct Arguments {
    /// The port of the argument at the cursor.
    current: Option<Name>,
    pub(crate) others: Vec<Name>,
}

impl Arguments {
    /// `cursor` is the number of tokens before the cursor.
    pub(crate) fn read(item: Item<'_>, owner: usize, cursor: usize) -> Arguments {
        let mut found = Arguments { current: None, others: Vec::new() };
        for Argument { port, tokens, has_value } in arguments(item, owner) {
            if !(tokens.start..=tokens.end).contains(&cursor) {
                found.others.extend(has_value.then_some(port));
            } else if has_value || tokens.start < cursor {
                found.current = Some(port);
            }
        }
        found
    }
}
