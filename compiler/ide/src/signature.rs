//! The ports of the call that the cursor is in.

use std::ops::Range;

use dstruct_core::{Db, File, Symbol};
use dstruct_model::Name;
use dstruct_syntax::ast::{ExprKind, Span};
use dstruct_syntax::{Item, TokenKind, quote_name, unquote};

use crate::completion::place::Reader;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    /// Such as `MoveTo(goal, speed)`.
    pub label: String,
    /// Where each port is in `label`.
    pub ports: Vec<Range<usize>>,
    /// The port being written, or else the first that has no argument.
    pub active: Option<usize>,
    pub documentation: Option<String>,
}

pub fn signature(db: &dyn Db, file: File, offset: usize) -> Option<Signature> {
    let item = file.syntax(db).item_before(offset.checked_sub(1)?)?;
    let count = item.tokens().partition_point(|token| token.range().start < offset);
    let owner = Reader::new(item, count).owner()?;
    let name = token_text(item, owner);
    let (symbol, ports) = ports(db, file, name)?;
    let arguments = Arguments::read(item, owner, count);

    let mut label = format!("{name}(");
    let mut places = Vec::new();
    for port in &ports {
        label += if places.is_empty() { "" } else { ", " };
        let start = label.len();
        label += &quote_name(port);
        places.push(start..label.len());
    }
    let typed = arguments.current.unwrap_or_default();
    let active = ports.iter().position(|port| *port == typed).or_else(|| {
        ports.iter().position(|port| port.starts_with(&*typed) && !arguments.others.contains(port))
    });
    let documentation = symbol.and_then(|symbol| {
        let item = symbol.member.item(db);
        item.doc(symbol.ident.token).or_else(|| item.doc(0))
    });
    Some(Signature { label: label + ")", ports: places, active, documentation })
}

/// The ports in the signature of the name spelled `owner`, or else those that its calls use.
pub(crate) fn ports<'db>(
    db: &'db dyn Db,
    file: File,
    owner: &str,
) -> Option<(Option<Symbol<'db>>, Vec<Name>)> {
    let owner = unquote(owner);
    let symbol = file.scope(db).get(&owner);
    if let Some(symbol) = symbol
        && let Some(ports) = symbol.ports(db)
    {
        let ast = symbol.member.ast(db);
        return Some((Some(symbol), ports.iter().map(|&port| ast[port].clone()).collect()));
    }
    let mut used = Vec::new();
    for ast in file.members(db).iter().map(|member| member.ast(db)).filter(|ast| !ast.broken) {
        for (_, expr) in ast.exprs() {
            if let ExprKind::Call { name, args, .. } = &expr.kind
                && ast[*name] == *owner
            {
                used.extend(args.iter().map(|argument| ast[argument.name].clone()));
            }
        }
    }
    used.sort_unstable();
    used.dedup();
    (!used.is_empty()).then_some((symbol, used))
}

/// The names in a list of arguments.
pub(crate) struct Arguments {
    /// That of the argument at the cursor.
    current: Option<Name>,
    pub(crate) others: Vec<Name>,
}

impl Arguments {
    /// `cursor` is the number of tokens before the cursor.
    pub(crate) fn read(item: Item<'_>, owner: usize, cursor: usize) -> Arguments {
        use TokenKind::*;
        let mut arguments = Arguments { current: None, others: Vec::new() };
        let mut start = owner + 2;
        let rest = &item.tokens()[start..];
        let length = rest.iter().take_while(|token| !token.kind.is_closer()).count();
        for argument in rest[..length].split(|token| token.kind == Comma) {
            if argument.first().is_some_and(|token| token.kind.is_name()) {
                let name = unquote(token_text(item, start)).into();
                if (start..=start + argument.len()).contains(&cursor) {
                    arguments.current = Some(name);
                } else {
                    arguments.others.push(name);
                }
            }
            start += argument.len() + 1;
        }
        arguments
    }
}

fn token_text(item: Item<'_>, token: usize) -> &str {
    item.text(Span { start: token as u32, end: token as u32 + 1 })
}
