//! Prints the nanoseconds of a generated tick and of one by hand, each with a sum of what it did.

use std::hint::black_box;
use std::time::Instant;

include!(concat!(env!("GENERATED"), "/guard.rs"));

use guard::{Guard, Leaves};

const TICKS: u32 = 1 << 16;
const ROUNDS: u32 = 200;

/// A sum of the calls.
struct User(u32);

impl User {
    /// Without the black box the compiler would see the answer, even where it does not inline.
    fn note(&mut self, what: u32, call: Call, status: Status) -> Status {
        self.0 = self.0.wrapping_add(what << call as u32);
        black_box(status)
    }
}

impl Leaves for User {
    #[inline(never)]
    fn visible(&mut self) -> bool {
        self.note(1, Call::Start, Status::Success) == Status::Success
    }

    #[inline(never)]
    fn flee(&mut self, call: Call, speed: i32) -> Status {
        self.note(speed as u32, call, Status::Running)
    }

    #[inline(never)]
    fn cool(&mut self, call: Call) -> Status {
        self.note(3, call, Status::Running)
    }

    #[inline(never)]
    fn chase(&mut self, call: Call) -> Status {
        self.note(5, call, Status::Running)
    }

    #[inline(never)]
    fn patrol(&mut self, call: Call) -> Status {
        self.note(7, call, Status::Running)
    }

    #[inline(never)]
    fn reload(&mut self, call: Call) -> Status {
        self.note(11, call, if call == Call::Tick { Status::Success } else { Status::Running })
    }

    #[inline(never)]
    fn shoot(&mut self, call: Call) -> Status {
        self.note(13, call, Status::Success)
    }

    fn abort(&mut self, reason: &str) -> ! {
        panic!("{reason}")
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Action {
    Flee,
    Cool,
    Reload,
    Chase,
    Patrol,
}

/// As a person would write it: it checks no range, and keeps only which action is running.
#[derive(Default)]
struct ByHand {
    health: i32,
    armor: i32,
    distance: i32,
    ammo: i32,
    heat: i32,
    threat: i32,
    score: i32,
    running: Option<Action>,
}

#[inline(never)]
fn by_hand(it: &mut ByHand, user: &mut User) -> Status {
    let (running, mut last, mut status) = (it.running, None, Status::Failure);
    let mut run = |action| {
        last = Some(action);
        if running == last { Call::Tick } else { Call::Start }
    };
    it.heat = (it.heat - 2).max(0);
    it.threat = (3 * it.threat + 5 * (200 - it.distance)) / 4;
    if it.health + it.armor / 2 < 30 && it.threat > 400 {
        status = user.flee(run(Action::Flee), it.threat);
    }
    if status == Status::Failure && it.heat > 80 {
        status = user.cool(run(Action::Cool));
    }
    if status == Status::Failure && user.visible() && (it.distance - 40).abs() < 60 {
        if it.ammo == 0 {
            status = user.reload(run(Action::Reload));
            it.ammo = if status == Status::Success { 30 } else { 0 };
        } else {
            status = user.shoot(Call::Start);
            if status == Status::Success {
                it.ammo -= 1;
                it.heat = (it.heat + 7).min(100);
                it.score = (it.score + it.threat / (it.distance + 1)) % 1000;
            }
        }
    }
    if status == Status::Failure && it.threat > 400 {
        status = user.chase(run(Action::Chase));
    }
    if status == Status::Failure {
        status = user.patrol(run(Action::Patrol));
    }
    if let Some(action) = running.filter(|_| running != last) {
        match action {
            Action::Flee => user.flee(Call::Halt, it.threat),
            Action::Cool => user.cool(Call::Halt),
            Action::Reload => user.reload(Call::Halt),
            Action::Chase => user.chase(Call::Halt),
            Action::Patrol => user.patrol(Call::Halt),
        };
    }
    it.running = last.filter(|_| status == Status::Running);
    status
}

#[inline(never)]
fn generated(tree: &mut Guard, user: &mut User) -> Status {
    tree.tick(user)
}

/// The keys change slowly, so that mispredicted branches do not hide the difference.
macro_rules! measure {
    ($tick:ident, $state:expr) => {
        let (mut state, mut user, mut best) = ($state, User(0), f64::INFINITY);
        for _ in 0..ROUNDS {
            let start = Instant::now();
            for count in 0..TICKS {
                state.health = (count >> 10) as _;
                state.armor = (count >> 5 & 31) as _;
                state.distance = (20 + (count >> 3 & 127)) as _;
                let status = $tick(black_box(&mut state), &mut user);
                user.0 = user.0.wrapping_add(status as u32);
            }
            best = best.min(start.elapsed().as_nanos() as f64 / f64::from(TICKS));
        }
        let values = state.score as u32 + state.ammo as u32 + state.heat as u32;
        println!("{best} {}", user.0.wrapping_add(values));
    };
}

fn main() {
    measure!(generated, Guard::new());
    measure!(by_hand, ByHand { ammo: 30, ..ByHand::default() });
}
