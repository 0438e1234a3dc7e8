use dstruct_driver::FileError;

/// Why a command, or its work on one file, ends badly.
#[derive(Debug)]
pub(crate) enum Failure {
    /// The output has said already what is wrong, or what does not hold.
    Reported,
    /// A fault in the input that has no place in a source file.
    Input(String),
    /// A mistake in the command line.
    Usage(String),
    File(FileError),
}

impl Failure {
    pub(crate) fn exit_status(&self) -> u8 {
        match self {
            Failure::Reported | Failure::Input(_) => 1,
            Failure::Usage(_) | Failure::File(_) => 2,
        }
    }

    pub(crate) fn message(&self) -> Option<String> {
        match self {
            Failure::Reported => None,
            Failure::Input(message) | Failure::Usage(message) => Some(message.clone()),
            Failure::File(error) => (!error.is_closed_pipe()).then(|| error.to_string()),
        }
    }
}

impl From<FileError> for Failure {
    fn from(error: FileError) -> Failure {
        Failure::File(error)
    }
}
