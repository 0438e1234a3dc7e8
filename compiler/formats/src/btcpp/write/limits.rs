//! Stops a tree that grows past what is of any use.

use dstruct_check::{Code, Diagnostic};
use dstruct_db::words::thousands;

use super::{At, XmlWriter};
use crate::btcpp::engine::MAX_DEPTH;

/// The most nodes that one tree may repeat.
const MAX_REPEATS: usize = 100_000;
/// The most terms in all formulas, once defined conditions are written out.
const MAX_TERMS: usize = 1_000_000;
/// The most uses of definitions that are copied. This needs its own limit, since a name that only
/// stands for another name adds no nodes.
const MAX_COPIES: usize = 20_000_000;
/// The largest output, in MiB, that can be imported again.
const MAX_MIB: usize = 256;
/// `<root>` and `<BehaviorTree>`.
const OUTER_DEPTH: usize = 2;

impl<'a> XmlWriter<'a, '_> {
    pub(super) fn check_limits(&mut self, tree: At<'a>, at: At<'a>) -> Result<(), Box<Diagnostic>> {
        let name = || tree.definition.name(self.db);
        let mut location = None;
        let (message, help) = if self.repeats > Some(MAX_REPEATS) {
            let message = format!(
                "as a tree, `{}` would repeat more than {} nodes",
                name(),
                thousands(MAX_REPEATS)
            );
            (
                message,
                "`dstruct repair` shows the arcs that make it a behavior tree, which repeats none",
            )
        } else if self.markup.depth() > MAX_DEPTH + OUTER_DEPTH {
            location = Some(self.location(at));
            let message = format!(
                "`{}` is nested more than the {MAX_DEPTH} levels that BehaviorTree.CPP allows",
                name()
            );
            (message, "move the inner part into a subtree: `SubTree(_autoremap = true) { … }`")
        } else if self.terms > MAX_TERMS {
            let message = format!(
                "with `{}`, the formulas would have more than {} terms",
                name(),
                thousands(MAX_TERMS)
            );
            (message, "defined conditions are written out; declare a large one without its formula")
        } else if self.copies > MAX_COPIES {
            let copies = thousands(MAX_COPIES);
            let message =
                format!("with `{}`, definitions would be copied more than {copies} times", name());
            (message, "give a definition ports, as in `tree Name() = …`, and it stays a subtree")
        } else if self.markup.bytes() > MAX_MIB << 20 {
            let message = format!("with `{}`, the XML would be larger than {MAX_MIB} MiB", name());
            (message, "choose what to export with `--only`")
        } else {
            return Ok(());
        };
        let location =
            location.unwrap_or_else(|| tree.definition.member(self.db).name_location(self.db));
        Err(Diagnostic::new(Code::Limit, location, message).help(help).into())
    }
}
