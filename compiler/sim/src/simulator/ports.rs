//! Reads and writes ports, and runs scripts. An error is why the node throws.

use dstruct_tree::script::{Blackboard, Script};
use dstruct_tree::{Scalar, Type};

use super::blackboard::Board;
use dstruct_machine::literals::{self, Port};
use dstruct_machine::{Effect, Reading};

impl<'a> Board<'a> {
    pub fn test(&mut self, argument: &str) -> Result<bool, String> {
        let script = self.script(argument)?;
        script.test(self).map_err(|throw| format!("throws in `{argument}`: {throw}"))
    }

    pub fn read(&mut self, port: &str, reading: Reading) -> Result<u32, String> {
        let count = self.instance.children().count() as u32;
        let tally = *self.count() as i64;
        let yes = match reading {
            Reading::Flag(default) => {
                self.integer(port, &Type::Bool).map_or(default, |value| value == 1)
            }
            Reading::IsSet => {
                if let Some(source) = self.copied_key() {
                    self.create_like(&self.output_key()?, source)?;
                }
                self.value(port, &Type::Any).is_ok()
            }
            Reading::IsZero => self.integer(port, &Type::UNSIGNED)? == 0,
            Reading::IsNegative => self.integer(port, &Type::INT)? < 0,
            Reading::AllowsMore | Reading::StillAllowsMore => {
                if reading == Reading::AllowsMore {
                    *self.limit() = self.integer(port, &Type::INT)?;
                }
                *self.limit() == -1 || *self.limit() > tally
            }
            Reading::AboveTally => *self.limit() > tally,
            Reading::BelowTally => {
                *self.limit() = self.integer(port, &Type::UNSIGNED).unwrap_or(*self.limit());
                *self.limit() < tally
            }
            Reading::StillBelowTally => *self.limit() < tally,
            Reading::HasItem => self.write_item(tally as usize)?,
            Reading::WasUpdated => self.was_updated(port),
            Reading::Status => {
                return Ok(literals::status(port, &self.value(port, &Type::Status)?.to_string())?.0);
            }
            Reading::Threshold => {
                return literals::threshold(port, self.integer(port, &Type::INT)? as i32, count);
            }
            Reading::Position => {
                let position = u32::try_from(self.integer(port, &Type::INT)?);
                return Ok(position.map_err(|_| format!("has a negative `{port}`"))?.min(count));
            }
            Reading::Case => return Ok(self.case(port, count - 1).unwrap_or(count - 1)),
        };
        Ok(yes.into())
    }

    pub fn perform(&mut self, effect: &Effect, operand: u32) -> Result<(), String> {
        match effect {
            Effect::HaltAction | Effect::Arm => {}
            Effect::Script(argument) => {
                let script = self.script(argument)?;
                script.run(self).map_err(|throw| format!("throws in `{argument}`: {throw}"))?;
            }
            Effect::Write(port, _) => self.output(port, &Scalar::Integer(operand.into()))?,
            Effect::WriteItem(_) => _ = self.write_item(operand as usize)?,
            Effect::SetKey => {
                let (key, source) = (self.output_key()?, self.copied_key());
                self.assign(&key, self.value("value", &Type::Any)?, source)?;
            }
            Effect::UnsetKey => self.remove(&self.value("key", &Type::String)?.to_string()),
            Effect::RaiseTally => *self.count() += 1,
            Effect::ClearTally => *self.count() = 0,
        }
        Ok(())
    }

    fn output_key(&self) -> Result<String, String> {
        Ok(self.value("output_key", &Type::String)?.to_string())
    }

    fn copied_key(&self) -> Option<&'a str> {
        match Port::of(self.instance, "value") {
            Port::Key(key) => Some(key),
            _ => None,
        }
    }

    fn value(&self, port: &str, ty: &Type) -> Result<Scalar, String> {
        let value = match Port::of(self.instance, port) {
            Port::Absent => return Err(format!("needs `{port}`")),
            Port::Literal(text) => Scalar::Text(text.into()),
            Port::Key(key) => self.get(key).ok_or_else(|| {
                format!("reads its `{port}` from the key `{key}`, which is not set")
            })?,
        };
        ty.read(&value).ok_or_else(|| format!("cannot read `{value}` as its `{port}`"))
    }

    fn integer(&self, port: &str, ty: &Type) -> Result<i64, String> {
        Ok(self.value(port, ty)?.to_integer().expect("the type is an integer's"))
    }

    /// As in the engine, nothing happens unless the port names a key.
    pub(super) fn output(&mut self, port: &str, value: &Scalar) -> Result<(), String> {
        match Port::of(self.instance, port) {
            Port::Key(key) => self.write(key, value),
            _ => Ok(()),
        }
    }

    fn script(&self, argument: &str) -> Result<Script, String> {
        let code = self.value(argument, &Type::String)?.to_string();
        if code.is_empty() && argument == "code" {
            return Ok(Script::default());
        }
        Script::parse(&code)
            .map_err(|error| format!("has a syntax error in `{argument}`: {}", error.message))
    }

    /// Gives whether the queue has an item at this position.
    fn write_item(&mut self, position: usize) -> Result<bool, String> {
        let text = self.value("queue", &Type::String)?.to_string();
        match literals::queue(self.instance, &text)?.get(position) {
            Some(item) => self.output("value", item).map(|()| true),
            None => Ok(false),
        }
    }

    fn was_updated(&mut self, port: &str) -> bool {
        let (Port::Literal(key) | Port::Key(key)) = Port::of(self.instance, port) else {
            return false;
        };
        self.writes(key)
            .is_some_and(|writes| std::mem::replace(self.seen_writes(), writes) != writes)
    }

    fn case(&self, port: &str, cases: u32) -> Option<u32> {
        let text = |port: &str| Some(self.value(port, &Type::String).ok()?.to_string());
        let variable = text(port)?;
        let matches = |case: String| literals::same_case(&variable, &case);
        (0..cases).find(|&position| text(&literals::case_name(position)).is_some_and(matches))
    }
}
