//! The engine's decorators that run their child again and again.

use dstruct_model::PortRole::Queue;
use dstruct_model::{Facts, Flow, Purpose, QueueItem, Release};

use super::{DECORATOR, Drafted, Kind};
use crate::draft::{Draft, Refusal, holds, run};
use crate::port::Port;
use dstruct_machine::dsl::*;
use dstruct_machine::{Block, Computation, Data, Effect, Note, Op, Status, TakeItem, queue_items};
use dstruct_tree::Type;
use dstruct_tree::blackboard::{AtLoad, KeyType};
use dstruct_tree::script::{Comparison, Infix};

pub(super) const KINDS: &[Kind] = &[
    Kind("Repeat", DECORATOR, |draft| again_on(draft, SUCCESS, "num_cycles")),
    Kind("RetryUntilSuccessful", RETRY, |draft| again_on(draft, FAILURE, "num_attempts")),
    Kind("LoopInt", Facts { ports: &[("queue", Queue(QueueItem::Int))], ..LOOP }, |draft| {
        for_each_item(draft, Type::INT)
    }),
    Kind("LoopBool", Facts { ports: &[("queue", Queue(QueueItem::Bool))], ..LOOP }, |draft| {
        for_each_item(draft, Type::Bool)
    }),
    Kind("LoopDouble", Facts { ports: &[("queue", Queue(QueueItem::Double))], ..LOOP }, |draft| {
        for_each_item(draft, Type::Double)
    }),
    Kind("LoopString", Facts { ports: &[("queue", Queue(QueueItem::String))], ..LOOP }, |draft| {
        for_each_item(draft, Type::String)
    }),
];

const LOOP: Facts = Facts { unchanged_since: Release::V4_9_1, ..DECORATOR };
const RETRY: Facts = Facts { flow: Flow::NeedsSuccess, purpose: Purpose::Retry, ..DECORATOR };

/// Version 3 goes round within one tick for as long as the child finishes. Version 4 yields after a
/// round that began in this tick, so it makes at most two.
fn again_on(draft: &mut Draft<'_>, onward: Status, port: &'static str) -> Drafted {
    let (yields, limit) = (draft.release() > Release::V3_8, draft.int(port, None)?);
    // The checks return once the limit is reached.
    let (first_check, count_and_check, forget) = match limit {
        Some(-1) => (Block::new(), Block::new(), Block::new()),
        Some(..=0) => return Ok(block![give(onward)]),
        Some(limit) => {
            let last = limit.unsigned_abs() - 1;
            let count = draft.memory("count", last);
            let check = when(equal(count, last), block![set(count, 0), give(onward)]);
            (Block::new(), block![check, raise(count)], block![set(count, 0)])
        }
        None => {
            let (count, limit) = (draft.counter("count", 0), draft.counter("limit", 1));
            let forget = run(port, count.set(Data::integer(0)));
            let has_no_limit = limit.get().compare(Comparison::Equal, Data::integer(-1));
            let allows_more = has_no_limit
                .infix(Infix::Or, limit.get().compare(Comparison::Greater, count.get()));
            let check =
                |test| block![holds(port, test), when(no(), block![forget.clone(), give(onward)])];
            let read_and_check =
                check(limit.set(draft.read(port, Type::INT)).then(allows_more.clone()));
            // Repeat reads its port once in a tick, but from version 4 on a retry does so again
            // after each failure.
            let reads_again = onward == FAILURE && yields;
            let again = if reads_again { read_and_check.clone() } else { check(allows_more) };
            (read_and_check, block![run(port, count.raise()), again], block![forget])
        }
    };
    let was_running = draft.local("was_running", 1);
    draft.on_halt(block![forget.clone(), reset(0)]);
    let round = block![
        yields.then(|| either(is_running(0), set(was_running, 1), set(was_running, 0))),
        draft.tick(0),
        pass(RUNNING),
        reset(0),
        when(SKIPPED, draft.skip_as_running()),
        when(not(onward), block![forget, give(opposite(onward))]),
        count_and_check,
        yields.then(|| when(not(was_running), block![Note::Yielded, give(RUNNING)])),
    ];
    let rounds = if yields { Some(2) } else { limit.and_then(|limit| limit.try_into().ok()) };
    Ok(block![first_check, repeat(rounds, round)])
}

fn for_each_item(draft: &mut Draft<'_>, ty: Type) -> Drafted {
    draft.require("queue")?;
    let busy = draft.memory_of_run("busy", 1);
    let if_empty = draft.give_port("if_empty", SUCCESS);
    let (queue, target) = (draft.read("queue", Type::String), draft.key("value"));
    let item_at = |position| {
        Data::new(Op::TakeItem(Box::new(TakeItem { queue, ty: ty.clone(), position, target })))
    };
    let take = match draft.port("queue") {
        Port::Literal(text) => {
            let length = queue_items(&ty, text).map_err(Refusal)?.len() as u32;
            let taken = draft.memory_of_run("taken", length);
            block![
                when(any([not(draft.was_entered()), equal(taken, length)]), if_empty),
                Effect::Run(
                    Computation::of_port("value", item_at(Data::new(Op::Operand))),
                    taken.into()
                ),
                raise(taken)
            ]
        }
        _ => {
            let taken = draft.counter("taken", 0);
            let start_again = run("queue", taken.set(Data::integer(0)));
            let is_literal = |key: KeyType| matches!(key.at_load, AtLoad::Literal(_));
            let mut reload = None;
            match draft.release() {
                Release::V4_9_1 | Release::V4_10 => draft.forget_when_idle(start_again),
                // It loads the queue only once, so what it has taken stays taken.
                Release::V4_9_0 => {}
                // A write makes a queue of text, which the node uses up. A subtree's literal stays text.
                _ if draft.key_type("queue").is_some_and(is_literal) => {
                    return Err(Refusal("cannot take a subtree's literal for its `queue`".into()));
                }
                _ => reload = Some(block![draft.was_updated("queue"), when(yes(), start_again)]),
            }
            block![
                reload,
                holds("queue", item_at(taken.get())),
                when(no(), if_empty),
                run("queue", taken.raise())
            ]
        }
    };
    draft.on_halt(reset(0));
    Ok(block![
        when(not(busy), take),
        draft.tick_only_child(),
        either(RUNNING, set(busy, 1), set(busy, 0)),
        pass(FAILURE),
        give(RUNNING),
    ])
}
