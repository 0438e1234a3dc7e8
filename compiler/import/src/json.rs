//! Our own JSON graphs.

mod declarations;
mod locals;
mod relabel;
mod throws;

use std::sync::Arc;

use dstruct_check::{Code, Options};
use dstruct_db::words::Answers;
use dstruct_db::{Database, print};
use dstruct_formats::json::{ReadError, read};
use dstruct_model::{Definition, Name, Program};
use dstruct_syntax::TextRange;
use dstruct_tree::recover;

use crate::labels::{Relabeler, suggestion};
use crate::problem::{Excerpt, Fallible, Notes, Problem, Source};

pub(crate) fn import(
    source: &Arc<Source>,
    labels: Relabeler<'_>,
    notes: &mut Notes,
) -> Fallible<String> {
    let mut program = read(&source.text).map_err(|error| unreadable(source, error))?;
    // Source text has bodies among its definitions.
    program.definitions.append(&mut program.bodies);
    for definition in &mut program.definitions {
        throws::defer(definition, &program.world);
        locals::declare(definition);
    }
    let start = Excerpt::new(source, TextRange::default());
    if !labels.is_idle() {
        relabel::program(&mut program, &labels, &start)?;
        labels.finish(start.clone())?;
    }
    for answers in program.definitions.iter().filter_map(|it| Answers::of(it.structure.graph())) {
        notes.each("answers", || suggestion(start.clone(), &answers));
    }
    if may_tick_differently(&program) {
        let message = "a graph does not hold all of a tree's nodes, so this may tick differently";
        let problem = start.clone().problem(Code::NotKept, message);
        let help = "it lacks subtrees, and reactive nodes with one child; XML keeps them";
        notes.once("resets", || problem.help(help));
    }
    let mentions = declarations::Mentions::of(&program);
    let mut out = String::new();
    declarations::write(&mut out, &program.world, &mentions);
    for tree in recover::program(&program.definitions, mentions.into_names(), source.text.len() / 8)
    {
        print::definition(&tree, &mut print::Plain, &mut out);
        out.push('\n');
    }
    check(&out, &digests(program.definitions)).map_err(|(code, reason)| {
        let message = format!("no source file has this graph: {reason}");
        start.problem(code, message)
    })?;
    Ok(out)
}

/// Whether the imported source may tick differently from the original of the JSON. What a graph
/// leaves out matters only under a host node, and only a library or a list of ports says how such a
/// node ticks.
fn may_tick_differently(program: &Program) -> bool {
    let mut definitions = program.definitions.iter();
    (program.world.library.is_some() || definitions.clone().any(|it| it.ports.is_some()))
        && definitions.any(|it| it.structure.children().next().is_some())
}

fn unreadable(source: &Arc<Source>, error: ReadError) -> Problem {
    // The reader counts only LF as the end of a line.
    let offset = error.position.map_or(0, |(line, column)| {
        let before: usize = source.text.split_inclusive('\n').take(line - 1).map(str::len).sum();
        source.text.floor_char_boundary(before + column - 1)
    });
    Excerpt::new(source, TextRange::empty(offset)).problem(Code::Syntax, error.message)
}

/// JSON that was edited can say what source text cannot, such as that one name is both an action
/// and a condition. Compiling the result finds all such cases.
fn check(text: &str, expected: &[(Name, u64)]) -> Result<(), (Code, String)> {
    let (db, file) = Database::with_text(text);
    let options = Options { skip_info: true, ..Options::default() };
    if let Some(error) =
        dstruct_check::diagnostics(&db, file, &options).into_iter().find(|it| it.is_error())
    {
        return Err((error.code, error.message));
    }
    let valid = file.own_members(&db).iter().filter_map(|member| member.valid(&db));
    let found =
        digests(valid.map(|it| Definition::new(it.name(&db).clone(), it.structure(&db).clone())));
    let Some(((name, _), _)) = expected.iter().zip(&found).find(|(left, right)| left != right)
    else {
        return Ok(());
    };
    let reason =
        format!("a name in `{name}` stands for two things, or is not in Unicode's form NFC");
    Err((Code::MisusedName, reason))
}

/// The name and digest of each definition. It consumes them, so that the program and its compiled
/// copy are never in memory together.
fn digests(definitions: impl IntoIterator<Item = Definition>) -> Vec<(Name, u64)> {
    definitions.into_iter().map(|it| (it.name, it.structure.digest())).collect()
}
