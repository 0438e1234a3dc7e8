//! Runs a machine on steps. It knows the IR, and no kind of node.

mod answers;
mod check;
mod program;
mod resolved;
mod run;

use std::collections::BTreeMap;
use std::sync::Arc;

use dstruct_model::Enum;
use dstruct_tree::blackboard::Entry;
use dstruct_tree::{InstanceId, Scalar};

use self::answers::Answers;
use self::program::Program;
pub use self::resolved::ResolvedStep;
use self::run::Run;
use crate::{BadStep, Outcome, Report, Step};
use dstruct_machine::{Blackboard, Key, Machine, Names};

/// A tree and its state. A clone copies only the state.
#[derive(Clone, Debug)]
pub struct Simulator {
    fixed: Arc<Fixed>,
    /// By [`Machine::slot`].
    values: Vec<u32>,
    blackboard: Blackboard,
    has_started: bool,
    has_stopped: bool,
}

#[derive(Debug)]
struct Fixed {
    machine: Machine,
    names: Names,
    program: Program,
    records_inputs: bool,
    /// For each enum of the world, whether the tree checks its values as conditions.
    checks_enum: Vec<bool>,
}

impl Simulator {
    /// With every node idle.
    pub fn new(machine: &Machine) -> Simulator {
        Simulator::start(machine, false)
    }

    /// The same, but it fills in [`Event::inputs`](crate::Event::inputs), which takes time.
    pub fn recording_inputs(machine: &Machine) -> Simulator {
        Simulator::start(machine, true)
    }

    fn start(machine: &Machine, records_inputs: bool) -> Simulator {
        let names = Names::new(machine.instance_tree());
        Simulator {
            values: vec![0; machine.slot_count()],
            blackboard: Blackboard::new(machine),
            has_started: false,
            has_stopped: false,
            fixed: Arc::new(Fixed {
                machine: machine.clone(),
                checks_enum: check::checked_enums(machine, &names),
                names,
                records_inputs,
                program: Program::new(machine),
            }),
        }
    }

    pub fn machine(&self) -> &Machine {
        &self.fixed.machine
    }

    pub fn names(&self) -> &Names {
        &self.fixed.names
    }

    /// The enums of which each step must give a value. Any other is only a type.
    pub fn checked_enums(&self) -> impl Iterator<Item = &Enum> {
        let enums = self.machine().world().enums.iter().zip(&self.fixed.checks_enum);
        enums.filter_map(|(declared, &is_checked)| is_checked.then_some(declared))
    }

    /// Finds the names in a step that mean nothing here, the variables that it may not set, and the
    /// results that cannot be. [`Simulator::step`] ignores such names, so that one step can drive
    /// two trees.
    pub fn check(&self, step: &Step) -> Result<(), BadStep> {
        if step.lenient { Ok(()) } else { check::check(&self.fixed, step, self.has_started) }
    }

    /// Fails, and changes nothing, if a key cannot take its value or an earlier step threw.
    pub fn step(&mut self, step: &Step) -> Result<Report, BadStep> {
        self.take(&self.resolve(step))
    }

    /// The first half of [`Simulator::step`], which does not depend on the state.
    pub fn resolve<'a>(&self, step: &'a Step) -> ResolvedStep<'a> {
        ResolvedStep::new(self.machine(), self.names(), step)
    }

    /// The second half, for a step that this simulator or a clone of it has resolved.
    pub fn take(&mut self, resolved: &ResolvedStep<'_>) -> Result<Report, BadStep> {
        let step = resolved.step;
        if self.has_stopped {
            return Err(BadStep("the last tick did not end, so the tree cannot go on".into()));
        }
        let (machine, names) = (&self.fixed.machine, &self.fixed.names);
        let values = step.keys.iter().flat_map(|(name, value)| {
            Step::entries(machine, names, name).into_iter().map(move |entry| (entry, value))
        });
        let values = values.filter(|it| check::settable(machine, &it.0, self.has_started).is_ok());
        self.blackboard.set_by_host(machine, values).map_err(BadStep)?;
        self.has_started = true;
        let answers = Answers::new(&self.fixed, &mut self.blackboard, resolved);
        let report = Run::new(&self.fixed, &mut self.values, answers).step(step.halt);
        self.has_stopped = !report.outcome.goes_on();
        Ok(report)
    }

    /// Why the tree cannot go on after this outcome, as a sentence.
    pub fn describe_stop(&self, outcome: &Outcome) -> Option<String> {
        let title = |node: &InstanceId| self.names().title(*node);
        match outcome {
            Outcome::Threw { node, reason } => {
                Some(format!("the tick throws: `{}` {reason}", title(node)))
            }
            Outcome::Endless { node } => Some(format!(
                "the tick does not end: `{}` is still looping after a million ticks of nodes",
                title(node)
            )),
            _ => None,
        }
    }

    pub fn is_running(&self, node: InstanceId) -> bool {
        let running = self.machine().node(node).running;
        running.is_some_and(|var| self.values[self.machine().slot(node, var)] == 1)
    }

    /// The value of each variable, by [`Machine::slot`]. Local ones are zero.
    pub fn values(&self) -> &[u32] {
        &self.values
    }

    pub fn blackboard(&self) -> &Blackboard {
        &self.blackboard
    }

    /// The keys of the outermost blackboard that the tree wrote in the last step, in the order of
    /// their first writes, with their last values.
    pub fn written(&self) -> impl Iterator<Item = (&Key, &Scalar)> {
        self.blackboard.written(self.machine())
    }

    /// The entries of all blackboards that hold a value, sorted.
    pub fn keys(&self) -> impl Iterator<Item = (&Entry, &Scalar)> {
        self.blackboard.entries(self.machine()).collect::<BTreeMap<_, _>>().into_iter()
    }
}
