//! What a state is made of: conditions, enums, and the results of unmodelled calls.

use dstruct_model::{Enum, Expression, Formula, Label, Name, State, ValueTest};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::observed::Observed;

/// An index into a translation's variables.
pub(crate) type VariableId = usize;

/// Its values are numbered, and a state that does not mention it gives it value 0.
#[derive(Clone, Debug)]
pub(crate) enum Variable<'a> {
    /// A condition. Value 0 is false, and 1 is true.
    Condition(Name),
    Enum(&'a Enum),
    /// The result of an unmodelled call. Value 0 means running, or any label that nothing tests,
    /// and the `labels` follow from value 1 on. For an instant action value 0 means `f`, and
    /// `labels` has all the other results that it may have.
    Call {
        key: Name,
        is_instant: bool,
        labels: IndexSet<Label, FxBuildHasher>,
    },
    /// An observation of a machine's step. Value 0 is false, and 1 is true. The name is only for
    /// display.
    Observed(Name, Observed),
    /// Whether a comparison holds. Value 0 is false, and 1 is true. The name is only for display.
    Test(Name, Compared),
    /// A bit of a key's value or, in the export, a machine's variable or input. It has so many
    /// values.
    Number(Name, usize),
}

/// A comparison, and the moment of which it speaks.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Compared {
    pub(crate) test: ValueTest,
    /// Whether a variable in it has its value from before the first tick, as in `initially`.
    pub(crate) is_initial: bool,
}

impl Compared {
    /// How many steps it looks ahead.
    pub(crate) fn horizon(&self) -> usize {
        fn of(expression: &Expression) -> usize {
            match expression {
                Expression::Next(inner) => 1 + of(inner),
                Expression::Apply(_, operands) => operands.iter().map(of).max().unwrap_or(0),
                Expression::Literal(_) | Expression::Constant(..) | Expression::Key(_) => 0,
            }
        }
        of(&self.test.left).max(of(&self.test.right))
    }
}

impl Variable<'_> {
    pub(crate) fn name(&self) -> &Name {
        match self {
            Variable::Condition(name)
            | Variable::Call { key: name, .. }
            | Variable::Observed(name, _)
            | Variable::Test(name, _)
            | Variable::Number(name, _) => name,
            Variable::Enum(declared) => &declared.name,
        }
    }

    pub(crate) fn value_count(&self) -> usize {
        match self {
            Variable::Condition(_) | Variable::Observed(..) | Variable::Test(..) => 2,
            Variable::Number(_, count) => *count,
            Variable::Enum(declared) => declared.values.len(),
            Variable::Call { labels, .. } => labels.len() + 1,
        }
    }

    pub(crate) fn bits(&self) -> usize {
        self.value_count().next_power_of_two().ilog2() as usize
    }

    /// The atom that is true exactly when the variable has `value`. Value 0 has no atom, except in
    /// an enum, and neither has a variable that comes from a machine.
    pub(crate) fn atom(&self, value: usize) -> Option<Name> {
        match (self, value) {
            (Variable::Enum(declared), _) => Some(declared.values[value].clone()),
            (_, 0) => None,
            (Variable::Condition(name), _) => Some(name.clone()),
            (Variable::Observed(..) | Variable::Test(..) | Variable::Number(..), _) => None,
            (Variable::Call { key, labels, .. }, _) => {
                Some(format!("{key} returns {}", labels[value - 1]).into())
            }
        }
    }

    /// As [`Variable::atom`], but it also gives a comparison or an atom about a node.
    pub(crate) fn formula(&self, value: usize) -> Option<Formula> {
        match (self, value) {
            (Variable::Test(_, compared), 1) => Some(Formula::test(compared.test.clone())),
            (Variable::Observed(_, Observed::Event(event, path)), 1) => {
                Some(Formula::event(*event, path.clone()))
            }
            _ => self.atom(value).map(Formula::atom),
        }
    }

    pub(crate) fn compared(&self) -> Option<&Compared> {
        if let Variable::Test(_, compared) = self { Some(compared) } else { None }
    }

    pub(crate) fn assign(&self, value: usize, state: &mut State) {
        match self {
            Variable::Call { key, .. } => {
                state.returns.extend(self.returned(value).map(|label| (key.clone(), label)));
            }
            _ => state.truths.extend(self.atom(value)),
        }
    }

    /// What a call returns when it has this value; `None` if it is running.
    pub(crate) fn returned(&self, value: usize) -> Option<Label> {
        let Variable::Call { labels, is_instant, .. } = self else { return None };
        match value.checked_sub(1) {
            Some(index) => Some(labels[index].clone()),
            None => is_instant.then_some(Label::FAILURE),
        }
    }
}
