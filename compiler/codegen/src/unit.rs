//! What a generated file declares. Names are the source's; each language spells them its own way.

use dstruct_model::{Label, Name};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::code::{Expr, Function, Ty};

pub(crate) struct Unit {
    /// Those other than `s` and `f`, sorted.
    pub labels: Vec<Label>,
    /// All of the world's, used or not.
    pub enums: Vec<Enum>,
    pub constants: Vec<Constant>,
    /// The name that the user gave the leaves of all trees, which are then one family.
    pub shared_leaves: Option<Name>,
    pub families: Vec<Family>,
}

impl Unit {
    pub(crate) fn trees(&self) -> impl Iterator<Item = &Tree> {
        self.families.iter().flat_map(|family| &family.trees)
    }
}

/// Trees that call the same functions of the user's.
#[derive(Default)]
pub(crate) struct Family {
    pub leaves: Leaves,
    pub trees: Vec<Tree>,
}

/// What the user supplies to a family.
#[derive(Default)]
pub(crate) struct Leaves {
    /// By their name, and by whether that is declared in the source.
    pub hooks: IndexMap<(Name, bool), Hook, FxBuildHasher>,
    /// The types that the user chooses.
    pub opaque: Vec<Opaque>,
    /// The enums in use, as indexes into [`Unit::enums`].
    pub enums: Vec<usize>,
    /// Whether a tree puts a literal into a key that holds text.
    pub keeps_literals: bool,
}

impl Leaves {
    pub(crate) fn use_enum(&mut self, index: usize) -> Ty {
        if !self.enums.contains(&index) {
            self.enums.push(index);
        }
        Ty::Enum(index)
    }
}

pub(crate) struct Enum {
    pub name: Name,
    pub doc: String,
    pub values: Vec<Name>,
}

pub(crate) struct Constant {
    pub name: Name,
    pub doc: String,
    pub ty: Ty,
    /// A literal.
    pub value: Expr,
}

/// The code of one definition.
#[derive(Default)]
pub(crate) struct Tree {
    pub name: Name,
    pub doc: String,
    pub keys: Vec<Key>,
    pub has_scripts: bool,
    pub arrays: Vec<Array>,
    /// A function calls only those before it in its group, and those of later groups. The first
    /// group ends with the two that are public.
    pub groups: Vec<Vec<Function>>,
}

/// A function that the user writes.
pub(crate) struct Hook {
    pub name: Name,
    pub doc: String,
    pub params: Vec<Param>,
    pub returns: Returns,
}

impl Hook {
    /// Its comment, and then those of its ports, which are called `names`.
    pub(crate) fn doc_with_ports(&self, names: &[String]) -> String {
        let ports = self.params.iter().zip(names).filter(|(param, _)| !param.doc.is_empty());
        ports.fold(self.doc.clone(), |doc, (param, name)| {
            format!("{doc}\n\n`{name}`: {}", param.doc)
        })
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Returns {
    Value(Ty),
    /// An action whose model gives its status.
    Ignored,
    Never,
}

#[derive(Clone)]
pub(crate) struct Param {
    pub name: Name,
    pub doc: String,
    pub ty: Ty,
    pub is_written: bool,
    pub is_optional: bool,
}

impl Param {
    pub(crate) fn plain(name: &str, ty: Ty) -> Param {
        Param { name: name.into(), doc: String::new(), ty, is_written: false, is_optional: false }
    }
}

pub(crate) struct Key {
    pub name: Name,
    pub doc: String,
    pub ty: Ty,
    /// Whether it is on the outermost blackboard.
    pub is_public: bool,
    /// What it holds in a new tree, unless that is zero.
    pub first: Option<Expr>,
}

pub(crate) struct Opaque {
    pub name: Name,
    pub doc: String,
    /// Whether a node reads it through one port while it writes it through another.
    pub is_copied: bool,
}

/// The variables of all nodes that have one name and one type. Compilers are slow on a struct with
/// thousands of fields.
pub(crate) struct Array {
    pub name: Name,
    pub ty: Ty,
    pub length: u32,
}
