//! Compares the explorer's abstract runs of scripts with concrete runs.

use std::collections::BTreeSet;
use std::sync::Arc;

use dstruct_explore::{Evaluation, Precision, Stores};
use dstruct_machine::{Blackboard, Computation, Machine};
use dstruct_model::{Argument, Call, Category, HostKey, Library, NodeKind, NodeType, Value, World};
use dstruct_tree::Scalar::{self, Integer, Real, Text};
use dstruct_tree::blackboard::Entry;
use dstruct_tree::{Expr, InstanceId, InstanceTree, TreeBuilder};
use fastrand::Rng;

/// The answers of some tests in a row. It ends with `None` if one throws.
type Answers = Vec<Option<u32>>;

/// A ScriptCondition for each script, with the host's keys `x` and `y` of these types.
fn machine(scripts: &[String], types: [&str; 2]) -> Machine {
    let call = |name: &str, args: Vec<Argument>| {
        let behavior = Some(dstruct_engine::behavior(name, Library::Btcpp));
        let ty = Some(Arc::new(NodeType { behavior, ..NodeType::new(name, Category::Action) }));
        Expr::Call(Arc::new(Call { args: args.into(), ty, ..Call::new(name, NodeKind::Action) }))
    };
    let mut builder = TreeBuilder::default();
    let code =
        |text: &String| vec![Argument { name: "code".into(), value: Value::String(text.into()) }];
    let leaves = scripts.iter().map(|text| builder.add(call("ScriptCondition", code(text)), &[]));
    let leaves = Vec::from_iter(leaves);
    builder.add(call("ParallelAll", Vec::new()), &leaves);
    let key = |ty: &str| HostKey { ty: Some(ty.into()), is_builtin: false };
    let keys = ["x", "y"].into_iter().zip(types).map(|(name, ty)| (name.into(), key(ty)));
    let tree = InstanceTree::new(Arc::new(builder.finish("T".into(), None)), |_| unreachable!());
    dstruct_engine::lower(&tree, &World { keys: keys.collect(), ..World::default() })
}

fn tests(machine: &Machine) -> Vec<&Computation> {
    let mut found = Vec::new();
    machine.nodes().iter().for_each(|node| node.visit(|stmt| found.extend(stmt.computation())));
    found
}

fn concrete(machine: &Machine, [x, y]: [Scalar; 2]) -> Answers {
    let (mut blackboard, mut answers) = (Blackboard::new(machine), Vec::new());
    blackboard
        .set_by_host(machine, [(Entry::outermost("x"), &x), (Entry::outermost("y"), &y)])
        .unwrap();
    for test in tests(machine) {
        answers.push(blackboard.answer(machine, InstanceId::ROOT, &test.code).ok());
        if answers.contains(&None) {
            break;
        }
    }
    answers
}

fn abstractly(machine: &Machine, precision: &Precision) -> BTreeSet<Answers> {
    let mut stores = Stores::new(machine, InstanceId::ROOT, precision);
    let mut runs = BTreeSet::from([(Answers::new(), 0)]);
    for test in tests(machine) {
        for (answers, store) in std::mem::take(&mut runs) {
            if answers.contains(&None) {
                runs.insert((answers, 0));
                continue;
            }
            let possibilities = stores.evaluate(Evaluation::Ask(test, &[0, 1]), store);
            runs.extend(
                possibilities.iter().map(|it| ([&answers[..], &[it.answer]].concat(), it.store)),
            );
        }
    }
    runs.into_iter().map(|(answers, _)| answers).collect()
}

/// Fills each `_` of a random pattern with a smaller expression.
fn random_code(rng: &mut Rng, depth: usize) -> String {
    const ATOMS: [&str; 12] = ["x", "x", "x", "y", "y", "z", "z", "0", "1", "3", "2.5", "'7'"];
    const PATTERNS: &str = "(_+_) (_-_) (_*_) (_/_) (_.._) (_&_) (_&&_) (_||_) (_==_) (_!=_) (_<_) \
        (_>=_) (_<_<_) (_?_:_) (!_) (-_) (x=_) (y+=_) (z/=_) (z:=_)";
    if depth == 0 || rng.u8(..5) == 0 {
        return rng.choice(ATOMS).unwrap().into();
    }
    let pattern = rng.choice(Vec::from_iter(PATTERNS.split_whitespace())).unwrap();
    let pieces = pattern.split('_').map(String::from);
    pieces.reduce(|code, piece| format!("{code} {} {piece}", random_code(rng, depth - 1))).unwrap()
}

fn values(ty: &str) -> Vec<Scalar> {
    match ty {
        "bool" => [0, 1].map(Integer).into(),
        "int" => (-7..=7).map(Integer).collect(),
        "double" => (-56..=56).map(|eighths| Real(f64::from(eighths) / 8.0)).collect(),
        _ => ["dry", "wet", "7", "2.5", "0", ""].map(|text| Text(text.into())).into(),
    }
}

#[test]
fn what_scripts_do_on_values_is_among_what_they_may_do_on_sets_of_values() {
    let seeds = std::env::var("DSTRUCT_SEEDS").map_or(1500, |seeds| seeds.parse().unwrap());
    let (mut throwing, mut safe) = (0, 0);
    for seed in 0..seeds {
        let rng = &mut Rng::with_seed(seed);
        let types = [(); 2]
            .map(|()| rng.choice(["bool", "int", "int", "double", "double", "string"]).unwrap());
        let mut scripts =
            vec![format!("z := {}; 1", rng.choice(["x", "y", "2", "0.5", "x + 1"]).unwrap())];
        for _ in 0..2 {
            let test = rng
                .choice(["x > y", "y >= x", "z > 1", "x <= 2", "x", "y == 3", "z == x"])
                .unwrap();
            let code = random_code(rng, 2);
            scripts.push(if rng.bool() {
                format!("{code}; {test}")
            } else {
                format!("{code} < 2")
            });
        }
        let machine = machine(&scripts, types);
        for precision in [Precision::for_proof(), Precision::for_all_keys()] {
            let possible = abstractly(&machine, &precision);
            for _ in 0..8 {
                let chosen = types.map(|ty| rng.choice(values(ty)).unwrap());
                let real = concrete(&machine, chosen.clone());
                // An unused `..` of two numbers is taken for a throw.
                let is_excused = scripts.iter().any(|script| script.contains(".."));
                let is_covered = possible.contains(&real)
                    || is_excused && possible.iter().any(|it| it.contains(&None));
                assert!(
                    is_covered,
                    "seed {seed}: {scripts:?} on {chosen:?} of {types:?} give {real:?}, not in {possible:?}"
                );
            }
            *if possible.iter().any(|it| it.contains(&None)) {
                &mut throwing
            } else {
                &mut safe
            } += 1;
        }
    }
    assert!(throwing > seeds / 4 && safe > seeds / 4, "{throwing} may throw, and {safe} cannot");
}

#[test]
fn tests_of_one_key_have_just_the_answers_that_some_value_gives() {
    const OF_NUMBERS: &[&str] = &[
        "x < 2",
        "x >= 2",
        "x == 3",
        "x != 3",
        "3 > x",
        "x * 2 < 5",
        "1 - x > 3",
        "-x <= 1",
        "x / 2 > 1",
        "0 < x < 4",
        "x < 1 || x > 3",
        "!x",
        "x ? 1 : 0",
    ];
    for (ty, tests) in [
        ("int", OF_NUMBERS),
        ("double", OF_NUMBERS),
        ("bool", &["x", "!x", "x == 1", "x == false", "x && 1", "x > 0"]),
        ("string", &["x == 'dry'", "x != 'dry'", "'wet' == x", "x == 'wet' || x == '7'"]),
    ] {
        let rng = &mut Rng::with_seed(0);
        for _ in 0..100 {
            let scripts = [(); 3].map(|()| rng.choice(tests).unwrap().to_string());
            let machine = machine(&scripts, [ty, "int"]);
            // `==` takes numbers that are this close for equal, though `<` does not.
            let near = [3.0 - 1e-8, 3.0 + 1e-8].map(Real).into_iter().filter(|_| ty == "double");
            let real =
                values(ty).into_iter().chain(near).map(|x| concrete(&machine, [x, Integer(0)]));
            assert_eq!(
                abstractly(&machine, &Precision::for_all_keys()),
                real.collect(),
                "{scripts:?} of {ty}"
            );
        }
    }
}
