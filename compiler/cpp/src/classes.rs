//! What a class's bases say about it as a node.

use dstruct_model::{Category, Timing};

use crate::files::KNOWN;
use crate::item::ItemId;
use crate::lookup::{Class, Resolver, Type};

pub(crate) type Kind = (Category, Option<Timing>);

/// The libraries whose classes have no ports to pass on.
const PORTLESS: [&str; 4] = ["std::", "boost::", "rclcpp::", "rclcpp_lifecycle::"];

#[derive(Default)]
pub(crate) struct Ancestry {
    /// The class itself, and then all that it derives from.
    pub(crate) classes: Vec<ItemId>,
    pub(crate) kind: Option<Kind>,
    /// Whether it has a base class or uses a macro that we cannot see, and that may bring ports.
    pub(crate) has_unseen_parts: bool,
    /// Whether one of the classes has specializations, or a definition for each kind of build.
    pub(crate) is_ambiguous: bool,
}

impl Resolver<'_> {
    pub(crate) fn ancestry(&self, class: &Class) -> Ancestry {
        let mut ancestry = Ancestry::default();
        self.add_ancestors(class, &mut ancestry);
        ancestry
    }

    fn add_ancestors(&self, class: &Class, ancestry: &mut Ancestry) {
        let Some(_level) = self.descend() else { return ancestry.has_unseen_parts = true };
        let id = class.found.item;
        ancestry.classes.push(id);
        if id.file == KNOWN {
            ancestry.kind = ancestry.kind.or(kind_of_engine_class(&self.program[id].name));
        }
        let item = &self.program[id];
        ancestry.has_unseen_parts |=
            self.program.unit(id.file).outline.classes_with_macros.contains(&id.index);
        let is_variant = |&other: &ItemId| {
            let twin = &self.program[other];
            let is_beside = other != id && other.file == id.file;
            twin.is_class()
                && (twin.is_specialization || is_beside)
                && twin.scope().eq(item.scope())
        };
        let namesakes = self.afford(self.program.globals(&item.name));
        ancestry.is_ambiguous |= namesakes.iter().any(is_variant);
        for base in self.bases(class) {
            match base {
                Type::Class(base) => self.add_ancestors(base, ancestry),
                Type::External(it) if PORTLESS.iter().any(|at| it.spelling.starts_with(at)) => {}
                _ => ancestry.has_unseen_parts = true,
            }
        }
    }
}

fn kind_of_engine_class(name: &str) -> Option<Kind> {
    Some(match name {
        "ActionNodeBase" => (Category::Action, None),
        "SyncActionNode" => (Category::Action, Some(Timing::Instant)),
        "StatefulActionNode" => (Category::Action, Some(Timing::Lasting)),
        "ConditionNode" => (Category::Condition, None),
        "ControlNode" => (Category::Control, None),
        "DecoratorNode" => (Category::Decorator, None),
        _ => return None,
    })
}
