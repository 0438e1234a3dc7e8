//! Chosen cases. `cli/tests/engine` replays the engine's answers to random ones.

use std::collections::BTreeMap;

use super::*;
use crate::Scalar::{self, Integer, Real, Text};

type Entries = BTreeMap<String, Option<Scalar>>;

impl Blackboard for Entries {
    fn has(&self, key: &str) -> bool {
        self.contains_key(key)
    }

    fn get(&self, key: &str) -> Option<Scalar> {
        BTreeMap::get(self, key)?.clone()
    }

    fn create(&mut self, key: &str) {
        self.insert(key.into(), None);
    }

    fn set(&mut self, key: &str, value: Scalar) {
        self.insert(key.into(), Some(value));
    }
}

fn run(text: &str) -> Result<Option<Scalar>, Throw> {
    Script::parse(text).unwrap().run(&mut Entries::new())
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

#[test]
fn an_error_points_at_its_cause() {
    for (text, found, message) in [
        (" ", "", "the script is empty"),
        ("a +", "", "expected a value, but the script ends"),
        ("(a; b)", ";", "expected `)`, found `;`"),
        ("x := 5.", "5.", "`5.` is not a number"),
        ("x := 3rd", "3rd", "`3rd` is not a number"),
        ("x := 'é", "'", "this string has no closing `'`"),
        ("é := 1", "é", "a script cannot contain `é`"),
        ("{x} > 1", "{", "a script names its keys without braces"),
    ] {
        let error = Script::parse(text).unwrap_err();
        assert_eq!((&text[error.range], &*error.message, error.is_limit), (found, message, false));
    }
}

#[test]
fn names_have_places_and_roles() {
    let script = Script::parse("@n := -2; m += n").unwrap();
    let keys = script.keys();
    let keys = keys.iter().map(|key| {
        let operator = key.assignment.map(|it| (it.operator, it.operator_range.clone()));
        (key.name.as_str(), key.range.clone(), operator)
    });
    let expected = [
        ("@n", 0..2, Some((Assign::Create, 3..5))),
        ("m", 10..11, Some((Assign::Update(Arithmetic::Add), 12..14))),
        ("n", 15..16, None),
    ];
    assert_eq!(Vec::from_iter(keys), expected);
}

#[test]
fn only_size_and_nesting_are_limited() {
    assert_eq!(run(&format!("0{}", "+1".repeat(30_000))), Ok(Some(Real(30_000.0))));
    for piece in ["(", "-", "x:=", "1?", "1?1:", "        "] {
        assert!(Script::parse(&piece.repeat(10_000)).unwrap_err().is_limit, "{piece}");
    }
}

fn random_code(rng: &mut fastrand::Rng, depth: usize) -> String {
    const ATOMS: [&str; 10] = ["x", "x", "x", "y", "y", "0", "1", "3", "2.5", "'7'"];
    const FORMS: [&str; 17] = [
        "(_ + _)",
        "(_ - _)",
        "(_ * _)",
        "(_ / _)",
        "(_ .. _)",
        "(_ & _)",
        "(_ && _)",
        "(_ || _)",
        "(_ == _)",
        "(_ < _ < _)",
        "(_ ? _ : _)",
        "(!_)",
        "(-_)",
        "(x = _)",
        "(y += _)",
        "(y /= _)",
        "(z := _)",
    ];
    if depth == 0 || rng.u8(..5) == 0 {
        return ATOMS[rng.usize(..ATOMS.len())].into();
    }
    let pieces = FORMS[rng.usize(..FORMS.len())].split('_').map(String::from);
    pieces.reduce(|code, piece| code + &random_code(rng, depth - 1) + &piece).unwrap()
}

fn has_shape(value: Option<&Scalar>, shape: Option<&Shape>) -> bool {
    match (value, shape) {
        (None, None) | (Some(_), Some(Shape::Suitable)) | (Some(Real(_)), Some(Shape::Real)) => {
            true
        }
        // Written out, a NaN equals itself. Adding zero makes the two zeros one.
        (Some(Real(value)), Some(Shape::Exactly(Real(only)))) => {
            (value + 0.0).to_string() == (only + 0.0).to_string()
        }
        (Some(value), Some(Shape::Exactly(only))) => value == only,
        (Some(value), Some(Shape::Flag)) => matches!(value, Integer(0 | 1)),
        (Some(value), Some(shape)) => Shape::around(value) == *shape,
        _ => false,
    }
}

#[test]
fn what_a_script_does_on_values_is_among_what_it_may_do_on_their_shapes() {
    let values = [
        (Integer(1), Shape::Flag),
        (Integer(0), Shape::Integer),
        (Integer(3), Shape::Integer),
        (Integer(-7), Shape::Integer),
        (Integer(3), Shape::Exactly(Integer(3))),
        (Real(6.0), Shape::Whole),
        (Real(-2.5), Shape::Real),
        (Real(2.5), Shape::Real),
        (Text("dry".into()), Shape::Text),
        (Text("2.5".into()), Shape::Text),
    ];
    let (mut throws, mut sure_not_to) = (0, 0);
    for seed in 0..10_000 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let code =
            format!("{}; {}", random_code(rng, 2), ["1", "x", "x > y", "x && y"][rng.usize(..4)]);
        let (script, names) = (Script::parse(&code).unwrap(), ["x", "y", "z"]);
        let chosen = [(); 2].map(|()| values[rng.usize(..values.len())].clone());
        let given =
            names.iter().zip(&chosen).map(|(name, it)| (name.to_string(), Some(it.0.clone())));
        let mut entries: Entries = given.collect();
        let keys = chosen.iter().map(|it| Some(it.1.clone())).chain([None]);
        let keys = keys.map(|value| KeyShape {
            exists: value.is_some(),
            value,
            ty: Some(crate::Type::Any),
        });
        let place = |key: &str| names.iter().position(|name| *name == key).unwrap();
        let Endings { endings, may_throw } = script.endings(true, keys.collect(), place).unwrap();
        let is_covered = match script.test(&mut entries) {
            Err(_) => {
                throws += 1;
                may_throw
            }
            // An unused `..` of two numbers is taken for a throw.
            Ok(_) if may_throw && code.contains("..") => true,
            Ok(truth) => endings.iter().any(|ending| {
                let mut keys = names.iter().zip(&ending.keys);
                ending.truth == Some(truth)
                    && keys.all(|(name, key)| {
                        has_shape(Blackboard::get(&entries, name).as_ref(), key.value.as_ref())
                    })
            }),
        };
        assert!(is_covered, "seed {seed}: {code} on {chosen:?} may only give {endings:?}");
        sure_not_to += usize::from(!may_throw);
    }
    assert!(throws > 2000 && sure_not_to > 2000, "{throws} throw, and {sure_not_to} cannot");
}
