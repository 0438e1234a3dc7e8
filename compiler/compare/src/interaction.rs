//! The points at which a tree's run pauses, in terms that two trees share.

use dstruct_model::{Label, Name};
use rustc_hash::FxHashMap;

use dstruct_machine::{Expr, Machine, Status};

/// Equal in both trees for the same leaf, input, expression or operation.
pub(crate) type Id = u32;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Interaction<'a> {
    /// A check of a condition, or a call of an action.
    Call {
        leaf: Leaf,
        is_check: bool,
        answers: Answers<'a>,
    },
    Halt(Leaf),
    /// Asks for an atom of a formula, which is no event.
    Truth(Truth),
    /// Whether the actions of a type run again, if they are ticked after they have finished.
    RunsAgain(Id, &'a [u32]),
    /// Timers of one length have one id.
    Timer(Id),
    Arm,
    Signal(Id, &'static str),
    /// Evaluates an [`Expression`](crate::expression::Expression) for one of these `answers`. With
    /// none it is an effect, to which the control code passes a `number`.
    Compute {
        expression: Id,
        answers: &'a [u32],
        number: Option<&'a Expr>,
    },
    /// Code that we cannot see, in a node that is no leaf. Either the node `is_unknown`, and chooses
    /// its next move from `values`; or it uses its ports, and there are no `values`.
    Opaque {
        operation: Id,
        values: &'a [u32],
        /// What the choice may depend on.
        operand: Option<&'a Expr>,
        is_unknown: bool,
    },
    /// The command is done.
    End,
    /// The tick threw, or will never end.
    Stop,
}

/// Whether a condition or an enum, with `count` values, has this one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Truth {
    pub variable: Id,
    pub count: u32,
    pub value: u32,
}

/// The ids of a leaf's [`Identity`](super::identity::Identity).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Leaf {
    pub call: Id,
    pub scopes: Id,
    pub name: Option<Id>,
    /// If it has a memory of its own: its number among the leaves of its type and ports.
    pub memory: Option<usize>,
    /// What a condition answers. `None` for an action, and if each check may answer anew.
    pub truth: Option<Truth>,
}

/// How long a condition keeps its value, if not for the whole step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Lifetime {
    /// It reads a key, which even a test may assign to.
    UntilScript,
    UntilAction,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Answers<'a> {
    Any(&'a [u32]),
    /// The step's truths have decided, and the thread holds the answer as its result.
    Decided,
}

/// Beyond the statuses of any machine. A label for which a tree has no arc is numbered from here.
const STRAY: u32 = 1 << 30;

/// The numbering of ids and statuses that both trees use.
#[derive(Default)]
pub(crate) struct Vocabulary {
    ids: FxHashMap<String, Id>,
    /// For each variable, the name that makes each of its values true.
    pub truths: FxHashMap<Id, Vec<Option<Name>>>,
    enum_values: FxHashMap<Name, Truth>,
    pub lifetimes: FxHashMap<Id, Lifetime>,
    /// For timers and signals that have one: what they measure, and how much of it.
    pub lengths: FxHashMap<Id, (&'static str, f64)>,
    /// Those of both trees, sorted.
    labels: Vec<Label>,
}

impl Vocabulary {
    pub(crate) fn new(machines: [&Machine; 2]) -> Vocabulary {
        let mut labels = machines.map(Machine::labels).concat();
        labels.sort();
        labels.dedup();
        let mut vocabulary = Vocabulary { labels, ..Vocabulary::default() };
        for declared in machines.iter().flat_map(|machine| &machine.world().enums) {
            let variable = vocabulary.id(format!("enum {:?}", declared.values));
            vocabulary.truths.insert(variable, declared.values.iter().cloned().map(Some).collect());
            let count = declared.values.len() as u32;
            for (name, value) in declared.values.iter().zip(0..) {
                vocabulary.enum_values.insert(name.clone(), Truth { variable, count, value });
            }
        }
        vocabulary
    }

    pub(crate) fn id(&mut self, text: String) -> Id {
        let next = self.ids.len() as Id;
        *self.ids.entry(text).or_insert(next)
    }

    pub(crate) fn truth(&mut self, name: &Name) -> Truth {
        self.enum_values.get(name).copied().unwrap_or_else(|| {
            let variable = self.id(format!("truth {name}"));
            self.truths.insert(variable, vec![None, Some(name.clone())]);
            Truth { variable, count: 2, value: 1 }
        })
    }

    /// The number that both trees use for a status of `machine`.
    pub(crate) fn shared(&self, machine: &Machine, status: u32) -> u32 {
        if status >= STRAY {
            return status - STRAY;
        }
        let place =
            machine.label(Status(status)).and_then(|it| self.labels.binary_search(&it).ok());
        place.map_or(status, |place| Status::FIRST_LABEL.0 + place as u32)
    }

    /// The reverse of [`Vocabulary::shared`], for an action that expects these `values`. It is an
    /// error for any other label, which only some nodes hand on.
    pub(crate) fn own(&self, machine: &Machine, shared: u32, values: &[u32]) -> Result<u32, u32> {
        let status = self.label(shared).map_or(Some(Status(shared)), |it| machine.status(&it));
        status.map(|it| it.0).filter(|it| values.contains(it)).ok_or(STRAY + shared)
    }

    /// `None` for running and skipped.
    pub(crate) fn label(&self, shared: u32) -> Option<Label> {
        match Status(shared) {
            Status::SUCCESS => Some(Label::SUCCESS),
            Status::FAILURE => Some(Label::FAILURE),
            _ => self.labels.get(shared.checked_sub(Status::FIRST_LABEL.0)? as usize).cloned(),
        }
    }
}
