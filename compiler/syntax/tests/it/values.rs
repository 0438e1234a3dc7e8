//! Constants, variables, arithmetic, effects and children.

use dstruct_syntax::ast::*;
use dstruct_syntax::{ErrorKind, SourceFile, format};

use crate::grammar::{parse, show_expr, show_formula};

#[test]
fn arithmetic_binds_tighter_than_comparisons_and_those_than_logic() {
    for (text, grouped) in [
        ("a - b - 2 * c % 3 < -d", "(< (- (- $a $b) (% (* 2 $c) 3)) (- $d))"),
        ("!a == 1 & X (b) != \"x\"", "([Not](== $a 1) And [Next](!= $b \"x\"))"),
        ("a<-1<=>b>=--2.5", "((< $a -1) Iff (>= $b (- -2.5)))"),
        ("-a*b ≥ 1->c", "((>= (* (- $a) $b) 1) Implies c)"),
        ("min(a, abs(b),) ≠ next(c) | next(d)", "((!= (min $a (abs $b)) (next $c)) Or (next $d))"),
        ("(a | b) == true", "(== (a Or b) true)"),
        ("A#2.e5.F > 1 U running(B.C#03)", "((> A#2.e5.$F 1) Until Running<B.C#3>)"),
        ("GF[<=N + 1] !a & b", "([Always](Eventually (+ $N 1) [Not]a) And b)"),
        ("□[≤2] ◇[<=3] x > 0", "(Always 2 (Eventually 3 (> $x 0)))"),
        ("min < max & next", "((< $min $max) And next)"),
    ] {
        let ast = parse(&format!("always {text}"));
        let ItemKind::Always(root) = ast.kind else { panic!() };
        assert_eq!(show_formula(&ast, root), grouped);
    }
}

#[test]
fn brackets_hold_a_test_or_assignments() {
    let ast = parse("tree T = [a] -> [a := b, c := !d,] -> [e := (f) + 1]");
    let Body::Tree(root) = ast.definition().unwrap().body else { panic!() };
    assert_eq!(show_expr(&ast, root), "(Sequence [a] [a := $b, c := [Not]d] [e := (+ $f 1)])");
}

#[test]
fn only_a_plain_literal_is_given_as_one() {
    let ast = parse("tree T = A(a = -1, b = -1 + 2, c = home, d = (true))");
    let ExprKind::Call { args, .. } = &ast.exprs().next().unwrap().1.kind else { panic!() };
    let shown = args.iter().map(|arg| match &arg.value {
        Given::Literal(value) => format!("literal {value}"),
        Given::Computed(id) => show_formula(&ast, *id),
    });
    assert_eq!(Vec::from_iter(shown), ["literal -1", "(+ -1 2)", "$home", "true"]);
}

#[test]
fn each_name_is_mentioned_in_its_role() {
    let file = SourceFile::parse(
        "const N = M var v: E = e, w: 0..N action A { on halt v := w }
         @required(p) control C(p, var u: bool) { c } = c -> d(x = y) -> [u := u]
         structure S { a, b } { node b = a  a -s-> b } verify T reaches P.k",
    );
    assert_eq!(file.errors(), []);
    let mut found = Vec::new();
    for ast in file.items().map(|item| item.ast()) {
        let mut mentions = Vec::new();
        ast.for_each_mention(|name, role| mentions.push((name, role)));
        mentions.sort_by_key(|(name, _)| name.token);
        found.extend(mentions.into_iter().map(|(name, role)| match role {
            Role::Port { owner } | Role::Argument { owner } => {
                format!("{}.{}", ast[owner], ast[name])
            }
            _ => format!("{}:{role:?}", ast[name]),
        }));
    }
    assert_eq!(
        found.join(" "),
        "N:ValueDeclaration M:Value v:ValueDeclaration E:Type e:Value w:ValueDeclaration N:Value \
         A:Declaration v:Target w:Value C.p C:Declaration C.p u:PrivateVariable bool:Type \
         c:ChildDeclaration c:Child d:Term d.x y:Value u:Target u:Value S:Declaration \
         a:ChildDeclaration b:ChildDeclaration b:NodeDeclaration a:Child a:Child s:Label \
         b:DeclaredNode T:Verified P:Observed k:SubtreeKey"
    );
}

#[test]
fn deep_arithmetic_gets_one_error_and_what_is_allowed_formats() {
    for (open, close, most) in [
        ("a + ", "", 199),
        ("-", "", 199),
        ("abs(", ")", 199),
        ("(1 * ", ")", 199),
        ("(", ")", 1000),
        ("F[<=1] ", "", 1000),
    ] {
        let file = |depth| {
            SourceFile::parse(format!("always {}a{} > 0", open.repeat(depth), close.repeat(depth)))
        };
        assert!(format(&file(most)).is_some(), "{open}");
        for depth in [most + 1, 20_000] {
            let kinds = Vec::from_iter(file(depth).errors().iter().map(|error| error.kind));
            assert_eq!(kinds, [ErrorKind::Limit], "{open}");
        }
    }
}

#[test]
fn the_canonical_layout() {
    let canonical = "\
const FLEE = 30, LOW = -FLEE / 2
key health: -5..FLEE * 3
var ammo: 0..6 = 6, mood: alert
@instant action Shoot { on success ammo := ammo - 1, hot := true }
action Pick {
  on halt tries := 0
  returns s when ammo > 0
  on failure
    the_number_of_attempts_so_far := min(the_number_of_attempts_so_far + 1, 3),
    holding_something_in_the_gripper := false
}
tree Twice(var used: 0..2 = 0, in limit: int = FLEE) { body } =
  [used < limit] -> Sequence { body, [used := used * _step, last := -used] }
@children(2)
control Both { a, b } = Sequence { a, b }
structure S { a } {
  a -s-> b
}
always G[<=FLEE + 1] (next(health) >= health - 10 => running(Recharge.FollowPath#2))
verify Guard reaches
  Pick.conf != 0.5
  & the_first_of_several_long_terms
      + the_second_of_several_long_terms * 2
      + the_third_of_several_long_terms
    > 0
";
    let mut untidy = canonical.replace("\n  ", " ");
    for token in ["(", "[", "]", "<=", "..", ".Follow", "#2", ","] {
        untidy = untidy.replace(token, &format!(" {token}"));
    }
    let file = SourceFile::parse(untidy);
    assert_eq!(file.errors(), []);
    assert_eq!(format(&file).unwrap(), canonical);
}
