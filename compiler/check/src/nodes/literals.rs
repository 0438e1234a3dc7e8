//! `bad-literal`.

use dstruct_db::words::{abridge, count};
use dstruct_model::{Argument, Direction, Domain, Port, PortRole, QueueItem, Value};
use dstruct_syntax::ast::Span;
use dstruct_tree::blackboard::{Reference, is_script_port};
use dstruct_tree::{Conversion, Type};

use super::effect::Effect;
use super::node_use::NodeUse;
use crate::Code;
use crate::finding::Finding;

pub(super) fn check(node: NodeUse<'_>) -> impl Iterator<Item = Finding> {
    let arguments = node.call.args.iter().zip(node.written.arguments());
    arguments.filter_map(move |(Argument { name, value }, written)| {
        let is_flag = node.is_subtree && name == "_autoremap";
        // After the name and `=`. An argument that the reader of XML supplied has only one token.
        let Span { start, end } = written.span;
        let span = Span { start: (start + 2).min(end - 1), end };
        let literal =
            Literal { node, port: node.wording.text(written.name), text: value.text(), span };
        if is_flag { literal.check_flag() } else { literal.check() }
    })
}

#[derive(Clone, Copy)]
struct Literal<'a> {
    node: NodeUse<'a>,
    port: &'a str,
    text: &'a str,
    /// Of the value, with its quotes.
    span: Span,
}

impl Literal<'_> {
    /// A subtree's `_autoremap`, or what version 3 has in its place.
    fn check_flag(self) -> Option<Finding> {
        let is_refused = Type::Bool.convert(self.text) == Conversion::Refused;
        let finding = is_refused.then(|| self.refused(&Type::Bool, Effect::Refused))?;
        let respelled = self.text.trim().to_lowercase();
        Some(match Type::Bool.convert(&respelled) {
            Conversion::Exact => finding,
            _ => Finding { fixes: Vec::new(), ..finding }.help("write `true` or `false`"),
        })
    }

    fn check(self) -> Option<Finding> {
        let Literal { node, port, text, .. } = self;
        let (declared, ty) = node.signature.ports.get(port)?;
        if let Some(finding) = self.outside_range(declared) {
            return Some(finding);
        }
        if node.is_subtree {
            return self.for_subtree(declared, ty);
        }
        if let Some(list) = queue_type(node, port) {
            return Reference::in_subtree(port, text).is_none().then(|| self.convert(&list))?;
        }
        // At load the engine takes only text that starts and ends with a brace for a key, and
        // converts the rest. It recognises a key with spaces around it only later.
        if text.len() > 2 && text.starts_with('{') && text.ends_with('}') {
            return None;
        }
        let is_key = Reference::in_port(port, text).is_some();
        let is_output = declared.direction == Some(Direction::Out);
        match ty.convert(text) {
            Conversion::Refused if node.wording.is_version_3() => self.unreadable(declared, ty),
            _ if *ty == Type::Status && text == "SKIPPED" && node.wording.is_version_3() => {
                let predicate =
                    format!("cannot read {}: version 3 has no such status", self.argument());
                Some(self.finding(Effect::Misleads, predicate))
            }
            // The engine converts an enum only when the node reads it, which a loop may never do.
            Conversion::Refused if *ty == Type::Status => {
                let effect = if port == "else" { Effect::Throws } else { Effect::Misleads };
                (!is_key).then(|| self.refused(ty, effect))
            }
            Conversion::Refused if is_output && !is_key => Some(self.on_output(Effect::Refused)),
            Conversion::Refused => Some(self.refused(ty, Effect::Refused)),
            _ if is_key => None,
            _ if is_output => (!text.is_empty()).then(|| self.on_output(Effect::Misleads)),
            _ => self.threshold().or_else(|| self.convert(ty)).or_else(|| self.for_ros(ty)),
        }
    }

    /// The type checker has seen to a number of source text, but not to one in quotes or in XML.
    fn outside_range(self, declared: &Port) -> Option<Finding> {
        let (least, greatest) = Domain::read_range(declared.ty.as_ref()?)?;
        let Value::String(text) = self.node.call.argument(self.port)? else { return None };
        text.parse().ok().filter(|value| !(least..=greatest).contains(value))?;
        let predicate = format!("gets {}, outside the range {least}..{greatest}", self.argument());
        Some(self.finding(Effect::Misleads, predicate))
    }

    /// Version 3 converts a literal only when the node reads it. Its own nodes throw if they need
    /// the port, and others may well go on. Groot writes an empty value for a port left alone.
    fn unreadable(self, declared: &Port, ty: &Type) -> Option<Finding> {
        let db = self.node.wording.db;
        let symbol = self.node.wording.symbol(self.node.name);
        let is_of_engine = symbol.is_some_and(|it| it.member.file(db).is_engine_library(db));
        let effect =
            if is_of_engine && declared.is_required { Effect::Throws } else { Effect::Misleads };
        let is_key = Reference::in_port(self.port, self.text).is_some();
        (!is_key && (declared.is_required || !self.text.is_empty()))
            .then(|| self.refused(ty, effect))
    }

    /// The engine stores these untested. Groot writes an empty value for a port left alone.
    fn for_subtree(self, declared: &Port, ty: &Type) -> Option<Finding> {
        if self.text.is_empty() || Reference::in_subtree(self.port, self.text).is_some() {
            return None;
        }
        if declared.direction == Some(Direction::Out) {
            return Some(self.on_output(Effect::Misleads));
        }
        (ty.convert(self.text) == Conversion::Refused).then(|| self.refused(ty, Effect::Misleads))
    }

    fn convert(self, ty: &Type) -> Option<Finding> {
        match ty.convert(self.text) {
            Conversion::Exact => None,
            Conversion::Refused => Some(self.refused(ty, Effect::Refused)),
            Conversion::Cut(read) => {
                let predicate = format!("reads only `{}` of {}", shown(read), self.argument());
                Some(self.correct(self.finding(Effect::Misleads, predicate), ty))
            }
        }
    }

    /// Nav2 reads times with `stoul`, and messages as fields between semicolons or as JSON.
    fn for_ros(self, ty: &Type) -> Option<Finding> {
        let is_builtin = self.node.call.ty.as_ref().is_some_and(|ty| ty.is_builtin);
        match ty {
            _ if !is_builtin || is_script_port(self.node.call, self.port) => None,
            _ if let Some(key) = broken_key(self.text) => {
                let predicate = format!("takes {} for a literal, not for a key", self.argument());
                Some(self.add_braces(self.finding(Effect::Misleads, predicate), Some(key)))
            }
            Type::Other(name) if name == "chrono::milliseconds" => {
                let digits = self.text.trim().trim_start_matches('+').trim_end_matches("ms");
                let ty = Type::Integer { is_signed: true, bits: 64 };
                let is_exact = ty.convert(digits) == Conversion::Exact;
                let predicate =
                    format!("takes a whole number of milliseconds, not {}", self.argument());
                (!is_exact).then(|| self.finding(Effect::Misleads, predicate))
            }
            Type::Vector(item) if matches!(**item, Type::Other(_)) => self.for_message(ty),
            Type::Other(_) => self.for_message(ty),
            _ => None,
        }
    }

    fn for_message(self, ty: &Type) -> Option<Finding> {
        is_word(self.text).then(|| {
            let predicate = format!("cannot read {} as a `{ty}`", self.argument());
            self.add_braces(self.finding(Effect::Misleads, predicate), Some(self.text))
        })
    }

    fn refused(self, ty: &Type, effect: Effect) -> Finding {
        let predicate = format!("cannot read {} as `{ty}`", self.argument());
        self.correct(self.finding(effect, predicate), ty)
    }

    fn on_output(self, effect: Effect) -> Finding {
        let predicate = format!("cannot write to {}, which names no key", self.argument());
        let key = Some(self.text).filter(|text| is_word(text)).or(broken_key(self.text));
        self.add_braces(self.finding(effect, predicate), key)
    }

    fn threshold(self) -> Option<Finding> {
        let verb = match self.node.call.facts().role(self.port)? {
            PortRole::SuccessThreshold => "succeed",
            PortRole::FailureThreshold => "fail",
            _ => return None,
        };
        let needed = usize::try_from(Type::INT.parse(self.text)?.to_integer()?).ok()?;
        let children = self.node.children().len();
        (children > 0 && needed > children).then(|| {
            let predicate =
                format!("waits for {} to {verb}, but has {children}", count(needed, "node"));
            self.finding(Effect::Throws, predicate)
                .help(format!("`{}` can be at most {children}; -1 stands for all", self.port))
        })
    }

    /// Says what the type takes, with a fix if a slip of the usual kinds explains the text.
    fn correct(self, finding: Finding, ty: &Type) -> Finding {
        let bare = self.text.trim().trim_start_matches('+');
        // `1,000` is more likely a thousand than one.
        let has_thousands = bare.rsplit_once(',').is_some_and(|(_, last)| last.len() == 3);
        let with_point = (!has_thousands).then(|| bare.replace(',', "."));
        let guesses = [bare.into(), bare.to_lowercase(), bare.to_uppercase()].into_iter();
        let meant = guesses.chain(with_point).find(|it| ty.convert(it) == Conversion::Exact);
        let key = broken_key(self.text).map(|key| format!("{{{key}}}"));
        match meant.filter(|it| !it.contains(['"', '\\', '&', '<'])).or(key) {
            Some(meant) => {
                let help = format!("write {}", self.node.argument(self.port, &meant));
                self.offer_value(finding.help(help), &meant)
            }
            None if *ty == Type::Status && self.node.wording.is_version_3() => {
                finding.help("write `SUCCESS`, `FAILURE` or `RUNNING`, or a `{key}`")
            }
            None => finding.help(format!("write {}, or a `{{key}}`", values_of(ty))),
        }
    }

    fn add_braces(self, finding: Finding, meant: Option<&str>) -> Finding {
        let key = format!("{{{}}}", meant.unwrap_or("key"));
        let help = format!("a key stands in braces: {}", self.node.argument(self.port, &key));
        match meant {
            Some(_) => self.offer_value(finding.help(help), &key),
            None => finding.help(help),
        }
    }

    fn offer_value(self, finding: Finding, value: &str) -> Finding {
        finding.offer_text(&format!("\"{value}\""), vec![self.span.into()])
    }

    fn argument(self) -> String {
        self.node.argument(self.port, &shown(self.text))
    }

    fn finding(self, effect: Effect, predicate: String) -> Finding {
        self.node.finding(Code::BadLiteral, effect, predicate).at(self.span)
    }
}

/// A loop's port has no type, but the node converts a literal itself as it is built.
fn queue_type(node: NodeUse<'_>, port: &str) -> Option<Type> {
    match node.call.facts().role(port)? {
        // Any text is a list of strings.
        PortRole::Queue(QueueItem::String) => None,
        PortRole::Queue(item) => Some(Type::Vector(Box::new(item.into()))),
        _ => None,
    }
}

fn values_of(ty: &Type) -> String {
    match *ty {
        Type::Bool => "`true` or `false`".into(),
        Type::Integer { is_signed, bits } => {
            let least = if is_signed { -(1_i128 << (bits - 1)) } else { 0 };
            format!("a whole number from {least} to {}", least + (1 << bits) - 1)
        }
        Type::Status => "`SUCCESS`, `FAILURE`, `RUNNING` or `SKIPPED`".into(),
        Type::Vector(ref item) => format!("items between semicolons, each {}", values_of(item)),
        _ => "a number such as `0.5`".into(),
    }
}

/// The key that a literal with a brace was meant to name, as in `{goal` or `${goal}`.
fn broken_key(text: &str) -> Option<&str> {
    let key = text.trim().trim_start_matches(['$', '{']).trim_end_matches('}');
    (text.contains(['{', '}']) && is_word(key)).then_some(key)
}

/// Whether it could be the name of a key that has lost its braces.
fn is_word(text: &str) -> bool {
    text.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && text.chars().all(|c| c.is_alphanumeric() || c == '_')
}

/// Short, and on one line.
fn shown(text: &str) -> String {
    abridge(text.replace(char::is_control, " "), 40)
}
