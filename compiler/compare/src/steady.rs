//! The answers that must stay the same for a while: a condition's value, and whether the actions
//! of a type run again.

use crate::interaction::{Id, Interaction, Lifetime, Truth, Vocabulary};
use dstruct_machine::Status;

/// What the outside gives a pair of trees.
pub(crate) enum Given<'c, 'a> {
    NewCommand,
    /// To these interactions. If only one tree gets it, its interaction stands twice.
    Answer([&'c Interaction<'a>; 2], u32),
}

/// That a variable has a value, or that it does not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Fact {
    variable: Id,
    value: u32,
    holds: bool,
}

/// Sorted.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct SteadyAnswers(Vec<Fact>);

impl SteadyAnswers {
    /// Forgets what goes stale, and notes the answer if its question `is_remembered`. The error is
    /// a question that has had another answer.
    pub(crate) fn take(
        &mut self,
        vocabulary: &Vocabulary,
        given: Given<'_, '_>,
        is_remembered: impl Fn(Id) -> bool,
    ) -> Result<(), Id> {
        let Given::Answer(interactions, answer) = given else {
            self.0.clear();
            return Ok(());
        };
        if let Some(over) = interactions.into_iter().filter_map(ends).max() {
            let lasts = |lifetime: &Lifetime| *lifetime > over;
            self.0.retain(|fact| vocabulary.lifetimes.get(&fact.variable).is_none_or(lasts));
        }
        let (truth, holds) = match interactions {
            [&Interaction::Truth(truth), _] => (Truth { value: answer, ..truth }, true),
            [&Interaction::RunsAgain(variable, _), _] => {
                (Truth { variable, count: 2, value: answer }, true)
            }
            [Interaction::Call { leaf: old, .. }, Interaction::Call { leaf: new, .. }]
                if let Some(truth) = old.truth.filter(|_| old.truth == new.truth) =>
            {
                (truth, answer == Status::SUCCESS.0)
            }
            _ => return Ok(()),
        };
        if is_remembered(truth.variable) { self.note(truth, holds) } else { Ok(()) }
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.0)
    }

    fn note(&mut self, Truth { variable, count, value }: Truth, holds: bool) -> Result<(), Id> {
        let fact = Fact { variable, value, holds };
        let Err(place) = self.0.binary_search(&fact) else { return Ok(()) };
        self.0.insert(place, fact);
        let known =
            |holds| self.0.iter().filter(move |it| it.variable == variable && it.holds == holds);
        let is_possible = !known(!holds).any(|other| other.value == value)
            && known(true).count() <= 1
            && known(false).count() < count as usize;
        if is_possible { Ok(()) } else { Err(variable) }
    }
}

/// The longest lifetime that ends at this interaction.
fn ends(interaction: &Interaction<'_>) -> Option<Lifetime> {
    match interaction {
        Interaction::Call { is_check: false, .. }
        | Interaction::Compute { answers: [], .. }
        | Interaction::Opaque { .. } => Some(Lifetime::UntilAction),
        Interaction::Compute { .. } => Some(Lifetime::UntilScript),
        _ => None,
    }
}
