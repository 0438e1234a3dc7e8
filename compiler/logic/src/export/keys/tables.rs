//! Evaluates an expression on symbols: each value that it can have, and when it has that value.
//!
//! A part of an expression becomes a table, with a row for each combination of the contents of its
//! keys. So that a table stays small, an operator whose operands use different keys is applied to
//! the values of their tables instead: `a == 1 && b == 2` has four rows on top of theirs.

use dstruct_machine::{Binary, Data, KeyAccess, KeyId, Op, Throw, Unary};
use dstruct_tree::script::Infix;
use dstruct_tree::{InstanceId, Scalar};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::samples::is_untyped;
use super::{Content, Keys};
use crate::export::circuit::{Cases, Stop, Stops, choose, gather};
use crate::limits::Bounded;
use crate::terms::Term;
use crate::translate::Translator;

const STEPS_PER_ROW: usize = 8;

/// Each value, and when the expression has it. `None` means that it has no value. Where it throws,
/// there is no case.
type Values = Vec<(Option<Scalar>, Term)>;

/// What the simulator makes of one row.
type Evaluated = Result<Option<Scalar>, Throw>;

/// One run of one expression.
pub(super) struct Evaluation<'e, 'a, 't> {
    pub keys: &'e mut Keys<'a>,
    pub translator: &'e mut Translator<'t>,
    pub stops: &'e mut Stops,
    pub node: InstanceId,
    /// See [`Op::Operand`].
    pub operand: &'e Cases,
    /// When it runs.
    pub live: Term,
}

/// One combination of contents, as an index for each key of a table.
struct Row {
    contents: Vec<u32>,
    when: Term,
}

impl Evaluation<'_, '_, '_> {
    /// The values that are small numbers, as all answers to the control code are.
    pub(super) fn numbers(&mut self, data: &Data) -> Bounded<Cases> {
        let number = |(value, when): (Option<Scalar>, Term)| {
            Some((u32::try_from(value?.to_integer()?).ok()?, when))
        };
        let values = self.values(data)?;
        Ok(gather(&mut self.translator.terms, values.into_iter().filter_map(number)))
    }

    fn values(&mut self, data: &Data) -> Bounded<Values> {
        let has_several_keys = keys_of(data).len() > 1;
        let is_checked = |key: &KeyId| self.keys.machine.key(*key).ty.is_checked;
        // No value of a checked key has to be blamed for a throw, so any operator can be taken apart.
        let is_plain = has_several_keys && keys_of(data).iter().all(is_checked);
        match &data.op {
            Op::Sequence(parts) => {
                parts.iter().try_fold(vec![(None, Term::TRUE)], |_, part| self.values(part))
            }
            Op::WasUpdated { key, seen } => Ok(self.was_updated(*key, *seen)),
            Op::Truth(operand) if has_several_keys => self.unary(Unary::Truth, operand),
            Op::Prefix(operator, operand) if has_several_keys => {
                self.unary(Unary::Prefix(*operator), operand)
            }
            Op::Apply(function, operands) if is_plain => match &operands[..] {
                [left, right] => self.both(Binary::Apply(*function), left, right),
                _ => self.unary(Unary::Apply(*function), &operands[0]),
            },
            Op::Compare(left, rest) if is_plain && let [(comparison, right)] = &rest[..] => {
                self.both(Binary::Compare(*comparison), left, right)
            }
            Op::Infix(first, rest) if has_several_keys => {
                let mut left = self.operand_of(rest[0].0, first)?;
                for (operator, right) in rest {
                    let right = self.operand_of(*operator, right)?;
                    left = self.binary(Binary::Infix(*operator), &left, &right)?;
                }
                Ok(left)
            }
            // The engine finds the target before it evaluates the right side. That order can only
            // matter if the right side writes too.
            Op::Assign(key, operator, value) if has_several_keys && !writes(value) => {
                let assignments = self.values(value)?.into_iter().map(|(value, when)| {
                    let value = Data::new(value.map_or(Op::Nothing, Op::Constant));
                    (Data::assign(*key, data.kinds, *operator, value), 0, when)
                });
                self.table(&[*key], &assignments.collect::<Vec<_>>())
            }
            _ if has(data, |op| matches!(op, Op::Late(..))) => {
                self.stop(Stop::GivesUp, Term::TRUE);
                Ok(Values::new())
            }
            _ => {
                let operands =
                    self.operand.iter().map(|&(operand, when)| (data.clone(), operand, when));
                self.table(&keys_of(data), &operands.collect::<Vec<_>>())
            }
        }
    }

    /// A key that `&&` or `||` takes is converted in its own table, where it is known whether the
    /// host gave it a value that does not suit.
    fn operand_of(&mut self, operator: Infix, operand: &Data) -> Bounded<Values> {
        match (operator, &operand.op) {
            (Infix::And | Infix::Or, Op::Load(_)) => {
                self.values(&Data::new(Op::Truth(Box::new(operand.clone()))))
            }
            _ => self.values(operand),
        }
    }

    fn unary(&mut self, function: Unary<'_>, operand: &Data) -> Bounded<Values> {
        let results = self.values(operand)?.into_iter().map(|(value, when)| {
            (value.ok_or(Throw::NoValue).and_then(|it| function.apply(&it)).map(Some), when)
        });
        Ok(self.collect(results.collect()))
    }

    fn both(&mut self, function: Binary<'_>, left: &Data, right: &Data) -> Bounded<Values> {
        let (left, right) = (self.values(left)?, self.values(right)?);
        self.binary(function, &left, &right)
    }

    fn binary(&mut self, function: Binary<'_>, left: &Values, right: &Values) -> Bounded<Values> {
        self.translator.spend(left.len() * right.len() * STEPS_PER_ROW)?;
        let mut results = Vec::new();
        for ((left, if_left), (right, if_right)) in
            left.iter().flat_map(|it| std::iter::repeat(it).zip(right))
        {
            let operands = left.as_ref().zip(right.as_ref()).ok_or(Throw::NoValue);
            let result = operands.and_then(|(left, right)| function.apply(left, right));
            results.push((result, self.translator.terms.and([*if_left, *if_right])));
        }
        Ok(self.collect(results))
    }

    fn was_updated(&mut self, id: KeyId, seen: KeyId) -> Values {
        // The answer then depends on how often the old and the new entry were written.
        if self.keys.machine.key_uses().of_key(id).any(|it| it.access == KeyAccess::Remove) {
            self.stop(Stop::GivesUp, Term::TRUE);
        }
        let watcher = self.keys.watchers.get_mut(&seen).expect("each watcher is listed");
        let answer = watcher.was_updated;
        watcher.was_updated = self.translator.terms.and([answer, !self.live]);
        vec![(Some(Scalar::Integer(0)), !answer), (Some(Scalar::Integer(1)), answer)]
    }

    /// Evaluates each of the `variants` of an expression, with its operand and where its term holds,
    /// on every combination of the contents of `keys`.
    fn table(&mut self, keys: &[KeyId], variants: &[(Data, u32, Term)]) -> Bounded<Values> {
        let (rows, mut results) = (self.rows(keys)?, Vec::new());
        let mut changes = vec![Changes::default(); keys.len()];
        for (data, operand, is_variant) in variants {
            self.translator.spend(rows.len() * STEPS_PER_ROW)?;
            let (mut throws, mut suits_some) = (Vec::new(), false);
            for row in &rows {
                let when = self.translator.terms.and([*is_variant, row.when]);
                match self.evaluate(data, *operand, keys, row) {
                    Ok(value) => {
                        suits_some |= self.contents(keys, row).any(|(_, it)| it.is_given);
                        self.read_back(keys, row, when, &mut changes);
                        results.push((Ok(value), when));
                    }
                    Err(throw) => throws.push((throw, row, when)),
                }
            }
            for (throw, row, when) in throws {
                match self.blame(&throw, keys, row, suits_some) {
                    Some(stop) => self.stop(stop, when),
                    None => results.push((Err(throw), when)),
                }
            }
        }
        for (&key, changes) in keys.iter().zip(changes) {
            self.apply(key, changes);
        }
        Ok(self.collect(results))
    }

    fn rows(&mut self, keys: &[KeyId]) -> Bounded<Vec<Row>> {
        let mut rows = vec![Row { contents: Vec::new(), when: Term::TRUE }];
        for key in keys {
            let cases = &self.keys.encoded[key].now;
            self.translator.spend(rows.len() * cases.len() * STEPS_PER_ROW)?;
            let longer = rows.iter().flat_map(|row| std::iter::repeat(row).zip(cases));
            let longer = longer.map(|(row, &(content, when))| Row {
                contents: [&row.contents[..], &[content]].concat(),
                when: self.translator.terms.and([row.when, when]),
            });
            rows = longer.filter(|row| row.when != Term::FALSE).collect();
        }
        Ok(rows)
    }

    fn contents(&self, keys: &[KeyId], row: &Row) -> impl Iterator<Item = (KeyId, &Content)> {
        let indexes = keys.iter().zip(&row.contents);
        indexes.map(|(key, &index)| (*key, &self.keys.encoded[key].contents[index as usize]))
    }

    /// Leaves what the expression has written in the scratch blackboard.
    fn evaluate(&mut self, data: &Data, operand: u32, keys: &[KeyId], row: &Row) -> Evaluated {
        let Keys { machine, encoded, blackboard, .. } = &mut *self.keys;
        for (key, &index) in keys.iter().zip(&row.contents) {
            blackboard.put(*key, encoded[key].contents[index as usize].cell.clone());
        }
        blackboard.run(machine, self.node, data, operand)
    }

    /// Adds what the last [`Evaluation::evaluate`] has left in each key to its `changes`.
    fn read_back(&mut self, keys: &[KeyId], row: &Row, when: Term, changes: &mut [Changes]) {
        for ((id, &old), changes) in keys.iter().zip(&row.contents).zip(changes) {
            let key = self.keys.encoded.get_mut(id).expect("it is encoded");
            let cell = self.keys.blackboard.cell(*id);
            if cell == key.contents[old as usize].cell.as_ref() {
                changes.contents.push((old, when));
                continue;
            }
            changes.is_changed = true;
            changes.writes.extend(cell.is_some_and(|cell| cell.writes() > 0).then_some(when));
            match key.add(Content::new(cell, false)) {
                Some(new) => changes.contents.push((new, when)),
                None => self.stop(Stop::GivesUp, when),
            }
        }
    }

    fn apply(&mut self, id: KeyId, changes: Changes) {
        if !changes.is_changed {
            return;
        }
        let (key, terms) =
            (self.keys.encoded.get_mut(&id).expect("it is encoded"), &mut self.translator.terms);
        let new = gather(terms, changes.contents);
        key.now = choose(terms, self.live, &new, &key.now);
        let writes = terms.or(changes.writes);
        let writes = terms.and([self.live, writes]);
        self.keys.note_write(id, writes, self.translator);
    }

    /// What to do instead of throwing, if a value from the host or a leaf may be at fault. Those
    /// are assumed to suit their readers, as far as any value does.
    fn blame(&self, throw: &Throw, keys: &[KeyId], row: &Row, suits_some: bool) -> Option<Stop> {
        let mut given = self.contents(keys, row).filter(|(_, content)| content.is_given);
        if matches!(throw, Throw::Other(_)) {
            return given.next().map(|_| Stop::GivesUp);
        }
        given.find(|&(key, _)| self.is_assumed_away(throw, key))?;
        if keys.len() > 1 {
            Some(Stop::GivesUp)
        } else {
            suits_some.then_some(Stop::BreaksAssumption)
        }
    }

    /// Whether it is assumed that no value from outside in this key causes such a throw.
    fn is_assumed_away(&self, throw: &Throw, key: KeyId) -> bool {
        match throw {
            Throw::Unreadable(..) | Throw::NotAStatus(_) => true,
            Throw::Operands(_) | Throw::NotBoolean(_) | Throw::Assignment(..) => {
                is_untyped(self.keys.machine.key(key))
            }
            _ => false,
        }
    }

    /// Joins equal values, and records the throws.
    fn collect(&mut self, results: Vec<(Evaluated, Term)>) -> Values {
        let mut by_value: IndexMap<Option<Scalar>, Vec<Term>, FxBuildHasher> = IndexMap::default();
        let mut throws = [Vec::new(), Vec::new()];
        for (result, when) in results.into_iter().filter(|result| result.1 != Term::FALSE) {
            match result {
                Ok(value) => by_value.entry(value).or_default().push(when),
                Err(throw) => throws[usize::from(self.may_be_assumed_away(&throw))].push(when),
            }
        }
        for (stop, throws) in [Stop::Throws, Stop::GivesUp].into_iter().zip(throws) {
            let when = self.translator.terms.or(throws);
            self.stop(stop, when);
        }
        by_value.into_iter().map(|(value, all)| (value, self.translator.terms.or(all))).collect()
    }

    /// Whether an unsuitable value from outside may have come here, through copies or arithmetic.
    fn may_be_assumed_away(&self, throw: &Throw) -> bool {
        let mut spreading = self.keys.encoded.iter().filter(|(_, key)| !key.samples.is_complete);
        spreading.any(|(&key, _)| self.is_assumed_away(throw, key))
    }

    fn stop(&mut self, stop: Stop, when: Term) {
        self.stops.add(stop, self.translator.terms.and([self.live, when]));
    }
}

/// What the rows of a table do to one key.
#[derive(Clone, Default)]
struct Changes {
    /// Its content after each row.
    contents: Cases,
    /// The rows that write to it, perhaps the value that it had.
    writes: Vec<Term>,
    is_changed: bool,
}

fn keys_of(data: &Data) -> Vec<KeyId> {
    let mut keys = Vec::new();
    data.visit(&mut |part| keys.extend(part.accesses().map(|(key, _)| key)));
    keys.sort_unstable();
    keys.dedup();
    keys
}

fn writes(data: &Data) -> bool {
    has(data, |op| matches!(op, Op::Assign(..)))
}

fn has(data: &Data, is_wanted: impl Fn(&Op) -> bool) -> bool {
    let mut found = false;
    data.visit(&mut |part| found |= is_wanted(&part.op));
    found
}
