//! What the operands of scripts may be, where the tree alone decides that.

use std::collections::BTreeSet;

use dstruct_model::PortRole;
use dstruct_tree::blackboard::{Access, EntryId, Mention, MentionKind};
use dstruct_tree::script::{Assign, Assignment, Expr, ExprKind, Kinds};
use dstruct_tree::{Instance, Scalar};

use super::analysis::Analysis;

/// A key that is given more different strings than this is no mode, and is not followed.
const MAX_STRINGS: usize = 100;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) enum Values<'a> {
    /// Nothing assigns to the key.
    #[default]
    None,
    Numbers,
    Strings(BTreeSet<&'a str>),
    Unknown,
}

impl<'a> Values<'a> {
    /// Those of an expression, whatever its keys hold.
    fn of(expr: &'a Expr) -> Values<'a> {
        match &expr.kind {
            ExprKind::Literal(Scalar::Text(text)) => Values::Strings([&**text].into()),
            ExprKind::Choice(parts) => Values::of(&parts[1]).join(Values::of(&parts[2])),
            _ if expr.kinds(&|_| Kinds::ANY).overlaps(Kinds::TEXT) => Values::Unknown,
            _ => Values::Numbers,
        }
    }

    fn assigned_by(assignment: &'a Assignment) -> Values<'a> {
        match (assignment.operator, Values::of(&assignment.value)) {
            // `+=` joins strings, which makes new ones.
            (Assign::Update(_), Values::Strings(_)) => Values::Unknown,
            (_, values) => values,
        }
    }

    fn join(self, other: Values<'a>) -> Values<'a> {
        match (self, other) {
            (Values::None, values) | (values, Values::None) => values,
            (Values::Numbers, Values::Numbers) => Values::Numbers,
            (Values::Strings(mut all), Values::Strings(more)) => {
                all.extend(more);
                if all.len() <= MAX_STRINGS { Values::Strings(all) } else { Values::Unknown }
            }
            _ => Values::Unknown,
        }
    }
}

/// The values of each key that only the tree's scripts and literals write.
pub(super) struct KeyValues<'a> {
    analysis: &'a Analysis<'a>,
    /// By entry.
    values: Vec<Values<'a>>,
}

impl<'a> KeyValues<'a> {
    pub(super) fn new(analysis: &'a Analysis<'a>) -> KeyValues<'a> {
        let Analysis { instance_tree, keys, types, .. } = analysis;
        let mut values = vec![Values::None; keys.entries().len()];
        let mut add = |entry: EntryId, new: Values<'a>| {
            values[entry.index()] = std::mem::take(&mut values[entry.index()]).join(new);
        };
        for node in instance_tree.instances() {
            let scripts = node.scripts().filter_map(|(_, script)| script.as_ref().ok());
            for key in scripts.flat_map(|script| script.keys()) {
                if let Some((assignment, entry)) = key.assignment.zip(keys.find(node, key.name)) {
                    add(entry, Values::assigned_by(assignment));
                }
            }
        }
        for mention in keys.mentions() {
            add(mention.entry, written_outside_scripts(analysis, mention));
        }
        for ((id, entry), values) in keys.entries().zip(&mut values) {
            // A typed port may convert what is assigned.
            let keeps_its_kind = match values {
                Values::Numbers => !types[id].kinds.overlaps(Kinds::TEXT),
                Values::Strings(_) => types[id].kinds == Kinds::TEXT,
                Values::None | Values::Unknown => false,
            };
            if !keeps_its_kind
                || types[id].is_checked
                || analysis.is_input(entry)
                || analysis.declaration(entry).is_some()
                || analysis.may_be_written_unseen(id)
            {
                *values = Values::Unknown;
            }
        }
        KeyValues { analysis, values }
    }

    /// Those of an operand in a script of `node`.
    pub(super) fn of(&self, node: Instance<'_>, operand: &'a Expr) -> Values<'a> {
        let Some(name) = operand.name() else { return Values::of(operand) };
        let keys = self.analysis.keys;
        // A key that a subtree gets from its user may hold anything when it has another user.
        let is_own = |&entry: &EntryId| keys[entry].subtree == node.subtree().map(Instance::id);
        match keys.find(node, name).filter(is_own) {
            Some(entry) => self.values[entry.index()].clone(),
            None => Values::Unknown,
        }
    }
}

fn written_outside_scripts<'a>(analysis: &Analysis<'a>, mention: &Mention) -> Values<'a> {
    match (&mention.naming.kind, mention.naming.access) {
        (MentionKind::Target(..), _) => Values::None,
        (MentionKind::Plain, Access::Write) => {
            let call = analysis.call(mention);
            let is_value = |port: &str| call.facts().role(port) == Some(PortRole::ValueToWrite);
            let mut mentions = analysis.keys.mentions_at(mention.instance).iter();
            let is_copy = mentions.any(|it| is_value(&it.naming.port));
            match call.args.iter().find(|it| is_value(&it.name)).filter(|_| !is_copy) {
                Some(literal) => Values::Strings([literal.value.text()].into()),
                None => Values::Unknown,
            }
        }
        (_, access) if access.may_set() => Values::Unknown,
        _ => Values::None,
    }
}
