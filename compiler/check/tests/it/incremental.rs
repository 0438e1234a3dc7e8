//! What an edit computes again, and that the result is a fresh run's.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::{Arc, Mutex};

use dstruct_check::Options;
use dstruct_db::{Contents, Database, File};
use fastrand::Rng;
use salsa::plumbing::AsId;
use salsa::{Database as _, DatabaseKeyIndex};

use crate::brief::brief;

const LIBRARY: &str = "condition calm, ready  action Go, Land\ntree Base = ready -> Go\n";
const MAIN: &str = "import \"library\"
// A comment.
tree Leaf = calm ? Land
tree User = Leaf -> Go
tree Indirect = User ? Base
/// Documentation.
structure Tangle { calm -f-> ready -f-> Go -s-> Land  calm -s-> Land }
rules Other { when calm & ready => Go  else => Land }
";

struct Watched {
    db: Database,
    main: File,
    ran: Arc<Mutex<Vec<DatabaseKeyIndex>>>,
}

impl Watched {
    fn new() -> Watched {
        Watched::with(MAIN)
    }

    fn with(text: &str) -> Watched {
        let ran = Arc::new(Mutex::new(Vec::new()));
        let log = ran.clone();
        let mut db = Database::observed(move |query| log.lock().unwrap().push(query));
        db.open(Path::new("library"), Contents::text(LIBRARY));
        let main = db.open(Path::new("main"), Contents::text(text));
        dstruct_check::compile(&db, main, &Options::default());
        Watched { db, main, ran }
    }

    /// The names of the queries that an edit runs again, each with the item that it is about.
    fn edit(&mut self, name: &str, from: &str, to: &str) -> Vec<(String, String)> {
        let file = self.db.known_file(Path::new(name)).unwrap();
        let edited = file.text(&self.db).replacen(from, to, 1);
        assert_ne!(edited, file.text(&self.db));
        self.db.set_contents(file, Contents::text(&edited));
        self.ran.lock().unwrap().clear();
        assert!(dstruct_check::compile(&self.db, self.main, &Options::default()).program.is_some());
        let (db, ran) = (&self.db, self.ran.lock().unwrap().clone());
        let described = ran.iter().map(|query| {
            let mut members = self.main.members(db).iter();
            let about = members.find(|member| {
                let valid = member.valid(db).map(|valid| valid.as_id());
                [Some(member.as_id()), valid].contains(&Some(query.key_index()))
            });
            let about = about.map(|member| member.name(db).to_string()).unwrap_or_default();
            (db.ingredient_debug_name(query.ingredient_index()).into_owned(), about)
        });
        described.collect()
    }

    /// Lowering a definition is also what analyses it.
    fn analysed_after(&mut self, name: &str, from: &str, to: &str) -> Vec<String> {
        let ran = self.edit(name, from, to).into_iter();
        let lowered = ran.filter(|(query, _)| query == "lower").map(|(_, about)| about);
        BTreeSet::from_iter(lowered).into_iter().collect()
    }
}

#[test]
fn editing_a_definition_analyses_only_it_and_its_users() {
    let mut watched = Watched::new();
    assert_eq!(
        watched.analysed_after("main", "calm ? Land", "calm ? Go"),
        ["Indirect", "Leaf", "User"]
    );
    assert_eq!(watched.analysed_after("main", "User ? Base", "Base ? User"), ["Indirect"]);
    assert_eq!(watched.analysed_after("library", "ready -> Go", "Go"), ["Base", "Indirect"]);
    assert_eq!(watched.analysed_after("main", "tree Leaf", "tree New = Go\ntree Leaf"), ["New"]);
}

#[test]
fn editing_a_tree_searches_the_keys_and_runs_of_no_other() {
    let xml = |name: &str| {
        format!(
            r#"<BehaviorTree ID="{name}"><RecoveryNode name="Of{name}"><Spin spin_dist="{{turn}}"/>
<Wait name="In{name}"/></RecoveryNode></BehaviorTree>"#
        )
    };
    let source = |name: &str| {
        format!(
            r#"tree {name} = RecoveryNode {{ Spin(spin_dist = "{{turn}}"), Wait(name = "In{name}") }}
"#
        )
    };
    let names = ["First", "Second", "Third"];
    for (text, longer) in [
        (
            format!(r#"<root BTCPP_format="4">{}</root>"#, names.map(xml).concat()),
            r#""InSecond" wait_duration="1""#,
        ),
        (
            format!("use nav2_lyrical\n{}", names.map(source).concat()),
            r#""InSecond", wait_duration = 1"#,
        ),
    ] {
        let ran = Watched::with(&text).edit("main", r#""InSecond""#, longer);
        for query in ["instance_tree", "machine", "keys", "key_findings", "findings", "search_runs"]
        {
            let count = ran.iter().filter(|(name, _)| name == query).count();
            assert_eq!(count, 1, "{query} in {ran:?}");
        }
        // Each item is looked up in the new text, and found unchanged.
        let mut others = ran.iter().filter(|(_, about)| about == "First" || about == "Third");
        assert!(others.all(|(query, _)| query.contains("ast")), "{ran:?}");
    }
}

#[test]
fn a_machine_is_shared_until_its_tree_changes() {
    let text = "use btcpp\ntree Kept = Sequence { A, B }\ntree Edited = C";
    let (mut db, root) = Database::with_text(text);
    let machine = |db: &Database, name| {
        let definition = root.definition(db, name).unwrap().valid(db).unwrap();
        let machine = definition.machine(db).unwrap();
        assert!(std::ptr::eq(machine.force(), definition.readings(db)[0].machine.force()));
        machine.clone()
    };
    let [kept, edited] = ["Kept", "Edited"].map(|name| machine(&db, name));
    db.set_contents(root, Contents::text(&text.replace("= C", "= C -> A")));
    assert!(std::ptr::eq(kept.force(), machine(&db, "Kept").force()));
    assert_ne!(edited.force(), machine(&db, "Edited").force());
}

#[test]
fn editing_a_comment_or_the_layout_analyses_nothing() {
    let mut watched = Watched::new();
    for (name, from, to) in [
        ("main", "A comment.", "A longer\n// comment."),
        ("main", "Documentation.", "Other words."),
        ("main", "calm -f-> ready", "calm /* inside */\n   -f-> ready"),
        ("library", "tree Base", "// New.\ntree Base"),
    ] {
        let ran = watched.edit(name, from, to);
        assert!(ran.iter().any(|(query, _)| query.contains("parse")), "{ran:?}");
        let whole_file = ["parse", "is_xml", "newline", "imports", "reach", "members", "scope"];
        let reads_text = |query: &str| whole_file.iter().any(|name| query.contains(name));
        assert!(ran.iter().all(|(query, _)| reads_text(query)), "{ran:?}");
    }
}

#[test]
fn after_any_edits_the_results_equal_a_fresh_runs() {
    const SNIPPETS: &[&str] = &[
        " -> Go",
        " ? Leaf",
        "\ntree Leaf = Land\n",
        "\ntree Go = Base\n",
        "\nimport \"main\"\n",
        "(",
        "}",
        "// ",
        "/*",
        "\"",
        " Tangle ",
        "\ncondition Go\n",
        "\n@require(bt)\n",
        " -s-> ready",
        "\ncondition ready = !calm\n",
        "\nalways calm\n",
        "!",
        "\n",
    ];
    let results = |db: &Database, root: File| {
        let found = dstruct_check::diagnostics(db, root, &Options::default());
        let described = found.iter().map(|found| {
            let said = (found.message.clone(), found.help.clone(), found.fixes.clone());
            (brief(db, found), found.location.range, said)
        });
        (described.collect::<Vec<_>>(), root.program(db))
    };
    let mut rng = Rng::with_seed(3);
    let mut texts = [MAIN.to_string(), LIBRARY.to_string()];
    let (mut db, main) = Database::with_files(&[("main", MAIN), ("library", LIBRARY)]);
    let mut definitions = 0;
    for _ in 0..1000 {
        let which = rng.usize(..2);
        let text = &mut texts[which];
        let at = rng.usize(..=text.len());
        let word = text[at..].find([' ', '\n']).map_or(text.len(), |offset| at + offset);
        match rng.usize(..6) {
            0 => *text = [MAIN, LIBRARY][which].into(),
            1 => text.replace_range(at..text.len().min(at + rng.usize(..25)), ""),
            _ => text.insert_str(word, rng.choice(SNIPPETS).unwrap()),
        }
        db.open(Path::new(["main", "library"][which]), Contents::text(text));
        let (fresh, fresh_main) =
            Database::with_files(&[("main", &texts[0]), ("library", &texts[1])]);
        let edited = results(&db, main);
        assert_eq!(edited, results(&fresh, fresh_main), "{texts:#?}");
        definitions += edited.1.definitions.len();
    }
    assert!(definitions > 1500, "the edits left too little to compare: {definitions}");
}
