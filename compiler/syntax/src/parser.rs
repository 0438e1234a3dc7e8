//! The grammar, in chumsky.
//!
//! A parser here fails only on its first token. Past that it reports what is wrong to the
//! [`State`], fills in what is missing and goes on. So nothing backtracks, the time is linear, and
//! each mistake gets one error.

mod arithmetic;
mod assignment;
mod attribute;
mod definition;
mod expr;
mod formula;
mod item;
mod lists;
mod literal;
mod operators;
mod path;
mod prefix;
mod primary;
mod primitives;
mod reach;
mod signature;
mod state;
pub(crate) mod symbols;
mod values;

pub use self::attribute::ATTRIBUTES;
use chumsky::extra::SimpleState;
use chumsky::prelude::*;
use state::{Rule, State, Tokens};

use crate::ast::{Ast, ItemKind};
use crate::error::SyntaxError;

/// Parses the items of one file.
pub(crate) struct ItemParser<'a> {
    text: &'a str,
    grammar: Rule<'a, ItemKind>,
}

impl<'a> ItemParser<'a> {
    pub(crate) fn new(text: &'a str) -> ItemParser<'a> {
        ItemParser { text, grammar: item::item() }
    }

    pub(crate) fn parse(&mut self, tokens: Tokens<'a>, errors: &mut Vec<SyntaxError>) -> Ast {
        let mut state = SimpleState(State::new(self.text, tokens));
        let kind = self.grammar.parse_with_state(tokens, &mut state).into_output();
        state.0.finish(kind.expect("the grammar accepts any tokens"), errors)
    }
}
