//! `BlackboardCheck…` as a `Precondition`.

use dstruct_tree::{Conversion, Scalar, Type};

use super::rewriter::Rewriter;
use super::tag::Tag;

const OPERANDS: [&str; 2] = ["value_A", "value_B"];

/// Says whether the node is such a check.
pub(super) fn rewrite(rewriter: &mut Rewriter<'_>, tag: &mut Tag<'_>) -> bool {
    let node = tag.node_type().to_owned();
    let ty = match node.strip_prefix("BlackboardCheck") {
        Some("Int") => Type::INT,
        Some("Double") => Type::Double,
        Some("Bool") => Type::Bool,
        Some("String") => Type::String,
        _ => return false,
    };
    let operands = OPERANDS.map(|port| {
        let operand = tag.get(port).and_then(|value| operand(port, value, &ty));
        if operand.is_none() {
            let message = format!("the `{port}` of this `{node}` cannot be written in a script");
            let help = "give it a literal of its type with no `'`, or a key of letters, digits and `_`; a script is ASCII";
            rewriter.refuse(tag.place(port), message, help);
        }
        operand
    });
    tag.set_node_type("Precondition");
    let [Some(left), Some(right)] = operands else { return true };
    let message = format!(
        "`{node}` becomes `Precondition`, which throws if a key is not set, and tests nothing while its child runs"
    );
    rewriter.inform(tag.place("ID"), message);
    rewriter.rename_port(tag, OPERANDS[0], "if");
    tag.set("if", format!("{left} == {right}"));
    tag.remove(OPERANDS[1]);
    rewriter.rename_port(tag, "return_on_mismatch", "else");
    // Version 3 takes an empty status for the default.
    if tag.get("else") == Some("") {
        tag.remove("else");
    }
    true
}

/// A port's value as a script spells it.
fn operand(port: &str, value: &str, ty: &Type) -> Option<String> {
    if let Some(key) = key_in(value).or((value == "=").then_some(port)) {
        return (is_name(key) && !matches!(key, "true" | "false")).then(|| key.into());
    }
    if *ty == Type::String {
        let is_plain = |c: char| c != '\'' && (c == ' ' || c.is_ascii_graphic());
        return value.chars().all(is_plain).then(|| format!("'{value}'"));
    }
    match ty.parse(value).filter(|_| ty.convert(value) == Conversion::Exact)? {
        Scalar::Integer(number) if *ty == Type::Bool => Some((number != 0).to_string()),
        Scalar::Integer(number) => Some(number.to_string()),
        Scalar::Real(number) => number.is_finite().then(|| format!("{number:?}")),
        Scalar::Text(_) => None,
    }
}

/// The `key` of `{key}` or `${key}`.
pub(super) fn key_in(value: &str) -> Option<&str> {
    let braced = value.strip_prefix('$').unwrap_or(value);
    braced.strip_prefix('{')?.strip_suffix('}').filter(|key| !key.is_empty())
}

/// Whether a script can name it.
pub(super) fn is_name(key: &str) -> bool {
    key.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}
