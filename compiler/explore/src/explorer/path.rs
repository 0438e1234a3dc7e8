//! Paths, each of which is one way through a node's code up to some statement.

use dstruct_tree::InstanceId;

use super::Spent;
use super::guards::{Guards, Overlap};
use super::watch::{End, State, Trust};
use dstruct_machine::{Input, KeyId, Procedure};

/// Comparing a path with more than this many would cost more than it saves.
const MAX_RIVALS: usize = 64;

pub(super) type Paths = Result<Vec<Path>, Spent>;

/// [`merge`] sorts paths, and relies on the order of the fields: those that [`Path::is_like`]
/// compares come first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Path {
    /// The node's state.
    pub own: u32,
    pub store: u32,
    /// The last result, or else the node that has stopped the path.
    pub result: u32,
    pub observation: u32,
    pub stop: Option<Stop>,
    pub trust: Trust,
    pub guard: u32,
    /// The number of answers that a counterexample would show. Of equal paths the cheapest is kept.
    pub cost: u32,
    /// One more than the index of its last [`Link`], or 0 if it has none.
    pub link: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Stop {
    Threw,
    Endless,
}

/// One choice on a path. A walk follows these back to find the answers behind an outcome.
#[derive(Clone, Copy)]
pub(super) enum Link<'a> {
    Answer {
        input: &'a Input,
        answer: u32,
        is_free: bool,
    },
    Read {
        variable: u32,
        value: u32,
    },
    /// Conditions went stale, with this guard.
    Stale(u32),
    /// What follows is the halt after a goal.
    HaltTree,
    /// It throws for some value that a key may have.
    UnsureThrow,
    /// An expression had several outcomes, since it depends on values that are not known.
    Guess,
    /// What is known of a key was narrowed, so as to answer a claim's comparisons.
    Settled(KeyId),
    /// The host or an output port gave a key the value that it has in this store.
    Given {
        key: KeyId,
        store: u32,
        is_output: bool,
    },
    /// A child's procedure, called with this blackboard, had this outcome.
    Child(InstanceId, Procedure, u32, Path),
}

impl Path {
    pub(super) fn state(&self) -> State {
        State { own: self.own, store: self.store }
    }

    /// The path without its history, which makes no difference to what can follow.
    pub(super) fn bare(self) -> Path {
        Path { cost: 0, link: 0, ..self }
    }

    /// The path after `node` has stopped it. It keeps the state, from which the `running` atoms
    /// and the watched keys have yet to be read.
    pub(super) fn stopped(self, stop: Stop, node: InstanceId) -> Path {
        Path { result: node.index() as u32, stop: Some(stop), ..self }
    }

    pub(super) fn stop(&self) -> Option<End> {
        let node = InstanceId::new(self.result as usize);
        self.stop
            .map(|stop| if stop == Stop::Threw { End::Threw(node) } else { End::Endless(node) })
    }

    pub(super) fn is_like(&self, other: &Path) -> bool {
        let key = |path: &Path| (path.own, path.store, path.result, path.observation, path.stop);
        key(self) == key(other)
    }
}

/// Sorts the paths, and drops each one that another covers. With `may_widen`, two paths that differ
/// only in the value of one condition are joined, and their links are then no longer valid. Returns
/// the number of steps to charge.
pub(super) fn merge(paths: &mut Vec<Path>, guards: &mut Guards, may_widen: bool) -> usize {
    paths.sort_unstable();
    paths.dedup_by_key(|path| path.bare());
    if paths.windows(2).all(|pair| !pair[0].is_like(&pair[1])) {
        return 0;
    }
    let (mut merged, mut kept, mut work) = (Vec::with_capacity(paths.len()), Vec::<Path>::new(), 0);
    let mut overlap = |own: &Path, rival: &Path| {
        work += 1;
        match (rival.trust <= own.trust).then(|| guards.overlap(own.guard, rival.guard)) {
            Some(Overlap::Widens(_)) if !may_widen => Overlap::Other,
            found => found.unwrap_or(Overlap::Other),
        }
    };
    let mut pending = Vec::new();
    for alike in paths.chunk_by(Path::is_like) {
        pending.extend(alike.iter().rev());
        'next: while let Some(path) = pending.pop() {
            for rival in &mut kept {
                match overlap(&path, rival) {
                    Overlap::Covered if may_widen => rival.cost = rival.cost.min(path.cost),
                    Overlap::Covered => {}
                    Overlap::Widens(guard) => pending.push(Path { guard, ..path }),
                    Overlap::Other => continue,
                }
                continue 'next;
            }
            let mut cost = path.cost;
            kept.retain(|rival| {
                let found = overlap(rival, &path);
                match found {
                    Overlap::Covered if may_widen => cost = cost.min(rival.cost),
                    Overlap::Widens(guard) => pending.push(Path { guard, ..*rival }),
                    _ => {}
                }
                found == Overlap::Other
            });
            if kept.len() < MAX_RIVALS { &mut kept } else { &mut merged }
                .push(Path { cost, ..path });
        }
        kept.sort_unstable();
        merged.append(&mut kept);
    }
    *paths = merged;
    work / 4
}
