//! Steps, their JSON, and what a report says of each node.

use dstruct_machine::{Input, Stmt};
use dstruct_model::Library;
use dstruct_sim::{Activity, Simulator, Step};
use dstruct_tree::InstanceId;

use crate::trees::{machine, step, summary};

fn simulator(tree: &str) -> Simulator {
    Simulator::new(&machine(Library::Btcpp, tree))
}

fn to_json(step: &Step) -> String {
    serde_json::to_string(step).unwrap()
}

#[test]
fn a_step_is_written_as_it_is_read() {
    let line = r#"{"true":["near"],"returns":{"Dock":"s","Plan":["f",null]},"elapsed":["Rate"],"keys":{"k":1,"mode":"wet","x":0.5},"assume":{"Script#1":[1,0]},"halt":true}"#;
    assert_eq!(to_json(&Step::from_json(line).unwrap()), line);
    assert_eq!(to_json(&Step::default()), "{}");
    for bad in ["[]", r#"{"retruns": {}}"#, r#"{"keys": {"k": []}}"#, "{"] {
        assert!(Step::from_json(bad).is_err(), "{bad}");
    }
}

#[test]
fn the_most_particular_name_gives_a_nodes_result() {
    let mut simulator = simulator("ParallelAll{A A(name=second) A A}");
    let report = simulator.step(&step("A=sf second=r A#3=r")).unwrap();
    let results: Vec<_> =
        report.events.iter().map(|event| event.result.as_ref().map(|it| it.as_str())).collect();
    assert_eq!(results, [Some("s"), None, None, Some("f")]);
}

#[test]
fn an_action_that_repeats_its_result_did_not_run() {
    let mut simulator = simulator("WhileDoElse{A B}");
    let first = simulator.step(&step("A=s")).unwrap().activity(3);
    let started = Activity { ticked: true, started: true, ..Activity::default() };
    assert_eq!(first, [started, Activity { succeeded: true, ..started }, started]);
    let resumed = Activity { started: false, ..started };
    assert_eq!(
        simulator.step(&step("")).unwrap().activity(3),
        [resumed, Activity::default(), resumed]
    );
    let halted = Activity { halted: true, ..Activity::default() };
    assert_eq!(
        simulator.step(&step("HALT")).unwrap().activity(3),
        [halted, Activity::default(), halted]
    );
}

#[test]
fn a_clone_goes_its_own_way() {
    let mut first = simulator("Sequence{A B}");
    let mut second = first.clone();
    first.step(&step("A=s")).unwrap();
    assert_eq!(summary(&second.step(&step("")).unwrap()), "r start:A");
    assert_eq!(summary(&first.step(&step("")).unwrap()), "r tick:B");
}

#[test]
fn answers_become_a_step_that_replays_them() {
    let mut simulator = simulator("Sequence{ScriptCondition(code=unset>1) Custom{A} ok A}");
    let machine = simulator.machine().clone();
    let inputs = |index| {
        let (id, mut inputs) = (InstanceId::new(index), Vec::<(InstanceId, &Input)>::new());
        machine.node(id).visit(|stmt| {
            if let Stmt::Ask(input) = stmt {
                inputs.push((id, input));
            }
        });
        inputs
    };
    // The unknown node ticks its child once, and then succeeds.
    let asked =
        [(1, 0, 1), (2, 0, 1), (2, 1, 0), (3, 0, 3), (2, 0, 0), (2, 2, 2), (4, 0, 1), (5, 0, 2)];
    let answers =
        asked.map(|(node, input, answer)| (inputs(node)[input].0, inputs(node)[input].1, answer));
    let step = Step::from_answers(&machine, simulator.names(), Default::default(), answers);
    let replayed = Step::from_json(&to_json(&step)).unwrap();
    simulator.check(&replayed).unwrap();
    assert_eq!(summary(&simulator.step(&replayed).unwrap()), "s start:A check:ok start:A");
}
