//! Finds the paths that mean no node, and the undeclared names of values that mean no key. An atom
//! with one is never true, so a claim with a misspelt one could hold for no reason.

use dstruct_db::claims::{Reference, absent, line, named, references, with_specs};
use dstruct_db::words::count;
use dstruct_db::{Db, File, Member, ValidDefinition, node_path};
use dstruct_logic::{Missing, NodeNames};
use dstruct_model::{Name, nearest};
use dstruct_syntax::ast::{Ident, PathStep};
use dstruct_syntax::quote_name;
use dstruct_tree::{Instance, InstanceTree};
use rustc_hash::FxHashSet;

use crate::{Code, Diagnostic};

/// A claim must speak of its own tree. An assumption serves every tree of the file, so any may have
/// what it names.
pub(crate) fn check(db: &dyn Db, file: File) -> Vec<Diagnostic> {
    let is_sound =
        |it: &Member<'_>| !it.is_builtin(db) && !it.ast(db).broken && !it.resolved(db).has_errors();
    let members = || file.members(db).iter().copied();
    if file.scope(db).is_partial || members().all(|member| references(db, member).is_empty()) {
        return Vec::new();
    }
    let (mut found, mut reported) = (Vec::new(), FxHashSet::default());
    let mut report = |member, tree, reference, missing, owner: &str| {
        let mistake = Mistake { db, member, tree, reference };
        reported
            .insert((member, mistake.name(missing).span()))
            .then(|| mistake.word(missing, owner))
    };
    for claim in members().filter(is_sound) {
        let subject = line(claim.ast(db)).and_then(|(subject, _)| named(db, claim, subject));
        let Some(tree) = subject else { continue };
        for member in with_specs(db, claim).into_iter().filter(is_sound) {
            for (reference, missing) in absent(db, member, tree) {
                let owner = format!("`{}`", tree.name(db));
                let related =
                    (member != claim).then(|| (claim.name_location(db), "for this claim".into()));
                let worded = missing.and_then(|it| report(member, tree, reference, it, &owner));
                found.extend(worded.map(|it| it.related_all(related)));
            }
        }
    }
    let definitions = members().filter(|member| member.is_definition(db));
    // A file of assumptions alone is checked where it is imported.
    let Some(trees) = definitions.map(|it| it.valid(db)).collect::<Option<Vec<_>>>() else {
        return found;
    };
    let is_assumed = |it: &Member<'_>| it.file(db) == file && line(it.ast(db)).is_none();
    for member in members().filter(is_assumed).filter(is_sound) {
        // For each reference that no tree has so far, the tree in which it gets furthest.
        let mut lacking = Vec::from_iter(references(db, member).into_iter().map(|it| (it, None)));
        for &tree in trees.iter().rev() {
            if lacking.is_empty() {
                break;
            }
            let all = absent(db, member, tree);
            lacking.retain_mut(|(reference, best)| {
                let missing = all.iter().find(|it| it.0 == *reference).and_then(|it| it.1);
                if let Some(missing) =
                    missing.filter(|&it| best.is_none_or(|(_, best)| progress(it) > progress(best)))
                {
                    *best = Some((tree, missing));
                }
                missing.is_some()
            });
        }
        for (reference, (tree, missing)) in
            lacking.into_iter().filter_map(|(it, best)| Some((it, best?)))
        {
            found.extend(report(member, tree, reference, missing, "this file"));
        }
    }
    found
}

/// How much of a reference was found.
fn progress(missing: Missing) -> (usize, usize) {
    match missing {
        Missing::Node { step } => (step, 0),
        Missing::Ordinal { step, count } => (step, count),
        Missing::Key => (usize::MAX, 0),
        Missing::OneKey { .. } => (usize::MAX, 1),
    }
}

struct Mistake<'db> {
    db: &'db dyn Db,
    member: Member<'db>,
    tree: ValidDefinition<'db>,
    reference: Reference<'db>,
}

impl<'db> Mistake<'db> {
    /// The name that is to blame.
    fn name(&self, missing: Missing) -> Ident {
        let Reference { path, key } = self.reference;
        match missing {
            Missing::Node { step } | Missing::Ordinal { step, .. } => path[step].name,
            Missing::Key | Missing::OneKey { .. } => key.expect("only a key is missing so"),
        }
    }

    fn word(&self, missing: Missing, owner: &str) -> Diagnostic {
        let (name, path) = (self.name(missing), self.reference.path);
        let text = &self.member.ast(self.db)[name];
        let error = |message: String| {
            Diagnostic::new(Code::MisusedName, self.member.location(self.db, name.span()), message)
        };
        let within = |steps: &[PathStep]| match steps {
            [] => owner.to_owned(),
            _ => format!("`{}`", self.spell(steps)),
        };
        match missing {
            Missing::Node { step } => {
                let message = format!("{} has no node `{text}`", within(&path[..step]));
                let help = "give a node's instance name, `node` name, type or definition";
                self.suggest(error(message), name, self.nodes_below(&path[..step]), help)
            }
            Missing::Ordinal { step, count: most } => {
                let (place, wanted) = (within(&path[..step]), self.spell(&path[step..=step]));
                error(format!("{place} has no node `{wanted}`")).help(format!(
                    "it has only {} of that name; they count from 1",
                    count(most, "node")
                ))
            }
            Missing::OneKey { count } => {
                let uses = self.spell(path);
                error(format!("`{uses}` means {count} subtrees, and each has its own `{text}`"))
                    .help(format!("say which, as in `{uses}#1.{}`", quote_name(text)))
            }
            Missing::Key => {
                let error = error(format!("{} has no key `{text}`", within(path)));
                match self.subtree_with(text).filter(|_| path.is_empty()) {
                    Some(subtree) => error.help(format!(
                        "a subtree has it; write `{}.{}`",
                        quote_name(subtree),
                        quote_name(text)
                    )),
                    None if path.is_empty() => {
                        let help = "declare it with `key` or `var`, or put a string in quotes";
                        self.suggest(error, name, self.keys_of(path), help)
                    }
                    None => {
                        let help = "give a definition that the tree uses, and a key that it names";
                        self.suggest(error, name, self.keys_of(path), help)
                    }
                }
            }
        }
    }

    fn suggest(
        &self,
        error: Diagnostic,
        name: Ident,
        mut known: Vec<&str>,
        help: &str,
    ) -> Diagnostic {
        known.sort_unstable();
        match nearest(&self.member.ast(self.db)[name], known) {
            Some(meant) => error.help(format!("did you mean `{meant}`?")).fix(
                format!("Change to `{meant}`"),
                self.member.respell(self.db, name, meant).into_iter().collect(),
            ),
            None => error.help(help),
        }
    }

    fn spell(&self, steps: &[PathStep]) -> String {
        node_path(self.member.ast(self.db), steps).to_text(quote_name)
    }

    fn instance_tree(&self) -> &'db InstanceTree {
        self.tree.instance_tree(self.db).expect("a reference was looked for in it")
    }

    fn nodes_below(&self, steps: &[PathStep]) -> Vec<&'db str> {
        let (tree, path) = (self.instance_tree(), node_path(self.member.ast(self.db), steps));
        let tops = NodeNames::new(tree).nodes(&path).unwrap_or_default();
        let is_below = |node: &Instance<'_>| {
            steps.is_empty() || node.ancestors().any(|it| tops.binary_search(&it.id()).is_ok())
        };
        tree.instances().filter(is_below).flat_map(|it| NodeNames::of(it.expr())).collect()
    }

    /// What could stand after `steps`. With none, that is also the file's constants.
    fn keys_of(&self, steps: &[PathStep]) -> Vec<&'db str> {
        let Some(keys) = self.tree.keys(self.db) else { return Vec::new() };
        if steps.is_empty() {
            let world = &self.member.root(self.db).declarations(self.db).world;
            let outermost =
                keys.entries().filter(|(_, it)| it.subtree.is_none()).map(|(_, it)| &it.name);
            let members = world.enums.iter().flat_map(|it| &it.values);
            let declared = world.keys.keys().chain(world.constants.keys()).chain(members);
            return outermost.chain(declared).map(Name::as_str).collect();
        }
        let path = node_path(self.member.ast(self.db), steps);
        let insides = NodeNames::new(self.instance_tree()).insides(&path).unwrap_or_default();
        let ports = keys.scopes().bindings().iter().map(|it| &it.port);
        let names = keys.entries().map(|(_, it)| &it.name).chain(ports).map(Name::as_str);
        names.filter(|name| insides.iter().any(|&node| keys.find(node, name).is_some())).collect()
    }

    /// The name of a subtree whose own blackboard has this key.
    fn subtree_with(&self, name: &str) -> Option<&'db str> {
        let mut entries = self.tree.keys(self.db)?.entries().filter(|(_, it)| it.name == name);
        let subtree = entries.find_map(|(_, it)| it.subtree)?;
        NodeNames::of(self.instance_tree().get(subtree).expr()).next()
    }
}
