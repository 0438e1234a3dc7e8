use dstruct_syntax::{SourceFile, apply_edits};

/// Each holds one mistake, at the marked text.
const MISTAKES: &[&str] = &[
    "tree T = a -> «->» b",
    "tree T = a «->»",
    "tree T = a «b» -> c",
    "tree T = (a -> «b»",
    "tree T = (a -> b«]» ? c",
    "tree T = a«)» -> b",
    "tree T «a» -> b",
    "tree T «{» a -> b }",
    "tree «=» a",
    "tree T«:» a",
    "action A(in x: «)»",
    "action A(in x: int «out» y)",
    "action A(x: int «in» y)",
    "action A(in «node»: Pose)",
    "action A(x: «std::string», y)",
    "control C «like»",
    "control C(x, «y»\ncontrol D",
    "tree T = a «->»\nkey home",
    "tree T = a\n«key» ? b",
    "«use»",
    "use «\"nav2\"»",
    "key a «b»",
    "key «node»: Pose",
    "«contol» C",
    "«@instant» tree T = a",
    "«@instant» condition c",
    "«@instant»",
    "@instant «@lasting» action A",
    "«@require(bt)» action A",
    "«@required(x)» tree T(x) = a",
    "@required(«)» action A(x)",
    "«@children(2)» decorator D",
    "@children(«3, 2») control C",
    "@children(«many») control C",
    "@children(1, «lots») control C",
    "always «runing»(A)",
    "always running(«)»",
    "tree T = a «&» b",
    "tree T = a «-»s-> b",
    "tree T = a «$» b",
    "tree T = «a > b»",
    "tree T = a -> «action» -> b",
    "tree T = a -> «node» -> b",
    "tree «tree» = a",
    "tree T = a *m b «->» c",
    "tree T = a *m b «*n» c",
    "tree T = a -> «if» c then x else y",
    "tree T = if c then «a»",
    "tree T = if c «else» b",
    "tree T = [«F» a]",
    "tree T = [a & «]» -> b",
    "tree T = «true» -> a",
    "tree T = A(x = 1 «y» = 2) -> b",
    "tree T = A(«\"dock\"») -> b",
    "tree T = A(x = «\"dock) -> b»",
    "tree T = A(x = «“dock”») -> b",
    "tree T = A(x = \"a«\\»q\") -> b",
    "tree T = H { «}» -> b",
    "tree T = H { a «b» } -> c",
    "tree T = «`go home -> b»\n",
    "«tre» T = a -> b",
    "«structur» S { a -s-> b }",
    "«behavior» T = a -> b",
    "«# a comment»\n",
    "structure S { a «->» b -s-> c }",
    "structure S { a -s-> «}»",
    "structure S { a -«->» b }",
    "structure S { a -s «b» -f-> c }",
    "structure S { a -s-> «b»",
    "structure S «a» -s-> b }",
    "structure S {\n a«(»x = 1) -s-> b\n b -s-> c }",
    "structure S {\n node n = (a -> b\n«}»",
    "structure S {\n a -s-> b\n «action» -s-> c }",
    "rules R { when a «X» else => Y }",
    "rules R { when «=>» X }",
    "rules R { «else» => X when a => Y }",
    "rules R {\n «a» => X\n when b => Y }",
    "action A { returns s «a» }",
    "action A { returns s when a «U» b }",
    "action A «B»",
    "action A, «B» { }",
    "condition a = b «and» c",
    "enum e { «}»",
    "enum e { a «b» }",
    "import «a»",
    "verify «T»",
    "@require(«btt») tree T = a",
    "«@requires»(bt) tree T = a",
    "@require(bt«)»",
    "rules R { when a «->» b => X when c => Y }",
    "rules R { when a «=>» b => X else => Y }",
    "rules R { when a | b «<=>» (c => d) => X -> [a => b] }",
    "structure S { a -s-> «!»b }",
    "structure S { a -s-> «(»b ? c) }",
    "structure S { a -s-> Retry «{» b } }",
    "structure S { a -«true»-> b }",
    "structure S { a -s,«else»-> b }",
    "tree T = a «–>» b",
    "tree T = a «- >» b",
    "spec s = «<>» a",
    "spec s = «[] <>» a",
    "structure S { a «<-f-» d }",
    "structure S { a «<-» d -s-> e }",
    "tree T = a «<»-f- d",
    "tree T = H { a «!»b }",
    "spec s = a & «not» b",
    "tree T = Sequence(a«,» b, c) -> d",
    "tree T = Retry(a «->» b) -> d",
    "tree T = go«-»home -> b",
    "tree T = A(x = «{»key}) -> b",
];

fn unmarked(case: &str) -> String {
    case.replace(['«', '»'], "")
}

#[test]
fn one_mistake_gives_one_error_and_spares_its_neighbours() {
    let mut wrong = Vec::new();
    for case in MISTAKES {
        let marked = format!("tree Before = a\n{case}\nspec after = a");
        let file = SourceFile::parse(unmarked(&marked));
        let start = marked.find('«').unwrap();
        let end = marked.find('»').unwrap() - '«'.len_utf8();
        let ranges: Vec<_> = file.errors().iter().map(|error| error.range).collect();
        let spared =
            [file.items().next(), file.items().next_back()].map(|item| !item.unwrap().ast().broken);
        if ranges != [(start..end).into()] || spared != [true; 2] {
            wrong.push(format!("{case}: {:?}", file.errors()));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn three_mistakes_in_one_item_give_three_errors() {
    for text in [
        "tree T = a -> -> b ? (c d) ? E(x = ) -> f",
        "structure S {\n a -> b\n b -s-> = \n node n = x ? ? y\n n -s-> c\n}",
        "rules R {\n when a & => A\n when b => B ->\n when F c => C\n}",
        "action A {\n returns when a\n returns f b\n ensures (a\n}",
    ] {
        let file = SourceFile::parse(text);
        assert_eq!(file.errors().len(), 3, "{text}: {:#?}", file.errors());
    }
}

#[test]
fn every_fix_gives_a_file_without_errors() {
    let mut fixed = Vec::new();
    for text in MISTAKES.iter().map(|case| unmarked(case)) {
        for (_, edits) in &SourceFile::parse(text.as_str()).errors()[0].fixes {
            fixed.push(apply_edits(&text, edits));
        }
    }
    for text in &fixed {
        assert_eq!(SourceFile::parse(text.as_str()).errors(), [], "{text}");
    }
    for expected in ["tree T = (a *m b) -> c", "structure S { a -s-> b -s-> c }", "tree T = a -> b"]
    {
        assert!(fixed.iter().any(|text| text == expected), "{expected}");
    }
}
