//! Node types, keys and events, whose words are not reserved.

use dstruct_syntax::ast::{AttributeKind, Direction, ItemKind, Role, Value};
use dstruct_syntax::{SourceFile, TokenKind, format};

fn parse(text: &str) -> SourceFile {
    let file = SourceFile::parse(text);
    assert_eq!(file.errors(), [], "{text}");
    file
}

/// `NAME` stands for any name.
const ITEMS: &[&str] = &[
    "use NAME",
    "key NAME : NAME , NAME",
    "action NAME , NAME",
    "action NAME like NAME",
    "@instant action NAME ( NAME , in NAME , out NAME : NAME = 1 ) like NAME { ensures a }",
    "@children ( 1 ) control NAME like NAME , NAME",
    "@required ( NAME ) decorator NAME ( NAME )",
    "condition NAME",
    "condition NAME = a | ATOM",
    "enum NAME { NAME , NAME }",
    "import \"a\"",
    "always ATOM U ATOM",
    "always a W G ATOM",
    "spec NAME = running ( NAME ) R ATOM",
    "verify NAME refines NAME in NAME",
    "verify NAME satisfies F ATOM",
    "@cancel verify NAME satisfies ATOM",
    "@volatile condition NAME , NAME",
    "tree NAME = NAME -> NAME",
    "tree NAME ( NAME ) = NAME * NAME NAME * NAME NAME",
    "tree T = a * 1 NAME",
    "tree T = if NAME then NAME else NAME",
    "structure NAME { NAME NAME NAME NAME - NAME -> NAME }",
    "rules NAME { when ATOM => NAME ( NAME = 1 ) else => [ ATOM ] }",
    "action NAME { returns NAME when ATOM ensures ATOM on halt NAME := ATOM on success NAME := 1 }",
    "const NAME = ATOM * ATOM , NAME = 2 * 3",
    "var NAME : NAME = ATOM",
    "key NAME : ATOM .. 2",
    "always F [ <= 2 ] ATOM U ATOM",
    "const NAME = a , NAME = ATOM",
    "always - ATOM < ATOM * 2",
    "verify NAME reaches ATOM . NAME",
    "decorator NAME ( var NAME : NAME ) { NAME } = NAME * NAME [ NAME := ATOM ]",
];

#[test]
fn items_end_at_the_same_token_whatever_their_names_and_line_breaks() {
    const ATOMS: &[&str] = &[
        "use",
        "key",
        "control",
        "decorator",
        "var",
        "const",
        "on",
        "next",
        "reaches",
        "min",
        "max",
        "abs",
        "halt",
        "like",
        "out",
        "inout",
        "many",
        "running",
        "U",
        "a",
    ];
    let mut random = fastrand::Rng::with_seed(12);
    for _ in 0..4000 {
        let chosen: Vec<&str> = (0..4).map(|_| *random.choice(ITEMS).unwrap()).collect();
        let (atom, mut text) = (*random.choice(ATOMS).unwrap(), String::new());
        let label = *random.choice(ATOMS).unwrap();
        for word in chosen.iter().flat_map(|item| item.split(' ')) {
            let word = match word {
                _ if text.trim_end().ends_with('*') && word == "NAME" => label,
                "NAME" => *random.choice([&atom, &"F", &"key", &"like", &"b"]).unwrap(),
                "ATOM" => atom,
                _ => word,
            };
            text.extend([word, if random.bool() { " " } else { "\n" }]);
        }
        let file = parse(&text);
        let lengths: Vec<usize> = file.items().map(|item| item.tokens().len()).collect();
        let expected: Vec<usize> = chosen.iter().map(|item| item.split(' ').count()).collect();
        assert_eq!(lengths, expected, "{text}");
        let formatted = parse(&format(&file).unwrap());
        let kinds = |file: &SourceFile| -> Vec<TokenKind> {
            file.tokens().iter().map(|token| token.kind).collect()
        };
        assert_eq!(kinds(&formatted), kinds(&file), "{text}");
    }
}

#[test]
fn a_port_has_a_direction_a_type_a_default_and_documentation() {
    let file = parse("action A(in, out, out in, in out: `a::b` = -1,\n/// Both.\ninout c = true)");
    let (item, ast) = (file.item(0), file.item(0).ast());
    let ports = ast.signatures()[0].ports.as_deref().unwrap();
    let found: Vec<_> = ports
        .iter()
        .map(|port| {
            (
                port.direction,
                &*ast[port.name],
                port.ty.map(|ty| &*ast[ty.name().unwrap()]),
                port.default.as_ref().and_then(|it| it.literal().cloned()),
            )
        })
        .collect();
    assert_eq!(
        found,
        [
            (None, "in", None, None),
            (None, "out", None, None),
            (Some(Direction::Out), "in", None, None),
            (Some(Direction::In), "out", Some("a::b"), Some(Value::Number("-1".into()))),
            (Some(Direction::InOut), "c", None, Some(Value::Bool(true))),
        ]
    );
    assert_eq!(item.doc(ports[4].span.start).as_deref(), Some("Both."));
    parse("@required(in) action A(in) tree T(in: int) = A(in = 1)");
}

#[test]
fn children_are_counted_exactly_or_as_a_range() {
    for (written, min, max) in [("2", 2, Some(2)), ("2, 3,", 2, Some(3)), ("0, many", 0, None)] {
        let file = parse(&format!("@children({written}) control C"));
        let ast = file.item(0).ast();
        assert!(matches!(ast.kind, ItemKind::Controls(_)));
        assert_eq!(ast.attributes[0].kind, AttributeKind::Children { min, max });
    }
}

#[test]
fn each_name_is_mentioned_in_its_role() {
    let file = parse(
        "use l key k: K @required(q) control C(p: P) like S, D(q) tree T(t) = a always halted(N)",
    );
    let mut found = Vec::new();
    for ast in file.items().map(|item| item.ast()) {
        let mut mentions = Vec::new();
        ast.for_each_mention(|name, role| mentions.push((name, role)));
        mentions.sort_by_key(|(name, _)| name.token);
        found.extend(mentions.into_iter().map(|(name, role)| match role {
            Role::Port { owner } => format!("{}.{}", ast[owner], ast[name]),
            _ => format!("{}:{role:?}", ast[name]),
        }));
    }
    assert_eq!(
        found.join(" "),
        "l:Library k:Key K:Type D.q C:Declaration C.p P:Type S:Like D:Declaration D.q \
         T:Declaration T.t a:Term N:Observed"
    );
}

#[test]
fn the_canonical_layout() {
    let canonical = "\
use nav2_jazzy
key home: Pose, away
condition Near(in target: Pose, in radius: double = -0.5)
@required(goal)
@lasting action MoveTo(
  /// Where to stop.
  in goal: Pose,
  out error: uint16,
)
@children(2, many)
control Steps like Sequence
decorator Throttle(in hz: double = 10) like RateController
tree Visit(in place: Pose) = Near(target = \"{place}\") ? MoveTo(goal = \"{place}\")
rules Choose(mode) {
  else => MoveTo
}
always running(MoveTo) => F !running(MoveTo)
";
    let untidy = canonical.replace('(', " ( ").replace(": ", " :").replace(")\n@", ") @");
    assert_eq!(format(&parse(&untidy)).unwrap(), canonical);
}
