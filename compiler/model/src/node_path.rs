//! How a formula says which nodes it means.

use crate::{Name, Quote};

/// `FollowPath`, `Recharge.FollowPath` or `FollowPath#2`. Each step looks below the nodes that the
/// steps before it mean. There is at least one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodePath(pub Box<[PathStep]>);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PathStep {
    pub name: Name,
    /// Which of the nodes of that name it means, counted from 1 in preorder. `None` means all.
    pub ordinal: Option<u32>,
}

impl NodePath {
    /// The names of its steps.
    pub fn names(&self) -> impl Iterator<Item = &Name> {
        self.0.iter().map(|step| &step.name)
    }

    pub fn to_text(&self, quote: Quote) -> String {
        let step = |PathStep { name, ordinal }: &PathStep| match ordinal {
            Some(ordinal) => format!("{}#{ordinal}", quote(name)),
            None => quote(name).into_owned(),
        };
        Vec::from_iter(self.0.iter().map(step)).join(".")
    }
}

impl<T: Into<Name>> From<T> for NodePath {
    fn from(name: T) -> NodePath {
        NodePath(Box::new([PathStep { name: name.into(), ordinal: None }]))
    }
}
