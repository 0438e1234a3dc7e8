//! What may be asked of a tree, or of a subtree, from above.

use dstruct_tree::InstanceId;

use crate::code::{Entry, Op, Program};
use crate::contact::Contact;
use crate::thread::Driven;
use dstruct_machine::Status;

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
    /// The `between` of every node.
    Between,
    /// Halts every node, in preorder.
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
        matches!(self, Command::Step | Command::HaltTree | Command::Between)
    }
}

impl<'p, 'a> Driven<'p, 'a> {
    /// Every command ends at place 0.
    pub(super) fn new(program: &'p Program<'a>) -> Driven<'p, 'a> {
        Driven { program, commands: vec![Op::Pause(Contact::End)] }
    }

    /// Gives where its code starts.
    pub(super) fn add(&mut self, command: Command, root: InstanceId) -> usize {
        let (machine, start) = (self.program.machine, self.commands.len());
        let nodes = machine.instance_tree().get(root).extent().map(InstanceId::new);
        if command.lets_time_pass() {
            let timed = nodes.clone().filter(|&node| !machine.node(node).between.is_empty());
            self.commands.extend(timed.map(|node| Op::Node(Entry::Between, node)));
        }
        let sweep = nodes.map(|node| Op::Node(Entry::Halt, node));
        match command {
            Command::Step => self.commands.extend([
                Op::Own(Entry::Tick),
                Op::IfResult(Status::RUNNING.0, 0),
                Op::IfResult(Status::SKIPPED.0, 0),
                Op::Own(Entry::Reset),
            ]),
            Command::HaltAfterGoal if !machine.halts_after_goal() => {}
            Command::HaltTree | Command::HaltAfterGoal => {
                self.commands.extend([Op::Own(Entry::Halt)].into_iter().chain(sweep))
            }
            Command::Tick => self.commands.push(Op::Own(Entry::Tick)),
            Command::Reset => self.commands.push(Op::Own(Entry::Reset)),
            Command::Between => {}
            Command::Sweep => self.commands.extend(sweep),
        }
        self.commands.push(Op::Jump(0));
        start
    }
}
