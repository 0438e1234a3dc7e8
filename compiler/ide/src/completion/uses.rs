//! The text that completion inserts for a node or a port, with tab stops for what the user must
//! fill in.

use dstruct_db::{Db, Symbol, SymbolKind};
use dstruct_model::Port;
use dstruct_syntax::quote_name;
use dstruct_tree::Type;

use super::list::{Completion, List};
use crate::Kind;
use crate::hover::{documentation, headline, port_documentation, port_text};
use crate::ports::{is_required, ports_of};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    Source,
    Xml,
}

pub(super) fn describe<'db>(db: &'db dyn Db, symbol: Symbol<'db>, one: &mut Completion) {
    (one.detail, one.documentation) = (Some(headline(db, symbol)), documentation(db, symbol));
}

/// A use of `symbol` with its required ports and its children. In XML it follows the `<`.
pub(super) fn snippet<'db>(
    db: &'db dyn Db,
    symbol: Symbol<'db>,
    dialect: Dialect,
) -> Option<String> {
    let name = symbol.name(db);
    let ty = symbol.member.root(db).node_types(db).get(name);
    let children = ty.map_or(0, |ty| ty.arity.min as usize).min(8);
    let mut ports = ports_of(db, symbol).unwrap_or_default();
    ports.retain(|port| is_required(symbol, port));
    let arguments = ports.iter().zip(1..).map(|(port, stop)| argument(port, dialect, stop));
    let arguments: Vec<String> = arguments.collect();
    let stops: Vec<String> =
        (1..=children).map(|child| format!("${}", ports.len() + child)).collect();
    if dialect == Dialect::Source {
        let mut text = escape(&quote_name(name));
        if !arguments.is_empty() {
            text += &format!("({})", arguments.join(", "));
        }
        if children > 0 {
            text += &format!(" {{ {} }}", stops.join(", "));
        }
        return (children + ports.len() > 0).then_some(text);
    }
    let mut text = escape(&tag(db, symbol));
    text.extend(arguments.iter().flat_map(|argument| [" ", argument]));
    Some(match children {
        0 if arguments.is_empty() => text + "$1/>",
        0 => text + "/>",
        _ => format!("{text}>\n\t{}\n</{}>", stops.join("\n\t"), escape(name)),
    })
}

/// What follows the `<` of a use.
pub(super) fn tag<'db>(db: &'db dyn Db, symbol: Symbol<'db>) -> String {
    match (symbol.kind, symbol.name(db)) {
        (SymbolKind::Definition, name) => {
            format!(
                "{} ID=\"{}\"",
                dstruct_model::exported::SUBTREE,
                dstruct_xml::escape(name, '"')
            )
        }
        (_, name) => name.to_string(),
    }
}

/// Adds `ports` to the list, the required ones first. If `=` is there already, only the name is
/// inserted.
pub(super) fn add_ports<'db>(
    db: &'db dyn Db,
    owner: Option<Symbol<'db>>,
    mut ports: Vec<Port>,
    (dialect, has_value): (Dialect, bool),
    list: &mut List<'_>,
) {
    // Such a port stands for a key that a class sets by itself, and cannot be given.
    ports.retain(|port| {
        !(port.name.contains(' ') && owner.is_some_and(|it| it.member.is_from_cpp(db)))
    });
    ports.sort_by_key(|port| !owner.is_some_and(|owner| is_required(owner, port)));
    for port in ports {
        list.add(&port.name, Kind::Port, |one| {
            one.detail = Some(port_text(&port)).filter(|text| *text != quote_name(&port.name));
            one.documentation = owner.and_then(|owner| port_documentation(db, owner, &port.name));
            match dialect {
                Dialect::Source => {
                    one.text =
                        [&*quote_name(&port.name), if has_value { "" } else { " = " }].concat();
                }
                Dialect::Xml if has_value => {}
                Dialect::Xml => xml_attribute(one),
            }
        });
    }
}

pub(super) fn xml_attribute(one: &mut Completion) {
    one.snippet = Some(format!("{}=\"$1\"", escape(&one.label)));
    one.text += "=\"\"";
}

fn argument(port: &Port, dialect: Dialect, stop: usize) -> String {
    match (dialect, Type::of(port)) {
        (Dialect::Xml, _) => format!("{}=\"${stop}\"", escape(&port.name)),
        (_, Type::Bool | Type::Integer { .. } | Type::Float | Type::Double) => {
            format!("{} = ${stop}", escape(&quote_name(&port.name)))
        }
        _ => format!("{} = \"${stop}\"", escape(&quote_name(&port.name))),
    }
}

fn escape(text: &str) -> String {
    text.replace('\\', "\\\\").replace('$', "\\$")
}
