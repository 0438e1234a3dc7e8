//! A short formula for a set of states: an irredundant cover of it or of its complement, factored.

use std::collections::BTreeMap;

use dstruct_model::{BinaryOp, Formula, UnaryOp};

use crate::bdd::Set;
use crate::encode::Encoder;
use crate::variables::{Variable, VariableId};

const MAX_CUBES: usize = 40;
const MAX_ATOMS: usize = 32;

/// A variable, and for each of its values whether it is allowed.
type Literal = (VariableId, Vec<bool>);

/// The states that satisfy all its literals.
type Cube = Vec<Literal>;

pub(super) fn formula(encoder: &Encoder<'_>, states: &Set) -> Option<Formula> {
    let covers = [false, true].into_iter().filter_map(|negated| {
        let cubes =
            cover(encoder, &if negated { encoder.space.not(states) } else { states.clone() });
        Some(CoverWriter { variables: encoder.variables, negated }.factor(cubes?))
    });
    let atoms = |formula: &Formula| formula.atoms().count() + formula.tests().count();
    covers.min_by_key(atoms).filter(|formula| atoms(formula) <= MAX_ATOMS)
}

/// Cubes whose union is `states`. None can be widened or left out.
fn cover(encoder: &Encoder<'_>, states: &Set) -> Option<Vec<Cube>> {
    let space = &encoder.space;
    let (mut cubes, mut uncovered) = (Vec::new(), states.clone());
    while !uncovered.is_empty() {
        if cubes.len() == MAX_CUBES {
            return None;
        }
        let state = encoder.decode(&uncovered.state_near(&vec![false; space.bits()]));
        let (cube, set) = widen(encoder, &state, states)?;
        uncovered = space.minus(&uncovered, &set).ok()?;
        cubes.push((cube, set));
    }
    for index in (0..cubes.len()).rev() {
        let mut others = cubes.iter().enumerate().filter(|(other, _)| *other != index);
        let own = cubes[index].1.clone();
        if others.try_fold(own, |own, (_, (_, set))| space.minus(&own, set)).ok()?.is_empty() {
            cubes.remove(index);
        }
    }
    Some(cubes.into_iter().map(|(cube, _)| cube).collect())
}

/// Grows one state into a largest cube within `states`, a variable at a time.
fn widen(encoder: &Encoder<'_>, state: &[usize], states: &Set) -> Option<(Cube, Set)> {
    let space = &encoder.space;
    // `fixed[v]` gives the variables before `v` their values in `state`.
    let mut fixed = vec![space.constant(true)];
    for (variable, &value) in state.iter().enumerate() {
        fixed.push(space.and(&fixed[variable], &encoder.value(variable, value).ok()?).ok()?);
    }
    let (mut cube, mut set) = (Cube::new(), space.constant(true));
    for variable in (0..state.len()).rev() {
        let outside = space.minus(&space.and(&fixed[variable], &set).ok()?, states).ok()?;
        if outside.is_empty() {
            continue;
        }
        let mut allowed = Vec::new();
        for value in 0..encoder.variables[variable].value_count() {
            let value = encoder.value(variable, value).ok()?;
            let fits = space.and(&outside, &value).ok()?.is_empty();
            if !fits {
                set = space.minus(&set, &value).ok()?;
            }
            allowed.push(fits);
        }
        cube.push((variable, allowed));
    }
    Some((cube, set))
}

/// Writes a union of cubes, or its negation with the negations pushed to the atoms.
struct CoverWriter<'a> {
    variables: &'a [Variable<'a>],
    negated: bool,
}

impl CoverWriter<'_> {
    /// Writes `cubes` as a formula, factoring out the literals that most of them share. It recurses
    /// at most [`MAX_CUBES`] deep.
    fn factor(&self, mut cubes: Vec<Cube>) -> Formula {
        let mut alternatives = Vec::new();
        while !cubes.is_empty() {
            let mut counts: BTreeMap<&Literal, usize> = BTreeMap::new();
            cubes.iter().flatten().for_each(|literal| *counts.entry(literal).or_default() += 1);
            let commonest = counts.into_iter().rev().max_by_key(|&(_, count)| count);
            let Some(commonest) = commonest.map(|(literal, _)| literal.clone()) else {
                return Formula::constant(!self.negated);
            };
            let mut group: Vec<Cube> = cubes.extract_if(.., |c| c.contains(&commonest)).collect();
            let mut shared = group[0].clone();
            shared.retain(|literal| group.iter().all(|cube| cube.contains(literal)));
            shared.sort();
            let mut factors: Vec<Formula> = shared.iter().map(|l| self.literal(l)).collect();
            if group.len() > 1 {
                group.iter_mut().for_each(|cube| cube.retain(|literal| !shared.contains(literal)));
                factors.push(self.factor(group));
            }
            alternatives.push(join(!self.negated, factors));
        }
        join(self.negated, alternatives)
    }

    /// Lists the values that are allowed or those that are not, whichever is shorter.
    fn literal(&self, (variable, allowed): &Literal) -> Formula {
        let atoms = |wanted: bool| -> Option<Vec<Formula>> {
            let values = (0..allowed.len()).filter(|&v| (allowed[v] != self.negated) == wanted);
            values.map(|value| self.variables[*variable].formula(value)).collect()
        };
        match (atoms(true), atoms(false)) {
            (Some(yes), no) if no.as_ref().is_none_or(|no| yes.len() <= no.len()) => {
                join(false, yes)
            }
            (_, no) => {
                let no = no.expect("only value 0 can lack an atom");
                join(true, no.iter().map(|atom| Formula::unary(UnaryOp::Not, atom)).collect())
            }
        }
    }
}

/// A conjunction or a disjunction, without parentheses around operands of the same kind.
fn join(conjunction: bool, operands: Vec<Formula>) -> Formula {
    let op = if conjunction { BinaryOp::And } else { BinaryOp::Or };
    let flat = operands.iter().flat_map(|operand| match operand.root().term() {
        dstruct_model::Term::Chain(inner, parts) if inner == op => parts,
        _ => vec![operand.root()],
    });
    Formula::chain(op, &flat.map(|part| part.to_formula()).collect::<Vec<_>>())
}
