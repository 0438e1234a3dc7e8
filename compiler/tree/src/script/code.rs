//! A compiled script.

use std::ops::Range;

use dstruct_model::Name;

use crate::Scalar;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Script {
    pub(super) steps: Vec<Step>,
    pub(super) keys: Vec<KeyUse>,
    pub(super) bad_targets: Vec<Range<usize>>,
}

impl Script {
    /// Equal for scripts that differ only in spaces, needless brackets or how a number is spelled.
    pub fn normal_form(&self) -> String {
        format!("{:?}", self.steps)
    }

    /// Each name in it, in the order written.
    pub fn keys(&self) -> &[KeyUse] {
        &self.keys
    }

    /// Whether every run that does not throw reads `key`, and none writes it before that.
    pub fn reads_first(&self, key: &str) -> bool {
        // The steps before this index may be jumped over.
        let mut certain_from = 0;
        for (index, step) in self.steps.iter().enumerate() {
            match step {
                Step::Load(name) | Step::Store(name, Assign::Update(_))
                    if name == key && index >= certain_from =>
                {
                    return true;
                }
                Step::Store(name, _) if name == key => return false,
                Step::Jump(to) | Step::JumpUnless(to) | Step::Compare(_, to) => {
                    certain_from = certain_from.max(*to);
                }
                _ => {}
            }
        }
        false
    }

    /// What it assigns to that is not a name, as `a && b` in `a && b = 1`. The engine loads such a
    /// script, and throws when it gets there.
    pub fn bad_targets(&self) -> &[Range<usize>] {
        &self.bad_targets
    }
}

/// A name in a script. It is a key, unless the host program has registered it as an enum's value.
#[derive(Clone, Debug, PartialEq)]
pub struct KeyUse {
    /// With its `@`, if it has one.
    pub name: Name,
    /// In bytes of the script.
    pub range: Range<usize>,
    pub role: Role,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Role {
    Read,
    Target {
        operator: Assign,
        operator_range: Range<usize>,
        /// The right side, if it is a literal, with or without a minus.
        constant: Option<Scalar>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Assign {
    /// `:=`
    Create,
    /// `=`
    Set,
    /// `+=`, `-=`, `*=` or `/=`
    Update(Arithmetic),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Prefix {
    Negate,
    Complement,
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Infix {
    Arithmetic(Arithmetic),
    Join,
    BitAnd,
    BitOr,
    BitXor,
    And,
    Or,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Comparison {
    Equal,
    NotEqual,
    Less,
    Greater,
    AtMost,
    AtLeast,
}

/// A step of a stack machine. Jumps only go forward, to the index of a step.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Step {
    Push(Scalar),
    Load(Name),
    Pop,
    Prefix(Prefix),
    Infix(Infix),
    /// A link of a chain. If it holds, its right side stays; if not, false does, and it jumps.
    Compare(Comparison, usize),
    Jump(usize),
    JumpUnless(usize),
    /// Finds or creates a target, which comes before the right side is computed.
    Prepare(Name, Assign),
    Store(Name, Assign),
    BadTarget,
}
