//! Finds all that a script, or a node's use of a port, may do on a board.

use dstruct_tree::blackboard::EntryId;
use dstruct_tree::script::{KeyShape, Script, Shape};
use dstruct_tree::{InstanceId, Type};

use super::content::{Content, Knowledge, Tally};
use super::operation::Operation;
use super::{Possibility, Tracked};
use crate::explorer::pool::Cells;
use dstruct_machine::literals::Port;
use dstruct_machine::{Effect, Reading};
use dstruct_sim::simulator::blackboard::{Board, Data};
use dstruct_sim::simulator::slot::Slot;

/// An entry that an operation uses.
#[derive(Clone)]
struct Operand {
    entry: EntryId,
    is_read: bool,
    content: Content,
}

/// What an operation may do with one choice of contents for its operands.
#[derive(Default)]
struct Endings {
    /// Each answer, with the contents and the tally that it leaves.
    endings: Vec<(u32, Vec<Content>, Tally)>,
    may_throw: bool,
}

impl Tracked<'_> {
    pub(in crate::explorer) fn evaluate(
        &mut self,
        node: InstanceId,
        operation: Operation<'_>,
        board: u32,
        cells: &mut Cells,
    ) -> Vec<Possibility> {
        let tally = self.tally(node, board, cells);
        if let Operation::Do(effect @ (Effect::RaiseTally | Effect::ClearTally), _) = operation {
            let tally =
                if *effect == Effect::RaiseTally { tally.raised() } else { tally.cleared() };
            let board = self.put_tally(node, tally, board, cells);
            return vec![Possibility { answer: Some(0), board, is_free: false }];
        }
        let operands = self.operands(node, operation, board, cells);
        // A script that comes from a key may write anything, so any use of a key may throw.
        let is_lost = !self.uses.keys.open_nodes().is_empty() && !operands.is_empty();
        if is_lost || operation.reading() == Some(Reading::WasUpdated) {
            let answers = operation.answers().iter().copied().map(Some);
            let answers = answers.chain((is_lost && self.finds_throws).then_some(None));
            return answers.map(|answer| Possibility { answer, board, is_free: true }).collect();
        }
        let mut all = self.possibilities(node, operation, &operands, tally, board, cells);
        if let Some(written) = self.as_if_written(&operands) {
            let is_unsure = |it: &Operand| it.content.knowledge == Knowledge::PerhapsWritten;
            let is_free = !self.finds_throws || operands.iter().any(is_unsure);
            all.iter_mut().for_each(|possibility| possibility.is_free |= is_free);
            let others = self.possibilities(node, operation, &written, tally, board, cells);
            all.extend(others.into_iter().map(|it| Possibility { is_free: true, ..it }));
        }
        all.retain(|it| it.answer.is_some() || self.finds_throws || !it.is_free);
        all
    }

    fn operands(
        &self,
        node: InstanceId,
        operation: Operation<'_>,
        board: u32,
        cells: &Cells,
    ) -> Vec<Operand> {
        let mut operands: Vec<Operand> = Vec::new();
        for mention in self.uses.keys.mentions_at(node).iter().filter(|it| operation.uses(it)) {
            let writes_only = matches!(operation, Operation::Do(Effect::Write(..), _));
            let (entry, is_read) = (mention.entry, mention.naming.access.reads() && !writes_only);
            match operands.iter_mut().find(|known| known.entry == entry) {
                Some(known) => known.is_read |= is_read,
                None => {
                    let content = self.content(entry, board, cells).clone();
                    operands.push(Operand { entry, is_read, content });
                }
            }
        }
        operands
    }

    /// The operands if the host or a port has written those that they may have. `None` if there are
    /// no such operands.
    fn as_if_written(&self, operands: &[Operand]) -> Option<Vec<Operand>> {
        let is_in_doubt = |operand: &Operand| match operand.content.knowledge {
            Knowledge::Untouched => operand.is_read,
            ref knowledge => *knowledge == Knowledge::PerhapsWritten,
        };
        let written = |operand: &Operand| match is_in_doubt(operand) {
            true => Operand { content: self.given(operand.entry), ..*operand },
            false => operand.clone(),
        };
        operands.iter().any(is_in_doubt).then(|| operands.iter().map(written).collect())
    }

    fn possibilities(
        &mut self,
        node: InstanceId,
        operation: Operation<'_>,
        operands: &[Operand],
        tally: Tally,
        board: u32,
        cells: &mut Cells,
    ) -> Vec<Possibility> {
        let is_open = operands.iter().any(|operand| operand.content.shape().is_some());
        let found = match operation.script() {
            Some(port) if is_open => self.run_on_shapes(node, operation, port, operands, tally),
            _ => self.run_on_samples(node, operation, operands, tally),
        };
        let mut endings = Vec::from_iter(found.may_throw.then_some((None, board)));
        for (answer, contents, tally) in found.endings {
            let mut board = self.put_tally(node, tally, board, cells);
            for (operand, content) in operands.iter().zip(contents) {
                if content != operand.content {
                    board = self.put(operand.entry, content, board, cells);
                }
            }
            endings.push((Some(answer), board));
        }
        endings.sort_unstable();
        endings.dedup();
        let is_free = endings.len() > 1;
        endings.into_iter().map(|(answer, board)| Possibility { answer, board, is_free }).collect()
    }

    /// Runs a script some of whose keys have values that are not known.
    fn run_on_shapes(
        &self,
        node: InstanceId,
        operation: Operation<'_>,
        port: &str,
        operands: &[Operand],
        tally: Tally,
    ) -> Endings {
        let instance = self.uses.machine.instance_tree().get(node);
        let place = |key: &str| {
            let entry = self.uses.keys.find(instance, key);
            operands.iter().position(|it| Some(it.entry) == entry).expect("each name is an operand")
        };
        let before: Vec<KeyShape> = operands.iter().map(|it| it.content.for_script()).collect();
        let found = match Port::of(instance, port) {
            Port::Literal(code) => Script::parse(code).ok().and_then(|script| {
                script.endings(matches!(operation, Operation::Ask(_)), before.clone(), place)
            }),
            _ => None,
        };
        let Some(found) = found else {
            let contents: Vec<Content> = operands.iter().map(|it| self.given(it.entry)).collect();
            let endings = operation.answers().iter().map(|&it| (it, contents.clone(), tally));
            return Endings { endings: endings.collect(), may_throw: true };
        };
        let endings = found.endings.into_iter().map(|ending| {
            let keys = operands.iter().zip(&before).zip(ending.keys);
            let contents = keys.map(|((operand, before), after)| match after == *before {
                true => operand.content.clone(),
                false => assigned(&operand.content, after.value),
            });
            (ending.truth.map_or(0, u32::from), contents.collect(), tally)
        });
        Endings { endings: endings.collect(), may_throw: found.may_throw }
    }

    /// Runs the simulator's code on each choice of samples. If all is known, there is only one.
    fn run_on_samples(
        &self,
        node: InstanceId,
        operation: Operation<'_>,
        operands: &[Operand],
        tally: Tally,
    ) -> Endings {
        use Reading::*;
        let reading = operation.reading();
        let source = operands.iter().find(|it| it.is_read && it.content.shape().is_some());
        let mut found = Endings::default();
        // A Switch cannot throw, and has too many operands to try.
        if reading != Some(Case) || source.is_none() {
            for slots in choices(operands) {
                self.try_samples(node, operation, operands, &slots, tally, &mut found);
            }
        }
        // A few samples do not show every case, position, status or item.
        let has_any_answer = match reading {
            Some(HasItem) => source.is_some() || tally.may_be_larger,
            Some(Case | Flag(_) | IsNegative | IsZero | Position | Status | Threshold) => {
                source.is_some()
            }
            _ => false,
        };
        if has_any_answer {
            let ending = |&answer: &u32| {
                let takes_item = reading == Some(HasItem) && answer == 1;
                let content = |it: &Operand| match takes_item && !it.is_read {
                    true => self.given(it.entry),
                    false => it.content.clone(),
                };
                let limit = tally.limit.filter(|_| !takes_item);
                (answer, operands.iter().map(content).collect(), Tally { limit, ..tally })
            };
            found.endings = operation.answers().iter().map(ending).collect();
        }
        found.may_throw &= found.endings.is_empty() || !is_assumed_to_work(operation, operands);
        found
    }

    fn try_samples(
        &self,
        node: InstanceId,
        operation: Operation<'_>,
        operands: &[Operand],
        slots: &[Option<Slot>],
        tally: Tally,
        found: &mut Endings,
    ) {
        use Reading::*;
        let (reading, instance) =
            (operation.reading(), self.uses.machine.instance_tree().get(node));
        let source = operands.iter().find(|it| it.is_read && it.content.shape().is_some());
        let entries = || operands.iter().map(|operand| &self.uses.keys[operand.entry]);
        let uses_tally = reading.is_some_and(Reading::uses_tally);
        for (count, limit) in if uses_tally { tally } else { Tally::START }.samples() {
            let mut data = Data::default();
            for (entry, slot) in entries().zip(slots) {
                slot.iter().for_each(|slot| data.insert(entry.clone(), slot.clone()));
            }
            let mut board = Board::new(self.uses.layout(), &mut data, instance);
            (*board.count(), *board.limit()) = (count, limit);
            let Ok(answer) = operation.run(&mut board) else {
                found.may_throw = true;
                continue;
            };
            let limit = match reading {
                Some(AllowsMore | BelowTally) => source.is_none().then(|| *board.limit()),
                _ => tally.limit,
            };
            let after = operands.iter().zip(slots).zip(entries().map(|it| data.slot(it)));
            let contents = after
                .map(|((operand, before), after)| written(operand, before.as_ref(), after, source));
            found.endings.push((answer, contents.collect(), Tally { limit, ..tally }));
        }
    }
}

/// Whether the samples on which it throws are only of values that the host and leaves are assumed
/// not to give: those that a port cannot read. One that is out of range for the node can be read.
fn is_assumed_to_work(operation: Operation<'_>, operands: &[Operand]) -> bool {
    let is_given = |it: &Operand| it.is_read && matches!(it.content.knowledge, Knowledge::Given(_));
    match operation.reading() {
        Some(Reading::Position | Reading::Threshold) => false,
        Some(_) if operands.iter().any(is_given) => true,
        _ => operands.iter().any(|it| it.content.shape() == Some(&Shape::Suitable)),
    }
}

/// Every choice of one sample for each operand.
fn choices(operands: &[Operand]) -> Vec<Vec<Option<Slot>>> {
    operands.iter().fold(vec![Vec::new()], |choices, operand| {
        let longer = |sample: Option<Slot>| {
            choices.iter().map(move |choice| [&choice[..], std::slice::from_ref(&sample)].concat())
        };
        operand.content.samples().into_iter().flat_map(longer).collect()
    })
}

/// What an operand holds after an operation on a sample. A value that comes from a `source` whose
/// own value is not known is no better known than that.
fn written(
    operand: &Operand,
    before: Option<&Slot>,
    after: Option<&Slot>,
    source: Option<&Operand>,
) -> Content {
    let value = after.and_then(|slot| Some((slot, slot.value()?)));
    match (value, source.map(|source| &source.content)) {
        _ if after == before => operand.content.clone(),
        (Some((slot, value)), Some(source)) => {
            let shape = match (source.shape(), slot.ty()) {
                (Some(shape), None | Some(Type::Any)) if !slot.has_type() => shape.clone(),
                (_, Some(ty)) => Shape::of_type(&ty),
                _ => Shape::around(value),
            };
            match source.knowledge {
                Knowledge::Given(_) => Content::open(slot, Knowledge::Given(shape)),
                _ => Content::open(slot, Knowledge::Computed(shape)),
            }
        }
        _ => Content::exact(after),
    }
}

/// What an entry holds once a script has created it, or assigned it a value of this shape.
fn assigned(old: &Content, new: Option<Shape>) -> Content {
    let mut slot = old.samples().swap_remove(0).unwrap_or_default();
    let Some(shape) = new else { return Content::exact(Some(&slot)) };
    slot.set_by_script(shape.samples().swap_remove(0));
    match shape {
        Shape::Exactly(_) => Content::exact(Some(&slot)),
        shape => Content::open(&slot, Knowledge::Computed(shape)),
    }
}
