//! Reads JSON a token at a time, for what nests more deeply than serde allows.

use serde::de::{self, DeserializeOwned};
use serde_json::value::RawValue;

/// The unread part of a text that is known to be valid JSON, so commas and colons can be skipped.
pub(super) struct Cursor<'a>(&'a str);

impl<'a> Cursor<'a> {
    pub(super) fn new(json: &'a RawValue) -> Cursor<'a> {
        Cursor(json.get())
    }

    fn skip_separators(&mut self) {
        self.0 = self.0.trim_start_matches([' ', '\t', '\r', '\n', ',', ':']);
    }

    pub(super) fn eat(&mut self, bracket: char) -> bool {
        self.skip_separators();
        self.0.strip_prefix(bracket).map(|rest| self.0 = rest).is_some()
    }

    pub(super) fn is_at(&mut self, start: char) -> bool {
        self.skip_separators();
        self.0.starts_with(start)
    }

    pub(super) fn value<T: DeserializeOwned, E: de::Error>(
        &mut self,
        expected: &str,
    ) -> Result<T, E> {
        self.skip_separators();
        let mut values = serde_json::Deserializer::from_str(self.0).into_iter();
        let value = values.next().and_then(Result::ok);
        self.0 = &self.0[values.byte_offset()..];
        value.ok_or_else(|| E::custom(format!("expected {expected}")))
    }

    pub(super) fn field<E: de::Error>(&mut self) -> Result<String, E> {
        self.value("the name of a field")
    }
}
