use sdlgen_front::Failure;
use std::fmt;

/// Why a model was not compiled. It prints as the command line's diagnostics do, with `Debug` too,
/// since that is what a build script's `main` shows.
pub struct Error(String);

impl Error {
    pub(crate) fn new(message: impl fmt::Display) -> Self {
        Self(format!("error: {message}"))
    }

    pub(crate) fn from_failure(failure: impl Into<Failure>) -> Self {
        Self(failure.into().to_string())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "sdlgen could not compile the model\n\n{self}")
    }
}

impl std::error::Error for Error {}
