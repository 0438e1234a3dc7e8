use std::fmt;

/// What went wrong, as text for people. Errors in source files are drawn with their source.
#[derive(Clone)]
pub struct Error(String);

impl Error {
    /// Internal to dstruct.
    #[doc(hidden)]
    pub fn new(message: impl fmt::Display) -> Error {
        Error(message.to_string().trim_end().into())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// Prints the same text as `Display`, since this is what `unwrap` and `?` in `main` show.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}
