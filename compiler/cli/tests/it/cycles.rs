//! No files of a crate import each other in a cycle. A module and those within it do not count.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// A path from the crate's root, such as `["check", "order"]`.
type Module = Vec<String>;

#[test]
fn no_files_import_each_other() {
    let crates = fs::read_dir("..").unwrap().map(|entry| entry.unwrap().path());
    let mut faults = Vec::new();
    for folder in crates.chain(["../../lsp-server".into()]) {
        let mut files = BTreeMap::new();
        read_files(&folder.join("src"), &[], &mut files);
        let found = files_in_cycles(&files);
        if !found.is_empty() {
            faults.push(format!("{}: {}", folder.display(), found.join(", ")));
        }
    }
    assert!(faults.is_empty(), "these files are in cycles:\n{}", faults.join("\n"));
}

#[test]
fn a_cycle_is_found_through_groups_and_re_exports() {
    let files = [
        ("", "pub use a::A;"),
        ("a", "use crate::{b::{c, B}, e::E};"),
        ("b", "use self::c::C;"),
        ("b c", "use super::{B, d::D};"),
        ("b d", "fn d() -> crate::A {}"),
        ("e", "// Not crate::A."),
    ];
    let module = |path: &str| path.split_whitespace().map(String::from).collect();
    let files = files.map(|(path, text)| (module(path), text.into())).into();
    assert_eq!(files_in_cycles(&files), ["a", "b::c", "b::d"]);
}

fn read_files(folder: &Path, parent: &[String], files: &mut BTreeMap<Module, String>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let stem = path.file_stem().unwrap().to_str().unwrap();
        let is_parent = stem == "mod" || parent.is_empty() && ["lib", "main"].contains(&stem);
        let module: Module =
            parent.iter().cloned().chain((!is_parent).then(|| stem.into())).collect();
        if path.is_dir() {
            read_files(&path, &module, files);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            files.entry(module).or_default().push_str(&fs::read_to_string(&path).unwrap());
        }
    }
}

fn files_in_cycles(files: &BTreeMap<Module, String>) -> Vec<String> {
    let paths = files.iter().map(|(module, text)| (module, paths_in(module, text, files)));
    let paths: BTreeMap<_, _> = paths.collect();
    let imports = |module: &Module| -> Vec<Module> {
        let homes = paths[module].iter().map(|path| home(path, &paths));
        homes.filter(|home| !home.starts_with(module) && !module.starts_with(home)).collect()
    };
    let imports: BTreeMap<_, _> = files.keys().map(|module| (module, imports(module))).collect();
    let reaches_itself = |module: &&Module| {
        let (mut pending, mut seen) = (vec![*module], BTreeSet::new());
        while let Some(next) = pending.pop() {
            pending.extend(imports[next].iter().filter(|&imported| seen.insert(imported)));
        }
        seen.contains(module)
    };
    files.keys().filter(reaches_itself).map(|module| module.join("::")).collect()
}

/// The file that defines what `path` names, following modules' re-exports from their children.
fn home(path: &[String], paths: &BTreeMap<&Module, Vec<Module>>) -> Module {
    let mut prefixes = (0..=path.len()).rev().map(|length| path[..length].to_vec());
    let file = prefixes.find(|prefix| paths.contains_key(prefix)).unwrap();
    let export = paths[&file].iter().find(|used| {
        used.starts_with(&file)
            && used.len() > file.len() + 1
            && used.last() == path.get(file.len())
            && paths.contains_key(&used[..=file.len()].to_vec())
    });
    export.map_or(file.clone(), |export| home(export, paths))
}

/// Each path in `text` that starts with `crate`, `super`, `self` or a child module, from the root.
fn paths_in(module: &Module, text: &str, files: &BTreeMap<Module, String>) -> Vec<Module> {
    let code = text.split("\nmod tests {").next().unwrap().lines();
    let code: Vec<_> = code.map(|line| line.split("//").next().unwrap()).collect();
    let code = code.join("\n").replace("::", "∷");
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let (mut paths, mut path, mut groups) = (Vec::new(), Module::new(), Vec::<Module>::new());
    for piece in code.split_inclusive(|c| !is_word(c)) {
        let word = piece.trim_end_matches(|c| !is_word(c));
        path.extend((!word.is_empty()).then(|| word.into()));
        match &piece[word.len()..] {
            "∷" => continue,
            "{" if word.is_empty() && !path.is_empty() => groups.push(path.clone()),
            after => {
                paths.extend((!word.is_empty() && path.len() > 1).then(|| path.clone()));
                groups.truncate(groups.len().saturating_sub(usize::from(after == "}")));
            }
        }
        path = groups.last().cloned().unwrap_or_default();
    }
    let from_root = |path: Module| {
        let ups = path.iter().take_while(|&segment| segment == "super").count();
        let is_child = files.contains_key(&[module, &path[..1]].concat());
        match path[0].as_str() {
            "crate" => Some(path[1..].to_vec()),
            "self" => Some([module, &path[1..]].concat()),
            "super" => Some([&module[..module.len().checked_sub(ups)?], &path[ups..]].concat()),
            _ => is_child.then(|| [&module[..], &path].concat()),
        }
    };
    paths.into_iter().filter_map(from_root).collect()
}
