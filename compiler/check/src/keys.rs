//! `key-type`, `unset-key`, `unused-variable` and `script`.
//!
//! What a key means depends on who uses the definition that names it. So keys are checked in the
//! instance tree of each definition that no other uses, and each finding is given to the definition
//! in which it is written.

mod advice;
mod analysis;
mod clash;
mod comparisons;
mod loading;
mod order;
mod scripts;
mod spelling;
mod unset;
mod unused;
mod values;

use dstruct_db::{Db, File, Member, ValidDefinition};
use rustc_hash::{FxHashMap, FxHashSet};

use self::analysis::Analysis;
use self::comparisons::Comparisons;
use self::scripts::script_findings;
use crate::finding::Finding;
use crate::place::Place;
use crate::{Code, Diagnostic, Options, is_allowed};

/// Each check gives a definition at most this many findings.
const MAX_FINDINGS: usize = 100;

/// The findings by the definition that they are in.
pub(super) fn check<'db>(
    db: &'db dyn Db,
    root: File,
    options: &Options,
) -> FxHashMap<Member<'db>, Vec<Finding>> {
    let mut by_member: FxHashMap<_, Vec<_>> = FxHashMap::default();
    let definitions = root.members(db).iter().filter(|member| {
        member.is_definition(db) && member.valid(db).is_none_or(|it| it.features(db).has_script)
    });
    let in_scripts = definitions.flat_map(|&member| {
        let is_own = member.file(db) == root;
        let found = script_findings(db, member).iter();
        found.filter(move |finding| is_own || finding.is_error()).map(move |it| (member, it))
    });
    let of_trees = outermost(db, root).into_iter().map(|(definition, is_main)| {
        let found = key_findings(db, definition, is_main);
        // Groot names a main tree in the file of a subtree too. Its users give it its keys.
        let has_users = is_main
            && found.0.iter().any(|finding| finding.code == Code::UnsetKey)
            && root.is_xml(db)
            && root.is_tree_used_elsewhere(db, definition.name(db));
        (definition.member(db), if has_users { key_findings(db, definition, false) } else { found })
    });
    let of_trees = Vec::from_iter(of_trees);
    let plausible: FxHashSet<Place> =
        of_trees.iter().flat_map(|(_, (_, it))| &it.plausible).map(Place::in_any_use).collect();
    let in_instance_trees = of_trees.iter().flat_map(|&(checked, (found, comparisons))| {
        let faulty =
            comparisons.findings.iter().filter(|it| !plausible.contains(&it.location.in_any_use()));
        found
            .iter()
            .chain(faulty.filter(|_| !options.skip_comparisons))
            .map(move |finding| (checked, finding))
    });
    let mut seen = FxHashSet::default();
    for (checked, finding) in in_scripts.chain(in_instance_trees) {
        if seen.insert((finding.code, &finding.location, &finding.message)) {
            let member = finding.location.member(db, checked);
            by_member.entry(member).or_default().push(finding.clone());
        }
    }
    for (member, finding) in unused::findings(db, root) {
        by_member.entry(member).or_default().push(finding);
    }
    by_member
}

/// This only saves work. Without an engine, a port that is only a name may read or write a key of
/// any type, so no finding can come of it.
fn can_have_findings<'db>(db: &'db dyn Db, definition: ValidDefinition<'db>) -> bool {
    let features = definition.features(db);
    let has_engine = definition.member(db).root(db).has_engine(db);
    features.has_values
        || features.may_name_keys
            && (has_engine
                || features.has_script
                || features.has_directed_port
                || features.has_typed_port)
}

/// The `key-type` warnings that matter only once these definitions are exported to the engine.
pub fn clashes_in_engine<'db>(
    db: &'db dyn Db,
    definitions: impl Iterator<Item = ValidDefinition<'db>>,
) -> Vec<Diagnostic> {
    let mut all = Vec::new();
    for definition in definitions.filter(|&it| can_have_findings(db, it)) {
        let checked = definition.member(db);
        let Some(analysis) = Analysis::new(db, definition, true) else { continue };
        for finding in clash::in_engine(&analysis).take(MAX_FINDINGS) {
            let is_allowed = is_allowed(db, finding.location.member(db, checked), finding.code);
            let diagnostic = finding.locate(db, checked);
            if !is_allowed && !all.contains(&diagnostic) {
                all.push(diagnostic);
            }
        }
    }
    all
}

/// The file's definitions that are main trees or that no other uses, and which are main trees.
fn outermost<'db>(db: &'db dyn Db, root: File) -> Vec<(ValidDefinition<'db>, bool)> {
    // A declaration that could not be read may be that of a key.
    if !root.declarations(db).is_valid {
        return Vec::new();
    }
    let own = || root.own_members(db).iter().filter(|member| member.is_definition(db));
    let uses = own().flat_map(|member| &member.resolved(db).uses);
    let used: FxHashSet<Member<'db>> = uses.map(|used| used.member).collect();
    let outermost = own().filter_map(|member| {
        let definition = member.valid(db).filter(|&it| can_have_findings(db, it))?;
        let is_used = used.contains(member);
        let is_main = definition.is_main(db, is_used);
        (is_main || !is_used).then_some((definition, is_main))
    });
    outermost.collect()
}

#[salsa::tracked]
fn key_findings<'db>(
    db: &'db dyn Db,
    definition: ValidDefinition<'db>,
    is_main: bool,
) -> (Vec<Finding>, Comparisons) {
    let Some(analysis) = Analysis::new(db, definition, is_main) else { return Default::default() };
    let clashes = clash::findings(&analysis).take(MAX_FINDINGS);
    let at_load = Vec::from_iter(loading::findings(&analysis).take(MAX_FINDINGS));
    // A port that is read at load is also read too early, and setting its key earlier is no cure.
    let is_new = |found: &Finding| at_load.iter().all(|it| it.location != found.location);
    let unset = Vec::from_iter(unset::findings(&analysis).filter(is_new).take(MAX_FINDINGS));
    let found = clashes.chain(unset).chain(at_load).collect();
    (found, comparisons::check(&analysis))
}
