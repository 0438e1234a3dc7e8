//! Prints the nanoseconds that the simulator takes for a tick, in the fastest of several rounds.
//!
//! Usage: `cargo bench -p dstruct --bench simulation -- TREE STEPS`. The file STEPS has a step on
//! each line. They are read and their names are looked up first, and then they are taken again and
//! again.

use std::fs;
use std::hint::black_box;
use std::time::{Duration, Instant};

use dstruct_db::Database;
use dstruct_sim::{Simulator, Step};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const ROUNDS: usize = 30;
const ROUND: Duration = Duration::from_millis(20);

fn main() {
    let [tree, steps] = [1, 2].map(|at| std::env::args().nth(at).expect("TREE and STEPS"));
    let (db, file) = Database::with_files(&[(&tree, &fs::read_to_string(&tree).unwrap())]);
    let definition = file.main_definition(&db).and_then(|main| main.valid(&db)).unwrap();
    let mut simulator = Simulator::new(definition.machine(&db).unwrap().force());
    let steps = fs::read_to_string(steps).unwrap();
    let steps = Vec::from_iter(steps.lines().map(|line| Step::from_json(line).unwrap()));
    let steps = Vec::from_iter(steps.iter().map(|step| simulator.resolve(step)));
    let round = |_| {
        let (start, mut ticks) = (Instant::now(), 0);
        while start.elapsed() < ROUND {
            steps.iter().for_each(|step| _ = black_box(simulator.take(step).unwrap()));
            ticks += steps.len() as u128;
        }
        start.elapsed().as_nanos() / ticks
    };
    println!("{}", (0..ROUNDS).map(round).min().unwrap());
}
