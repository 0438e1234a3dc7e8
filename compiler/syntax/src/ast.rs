//! The syntax tree of one item.
//!
//! It holds no byte offsets. Places are token numbers within the item, so a tree stays equal while
//! white space, comments and other items change; [`Item`](crate::Item) turns them into ranges.
//! Expressions and formulas live in flat lists, so comparing or dropping a tree never recurses.

use dstruct_model::Category;
use std::ops::{Index, Range};

pub use dstruct_model::{BinaryOp, Direction, Event, Function, Occasion, Relation, UnaryOp, Value};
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
    Variables(Box<[Variable]>),
    Constants(Box<[Constant]>),
    Controls(Box<[Signature]>),
    Decorators(Box<[Signature]>),
    /// Unmodelled actions.
    Actions(Box<[Signature]>),
    /// An action with a body. One that has effects and no clause has no model.
    ModelledAction {
        signature: Signature,
        clauses: Box<[Clause]>,
        effects: Box<[Effect]>,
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
    pub ty: Option<Type>,
    pub default: Option<Given>,
    pub span: Span,
}

/// A blackboard key that the host program sets.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Key {
    pub name: Ident,
    pub ty: Option<Type>,
    pub span: Span,
}

/// `name: Type = initial`, after `var`. Its documentation is that of `span.start`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    pub name: Ident,
    pub ty: Type,
    pub initial: Option<FormulaId>,
    pub span: Span,
}

/// `name = value`, after `const`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constant {
    pub name: Ident,
    pub value: FormulaId,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    /// `bool`, an enum or a C++ type.
    Named(Ident),
    /// `least..greatest`.
    Range(FormulaId, FormulaId),
}

/// The value of an argument, or the default of a port.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Given {
    Literal(Value),
    /// A bare name, or an expression over constants. XML has neither.
    Computed(FormulaId),
}

/// `target := value`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Assignment {
    pub target: Ident,
    /// An expression, or a formula about one state.
    pub value: FormulaId,
    pub span: Span,
}

/// `on success a := 1, b := 2`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Effect {
    pub occasion: Occasion,
    pub assignments: Box<[Assignment]>,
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
    Reaches(FormulaId),
    Refines { original: Ident, within: Option<Ident> },
    Missing,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Definition {
    /// The token of `tree`, `structure`, `rules`, `control` or `decorator`.
    pub keyword: u32,
    /// Set for a `control` or `decorator`, whose body describes a node that the user wrote in C++.
    pub describes: Option<Category>,
    pub name: Ident,
    /// `None` if there are no parentheses. The `var`s among them are not in this list.
    pub ports: Option<Box<[Port]>>,
    /// The `var`s among its ports, which are private to each use.
    pub variables: Box<[Variable]>,
    /// The names in braces, which stand for the children that a use passes.
    pub children: Box<[Ident]>,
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
    /// `[a := 1, b := 2]`.
    Assign(Box<[Assignment]>),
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
    pub value: Given,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Formula {
    pub kind: FormulaKind,
    pub span: Span,
}

/// Formulas and expressions are one kind of syntax, since `(a` may start either. The type checker
/// tells them apart.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FormulaKind {
    Constant(bool),
    /// A name where a truth value is needed.
    Atom(Ident),
    /// A name where a value is needed, with or without parentheses around it: as an operand of
    /// `Compare`, `Apply` or `Next`, as a bound, or as all that is given to something.
    Name(Ident),
    /// A string or a number. A `-` right before a number is part of it.
    Literal(Value),
    /// The key of a subtree, such as `PickItem.conf`.
    Member {
        subtree: Box<[PathStep]>,
        key: Ident,
    },
    /// An operator of arithmetic, or `min`, `max` or `abs`. Unless the item is broken it has as
    /// many operands as the function takes, and is at most
    /// [`Expression::MAX_DEPTH`](dstruct_model::Expression::MAX_DEPTH) deep.
    Apply {
        function: Function,
        operands: Box<[FormulaId]>,
    },
    /// `next(e)`.
    Next(FormulaId),
    /// It binds tighter than every operator on truth values, `!` included.
    Compare {
        left: FormulaId,
        relation: Relation,
        right: FormulaId,
    },
    /// Such as `ticked(N)` or `running(Recharge.FollowPath#2)`. The path has at least one step.
    Event {
        event: Event,
        path: Box<[PathStep]>,
    },
    /// `F[<=N] p` or `G[<=N] p`, whose `op` is `Eventually` or `Always`.
    Bounded {
        op: UnaryOp,
        steps: FormulaId,
        operand: FormulaId,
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

/// `Name` or `Name#2`, in the path to a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PathStep {
    pub name: Ident,
    /// At least 1.
    pub ordinal: Option<u32>,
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
    /// A name that stands for a value: see [`FormulaKind::Name`].
    Value,
    /// The left side of `:=`.
    Target,
    /// The name in a `const` or `var` item.
    ValueDeclaration,
    /// The name of a `var` among a definition's ports.
    PrivateVariable,
    /// The key in `PickItem.conf`.
    SubtreeKey,
    /// A name in the braces of a definition's heading.
    ChildDeclaration,
    /// A term, or a structure's node, that is one of those names.
    Child,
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
    /// A step of the path in `ticked(N)` or in `PickItem.conf`.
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

impl Type {
    pub fn name(self) -> Option<Ident> {
        if let Type::Named(name) = self { Some(name) } else { None }
    }
}

impl FormulaKind {
    /// The formulas and expressions right inside it, in the order written.
    pub fn operands(&self) -> impl Iterator<Item = FormulaId> + '_ {
        use FormulaKind::*;
        let (leading, listed, chained): (_, &[_], &[_]) = match self {
            Next(operand) | Parens(operand) | Prefix { operand, .. } => {
                ([Some(*operand), None], &[], &[])
            }
            Compare { left, right, .. } | Bounded { steps: left, operand: right, .. } => {
                ([Some(*left), Some(*right)], &[], &[])
            }
            Apply { operands, .. } => ([None; 2], operands, &[]),
            Chain { first, rest } => ([Some(*first), None], &[], rest),
            Constant(_)
            | Atom(_)
            | Name(_)
            | Literal(_)
            | Member { .. }
            | Event { .. }
            | Missing => ([None; 2], &[], &[]),
        };
        let chained = chained.iter().map(|&(_, operand)| operand);
        leading.into_iter().flatten().chain(listed.iter().copied()).chain(chained)
    }
}

impl Given {
    /// [`Value::text`] of a literal. Anything else has no text until its names are resolved.
    pub fn text(&self) -> &str {
        self.literal().map_or("", Value::text)
    }

    pub fn literal(&self) -> Option<&Value> {
        if let Given::Literal(value) = self { Some(value) } else { None }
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

impl FormulaId {
    /// Its place in [`Ast::formulas`].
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
        &self.formulas[id.index()]
    }
}
