//! The faults that a script has whatever its keys hold.

use std::ops::Range;

use dstruct_db::{Db, Member};
use dstruct_model::{Argument, Call, PortRole};
use dstruct_tree::Scalar;
use dstruct_tree::script::{ExprKind, Parsed, Script};

use super::MAX_FINDINGS;
use crate::Code;
use crate::finding::Finding;
use crate::place::Anchor;

#[salsa::tracked(returns(deref))]
pub(super) fn script_findings<'db>(db: &'db dyn Db, member: Member<'db>) -> Vec<Finding> {
    let Some(tree) = member.tree(db) else { return Vec::new() };
    let has_engine = member.root(db).has_engine(db);
    let calls = tree.exprs().filter_map(|(id, expr)| Some((id, expr.call()?)));
    let found = calls.flat_map(|(expr, call)| {
        call.args.iter().enumerate().filter_map(move |(index, argument)| {
            let at = |part| Anchor {
                value: Some((index, part)),
                ..Anchor::new(tree.name.clone(), expr)
            };
            check(call, argument, tree.script(expr, &argument.name)?, has_engine, at)
        })
    });
    found.take(MAX_FINDINGS).collect()
}

fn check(
    call: &Call,
    Argument { name, value }: &Argument,
    script: &Parsed,
    has_engine: bool,
    at: impl Fn(Range<usize>) -> Anchor,
) -> Option<Finding> {
    let error = match script {
        Ok(script) => {
            let Some(target) = script.bad_target() else { return key_in_string(name, script, at) };
            let message = format!("in `{name}`, the left side of an assignment is not a key");
            let finding = Finding::new(Code::Script, at(target), message)
                .note("BehaviorTree.CPP throws when it gets here")
                .help("to compare, write `==`; to assign, put the assignment in brackets");
            return Some(finding);
        }
        Err(error) => error,
    };
    let text = value.text();
    let was_allowed = text[error.range.clone()].starts_with(|c: char| c == '"' || !c.is_ascii());
    let is_certain = name.starts_with('_') || call.ty.as_ref().is_some_and(|ty| ty.is_builtin);
    let note = match () {
        _ if error.is_limit => "it is not checked, and `tick` cannot run it",
        _ if was_allowed => "BehaviorTree.CPP 4.10 refuses to load this; older releases may not",
        _ => "BehaviorTree.CPP refuses to load this",
    };
    let message = format!("in `{name}`, {error}");
    let is_error = has_engine && is_certain && !error.is_limit && !was_allowed;
    Some(Finding::new(Code::Script, at(error.range.clone()), message).note(note).error_if(is_error))
}

/// A string such as `'{room}'`, which is written as a port would name a key.
fn key_in_string(
    port: &str,
    script: &Script,
    at: impl Fn(Range<usize>) -> Anchor,
) -> Option<Finding> {
    let mut found = None;
    script.visit(|expr| {
        if let ExprKind::Literal(Scalar::Text(text)) = &expr.kind
            && let Some(key) = text.strip_prefix('{').and_then(|rest| rest.strip_suffix('}'))
            && let name = key.strip_prefix('@').unwrap_or(key)
            && name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        {
            found.get_or_insert((key, at(expr.range.clone())));
        }
    });
    let (key, place) = found?;
    let message = format!("in `{port}`, `'{{{key}}}'` is plain text, and not the key `{key}`");
    let finding = Finding::new(Code::Script, place.clone(), message)
        .help(format!("in a script, a key has no braces or quotes: write `{key}`"));
    Some(finding.offer_text(key, vec![place.into()]))
}

/// Whether the engine uses the value of the script on this port or attribute.
pub(super) fn is_test(call: &Call, port: &str) -> bool {
    matches!(port, "_failureIf" | "_successIf" | "_skipIf" | "_while")
        || call.facts().role(port) == Some(PortRole::Test)
}
