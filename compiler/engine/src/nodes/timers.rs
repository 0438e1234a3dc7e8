//! The engine's nodes that wait for a time.

use std::time::Duration;

use dstruct_model::{AtZero, Facts, Flow, PortRole, Purpose, Release};

use super::{DECORATOR, Drafted, Kind, LEAF};
use crate::draft::{Draft, Refusal, holds};
use dstruct_machine::dsl::*;
use dstruct_machine::{Block, Cond, Data, Effect, Input, Period, Source, Var};
use dstruct_tree::Type;
use dstruct_tree::script::Comparison;

pub(super) const KINDS: &[Kind] = &[
    Kind(
        "Timeout",
        Facts {
            flow: Flow::NeedsSuccess,
            purpose: Purpose::Interrupt,
            ports: &[("msec", PortRole::Positive(AtZero::NoLimit))],
            ..DECORATOR
        },
        timeout,
    ),
    Kind("Delay", Facts { flow: Flow::NeedsSuccess, purpose: Purpose::Wait, ..DECORATOR }, delay),
    Kind(
        "Sleep",
        Facts { purpose: Purpose::Wait, ports: &[("msec", PortRole::Duration)], ..LEAF },
        sleep,
    ),
];

const ARMED: u32 = 1;
const ELAPSED: u32 = 2;

/// Off, armed or elapsed. Once it has elapsed, it stays so until it is stopped or armed again.
#[derive(Clone, Copy)]
pub(super) struct Timer(Var);

impl Timer {
    /// `on_elapse` runs between ticks.
    pub(super) fn new(draft: &mut Draft<'_>, period: Period, on_elapse: impl Code) -> Timer {
        let var = draft.memory("timer", ELAPSED);
        let mut input = Input::yes_or_no(Source::Timer(period));
        if period == Period::Fixed(Duration::ZERO) {
            input.values = [1].into();
        }
        let elapse = when(yes(), block![set(var, ELAPSED), on_elapse]);
        draft.node.wait.push(when(equal(var, ARMED), block![ask(input), elapse]));
        Timer(var)
    }

    pub(super) fn arm(self) -> Block {
        block![set(self.0, ARMED), Effect::Arm]
    }

    pub(super) fn stop(self) -> Block {
        block![set(self.0, 0)]
    }

    pub(super) fn is_off(self) -> Cond {
        not(self.0)
    }

    pub(super) fn has_elapsed(self) -> Cond {
        equal(self.0, ELAPSED)
    }
}

/// Gives the period in a port, the code that reads it, and the condition that afterwards tests
/// whether it is zero.
fn period(draft: &Draft<'_>, port: &'static str) -> Result<(Period, Block, Cond), Refusal> {
    Ok(match draft.unsigned(port)? {
        Some(msec) => {
            (Period::Fixed(Duration::from_millis(msec.into())), Block::new(), (msec == 0).into())
        }
        None => {
            let key = draft.key(port).expect("it is no literal");
            let is_zero =
                draft.read(port, Type::UNSIGNED).compare(Comparison::Equal, Data::integer(0));
            (Period::Key(port, key), block![holds(port, is_zero)], yes())
        }
    })
}

/// If the timer elapses while the child is not running, the engine does nothing, and the timer does
/// not start again. In version 3 that can happen after a halt, which leaves the timer as it is.
fn timeout(draft: &mut Draft<'_>) -> Drafted {
    let (period, read, is_zero) = period(draft, "msec")?;
    let (started, expired) = (draft.memory("started", 1), draft.memory("expired", 1));
    let timer = Timer::new(draft, period, when(is_running(0), block![set(expired, 1), reset(0)]));
    let stop = || block![set(started, 0), set(expired, 0), timer.stop()];
    draft.on_halt(block![(draft.release() > Release::V3_8).then(stop), reset(0)]);
    let start = block![
        set(started, 1),
        when(not(is_zero), timer.arm()),
        draft.has_skips.then(|| draft.mark_running())
    ];
    Ok(block![
        read,
        when(not(started), start),
        when(expired, block![stop(), give(FAILURE)]),
        draft.tick_only_child(),
        when(finished(), stop()),
        give(RESULT),
    ])
}

/// 4.8.4 forgets to read the port, and waits for no time. That is one of the runs that a timer has,
/// and the earlier patches of 4.8 do read it.
fn delay(draft: &mut Draft<'_>) -> Drafted {
    let (period, read, _) = period(draft, "delay_msec")?;
    let timer = Timer::new(draft, period, Block::new());
    draft.on_halt(block![timer.stop(), reset(0)]);
    Ok(block![
        read,
        when(timer.is_off(), timer.arm()),
        when(not(timer.has_elapsed()), give(RUNNING)),
        draft.tick_only_child(),
        when(finished(), timer.stop()),
        give(RESULT),
    ])
}

fn sleep(draft: &mut Draft<'_>) -> Drafted {
    let (period, read, is_zero) = period(draft, "msec")?;
    let timer = Timer::new(draft, period, Block::new());
    draft.repeat_result(FAILURE.0);
    draft.on_halt(timer.stop());
    Ok(block![
        when(timer.is_off(), block![read, when(is_zero, give(SUCCESS)), timer.arm()]),
        when(timer.has_elapsed(), block![timer.stop(), give(SUCCESS)]),
        give(RUNNING),
    ])
}
