//! Every edit that claims to keep behavior does so on random trees, as `dstruct diff` judges it.
//!
//! The refactorings do not call the comparison, so the two check each other.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;

use dstruct_check::{Options, Severity};
use dstruct_compare::Doubt;
use dstruct_db::{Contents, Database, File, NODES_FILE, NoFiles};
use dstruct_ide::{prepare_rename, rename};
use dstruct_machine::Machine;
use dstruct_model::{Label, Name};
use dstruct_refactor::code_actions;
use dstruct_report::diff::{Difference, Reason, Verdict, Version, Witness};
use dstruct_report::verify::Limits;
use dstruct_sim::{EventKind, Outcome, Simulator, Step};
use dstruct_syntax::{Edit, TextRange, apply_edits};
use dstruct_tree::Scalar;
use dstruct_tree::blackboard::{EntryId, Keys};
use fastrand::Rng;

use crate::random::{Sample, sample};

const TREES: [&str; 3] = ["D0", "D1", "D2"];
const HALT_ORDER: &str = "may change the order of a halt and a start";
/// A few of the trees have too many states for a quick test.
const LIMITS: Limits = Limits { time: None, memory: 1 << 20 };
const NEW_NAME: &str = "fresh";

/// `SEEDS=5000` searches further.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("SEEDS").map_or(usual, |count| count.parse().unwrap())
}

/// A file, and a copy of it to edit. They are in two folders, each with a `nodes.dstruct`.
struct Versions {
    db: Database,
    old: File,
    new: File,
}

impl Versions {
    fn open(mut db: Database, Sample { header, trees, is_xml }: &Sample) -> Versions {
        let [old, new] = ["old", "new"].map(Path::new).map(|folder| match is_xml {
            true => {
                db.open(&folder.join(NODES_FILE), Contents::text(header));
                db.open(&folder.join("main.xml"), Contents::text(trees))
            }
            false => {
                db.open(&folder.join("main.dstruct"), Contents::text(&[&**header, trees].concat()))
            }
        });
        Versions { db, old, new }
    }

    /// Makes the new version, and gives what to print if it is wrong.
    fn edit(&mut self, what: &str, edits: &[Edit]) -> String {
        let (old, db) = (self.old.text(&self.db).to_owned(), &mut self.db);
        let new = apply_edits(&old, edits);
        db.set_contents(self.new, Contents::text(&new));
        format!("{what} on\n{old}\ngave\n{new}")
    }

    fn version(&self, file: File, name: &str) -> Option<Version> {
        Version::new(&self.db, file.definition(&self.db, name)?.valid(&self.db)?)
    }

    /// `None` if the edit left the tree as it was.
    #[track_caller]
    fn compare(&self, old: &str, new: &str, context: &str) -> Option<Difference> {
        let versions = [self.version(self.old, old), self.version(self.new, new)];
        let [Some(before), Some(after)] = &versions else { panic!("errors after {context}") };
        (before.instance_tree != after.instance_tree)
            .then(|| Difference::new(versions, LIMITS, &|| false))
    }

    fn machine(&self, file: File, name: &str) -> Machine {
        let instance_tree = self.version(file, name).unwrap().instance_tree;
        dstruct_engine::lower(&instance_tree, &file.declarations(&self.db).world)
    }

    /// Where each token of the trees starts, with a range from there to a random later token.
    fn places(&self, rng: &mut Rng) -> Vec<TextRange> {
        let items = self.old.syntax(&self.db).items().filter(|it| it.ast().definition().is_some());
        let mut places = Vec::new();
        for tokens in items.map(|item| item.tokens()) {
            for (index, token) in tokens.iter().enumerate() {
                let last = tokens[(index + rng.usize(..8)).min(tokens.len() - 1)];
                places.push(token.range().cover(last.range()));
            }
        }
        places
    }
}

/// Calls `test` with each sample that has no errors.
fn for_each_sample(count: u64, mut test: impl FnMut(&mut Versions, &mut Rng)) {
    // One database parses each library once.
    let mut db = Database::new(NoFiles);
    for seed in seeds(count) {
        println!("seed {seed}");
        let mut versions = Versions::open(db, &sample(seed));
        let found = dstruct_check::diagnostics(&versions.db, versions.old, &Options::default());
        // A tree that hides Nav2's keys from its nodes does not load, so it has no behavior to keep.
        let hides_keys = found.iter().any(|it| it.message.contains("needs Nav2's"));
        if !hides_keys && found.iter().all(|it| it.severity != Severity::Error) {
            test(&mut versions, &mut Rng::with_seed(seed));
        }
        db = versions.db;
    }
}

#[track_caller]
fn assert_alike(difference: &Difference, context: &str) {
    let report = || difference.report(&|_, node| format!("node {}", node.index()));
    assert!(difference.same_behavior() == Some(true), "{context}\n{}", report());
}

/// The titles and edits of the refactorings at some places, and of the repairs that claim as much.
fn offered(versions: &Versions, rng: &mut Rng) -> Vec<(String, Vec<Edit>)> {
    let (db, file) = (&versions.db, versions.old);
    let ranges = versions.places(rng).into_iter().flat_map(|it| [TextRange::empty(it.start), it]);
    let actions = ranges.flat_map(|range| code_actions(db, file, range));
    // A twin is meant to behave differently.
    let actions = actions.filter(|action| !action.title.starts_with("Change to"));
    let fixes = dstruct_check::diagnostics(db, file, &Options::default())
        .into_iter()
        .flat_map(|it| it.fixes);
    let repairs = fixes.filter(|fix| fix.title.ends_with("(behavior stays the same)"));
    let all = actions.map(|it| (it.title, it.edits)).chain(repairs.map(|it| (it.title, it.edits)));
    let mut seen = HashSet::new();
    all.filter(|(_, edits)| seen.insert(format!("{edits:?}"))).collect()
}

/// Below a host node, the simulator throws at once for a label that no arc or rule mentions. Where
/// `rules` mention `d`, it first hands that up to the host node. So the same mistake of an action can
/// end two forms of a tree at different events.
fn ends_at_stray_label(witness: &Witness) -> bool {
    witness.reports.iter().flatten().any(|report| {
        matches!(&report.outcome, Outcome::Threw { reason, .. } if reason.contains("takes only"))
    })
}

/// A title without its names and numbers.
fn kind(title: &str) -> String {
    let words = title.split(' ').take_while(|word| !word.contains(['`', '(']));
    let words: Vec<&str> = words.take_while(|word| word.parse::<u8>().is_err()).collect();
    words.join(" ") + if title.contains(HALT_ORDER) { ", reordered" } else { "" }
}

#[test]
fn a_code_action_keeps_behavior_or_says_what_changes() {
    let mut counts: BTreeMap<String, usize> = BTreeMap::new();
    let (mut decided, mut too_large) = (0, 0);
    for_each_sample(90, |versions, rng| {
        for (title, edits) in offered(versions, rng) {
            let context = versions.edit(&title, &edits);
            for name in TREES {
                let Some(difference) = versions.compare(name, name, &context) else { continue };
                let is_too_large = matches!(
                    difference.verdict,
                    Some(Verdict::Unknown(Reason::Search(Doubt::Spent(_))))
                );
                *(if is_too_large { &mut too_large } else { &mut decided }) += 1;
                let witness = difference.witness().filter(|it| !ends_at_stray_label(it));
                let is_settled = !is_too_large && witness == difference.witness();
                if is_settled && !title.contains(HALT_ORDER) {
                    assert_alike(&difference, &context);
                } else if difference.same_behavior() != Some(true) {
                    // `diff` stops at the first difference, so the simulator looks for others.
                    let machines =
                        [versions.old, versions.new].map(|it| versions.machine(it, name));
                    let witness = witness.map(|witness| witness.steps.clone());
                    for steps in witness.into_iter().chain((0..8).map(|_| random_steps(rng))) {
                        let [old, new] = machines.each_ref().map(|it| run(it, &steps));
                        assert_eq!(old, new, "in {name}, on {steps:?}, after {context}");
                    }
                }
            }
            *counts.entry(kind(&title)).or_default() += 1;
        }
    });
    println!("{decided} comparisons ended, and {too_large} were too large: {counts:#?}");
    assert!(20 * too_large < decided);
    for kind in [
        "Add",
        "Extract into a new tree",
        "Extract into a subtree with ports",
        "Extract the module of",
        "Extract the module of, reordered",
        "Inline",
        "Inline, reordered",
        "Rewrite as a structure",
        "Rewrite as a structure, reordered",
        "Rewrite as a tree",
        "Rewrite as a tree, reordered",
        "Rewrite as rules, reordered",
    ] {
        assert!(counts.contains_key(kind), "no {kind} in {counts:#?}");
    }
}

#[test]
fn a_code_action_keeps_behavior_with_values_and_children() {
    let header = "const N = 2 key load: 0..2 var count: 0..N = 0, done: bool = false
        condition p action B, Put(in k: 0..N) action A { on success done := !done }\n";
    let trees = "
        tree D0 = if [load != 0] -> [N / load > 1] then [count := 0] else [done := true]
        tree Twice(in top: 0..N, var n: 0..N = 0) { body } =
          Sequence { [n < top] -> [n := n + 1] -> Put(k = count), body -> p, body }
        rules D1 { when count < N & done => [count := count + 1] -> A  else => D0 -> B }
        tree D2 = Twice(top = load) { D0 ? A -> Put(k = load) } ? D1\n";
    let (mut kinds, mut rng) = (HashSet::new(), Rng::with_seed(0));
    for library in ["", "use btcpp\n"] {
        let sample =
            Sample { header: [library, header].concat(), trees: trees.into(), is_xml: false };
        let mut versions = Versions::open(Database::new(NoFiles), &sample);
        let mut actions = offered(&versions, &mut rng);
        actions.extend(offered(&versions, &mut rng));
        for (title, edits) in actions.into_iter().filter(|it| !it.0.contains(HALT_ORDER)) {
            let context = versions.edit(&title, &edits);
            let differences =
                TREES.iter().filter_map(|name| versions.compare(name, name, &context));
            differences.for_each(|difference| assert_alike(&difference, &context));
            kinds.insert(kind(&title));
        }
    }
    assert!(kinds.len() >= 5, "{kinds:?}");
}

/// `diff` tells leaves and the outermost keys apart by their names. So where one of those is
/// renamed, the same mentions must share an entry as before, and renaming back must undo it.
#[test]
fn a_rename_changes_only_a_name() {
    let (mut alike, mut others) = (0, 0);
    for_each_sample(24, |versions, rng| {
        let mut seen = HashSet::new();
        for start in versions.places(rng).into_iter().map(|range| range.start) {
            // The second is within a port's `"{k}"`.
            for offset in [start, start + 2] {
                let (db, file) = (&versions.db, versions.old);
                let Ok((_, old_name)) = prepare_rename(db, file, offset.min(file.text(db).len()))
                else {
                    continue;
                };
                let Ok(edits) = rename(db, &[file], file, offset, NEW_NAME) else { continue };
                // The declarations of XML are in another file.
                let [only] = &edits[..] else { continue };
                if !seen.insert(format!("{:?}", only.edits)) {
                    continue;
                }
                let context = versions.edit(&format!("renaming {old_name}"), &only.edits);
                for name in TREES {
                    let new_name = if old_name == name { NEW_NAME } else { name };
                    let Some(difference) = versions.compare(name, new_name, &context) else {
                        continue;
                    };
                    let [old, new] = difference.versions.each_ref().map(|it| it.as_ref().unwrap());
                    assert_eq!(entries(old), entries(new), "{context}");
                    if TREES.contains(&&*old_name) || old_name.starts_with('n') {
                        assert_alike(&difference, &context);
                        alike += 1;
                    } else {
                        others += 1;
                    }
                }
                let restored = versions.new.text(&versions.db).replace(NEW_NAME, &old_name);
                let original = versions.old.text(&versions.db);
                assert_eq!(restored.replace('`', ""), original.replace('`', ""), "{context}");
            }
        }
    });
    assert!(alike >= 50 && others >= 50, "{alike} and {others}");
}

/// The entry that each mention of a key means, numbered in the order of first mention.
fn entries(version: &Version) -> Vec<EntryId> {
    Keys::new(&version.instance_tree, &Default::default())
        .mentions()
        .iter()
        .map(|mention| mention.entry)
        .collect()
}

fn random_steps(rng: &mut Rng) -> Vec<Step> {
    let some = |rng: &mut Rng, names: &[&str]| {
        names.iter().filter(|_| rng.bool()).map(Name::new).collect()
    };
    let step = |_| {
        let mut step = Step {
            truths: some(rng, &["p", "q", "Near", "GoalUpdated"]),
            elapsed: some(rng, &["Sleep", "Timeout", "Delay", "RateController"]),
            halt: rng.u8(..12) == 0,
            lenient: true,
            ..Step::default()
        };
        for action in ["A", "B", "Drive", "Get", "Put", "Wait", "ClearEntireCostmap", "Mystery"] {
            let result = [None, Some(Label::SUCCESS), Some(Label::FAILURE)][rng.usize(..3)].clone();
            step.returns.insert(action.into(), vec![result]);
        }
        step.keys.extend(["k", "m"].map(|key| (key.into(), Scalar::Integer(rng.i64(0..2)))));
        step
    };
    (0..6).map(step).collect()
}

/// What each step does, with its halts moved to the end.
fn run(machine: &Machine, steps: &[Step]) -> Vec<String> {
    let (mut simulator, mut lines) = (Simulator::new(machine), Vec::new());
    for step in steps {
        let Ok(report) = simulator.step(step) else { break };
        let events = report.events.iter().map(|event| {
            let call =
                machine.instance_tree().get(event.node).call().filter(|it| it.formula.is_none());
            (event.kind, call.map_or(&event.name, |call| &call.action))
        });
        let (mut halts, others): (Vec<_>, Vec<_>) = events.partition(|it| it.0 == EventKind::Halt);
        halts.sort_by_key(|halt| halt.1);
        // A tick that throws never comes to its last halts.
        let end = report.outcome.goes_on().then_some((halts, &report.outcome));
        let keys: Vec<_> = simulator.keys().map(|(entry, value)| (&entry.name, value)).collect();
        lines.push(format!("{others:?} {end:?} {keys:?}"));
    }
    lines
}
