//! The words that node types, libraries, values and events add to the language.

use dstruct_model::Library;
use dstruct_syntax::ast::{FormulaKind, ItemKind, Span};
use dstruct_syntax::{Item, TokenKind};

/// What the token `at` means, if it is one of them.
pub(super) fn meaning(item: Item<'_>, at: u32) -> Option<&'static str> {
    let ast = item.ast();
    let own_ports = ast.definition().map(|definition| &definition.ports);
    let lists = ast.signatures().iter().map(|signature| &signature.ports).chain(own_ports);
    let is_direction =
        lists.flatten().flatten().any(|it| it.span.start == at && it.direction.is_some());
    let is_call = ast.formulas().any(|(_, formula)| {
        use FormulaKind::*;
        formula.span.start == at && matches!(formula.kind, Event { .. } | Next(_) | Apply { .. })
    });
    let is_effect = matches!(&ast.kind, ItemKind::ModelledAction { effects, .. }
        if effects.iter().any(|effect| effect.span.start == at));
    let is_private =
        ast.definition().is_some_and(|it| it.variables.iter().any(|it| it.name.token == at + 1));
    let is_word = match item.tokens()[at as usize].kind {
        TokenKind::Identifier | TokenKind::In => is_direction || is_call || is_effect || is_private,
        kind => kind.is_keyword() || kind == TokenKind::Attribute,
    };
    word_meaning(item.text(Span { start: at, end: at + 1 })).filter(|_| is_word)
}

pub(crate) fn word_meaning(word: &str) -> Option<&'static str> {
    Some(match word {
        "use" => "Brings in the node types and keys of a built-in library.",
        "key" => "Declares a blackboard key that the host program sets.",
        "var" => "Declares a variable, which keeps its value until the tree writes it.",
        "const" => "Declares a name for a value that is known when the file is compiled.",
        "on" => {
            "An effect: what every call of the action assigns when it succeeds, fails or is halted."
        }
        "reaches" => "Claims that some run has a step in which the formula is true.",
        "next" => "The value one step later.",
        "min" => "The smaller of two integers.",
        "max" => "The larger of two integers.",
        "abs" => "An integer without its sign.",
        "control" => "Declares a node type with one or more children.",
        "decorator" => "Declares a node type with one child.",
        "like" => "The node type ticks as this node of the library does.",
        "in" => "The node reads this port.",
        "out" => "The node writes this port.",
        "inout" => "The node reads and writes this port.",
        "@instant" => "The action never returns running.",
        "@lasting" => "The action takes time.",
        "@volatile" => "The condition may answer anew at every call, even within one tick.",
        "@cancel" => "In this claim's runs, the host may halt the tree between any two ticks.",
        "@children" => "How many children it takes: a number, or the least and the most.",
        "@required" => "The ports that each use must give.",
        "ticked" => "True in a step in which the node ran.",
        "started" => "True in a step in which the node ran, and was not running just before.",
        "succeeded" => "True in a step in which the node ran and succeeded.",
        "failed" => "True in a step in which the node ran and failed.",
        "halted" => "True in a step in which the node was halted while it was running.",
        "running" => "True in a step at whose end the node is running.",
        _ => return None,
    })
}

pub(crate) fn library_summary(library: Library) -> &'static str {
    match library {
        Library::Btcpp3_8 => "The nodes of BehaviorTree.CPP 3.8.",
        Library::Btcpp4_8 => "The nodes of BehaviorTree.CPP 4.8.",
        Library::Btcpp4_9 => "The nodes of BehaviorTree.CPP 4.9.",
        Library::Btcpp => "The nodes of BehaviorTree.CPP 4.10.",
        Library::Nav2Humble => "The nodes and keys of Nav2 in ROS 2 Humble, with `btcpp_3_8`.",
        Library::Nav2Jazzy => "The nodes and keys of Nav2 in ROS 2 Jazzy, with `btcpp_4_9`.",
        Library::Nav2Kilted => "The nodes and keys of Nav2 in ROS 2 Kilted, with `btcpp_4_9`.",
        Library::Nav2Lyrical => "The nodes and keys of Nav2 in ROS 2 Lyrical, with `btcpp`.",
    }
}
