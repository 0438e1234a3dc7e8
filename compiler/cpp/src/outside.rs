//! The signs that nodes come from code that we cannot see.

use dstruct_model::Name;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::item::ItemKind;
use crate::program::Program;
use crate::run::NODE_REGISTRARS;
use crate::token::{FileId, Span, Token, text_at};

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

/// How the names start of what may be given the factory, and registers nothing.
const HARMLESS: [&str; 13] = [
    "ASSERT_",
    "EXPECT_",
    "BuildXML",
    "XMLParser",
    "buildTree",
    "createTree",
    "if",
    "make_",
    "move",
    "ref",
    "swap",
    "writeTree",
    "writeXML",
];

/// How far before an argument the name of its call is looked for.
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
    registrars: &'p FxHashSet<Name>,
    node_classes: FxHashSet<&'p str>,
    /// Its functions, types and members.
    callables: FxHashSet<&'p str>,
    /// The names of the variables that hold a factory.
    factories: FxHashSet<&'p str>,
    used_macros: FxHashSet<Span>,
}

impl<'p> Definitions<'p> {
    pub(crate) fn new(
        program: &'p Program<'_>,
        registrars: &'p FxHashSet<Name>,
        node_classes: FxHashSet<&'p str>,
    ) -> Definitions<'p> {
        let defined = program.items().filter(|(_, item)| {
            item.class.is_some() || !matches!(item.kind, ItemKind::Declaration)
        });
        let callables = defined.map(|(_, item)| item.name.as_str()).collect();
        let used = program.project_files().flat_map(|file| &program.unit(file).expansion.used);
        let factories = program.project_files().into_par_iter().flat_map_iter(|file| {
            let tokens = program.tokens(file);
            let names = (0..tokens.len())
                .filter(|&at| tokens[at].is_word() && declares_factory(tokens, at));
            names.map(|at| &*tokens[at].text)
        });
        let factories = factories.collect();
        Definitions {
            registrars,
            node_classes,
            callables,
            factories,
            used_macros: used.copied().collect(),
        }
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

    /// Whether the factory is given to a function from outside, or a node class to one that is
    /// named for registering.
    fn registers_outside(&self, tokens: &[Token<'_>], at: usize) -> bool {
        let (token, next) = (&tokens[at], text_at(tokens, at + 1));
        if !(token.is_word() && matches!(next, "," | ")" | ">")) {
            return false;
        }
        let is_argument = next != ">"
            && matches!(text_at(tokens, at.wrapping_sub(1)), "(" | "," | "*" | "&" | "->" | ".");
        let is_factory =
            is_argument && self.factories.contains(&*token.text) && !declares_factory(tokens, at);
        if !is_factory && !self.node_classes.contains(&*token.text) {
            return false;
        }
        callee(tokens, at).is_some_and(|callee| {
            let name = &*callee.text;
            let is_known = self.callables.contains(name)
                || self.registrars.contains(name)
                || LOADERS.contains(&name)
                || HARMLESS.iter().any(|start| name.starts_with(start));
            !is_known && (is_factory || callee.suggests_registration())
        })
    }
}

/// Whether the token at `at` is the name of a variable whose type is the factory or a pointer to it.
fn declares_factory(tokens: &[Token<'_>], at: usize) -> bool {
    let mut before = tokens[..at].iter().rev().take(4).map(|token| &*token.text);
    match before.find(|text| !matches!(*text, "&" | "*" | ">" | "const")) {
        Some("(") => text_at(tokens, at.wrapping_sub(2)) == PLUGIN_ENTRIES[0],
        ty => ty == Some("BehaviorTreeFactory"),
    }
}

/// The name of the call that has the token at `at` among its arguments or template arguments. For
/// the arguments of a variable's constructor, that is the variable's type.
fn callee<'t, 'a>(tokens: &'t [Token<'a>], at: usize) -> Option<&'t Token<'a>> {
    let mut depth = 0;
    let open = (at.saturating_sub(MAX_CALL_TOKENS)..at).rev().find(|&index| {
        depth += tokens[index].nesting();
        depth > 0 || (depth == 0 && matches!(&*tokens[index].text, "<" | ";"))
    })?;
    if !matches!(&*tokens[open].text, "(" | "<") {
        return None;
    }
    let mut name = open.checked_sub(1)?;
    if tokens[name].is(">") {
        name = (name.saturating_sub(MAX_CALL_TOKENS)..name)
            .rfind(|&it| tokens[it].is("<"))?
            .checked_sub(1)?;
    }
    let is_type = |it: &&Token<'_>| {
        it.is_word() && !matches!(&*it.text, "return" | "else") && !tokens[name].starts_line
    };
    let ty = tokens.get(name.wrapping_sub(1)).filter(is_type);
    ty.or(Some(&tokens[name])).filter(|token| token.is_word())
}
