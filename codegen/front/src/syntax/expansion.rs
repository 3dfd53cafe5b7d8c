//! Turns the files as written into the text that the grammar parses: macros expanded, and `select` applied.

use super::macros;
use super::select::{self, SelectKey, Selected};
use crate::Diagnostic;
use crate::ids::HashMap;
use crate::log::Log;
use crate::source::{Source, Sources, Span};

pub(crate) struct Expansion {
    pub sources: Vec<Source>,
    /// Each `select` that is in the tree, by its heading.
    pub selects: HashMap<Span, SelectKey>,
    /// Errors, with spans in the files as written. If there are any, the expansion serves only to decide the
    /// `select`s.
    pub errors: Vec<Diagnostic>,
    /// About the files as expanded.
    pub warnings: Vec<Diagnostic>,
}

pub(crate) fn expand(written: &[Source], selected: &Selected, is_strict: bool) -> Expansion {
    let mut of_macros = Log::new(is_strict);
    let mut of_selects = Log::new(is_strict);
    let (mut sources, failures) = macros::expand(written, selected, &mut of_macros);
    let selections = select::apply(&mut sources, selected, &mut of_selects);
    let sources = Sources(sources);
    let (mut warnings, mut errors): (Vec<_>, Vec<_>) = of_macros
        .diagnostics
        .into_iter()
        .partition(|diagnostic| diagnostic.is_warning);
    for warning in &mut warnings {
        warning.span = sources.of(warning.span).place_of_written(warning.span);
    }
    let failures = failures
        .into_iter()
        .filter(|call| !selections.leaves_out(call.place));
    errors.extend(failures.map(|call| call.error));
    errors.extend(
        of_selects
            .diagnostics
            .iter()
            .map(|error| error.as_written(&sources)),
    );
    Expansion {
        sources: sources.0,
        selects: selections.keys,
        errors,
        warnings,
    }
}
