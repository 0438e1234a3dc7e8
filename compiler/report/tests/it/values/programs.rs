//! Random programs with numbers and children, and comparisons that can be worked out directly.

use std::fmt;

use fastrand::Rng;

/// The host's `h`, and the variables `a` and `b`.
pub(super) type Values = [i64; 3];
pub(super) const NAMES: [&str; 3] = ["h", "a", "b"];
pub(super) const RANGES: [(i64, i64); 3] = [(0, 2), (0, 3), (-1, 1)];

const WITH_ENGINE: &str = "use btcpp
    tree Timed(var n: 0..2 = 0) { body } = Sequence { [n := 0], [n < 2] -> [n := n + 1] -> body }\n";

pub(super) enum Expression {
    Constant(i64),
    Now(usize),
    Next(usize),
    Apply(&'static str, Box<[Expression; 2]>),
}

pub(super) struct Comparison(pub Expression, pub &'static str, pub Expression);

fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

impl Expression {
    /// It has at least one of the `keys`, so the compiler cannot work it out.
    pub(super) fn random(rng: &mut Rng, keys: &[usize], depth: u32) -> Expression {
        if depth == 0 || rng.bool() {
            return Expression::Now(pick(rng, keys));
        }
        let left = Expression::random(rng, keys, depth - 1);
        let operator = pick(rng, &["+", "+", "-", "-", "*", "/", "%", "min", "max"]);
        let right = match rng.bool() {
            true => Expression::Constant(pick(rng, &[-2, 1, 2])),
            false => Expression::Now(pick(rng, keys)),
        };
        Expression::Apply(operator, Box::new([left, right]))
    }

    fn value(&self, now: Values, next: Values) -> Option<i64> {
        let (operator, [left, right]) = match self {
            Expression::Constant(value) => return Some(*value),
            Expression::Now(key) => return Some(now[*key]),
            Expression::Next(key) => return Some(next[*key]),
            Expression::Apply(operator, operands) => (*operator, &**operands),
        };
        let (left, right) = (left.value(now, next)?, right.value(now, next)?);
        match operator {
            "+" => Some(left + right),
            "-" => Some(left - right),
            "*" => Some(left * right),
            "/" => left.checked_div(right),
            "%" => left.checked_rem(right),
            "min" => Some(left.min(right)),
            _ => Some(left.max(right)),
        }
    }
}

impl Comparison {
    pub(super) fn random(rng: &mut Rng, keys: &[usize]) -> Comparison {
        let right = match rng.u8(..3) {
            0 => Expression::random(rng, keys, 0),
            _ => Expression::Constant(rng.i64(0..=1)),
        };
        Comparison(Expression::random(rng, keys, 2), Comparison::relation(rng), right)
    }

    pub(super) fn with_next(rng: &mut Rng, key: usize) -> Comparison {
        let right = Expression::random(rng, &[key, key, 1], 1);
        Comparison(Expression::Next(key), Comparison::relation(rng), right)
    }

    pub(super) fn holds(&self, now: Values, next: Values) -> bool {
        let sides = self.0.value(now, next).zip(self.2.value(now, next));
        sides.is_some_and(|(left, right)| match self.1 {
            "==" => left == right,
            "!=" => left != right,
            "<" => left < right,
            "<=" => left <= right,
            ">" => left > right,
            _ => left >= right,
        })
    }

    fn relation(rng: &mut Rng) -> &'static str {
        pick(rng, &["==", "!=", "<", "<=", "<=", ">", ">=", ">="])
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Expression::Constant(value) => write!(f, "{value}"),
            Expression::Now(key) => f.write_str(NAMES[*key]),
            Expression::Next(key) => write!(f, "next({})", NAMES[*key]),
            Expression::Apply(name @ ("min" | "max"), it) => {
                write!(f, "{name}({}, {})", it[0], it[1])
            }
            Expression::Apply(operator, it) => write!(f, "({} {operator} {})", it[0], it[1]),
        }
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {}", self.0, self.1, self.2)
    }
}

/// The declarations and the tree `T`. No tick calls an action twice.
pub(super) fn random(rng: &mut Rng) -> String {
    let has_engine = rng.bool();
    let mut leaves = vec!["Act".to_owned(), "Measure(level = b)".to_owned()];
    leaves.truncate(rng.usize(1..=2));
    leaves.extend((0..rng.usize(1..=2)).map(|_| format!("[{}]", assignment(rng))));
    leaves.extend(
        (0..rng.usize(1..=2)).map(|_| format!("[{}]", Comparison::random(rng, &[0, 0, 1, 2]))),
    );
    rng.shuffle(&mut leaves);
    while leaves.len() > 1 {
        let at = rng.usize(..leaves.len() - 1);
        let (left, right) = (leaves.remove(at), leaves.remove(at));
        leaves.insert(
            at,
            match rng.u8(..if has_engine { 9 } else { 6 }) {
                0 | 1 => format!("({left} -> {right})"),
                2 | 3 => format!("({left} ? {right})"),
                4 => format!("(Twice {{ {left} }} ? {right})"),
                5 => format!("Unless {{ {left}, {right} }}"),
                6 => format!("Sequence {{ {left}, {right} }}"),
                7 => format!("(Timed {{ {left} }} ? {right})"),
                _ => format!("Fallback {{ {left}, {right} }}"),
            },
        );
    }
    format!(
        "{}key h: 0..2\nvar a: 0..3 = 0\nvar b: -1..1{}
        @lasting action Act {{ on {} {} }}\n@instant action Measure(out level: -1..1)
        tree Twice(var used: 0..2 = 0) {{ body }} = [used < 2] -> body -> [used := used + 1]
        tree Unless {{ first, second }} = !first -> second
        tree T = {}\n",
        if has_engine { WITH_ENGINE } else { "" },
        pick(rng, &["", " = 0"]),
        pick(rng, &["success", "failure", "halt"]),
        assignment(rng),
        leaves[0],
    )
}

/// Most keep to the variable's range.
fn assignment(rng: &mut Rng) -> String {
    let (key, value) = (rng.usize(1..=2), Expression::random(rng, &[0, 1, 2], 2));
    let (name, (least, greatest)) = (NAMES[key], RANGES[key]);
    match rng.u8(..8) {
        0 => format!("{name} := {value}"),
        1..4 => "a := (a + 1) % 4".into(),
        _ => format!("{name} := min(max({value}, {least}), {greatest})"),
    }
}
