// Prints the nanoseconds of a generated tick, of one by hand and of one by bonsai-bt, and the bytes
// of state. generated.py appends the tree, its leaves and its two rivals.

use std::hint::black_box;
use std::time::Instant;

use bonsai_bt::{BT, Behavior, Event, UpdateArgs};
use t::Leaves;

#[inline(never)]
fn generated(tree: &mut Tree, user: &mut User) -> bool {
    tree.tick(user) == Status::Running
}

fn fastest(mut is_running: impl FnMut(&mut User) -> bool) -> f64 {
    let mut user = User(ANSWERS, 0);
    let round = |_| {
        let start = Instant::now();
        let ran = (0..TICKS).all(|_| is_running(black_box(&mut user)));
        if ran { start.elapsed().as_nanos() as f64 / TICKS as f64 } else { -1.0 }
    };
    (0..200).map(round).fold(f64::INFINITY, f64::min)
}

fn main() {
    let (mut tree, mut running) = (Tree::new(), 0);
    let ours = fastest(|user| generated(&mut tree, user));
    let hand = fastest(|user| by_hand(&mut running, user) == Status::Running);
    let (mut bonsai, event) = (BT::new(behavior(), ()), Event::from(UpdateArgs { dt: 0.01 }));
    let theirs = fastest(|user| {
        let status = bonsai.tick(&event, &mut |args, _| match leaf(user, *args.action) {
            Status::Running => bonsai_bt::RUNNING,
            Status::Success => (bonsai_bt::Success, args.dt),
            _ => (bonsai_bt::Failure, args.dt),
        });
        status.is_some_and(|status| status.0 == bonsai_bt::Running)
    });
    println!("{ours} {hand} {theirs} {}", size_of::<Tree>());
}
