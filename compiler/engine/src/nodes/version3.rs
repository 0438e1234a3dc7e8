//! The nodes that only version 3 of the engine has, or that have other ports or children there.

use dstruct_model::exported::WHILE_DO_ELSE;
use dstruct_model::{Arity, Facts, Flow, Memory, PortRole, Purpose, QueueItem};

use super::sequences::{Style, sequence};
use super::{CONTROL, DECORATOR, Drafted, Kind, branches, parallel};
use crate::draft::{Draft, compute, holds};
use crate::port::Port;
use dstruct_machine::dsl::*;
use dstruct_machine::{Block, Data, Expr, Matching, Op, Status, Stmt};
use dstruct_tree::blackboard::KeyType;
use dstruct_tree::script::Comparison::Equal;
use dstruct_tree::script::Kinds;
use dstruct_tree::{Scalar, Type};

pub(super) const KINDS: &[Kind] = &[
    Kind(
        "SequenceStar",
        Facts { flow: Flow::Sequence, memory: Memory::Place, ..CONTROL },
        |draft| sequence(draft, SUCCESS, Style::Resuming),
    ),
    Kind(
        "Parallel",
        Facts {
            purpose: Purpose::Interrupt,
            ports: &[
                ("success_threshold", PortRole::SuccessThreshold),
                ("failure_threshold", PortRole::FailureThreshold),
            ],
            ..CONTROL
        },
        counting_afresh,
    ),
    Kind(
        WHILE_DO_ELSE,
        Facts {
            children: Arity::exactly(3),
            flow: Flow::Conditional,
            memory: Memory::None,
            ..CONTROL
        },
        branches::while_do_else,
    ),
    Kind("BlackboardCheckInt", check_of(&compared(QueueItem::Int)), check),
    Kind("BlackboardCheckBool", check_of(&compared(QueueItem::Bool)), check),
    Kind("BlackboardCheckDouble", check_of(&compared(QueueItem::Double)), check),
    Kind("BlackboardCheckString", check_of(&compared(QueueItem::String)), check),
];

const OPERANDS: [&str; 2] = ["value_A", "value_B"];

const fn compared(ty: QueueItem) -> [(&'static str, PortRole); 2] {
    [(OPERANDS[0], PortRole::Compared(ty)), (OPERANDS[1], PortRole::Compared(ty))]
}

const fn check_of(ports: &'static [(&'static str, PortRole)]) -> Facts {
    Facts { ports, memory: Memory::None, ..DECORATOR }
}

/// Parallel counts from the left in every tick, so an earlier result counts only once the loop has
/// reached its child. It tests a count only when it has raised it, so a threshold of 0 is never met.
fn counting_afresh(draft: &mut Draft<'_>) -> Drafted {
    let (read_needed, needed) = parallel::read(draft, "success_threshold", None)?;
    let (read_fatal, fatal) = parallel::read(draft, "failure_threshold", Some(1))?;
    let (succeeded, failed) = (draft.marks("succeeded"), draft.marks("failed"));
    let successes = draft.local("successes", draft.count);
    let failures = draft.local("failures", draft.count);
    let (won, lost) = (draft.local("won", 1), draft.local("lost", 1));
    let has = |marks| equal(Expr::Element(marks), 1);
    let mark = |marks, value: u32| Stmt::SetElement(marks, value.into());
    let stop = || each(0, block![reset(Index), mark(succeeded, 0), mark(failed, 0)]);
    draft.on_halt(stop());
    let finish = block![reset(Index), either(SUCCESS, mark(succeeded, 1), mark(failed, 1))];
    let tick = block![draft.tick(Index), when(finished(), finish)];
    let wins = equal(successes, needed.clone());
    let loses = any([equal(sum(failures, needed), draft.count + 1), equal(failures, fatal)]);
    let child = block![
        when(not(any([has(succeeded), has(failed)])), tick),
        when(has(succeeded), block![raise(successes), when(wins, block![set(won, 1), Break])]),
        when(has(failed), block![raise(failures), when(loses, block![set(lost, 1), Break])]),
    ];
    let decide = block![stop(), either(won, give(SUCCESS), give(FAILURE))];
    Ok(block![
        read_needed,
        read_fatal,
        each(0, child),
        when(any([won.into(), lost.into()]), decide),
        give(RUNNING),
    ])
}

/// A BlackboardCheck tests its values in every tick. One that cannot be read equals nothing.
fn check(draft: &mut Draft<'_>) -> Drafted {
    let role = draft.instance.call().and_then(|call| call.facts().role(OPERANDS[0]));
    let Some(PortRole::Compared(ty)) = role else { unreachable!("its row says so") };
    let ty = Type::from(ty);
    draft.on_halt(reset(0));
    let on_match = block![draft.tick_only_child(), give(RESULT)];
    let on_mismatch = block![reset(0), give_on_mismatch(draft)];
    let literal = |port| match draft.port(port) {
        Port::Absent => Some(None),
        Port::Literal(text) => Some(draft.parse(text, &ty)),
        Port::Key(_) => None,
    };
    let are_equal = |left: &Scalar, right: &Scalar| match ty {
        Type::String => left == right,
        _ => left.to_real().zip(right.to_real()).is_some_and(|(a, b)| Equal.holds(a, b)),
    };
    let literals = match OPERANDS.map(literal) {
        [Some(Some(left)), Some(Some(right))] if are_equal(&left, &right) => return Ok(on_match),
        [Some(_), Some(_)] | [Some(None), _] | [_, Some(None)] => return Ok(on_mismatch),
        literals => literals.map(Option::flatten),
    };
    let operand = |side: usize, unreadable: Op| match &literals[side] {
        Some(value) => Data::new(Op::Constant(value.clone())),
        None => read(draft, OPERANDS[side], &ty, Data::new(unreadable)),
    };
    // The key comes first, as in a Switch.
    let [first, second] = if literals[0].is_some() { [1, 0] } else { [0, 1] };
    Ok(if ty == Type::String {
        let (value, case) = (operand(first, Op::Nothing), operand(second, Op::Nothing));
        let position = Data::new(Op::Case(Box::new(value), vec![case], Matching::Text));
        block![
            compute(OPERANDS[first], position, 1),
            either(equal(RESULT, 0), on_match, on_mismatch)
        ]
    } else {
        // A comparison needs numbers, so two that no port reads stand for the unreadable.
        let beyond = |sign: i32| match ty {
            Type::Double => Op::Constant(Scalar::Real(f64::from(sign) * f64::MAX / 2.0)),
            _ => Op::Constant(Scalar::Integer(i64::from(sign) << 32)),
        };
        let test = operand(first, beyond(1)).compare(Equal, operand(second, beyond(-1)));
        block![holds(OPERANDS[first], test), either(yes(), on_match, on_mismatch)]
    })
}

/// Version 3 takes any number but 0 for true, though no text of such a number.
fn read(draft: &Draft<'_>, port: &str, ty: &Type, mut unreadable: Data) -> Data {
    let may_be_a_count = |key: KeyType| key.declared != Type::Bool && key.kinds != Kinds::TEXT;
    if *ty == Type::Bool && draft.key_type(port).is_some_and(may_be_a_count) {
        let number = draft.read_or(port, Type::Double, Some(Data::integer(0)));
        unreadable = number.choose(Data::integer(1), unreadable);
    }
    draft.read_or(port, ty.clone(), Some(unreadable))
}

/// It fails unless it can read another status.
fn give_on_mismatch(draft: &Draft<'_>) -> Block {
    const PORT: &str = "return_on_mismatch";
    const IDLE: &str = "returns IDLE, which no parent takes";
    match draft.port(PORT) {
        Port::Literal("IDLE") => block![throw(IDLE)],
        Port::Literal(text) if let Some(status @ (RUNNING | SUCCESS)) = Status::named(text) => {
            block![give(status)]
        }
        Port::Absent | Port::Literal(_) => block![give(FAILURE)],
        Port::Key(_) => {
            let value = draft.read_or(PORT, Type::Status, Some(Data::new(Op::Nothing)));
            let cases = ["RUNNING", "SUCCESS", "IDLE"].map(Data::text).into();
            block![
                compute(PORT, Data::new(Op::Case(Box::new(value), cases, Matching::Text)), 3),
                when(equal(RESULT, 0), give(RUNNING)),
                when(equal(RESULT, 1), give(SUCCESS)),
                either(equal(RESULT, 2), throw(IDLE), give(FAILURE)),
            ]
        }
    }
}
