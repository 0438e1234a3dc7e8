//! The names that fit a place.

use dstruct_core::{Code, Db, File, Severity, SymbolKind};
use dstruct_syntax::ast::{Role, Span};
use dstruct_syntax::{Item, TokenKind, quote_atom, quote_label, quote_name};

use super::List;
use super::place::Names;
use crate::Kind;
use crate::cursor::node_declarations;
use crate::signature::Arguments;

/// `typed` is the token of `item` that the cursor is in or before.
pub(super) fn add(
    db: &dyn Db,
    file: File,
    item: Item<'_>,
    typed: usize,
    names: Names,
    list: &mut List<'_>,
) {
    match names {
        Names::Codes => {
            let listed = |code: &Code| {
                let mut tokens =
                    item.tokens().iter().filter(|token| token.range().start != list.range.start);
                tokens.any(|token| {
                    token.kind == TokenKind::Code
                        && item.file().text()[token.range()] == *code.name()
                })
            };
            // Only `dstruct import` gives `not-kept` and `converted`, and its input has no attributes.
            let can_allow = |code: &Code| {
                code.severity() != Severity::Error
                    && !matches!(code, Code::NotKept | Code::Converted)
            };
            let codes: Vec<_> =
                Code::ALL.iter().filter(|code| can_allow(code) && !listed(code)).collect();
            for code in codes {
                list.add(code.name(), Kind::Keyword, |one| {
                    one.detail = Some(code.summary().into())
                });
            }
        }
        Names::Ports(owner) => {
            let arguments = Arguments::read(item, owner, typed);
            let owner = item.text(Span { start: owner as u32, end: owner as u32 + 1 });
            let Some((_, ports)) = crate::signature::ports(db, file, owner) else { return };
            let next =
                item.tokens()[typed..].iter().find(|token| token.range().start >= list.range.end);
            let equals =
                if next.is_some_and(|token| token.kind == TokenKind::Equals) { "" } else { " = " };
            for port in ports.into_iter().filter(|port| !arguments.others.contains(port)) {
                list.add(&port, Kind::Port, |one| {
                    one.text = format!("{}{equals}", quote_name(&port))
                });
            }
        }
        Names::Labels => {
            list.add("s", Kind::Label, |one| one.detail = Some("success".into()));
            list.add("f", Kind::Label, |one| one.detail = Some("failure".into()));
            mentioned(
                db,
                file,
                list,
                |role| role == Role::Label,
                |label, _, list| {
                    list.add(label, Kind::Label, |one| one.text = quote_label(label).into());
                },
            );
        }
        Names::Nodes => {
            let ast = item.ast();
            for (name, ..) in node_declarations(ast).filter(|node| node.0.symbol().is_some()) {
                list.add(&ast[name], Kind::Node, |one| one.text = quote_name(&ast[name]).into());
            }
            shared(db, file, item, names, list);
        }
        Names::Terms | Names::Atoms { .. } | Names::Definitions => {
            shared(db, file, item, names, list)
        }
    }
}

fn shared(db: &dyn Db, file: File, item: Item<'_>, names: Names, list: &mut List<'_>) {
    let scope = file.scope(db);
    let quote = if let Names::Atoms { .. } = names { quote_atom } else { quote_name };
    let fits = |kind: SymbolKind| match names {
        Names::Atoms { temporal } => kind.is_condition() || (temporal && kind == SymbolKind::Spec),
        Names::Definitions => kind == SymbolKind::Definition,
        _ => !matches!(kind, SymbolKind::Enum | SymbolKind::Spec),
    };
    let own = file.own_members(db)[item.index()];
    // Nothing may use itself.
    for &symbol in scope.symbols().iter().filter(|one| fits(one.kind) && one.member != own) {
        let name = symbol.name(db);
        list.add(name, symbol.kind.into(), |one| {
            let item = symbol.member.item(db);
            one.text = quote(name).into();
            one.detail = Some(crate::hover::headline(db, symbol));
            one.documentation = item.doc(symbol.ident.token).or_else(|| item.doc(0));
        });
    }
    let is_wanted = |role| match names {
        Names::Atoms { .. } => role == Role::Atom,
        Names::Definitions => false,
        Names::Nodes => matches!(role, Role::Term | Role::Atom | Role::ImplicitNode),
        _ => matches!(role, Role::Term | Role::Atom | Role::ImplicitNode | Role::Host),
    };
    mentioned(db, file, list, is_wanted, |name, role, list| {
        if scope.get(name).is_none() {
            list.add(name, Kind::of_mention(scope, name, role), |one| {
                one.text = quote(name).into()
            });
        }
    });
}

/// Visits the mentions in the namespace of `file`, but for the one being typed.
fn mentioned<'a>(
    db: &dyn Db,
    file: File,
    list: &mut List<'a>,
    is_wanted: impl Fn(Role) -> bool,
    mut visit: impl FnMut(&str, Role, &mut List<'a>),
) {
    for &other in file.closure(db) {
        for item in other.syntax(db).items() {
            if list.is_full() {
                return;
            }
            item.ast().for_each_mention(|name, role| {
                let is_typed = other == file && item.range(name.span()).start == list.range.start;
                if is_wanted(role) && !is_typed {
                    visit(&item.ast()[name], role, list);
                }
            });
        }
    }
}
