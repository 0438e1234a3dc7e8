//! What is wrong between items: names declared twice, recursion, and total size.

use dstruct_db::words::{list, thousands};
use dstruct_db::{
    Db, Excess, File, Location, Measure, Member, Symbol, ValueSymbol, dependency_order,
};
use dstruct_model::Name;
use dstruct_syntax::ast::{Claim, ItemKind};

use crate::{Code, Diagnostic};

pub(super) fn check(db: &dyn Db, root: File) -> Vec<Diagnostic> {
    let mut found = clashes(db, root);
    found.extend(root.plan(db).excess.map(|excess| too_large(db, excess)));
    found.extend(root.own_members(db).iter().filter_map(|&member| unused_original(db, member)));
    found
}

/// The checks that need no definition to be lowered.
pub(super) fn clashes(db: &dyn Db, root: File) -> Vec<Diagnostic> {
    let mut duplicates = root.scope(db).duplicates.clone();
    duplicates.sort_by_key(|symbol| symbol.name(db));
    let by_name = duplicates.chunk_by(|left, right| left.name(db) == right.name(db));
    let cycles = root.definition_cycles(db).iter().chain(&root.declarations(db).cycles);
    by_name
        .map(|repeats| duplicate(db, root, repeats))
        .chain(cycles.map(|cycle| recursion(db, cycle)))
        .chain(root.scope(db).value_clashes(db).map(|(value, other)| value_clash(db, value, other)))
        .chain(root.constants(db).cycles.iter().map(|cycle| circular_constant(db, root, cycle)))
        .collect()
}

fn duplicate<'db>(db: &'db dyn Db, root: File, repeats: &[Symbol<'db>]) -> Diagnostic {
    let (last, others) = repeats.split_last().expect("a chunk is not empty");
    let name = last.name(db);
    let times =
        if others.is_empty() { "twice".into() } else { format!("{} times", repeats.len() + 1) };
    let first = root.scope(db).get(name).into_iter().map(|first| (first, "first declared"));
    let earlier = first.chain(others.iter().map(|&other| (other, "also declared")));
    Diagnostic::new(Code::DuplicateName, last.location(db), format!("`{name}` is declared {times}"))
        .label("declared again here")
        .related_all(earlier.map(|(symbol, how)| {
            (symbol.location(db), format!("{how} here, as {}", symbol.kind.describe()))
        }))
        .help("rename or remove one; a file and all that it imports share one namespace")
}

fn value_clash<'db>(
    db: &'db dyn Db,
    value: ValueSymbol<'db>,
    (other, kind): (Location, &str),
) -> Diagnostic {
    let message = format!("`{}` is declared twice", value.name(db));
    Diagnostic::new(Code::DuplicateName, value.location(db), message)
        .label(format!("declared here as {}", value.kind.describe()))
        .related(other, format!("and here as {kind}"))
        .help("rename or remove one, since a formula could mean either")
}

fn circular_constant(db: &dyn Db, root: File, cycle: &[Name]) -> Diagnostic {
    let place =
        |name: &Name| root.scope(db).values.get(name).expect("it is a constant").location(db);
    let others = list(cycle[1..].iter().map(|name| format!("`{name}`")));
    let through = if cycle.len() == 1 { String::new() } else { format!(" through {others}") };
    let message = format!("`{}` is computed from itself{through}", cycle[0]);
    Diagnostic::new(Code::RecursiveDefinition, place(&cycle[0]), message)
        .related_all(cycle[1..].iter().map(|name| (place(name), "declared here".into())))
        .help("give one of these constants a value of its own")
}

fn recursion<'db>(db: &'db dyn Db, cycle: &[Member<'db>]) -> Diagnostic {
    let name = cycle[0].name(db);
    let through = list(cycle[1..].iter().map(|member| format!("`{}`", member.name(db))));
    let message = if cycle.len() == 1 {
        format!("`{name}` uses itself")
    } else {
        format!("`{name}` uses itself through {through}")
    };
    let steps = cycle.iter().zip(cycle.iter().cycle().skip(1)).filter_map(|(member, next)| {
        let mention = member.resolved(db).uses.iter().find(|used| used.member == *next)?.mention;
        Some((
            member.location(db, mention.span()),
            format!("`{}` uses `{}` here", member.name(db), next.name(db)),
        ))
    });
    Diagnostic::new(Code::RecursiveDefinition, cycle[0].name_location(db), message)
        .related_all(steps)
        .note("a name stands for a copy of its definition, so this one would never end")
        .help("remove one of these uses")
}

fn too_large<'db>(db: &'db dyn Db, excess: Excess<'db>) -> Diagnostic {
    let amount = match excess.measure {
        Measure::Nodes => format!("{} nodes", thousands(excess.limit)),
        Measure::Arcs => format!("{} arcs", thousands(excess.limit)),
        Measure::Text => format!("{} GiB of names, arguments and guards", excess.limit >> 30),
        Measure::Depth => format!("{} levels of nesting", thousands(excess.limit)),
    };
    let subject = if excess.with_imports {
        "this file and those used with it expand"
    } else {
        "this file expands"
    };
    let message = format!("with `{}`, {subject} to more than {amount}", excess.member.name(db));
    Diagnostic::new(Code::Limit, excess.member.name_location(db), message)
        .note("each use of a definition is a copy of it")
        .help("use large definitions fewer times, or split the file")
}

/// `verify Q refines K in Z` compares Q with K where Z uses it.
fn unused_original<'db>(db: &'db dyn Db, member: Member<'db>) -> Option<Diagnostic> {
    let ast = member.ast(db);
    let ItemKind::Verify { claim: Claim::Refines { original, within: Some(within) }, .. } =
        ast.kind
    else {
        return None;
    };
    let root = member.root(db);
    let (inner, outer) = (root.definition(db, &ast[original])?, root.definition(db, &ast[within])?);
    outer.lowered(db)?;
    let used =
        dependency_order([outer], |user| user.resolved(db).uses.iter().map(|used| used.member))
            .nodes;
    (inner == outer || !used.contains(&inner)).then(|| {
        let message = format!("`{}` does not use `{}`", ast[within], ast[original]);
        Diagnostic::new(Code::MisusedName, member.location(db, within.span()), message).help(
            format!(
                "after `in`, name a definition that uses `{}`, or leave `in` out",
                ast[original]
            ),
        )
    })
}
