//! What users can set. docs/editors.md lists it.

use std::time::Duration;

use dstruct_check::Options;
use serde_json::Value;
use tower_lsp::lsp_types::DiagnosticSeverity;

pub(crate) const SECTION: &str = "dstruct";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Settings {
    pub(crate) hints: bool,
    pub(crate) lenses: bool,
    /// `None` if it is off.
    pub(crate) not_a_bt: Option<DiagnosticSeverity>,
    pub(crate) verify: bool,
    pub(crate) verify_timeout: Duration,
    pub(crate) xml: bool,
    /// Whether files that are not open are checked.
    pub(crate) unopened: bool,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            hints: true,
            lenses: true,
            not_a_bt: Some(DiagnosticSeverity::INFORMATION),
            verify: true,
            verify_timeout: Duration::from_secs(60),
            xml: true,
            unopened: true,
        }
    }
}

impl Settings {
    /// Takes what `given` sets, which may be the section or an object that holds it. Each value
    /// that makes no sense is left out, and gives a complaint.
    pub(crate) fn with(mut self, given: &Value) -> (Settings, Vec<String>) {
        let mut reader =
            Reader { section: given.get(SECTION).unwrap_or(given), complaints: Vec::new() };
        const SWITCH: &str = "true or false";
        reader.read("inlayHints.enable", &mut self.hints, SWITCH, Value::as_bool);
        reader.read("codeLens.enable", &mut self.lenses, SWITCH, Value::as_bool);
        reader.read("unopenedFiles.enable", &mut self.unopened, SWITCH, Value::as_bool);
        reader.read("xml.enable", &mut self.xml, SWITCH, Value::as_bool);
        reader.read("verify.enable", &mut self.verify, SWITCH, Value::as_bool);
        reader.read(
            "verify.timeout",
            &mut self.verify_timeout,
            "a positive number of seconds",
            |value| {
                Duration::try_from_secs_f64(value.as_f64()?).ok().filter(|time| !time.is_zero())
            },
        );
        reader.read(
            "notABt.level",
            &mut self.not_a_bt,
            "off, hint, info, warning or error",
            |value| {
                Some(match value.as_str()? {
                    "off" => None,
                    "hint" => Some(DiagnosticSeverity::HINT),
                    "info" => Some(DiagnosticSeverity::INFORMATION),
                    "warning" => Some(DiagnosticSeverity::WARNING),
                    "error" => Some(DiagnosticSeverity::ERROR),
                    _ => return None,
                })
            },
        );
        (self, reader.complaints)
    }

    pub(crate) fn options(self) -> Options {
        Options { skip_info: self.not_a_bt.is_none(), all_hints: true, ..Options::default() }
    }
}

struct Reader<'a> {
    section: &'a Value,
    complaints: Vec<String>,
}

impl Reader<'_> {
    fn read<T>(&mut self, key: &str, slot: &mut T, expected: &str, parse: fn(&Value) -> Option<T>) {
        let nested = key.split('.').fold(self.section, |value, step| &value[step]);
        let value = self.section.get(key).unwrap_or(nested);
        match parse(value) {
            Some(parsed) => *slot = parsed,
            None if value.is_null() => {}
            None => self
                .complaints
                .push(format!("The setting {SECTION}.{key} must be {expected}, not {value}.")),
        }
    }
}
