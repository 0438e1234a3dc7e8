//! One formula in Spot's syntax.

use dstruct_model::Namespace;

use super::printer::{MAX_REPEATED, Printer, Syntax, shared};
use crate::Problem;
use crate::variables::Variable;

impl Problem {
    /// A formula on one line that is valid unless the verdict is `fails`, or for `reaches` unless it
    /// is `holds`. `None` if it is too large, or about ticks.
    pub fn to_spot(&self) -> Option<String> {
        if self.is_about_ticks() {
            return None;
        }
        super::translated(self, |translator, _, assumptions, claim| {
            let (terms, variables) = (&translator.terms, &translator.variables);
            let mut names = Namespace::default();
            let mut atoms_of = |variable: &Variable<'_>| -> Vec<Option<String>> {
                let atoms = (0..variable.value_count()).map(|value| variable.atom(value));
                atoms.map(|atom| atom.map(|atom| quote(&mut names, &atom))).collect()
            };
            let atoms: Vec<Vec<Option<String>>> = variables.iter().map(&mut atoms_of).collect();

            let roots = [assumptions, &[claim]].concat();
            let named = shared(terms, &terms.cone(&roots, |_| false), &roots, |_| MAX_REPEATED);
            let atom = |id: usize, value: usize| {
                atoms[id][value].clone().expect("terms test named values")
            };
            let printer = Printer {
                terms,
                syntax: Syntax { constants: ["0", "1"], release: " R ", atom: &atom },
                names: named.into_iter().map(|term| (term, names.fresh("part").into())).collect(),
            };

            let mut rules = Vec::new();
            for (variable, atoms) in variables.iter().zip(&atoms) {
                let atoms: Vec<&str> = atoms.iter().flatten().map(String::as_str).collect();
                if matches!(variable, Variable::Enum(_)) {
                    rules.push(format!("({})", atoms.join(" | ")));
                }
                at_most_one(&atoms, &mut rules);
            }
            let definitions = printer.names.iter();
            rules.extend(
                definitions
                    .map(|(&term, name)| format!("({name} <-> {})", printer.definition(term))),
            );
            let rules = (!rules.is_empty()).then(|| format!("G({})", rules.join(" & ")));
            let given: Vec<String> = rules
                .into_iter()
                .chain(assumptions.iter().map(|&term| printer.text(term)))
                .collect();
            let given = if given.is_empty() { "1".to_owned() } else { given.join(" & ") };
            format!("({given}) -> {}", printer.text(claim))
        })
    }
}

/// Halves the atoms, so that n of them take n log n to write.
fn at_most_one(atoms: &[&str], rules: &mut Vec<String>) {
    if atoms.len() > 1 {
        let (left, right) = atoms.split_at(atoms.len() / 2);
        let any = |atoms: &[&str]| match atoms {
            [only] => (*only).to_owned(),
            _ => format!("({})", atoms.join(" | ")),
        };
        rules.push(format!("!({} & {})", any(left), any(right)));
        at_most_one(left, rules);
        at_most_one(right, rules);
    }
}

/// Spot reads capitals at the start of a word as operators.
fn quote(names: &mut Namespace, name: &str) -> String {
    let name = names.fresh(&name.replace(['"', '\\'], "'").replace(char::is_control, " "));
    let is_word = name.starts_with(|c: char| c.is_ascii_lowercase())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && !["true", "false", "xor"].contains(&name.to_lowercase().as_str());
    if is_word { name.into() } else { format!("\"{name}\"") }
}
