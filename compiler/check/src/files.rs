//! What keeps text from being read as a program: encodings, syntax and imports.

use dstruct_db::words::list;
use dstruct_db::{Contents, Db, File, Location, Member};
use dstruct_model::{Library, nearest};
use dstruct_syntax::ast::ItemKind;
use dstruct_syntax::{Edit, EncodingError, ErrorKind, SyntaxError, TextRange};
use rustc_hash::FxHashMap;

use crate::{Code, Diagnostic};

pub(super) fn check(db: &dyn Db, root: File) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    if let Contents::Unreadable(reason) = root.contents(db) {
        let location = Location { file: root, range: TextRange::default() };
        found.push(Diagnostic::new(
            Code::Import,
            location,
            format!("cannot read this file: {reason}"),
        ));
    }
    for &file in root.closure(db) {
        found.extend(syntax_diagnostics(db, file));
        for import in file.imports(db) {
            if let Contents::Unreadable(reason) = import.target.contents(db) {
                let message = format!("cannot import {}: {reason}", &file.text(db)[import.range]);
                let diagnostic =
                    Diagnostic::new(Code::Import, Location { file, range: import.range }, message);
                found.push(diagnostic.help("a path is relative to the file that imports it"));
            }
        }
    }
    found.extend(root.members(db).iter().filter_map(|&member| wrong_library(db, member)));
    found.extend(root.reach(db).order.cycles.iter().map(|cycle| import_cycle(db, cycle)));
    found
}

/// An error on each of this file's imports that leads to a file with an error in `found`, for
/// readers who do not see that file's own diagnostics.
pub fn imports_with_errors(db: &dyn Db, root: File, found: &[Diagnostic]) -> Vec<Diagnostic> {
    let mut causes: FxHashMap<File, &Diagnostic> = FxHashMap::default();
    for error in found.iter().filter(|error| error.is_error() && error.location.file != root) {
        causes.entry(error.location.file).or_insert(error);
    }
    for &file in root.closure(db).iter().filter(|&&file| file != root) {
        let mut imports = file.imports(db).iter();
        if let Some(&cause) = imports.find_map(|import| causes.get(&import.target)) {
            causes.entry(file).or_insert(cause);
        }
    }
    let errors = root.imports(db).iter().filter_map(|import| {
        let cause = causes.get(&import.target)?;
        let path = &root.text(db)[import.range];
        let message = format!("cannot use {path}: {}", cause.message);
        let location = Location { file: root, range: import.range };
        Some(Diagnostic::new(Code::Import, location, message).related(cause.location, "the error"))
    });
    errors.collect()
}

/// Why this file alone cannot be decoded or parsed.
pub fn syntax_diagnostics(db: &dyn Db, root: File) -> Vec<Diagnostic> {
    match root.contents(db) {
        Contents::Text(_) => {
            root.syntax(db).errors().iter().map(|error| syntax(root, error)).collect()
        }
        Contents::Undecodable(error) => vec![encoding(root, error)],
        Contents::TooLarge => vec![syntax(root, &SyntaxError::too_large())],
        Contents::Unreadable(_) => Vec::new(),
    }
}

fn wrong_library(db: &dyn Db, member: Member<'_>) -> Option<Diagnostic> {
    let ast = member.ast(db);
    let ItemKind::Use { library: name } = ast.kind else { return None };
    let (location, name) = (member.location(db, name.span()), &ast[name]);
    let error = |message| Diagnostic::new(Code::Import, location, message);
    let Some(library) = Library::from_name(name) else {
        let names = Library::names();
        let unknown = error(format!("there is no library `{name}`"));
        let all = list(Vec::from_iter(names.clone()).into_iter().map(|name| format!("`{name}`")));
        return (!ast.broken).then(|| match nearest(name, names) {
            Some(meant) => unknown
                .help(format!("did you mean `{meant}`?"))
                .fix(format!("Change to `{meant}`"), vec![Edit::replace(location.range, meant)]),
            None => unknown.help(format!("the libraries are {all}")),
        });
    };
    let used = member.root(db).library(db)?;
    let fits = name == Library::Btcpp.name() || library == used || library == used.engine();
    (!fits).then(|| {
        let what = if library.is_nav2() { "distribution of Nav2" } else { "release of the engine" };
        error(format!("`{name}` cannot be used together with `{}`", used.name()))
            .help(format!("a file and all that it imports run on one {what}; keep that one"))
    })
}

fn syntax(file: File, error: &SyntaxError) -> Diagnostic {
    let code = match error.kind {
        ErrorKind::Syntax => Code::Syntax,
        ErrorKind::Limit => Code::Limit,
    };
    let related = error.related.clone().map(|(range, message)| (Location { file, range }, message));
    let diagnostic = Diagnostic::new(code, Location { file, range: error.range }, &error.message);
    let diagnostic = Diagnostic { help: error.help.clone(), ..diagnostic.related_all(related) };
    error
        .fixes
        .clone()
        .into_iter()
        .fold(diagnostic, |diagnostic, (title, edits)| diagnostic.fix(title, edits))
}

fn encoding(file: File, error: &EncodingError) -> Diagnostic {
    let length = error.lossy[error.offset..].chars().next().map_or(0, char::len_utf8);
    let range = TextRange::new(error.offset, error.offset + length);
    Diagnostic::new(Code::Encoding, Location { file, range }, &error.message)
        .help(EncodingError::HELP)
}

fn import_cycle(db: &dyn Db, cycle: &[File]) -> Diagnostic {
    let name = |file: &File| file.path(db).file_name().unwrap_or_default().display().to_string();
    let mut steps = cycle.iter().zip(cycle.iter().cycle().skip(1)).map(|(file, next)| {
        let import = file.imports(db).iter().find(|import| import.target == *next);
        let range = import.map(|import| import.range).unwrap_or_default();
        (Location { file: *file, range }, format!("{} imports {}", name(file), name(next)))
    });
    let (location, label) = steps.next().expect("a cycle has a step");
    let message = match cycle {
        [only] => format!("{} imports itself", name(only)),
        _ => format!("{} import each other in a cycle", list(cycle.iter().map(name))),
    };
    Diagnostic::new(Code::Import, location, message)
        .label(label)
        .related_all(steps)
        .help("remove one of these imports, or move what the files share into a file of its own")
}
