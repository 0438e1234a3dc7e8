//! Something that a file declares outside any function.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use dstruct_model::Name;

use crate::code::Function;
use crate::name::{Qualified, Segment};
use crate::token::{FileId, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ItemId {
    pub(crate) file: FileId,
    pub(crate) index: usize,
}

pub(crate) struct Item {
    pub(crate) kind: ItemKind,
    pub(crate) name: Name,
    pub(crate) span: Span,
    /// The namespaces and classes that it stands in.
    pub(crate) enclosing: Arc<[Name]>,
    /// What is written before its name, as `Dock::` is for a body outside its class.
    pub(crate) qualifier: Vec<Segment>,
    /// The index of the class that it stands in.
    pub(crate) class: Option<usize>,
    pub(crate) template: Vec<TemplateParameter>,
    pub(crate) is_specialization: bool,
    /// Those of a class end before its members.
    pub(crate) tokens: Range<usize>,
    /// Parsed when it is first needed.
    pub(crate) code: OnceLock<Box<Function>>,
}

pub(crate) enum ItemKind {
    Class {
        bases: Vec<Qualified>,
    },
    Enum {
        values: Vec<Name>,
    },
    /// Of a type or a namespace, or a name that `using` brings in.
    Alias(Qualified),
    /// `parameters` has the parentheses, and `body` is the opening brace.
    Function {
        parameters: Range<usize>,
        body: usize,
    },
    /// A variable, a function without its body, or the use of a macro that we cannot see.
    Declaration,
}

pub(crate) struct TemplateParameter {
    pub(crate) name: Name,
    pub(crate) default: Option<Qualified>,
    pub(crate) is_pack: bool,
}

impl Item {
    pub(crate) fn is_type(&self) -> bool {
        matches!(self.kind, ItemKind::Class { .. } | ItemKind::Enum { .. } | ItemKind::Alias(_))
    }

    pub(crate) fn is_class(&self) -> bool {
        matches!(self.kind, ItemKind::Class { .. })
    }

    pub(crate) fn is_function(&self) -> bool {
        matches!(self.kind, ItemKind::Function { .. })
    }

    pub(crate) fn bases(&self) -> &[Qualified] {
        match &self.kind {
            ItemKind::Class { bases } => bases,
            _ => &[],
        }
    }

    /// The names of the namespaces and classes that it belongs to.
    pub(crate) fn scope(&self) -> impl DoubleEndedIterator<Item = &Name> {
        self.enclosing.iter().chain(self.qualifier.iter().map(|segment| &segment.name))
    }

    pub(crate) fn qualified_name(&self) -> Name {
        let names: Vec<&str> = self.scope().chain([&self.name]).map(Name::as_str).collect();
        names.join("::").into()
    }
}
