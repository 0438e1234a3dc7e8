//! `dstruct verify`, and `compile --emit smv`.

use std::fs;

use serde_json::{Value, json};

use crate::project::{Project, Run, repository};

fn verdicts(run: &Run) -> Value {
    run.json()["results"].as_array().unwrap().iter().map(|line| line["verdict"].clone()).collect()
}

fn one_file(text: &str) -> Project {
    Project::new(&[("a.dstruct", text)])
}

/// Random clauses over many conditions have no small decision diagram in any order.
fn hard() -> Project {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut clause = |_| {
        let [a, b, c] = [(); 3].map(|()| rng.usize(..300));
        format!("always x{a} | !x{b} | x{c}\n")
    };
    one_file(&((0..900).map(&mut clause).collect::<String>() + "tree T = x0 verify T satisfies x0"))
}

#[test]
fn the_drone_has_the_verdicts_of_the_paper() {
    let expected = fs::read_to_string(repository().join("tests/figures/expected.json")).unwrap();
    let expected: Value = serde_json::from_str(&expected).unwrap();
    let project = Project::copy_of("tests/figures");
    let run = project.run("verify drone.dstruct --json").exits(1).says("6 hold and 3 fail");
    assert_eq!(verdicts(&run), expected["drone.dstruct"]["verdicts"]);

    let first = &run.json()["results"][0];
    assert_eq!((&first["file"], &first["line"]), (&json!("drone.dstruct"), &json!(51)));
    let parts = ["prefix", "cycle"].map(|part| first["counterexample"][part].as_array().unwrap());
    let steps: Vec<&Value> = parts.into_iter().flatten().collect();
    let is_low = |step: &Value| step["true"].as_array().unwrap().contains(&json!("bLow"));
    assert!(steps.iter().any(|step| is_low(step) && step["action"] == "Avoid"), "{steps:?}");

    let states: String = steps.iter().map(|step| format!("{step}\n")).collect();
    let args = ["run", "drone.dstruct", "Z1", "--json", "--states", "-"];
    let replayed = project.run_with(&args, states).exits(0).json_lines();
    assert!(
        replayed.iter().map(|line| &line["action"]).eq(steps.iter().map(|step| &step["action"]))
    );
}

#[test]
fn a_checklist_of_a_hundred_holds() {
    let each = |item: fn(usize) -> String, glue| (0..100).map(item).collect::<Vec<_>>().join(glue);
    let project = one_file(&format!(
        "{} tree T = {} verify T satisfies F G ({})",
        each(
            |i| format!(
                "condition ok{i} always ok{i} => X ok{i} action Fix{i} {{ ensures F ok{i} }}"
            ),
            "\n"
        ),
        each(|i| format!("(ok{i} ? Fix{i})"), " -> "),
        each(|i| format!("ok{i}"), " & "),
    ));
    project.run("verify a.dstruct").exits(0).says("1 check: 1 holds.");
}

#[test]
fn a_vacuous_line_fails_and_names_the_conflict() {
    let project = one_file("always a\nalways F b\ninitially !a\ntree T = a\nverify T satisfies a");
    let run = project.run("verify a.dstruct").exits(1).says("[vacuous]");
    assert_eq!(
        run.stdout,
        "a.dstruct:5: vacuous: T satisfies a\n  No run meets all of these assumptions:\n    initially !a\n    always a\n"
    );
    let run = project.run("verify a.dstruct --json --message-format json").exits(1);
    assert_eq!(verdicts(&run), json!(["vacuous"]));
    assert_eq!(serde_json::from_str::<Value>(&run.stderr).unwrap()["code"], "vacuous");
}

#[test]
fn a_limit_gives_unknown() {
    for (flag, reason) in [("--timeout=0.05", "time"), ("--max-memory=1", "memory")] {
        let run = hard().run(&format!("verify a.dstruct --json {flag}")).exits(1);
        assert_eq!(run.json()["results"][0]["summary"], format!("unknown: it ran out of {reason}"));
        assert_eq!(verdicts(&run), json!(["unknown"]));
        assert_eq!(run.stderr, "1 check: 1 unknown.\n", "a pipe gets no progress");
    }
    for seconds in ["-1", "soon", "nan", "1e99"] {
        hard().run(&format!("verify a.dstruct --timeout {seconds}")).exits(2).says("seconds");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_cap_on_the_process_gives_unknown() {
    let project = hard();
    let script = r#"ulimit -v 100000; exec "$0" verify "$1""#;
    let mut command = std::process::Command::new("sh");
    command.args(["-c", script, env!("CARGO_BIN_EXE_dstruct")]).arg(project.path("a.dstruct"));
    let output = command.output().unwrap();
    assert_eq!(output.status.code(), Some(1), "{output:?}");
    assert!(String::from_utf8_lossy(&output.stdout).contains("ran out of memory"), "{output:?}");
}

#[test]
fn each_file_is_decided_alone() {
    let project = Project::new(&[
        ("a.dstruct", "tree T = a &\ntree U = a\nverify U satisfies true"),
        ("b.dstruct", "tree T = a\nverify T satisfies a"),
        ("c.dstruct", "import \"b.dstruct\"\nalways a\nverify T satisfies a"),
        ("d.dstruct", "import \"b.dstruct\""),
    ]);
    let run = project.run("verify . --json").exits(1).says("[syntax]").says("[verify-failed]");
    assert_eq!(verdicts(&run), json!(["fails", "holds"]));
    project.run("verify c.dstruct").exits(0);
    project.run("verify d.dstruct").exits(0).says("no `verify` line");
    project.run("verify c.dstruct missing.dstruct").exits(2).says("1 holds");
    project.run("check b.dstruct").exits(0);
}

#[test]
fn problems_are_written_for_other_checkers() {
    let project = one_file(
        "condition a  action Go { ensures X a }  tree T = Go  tree U = a
         verify T satisfies F a  verify U satisfies a",
    );
    let formulas = project.run("verify a.dstruct --print-formula").exits(0).stdout;
    assert_eq!(formulas, "((G (X a))) -> (F a)\n(1) -> a\n");

    let model = project.run("compile a.dstruct --emit smv").exits(0).stdout;
    assert!(model.contains("-- T satisfies F a\n") && model.contains(") -> (F c_a)"), "{model}");
    assert_eq!(model.matches("LTLSPEC").count(), 2);
    project.run("compile a.dstruct --emit smv --only U --out-dir out").exits(0);
    assert_eq!(project.read("out/a.smv").matches("LTLSPEC").count(), 1);
}

#[test]
fn a_problem_too_large_for_other_checkers_is_refused_at_its_line() {
    let arcs: String = (0..1_000).map(|i| format!(" -l{i}-> a{i}")).collect();
    let project = one_file(&format!(
        "structure S {{ first{arcs} }} tree T = a\nverify S refines S\nverify T satisfies b"
    ));
    let refusal = "a.dstruct:2:1: error[limit]: `S refines S` is too large";
    let run = project.run("verify a.dstruct --print-formula --message-format short");
    assert_eq!(run.exits(1).says(refusal).stdout, "(1) -> b\n");
    project
        .run("compile a.dstruct --emit smv -o a.smv --message-format short")
        .exits(1)
        .says(refusal);
    assert!(!project.path("a.smv").exists());
}

#[test]
fn the_memory_limit_covers_an_action_with_many_clauses() {
    let clauses: String = (0..1_000).map(|i| format!(" returns l{i} when c{i}")).collect();
    let project = one_file(&format!(
        "@allow(undeclared) tree T = A  action A {{{clauses} }}  verify T refines T"
    ));
    let run = project.run("verify a.dstruct --max-memory 1 --message-format short").exits(1);
    assert!(run.stdout.contains("ran out of memory"), "{}", run.stdout);
}

#[test]
fn the_nav2_example_has_two_faults_whose_steps_replay_in_tick() {
    let project = Project::copy_of("examples/nav2");
    let run = project.run("verify --json claims.dstruct").exits(1);
    assert_eq!(verdicts(&run), json!(["fails", "fails", "holds", "fails"]));
    let results = &run.json()["results"];
    for result in [&results[0], &results[1]] {
        let parts =
            ["prefix", "cycle"].map(|part| result["counterexample"][part].as_array().unwrap());
        let steps = || parts.into_iter().flatten();
        let input: String = steps().map(|step| format!("{step}\n")).collect();
        let told = steps().map(|step| json!({"status": step["status"], "events": step["events"]}));
        let replayed = project.run_with(&["tick", "deliver.xml", "--states", "-", "--json"], input);
        assert_eq!(replayed.exits(0).json_lines(), told.collect::<Vec<_>>());
    }

    let unless = results[3]["counterexample"]["unless"].as_array().unwrap().iter();
    let assumed: String = unless.map(|it| format!("always {}\n", it.as_str().unwrap())).collect();
    let claims = project.read("claims.dstruct").replace("verify Deliver", "verify Mended");
    project.write("claims.dstruct", claims + &assumed);
    project.run("verify claims.dstruct").exits(0);
}

#[test]
fn a_round_robin_fails_after_its_last_child_from_lyrical_on() {
    let project = Project::copy_of("examples/nav2");
    for (release, verdict) in [("lyrical", "holds"), ("jazzy", "fails")] {
        let claim = "verify Deliver satisfies G (succeeded(BackUp) => failed(Deliver))";
        project.write("a.dstruct", format!("use nav2_{release}\nimport \"deliver.xml\"\n{claim}"));
        assert_eq!(verdicts(&project.run("verify --json a.dstruct")), json!([verdict]));
    }
}

#[test]
fn a_port_of_a_later_distribution_does_not_stop_a_proof() {
    let project = Project::copy_of("examples/nav2");
    let newer = project.read("deliver.xml").replace("<Wait ", "<Wait error_msg=\"{why}\" ");
    project.write("deliver.xml", newer);
    let claim = "verify Deliver satisfies G (succeeded(BackUp) => failed(Deliver))";
    project.write("a.dstruct", format!("use nav2_jazzy\nimport \"deliver.xml\"\n{claim}"));
    project.run("check deliver.xml --use nav2_jazzy").exits(0).says("has no port `error_msg`");
    assert_eq!(verdicts(&project.run("verify --json a.dstruct")), json!(["fails"]));
}

#[test]
fn ticks_are_written_for_nusmv_but_not_for_spot() {
    let project = Project::copy_of("examples/nav2");
    let model = project.run("compile --emit smv claims.dstruct").exits(0).stdout;
    assert_eq!(model.matches("\nASSIGN\n").count(), 4);
    project.run("verify --print-formula claims.dstruct").exits(1).says("cannot-export");
}

#[test]
fn a_counterexample_sets_the_keys_that_its_scripts_need() {
    for key in ["key place: string", "key place"] {
        let project = one_file(&format!(
            "use btcpp\n{key}\naction Go\nverify T satisfies G !ticked(Go)\n\
            tree T = Sequence {{ Script(code = \"to := 'a'; to := place\"), Go }}"
        ));
        let results = project.run("verify --json a.dstruct").exits(1).json();
        let run = &results["results"][0]["counterexample"];
        let first = ["prefix", "cycle"].iter().find_map(|part| run[part].get(0)).unwrap();
        let args = ["tick", "a.dstruct", "--states", "-", "--json"];
        let replayed = project.run_with(&args, format!("{first}\n")).exits(0).json_lines();
        assert_eq!(replayed[0]["events"], json!([{ "event": "start", "node": "Go" }]));
    }
}

#[test]
fn a_script_on_a_leaf_makes_a_claim_one_about_ticks() {
    for (trees, verdict) in [
        ("use btcpp\ntree T = A(_skipIf = \"true\")", "fails"),
        ("tree In() = A(_post = \"x := 1\")\ntree T = In", "holds"),
        // `tick` and generated code run it without a library too.
        ("tree T = A(_skipIf = \"true\")", "fails"),
    ] {
        let world = "condition c\naction A { ensures X c }\nverify T satisfies F c";
        let run = one_file(&format!("{trees}\n{world}")).run("verify --json a.dstruct");
        assert_eq!(verdicts(&run), json!([verdict]), "{trees}");
    }
}
