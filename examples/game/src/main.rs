//! Ten thousand miners, each with a tree of its own.

include!(concat!(env!("OUT_DIR"), "/miner.rs"));

use miner::{Leaves, Miner, Types};

const MINERS: u32 = 10_000;
const FRAME_MS: u32 = 100;
const FRAMES_A_DAY: u32 = 200;
const SACK: u32 = 8;

struct Game;

impl Types for Game {
    /// Paces along the one road.
    type Place = i32;
}

#[derive(Default)]
struct Body {
    place: i32,
    ore: u32,
    luck: u32,
}

/// What one miner's leaves see and change in one frame.
struct Turn<'a> {
    frame: u32,
    body: &'a mut Body,
    store: &'a mut u32,
}

impl Leaves<Game> for Turn<'_> {
    fn daytime(&mut self) -> Daytime {
        if self.frame % FRAMES_A_DAY < 150 { Daytime::Day } else { Daytime::Night }
    }

    fn laden(&mut self) -> bool {
        self.body.ore >= SACK
    }

    fn prospect(&mut self, _: Call, seam: &mut i32) -> Status {
        self.body.luck = (self.body.luck * 75 + 74) % 65_537;
        *seam = (self.body.luck % 40) as i32;
        Status::Success
    }

    fn walk(&mut self, call: Call, goal: &i32, speed: u8) -> Status {
        if call != Call::Halt {
            self.body.place += (goal - self.body.place).clamp(-i32::from(speed), speed.into());
        }
        if self.body.place == *goal { Status::Success } else { Status::Running }
    }

    fn dig(&mut self, call: Call) -> Status {
        self.body.ore += u32::from(call != Call::Halt);
        if self.laden() { Status::Success } else { Status::Running }
    }

    fn unload(&mut self, _: Call) -> Status {
        *self.store += std::mem::take(&mut self.body.ore);
        Status::Success
    }

    fn rest(&mut self, _: Call) -> Status {
        Status::Running
    }

    fn milliseconds(&mut self) -> u32 {
        self.frame * FRAME_MS
    }
}

fn main() {
    let new_miner = |number| {
        let mut tree = Miner::<Game>::new();
        tree.home = (number % 10) as i32;
        (tree, Body { luck: number, ..Body::default() })
    };
    let mut miners: Vec<_> = (0..MINERS).map(new_miner).collect();
    let mut store = 0;
    for frame in 0..3 * FRAMES_A_DAY {
        for (tree, body) in &mut miners {
            tree.tick(&mut Turn { frame, body, store: &mut store });
        }
        if (frame + 1) % FRAMES_A_DAY == 0 {
            let asleep = miners.iter().filter(|(tree, body)| body.place == tree.home).count();
            println!(
                "Night {}: {asleep} miners at home, {store} ore in store.",
                frame / FRAMES_A_DAY + 1
            );
        }
    }
}
