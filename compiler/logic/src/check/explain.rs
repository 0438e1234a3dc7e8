//! Turns a lasso into a counterexample in the user's terms.

use dstruct_model::{Budget, Hosts, State, Structure, Valuation};

use super::lasso::Lasso;
use crate::limits::Bounded;
use crate::query::{Goal, Query};
use crate::terms::{Gate, Term};
use crate::variables::{Variable, VariableId};
use crate::{Change, Counterexample, Problem, Step, Steps, Violation};

/// With more conditions than this, the first step lists only the true ones.
const MAX_FALSE_CONDITIONS: usize = 8;

/// `lasso` meets the assumptions and breaks `goal`, whose term is `term`.
pub(super) fn counterexample(
    problem: &Problem,
    query: &Query<'_>,
    goal: &Goal,
    term: Term,
    lasso: &Lasso,
    budget: &Budget<'_>,
) -> Bounded<Counterexample> {
    let (terms, variables) = (&query.translator.terms, &query.translator.variables);
    budget.spend_holding(lasso.cost(terms), || lasso.cost(terms))?;
    let mut roots = query.roots();
    if let Goal::Guarantees(parts) = goal {
        roots.extend(parts.iter().map(|(_, term)| *term));
    }
    let cone = terms.cone(&roots, |_| false);
    let values = lasso.evaluate(terms, &cone);
    let shown = shown(query, &cone);

    let structures = problem.structures();
    let hosts = Hosts::new(&structures);
    let select = |structure: &Structure, state: &State| {
        Valuation::new(problem.world(), state).with_hosts(&hosts).select(structure)
    };
    let mut steps = Vec::new();
    for (index, now) in lasso.steps.iter().enumerate() {
        let state = state(problem, variables, now);
        let selection = select(structures[0], &state);
        budget.spend(selection.path.len())?;
        let action = structures[0].node(selection.selected).call.action.clone();
        let before = index.checked_sub(1).map(|index| &lasso.steps[index][..]);
        steps.push(Step {
            state,
            changes: changes(variables, &shown, before, now),
            selection,
            action,
        });
    }

    let original = || select(structures[1], &steps[0].state);
    let (violation, failing_step) = match goal {
        Goal::Specification(part) => {
            (Violation::Specification(part.clone()), lasso.failing_step(terms, term))
        }
        Goal::Unreached { .. } => (Violation::Reached, lasso.failing_step(terms, term)),
        Goal::SameReturns => (Violation::Return(original()), Some(0)),
        Goal::Guarantees(parts) => {
            let broken = parts.iter().find(|(_, term)| !values.at(*term, 0));
            let (part, _) = broken.expect("a false conjunction has a false part");
            (Violation::Guarantee(original(), part.clone()), Some(0))
        }
    };
    let mut loop_start = lasso.loop_start;
    if let Some(count) = witness_length(goal, failing_step, steps.len()) {
        steps.truncate(count);
        loop_start = count;
    }
    Ok(Counterexample { violation, steps: Steps::States(steps), loop_start, failing_step })
}

/// How many of a run's `count` steps settle a `reaches` claim, unless that takes its loop.
pub(super) fn witness_length(goal: &Goal, reached: Option<usize>, count: usize) -> Option<usize> {
    let Goal::Unreached { horizon } = *goal else { return None };
    Some(reached? + horizon? as usize + 1).filter(|&needed| needed <= count)
}

/// The variables in `cone`, in the order in which a step lists them.
pub(super) fn shown(query: &Query<'_>, cone: &[Term]) -> Vec<VariableId> {
    let (terms, variables) = (&query.translator.terms, &query.translator.variables);
    let mut shown: Vec<VariableId> = Vec::new();
    for &gate in cone {
        if let Gate::Is(variable, _) = terms.gate(gate) {
            shown.push(*variable);
        }
    }
    shown.sort_unstable();
    shown.dedup();
    // All enums are in one list, so sorting by address gives the order in which they are declared.
    shown.sort_by_key(|&id| match variables[id] {
        Variable::Enum(declared) => (0, Some(std::ptr::from_ref(declared))),
        Variable::Condition(_) => (1, None),
        _ => (2, None),
    });
    shown
}

/// The state in which the variables have these values. An enum that the problem does not use gets
/// its first value.
fn state(problem: &Problem, variables: &[Variable<'_>], values: &[usize]) -> State {
    let mut state = State::default();
    variables.iter().zip(values).for_each(|(variable, &value)| variable.assign(value, &mut state));
    for declared in &problem.world().enums {
        if !declared.values.iter().any(|value| state.truths.contains(value)) {
            state.truths.extend(declared.values.first().cloned());
        }
    }
    state
}

pub(super) fn changes(
    variables: &[Variable<'_>],
    shown: &[VariableId],
    before: Option<&[usize]>,
    now: &[usize],
) -> Vec<Change> {
    let conditions = shown.iter().filter(|&&id| matches!(variables[id], Variable::Condition(_)));
    let few_conditions = conditions.count() <= MAX_FALSE_CONDITIONS;
    let listed = shown.iter().filter(|&&id| match (before, &variables[id]) {
        (Some(before), _) => before[id] != now[id],
        (None, Variable::Enum(_) | Variable::Call { is_instant: true, .. }) => true,
        (None, Variable::Condition(_)) => few_conditions || now[id] != 0,
        (None, _) => now[id] != 0,
    });
    let changes = listed.filter_map(|&id| {
        Some(match &variables[id] {
            Variable::Condition(name) => Change::Truth(name.clone(), now[id] == 1),
            Variable::Enum(declared) => Change::Truth(declared.values[now[id]].clone(), true),
            call @ Variable::Call { key, .. } => {
                Change::Return(key.clone(), call.returned(now[id]))
            }
            Variable::Observed(..) | Variable::Test(..) | Variable::Number(..) => return None,
        })
    });
    changes.collect()
}
