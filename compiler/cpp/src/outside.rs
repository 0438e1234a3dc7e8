//! The signs that nodes come from code that we cannot see.

use rustc_hash::FxHashSet;

use dstruct_model::Name;

use crate::files::FileId;
use crate::item::ItemKind;
use crate::name::Qualified;
use crate::program::Program;
use crate::run::NODE_REGISTRARS;
use crate::token::{Span, Token, arguments, text_at};

/// The functions that load plugins, and the classes of Nav2 and BehaviorTree.ROS2 that call them.
const LOADERS: [&str; 5] = [
    "registerFromPlugin",
    "registerFromROSPlugins",
    "LoadPlugin",
    "RegisterPlugins",
    "RegisterRosNode",
];
const LOADING_CLASSES: [&str; 4] =
    ["BehaviorTreeEngine", "BehaviorTreeNavigator", "BtActionServer", "TreeExecutionServer"];

/// The functions that the engine and BehaviorTree.ROS2 look for in a plugin.
const PLUGIN_ENTRIES: [&str; 3] =
    ["BT_REGISTER_NODES", "BT_RegisterNodesFromPlugin", "BT_RegisterRosNodeFromPlugin"];

/// How far a call's arguments are searched for the factory.
const MAX_CALL_TOKENS: usize = 64;

pub(crate) fn loads_plugins(program: &Program<'_>, file: FileId) -> bool {
    // A project's own class of such a name shows by itself whether it loads any.
    let is_external = |name: &str| !program.globals(name).iter().any(|&id| program[id].is_type());
    program.tokens(file).iter().filter(|token| token.is_word()).any(|token| {
        let name = &*token.text;
        LOADERS.contains(&name) || (LOADING_CLASSES.contains(&name) && is_external(name))
    })
}

/// Whether the project lacks the code that would register its classes: it never has a factory, or
/// it loads plugins and defines none. That code is then generated, or in another project.
pub(crate) fn lacks_registering_code(program: &Program<'_>, loads_plugins: bool) -> bool {
    let has = |words: &[&str]| {
        let mut tokens = program.project_files().flat_map(|file| program.tokens(file));
        tokens.any(|token| words.contains(&&*token.text))
    };
    let has_factory = || has(&["BehaviorTreeFactory"]) || has(&NODE_REGISTRARS);
    !has(&PLUGIN_ENTRIES) && (loads_plugins || !has_factory())
}

/// What the project defines, to tell its calls from those of code outside.
pub(crate) struct Definitions<'p> {
    pub(crate) registrars: &'p FxHashSet<Name>,
    pub(crate) node_classes: FxHashSet<&'p str>,
    functions: FxHashSet<&'p str>,
    used_macros: FxHashSet<Span>,
}

impl<'p> Definitions<'p> {
    pub(crate) fn new(
        program: &'p Program<'_>,
        registrars: &'p FxHashSet<Name>,
        node_classes: FxHashSet<&'p str>,
    ) -> Definitions<'p> {
        let defined =
            program.items().filter(|(_, item)| !matches!(item.kind, ItemKind::Declaration));
        let functions = defined.map(|(_, item)| item.name.as_str()).collect();
        let used = program.project_files().flat_map(|file| &program.unit(file).expansion.used);
        Definitions { registrars, node_classes, functions, used_macros: used.copied().collect() }
    }

    /// Whether a file has registrations that were not seen as calls.
    pub(crate) fn hides_registrations(&self, program: &Program<'_>, file: FileId) -> bool {
        let unit = program.unit(file);
        let registers =
            |token: &Token<'_>| token.is_word() && self.registrars.contains(&*token.text);
        // Such a macro may be meant for a list that is included, or for generated code.
        let mut unused =
            unit.directives.macros.iter().filter(|it| !self.used_macros.contains(&it.name.span));
        let tokens = program.tokens(file);
        unit.directives.is_incomplete
            || unit.expansion.is_incomplete
            || unused.any(|unused| unused.body.iter().any(registers))
            || (0..tokens.len()).any(|at| self.registers_outside(tokens, at))
    }

    /// Whether a function or macro from outside, which is named for registering, is given the
    /// factory or a node class.
    fn registers_outside(&self, tokens: &[Token<'_>], at: usize) -> bool {
        let name = &*tokens[at].text;
        let has = |text: &str, part: &str| {
            text.as_bytes().windows(part.len()).any(|it| it.eq_ignore_ascii_case(part.as_bytes()))
        };
        if !tokens[at].is_word()
            || !matches!(text_at(tokens, at + 1), "(" | "<")
            || !["regist", "plugin", "node"].iter().any(|part| has(name, part))
            || self.functions.contains(name)
            || self.registrars.contains(name)
            || LOADERS.contains(&name)
            || PLUGIN_ENTRIES.contains(&name)
            || name.starts_with("writeTree")
        {
            return false;
        }
        let tokens = &tokens[at..tokens.len().min(at + MAX_CALL_TOKENS)];
        let open = Qualified::parse(tokens, 0).1;
        let end = arguments(tokens, open).map_or(open, |(_, end)| end);
        (1..end).any(|at| {
            let is_whole = matches!(text_at(tokens, at + 1), "," | ")" | ">");
            let word = &*tokens[at].text;
            is_whole
                && tokens[at].is_word()
                && (has(word, "factory")
                    || (has(name, "regist") && self.node_classes.contains(word)))
        })
    }
}
