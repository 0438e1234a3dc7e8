use crate::project::Project;

const FILE: &str = "\
/// Keeps going.
@require(bt)
structure Patrol {
  low -s-> Dock // First.
  low -f-> Walk
  Dock -f-> Walk
}
structure NotBt { a -f-> b -f-> c -s-> d -f-> e; a -s-> d; c -f-> e }
rules Fetch { when holding => Deliver; else => Search }
";

fn project() -> Project {
    Project::new(&[("a.dstruct", FILE)])
}

#[test]
fn prints_the_definition_with_its_comments_and_attributes() {
    let project = project();
    let run = project.run("convert a.dstruct Patrol --to tree").exits(0);
    let tree = "/// Keeps going.\n@require(bt)\ntree Patrol =\n  low -> Dock // First.\n  ? Walk\n";
    let warning = "warning: this may change the order of a halt and a start\n";
    assert_eq!((run.stdout.as_str(), run.stderr.as_str()), (tree, warning));
    assert_eq!(project.read("a.dstruct"), FILE);
}

#[test]
fn there_and_back_compiles_to_the_same_json() {
    let (project, mut text) = (project(), FILE.to_owned());
    let compiled =
        |text: &str| project.run_with(&["compile", "-", "--only", "Patrol"], text).exits(0).json();
    for form in ["tree", "structure", "structure"] {
        text = project.run_with(&["convert", "-", "Patrol", "--to", form], &text).exits(0).stdout;
        assert!(text.contains(&format!("{form} Patrol")), "{text}");
        assert_eq!(compiled(&text)["structures"], compiled(FILE)["structures"]);
    }
}

#[test]
fn says_what_it_assumes() {
    let run = project().run("convert a.dstruct Fetch --to tree").exits(0);
    let run = run.says("this assumes that no action returns `d`");
    assert_eq!(run.stdout, "tree Fetch = if [holding] then Deliver else Search\n");
}

#[test]
fn says_why_there_is_no_such_form() {
    let run = project().run("convert a.dstruct NotBt --to tree").exits(1);
    let run = run.says("`NotBt` cannot be written as a tree: `a`, `b`, `c` and `d` form a module");
    assert_eq!(run.stdout, "");
}

#[test]
fn wrong_calls_and_broken_definitions_fail() {
    let project = project();
    project.run("convert a.dstruct Patrl --to tree").exits(2).says("did you mean `Patrol`?");
    project.run("convert a.dstruct Patrol").exits(2).says("--to");
    let run = project.run_with(&["convert", "-", "T", "--to", "structure"], "tree T = a ->");
    assert_eq!(run.exits(1).says("syntax").stdout, "");
}

#[test]
fn a_requirement_that_no_longer_holds_is_dropped_with_a_note() {
    let project = Project::copy_of("examples");
    for form in ["tree", "structure"] {
        let run = project.run(&format!("convert fetch.dstruct Fetch --to {form}")).exits(0);
        let text = run.says("this drops `@require(tr)`").stdout;
        assert!(text.starts_with(form), "{text}");
        project.run_with(&["check", "-"], text).exits(0);
    }
}
