//! Seeded programs with values: their XML ticks as they do, their JSON comes back whole, and a
//! selection in it ends as their first tick does.

use dstruct_db::{Database, File};
use dstruct_formats::{btcpp, json};
use dstruct_model::{Label, Literal, State, Valuation};
use dstruct_programs::{Action, Name, Program};
use dstruct_sim::{Outcome, Simulator, Step};
use dstruct_tree::Scalar;
use fastrand::Rng;
use serde_json::{Value, json};

fn simulator(db: &Database, file: File, name: &str) -> Simulator {
    let tree = file.definition(db, name).and_then(|it| it.valid(db)).unwrap();
    Simulator::new(tree.machine(db).unwrap().force())
}

/// XML says nothing of an action's timing or model, so this leaves them out.
fn without_models(program: &Program) -> String {
    let text = program.to_string().replace("@instant", "@lasting");
    let lines = text.lines().filter(|line| !line.contains("returns s when"));
    Vec::from_iter(lines).join("\n").replace(" {\n}", "")
}

fn random_step(rng: &mut Rng, program: &Program, actions: &[Action]) -> Value {
    let key = |name: Name| {
        let value: Value = serde_json::from_str(&name.json(rng.i64(program.range(name)))).unwrap();
        rng.bool().then(|| (name.word(), value))
    };
    let keys = Value::from_iter(Name::KEYS.into_iter().filter_map(key));
    let result =
        |it: &Action| (it.word(), [json!("s"), json!("f"), json!(null)][rng.usize(..3)].clone());
    let returns = Value::from_iter(actions.iter().map(result));
    json!({"true": Vec::from_iter(rng.bool().then_some("near")), "keys": keys, "returns": returns})
}

fn lenient(step: &Value) -> Step {
    Step { lenient: true, ..Step::from_json(&step.to_string()).unwrap() }
}

/// The variables of the file that hold a value, with every number as a real.
fn variables(simulator: &Simulator) -> Vec<(String, String)> {
    let is_variable = |name: &str| Name::VARIABLES.iter().any(|it| it.word() == name);
    let held =
        simulator.keys().filter(|(entry, _)| entry.subtree.is_none() && is_variable(&entry.name));
    let show =
        |value: &Scalar| value.to_real().map_or(value.to_string(), |it| (it + 0.0).to_string());
    held.map(|(entry, value)| (entry.name.to_string(), show(value))).collect()
}

#[test]
fn an_export_ticks_as_its_source_does() {
    let (mut exports, mut ticks, mut throws) = (0, 0, 0);
    for seed in 0..80 {
        let rng = &mut Rng::with_seed(seed);
        let program = Program::random(rng, seed % 2 == 0);
        let text = without_models(&program);
        let (db, file) = Database::with_text(&text);
        let export = btcpp::export(&db, file, &[file.definition(&db, "T").unwrap()]);
        let Some(xml) = export.xml else {
            let is_expected = |message: &str| message.contains("tests the condition `near`");
            assert!(export.diagnostics.iter().all(|it| is_expected(&it.message)), "{text}");
            continue;
        };
        let library = text.lines().next().filter(|line| line.starts_with("use ")).unwrap_or("");
        let main = format!("{library}\nimport \"t.xml\"\ntree Main = T");
        let (xml_db, xml_file) = Database::with_files(&[("main.dstruct", &main), ("t.xml", &xml)]);
        let mut both = [simulator(&db, file, "T"), simulator(&xml_db, xml_file, "Main")];
        exports += 1;
        for number in 0..20 {
            let halts = number > 0 && rng.u8(..12) == 0;
            let step = if halts {
                json!({"halt": true})
            } else {
                random_step(rng, &program, &Action::ALL)
            };
            let case = format!("seed {seed}, step {number}: {step}\n{text}\n{xml}");
            let [ours, theirs] = both.each_mut().map(|simulator| {
                let report = simulator.step(&lenient(&step)).expect(&case);
                let events = Vec::from_iter(report.events.into_iter().map(|it| (it.kind, it.name)));
                (Some(report.outcome).filter(Outcome::goes_on), events)
            });
            assert_eq!(ours, theirs, "{case}");
            if ours.0.is_none() {
                throws += 1;
                break;
            }
            let held = variables(&both[0]);
            assert!(variables(&both[1]).iter().all(|it| held.contains(it)), "{case}");
            ticks += 1;
        }
    }
    println!("{exports} exports, {ticks} ticks, {throws} throws");
    assert!(exports > 60 && ticks > 800 && throws > 3);
}

fn to_json(text: &str) -> String {
    let (db, file) = Database::with_text(text);
    let mut bytes = Vec::new();
    json::write(&file.program(&db), &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn imported(graph: &str) -> String {
    let no_files: &[(&str, &[u8])] = &[];
    let imported =
        dstruct_import::import("t.json".as_ref(), graph.into(), &Default::default(), &no_files);
    imported.unwrap_or_else(|problem| panic!("{}\n{graph}", problem.message)).text
}

#[test]
fn a_graph_comes_back_with_its_values() {
    // The figures of a whole tree count the subtrees and operators that a graph does not keep, and
    // private variables come back in a list of ports.
    let graphs = |text: &str| {
        let mut graph: Value = serde_json::from_str(text).unwrap();
        for structure in graph["structures"].as_array_mut().unwrap() {
            let fields = structure.as_object_mut().unwrap();
            fields
                .retain(|name, value| name != "whole" && (name != "ports" || *value != json!([])));
        }
        graph
    };
    for seed in 0..25 {
        let program = Program::random(&mut Rng::with_seed(seed), seed % 2 == 0);
        let first = to_json(&program.to_string());
        let source = imported(&first);
        assert!(source.contains("const LIMIT"), "{source}");
        let second = to_json(&source);
        if !source.contains("`given ") {
            assert_eq!(graphs(&first), graphs(&second), "{program}\n{source}");
        }
        assert_eq!(to_json(&imported(&second)), second, "{source}");
    }
}

#[test]
fn a_selection_ends_as_the_first_tick_does() {
    let (mut assigned, mut throws) = (0, 0);
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let program = Program::random(rng, false);
        let text = program.to_string().replace("@instant", "@lasting");
        let graph = json::read(&to_json(&text)).unwrap();
        let definition = graph.definitions.iter().find(|it| it.name == "T").unwrap();
        let world = definition.world(&graph.world);
        let (db, file) = Database::with_text(&text);
        for _ in 0..10 {
            let given = random_step(rng, &program, &[Action::Go, Action::Lift, Action::Fire]);
            let (step, mut simulator) = (lenient(&given), simulator(&db, file, "T"));
            let outcome = simulator.step(&step).unwrap().outcome;
            let literal = |value: &Scalar| match value {
                Scalar::Text(text) => Literal::Text(text.clone()),
                number => Literal::Integer(number.to_integer().unwrap()),
            };
            let returns =
                step.returns.iter().filter_map(|(name, all)| Some((name.clone(), all[0].clone()?)));
            let values = step.keys.iter().map(|(name, value)| (name.clone(), literal(value)));
            let state = State {
                truths: step.truths.clone(),
                returns: returns.collect(),
                values: values.collect(),
            };
            let selection = Valuation::new(&world, &state).select(&definition.structure);
            let case = format!("seed {seed}: {given}\n{text}\n{selection:?}");
            assert_eq!(selection.fault.is_none(), outcome.goes_on(), "{case}");
            if selection.fault.is_some() {
                throws += 1;
                continue;
            }
            let returned: Option<Label> = selection.returned;
            assert_eq!(returned.map_or(Outcome::Running, Outcome::Finished), outcome, "{case}");
            let written =
                simulator.written().map(|(key, value)| (key.name().to_string(), value.clone()));
            let mut written = Vec::from_iter(written);
            written.sort_by(|left, right| left.0.cmp(&right.0));
            let shared = selection.assigned.iter().filter(|(name, _)| !name.contains('#'));
            let shared =
                Vec::from_iter(shared.map(|(name, value)| (name.to_string(), value.into())));
            assert_eq!(shared, written, "{case}");
            assigned += written.len();
        }
    }
    println!("{assigned} values assigned, {throws} throws");
    assert!(assigned > 100 && throws > 0);
}
