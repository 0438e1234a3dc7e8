//! The generated code against the simulator, and the game as a program.

use std::process::Command;

use dstruct_db::Database;
use dstruct_model::Label;
use dstruct_sim::{EventKind, Outcome, Simulator, Step};

include!(concat!(env!("OUT_DIR"), "/miner.rs"));

/// Answers from a step, and notes each call.
#[derive(Default)]
struct Recorder {
    step: Step,
    now: u32,
    events: Vec<(EventKind, String)>,
    walks: Vec<(&'static str, u8)>,
}

impl Recorder {
    fn check(&mut self, name: &str) -> bool {
        self.events.push((EventKind::Check, name.into()));
        self.step.truths.contains(name)
    }

    fn act(&mut self, name: &str, call: Call) -> Status {
        let kind = [EventKind::Start, EventKind::Tick, EventKind::Halt][call as usize];
        self.events.push((kind, name.into()));
        self.step.returns.get(name).map_or(Status::Running, |results| status(results[0].as_ref()))
    }
}

fn status(label: Option<&Label>) -> Status {
    match label {
        None => Status::Running,
        Some(label) if *label == Label::SUCCESS => Status::Success,
        Some(_) => Status::Failure,
    }
}

impl miner::Types for Recorder {
    type Place = &'static str;
}

impl miner::Leaves for Recorder {
    fn daytime(&mut self) -> Daytime {
        if self.check("night") { Daytime::Night } else { Daytime::Day }
    }

    fn laden(&mut self) -> bool {
        self.check("laden")
    }

    fn prospect(&mut self, call: Call, seam: &mut &'static str) -> Status {
        *seam = "seam";
        self.act("Prospect", call)
    }

    fn walk(&mut self, call: Call, goal: &&'static str, speed: u8) -> Status {
        self.walks.push((goal, speed));
        self.act("Walk", call)
    }

    fn dig(&mut self, call: Call) -> Status {
        self.act("Dig", call)
    }

    fn unload(&mut self, call: Call) -> Status {
        self.act("Unload", call)
    }

    fn rest(&mut self, call: Call) -> Status {
        self.act("Rest", call)
    }

    fn milliseconds(&mut self) -> u32 {
        self.now
    }
}

fn random_step(random: &mut fastrand::Rng) -> Step {
    let mut step = Step { halt: random.u8(..30) == 0, ..Step::default() };
    step.truths.insert(if random.u8(..6) == 0 { "night" } else { "day" }.into());
    step.truths.extend((random.u8(..6) == 0).then(|| "laden".into()));
    step.elapsed.extend((random.u8(..5) == 0).then(|| "Timeout".into()));
    for action in ["Prospect", "Unload", "Walk", "Dig", "Rest"] {
        if matches!(action, "Prospect" | "Unload") || random.u8(..3) == 0 {
            step.returns.insert(action.into(), vec![Some((random.u8(..4) > 0).into())]);
        }
    }
    step
}

#[test]
fn it_ticks_as_the_simulator_does() {
    let (db, file) = Database::with_text(include_str!("../trees/miner.dstruct"));
    let instance_tree =
        file.definition(&db, "Miner").unwrap().valid(&db).unwrap().instance_tree(&db).unwrap();
    let mut simulator =
        Simulator::new(&dstruct_engine::lower(instance_tree, &file.declarations(&db).world));
    let (mut tree, mut user) = (miner::Miner::<Recorder>::new(), Recorder::default());
    tree.home = "home";
    let mut random = fastrand::Rng::with_seed(14);
    for number in 0..5_000 {
        user.step = random_step(&mut random);
        user.now += if user.step.elapsed.is_empty() { 1 } else { 500 };
        let report = simulator.step(&user.step).unwrap();
        match report.outcome {
            Outcome::Halted => tree.halt(&mut user),
            Outcome::Finished(label) => assert_eq!(tree.tick(&mut user), status(Some(&label))),
            _ => assert_eq!(tree.tick(&mut user), Status::Running),
        }
        let expected: Vec<_> =
            report.events.iter().map(|it| (it.kind, it.name.to_string())).collect();
        assert_eq!(std::mem::take(&mut user.events), expected, "in step {number}");
    }
    user.walks.sort_unstable();
    user.walks.dedup();
    assert_eq!(user.walks, [("home", 1), ("home", 3), ("seam", 2)]);
}

#[test]
fn an_action_that_returns_what_it_may_not_has_failed() {
    // `Prospect` is instant, and this step leaves it running.
    let mut user = Recorder::default();
    assert_eq!(miner::Miner::<Recorder>::new().tick(&mut user), Status::Failure);
    assert_eq!(user.events.last(), Some(&(EventKind::Start, "Prospect".into())));
}

#[test]
fn every_miner_is_home_at_night() {
    let output = Command::new(env!("CARGO_BIN_EXE_dstruct-game")).output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    assert_eq!(text.matches("10000 miners at home").count(), 3, "{text}");
    assert!(!text.contains(" 0 ore"), "{text}");
}
