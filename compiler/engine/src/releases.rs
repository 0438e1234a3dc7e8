//! Which releases of version 4 tick a tree alike, as far as its nodes show without their code.

use dstruct_model::Release;
use dstruct_tree::blackboard::Scopes;
use dstruct_tree::script::Script;
use dstruct_tree::{Instance, InstanceTree};

/// Every release from this one on gives the tree the same machine. Earlier ones may do so too.
pub fn unchanged_since(instance_tree: &InstanceTree) -> Release {
    let scopes = Scopes::new(instance_tree);
    let mut literals = scopes.bindings().iter().filter_map(|binding| binding.constant());
    let of_literals = literals.any(|value| !value.is_text()).then_some(Release::V4_9_1);
    instance_tree.instances().map(of_node).chain(of_literals).fold(Release::V4_8, Release::max)
}

fn of_node(node: Instance<'_>) -> Release {
    let Some(call) = node.call() else { return Release::V4_8 };
    let is_parsed_otherwise = node.scripts().any(|(port, script)| {
        let text = call.argument(port).map(|value| value.text());
        let may_differ = |text: &&str| text.contains(['|', '-', '/']);
        text.filter(may_differ).is_some_and(|it| Script::parse_in(it, Release::V4_8) != *script)
    });
    let of_scripts = if is_parsed_otherwise { Release::V4_9_0 } else { Release::V4_8 };
    call.facts().unchanged_since.max(of_scripts)
}
