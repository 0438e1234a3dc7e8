//! The built-in libraries, as source files.

use dstruct_db::{Database, File, LIBRARY_FILES, NoFiles};
use dstruct_model::{Direction, Library, PortRole};
use dstruct_tree::{Conversion, Type};
use rustc_hash::FxHashSet;

#[test]
fn every_file_parses_and_is_formatted() {
    for (name, text) in LIBRARY_FILES {
        let syntax = dstruct_syntax::SourceFile::parse(*text);
        assert_eq!(syntax.errors(), [], "{name}");
        assert_eq!(dstruct_syntax::format(&syntax).as_deref(), Some(*text), "{name}");
    }
}

#[test]
fn each_library_describes_every_node_once() {
    let (db, mut used) = (Database::new(NoFiles), FxHashSet::default());
    for library in Library::ALL {
        let (file, mut names) = (File::of_library(&db, library), FxHashSet::default());
        used.extend(file.closure(&db).iter().copied());
        for member in file.members(&db).iter().filter(|it| !it.ast(&db).signatures().is_empty()) {
            assert!(names.insert(member.name(&db)), "{} is declared twice", member.name(&db));
            assert!(member.item(&db).doc(0).is_some(), "{} is not described", member.name(&db));
        }
        assert!(names.len() > 25, "{library:?}");
    }
    assert_eq!(used.len(), LIBRARY_FILES.len());
}

#[test]
fn every_port_has_a_direction_and_a_default_that_converts() {
    let db = Database::new(NoFiles);
    for library in Library::ALL {
        for ty in File::of_library(&db, library).node_types(&db).builtin.values() {
            for port in ty.ports.as_deref().expect("it lists its ports") {
                assert!(port.direction.is_some(), "{ty:?}");
                let Some(default) = &port.default else { continue };
                assert!(!port.is_required && port.direction != Some(Direction::Out), "{ty:?}");
                assert_eq!(Type::of(port).convert(default.text()), Conversion::Exact, "{ty:?}");
            }
        }
    }
}

#[test]
fn the_libraries_and_the_engine_know_the_same_nodes() {
    let (db, mut declared) = (Database::new(NoFiles), FxHashSet::default());
    for library in Library::ALL {
        for ty in File::of_library(&db, library).node_types(&db).builtin.values() {
            let facts = dstruct_engine::behavior(&ty.name, library).facts;
            let has_code = dstruct_engine::library_of(&ty.name).is_some();
            assert!(!has_code && ty.arity.admits(0) || ty.arity == facts.children, "{}", ty.name);
            for &(port, role) in facts.ports {
                let is_elsewhere = matches!(role, PortRole::ReadAtLoadIn(it) if it != library);
                assert!(is_elsewhere || ty.port(port).is_some(), "{} lacks {port}", ty.name);
            }
            declared.insert(ty.name.as_str());
        }
    }
    let names = dstruct_engine::known_nodes().map(|(name, _)| name);
    assert_eq!(Vec::from_iter(names.filter(|name| !declared.contains(name))), ["SubTree"]);
}

#[test]
fn the_table_of_new_nodes_agrees_with_the_libraries() {
    let db = Database::new(NoFiles);
    let [old, new] = [Library::Btcpp3_8, Library::Btcpp]
        .map(|library| &File::of_library(&db, library).node_types(&db).builtin);
    let mut added = Vec::from_iter(new.keys().filter(|name| !old.contains_key(*name)));
    added.sort();
    assert!(added.into_iter().map(|name| name.as_str()).eq(dstruct_xml::version3::NEW_NODES));
}
