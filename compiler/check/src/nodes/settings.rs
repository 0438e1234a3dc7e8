//! Literals that a port accepts, but that defeat its node.

use dstruct_engine::Constructor;
use dstruct_model::{AtZero, PortRole};
use dstruct_tree::Type;

use super::effect::Effect;
use super::node_use::NodeUse;
use crate::Code;
use crate::finding::Finding;

pub(super) fn check(node: NodeUse<'_>) -> impl Iterator<Item = Finding> {
    let arguments = node.call.args.iter().zip(node.written.arguments());
    arguments.filter_map(move |(argument, written)| {
        let (port, text) = (argument.name.as_str(), argument.value.text());
        let finding = match text {
            "" => empty_name(node, port),
            _ => useless_number(node, port, text),
        };
        Some(finding?.at(written.span))
    })
}

/// Groot writes an empty value for a port that was left alone.
fn empty_name(node: NodeUse<'_>, port: &str) -> Option<Finding> {
    let (db, ty) = (node.wording.db, node.call.ty.as_ref()?);
    let releases = node.wording.member.root(db).possible_libraries(db);
    let connects = |&release| Constructor::of(ty, release).is_some_and(|it| it.connects_to(port));
    (ty.port(port).is_some() && !releases.is_empty() && releases.iter().all(connects)).then(|| {
        let predicate = format!("takes {} for the name to connect to", node.argument(port, ""));
        node.finding(Code::BadLiteral, Effect::Misleads, predicate)
            .note("an empty value replaces the default, and ROS refuses an empty name")
            .help(format!("leave out `{port}`, or give the name"))
    })
}

fn useless_number(node: NodeUse<'_>, port: &str, text: &str) -> Option<Finding> {
    let role = node.call.facts().role(port)?;
    let argument = node.argument(port, text);
    let ineffective = |outcome: &str| {
        node.finding(Code::Ineffective, Effect::Misleads, format!("{outcome}, with {argument}"))
    };
    match role {
        PortRole::SuccessThreshold | PortRole::FailureThreshold => {
            // A negative number counts back from the number of children.
            let (number, children) = (Type::INT.parse(text)?.to_integer()?, node.children().len());
            let is_zero = number == 0 || number < -i64::try_from(children).ok()?;
            let outcome = match (role, node.wording.is_version_3()) {
                _ if !is_zero || children == 0 => return None,
                (PortRole::SuccessThreshold, true) => "never succeeds",
                (PortRole::SuccessThreshold, false) => "succeeds though no child has",
                // Version 3 compares only after a failure, so this is no limit.
                (_, true) => return None,
                (_, false) => "fails though no child has",
            };
            let help = format!(
                "`{port}` is the count at which it does so: write 1 or more, or -1 for all"
            );
            Some(ineffective(outcome).help(help))
        }
        PortRole::Positive(at_zero) => {
            let number = node.signature.ports.get(port)?.1.parse(text)?.to_real()?;
            let finding = match at_zero {
                AtZero::NoLimit if number == 0.0 => ineffective("never halts its child"),
                AtZero::NeverAgain if number == 0.0 => {
                    ineffective("ticks its child no more after one success")
                        .note("the period is 1 over the rate, so it never ends")
                }
                AtZero::AlwaysDue if number <= 0.0 => ineffective("never holds its child back"),
                AtZero::Refused if number <= 0.0 => {
                    let predicate = format!("does not accept {argument}");
                    node.finding(Code::BadLiteral, Effect::Throws, predicate)
                }
                _ => return None,
            };
            Some(finding.help(format!("give `{port}` a value above 0")))
        }
        _ => None,
    }
}
