//! A whole tree in words: each node as it is written, and the keys that it exchanges.

use dstruct_model::{Call, ModuleKeys, Name};
use dstruct_syntax::{quote_atom, quote_name};
use dstruct_tree::blackboard::{EntryId, Interfaces, Keys};
use dstruct_tree::{Expr, Instance, InstanceTree};

use super::printable;
use super::rails::Rails;
use super::words::{abridge, thousands};
use crate::print;

/// Lines are cut to fit a terminal this wide, but keep at least [`NARROWEST`] of their own.
const WIDTH: usize = 96;
const NARROWEST: usize = 40;

/// How many keys all interfaces together may list for each node. All of them could be quadratic.
const KEYS_PER_NODE: usize = 16;

/// The root, and each node with children that exchanges a key, in preorder. The second value says
/// whether these are all.
pub fn module_keys(instance_tree: &InstanceTree) -> (Vec<ModuleKeys>, bool) {
    let keys = Keys::new(instance_tree);
    let (interfaces, mut modules) = (Interfaces::new(instance_tree, &keys), Vec::new());
    let entries: Vec<&Name> = keys.entries().map(|(_, entry)| &entry.name).collect();
    let names = |ids: Vec<EntryId>| ids.iter().map(|id| entries[id.index()].clone()).collect();
    let mut numbers = vec![0];
    for instance in instance_tree.instances() {
        numbers.push(numbers[numbers.len() - 1] + usize::from(instance.expr().is_node()));
    }
    let mut allowance = (KEYS_PER_NODE * instance_tree.instances().len()).max(1 << 16);
    for instance in instance_tree.instances().filter(|instance| instance.expr().is_node()) {
        let extent = instance.extent();
        let (first, last) = (numbers[extent.start], numbers[extent.end] - 1);
        if first == last && first > 0 {
            continue;
        }
        let interface = interfaces.of(extent);
        let size = interface.takes.len() + interface.gives.len() + interface.unknown.len();
        match allowance.checked_sub(size) {
            None => return (modules, false),
            Some(_) if size == 0 => continue,
            Some(left) => allowance = left,
        }
        modules.push(ModuleKeys {
            name: instance.instance_name().map_or_else(|| kind(instance.expr()), Name::new),
            first,
            last,
            takes: names(interface.takes),
            gives: names(interface.gives),
            unknown: names(interface.unknown),
        });
    }
    (modules, true)
}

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
        pending.extend(instance.children().map(|child| (child, depth + 1, false)));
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
        _ => format!("{} = ", quote_name(&kind(expr))),
    }
}

/// The instance name comes first, so that a line that is cut keeps it.
fn node_title(instance: Instance<'_>) -> String {
    let Some(call) = instance.call() else { return kind(instance.expr()).into() };
    let (mut args, mut text) = (call.args.clone(), String::new());
    args.sort_by_key(|argument| argument.name != "name");
    print::call(&Call { args, ..Call::clone(call) }, &mut text);
    text
}

fn kind(expr: &Expr) -> Name {
    match expr {
        Expr::Call(call) | Expr::Use(call) | Expr::Subtree(call) => call.action.clone(),
        Expr::Chain(label) => super::words::path_title(label).into(),
        Expr::Not => "not (!)".into(),
        Expr::If => "if".into(),
        Expr::Rules | Expr::Guard(_) => "rules".into(),
        Expr::Graph(_) | Expr::Named(_) => "structure".into(),
    }
}
