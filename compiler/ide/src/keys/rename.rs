//! Renames a key wherever it must keep one name.

use dstruct_db::{ByName, Db, File, Location, Member};
use dstruct_refactor::with_all_used;
use dstruct_syntax::{Edit, quote_atom};
use dstruct_tree::blackboard::Entry;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Key;
use super::sites::{Site, Spelling, slot};
use crate::cursor::line_in_file;
use crate::ports::pinned_key;
use crate::refusal::Refusal;
use crate::values::ItemNames;

impl<'db> Key<'db> {
    /// Fails if the name is not the user's to change.
    pub(crate) fn check_renamable(&self, db: &dyn Db) -> Result<(), Refusal> {
        let sites = self.namesakes();
        sites.iter().try_for_each(|site| {
            let (name, place) = (&self.name, || line_in_file(db, site.location));
            match site.spelling {
                _ if site.location.file.is_library(db) => {
                    Err(format!("the library declares the key `{name}`, so it cannot be renamed"))
                }
                Spelling::Default => {
                    Err(format!("a port's default names `{name}`, on {}", place()))
                }
                _ if ![&**name, "="].contains(&text(db, site.location).trim_matches('`')) => {
                    Err(format!("`{name}` is not spelled out on {}", place()))
                }
                _ => Ok(()),
            }
            .map_err(Refusal)
        })?;
        let name = &self.name;
        Err(Refusal(match self.read_by_nav2(db, sites, name) {
            ByName::No => return Ok(()),
            ByName::IfConfigured => format!("Nav2's navigator may read `{name}` by that name"),
            ByName::Yes => format!("Nav2 reads `{name}` by that name"),
        }))
    }

    pub(crate) fn rename(&self, db: &dyn Db, new: &str) -> Result<Vec<(File, Edit)>, Refusal> {
        self.check_renamable(db)?;
        let (old, sites) = (&self.name, self.namesakes());
        check_name(old, new)?;
        if let Some(location) = self.clash(&sites, new).or_else(|| rival(db, &sites, new)) {
            let place = line_in_file(db, location);
            return Err(Refusal(format!("`{new}` is already in use, on {place}")));
        }
        if self.read_by_nav2(db, sites.iter().copied(), new) == ByName::Yes {
            return Err(Refusal(format!("Nav2 reads `{new}` by that name")));
        }
        if let Some(location) = self.unread(db) {
            let place = line_in_file(db, location);
            return Err(Refusal(format!("an error may hide `{old}` on {place}; correct it first")));
        }
        let renamed: FxHashSet<Location> = sites.iter().map(|site| site.location).collect();
        let (mut edits, mut done) = (Vec::new(), FxHashSet::default());
        for site in sites.into_iter().filter(|site| done.insert(site.location)) {
            let (location, before) =
                (site.location, &site.location.file.text(db)[..site.location.range.start]);
            let is_bare = text(db, location) == "=" && !before.ends_with('{');
            let text = match site.spelling {
                Spelling::Name(member, name) => {
                    let pinned = pinned_key(member.item(db), name);
                    let is_renamed =
                        |edit: &Edit| renamed.contains(&Location { range: edit.range, ..location });
                    edits.extend(
                        pinned.filter(|edit| !is_renamed(edit)).map(|edit| (location.file, edit)),
                    );
                    if member.ast(db).is_xml() { new.into() } else { quote_atom(new).into() }
                }
                _ if is_bare => format!("{{{new}}}"),
                _ => new.into(),
            };
            edits.push((location.file, Edit::replace(location.range, text)));
        }
        Ok(edits)
    }

    /// The sites that must be renamed together: those that share a slot or a source position with
    /// the cursor's site, directly or through others.
    fn namesakes(&self) -> Vec<&Site<'db>> {
        let named = self.survey.sites.iter().filter(|site| site.slot.name == self.name);
        let mut by_place: FxHashMap<Location, Vec<&Site<'db>>> = FxHashMap::default();
        let mut by_slot: FxHashMap<(usize, &Entry), Vec<&Site<'db>>> = FxHashMap::default();
        for site in named {
            by_place.entry(site.location).or_default().push(site);
            by_slot.entry((site.tree_index, &site.slot)).or_default().push(site);
        }
        let (mut found, mut pending) = (Vec::new(), vec![self.location]);
        while let Some(location) = pending.pop() {
            for site in by_place.remove(&location).unwrap_or_default() {
                let others = by_slot.remove(&(site.tree_index, &site.slot)).unwrap_or_default();
                pending.extend(others.iter().map(|other| other.location));
                found.push(site);
            }
        }
        found
    }

    /// A key that `new` already means at one of `sites`, or on their blackboards.
    fn clash(&self, sites: &[&Site<'db>], new: &str) -> Option<Location> {
        let mut taken = FxHashSet::default();
        for site in sites {
            taken.insert((
                site.tree_index,
                slot(self.survey.instance_trees[site.tree_index].2, site.scope, new),
            ));
            taken.insert((site.tree_index, Entry { name: new.into(), ..site.slot }));
        }
        let mut rivals = self.survey.sites.iter().filter(|site| site.slot.name == new);
        Some(rivals.find(|site| taken.contains(&(site.tree_index, site.slot.clone())))?.location)
    }

    /// A definition or script that may have the name, but has an error and so was not surveyed.
    fn unread(&self, db: &dyn Db) -> Option<Location> {
        let files: FxHashSet<_> = self.namesakes().iter().map(|site| site.location.file).collect();
        let is_near = |root: File| root.closure(db).iter().any(|it| files.contains(it));
        // A root builds only the trees that it defines or uses. What it merely imports is surveyed
        // with its own file as the root.
        let roots = self.survey.roots.iter().filter(|&&root| is_near(root));
        let built = roots.flat_map(|root| {
            let own = root.own_members(db).iter().copied().chain(root.definitions(db));
            with_all_used(db, own)
        });
        let failed = built.filter(|it| {
            it.is_definition(db) && it.valid(db).and_then(|it| it.instance_tree(db)).is_none()
        });
        // A tree that does not spell the name may still join two subtrees that do.
        let spells = |member: Member<'_>| {
            member.is_definition(db)
                && member.file(db).text(db)[member.item(db).full_range()].contains(&*self.name)
        };
        let hiding =
            failed.filter(|&it| with_all_used(db, [it].into_iter()).into_iter().any(spells));
        let places = hiding.map(|member| member.name_location(db));
        // The parser may have skipped the name in a claim or an effect.
        let members = self
            .survey
            .roots
            .iter()
            .filter(|&&root| is_near(root))
            .flat_map(|it| it.own_members(db));
        let broken =
            members.filter(|it| it.ast(db).broken && it.ast(db).symbols.contains(&self.name));
        let places = places.chain(broken.map(|member| member.name_location(db)));
        if let Some(first) = places.min_by_key(|it| (it.file.path(db), it.range)) {
            return Some(first);
        }
        self.survey.instance_trees.iter().filter(|(root, ..)| is_near(*root)).find_map(
            |&(root, instance_tree, keys)| {
                let node =
                    keys.open_nodes().iter().map(|&id| instance_tree.get(id)).find(|node| {
                        node.call().is_some_and(|call| {
                            let mut arguments =
                                call.args.iter().map(|it| (&it.name, it.value.text()));
                            arguments.any(|(name, value)| {
                                value.contains(&*self.name)
                                    && node.script(name).is_some_and(Result::is_err)
                            })
                        })
                    })?;
                Some(
                    root.definition(db, &node.tree().name)?
                        .written(db, node.expr_id())
                        .location(db),
                )
            },
        )
    }
}

/// What an expression at one of `sites` would mean by `new`, instead of the key.
fn rival<'db>(db: &'db dyn Db, sites: &[&Site<'db>], new: &str) -> Option<Location> {
    sites.iter().find_map(|site| {
        let Spelling::Name(member, name) = site.spelling else { return None };
        let mut formulas = member.ast(db).formulas();
        let is_variable = member.typed(db).variables.iter().any(|it| it.0 == member.ast(db)[name]);
        (is_variable || formulas.any(|(_, it)| it.span == name.span()))
            .then(|| ItemNames::of(db, member).rival(new))?
    })
}

fn text(db: &dyn Db, location: Location) -> &str {
    &location.file.text(db)[location.range]
}

/// Checks that `new` is a single word in a script, and is allowed as a subtree's port.
fn check_name(old: &str, new: &str) -> Result<(), Refusal> {
    let is_word = !new.starts_with(|c: char| c.is_ascii_digit())
        && new.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    Err(Refusal(match new {
        _ if !is_word => {
            "a key's name has only ASCII letters, digits and `_`, and starts with no digit".into()
        }
        "true" | "false" | "name" | "ID" => format!("`{new}` means something else to the engine"),
        _ if old.starts_with('_') != new.starts_with('_') => {
            "a first `_` keeps a key from other blackboards, so it must stay as it is".into()
        }
        _ => return Ok(()),
    }))
}
