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

    fn set<T: Key>(&self, name: &str, field: &mut T) {
        if let Some(number) = self.number(name) {
            *field = T::decode(number);
        }
    }

    fn throw(&self, reason: &str) -> ! {
        println!("{}", if reason.contains("out of range") { "overflowed" } else { "threw" });
        resume_unwind(Box::new(()))
    }
}

/// The type of a key's field.
trait Key {
    fn decode(number: i64) -> Self;
    fn show(&self) -> String;
}

macro_rules! key {
    ($($ty:ty),*: $decode:expr, $show:expr) => {$(
        impl Key for $ty {
            fn decode(number: i64) -> Self {
                ($decode as fn(i64) -> Self)(number)
            }

            fn show(&self) -> String {
                ($show as fn(&Self) -> String)(self)
            }
        }
    )*};
}

key!(i8, u8, i16, u16, i32, u32, i64, u64: |number| number as _, |it| it.to_string());
key!(bool: |number| number == 1, |&it| u8::from(it).to_string());
key!(f64: |bits| f64::from_bits(bits as u64), |it| format!("r{}", it.to_bits() as i64));
key!(String: |index| WORDS[index as usize].into(), |it| format!("t{}", hex(it)));

include!("leaves.rs");

fn main() {
    let mut trees = trees();
    for line in std::io::stdin().lines().map(Result::unwrap) {
        let tree = &mut trees[line[1..line.find(' ').unwrap()].parse::<usize>().unwrap()];
        let is_halt = line.starts_with('H');
        if let Ok(status) = catch_unwind(AssertUnwindSafe(|| tree(&mut Driver(line), is_halt))) {
            println!("{status}");
        }
    }
}
