use std::fmt;

use smol_str::SmolStr;

/// A return value: the label of an arc.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(SmolStr);

impl Label {
    pub const SUCCESS: Label = Label(SmolStr::new_inline("s"));
    pub const FAILURE: Label = Label(SmolStr::new_inline("f"));
    /// What a rule returns while its guard is false.
    pub const DEFAULT: Label = Label(SmolStr::new_inline("d"));

    /// Reads `s`, `f`, `success` and `failure` in any letter case as `s` and `f`.
    pub fn new(text: &str) -> Label {
        let is = |spelling: &str| text.eq_ignore_ascii_case(spelling);
        if is("s") || is("success") {
            Label::SUCCESS
        } else if is("f") || is("failure") {
            Label::FAILURE
        } else {
            Label(text.into())
        }
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Whether this is `s` or `f`.
    pub fn is_boolean(&self) -> bool {
        *self == Label::SUCCESS || *self == Label::FAILURE
    }

    /// The label with `s` and `f` swapped if `negated`.
    pub fn negated_if(&self, negated: bool) -> Label {
        match self.as_str() {
            "s" if negated => Label::FAILURE,
            "f" if negated => Label::SUCCESS,
            _ => self.clone(),
        }
    }
}

impl From<bool> for Label {
    fn from(success: bool) -> Label {
        if success { Label::SUCCESS } else { Label::FAILURE }
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl fmt::Debug for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
