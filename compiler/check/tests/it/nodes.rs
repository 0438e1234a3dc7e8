//! Where the checks of nodes speak and where they keep quiet. `nodes.cases` has their words.

use dstruct_check::{Code, Diagnostic, Options};
use dstruct_db::Database;

const CODES: [Code; 6] = [
    Code::Undeclared,
    Code::Unchecked,
    Code::UnknownPort,
    Code::MissingPort,
    Code::BadLiteral,
    Code::WrongChildren,
];

/// Each finding is "severity code marked-text".
fn findings(files: &[(&str, &str)]) -> Vec<String> {
    let (db, root) = Database::with_files(files);
    let mut found = dstruct_check::diagnostics(&db, root, &Options::default());
    found.retain(|it| CODES.contains(&it.code) || it.code == Code::Syntax);
    let brief = |it: &Diagnostic| {
        let marked = &it.location.file.text(&db)[it.location.range];
        format!("{} {} {marked}", it.severity.name(), it.code)
    };
    found.iter().map(brief).collect()
}

#[track_caller]
fn check(text: &str, expected: &[&str]) {
    assert_eq!(findings(&[("main", text)]), expected, "in: {text}");
}

fn modelled(node: &str, model: &str) -> String {
    let tree = format!("<BehaviorTree ID='T'>{node}</BehaviorTree>");
    format!("<root BTCPP_format='4'>{tree}<TreeNodesModel>{model}</TreeNodesModel></root>")
}

fn xml(node: &str) -> String {
    modelled(node, "")
}

#[test]
fn a_file_that_does_not_opt_in_stays_quiet() {
    check("action Retry  tree T = Retry { Retry, Retry }", &[]);
    check("action A  tree T = Sequnce { IfThenElse { A }, Repeat(cycles = 1.5) { A } }", &[]);
    check("action Go(to)  tree T = Go(name = \"x\", _skipIf = \"true\")", &[]);
    // Another mistake in the definition does not hide it.
    check(
        "action Go(to)  tree T = Go(too = 1) -> Go(to = 1, to = 2)",
        &["warning unknown-port too"],
    );
}

#[test]
fn unknown_nodes() {
    check("use btcpp  tree T = Sequnce { AlwaysSuccess }", &["warning undeclared Sequnce"]);
    check("use btcpp  tree T = Mine { A, B }  tree U = C -> [d]", &["info unchecked Mine"]);
    check("use btcpp  @allow(unchecked) tree T = A  tree U = B", &["info unchecked B"]);
    check("use btcpp  action A  tree T = Mine { A }", &["warning undeclared Mine"]);
    check("control Each  action A  tree T = Any { A } -> Eech { A }", &["warning undeclared Eech"]);
    check(
        &xml("<SequenceStar><AlwaysSuccess/></SequenceStar>"),
        &["warning undeclared SequenceStar"],
    );
    check(
        "use nav2_humble  control Steps like SequenceWithMemory",
        &["warning undeclared SequenceWithMemory"],
    );
    check(&modelled("<Far/>", "<Action ID='Go'/>"), &["info unchecked Far"]);
}

#[test]
fn a_similar_name_is_a_slip_only_if_the_node_fits() {
    check(&xml("<Sleeep msec='1'/>"), &["warning undeclared Sleeep"]);
    check(&xml("<Sweep/>"), &["info unchecked Sweep"]);
    check(&xml("<Sweep msec='1' room='a'/>"), &["info unchecked Sweep"]);
    check(&xml("<Relay delay_msec='1'/>"), &["info unchecked Relay"]);
    check(&xml("<Sequence2><AlwaysSuccess/></Sequence2>"), &["info unchecked Sequence2"]);
    check("use nav2_jazzy  tree T = IsBatteryOk", &["info unchecked IsBatteryOk"]);
}

#[test]
fn unknown_subtrees() {
    let with_fetch = |id: &str| {
        let trees = "<BehaviorTree ID='Fetch'><AlwaysSuccess/></BehaviorTree></root>";
        xml(&format!("<SubTree ID='{id}'/>")).replace("</root>", trees)
    };
    check(&with_fetch("Fecth"), &["warning undeclared Fecth"]);
    check(&with_fetch("Fetch2"), &["info unchecked Fetch2"]);
    check(&with_fetch("Sleep"), &["warning undeclared Sleep"]);
    check(&modelled("<SubTree ID='Far'/>", "<Action ID='Go'/>"), &["info unchecked Far"]);
}

#[test]
fn ports() {
    check(&xml("<Sleep msec='1' speed='2'/>"), &["error unknown-port speed"]);
    check(&xml("<Sleep msec='1' xml:lang='en'/>"), &["warning unknown-port xml:lang"]);
    check(&xml("<Sleep msecs='1'/>"), &["error unknown-port msecs"]);
    check(&xml("<Sleep/>"), &["error missing-port Sleep"]);
    check(&xml("<WasEntryUpdated entry=''/>"), &["error missing-port WasEntryUpdated"]);
    check("@required(to) action Go(to)  tree T = Go", &["warning missing-port Go"]);
    check("tree S(a, b = 1) = x  tree T = S(b = 2) -> S(a = 1)", &["warning missing-port S"]);
    check("tree S(a) = x  tree T = S(_autoremap = true)", &[]);
}

#[test]
fn literals() {
    check(&xml("<Sleep msec='-1'/>"), &["error bad-literal '-1'"]);
    check(&xml("<Sleep msec='1.5'/>"), &["warning bad-literal '1.5'"]);
    check(&xml("<Sleep msec=' {t} '/>"), &["error bad-literal ' {t} '"]);
    check(&xml("<Sleep msec='{t}'/>"), &[]);
    check("use btcpp  tree T = Sleep(msec = -1)", &["error bad-literal -1"]);
    let around = |tag: &str, ports: &str| xml(&format!("<{tag} {ports}><AlwaysSuccess/></{tag}>"));
    check(&around("Precondition", "if='true' else='='"), &[]);
    check(&around("LoopInt", "queue='1' if_empty='done'"), &["warning bad-literal 'done'"]);
    check(&around("LoopInt", "queue='1;x'"), &["error bad-literal '1;x'"]);
    check(&around("LoopString", "queue='1;x' value=''"), &[]);
    check(&around("LoopString", "queue='a' value='v'"), &["warning bad-literal 'v'"]);
    check(&around("Parallel", "success_count='2'"), &["error bad-literal '2'"]);
    check(&around("Parallel", "success_count='-2' failure_count='1'"), &[]);
    check("action Go(in to: Pose)  tree T = Go(to = \"home\")", &[]);
    check("use nav2_jazzy  tree T = Wait(server_timeout = 0.5)", &["warning bad-literal 0.5"]);
    check("use nav2_jazzy  tree T = FollowPath(path = \"p\")", &["warning bad-literal \"p\""]);
}

#[test]
fn children() {
    check("use btcpp  tree T = Sequence", &["error wrong-children Sequence"]);
    check("use btcpp  condition c  tree T = c { c }", &["warning wrong-children c"]);
    check(
        "@children(2) control Two  action A  tree T = Two { A }",
        &["warning wrong-children Two"],
    );
    let sequences = "<AsyncSequence><AlwaysSuccess/></AsyncSequence>".repeat(2);
    let under = |tag: &str| xml(&format!("<{tag}>{sequences}</{tag}>"));
    check(&under("ReactiveSequence"), &["error wrong-children ReactiveSequence"]);
    check(&under("ReactiveFallback"), &[]);
}

#[test]
fn only_what_is_sure_is_an_error() {
    let source = "use nav2_jazzy  tree T = Spin(spin_dist = \"far\")";
    check(source, &["error bad-literal \"far\""]);
    check(&format!("{source}  action Spin(spin_dist: double)"), &["warning bad-literal \"far\""]);
    check(&xml("<Spin spin_dist='far'/>"), &["warning bad-literal 'far'"]);
    check(
        &xml("<Repeat><AlwaysSuccess/></Repeat>").replace("'4'", "'3'"),
        &["warning missing-port Repeat"],
    );
    // Humble's engine writes to a key that has no braces.
    check(&xml("<ComputePathToPose path='p'/>").replace("'4'", "'3'"), &[]);
}

#[test]
fn errors_cannot_be_allowed_and_show_through_imports() {
    let source = "use btcpp  @allow(bad-literal) tree T = Sleep(msec = 1.5) -> Sleep(msec = true)";
    check(source, &["error bad-literal true"]);
    let imported = source.replace("@allow(bad-literal)", "");
    let found = findings(&[("main", "import \"other\""), ("other", &imported)]);
    assert_eq!(found, ["error bad-literal true"]);
}
