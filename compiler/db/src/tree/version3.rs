//! What version 3 of the engine makes of a call's arguments, in the form that all else reads: a key
//! is `{key}`, and a subtree that shares its keys has `_autoremap`.

use dstruct_model::{Argument, Direction, NodeType, Value};
use dstruct_syntax::ast::{self, Ast, ExplicitTag, Ident};
use dstruct_tree::Type;
use dstruct_tree::blackboard::Reference;
use dstruct_xml::version3::{AUTOREMAP, SHARED_BLACKBOARD, dollar_key};
use dstruct_xml::{is_script, is_true};

/// How the use of a subtree spells its links to the keys outside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SubtreeSyntax {
    /// Source text and version 4: a key is in braces, and `_autoremap` shares the others.
    Ordinary,
    /// Version 3's `<SubTree>`: every value is a key, and `__shared_blackboard` shares them all.
    Bare,
    /// Version 3's `<SubTreePlus>`: a key is in braces, and `__autoremap` shares the others.
    Plus,
}

impl SubtreeSyntax {
    /// `name` is that of the tree, where `ast` uses it.
    pub fn of(ast: &Ast, name: Ident, is_version_3: bool) -> SubtreeSyntax {
        match ast.explicit_tag(name) {
            Some(ExplicitTag::SubtreePlus) => SubtreeSyntax::Plus,
            _ if is_version_3 && ast.is_xml() => SubtreeSyntax::Bare,
            _ => SubtreeSyntax::Ordinary,
        }
    }

    /// The argument that shares keys.
    pub fn flag(self) -> &'static str {
        match self {
            SubtreeSyntax::Ordinary => "_autoremap",
            SubtreeSyntax::Bare => SHARED_BLACKBOARD,
            SubtreeSyntax::Plus => AUTOREMAP,
        }
    }

    /// The value that names `key`.
    pub fn key(self, key: &str) -> String {
        if self == SubtreeSyntax::Bare { key.into() } else { format!("{{{key}}}") }
    }

    /// Whether the subtree has the very blackboard of its user, so that no remapping counts.
    pub fn has_same_blackboard(self, ast: &Ast, args: &[ast::Argument]) -> bool {
        self == SubtreeSyntax::Bare
            && args.iter().any(|it| ast[it.name] == SHARED_BLACKBOARD && is_true(it.value.text()))
    }
}

/// The arguments of a subtree that the engine heeds: each as it is written, and what it means.
pub(super) fn of_subtree(
    ast: &Ast,
    syntax: SubtreeSyntax,
    args: &[ast::Argument],
    resolve: impl Fn(&ast::Argument) -> Argument,
) -> (Vec<ast::Argument>, Vec<Argument>) {
    let has_same_blackboard = syntax.has_same_blackboard(ast, args);
    let meaning = |written: &ast::Argument| {
        let argument = resolve(written);
        let (name, text) = (&argument.name, argument.value.text());
        let value = match name.as_str() {
            flag if flag == syntax.flag() => {
                return Some(Argument { name: "_autoremap".into(), ..argument });
            }
            "name" | "ID" | "_description" => None,
            "_autoremap" | AUTOREMAP | SHARED_BLACKBOARD => return None,
            // The reader adds the defaults of a model, with no text of their own.
            _ if is_script(name) || written.span.end - written.span.start == 1 => return None,
            _ if has_same_blackboard || syntax == SubtreeSyntax::Bare && text.is_empty() => {
                return None;
            }
            _ if syntax == SubtreeSyntax::Bare => Some(format!("{{{text}}}")),
            _ => dollar_key(text).map(String::from),
        };
        Some(respelled(argument, value))
    };
    args.iter().filter_map(|written| Some((written.clone(), meaning(written)?))).unzip()
}

/// What an argument of any other node means.
pub(super) fn of_node(ty: Option<&NodeType>, written: Argument) -> Argument {
    let (name, text) = (&written.name, written.value.text());
    let value = match ty.and_then(|ty| ty.port(name)) {
        _ if dstruct_model::is_attribute(name) => None,
        _ if let Some(key) = dollar_key(text) => Some(key.into()),
        _ if text.is_empty() || Reference::in_port(name, text).is_some() => None,
        Some(port) if port.direction == Some(Direction::Out) => Some(format!("{{{text}}}")),
        Some(port) => Type::of(port).respell_version_3(text),
        None => None,
    };
    respelled(written, value)
}

fn respelled(written: Argument, text: Option<String>) -> Argument {
    Argument { value: text.map_or(written.value, |text| Value::String(text.into())), ..written }
}
