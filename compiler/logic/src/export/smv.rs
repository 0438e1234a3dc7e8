//! Input for NuSMV and nuXmv.

use std::collections::BTreeSet;

use dstruct_model::Namespace;

use super::circuit::Circuit;
use super::printer::{MAX_REPEATED, Printer, Syntax, shared};
use crate::terms::{Gate, Term};
use crate::translate::Translator;
use crate::variables::Variable;
use crate::{Claim, Problem};

/// How many atoms a shared part may have before it gets a `DEFINE`. That adds no state, so the limit
/// is much lower than [`MAX_REPEATED`].
const MAX_UNDEFINED: usize = 6;

const HEADER: &str = "\
-- Each module is one `verify` line. Its specification is false if the line fails,
-- and true if it holds or is vacuous.
-- Prefixes: c_ condition, e_ enum, v_ enum value, a_ unmodelled action, r_ return value.
";

const TICKS_HEADER: &str = "\
-- In ticks: n_ atom about a node, m_ memory or input of the node whose number it has,
-- m_key_ a key or variable, whose comment says what each number stands for, t_ a comparison.
-- n_stopped is true after a tick that throws. Any other atom may then have any value.
-- m_inexact is 1 once the model cannot follow a run exactly. A module that has it has two
-- specifications. If the first is true, the line holds or is vacuous. If the second, which is
-- only about the exact runs, is false, the line fails. Otherwise the model leaves it open.
";

const REACHES: &str = "-- This is a `reaches` line, so it holds if the specification is false.\n";

/// NuSMV lists the values of a variable, so a countdown cannot be much longer than this.
const MAX_BOUND: u32 = 10_000;

/// One model with a module and a specification for each problem, under its title.
///
/// # Errors
/// The index of the first problem that is too large to write.
pub fn smv<'a>(
    problems: impl IntoIterator<Item = (&'a str, &'a Problem)>,
) -> Result<String, usize> {
    let (mut modules, mut instances, mut has_ticks) = (String::new(), String::new(), false);
    for (number, (title, problem)) in (1_usize..).zip(problems) {
        modules += &format!("\n-- {}\nMODULE problem_{number}\n", comment(title));
        if matches!(problem.claim(), Claim::Reaches(_)) {
            modules += REACHES;
        }
        if problem.greatest_bound() > MAX_BOUND {
            return Err(number - 1);
        }
        modules += &super::translated(problem, module).ok_or(number - 1)?;
        has_ticks |= problem.is_about_ticks();
        instances += &format!("  verify_{number} : problem_{number};\n");
    }
    let more = if has_ticks { TICKS_HEADER } else { "" };
    Ok(format!("{HEADER}{more}{modules}\nMODULE main\n{}", section("VAR", &instances)))
}

/// Assumptions go in the specification, since an `INIT` or `TRANS` would also restrict the runs of
/// the other modules. That of a countdown does not, since one countdown fits every run.
fn module(
    translator: &Translator<'_>,
    circuit: &Circuit,
    assumptions: &[Term],
    claim: Term,
) -> String {
    let terms = &translator.terms;
    let mut names = Namespace::default();
    let declared: Vec<Declared> =
        translator.variables.iter().map(|variable| Declared::new(variable, &mut names)).collect();
    let roots = [assumptions, &[claim], &circuit.roots()].concat();
    let limit = |term| if terms.is_temporal(term) { MAX_REPEATED } else { MAX_UNDEFINED };
    let cone = terms.cone(&roots, |_| false);
    let mut named = BTreeSet::from_iter(shared(terms, &cone, &roots, limit));
    named.extend(cone.iter().filter(|&&gate| matches!(terms.gate(gate), Gate::Within(..))));
    let atom = |id: usize, value: usize| match declared[id].values.get(value) {
        Some(value) => format!("({} = {value})", declared[id].name),
        None => declared[id].name.clone(),
    };
    let printer = Printer {
        terms,
        syntax: Syntax { constants: ["FALSE", "TRUE"], release: " V ", atom: &atom },
        names: named.into_iter().map(|term| (term, names.fresh("part").into())).collect(),
    };

    let lines = declared.iter().enumerate().map(|(id, it)| it.line(circuit.legends.get(&id)));
    let mut variables: String = lines.collect();
    let (mut defines, mut assignments, mut given) = (String::new(), String::new(), Vec::new());
    // NuSMV unfolds each `DEFINE` that a specification uses, which for a tick is exponential.
    for (&id, &term) in &circuit.observed {
        assignments += &format!("  {} := {};\n", declared[id].name, printer.text(term));
    }
    for (&id, next) in &circuit.next {
        let cases = next
            .iter()
            .filter(|case| case.0 != 0)
            .map(|&(value, term)| format!("{} : {value}; ", printer.text(term)));
        let (name, cases) = (&declared[id].name, cases.collect::<String>());
        assignments +=
            &format!("  init({name}) := 0;\n  next({name}) := case {cases}TRUE : 0; esac;\n");
    }
    let mut countdowns = Vec::new();
    for (&term, name) in &printer.names {
        if let Gate::Within(most, operand) = *terms.gate(term) {
            let (goal, wait) = (format!("{name}_goal"), format!("{name}_wait"));
            variables += &format!("  {goal} : boolean;\n");
            variables +=
                &format!("  {wait} : 0..{most}; -- the steps between this one and the next goal\n");
            defines += &format!("  {name} := {goal} | {wait} < {most};\n");
            countdowns.push(format!(
                "  {wait} = case next({goal}) : 0; next({wait}) < {most} : next({wait}) + 1; TRUE : {most}; esac\n"
            ));
            given.push(format!("(G ({goal} <-> {}))", printer.text(operand)));
        } else if terms.is_temporal(term) {
            variables += &format!("  {name} : boolean;\n");
            given.push(format!("(G ({name} <-> {}))", printer.definition(term)));
        } else {
            defines += &format!("  {name} := {};\n", printer.definition(term));
        }
    }
    given.extend(assumptions.iter().map(|&term| printer.text(term)));
    let specification = |given: &[String]| {
        let given = if given.is_empty() { "TRUE".to_owned() } else { given.join("\n  & ") };
        ("LTLSPEC", format!("  ( {given}\n  ) -> {}\n", printer.text(claim)))
    };
    let mut sections = vec![("VAR", variables), ("DEFINE", defines), ("ASSIGN", assignments)];
    sections.extend(countdowns.into_iter().map(|rule| ("TRANS", rule)));
    sections.push(specification(&given));
    if circuit.is_exact != Term::TRUE {
        given.push(format!("(G {})", printer.text(circuit.is_exact)));
        sections.push(specification(&given));
    }
    sections.iter().map(|(keyword, body)| section(keyword, body)).collect()
}

struct Declared {
    name: String,
    /// Empty for a condition.
    values: Vec<String>,
    /// The name as written, if the identifier does not show it.
    note: Option<String>,
}

impl Declared {
    fn new(variable: &Variable<'_>, names: &mut Namespace) -> Declared {
        let mut own = Namespace::default();
        let (prefix, values) = match variable {
            Variable::Condition(_) => ("c_", Vec::new()),
            Variable::Observed(..) => ("n_", Vec::new()),
            Variable::Test(..) => ("t_", Vec::new()),
            Variable::Number(_, count) => {
                ("m_", (0..*count).map(|value| value.to_string()).collect())
            }
            Variable::Enum(declared) => (
                "e_",
                declared.values.iter().map(|value| identifier("v_", value, &mut own)).collect(),
            ),
            Variable::Call { .. } => {
                let values =
                    (0..variable.value_count()).map(|value| match variable.returned(value) {
                        Some(label) => identifier("r_", label.as_str(), &mut own),
                        None => "no_label".to_owned(),
                    });
                ("a_", values.collect())
            }
        };
        let name = identifier(prefix, variable.name(), names);
        let note = (name[prefix.len()..] != **variable.name()).then(|| variable.name().to_string());
        Declared { name, values, note }
    }

    fn line(&self, legend: Option<&String>) -> String {
        let domain = match self.values.is_empty() {
            true => "boolean".to_owned(),
            false => format!("{{{}}}", self.values.join(", ")),
        };
        let notes = self.note.iter().chain(legend);
        let note: String = notes.map(|note| format!(" -- {}", comment(note))).collect();
        format!("  {} : {domain};{note}\n", self.name)
    }
}

/// The prefix keeps a name from being one of SMV's many keywords.
fn identifier(prefix: &str, name: &str, names: &mut Namespace) -> String {
    names
        .fresh(&format!("{prefix}{}", name.replace(|c: char| !c.is_ascii_alphanumeric(), "_")))
        .into()
}

fn comment(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn section(keyword: &str, body: &str) -> String {
    if body.is_empty() { String::new() } else { format!("{keyword}\n{body}") }
}
