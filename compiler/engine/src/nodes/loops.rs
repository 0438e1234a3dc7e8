//! The engine's decorators that run their child again and again.

use dstruct_model::PortRole::Queue;
use dstruct_model::{Facts, Flow, Purpose, QueueItem, Version3};

use super::{DECORATOR, Drafted, Kind};
use crate::draft::{Draft, Refusal};
use dstruct_machine::dsl::*;
use dstruct_machine::literals::{Port, queue};
use dstruct_machine::{Block, Effect, Note, Reading, Source, Status};

pub(super) const KINDS: &[Kind] = &[
    Kind("Repeat", REPEAT, |draft| again_on(draft, SUCCESS, "num_cycles")),
    Kind("RetryUntilSuccessful", RETRY, |draft| again_on(draft, FAILURE, "num_attempts")),
    Kind(
        "LoopInt",
        Facts { ports: &[("queue", Queue(QueueItem::Int))], ..DECORATOR },
        for_each_item,
    ),
    Kind(
        "LoopBool",
        Facts { ports: &[("queue", Queue(QueueItem::Bool))], ..DECORATOR },
        for_each_item,
    ),
    Kind(
        "LoopDouble",
        Facts { ports: &[("queue", Queue(QueueItem::Double))], ..DECORATOR },
        for_each_item,
    ),
    Kind(
        "LoopString",
        Facts { ports: &[("queue", Queue(QueueItem::String))], ..DECORATOR },
        for_each_item,
    ),
];

const REPEAT: Facts = Facts { version_3: Version3::Differs, ..DECORATOR };
const RETRY: Facts = Facts { flow: Flow::NeedsSuccess, purpose: Purpose::Retry, ..REPEAT };

fn again_on(draft: &mut Draft<'_>, onward: Status, port: &'static str) -> Drafted {
    // The checks return once the limit is reached.
    let (first_check, count_and_check, forget) = match draft.int(port, None)? {
        Some(-1) => (Block::new(), Block::new(), Block::new()),
        Some(..=0) => return Ok(block![give(onward)]),
        Some(limit) => {
            let last = limit.unsigned_abs() - 1;
            let count = draft.memory("count", last);
            let check = when(equal(count, last), block![set(count, 0), give(onward)]);
            (Block::new(), block![check, raise(count)], block![set(count, 0)])
        }
        None => {
            let check = |reading| {
                let stop = block![Effect::ClearTally, give(onward)];
                block![whether(Source::Port(port, reading)), when(no(), stop)]
            };
            // Repeat reads its port once in a tick, but a retry again after each failure.
            let again =
                if onward == SUCCESS { Reading::StillAllowsMore } else { Reading::AllowsMore };
            let count = block![Effect::RaiseTally, check(again)];
            (check(Reading::AllowsMore), count, block![Effect::ClearTally])
        }
    };
    let was_running = draft.local("was_running", 1);
    draft.on_halt(block![forget.clone(), reset(0)]);
    let round = block![
        either(is_running(0), set(was_running, 1), set(was_running, 0)),
        draft.tick(0),
        pass(RUNNING),
        reset(0),
        when(SKIPPED, draft.skip_as_running()),
        when(not(onward), block![forget, give(opposite(onward))]),
        count_and_check,
        when(not(was_running), block![Note::Yielded, give(RUNNING)]),
    ];
    Ok(block![first_check, repeat(Some(2), round)])
}

fn for_each_item(draft: &mut Draft<'_>) -> Drafted {
    draft.require("queue")?;
    let busy = draft.memory_of_run("busy", 1);
    let if_empty = draft.give_port("if_empty", SUCCESS);
    let take = match draft.port("queue") {
        Port::Literal(text) => {
            let length = queue(draft.instance, text).map_err(Refusal)?.len() as u32;
            let taken = draft.memory_of_run("taken", length);
            block![
                when(any([not(draft.was_entered()), equal(taken, length)]), if_empty),
                Effect::WriteItem(taken.into()),
                raise(taken)
            ]
        }
        _ => {
            draft.forget_when_idle(Effect::ClearTally);
            block![
                whether(Source::Port("queue", Reading::HasItem)),
                when(no(), if_empty),
                Effect::RaiseTally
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
