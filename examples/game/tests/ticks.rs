//! The generated code against the simulator, and the game as a program.

use std::process::Command;

use dstruct_db::Database;
use dstruct_model::Label;
use dstruct_sim::{EventKind, Outcome, Simulator, Step};
use dstruct_tree::Scalar;

include!(concat!(env!("OUT_DIR"), "/enemies.rs"));

/// Answers from a step, and notes each call.
#[derive(Default)]
struct Recorder {
    step: Step,
    dice: u8,
    events: Vec<(EventKind, String)>,
    bites: Vec<u8>,
}

impl Recorder {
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

impl Enemy for Recorder {
    fn chase(&mut self, call: Call, _: u8) -> Status {
        self.act("Chase", call)
    }

    fn flee(&mut self, call: Call) -> Status {
        self.act("Flee", call)
    }

    fn forage(&mut self, call: Call) -> Status {
        self.act("Forage", call)
    }

    fn bite(&mut self, call: Call, damage: u8) -> Status {
        self.bites.push(damage);
        self.act("Bite", call)
    }

    fn shoot(&mut self, call: Call) -> Status {
        self.act("Shoot", call)
    }

    fn fletch(&mut self, call: Call) -> Status {
        self.act("Fletch", call)
    }

    fn roll(&mut self, call: Call, dice: &mut u8) -> Status {
        *dice = self.dice;
        self.act("Roll", call)
    }

    fn abort(&mut self, reason: &str) -> ! {
        panic!("{reason}")
    }
}

fn simulator(name: &str) -> Simulator {
    let enemies = include_str!("../trees/enemies.dstruct");
    let library = include_str!("../trees/library.dstruct");
    let (db, file) = Database::with_text(&enemies.replace("import \"library.dstruct\"", library));
    let definition = file.definition(&db, name).unwrap().valid(&db).unwrap();
    let instance_tree = definition.instance_tree(&db).unwrap();
    Simulator::new(&dstruct_engine::lower(instance_tree, &file.declarations(&db).world))
}

/// `step` is given the health and the distance, and ticks or halts the generated tree.
fn compare(name: &str, mut step: impl FnMut(u8, u8, &mut Recorder) -> Option<Status>) {
    let (mut simulator, mut user) = (simulator(name), Recorder::default());
    let mut random = fastrand::Rng::with_seed(14);
    for number in 0..5_000 {
        let (health, distance) = (random.u8(20..=FULL_HEALTH), random.u8(..20) / random.u8(1..9));
        user.dice = random.u8(..100);
        user.step = Step { halt: random.u8(..30) == 0, lenient: true, ..Step::default() };
        let integer = |name: &str, value: u8| (name.into(), Scalar::Integer(value.into()));
        user.step.keys = [integer("health", health), integer("distance", distance)].into();
        user.step.outputs.insert("Roll".into(), [integer("dice", user.dice)].into());
        for action in ["Forage", "Bite", "Shoot", "Roll", "Chase", "Flee", "Fletch"] {
            if !matches!(action, "Chase" | "Flee" | "Fletch") || random.u8(..3) == 0 {
                user.step.returns.insert(action.into(), vec![Some((random.u8(..3) > 0).into())]);
            }
        }
        let report = simulator.step(&user.step).unwrap();
        let expected = match report.outcome {
            Outcome::Halted => None,
            Outcome::Finished(label) => Some(status(Some(&label))),
            _ => Some(Status::Running),
        };
        assert_eq!(step(health, distance, &mut user), expected, "in step {number}");
        let events = Vec::from_iter(report.events.iter().map(|it| (it.kind, it.name.to_string())));
        assert_eq!(std::mem::take(&mut user.events), events, "in step {number}");
    }
}

#[test]
fn both_enemies_tick_as_the_simulator_does() {
    let (mut archer, mut wolf) = (archer::Archer::new(), wolf::Wolf::new());
    compare("Archer", |health, distance, user| {
        (archer.health, archer.distance) = (health, distance);
        if user.step.halt {
            archer.halt(user);
        }
        (!user.step.halt).then(|| archer.tick(user))
    });
    compare("Wolf", |health, distance, user| {
        (wolf.health, wolf.distance) = (health, distance);
        if user.step.halt {
            wolf.halt(user);
        }
        (!user.step.halt).then(|| wolf.tick(user))
    });
}

fn succeeding(actions: &[&str]) -> Recorder {
    let mut user = Recorder::default();
    user.step.returns.extend(actions.iter().map(|&it| (it.into(), vec![Some(Label::SUCCESS)])));
    user
}

#[test]
fn a_wolf_bites_by_its_weights() {
    let mut user = succeeding(&["Roll", "Bite"]);
    for dice in 0..100 {
        let mut wolf = wolf::Wolf::new();
        (wolf.health, user.dice) = (FULL_HEALTH, dice);
        wolf.tick(&mut user);
    }
    assert_eq!(user.bites, [[4; 75].as_slice(), &[15; 25]].concat());
}

#[test]
fn a_wounded_enemy_backs_off_from_foraging() {
    // `Forage` is instant, so it counts as failed when the recorder leaves it running.
    let (mut archer, mut user) = (archer::Archer::new(), Recorder::default());
    let forages = |_: &u32| {
        archer.tick(&mut user);
        std::mem::take(&mut user.events).iter().any(|event| event.1 == "Forage")
    };
    assert_eq!(Vec::from_iter((0..30).filter(forages)), [0, 2, 5, 10, 19, 28]);
}

#[test]
#[should_panic(expected = "`health` is outside its range 0..100")]
fn a_key_outside_its_range_stops_the_tick() {
    let mut archer = archer::Archer::new();
    assert_eq!(archer.arrows, QUIVER);
    archer.health = FULL_HEALTH + 1;
    archer.tick(&mut Recorder::default());
}

#[test]
fn both_sides_win_some_duels() {
    let output = Command::new(env!("CARGO_BIN_EXE_dstruct-game")).output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(text.contains("Archers won") && text.contains("Wolves won"), "{text}");
    assert!(!text.contains("won 0 ") && !text.contains("lost 0,"), "{text}");
}
