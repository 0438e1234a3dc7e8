//! Finds the atoms about nodes that name no node. Such an atom is never true, so a claim with a
//! misspelt one could hold for no reason.

use dstruct_db::claims::{line, missing_nodes, named, nodes, trees};
use dstruct_db::{Db, File, Member};
use dstruct_logic::NodeNames;
use dstruct_model::nearest;
use dstruct_syntax::ast::{Ident, ItemKind};
use dstruct_tree::Tree;
use rustc_hash::FxHashSet;

use crate::{Code, Diagnostic};

/// A search for a near name reads every name, so a file gets only so many.
const MAX_SEARCHES: usize = 200;

/// A claim must name nodes of its own tree. Assumptions serve every tree of the file, so theirs
/// may be in any.
pub(crate) fn check(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    let members =
        || file.members(db).iter().copied().filter(|it| !it.is_builtin(db) && !it.ast(db).broken);
    if file.scope(db).is_partial || members().all(|member| nodes(member.ast(db)).next().is_none()) {
        return Vec::new();
    }
    let (mut found, mut reported) = (Vec::new(), FxHashSet::default());
    let mut report = |member, name: Ident, owner: &str, known: &FxHashSet<&str>| {
        let searched = (reported.len() < MAX_SEARCHES).then_some(known);
        reported.insert((member, name.span())).then(|| no_node(db, member, name, owner, searched))
    };
    for member in members() {
        let Some((subject, _)) = line(member.ast(db)) else { continue };
        if named(db, member, subject).is_some() {
            let (trees, owner) = (trees(db, member), format!("`{}`", member.ast(db)[subject]));
            let (missing, known) = (
                missing_nodes(db, member, &trees),
                std::cell::LazyCell::new(|| NodeNames::in_trees(&trees)),
            );
            for (writer, name) in missing {
                let claim =
                    (writer != member).then(|| (member.name_location(db), "for this claim".into()));
                found.extend(report(writer, name, &owner, &known).map(|it| it.related_all(claim)));
            }
        }
    }
    let definitions = file.members(db).iter().filter(|member| member.is_definition(db));
    let all: Option<Vec<&Tree>> = definitions.map(|it| Some(&**it.valid(db)?.tree(db))).collect();
    // A file of assumptions alone is checked where it is imported.
    let Some(all) = all.filter(|all| !all.is_empty()) else { return found };
    let known = NodeNames::in_trees(&all);
    let is_assumed = |member: &Member<'_>| {
        let kind = &member.ast(db).kind;
        member.file(db) == file
            && !member.resolved(db).has_errors()
            && matches!(
                kind,
                ItemKind::Initially(_)
                    | ItemKind::Always(_)
                    | ItemKind::Spec { .. }
                    | ItemKind::ModelledAction { .. }
            )
    };
    for member in members().filter(is_assumed) {
        let ast = member.ast(db);
        for name in nodes(ast).filter(|&name| !known.contains(ast[name].as_str())) {
            found.extend(report(member, name, "this file", &known));
        }
    }
    found
}

fn no_node<'db>(
    db: &'db dyn Db,
    member: Member<'db>,
    name: Ident,
    owner: &str,
    known: Option<&FxHashSet<&str>>,
) -> Diagnostic {
    let text = &member.ast(db)[name];
    let message = format!("{owner} has no node `{text}`");
    let diagnostic = Diagnostic::new(Code::MisusedName, member.location(db, name.span()), message);
    let mut known: Vec<&str> = known.into_iter().flatten().copied().collect();
    known.sort_unstable();
    match nearest(text, known) {
        Some(meant) => diagnostic.help(format!("did you mean `{meant}`?")).fix(
            format!("Change to `{meant}`"),
            member.respell(db, name, meant).into_iter().collect(),
        ),
        None => diagnostic.help("give a node's instance name, `node` name, type or definition"),
    }
}
