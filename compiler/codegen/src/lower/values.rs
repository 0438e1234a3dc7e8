//! The types of ports, their literals, and the fields that hold keys.

use dstruct_machine::{KeyId, Status};
use dstruct_model::Name;
use dstruct_tree::blackboard::AtLoad;
use dstruct_tree::{Scalar, Type};

use super::Lowering;
use super::data::Mark;
use super::ranges::Bounds;
use super::variables::allot;
use crate::code::{Expr, Stmt, Ty, Wrap};
use crate::unit::{Hook, Key, Opaque, Param, Returns};
use crate::{Language, Subject};

/// The longest string literal that C99 promises to take.
const MAX_C_TEXT: usize = 4095;

impl Lowering<'_> {
    pub(super) fn type_of(&mut self, ty: &Type) -> Ty {
        let mut enums = self.shared.world.enums.iter();
        match *ty {
            Type::Bool => Ty::Bool,
            Type::Integer { is_signed, bits } => Ty::Integer { is_signed, bits },
            Type::Float => Ty::Float,
            Type::Double => Ty::Double,
            Type::Any | Type::String => Ty::Text,
            Type::Status => Ty::Status,
            Type::Other(ref name) if name == "chrono::milliseconds" => Ty::MILLISECONDS,
            Type::Other(ref name) if let Some(index) = enums.position(|it| it.name == *name) => {
                self.leaves.use_enum(index)
            }
            Type::Other(_) | Type::Vector(_) => {
                let (name, opaque) = (self.shared.type_names.of(ty), &mut self.leaves.opaque);
                Ty::Opaque(opaque.iter().position(|it| it.name == name).unwrap_or_else(|| {
                    opaque.push(Opaque {
                        name,
                        doc: format!("Stands for `{ty}`."),
                        is_copied: false,
                    });
                    opaque.len() - 1
                }))
            }
        }
    }

    /// Where a key is held, and as which type.
    pub(super) fn field(&mut self, key: KeyId) -> (Expr, Ty) {
        if let Some(field) = self.fields.get(&key) {
            return field.clone();
        }
        let (slot, ty) = (self.machine.key(key), self.type_of(&self.keys[key].ty));
        let (name, is_public) = (slot.name(), slot.entry.subtree.is_none());
        let place = if slot.owner.is_some() {
            let (array, index) = allot(&mut self.tree.arrays, name, ty);
            Expr::Slot(array, index, None)
        } else {
            let subjects = [Subject::Port(&self.tree.name, name), Subject::Key(name)];
            let doc = subjects.into_iter().filter(|_| is_public).find_map(self.shared.docs);
            let noun = if slot.ty.is_variable { "variable" } else { "key" };
            let mut doc = doc.unwrap_or_else(|| format!("The {noun} `{name}`."));
            if let Some(range) = self.keys[key].range.filter(|&it| it != Bounds::of(ty)) {
                doc += &format!("\n\nIts range is {range}.");
            }
            let first = self.first_value(key, ty);
            self.add_field(Key { name: self.field_name(key), doc, ty, is_public, first })
        };
        let first = match (&slot.ty.at_load, self.keys[key].first_text, slot.entry.subtree) {
            _ if slot.ty.is_checked => None,
            (_, Some(text), Some(subtree)) => {
                let subtree = self.machine.instance_tree().get(subtree);
                let user = std::mem::replace(&mut self.current.instance, subtree);
                let value = self.stored(name, text, ty);
                self.current.instance = user;
                Some(value)
            }
            (&AtLoad::Literal(Scalar::Integer(first @ 1..)), ..) => {
                Some(Expr::Integer(first.into()))
            }
            _ => None,
        };
        self.first_values.extend(first.map(|value| Stmt::Set(place.clone(), value)));
        self.fields.insert(key, (place.clone(), ty));
        (place, ty)
    }

    /// That of a checked key, unless it is zero. One that is not set is within its range too.
    fn first_value(&mut self, key: KeyId, ty: Ty) -> Option<Expr> {
        let slot = self.machine.key(key);
        let first = match (slot.ty.at_load.value().filter(|_| slot.ty.is_checked), ty) {
            (Some(&Scalar::Real(real)), Ty::Float) => Expr::Float(real as f32),
            (Some(&Scalar::Real(real)), _) => Expr::Double(real),
            (Some(Scalar::Text(text)), Ty::Text) if text.is_empty() => return None,
            (Some(value), _) => self.stored(slot.name(), &value.to_text(), ty),
            (None, _) => Expr::Integer(Bounds(0, 0).clamp(self.keys[key].range?).0),
        };
        let is_zero = match first {
            Expr::Float(real) => real.to_bits() == 0,
            Expr::Double(real) => real.to_bits() == 0,
            _ => matches!(first, Expr::Bool(false) | Expr::Integer(0) | Expr::Variant(_, 0)),
        };
        (!is_zero).then_some(first)
    }

    /// The hidden field that holds a mark of a key.
    pub(super) fn mark(&mut self, key: KeyId, mark: Mark) -> Expr {
        if let Some(place) = self.marks.get(&(key, mark)) {
            return place.clone();
        }
        let slot = self.machine.key(key);
        let is_literal = matches!(slot.ty.at_load, AtLoad::Literal(_));
        let (suffix, doc, ty, first) = match mark {
            Mark::HasEntry => {
                let exists = slot.ty.at_load != AtLoad::Absent;
                ("exists", "Whether it has an entry", Ty::Bool, exists.then_some(Expr::Bool(true)))
            }
            Mark::IsSet => {
                ("is set", "Whether it is set", Ty::Bool, is_literal.then_some(Expr::Bool(true)))
            }
            Mark::Writes => (
                "writes",
                "How often it was written",
                Ty::WIDE,
                is_literal.then_some(Expr::Integer(1)),
            ),
        };
        let name = format!("{} {suffix}", self.field_name(key)).into();
        let doc = doc.replacen(" it ", &format!(" the key `{}` ", slot.name()), 1) + ".";
        let place = self.add_field(Key { name, doc, ty, is_public: false, first: None });
        self.first_values.extend(first.map(|value| Stmt::Set(place.clone(), value)));
        self.marks.insert((key, mark), place.clone());
        place
    }

    /// A name with a space needs respelling, so a key of the user's has the first choice.
    fn field_name(&self, key: KeyId) -> Name {
        let entry = &self.machine.key(key).entry;
        entry.subtree.map_or_else(
            || entry.name.clone(),
            |it| format!("{} {}", entry.name, it.index()).into(),
        )
    }

    pub(super) fn add_field(&mut self, field: Key) -> Expr {
        self.tree.keys.push(field);
        Expr::Key(self.tree.keys.len() - 1)
    }

    /// Why a port cannot take a key, and the help.
    pub(super) fn wrong_type(&self, port: &str, key: KeyId) -> (String, &'static str) {
        let slot = self.machine.key(key);
        let (name, ty) = match &slot.ty.domain {
            Some(domain) if self.keys[key].ty != slot.ty.declared => {
                (slot.name(), domain.to_string())
            }
            _ => (slot.name(), self.keys[key].ty.to_string()),
        };
        let reason = format!("cannot take the key `{name}`, of type `{ty}`, as its `{port}`");
        (
            reason,
            "generated code gives one type to each key, and to a port in all calls of its leaf",
        )
    }

    /// A literal as a variable of its type holds it.
    pub(super) fn stored(&mut self, port: &str, text: &str, ty: Ty) -> Expr {
        let value = self.literal(port, text, ty);
        self.leaves.keeps_literals |= ty == Ty::Text;
        if ty == Ty::Text { value.wrap(Wrap::Keep) } else { value }
    }

    pub(super) fn literal(&mut self, port: &str, text: &str, ty: Ty) -> Expr {
        let real = |ty: Type| ty.parse(text)?.to_real();
        let value = match ty {
            Ty::Bool => Type::Bool.parse(text).map(|value| Expr::Bool(value == Scalar::Integer(1))),
            Ty::Integer { is_signed, bits } => {
                Type::Integer { is_signed, bits }.parse(text).and_then(|value| match value {
                    Scalar::Integer(value) => Some(Expr::Integer(value.into())),
                    // Past 63 bits a scalar has lost digits.
                    _ => text.parse().ok().map(Expr::Integer),
                })
            }
            Ty::Float => real(Type::Float).map(|value| Expr::Float(value as f32)),
            Ty::Double => real(Type::Double).map(Expr::Double),
            Ty::Text => Some(self.text(text)),
            Ty::Status | Ty::Call => Status::named(text).map(Expr::Status),
            Ty::Enum(index) => {
                let mut values = self.shared.world.enums[index].values.iter();
                values.position(|value| value == text).map(|at| Expr::Variant(index, at))
            }
            Ty::Opaque(index) => Some(self.parsed(index, text)),
        };
        value.unwrap_or_else(|| {
            self.refuse(
                &format!("cannot read `{text}` as its `{port}`"),
                "give a value of the port's type",
            )
        })
    }

    pub(super) fn text(&mut self, text: &str) -> Expr {
        if self.shared.language == Language::C && (text.contains('\0') || text.len() > MAX_C_TEXT) {
            let help = "a string in C has no NUL, and at most 4,095 bytes";
            return self.refuse("has text that C cannot hold", help);
        }
        Expr::Text(text.into())
    }

    pub(super) fn copied(&mut self, place: Expr, ty: Ty) -> Expr {
        if let Ty::Opaque(index) = ty {
            self.leaves.opaque[index].is_copied = true;
        }
        if ty.is_scalar() { place } else { place.wrap(Wrap::Copy) }
    }

    /// Only the user can read a literal of a type of theirs.
    fn parsed(&mut self, opaque: usize, text: &str) -> Expr {
        let ty = self.leaves.opaque[opaque].name.clone();
        let name = format!("parse_{ty}");
        let hook = self.hook(&name, false, |_| Hook {
            name: name.as_str().into(),
            doc: format!("Reads a literal of the type `{ty}`."),
            params: vec![Param::plain("text", Ty::Text)],
            returns: Returns::Value(Ty::Opaque(opaque)),
        });
        let (call, name) =
            (Expr::Hook(hook, vec![self.text(text)]), format!("literal_{}", self.tests.len()));
        let returns = Some(Ty::Opaque(opaque));
        let function = self.function(name.clone(), &[], returns, |_| vec![Stmt::Return(call)]);
        self.tests.push(function);
        Expr::Own(name, Vec::new())
    }
}
