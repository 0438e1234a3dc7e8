//! An instance tree in words: each node as it is written, and the keys that it exchanges.

use dstruct_db::print;
use dstruct_db::words::{abridge, expr_kind, printable, thousands};
use dstruct_model::{Call, ModuleKeys};
use dstruct_syntax::{quote_atom, quote_name};
use dstruct_tree::{Expr, Instance, InstanceTree};

use super::rails::Rails;

/// Lines are cut to fit a terminal this wide, but keep at least [`NARROWEST`] of their own.
const WIDTH: usize = 96;
const NARROWEST: usize = 40;

/// A line for each node, and below each of `modules` the keys that it takes and gives.
pub(super) fn outline(instance_tree: &InstanceTree, modules: &[ModuleKeys]) -> String {
    let (mut text, mut rails, mut modules) =
        (String::new(), Rails::default(), modules.iter().peekable());
    let (mut pending, mut number) = (vec![(instance_tree.root(), 0, true)], 0);
    while let Some((mut instance, depth, is_last)) = pending.pop() {
        let mut title = String::new();
        while !instance.expr().is_node() {
            title += &qualifier(instance.expr());
            instance = instance.children().next().expect("it qualifies its child");
        }
        title += &node_title(instance);
        let room = WIDTH.saturating_sub(rails.start(depth, is_last, &mut text)).max(NARROWEST);
        text.extend([&abridge(title, room), "\n"]);

        let first = pending.len();
        pending.extend(instance.shown_children().map(|child| (child, depth + 1, false)));
        pending[first..].reverse();
        pending[first..].iter_mut().take(1).for_each(|last| last.2 = true);
        if let Some(module) = modules.next_if(|module| module.first == number) {
            for line in key_lines(module, room - 3) {
                rails.below(pending.len() > first, &mut text);
                text.extend([&printable(&line), "\n"]);
            }
        }
        number += 1;
    }
    text
}

fn key_lines(module: &ModuleKeys, width: usize) -> impl Iterator<Item = String> {
    let lists = [("takes", &module.takes), ("gives", &module.gives), ("uses", &module.unknown)];
    lists.into_iter().filter(|(_, keys)| !keys.is_empty()).map(move |(verb, keys)| {
        let mut line = format!("{verb} {}", keys[0]);
        for (index, key) in keys.iter().enumerate().skip(1) {
            let more = if index + 1 < keys.len() { " and 99 more" } else { "" };
            if line.chars().count() + key.chars().count() + more.len() + 2 > width {
                return format!("{line} and {} more", thousands(keys.len() - index));
            }
            line.extend([", ", key]);
        }
        line
    })
}

fn qualifier(expr: &Expr) -> String {
    match expr {
        Expr::Guard(guard) => format!("when {} => ", guard.to_guard_text(quote_atom)),
        Expr::Named(name) => format!("{} = ", quote_name(name)),
        _ => format!("{} = ", quote_name(&expr_kind(expr))),
    }
}

/// The instance name comes first, so that a line that is cut keeps it.
fn node_title(instance: Instance<'_>) -> String {
    let Some(call) = instance.call() else { return expr_kind(instance.expr()).into() };
    let (mut args, mut text) = (call.args.clone(), String::new());
    args.sort_by_key(|argument| argument.name != "name");
    print::call(&Call { args, ..Call::clone(call) }, &mut text);
    text
}
