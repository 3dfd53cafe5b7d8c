//! The diagnostics of all stages, and the expansion budget that they share.

use crate::data::Named;
use crate::source::Span;
use crate::{Diagnostic, limits};

#[derive(Clone, Debug, Default)]
pub struct Log {
    pub diagnostics: Vec<Diagnostic>,
    /// Whether the leniencies are off.
    pub is_strict: bool,
    /// The definitions, sorts, actions and rules made so far.
    expansion: usize,
    /// For an editor, and kept only if it asks.
    pub(crate) notes: Option<Vec<Note>>,
}

/// Facts about a name that only type checking finds. Each starts with the name's span.
#[derive(Clone, Debug)]
pub(crate) enum Note {
    /// It means what is declared there.
    Meaning(Span, Span),
    /// The same, unless another note says otherwise.
    Guess(Span, Span),
    /// It is unknown, and one of these was expected.
    Choices(Span, Vec<Named>),
}

impl Log {
    pub fn new(is_strict: bool) -> Self {
        Self {
            is_strict,
            ..Self::default()
        }
    }

    pub fn error(&mut self, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        self.diagnostics.push_mut(Diagnostic::error(span, message))
    }

    pub fn warn(&mut self, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        let warning = Diagnostic::warning(span, message);
        self.diagnostics.push_mut(warning)
    }

    /// Something that the standards forbid and we accept: a warning, or an error when strict.
    pub fn lenient(&mut self, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        if self.is_strict {
            self.error(span, message)
        } else {
            self.warn(span, message)
        }
    }

    pub(crate) fn note(&mut self, note: impl FnOnce() -> Note) {
        if let Some(notes) = &mut self.notes {
            notes.push(note());
        }
    }

    pub(crate) fn note_meaning(&mut self, name: Span, declared: Span) {
        self.note(|| Note::Meaning(name, declared));
    }

    pub(crate) fn note_choices(&mut self, name: Span, choices: impl Iterator<Item = Named>) {
        self.note(|| Note::Choices(name, choices.collect()));
    }

    pub(crate) fn append(&mut self, other: Self) {
        self.diagnostics.extend(other.diagnostics);
        if let Some(notes) = &mut self.notes {
            notes.extend(other.notes.into_iter().flatten());
        }
    }

    pub fn declared_twice(&mut self, name: &str, span: Span, first: Span) {
        self.error(span, format!("`{name}` is declared twice"))
            .related(first, "first here");
    }

    pub fn error_count(&self) -> usize {
        let errors = self
            .diagnostics
            .iter()
            .filter(|diagnostic| !diagnostic.is_warning);
        errors.count()
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics
            .iter()
            .any(|diagnostic| !diagnostic.is_warning)
    }

    /// After a screenful of errors, "did you mean" is no longer worth its cost.
    pub fn wants_suggestions(&self) -> bool {
        self.diagnostics.len() < 100
    }

    pub fn is_exhausted(&self) -> bool {
        self.expansion > limits::EXPANSION
    }

    /// Counts `amount` toward the limit on expansion, and returns whether there is still room.
    pub fn may_expand(&mut self, amount: usize, span: Span) -> bool {
        if self.is_exhausted() {
            return false;
        }
        self.expansion = self.expansion.saturating_add(amount);
        if self.is_exhausted() {
            let limit = limits::EXPANSION;
            let message =
                format!("the model expands past the limit of {limit} actions, rules and sorts");
            self.error(span, message);
        }
        !self.is_exhausted()
    }

    /// Gives the next scenario the whole budget, even after one that was past it.
    pub(crate) fn forget_expansion(&mut self) {
        self.expansion = 0;
    }

    /// Gives the next stage the whole budget.
    pub fn renew_budget(&mut self) {
        if !self.is_exhausted() {
            self.expansion = 0;
        }
    }
}

/// `1 field`, `2 fields`.
pub fn plural(count: usize, noun: &str) -> String {
    let ending = if count == 1 { "" } else { "s" };
    format!("{count} {noun}{ending}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_leniency_is_an_error_only_when_strict() {
        for is_strict in [false, true] {
            let mut log = Log::new(is_strict);
            log.lenient(Span::default(), "loose");
            assert_eq!(log.has_errors(), is_strict);
            assert_eq!(log.diagnostics.len(), 1);
        }
    }

    #[test]
    fn the_limit_on_expansion_is_reported_once() {
        let mut log = Log::default();
        assert!(log.may_expand(limits::EXPANSION, Span::default()));
        assert!(!log.may_expand(1, Span::default()));
        assert!(!log.may_expand(usize::MAX, Span::default()));
        assert_eq!(log.error_count(), 1);
    }
}
