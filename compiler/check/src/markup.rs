//! What only XML has: the reader's remarks, the main tree, and the library that was assumed.

use dstruct_db::{Db, File, Location, NODES_FILE};
use dstruct_model::{Library, nearest};
use dstruct_syntax::ast::ExplicitTag;
use dstruct_syntax::{Edit, Markup, Remark, RemarkKind};

use crate::{Code, Diagnostic, Options, Severity};

pub(super) fn check(db: &dyn Db, root: File, options: &Options) -> Vec<Diagnostic> {
    let mut found = Vec::from_iter(assumption(db, root));
    for &file in root.with_includes(db) {
        found.extend(file.remarks(db).iter().filter_map(|it| remark(file, it)));
    }
    if let Some(markup) = root.syntax(db).markup() {
        found.extend(unknown_main_tree(db, root, markup));
        found.extend(trees_as_nodes(db, root).filter(|_| !markup.is_version_3));
        found.extend(trees_named_as_nodes(db, root).filter(|_| !markup.is_version_3));
    }
    found.retain(|diagnostic| !options.skip_info || diagnostic.severity > Severity::Info);
    found
}

/// A warning wherever its trees, written as version 4, may behave differently from its XML.
pub fn not_kept(db: &dyn Db, root: File) -> impl Iterator<Item = Diagnostic> {
    root.closure(db).iter().flat_map(move |&file| {
        let inexact = file.remarks(db).into_iter().filter(|it| it.kind == RemarkKind::Inexact);
        let found = inexact.filter_map(move |it| remark(file, &it));
        let mut found =
            Vec::from_iter(found.map(|it| Diagnostic { severity: Severity::Warning, ..it }));
        super::allow::apply_comments(db, file, &mut found);
        found.into_iter().filter(|it| it.code == Code::NotKept)
    })
}

/// What does not bear on behaviour matters only to an import.
fn remark(file: File, remark: &Remark) -> Option<Diagnostic> {
    let (code, severity) = match remark.kind {
        RemarkKind::Refused | RemarkKind::Unusable => (Code::EngineRefuses, Severity::Warning),
        // The file may well be right for the engine that it was written for.
        RemarkKind::Inexact => (Code::NotKept, Severity::Info),
        RemarkKind::Dropped | RemarkKind::Converted => return None,
    };
    let diagnostic = Diagnostic::new(code, Location { file, range: remark.range }, &remark.message);
    let diagnostic = Diagnostic { severity, help: remark.help.clone(), ..diagnostic };
    Some(remark.fix.iter().fold(diagnostic, |it, (title, edits)| it.fix(title, edits.clone())))
}

fn assumption(db: &dyn Db, root: File) -> Option<Diagnostic> {
    let library = root.assumed_library(db)?.name();
    let (range, help) = match root.syntax(db).markup() {
        Some(markup) => (
            markup.root,
            format!("to choose, give `--use {library}`, or write `use {library}` in {NODES_FILE}"),
        ),
        None => (root.imports(db).first()?.range, format!("to choose, write `use {library}`")),
    };
    let message = format!("Nav2's nodes are read as in `{library}`, which fits them best");
    Some(Diagnostic::new(Code::AssumedLibrary, Location { file: root, range }, message).help(help))
}

fn unknown_main_tree(db: &dyn Db, root: File, markup: &Markup) -> Option<Diagnostic> {
    let (name, range) = markup.main_tree.as_ref()?;
    let is_sure = !root.scope(db).is_partial && root.syntax(db).errors().is_empty();
    if !is_sure || root.definition(db, name).is_some() {
        return None;
    }
    let trees = root.members(db).iter().filter(|member| member.is_definition(db));
    let message = format!("the main tree `{name}` is not defined here");
    let diagnostic =
        Diagnostic::new(Code::EngineRefuses, Location { file: root, range: *range }, message);
    Some(match nearest(name, trees.map(|tree| tree.name(db).as_str())) {
        Some(meant) => diagnostic.help(format!("did you mean `{meant}`?")).fix(
            format!("Change to `{meant}`"),
            vec![Edit::replace(*range, dstruct_xml::escape(meant, '"'))],
        ),
        None => diagnostic.help("the program must then load it from another file, or name another"),
    })
}

/// Finds trees of other files that are called as nodes. The XML reader reports those of the file
/// itself.
fn trees_as_nodes(db: &dyn Db, root: File) -> impl Iterator<Item = Diagnostic> {
    let sound = root.own_members(db).iter().filter(move |member| !member.ast(db).broken);
    sound.flat_map(move |&member| {
        let ast = member.ast(db);
        let uses = member.resolved(db).uses.iter();
        uses.filter(|used| ast.explicit_tag(used.mention) != Some(ExplicitTag::Subtree)).map(
            move |used| {
                let (name, location) =
                    (&ast[used.mention], member.location(db, used.mention.span()));
                Diagnostic::new(
                    Code::EngineRefuses,
                    location,
                    format!("`{name}` is a tree, not a node"),
                )
                .related(used.member.name_location(db), "it is defined here")
                .help(format!("write `<SubTree ID=\"{name}\"/>`"))
            },
        )
    })
}

/// The reader sees this for the node types that the file itself uses or declares.
fn trees_named_as_nodes(db: &dyn Db, root: File) -> impl Iterator<Item = Diagnostic> {
    // Only a library that is named says for sure what the program registers.
    let known = root.assumed_library(db).map_or(root, |_| File::of_library(db, Library::Btcpp));
    let trees = root.own_members(db).iter().filter(move |member| member.is_definition(db));
    let clashing =
        trees.filter(move |tree| known.node_types(db).builtin.contains_key(tree.name(db)));
    clashing.map(move |tree| {
        let message = format!(
            "BehaviorTree.CPP refuses a tree called `{}`, as a node type is",
            tree.name(db)
        );
        Diagnostic::new(Code::EngineRefuses, tree.name_location(db), message)
            .help("rename the tree")
    })
}
