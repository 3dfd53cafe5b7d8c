//! Errors and warnings, and how they are shown.

use crate::source::{Sources, Span};
use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use std::collections::HashSet;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Diagnostic {
    pub span: Span,
    pub is_warning: bool,
    pub message: String,
    pub label: Option<String>,
    pub help: Option<String>,
    pub related: Option<Box<(Span, String)>>,
}

impl Diagnostic {
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Self {
            span,
            is_warning: false,
            message: message.into(),
            label: None,
            help: None,
            related: None,
        }
    }

    pub fn warning(span: Span, message: impl Into<String>) -> Self {
        Self {
            is_warning: true,
            ..Self::error(span, message)
        }
    }

    pub fn label(&mut self, label: impl Into<String>) -> &mut Self {
        self.label = Some(label.into());
        self
    }

    pub fn help(&mut self, help: impl Into<String>) -> &mut Self {
        self.help = Some(help.into());
        self
    }

    pub fn related(&mut self, span: Span, label: impl Into<String>) -> &mut Self {
        self.related = Some(Box::new((span, label.into())));
        self
    }

    /// Adds "did you mean", if one of the candidates is close to `name`.
    pub fn suggest<'a>(
        &mut self,
        name: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> &mut Self {
        let name = name.to_lowercase();
        let near = |candidate: &&str| name.len() < 100 && candidate.len().abs_diff(name.len()) <= 4;
        let distance = |candidate: &'a str| {
            (
                strsim::osa_distance(&name, &candidate.to_lowercase()),
                candidate,
            )
        };
        match candidates.into_iter().filter(near).map(distance).min() {
            Some((distance, best))
                if distance <= name.len().div_ceil(3) && distance < name.len() =>
            {
                self.help(format!("did you mean `{best}`?"))
            }
            _ => self,
        }
    }

    /// The replacement text that its help suggests, if the help says nothing else.
    pub fn replacement(&self) -> Option<&str> {
        let help = self.help.as_deref()?;
        let meant = help
            .strip_prefix("did you mean `")
            .and_then(|rest| rest.strip_suffix("`?"));
        let plain = help
            .strip_prefix("write `")
            .and_then(|rest| rest.strip_suffix('`'));
        meant.or(plain.filter(|_| self.is_typographic()))
    }

    pub fn is_typographic(&self) -> bool {
        self.message.starts_with("typographic")
    }

    pub fn severity(&self) -> &'static str {
        if self.is_warning { "warning" } else { "error" }
    }

    /// `file:line:column: error: message`.
    pub fn short(&self, sources: &Sources) -> String {
        let (source, written) = sources.locate(self.span);
        let column = source.column(written.start);
        let extras: String = self
            .label
            .iter()
            .chain(&self.help)
            .map(|extra| format!("; {extra}"))
            .collect();
        let line = format!(
            "{}:{column}: {}: {}{extras}",
            sources.place(self.span),
            self.severity(),
            self.message
        );
        line.replace(char::is_control, " ")
    }

    /// The same diagnostic with spans in the files as written. One inside a macro also points to the call.
    pub(crate) fn as_written(&self, sources: &Sources) -> Self {
        let origin = sources.origin(self.span);
        let call = origin
            .call_of_body()
            .map(|call| (call, "in this call".to_owned()));
        let related = self.related.as_deref();
        let related = related.map(|(span, label)| (sources.written(*span), label.clone()));
        // Two calls of one macro declare a name twice at one place.
        let related = related.filter(|(span, _)| call.is_none() || *span != origin.written);
        Self {
            span: origin.written,
            related: related.or(call).map(Box::new),
            ..self.clone()
        }
    }

    /// In rustc's style.
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let Self { span, related, .. } = self.as_written(sources);
        // Only a span's first line is shown.
        let snippet = |span: Span, kind: AnnotationKind, label: Option<String>| {
            let source = sources.of(span).as_written();
            let from = source.line_start(span.start);
            let line = source.text[from..].lines().next().unwrap_or("");
            let clamp = |offset: u32| (offset as usize).saturating_sub(from).min(line.len());
            // The renderer panics on a place inside a character.
            let start = line.floor_char_boundary(clamp(span.start));
            let end = line.ceil_char_boundary(clamp(span.end));
            let marked = kind.span(start..end).label(label);
            Snippet::source(line)
                .line_start(source.line(span.start) as usize)
                .path(source.path.as_str())
                .annotation(marked)
        };
        let level = if self.is_warning {
            Level::WARNING
        } else {
            Level::ERROR
        };
        let group =
            level
                .primary_title(self.message.as_str())
                .element(snippet(span, AnnotationKind::Primary, self.label.clone()))
                .elements(related.as_deref().into_iter().map(|(span, label)| {
                    snippet(*span, AnnotationKind::Context, Some(label.clone()))
                }))
                .elements(
                    self.help
                        .iter()
                        .map(|help| Level::HELP.message(help.replace(char::is_control, " "))),
                );
        if colour {
            Renderer::styled()
        } else {
            Renderer::plain()
        }
        .render(&[group])
    }
}

/// In source order, and each once.
pub(crate) fn in_order(mut diagnostics: Vec<Diagnostic>, sources: &Sources) -> Vec<Diagnostic> {
    // A type, a procedure or a macro is checked once for each use.
    diagnostics.sort();
    diagnostics.dedup();
    let mut said_of_macros = HashSet::new();
    diagnostics.retain(|diagnostic| {
        let origin = sources.origin(diagnostic.span);
        origin.call.is_none() || said_of_macros.insert((origin.written, diagnostic.message.clone()))
    });
    // A long chain would report the nesting limit many times, so only the first is kept.
    let mut is_said = false;
    let is_about_nesting = |diagnostic: &Diagnostic| diagnostic.message.contains("nesting limit");
    diagnostics.retain(|diagnostic| {
        !is_about_nesting(diagnostic) || !std::mem::replace(&mut is_said, true)
    });
    diagnostics
}

/// Diagnostics in source order, with the text that they point into.
#[derive(Clone, Debug, Default)]
pub struct Report {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
}

impl Report {
    pub fn new(sources: Sources, diagnostics: Vec<Diagnostic>) -> Self {
        let diagnostics = in_order(diagnostics, &sources);
        Self {
            sources,
            diagnostics,
        }
    }

    pub fn render(&self, colour: bool) -> String {
        self.diagnostics
            .iter()
            .map(|diagnostic| diagnostic.render(&self.sources, colour) + "\n\n")
            .collect()
    }
}
