//! How each build tool spells a path. `tests/peers/cmake/odd_paths.py` tries each punctuation mark
//! with each tool.

use std::path::{Component, Path};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DepfileFormat {
    Make,
    Ninja,
    /// CMake rewrites the file for its build tool, and escapes less than that tool needs.
    CmakeMake,
    CmakeNinja,
}

/// Which side of a rule's colon a path is on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Output,
    Source,
}

impl DepfileFormat {
    pub(super) const ALL: [Self; 4] = [Self::Make, Self::Ninja, Self::CmakeMake, Self::CmakeNinja];

    pub(super) fn tool(self) -> &'static str {
        match self {
            Self::Make => "Make",
            Self::Ninja => "Ninja",
            Self::CmakeMake => "CMake with Makefiles",
            Self::CmakeNinja => "CMake with Ninja",
        }
    }
}

/// The characters that the tool cannot read in a path, besides control characters.
fn unreadable(format: Option<DepfileFormat>) -> &'static [u8] {
    match format {
        None => b";=|",
        Some(DepfileFormat::Make) => br";\",
        Some(DepfileFormat::Ninja) => br#";\|"&'*<>?^`"#,
        Some(DepfileFormat::CmakeMake) => br";\|:[",
        Some(DepfileFormat::CmakeNinja) => br##";\|"&'*<>?^`#$"##,
    }
}

/// The characters that need a backslash.
fn escaped(format: Option<DepfileFormat>, role: Role) -> &'static [u8] {
    match (format, role) {
        (None, Role::Output) => b" #:%",
        (None, Role::Source) | (Some(DepfileFormat::Ninja), _) => b" #:",
        (Some(DepfileFormat::Make), Role::Output) => b" #:*?[%",
        (Some(DepfileFormat::Make), Role::Source) => b" #:*?[|",
        (Some(DepfileFormat::CmakeMake | DepfileFormat::CmakeNinja), _) => b" #",
    }
}

/// The path as a word of a rule. The error is a character that the tool cannot read.
pub(super) fn spell(
    path: &Path,
    role: Role,
    format: Option<DepfileFormat>,
) -> Result<Vec<u8>, char> {
    let bytes = path.as_os_str().as_encoded_bytes();
    // To Make, these are a home folder, a member of an archive and a group of targets.
    if let (
        Some(DepfileFormat::Make | DepfileFormat::CmakeMake),
        [mark @ b'~', ..] | [.., mark @ (b')' | b'&')],
    ) = (format, bytes)
    {
        return Err(char::from(*mark));
    }
    // Every tool knows a drive letter, colon and all.
    let (drive, rest) = match (path.components().next(), bytes) {
        (Some(Component::Prefix(_)), [_, b':', ..]) => bytes.split_at(2),
        _ => bytes.split_at(0),
    };
    let (mut word, mut backslashes) = (drive.to_vec(), 0);
    for &byte in rest {
        let byte = if std::path::is_separator(byte.into()) { b'/' } else { byte };
        match byte {
            _ if byte.is_ascii_control() || unreadable(format).contains(&byte) => {
                return Err(byte.into());
            }
            b'$' => word.extend(b"$$"),
            // Make looks for an assignment before it expands functions.
            b'=' if format == Some(DepfileFormat::Make) => word.extend(b"$(strip =)"),
            _ if escaped(format, role).contains(&byte) => {
                word.extend(std::iter::repeat_n(b'\\', backslashes + 1).chain([byte]));
            }
            _ => word.push(byte),
        }
        backslashes = if byte == b'\\' { backslashes + 1 } else { 0 };
    }
    Ok(word)
}
