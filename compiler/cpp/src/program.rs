//! The files that matter, preprocessed and outlined, with an index of their items.

use std::ops::{Index, Range};

use dstruct_model::Name;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::code::Function;
use crate::directives::{self, Directives};
use crate::files::{Files, KNOWN};
use crate::item::{Item, ItemId};
use crate::macros::{self, Expansion};
use crate::outline::{Outline, outline};
use crate::parse::parse;
use crate::token::{FileId, Token};

pub(crate) struct Unit<'a> {
    pub(crate) directives: Directives<'a>,
    pub(crate) expansion: Expansion<'a>,
    pub(crate) outline: Outline,
}

pub(crate) struct Program<'a> {
    pub(crate) files: Files<'a>,
    units: Vec<Unit<'a>>,
    /// The items outside classes, by name.
    globals: FxHashMap<Name, Vec<ItemId>>,
    /// The items that may be members, by the names of their class and themselves.
    members: FxHashMap<(Name, Name), Vec<ItemId>>,
}

impl<'a> Program<'a> {
    pub(crate) fn new(files: Files<'a>) -> Program<'a> {
        let all = files.all.par_iter().enumerate();
        let (code, directives): (Vec<_>, Vec<_>) =
            all.map(|(id, file)| directives::split(id as FileId, file.text)).unzip();
        let macros_of = |file: FileId| &directives[file as usize].macros[..];
        let expanded: Vec<_> = (code.into_par_iter().zip(&files.all))
            .map(|(code, file)| {
                let visible = file.visible.iter().flat_map(|&file| macros_of(file));
                let expansion = macros::expand(code, visible, macros_of(KNOWN));
                (outline(&expansion.tokens), expansion)
            })
            .collect();
        let units: Vec<_> = (directives.into_iter().zip(expanded))
            .map(|(directives, (outline, expansion))| Unit { directives, expansion, outline })
            .collect();

        let (mut globals, mut members) = (FxHashMap::default(), FxHashMap::default());
        for (id, item) in items(&units) {
            if item.class.is_none() {
                globals.entry(item.name.clone()).or_insert_with(Vec::new).push(id);
            }
            if let Some(owner) = item.scope().next_back() {
                members.entry((owner.clone(), item.name.clone())).or_insert_with(Vec::new).push(id);
            }
        }
        Program { files, units, globals, members }
    }

    pub(crate) fn unit(&self, file: FileId) -> &Unit<'a> {
        &self.units[file as usize]
    }

    pub(crate) fn tokens(&self, file: FileId) -> &[Token<'a>] {
        &self.unit(file).expansion.tokens
    }

    /// Whether some of a file's tokens have one of these words.
    pub(crate) fn mentions(&self, file: FileId, tokens: Range<usize>, words: &[&str]) -> bool {
        self.tokens(file)[tokens].iter().any(|token| words.contains(&&*token.text))
    }

    /// Without [`KNOWN`].
    pub(crate) fn project_files(&self) -> Range<FileId> {
        KNOWN + 1..self.units.len() as FileId
    }

    pub(crate) fn items(&self) -> impl Iterator<Item = (ItemId, &Item)> {
        items(&self.units)
    }

    /// The item that a token is part of.
    pub(crate) fn item_at(&self, file: FileId, token: usize) -> Option<ItemId> {
        let items = &self.unit(file).outline.items;
        let index = items.partition_point(|item| item.tokens.start <= token).checked_sub(1)?;
        items[index].tokens.contains(&token).then_some(ItemId { file, index })
    }

    pub(crate) fn globals(&self, name: &str) -> &[ItemId] {
        self.globals.get(name).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn members(&self, class: &Name, name: &str) -> &[ItemId] {
        self.members.get(&(class.clone(), name.into())).map_or(&[], Vec::as_slice)
    }

    /// A function, or a declaration as the body of one.
    pub(crate) fn code(&self, id: ItemId) -> &Function {
        self[id].code.get_or_init(|| Box::new(parse(self.tokens(id.file), &self[id])))
    }
}

impl Index<ItemId> for Program<'_> {
    type Output = Item;

    fn index(&self, id: ItemId) -> &Item {
        &self.unit(id.file).outline.items[id.index]
    }
}

fn items<'p>(units: &'p [Unit<'_>]) -> impl Iterator<Item = (ItemId, &'p Item)> {
    (0..).zip(units).flat_map(|(file, unit)| {
        let items = unit.outline.items.iter().enumerate();
        items.map(move |(index, item)| (ItemId { file, index }, item))
    })
}
