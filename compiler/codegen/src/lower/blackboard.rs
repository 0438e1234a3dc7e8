//! What known nodes read from keys and write to them.

use dstruct_machine::Reading;
use dstruct_machine::literals::{case_name, same_case};
use dstruct_model::Name;
use dstruct_tree::Type;
use dstruct_tree::blackboard::Entry;

use super::Lowering;
use super::form::{ANSWER, STATUS};
use super::keys::{Given, Holder};
use super::variables::number_type;
use crate::code::{Block, Expr, Helper, Op, Stmt, Ty, Wrap};
use crate::tidy::HOLDS;

/// The local that holds the integer that was read last.
const VALUE: &str = "value";

fn replace_if(op: Op, limit: u32, new: Expr) -> Stmt {
    let value = Expr::local(VALUE);
    Stmt::when(value.clone().op(op, Expr::number(limit)), vec![Stmt::Set(value, new)])
}

impl Lowering<'_> {
    pub(super) fn tally(&mut self) -> Expr {
        self.extra("tally", Ty::WIDE)
    }

    pub(super) fn read(&mut self, port: &'static str, reading: Reading) -> Block {
        let is = |op, other| Expr::local(VALUE).op(op, other);
        let mut block = Block::new();
        // The readings that are not listed use the value that was read last.
        if matches!(
            reading,
            Reading::IsZero | Reading::IsNegative | Reading::AllowsMore | Reading::BelowTally
        ) {
            block.push(self.read_integer(port));
        }
        if reading == Reading::BelowTally {
            // A negative one cannot be read, so the last stands. Zero must stand for the first, 1.
            let last = self.extra("limit_less_one", Ty::WIDE);
            block.push(replace_if(Op::Less, 0, last.clone().op(Op::Add, Expr::number(1))));
            block.push(Stmt::Set(last, is(Op::Add, Expr::Integer(-1))));
        }
        let holds = match reading {
            Reading::Flag(_) => self.port_value(port, Ty::Bool),
            // A field always holds a value.
            Reading::IsSet => Expr::Bool(true),
            Reading::IsZero => is(Op::Equal, Expr::number(0)),
            Reading::IsNegative => is(Op::Less, Expr::number(0)),
            Reading::AllowsMore | Reading::StillAllowsMore => {
                Expr::join(false, [is(Op::Equal, Expr::Integer(-1)), is(Op::Greater, self.tally())])
            }
            Reading::AboveTally => is(Op::Greater, self.tally()),
            Reading::BelowTally | Reading::StillBelowTally => is(Op::Less, self.tally()),
            Reading::WasUpdated => {
                self.ask_user("updated", "Whether its entry was written since it last asked", None)
            }
            Reading::HasItem => {
                let question = "Whether its queue has an item at this position, to put in `value`";
                let position = ("position", Ty::WIDE, self.tally());
                self.ask_user("item", question, Some(position))
            }
            Reading::Status => {
                return vec![Stmt::Set(
                    self.local(STATUS, Ty::Status),
                    self.port_value(port, Ty::Status),
                )];
            }
            Reading::Case => return self.case(port),
            Reading::Threshold | Reading::Position => return self.read_children(port, reading),
        };
        block.push(Stmt::Set(self.local(HOLDS, Ty::Bool), holds));
        block
    }

    /// Reads a number from 0 to that of the children.
    fn read_children(&mut self, port: &str, reading: Reading) -> Block {
        let (value, count) = (Expr::local(VALUE), self.current.node.children.len() as u32);
        let mut block = vec![self.read_integer(port)];
        if reading == Reading::Threshold {
            let throw = self.throw(&format!("has a `{port}` above its number of children"));
            block.extend([
                Stmt::when(value.clone().op(Op::Greater, Expr::number(count)), vec![throw]),
                replace_if(Op::Less, 0, value.clone().op(Op::Add, Expr::number(count + 1))),
                replace_if(Op::Less, 0, Expr::number(0)),
            ]);
        } else {
            let throw = self.throw(&format!("has a negative `{port}`"));
            block.extend([
                Stmt::when(value.clone().op(Op::Less, Expr::number(0)), vec![throw]),
                replace_if(Op::Greater, count, Expr::number(count)),
            ]);
        }
        let ty = number_type(self.current.node);
        block.push(Stmt::Set(self.local(ANSWER, ty), Expr::Cast(Box::new(value), ty)));
        block
    }

    fn read_integer(&mut self, port: &str) -> Stmt {
        Stmt::Set(self.local(VALUE, Ty::WIDE), self.integer(port))
    }

    fn integer(&mut self, port: &str) -> Expr {
        if let Given::Key(entry) = self.keys.given(self.current.instance, port)
            && let (field, Ty::Integer { bits: ..64, .. }) = self.field(&entry)
        {
            return Expr::Widen(Box::new(field), Ty::WIDE);
        }
        self.port_value(port, Ty::WIDE)
    }

    /// Tries the cases from the last, so that the first that matches wins.
    fn case(&mut self, port: &str) -> Block {
        let answer = self.local(ANSWER, number_type(self.current.node));
        let last = self.current.node.children.len() as u32 - 1;
        let mut block = vec![Stmt::Set(answer.clone(), Expr::number(last))];
        for position in (0..last).rev() {
            let matches = self.same(port, &case_name(position));
            block
                .push(Stmt::when(matches, vec![Stmt::Set(answer.clone(), Expr::number(position))]));
        }
        block
    }

    fn same(&mut self, one: &str, other: &str) -> Expr {
        let instance = self.current.instance;
        let (entry, port) = match (self.keys.given(instance, one), self.keys.given(instance, other))
        {
            (Given::Absent, _) | (_, Given::Absent) => return Expr::Bool(false),
            (Given::Literal(one), Given::Literal(other)) => {
                return Expr::Bool(same_case(one, other));
            }
            (Given::Key(one), Given::Key(other)) if one == other => return Expr::Bool(true),
            (Given::Key(entry), _) => (entry, other),
            (_, Given::Key(entry)) => (entry, one),
        };
        let (field, ty) = self.field(&entry);
        if let (Ty::Integer { is_signed, bits }, Given::Literal(text)) =
            (ty, self.keys.given(instance, port))
        {
            // As a port of that type, `1.5` would read as 1.
            let value = Type::Integer { is_signed, bits }.parse(text);
            if !value.is_some_and(|value| same_case(&value.to_string(), text)) {
                return Expr::Bool(false);
            }
        }
        match (ty, self.port_value(port, ty)) {
            (Ty::Text, text @ Expr::Text(_)) => {
                Expr::Helper(Helper::SameText, vec![field.wrap(Wrap::View), text])
            }
            (Ty::Text, key) => {
                Expr::Helper(Helper::SameText, vec![field.wrap(Wrap::View), key.wrap(Wrap::View)])
            }
            (Ty::Float | Ty::Double | Ty::Opaque(_), _) => self.refuse(
                &format!("cannot compare the key `{}`", entry.name),
                "generated code compares text, integers, truth values and enums",
            ),
            (_, Expr::Bool(true)) => field,
            (_, Expr::Bool(false)) => field.negated(),
            (_, value) => field.op(Op::Equal, value),
        }
    }

    pub(super) fn write_number(&mut self, port: &str, number: Expr) -> Block {
        let Given::Key(entry) = self.keys.given(self.current.instance, port) else {
            return Block::new();
        };
        let ty = match self.field(&entry).1 {
            ty @ Ty::Integer { .. } => ty,
            _ => Ty::WIDE,
        };
        let is_plain = matches!(number, Expr::Integer(_)) || ty == number_type(self.current.node);
        let value = if is_plain { number } else { Expr::Cast(Box::new(number), ty) };
        vec![Stmt::Set(self.typed_field(port, &entry, ty), value)]
    }

    pub(super) fn write_item(&mut self, position: Expr) -> Block {
        let instance = self.current.instance;
        let (Given::Literal(queue), Given::Key(entry), Some(call)) = (
            self.keys.given(instance, "queue"),
            self.keys.given(instance, "value"),
            instance.call(),
        ) else {
            return Block::new();
        };
        let queue = Name::from(queue);
        let ty = self.type_of(&Holder::Port(call.action.clone(), "value".into()));
        let field = self.typed_field("value", &entry, ty);
        let arms = queue
            .split_terminator(';')
            .zip(0..)
            .map(|(item, at)| (at, vec![Stmt::Set(field.clone(), self.stored("queue", item, ty))]));
        vec![Stmt::Switch(position, arms.collect(), Block::new())]
    }

    pub(super) fn set_key(&mut self) -> Block {
        let Some(target) = self.named_key("output_key") else { return Block::new() };
        let (field, ty) = self.field(&target);
        let value = match self.keys.given(self.current.instance, "value") {
            Given::Literal(text) => self.stored("value", &Name::from(text), ty),
            Given::Key(source) if source == target => return Block::new(),
            _ => {
                let source = self.port_value("value", ty);
                self.copied(source, ty)
            }
        };
        vec![Stmt::Set(field, value)]
    }

    pub(super) fn unset_key(&mut self) -> Block {
        let own = self.current.instance.subtree().map(|subtree| subtree.id());
        // The engine removes an entry only from the node's own blackboard, and knows no `@` there.
        let Some(entry) = self.named_key("key").filter(|entry| entry.subtree == own) else {
            return Block::new();
        };
        let written = self.current.instance.call().and_then(|call| call.argument("key"));
        if !self.keys.has(&entry) || written.is_some_and(|key| key.text().starts_with('@')) {
            return Block::new();
        }
        let ((field, ty), name) = (self.field(&entry), Name::from("nothing"));
        let nothing =
            Stmt::Let { name: name.clone(), ty, value: Expr::Zero(ty), is_mutable: false };
        vec![nothing, Stmt::Set(field, Expr::Local(name))]
    }

    fn named_key(&mut self, port: &str) -> Option<Entry> {
        let entry = self.keys.named(self.current.instance, port);
        if entry.is_none() {
            let reason = format!("takes the name of a key from the key in its `{port}`");
            self.refuse(&reason, "name the key without braces");
        }
        entry
    }
}
