//! A use of a definition that takes children behaves as its expansion by hand, in every output.

mod programs;

use std::collections::HashMap;
use std::fmt::Write;
use std::path::Path;

use dstruct_db::{Body, Contents, Database, Db, File, NoFiles, Tracer, ValidDefinition};
use dstruct_formats::{btcpp, json};
use dstruct_import::Options;
use dstruct_model::{Label, Structure};
use dstruct_sim::{EventKind, Simulator, Step};
use dstruct_tree::Scalar;
use fastrand::Rng;

use self::programs::{Features, Program};
use crate::{compile, import_text};

const ALL: Features = Features { engine: true, rules: true, described: true };

/// `SEEDS=1000` searches further.
fn programs(count: u64, features: Features) -> impl Iterator<Item = (Rng, Program)> {
    (0..std::env::var("SEEDS").map_or(count, |count| count.parse().unwrap())).map(move |seed| {
        let mut rng = Rng::with_seed(seed);
        let engine = features.engine && (seed % 3 > 0 || !features.rules);
        let program = Program::random(&mut rng, Features { engine, ..features });
        (rng, program)
    })
}

fn main_of<'db>((db, file): &'db (Database, File)) -> ValidDefinition<'db> {
    let main = file.definition(db, "Main").and_then(|main| main.valid(db));
    main.unwrap_or_else(|| {
        let found = dstruct_check::diagnostics(db, *file, &Default::default());
        panic!("{:?} in\n{}", found.iter().find(|it| it.is_error()), file.text(db))
    })
}

fn steps(rng: &mut Rng) -> Vec<Step> {
    let step = |_| {
        let mut step = Step { lenient: true, halt: rng.u8(..12) == 0, ..Step::default() };
        step.truths.extend(["p", "q"].into_iter().filter(|_| rng.bool()).map(Into::into));
        for (action, may_run) in
            [("A", true), ("B", true), ("C", false), ("Get", false), ("Put", false)]
        {
            let label = (!may_run || rng.bool()).then(|| Label::from(rng.u8(..4) > 0));
            step.returns.insert(action.into(), vec![label]);
        }
        step.outputs.insert("Get".into(), [("to".into(), Scalar::Integer(rng.i64(0..100)))].into());
        step
    };
    (0..12).map(step).collect()
}

/// What the leaves do and read in each step, and the result.
fn ticks(loaded: &(Database, File), steps: &[Step]) -> Vec<String> {
    let machine = main_of(loaded).machine(&loaded.0).expect("it is small").force();
    let mut simulator = Simulator::recording_inputs(machine);
    let action = |node| &machine.instance_tree().get(node).call().expect("it is a leaf").action;
    let mut lines = Vec::new();
    for step in steps {
        let Ok(report) = simulator.step(step) else { break };
        let actions = report.events.iter().filter(|event| event.kind != EventKind::Check);
        lines
            .extend(actions.map(|it| format!("{:?} {} {:?}", it.kind, action(it.node), it.inputs)));
        let variables = simulator.keys().filter(|(entry, _)| matches!(&*entry.name, "g" | "h"));
        let mut values =
            Vec::from_iter(variables.map(|(entry, it)| format!("{}={it:?}", entry.name)));
        values.retain(|it| it != "g=Integer(0)" && it != "h=Integer(2)");
        values.sort();
        let outcome = format!("{:?}", report.outcome);
        lines.push(format!("{} {values:?}", outcome.split(" {").next().unwrap_or_default()));
    }
    lines
}

/// Its arcs, nodes and analysis, with private keys numbered in the order of their first mentions.
fn graph(structure: &Structure) -> String {
    fn write(structure: &Structure, text: &mut String) {
        _ = writeln!(
            text,
            "{:?} {:?}",
            Vec::from_iter(structure.graph().arcs()),
            structure.analysis()
        );
        for node in structure.nodes() {
            let guard = node.guard.as_ref().map(|guard| guard.to_text(|name| name.into()));
            _ = writeln!(text, "{} {guard:?} {}", node.negated, node.call.key());
            node.call.children.iter().for_each(|child| write(child, text));
        }
    }
    let (mut text, mut numbers) = (String::new(), HashMap::new());
    write(structure, &mut text);
    let text = text.replace(['`', '@'], "");
    let words = text.split_inclusive(|c: char| !c.is_alphanumeric() && !"#_".contains(c));
    let renumber = |word: &str| {
        let (name, end) = word.split_at(word.len() - 1);
        match name.split_once(['#', '_']).filter(|it| it.1.parse::<u32>().is_ok()) {
            Some((stem, _)) => {
                let next = numbers.len();
                format!("{stem}#{}{end}", numbers.entry(name.to_string()).or_insert(next))
            }
            None => word.into(),
        }
    };
    words.map(renumber).collect()
}

#[test]
fn a_use_has_the_graph_and_the_ticks_of_its_expansion() {
    let mut events = 0;
    for (mut rng, program) in programs(60, ALL) {
        let source = program.source();
        let [written, closed, open] =
            [&source, &program.expansion(false), &program.expansion(true)]
                .map(|it| Database::with_text(it));
        let [own, by_hand] = [&written, &closed].map(|it| (main_of(it), &it.0));
        let [graphs, metrics] = [
            [own, by_hand].map(|(main, db)| graph(main.structure(db))),
            [own, by_hand].map(|(main, db)| {
                format!("{} {}", main.metrics(db).cyclomatic, main.metrics(db).essential)
            }),
        ];
        assert_eq!(graphs[0], graphs[1], "{source}");
        assert_eq!(metrics[0], metrics[1], "{source}");
        let steps = steps(&mut rng);
        let expected = ticks(&open, &steps);
        assert_eq!(ticks(&written, &steps), expected, "{source}");
        events += expected.len();
    }
    assert!(events > 60 * 12, "only {events} events");
}

#[test]
fn sizes_and_places_agree_with_what_is_built() {
    for (_, program) in programs(30, ALL) {
        let source = program.source();
        let loaded = Database::with_text(&source);
        let (db, main) = (&loaded.0, main_of(&loaded));
        let (instances, plan) = (main.instance_tree(db).unwrap(), loaded.1.plan(db));
        let planned = plan.instances[plan.order.iter().position(|it| *it == main).unwrap()];
        assert!(planned >= instances.instances().len(), "{source}");
        if source.starts_with("use") && !source.contains("control") {
            assert_eq!(planned, instances.instances().len(), "{source}");
            assert_eq!(main.metrics(db).nodes, instances.shown_nodes().len(), "{source}");
        }

        let (mut tracer, mut pending) =
            (Tracer::new(db), Vec::from_iter(Body::of(db, main.member(db))));
        while let Some(body) = pending.pop() {
            for (id, node) in body.structure(db).nodes().iter().enumerate() {
                let text = &source.as_str()[tracer.location(body, id).range];
                let expected = if node.call.is_bracketed() { "[" } else { &node.call.action };
                assert!(text.starts_with(expected), "{text} is no {expected} in\n{source}");
                pending.extend((0..node.call.children.len()).map(|it| tracer.child(body, id, it)));
            }
        }

        // Two nodes have the same key in the graph just if they have the same entry.
        let (scopes, mut keys, mut entries) =
            (main.keys(db).unwrap().scopes(), HashMap::new(), HashMap::new());
        let calls = instances.lower().unwrap().calls;
        let is_get = |call: &dstruct_model::Call| call.action == "Get";
        let gets = instances.instances().filter(|it| it.call().is_some_and(|call| is_get(call)));
        assert_eq!(calls.iter().filter(|it| is_get(&it.1)).count(), gets.count(), "{source}");
        for (id, call) in calls.iter().filter(|it| is_get(&it.1)) {
            let written = instances.get(*id).call().unwrap().args[0].value.text();
            let entry = scopes.resolve(instances.get(*id), written.trim_matches(['{', '}']));
            assert_eq!(*entries.entry(call.key()).or_insert(entry.clone()), entry, "{source}");
            assert_eq!(*keys.entry(entry).or_insert(call.key()), call.key(), "{source}");
        }
    }
}

fn through_json(source: &str) -> String {
    let mut bytes = Vec::new();
    json::write(&compile(source), &mut bytes).unwrap();
    let imported = import_text(str::from_utf8(&bytes).unwrap(), &Options::default());
    imported.unwrap_or_else(|problem| panic!("{} in\n{source}", problem.message)).text
}

#[test]
fn json_brings_back_parameters_variables_and_bodies() {
    let headings = |program: &dstruct_model::Program| {
        let all =
            program.definitions.iter().chain(&program.bodies).filter(|it| !it.name.contains('_'));
        let heading = |it: &dstruct_model::Definition| {
            format!(
                "{} {:?} {:?} {:?} {}",
                it.name,
                it.describes,
                it.parameters,
                it.variables,
                graph(&it.structure)
            )
        };
        Vec::from_iter(all.map(heading))
    };
    for (_, program) in programs(15, ALL) {
        let source = program.source();
        let imported = through_json(&source);
        assert_eq!(
            headings(&compile(&imported)),
            headings(&compile(&source)),
            "{source}\n{imported}"
        );
    }
}

/// A script makes `Count` stay a host node, whose blackboard its child must not see.
#[test]
fn a_child_keeps_its_keys_inside_a_subtree_that_stays_a_node() {
    let source = r#"use btcpp
        @instant action Get(out to: int), Put(in value: int)
        tree Count() { body } = Script(code = "k := 7") -> body -> Put(value = "{k}")
        tree Twice() { body } = Count { Get(to = "{k}") -> body } -> Put(value = "{k}")
        tree Main = Script(code = "k := 1") -> Twice { Put(value = "{k}") -> Script(code = "k += 1") }
            -> Put(value = "{k}")"#;
    let outputs = [("Get".into(), [("to".into(), Scalar::Integer(5))].into())].into();
    let steps = [Step { outputs, ..Step::default() }];
    let expected = ticks(&Database::with_text(source), &steps);
    let read = expected.iter().filter_map(|line| line.split("Integer(").nth(1)?.chars().next());
    assert_eq!(String::from_iter(read), "1752");
    assert_eq!(ticks(&Database::with_text(&through_json(source)), &steps), expected);
}

#[test]
fn the_xml_export_ticks_alike_or_is_refused() {
    let mut exported = 0;
    for (mut rng, program) in programs(30, Features { rules: false, described: false, ..ALL }) {
        let source = program.source();
        let loaded = Database::with_text(&source);
        let export = btcpp::export(&loaded.0, loaded.1, &[main_of(&loaded).member(&loaded.0)]);
        let Some(xml) = export.xml else {
            let is_clash = |message: &str| message.contains("XML gives them one blackboard");
            assert!(
                export.diagnostics.iter().all(|it| is_clash(&it.message)),
                "{:?}",
                export.diagnostics
            );
            continue;
        };
        // A `structure` that is no tree may halt its nodes in another order.
        if source.contains("structure") && xml.contains("WhileDoElse") {
            continue;
        }
        let mut db = Database::new(NoFiles);
        let nodes = "use btcpp\ncondition p, q\n@lasting action A, B\n\
                     @instant action C, Get(out to: int), Put(in value: int)\nimport \"main.xml\"\ntree Top = Main";
        let [document, root] = ["/main.xml", "/top.dstruct"].map(|path| db.file(Path::new(path)));
        db.set_contents(document, Contents::text(&xml));
        db.set_contents(root, Contents::text(nodes));
        let steps = steps(&mut rng);
        assert_eq!(ticks(&(db, root), &steps), ticks(&loaded, &steps), "{source}\n{xml}");
        exported += 1;
    }
    assert!(exported > 8, "only {exported} were exported");
}

#[test]
fn the_xml_export_hands_a_child_the_keys_that_nav2_needs() {
    let loaded = Database::with_text(
        r#"use nav2_jazzy
        key path
        tree Insist(in tries: int = 3) { body } = RetryUntilSuccessful(num_attempts = tries) { body }
        tree Main = Insist { FollowPath(path = "{path}") }"#,
    );
    let export = btcpp::export(&loaded.0, loaded.1, &[main_of(&loaded).member(&loaded.0)]);
    let xml = export.xml.unwrap();
    let subtree = xml.lines().find(|line| line.contains("<SubTree")).unwrap();
    for attribute in [r#"node="{node}""#, r#"path="{path}""#, r#"tries="3""#] {
        assert!(subtree.contains(attribute), "{xml}");
    }
}

#[test]
fn a_graph_whose_parameters_do_not_fit_is_refused() {
    let mut bytes = Vec::new();
    json::write(&compile("decorator D { x } = A -> x\ntree T = D { B }"), &mut bytes).unwrap();
    let good = String::from_utf8(bytes).unwrap();
    for (old, new, message) in [
        (r#""parameter": 0"#, r#""parameter": 1"#, "`x` is not at index 1 of its `parameters`"),
        (r#"["x"]"#, r#"["x", "x"]"#, "`x` is declared twice"),
        (
            r#"["x"]"#,
            r#"["x", "y"]"#,
            "`D` needs one of its `parameters` for each child of the node",
        ),
        ("decorators", "others", "`D` is not among the `controls` or `decorators`"),
    ] {
        let refusal = crate::refusal(&good.replace(old, new));
        assert!(refusal.ends_with(&format!("bodies[0]: {message}")), "{refusal}");
    }
}
