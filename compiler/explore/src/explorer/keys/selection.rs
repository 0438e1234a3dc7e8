//! Decides which entries are tracked, and what each holds at the start.

use dstruct_tree::blackboard::{Access, Form, Mention};
use dstruct_tree::script::{Assign, ExprKind, Shape};
use dstruct_tree::{InstanceId, Type};

use super::content::{Content, History, Knowledge};
use super::dominance::is_written_before;
use crate::explorer::Watch;
use dstruct_machine::literals::Port;
use dstruct_machine::{Machine, Source, Stmt};
use dstruct_sim::key_uses::KeyUses;
use dstruct_sim::simulator::blackboard::Data;

/// How many values a close search follows for an entry, beside the constants that are written to it.
const SPARE_VALUES: usize = 16;

/// By entry. `root` is the subtree that is explored.
pub(super) fn histories(uses: &KeyUses<'_>, root: InstanceId, watch: &Watch) -> Vec<History> {
    let (machine, keys) = (uses.machine, &uses.keys);
    let at_load = std::cell::LazyCell::new(|| Data::new(uses.layout()));
    let extent = machine.instance_tree().get(root).extent();
    let decisive = std::cell::LazyCell::new(|| uses.behind(&askers(machine)));
    let history = |(id, entry)| {
        let writes =
            |it: &&Mention| it.naming.access.writes() && uses.is_engines(it) || uses.is_output(it);
        let writers = keys.mentions_of(id).filter(writes);
        let is_open = watch.ignores_keys
            || !keys.open_nodes().is_empty()
            || !keys.mentions_of(id).any(|it| uses.is_engines(it))
            || writers.clone().any(|it| !extent.contains(&it.instance.index()))
            || !watch.finds_throws && writers.clone().any(|it| uses.is_output(it));
        if is_open {
            return History::fixed(Content::given(Type::Any));
        }
        if uses.is_hosts(id) && writers.clone().any(|it| it.naming.access == Access::Remove) {
            return History::fixed(Content::exact(None).perhaps_written());
        } else if uses.is_hosts(id) {
            return History::fixed(Content::given(uses.type_of(id)));
        }
        let mut start = Content::exact(at_load.slot(entry));
        if start.value().is_none() && uses.may_be_enum(id) {
            start.knowledge = Knowledge::PerhapsWritten;
        } else if start.value().is_none() && (entry.subtree.is_none() || !watch.finds_throws) {
            start.knowledge = Knowledge::Untouched;
        }
        if writers.clone().next().is_some() && writers.clone().all(|it| uses.is_output(it)) {
            let declared = writers.clone().filter(|it| it.naming.access != Access::Unknown);
            let declared: Vec<InstanceId> = declared.map(|it| it.instance).collect();
            let mut reads = keys.mentions_of(id).filter(|it| uses.is_engines(it));
            if reads.all(|read| is_written_before(machine, &declared, read)) {
                return History::fixed(Content::given(uses.type_of(id)));
            } else if !watch.follows_keys_closely {
                return History::fixed(start.perhaps_written());
            }
        }
        let constants: usize = writers.clone().map(|it| value_count(uses, it)).sum();
        let is_read = uses.is_read(id);
        if constants == 0 || !is_read && (!watch.finds_throws || is_inert(machine, &start, writers))
        {
            return History::fixed(start);
        }
        // The value of a key that no answer depends on matters only for whether a script throws.
        let values = match watch.follows_keys_closely && is_read {
            true => constants + SPARE_VALUES,
            false if is_read && decisive.contains(&id) => constants,
            false => 0,
        };
        History::tracked(start, values)
    };
    keys.entries().map(history).collect()
}

/// The nodes that ask the blackboard a question.
fn askers(machine: &Machine) -> Vec<InstanceId> {
    let asks = |stmt: &Stmt| matches!(stmt, Stmt::Ask(input) if matches!(input.source, Source::Test(_) | Source::Port(..)));
    let nodes = (0..machine.nodes().len()).map(InstanceId::new);
    nodes.filter(|&node| machine.node(node).any(asks)).collect()
}

/// How many constants may be written there. A node of the engine writes the position of a child, or
/// an item that a variable counts up to.
fn value_count(uses: &KeyUses<'_>, writer: &Mention) -> usize {
    let node = uses.machine.node(writer.instance);
    let greatest = node.variables.iter().map(|variable| variable.bound as usize).max();
    match writer.naming.form == Form::Port && uses.is_engines(writer) {
        true => 1 + greatest.unwrap_or(0),
        false => 1,
    }
}

/// For an entry that the engine never reads: whether each write that works at the start works after
/// the others too. Then it is enough to try each on the start.
fn is_inert<'a>(
    machine: &Machine,
    start: &Content,
    mut writers: impl Iterator<Item = &'a Mention> + Clone,
) -> bool {
    let ty = start.slot.as_ref().map(|slot| slot.ty().unwrap_or_default());
    let is_scripted = |it: &Mention| matches!(it.naming.form, Form::Target(..));
    if writers.clone().all(is_scripted) {
        let mut shapes = writers.map(|mention| assigned_shape(machine, mention));
        let first = shapes.next().flatten();
        return first.is_some() && shapes.all(|shape| shape == first);
    }
    let is_copy = |it: &Mention| {
        matches!(Port::of(machine.instance_tree().get(it.instance), "value"), Port::Key(_))
    };
    writers.all(|it| match it.naming.form {
        // SetBlackboard makes a new entry a string, and converts to the type of one that has a type.
        Form::Plain if it.naming.access == Access::Write => match &start.slot {
            None => !is_copy(it),
            Some(slot) => slot.has_type(),
        },
        Form::Target(..) => ty
            .as_ref()
            .is_some_and(|ty| assigned_shape(machine, it).is_some_and(|shape| suits(&shape, ty))),
        _ => it.naming.access != Access::Remove,
    })
}

/// Whether a script can assign such a value to an entry of this type, whatever it holds.
fn suits(shape: &Shape, ty: &Type) -> bool {
    match Shape::of_type(ty) {
        Shape::Text => *shape == Shape::Text,
        Shape::Real => *shape != Shape::Text,
        Shape::Flag | Shape::Integer => *shape == Shape::Whole,
        _ => false,
    }
}

/// The shape of the constant that a script assigns there, with integers taken for whole reals.
fn assigned_shape(machine: &Machine, mention: &Mention) -> Option<Shape> {
    let node = machine.instance_tree().get(mention.instance);
    let keys = node.script(&mention.naming.port)?.as_ref().ok()?.keys();
    let assignment = keys.iter().find(|key| key.range == mention.naming.range)?.assignment?;
    match (assignment.operator, &assignment.value.kind) {
        (Assign::Create, ExprKind::Literal(value)) => Some(Shape::around(value))
            .map(|it| if it == Shape::Integer { Shape::Whole } else { it }),
        _ => None,
    }
}
