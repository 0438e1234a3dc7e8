//! What may be written next, judged from the tokens before the cursor alone, so that it works
//! however broken the item is.

use dstruct_syntax::ATTRIBUTES;
use dstruct_syntax::ast::{Event, Function, Occasion, Span};
use dstruct_syntax::{Item, TokenKind, TokenKind::*};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Names {
    /// Actions, conditions and definitions.
    Terms,
    /// Actions, conditions, definitions, and the structure's nodes.
    Nodes,
    Atoms {
        temporal: bool,
    },
    Definitions,
    Labels,
    /// The ports of the name at this token.
    Ports(usize),
    Codes,
    Libraries,
    /// The library's nodes, after `like`.
    Behaviors,
    Types,
    /// The nodes that an atom such as `ticked(N)` can name.
    Observed,
    /// Constants, variables, keys, ports and the values of enums.
    Operands(Partner),
}

/// What tells which values fit a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Partner {
    None,
    /// The compiler needs the value.
    Constant,
    Integer,
    /// It is a constant integer.
    Bound,
    /// It is the left side of `:=`.
    Target,
    /// It is compared with, or assigned to, the name at this token.
    Name(usize),
    /// It is an argument, with these tokens for the node and the port.
    Port {
        owner: usize,
        port: usize,
    },
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Expected {
    pub(crate) names: Option<Names>,
    pub(crate) keywords: Vec<&'static str>,
}

impl Expected {
    pub(crate) fn between_items() -> Expected {
        let items = Expected::default().or(TokenKind::item_keywords());
        items.or(&TokenKind::UNRESERVED_ITEM_KEYWORDS).or(&ATTRIBUTES)
    }

    fn of(names: Names) -> Expected {
        Expected { names: Some(names), keywords: Vec::new() }
    }

    fn or(mut self, keywords: &[&'static str]) -> Expected {
        self.keywords.extend(keywords);
        self
    }
}

/// The inside of a pair of brackets, or the item outside all of them.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    /// Names that are being declared.
    Header,
    /// The ports in a signature or a definition's heading.
    Ports,
    /// The arguments of the attribute at this token.
    Attribute(usize),
    /// Inside the parentheses of an atom such as `ticked(…)`.
    Event,
    Expression,
    Formula {
        temporal: bool,
    },
    Arguments {
        owner: usize,
    },
    Verified,
    Statements,
    /// Between the `-` and the `->` of an arc.
    Arc,
}

struct Level {
    mode: Mode,
    /// The keywords that the open `if`s wait for.
    awaited: Vec<&'static str>,
}

/// Reads an item's tokens from its start.
pub(crate) struct Reader<'a> {
    item: Item<'a>,
    count: usize,
    keyword: Option<TokenKind>,
    levels: Vec<Level>,
}

impl<'a> Reader<'a> {
    /// A reader that has read the first `count` tokens.
    pub(crate) fn new(item: Item<'a>, count: usize) -> Reader<'a> {
        let levels = vec![Level { mode: Mode::Header, awaited: Vec::new() }];
        let mut reader = Reader { item, count: 0, keyword: None, levels };
        while reader.count < count {
            reader.read(item.tokens()[reader.count].kind);
            reader.count += 1;
        }
        reader
    }

    /// The token of the name whose arguments the reader is in.
    pub(crate) fn owner(&self) -> Option<usize> {
        match self.level().mode {
            Mode::Arguments { owner } => Some(owner),
            _ => None,
        }
    }

    fn level(&self) -> &Level {
        &self.levels[self.levels.len() - 1]
    }

    fn back(&self, steps: usize) -> Option<TokenKind> {
        Some(self.item.tokens()[self.count.checked_sub(steps)?].kind)
    }

    fn text_back(&self, steps: usize) -> &'a str {
        let start = self.count.saturating_sub(steps) as u32;
        self.item.text(Span { start, end: start + 1 })
    }

    fn read(&mut self, kind: TokenKind) {
        if kind.is_opener() {
            let mode = self.inside(kind);
            return self.levels.push(Level { mode, awaited: Vec::new() });
        }
        if kind.is_closer() {
            return self.levels.truncate((self.levels.len() - 1).max(1));
        }
        self.keyword = self.keyword.or(kind.is_item_keyword().then_some(kind));
        let (keyword, depth) = (self.keyword, self.levels.len() - 1);
        let starts_statement = kind.is_name() && self.follows_operand();
        let level = &mut self.levels[depth];
        let in_body = |of: TokenKind| depth == 1 && keyword == Some(of);
        level.mode = match (kind, level.mode) {
            (Initially | Always | Satisfies | Reaches | Ensures, _) => {
                Mode::Formula { temporal: true }
            }
            (Verify, _) => Mode::Verified,
            (Equals, Mode::Header) if matches!(keyword, Some(Tree | Control | Decorator)) => {
                Mode::Expression
            }
            (Equals, Mode::Header) if matches!(keyword, Some(Var | Const)) => Mode::Header,
            (ColonEquals, _) => Mode::Formula { temporal: false },
            (Equals, Mode::Header) => Mode::Formula { temporal: keyword == Some(Spec) },
            (When, _) => Mode::Formula { temporal: false },
            (Implies, _) if in_body(Rules) => Mode::Expression,
            (Equals, Mode::Statements) => Mode::Expression,
            (Minus, _) if in_body(Structure) => Mode::Arc,
            (Arrow, Mode::Arc) => Mode::Statements,
            (Node | Semicolon, _) if in_body(Structure) => Mode::Statements,
            (_, Mode::Expression) if in_body(Structure) && starts_statement => Mode::Statements,
            (_, mode) => mode,
        };
        match kind {
            If => level.awaited.extend(["else", "then"]),
            Then | Else => _ = level.awaited.pop(),
            _ => {}
        }
    }

    fn inside(&self, opener: TokenKind) -> Mode {
        let after_name = self.back(1).is_some_and(TokenKind::is_name) && self.back(2) != Some(Star);
        match (opener, self.level().mode, self.keyword) {
            (_, _, None) => Mode::Attribute(self.count.saturating_sub(1)),
            (OpenParen, Mode::Header, _) => Mode::Ports,
            (OpenParen, Mode::Formula { .. }, _)
                if Event::ALL.iter().any(|event| event.word() == self.text_back(1)) =>
            {
                Mode::Event
            }
            (OpenBracket, ..) => Mode::Formula { temporal: false },
            (OpenParen, Mode::Expression, _) if after_name => {
                Mode::Arguments { owner: self.count - 1 }
            }
            (OpenBrace, Mode::Header, Some(Structure)) => Mode::Statements,
            (_, mode, _) => mode,
        }
    }

    /// Until a name follows it, `use` is only a word that starts a line.
    fn follows_use(&self) -> bool {
        let last = self.count.checked_sub(1).map(|last| self.item.tokens()[last]);
        let is_word = last.is_some_and(|token| token.starts_line) && self.text_back(1) == "use";
        self.back(1) == Some(Use) || (is_word && self.levels.len() == 1)
    }

    /// Whether the last token can end an expression or a formula.
    fn follows_operand(&self) -> bool {
        match (self.back(1), self.level().mode) {
            (Some(Identifier), Mode::Formula { .. }) => {
                let word = self.text_back(1);
                dstruct_syntax::quote_atom(word) == word
            }
            (Some(Number), Mode::Formula { .. }) => true,
            (Some(Identifier | QuotedName | Number), _) => self.back(2) != Some(Star),
            (Some(kind), _) => {
                kind.is_closer() || matches!(kind, Ordinal | String | True | False | Semicolon)
            }
            (None, _) => true,
        }
    }

    pub(crate) fn expected(&self) -> Expected {
        let nothing = Expected::default();
        if let Some(expected) = self.expected_value() {
            return expected;
        }
        match (self.level().mode, self.back(1)) {
            (Mode::Attribute(_), Some(OpenParen)) if self.text_back(2) == "@require" => {
                nothing.or(&["bt", "kbt", "dt", "tr", "essential", "cyclomatic"])
            }
            (Mode::Attribute(name), Some(OpenParen | Comma)) => {
                match self.text_back(self.count - name) {
                    "@allow" => Expected::of(Names::Codes),
                    "@children" if self.back(1) == Some(Comma) => nothing.or(&["many"]),
                    _ => nothing,
                }
            }
            _ if self.follows_use() => Expected::of(Names::Libraries),
            (_, Some(Like)) => Expected::of(Names::Behaviors),
            (Mode::Header | Mode::Ports, Some(Colon)) => Expected::of(Names::Types),
            (Mode::Ports, Some(OpenParen | Comma)) => {
                let directions = nothing.or(&["in", "out", "inout"]);
                let is_leaf = matches!(self.keyword, Some(Action | Condition));
                if is_leaf { directions } else { directions.or(&["var"]) }
            }
            (Mode::Event, Some(OpenParen)) => Expected::of(Names::Observed),
            (_, Some(Attribute)) if matches!(self.text_back(1), "@instant" | "@lasting") => {
                nothing.or(&["action"])
            }
            (_, Some(Attribute)) if self.text_back(1) == "@volatile" => nothing.or(&["condition"]),
            (_, Some(Attribute)) if self.text_back(1) == "@cancel" => nothing.or(&["verify"]),
            (Mode::Attribute(_) | Mode::Ports | Mode::Event, _) | (_, Some(Node | Attribute)) => {
                nothing
            }
            (_, Some(Star | Returns)) | (Mode::Arc, Some(Minus | Comma)) => {
                Expected::of(Names::Labels)
            }
            (Mode::Arc, _) => nothing,
            _ if self.back(2) == Some(Returns) => nothing.or(&["when"]),
            _ if self.back(2) == Some(Node) => nothing,
            (Mode::Arguments { owner }, Some(OpenParen | Comma)) => {
                Expected::of(Names::Ports(owner))
            }
            (Mode::Arguments { .. }, _) => nothing,
            _ if self.follows_operand() => self.after_operand(),
            (Mode::Header | Mode::Statements, Some(OpenBrace)) => self.in_body(),
            (Mode::Header, _) => nothing,
            (Mode::Statements, _) => Expected::of(Names::Nodes),
            (Mode::Verified, _) => Expected::of(Names::Definitions),
            (Mode::Formula { temporal }, _) => {
                let events = Event::ALL.map(Event::word);
                let atoms = Expected::of(Names::Atoms { temporal }).or(&["true", "false"]);
                if temporal { atoms.or(&events).or(&["next"]) } else { atoms }
            }
            (Mode::Expression, Some(Arrow | Question | Not)) => Expected::of(Names::Terms),
            (Mode::Expression, _) if self.back(2) == Some(Star) => Expected::of(Names::Terms),
            (Mode::Expression, _) => Expected::of(Names::Terms).or(&["if"]),
        }
    }

    /// What may come where only a value can, or in the head of an effect.
    fn expected_value(&self) -> Option<Expected> {
        let (mode, last) = (self.level().mode, self.back(1)?);
        let functions = Function::NAMED.map(Function::symbol);
        let is_in_action =
            self.keyword == Some(Action) && self.levels.len() == 2 && mode != Mode::Ports;
        let is_call = last == OpenParen && functions.contains(&self.text_back(2));
        let partner = match (mode, last) {
            _ if is_in_action && self.text_back(1) == "on" => {
                return Some(Expected::default().or(&Occasion::ALL.map(Occasion::word)));
            }
            _ if is_in_action && (self.text_back(2) == "on" || last == Comma) => Partner::Target,
            (Mode::Arguments { owner }, Equals) => Partner::Port { owner, port: self.count - 2 },
            (Mode::Header | Mode::Ports, Equals)
                if self.back(3) == Some(Colon) && self.count >= 4 =>
            {
                Partner::Name(self.count - 4)
            }
            (Mode::Header | Mode::Ports | Mode::Arguments { .. }, _)
                if last == Equals || last.joins_values() =>
            {
                if last == Equals {
                    Partner::Constant
                } else {
                    Partner::Bound
                }
            }
            (Mode::Formula { .. }, AtMost) if self.back(2) == Some(OpenBracket) => Partner::Bound,
            (Mode::Formula { .. }, _) if last.arithmetic().is_some() || is_call => Partner::Integer,
            (Mode::Formula { .. }, Equal | NotEqual | ColonEquals) => {
                Partner::Name(self.count.saturating_sub(2))
            }
            (Mode::Formula { .. }, _) if last.joins_values() => Partner::Integer,
            (Mode::Event | Mode::Formula { .. }, Dot) => {
                return Some(if mode == Mode::Event {
                    Expected::of(Names::Observed)
                } else {
                    Expected::default()
                });
            }
            _ => return None,
        };
        let expected = Expected::of(Names::Operands(partner));
        Some(if partner == Partner::Integer { expected.or(&functions) } else { expected })
    }

    fn after_operand(&self) -> Expected {
        let (level, nothing) = (self.level(), Expected::default());
        if let Some(&keyword) = level.awaited.last() {
            return nothing.or(&[keyword]);
        }
        match (self.levels.len() - 1, self.keyword, self.back(2)) {
            (0, None, _) if self.item.tokens()[0].kind == Attribute => {
                let items =
                    ["tree", "structure", "rules", "action", "condition", "control", "decorator"];
                nothing.or(&items).or(&ATTRIBUTES)
            }
            // What follows is punctuation: `=`, `{` or `=>`.
            (0, _, Some(Tree | Structure | Rules | Spec | Enum)) => nothing,
            (1, Some(Rules), _) if level.mode != Mode::Expression => nothing,
            (0, _, Some(Verify)) => nothing.or(&["satisfies", "reaches", "refines"]),
            (0, _, Some(Refines)) => Expected::between_items().or(&["in"]),
            (0, Some(Action | Condition | Control | Decorator), before)
                if level.mode == Mode::Header && before != Some(Like) =>
            {
                Expected::between_items().or(&["like"])
            }
            (0, ..) => Expected::between_items(),
            (1, Some(Structure | Rules | Action), _) => self.in_body(),
            _ => nothing,
        }
    }

    /// What may come at the start of a statement, rule or clause.
    fn in_body(&self) -> Expected {
        match self.keyword {
            Some(Structure) => Expected::of(Names::Nodes).or(&["node"]),
            Some(Rules) => Expected::default().or(&["when", "else"]),
            Some(Action) => Expected::default().or(&["returns", "ensures", "on"]),
            _ => Expected::default(),
        }
    }
}
