//! A baseline for `tests/bench/baselines.py`: prints the seconds that serde_json takes, at best, to
//! parse a file into a `Value` and write it again.

use std::error::Error;
use std::hint::black_box;
use std::time::{Duration, Instant};

const RUNS: usize = 5;

fn main() -> Result<(), Box<dyn Error>> {
    let bytes = std::fs::read(std::env::args_os().nth(1).ok_or("usage: json_floor FILE")?)?;
    let mut best = Duration::MAX;
    for _ in 0..RUNS {
        let start = Instant::now();
        let value: serde_json::Value = serde_json::from_slice(&bytes)?;
        black_box(serde_json::to_vec(&value)?);
        best = best.min(start.elapsed());
    }
    println!("{}", best.as_secs_f64());
    Ok(())
}
