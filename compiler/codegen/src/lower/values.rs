//! The types of ports, their literals, and the fields that hold keys.

use dstruct_machine::literals;
use dstruct_model::Name;
use dstruct_tree::blackboard::Entry;
use dstruct_tree::{Scalar, Type};

use super::Lowering;
use super::keys::{Given, Holder};
use crate::code::{Block, Expr, Stmt, Ty, Wrap};
use crate::unit::{Hook, Key, Opaque, Param, Returns};
use crate::{Language, Subject};

/// The longest string literal that C99 promises to take.
const MAX_C_TEXT: usize = 4095;

impl Lowering<'_> {
    pub(super) fn type_of(&mut self, holder: &Holder) -> Ty {
        let ty = self.keys.ty(holder);
        let mut enums = self.shared.world.enums.iter();
        match ty {
            Type::Bool => Ty::Bool,
            Type::Integer { is_signed, bits } => Ty::Integer { is_signed, bits },
            Type::Float => Ty::Float,
            Type::Double => Ty::Double,
            Type::Any | Type::String => Ty::Text,
            Type::Status => Ty::Status,
            Type::Other(ref name) if name == "chrono::milliseconds" => Ty::MILLISECONDS,
            Type::Other(ref name) if let Some(index) = enums.position(|it| it.name == *name) => {
                self.use_enum(index)
            }
            Type::Other(_) | Type::Vector(_) => {
                let (name, opaque) = (self.shared.type_names.of(&ty), &mut self.tree.opaque);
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

    pub(super) fn use_enum(&mut self, index: usize) -> Ty {
        if !self.tree.enums.contains(&index) {
            self.tree.enums.push(index);
        }
        Ty::Enum(index)
    }

    pub(super) fn field(&mut self, entry: &Entry) -> (Expr, Ty) {
        let index = self.fields.get(entry).copied().unwrap_or_else(|| {
            let ty = self.type_of(&Holder::Key(entry.clone()));
            let plain = format!("The key `{}`.", entry.name);
            let (name, doc) = match entry.subtree {
                // With a space it needs respelling, so a key of the user's has the first choice.
                Some(subtree) => (format!("{} {}", entry.name, subtree.index()).into(), plain),
                None => {
                    let doc = (self.shared.docs)(Subject::Port(&self.tree.name, &entry.name));
                    let doc = doc.or_else(|| (self.shared.docs)(Subject::Key(&entry.name)));
                    (entry.name.clone(), doc.unwrap_or(plain))
                }
            };
            self.tree.keys.push(Key { name, doc, ty, is_public: entry.subtree.is_none() });
            self.fields.insert(entry.clone(), self.tree.keys.len() - 1);
            self.tree.keys.len() - 1
        });
        (Expr::Key(index), self.tree.keys[index].ty)
    }

    /// The field of a key that `port` takes for a `ty`.
    pub(super) fn typed_field(&mut self, port: &str, entry: &Entry, ty: Ty) -> Expr {
        let (field, found) = self.field(entry);
        if found == ty {
            return field;
        }
        let found = self.keys.ty(&Holder::Key(entry.clone()));
        let reason =
            format!("cannot take the key `{}`, of type `{found}`, as its `{port}`", entry.name);
        self.refuse(&reason, "generated code gives each key one type, and converts none")
    }

    /// What the current node reads from a port that holds a scalar.
    pub(super) fn port_value(&mut self, port: &str, ty: Ty) -> Expr {
        match self.keys.given(self.current.instance, port) {
            Given::Key(entry) => self.typed_field(port, &entry, ty),
            Given::Literal(text) => self.literal(port, &Name::from(text), ty),
            Given::Absent => self.refuse(&format!("needs `{port}`"), "set the port"),
        }
    }

    /// A literal as a variable of its type holds it.
    pub(super) fn stored(&mut self, port: &str, text: &str, ty: Ty) -> Expr {
        let value = self.literal(port, text, ty);
        self.tree.keeps_literals |= ty == Ty::Text;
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
            Ty::Status | Ty::Call => literals::status(port, text).ok().map(Expr::Status),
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
            self.tree.opaque[index].is_copied = true;
        }
        if ty.is_scalar() { place } else { place.wrap(Wrap::Copy) }
    }

    /// Gives keys their first values at the first tick, since a new tree is all zero.
    pub(super) fn load(&mut self) -> Block {
        let mut fields: Vec<(Entry, usize)> = self.fields.clone().into_iter().collect();
        fields.sort_by_key(|field| field.1);
        let mut block = Block::new();
        for (entry, index) in fields {
            let (Some(text), Some(subtree)) = (self.keys.first_value(&entry), entry.subtree) else {
                continue;
            };
            let root = std::mem::replace(
                &mut self.current.instance,
                self.machine.instance_tree().get(subtree),
            );
            let value = self.stored(&entry.name, &Name::from(text), self.tree.keys[index].ty);
            self.current.instance = root;
            block.push(Stmt::Set(Expr::Key(index), value));
        }
        if block.is_empty() {
            return block;
        }
        let loaded = self.extra("loaded", Ty::Bool);
        block.push(Stmt::Set(loaded.clone(), Expr::Bool(true)));
        vec![Stmt::when(loaded.negated(), block)]
    }

    /// Only the user can read a literal of a type of theirs.
    fn parsed(&mut self, opaque: usize, text: &str) -> Expr {
        let ty = self.tree.opaque[opaque].name.clone();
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
