//! Places that hold no byte offsets, so that a query can keep them across edits.

use std::ops::Range;

use dstruct_db::{Db, File, Location, Member};
use dstruct_model::Name;
use dstruct_syntax::ast::{Ident, Span};
use dstruct_tree::{ExprId, Instance};

/// The most uses that a place lists.
const MAX_USES: usize = 8;

/// A place as it is seen from the item under check.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Place {
    /// The name of the item under check.
    Name,
    /// Some tokens of the item under check.
    Tokens(Span),
    /// Some tokens of the item that has this index in [`File::members`].
    TokensOf(usize, Span),
    /// Where this name is declared.
    Declaration(Name),
    /// The C++ class of this name, which nothing registers.
    Unregistered(Name),
    /// A node of any definition, or a part of one of its arguments.
    Node(Anchor),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Anchor {
    pub(crate) definition: Name,
    pub(crate) expr: ExprId,
    /// An argument's index and some bytes of its value; `None` for the node's name.
    pub(crate) value: Option<(usize, Range<usize>)>,
    /// If its definition takes children: the use that it is in, and so on outward for as long as that
    /// holds.
    pub(crate) uses: Vec<(Name, ExprId)>,
}

impl Place {
    /// The same place, in whichever use of its definition.
    pub(crate) fn in_any_use(&self) -> Place {
        match self {
            Place::Node(anchor) => Place::Node(Anchor { uses: Vec::new(), ..anchor.clone() }),
            other => other.clone(),
        }
    }

    /// The item that it is in; or, in the expansion of a use, the item that has the outermost use.
    pub(crate) fn user<'db>(&self, db: &'db dyn Db, checked: Member<'db>) -> Member<'db> {
        let outermost = if let Place::Node(anchor) = self { anchor.uses.last() } else { None };
        let user = outermost.and_then(|(name, _)| checked.root(db).definition(db, name));
        user.unwrap_or_else(|| self.member(db, checked))
    }

    /// The item that it is in.
    pub(crate) fn member<'db>(&self, db: &'db dyn Db, checked: Member<'db>) -> Member<'db> {
        let root = checked.root(db);
        match self {
            Place::Name | Place::Tokens(_) | Place::Unregistered(_) => checked,
            Place::TokensOf(index, _) => root.members(db)[*index],
            Place::Declaration(name) => root.scope(db).get(name).map_or(checked, |it| it.member),
            Place::Node(anchor) => anchor.member(db, root),
        }
    }

    pub(crate) fn locate<'db>(&self, db: &'db dyn Db, checked: Member<'db>) -> Location {
        let member = self.member(db, checked);
        match self {
            Place::Name => member.name_location(db),
            Place::Tokens(span) | Place::TokensOf(_, span) => member.location(db, *span),
            Place::Declaration(name) => match member.root(db).scope(db).get(name) {
                Some(symbol) => symbol.location(db),
                None => member.name_location(db),
            },
            Place::Unregistered(name) => match member.root(db).unregistered_class(db, name) {
                Some(class) => Location::in_cpp(db, class),
                None => member.name_location(db),
            },
            Place::Node(Anchor { expr, value: None, .. }) => member.written(db, *expr).location(db),
            Place::Node(Anchor { expr, value: Some((argument, part)), .. }) => {
                member.written(db, *expr).part_location(db, *argument, part.clone())
            }
        }
    }
}

impl Anchor {
    pub(crate) fn new(definition: Name, expr: ExprId) -> Anchor {
        Anchor { definition, expr, value: None, uses: Vec::new() }
    }

    pub(crate) fn of(instance: Instance<'_>) -> Anchor {
        let outward = std::iter::successors(Some(instance), |inner| {
            inner.used_at().filter(|_| !inner.tree().parameters.is_empty())
        });
        let uses = outward.skip(1).take(MAX_USES).map(|it| (it.tree().name.clone(), it.expr_id()));
        Anchor {
            uses: uses.collect(),
            ..Anchor::new(instance.tree().name.clone(), instance.expr_id())
        }
    }

    pub(crate) fn member<'db>(&self, db: &'db dyn Db, root: File) -> Member<'db> {
        root.definition(db, &self.definition).expect("the anchor is from this root")
    }
}

impl From<Span> for Place {
    fn from(span: Span) -> Place {
        Place::Tokens(span)
    }
}

impl From<Ident> for Place {
    fn from(name: Ident) -> Place {
        Place::Tokens(name.span())
    }
}

impl From<Anchor> for Place {
    fn from(anchor: Anchor) -> Place {
        Place::Node(anchor)
    }
}

impl From<Instance<'_>> for Place {
    fn from(instance: Instance<'_>) -> Place {
        Place::Node(Anchor::of(instance))
    }
}
