//! Asks for every feature at every offset. What each answers is tested in lsp-server.

mod behavior;
mod everything;
mod random;

use std::fs;
use std::path::{Path, PathBuf};

use dstruct_db::{Contents, Database, File, NoFiles};
use fastrand::Rng;

const PIECES: &[&str] = &[
    "(",
    ")",
    "{",
    "}",
    "[",
    "]",
    "`",
    "\"",
    "->",
    "-s->",
    "-",
    "?",
    "*",
    "*m",
    "!",
    ",",
    ";",
    "=",
    "=>",
    "@",
    "@allow(",
    "//",
    "/*",
    "///",
    "\r\n",
    "\r",
    " ",
    "🤖",
    "é",
    "\u{feff}",
    " if ",
    " else ",
    " node ",
    " when ",
    " returns ",
    "\ntree ",
    "\nstructure ",
    "\nverify ",
    "\nimport ",
    " F ",
    "1",
    "<",
    "</",
    "/>",
    ">",
    "'",
    "&",
    "<!--",
];

fn sources(folder: &Path) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() && !path.ends_with("target") && !path.ends_with("build") {
            found.extend(sources(&path));
        } else if path.extension().is_some_and(|extension| extension == "dstruct") {
            found.push(path);
        }
    }
    found.sort();
    found
}

fn examples() -> (Database, Vec<File>) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let mut paths = sources(&root.join("examples"));
    assert!(paths.len() >= 5);
    paths.push(root.join("tests/editors/grammar/every-form.dstruct"));
    paths.push(root.join("tests/editors/grammar/node-types.dstruct"));
    paths.push(root.join("tests/editors/workspace/deliver.xml"));
    let mut db = Database::new(NoFiles);
    let open = |path: &PathBuf| db.open(path, Contents::text(&fs::read_to_string(path).unwrap()));
    let files = paths.iter().map(open).collect();
    (db, files)
}

fn offsets(text: &str) -> impl Iterator<Item = usize> {
    (0..=text.len()).filter(|&offset| text.is_char_boundary(offset))
}

/// A few lines of `text` after its imports, with pieces cut out, put in or repeated.
fn damaged(text: &str, random: &mut Rng) -> String {
    let lines: Vec<&str> =
        text.lines().filter(|line| !line.is_empty() && !line.starts_with("//")).collect();
    let imports = lines.iter().filter(|line| line.starts_with("import")).take(1);
    let kept = imports.chain(lines.iter().skip(random.usize(..lines.len())).take(8));
    // XML means nothing without its root.
    let mut text = match text.starts_with('<') {
        true => text.into(),
        false => kept.copied().collect::<Vec<_>>().join("\n"),
    };
    for _ in 0..random.usize(1..4) {
        let start = text.floor_char_boundary(random.usize(..=text.len()));
        let end = text.floor_char_boundary(start + random.usize(..12));
        match random.u8(..8) {
            0 => text.truncate(start),
            1 => text.insert_str(start, &text.clone()[start..end]),
            2..5 => text.replace_range(start..end, ""),
            _ => text.insert_str(start, PIECES[random.usize(..PIECES.len())]),
        }
    }
    text
}

#[test]
fn the_examples_have_answers_everywhere() {
    let (db, files) = examples();
    for &file in &files {
        everything::ask(&db, &files, file);
    }
}

/// A child may be copied twice or dropped, and may land in a host node or a subtree with a script.
#[test]
fn expansions_have_answers_everywhere() {
    let (db, file) = Database::with_text(
        r#"use btcpp
tree Same(in n: int) { a } = a
tree Both(var i: 0..1) { a, b } = [i < 1] -> Sequence { a, !a }
structure Choose { a } { a -s-> Go a -f-> Stop }
tree Fenced() { a } = Script(code = "k := 1") -> a
decorator Own { a } = Same(n = 1) { a }
tree Main = Both { Choose { Fallback { Go(x = "{k}") } }, Lost } ? Own { Fenced { Go(x = "{k}") } }
"#,
    );
    assert!(file.main_definition(&db).and_then(|main| main.valid(&db)).is_some());
    everything::ask(&db, &[file], file);
}

/// `SEEDS=10000` searches further.
#[test]
fn damaged_copies_have_answers_everywhere() {
    let (mut db, files) = examples();
    for seed in 0..std::env::var("SEEDS").map_or(60, |count| count.parse().unwrap()) {
        let file = files[seed as usize % files.len()];
        let original = file.contents(&db).clone();
        let text = damaged(file.text(&db), &mut Rng::with_seed(seed));
        println!("seed {seed}: {text:?}");
        db.set_contents(file, Contents::text(&text));
        everything::ask(&db, &files, file);
        db.set_contents(file, original);
    }
}
