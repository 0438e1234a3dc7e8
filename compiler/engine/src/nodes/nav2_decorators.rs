//! Nav2's decorators.

use std::time::Duration;

use dstruct_model::PortRole::Positive;
use dstruct_model::{AtZero, Facts, Flow, Purpose};

use super::timers::Timer;
use super::{DECORATOR, Drafted, Kind};
use crate::draft::{Draft, Refusal};
use dstruct_machine::dsl::*;
use dstruct_machine::{Block, Cond, Period, Source};

pub(super) const KINDS: &[Kind] = &[
    Kind(
        "RateController",
        Facts {
            flow: Flow::NeedsSuccess,
            ports: &[("hz", Positive(AtZero::NeverAgain))],
            ..THROTTLE
        },
        rate,
    ),
    Kind(
        "SpeedController",
        Facts {
            ports: &[
                ("min_rate", Positive(AtZero::Refused)),
                ("max_rate", Positive(AtZero::Refused)),
            ],
            watches_goal: true,
            ..THROTTLE
        },
        speed,
    ),
    Kind(
        "DistanceController",
        Facts { ports: &[("distance", Positive(AtZero::AlwaysDue))], ..THROTTLE },
        distance,
    ),
    Kind("GoalUpdatedController", Facts { watches_goal: true, ..THROTTLE }, goal_updated),
    Kind("GoalUpdater", DECORATOR, goal_updater),
    Kind("SingleTrigger", THROTTLE, single_trigger),
    Kind("PathLongerOnApproach", DECORATOR, path_longer),
];

const THROTTLE: Facts = Facts { purpose: Purpose::Throttle, ..DECORATOR };

/// Ticks the child, which a halt resets.
fn tick(draft: &mut Draft<'_>) -> Block {
    draft.on_halt(reset(0));
    draft.tick_only_child()
}

/// Gives RUNNING, and not the last result, unless the child is running or `is_due`.
fn wait_unless(is_due: Cond) -> Block {
    block![when(all([not(is_running(0)), not(is_due)]), give(RUNNING))]
}

fn timer(draft: &mut Draft<'_>, period: Period) -> Timer {
    let timer = Timer::new(draft, period, Block::new());
    draft.forget_when_idle(timer.stop());
    timer
}

fn rate(draft: &mut Draft<'_>) -> Drafted {
    let period = draft.double("hz", 10.0)?.map_or(Period::Varying, |hz| {
        let endless = if hz < 0.0 { Duration::ZERO } else { Duration::MAX };
        Period::Fixed(Duration::try_from_secs_f64(1.0 / hz).unwrap_or(endless))
    });
    let timer = timer(draft, period);
    Ok(block![
        either(timer.is_off(), timer.arm(), wait_unless(timer.has_elapsed())),
        tick(draft),
        when(SUCCESS, timer.arm()),
        draft.give_result(),
    ])
}

/// A new goal has the same effect as the end of the period, so the timer stands for both.
fn speed(draft: &mut Draft<'_>) -> Drafted {
    for (port, default) in [("min_rate", 0.1), ("max_rate", 1.0)] {
        if draft.double(port, default)?.is_some_and(|rate| rate <= 0.0) {
            return Err(Refusal(format!("needs a `{port}` above 0")));
        }
    }
    let timer = timer(draft, Period::Varying);
    Ok(block![
        either(any([timer.is_off(), timer.has_elapsed()]), timer.arm(), wait_unless(false.into())),
        tick(draft),
        draft.give_result(),
    ])
}

/// Ticks the child if the decorator is idle, if the child is running, or if the signal has come.
/// Otherwise the decorator just goes on running.
fn on_signal(draft: &mut Draft<'_>, signal: &'static str) -> Block {
    let wait = block![whether(Source::Signal(signal)), when(no(), give(RUNNING))];
    block![when(all([not(draft.is_idle()), not(is_running(0))]), wait), tick(draft)]
}

/// It looks up the robot's pose before it ticks the child, and again after a success.
fn distance(draft: &mut Draft<'_>) -> Drafted {
    let look_up = |signal| block![whether(Source::Signal(signal)), when(yes(), give(FAILURE))];
    Ok(block![
        look_up("lost"),
        on_signal(draft, "moved"),
        when(SUCCESS, block![look_up("lost_after"), give(SUCCESS)]),
        draft.give_result(),
    ])
}

fn goal_updated(draft: &mut Draft<'_>) -> Drafted {
    Ok(block![on_signal(draft, "goal"), draft.give_result()])
}

fn goal_updater(draft: &mut Draft<'_>) -> Drafted {
    Ok(block![tick(draft), give(RESULT)])
}

fn single_trigger(draft: &mut Draft<'_>) -> Drafted {
    let spent = draft.is_kept.then(|| draft.memory_of_run("spent", 1));
    let spend = spent.map(|spent| set(spent, 1));
    Ok(block![
        spent.map(|spent| when(spent, give(FAILURE))),
        tick(draft),
        when(finished(), spend),
        draft.give_result(),
    ])
}

/// It succeeds without halting a running child. At its very first tick it has no path to compare.
fn path_longer(draft: &mut Draft<'_>) -> Drafted {
    let has_path = draft.memory("has_path", 1);
    Ok(block![
        when(not(has_path), block![set(has_path, 1), give(SUCCESS)]),
        whether(Source::Signal("longer")),
        when(no(), give(SUCCESS)),
        tick(draft),
        draft.give_result(),
    ])
}
