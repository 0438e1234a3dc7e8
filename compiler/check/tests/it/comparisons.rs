//! What `check` says of a comparison is what the simulator does when it gets there.

use dstruct_check::Options;
use dstruct_db::Database;
use dstruct_sim::{Outcome, Simulator, Step};
use fastrand::Rng;

const OPERANDS: [&str; 9] = ["'idle'", "'busy'", "'10'", "'true'", "''", "1", "2.5", "a", "b"];
const OPERATORS: [&str; 4] = ["==", "!=", "<", ">="];

fn tree(rng: &mut Rng) -> String {
    let mut operand = || rng.choice(OPERANDS).unwrap();
    let [first, second, third, other] = [operand(), operand(), operand(), operand()];
    let (assign, compare) = (rng.choice(["=", "+="]).unwrap(), rng.choice(OPERATORS).unwrap());
    let setup = format!("a := {first}; b := {second}; a {assign} {third}");
    format!(r#"Script(code = "{setup}") -> ScriptCondition(code = "a {compare} {other}")"#)
}

#[test]
fn a_comparison_that_is_warned_of_ticks_as_the_warning_says() {
    let mut rng = Rng::with_seed(1);
    let trees = Vec::from_iter((0..600).map(|_| tree(&mut rng)));
    let definitions = trees.iter().zip(0..).map(|(tree, n)| format!("tree T{n} = {tree}\n"));
    let (db, file) = Database::with_text(&format!("use btcpp\n{}", String::from_iter(definitions)));
    let claims = ["compares a string with a number", "is never true", "is always true"];
    let mut confirmed = [0; 3];
    for warning in dstruct_check::diagnostics(&db, file, &Options::default()) {
        let Some(claim) = claims.iter().position(|it| warning.message.contains(it)) else {
            continue;
        };
        let number = file.lines(&db).line_of(warning.location.range.start) - 1;
        let definition = file.definition(&db, &format!("T{number}")).unwrap().valid(&db).unwrap();
        let mut simulator = Simulator::new(definition.machine(&db).unwrap().force());
        let outcome = simulator.step(&Step::default()).unwrap().outcome;
        let actual = match &outcome {
            // The assignments threw, so the comparison was not reached.
            Outcome::Threw { node, .. } if node.index() == 1 => continue,
            Outcome::Threw { .. } => "throws",
            Outcome::Finished(label) => label.as_str(),
            _ => "does not end",
        };
        assert_eq!(actual, ["throws", "f", "s"][claim], "{}", trees[number]);
        confirmed[claim] += 1;
    }
    assert!(confirmed.iter().all(|&count| count >= 3), "{confirmed:?}");
}
