//! Which problem a `verify` line is, and when what is not known makes its verdict `unknown`.

use dstruct_check::{Code, Options};
use dstruct_db::{Database, File};
use dstruct_report::verify::Limits;
use dstruct_syntax::apply_edits;

fn document(id: &str, node: &str) -> String {
    format!("<root BTCPP_format='4'><BehaviorTree ID='{id}'>{node}</BehaviorTree></root>")
}

/// The claims' file imports a document whose tree `T` is `node`.
fn over(node: &str, claims: &str) -> (Database, File) {
    Database::with_files(&[
        ("claims.dstruct", &format!("import \"t.xml\"\n{claims}")),
        ("t.xml", &document("T", node)),
    ])
}

fn reports((db, root): &(Database, File)) -> Vec<String> {
    let reports = dstruct_report::verify::checks(db, *root).into_iter().map(|check| {
        let problem = check.problem.as_ref().expect("the file has no errors");
        check.report(&problem.decide(Limits::default(), &|| false, &|_| {}))
    });
    reports.collect()
}

#[track_caller]
fn assert_verdicts(project: &(Database, File), expected: &[&str]) {
    let reports = reports(project);
    let verdicts: Vec<_> = reports.iter().filter_map(|report| report.split(':').next()).collect();
    assert_eq!(verdicts, expected, "{}", reports.concat());
}

#[track_caller]
fn assert_says(project: &(Database, File), part: &str) {
    let report = reports(project).concat();
    assert!(report.contains(part), "the report is\n{report}");
}

#[test]
fn with_an_engine_the_wording_of_a_claim_does_not_pick_its_semantics() {
    // By the paper's rules, A would fail both times.
    let text = "condition p\naction A\naction C { ensures !p }\naction D { ensures p }
        tree T = if A then (if A then D else C) else D
        always !running(A)\nverify T satisfies G p";
    assert_verdicts(&Database::with_text(&format!("use btcpp\n{text}")), &["fails"]);
    let plain =
        Database::with_text("use btcpp\ntree T = A\nverify T satisfies true\nverify T refines T");
    assert!(
        dstruct_report::verify::checks(&plain.0, plain.1).iter().all(|it| it
            .problem
            .as_ref()
            .unwrap()
            .is_about_ticks())
    );
    assert_verdicts(&plain, &["holds", "unknown"]);
    assert_says(&plain, "Compare the two trees with `dstruct diff`");
}

#[test]
fn a_subtree_that_is_not_found_leaves_a_claim_unknown() {
    let main = document("T", "<Sequence><A/><SubTree ID='Dock'/></Sequence>");
    let claims = "import \"t.xml\"\nverify T satisfies G (ticked(Dock) => !running(A))";
    let dock = document("Dock", "<A/>");
    let files = [("c.dstruct", claims), ("t.xml", &main), ("dock.xml", &dock)];
    let project = Database::with_files(&files);
    assert_verdicts(&project, &["unknown"]);
    assert_says(&project, "because the subtree Dock was not found.\n  Import the file");
    assert_verdicts(&Database::with_project(&files), &["fails"]);

    let included = main.replace("</root>", "<include ros_pkg='p' path='dock.xml'/></root>");
    let project =
        Database::with_files(&[("c.dstruct", claims), ("t.xml", &included), ("dock.xml", &dock)]);
    assert_verdicts(&project, &["unknown"]);
    let source = "use btcpp\ntree T = SubTree(ID = \"Dock\")\ntree U = A
        verify T satisfies true\nverify U satisfies true";
    assert_verdicts(&Database::with_text(source), &["unknown", "holds"]);
}

#[test]
fn a_guessed_release_gives_a_verdict_only_if_all_that_fit_agree() {
    let node = "<RoundRobin><Spin/><BackUp/></RoundRobin>";
    let claims = "verify T satisfies G (succeeded(BackUp) => failed(T))
        verify T satisfies G !(running(Spin) & running(BackUp))
        verify T satisfies G !failed(T)";
    let guessed = over(node, claims);
    assert_verdicts(&guessed, &["unknown", "holds", "fails"]);
    assert_says(
        &guessed,
        "it holds on `nav2_lyrical`, but fails on `nav2_jazzy` and `nav2_kilted`.",
    );
    assert_says(&guessed, "Add a line such as `use nav2_lyrical`.");
    assert_says(&guessed, "The run above is one on `nav2_lyrical`.");
    assert_verdicts(
        &over(node, &format!("use nav2_lyrical\n{claims}")),
        &["holds", "holds", "fails"],
    );
    assert_verdicts(
        &over(node, &format!("use nav2_jazzy\n{claims}")),
        &["fails", "holds", "fails"],
    );
    // Only Lyrical has this port.
    let pinned = node.replace("<RoundRobin>", "<RoundRobin wrap_around='false'>");
    assert_verdicts(&over(&pinned, claims), &["holds", "holds", "fails"]);
}

#[test]
fn a_claim_is_decided_by_the_rules_of_the_trees_engine() {
    // Version 4 yields after the first attempt, and version 3 goes straight on.
    let retry = "<RetryUntilSuccessful num_attempts='2'><A/></RetryUntilSuccessful>";
    let claim = "verify T satisfies !failed(T)";
    assert_verdicts(&over(retry, &format!("use nav2_jazzy\n{claim}")), &["holds"]);
    assert_verdicts(&over(retry, &format!("use nav2_humble\n{claim}")), &["fails"]);

    // Plain XML of version 4 may run on 4.8, where a subtree's number is a string.
    let xml = "<root BTCPP_format='4'><BehaviorTree ID='T'><SubTree ID='S' n='1'/></BehaviorTree>\
               <BehaviorTree ID='S'><ScriptCondition code='n + 1 == 2'/></BehaviorTree></root>";
    let claims = "import \"t.xml\"\nverify T satisfies succeeded(T)";
    let plain = Database::with_files(&[("c.dstruct", claims), ("t.xml", xml)]);
    assert_verdicts(&plain, &["unknown"]);
    assert_says(&plain, "fails on `btcpp_4_8`");
}

#[test]
fn a_finding_names_its_releases_unless_all_that_fit_have_the_fault() {
    let messages = |xml: &str| {
        let (db, root) = Database::with_files(&[("t.xml", xml)]);
        let found = dstruct_check::diagnostics(&db, root, &Options::default()).into_iter();
        let found = found.filter(|it| matches!(it.code, Code::Ineffective | Code::Unreachable));
        found.map(|it| it.message).collect::<Vec<_>>()
    };
    let node = "<ReactiveFallback><GoalUpdated/><RoundRobin><Spin/><BackUp/></RoundRobin></ReactiveFallback>";
    let found = messages(&document("T", node));
    assert!(found[0].starts_with("`GoalUpdated` never") && !found[0].contains("nav2"), "{found:?}");
    assert!(found[1].contains("succeeds in `nav2_lyrical`, but not in"), "{found:?}");

    // Version 3 compares the text, so there the last child is the one that runs.
    let switch =
        document("T", "<Switch2 variable='1.0' case_1='1' case_2='2'><A/><B/><C/></Switch2>");
    assert!(messages(&switch)[0].starts_with("no run of `T` ticks `B`"));
    assert!(messages(&switch.replace("'4'", "'3'"))[0].starts_with("no run of `T` ticks `A`"));
}

#[test]
fn an_assumption_applies_only_to_trees_that_have_its_nodes() {
    let trees =
        "condition low, p\naction Dock\ntree Careful = low -> Dock ? Drive\ntree Reckless = Drive";
    for header in ["", "use btcpp"] {
        let project = |rest: &str| {
            let drive = if rest.contains("action Drive") { "" } else { "action Drive" };
            Database::with_text(&format!("{header}\n{trees}\n{drive}\n{rest}"))
        };
        for assumption in [
            "always low => F succeeded(Dock)",
            "initially G (low => F succeeded(Dock))",
            "spec docks = F succeeded(Dock)\nspec outer = docks\nalways low => outer",
            "action Drive { ensures low => F succeeded(Dock) }",
        ] {
            let project = project(&format!("{assumption}\nverify Reckless satisfies G !low"));
            assert_verdicts(&project, &["fails"]);
            assert_says(&project, "does not apply, since this tree has no node Dock.");
        }
        let conjuncts = "spec both = p & (low => F succeeded(Dock))\nalways both
            verify Reckless satisfies G p\nverify Reckless satisfies G !low
            verify Careful satisfies G (low => F succeeded(Dock))";
        assert_verdicts(&project(conjuncts), &["holds", "fails", "holds"]);
    }
}

/// The titles of the fixes for the file's one error, each with the text that it gives.
fn fixes((db, root): &(Database, File)) -> Vec<(String, String)> {
    let mut errors = dstruct_check::diagnostics(db, *root, &Options::default());
    errors.retain(|it| it.is_error());
    assert_eq!(Vec::from_iter(errors.iter().map(|it| it.code)), [Code::MisusedName]);
    let fixes = errors.remove(0).fixes.into_iter();
    fixes.map(|fix| (fix.title, apply_edits(root.text(db), &fix.edits))).collect()
}

#[test]
fn with_an_engine_a_formula_does_not_make_a_leaf_a_condition() {
    let claims = "spec unused = G (low => !Drive)\nverify T satisfies G (low => !running(Drive))";
    for node in ["<Drive/>", "<Action ID='Drive'/>"] {
        let fixes = fixes(&over(node, claims));
        let titles: Vec<_> = fixes.iter().map(|(title, _)| title).collect();
        assert_eq!(titles, ["Change to `running(Drive)`", "Declare `condition Drive`"]);
        for ((_, text), verdict) in fixes.iter().zip(["fails", "holds"]) {
            let fixed =
                Database::with_files(&[("c.dstruct", text), ("t.xml", &document("T", node))]);
            assert_verdicts(&fixed, &[verdict]);
        }
    }
    assert_verdicts(&over("<Condition ID='Drive'/>", claims), &["holds"]);
    // No atom about a node may stand in a test.
    let fixes = fixes(&Database::with_text("use btcpp\ntree T = [open] -> open"));
    assert_eq!(
        fixes,
        [(
            "Declare `condition open`".into(),
            "use btcpp\ncondition open\ntree T = [open] -> open".into()
        )]
    );
}

#[test]
fn a_declared_action_in_a_formula_is_offered_running() {
    let fixes = fixes(&Database::with_text("action Go\ntree T = Go\nalways F Go"));
    assert_eq!(fixes[0].1, "action Go\ntree T = Go\nalways F running(Go)");
}

#[test]
fn in_a_sketch_only_a_claims_own_formulas_make_its_leaves_conditions() {
    let sketch = "tree T = open -> Go\nverify T satisfies G (!open => failed(T))";
    assert_verdicts(&Database::with_text(sketch), &["holds"]);
    let other_lines = format!(
        "{sketch}\nverify T satisfies G (running(T) => running(Go))
        verify T satisfies G (ticked(Go) => succeeded(open))"
    );
    let project = Database::with_text(&other_lines);
    assert_verdicts(&project, &["holds", "unknown", "holds"]);
    assert_says(&project, "it holds only if open is a condition, which is not declared.");
    assert_verdicts(&Database::with_text(&format!("condition open\n{other_lines}")), &["holds"; 3]);

    let states = "action Work { ensures safe }\nspec slip = G Probe
        tree T = if Probe then Work else Work\nverify T satisfies G safe";
    assert_verdicts(&Database::with_text(states), &["unknown"]);
    let both = "tree T = Drive -> Dock\nspec slip = G !Drive\nverify T satisfies G !running(Drive)";
    assert_eq!(fixes(&Database::with_text(both)).len(), 1);
}
