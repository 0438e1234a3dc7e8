//! A statement that uses the blackboard, whether it is a question or an effect.

use dstruct_tree::blackboard::{Access, Form, Mention};

use crate::explorer::conditions::channel;
use dstruct_machine::{Effect, Input, Reading, Source};
use dstruct_sim::simulator::blackboard::Board;

#[derive(Clone, Copy)]
pub(in crate::explorer) enum Operation<'a> {
    /// Of [`Source::Test`] or [`Source::Port`].
    Ask(&'a Input),
    /// With the value of its operand.
    Do(&'a Effect, u32),
}

impl<'a> Operation<'a> {
    /// The argument that holds its script, if it runs one.
    pub(super) fn script(self) -> Option<&'static str> {
        match self {
            Operation::Ask(Input { source: Source::Test(port), .. })
            | Operation::Do(Effect::Script(port), _) => Some(port),
            _ => None,
        }
    }

    pub(super) fn reading(self) -> Option<Reading> {
        match self {
            Operation::Ask(&Input { source: Source::Port(_, reading), .. }) => Some(reading),
            _ => None,
        }
    }

    pub(super) fn answers(self) -> &'a [u32] {
        match self {
            Operation::Ask(input) => &input.values,
            Operation::Do(..) => &[0],
        }
    }

    pub(super) fn uses(self, Mention { naming, .. }: &Mention) -> bool {
        use Reading::*;
        match self {
            _ if naming.form == Form::Constant || naming.access == Access::Pass => false,
            Operation::Ask(Input { source: Source::Port(port, reading), .. }) => match reading {
                AboveTally | StillAllowsMore | StillBelowTally => false,
                Case | HasItem | IsSet => channel(&naming.port).is_empty(),
                _ => naming.port == *port,
            },
            Operation::Do(Effect::SetKey, _) => channel(&naming.port).is_empty(),
            Operation::Do(effect, _) => effect.port() == Some(naming.port.as_str()),
            Operation::Ask(_) => self.script() == Some(naming.port.as_str()),
        }
    }

    pub(super) fn run(self, board: &mut Board<'_>) -> Result<u32, String> {
        match self {
            Operation::Ask(input) => match input.source {
                Source::Port(port, reading) => board.read(port, reading),
                Source::Test(port) => board.test(port).map(u32::from),
                _ => unreachable!("no other question is about the blackboard"),
            },
            Operation::Do(effect, operand) => board.perform(effect, operand).map(|()| 0),
        }
    }
}
