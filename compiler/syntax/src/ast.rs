//! The syntax tree of one item.
//!
//! It holds no byte offsets. Places are token numbers within the item, so a tree stays equal while
//! white space, comments and other items change; [`Item`](crate::Item) turns them into ranges.
//! Expressions and formulas live in flat lists, so comparing or dropping a tree never recurses.

use dstruct_model::Category;
use std::ops::{Index, Range};

pub use dstruct_model::{BinaryOp, Direction, Event, UnaryOp, Value};
use smol_str::SmolStr;

/// A run of tokens, counted from the item's first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn cover(self, other: Span) -> Span {
        Span { start: self.start.min(other.start), end: self.end.max(other.end) }
    }
}

/// A name or a label. `ast[ident]` is its text: unquoted, in NFC, and empty if it is missing.
/// Labels read `s` and `f` however those were spelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ident {
    pub(crate) symbol: u32,
    pub token: u32,
}

impl Ident {
    pub(crate) const MISSING: u32 = u32::MAX;

    /// An index into [`Ast::symbols`], equal for equal texts; `None` if the name is missing.
    pub fn symbol(self) -> Option<usize> {
        (self.symbol != Ident::MISSING).then_some(self.symbol as usize)
    }

    pub fn span(self) -> Span {
        Span { start: self.token, end: self.token + u32::from(self.symbol().is_some()) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ExprId(pub(crate) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FormulaId(pub(crate) u32);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ast {
    /// An attribute that is misplaced or malformed is [`AttributeKind::Invalid`].
    pub attributes: Box<[Attribute]>,
    pub kind: ItemKind,
    /// Whether it has a syntax error, so that parts may be missing or guessed.
    pub broken: bool,
    /// The distinct names and labels.
    pub symbols: Box<[SmolStr]>,
    pub(crate) exprs: Box<[Expr]>,
    pub(crate) formulas: Box<[Formula]>,
    /// A structure's arcs in the order written, one for each label.
    pub arcs: Box<[Arc]>,
    /// The explicit tag of each call that has one, sorted by the token of the call's name. `None`
    /// unless the item is read from XML.
    pub(crate) explicit_tags: Option<Box<[(u32, ExplicitTag)]>>,
}

/// The tag of an element that has its name in `ID`, as `<Action ID="X">` has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExplicitTag {
    Action,
    Condition,
    Control,
    Decorator,
    /// The name is that of a tree, which may be defined elsewhere.
    Subtree,
    /// Version 3's other kind of subtree.
    SubtreePlus,
}

impl ExplicitTag {
    pub fn is_subtree(self) -> bool {
        matches!(self, ExplicitTag::Subtree | ExplicitTag::SubtreePlus)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ItemKind {
    Import {
        path: SmolStr,
        span: Span,
    },
    Use {
        library: Ident,
    },
    Keys(Box<[Key]>),
    Controls(Box<[Signature]>),
    Decorators(Box<[Signature]>),
    /// Unmodelled actions.
    Actions(Box<[Signature]>),
    ModelledAction {
        signature: Signature,
        clauses: Box<[Clause]>,
    },
    Conditions(Box<[Signature]>),
    DefinedCondition {
        name: Ident,
        formula: FormulaId,
    },
    Enum {
        name: Ident,
        values: Box<[Ident]>,
    },
    Initially(FormulaId),
    Always(FormulaId),
    Spec {
        name: Ident,
        formula: FormulaId,
    },
    Verify {
        subject: Ident,
        claim: Claim,
    },
    Definition(Definition),
    /// Tokens that do not make an item.
    Invalid,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    pub name: Ident,
    /// `None` if there are no parentheses, in which case any argument is allowed.
    pub ports: Option<Box<[Port]>>,
    /// The known node type that this one ticks as.
    pub like: Option<Ident>,
    pub span: Span,
}

/// Its documentation is [`Item::doc`](crate::Item::doc) of `span.start`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Port {
    pub direction: Option<Direction>,
    pub name: Ident,
    pub ty: Option<Ident>,
    pub default: Option<Value>,
    pub span: Span,
}

/// A blackboard key that the host program sets.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Key {
    pub name: Ident,
    pub ty: Option<Ident>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clause {
    /// The label of a `returns` clause; `None` for `ensures`.
    pub returns: Option<Ident>,
    pub formula: FormulaId,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Claim {
    Satisfies(FormulaId),
    Refines { original: Ident, within: Option<Ident> },
    Missing,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Definition {
    /// The token of `tree`, `structure` or `rules`.
    pub keyword: u32,
    pub name: Ident,
    pub ports: Option<Box<[Port]>>,
    pub body: Body,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attribute {
    pub kind: AttributeKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum AttributeKind {
    Require(Requirement),
    Allow(Box<[Ident]>),
    /// An action that never returns running.
    Instant,
    /// An action that takes time.
    Lasting,
    /// A condition that may answer anew at every call.
    Volatile,
    /// A claim whose runs include halts by the host between ticks.
    Cancel,
    /// How many children a control takes. `max` is `None` for `many`.
    Children {
        min: u32,
        max: Option<u32>,
    },
    /// The ports without which the node throws.
    Required(Box<[Ident]>),
    Invalid,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Requirement {
    Bt,
    Kbt,
    Dt,
    Tr,
    Essential(usize),
    Cyclomatic(usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Body {
    Tree(ExprId),
    Structure(Box<[Statement]>),
    Rules(Box<[Rule]>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Statement {
    Node {
        name: Ident,
        value: ExprId,
        span: Span,
    },
    /// `a -s-> b -s,f-> c`, or a lone name. `arcs` is a range of [`Ast::arcs`].
    Path {
        first: Ident,
        arcs: Range<u32>,
        span: Span,
    },
}

impl Statement {
    pub fn span(&self) -> Span {
        match self {
            Statement::Node { span, .. } | Statement::Path { span, .. } => *span,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arc {
    pub source: Ident,
    pub label: Ident,
    pub target: Ident,
}

impl Arc {
    pub fn span(self) -> Span {
        self.source.span().cover(self.target.span())
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule {
    /// `None` for `else`.
    pub guard: Option<FormulaId>,
    pub body: ExprId,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ExprKind {
    /// A name. With children it is a host node.
    Call {
        name: Ident,
        args: Box<[Argument]>,
        children: Box<[ExprId]>,
    },
    /// `[formula]`.
    Test(FormulaId),
    /// A run of `count` negations.
    Not {
        count: u32,
        operand: ExprId,
    },
    Parens(ExprId),
    /// Two or more operands joined by one operator.
    Chain {
        operator: Operator,
        operands: Box<[ExprId]>,
    },
    /// `if … then …`, any number of `else if … then …`, and `else …`.
    If {
        branches: Box<[Branch]>,
        otherwise: ExprId,
    },
    Missing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Sequence,
    Fallback,
    /// `*label`, with the label after the chain's first `*`.
    Star(Ident),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Branch {
    pub condition: ExprId,
    pub then: ExprId,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Argument {
    pub name: Ident,
    pub value: Value,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Formula {
    pub kind: FormulaKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FormulaKind {
    Constant(bool),
    Atom(Ident),
    /// Such as `ticked(N)`.
    Event {
        event: Event,
        node: Ident,
    },
    Parens(FormulaId),
    /// A run of unary operators, outermost first. One token such as `GF` can give several.
    Prefix {
        ops: Box<[UnaryOp]>,
        operand: FormulaId,
    },
    /// Operators of one precedence, which group to the right. Only `U`, `R` and `W` can mix.
    Chain {
        first: FormulaId,
        rest: Box<[(BinaryOp, FormulaId)]>,
    },
    Missing,
}

/// The part that a name plays where it stands. See [`Ast::for_each_mention`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Declares a name of the shared namespace.
    Declaration,
    /// An action, condition or definition in an expression.
    Term,
    /// The name of a host node.
    Host,
    /// A name in a formula.
    Atom,
    /// A definition in a `verify` line.
    Verified,
    /// A structure's node that has no `node` declaration, so stands for the shared name.
    ImplicitNode,
    /// The name in a `node` declaration.
    NodeDeclaration,
    /// A mention of a node that the structure declares.
    DeclaredNode,
    /// A port in a signature, in a definition's heading, or in `@required`.
    Port {
        owner: Ident,
    },
    Argument {
        owner: Ident,
    },
    /// The type of a port or key.
    Type,
    /// The name after `use`.
    Library,
    /// The node type after `like`.
    Like,
    /// A blackboard key in a `key` item.
    Key,
    /// The node in an atom such as `ticked(N)`.
    Observed,
    Label,
    /// A diagnostic's code in `@allow`.
    Code,
}

impl Role {
    /// Whether the name belongs to the namespace that a file shares with its imports.
    pub fn is_shared(self) -> bool {
        use Role::*;
        matches!(self, Declaration | Term | Host | Atom | Verified | ImplicitNode)
    }
}

impl ItemKind {
    /// The kind of the node types that it declares, if it declares any.
    pub fn category(&self) -> Category {
        match self {
            ItemKind::Conditions(_) => Category::Condition,
            ItemKind::Controls(_) => Category::Control,
            ItemKind::Decorators(_) => Category::Decorator,
            _ => Category::Action,
        }
    }
}

impl Ast {
    /// Every expression, operands before what holds them. Names come in the order written.
    pub fn exprs(&self) -> impl DoubleEndedIterator<Item = (ExprId, &Expr)> {
        self.exprs.iter().enumerate().map(|(index, expr)| (ExprId(index as u32), expr))
    }

    /// Every formula and subformula, operands before what holds them.
    pub fn formulas(&self) -> impl DoubleEndedIterator<Item = (FormulaId, &Formula)> {
        self.formulas.iter().enumerate().map(|(index, formula)| (FormulaId(index as u32), formula))
    }

    pub fn is_xml(&self) -> bool {
        self.explicit_tags.is_some()
    }

    /// The tag of a call that XML wrote with its name in `ID`, as in `<Action ID="X">`.
    pub fn explicit_tag(&self, name: Ident) -> Option<ExplicitTag> {
        let tags = self.explicit_tags.as_ref()?;
        let index = tags.binary_search_by_key(&name.token, |&(token, _)| token).ok()?;
        Some(tags[index].1)
    }

    /// Whether a name is the `ID` of a subtree in XML.
    pub fn is_subtree_id(&self, name: Ident) -> bool {
        self.explicit_tag(name).is_some_and(ExplicitTag::is_subtree)
    }

    pub fn definition(&self) -> Option<&Definition> {
        match &self.kind {
            ItemKind::Definition(definition) => Some(definition),
            _ => None,
        }
    }
}

impl ExprId {
    /// Its place in [`Ast::exprs`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Index<Ident> for Ast {
    type Output = SmolStr;

    fn index(&self, ident: Ident) -> &SmolStr {
        static MISSING: SmolStr = SmolStr::new_inline("");
        ident.symbol().map_or(&MISSING, |symbol| &self.symbols[symbol])
    }
}

impl Index<ExprId> for Ast {
    type Output = Expr;

    fn index(&self, id: ExprId) -> &Expr {
        &self.exprs[id.index()]
    }
}

impl Index<FormulaId> for Ast {
    type Output = Formula;

    fn index(&self, id: FormulaId) -> &Formula {
        &self.formulas[id.0 as usize]
    }
}
