//! Which definition uses which.

use std::collections::BTreeMap;

use dstruct_db::{Db, File, Meaning};
use dstruct_syntax::TextRange;
use dstruct_syntax::ast::Role;

use crate::cursor::{Mention, member_at};
use crate::{Named, references};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    /// The definition at the other end.
    pub other: Named,
    /// The mentions, in the file of the definition that uses the other.
    pub ranges: Vec<TextRange>,
}

/// The definition named at `offset`.
pub fn definition_at(db: &dyn Db, file: File, offset: usize) -> Option<Named> {
    let member = Mention::at(db, file, offset)?.symbol(db)?.member;
    Named::definition(member.file(db), member.item(db))
}

/// The definitions that use the one named at `offset`.
pub fn incoming_calls(db: &dyn Db, workspace: &[File], file: File, offset: usize) -> Vec<Call> {
    let mut calls: Vec<Call> = Vec::new();
    let found = references(db, workspace, file, offset);
    for location in found.iter().filter(|one| !one.is_declaration()).map(|one| one.location) {
        let item = location.file.syntax(db).item_at(location.range.start);
        let Some(other) = item.and_then(|item| Named::definition(location.file, item)) else {
            continue;
        };
        match calls.last_mut().filter(|call| call.other == other) {
            Some(call) => call.ranges.push(location.range),
            None => calls.push(Call { other, ranges: vec![location.range] }),
        }
    }
    calls
}

/// The definitions that the one at `offset` uses, in the order of their first mentions.
pub fn outgoing_calls(db: &dyn Db, file: File, offset: usize) -> Vec<Call> {
    let Some(member) = member_at(db, file, offset) else { return Vec::new() };
    let (item, resolved) = (member.item(db), member.resolved(db));
    let mut by_symbol = BTreeMap::new();
    item.ast().for_each_mention(|name, role| {
        if matches!(role, Role::Term | Role::ImplicitNode)
            && let Meaning::Definition { member: used, .. } = resolved.meaning(name)
            && let Some(other) = Named::definition(used.file(db), used.item(db))
        {
            let call = by_symbol.entry(name.symbol()).or_insert(Call { other, ranges: Vec::new() });
            call.ranges.push(item.range(name.span()));
        }
    });
    let mut calls: Vec<Call> = by_symbol.into_values().collect();
    calls.iter_mut().for_each(|call| call.ranges.sort_unstable());
    calls.sort_unstable_by_key(|call| call.ranges[0]);
    calls
}
