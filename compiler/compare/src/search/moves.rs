//! All that can happen next to a pair of paused trees.

use super::{Command, Move, Pair, Scope, Search};
use crate::Doubt;
use crate::contact::{Answers, Contact, Leaf, Truth};
use dstruct_machine::Status;
use dstruct_model::{Budget, Spent};

/// Of two runs with as many steps, the one with fewer such things is shown. A call counts 1.
const RARE: u32 = 8;

#[derive(Default)]
pub(super) struct Expansion {
    pub moves: Vec<(Pair, Move, u32)>,
    pub differs: bool,
    pub doubt: Option<Doubt>,
}

type Expanded = Result<Expansion, Spent>;

fn difference() -> Expanded {
    Ok(Expansion { differs: true, ..Expansion::default() })
}

impl Search<'_, '_> {
    pub(super) fn expand(&self, pair: &Pair, budget: &Budget<'_>) -> Expanded {
        use Contact::{Arm, Call, End, Halt, Hidden, RunsAgain, Signal, Stop, Timer};
        let (contacts, [old, new]) = (self.contacts(pair), &pair.threads);
        let is_input =
            |it: &&Contact<'_>| matches!(it, Contact::Truth(_) | Timer(_) | Arm | Signal(..));
        if let Some(side) = contacts.iter().position(is_input) {
            return self.input(pair, side, budget);
        }
        match contacts {
            [RunsAgain(_, values), other] if contacts[0] == other => {
                self.ask(pair, &[0, 1], values, budget)
            }
            [RunsAgain(_, values), _] => self.ask(pair, &[0], values, budget),
            [_, RunsAgain(_, values)] => self.ask(pair, &[1], values, budget),
            [Hidden { .. }, _] | [_, Hidden { .. }] => self.hidden(pair, budget),
            [Call { leaf: left, .. }, Call { leaf: right, .. }] if left.call == right.call => {
                let [was, is] = [0, 1].map(|at| self.is_running(pair, at, pair.threads[at].node()));
                if was != is || self.are_of_two_kinds(pair) {
                    return difference();
                }
                let expansion = self.call(pair, budget)?;
                Ok(Expansion {
                    doubt: leaf_doubt(pair, left, right).or(expansion.doubt),
                    ..expansion
                })
            }
            [Halt(left), Halt(right)] if left.call == right.call => {
                let moves = vec![(self.resumed(pair, &[0, 1], None, budget)?, Move::Both(0), 1)];
                Ok(Expansion { moves, differs: false, doubt: leaf_doubt(pair, left, right) })
            }
            [End, End] => self.begin(pair, budget),
            [Stop, Stop] if old.is_endless == new.is_endless => Ok(Expansion::default()),
            _ => difference(),
        }
    }

    fn begin(&self, pair: &Pair, budget: &Budget<'_>) -> Expanded {
        let roots = self.scope.roots();
        let [old, new] = [0, 1].map(|side| {
            let is_running = self.scope != Scope::Tree && self.is_running(pair, side, roots[side]);
            (self.shared(side, pair.threads[side].result()), is_running)
        });
        if old != new {
            return difference();
        }
        // The result is 0 unless the last command was a tick.
        let has_ended = self.scope == Scope::Tree && old.0 > Status::RUNNING.0;
        let must_halt = has_ended && self.sides.iter().any(|it| it.machine.halts_after_goal());
        let doubt = match pair.threads.each_ref().map(|thread| thread.yielded) {
            [Some(node), None] if !has_ended => Some(Doubt::Yield(0, node)),
            [None, Some(node)] if !has_ended => Some(Doubt::Yield(1, node)),
            _ => None,
        };
        let mut expansion = Expansion { doubt, ..Expansion::default() };
        for &command in self.scope.commands() {
            if (command == Command::HaltAfterGoal) != must_halt {
                continue;
            }
            let mut next = pair.clone();
            next.outside.forget_answers();
            next.outside.close_batch();
            if command.lets_time_pass() {
                next.outside.let_time_pass();
            }
            for (side, thread) in next.threads.iter_mut().enumerate() {
                thread.begin(roots[side]);
                if let Some(procedure) = command.procedure(self.sides[side].machine) {
                    thread.call(self.sides[side], roots[side], procedure);
                }
                thread.run(self.sides[side], budget)?;
            }
            let effort = if command == Command::HaltTree { RARE } else { 0 };
            expansion.moves.push((next, Move::Begin(command), effort));
        }
        Ok(expansion)
    }

    /// A question that is no event, so the other tree may ask it later or never.
    fn input(&self, pair: &Pair, side: usize, budget: &Budget<'_>) -> Expanded {
        let (contact, timer) = (self.contacts(pair)[side], (side, pair.threads[side].node()));
        let (question, count, yes, effort) = match *contact {
            Contact::Truth(Truth { variable, count, value }) => ((variable, 0), count, value, 0),
            Contact::Timer(id) => ((id, pair.outside.batch(timer)), 2, 1, RARE),
            Contact::Signal(id, _) => ((id, 0), 2, 1, RARE),
            _ => {
                let mut next = self.resumed(pair, &[side], None, budget)?;
                next.outside.arm(timer, 0);
                return Ok(Expansion {
                    moves: vec![(next, Move::One(side, 0), 0)],
                    ..Expansion::default()
                });
            }
        };
        let mut expansion = Expansion::default();
        for answer in pair.outside.answer(question).map_or(0..count, |known| known..known + 1) {
            let mut next = self.resumed(pair, &[side], Some((answer == yes).into()), budget)?;
            next.outside.learn(self.vocabulary, question, answer);
            if matches!(contact, Contact::Timer(_)) && answer == 0 {
                next.outside.arm(timer, question.1);
            }
            expansion.moves.push((next, Move::One(side, answer), effort * answer));
        }
        Ok(expansion)
    }

    /// Asks these sides whether an action runs again. A "no" is the plainer answer.
    fn ask(&self, pair: &Pair, sides: &[usize], values: &[u32], budget: &Budget<'_>) -> Expanded {
        let mut expansion = Expansion::default();
        for &answer in values {
            let next = self.resumed(pair, sides, Some(answer), budget)?;
            expansion.moves.push((next, Move::of(sides, answer), RARE * answer));
        }
        Ok(expansion)
    }

    /// Whether one tree declares the leaf that both call as a condition, and the other as an action.
    fn are_of_two_kinds(&self, pair: &Pair) -> bool {
        let [old, new] = [0, 1].map(|side| {
            let leaf = self.sides[side].machine.instance_tree().get(pair.threads[side].node());
            leaf.call().filter(|call| call.ty.is_some()).map(|call| call.kind)
        });
        old.zip(new).is_some_and(|(old, new)| old != new)
    }

    /// Both call the same leaf, which gives only answers that both versions allow it.
    fn call(&self, pair: &Pair, budget: &Budget<'_>) -> Expanded {
        let calls = self.contacts(pair).map(|contact| match *contact {
            Contact::Call { is_check, answers, .. } => (is_check, answers),
            _ => unreachable!("both wait for a call"),
        });
        let shared = |side: usize, answer| match (calls[side].0, answer) {
            (true, 1) => Status::SUCCESS.0,
            (true, _) => Status::FAILURE.0,
            (false, _) => self.shared(side, answer),
        };
        let offered = [0, 1].map(|side| match calls[side].1 {
            Answers::Any(values) => values.iter().map(|&value| shared(side, value)).collect(),
            Answers::Decided => vec![shared(side, pair.threads[side].result())],
        });
        let mut answers = offered.concat();
        answers.sort_unstable();
        answers.dedup();
        let is_decided = calls.map(|(_, answers)| answers == Answers::Decided);
        let (are_checks, node) = (calls[0].0 && calls[1].0, pair.threads[1].node());
        let mut expansion = Expansion::default();
        if calls[0].0 != calls[1].0 || !are_checks && is_decided[0] != is_decided[1] {
            expansion.doubt = Some(Doubt::Declaration(1, node));
        }
        match is_decided.iter().position(|&is_decided| is_decided) {
            Some(side) => answers.clone_from(&offered[side]),
            // One of them is ticked from idle, and from now on compares with another moment.
            None if are_checks && offered[0] != offered[1] => {
                expansion.doubt = Some(Doubt::OtherLeaf(1, node));
            }
            None => answers.retain(|answer| {
                let is_label = *answer >= Status::FIRST_LABEL.0 && !calls[0].0 && !calls[1].0;
                is_label || offered.iter().all(|offered| offered.contains(answer))
            }),
        }
        for answer in answers {
            let mut next = pair.clone();
            if !are_checks {
                next.outside.close_batch();
            }
            for (side, thread) in next.threads.iter_mut().enumerate() {
                let machine = self.sides[side].machine;
                let own = match calls[side] {
                    (_, Answers::Decided) => Some(thread.result()),
                    (true, Answers::Any(values)) => {
                        Some((answer == Status::SUCCESS.0 && values.contains(&1)).into())
                    }
                    (_, Answers::Any(values)) => self
                        .vocabulary
                        .own(machine, answer, values)
                        .map(Some)
                        .unwrap_or_else(|stray| {
                            (answer != Status::RUNNING.0 && machine.takes_any_label(thread.node()))
                                .then_some(stray)
                        }),
                };
                match own {
                    Some(_) => thread.resume(self.sides[side], own, budget)?,
                    None => thread.throw(),
                }
            }
            expansion.moves.push((next, Move::Both(answer), 1));
        }
        Ok(expansion)
    }

    /// At least one waits for the blackboard or for a node of unknown behaviour.
    fn hidden(&self, pair: &Pair, budget: &Budget<'_>) -> Expanded {
        let deeds = [0, 1].map(|side| match *self.contacts(pair)[side] {
            Contact::Hidden { deed, values, operand, is_unknown } => {
                let operand = operand.map(|it| pair.threads[side].value(self.sides[side], it));
                Some((is_unknown, values, deed, operand))
            }
            _ => None,
        });
        let first = |wanted| deeds.iter().position(|deed| deed.is_some_and(|it| it.0 == wanted));
        let side = first(false).or(first(true)).expect("one of them waits");
        let ((is_unknown, values, ..), node) =
            (deeds[side].expect("it waits"), pair.threads[side].node());
        let is_test = !is_unknown && !values.is_empty();
        let is_shared = deeds[0] == deeds[1] && !(is_test && pair.have_own_keys);
        let mut expansion = Expansion::default();
        if !is_shared && is_unknown {
            return Ok(Expansion { doubt: Some(Doubt::UnknownNode(side, node)), ..expansion });
        }
        expansion.doubt = (!is_shared).then_some(Doubt::Blackboard(side, node));
        let movers = if is_shared { &[0, 1][..] } else { &[side] };
        for answer in values.iter().copied().map(Some).chain(values.is_empty().then_some(None)) {
            let step = Move::of(movers, answer.unwrap_or(0));
            let mut next = self.resumed(pair, movers, answer, budget)?;
            next.have_own_keys |= !is_shared && answer.is_none();
            expansion.moves.push((next, step, RARE / 2));
        }
        Ok(expansion)
    }

    fn resumed(
        &self,
        pair: &Pair,
        sides: &[usize],
        answer: Option<u32>,
        budget: &Budget<'_>,
    ) -> Result<Pair, Spent> {
        let mut next = pair.clone();
        for &side in sides {
            next.threads[side].resume(self.sides[side], answer, budget)?;
        }
        Ok(next)
    }

    fn shared(&self, side: usize, status: u32) -> u32 {
        self.vocabulary.shared(self.sides[side].machine, status)
    }
}

fn leaf_doubt(pair: &Pair, old: &Leaf, new: &Leaf) -> Option<Doubt> {
    let node = pair.threads[1].node();
    let scope = (old.scopes != new.scopes).then_some(Doubt::Scope(1, node));
    let has_other_name = old.name.zip(new.name).is_some_and(|(old, new)| old != new);
    scope.or((has_other_name || old.memory != new.memory).then_some(Doubt::OtherLeaf(1, node)))
}
