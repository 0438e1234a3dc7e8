//! Our own JSON graphs.

mod compare;
mod copies;
mod declarations;
mod definitions;
mod pieces;

use std::sync::Arc;

use dstruct_core::{Code, Database, Options};
use dstruct_formats::json::{ReadError, read};
use dstruct_model::Program;
use dstruct_syntax::TextRange;

use self::compare::Comparison;
use crate::problem::{Fallible, Place, Problem, Source};

pub(crate) fn import(source: &Arc<Source>) -> Fallible<String> {
    let program = read(&source.text).map_err(|error| unreadable(source, error))?;
    let mentions = declarations::Mentions::of(&program);
    let mut out = String::new();
    declarations::write(&mut out, &program.world, &mentions);
    definitions::write(&mut out, &program, mentions.into_names(), source.text.len() / 8);
    check(&out, &program).map_err(|(code, reason)| {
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
fn check(text: &str, program: &Program) -> Result<(), (Code, String)> {
    let (db, file) = Database::with_text(text);
    let options = Options { skip_info: true, ..Options::default() };
    if let Some(error) = file.diagnostics(&db, &options).into_iter().find(|it| it.is_error()) {
        return Err((error.code, error.message));
    }
    let compiled = file.program(&db);
    for (original, again) in program.definitions.iter().zip(&compiled.definitions) {
        if original.name != again.name
            || !Comparison::without_names().structures(&original.structure, &again.structure)
        {
            let name = &original.name;
            return Err((
                Code::MisusedName,
                format!(
                    "a name in `{name}` stands for two things, or is not in Unicode's form NFC"
                ),
            ));
        }
    }
    Ok(())
}
