//! All runs, as the smallest graph that shows the same views.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::summary::coarsest;
use super::{End, Explorer, Spent, State, Transition, Trust, View, ViewId};

/// Runs start at vertex 0. After a step that does not end, they stay in a vertex where nothing
/// happens. The root's status is no part of it, unless it is watched.
pub struct Graph {
    edges: Vec<Vec<Edge>>,
    /// `None` stands for a tree that has stopped.
    vertices: FxHashMap<Option<State>, u32>,
    stop: Option<End>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Edge {
    pub view: ViewId,
    pub to: u32,
    pub trust: Trust,
}

impl Graph {
    pub fn new(explorer: &mut Explorer<'_>) -> Result<Graph, Spent> {
        let mut states: IndexSet<_, FxBuildHasher> = IndexSet::from_iter([Some(explorer.start())]);
        let (mut edges, mut stop) = (Vec::<Vec<Edge>>::new(), None);
        while let Some(&state) = states.get_index(edges.len()) {
            let Some(state) = state else {
                let view = ViewId(explorer.views.add(View::default()));
                edges.push(vec![Edge { view, to: edges.len() as u32, trust: Trust::Exact }]);
                continue;
            };
            let transitions = explorer.successors(state)?;
            stop = stop.or(transitions.iter().map(|it| it.end).find(|end| !end.goes_on()));
            let edge = |it: &Transition| {
                let to = states.insert_full(target(it)).0 as u32;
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
        Ok(Graph { edges: merged, vertices: states.into_iter().zip(classes).collect(), stop })
    }

    /// By vertex, sorted. Each has at least one.
    pub fn edges(&self) -> &[Vec<Edge>] {
        &self.edges
    }

    /// The vertex that a transition from a reachable state leads to.
    pub fn target(&self, transition: &Transition) -> u32 {
        self.vertices[&target(transition)]
    }

    /// How the nearest step that does not end stops, if there is one.
    pub fn stop(&self) -> Option<End> {
        self.stop
    }
}

fn target(transition: &Transition) -> Option<State> {
    transition.end.goes_on().then_some(transition.next)
}

fn tidy(mut edges: Vec<Edge>) -> Vec<Edge> {
    edges.sort_unstable();
    edges.dedup_by_key(|edge| (edge.view, edge.to));
    edges
}
