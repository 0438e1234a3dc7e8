//! Each place that names a key, with what it means there.

use dstruct_db::{Db, File, Location, Member, ValidDefinition};
use dstruct_logic::NodeNames;
use dstruct_model::{Direction, Name};
use dstruct_syntax::ast::{FormulaKind, Given, Ident};
use dstruct_tree::blackboard::{Access, Entry, Keys, Mention, MentionKind};
use dstruct_tree::{Instance, InstanceTree};
use rustc_hash::{FxHashMap, FxHashSet};

use super::expressions::{BareName, Blackboard, bare_names};

/// A mention of a key in one instance tree. A definition that is used twice has two sites for each
/// of its mentions.
pub(crate) struct Site<'db> {
    /// The position of the key's name, without any `@`.
    pub(crate) location: Location,
    /// `None` for a declaration.
    pub(crate) access: Option<Access>,
    /// The node that names it.
    pub(crate) node: Option<&'db Name>,
    pub(crate) ty: Option<&'db Name>,
    pub(crate) spelling: Spelling<'db>,
    /// An index into [`Survey::instance_trees`].
    pub(super) tree_index: usize,
    /// Where the name is looked up.
    pub(super) scope: Instance<'db>,
    pub(crate) entry: Entry,
    pub(super) slot: Entry,
}

#[derive(Clone, Copy)]
pub(crate) enum Spelling<'db> {
    /// In a value. It may be the `=` that stands for the port's name.
    Value,
    /// The name in a declaration or an expression, or of a subtree's argument.
    Name(Member<'db>, Ident),
    /// A port's default names the key, so the position is only that of the node.
    Default,
}

impl Site<'_> {
    pub(super) fn is_written(&self) -> bool {
        !matches!(self.spelling, Spelling::Default)
    }
}

#[derive(Default)]
pub(super) struct Survey<'db> {
    pub(super) roots: Vec<File>,
    pub(super) instance_trees: Vec<(File, &'db InstanceTree, &'db Keys)>,
    pub(super) sites: Vec<Site<'db>>,
}

impl<'db> Survey<'db> {
    /// Adds the instance tree of each definition that no other uses.
    pub(super) fn add_namespace(&mut self, db: &'db dyn Db, root: File) {
        let members = root.members(db).iter().filter(|member| member.is_definition(db));
        let valid: Vec<ValidDefinition<'db>> = members.filter_map(|it| it.valid(db)).collect();
        let users = valid.iter().filter(|it| it.instance_tree(db).is_some());
        let uses = users.flat_map(|it| &it.member(db).resolved(db).uses);
        let used: FxHashSet<Member<'db>> = uses.map(|used| used.member).collect();
        let mut bare = FxHashMap::<_, Vec<_>>::default();
        for name in bare_names(db, root) {
            let owner = (name.blackboard == Blackboard::Own).then_some(name.member);
            bare.entry(owner).or_default().push(name);
        }
        self.roots.push(root);
        for definition in valid.iter().filter(|it| !used.contains(&it.member(db))) {
            let Some((instance_tree, keys)) = definition.instance_tree(db).zip(definition.keys(db))
            else {
                continue;
            };
            self.instance_trees.push((root, instance_tree, keys));
            for name in bare.get(&None).into_iter().flatten() {
                self.add_outer_name(db, instance_tree, name);
            }
            self.add_locals(db, instance_tree, &bare);
            keys.mentions().iter().for_each(|mention| self.add_mention(db, instance_tree, mention));
        }
    }

    /// A name that means the same wherever it is written.
    fn add_outer_name(
        &mut self,
        db: &'db dyn Db,
        instance_tree: &'db InstanceTree,
        name: &BareName<'db>,
    ) {
        let Blackboard::Of(wanted) = name.blackboard else {
            return self.add_bare_name(db, instance_tree.root(), name);
        };
        let is_wanted =
            |it: &Instance<'db>| it.is_subtree() && NodeNames::of(it.expr()).any(|it| it == wanted);
        for copy in instance_tree.instances().filter(is_wanted).flat_map(Instance::children) {
            self.add_bare_name(db, copy, name);
        }
    }

    fn add_bare_name(&mut self, db: &'db dyn Db, scope: Instance<'db>, bare: &BareName<'db>) {
        self.add_name(db, scope, (bare.member, bare.name, bare.ty), bare.access);
        self.sites.last_mut().expect("it was just added").node = Some(bare.member.name(db));
    }

    /// The ports and private variables of the tree itself, and of each subtree in it.
    fn add_locals(
        &mut self,
        db: &'db dyn Db,
        instance_tree: &'db InstanceTree,
        bare: &FxHashMap<Option<Member<'db>>, Vec<BareName<'db>>>,
    ) {
        let subtrees = instance_tree
            .instances()
            .filter(|it| it.is_subtree() && it.expr().definition().is_some());
        for copy in
            [instance_tree.root()].into_iter().chain(subtrees.filter_map(|it| it.children().next()))
        {
            let member = self.member(db, copy);
            for name in bare.get(&Some(member)).into_iter().flatten() {
                self.add_bare_name(db, copy, name);
            }
            let ports = member.ast(db).definition().and_then(|it| it.ports.as_deref());
            for port in ports.unwrap_or_default() {
                self.add_name(
                    db,
                    copy,
                    (member, port.name, port.ty.and_then(|ty| ty.name())),
                    None,
                );
            }
        }
    }

    fn add_mention(
        &mut self,
        db: &'db dyn Db,
        instance_tree: &'db InstanceTree,
        mention: &'db Mention,
    ) {
        let (instance, naming) = (instance_tree.get(mention.instance), &mention.naming);
        // It is among the bare names, which have places.
        if matches!(naming.kind, MentionKind::Bare { .. }) {
            return;
        }
        let member = self.member(db, instance);
        let written = member.written(db, instance.expr_id());
        let call = instance.call().expect("only a call names a key");
        let access = declared_access(instance, mention).unwrap_or(naming.access);
        // A subtree's argument names a key inside, and its value may name one outside.
        if let (MentionKind::Remap | MentionKind::Constant, Some(copy)) =
            (&naming.kind, instance.children().next())
        {
            if let Some(argument) = naming.argument.and_then(|index| written.arguments().get(index))
            {
                self.add_name(db, copy, (member, argument.name, None), Some(access));
                self.sites.last_mut().expect("it was just added").node = Some(&call.action);
            }
            if naming.kind == MentionKind::Constant {
                return;
            }
        }
        let prefix = naming.key.len() - naming.key.trim_start_matches('@').len();
        let part = (naming.range.start + prefix).min(naming.range.end)..naming.range.end;
        let (location, spelling) = match naming.argument {
            Some(index) => {
                let ast = member.ast(db);
                let spelling = match written.arguments().get(index).map(|it| &it.value) {
                    Some(&Given::Computed(id)) if let FormulaKind::Name(name) = ast[id].kind => {
                        Spelling::Name(member, name)
                    }
                    _ => Spelling::Value,
                };
                (written.part_location(db, index, part), spelling)
            }
            None => (written.location(db), Spelling::Default),
        };
        let port = call.ty.as_ref().and_then(|ty| ty.port(&naming.port));
        self.sites.push(Site {
            access: Some(access),
            node: Some(&call.action),
            ty: port.filter(|_| naming.kind == MentionKind::Port).and_then(|port| port.ty.as_ref()),
            ..self.site(location, spelling, instance, &naming.key)
        });
    }

    fn add_name(
        &mut self,
        db: &'db dyn Db,
        scope: Instance<'db>,
        (member, name, ty): Declared<'db>,
        access: Option<Access>,
    ) {
        let (ast, location) = (member.ast(db), member.location(db, name.span()));
        let site = self.site(location, Spelling::Name(member, name), scope, &ast[name]);
        self.sites.push(Site { access, ty: ty.map(|ty| &ast[ty]), ..site });
    }

    fn site(
        &self,
        location: Location,
        spelling: Spelling<'db>,
        scope: Instance<'db>,
        key: &str,
    ) -> Site<'db> {
        let tree_index = self.instance_trees.len() - 1;
        let keys = self.instance_trees[tree_index].2;
        let (entry, slot) = (keys.scopes().resolve(scope, key), slot(keys, scope, key));
        Site {
            location,
            access: None,
            node: None,
            ty: None,
            spelling,
            tree_index,
            scope,
            entry,
            slot,
        }
    }

    /// The definition in which `instance` is written. It belongs to the instance tree that was
    /// added last.
    fn member(&self, db: &'db dyn Db, instance: Instance<'_>) -> Member<'db> {
        let root = self.instance_trees[self.instance_trees.len() - 1].0;
        root.definition(db, &instance.tree().name).expect("the tree is from this root")
    }
}

/// What a subtree does with a key that is passed to it, if its port says so.
fn declared_access(instance: Instance<'_>, Mention { naming, .. }: &Mention) -> Option<Access> {
    let definition = instance.used_tree().filter(|_| naming.access == Access::Pass)?;
    let port = definition.ports.iter().flatten().find(|it| it.name == naming.port)?;
    match port.direction? {
        Direction::In => Some(Access::Read),
        Direction::Out | Direction::InOut => Some(Access::Write),
    }
}

/// The slot of `key`: its name on the nearest blackboard on which it is found, before any
/// remapping.
pub(super) fn slot(keys: &Keys, scope: Instance<'_>, key: &str) -> Entry {
    let entry = keys.scopes().resolve(scope, key);
    match keys.scopes().nearest_binding(scope, key).filter(|binding| binding.entry == entry) {
        Some(binding) => Entry { subtree: Some(binding.subtree), name: key.into() },
        None => entry,
    }
}

/// A name and its type, in an item.
type Declared<'db> = (Member<'db>, Ident, Option<Ident>);
