//! Lowered graphs against a direct tick of the trees that they were written as.

use dstruct_db::Database;
use dstruct_db::print::Equivalent;
use dstruct_model::{Label, State, Structure, Valuation};
use fastrand::Rng;

const LABELS: [&str; 4] = ["s", "f", "m", "d"];
const NAMES: usize = 6;

enum Tree {
    Leaf(usize),
    Not(Box<Tree>),
    Chain(&'static str, Vec<Tree>),
    If(Box<[Tree; 3]>),
    /// Written as a definition of its own.
    Named(Box<Tree>),
    /// Each rule with the condition that guards it.
    Rules(Vec<(Option<usize>, Tree)>),
}

fn random_tree(rng: &mut Rng, depth: usize) -> Tree {
    let child = |rng: &mut Rng| random_tree(rng, depth - 1);
    match if depth == 0 { 0 } else { rng.usize(0..8) } {
        0 => Tree::Leaf(rng.usize(..NAMES)),
        1 => Tree::Not(Box::new(child(rng))),
        2 => Tree::If(Box::new([child(rng), child(rng), child(rng)])),
        3 => Tree::Named(Box::new(child(rng))),
        4 => {
            let count = rng.usize(1..4);
            let rule =
                |index| ((index + 1 < count || rng.bool()).then(|| rng.usize(..3)), child(rng));
            Tree::Rules((0..count).map(rule).collect())
        }
        _ => {
            Tree::Chain(LABELS[rng.usize(..4)], (0..rng.usize(2..4)).map(|_| child(rng)).collect())
        }
    }
}

/// Gives the expression, and adds the definitions that it needs to `items`.
fn write(tree: &Tree, items: &mut Vec<String>) -> String {
    let (keyword, body) = match tree {
        Tree::Leaf(name) => return format!("A{name}"),
        Tree::Not(operand) => return format!("!{}", write(operand, items)),
        Tree::Chain(label, operands) => {
            let operands: Vec<_> = operands.iter().map(|operand| write(operand, items)).collect();
            return format!("({})", operands.join(&format!(" *{label} ")));
        }
        Tree::If(parts) => {
            let [test, then, otherwise] = parts.each_ref().map(|part| write(part, items));
            return format!("(if {test} then {then} else {otherwise})");
        }
        Tree::Named(body) => ("tree", format!("= {}", write(body, items))),
        Tree::Rules(rules) => {
            let rules = rules.iter().map(|(guard, body)| {
                let head = guard.map_or("else".into(), |guard| format!("when c{guard}"));
                format!("{head} => {}; ", write(body, items))
            });
            ("rules", format!("{{ {} }}", rules.collect::<String>()))
        }
    };
    items.push(format!("{keyword} D{} {body}", items.len()));
    format!("D{}", items.len() - 1)
}

/// The leaves that are ticked, in order, and the value. Under a false guard each returns `d`.
fn tick(tree: &Tree, state: &State, barred: bool, ticked: &mut Vec<String>) -> Option<Label> {
    let mut path = |label: Label, steps: &mut dyn Iterator<Item = (&Tree, bool)>| {
        let values = steps.map(|(step, barred)| tick(step, state, barred, ticked));
        let mut last = None;
        for value in values {
            last = value;
            if last.as_ref() != Some(&label) {
                break;
            }
        }
        last
    };
    match tree {
        Tree::Chain(label, steps) => {
            path(Label::new(label), &mut steps.iter().map(|step| (step, barred)))
        }
        Tree::Rules(rules) => {
            let fails = |guard: usize| !state.truths.contains(format!("c{guard}").as_str());
            let mut steps =
                rules.iter().map(|(guard, body)| (body, barred || guard.is_some_and(fails)));
            path(Label::DEFAULT, &mut steps)
        }
        Tree::Leaf(name) => {
            let name = format!("A{name}");
            let value = state.returns.get(name.as_str()).cloned();
            ticked.push(name);
            if barred { Some(Label::DEFAULT) } else { value }
        }
        Tree::Not(operand) => Some(tick(operand, state, barred, ticked)?.negated_if(true)),
        Tree::Named(body) => tick(body, state, barred, ticked),
        Tree::If(parts) => match tick(&parts[0], state, barred, ticked) {
            Some(label) if label == Label::SUCCESS => tick(&parts[1], state, barred, ticked),
            Some(label) if label == Label::FAILURE => tick(&parts[2], state, barred, ticked),
            other => other,
        },
    }
}

#[test]
fn a_lowered_tree_selects_what_a_tick_selects() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..400 {
        let (tree, mut items) = (random_tree(&mut rng, 4), Vec::new());
        let source = format!("tree T = {}\n{}", write(&tree, &mut items), items.join("\n"));
        let (db, file) = Database::with_text(&source);
        let program = file.program(&db);
        let structure = &program.definitions[0].structure;
        assert_eq!(program.definitions[0].name, "T", "{source}");
        for _ in 0..20 {
            let mut state = State::default();
            state.truths.extend((0..3).filter(|_| rng.bool()).map(|c| format!("c{c}").into()));
            for name in 0..NAMES {
                let label = ["s", "s", "f", "f", "m", "d"].get(rng.usize(..7));
                state
                    .returns
                    .extend(label.map(|label| (format!("A{name}").into(), Label::new(label))));
            }
            let mut ticked = Vec::new();
            let value = tick(&tree, &state, false, &mut ticked);
            let selection = Valuation::new(&program.world, &state).select(structure);
            let path = selection.path.iter().map(|&id| structure.node(id).call.action.to_string());
            assert_eq!(
                (path.collect(), selection.returned),
                (ticked, value),
                "{source}\n{state:?}"
            );
        }
    }
}

/// A compressed k-BT: no operator stands directly under the same one.
fn compressed(rng: &mut Rng, depth: usize, above: &str, leaves: &mut usize) -> String {
    if depth == 0 || (!above.is_empty() && rng.usize(..3) == 0) {
        *leaves += 1;
        return format!("n{leaves}");
    }
    let label = rng.choice(LABELS.into_iter().filter(|&label| label != above).collect::<Vec<_>>());
    let label = label.unwrap();
    let children = (0..rng.usize(2..5)).map(|_| compressed(rng, depth - 1, label, leaves));
    format!("({})", children.collect::<Vec<_>>().join(&format!(" *{label} ")))
}

fn only_structure(source: &str) -> std::sync::Arc<Structure> {
    let (db, file) = Database::with_text(source);
    file.program(&db).definitions.pop().expect(source).structure
}

#[test]
fn a_k_bt_comes_back_from_its_shuffled_arcs() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..200 {
        let text = compressed(&mut rng, 3, "", &mut 0);
        let tree = only_structure(&format!("tree T = {text}"));
        let name = |node| tree.node(node).title();
        let arcs = tree.graph().arcs();
        let mut arcs: Vec<_> =
            arcs.map(|(a, r, b)| format!("{} -{r}-> {}", name(a), name(b))).collect();
        rng.shuffle(&mut arcs);
        let graph = only_structure(&format!("structure S {{ {} }}", arcs.join("\n")));

        let decomposition = &graph.analysis().decomposition;
        assert_eq!(decomposition.modules().len(), text.matches('(').count(), "{text}");
        let recovered = Equivalent::new(&"T".into(), &graph).unwrap();
        let recovered = recovered.expression().unwrap();
        assert_eq!(only_structure(&format!("tree T = {recovered}")), tree, "{text}");
    }
}
