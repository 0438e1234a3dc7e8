//! What may be asked of a tree, or of a subtree, from above.

use dstruct_tree::InstanceId;

use dstruct_machine::{Machine, Procedure};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scope {
    Tree,
    /// These two subtrees, below any parent.
    Module([InstanceId; 2]),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Command {
    Step,
    /// The host's, between any two ticks.
    HaltTree,
    /// Nav2's `haltTree` as soon as the tree has ended, in a tree that has that host.
    HaltAfterGoal,
    Tick,
    Reset,
    Between,
    Sweep,
}

impl Scope {
    pub(super) fn roots(self) -> [InstanceId; 2] {
        match self {
            Scope::Tree => [InstanceId::ROOT; 2],
            Scope::Module(roots) => roots,
        }
    }

    pub(super) fn commands(self) -> &'static [Command] {
        match self {
            Scope::Tree => &[Command::Step, Command::HaltTree, Command::HaltAfterGoal],
            Scope::Module(_) => &[Command::Tick, Command::Reset, Command::Between, Command::Sweep],
        }
    }
}

impl Command {
    pub(super) fn lets_time_pass(self) -> bool {
        !matches!(self, Command::Tick | Command::Reset | Command::Sweep)
    }

    /// What it calls in the root of its scope, if anything.
    pub(super) fn procedure(self, machine: &Machine) -> Option<Procedure> {
        Some(match self {
            Command::Step => Procedure::Step,
            Command::HaltAfterGoal if !machine.halts_after_goal() => return None,
            Command::HaltTree | Command::HaltAfterGoal => Procedure::HaltTree,
            Command::Tick => Procedure::Tick,
            Command::Reset => Procedure::Reset,
            Command::Between => Procedure::Between,
            Command::Sweep => Procedure::Sweep,
        })
    }
}
