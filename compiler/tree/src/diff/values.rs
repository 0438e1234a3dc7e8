//! Makes a change of a constant, a variable or an effect show at the nodes that depend on it.

use std::collections::BTreeMap;

use dstruct_model::{
    Assigned, Assignment, Call, Expression, Formula, FormulaBuilder, Name, Occasion, Quote, Term,
    ValueTest, Variable, World,
};
use rustc_hash::FxHashMap;

use crate::blackboard::{EntryId, Keys};
use crate::{InstanceId, InstanceTree};

const AS_IS: Quote = |name| name.into();

/// For each node, what to list among its arguments.
pub(super) type Notes = FxHashMap<InstanceId, BTreeMap<Name, Name>>;

/// What both versions declare, but in different ways. Each node gets what it depends on.
pub(super) fn changed_declarations(trees: [Option<(&InstanceTree, &World)>; 2]) -> [Notes; 2] {
    let [Some(old), Some(new)] = trees else { return Default::default() };
    let [old, new] = [old, new].map(|(instance_tree, world)| declarations(instance_tree, world));
    [(&old, &new), (&new, &old)].map(|(own, other)| {
        let mut notes = Notes::default();
        for (subject, Declared { text, nodes }) in own {
            if other.get(subject).is_some_and(|it| it.text != *text) && !text.is_empty() {
                for &node in nodes {
                    notes.entry(node).or_default().insert(subject.label.clone(), text.clone());
                }
            }
        }
        notes
    })
}

#[derive(PartialEq, Eq, Hash)]
struct Subject {
    /// The action or the subtree that declares it, if any does.
    owner: Name,
    label: Name,
}

struct Declared {
    /// Empty if there is no such clause.
    text: Name,
    nodes: Vec<InstanceId>,
}

fn declarations(instance_tree: &InstanceTree, world: &World) -> FxHashMap<Subject, Declared> {
    let mut all = FxHashMap::<Subject, Declared>::default();
    let mut add = |owner: &str, label: String, node, text: &dyn Fn() -> String| {
        let subject = Subject { owner: owner.into(), label: label.into() };
        let declared = || Declared { text: text().into(), nodes: Vec::new() };
        all.entry(subject).or_insert_with(declared).nodes.push(node);
    };
    for node in instance_tree.instances() {
        let Some(call) = node.call().filter(|call| !call.is_bracketed()) else { continue };
        for occasion in Occasion::ALL {
            let label = format!("on {}", occasion.word());
            add(&call.action, label, node.id(), &|| effects(call, occasion));
        }
        if let Some(model) = world.model(&call.action) {
            let clause = |(label, when): &(_, _)| format!("{label} when {}", formula_text(when));
            let compares = model.returns.iter().any(|(_, when)| when.tests().next().is_some());
            let text =
                || Vec::from_iter(model.returns.iter().filter(|_| compares).map(clause)).join(", ");
            add(&call.action, "returns".into(), node.id(), &text);
        }
    }
    let keys = Keys::new(instance_tree, world);
    for mention in keys.mentions() {
        let entry = &keys[mention.entry];
        let subtree = entry.subtree.and_then(|it| instance_tree.get(it).call());
        let owner = subtree.map_or("", |call| &call.action);
        add(owner, format!("{{{}}}", entry.name), mention.instance, &|| {
            key(&keys, mention.entry, world)
        });
    }
    all
}

fn effects(call: &Call, occasion: Occasion) -> String {
    let effects = call.ty.iter().flat_map(|ty| &ty.effects).filter(|it| it.occasion == occasion);
    Vec::from_iter(effects.map(|it| assignments_text(&it.assignments))).join(", ")
}

/// The declaration of a variable, or of a key that has a domain, without its name.
fn key(keys: &Keys, id: EntryId, world: &World) -> String {
    let spell = |ty: &Name| match world.enums.iter().find(|it| it.name == *ty) {
        Some(declared) => format!("{{ {} }}", declared.values.join(", ")),
        None => ty.to_string(),
    };
    let of_host = world.keys.get(&keys[id].name).filter(|_| keys[id].subtree.is_none());
    match (keys.variable(id), of_host.and_then(|key| key.ty.as_ref())) {
        (Some(Variable { ty, initial: None }), _) => format!("var {}", spell(ty)),
        (Some(Variable { ty, initial: Some(first) }), _) => {
            format!("var {} = {}", spell(ty), first.to_text(AS_IS))
        }
        (None, Some(ty)) if world.domain(ty).is_some() => format!("key {}", spell(ty)),
        _ => String::new(),
    }
}

/// With the value of each constant in place of its name.
pub(super) fn assignments_text(assignments: &[Assignment]) -> String {
    let inlined = assignments.iter().map(|Assignment { target, value }| Assignment {
        target: target.clone(),
        value: match value {
            Assigned::Value(value) => Assigned::Value(inline(value)),
            Assigned::Truth(formula) => Assigned::Truth(without_constants(formula)),
        },
    });
    Assignment::list_to_text(&Vec::from_iter(inlined), AS_IS)
}

/// The same for a formula.
pub(super) fn formula_text(formula: &Formula) -> String {
    without_constants(formula).to_text(AS_IS)
}

pub(super) fn without_constants(formula: &Formula) -> Formula {
    let mut builder = FormulaBuilder::default();
    formula.fold(|term: Term<'_, ()>| match term {
        Term::Constant(value) => builder.constant(value),
        Term::Atom(name) => builder.atom(name.clone()),
        Term::Event(event, node) => builder.event(event, node.clone()),
        Term::Test(test) => {
            builder.test(ValueTest {
                left: inline(&test.left),
                right: inline(&test.right),
                ..*test
            });
        }
        Term::Unary(op, ()) => builder.unary(op),
        Term::Chain(op, operands) => builder.chain(op, operands.len()),
    });
    builder.finish()
}

fn inline(expression: &Expression) -> Expression {
    match expression {
        Expression::Constant(_, value) => Expression::Literal(value.clone()),
        Expression::Next(inner) => Expression::Next(Box::new(inline(inner))),
        Expression::Apply(function, operands) => {
            Expression::Apply(*function, operands.iter().map(inline).collect())
        }
        Expression::Literal(_) | Expression::Key(_) => expression.clone(),
    }
}
