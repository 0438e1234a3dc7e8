//! Which item a name stands for. This follows C++'s rules where the text shows enough, and otherwise
//! takes the nearest candidate.

mod types;

use std::cell::Cell;
use std::rc::Rc;

use dstruct_model::Name;

pub(crate) use self::types::{Class, Type};
use crate::files::{KNOWN, nearness};
use crate::item::{Item, ItemId, ItemKind};
use crate::name::Qualified;
use crate::program::Program;
use crate::token::FileId;

/// How deep calls, expressions, aliases and base classes may nest, all together.
const MAX_DEPTH: usize = 128;

/// Where a name is written.
#[derive(Clone)]
pub(crate) struct Scope {
    pub(crate) item: ItemId,
    /// The class whose members need no qualifier.
    pub(crate) class: Option<Rc<Class>>,
    /// The item's template arguments.
    pub(crate) arguments: Vec<Type>,
}

/// An item, and the class that it was found in.
#[derive(Clone)]
pub(crate) struct Found {
    pub(crate) item: ItemId,
    pub(crate) owner: Option<Rc<Class>>,
}

impl Found {
    pub(crate) fn scope(&self, arguments: Vec<Type>) -> Scope {
        Scope { item: self.item, class: self.owner.clone(), arguments }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wanted {
    Type,
    /// A function or a variable.
    Value,
}

/// Looks names up for one task, within a budget of steps.
pub(crate) struct Resolver<'p> {
    pub(crate) program: &'p Program<'p>,
    steps: Cell<usize>,
    depth: Cell<usize>,
}

/// One level of nesting, for as long as it lives.
pub(crate) struct Level<'r>(&'r Cell<usize>);

impl Drop for Level<'_> {
    fn drop(&mut self) {
        self.0.set(self.0.get() - 1);
    }
}

impl<'p> Resolver<'p> {
    pub(crate) fn new(program: &'p Program<'p>, steps: usize) -> Resolver<'p> {
        Resolver { program, steps: Cell::new(steps), depth: Cell::new(0) }
    }

    pub(crate) fn spend(&self, steps: usize) {
        self.steps.set(self.steps.get().saturating_sub(steps));
    }

    /// Pays for going through some items. There are none if that is too much.
    pub(crate) fn afford<'i>(&self, items: &'i [ItemId]) -> &'i [ItemId] {
        self.spend(items.len() / 2);
        if self.is_exhausted() { &[] } else { items }
    }

    /// Every recursion goes through here. `None` once a limit is reached.
    pub(crate) fn descend(&self) -> Option<Level<'_>> {
        self.spend(if self.depth.get() < MAX_DEPTH { 1 } else { usize::MAX });
        self.depth.set(self.depth.get() + 1);
        Some(Level(&self.depth)).filter(|_| !self.is_exhausted())
    }

    /// Whether it reached a limit. What it found out since then is not to be trusted.
    pub(crate) fn is_exhausted(&self) -> bool {
        self.steps.get() == 0
    }

    /// An item on its own, with its template parameters and its class's left open.
    pub(crate) fn found(&self, id: ItemId) -> Found {
        let open = |found| Class::new(found, Vec::new());
        Found { item: id, owner: self.owners(id).into_iter().next().map(open) }
    }

    /// The classes that an item may be a member of.
    fn owners(&self, id: ItemId) -> Vec<Found> {
        let Some(_level) = self.descend() else { return Vec::new() };
        let item = &self.program[id];
        if let Some(index) = item.class {
            return vec![self.found(ItemId { index, ..id })];
        }
        let Some((class, prefix)) = item.qualifier.split_last() else { return Vec::new() };
        let scope = Scope { item: id, class: None, arguments: Vec::new() };
        self.find_in(&self.prefix(prefix, &scope), &class.name, &scope, Wanted::Type)
    }

    /// The functions or variables that a name may stand for.
    pub(crate) fn values(&self, name: &Qualified, scope: &Scope) -> Vec<Found> {
        let (Some(_level), Some((last, prefix))) = (self.descend(), name.segments.split_last())
        else {
            return Vec::new();
        };
        let owner = self.prefix(prefix, scope);
        self.through_aliases(self.find_in(&owner, &last.name, scope, Wanted::Value))
    }

    pub(crate) fn through_aliases(&self, found: Vec<Found>) -> Vec<Found> {
        let follow = |found: Found| match &self.program[found.item].kind {
            ItemKind::Alias(target) => self.values(target, &found.scope(Vec::new())),
            _ => vec![found],
        };
        found.into_iter().flat_map(follow).collect()
    }

    /// Finds `name` in what its qualifier stands for, or else around `scope`.
    pub(crate) fn find_in(
        &self,
        owner: &Option<Type>,
        name: &str,
        scope: &Scope,
        wanted: Wanted,
    ) -> Vec<Found> {
        match owner {
            Some(Type::Class(class)) => self.members(class, name, wanted),
            Some(Type::External(namespace)) => {
                let namespaces: Vec<_> = namespace.spelling.split("::").collect();
                self.globals(&namespaces, name, scope, wanted)
            }
            Some(_) => Vec::new(),
            None => (std::iter::successors(scope.class.as_ref(), |it| it.found.owner.as_ref()))
                .map(|class| self.members(class, name, wanted))
                .find(|found| !found.is_empty())
                .unwrap_or_else(|| self.globals(&[], name, scope, wanted)),
        }
    }

    /// A class's own members of that name, or else those that it inherits.
    pub(crate) fn members(&self, class: &Rc<Class>, name: &str, wanted: Wanted) -> Vec<Found> {
        let Some(_level) = self.descend() else { return Vec::new() };
        let id = class.found.item;
        let is_own = |&member: &ItemId| match self.program[member].class {
            Some(index) => id == ItemId { index, ..member },
            None => self.owners(member).iter().any(|owner| owner.item == id),
        };
        let named = self.named(self.program.members(&self.program[id].name, name), wanted);
        let own = named.filter(is_own).map(|item| Found { item, owner: Some(class.clone()) });
        let own: Vec<_> = own.collect();
        if !own.is_empty() {
            return own;
        }
        let bases = self.bases(class).iter().filter_map(Type::class);
        let mut inherited = bases.map(|base| self.members(base, name, wanted));
        inherited.find(|found| !found.is_empty()).unwrap_or_default()
    }

    fn named(&self, items: &'p [ItemId], wanted: Wanted) -> impl Iterator<Item = ItemId> {
        self.afford(items).iter().copied().filter(move |&id| match self.program[id].kind {
            ItemKind::Alias(_) => true,
            _ => self.program[id].is_type() == (wanted == Wanted::Type),
        })
    }

    /// The best of the items outside classes whose namespaces end in `qualifier`.
    fn globals(&self, qualifier: &[&str], name: &str, scope: &Scope, wanted: Wanted) -> Vec<Found> {
        let rank = |id: ItemId| {
            let item = &self.program[id];
            let namespaces: Vec<&str> = item.scope().map(Name::as_str).collect();
            let closeness = self.closeness(namespaces.strip_suffix(qualifier)?, scope, id.file)?;
            // An alias cannot stand for itself, as in `using Pose = Pose`.
            Some((self.visibility(item, scope.item.file)?, closeness)).filter(|_| id != scope.item)
        };
        let ranked: Vec<_> = (self.named(self.program.globals(name), wanted))
            .filter_map(|id| Some((rank(id)?, id)))
            .collect();
        // A visible prototype must not hide its body in another file.
        let is_function = ranked.iter().any(|&(_, id)| self.program[id].is_function());
        let counts = |id| !is_function || !matches!(self.program[id].kind, ItemKind::Declaration);
        let ranked = ranked.iter().filter(|&&(_, id)| counts(id));
        let best = ranked.clone().map(|(rank, _)| rank).max();
        let best = ranked.filter(|(rank, _)| Some(rank) == best);
        best.map(|&(_, item)| Found { item, owner: None }).collect()
    }

    /// How many of the namespaces around a name are `namespaces`. `None` if it cannot see into them.
    fn closeness(&self, namespaces: &[&str], scope: &Scope, file: FileId) -> Option<usize> {
        let class = scope.class.as_ref().map(|class| class.found.item);
        let is_inside = |id: ItemId| {
            let around = self.program[id].scope().take(namespaces.len());
            around.map(Name::as_str).eq(namespaces.iter().copied())
        };
        if is_inside(scope.item) || class.is_some_and(is_inside) {
            return Some(namespaces.len() + 1);
        }
        let visible = &self.program.files.get(scope.item.file).visible;
        let mut used =
            visible.iter().flat_map(|&it| &self.program.unit(it).outline.used_namespaces);
        let is_used = |used: &Vec<Name>| {
            self.spend(1);
            !used.is_empty() && used.iter().rev().zip(namespaces.iter().rev()).all(|(a, b)| a == b)
        };
        // A header that we do not have may say `using namespace BT`.
        (used.any(is_used) || (file == KNOWN && namespaces == ["BT"])).then_some(0)
    }

    /// Higher for an item that a file is more likely to mean.
    fn visibility(&self, item: &Item, file: FileId) -> Option<(u8, usize)> {
        let (files, home) = (&self.program.files, item.span.file);
        let path = &files.get(home).path;
        let is_header =
            || path.extension().is_some_and(|it| it.as_encoded_bytes().starts_with(b"h"));
        // A header may rely on what was included before it, and a function is linked.
        let is_reachable = || match item.kind {
            ItemKind::Function { .. } => true,
            ItemKind::Class { .. } => is_header(),
            _ => false,
        };
        match home {
            _ if home == file => Some((3, 0)),
            KNOWN => Some((1, 0)),
            _ if files.sees(file, home) => Some((2, 0)),
            _ => is_reachable().then(|| (0, nearness(path, &files.get(file).path))),
        }
    }
}
