//! The graph of all runs, with bisimilar states merged.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::summary::coarsest;
use super::{End, Explorer, Spent, State, Transition, Trust, View, ViewId};
use dstruct_machine::Status;

/// Runs start at vertex 0. After a step that does not end, they stay in a vertex whose one edge
/// [says so](View::is_after_stop). The root's status is no part of it, unless it is watched.
///
/// If a step may be `haltTree`, it comes only between two ticks.
pub struct Graph {
    edges: Vec<Vec<Edge>>,
    vertices: FxHashMap<Place, u32>,
    rules: HaltRules,
}

/// A state, and whether the host may halt the tree in it. `None` stands for a tree that has stopped.
type Place = Option<(State, bool)>;

#[derive(Clone, Copy)]
struct HaltRules {
    allows_halts: bool,
    halts_after_goal: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Edge {
    pub view: ViewId,
    pub to: u32,
    pub trust: Trust,
}

impl Graph {
    pub fn new(explorer: &mut Explorer<'_>) -> Result<Graph, Spent> {
        let rules = HaltRules {
            allows_halts: explorer.allows_halts,
            halts_after_goal: explorer.halts_after_goal,
        };
        let mut states: IndexSet<_, FxBuildHasher> =
            IndexSet::from_iter([Some((explorer.start(), false))]);
        let mut edges = Vec::<Vec<Edge>>::new();
        while let Some(&place) = states.get_index(edges.len()) {
            let Some((state, may_halt)) = place else {
                let view =
                    ViewId(explorer.views.add(View { is_after_stop: true, ..View::default() }));
                edges.push(vec![Edge { view, to: edges.len() as u32, trust: Trust::Exact }]);
                continue;
            };
            let mut transitions = explorer.successors(state)?;
            transitions.retain(|it| may_halt || !it.is_halt);
            let edge = |it: &Transition| {
                let to = states.insert_full(rules.target(it)).0 as u32;
                Edge { view: it.view, to, trust: it.trust }
            };
            edges.push(tidy(transitions.iter().map(edge).collect()));
            explorer.stored_paths += transitions.len() / 2 + 2;
        }
        let in_classes = |state: usize, classes: &[u32]| {
            tidy(
                edges[state].iter().map(|&it| Edge { to: classes[it.to as usize], ..it }).collect(),
            )
        };
        let classes = coarsest(states.iter().map(Option::is_some).collect(), |state, classes| {
            explorer.spend(edges[state].len(), 0).map(|()| in_classes(state, classes))
        })?;
        let mut merged = Vec::new();
        for (state, &class) in classes.iter().enumerate() {
            merged.extend((class as usize == merged.len()).then(|| in_classes(state, &classes)));
        }
        Ok(Graph { edges: merged, vertices: states.into_iter().zip(classes).collect(), rules })
    }

    /// The sorted edges of each vertex. Every vertex has at least one.
    pub fn edges(&self) -> &[Vec<Edge>] {
        &self.edges
    }

    /// The vertex that a transition from a reachable state leads to. `None` for a halt that no run
    /// makes there.
    pub fn target(&self, transition: &Transition) -> Option<u32> {
        self.vertices.get(&self.rules.target(transition)).copied()
    }

    /// Whether some step throws or does not end.
    pub fn can_stop(&self) -> bool {
        self.vertices.contains_key(&None)
    }
}

impl HaltRules {
    fn target(self, transition: &Transition) -> Place {
        let was_halted = match transition.end {
            End::Returned(status) => self.halts_after_goal && status != Status::RUNNING,
            End::Halted => true,
            End::Threw(_) | End::Endless(_) => return None,
        };
        Some((transition.next, self.allows_halts && !was_halted))
    }
}

fn tidy(mut edges: Vec<Edge>) -> Vec<Edge> {
    edges.sort_unstable();
    edges.dedup_by_key(|edge| (edge.view, edge.to));
    edges
}
