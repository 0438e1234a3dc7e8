//! Finds the entries that each key may have, whatever the order of its writes.
//!
//! Whether a key can be missing or empty, and what SetBlackboard does to it, depend on the entry's
//! type but not on its value. So we run the simulator's own writes on one sample value.

use dstruct_machine::{Binding, Cell, KeyId, Machine, Op, SetRule, Throw, WrittenBy};
use dstruct_tree::script::{Assign, Kinds};
use dstruct_tree::{Scalar, Type};

use super::KeyPlan;

pub(super) fn find(machine: &Machine, plans: &mut [KeyPlan<'_>]) {
    for (plan, key) in plans.iter_mut().zip(machine.keys()) {
        let at_load = Cell::at_load(key);
        if plan.is_external {
            let ty = Some(&key.ty.declared).filter(|&ty| *ty != Type::Any).unwrap_or(&plan.ty);
            plan.add(Some(Cell::assumed(ty.clone()).holding(Some(plan.sample()))));
        }
        if !plan.is_external || at_load.as_ref().is_some_and(|it| it.value().is_some()) {
            plan.add(at_load);
        }
    }
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for index in 0..plans.len() {
            let writes = plans[index].writes.iter();
            let after = writes.flat_map(|write| after(machine, plans, KeyId::new(index), write));
            for entry in after.collect::<Vec<_>>() {
                has_grown |= plans[index].add(entry);
            }
        }
    }
}

/// Each entry that SetBlackboard's write may leave, or why it may throw.
pub(in crate::lower) fn results_of_set<'a>(
    machine: &Machine,
    plan: impl Fn(KeyId) -> &'a KeyPlan<'a>,
    target: KeyId,
    value: &Binding,
    rule: SetRule,
) -> Vec<Result<Cell, Throw>> {
    // For each value: the entry that a missing target gets, and the C++ type of the value.
    let values: Vec<(Scalar, Cell, Type)> = match value {
        Binding::Literal(text) => {
            vec![(Scalar::Text(text.clone()), Cell::typed(Type::String), Type::String)]
        }
        Binding::Key(source) => {
            let cells = plan(*source).entries.iter().flatten();
            cells
                .filter_map(|it| Some((it.value()?.clone(), it.emptied(), it.held().clone())))
                .collect()
        }
    };
    let mut results = Vec::new();
    for (value, created, held) in values {
        let by = WrittenBy::SetBlackboard { held, rule };
        for entry in &plan(target).entries {
            let mut cell = entry.as_ref().unwrap_or(&created).clone();
            results.push(cell.write(machine.key(target), &by, value.clone()).map(|()| cell));
        }
    }
    results
}

fn after(machine: &Machine, plans: &[KeyPlan<'_>], key: KeyId, write: &Op) -> Vec<Option<Cell>> {
    let plan = &plans[key.index()];
    let (by, creates) = match write {
        Op::Remove(_) => return vec![None],
        Op::Set { value, rule, .. } => {
            let results = results_of_set(machine, |key| &plans[key.index()], key, value, *rule);
            // A copy creates its target even if there is nothing to copy.
            let sources = value.key().into_iter().flat_map(|it| &plans[it.index()].entries);
            let empty =
                sources.flatten().filter(|it| it.value().is_none() && plan.entries.contains(&None));
            return results.into_iter().flatten().chain(empty.cloned()).map(Some).collect();
        }
        Op::Assign(_, Assign::Update(_), _) => return Vec::new(),
        Op::Assign(_, operator, _) => (WrittenBy::Script, *operator == Assign::Create),
        _ => (WrittenBy::Port, true),
    };
    let cells =
        plan.entries.iter().filter_map(|it| it.clone().or_else(|| creates.then(Cell::default)));
    // The lowering of each write refuses what would throw here.
    let write =
        |mut cell: Cell| cell.write(machine.key(key), &by, plan.sample()).ok().map(|()| Some(cell));
    cells.filter_map(write).collect()
}

impl KeyPlan<'_> {
    fn sample(&self) -> Scalar {
        match self.kinds {
            _ if let Some(lowest) = &self.lowest => lowest.clone(),
            _ if self.ty == Type::Status => Scalar::Text("SUCCESS".into()),
            Kinds::INTEGER => Scalar::Integer(0),
            Kinds::REAL => Scalar::Real(0.0),
            _ => Scalar::Text("0".into()),
        }
    }

    /// Whether the entry is new.
    fn add(&mut self, entry: Option<Cell>) -> bool {
        let value = |cell: &Cell| {
            if self.is_constant() {
                cell.value().cloned()
            } else {
                cell.value().map(|_| self.sample())
            }
        };
        let entry = entry.map(|cell| cell.holding(value(&cell)));
        let is_new = !self.entries.contains(&entry);
        self.entries.extend(is_new.then_some(entry));
        is_new
    }
}
