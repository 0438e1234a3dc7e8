//! The names that fit a place.

use dstruct_check::{Code, Severity};
use dstruct_db::{Db, File, Symbol, SymbolKind};
use dstruct_model::Library;
use dstruct_syntax::ast::{Ast, ExprKind, Role};
use dstruct_syntax::{Item, TokenKind, quote_atom, quote_label, quote_name, unquote};

use super::expected::{Names, Partner};
use super::list::List;
use super::operands;
use super::uses::{self, Dialect};
use crate::Kind;
use crate::cursor::{node_declarations, token_text};
use crate::hover::library_summary;
use crate::signature::{Arguments, ports};

/// Adds the `names` to `list`. `typed` is the token of `item` that the cursor is in or before.
pub(super) fn add(
    db: &dyn Db,
    file: File,
    item: Item<'_>,
    typed: usize,
    names: Names,
    list: &mut List<'_>,
) {
    let member = file.own_members(db)[item.index()];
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
            let name = unquote(token_text(item, owner));
            let Some((owner, mut ports)) = ports(db, file, &name, Some((item, owner))) else {
                return;
            };
            ports.retain(|port| !arguments.others.contains(&port.name));
            let has_value = next_token(item, list) == Some(TokenKind::Equals);
            uses::add_ports(db, owner, ports, (Dialect::Source, has_value), list);
        }
        Names::Operands(partner) => operands::add(db, member, partner, list),
        Names::Libraries => {
            for library in Library::ALL {
                list.add(library.name(), Kind::Library, |one| {
                    one.documentation = Some(library_summary(library).into());
                });
            }
        }
        Names::Types => {
            for name in ["bool", "int", "unsigned", "double", "string"] {
                list.add(name, Kind::Type, |_| {});
            }
            for symbol in file.scope(db).symbols().iter().filter(|it| it.kind == SymbolKind::Enum) {
                list.add(symbol.name(db), Kind::Enum, |one| {
                    one.text = quote_name(symbol.name(db)).into()
                });
            }
            mentioned(
                db,
                file,
                list,
                |role| role == Role::Type,
                |name, _, list| {
                    list.add(name, Kind::Type, |one| one.text = quote_name(name).into());
                },
            );
        }
        Names::Observed => {
            for ast in
                file.members(db).iter().filter(|it| it.is_definition(db)).map(|it| it.ast(db))
            {
                for name in node_names(ast).filter(|name| !name.is_empty()) {
                    let kind = Kind::of_mention(file.scope(db), name, Role::Observed);
                    list.add(name, kind, |one| one.text = quote_name(name).into());
                }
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
        Names::Atoms { .. } => {
            shared(db, file, item, names, list);
            operands::add(db, member, Partner::None, list);
        }
        Names::Terms | Names::Definitions | Names::Behaviors => shared(db, file, item, names, list),
    }
}

/// The kind of the token after what is being replaced.
fn next_token(item: Item<'_>, list: &List<'_>) -> Option<TokenKind> {
    Some(item.tokens().iter().find(|token| token.range().start >= list.range.end)?.kind)
}

/// All that the nodes of a definition are called: instance names, `node` names and types.
fn node_names(ast: &Ast) -> impl Iterator<Item = &str> {
    let calls = ast.exprs().filter_map(|(_, expr)| match &expr.kind {
        ExprKind::Call { name, args, .. } => Some((name, args)),
        _ => None,
    });
    let called = calls.flat_map(|(name, args)| {
        let own = args.iter().find(|argument| ast[argument.name] == "name");
        own.map(|argument| argument.value.text()).into_iter().chain([ast[*name].as_str()])
    });
    node_declarations(ast).map(|node| ast[node.0].as_str()).chain(called)
}

fn shared(db: &dyn Db, file: File, item: Item<'_>, names: Names, list: &mut List<'_>) {
    let scope = file.scope(db);
    let quote = if let Names::Atoms { .. } = names { quote_atom } else { quote_name };
    let fits = |&Symbol { kind, is_builtin, .. }: &Symbol<'_>| match names {
        Names::Behaviors => is_builtin,
        Names::Atoms { temporal } => kind.is_condition() || (temporal && kind == SymbolKind::Spec),
        Names::Definitions => kind == SymbolKind::Definition,
        _ => !matches!(kind, SymbolKind::Enum | SymbolKind::Spec),
    };
    let own = file.own_members(db)[item.index()];
    let is_new_call = names == Names::Terms
        && !matches!(next_token(item, list), Some(TokenKind::OpenParen | TokenKind::OpenBrace));
    let typed = list.typed;
    let children = item.ast().definition().filter(|_| matches!(names, Names::Terms | Names::Nodes));
    for name in children.iter().flat_map(|it| &it.children).map(|&name| &item.ast()[name]) {
        list.add(name, Kind::Port, |one| one.text = quote(name).into());
    }
    // Nothing may use itself.
    for &symbol in scope.symbols().iter().filter(|one| fits(one) && one.member != own) {
        let name = symbol.name(db);
        list.add(name, symbol.kind.into(), |one| {
            uses::describe(db, symbol, one);
            one.text = quote(name).into();
            // Once a name is typed in full, Enter is meant to end the line, so it gets no snippet.
            if is_new_call && name != typed {
                one.snippet = uses::snippet(db, symbol, Dialect::Source);
            }
        });
    }
    let is_wanted = |role| match names {
        Names::Atoms { .. } => role == Role::Atom,
        Names::Definitions | Names::Behaviors => false,
        Names::Nodes => matches!(role, Role::Term | Role::Atom | Role::ImplicitNode),
        _ => matches!(role, Role::Term | Role::Atom | Role::ImplicitNode | Role::Host),
    };
    mentioned(db, file, list, is_wanted, |name, role, list| {
        if scope.get(name).is_none() && (role != Role::Atom || scope.atoms.contains(name)) {
            list.add(name, Kind::of_mention(scope, name, role), |one| {
                one.text = quote(name).into()
            });
        }
    });
}

/// Visits the mentions in the namespace of `file`, except the one being typed.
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
