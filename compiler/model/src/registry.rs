//! What a project's C++ says about its behavior trees.
//!
//! `dstruct-cpp` makes a [`Registry`]. The types are here so that the database can use one without
//! depending on a C++ parser.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use crate::{Category, Name, Port, Timing};

/// How the names of C++ files end.
pub const CPP_EXTENSIONS: [&str; 11] =
    ["c++", "cc", "cpp", "cxx", "h", "h++", "hh", "hpp", "hxx", "ipp", "tpp"];

/// A C++ file.
#[derive(Clone, Debug)]
pub struct Source {
    pub path: Arc<Path>,
    pub text: Arc<str>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Registry {
    /// Sorted by ID. An ID is here once for each class that is registered under it.
    pub nodes: Vec<RegisteredNode>,
    /// The node classes that nothing registers and nothing derives from, with their unqualified
    /// names as IDs, sorted. Their ports are not read.
    pub unregistered: Vec<RegisteredNode>,
    /// The blackboard keys that the C++ sets under a literal name, sorted, each once.
    pub keys: Vec<Named>,
    /// Whether it also sets keys whose names it computes.
    pub has_computed_keys: bool,
    /// The files with a registration that could not be followed to its ID. Any class may then be
    /// registered.
    pub unread_registrations: Vec<Arc<Path>>,
    /// The files that load plugins, which may come from outside the project.
    pub plugin_loaders: Vec<Arc<Path>>,
    /// Whether it loads trees itself. If not, its nodes are for a program that is elsewhere.
    pub creates_trees: bool,
    /// Whether it ticks only with `tickExactlyOnce`, which returns whenever a node yields.
    pub ticks_exactly_once: bool,
    /// The names that it gives to scripts as enum values, sorted.
    pub enum_values: Vec<Name>,
    /// Whether it may give them more than those.
    pub has_unread_enums: bool,
    /// The files that include the headers of version 3 of BehaviorTree.CPP.
    pub version_3_files: Vec<Arc<Path>>,
    /// The files that include those of version 4.
    pub version_4_files: Vec<Arc<Path>>,
}

impl Registry {
    /// The classes of each ID.
    pub fn by_id(&self) -> impl Iterator<Item = &[RegisteredNode]> {
        self.nodes.chunk_by(|left, right| left.id == right.id)
    }

    /// Whether it has every node type that the project's programs do.
    pub fn is_complete(&self) -> bool {
        self.creates_trees
            && !self.nodes.is_empty()
            && self.unread_registrations.is_empty()
            && self.plugin_loaders.is_empty()
    }

    /// The classes that surely give no node type, though they could.
    pub fn never_registered(&self) -> impl Iterator<Item = &RegisteredNode> {
        let classes = self.unregistered.iter().filter(|_| self.unread_registrations.is_empty());
        classes.filter(|class| self.nodes_called(&class.id).is_empty())
    }

    /// The classes that are registered under `id`.
    pub fn nodes_called(&self, id: &str) -> &[RegisteredNode] {
        let rest = &self.nodes[self.nodes.partition_point(|node| node.id.as_str() < id)..];
        &rest[..rest.partition_point(|node| node.id == id)]
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RegisteredNode {
    pub id: Name,
    /// With its namespaces. `None` for a function that is registered as a simple node.
    pub class: Option<Name>,
    /// `None` if its base classes could not be followed to one of the engine's.
    pub category: Option<Category>,
    pub timing: Option<Timing>,
    /// The ports that were understood, each with the place of its name.
    pub ports: Vec<(Port, Place)>,
    /// Whether it may have more ports than those.
    pub has_unread_ports: bool,
    /// The keys that its class sets by their literal names, with no port. Sorted.
    pub keys: Vec<Name>,
    /// The name of its class where that is defined, or else its registration.
    pub place: Place,
}

impl RegisteredNode {
    /// Whether it is Nav2's own class, or a copy of it.
    pub fn is_nav2(&self) -> bool {
        self.class.as_ref().is_some_and(|class| class.starts_with("nav2_behavior_tree::"))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Named {
    pub name: Name,
    pub place: Place,
}

/// Some bytes of a C++ file's text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub path: Arc<Path>,
    pub range: Range<usize>,
}
