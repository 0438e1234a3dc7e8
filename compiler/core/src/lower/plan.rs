//! Decides which definitions can be lowered, and lowers them, each after those that it uses.
//!
//! Salsa recurses through a query's dependencies, so a long chain of definitions would overflow
//! the stack if it were lowered on demand. In this order each finds its dependencies ready.

use rustc_hash::{FxHashMap, FxHashSet};

use super::expand::lower;
use super::size::{Measure, Size, size};
use crate::order::dependency_order;
use crate::{Db, File, Lowered, Member};

/// All the files behind one root may together be this many times as large as a single file.
const IMPORT_ALLOWANCE: usize = 4;

/// The definition with which a limit is passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Excess<'db> {
    pub(crate) member: Member<'db>,
    pub(crate) measure: Measure,
    pub(crate) limit: usize,
    /// Whether it is the limit on a file together with what it uses from its imports.
    pub(crate) with_imports: bool,
}

#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Plan<'db> {
    /// The root's own definitions that are not lowered, and the imported ones that are. Both are
    /// few, where all the lowered ones may be very many.
    exceptions: FxHashSet<Member<'db>>,
    pub(crate) cycles: Vec<Vec<Member<'db>>>,
    pub(crate) excess: Option<Excess<'db>>,
}

impl<'db> Member<'db> {
    /// `None` unless it is a definition without errors, in itself or in what it uses, that the
    /// root defines, uses or verifies.
    pub fn lowered(self, db: &'db dyn Db) -> Option<&'db Lowered> {
        let is_exception = self.root(db).plan(db).exceptions.contains(&self);
        (self.is_own_definition(db) != is_exception).then(|| self.lowered_unchecked(db))
    }

    fn is_own_definition(self, db: &'db dyn Db) -> bool {
        self.is_definition(db) && self.file(db) == self.root(db)
    }

    /// For a query about one member, which must not depend on the plan for all. Call that query
    /// only for members that [`Member::lowered`] accepts.
    pub(crate) fn lowered_unchecked(self, db: &'db dyn Db) -> &'db Lowered {
        lower(db, self).as_ref().expect("the plan has lowered it")
    }
}

#[salsa::tracked]
impl<'db> File {
    #[salsa::tracked]
    pub(crate) fn plan(self, db: &'db dyn Db) -> Plan<'db> {
        let uses = |member: Member<'db>| {
            member
                .resolved(db)
                .uses
                .iter()
                .map(|used| used.member)
                .filter(|used| used.is_definition(db))
        };
        let wanted = dependency_order(self.own_members(db).iter().copied(), uses).nodes;
        let all = self.members(db).iter().copied().filter(|member| member.is_definition(db));
        let mut plan = Plan { cycles: dependency_order(all, uses).cycles, ..Plan::default() };

        let mut totals = Totals::default();
        let mut sizes: FxHashMap<Member<'db>, Size> = FxHashMap::default();
        let mut sound = Vec::new();
        for &member in &wanted {
            if !is_sound(db, member) || !uses(member).all(|used| sizes.contains_key(&used)) {
                continue;
            }
            let size = size(db, member, |used| sizes[&used]);
            plan.excess = totals
                .add(db, member, Measure::Nodes, size.nodes)
                .or_else(|| totals.add(db, member, Measure::Text, size.text));
            if plan.excess.is_some() {
                sound.clear();
                break;
            }
            sizes.insert(member, size);
            sound.push(member);
        }
        // Arcs depend on which labels each node lacks, so they are counted as they are made.
        let mut lowered = Vec::new();
        for member in sound {
            let arcs = lower(db, member).as_ref().map_or(usize::MAX, Lowered::arc_count);
            plan.excess = totals.add(db, member, Measure::Arcs, arcs);
            if plan.excess.is_some() {
                break;
            }
            lowered.push(member);
        }
        let mut lowered = lowered.into_iter().peekable();
        let is_exception = |member: &Member<'db>| {
            lowered.next_if_eq(member).is_some() != member.is_own_definition(db)
        };
        plan.exceptions = wanted.into_iter().filter(is_exception).collect();
        plan
    }
}

fn is_sound<'db>(db: &'db dyn Db, member: Member<'db>) -> bool {
    member.is_definition(db)
        && !member.ast(db).broken
        && !member.resolved(db).has_errors()
        && member.shape_problems(db).is_empty()
}

/// By [`Measure`], for each file and for all files together.
#[derive(Default)]
struct Totals {
    by_file: FxHashMap<File, [usize; 3]>,
    overall: [usize; 3],
}

impl Totals {
    fn add<'db>(
        &mut self,
        db: &'db dyn Db,
        member: Member<'db>,
        measure: Measure,
        amount: usize,
    ) -> Option<Excess<'db>> {
        let own = self.by_file.entry(member.file(db)).or_default();
        let limits = [(own, 1, false), (&mut self.overall, IMPORT_ALLOWANCE, true)];
        limits.into_iter().find_map(|(totals, factor, with_imports)| {
            let (total, limit) =
                (&mut totals[measure as usize], measure.limit().saturating_mul(factor));
            *total = total.saturating_add(amount);
            (*total > limit).then_some(Excess { member, measure, limit, with_imports })
        })
    }
}
