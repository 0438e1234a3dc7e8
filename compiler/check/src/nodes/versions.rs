//! `engine-refuses`, for an argument that is written for the other version of the engine.

use dstruct_db::{Db, Member, SubtreeSyntax};
use dstruct_model::is_attribute;
use dstruct_syntax::ast::{Argument, ExprKind, Ident, Span};
use dstruct_tree::blackboard::Reference;
use dstruct_xml::version3::{AUTOREMAP, SHARED_BLACKBOARD, dollar_key};
use dstruct_xml::{is_key, is_script, is_true};

use crate::finding::Finding;
use crate::wording::Wording;
use crate::{Code, Diagnostic};

#[salsa::tracked]
pub(super) fn misplaced_arguments<'db>(db: &'db dyn Db, member: Member<'db>) -> Vec<Finding> {
    let wording = Wording { db, member };
    let (ast, resolved) = (wording.ast(), member.resolved(db));
    let is_version_3 = wording.is_version_3();
    let is_for_version_3 = member.file(db).is_surely_version_3(db);
    let mut found = Vec::new();
    for (_, expr) in ast.exprs() {
        let &ExprKind::Call { name, ref args, .. } = &expr.kind else { continue };
        let call = Call { wording, name, args, is_version_3, is_for_version_3 };
        let syntax = SubtreeSyntax::of(ast, name, is_version_3);
        if syntax == SubtreeSyntax::Plus && !is_version_3 {
            found.push(call.subtree_plus());
        } else if resolved.is_subtree(ast, name) {
            found.extend(args.iter().filter_map(|argument| call.of_subtree(syntax, argument)));
        } else {
            found.extend(args.iter().filter_map(|argument| call.of_node(argument)));
        }
        if found.len() >= Diagnostic::MAX_RELATED {
            break;
        }
    }
    found
}

#[derive(Clone, Copy)]
struct Call<'a> {
    wording: Wording<'a>,
    name: Ident,
    args: &'a [Argument],
    /// Whether version 3 runs it.
    is_version_3: bool,
    /// Whether it is written for version 3.
    is_for_version_3: bool,
}

impl Call<'_> {
    fn subtree_plus(self) -> Finding {
        let message = "version 4 of BehaviorTree.CPP has no `<SubTreePlus>`";
        self.refused(Finding::new(Code::EngineRefuses, self.name, message))
            .help("write `<SubTree>`, with `_autoremap` for `__autoremap`")
    }

    fn of_node(self, argument: &Argument) -> Option<Finding> {
        let Wording { db, member } = self.wording;
        let port = self.wording.text(argument.name);
        let ty = member.resolved(db).node_type(self.name);
        if !self.is_version_3 {
            // A library's node gets `bad-literal`.
            let is_checked = ty.is_some_and(|ty| ty.is_builtin);
            return self.dollar(argument).filter(|_| !is_checked);
        }
        if let Some(finding) = self.newer_key(argument) {
            return Some(finding);
        }
        if !port.starts_with('_') || port == "_description" {
            return None;
        }
        let message = format!("version 3 of BehaviorTree.CPP has no attribute `{port}`");
        let finding = Finding::new(Code::EngineRefuses, argument.name, message);
        match ty.filter(|ty| ty.ports.is_some()) {
            Some(ty) if ty.port(port).is_some() => None,
            _ if is_script(port) => Some(self.refused(finding).help(
                "it has no scripts; `BlackboardCheckInt` and its kin test a key, and `SetBlackboard` sets one",
            )),
            Some(_) => Some(finding.help("it refuses all but ports, `name` and `_description`")),
            None => None,
        }
    }

    fn of_subtree(self, syntax: SubtreeSyntax, argument: &Argument) -> Option<Finding> {
        let (port, text) = (self.wording.text(argument.name).as_str(), argument.value.text());
        if matches!(port, "_autoremap" | AUTOREMAP | SHARED_BLACKBOARD) {
            return (port != syntax.flag() && is_true(text)).then(|| self.flag(syntax, argument));
        }
        if is_script(port) && self.is_version_3 {
            let message = format!("version 3 of BehaviorTree.CPP ignores `{port}` on a subtree");
            let finding = Finding::new(Code::EngineRefuses, argument.name, message);
            return Some(finding.help("it has no scripts"));
        }
        if is_attribute(port) || text.is_empty() {
            return None;
        }
        let braced = dollar_key(text).or(Some(text).filter(|text| text.len() > 2 && is_key(text)));
        let key = braced.map(|it| if it == "{=}" { port } else { &it[1..it.len() - 1] });
        let has_same_blackboard =
            SubtreeSyntax::Bare.has_same_blackboard(self.wording.ast(), self.args);
        match (syntax, key) {
            (SubtreeSyntax::Bare, _) if has_same_blackboard => {
                let message = format!("a subtree with `{SHARED_BLACKBOARD}` ignores `{port}`");
                let finding = Finding::new(Code::EngineRefuses, argument.name, message);
                let help = "to remap some keys and share the rest, write `<SubTreePlus>` with `__autoremap`";
                (key.unwrap_or(text) != port).then(|| finding.help(help))
            }
            (SubtreeSyntax::Bare, Some(key)) => {
                let message = "on version 3's `<SubTree>`, braces are part of the key's name";
                Some(self.respell(argument, message, key))
            }
            (SubtreeSyntax::Ordinary, None) if self.is_for_version_3 && !has_same_blackboard => {
                let message =
                    "version 4 of BehaviorTree.CPP takes this for a literal, not for a key";
                Some(self.respell(argument, message, &format!("{{{text}}}")))
            }
            _ if !self.is_version_3 => self.dollar(argument),
            _ => self.newer_key(argument),
        }
    }

    /// A flag that would share keys on another kind of subtree.
    fn flag(self, syntax: SubtreeSyntax, argument: &Argument) -> Finding {
        let (written, flag) = (self.wording.text(argument.name), syntax.flag());
        let version = if self.is_version_3 { 3 } else { 4 };
        let message = format!(
            "version {version} of BehaviorTree.CPP ignores `{written}` here, so no key is shared"
        );
        let finding = Finding::new(Code::EngineRefuses, argument.name, message);
        // In its place, `__shared_blackboard` would switch the remappings off, and the other way round.
        let has_others = |it: &Argument| {
            let name = self.wording.text(it.name);
            !is_attribute(name) || name == flag
        };
        match syntax {
            SubtreeSyntax::Bare if self.args.iter().any(has_others) => {
                finding.help("write `<SubTreePlus>` with `__autoremap`, and its keys in braces")
            }
            _ if self.args.iter().any(has_others) => finding.help(format!("write `{flag}`")),
            _ => self
                .wording
                .suggest(finding, &[argument.name], flag)
                .help(format!("write `{flag}`")),
        }
    }

    /// The spellings of a key that came with version 4.
    fn newer_key(self, argument: &Argument) -> Option<Finding> {
        let (port, text) = (self.wording.text(argument.name), argument.value.text());
        let Reference { key, .. } =
            Reference::in_subtree(port, text).filter(|_| !is_attribute(port))?;
        let message = match text {
            "{=}" => "version 3 of BehaviorTree.CPP takes `{=}` for a key called `=`",
            _ if is_key(text) => return None,
            _ => "version 3 of BehaviorTree.CPP takes a key with spaces around it for a literal",
        };
        Some(self.respell(argument, message, &format!("{{{key}}}")))
    }

    /// Elsewhere, `${…}` may well be for the node itself to expand.
    fn dollar(self, argument: &Argument) -> Option<Finding> {
        let key = dollar_key(argument.value.text()).filter(|_| self.is_for_version_3)?;
        let message = "version 4 of BehaviorTree.CPP takes `${…}` for a literal, not for a key";
        Some(self.respell(argument, message, key))
    }

    /// A finding at a value, which should be `meant`.
    fn respell(self, argument: &Argument, message: &str, meant: &str) -> Finding {
        let value = Span { start: argument.span.end - 1, end: argument.span.end };
        let finding = Finding::new(Code::EngineRefuses, value, message);
        if meant.contains(['"', '\\', '&', '<']) || meant.contains(char::is_control) {
            return finding;
        }
        finding
            .help(format!("write `\"{meant}\"`"))
            .offer_text(&format!("\"{meant}\""), vec![value.into()])
    }

    /// It is an error in XML whose library is named. Source text may be on its way to another engine.
    fn refused(self, finding: Finding) -> Finding {
        let Wording { db, member } = self.wording;
        let is_sure = self.wording.ast().is_xml() && !member.root(db).is_library_assumed(db);
        finding.error_if(is_sure).note("BehaviorTree.CPP refuses to load this")
    }
}
