//! The faults that a script has whatever its keys hold.

use std::ops::Range;

use dstruct_db::{Db, Member};
use dstruct_model::{Argument, Call};
use dstruct_tree::blackboard::is_script;
use dstruct_tree::script::Script;

use super::MAX_FINDINGS;
use crate::Code;
use crate::anchor::Anchor;
use crate::finding::Finding;

#[salsa::tracked(returns(deref))]
pub(super) fn script_findings<'db>(db: &'db dyn Db, member: Member<'db>) -> Vec<Finding> {
    let Some(tree) = member.tree(db) else { return Vec::new() };
    let calls = tree.exprs().filter_map(|(id, expr)| Some((id, expr.call()?)));
    let has_engine = member.root(db).library(db).is_some();
    let found = calls.flat_map(|(expr, call)| {
        call.args.iter().enumerate().filter_map(move |(index, argument)| {
            let at =
                |part| Anchor { definition: tree.name.clone(), expr, value: Some((index, part)) };
            check(call, argument, at)
                .map(|it| Finding { is_error: it.is_error && has_engine, ..it })
        })
    });
    found.take(MAX_FINDINGS).collect()
}

fn check(
    call: &Call,
    Argument { name, value }: &Argument,
    at: impl Fn(Range<usize>) -> Anchor,
) -> Option<Finding> {
    let text = Some(value.text()).filter(|text| is_script(call, name, text))?;
    let error = match Script::parse(text) {
        Ok(script) => {
            let message = format!("in `{name}`, the left side of an assignment is not a key");
            return Some(Finding {
                note: Some("BehaviorTree.CPP throws when it gets here".into()),
                help: Some(
                    "to compare, write `==`; to assign, put the assignment in brackets".into(),
                ),
                ..Finding::new(Code::Script, at(script.bad_target()?), message)
            });
        }
        Err(error) => error,
    };
    let was_allowed = text[error.range.clone()].starts_with(|c: char| c == '"' || !c.is_ascii());
    let is_certain = name.starts_with('_') || call.ty.as_ref().is_some_and(|ty| ty.is_builtin);
    let note = match () {
        _ if error.is_limit => "it is not checked, and `tick` cannot run it",
        _ if was_allowed => "BehaviorTree.CPP 4.10 refuses to load this; older releases may not",
        _ => "BehaviorTree.CPP refuses to load this",
    };
    let message = format!("in `{name}`, {error}");
    Some(Finding {
        is_error: is_certain && !error.is_limit && !was_allowed,
        note: Some(note.into()),
        ..Finding::new(Code::Script, at(error.range), message)
    })
}
