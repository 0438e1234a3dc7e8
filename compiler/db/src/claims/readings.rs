//! Completes a problem with its trees, one variant for each release that may run them, and any
//! reason to doubt its verdict.

use std::collections::BTreeSet;
use std::sync::Arc;

use dstruct_logic::{Doubt, Problem};
use dstruct_model::{Formula, Name, NodeKind};
use dstruct_tree::{Expr, Instance, Tree};

use crate::{Db, Reading, Scope, ValidDefinition};

/// `problem` is about the structure of `subject`. `trees` are the definitions that its line names,
/// and all that they use.
pub(super) fn complete<'db>(
    db: &'db dyn Db,
    problem: Problem,
    subject: ValidDefinition<'db>,
    trees: &[&Tree],
) -> Problem {
    let root = subject.member(db).root(db);
    let world = &root.declarations(db).world;
    if world.has_engine()
        && problem.claim().formula().is_some()
        && let [compiled, others @ ..] = subject.readings(db)
    {
        let missing =
            compiled.machine.instance_tree().instances().filter_map(Instance::missing_subtree);
        let missing = Vec::from_iter(BTreeSet::from_iter(missing.map(Name::new)));
        if !missing.is_empty() {
            let doubt = Doubt::MissingSubtrees(missing);
            return under(&problem, compiled, Vec::new()).with_doubt(Some(doubt));
        }
        let others = others.iter().map(|other| under(&problem, other, Vec::new()));
        return under(&problem, compiled, others.collect());
    }
    let problem = problem.with_trees(world, trees, || subject.instance_tree(db).cloned());
    match conditions_by_other_formulas(root.scope(db), &problem, trees) {
        names if names.is_empty() => problem,
        names => problem.also_as_actions(names),
    }
}

fn under(problem: &Problem, reading: &Reading, others: Vec<Problem>) -> Problem {
    let instance_tree = reading.machine.instance_tree();
    let trees: Vec<&Tree> = instance_tree.trees().map(Arc::as_ref).collect();
    problem
        .clone()
        .with_trees(reading.machine.world(), &trees, || Some(Arc::clone(instance_tree)))
        .with_doubt(reading.load_doubt.clone().map(Doubt::Loading))
        .under(&reading.libraries, others)
}

/// The undeclared leaves of `trees` that are conditions only because a formula outside the problem
/// uses their names. That may be a slip, and a slip in one line must not prove another.
fn conditions_by_other_formulas(
    scope: &Scope<'_>,
    problem: &Problem,
    trees: &[&Tree],
) -> Vec<Name> {
    let (mut leaves, mut formulas) = (BTreeSet::new(), Vec::<&Formula>::new());
    for (_, expr) in trees.iter().flat_map(|tree| tree.exprs()) {
        match expr {
            Expr::Guard(formula) => formulas.push(formula),
            Expr::Call(call) if let Some(formula) = &call.formula => formulas.push(formula),
            Expr::Call(call) if call.kind == NodeKind::Condition => {
                leaves.extend(scope.implied_conditions.get(&call.action));
            }
            _ => {}
        }
    }
    for atom in formulas.into_iter().flat_map(Formula::atoms).chain(problem.atoms()) {
        leaves.remove(atom);
    }
    leaves.into_iter().cloned().collect()
}
