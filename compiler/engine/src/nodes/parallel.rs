//! The engine's control nodes that run their children side by side.

use dstruct_model::{Facts, PortRole, Purpose, Release};

use super::{CONTROL, Drafted, Kind};
use crate::draft::{Draft, Refusal, compute, holds};
use dstruct_machine::dsl::*;
use dstruct_machine::{Block, Data, Expr, Op, Stmt, Throw, Var};
use dstruct_tree::Type;
use dstruct_tree::script::Comparison::{Greater, Less};
use dstruct_tree::script::{Arithmetic, Infix};

pub(super) const KINDS: &[Kind] = &[
    Kind(
        "Parallel",
        Facts {
            purpose: Purpose::Interrupt,
            ports: &[
                ("success_count", PortRole::SuccessThreshold),
                ("failure_count", PortRole::FailureThreshold),
            ],
            ..CONTROL
        },
        parallel,
    ),
    Kind(
        "ParallelAll",
        Facts { ports: &[("max_failures", PortRole::FailureThreshold)], ..CONTROL },
        parallel_all,
    ),
];

/// The children that have finished, and what a tick counts.
struct Progress {
    done: Var,
    successes: Var,
    failures: Var,
    skips: Var,
}

impl Progress {
    fn new(draft: &mut Draft<'_>) -> Progress {
        let progress = Progress {
            done: draft.marks("done"),
            successes: draft.memory("successes", draft.count),
            failures: draft.memory("failures", draft.count),
            skips: draft.local("skips", draft.count),
        };
        draft.on_halt(progress.stop());
        progress
    }

    fn tick_unless_done(&self, draft: &Draft<'_>) -> Stmt {
        let finish = block![
            reset(Index),
            Stmt::SetElement(self.done, 1.into()),
            either(SUCCESS, raise(self.successes), raise(self.failures)),
        ];
        let tick =
            block![draft.tick(Index), when(SKIPPED, raise(self.skips)), when(finished(), finish)];
        when(equal(Expr::Element(self.done), 0), tick)
    }

    fn stop(&self) -> Block {
        let child = block![reset(Index), Stmt::SetElement(self.done, 0.into())];
        block![each(0, child), set(self.successes, 0), set(self.failures, 0)]
    }
}

/// The code that reads a number of children, and then that number. A negative one counts
/// back from the number of children, so -1 is all of them. One that counts back past none is 0, but
/// in version 3 it wraps round to a huge number.
pub(super) fn read(
    draft: &mut Draft<'_>,
    port: &'static str,
    default: Option<i32>,
) -> Result<(Block, Expr), Refusal> {
    let count = draft.count;
    let past_none = if draft.release() == Release::V3_8 { u32::MAX } else { 0 };
    if let Some(value) = draft.int(port, default)? {
        let from_end = || (count + 1).checked_add_signed(value).unwrap_or(past_none);
        let number = u32::try_from(value).unwrap_or_else(|_| from_end());
        if number > count {
            return Err(Refusal(format!(
                "has a `{port}` of {value}, above its number of children"
            )));
        }
        return Ok((Block::new(), number.into()));
    }
    let var = draft.local(port, count);
    let value = || draft.read(port, Type::INT);
    let from_end = value().infix(Infix::Arithmetic(Arithmetic::Add), Data::integer(count + 1));
    let throw =
        Data::new(Op::Throw(Throw::Other(format!("has a `{port}` above its number of children"))));
    let too_low = if past_none == 0 { Data::integer(0) } else { throw.clone() };
    let is_too_low = value().compare(Less, Data::integer(-i64::from(count + 1)));
    let from_end = is_too_low.choose(too_low, from_end);
    let number = value().compare(Less, Data::integer(0)).choose(from_end, value());
    let checked = value().compare(Greater, Data::integer(count)).choose(throw, number);
    Ok((block![compute(port, checked, count), set(var, RESULT)], var.into()))
}

fn parallel(draft: &mut Draft<'_>) -> Drafted {
    let (read_needed, needed) = read(draft, "success_count", Some(-1))?;
    let (read_fatal, fatal) = read(draft, "failure_count", Some(1))?;
    let (read_sign, skips_count) = match draft.int("success_count", Some(-1))? {
        Some(value) => (Block::new(), (value < 0).into()),
        None => {
            let var = draft.local("skips_count", 1);
            let is_negative =
                draft.read("success_count", Type::INT).compare(Less, Data::integer(0));
            let question = holds("success_count", is_negative);
            (block![question, set(var, RESULT)], var.into())
        }
    };
    let progress = Progress::new(draft);
    let Progress { successes, failures, skips, .. } = progress;
    let (won, lost) = (draft.local("won", 1), draft.local("lost", 1));
    let with_skips = all([
        draft.has_skips.into(),
        skips_count,
        not(less(sum(successes, skips), needed.clone())),
    ]);
    let wins = any([not(less(successes, needed.clone())), with_skips]);
    let loses = any([less(draft.count, sum(failures, needed)), equal(failures, fatal)]);
    let child = block![
        progress.tick_unless_done(draft),
        when(wins, block![set(won, 1), Break]),
        when(loses, block![set(lost, 1), Break]),
    ];
    let decide = block![progress.stop(), either(won, give(SUCCESS), give(FAILURE))];
    Ok(block![
        read_needed,
        read_fatal,
        read_sign,
        each(0, child),
        when(any([won.into(), lost.into()]), decide),
        when(equal(skips, draft.count), draft.skip_as_running()),
        give(RUNNING),
    ])
}

fn parallel_all(draft: &mut Draft<'_>) -> Drafted {
    let (read_fatal, fatal) = read(draft, "max_failures", Some(1))?;
    let progress = Progress::new(draft);
    let Progress { successes, failures, skips, .. } = progress;
    let won = draft.local("won", 1);
    Ok(block![
        read_fatal,
        each(0, progress.tick_unless_done(draft)),
        when(equal(skips, draft.count), draft.skip_as_running()),
        when(less(sum(sum(successes, failures), skips), draft.count), give(RUNNING)),
        when(less(failures, fatal), set(won, 1)),
        progress.stop(),
        either(won, give(SUCCESS), give(FAILURE)),
    ])
}
