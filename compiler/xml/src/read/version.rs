//! Tells the versions apart.

use crate::document::Element;
use crate::engine::{SUBTREE, TREE, is_key, is_script, parse_explicit_tag};
use crate::version3::{
    PARALLEL, SHARED_BLACKBOARD, dollar_key, is_changed, is_new, is_removed, renamed_ports,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Version {
    Three {
        /// Whether nothing in the document shows which version it is written for.
        is_guess: bool,
    },
    Four,
}

impl Version {
    /// Version 4 only warns of a missing version, so what a document uses counts too.
    pub(super) fn of(root: Element<'_>) -> Version {
        let nodes = root.children().filter(|it| it.tag() == TREE).flat_map(Element::descendants);
        let is_guess = match root.value("BTCPP_format") {
            Some(version) if version.trim().starts_with('3') => false,
            Some(_) => return Version::Four,
            None if nodes.clone().any(needs_version_3) => false,
            None if nodes.clone().any(needs_version_4) => return Version::Four,
            None => true,
        };
        Version::Three { is_guess }
    }

    pub(super) fn is_guess(self) -> bool {
        self == Version::Three { is_guess: true }
    }

    pub(super) fn is_3(self) -> bool {
        self != Version::Four
    }
}

fn type_of(node: Element<'_>) -> std::borrow::Cow<'_, str> {
    let is_explicit =
        parse_explicit_tag(node.tag()).is_some_and(|explicit_tag| !explicit_tag.is_subtree());
    if is_explicit { node.value("ID").unwrap_or_default() } else { node.tag().into() }
}

fn needs_version_3(node: Element<'_>) -> bool {
    let ty = type_of(node);
    let mut attributes = node.attributes();
    match &*ty {
        PARALLEL => attributes.any(|(name, _)| name.ends_with("threshold")),
        _ if is_changed(&ty) || is_removed(&ty) => true,
        _ => attributes.any(|(name, attribute)| {
            name == SHARED_BLACKBOARD || dollar_key(&node.value_of(attribute)).is_some()
        }),
    }
}

fn needs_version_4(node: Element<'_>) -> bool {
    let ty = type_of(node);
    is_new(&ty)
        || node.attributes().any(|(name, attribute)| match (&*ty, name) {
            (_, "_autoremap") => true,
            _ if renamed_ports(&ty).iter().any(|&(_, new)| new == name) => true,
            // In version 3 a subtree's keys have no braces.
            (SUBTREE, _) if name != "name" && is_key(&node.value_of(attribute)) => true,
            _ => is_script(name),
        })
}
