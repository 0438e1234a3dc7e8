//! What can stand inside the quotes of an argument: keys that fit its port, or a script's keys.
//!
//! This reads syntax alone, since the definition that is being typed has no tree.

use dstruct_db::{Db, Member, SubtreeSyntax};
use dstruct_model::{Call, Direction, Name, SCRIPT_ATTRIBUTES, Table, is_attribute};
use dstruct_syntax::ast::{Argument, ExprKind, Ident};
use dstruct_syntax::{TextRange, Token};
use dstruct_tree::Type;
use dstruct_tree::blackboard::{Reference, is_plain_port, is_script_port};
use dstruct_tree::script::Script;
use dstruct_xml::version3::dollar_key;

use super::list::{Completions, List};
use crate::Kind;
use crate::ports::ports_of;

/// `subtree` is for the tag of one in XML. `string` is the token of the value, with its quotes.
pub(super) fn complete<'db>(
    db: &'db dyn Db,
    member: Member<'db>,
    (owner, port): (&str, &str),
    subtree: Option<SubtreeSyntax>,
    string: Token,
    offset: usize,
) -> Option<Completions> {
    let (text, quoted) = (member.file(db).text(db), string.range());
    let quote = text[quoted].chars().next().filter(|c| matches!(c, '"' | '\''))?;
    let is_closed = text[quoted][1..].ends_with(quote);
    let inside = TextRange::new(quoted.start + 1, if is_closed { quoted.end - 1 } else { offset });
    if !inside.touches(offset)
        || text[inside].contains(['\r', '\n']) && !is_script(db, member, owner, port)
    {
        return None;
    }
    let (typed, keys) = (&text[inside.start..offset], keys_in_reach(db, member, quoted));
    if is_script(db, member, owner, port) {
        let word =
            &typed[typed.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len()..];
        let mut list = List::new(TextRange::new(offset - word.len(), offset), word);
        keys.iter().for_each(|(key, ty)| list.add(key, Kind::Key, |one| one.detail = shown(ty)));
        return Some(list.finish());
    }
    let is_flag = port == subtree.unwrap_or(SubtreeSyntax::Ordinary).flag();
    let wanted = if is_flag { Type::Bool } else { type_of(db, member, owner, port) };
    let mut list = List::new(inside, typed.trim_end_matches('}'));
    let words: &[&str] = match wanted {
        _ if subtree == Some(SubtreeSyntax::Bare) && !is_flag => &[],
        Type::Status if member.root(db).runs_on_version_3(db) => &["SUCCESS", "FAILURE", "RUNNING"],
        Type::Bool if member.ast(db).is_xml() => &["true", "false"],
        Type::Status => &["SUCCESS", "FAILURE", "RUNNING", "SKIPPED"],
        _ => &[],
    };
    words.iter().for_each(|value| list.add(value, Kind::Keyword, |_| {}));
    // These take the key's name without braces. In braces it would mean another key.
    let is_bare =
        subtree == Some(SubtreeSyntax::Bare) || is_plain_port(&call_of(db, member, owner), port);
    let is_plain = |key: &str| !key.contains(['"', '\'', '&', '<', '\\']);
    let mut keys: Vec<_> = keys
        .iter()
        .filter(|(key, ty)| is_plain(key) && (is_bare || !ty.differs_from(&wanted)))
        .collect();
    keys.sort_by_key(|&(_, ty)| *ty == Type::Any);
    // Keys are not offered for a literal, which must not be replaced by a key that happens to
    // contain its letters.
    if (is_bare || typed.is_empty() || typed.starts_with('{')) && !is_attribute(port) {
        for (key, ty) in keys {
            let value = if is_bare { key.to_string() } else { format!("{{{key}}}") };
            list.add(&value, Kind::Key, |one| one.detail = shown(ty));
        }
    }
    Some(list.finish())
}

fn shown(ty: &Type) -> Option<String> {
    (*ty != Type::Any).then(|| ty.to_string())
}

fn is_script<'db>(db: &'db dyn Db, member: Member<'db>, owner: &str, port: &str) -> bool {
    SCRIPT_ATTRIBUTES.contains(&port) || is_script_port(&call_of(db, member, owner), port)
}

fn call_of<'db>(db: &'db dyn Db, member: Member<'db>, owner: &str) -> Call {
    Call { ty: member.root(db).node_types(db).get(owner).cloned(), ..Call::default() }
}

fn type_of<'db>(db: &'db dyn Db, member: Member<'db>, owner: &str, port: &str) -> Type {
    let ports = member.root(db).scope(db).get(owner).and_then(|owner| ports_of(db, owner));
    ports.iter().flatten().find(|it| it.name == port).map(Type::of).unwrap_or_default()
}

/// The keys that are named on the blackboard of `member`, but for those at `typed`.
fn keys_in_reach<'db>(db: &'db dyn Db, member: Member<'db>, typed: TextRange) -> Table<Type> {
    let (root, mut keys) = (member.root(db), Table::<Type>::default());
    let mut add = |key: &str, ty: Type| {
        let known = keys.entry(Name::new(key)).or_default();
        if *known == Type::Any {
            *known = ty;
        }
    };
    let own = root.scope(db).get(member.name(db)).and_then(|own| ports_of(db, own));
    own.iter().flatten().for_each(|port| add(&port.name, Type::of(port)));
    let (sharers, is_outermost) = sharers(db, member, own.is_some() || member.ast(db).is_xml());
    let is_version_3 = root.runs_on_version_3(db);
    for sharer in sharers {
        let (item, ast) = (sharer.item(db), sharer.ast(db));
        for (_, expr) in ast.exprs() {
            let ExprKind::Call { name, args, .. } = &expr.kind else { continue };
            let is_typed = |it: &Argument| sharer == member && item.range(it.span).contains(typed);
            for argument in args.iter().filter(|argument| !is_typed(argument)) {
                let (owner, port, value) =
                    (&ast[*name], &ast[argument.name], argument.value.text());
                let value = dollar_key(value).filter(|_| is_version_3).unwrap_or(value);
                let is_bare = is_version_3
                    && !value.is_empty()
                    && !is_attribute(port)
                    && takes_a_bare_key(db, sharer, *name, port);
                if let Some(Reference { key, .. }) = Reference::in_port(port, value) {
                    add(key, type_of(db, member, owner, port));
                } else if is_bare {
                    add(value, type_of(db, member, owner, port));
                } else if is_script(db, member, owner, port) {
                    let script = Script::parse(value);
                    script.iter().flat_map(Script::keys).for_each(|key| add(key.name, Type::Any));
                } else if !value.is_empty() && is_plain_port(&call_of(db, member, owner), port) {
                    add(value, Type::Any);
                }
            }
        }
    }
    // A library's keys without a type hold its own objects, which no port takes.
    let declared = root.declarations(db).world.keys.iter().filter(|_| is_outermost);
    for (name, key) in declared.filter(|(_, key)| key.ty.is_some() || !key.is_builtin) {
        add(name, key.ty.as_deref().map(Type::new).unwrap_or_default());
    }
    let variables = root.declarations(db).world.variables.iter().filter(|_| is_outermost);
    let private = member.typed(db).variables.iter().map(|(name, variable)| (name, variable));
    variables.chain(private).for_each(|(name, variable)| add(name, Type::new(&variable.ty)));
    keys
}

/// Whether version 3 takes a name without braces for a key there: on an output, or on a `<SubTree>`.
fn takes_a_bare_key<'db>(db: &'db dyn Db, member: Member<'db>, node: Ident, port: &str) -> bool {
    let (ast, resolved) = (member.ast(db), member.resolved(db));
    if resolved.is_subtree(ast, node) {
        return SubtreeSyntax::of(ast, node, true) == SubtreeSyntax::Bare;
    }
    let port = resolved.node_type(node).and_then(|ty| ty.port(port));
    port.is_some_and(|port| port.direction == Some(Direction::Out))
}

/// The definitions that share a blackboard with `member`, which are itself and some of its users,
/// and whether that blackboard may be the outermost one.
fn sharers<'db>(
    db: &'db dyn Db,
    member: Member<'db>,
    is_subtree: bool,
) -> (Vec<Member<'db>>, bool) {
    let (name, mut sharers, mut is_used) = (member.name(db), vec![member], false);
    let is_version_3 = member.root(db).runs_on_version_3(db);
    for &user in member.root(db).members(db).iter().filter(|it| it.is_definition(db)) {
        let ast = user.ast(db);
        if user == member || !ast.symbols.contains(name) {
            continue;
        }
        let mut shares = !is_subtree;
        for (_, expr) in ast.exprs() {
            if let ExprKind::Call { name: called, args, .. } = &expr.kind
                && ast[*called] == *name
            {
                let flag = SubtreeSyntax::of(ast, *called, is_version_3).flag();
                let remaps =
                    |it: &Argument| ast[it.name] == flag && dstruct_xml::is_true(it.value.text());
                (is_used, shares) = (true, shares || args.iter().any(remaps));
            }
        }
        sharers.extend(shares.then_some(user));
    }
    let is_outermost = !is_used || sharers.len() > 1;
    (sharers, is_outermost)
}
