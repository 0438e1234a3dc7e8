//! The values of a namespace's constants, each worked out after those that it uses.

use dstruct_model::{Literal, Name, Table};
use dstruct_syntax::ast::{FormulaId, FormulaKind, ItemKind};
use rustc_hash::FxHashMap;

use super::Need;
use super::checker::Checker;
use crate::order::dependency_order;
use crate::{Db, File, Member, ValueKind};

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Constants {
    /// In the order declared. It lacks those that have an error.
    pub values: Table<Literal>,
    /// Constants that use themselves.
    pub cycles: Vec<Vec<Name>>,
}

struct Written<'db> {
    member: Member<'db>,
    value: FormulaId,
    /// The names in its value.
    uses: Vec<&'db Name>,
}

#[salsa::tracked]
impl File {
    #[salsa::tracked]
    pub fn constants(self, db: &dyn Db) -> Constants {
        let symbols = self.scope(db).values.symbols().iter();
        let declared = Vec::from_iter(symbols.filter(|it| it.kind == ValueKind::Constant));
        let mut members = Vec::from_iter(declared.iter().map(|it| it.member));
        members.dedup();
        let mut written = FxHashMap::default();
        members.into_iter().for_each(|member| read(db, member, &mut written));

        let names = || declared.iter().map(|it| it.name(db));
        let order = dependency_order(names(), |name| {
            written[name].uses.iter().copied().filter(|used| written.contains_key(used))
        });
        let mut values = Table::default();
        for name in order.nodes {
            let Written { member, value, .. } = written[name];
            let value = Checker::new(db, member, &values).constant(value, &Need::Any);
            values.extend(value.map(|value| (name.clone(), value)));
        }
        Constants {
            values: names().filter_map(|name| values.swap_remove_entry(name)).collect(),
            cycles: order.cycles.into_iter().map(|it| it.into_iter().cloned().collect()).collect(),
        }
    }
}

fn read<'db>(db: &'db dyn Db, member: Member<'db>, all: &mut FxHashMap<&'db Name, Written<'db>>) {
    let ast = member.ast(db);
    let ItemKind::Constants(constants) = &ast.kind else { return };
    let mut formulas = ast.formulas().peekable();
    for constant in constants {
        // The parts of a value come before it, and after the value of the constant before.
        let parts = std::iter::from_fn(|| formulas.next_if(|&(id, _)| id <= constant.value));
        let uses = Vec::from_iter(parts.filter_map(|(_, part)| match part.kind {
            FormulaKind::Name(name) | FormulaKind::Atom(name) => Some(&ast[name]),
            _ => None,
        }));
        all.entry(&ast[constant.name]).or_insert(Written { member, value: constant.value, uses });
    }
}
