//! Our own JSON graphs.

mod compare;
mod copies;
mod declarations;
mod definitions;
mod pieces;

use std::sync::Arc;

use dstruct_core::{Code, Database, Options};
use dstruct_formats::json::{ReadError, read};
use dstruct_model::{Name, Program};
use dstruct_syntax::TextRange;

use self::compare::digest;
use crate::problem::{Fallible, Place, Problem, Source};

pub(crate) fn import(source: &Arc<Source>) -> Fallible<String> {
    let program = read(&source.text).map_err(|error| unreadable(source, error))?;
    let mentions = declarations::Mentions::of(&program);
    let mut out = String::new();
    declarations::write(&mut out, &program.world, &mentions);
    definitions::write(&mut out, &program, mentions.into_names(), source.text.len() / 8);
    check(&out, &digests(program)).map_err(|(code, reason)| {
        let message = format!("no source file has this graph: {reason}");
        Place::new(source, TextRange::default()).problem(code, message)
    })?;
    Ok(out)
}

fn unreadable(source: &Arc<Source>, error: ReadError) -> Problem {
    // The reader counts only LF as the end of a line.
    let offset = error.position.map_or(0, |(line, column)| {
        let before: usize = source.text.split_inclusive('\n').take(line - 1).map(str::len).sum();
        source.text.floor_char_boundary(before + column - 1)
    });
    Place::new(source, TextRange::empty(offset)).problem(Code::Syntax, error.message)
}

/// JSON that was edited can say what source text cannot, such as that one name is both an action
/// and a condition. Compiling the result finds all such cases.
fn check(text: &str, expected: &[(Name, u64)]) -> Result<(), (Code, String)> {
    let (db, file) = Database::with_text(text);
    let options = Options { skip_info: true, ..Options::default() };
    if let Some(error) = file.diagnostics(&db, &options).into_iter().find(|it| it.is_error()) {
        return Err((error.code, error.message));
    }
    let found = digests(file.program(&db));
    let Some(((name, _), _)) = expected.iter().zip(&found).find(|(left, right)| left != right)
    else {
        return Ok(());
    };
    let reason =
        format!("a name in `{name}` stands for two things, or is not in Unicode's form NFC");
    Err((Code::MisusedName, reason))
}

/// Frees the program, so that it and its copy are never in memory together.
fn digests(program: Program) -> Vec<(Name, u64)> {
    program.definitions.into_iter().map(|it| (it.name, digest(&it.structure))).collect()
}
