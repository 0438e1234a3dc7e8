//! `key-type`, and `bad-literal` through a key.
//!
//! The first port that names a key, in the order of the document, fixes its type.

use dstruct_db::File;
use dstruct_db::words::abridge;
use dstruct_model::{Domain, HostKey, Library, Release};
use dstruct_tree::blackboard::{Access, EntryId, KeyDomain, Mention, MentionKind, port_type};
use dstruct_tree::{Conversion, Type};

use super::analysis::Analysis;
use crate::finding::Finding;
use crate::{Code, Severity};

const NAV2_CLAIM: &str = "a port or key of Nav2 has another type than the tree needs";

/// A port or a literal that makes its entry exist at load.
#[derive(Clone, Copy)]
struct Typed<'a> {
    mention: &'a Mention,
    ty: &'a Type,
    /// Whether its type rests on no model of the user's, and on no guess.
    is_certain: bool,
    /// The range that its port declares. The C++ behind such a port may have any type of integer.
    range: Option<(i64, i64)>,
}

pub(super) fn findings<'a>(analysis: &'a Analysis<'a>) -> impl Iterator<Item = Finding> {
    analysis.keys.entries().filter_map(move |(id, entry)| {
        let all = typed(analysis, id);
        let declared = analysis.declaration(entry).filter(|_| !analysis.is_input(entry));
        // Where a subtree's number is a string, the ports after it may still clash.
        let after_literal = || match &all[..] {
            [first, others @ ..] if first.mention.naming.kind == MentionKind::Constant => {
                let literal = Typed { ty: &Type::Any, ..*first };
                among_ports(analysis, &[&[literal], others].concat(), declared)
            }
            _ => None,
        };
        let at_load = among_ports(analysis, &all, declared);
        let (warning, note) = match at_load.filter(|_| !is_settled_by_port(analysis, &all)) {
            Some(note) if note.severity == Severity::Info => (None, Some(note)),
            warning => (warning, None),
        };
        warning
            .or_else(after_literal)
            .or_else(|| with_domain(analysis, id, &all))
            .or_else(|| with_host(analysis, &all, declared?))
            .or_else(|| unreadable_literal(analysis, id, &all))
            .or(note)
    })
}

/// The clashes that only the engine has, since it ignores the types of a subtree's ports.
pub(super) fn in_engine<'a>(analysis: &'a Analysis<'a>) -> impl Iterator<Item = Finding> {
    let entries = analysis.keys.entries().map(|(id, _)| typed(analysis, id));
    let settled = entries.filter(|all| is_settled_by_port(analysis, all));
    settled.filter_map(|all| among_ports(analysis, &all, None))
}

/// Whether source text gives a literal to a subtree's port whose type suits all other ports.
fn is_settled_by_port(analysis: &Analysis<'_>, all: &[Typed<'_>]) -> bool {
    let [first @ Typed { mention, .. }, others @ ..] = all else { return false };
    if analysis.host.is_xml || mention.naming.kind != MentionKind::Constant {
        return false;
    }
    let ty = match &analysis.types[mention.entry] {
        key if key.is_checked => key.declared.clone(),
        _ => port_type(analysis.instance(mention), &mention.naming.port),
    };
    ty != Type::Any && !others.iter().any(|port| clashes_with(first, &ty, port))
}

fn typed<'a>(analysis: &Analysis<'a>, entry: EntryId) -> Vec<Typed<'a>> {
    let typed = analysis.types.mentions_of(analysis.keys, entry).filter_map(|(mention, ty)| {
        let ty = match mention.naming.kind {
            MentionKind::Port if mention.naming.argument.is_some() => ty,
            MentionKind::Constant if analysis.host.libraries.iter().copied().any(types_numbers) => {
                ty
            }
            MentionKind::Constant => &Type::Any,
            _ => return None,
        };
        let node = analysis.call(mention).ty.as_deref();
        let is_certain =
            node.is_some_and(|it| it.is_builtin && !analysis.host.assumed.contains(&it.name));
        let range = spelling(analysis, mention).and_then(Domain::read_range);
        Some(Typed { mention, ty, is_certain, range })
    });
    typed.collect()
}

/// The type of a mention's port, as its node or its subtree declares it.
fn spelling<'a>(analysis: &Analysis<'a>, mention: &Mention) -> Option<&'a str> {
    let ports = match mention.naming.kind {
        MentionKind::Constant => analysis.instance(mention).used_tree()?.ports.as_deref()?,
        _ => analysis.call(mention).ty.as_ref()?.ports.as_deref()?,
    };
    ports.iter().find(|port| port.name == mention.naming.port)?.ty.as_deref()
}

/// Before 4.9.1 a subtree's literal is always a string, which any port may read.
fn types_numbers(library: Library) -> bool {
    library.release() >= Release::V4_9_1
}

/// The type of a port or a literal under one of the libraries that may run the tree.
fn type_in(analysis: &Analysis<'_>, port: &Typed<'_>, library: Library) -> Type {
    let (call, naming) = (analysis.call(port.mention), &port.mention.naming);
    if naming.kind == MentionKind::Constant && !types_numbers(library) {
        return Type::Any;
    }
    if !analysis.host.assumed.contains(&call.action) {
        return port.ty.clone();
    }
    let ty = File::of_library(analysis.db, library).node_types(analysis.db).get(&call.action);
    ty.and_then(|ty| ty.port(&naming.port)).map_or(Type::Any, Type::of)
}

/// Whether a port of one type may be able to read a value of the other.
fn may_convert(a: &Type, b: &Type) -> bool {
    let is_number =
        |ty: &Type| matches!(ty, Type::Bool | Type::Integer { .. } | Type::Float | Type::Double);
    *a == Type::String || *b == Type::String || (is_number(a) && is_number(b))
}

/// Whether a port cannot use a key that has this type from the start.
fn clashes(fixed: &Type, port: &Typed<'_>) -> bool {
    let may_parse = *fixed == Type::String && port.mention.naming.access != Access::Write;
    let is_any_integer = port.range.is_some() && matches!(fixed, Type::Integer { .. });
    fixed.differs_from(port.ty) && !may_parse && !is_any_integer
}

/// The same, where an earlier port or literal gives the key its type.
fn clashes_with(first: &Typed<'_>, ty: &Type, port: &Typed<'_>) -> bool {
    clashes(ty, port) && !(first.range.is_some() && matches!(port.ty, Type::Integer { .. }))
}

fn among_ports(
    analysis: &Analysis<'_>,
    all: &[Typed<'_>],
    declared: Option<&HostKey>,
) -> Option<Finding> {
    let position = all.iter().position(|port| *port.ty != Type::Any)?;
    let first = &all[position];
    // The host program may make the entry before the tree is loaded.
    let is_preset = declared.is_some_and(|key| !key.is_builtin);
    let is_fixed = position == 0 && !is_preset;
    let second = all[position + 1..].iter().find(|port| {
        clashes_with(first, first.ty, port) && (is_fixed || !may_convert(first.ty, port.ty))
    })?;

    let (entry, ty) = (&analysis.keys[first.mention.entry], first.ty);
    let is_constant = first.mention.naming.kind == MentionKind::Constant;
    let origin = match is_constant {
        true => format!("the literal on `{}`", analysis.call(first.mention).action),
        false => port_name(analysis, first),
    };
    let mut finding = finding(analysis, second, &format!("{origin} makes it `{ty}`"));
    finding = finding.related(analysis.place(first.mention), format!("`{ty}` here"));
    // A node's ports are created in no fixed order.
    let mut of_first_node =
        all.iter().take_while(|port| port.mention.instance == first.mention.instance);
    let is_strict = of_first_node.all(|port| !matches!(port.ty, Type::Any | Type::String));
    let is_refused = is_fixed && is_strict;
    let is_error = is_refused
        && first.is_certain
        && second.is_certain
        && !analysis.host.is_version_3
        && !analysis.is_input(entry);
    finding.note = Some(
        match () {
            _ if is_constant => {
                "from 4.9.1 on, BehaviorTree.CPP refuses to load this; before, the literal is a string"
            }
            _ if is_refused => {
                "the first port fixes a key's type, and BehaviorTree.CPP refuses to load another"
            }
            _ => "a key keeps its type, so one of these nodes cannot use it",
        }
        .into(),
    );
    finding.help = Some(match (is_constant, second.ty) {
        (true, Type::Double) => "write the literal with a decimal point".into(),
        (true, _) => "set a key with a script, and remap that instead".into(),
        _ => "use a key for each type".into(),
    });
    let claim = match is_constant {
        true => "a subtree's number clashes with the type of a port",
        false => NAV2_CLAIM,
    };
    finding.error_if(is_error).only_in(
        &analysis.host.libraries,
        |library| {
            type_in(analysis, first, library).differs_from(&type_in(analysis, second, library))
        },
        claim,
    )
}

/// Whether the key's type is a range or an enum, or it is a variable. The engine has neither.
fn has_own_domain(analysis: &Analysis<'_>, id: EntryId) -> bool {
    let of_key = analysis.declaration(&analysis.keys[id]).and_then(|key| key.ty.as_deref());
    let key = &analysis.types[id];
    key.is_variable
        || matches!(key.domain, Some(KeyDomain::Enum(_)))
        || of_key.is_some_and(|ty| Domain::read_range(ty).is_some())
}

/// Any port that can convert its values may read such a key.
fn with_domain(analysis: &Analysis<'_>, id: EntryId, all: &[Typed<'_>]) -> Option<Finding> {
    let key = &analysis.types[id];
    let domain = key.domain.as_ref().filter(|_| has_own_domain(analysis, id))?;
    all.iter().filter(|it| it.mention.naming.kind == MentionKind::Port).find_map(|port| {
        let is_fit = match domain {
            KeyDomain::Enum(_) => matches!(port.ty, Type::Any | Type::String | Type::Other(_)),
            _ => may_convert(&key.declared, port.ty) || !key.declared.differs_from(port.ty),
        };
        if !is_fit {
            let finding = finding(analysis, port, &format!("it is declared as `{domain}`"));
            return Some(finding.help("use another key for this port"));
        }
        let (least, greatest) = port.range.filter(|_| port.mention.naming.access.writes())?;
        let value = key.refused(&KeyDomain::Range(least, greatest))?;
        let (port_name, name) = (port_name(analysis, port), &analysis.keys[id].name);
        let message =
            format!("{port_name} may set `{name}` to {value}, which is outside its range {domain}");
        let finding = analysis.finding(Code::OutOfRange, port.mention, message);
        Some(finding.help("give the two one range"))
    })
}

fn with_host(analysis: &Analysis<'_>, all: &[Typed<'_>], key: &HostKey) -> Option<Finding> {
    let ty = Type::new(key.ty.as_ref()?);
    if has_own_domain(analysis, all.first()?.mention.entry) {
        return None;
    }
    // Nav2 sets its keys after the tree is loaded, when more conversions are allowed.
    let port = all
        .iter()
        .find(|port| clashes(&ty, port) && !(key.is_builtin && may_convert(&ty, port.ty)))?;
    let origin = if key.is_builtin { "Nav2 sets it as" } else { "it is declared as" };
    let help = Some("use another key for this port".into());
    let is_true_in = |library| {
        let keys = &File::of_library(analysis.db, library).declarations(analysis.db).world.keys;
        let key = if key.is_builtin {
            keys.get(&analysis.keys[port.mention.entry].name)
        } else {
            Some(key)
        };
        let ty = key.and_then(|key| key.ty.as_deref()).map_or(Type::Any, Type::new);
        ty.differs_from(&type_in(analysis, port, library))
    };
    let finding = Finding { help, ..finding(analysis, port, &format!("{origin} `{ty}`")) };
    finding.only_in(&analysis.host.libraries, is_true_in, NAV2_CLAIM)
}

/// A subtree's literal stays text until a port reads it, as when `x="x"` was meant for `x="{x}"`.
fn unreadable_literal(analysis: &Analysis<'_>, id: EntryId, all: &[Typed<'_>]) -> Option<Finding> {
    let mut writers = analysis.keys.mentions_of(id).filter(|it| it.naming.access.may_set());
    let literal = writers.next().filter(|it| it.naming.kind == MentionKind::Constant)?;
    let (subtree, port) = (analysis.instance(literal), &literal.naming.port);
    let text = analysis.call(literal).argument(port)?.text();
    // The check of the call knows a port that has a type, and Groot leaves unused ones empty.
    let is_checked = port_type(subtree, port) != Type::Any;
    if is_checked || text.is_empty() || writers.next().is_some() {
        return None;
    }
    let reader = all.iter().find(|it| {
        it.mention.naming.access == Access::Read && it.ty.convert(text) == Conversion::Refused
    })?;
    let argument = analysis.argument(port, &abridge(text.replace(char::is_control, " "), 40));
    let message =
        format!("{} cannot read {argument} as `{}`", port_name(analysis, reader), reader.ty);
    let finding = analysis
        .finding(Code::BadLiteral, literal, message)
        .related(analysis.place(reader.mention), "read here");
    Some(finding.help("give a value of that type, or a `{key}`"))
}

fn finding(analysis: &Analysis<'_>, port: &Typed<'_>, conflict: &str) -> Finding {
    let (key, name) = (&port.mention.naming.key, port_name(analysis, port));
    let message = format!("{name} needs the key `{key}` to be `{}`, but {conflict}", port.ty);
    analysis.finding(Code::KeyType, port.mention, message)
}

fn port_name(analysis: &Analysis<'_>, port: &Typed<'_>) -> String {
    format!("`{}.{}`", analysis.call(port.mention).action, port.mention.naming.port)
}
