//! Ticks generated trees on steps from standard input. drivers.py has the protocol, and writes
//! leaves.rs.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// What is left of a step.
#[derive(Clone)]
struct Driver(String);

/// Ticks a tree, or halts it.
type Tree = Box<dyn FnMut(&mut Driver, bool) -> usize>;

fn hex(name: &str) -> String {
    name.bytes().map(|byte| format!("{byte:02x}")).collect()
}

impl Driver {
    fn find(&self, name: &str, end: &str) -> Option<usize> {
        let pattern = format!(" {}{end}", hex(name));
        Some(self.0.find(&pattern)? + pattern.len())
    }

    /// The next digit of a plan. The last repeats.
    fn next(&mut self, name: &str) -> usize {
        let Some(at) = self.find(name, "=") else { return 0 };
        let digit = self.0.as_bytes()[at] - b'0';
        if self.0.as_bytes()[at + 1] != b' ' {
            self.0.remove(at);
        }
        digit.into()
    }

    fn number(&self, name: &str) -> Option<i64> {
        self.0[self.find(name, ":")?..].split(' ').next()?.parse().ok()
    }

    fn action(&mut self, name: &str, call: Call) -> Status {
        print!("{}:{} ", ["start", "tick", "halt"][call as usize], hex(name));
        if call == Call::Halt { Status::Running } else { STATUSES[self.next(name)] }
    }

    fn check(&mut self, name: &str) -> usize {
        print!("check:{} ", hex(name));
        self.next(name)
    }

    fn throw(&self) -> ! {
        resume_unwind(Box::new(()))
    }
}

include!("leaves.rs");

fn main() {
    let mut trees = trees();
    for line in std::io::stdin().lines().map(Result::unwrap) {
        let tree = &mut trees[line[1..line.find(' ').unwrap()].parse::<usize>().unwrap()];
        let is_halt = line.starts_with('H');
        match catch_unwind(AssertUnwindSafe(|| tree(&mut Driver(line), is_halt))) {
            Ok(status) => println!("{status}"),
            Err(_) => println!("threw"),
        }
    }
}
