//! What a tree does before its root ticks or halts: it gives fields their first values, and checks
//! those that the user's program may have written.

use dstruct_machine::KeyId;
use dstruct_tree::blackboard::KeyDomain;

use super::Lowering;
use crate::Language;
use crate::code::{Block, Expr, Function, Op, Stmt, Ty};
use crate::unit::Key;

const CHECK_RANGES: &str = "check_ranges";

impl Lowering<'_> {
    /// A tick starts with it. It must come after all the nodes, since they make the fields.
    pub(super) fn start(&mut self) -> Block {
        // The program's code should not break because the only read of a key was left out.
        let keys = (0..self.machine.keys().len()).map(KeyId::new);
        let public = Vec::from_iter(keys.filter(|&key| self.keys.is_public_and_checked(key)));
        public.iter().for_each(|&key| _ = self.field(key));
        let mut block =
            if self.shared.language == Language::C { self.leave_zero() } else { vec![] };
        block.extend(self.load());
        let checks = self.function(CHECK_RANGES.into(), &[], None, |this| {
            public.into_iter().flat_map(|key| this.check_range(key)).collect()
        });
        if !checks.body.is_empty() {
            let doc = "All other code relies on these ranges.".into();
            self.current.functions.push(Function { doc, ..checks });
            block.push(Stmt::Do(Expr::Own(CHECK_RANGES.into(), Vec::new())));
        }
        block
    }

    /// A tree in C may start as all zero, so its first tick does what its constructor would have.
    /// It keeps what the program has written by then, and a key's zero may be just that.
    fn leave_zero(&mut self) -> Block {
        let mut fields = Vec::from_iter(self.fields.iter());
        fields.sort_unstable_by_key(|(key, _)| **key);
        let sets = fields.into_iter().filter_map(|(&key, (place, _))| {
            let &Expr::Key(index) = place else { return None };
            let (field, key) = (&self.tree.keys[index], &self.machine.key(key).ty);
            let set = Stmt::Set(place.clone(), field.first.clone()?);
            let lacks_zero =
                matches!(key.domain, Some(KeyDomain::Range(1.., _) | KeyDomain::Range(_, ..0)));
            let is_zero = match field.ty {
                _ if !field.is_public => return Some(set),
                _ if key.is_hosts && !lacks_zero => return None,
                Ty::Bool => place.clone().negated(),
                ty => place.clone().op(Op::Equal, Expr::Zero(ty)),
            };
            Some(Stmt::when(is_zero, vec![set]))
        });
        let sets: Block = sets.collect();
        if sets.is_empty() {
            return sets;
        }
        let flag = self.add_field(Key {
            name: "has first values".into(),
            doc: "Whether the fields have been given their first values.".into(),
            ty: Ty::Bool,
            is_public: false,
            first: Some(Expr::Bool(true)),
        });
        once(flag, sets)
    }

    /// Sets the fields whose first values may need the user's functions.
    fn load(&mut self) -> Block {
        let sets = self.first_values.clone();
        if sets.is_empty() { sets } else { once(self.extra("loaded", Ty::Bool), sets) }
    }
}

fn once(is_done: Expr, mut block: Block) -> Block {
    block.push(Stmt::Set(is_done.clone(), Expr::Bool(true)));
    vec![Stmt::when(is_done.negated(), block)]
}
