//! The engine's control nodes that run their children side by side.

use dstruct_model::{Facts, PortRole, Purpose, Version3};

use super::{CONTROL, Drafted, Kind};
use crate::draft::{Draft, Refusal};
use dstruct_machine::dsl::*;
use dstruct_machine::literals::threshold;
use dstruct_machine::{Block, Expr, Input, Reading, Source, Stmt, Var};

pub(super) const KINDS: &[Kind] = &[
    Kind(
        "Parallel",
        Facts {
            purpose: Purpose::Interrupt,
            ports: &[
                ("success_count", PortRole::SuccessThreshold),
                ("failure_count", PortRole::FailureThreshold),
            ],
            version_3: Version3::RenamedPort("success_count"),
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

/// The code that reads a number of children, and then that number.
fn read(draft: &mut Draft<'_>, port: &'static str, default: i32) -> Result<(Block, Expr), Refusal> {
    if let Some(value) = draft.int(port, Some(default))? {
        let value = threshold(port, value, draft.count).map_err(Refusal)?;
        return Ok((Block::new(), value.into()));
    }
    let var = draft.local(port, draft.count);
    let input = Input::up_to(Source::Port(port, Reading::Threshold), draft.count);
    Ok((block![ask(input), set(var, RESULT)], var.into()))
}

fn parallel(draft: &mut Draft<'_>) -> Drafted {
    let (read_needed, needed) = read(draft, "success_count", -1)?;
    let (read_fatal, fatal) = read(draft, "failure_count", 1)?;
    let (read_sign, skips_count) = match draft.int("success_count", Some(-1))? {
        Some(value) => (Block::new(), (value < 0).into()),
        None => {
            let var = draft.local("skips_count", 1);
            let question = whether(Source::Port("success_count", Reading::IsNegative));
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
    let (read_fatal, fatal) = read(draft, "max_failures", 1)?;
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
