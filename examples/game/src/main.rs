//! Ten thousand duels with a hero, of archers and of wolves. Each enemy has a tree of its own, and
//! both kinds share one set of leaves.

include!(concat!(env!("OUT_DIR"), "/enemies.rs"));

use archer::Archer;
use wolf::Wolf;

const DUELS: u32 = 5_000;
const FRAMES: u32 = 600;

const HERO_HEALTH: u8 = 150;
const SWORD: u8 = 7;
const ARROW: u8 = 8;
const HERB: u8 = 15;

/// What an enemy's leaves see and change.
struct Duel {
    health: u8,
    hero_health: u8,
    distance: u8,
    luck: u32,
}

impl Duel {
    fn new(seed: u32) -> Duel {
        Duel { health: FULL_HEALTH, hero_health: HERO_HEALTH, distance: ARENA, luck: seed }
    }

    fn percentile(&mut self) -> u8 {
        self.luck = self.luck.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        ((self.luck >> 16) % 100) as u8
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.percentile() < percent
    }

    /// The hero is slow, and often misses.
    fn hero_acts(&mut self) {
        if self.distance > 1 {
            self.distance -= u8::from(self.chance(60));
        } else if self.chance(50) {
            self.health = self.health.saturating_sub(SWORD);
        }
    }

    fn wound_hero(&mut self, damage: u8) -> Status {
        self.hero_health = self.hero_health.saturating_sub(damage);
        Status::Success
    }
}

impl Enemy for Duel {
    fn chase(&mut self, call: Call, speed: u8) -> Status {
        if call != Call::Halt {
            self.distance = self.distance.saturating_sub(speed);
        }
        Status::Running
    }

    fn flee(&mut self, call: Call) -> Status {
        if call != Call::Halt {
            self.distance = ARENA.min(self.distance + u8::from(self.chance(60)));
        }
        Status::Running
    }

    fn forage(&mut self, _: Call) -> Status {
        if !self.chance(20) {
            return Status::Failure;
        }
        self.health = FULL_HEALTH.min(self.health + HERB);
        Status::Success
    }

    fn bite(&mut self, _: Call, damage: u8) -> Status {
        self.wound_hero(damage)
    }

    fn shoot(&mut self, _: Call) -> Status {
        self.wound_hero(ARROW)
    }

    fn fletch(&mut self, call: Call) -> Status {
        if call == Call::Tick && self.chance(20) { Status::Success } else { Status::Running }
    }

    fn roll(&mut self, _: Call, dice: &mut u8) -> Status {
        *dice = self.percentile();
        Status::Success
    }

    fn abort(&mut self, reason: &str) -> ! {
        panic!("{reason}")
    }
}

/// Fights each duel with a new `Tree`, and tells how they ended.
fn tournament<Tree: Default>(kind: &str, tick: impl Fn(&mut Tree, &mut Duel)) {
    let (mut won, mut lost) = (0, 0);
    for seed in 0..DUELS {
        let (mut tree, mut duel) = (Tree::default(), Duel::new(seed));
        for _ in 0..FRAMES {
            tick(&mut tree, &mut duel);
            if duel.hero_health == 0 {
                won += 1;
                break;
            }
            duel.hero_acts();
            if duel.health == 0 {
                lost += 1;
                break;
            }
        }
    }
    println!("{kind} won {won} duels and lost {lost}, with {} bytes each.", size_of::<Tree>());
}

fn main() {
    tournament("Archers", |archer: &mut Archer, duel| {
        (archer.health, archer.distance) = (duel.health, duel.distance);
        archer.tick(duel);
    });
    tournament("Wolves", |wolf: &mut Wolf, duel| {
        (wolf.health, wolf.distance) = (duel.health, duel.distance);
        wolf.tick(duel);
    });
}
