//! Finds the registrations: first where the engine's factory is called, then in the callers of each
//! function that leaves the ID or the class to them.

use dstruct_model::Name;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::files::KNOWN;
use crate::item::{ItemId, ItemKind};
use crate::lookup::Resolver;
use crate::program::Program;
use crate::run::{ENUM_REGISTRARS, Effects, Helpers, NODE_REGISTRARS, Registration, Runner};
use crate::token::{FileId, Kind, text_at};

/// How many helpers may stand between a registration and the factory.
const MAX_HELPERS: usize = 6;
/// The steps that reading an item may take, for each of its tokens.
const STEPS_PER_TOKEN: usize = 1000;
/// The steps that all the items of one round may take together.
const MAX_STEPS: usize = 20_000_000;

#[derive(Default)]
pub(crate) struct Registrations {
    pub(crate) nodes: Vec<Registration>,
    pub(crate) enum_values: Vec<Name>,
    pub(crate) has_unread_enums: bool,
    /// The files with a registration that could not be followed.
    pub(crate) unread: Vec<FileId>,
    /// The names that register when they are called.
    pub(crate) registrars: FxHashSet<Name>,
}

pub(crate) fn find(program: &Program<'_>) -> Registrations {
    let mut helpers = Helpers::default();
    for (id, item) in program.items().take_while(|(id, _)| id.file == KNOWN) {
        if item.name.starts_with("Register") {
            helpers.entry(item.name.clone()).or_default().push(id);
        }
    }
    let engine = NODE_REGISTRARS.into_iter().chain(ENUM_REGISTRARS).map(Name::new_static);
    let mut new: FxHashSet<Name> = engine.chain(helpers.keys().cloned()).collect();
    let mut found = Registrations::default();
    let mut items = FxHashMap::<ItemId, (Vec<usize>, Effects)>::default();
    for _ in 0..=MAX_HELPERS {
        let mentions = mentions(program, &new);
        found.registrars.extend(new.drain());
        let size: usize = mentions.iter().map(|&(id, _)| program[id].tokens.len()).sum();
        let allowance = STEPS_PER_TOKEN.min(MAX_STEPS / size.max(1));
        let run = |(id, tokens)| (id, tokens, run(program, &helpers, id, allowance));
        for (id, tokens, effects) in mentions.into_par_iter().map(run).collect::<Vec<_>>() {
            let name = &program[id].name;
            if effects.needs_caller
                && !items.get(&id).is_some_and(|(_, before)| before.needs_caller)
            {
                helpers.entry(name.clone()).or_default().push(id);
                new.insert(name.clone());
            }
            let entry = items.entry(id).or_default();
            entry.0.extend(tokens);
            entry.1 = effects;
        }
        if new.is_empty() {
            break;
        }
    }

    let mut called = FxHashSet::default();
    for (&id, (_, effects)) in &items {
        called.extend(effects.called_helpers.iter().copied().filter(|&helper| helper != id));
    }
    for (id, (tokens, effects)) in items {
        let missed = tokens.into_iter().filter(|&at| !effects.followed.contains(&(id.file, at)));
        let (enums, nodes): (Vec<_>, Vec<_>) =
            missed.partition(|&at| ENUM_REGISTRARS.contains(&text_at(program.tokens(id.file), at)));
        // A template that nothing names is dead, but a function may be called from outside.
        let lacks_caller =
            effects.needs_caller && !called.contains(&id) && !is_template(program, id);
        if effects.has_unread || !nodes.is_empty() || lacks_caller {
            found.unread.push(id.file);
        }
        found.has_unread_enums |= effects.has_unread_enums || !enums.is_empty();
        found.nodes.extend(effects.registrations);
        found.enum_values.extend(effects.enum_values);
    }
    found
}

fn is_template(program: &Program<'_>, id: ItemId) -> bool {
    let class = program[id].class.map(|index| ItemId { index, ..id });
    [Some(id), class].into_iter().flatten().any(|id| !program[id].template.is_empty())
}

fn run(program: &Program<'_>, helpers: &Helpers, id: ItemId, steps_per_token: usize) -> Effects {
    let resolver = Resolver::new(program, program[id].tokens.len() * steps_per_token);
    let mut runner = Runner::new(&resolver, helpers);
    if !program[id].is_type() {
        runner.run(id);
    }
    runner.effects.has_unread |= resolver.is_exhausted();
    runner.effects
}

/// The items that use one of `names`, each with those tokens. Each must turn out to be a call.
fn mentions(program: &Program<'_>, names: &FxHashSet<Name>) -> Vec<(ItemId, Vec<usize>)> {
    let in_file = |file| {
        let tokens = program.tokens(file).iter().enumerate();
        let named = tokens.filter(|(_, token)| token.is_word() && names.contains(&*token.text));
        let uses = named.filter_map(|(at, _)| Some((program.item_at(file, at)?, at)));
        let uses: Vec<_> = uses.filter(|&(id, at)| is_use(program, id, at)).collect();
        let item = |uses: &[(ItemId, usize)]| (uses[0].0, uses.iter().map(|it| it.1).collect());
        uses.chunk_by(|a, b| a.0 == b.0).map(item).collect::<Vec<_>>()
    };
    program.project_files().into_par_iter().flat_map_iter(in_file).collect()
}

/// Whether a token uses its name, and does not only declare it or something of its type.
fn is_use(program: &Program<'_>, id: ItemId, at: usize) -> bool {
    let (item, tokens) = (&program[id], program.tokens(id.file));
    let is_own_name = item.span == tokens[at].span;
    match &item.kind {
        ItemKind::Function { parameters, .. } => at >= parameters.end,
        // A member without a value is defined elsewhere.
        ItemKind::Declaration if item.class.is_some() && !is_own_name => {
            let mut rest = tokens[at..item.tokens.end].iter().take(64);
            rest.any(|token| token.kind == Kind::String || token.is("{") || token.is("="))
        }
        _ => !is_own_name,
    }
}
