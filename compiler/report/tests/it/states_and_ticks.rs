//! Without an engine, a claim has the same verdict on states and on ticks.
//!
//! A tautology about a node changes nothing that a claim says, but makes it one about ticks.

use dstruct_db::Database;
use dstruct_report::verify::Limits;
use fastrand::Rng;

const CASES: u64 = 300;

const DECLARATIONS: &str = "enum side { left, right }
condition a, b, near(at)
condition both = a & b
action Act
@instant action Probe(in to, out found)
@lasting action Drive
@volatile condition die
";

/// Few leaves, so that equal calls are common. Those with `ensures` show what is selected.
const LEAVES: &[&str] = &[
    "a",
    "left",
    "both",
    "die",
    "[a | b]",
    "near",
    "near(at = 1)",
    "near(at = \"{k}\")",
    "a(name = \"first\")",
    "Act",
    "Probe(to = \"{k}\")",
    "Probe(found = \"{k}\")",
    "Probe",
    "Probe",
    "Probe(to = 1)",
    "Drive",
    "Modelled",
];

const INVARIANTS: &[&str] = &["G p", "G p", "G (p | q)", "G (a => p)", "G (left => q | p)"];

/// To explain why one of these fails, the checker watches every node that runs. That is slow inside
/// host nodes, so only trees without any get these.
const LIVENESS: &[&str] = &["F q", "G F p", "p U q"];

const ASSUMPTIONS: &[&str] =
    &["", "", "", "always a", "always F b", "initially !p", "always !q", "always !p | !q"];

struct Writer<'a> {
    random: Rng,
    /// Two or three of [`LEAVES`], and uses of the definitions written so far.
    terms: Vec<&'a str>,
}

impl Writer<'_> {
    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options[self.random.usize(..options.len())]
    }

    fn expression(&mut self, depth: u32) -> String {
        if depth == 0 || self.random.u8(..6) == 0 {
            return self.terms[self.random.usize(..self.terms.len())].into();
        }
        let [first, second] = [(); 2].map(|()| self.expression(depth - 1));
        match self.random.u8(..12) {
            0..=2 => format!("({first} -> {second})"),
            3..=5 => format!("({first} ? {second})"),
            6 => format!("({first} *{} {second})", self.pick(&["m", "d"])),
            7 => format!("!{first}"),
            8 => format!("Host {{ {first}, {} }}", self.pick(&["Good", "Act", "Modelled"])),
            9 => format!("(if {first} then {second} else Good)"),
            _ => format!("(if {first} then Good else {second})"),
        }
    }

    fn definition(&mut self, heading: &str, depth: u32) -> String {
        let [x, y, z] = [(); 3].map(|()| self.expression(depth));
        let guards = ["a", "!a & b", "left", "both"];
        match self.random.u8(..5) {
            0 => {
                let last = if self.random.bool() {
                    "else".into()
                } else {
                    format!("when {}", self.pick(&guards))
                };
                format!("rules {heading} {{ when {} => {x}; {last} => {y} }}", self.pick(&guards))
            }
            1 => {
                let labels = self.pick(&["f", "f,m", "m"]);
                format!(
                    "structure {heading} {{ node x = {x}; node y = {y}; node z = {z}
                    x -s-> y -{labels}-> z; x -{labels}-> z -s,f-> Good }}"
                )
            }
            _ => format!("tree {heading} = {x}"),
        }
    }

    fn file(seed: u64) -> (String, &'static str) {
        let mut writer = Writer { random: Rng::with_seed(seed), terms: Vec::new() };
        let count = writer.random.usize(2..=3);
        writer.terms = (0..count).map(|_| writer.pick(LEAVES)).collect();
        let models = format!(
            "action Good {{ {} ensures {} }}\naction Modelled {{ {} ensures {} }}",
            writer.pick(&["", "", "", "returns s when b", "returns f when true"]),
            writer.pick(&["p", "p", "p & X q"]),
            writer.pick(&["returns s when a", "returns m when a; returns f when true"]),
            writer.pick(&["p", "q", "F q", "!p"]),
        );
        let mut text =
            format!("{DECLARATIONS}condition p, q\n{models}\n{}\n", writer.pick(ASSUMPTIONS));
        if writer.random.bool() {
            text += &writer.definition("Part(in k)", 1);
            let uses = ["Part(k = 1)", "Part(k = \"{k}\")", "Part", "Part(k = 2)"];
            let uses = [writer.pick(&uses), writer.pick(&uses)];
            writer.terms.extend(uses);
        } else {
            text += &writer.definition("Part", 1);
            writer.terms.push("Part");
        }
        text += &format!("\n{}\n", writer.definition("Main", 2));
        // Whether `Good` is selected turns on whether both copies of `Main` answer alike.
        let root = writer.pick(&[
            "Main",
            "if Main then Good else (if Main then Drive else Good)",
            "if Main then (if Main then Good else Drive) else Good",
            "if Main then Good else Good",
            "if Main then (Main -> Good) else (Main ? Good)",
            "if Part then (Main ? Good) else Good",
            "if Main then Watched { Act(name = \"inside\") -> Good } else Good",
        ]);
        text += &format!("tree T = {root}\n");
        let has_hosts = text.contains("Host {") || text.contains("Watched {");
        let claims = if has_hosts || writer.random.bool() { INVARIANTS } else { LIVENESS };
        (text, writer.pick(claims))
    }
}

/// The verdict on states, which must also be that on ticks.
#[track_caller]
fn verdict(text: &str, claim: &str) -> &'static str {
    let node = if text.contains("Watched {") { "inside" } else { "T" };
    let text = format!(
        "{text}\nverify T satisfies {claim}\nverify T satisfies ({claim}) & (running(T) | !running(T))
        verify T satisfies ({claim}) | ticked({node}) & !ticked({node})"
    );
    let (db, file) = Database::with_text(&text);
    let (mut verdicts, mut reports) = (Vec::new(), String::new());
    for (index, check) in dstruct_report::verify::checks(&db, file).into_iter().enumerate() {
        let problem = check.problem.as_ref().expect(&text);
        assert_eq!(problem.is_about_ticks(), index > 0, "{text}");
        let outcome = problem.decide(Limits::default(), &|| false, &|_| {});
        verdicts.push(outcome.verdict.name());
        reports += &check.report(&outcome);
    }
    assert_eq!(verdicts, [verdicts[0]; 3], "{text}\n{reports}");
    verdicts[0]
}

#[test]
fn random_claims_have_one_verdict() {
    let verdicts = (0..CASES).map(Writer::file).map(|(text, claim)| verdict(&text, claim));
    let verdicts: Vec<_> = verdicts.collect();
    for wanted in ["holds", "fails"] {
        let count = verdicts.iter().filter(|&&verdict| verdict == wanted).count();
        assert!(count as u64 > CASES / 8, "only {count} times `{wanted}`");
    }
}

#[test]
fn each_of_the_papers_rules_holds_in_ticks() {
    let twice = |first: &str, second: &str| {
        format!("if {first} then (if {second} then Good else Bad) else Good")
    };
    for (tree, expected) in [
        ("if Probe then Good else Good".into(), "holds"),
        ("if Act then Good else Good".into(), "fails"),
        // An instant action may return any label that the tree has an arc for.
        ("(if Probe then Good else Good) -> (Good *m Good)".into(), "fails"),
        (twice("Probe", "Probe"), "holds"),
        (twice("Probe", "Probe(to = 1)"), "fails"),
        (twice("Visit(place = 1)", "Probe(to = 1)"), "holds"),
        (twice("near", "near(at = 1)"), "holds"),
        (twice("near(at = 1)", "near"), "fails"),
        (twice("die", "die"), "holds"),
        (twice("near(at = \"{k}\")", "(Write(to = \"{k}\") -> near(at = \"{k}\"))"), "holds"),
        // A host node guarantees nothing, whatever ran before it or in it.
        ("Done -> Watched { Good(name = \"inside\") }".into(), "fails"),
        ("Done -> Host { Good }".into(), "fails"),
    ] {
        let text = format!(
            "{DECLARATIONS}condition p\naction Good {{ ensures p }}\naction Bad
            action Done {{ returns s when true; ensures p }}
            action Write(out to) {{ returns s when true }}
            tree Visit(in place) = Probe(to = \"{{place}}\")\ntree T = {tree}"
        );
        assert_eq!(verdict(&text, "G p"), expected, "{tree}");
    }
    // A branch that is left running while the test runs is not selected.
    let text = "condition a, p\naction Good { ensures p }\naction Test { returns s when a }
        initially a\ntree T = if Test then Good else Good";
    assert_eq!(verdict(text, "G p"), "fails");
}

#[test]
fn a_script_counts_whatever_the_claim_says() {
    let text =
        "action Good { ensures p }\ntree T = Good(_successIf = \"true\")\nverify T satisfies G p";
    let (db, file) = Database::with_text(text);
    let problem = dstruct_report::verify::checks(&db, file).remove(0).problem.unwrap();
    assert_eq!(problem.decide(Limits::default(), &|| false, &|_| {}).verdict.name(), "fails");
}

#[test]
fn in_a_replacement_an_instant_action_may_return_any_label() {
    let text = "@instant action Probe\naction Done { returns s when true }
        tree Q = if Probe then Done else Done\ntree K = Done\nverify Q refines K";
    let (db, file) = Database::with_text(text);
    let check = dstruct_report::verify::checks(&db, file).remove(0);
    let outcome = check.problem.as_ref().unwrap().decide(Limits::default(), &|| false, &|_| {});
    let report = check.report(&outcome);
    assert!(report.contains("Q selects Probe and returns other,"), "{report}");
}

#[test]
fn host_nodes_answer_alike_if_the_graphs_of_their_children_are_equal() {
    for (second, expected) in [("(a -> b) -> Act", "holds"), ("b -> a -> Act", "fails")] {
        let (db, file) = Database::with_text(&format!(
            "tree T = Host {{ a -> (b -> Act) }} -> (Host {{ {second} }} ? Odd)
            verify T satisfies G !ticked(Odd)"
        ));
        let problem = dstruct_report::verify::checks(&db, file).remove(0).problem.unwrap();
        let outcome = problem.decide(Limits::default(), &|| false, &|_| {});
        assert_eq!(outcome.verdict.name(), expected);
    }
}
