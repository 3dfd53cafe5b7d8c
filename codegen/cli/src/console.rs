//! Printing, and the ways that a command can fail.

use crate::arguments::Format;
use sdlgen_front::files::FileError;
use sdlgen_front::source::Sources;
use sdlgen_front::{Diagnostic, Failure};
use std::io::{ErrorKind, Write};

/// A command's exit status. The error has already been printed when one of these is returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The model or a scenario is at fault.
    Fault = 1,
    /// A usage or I/O error.
    Usage = 2,
    /// Standard output was closed, as by `head`.
    ClosedPipe = 0,
}

pub struct Console {
    pub format: Format,
    pub deny_warnings: bool,
}

/// Prints to standard error. A failure to do so is ignored, as there is nowhere to report it.
pub fn print_error(text: &str) {
    writeln!(anstream::stderr(), "{text}").ok();
}

pub fn print(text: &str) -> Result<(), Stop> {
    let mut output = std::io::stdout().lock();
    match output
        .write_all(text.as_bytes())
        .and_then(|()| output.flush())
    {
        Ok(()) => Ok(()),
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Err(Stop::ClosedPipe),
        Err(error) => {
            print_error(&format!("error: cannot write to standard output: {error}"));
            Err(Stop::Usage)
        }
    }
}

impl Console {
    pub fn error(&self, message: impl std::fmt::Display) -> Stop {
        match self.format {
            Format::Json => print_error(
                &serde_json::json!({ "severity": "error", "message": message.to_string() })
                    .to_string(),
            ),
            _ => print_error(&format!("error: {message}")),
        }
        Stop::Usage
    }

    pub fn written(&self, result: Result<(), FileError>) -> Result<(), Stop> {
        result.map_err(|error| self.error(error))
    }

    pub fn failure(&self, failure: impl Into<Failure>) -> Stop {
        match failure.into() {
            Failure::File(error) => self.error(error),
            Failure::Model(report) => self
                .diagnose(&report.diagnostics, &report.sources)
                .err()
                .unwrap_or(Stop::Fault),
        }
    }

    pub fn show(&self, diagnostics: &[Diagnostic], sources: &Sources) {
        for diagnostic in diagnostics {
            print_error(&match self.format {
                Format::Human => diagnostic.render(sources, true) + "\n",
                Format::Short => diagnostic.short(sources),
                Format::Json => json(diagnostic, sources),
            });
        }
    }

    /// Prints diagnostics, and fails if one of them is an error or a denied warning.
    pub fn diagnose(&self, diagnostics: &[Diagnostic], sources: &Sources) -> Result<(), Stop> {
        self.show(diagnostics, sources);
        let is_denied = self.deny_warnings
            && !diagnostics.is_empty()
            && diagnostics.iter().all(|diagnostic| diagnostic.is_warning);
        if is_denied && self.format == Format::Human {
            print_error("error: --deny-warnings makes these warnings a fault");
        }
        if is_denied || diagnostics.iter().any(|diagnostic| !diagnostic.is_warning) {
            Err(Stop::Fault)
        } else {
            Ok(())
        }
    }
}

fn json(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let (source, span) = sources.locate(diagnostic.span);
    serde_json::json!({
        "severity": diagnostic.severity(), "message": diagnostic.message, "label": diagnostic.label, "help": diagnostic.help,
        "file": source.path, "line": source.line(span.start), "column": source.column(span.start),
        "end_line": source.line(span.end), "end_column": source.column(span.end),
    })
    .to_string()
}
