//! From a flowchart to a tree, with `import --label`.

use crate::project::{Project, Run};

const DOOR: &str = r#"digraph Door {
  Open -> Enter [label = Yes]; Open -> Locked [label = no]
  Locked -> Unlock [label = yes]; Locked -> Push [label = NO]
}"#;

fn import(chart: &str, flags: &[&str]) -> Run {
    let args = [&["import", "-", "--message-format=short"], flags].concat();
    Project::new(&[]).run_with(&args, chart)
}

fn with(source: &str, line: &str) -> Run {
    Project::new(&[]).run_with(&Vec::from_iter(line.split(' ')), source)
}

/// The flags that a message suggests.
fn suggested(run: &Run) -> Vec<&str> {
    let flags = run.stderr.split('`').find(|quoted| quoted.starts_with("--label "));
    flags.unwrap_or_else(|| panic!("{}", run.stderr)).split(' ').collect()
}

#[test]
fn the_suggested_flags_lead_to_a_tree() {
    for (yes, no) in [("yes", "no"), ("TRUE", "False"), ("y", "N")] {
        let chart =
            DOOR.replace("yes", yes).replace("Yes", yes).replace("no", no).replace("NO", no);
        let plain = import(&chart, &[]).exits(0);
        let converted = with(&plain.stdout, "convert - Door --to tree --message-format=short");
        let checked = with(&plain.stdout, "check -").exits(0).says("not-a-bt");
        let flags = suggested(&plain);
        assert_eq!(flags.join(" "), format!("--label {yes}=s --label {no}=f"));
        assert_eq!(
            [suggested(&converted.exits(1)), suggested(&checked)],
            [flags.clone(), flags.clone()]
        );

        let mapped = import(&chart, &flags).exits(0);
        assert_eq!(mapped.stderr, "");
        let tree = with(&mapped.stdout, "convert - Door --to tree").exits(0).stdout;
        assert_eq!(tree, "tree Door = if Open then Enter else if Locked then Unlock else Push\n");
    }
}

#[test]
fn labels_match_in_any_case_and_may_be_listed_with_commas() {
    let listed = import(DOOR, &["--label", "yes=s, no=failure"]).exits(0).stdout;
    assert_eq!(listed, import(DOOR, &["--label", "YES=s", "--label=No=f"]).exits(0).stdout);
    assert_eq!((listed.matches("-s->").count(), listed.matches("-f->").count()), (2, 2));

    let chart = r#"digraph G { a -> b [label = "no, not yet"]; a -> c [label = "x=1"]; b -> c }"#;
    let flags = ["--label", "no, not yet=f,x=1=s,on=s", "--default-label", "on"];
    let text = import(chart, &flags).exits(0).stdout;
    assert_eq!(text, "structure G {\n  a -f-> b\n  a -s-> c\n  b -s-> c\n}\n");
}

#[test]
fn a_graph_changes_its_arcs_and_clauses_at_any_depth() {
    let source = "condition c action Ask { returns yes when c } action A, B
        tree T = Retry { Ask *yes A } *no B";
    let json = with(source, "compile -").exits(0).stdout;
    import(&json, &[]).exits(0).says("--label no=f");
    let text = import(&json, &["--label", "yes=s,no=f"]).exits(0).stdout;
    assert!(text.contains("returns s when c") && text.contains("Retry { Ask -> A } ? B"), "{text}");
}

#[test]
fn a_map_that_does_not_fit_is_an_error() {
    let json = with(&import(DOOR, &[]).stdout, "compile -").exits(0).stdout;
    for chart in [DOOR, &json] {
        let both = import(chart, &["--label", "yes=s,no=s"]).exits(1);
        assert_eq!(both.says("out of `Open` would both be `s`").stdout, "");
        import(chart, &["--label", "yes=s,nope=f"]).exits(1).says("maps `nope`, but no arc has");
    }
    for (flag, message) in
        [("yes", "takes OLD=NEW"), ("yes=", "takes OLD=NEW"), ("a=s,a=f", "both")]
    {
        import(DOOR, &["--label", flag]).exits(2).says(message);
    }
    let xml = "<root><BehaviorTree ID='T'><A/></BehaviorTree></root>";
    import(xml, &["--label", "yes=s"]).exits(2).says("only with DOT and JSON");
}

#[test]
fn nothing_is_suggested_where_the_labels_are_no_answers_or_would_clash() {
    for labels in [["n", "e"], ["yes", "true"], ["yes", "s"]] {
        let chart =
            format!("digraph {{ a -> b [label={}]; a -> c [label={}] }}", labels[0], labels[1]);
        assert_eq!(import(&chart, &[]).exits(0).stderr, "");
    }
}
