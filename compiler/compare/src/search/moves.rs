//! All that can happen next to a pair of paused trees.

use dstruct_machine::Status;
use dstruct_model::{Budget, Spent};
use dstruct_tree::InstanceId;

use super::commands::{Command, Scope};
use super::pair::{Move, Pair};
use crate::Doubt;
use crate::blackboards::{Blackboards, Task};
use crate::code::{Program, Programs};
use crate::interaction::{Answers, Interaction, Leaf, Truth};
use crate::thread::Thread;

/// What evaluating an expression on the stores costs, in operations of a thread.
const STEPS_FOR_AN_EXPRESSION: usize = 64;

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

/// The two trees as one transition system.
pub(super) struct Product<'p, 'a> {
    pub programs: &'p Programs<'a>,
    pub scope: Scope,
    pub blackboards: Blackboards<'p, 'a>,
}

impl<'p, 'a> Product<'p, 'a> {
    pub(super) fn interactions(&self, pair: &Pair) -> [&'p Interaction<'a>; 2] {
        [0, 1].map(|side| pair.threads[side].interaction(self.side(side)))
    }

    pub(super) fn expand(&mut self, pair: &Pair, budget: &Budget<'_>) -> Expanded {
        use Interaction::{Arm, Call, Compute, End, Halt, Opaque, RunsAgain, Signal, Stop, Timer};
        let (interactions, [old, new]) = (self.interactions(pair), &pair.threads);
        let is_input = |it: &&Interaction<'_>| {
            matches!(it, Interaction::Truth(_) | Timer(_) | Arm | Signal(..))
        };
        if let Some(side) = interactions.iter().position(is_input) {
            return self.input(pair, side, budget);
        }
        match interactions {
            [RunsAgain(_, values), other] if interactions[0] == other => {
                self.ask(pair, &[0, 1], values, budget)
            }
            [RunsAgain(_, values), _] => self.ask(pair, &[0], values, budget),
            [_, RunsAgain(_, values)] => self.ask(pair, &[1], values, budget),
            [Compute { .. }, _] | [_, Compute { .. }] => self.compute(pair, budget),
            [Opaque { .. }, _] | [_, Opaque { .. }] => self.opaque(pair, budget),
            [Call { leaf: left, .. }, Call { leaf: right, .. }] | [Halt(left), Halt(right)] => {
                self.leaves(pair, [left, right], budget)
            }
            [End, End] => self.begin(pair, budget),
            [Stop, Stop] if old.is_endless == new.is_endless => Ok(Expansion::default()),
            _ => difference(),
        }
    }

    fn begin(&mut self, pair: &Pair, budget: &Budget<'_>) -> Expanded {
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
        let must_halt =
            has_ended && self.programs.sides.iter().any(|it| it.machine.halts_after_goal());
        let doubt = match pair.threads.each_ref().map(|thread| thread.yielded) {
            [Some(node), None] if !has_ended => Some(Doubt::Yield(0, node)),
            [None, Some(node)] if !has_ended => Some(Doubt::Yield(1, node)),
            _ => self.blackboards.host_doubt(pair.keys),
        };
        let keys = self.blackboards.after_host(pair.keys);
        let mut expansion = Expansion { doubt, ..Expansion::default() };
        for &command in self.scope.commands() {
            if (command == Command::HaltAfterGoal) != must_halt {
                continue;
            }
            let mut next = Pair { keys, ..pair.clone() };
            next.environment.forget_answers();
            next.environment.close_batch();
            if command.lets_time_pass() {
                next.environment.let_time_pass();
            }
            for (side, thread) in next.threads.iter_mut().enumerate() {
                thread.begin(roots[side]);
                if let Some(procedure) = command.procedure(self.side(side).machine) {
                    thread.call(self.side(side), roots[side], procedure);
                }
                thread.run(self.side(side), budget)?;
            }
            let effort = if command == Command::HaltTree { RARE } else { 0 };
            expansion.moves.push((next, Move::Begin(command), effort));
        }
        Ok(expansion)
    }

    /// A question that is no event, so the other tree may ask it later or never.
    fn input(&self, pair: &Pair, side: usize, budget: &Budget<'_>) -> Expanded {
        let (interaction, timer) =
            (self.interactions(pair)[side], (side, pair.threads[side].node()));
        // A timer or a signal may depend on the keys on its node's ports.
        let doubt = self.blackboards.node_doubt(pair.keys, side, timer.1);
        let (question, count, yes, effort) = match *interaction {
            Interaction::Truth(Truth { variable, count, value }) => {
                ((variable, 0), count, value, 0)
            }
            Interaction::Timer(id) => ((id, pair.environment.batch(timer)), 2, 1, RARE),
            Interaction::Signal(id, _) => ((id, 0), 2, 1, RARE),
            _ => {
                let mut next = self.resumed(pair, &[side], None, budget)?;
                next.environment.arm(timer, 0);
                let moves = vec![(next, Move::One(side, 0), 0)];
                return Ok(Expansion { moves, differs: false, doubt });
            }
        };
        let mut expansion = Expansion { doubt, ..Expansion::default() };
        for answer in pair.environment.answer(question).map_or(0..count, |known| known..known + 1) {
            let mut next = self.resumed(pair, &[side], Some((answer == yes).into()), budget)?;
            next.environment.learn(&self.programs.vocabulary, question, answer);
            if matches!(interaction, Interaction::Timer(_)) && answer == 0 {
                next.environment.arm(timer, question.1);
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

    /// Both call a leaf, or both halt one.
    fn leaves(&mut self, pair: &Pair, [old, new]: [&Leaf; 2], budget: &Budget<'_>) -> Expanded {
        let nodes = pair.threads.each_ref().map(Thread::node);
        let input_doubt = self.input_doubt(pair);
        let has_same_inputs = ((old.call, old.scopes) != (new.call, new.scopes)
            || input_doubt.is_some())
            && self.blackboards.have_same_inputs(pair.keys, nodes);
        if old.call != new.call && !has_same_inputs {
            return difference();
        }
        let expansion = if let [Interaction::Halt(_), _] = self.interactions(pair) {
            let mut expansion = Expansion::default();
            let next = self.resumed(pair, &[0, 1], None, budget)?;
            self.add_after_node(&mut expansion, (next, Move::Both(0), 1), nodes, Status::RUNNING);
            expansion
        } else {
            let [was, is] = [0, 1].map(|side| self.is_running(pair, side, nodes[side]));
            if was != is || self.are_of_two_kinds(pair) {
                return difference();
            }
            self.call(pair, budget)?
        };
        let has_other_name = old.name.zip(new.name).is_some_and(|(old, new)| old != new);
        let doubt = if old.scopes != new.scopes && !has_same_inputs {
            Some(Doubt::Scope(1, nodes[1]))
        } else if has_other_name || old.memory != new.memory {
            Some(Doubt::OtherLeaf(1, nodes[1]))
        } else {
            input_doubt.filter(|_| !has_same_inputs)
        };
        Ok(Expansion { doubt: doubt.or(expansion.doubt), ..expansion })
    }

    /// Whether one tree declares the leaf that both call as a condition, and the other as an action.
    fn are_of_two_kinds(&self, pair: &Pair) -> bool {
        let [old, new] = [0, 1].map(|side| {
            let leaf = self.side(side).machine.interface(pair.threads[side].node());
            leaf.filter(|call| call.declaration.is_some()).map(|call| call.kind)
        });
        old.zip(new).is_some_and(|(old, new)| old != new)
    }

    /// Both call the same leaf, which gives only answers that both versions allow it.
    fn call(&mut self, pair: &Pair, budget: &Budget<'_>) -> Expanded {
        let calls = self.interactions(pair).map(|interaction| match *interaction {
            Interaction::Call { is_check, answers, .. } => (is_check, answers),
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
        let nodes @ [_, node] = pair.threads.each_ref().map(Thread::node);
        let are_checks = calls[0].0 && calls[1].0;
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
                next.environment.close_batch();
            }
            for (side, thread) in next.threads.iter_mut().enumerate() {
                let machine = self.side(side).machine;
                let own = match calls[side] {
                    (_, Answers::Decided) => Some(thread.result()),
                    (true, Answers::Any(values)) => {
                        Some((answer == Status::SUCCESS.0 && values.contains(&1)).into())
                    }
                    (_, Answers::Any(values)) => self
                        .programs
                        .vocabulary
                        .own(machine, answer, values)
                        .map(Some)
                        .unwrap_or_else(|stray| {
                            (answer != Status::RUNNING.0 && machine.takes_any_label(thread.node()))
                                .then_some(stray)
                        }),
                };
                match own {
                    Some(_) => thread.resume(self.side(side), own, budget)?,
                    None => thread.throw(),
                }
            }
            self.add_after_node(
                &mut expansion,
                (next, Move::Both(answer), 1),
                nodes,
                Status(answer),
            );
        }
        Ok(expansion)
    }

    /// At least one is about to evaluate an expression.
    fn compute(&mut self, pair: &Pair, budget: &Budget<'_>) -> Expanded {
        let tasks = self.next_tasks(pair);
        let sides: Vec<usize> = tasks.iter().map(|task| task.side).collect();
        if self.blackboards.follows_values() {
            budget.spend(STEPS_FOR_AN_EXPRESSION * tasks.len())?;
        }
        let outcomes = self.blackboards.evaluate(pair.keys, &tasks);
        let mut expansion = Expansion { doubt: outcomes.doubt, ..Expansion::default() };
        for (answers, keys) in outcomes.all {
            let mut next = Pair { keys, ..pair.clone() };
            for (task, answer) in tasks.iter().zip(&answers) {
                let (thread, program) = (&mut next.threads[task.side], self.side(task.side));
                match answer {
                    None => thread.throw(),
                    Some(_) if task.answers.is_empty() => thread.resume(program, None, budget)?,
                    Some(_) => thread.resume(program, *answer, budget)?,
                }
            }
            expansion.moves.push((next, Move::of(&sides, answers[0].unwrap_or(0)), RARE / 2));
        }
        Ok(expansion)
    }

    /// The expressions to evaluate now. Any order would be right, but keys are only known to stay
    /// equal while the trees keep in step. So two of one shape go together, and otherwise one goes
    /// first for which the other tree has no match to wait for.
    fn next_tasks(&self, pair: &Pair) -> Vec<Task<'p, 'a>> {
        let task = |side: usize| {
            let (thread, program) = (&pair.threads[side], self.side(side));
            let &Interaction::Compute { expression, answers, number } = thread.interaction(program)
            else {
                return None;
            };
            let number = number.map_or(0, |number| thread.value(program, number));
            let expression = &program.expressions[&expression];
            Some(Task { side, node: thread.node(), expression, answers, number })
        };
        match [0, 1].map(task) {
            [Some(old), Some(new)] if old.expression.shape == new.expression.shape => {
                vec![old, new]
            }
            tasks => {
                let first = tasks.into_iter().flatten().min_by_key(|task| {
                    let has_match =
                        self.side(1 - task.side).shapes.contains(&task.expression.shape);
                    (has_match, task.answers.is_empty())
                });
                Vec::from_iter(first)
            }
        }
    }

    /// At least one runs code that we cannot see. If both run the same, it does the same.
    fn opaque(&mut self, pair: &Pair, budget: &Budget<'_>) -> Expanded {
        let operations = [0, 1].map(|side| match *self.interactions(pair)[side] {
            Interaction::Opaque { operation, values, operand, is_unknown } => {
                let operand = operand.map(|it| pair.threads[side].value(self.side(side), it));
                Some((is_unknown, values, operation, operand))
            }
            _ => None,
        });
        let first = |wanted| operations.iter().position(|it| it.is_some_and(|it| it.0 == wanted));
        let side = first(false).or(first(true)).expect("one of them waits");
        let (is_unknown, values, ..) = operations[side].expect("it waits");
        let nodes = pair.threads.each_ref().map(Thread::node);
        let mut expansion = Expansion::default();
        if operations[0] == operations[1] {
            expansion.doubt = self.input_doubt(pair);
            for answer in values.iter().copied().map(Some).chain(values.is_empty().then_some(None))
            {
                let next = self.resumed(pair, &[0, 1], answer, budget)?;
                let step = (next, Move::Both(answer.unwrap_or(0)), RARE / 2);
                self.add_after_node(&mut expansion, step, nodes, Status::RUNNING);
            }
        } else if is_unknown {
            expansion.doubt = Some(Doubt::UnknownNode(side, nodes[side]));
        } else {
            expansion.doubt = Some(Doubt::Blackboard(side, nodes[side]));
            let next = self.resumed(pair, &[side], None, budget)?;
            expansion.moves.push((next, Move::One(side, 0), RARE / 2));
        }
        Ok(expansion)
    }

    /// A key that the nodes of both trees may read now, and that may not be the same in both.
    fn input_doubt(&self, pair: &Pair) -> Option<Doubt> {
        let doubt =
            |side: usize| self.blackboards.node_doubt(pair.keys, side, pair.threads[side].node());
        doubt(1).or_else(|| doubt(0))
    }

    /// Adds a move for each thing that the user's code in `nodes` may have done to the keys.
    fn add_after_node(
        &mut self,
        expansion: &mut Expansion,
        (next, step, effort): (Pair, Move, u32),
        nodes: [InstanceId; 2],
        returned: Status,
    ) {
        if !self.blackboards.follows_values() {
            return expansion.moves.push((next, step, effort));
        }
        for keys in self.blackboards.after_node(next.keys, nodes, returned) {
            expansion.moves.push((Pair { keys, ..next.clone() }, step, effort));
        }
    }

    fn side(&self, side: usize) -> &'p Program<'a> {
        &self.programs.sides[side]
    }

    fn is_running(&self, pair: &Pair, side: usize, node: InstanceId) -> bool {
        pair.threads[side].is_running(self.side(side), node)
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
            next.threads[side].resume(self.side(side), answer, budget)?;
        }
        Ok(next)
    }

    fn shared(&self, side: usize, status: u32) -> u32 {
        self.programs.vocabulary.shared(self.side(side).machine, status)
    }
}
