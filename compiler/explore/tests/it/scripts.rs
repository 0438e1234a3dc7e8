//! Chosen scripts, lowered and run. `cli/tests/engine` replays the engine's answers to random ones.

use dstruct_machine::{Blackboard, Data, Op, Throw, Usage};
use dstruct_model::Library;
use dstruct_tree::InstanceId;
use dstruct_tree::Scalar::{self, Integer, Real, Text};

use crate::trees::machine;

fn run(text: &str) -> Result<Option<Scalar>, Throw> {
    let machine = machine(Library::Btcpp, "A");
    let code =
        Data::new(Op::Late(Box::new(Data::text(text)), Usage::Script { may_be_empty: false }));
    Blackboard::new(&machine).run(&machine, InstanceId::ROOT, &code, 0)
}

#[test]
fn scripts_compute_as_in_the_engine() {
    for (text, value) in [
        ("7/2", Real(3.5)),
        ("x := 0x10;; x", Integer(16)),
        ("x := 1 x += 2", Integer(3)),
        ("x := 1; x := '2.5'", Real(2.5)),
        ("1 + 2 * 3 - 4 - 1", Real(2.0)),
        ("6 & 3 + 1", Real(4.0)),
        ("1 || 0 && 0", Real(1.0)),
        ("1 < 2 < 3", Real(1.0)),
        ("3 < 2 < missing", Real(0.0)),
        ("1 == 1.0000001", Real(1.0)),
        ("'10' > 9 && '10' < '9'", Real(1.0)),
        ("0 ? missing : 0 ? 1 : 2", Integer(2)),
        ("1..'a'..0.5", Text("1a0.500000".into())),
        (&format!("0{}", "+1".repeat(30_000)), Real(30_000.0)),
        ("99999999999999999999", Integer(0)),
    ] {
        assert_eq!(run(text), Ok(Some(value)), "{text}");
    }
}

#[test]
fn scripts_throw_as_in_the_engine() {
    for (text, throw) in [
        ("x = 1", Throw::MissingKey("x".into())),
        ("0 && x", Throw::MissingKey("x".into())),
        ("x := x", Throw::NoValue),
        ("x := 1..2", Throw::NoValue),
        ("x := 1; x /= 2", Throw::Assignment("x".into(), Real(0.5))),
        ("2 && 1", Throw::Operands(vec![Integer(2), Integer(1)])),
        ("a && b = 1", Throw::BadTarget),
        (&format!("s := 'a'{}", "; s += s".repeat(30)), Throw::TooLong),
    ] {
        assert_eq!(run(text), Err(throw), "{text}");
    }
}
