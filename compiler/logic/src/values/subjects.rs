//! The keys of which a problem's comparisons speak.

use std::collections::BTreeMap;

use dstruct_explore::{Held, View, Watched};
use dstruct_machine::{KeyId, Machine};
use dstruct_model::{Expression, KeyName, Literal};
use dstruct_tree::blackboard::Entry;
use dstruct_tree::script::Comparison;
use dstruct_tree::{Scalar, Type};
use rustc_hash::FxHashMap;

use crate::NodeNames;
use crate::variables::{Compared, Variable, VariableId};

/// One entry, at the end of each step or else before the first.
pub(crate) struct Subject {
    pub(crate) name: KeyName,
    pub(crate) entry: Entry,
    /// `None` for a key of the host that the tree does not mention.
    pub(crate) slot: Option<KeyId>,
    pub(crate) is_at_start: bool,
    pub(crate) asked: Watched,
    /// Whether some comparison computes with it, or has another key too.
    pub(crate) is_computed_with: bool,
}

pub(crate) struct Subjects<'a> {
    tests: Vec<(VariableId, &'a Compared)>,
    all: Vec<Subject>,
    /// Indexes into `all`, by a name and by whether its comparison [is initial](Compared::is_initial).
    places: FxHashMap<(&'a KeyName, bool), usize>,
}

impl<'a> Subjects<'a> {
    /// Those of the comparisons among the `used` variables.
    pub(crate) fn new(
        machine: &Machine,
        variables: &'a [Variable<'_>],
        used: impl IntoIterator<Item = VariableId>,
    ) -> Subjects<'a> {
        let tests = used.into_iter().filter_map(|id| Some((id, variables[id].compared()?)));
        let tests: Vec<_> = tests.collect();
        let mut subjects =
            Subjects { tests: tests.clone(), all: Vec::new(), places: <_>::default() };
        let names = std::cell::LazyCell::new(|| NodeNames::new(machine.instance_tree()));
        for (_, compared) in tests {
            for name in compared.test.keys() {
                let place = subjects.add(machine, &names, name, compared.is_initial);
                let (asked, test) = (&mut subjects.all[place].asked, &compared.test);
                for side in [&test.left, &test.right] {
                    side.visit(&mut |part| asked.constants.extend(constant(part)));
                }
                asked.tests.extend(with_constant(compared));
                subjects.all[place].is_computed_with |= with_constant(compared).is_none();
            }
        }
        subjects
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = &Subject> {
        self.all.iter()
    }

    pub(crate) fn tests(&self) -> impl Iterator<Item = (VariableId, &'a Compared)> {
        self.tests.iter().copied()
    }

    /// The place among [`Subjects::all`] of a key in a comparison.
    pub(crate) fn place(&self, compared: &Compared, name: &KeyName) -> usize {
        self.places[&(name, compared.is_initial)]
    }

    /// The places of all keys in a comparison.
    pub(crate) fn of_test(&self, compared: &Compared) -> impl Iterator<Item = usize> {
        compared.test.keys().map(|name| self.place(compared, name))
    }

    /// What the explorer must show.
    pub(crate) fn watched(&self) -> BTreeMap<KeyId, Watched> {
        let mut watched: BTreeMap<KeyId, Watched> = BTreeMap::new();
        for Subject { slot, is_at_start, asked, .. } in &self.all {
            let Some(all) = slot.map(|slot| watched.entry(slot).or_default()) else { continue };
            all.tests.extend(asked.tests.iter().cloned());
            all.constants.extend(asked.constants.iter().cloned());
            all.at_start |= is_at_start;
        }
        watched
    }

    /// The answer of a comparison, if it has one for all that its keys may hold. `held` gives that
    /// for a subject's place, so many steps later.
    pub(crate) fn answer(
        &self,
        compared: &Compared,
        held: &impl Fn(usize, usize) -> Held,
    ) -> Option<bool> {
        let of_key = |name: &KeyName, ahead| held(self.place(compared, name), ahead);
        let [left, right] = [&compared.test.left, &compared.test.right];
        evaluate(left, 0, &of_key)
            .compare(compared.test.relation.into(), &evaluate(right, 0, &of_key))
    }

    fn add(
        &mut self,
        machine: &Machine,
        names: &NodeNames<'_>,
        name: &'a KeyName,
        is_initial: bool,
    ) -> usize {
        *self.places.entry((name, is_initial)).or_insert_with(|| {
            let entry = names.entry(machine.mentions(), machine.world(), name);
            let entry = entry.unwrap_or_else(|_| Entry::outermost(&name.name));
            let slot = machine.key_of(&entry);
            let is_at_start = is_initial && slot.is_some_and(|it| machine.key(it).ty.is_variable);
            let is_same = |it: &Subject| (&it.entry, it.is_at_start) == (&entry, is_at_start);
            self.all.iter().position(is_same).unwrap_or_else(|| {
                let (name, asked) = (name.clone(), Watched::default());
                self.all.push(Subject {
                    name,
                    entry,
                    slot,
                    is_at_start,
                    asked,
                    is_computed_with: false,
                });
                self.all.len() - 1
            })
        })
    }
}

impl Subject {
    /// What it holds in a step with this view. `None` if the view does not say.
    pub(crate) fn held(&self, machine: &Machine, view: &View) -> Option<Held> {
        let all = if self.is_at_start { &view.held_at_start } else { &view.held };
        match self.slot {
            Some(slot) => all.iter().find(|it| it.0 == slot).map(|it| it.1.clone()),
            None if view.is_after_stop => None,
            None if self.is_hosts(machine) => Some(Held::given(&Type::Any)),
            None => Some(Held::UNSET),
        }
    }

    pub(crate) fn is_hosts(&self, machine: &Machine) -> bool {
        match self.slot {
            Some(slot) => machine.key(slot).ty.is_hosts && self.entry.subtree.is_none(),
            None => machine.world().keys.contains_key(&self.entry.name),
        }
    }
}

/// The value of an expression that has no key.
pub(crate) fn constant(expression: &Expression) -> Option<Scalar> {
    let value: Literal = expression.evaluate(&|_| None).ok()??;
    Some(Scalar::from(&value))
}

/// The comparison and the constant, if it compares a key with one. The key comes first.
fn with_constant(Compared { test, .. }: &Compared) -> Option<(Comparison, Scalar)> {
    fn is_key(expression: &Expression) -> bool {
        match expression {
            Expression::Next(inner) => is_key(inner),
            other => matches!(other, Expression::Key(_)),
        }
    }
    let comparison = Comparison::from(test.relation);
    match (is_key(&test.left), is_key(&test.right)) {
        (true, _) => Some((comparison, constant(&test.right)?)),
        (_, true) => Some((comparison.mirrored(), constant(&test.left)?)),
        _ => None,
    }
}

fn evaluate(
    expression: &Expression,
    ahead: usize,
    of_key: &impl Fn(&KeyName, usize) -> Held,
) -> Held {
    match expression {
        Expression::Literal(_) | Expression::Constant(..) => {
            Held::exactly(constant(expression).as_ref())
        }
        Expression::Key(name) => of_key(name, ahead),
        Expression::Next(inner) => evaluate(inner, ahead + 1, of_key),
        Expression::Apply(function, operands) => {
            let operands = Vec::from_iter(operands.iter().map(|it| evaluate(it, ahead, of_key)));
            Held::apply(*function, &operands)
        }
    }
}
