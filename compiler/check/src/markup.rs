//! What only XML has: the reader's remarks, the main tree, and the library that was assumed.

use dstruct_db::{Db, File, Location, NODES_FILE};
use dstruct_model::{Library, nearest};
use dstruct_syntax::{Edit, Markup, Remark, RemarkKind};

use crate::{Code, Diagnostic, Options, Severity};

pub(super) fn check(db: &dyn Db, root: File, options: &Options) -> Vec<Diagnostic> {
    let mut found = Vec::from_iter(assumption(db, root));
    for &file in root.with_includes(db) {
        found.extend(file.remarks(db).iter().filter_map(|it| remark(db, root, file, it)));
    }
    if let Some(markup) = root.syntax(db).markup() {
        found.extend(other_version(db, root, markup));
        found.extend(unknown_main_tree(db, root, markup));
        found.extend(trees_as_nodes(db, root));
        found.extend(trees_named_as_nodes(db, root).filter(|_| !root.runs_on_version_3(db)));
    }
    found.retain(|diagnostic| !options.skip_info || diagnostic.severity > Severity::Info);
    found
}

/// A warning wherever its trees may behave differently from its XML.
pub fn not_kept(db: &dyn Db, root: File) -> impl Iterator<Item = Diagnostic> {
    root.closure(db).iter().flat_map(move |&file| {
        let inexact = file
            .remarks(db)
            .into_iter()
            .filter(|it| matches!(it.kind, RemarkKind::Inexact | RemarkKind::Guessed));
        let found = inexact.filter_map(move |it| remark(db, root, file, &it));
        let mut found =
            Vec::from_iter(found.map(|it| Diagnostic { severity: Severity::Warning, ..it }));
        super::allow::apply_comments(db, file, &mut found);
        found.into_iter().filter(|it| it.code == Code::NotKept)
    })
}

/// What does not bear on behaviour matters only to an import.
fn remark(db: &dyn Db, root: File, file: File, remark: &Remark) -> Option<Diagnostic> {
    let (code, severity) = match remark.kind {
        RemarkKind::Refused | RemarkKind::Unusable => (Code::EngineRefuses, Severity::Warning),
        // The file may well be right for the engine that it was written for.
        RemarkKind::Inexact => (Code::NotKept, Severity::Info),
        RemarkKind::Guessed if root.is_library_assumed(db) => (Code::NotKept, Severity::Info),
        RemarkKind::Guessed | RemarkKind::Dropped | RemarkKind::Converted => return None,
    };
    let diagnostic = Diagnostic::new(code, Location { file, range: remark.range }, &remark.message);
    let diagnostic = Diagnostic { severity, help: remark.help.clone(), ..diagnostic };
    let diagnostic =
        remark.fix.iter().fold(diagnostic, |it, (title, edits)| it.fix(title, edits.clone()));
    let is_true_in = |library: Library| remark.releases.contains(&library.release());
    diagnostic.only_in(root.possible_libraries(db), is_true_in, "this is refused at load")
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

/// Explains the findings that follow, since the library may be the mistake.
fn other_version(db: &dyn Db, root: File, markup: &Markup) -> Option<Diagnostic> {
    let library =
        root.library(db).filter(|it| !it.is_version_3() && root.is_surely_version_3(db))?;
    let (name, own) =
        (library.name(), if library.is_nav2() { Library::Nav2Humble } else { Library::Btcpp3_8 });
    let message =
        format!("this is written for version 3 of BehaviorTree.CPP, but `{name}` has version 4");
    let location = Location { file: root, range: markup.root };
    let help =
        format!("use `{}` for it, or rewrite it with `dstruct migrate --to {name}`", own.name());
    Some(Diagnostic {
        severity: Severity::Info,
        ..Diagnostic::new(Code::EngineRefuses, location, message).help(help)
    })
}

fn unknown_main_tree(db: &dyn Db, root: File, markup: &Markup) -> Option<Diagnostic> {
    let (name, range) = markup.main_tree.as_ref()?;
    let is_sure = !root.scope(db).is_partial && root.syntax(db).errors().is_empty();
    // The engine reads the attribute only in the outermost document.
    let is_included = || {
        let mut others = root.project_documents(db).iter().filter(|&&other| other != root);
        others.any(|other| other.imports(db).iter().any(|import| import.target == root))
    };
    if !is_sure || root.definition(db, name).is_some() || is_included() {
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

/// Finds trees that are called as nodes. In a document of version 4, the XML reader reports those of
/// the file itself.
fn trees_as_nodes(db: &dyn Db, root: File) -> impl Iterator<Item = Diagnostic> {
    let is_version_3 = root.runs_on_version_3(db);
    let sound = root.own_members(db).iter().filter(move |member| !member.ast(db).broken);
    sound.flat_map(move |&member| {
        let ast = member.ast(db);
        // Version 3 takes `<Action ID="Tree">` for a subtree.
        let is_refused = move |name| match ast.explicit_tag(name) {
            Some(tag) => !tag.is_subtree() && !is_version_3,
            None => true,
        };
        // Among the definitions, only a described node has a type.
        let resolved = member.resolved(db);
        let uses = resolved.uses.iter().filter(|used| resolved.node_type(used.mention).is_none());
        uses.filter(move |used| is_refused(used.mention)).map(move |used| {
            let (name, location) = (&ast[used.mention], member.location(db, used.mention.span()));
            let message = format!("`{name}` is a tree, not a node");
            let note = "release 3.8 refuses a tree's name as a tag, though earlier ones take it";
            let diagnostic = Diagnostic::new(Code::EngineRefuses, location, message)
                .related(used.member.name_location(db), "it is defined here")
                .help(format!("write `<SubTree ID=\"{name}\"/>`"));
            if is_version_3 { diagnostic.note(note) } else { diagnostic }
        })
    })
}

/// The reader sees this for the node types that the file itself uses or declares.
fn trees_named_as_nodes(db: &dyn Db, root: File) -> impl Iterator<Item = Diagnostic> {
    // Only a library that is named says for sure what the program registers.
    let known = root.assumed_library(db).map_or(root, |it| File::of_library(db, it.engine()));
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
