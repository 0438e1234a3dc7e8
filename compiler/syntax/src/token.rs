use logos::Logos;

use crate::ast::{Function, Relation, Span};
use crate::range::TextRange;

/// The lexer finishes strings, quoted names, comments and non-ASCII identifiers itself, so their
/// patterns here match only how they start.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[logos(skip r"[ \t\r\n\x0B\x0C\u{A0}\u{2000}-\u{200B}\u{202F}\u{3000}\u{FEFF}]+")]
#[rustfmt::skip]
pub enum TokenKind {
    #[regex("[A-Za-z_][A-Za-z0-9_]*")] Identifier,
    #[token("`")] QuotedName,
    #[token("\"")] String,
    #[regex(r"[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?")] Number,
    /// The `#2` of `FollowPath#2`.
    #[regex("#[0-9]+")] Ordinal,
    /// Such as `@allow`, with the `@`.
    #[regex("@[A-Za-z_]*")] Attribute,
    /// A diagnostic's code inside `@allow`.
    Code,
    #[token("//")] LineComment,
    #[token("/*")] BlockComment,

    // Not reserved: the lexer gives an identifier, which `split` turns into one of these.
    Like,
    Reaches,
    Use,
    Key,
    Var,
    Const,
    Control,
    Decorator,

    #[token("import")] Import,
    #[token("action")] Action,
    #[token("condition")] Condition,
    #[token("enum")] Enum,
    #[token("initially")] Initially,
    #[token("always")] Always,
    #[token("spec")] Spec,
    #[token("verify")] Verify,
    #[token("tree")] Tree,
    #[token("structure")] Structure,
    #[token("rules")] Rules,
    #[token("satisfies")] Satisfies,
    #[token("refines")] Refines,
    #[token("in")] In,
    #[token("node")] Node,
    #[token("when")] When,
    #[token("if")] If,
    #[token("then")] Then,
    #[token("else")] Else,
    #[token("returns")] Returns,
    #[token("ensures")] Ensures,
    #[token("true")] True,
    #[token("false")] False,

    #[token("(")] OpenParen,
    #[token(")")] CloseParen,
    #[token("[")] OpenBracket,
    #[token("]")] CloseBracket,
    #[token("{")] OpenBrace,
    #[token("}")] CloseBrace,
    #[token(",")] Comma,
    #[token(";")] Semicolon,
    #[token(":")] Colon,
    #[token("=")] Equals,
    #[token(":=")] ColonEquals,
    #[token(".")] Dot,
    #[token("..")] DotDot,
    #[token("==")] Equal,
    #[token("!=")] #[token("≠")] NotEqual,
    #[token("<")] Less,
    #[token(">")] Greater,
    #[token("<=")] #[token("≤")] AtMost,
    #[token(">=")] #[token("≥")] AtLeast,
    #[token("+")] Plus,
    #[token("-")] Minus,
    #[token("/")] Slash,
    #[token("%")] Percent,
    #[token("->")] #[token("→")] Arrow,
    /// This and the next are never valid. They are tokens so that the parser can say what to write
    /// instead. `<-` is two tokens, for the sake of `x<-1`.
    #[token("←")] BackArrow,
    #[token("<>")] AngleDiamond,
    #[token("?")] Question,
    #[token("*")] #[token("*_")] #[token("∗")] Star,
    #[token("!")] #[token("¬")] Not,
    #[token("&")] #[token("&&")] #[token("∧")] And,
    #[token("|")] #[token("||")] #[token("∨")] Or,
    #[token("=>")] #[token("⇒")] Implies,
    #[token("<=>")] #[token("<->")] #[token("⇔")] #[token("↔")] Iff,
    /// The letters `G`, `F` and `X` are identifiers; these are the symbols for them.
    #[token("□")] #[token("◻")] Square,
    #[token("◇")] #[token("◊")] #[token("⋄")] Diamond,
    #[token("○")] #[token("◯")] Circle,

    // Only XML has these: `<`, `</`, `>` and `/>`.
    TagStart,
    EndTagStart,
    TagEnd,
    EmptyTagEnd,
}

impl TokenKind {
    /// The reserved words. Those that start an item come first, in the order of the variants.
    #[rustfmt::skip]
    pub const KEYWORDS: [&str; 23] = [
        "import", "action", "condition", "enum", "initially", "always", "spec", "verify", "tree",
        "structure", "rules", "satisfies", "refines", "in", "node", "when", "if", "then", "else",
        "returns", "ensures", "true", "false",
    ];

    /// The words that start an item where no name could stand, and are names elsewhere.
    pub const UNRESERVED_ITEM_KEYWORDS: [&str; 6] =
        ["use", "key", "var", "const", "control", "decorator"];

    pub(crate) fn unreserved_item_keyword(word: &str) -> Option<TokenKind> {
        match word {
            "use" => Some(Self::Use),
            "key" => Some(Self::Key),
            "var" => Some(Self::Var),
            "const" => Some(Self::Const),
            "control" => Some(Self::Control),
            "decorator" => Some(Self::Decorator),
            _ => None,
        }
    }

    /// The reserved words that start an item.
    pub fn item_keywords() -> &'static [&'static str] {
        &Self::KEYWORDS[..=Self::Rules as usize - Self::Import as usize]
    }

    pub fn is_keyword(self) -> bool {
        (Self::Like as u8..=Self::False as u8).contains(&(self as u8))
    }

    pub fn is_item_keyword(self) -> bool {
        (Self::Use as u8..=Self::Rules as u8).contains(&(self as u8))
    }

    pub(crate) fn may_follow_attributes(self) -> bool {
        use TokenKind::*;
        matches!(
            self,
            Attribute
                | Tree
                | Structure
                | Rules
                | Action
                | Condition
                | Control
                | Decorator
                | Verify
        )
    }

    pub fn is_name(self) -> bool {
        matches!(self, Self::Identifier | Self::QuotedName)
    }

    pub(crate) fn starts_term(self) -> bool {
        self.is_name() || matches!(self, Self::Not | Self::OpenParen | Self::OpenBracket | Self::If)
    }

    /// Whether an operand in a formula can start with it.
    pub(crate) fn starts_operand(self) -> bool {
        use TokenKind::*;
        self.is_name()
            || matches!(self, String | Number | True | False | OpenParen | Minus)
            || matches!(self, Not | Square | Diamond | Circle)
    }

    pub fn relation(self) -> Option<Relation> {
        Some(match self {
            Self::Equal => Relation::Equal,
            Self::NotEqual => Relation::NotEqual,
            Self::Less => Relation::Less,
            Self::Greater => Relation::Greater,
            Self::AtMost => Relation::AtMost,
            Self::AtLeast => Relation::AtLeast,
            _ => return None,
        })
    }

    /// What it computes between two integers.
    pub fn arithmetic(self) -> Option<Function> {
        Some(match self {
            Self::Plus => Function::Add,
            Self::Minus => Function::Subtract,
            Self::Star => Function::Multiply,
            Self::Slash => Function::Divide,
            Self::Percent => Function::Remainder,
            _ => return None,
        })
    }

    /// Whether it is an operator with a value on either side.
    pub fn joins_values(self) -> bool {
        self.relation().is_some()
            || self.arithmetic().is_some()
            || matches!(self, Self::ColonEquals | Self::DotDot)
    }

    pub fn is_opener(self) -> bool {
        matches!(self, Self::OpenParen | Self::OpenBracket | Self::OpenBrace)
    }

    pub fn is_closer(self) -> bool {
        matches!(self, Self::CloseParen | Self::CloseBracket | Self::CloseBrace)
    }
}

/// Anything but white space and comments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: TokenKind,
    /// Whether it is the first token on its line.
    pub starts_line: bool,
    /// An error was reported in it, so the parser reports none right after it.
    pub(crate) damaged: bool,
    /// An error was reported between it and the next token, so the parser reports none there.
    pub(crate) precedes_junk: bool,
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Token {
    pub fn range(self) -> TextRange {
        TextRange::new(self.start as usize, self.end as usize)
    }
}

/// A `//` comment without its line ending, or a `/* */` comment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Comment {
    pub range: TextRange,
    /// Whether no token stands before it on its line.
    pub starts_line: bool,
}

/// An empty span lies at the end of the token before it.
pub(crate) fn range_of(tokens: &[Token], span: Span) -> TextRange {
    let (start, end) = (span.start as usize, (span.end as usize).min(tokens.len()));
    match end.checked_sub(1).map(|last| tokens[last].range()) {
        Some(last) if start < end => tokens[start].range().cover(last),
        Some(last) => TextRange::empty(last.end),
        None => TextRange::empty(tokens[0].range().start),
    }
}
