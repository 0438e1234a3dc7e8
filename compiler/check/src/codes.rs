//! Every kind of diagnostic. A code's name is a promise to users: never change or reuse one.
//!
//! Each explanation is `codes/NAME.md`. `dstruct explain` prints it, `docs/diagnostics.md` is
//! generated from it, and a test checks that its example gives the code.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    Info,
    Warning,
    Error,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Severity::Info => "info",
            Severity::Warning => "warning",
            Severity::Error => "error",
        }
    }
}

macro_rules! codes {
    ($($variant:ident $name:literal $severity:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Code {
            $($variant,)*
        }

        impl Code {
            pub const ALL: &[Code] = &[$(Code::$variant,)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Code::$variant => $name,)*
                }
            }

            pub fn severity(self) -> Severity {
                match self {
                    $(Code::$variant => Severity::$severity,)*
                }
            }

            /// In Markdown. The first line is a summary.
            pub fn explanation(self) -> &'static str {
                match self {
                    $(Code::$variant => include_str!(concat!("codes/", $name, ".md")),)*
                }
            }
        }
    };
}

codes! {
    Syntax "syntax" Error,
    Encoding "encoding" Error,
    Import "import" Error,
    Limit "limit" Error,
    Cycle "cycle" Error,
    MultipleSources "multiple-sources" Error,
    DuplicateLabel "duplicate-label" Error,
    Empty "empty" Error,
    DuplicateName "duplicate-name" Error,
    RecursiveDefinition "recursive-definition" Error,
    MisusedName "misused-name" Error,
    Type "type" Error,
    NotABt "not-a-bt" Info,
    Requirement "requirement" Error,
    Undeclared "undeclared" Warning,
    StaleModel "stale-model" Warning,
    Unchecked "unchecked" Info,
    UnknownPort "unknown-port" Warning,
    MissingPort "missing-port" Warning,
    BadLiteral "bad-literal" Warning,
    WrongChildren "wrong-children" Warning,
    UnusedChild "unused-child" Warning,
    KeyType "key-type" Warning,
    UnsetKey "unset-key" Warning,
    UnusedVariable "unused-variable" Warning,
    OutOfRange "out-of-range" Warning,
    Script "script" Warning,
    Unreachable "unreachable" Warning,
    EndlessTick "endless-tick" Warning,
    Restarted "restarted" Warning,
    Ineffective "ineffective" Warning,
    StaleGuard "stale-guard" Info,
    InvalidAllow "invalid-allow" Warning,
    VerifyFailed "verify-failed" Error,
    Vacuous "vacuous" Error,
    NeverHappens "never-happens" Warning,
    CannotExport "cannot-export" Error,
    Unfolded "unfolded" Warning,
    NotKept "not-kept" Warning,
    Converted "converted" Info,
    EngineRefuses "engine-refuses" Warning,
    AssumedLibrary "assumed-library" Info,
}

impl Code {
    pub fn from_name(name: &str) -> Option<Code> {
        Code::ALL.iter().copied().find(|code| code.name() == name)
    }

    /// The code that `name` is most likely a misspelling of.
    pub fn nearest(name: &str) -> Option<Code> {
        dstruct_model::nearest(name, Code::ALL.iter().map(|code| code.name()))
            .and_then(Code::from_name)
    }

    /// Whether such a diagnostic stands whatever the project's C++ says.
    pub fn is_independent_of_cpp(self) -> bool {
        use Code::*;
        matches!(
            self,
            Syntax
                | Encoding
                | Import
                | Limit
                | Cycle
                | MultipleSources
                | DuplicateLabel
                | Empty
                | DuplicateName
                | RecursiveDefinition
                | InvalidAllow
        )
    }

    pub fn summary(self) -> &'static str {
        self.explanation().lines().next().unwrap_or_default()
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
