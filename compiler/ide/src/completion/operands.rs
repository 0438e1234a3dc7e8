//! The names that can stand for a value: constants, variables, keys, ports and the values of enums.

use dstruct_db::{Db, Member, Symbol, SymbolKind, ValueKind, ValueSymbol, ValueType};
use dstruct_model::Direction;
use dstruct_syntax::{quote_atom, unquote};

use super::expected::Partner;
use super::list::List;
use crate::Kind;
use crate::cursor::token_text;
use crate::ports::ports_of;
use crate::values::{ItemNames, annotation, documentation};

/// Adds those that fit the type of `partner`, or all if that is not known.
pub(super) fn add<'db>(
    db: &'db dyn Db,
    member: Member<'db>,
    partner: Partner,
    list: &mut List<'_>,
) {
    let names = ItemNames::of(db, member);
    let text = |token| unquote(token_text(member.item(db), token));
    let value_at =
        |token| names.locals.get(&text(token)).or_else(|| names.scope.values.get(&text(token)));
    let wanted = match partner {
        Partner::None | Partner::Constant | Partner::Target => None,
        Partner::Integer | Partner::Bound => Some(ValueType::INTEGER),
        Partner::Name(token) => value_at(token).map(|it| type_of(db, it)),
        Partner::Port { owner, port } => {
            let ports = names.scope.get(&text(owner)).and_then(|owner| ports_of(db, owner));
            let ty =
                ports.into_iter().flatten().find(|it| *it.name == text(port)).and_then(|it| it.ty);
            ty.map(|ty| ValueType::named(names.scope, &ty))
        }
    };
    let wanted = wanted.unwrap_or(ValueType::Unknown);
    let is_allowed = |it: &ValueSymbol<'db>| match (partner, it.kind) {
        (Partner::Constant | Partner::Bound, kind) => kind == ValueKind::Constant,
        (Partner::Target, ValueKind::Port(direction)) => {
            direction != Some(Direction::In) && member.is_definition(db)
        }
        (Partner::Target, kind) => matches!(kind, ValueKind::Variable | ValueKind::PrivateVariable),
        // A library's keys without a type hold its own objects.
        _ => it.ty.is_some() || !it.member.is_builtin(db),
    };
    let members = names.scope.symbols().iter().filter(|it| it.kind == SymbolKind::EnumValue);
    let owner = |it: &Symbol<'db>| it.member.name(db);
    for symbol in members.filter(|it| {
        partner != Partner::Target && wanted.takes(&ValueType::Enum(owner(it).clone()))
    }) {
        list.add(symbol.name(db), Kind::EnumValue, |one| {
            one.text = quote_atom(symbol.name(db)).into();
            one.detail = Some(format!("enum {}", owner(symbol)));
        });
    }
    for &symbol in names.locals.symbols().iter().chain(names.scope.values.symbols()) {
        let ty = type_of(db, symbol);
        if is_allowed(&symbol) && (wanted.takes(&ty) || ty.takes(&wanted)) {
            list.add(symbol.name(db), symbol.kind.into(), |one| {
                one.text = quote_atom(symbol.name(db)).into();
                let detail = annotation(db, symbol);
                one.detail = Some(detail.trim_start_matches([':', ' ']).into())
                    .filter(|_| !detail.is_empty());
                one.documentation = documentation(db, symbol);
            });
        }
    }
    if wanted.takes(&ValueType::Bool) && partner != Partner::Target {
        ["true", "false"].into_iter().for_each(|word| list.add(word, Kind::Keyword, |_| {}));
    }
}

fn type_of<'db>(db: &'db dyn Db, symbol: ValueSymbol<'db>) -> ValueType {
    let (member, root) = (symbol.member, symbol.member.root(db));
    let declared = symbol.ty.and_then(|ty| member.typed(db).type_name(member.ast(db), ty));
    let value = root.constants(db).values.get(symbol.name(db));
    match (declared, value.filter(|_| symbol.kind == ValueKind::Constant)) {
        (Some(ty), _) => ValueType::named(root.scope(db), &ty),
        (_, Some(value)) => ValueType::of(db, root.scope(db), value),
        _ => ValueType::Unknown,
    }
}
