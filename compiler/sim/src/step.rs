//! What the world does in one tick.

mod expected;
mod json;
mod keys;

use std::collections::{BTreeMap, BTreeSet};

use dstruct_model::{Label, Name};
use dstruct_tree::{InstanceId, Scalar};

pub use self::expected::Expected;
pub use self::json::TypedStep;
use dstruct_machine::{Input, Machine, Names, Source, Status};

/// A node is named as [`Names::all`] allows. Serde reads and writes it as `dstruct tick` does.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Step {
    /// The conditions and enum values that are true.
    pub truths: BTreeSet<Name>,
    /// What each call returns, where `None` is running. The last repeats.
    pub returns: BTreeMap<Name, Vec<Option<Label>>>,
    /// The timers that elapse and the signals that come: a node's name, or `NAME.SIGNAL`.
    pub elapsed: BTreeSet<Name>,
    /// The actions of unknown timing that run again if they are ticked after they have finished.
    /// The others repeat their results.
    pub again: BTreeSet<Name>,
    /// What to write to the outermost blackboard first. The first step may also give its first
    /// value to a variable that has none. See [`Step::entries`].
    pub keys: BTreeMap<Name, Scalar>,
    /// By node and port: what a node writes to its output ports, each time that it runs.
    pub outputs: BTreeMap<Name, BTreeMap<Name, Scalar>>,
    /// A node's answers, in order, to what it would ask the blackboard and to
    /// [`Source::Unknown`]. Once they run out, it asks as usual.
    pub assume: BTreeMap<Name, Vec<u32>>,
    /// `haltTree`, and no tick.
    pub halt: bool,
    /// It is meant for two trees, so a name that this one lacks is no mistake.
    pub lenient: bool,
    /// What the step says will come of it. It is read, but never written: a [`Report`](crate::Report)
    /// writes the same fields.
    pub expected: Expected,
}

/// Why a step cannot be read, or does not fit the tree.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct BadStep(pub String);

impl Step {
    /// The step that gives these answers to the questions of one tick, in the order asked.
    /// Formulas and modelled actions follow from `truths`, so their answers are not used.
    pub fn from_answers<'a>(
        machine: &Machine,
        names: &Names,
        truths: BTreeSet<Name>,
        answers: impl IntoIterator<Item = (InstanceId, &'a Input, u32)>,
    ) -> Step {
        let mut step = Step { truths, ..Step::default() };
        let mut checks: BTreeMap<InstanceId, Vec<bool>> = BTreeMap::new();
        for (node, input, answer) in answers {
            let name = names.unique(node).clone();
            match input.source {
                Source::Action => {
                    step.returns.entry(name).or_default().push(machine.label(Status(answer)))
                }
                Source::Condition => checks.entry(node).or_default().push(answer == 1),
                Source::RunsAgain if answer == 1 => _ = step.again.insert(name),
                Source::Timer(_) if answer == 1 => _ = step.elapsed.insert(name),
                Source::Signal(signal) if answer == 1 => {
                    _ = step.elapsed.insert(format!("{name}.{signal}").into())
                }
                Source::Compute(_) | Source::Unknown(_) => {
                    step.assume.entry(name).or_default().push(answer);
                }
                _ => {}
            }
        }
        for (node, answers) in checks {
            let is_true = names.all(node).iter().any(|name| step.truths.contains(name));
            if answers.iter().any(|&answer| answer != is_true) {
                let labels = answers.into_iter().map(|answer| Some(answer.into()));
                step.returns.insert(names.unique(node).clone(), labels.collect());
            }
        }
        step.returns.retain(|_, results| {
            while results.len() > 1 && results[results.len() - 2] == results[results.len() - 1] {
                results.pop();
            }
            results[..] != [None]
        });
        step
    }
}
