//! `undeclared`.

use dstruct_db::{Meaning, NODES_FILE, SymbolKind};
use dstruct_model::{Library, Name, edit_distance, is_attribute};
use dstruct_syntax::ast::{ExprKind, Ident};
use dstruct_syntax::quote_name;

use super::distributions::libraries_where;
use super::first_calls::calls_by_token;
use super::unchecked::Unchecked;
use super::unregistered;
use crate::Code;
use crate::finding::Finding;
use crate::speller::Speller;
use crate::wording::Wording;

/// What an unknown name is used as.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Usage {
    Condition,
    Leaf,
    /// With this many children.
    Host(usize),
    Subtree,
}

struct Unknown<'a> {
    wording: Wording<'a>,
    mentions: &'a [Ident],
    name: &'a Name,
    usage: Usage,
    /// Of its first mention.
    arguments: Vec<&'a str>,
}

/// `mentions` are all those of one name in the member. If nothing suggests a mistake, the name goes
/// to `unchecked`.
pub(super) fn check<'db>(
    wording: Wording<'db>,
    mentions: &'db [Ident],
    speller: &mut Speller,
    unchecked: &mut Unchecked<'db>,
) -> Option<Finding> {
    let (db, root) = (wording.db, wording.member.root(wording.db));
    let unknown = Unknown::new(wording, mentions);
    if unknown.usage != Usage::Subtree
        && let Some(finding) = super::foreign::check(wording, mentions, &unknown.arguments)
    {
        return Some(finding);
    }
    if wording.symbol(mentions[0]).is_some() && !wording.is_version_3() {
        let finding = wording.about(Code::Undeclared, mentions[0], "is a node type, not a tree");
        return Some(finding.help(format!("write `<{}/>`", unknown.name)));
    }
    if unknown.usage != Usage::Subtree
        && let Some(finding) = unregistered::with_class(wording, mentions[0])
    {
        return Some(finding);
    }
    let meant = speller.nearest(db, root, unknown.name, unknown.kinds());
    // A tree cannot have meant itself.
    let meant = meant.filter(|&it| !root.has_engine(db) || it != wording.member.name(db));
    if unknown.should_be_declared() || meant.is_some_and(|meant| unknown.is_surely(meant)) {
        return Some(unknown.word(meant));
    }
    if root.has_engine(db) && unknown.usage != Usage::Condition {
        unchecked.add(wording, mentions[0], unknown.usage == Usage::Subtree);
    }
    None
}

impl<'a> Unknown<'a> {
    fn new(wording: Wording<'a>, mentions: &'a [Ident]) -> Unknown<'a> {
        let (ast, first) = (wording.ast(), mentions[0]);
        let calls = calls_by_token(wording.db, wording.member);
        let (args, children) = match calls.get(&first.token).map(|&call| &ast[call].kind) {
            Some(ExprKind::Call { args, children, .. }) => (&args[..], children.len()),
            _ => (&[][..], 0),
        };
        let usage = match wording.member.resolved(wording.db).meaning(first) {
            _ if ast.is_subtree_id(first) => Usage::Subtree,
            _ if children > 0 => Usage::Host(children),
            Meaning::Condition => Usage::Condition,
            _ => Usage::Leaf,
        };
        let arguments = args.iter().map(|argument| &*ast[argument.name]).collect();
        Unknown { wording, mentions, name: &ast[first], usage, arguments }
    }

    fn kinds(&self) -> &'static [SymbolKind] {
        use SymbolKind::*;
        match self.usage {
            Usage::Condition => &[Condition, DefinedCondition, EnumValue, Spec],
            Usage::Leaf if self.wording.ast().is_xml() => &[Action, Condition],
            Usage::Leaf => &[Action, Condition, DefinedCondition, EnumValue, Definition],
            Usage::Host(_) => &[Control, Decorator],
            Usage::Subtree => &[Definition],
        }
    }

    /// Whether all that it could be is known. For a node, the user declares others or the C++ has
    /// them all. Without an engine, the runtime supplies host nodes.
    fn should_be_declared(&self) -> bool {
        let (db, root) = (self.wording.db, self.wording.member.root(self.wording.db));
        match self.usage {
            Usage::Subtree => root.lacking_trees(db).contains(self.name),
            Usage::Host(_) if !root.has_engine(db) => false,
            _ => {
                root.scope(db).has_declarations
                    || (self.wording.ast().is_xml() && root.cpp_has_all_nodes(db))
            }
        }
    }

    /// Whether it is a slip for `meant`, and not a node of the user's with a similar name.
    fn is_surely(&self, meant: &str) -> bool {
        let letters = |name: &str| name.to_lowercase().replace(|c: char| c.is_ascii_digit(), "");
        let distance = edit_distance(self.name, meant);
        let is_numbered = distance > 0 && letters(self.name) == letters(meant);
        if is_numbered || distance > if meant.len() < 16 { 1 } else { 2 } {
            return false;
        }
        let Wording { db, member } = self.wording;
        let Some(ty) = member.root(db).node_types(db).get(meant) else { return true };
        let children = if let Usage::Host(children) = self.usage { children } else { 0 };
        let mut required = ty.ports.iter().flatten().filter(|port| port.is_required);
        ty.arity.admits(children)
            && self.arguments.iter().all(|name| is_attribute(name) || ty.port(name).is_some())
            && required.all(|port| self.arguments.contains(&&*port.name))
    }

    fn word(&self, meant: Option<&Name>) -> Finding {
        let (Wording { db, member }, is_xml) = (self.wording, self.wording.ast().is_xml());
        let (keywords, label): (&[&str], _) = match self.usage {
            Usage::Condition => (&["condition"], "taken to be a condition"),
            Usage::Leaf => (&["action", "condition"], "taken to be an action"),
            Usage::Host(1) => (&["decorator", "control"], "taken to be a decorator"),
            Usage::Host(_) => (&["control"], "taken to be a control node"),
            Usage::Subtree => (&[], "taken to be in another file"),
        };
        let declaration = |keyword: &str| format!("{keyword} {}", quote_name(self.name));
        let (predicate, remedy) = match keywords.first() {
            None => ("is not a known tree", "define it, or give its file with `--with`".into()),
            Some(_) if is_xml && member.root(db).cpp_has_all_nodes(db) => {
                let remedy = format!("register it in the C++, or declare it in a `{NODES_FILE}`");
                ("is not a known node type", remedy)
            }
            Some(keyword) if is_xml => {
                let tag = keyword[..1].to_uppercase() + &keyword[1..];
                let entry = format!("<{tag} ID=\"{}\"/>", self.name);
                ("is not a known node type", format!("add `{entry}` to a `<TreeNodesModel>`"))
            }
            Some(keyword) => ("is not declared", format!("declare it: `{}`", declaration(keyword))),
        };
        let finding = self.wording.about(Code::Undeclared, self.mentions[0], predicate);
        let mut finding = match meant {
            Some(meant) => (self.wording.suggest(finding, self.mentions, meant))
                .help(format!("did you mean `{meant}`? If not, {remedy}")),
            None => finding.help(remedy),
        };
        if member.root(db).library(db).is_some_and(Library::is_nav2) {
            let others = libraries_where(db, |types| types.get(self.name).is_some());
            finding.note = others.map(|others| format!("a node of this name is in {others}"));
        }
        for declaration in keywords.iter().filter(|_| !is_xml).map(|keyword| declaration(keyword)) {
            finding = finding.offer_declaration(declaration);
        }
        finding.label(label)
    }
}
