//! The expansion of macros. A token keeps its place, in the macro's argument or in its body.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::files::KNOWN;
use crate::token::{Kind, Span, Token, arguments, text_at};

const MAX_DEPTH: usize = 32;
/// How many tokens the macros of a file may read and make: this many, and some for each of its own.
const MAX_TOKENS: usize = 50_000;
const MAX_GROWTH: usize = 8;

pub(crate) struct Macro<'a> {
    pub(crate) name: Token<'a>,
    /// `None` if it is used without parentheses.
    parameters: Option<Vec<Cow<'a, str>>>,
    is_variadic: bool,
    pub(crate) body: Vec<Token<'a>>,
}

impl<'a> Macro<'a> {
    /// From what follows `#define`.
    pub(crate) fn parse(line: &[Token<'a>]) -> Option<Macro<'a>> {
        let name = line.first().filter(|name| name.is_word())?.clone();
        if !line.get(1).is_some_and(|open| open.is("(") && !open.follows_space) {
            let body = line[1..].to_vec();
            return Some(Macro { name, parameters: None, is_variadic: false, body });
        }
        let (parameters, end) = arguments(line, 1)?;
        let names = parameters.into_iter().filter_map(|parameter| line[parameter].first());
        let names =
            names.map(|it| if it.is("...") { "__VA_ARGS__".into() } else { it.text.clone() });
        let (parameters, is_variadic) = (Some(names.collect()), line[end - 2].is("..."));
        Some(Macro { name, parameters, is_variadic, body: line[end..].to_vec() })
    }

    fn has_body_of(&self, other: &Macro<'_>) -> bool {
        self.body.iter().map(|it| &it.text).eq(other.body.iter().map(|it| &it.text))
    }
}

pub(crate) struct Expansion<'a> {
    pub(crate) tokens: Vec<Token<'a>>,
    /// The names of the macros that it used, where they are defined.
    pub(crate) used: Vec<Span>,
    /// Whether a limit left macros that may register something as they were.
    pub(crate) is_incomplete: bool,
}

/// Expands `code` with the macros that its file can see. `fallback` has those that the project may
/// define otherwise.
pub(crate) fn expand<'m, 'a: 'm>(
    code: Vec<Token<'a>>,
    visible: impl Iterator<Item = &'m Macro<'a>>,
    fallback: &'m [Macro<'a>],
) -> Expansion<'a> {
    let mut macros = FxHashMap::<&str, Vec<&Macro<'a>>>::default();
    visible.for_each(|it| macros.entry(&it.name.text).or_default().push(it));
    for definition in fallback {
        macros.entry(&definition.name.text).or_insert_with(|| vec![definition]);
    }
    let is_macro = |token: &Token<'_>| token.is_word() && macros.contains_key(&*token.text);
    let Some(site) = code.iter().find(|token| is_macro(token)).map(|token| token.span) else {
        return Expansion { tokens: code, used: Vec::new(), is_incomplete: false };
    };
    let (active, used, budget) = (Vec::new(), Vec::new(), MAX_TOKENS + MAX_GROWTH * code.len());
    let mut expander = Expander { macros, active, used, site, budget };
    let tokens = expander.expand(&code, 0);
    if expander.budget > 0 {
        return Expansion { tokens, used: expander.used, is_incomplete: false };
    }
    let own = expander.macros.values().flatten().filter(|it| it.name.span.file != KNOWN);
    let is_incomplete = own.flat_map(|it| &it.body).any(Token::suggests_registration);
    Expansion { tokens: code, used: Vec::new(), is_incomplete }
}

struct Expander<'m, 'a> {
    macros: FxHashMap<&'m str, Vec<&'m Macro<'a>>>,
    /// The macros that are being expanded, which do not expand within themselves.
    active: Vec<&'m str>,
    used: Vec<Span>,
    /// The outermost use that is being expanded.
    site: Span,
    /// Once it is spent, the expansion is given up.
    budget: usize,
}

impl<'m, 'a> Expander<'m, 'a> {
    fn expand(&mut self, tokens: &[Token<'a>], depth: usize) -> Vec<Token<'a>> {
        let mut expanded = Vec::with_capacity(tokens.len());
        let mut at = 0;
        while let Some(token) = tokens.get(at) {
            if depth == 0 {
                self.site = token.span;
            }
            let start = expanded.len();
            match self.expand_use(&tokens[at..], depth) {
                Some((replacement, length)) => {
                    expanded.extend(replacement);
                    if let Some(first) = expanded.get_mut(start) {
                        (first.follows_space, first.starts_line) = (true, token.starts_line);
                    }
                    at += length;
                }
                None => {
                    expanded.push(token.clone());
                    at += 1;
                }
            }
        }
        expanded
    }

    /// What the macro at the start of `tokens` stands for, and how many tokens that replaces.
    fn expand_use(
        &mut self,
        tokens: &[Token<'a>],
        depth: usize,
    ) -> Option<(Vec<Token<'a>>, usize)> {
        let definition = self.definition(&tokens[0])?;
        let is_called = text_at(tokens, 1) == "(";
        if definition.parameters.is_some() && !is_called {
            return None;
        }
        self.spend(if depth < MAX_DEPTH { definition.body.len() } else { usize::MAX })?;
        // `#define ALIAS OTHER` passes on the arguments that follow it.
        let is_alias = is_called
            && matches!(&definition.body[..], [other] if self.macros.contains_key(&*other.text));
        let (mut given, mut length) = (Vec::new(), 1);
        if definition.parameters.is_some() || is_alias {
            let call = arguments(tokens, 1);
            self.spend(call.as_ref().map_or(tokens.len(), |&(_, end)| end))?;
            (given, length) = call?;
        }
        let body = match &definition.parameters {
            None => [&definition.body[..], &tokens[1..length]].concat(),
            Some(parameters) => {
                if definition.is_variadic && given.len() > parameters.len() {
                    given[parameters.len() - 1].end = length - 1;
                }
                let given: Vec<_> = given.into_iter().map(|range| &tokens[range]).collect();
                self.substitute(&definition.body, parameters, &given, depth)?
            }
        };
        self.used.extend(self.macros[&*definition.name.text].iter().map(|it| it.name.span));
        self.active.push(&definition.name.text);
        let expanded = self.expand(&body, depth + 1);
        self.active.pop();
        Some((expanded, length))
    }

    /// The file's own latest definition, or else the fullest that a header has. A constant whose
    /// value depends on the build stays unknown.
    fn definition(&mut self, name: &Token<'_>) -> Option<&'m Macro<'a>> {
        let all = self.macros.get(&*name.text).filter(|_| name.is_word())?;
        self.budget = self.budget.saturating_sub(all.len());
        if self.budget == 0 || self.active.contains(&&*name.text) {
            return None;
        }
        let is_own = |it: &&Macro<'_>| it.name.span.file == self.site.file;
        let is_earlier = |it: &&Macro<'_>| !is_own(it) || it.name.span.start < self.site.start;
        let mut defined = all.iter().copied().filter(|it| is_earlier(it) && !it.body.is_empty());
        let rank = |it: &&Macro<'_>| (is_own(it).then_some(it.name.span.start), it.body.len());
        let Some(best) = defined.clone().max_by_key(rank) else {
            return all.iter().copied().find(is_earlier);
        };
        (best.parameters.is_some() || defined.all(|it| it.has_body_of(best))).then_some(best)
    }

    fn substitute(
        &mut self,
        body: &[Token<'a>],
        parameters: &[Cow<'a, str>],
        given: &[&[Token<'a>]],
        depth: usize,
    ) -> Option<Vec<Token<'a>>> {
        let mut result: Vec<Token<'a>> = Vec::new();
        // Where the tokens start that the previous one of the body became.
        let mut previous = 0;
        for (index, token) in body.iter().enumerate() {
            self.spend(parameters.len() / 16)?;
            if token.is("#") || token.is("##") {
                continue;
            }
            let before = text_at(body, index.wrapping_sub(1));
            let position = parameters.iter().position(|name| *name == token.text);
            let mut part = match position.map(|at| given.get(at).copied().unwrap_or_default()) {
                None => vec![token.clone()],
                Some(argument) if before == "#" => vec![stringify(argument, token)],
                Some(argument) if before == "##" || text_at(body, index + 1) == "##" => {
                    argument.to_vec()
                }
                Some(argument) => self.expand(argument, depth + 1),
            };
            self.spend(part.iter().map(|token| 1 + token.text.len() / 16).sum())?;
            if let Some(first) = part.first_mut() {
                first.follows_space = token.follows_space;
            }
            if before == "##" && result.len() > previous {
                paste(&mut result, &mut part);
            } else {
                previous = result.len();
            }
            result.extend(part);
        }
        Some(result)
    }

    fn spend(&mut self, tokens: usize) -> Option<()> {
        self.budget = self.budget.saturating_sub(tokens);
        (self.budget > 0).then_some(())
    }
}

fn stringify<'a>(argument: &[Token<'a>], parameter: &Token<'a>) -> Token<'a> {
    let mut text = String::new();
    for token in argument {
        if token.follows_space && !text.is_empty() {
            text.push(' ');
        }
        text.push_str(&token.text);
    }
    let text = format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""));
    Token { kind: Kind::String, text: text.into(), ..argument.last().unwrap_or(parameter).clone() }
}

/// Joins the last token of `left` and the first of `right`, as `##` does.
fn paste<'a>(left: &mut Vec<Token<'a>>, right: &mut Vec<Token<'a>>) {
    match (left.last_mut(), right.first()) {
        // GCC's `, ##__VA_ARGS__`.
        (Some(last), None) if last.is(",") => _ = left.pop(),
        (Some(last), Some(_)) if !last.is(",") => {
            last.text.to_mut().push_str(&right.remove(0).text)
        }
        _ => {}
    }
}
