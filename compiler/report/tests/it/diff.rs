//! Comparisons of random trees with edited copies, against a search that knows only the simulator.

mod cases;
mod data;
mod keys;
mod search;
mod trees;

use std::collections::BTreeMap;
use std::fmt::Display;

use dstruct_compare::{Doubt, needless_memory};
use dstruct_db::Database;
use dstruct_machine::Machine;
use dstruct_report::diff::{Difference, Reason, Verdict, Version, Witness};
use dstruct_report::verify::Limits;
use dstruct_sim::Simulator;
use dstruct_tree::diff::{Diff, Kind, Spelling};
use fastrand::Rng;

use self::data::Encoding;
use self::search::{fewest_steps, is_steady, must_halt, seen};
use self::trees::{Tree, source};
use crate::runs::seeds;

fn read(tree: &impl Display, has_nav2: bool) -> (Version, Machine) {
    let (db, file) = Database::with_text(&source(tree, has_nav2));
    let valid = file.definition(&db, "T").unwrap().valid(&db);
    let version = Version::new(&db, valid.unwrap_or_else(|| panic!("{tree}"))).unwrap();
    let machine = dstruct_engine::lower(&version.instance_tree, &file.declarations(&db).world);
    (version, machine)
}

/// A witness must be a run that the host and the leaves may give, with no invented answer.
fn replay(machines: [&Machine; 2], witness: &Witness, is_closed: bool, case: &str) {
    let (mut simulators, mut is_over) = (machines.map(Simulator::recording_inputs), false);
    for (step, number) in witness.steps.iter().zip(1..) {
        assert!(simulators.iter().all(|it| it.check(step).is_ok()), "{case}");
        assert!(step.assume.is_empty() && (step.halt || !is_over), "{case}");
        let [old, new] = simulators.each_mut().map(|it| it.step(step).unwrap());
        let is_last = number == witness.steps.len();
        assert_eq!(seen(machines[0], &old) != seen(machines[1], &new), is_last, "{case}");
        // A script may change what a condition reads, and no event shows it.
        let shared = if is_last { &old.events[..witness.shared] } else { &old.events };
        assert!(is_steady(shared) || !is_closed, "{case}");
        is_over = must_halt(machines[0], &old);
    }
}

/// Holds the verdict on two trees against a search of all steps. It gives the kind of the verdict,
/// with the reason if that is unknown, or `None` if the search is too large.
fn judge(
    trees: [&impl Display; 2],
    has_nav2: bool,
    is_closed: bool,
    case: &str,
) -> Option<(&'static str, Option<Reason>)> {
    let [(before, old_machine), (after, new_machine)] = trees.map(|it| read(it, has_nav2));
    let machines = [&old_machine, &new_machine];
    let fewest = fewest_steps(machines).ok()?;
    let difference = Difference::new([Some(before), Some(after)], Limits::default(), &|| false);
    Some(match difference.verdict.unwrap() {
        Verdict::Alike => {
            assert_eq!(fewest, None, "{case}");
            ("alike", None)
        }
        Verdict::Differs(witness) => {
            replay(machines, &witness, is_closed, case);
            let length = witness.steps.len();
            match (is_closed, witness.is_shortest) {
                (true, true) => assert_eq!(fewest, Some(length), "{case}"),
                // A yield comes first.
                (true, false) => assert!(fewest.is_some_and(|it| it < length), "{case}"),
                // It may give keys other values than the search does.
                (false, true) => assert!(fewest.is_none_or(|it| it >= length), "{case}"),
                (false, false) => {}
            }
            (if length > 1 { "differs later" } else { "differs at once" }, None)
        }
        Verdict::Unknown(Reason::Search(Doubt::Yield(..))) if fewest.is_some() => ("yields", None),
        Verdict::Unknown(reason) => ("unknown", Some(reason)),
    })
}

/// Each kind of verdict must come often, and less than a tenth may be unknown.
fn assert_variety(kinds: &[&str]) {
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    kinds.iter().for_each(|kind| *counts.entry(kind).or_default() += 1);
    let count = |kind| counts.get(kind).copied().unwrap_or(0);
    assert!(
        ["alike", "differs at once", "differs later"].into_iter().all(|it| count(it) > 10),
        "{counts:?}"
    );
    assert!((count("unknown") + count("yields")) * 10 < kinds.len(), "{counts:?}");
}

#[test]
fn verdicts_and_shortest_runs_agree_with_a_search_of_all_steps() {
    let verdict = |seed| {
        let rng = &mut Rng::with_seed(seed);
        let old = Tree::random(rng);
        let new = old.edited(rng);
        let (is_closed, has_nav2) =
            (old.is_closed() && new.is_closed(), old.needs_nav2() || new.needs_nav2());
        let case = format!("seed {seed}:\n{old}\n{new}");
        let (kind, reason) = judge([&old, &new], has_nav2, is_closed, &case)?;
        assert!(!is_closed || reason.is_none(), "{reason:?} for {case}");
        Some(kind)
    };
    assert_variety(&seeds(300).filter_map(verdict).collect::<Vec<_>>());
}

#[test]
fn counters_flags_and_mode_strings_are_exact() {
    let verdict = |seed| {
        let rng = &mut Rng::with_seed(seed);
        let old = data::random_tree(rng);
        let new = if rng.bool() { old.edited(rng) } else { old.clone() };
        let texts = [&old, &new].map(|tree| Encoding::random(rng).spell(tree));
        let case = format!("seed {seed}:\n{}\n{}", texts[0], texts[1]);
        let has_nav2 = old.needs_nav2() || new.needs_nav2();
        let (kind, reason) = judge(texts.each_ref(), has_nav2, false, &case)?;
        assert!(!new.is_closed() || reason.is_none(), "{reason:?} for {case}");
        Some(kind)
    };
    assert_variety(&seeds(200).filter_map(verdict).collect::<Vec<_>>());
}

#[test]
fn memory_is_needless_exactly_where_no_steps_tell_an_operator_apart() {
    let (mut needless, mut needed) = (0, 0);
    for seed in seeds(100) {
        let tree = Tree::random(&mut Rng::with_seed(seed));
        let (_, machine) = read(&tree, tree.needs_nav2());
        let (instances, world) = (machine.instance_tree().clone(), machine.world().clone());
        let lazy = dstruct_engine::LazyMachine::new(instances.into(), world.into());
        let found = needless_memory(&[&lazy], u64::MAX);
        assert_eq!(found.undecided, 0);
        // Each replacement is made on top of the earlier ones.
        let mut current = tree.clone();
        for index in 0..machine.nodes().len() {
            let is_claimed = found.nodes.iter().any(|(node, _)| node.index() == index);
            let Some(reactive) = current.without_memory(index) else {
                assert!(!is_claimed, "seed {seed}, node {index}: {tree}");
                continue;
            };
            let (_, other) = read(&reactive, tree.needs_nav2());
            let Ok(fewest) = fewest_steps([&machine, &other]) else { break };
            if is_claimed || tree.is_closed() {
                assert_eq!(fewest.is_none(), is_claimed, "seed {seed}:\n{tree}\n{reactive}");
            }
            match is_claimed {
                true => (current, needless) = (reactive, needless + 1),
                false => needed += 1,
            }
        }
    }
    assert!(needless > 10 && needed > 10);
}

#[test]
fn the_changes_account_for_every_node_and_none_is_outside_the_module() {
    for seed in seeds(200) {
        let rng = &mut Rng::with_seed(seed);
        let old = Tree::random(rng);
        let new = old.edited(rng).edited(rng);
        let case = format!("seed {seed}:\n{old}\n{new}");
        let machines = [&old, &new].map(|tree| read(tree, true).1);
        let diff = Diff::new(
            machines.each_ref().map(|it| Some((it.instance_tree(), it.world()))),
            Spelling::Counts,
        );
        let count = |kind| diff.changes().iter().filter(|change| change.kind == kind).count();
        assert_eq!(old.size() + count(Kind::Added), new.size() + count(Kind::Removed), "{case}");
        assert_eq!(diff.changes().is_empty(), old == new, "{case}");
        assert_eq!(diff.module().is_none(), old == new, "{case}");
        if let Some(module) = diff.module() {
            assert_eq!(old.without(module.index), new.without(module.index), "{case}");
        }
    }
}
