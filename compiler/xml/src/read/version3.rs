//! Reads a node of version 3 as one of version 4.

use dstruct_syntax::RemarkKind::{Converted, Inexact};
use dstruct_syntax::ast::ExplicitTag;

use super::item::Reader;
use super::node::{Draft, DraftArgument};
use super::remarks::say;
use super::version::{Version, dollar_key, shares_keys};
use crate::document::Element;
use crate::engine::is_key;
use crate::version3::{
    PARALLEL, SEQUENCE_STAR, SLEEP, SUBTREE_PLUS, is_removed, renamed_node, renamed_ports,
};

impl<'a> Reader<'a> {
    pub(super) fn upgrade(&mut self, node: Element<'a>, draft: &mut Draft<'a>) {
        if draft.explicit_tag.is_none()
            && !node.has_children()
            && self.subtrees.is_only_a_tree(&draft.name)
        {
            draft.explicit_tag = Some(ExplicitTag::Subtree);
        }
        for argument in &mut draft.args {
            if let Some(key) = dollar_key(&argument.value) {
                argument.value = key.to_string().into();
            }
        }
        if draft.explicit_tag == Some(ExplicitTag::Subtree) {
            return self.upgrade_subtree(node, draft);
        }
        match &*draft.name {
            PARALLEL => self.upgrade_parallel(node, draft),
            SEQUENCE_STAR => {
                self.remarks.add(Inexact, SEQUENCE_STAR, node.start(), || {
                    say("`SequenceStar` is read as `SequenceWithMemory`, which differs after a halt")
                        .help("version 3 then starts again from the first child, but version 4 resumes")
                });
            }
            SLEEP if node.attribute("msec").is_none() => {
                self.remarks.add(Inexact, SLEEP, node.start(), || {
                    say("version 4 has a `Sleep` of its own, which needs `msec`")
                        .help("rename yours before you move to version 4")
                });
            }
            name if is_removed(name) => self.remarks.add(Inexact, "removed", node.start(), || {
                say(format!("version 4 has no `{name}`")).help(
                    "it is kept as a host node: register one of that name, or use `Precondition`",
                )
            }),
            _ => {}
        }
        if let Some(name) = renamed_node(&draft.name) {
            draft.name = name.into();
        }
    }

    fn upgrade_parallel(&mut self, node: Element<'a>, draft: &mut Draft<'a>) {
        for (old, new) in renamed_ports(PARALLEL) {
            rename(draft, old, new);
        }
        let has_failures = draft.args.iter().any(|argument| argument.name == "failure_count");
        let Some(threshold) = rename(draft, "threshold", "success_count") else { return };
        // In version 3, the node failed only once success was out of reach.
        let (children, span) = (node.children().count() as i64, threshold.span);
        let failures = match threshold.value.parse::<i32>().map(i64::from) {
            _ if has_failures => return,
            Ok(needed) if (1..=children).contains(&needed) => children - needed + 1,
            // Version 4 also fails at that point, so all children are a safe bound.
            _ => -1,
        };
        let value = failures.to_string().into();
        draft.args.push(DraftArgument { name: "failure_count".into(), value, span });
    }

    fn upgrade_subtree(&mut self, node: Element<'a>, draft: &mut Draft<'a>) {
        let Version::Three { is_guess, has_private_keys } = self.version else { return };
        if has_private_keys && shares_keys(node) {
            self.remarks.add(Inexact, "private keys", node.start(), || {
                say("version 3 shares keys that start with `_` with this subtree, but version 4 does not")
                    .help("rename those keys")
            });
        }
        if node.tag() == SUBTREE_PLUS {
            rename(draft, "__autoremap", "_autoremap");
            return;
        }
        rename(draft, "__shared_blackboard", "_autoremap");
        let is_port =
            |argument: &DraftArgument<'_>| !matches!(&*argument.name, "name" | "_autoremap");
        if shares_keys(node) && draft.args.iter().any(is_port) {
            draft.args.retain(|argument| !is_port(argument));
            self.remarks.add(Converted, "shared remapping", node.start(), || {
                say("version 3 ignores remappings on a shared blackboard, so these are left out")
            });
        }
        let bare = draft.args.iter_mut().filter(|it| is_port(it) && !it.value.is_empty());
        for argument in bare.filter(|argument| !is_key(&argument.value)) {
            if is_guess {
                self.remarks.add(Inexact, "guess", node.start(), || {
                    let DraftArgument { name, value, .. } = &*argument;
                    say(format!("this document is taken for version 3, where `{name}=\"{value}\"` names a key"))
                        .help("in version 4 it is a literal; say which with `BTCPP_format` on `<root>`")
                });
            }
            argument.value = format!("{{{}}}", argument.value).into();
        }
    }
}

/// Renames an argument and returns it. `None` if there is no argument `old`, or if `new` is taken.
fn rename<'d, 'a>(
    draft: &'d mut Draft<'a>,
    old: &str,
    new: &'static str,
) -> Option<&'d DraftArgument<'a>> {
    if draft.args.iter().any(|argument| argument.name == new) {
        return None;
    }
    let argument = draft.args.iter_mut().find(|argument| argument.name == old)?;
    argument.name = new.into();
    Some(argument)
}
