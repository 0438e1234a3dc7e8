//! Decides which definitions can be lowered, and lowers them, each after those that it uses.

use dstruct_tree::{Lowered, MAX_ARCS, Size};
use rustc_hash::{FxHashMap, FxHashSet};

use super::features::Features;
use super::valid::{ValidDefinition, lower};
use crate::order::dependency_order;
use crate::{Db, File, Member};

/// The most nodes in a file after expansion.
pub const MAX_NODES: usize = 5_000_000;

const _: () = assert!(2 * MAX_NODES <= MAX_ARCS, "a BT is within the limit on arcs");

/// The most bytes of names, arguments and formulas on all those nodes together.
const MAX_TEXT: usize = 2 << 30;

/// The most levels above a child that a use passes, or above a parameter. Uses can double those, and
/// what walks a tree needs some stack for each.
const MAX_DEPTH: usize = 10_000;

/// All the files behind one root may together be this many times as large as a single file.
const IMPORT_ALLOWANCE: usize = 4;

/// A chain of definitions that is shorter than this may be lowered by recursion.
const MAX_LAZY_CHAIN: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    Nodes,
    Arcs,
    Text,
    /// Unlike the others it is of one definition, and not a sum.
    Depth,
}

/// A limit that a file exceeds, and the definition that took it over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct Excess<'db> {
    pub member: Member<'db>,
    pub measure: Measure,
    pub limit: usize,
    /// Whether it is the limit on a file together with what it uses from its imports.
    pub with_imports: bool,
}

#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub struct Plan<'db> {
    /// The valid definitions, each after those that it uses.
    pub order: Vec<ValidDefinition<'db>>,
    /// How many instances the instance tree of each in `order` has.
    pub instances: Vec<usize>,
    by_member: FxHashMap<Member<'db>, ValidDefinition<'db>>,
    pub excess: Option<Excess<'db>>,
}

impl<'db> Member<'db> {
    /// `None` unless it is a definition without errors, in itself or in what it uses, that the
    /// root defines, uses or verifies.
    pub fn valid(self, db: &'db dyn Db) -> Option<ValidDefinition<'db>> {
        self.root(db).plan(db).by_member.get(&self).copied()
    }

    /// The graphs of [`Member::valid`].
    pub fn lowered(self, db: &'db dyn Db) -> Option<&'db Lowered> {
        Some(self.valid(db)?.lowered(db))
    }
}

#[salsa::tracked]
impl<'db> File {
    /// The definitions that use themselves, each with those that it does so through.
    #[salsa::tracked(returns(deref))]
    pub fn definition_cycles(self, db: &'db dyn Db) -> Vec<Vec<Member<'db>>> {
        let all = self.members(db).iter().copied().filter(|member| member.is_definition(db));
        dependency_order(all, |member| used_definitions(db, member)).cycles
    }

    #[salsa::tracked]
    pub fn plan(self, db: &'db dyn Db) -> Plan<'db> {
        let uses = |member| used_definitions(db, member);
        let roots = self.own_members(db).iter().copied().chain(self.included_main(db));
        let wanted = dependency_order(roots, uses).nodes;
        let (mut plan, scope) = (Plan::default(), self.scope(db));
        let (mut totals, mut instances) = (Totals::default(), 0);
        let mut admitted: FxHashMap<_, Admitted<'db>> = FxHashMap::default();
        let (mut under_long_chains, mut has_few_arcs) = (FxHashSet::default(), true);
        for member in wanted {
            let used = uses(member).map(|used| Some(admitted.get(&used)?.definition));
            let Some((tree, mut used)) = member.tree(db).zip(used.collect::<Option<Vec<_>>>())
            else {
                continue;
            };
            used.sort_by_cached_key(|used| used.name(db).clone());
            let size =
                tree.size(|name| &admitted[&scope.get(name).expect("it is used").member].size);
            plan.excess = totals
                .add(db, member, Measure::Nodes, size.nodes)
                .or_else(|| totals.add(db, member, Measure::Text, size.text))
                .or_else(|| totals.add(db, member, Measure::Depth, size.depth));
            if plan.excess.is_some() {
                return Plan { excess: plan.excess, ..Plan::default() };
            }
            instances = size.instances.saturating_add(instances);
            let chain = uses(member).map(|used| admitted[&used].chain + 1).max().unwrap_or(0);
            if chain >= MAX_LAZY_CHAIN {
                under_long_chains.extend(used.iter().copied());
            }
            let (has_instance_tree, is_written_as_bt) =
                (instances <= totals.instances(), size.beyond_bt == 0);
            let features =
                used.iter().fold(Features::of(tree), |all, used| all | used.features(db));
            let definition = ValidDefinition::admit(
                db,
                member,
                used,
                has_instance_tree,
                is_written_as_bt,
                features,
            );
            has_few_arcs &= is_written_as_bt;
            plan.order.push(definition);
            plan.instances.push(size.instances);
            admitted.insert(member, Admitted { definition, size, chain });
        }
        // Arcs depend on which labels each node lacks, so they are counted as they are made. BTs
        // cannot have too many, so they wait until they are needed, as most checks never ask for them.
        for &definition in &plan.order {
            if !has_few_arcs || under_long_chains.contains(&definition) {
                let arcs = lower(db, definition).as_ref().map_or(usize::MAX, Lowered::arc_count);
                plan.excess = totals.add(db, definition.member(db), Measure::Arcs, arcs);
            }
            if plan.excess.is_some() {
                break;
            }
            plan.by_member.insert(definition.member(db), definition);
        }
        plan.order.truncate(plan.by_member.len());
        plan.instances.truncate(plan.by_member.len());
        plan
    }
}

struct Admitted<'db> {
    definition: ValidDefinition<'db>,
    size: Size,
    /// The length of the longest chain of definitions under it.
    chain: usize,
}

fn used_definitions<'db>(
    db: &'db dyn Db,
    member: Member<'db>,
) -> impl Iterator<Item = Member<'db>> {
    let uses = member.resolved(db).uses.iter().map(|used| used.member);
    uses.filter(|used| used.is_definition(db))
}

/// The running sums of each [`Measure`], for each file and for all files together.
#[derive(Default)]
struct Totals {
    by_file: FxHashMap<File, [usize; 3]>,
    overall: [usize; 3],
}

impl Totals {
    /// The most instances that all instance trees may have together. Names that only stand for each
    /// other add instances but no nodes, and a chain of them adds quadratically many.
    fn instances(&self) -> usize {
        1_000_000 + 8 * self.overall[Measure::Nodes as usize].min(MAX_NODES)
    }

    fn add<'db>(
        &mut self,
        db: &'db dyn Db,
        member: Member<'db>,
        measure: Measure,
        amount: usize,
    ) -> Option<Excess<'db>> {
        let for_one_file = match measure {
            Measure::Nodes => MAX_NODES,
            Measure::Arcs => MAX_ARCS,
            Measure::Text => MAX_TEXT,
            Measure::Depth => {
                let excess = Excess { member, measure, limit: MAX_DEPTH, with_imports: false };
                return (amount > MAX_DEPTH).then_some(excess);
            }
        };
        let own = self.by_file.entry(member.file(db)).or_default();
        let limits = [(own, 1, false), (&mut self.overall, IMPORT_ALLOWANCE, true)];
        limits.into_iter().find_map(|(totals, factor, with_imports)| {
            let (total, limit) =
                (&mut totals[measure as usize], for_one_file.saturating_mul(factor));
            *total = total.saturating_add(amount);
            (*total > limit).then_some(Excess { member, measure, limit, with_imports })
        })
    }
}
