use dstruct_syntax::ast::*;
use dstruct_syntax::{ErrorKind, SourceFile, quote_atom, quote_label, quote_name};

/// The only item of `text`, which must be free of errors.
pub(crate) fn parse(text: &str) -> Ast {
    let file = SourceFile::parse(text);
    assert_eq!(file.errors(), [], "{text}");
    assert_eq!(file.items().len(), 1, "{text}");
    Ast::clone(file.item(0).ast())
}

pub(crate) fn show_expr(ast: &Ast, id: ExprId) -> String {
    let all =
        |ids: &[ExprId]| ids.iter().map(|&id| show_expr(ast, id)).collect::<Vec<_>>().join(" ");
    match &ast[id].kind {
        ExprKind::Call { name, children, .. } if children.is_empty() => ast[*name].to_string(),
        ExprKind::Call { name, children, .. } => format!("{}{{{}}}", ast[*name], all(children)),
        ExprKind::Test(formula) => format!("[{}]", show_formula(ast, *formula)),
        ExprKind::Not { count, operand } => "!".repeat(*count as usize) + &all(&[*operand]),
        ExprKind::Parens(inner) => all(&[*inner]),
        ExprKind::Chain { operator: Operator::Star(label), operands } => {
            format!("(*{} {})", ast[*label], all(operands))
        }
        ExprKind::Chain { operator, operands } => format!("({operator:?} {})", all(operands)),
        ExprKind::If { branches, otherwise } => {
            let parts = branches.iter().flat_map(|branch| [branch.condition, branch.then]);
            format!("(if {})", all(&parts.chain([*otherwise]).collect::<Vec<_>>()))
        }
        ExprKind::Assign(all) => {
            let each =
                |it: &Assignment| format!("{} := {}", ast[it.target], show_formula(ast, it.value));
            format!("[{}]", Vec::from_iter(all.iter().map(each)).join(", "))
        }
        ExprKind::Missing => unreachable!(),
    }
}

pub(crate) fn show_formula(ast: &Ast, id: FormulaId) -> String {
    let operands =
        || Vec::from_iter(ast[id].kind.operands().map(|id| show_formula(ast, id))).join(" ");
    let show_path = |path: &[PathStep]| {
        let step = |it: &PathStep| {
            ast[it.name].to_string() + &it.ordinal.map(|it| format!("#{it}")).unwrap_or_default()
        };
        Vec::from_iter(path.iter().map(step)).join(".")
    };
    match &ast[id].kind {
        FormulaKind::Constant(value) => value.to_string(),
        FormulaKind::Atom(name) => ast[*name].to_string(),
        FormulaKind::Event { event, path } => format!("{event:?}<{}>", show_path(path)),
        FormulaKind::Parens(inner) => show_formula(ast, *inner),
        FormulaKind::Prefix { ops, operand } => format!("{ops:?}{}", show_formula(ast, *operand)),
        FormulaKind::Chain { first, rest } => {
            let rest = rest.iter().map(|(op, id)| format!(" {op:?} {}", show_formula(ast, *id)));
            format!("({}{})", show_formula(ast, *first), rest.collect::<String>())
        }
        FormulaKind::Name(name) => format!("${}", ast[*name]),
        FormulaKind::Literal(value) => value.to_string(),
        FormulaKind::Member { subtree, key } => format!("{}.${}", show_path(subtree), ast[*key]),
        FormulaKind::Apply { function, .. } => format!("({} {})", function.symbol(), operands()),
        FormulaKind::Next(_) => format!("(next {})", operands()),
        FormulaKind::Compare { relation, .. } => format!("({} {})", relation.symbol(), operands()),
        FormulaKind::Bounded { op, .. } => format!("({op:?} {})", operands()),
        FormulaKind::Missing => unreachable!(),
    }
}

#[test]
fn expressions_group_by_precedence() {
    for (text, grouped) in [
        ("a -> b ? c -> d -> e ? f", "(Fallback (Sequence a b) (Sequence c d e) f)"),
        ("a → ¬b\u{a0}? !!c", "(Fallback (Sequence a !b) !!c)"),
        ("a *m b *_m (c *01 d *1 e)", "(*m a b (*1 c d e))"),
        ("a *Success b *S c", "(*s a b c)"),
        (
            "if a ? b then c else if d then e else f -> g",
            "(if (Fallback a b) c d e (Sequence f g))",
        ),
        ("if a then if b then c else d else e", "(if a (if b c d) e)"),
        ("Retry(n = 3,) { a -> b, F, } ? X", "(Fallback Retry{(Sequence a b) F} X)"),
        (
            "`go home` -> `tree` -> `a``b` -> cafe\u{301} -> 移動",
            "(Sequence go home tree a`b café 移動)",
        ),
        ("[a & !b] /* c */ -> d; // e", "(Sequence [(a And [Not]b)] d)"),
    ] {
        let ast = parse(&format!("tree T = {text}"));
        let Body::Tree(root) = ast.definition().unwrap().body else { panic!() };
        assert_eq!(show_expr(&ast, root), grouped);
    }
}

#[test]
fn formulas_group_by_precedence() {
    for (text, grouped) in [
        ("a <=> b => c | d & e U f", "(a Iff (b Implies (c Or (d And (e Until f)))))"),
        ("a U b & c || d -> e <-> f", "(((((a Until b) And c) Or d) Implies e) Iff f)"),
        ("a U b R c W d", "(a Until b Release c WeakUntil d)"),
        ("GF !a && X(true)", "([Always, Eventually, Not]a And [Next]true)"),
        (
            "□◇○¬a ∧ b ∨ c ⇒ d ⇔ `F`",
            "(((([Always, Eventually, Next, Not]a And b) Or c) Implies d) Iff F)",
        ),
        ("a\nU b &\nG\nc", "((a Until b) And [Always]c)"),
    ] {
        let ast = parse(&format!("always {text}"));
        let ItemKind::Always(root) = ast.kind else { panic!() };
        assert_eq!(show_formula(&ast, root), grouped);
    }
}

#[test]
fn values_keep_their_meaning() {
    let ast =
        parse(r#"tree T = A(a = "x\n\u00e9\ud83d\ude00\"", b = -007.50, c = 1e-3, d = true)"#);
    let ExprKind::Call { args, .. } = &ast.exprs().next().unwrap().1.kind else { panic!() };
    let values: Vec<Value> = args.iter().map(|arg| arg.value.literal().unwrap().clone()).collect();
    let number = |text: &str| Value::Number(text.into());
    assert_eq!(
        values,
        [Value::String("x\né😀\"".into()), number("-7.50"), number("1e-3"), Value::Bool(true)]
    );
}

#[test]
fn a_structure_lists_an_arc_for_each_label() {
    let ast = parse("structure S { node n = x -> y  a -s,2-> n -F-> c; lone }");
    let arcs = ast
        .arcs
        .iter()
        .map(|arc| format!("{} {} {}", ast[arc.source], ast[arc.label], ast[arc.target]));
    assert_eq!(arcs.collect::<Vec<_>>(), ["a s n", "a 2 n", "n f c"]);
}

#[test]
fn every_item_parses_with_line_breaks_anywhere() {
    for text in [
        r#"import "a.dstruct" ;"#,
        "action A , B ( x , y , ) , C ( )",
        "action A ( x ) { returns s when a ; returns 3 when b ensures F c }",
        "condition a , b ( x )",
        "condition a = b | c",
        "enum e { a , b , }",
        "initially a",
        "spec p = G a U b",
        "verify T satisfies F a",
        "verify Q refines K in Z",
        "@require ( essential <= 2 ) @allow ( not-a-bt , verify-failed , import ) tree T = a * m b * m c",
        "rules R { when a | ( b => c ) => if x then y else z ; else => w }",
        "structure S { node n = a n - s , f -> b }",
    ] {
        assert_eq!(parse(text), parse(&text.replace(' ', "\n")), "{text}");
    }
}

#[test]
fn quoted_names_read_back() {
    for name in ["a", "go home", "tree", "a`b", "`", "1", "01", "_m", "F", "GF", "U", "é", "\"];"]
    {
        let text =
            format!("tree T = {} *{} [{}]", quote_name(name), quote_label(name), quote_atom(name));
        assert_eq!(
            parse(&text)
                .symbols
                .iter()
                .filter(|symbol| *symbol != "T" && *symbol != "f")
                .collect::<Vec<_>>(),
            [name]
        );
    }
}

#[test]
fn doc_comments_belong_to_the_next_item() {
    let file = SourceFile::parse(
        "// no\n/// One.\r\n///\r///  Two.\n@require(bt) tree T = a\n//// no\ntree U = b",
    );
    assert_eq!(file.item(0).doc(0).as_deref(), Some("One.\n\n Two."));
    assert_eq!(file.item(1).doc(0), None);
}

#[test]
fn nesting_is_limited_to_a_thousand_levels() {
    for (open, close) in [("(", ")"), ("!(", ")"), ("H { ", " }"), ("(if c then ", " else b)")] {
        let kinds = |depth: usize| {
            let file = SourceFile::parse(format!(
                "tree T = {}a{}",
                open.repeat(depth),
                close.repeat(depth)
            ));
            file.errors().iter().map(|error| error.kind).collect::<Vec<_>>()
        };
        assert_eq!(kinds(1000), [], "{open}");
        assert_eq!(kinds(1001), [ErrorKind::Limit], "{open}");
        assert_eq!(kinds(20_000), [ErrorKind::Limit], "{open}");
    }
    for text in
        ["tree T = ".to_owned() + &"if ".repeat(5000), "always ".to_owned() + &"(".repeat(5000)]
    {
        assert_eq!(SourceFile::parse(text).errors()[0].kind, ErrorKind::Limit);
    }
}

#[test]
fn chains_are_not_nesting() {
    for link in ["a -> ", "if c then a else ", "!"] {
        parse(&format!("tree T = {}z", link.repeat(20_000)));
    }
    for link in ["a => ", "a U b R ", "X "] {
        parse(&format!("always {}z", link.repeat(20_000)));
    }
}
