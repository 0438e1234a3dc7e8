//! Applies actions as an editor would, and checks what must hold after any of them.

use std::collections::BTreeMap;

use dstruct_check::{Code, Options};
use dstruct_db::{Database, File};
use dstruct_model::{Label, Name, Program, State, Structure, StructureNode, Valuation};
use dstruct_refactor::{ActionKind, CodeAction, code_actions};
use dstruct_syntax::ast::{Ast, Body};
use dstruct_syntax::{SourceFile, TextRange, apply_edits};

/// The text without its marks, and the selection between two `$` or the cursor at one.
pub(crate) fn unmark(marked: &str) -> (String, TextRange) {
    let (start, last) = (marked.find('$').unwrap(), marked.rfind('$').unwrap());
    (marked.replace('$', ""), TextRange::new(start, start.max(last.saturating_sub(1))))
}

pub(crate) fn titles(marked: &str) -> Vec<String> {
    let (text, range) = unmark(marked);
    let (db, file) = Database::with_text(&text);
    code_actions(&db, file, range).into_iter().map(|action| action.title).collect()
}

pub(crate) const HALT_ORDER: &str = "may change the order of a halt and a start";

/// The text after the action with this title, apart from any note on the order of halts.
#[track_caller]
pub(crate) fn after(title: &str, marked: &str) -> String {
    let (text, range) = unmark(marked);
    let (db, file) = Database::with_text(&text);
    let found = code_actions(&db, file, range).into_iter().find(|action| {
        let without_note = action.title.replace(&format!("{HALT_ORDER}; "), "");
        without_note.replace(&format!(" ({HALT_ORDER})"), "") == title
    });
    let Some(action) = found else { panic!("only {:?} are offered", titles(marked)) };
    checked(&db, file, &action)
}

/// The text after `action`, which must have kept every comment and what each definition does.
pub(crate) fn checked(db: &Database, file: File, action: &CodeAction) -> String {
    let text = apply_edits(file.text(db), &action.edits);
    let context = format!("after \"{}\" on\n{}\ngave\n{text}", action.title, file.text(db));
    let (new_db, new_file) = Database::with_text(&text);
    let compiled = dstruct_check::compile(
        &new_db,
        new_file,
        &Options { skip_info: true, ..Options::default() },
    );
    let Some(new) = compiled.program else { panic!("{:?} {context}", compiled.diagnostics) };

    let (old_syntax, new_syntax) = (file.syntax(db), new_file.syntax(&new_db));
    let kept = comments(new_syntax);
    for (comment, count) in comments(old_syntax) {
        let copies = kept.get(&comment).copied().unwrap_or(0);
        assert!(
            copies == count || (copies > count && action.title.starts_with("Inline")),
            "{comment} {context}"
        );
    }
    let docs = |file: &SourceFile, name: &str| {
        let is_it = |ast: &Ast| ast.definition().is_some_and(|it| ast[it.name] == name);
        file.items().find(|item| is_it(item.ast())).unwrap().doc(0)
    };
    let old = file.program(db);
    let may_change_graphs = match action.kind {
        ActionKind::Rewrite => rule_lists(old_syntax).ne(rule_lists(new_syntax)),
        ActionKind::Inline => {
            rule_lists(old_syntax).any(|name| action.title.contains(&format!("`{name}`")))
        }
        ActionKind::Extract | ActionKind::QuickFix => false,
    };
    for before in &old.definitions {
        assert_eq!(docs(old_syntax, &before.name), docs(new_syntax, &before.name), "{context}");
        let after = new.definitions.iter().find(|it| it.name == before.name).unwrap();
        let (before, after) = (&*before.structure, &*after.structure);
        if !same_graph(before, after) {
            assert!(may_change_graphs, "{context}");
            assert_same_behavior([&old, &new], [before, after], action, &context);
        }
    }
    if action.title.starts_with("Declare") {
        let is_about_names = |code| matches!(code, Code::Undeclared | Code::UnknownPort);
        assert!(!compiled.diagnostics.iter().any(|it| is_about_names(it.code)), "{context}");
    }
    text
}

fn rule_lists(file: &SourceFile) -> impl Iterator<Item = &Name> {
    file.items().filter_map(|item| {
        let definition = item.ast().definition()?;
        matches!(definition.body, Body::Rules(_)).then(|| &item.ast()[definition.name])
    })
}

fn comments(file: &SourceFile) -> BTreeMap<String, usize> {
    let mut counts = BTreeMap::new();
    for comment in file.comments() {
        *counts.entry(file.text()[comment.range].split_whitespace().collect()).or_default() += 1;
    }
    counts
}

/// The same arcs and calls. Only the names of nodes may differ.
pub(crate) fn same_graph(left: &Structure, right: &Structure) -> bool {
    let same_node = |(left, right): (&StructureNode, &StructureNode)| {
        let (a, b) = (&left.call, &right.call);
        (left.negated, &left.guard, &a.action, a.kind, &a.args, a.children.len())
            == (right.negated, &right.guard, &b.action, b.kind, &b.args, b.children.len())
            && a.children.iter().zip(&b.children).all(|(a, b)| same_graph(a, b))
    };
    left.graph() == right.graph() && left.nodes().iter().zip(right.nodes()).all(same_node)
}

/// In random states that meet the action's assumption, both select one call and return one value.
fn assert_same_behavior(
    programs: [&Program; 2],
    structures: [&Structure; 2],
    action: &CodeAction,
    context: &str,
) {
    let labels = ["s", "f", "s", "f", "m", "d"];
    let labels = &labels[..labels.len() - usize::from(action.title.contains("no action returns"))];
    let (mut rng, world) = (fastrand::Rng::with_seed(0), &programs[1].world);
    for _ in 0..60 {
        let mut state = State::default();
        for node in structures[0].nodes() {
            if let Some(label) = labels.get(rng.usize(..=labels.len())) {
                state.returns.insert(node.call.action.clone(), Label::new(label));
            }
        }
        for condition in &world.conditions {
            let is_true = rng.bool();
            state.truths.extend(is_true.then(|| condition.clone()));
            state.returns.insert(condition.clone(), is_true.into());
        }
        let [before, after] = [0, 1].map(|side| {
            let valuation = Valuation::new(&programs[side].world, &state);
            let selection = valuation.select(structures[side]);
            let node = structures[side].node(selection.selected);
            let runs = node.guard.as_ref().is_none_or(|guard| valuation.holds(guard));
            (runs.then(|| node.call.key()), selection.returned)
        });
        assert_eq!(before, after, "in {state:?} {context}");
    }
}
