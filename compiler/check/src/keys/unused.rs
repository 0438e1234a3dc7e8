//! `unused-variable`.

use dstruct_db::{Db, File, Member, Origin, ValueKind, ValueNames, ValueSymbol};
use dstruct_model::Name;
use rustc_hash::FxHashMap;

use crate::Code;
use crate::finding::Finding;

/// Each finding comes with the item that declares the variable.
pub(super) fn findings<'db>(db: &'db dyn Db, root: File) -> Vec<(Member<'db>, Finding)> {
    let definitions = || root.own_members(db).iter().filter(|member| member.is_definition(db));
    // A file without a tree declares its variables for the files that import it.
    if definitions().next().is_none() || !root.declarations(db).is_valid {
        return Vec::new();
    }
    let is_own =
        |it: &&ValueSymbol<'db>| it.kind == ValueKind::Variable && it.member.file(db) == root;
    let of_file = root.scope(db).values.symbols().iter().filter(is_own).copied();
    let written = root.members(db).iter().filter(|it| it.origin(db) == Origin::Import);
    let mut found = unused(db, of_file.collect(), &Vec::from_iter(written.copied()));
    for &member in definitions() {
        if member.ast(db).definition().is_some_and(|it| !it.variables.is_empty()) {
            let local = ValueNames::local_to(db, member);
            let private = local.symbols().iter().filter(|it| it.kind == ValueKind::PrivateVariable);
            found.extend(unused(db, private.copied().collect(), &[member]));
        }
    }
    let finding = |symbol: ValueSymbol<'db>| {
        let message = format!("nothing reads or writes the variable `{}`", symbol.name(db));
        let finding = Finding::new(Code::UnusedVariable, symbol.ident.span(), message);
        (symbol.member, finding.help("remove it, or look for a misspelling where it was meant"))
    };
    found.into_iter().map(finding).collect()
}

/// The variables whose names are in none of `users`, not even in a script or between braces.
fn unused<'db>(
    db: &'db dyn Db,
    variables: Vec<ValueSymbol<'db>>,
    users: &[Member<'db>],
) -> Vec<ValueSymbol<'db>> {
    let mut left: FxHashMap<&Name, _> = variables.iter().map(|&it| (it.name(db), it)).collect();
    for &member in users.iter().filter(|_| !variables.is_empty()) {
        let ast = member.ast(db);
        ast.for_each_mention(|ident, _| {
            if left.get(&ast[ident]).is_some_and(|it| (it.member, it.ident) != (member, ident)) {
                left.remove(&ast[ident]);
            }
        });
    }
    for member in users.iter().filter(|member| member.is_definition(db)) {
        if left.is_empty() {
            break;
        }
        let Some(keys) = member.valid(db).and_then(|it| it.keys(db)) else { return Vec::new() };
        keys.mentions().iter().for_each(|it| _ = left.remove(&keys[it.entry].name));
    }
    variables.into_iter().filter(|it| left.contains_key(it.name(db))).collect()
}
