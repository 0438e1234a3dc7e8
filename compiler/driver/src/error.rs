use std::path::Path;
use std::{fmt, io};

/// A file that cannot be read or written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileError {
    message: String,
    is_closed_pipe: bool,
}

impl FileError {
    pub fn read(path: &Path, error: &io::Error) -> FileError {
        FileError::because("read", path, reason(error))
    }

    pub fn write(path: &Path, error: &io::Error) -> FileError {
        let is_closed_pipe = error.kind() == io::ErrorKind::BrokenPipe;
        FileError { is_closed_pipe, ..FileError::because("write", path, reason(error)) }
    }

    pub fn standard_output(error: io::Error) -> FileError {
        FileError::write(Path::new("to standard output"), &error)
    }

    pub fn because(verb: &str, path: &Path, reason: impl fmt::Display) -> FileError {
        let message = format!("cannot {verb} {}: {reason}", path.display());
        FileError { message, is_closed_pipe: false }
    }

    /// The reader stopped listening, as `head` does, which is not worth a message.
    pub fn is_closed_pipe(&self) -> bool {
        self.is_closed_pipe
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for FileError {}

/// The system's message, fit to follow a colon.
pub(crate) fn reason(error: &io::Error) -> String {
    if error.kind() == io::ErrorKind::NotFound {
        return "there is no such file or folder".into();
    }
    let text = error.to_string();
    match text.split_once(" (os error") {
        Some((words, _)) => words.to_lowercase(),
        None => text,
    }
}
