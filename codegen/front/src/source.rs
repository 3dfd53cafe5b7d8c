//! The text of the files read, and places in it.

use crate::origins::{Origin, Origins};
use std::borrow::Cow;
use std::sync::Arc;

/// A range of bytes in one file. Offsets count the file with its macros expanded, so that each call has spans
/// of its own. [`Sources::written`] gives the span to show to the user.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub file: u32,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// Whether the other lies inside this one. What is predefined lies in none.
    pub fn holds(self, inner: Self) -> bool {
        self.file == inner.file
            && self.start <= inner.start
            && inner.end <= self.end
            && inner.end > 0
    }

    pub fn new(file: u32, bytes: std::ops::Range<usize>) -> Self {
        Self {
            file,
            start: bytes.start as u32,
            end: bytes.end as u32,
        }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    /// Its first this many bytes.
    pub fn first(self, bytes: usize) -> Span {
        Span {
            end: self.end.min(self.start + bytes as u32),
            ..self
        }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span {
            end: last.end.max(self.start),
            ..self
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Source {
    /// As the user gave it.
    pub path: String,
    /// Decoded, with plain line ends and spaces.
    pub text: String,
    line_starts: Vec<u32>,
    /// What the grammar is not to see: macros, and what `select` leaves out.
    hidden: Vec<Span>,
    /// What is hidden and still a part of the tree.
    pub(crate) asides: Vec<Aside>,
    /// The file before its macros were expanded.
    expansion: Option<Arc<(Source, Origins)>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Aside {
    /// A `select`, up to the `;` after its condition and as a whole.
    Select { heading: Span, whole: Span },
    /// A `referenced` that a `select` leaves out.
    Reference(Span),
}

impl Source {
    pub fn new(path: impl Into<String>, text: &str) -> Self {
        let text = text
            .trim_start_matches('\u{feff}')
            .trim_end_matches('\u{1a}');
        let text = if text.bytes().all(|byte| byte.is_ascii() && byte != b'\r') {
            text.to_owned()
        } else {
            let spaces = [
                '\u{a0}', '\u{2002}', '\u{2003}', '\u{2007}', '\u{2009}', '\u{202f}',
            ];
            text.replace("\r\n", "\n")
                .replace('\r', "\n")
                .replace(spaces, " ")
        };
        let breaks = text.match_indices('\n').map(|(at, _)| at as u32 + 1);
        Self {
            path: path.into(),
            line_starts: [0].into_iter().chain(breaks).collect(),
            text,
            hidden: Vec::new(),
            asides: Vec::new(),
            expansion: None,
        }
    }

    pub(crate) fn expanded(&self, text: &str, origins: Origins) -> Self {
        Self {
            expansion: Some(Arc::new((self.clone(), origins))),
            ..Self::new(&self.path, text)
        }
    }

    pub(crate) fn has_macros(&self) -> bool {
        self.expansion.is_some()
    }

    /// With its macros' calls in place.
    pub fn as_written(&self) -> &Self {
        self.expansion
            .as_ref()
            .map_or(self, |expansion| &expansion.0)
    }

    /// The whole expansion of the macro call that produced the text at a span.
    pub(crate) fn given_by_call_at(&self, place: Span) -> &str {
        let around = |expansion: &Arc<(_, Origins)>| {
            expansion
                .1
                .call_around(place.start as usize, self.text.len())
        };
        self.expansion
            .as_ref()
            .map(around)
            .map_or("", |stretch| &self.text[stretch])
    }

    /// Where a stretch of the file as written stands now, if it is in no call.
    pub(crate) fn place_of_written(&self, written: Span) -> Span {
        let start = self
            .expansion
            .as_ref()
            .and_then(|expansion| expansion.1.start_of(written));
        start.map_or(written, |start| {
            Span::new(written.file, start..start + written.range().len())
        })
    }

    pub(crate) fn origin(&self, span: Span) -> Origin {
        let origin = self
            .expansion
            .as_ref()
            .and_then(|expansion| expansion.1.of(span.range()));
        origin.unwrap_or(Origin::plain(span))
    }

    pub(crate) fn hide(&mut self, span: Span) {
        self.hidden.push(span);
    }

    /// The text, with spaces for what is hidden.
    pub(crate) fn visible_text(&self) -> Cow<'_, str> {
        let mut text = Cow::from(&self.text);
        for span in self
            .hidden
            .iter()
            .filter(|span| self.text.get(span.range()).is_some())
        {
            let blank = |byte: u8| if byte == b'\n' { '\n' } else { ' ' };
            let blanks: String = self.text[span.range()].bytes().map(blank).collect();
            text.to_mut().replace_range(span.range(), &blanks);
        }
        text
    }

    /// The name without its folder, which is all that generated code shows.
    pub fn file_name(&self) -> &str {
        self.path.rsplit(['/', '\\']).next().unwrap_or(&self.path)
    }

    pub fn is_asn1(&self) -> bool {
        names_asn1(&self.path) || self.is_misnamed_asn1()
    }

    /// Whether it is named as SDL and begins as an ASN.1 module does, like TASTE's `DataView.pr`.
    pub fn is_misnamed_asn1(&self) -> bool {
        let mut rest = self.text.trim_start();
        while let Some(comment) = rest.strip_prefix("--") {
            rest = comment.split_once('\n').unwrap_or_default().1.trim_start();
        }
        let is_module =
            || rest.split_whitespace().nth(1) == Some("DEFINITIONS") && !rest.starts_with("/*");
        let is_sdl_word = |word: &str| {
            [
                "system",
                "block",
                "process",
                "package",
                "procedure",
                "signal",
                "use",
            ]
            .contains(&&*word.to_lowercase())
        };
        !names_asn1(&self.path)
            && is_module()
            && !rest.split_whitespace().next().is_some_and(is_sdl_word)
    }

    /// From 1.
    pub fn line(&self, offset: u32) -> u32 {
        self.line_starts.partition_point(|start| *start <= offset) as u32
    }

    /// Where the line that holds `offset` starts.
    pub fn line_start(&self, offset: u32) -> usize {
        self.line_starts[self.line(offset) as usize - 1] as usize
    }

    /// Where a line starts, counting lines from 1.
    pub fn start_of_line(&self, line: u32) -> Option<usize> {
        let start = self.line_starts.get(line.checked_sub(1)? as usize)?;
        Some(*start as usize)
    }

    /// From 1, in characters.
    pub fn column(&self, offset: u32) -> usize {
        self.text
            .get(self.line_start(offset)..offset as usize)
            .map_or(0, |before| before.chars().count())
            + 1
    }
}

/// Whether a path ends as that of an ASN.1 file does.
pub fn names_asn1(path: &str) -> bool {
    let extension = std::path::Path::new(path).extension().unwrap_or_default();
    extension.eq_ignore_ascii_case("asn") || extension.eq_ignore_ascii_case("asn1")
}

#[derive(Clone, Debug, Default)]
pub struct Sources(pub Vec<Source>);

impl Sources {
    pub fn add(&mut self, source: Source) -> u32 {
        self.0.push(source);
        self.0.len() as u32 - 1
    }

    pub fn of(&self, span: Span) -> &Source {
        &self.0[span.file as usize]
    }

    pub fn text(&self, span: Span) -> &str {
        self.of(span)
            .text
            .get(span.start as usize..span.end as usize)
            .unwrap_or("")
    }

    pub(crate) fn origin(&self, span: Span) -> Origin {
        self.of(span).origin(span)
    }

    /// Where something was written, which for a macro's text is in the macro.
    pub fn written(&self, span: Span) -> Span {
        self.origin(span).written
    }

    /// Like [`written`](Self::written), but text from a macro's body maps to the call.
    pub(crate) fn in_own_file(&self, span: Span) -> Span {
        let origin = self.origin(span);
        origin.call_of_body().unwrap_or(origin.written)
    }

    /// Where something was written, with the file that it lies in.
    pub fn locate(&self, span: Span) -> (&Source, Span) {
        let written = self.written(span);
        (self.of(written).as_written(), written)
    }

    pub fn line(&self, span: Span) -> u32 {
        let (source, written) = self.locate(span);
        source.line(written.start)
    }

    /// `path:line`.
    pub fn place(&self, span: Span) -> String {
        format!("{}:{}", self.locate(span).0.path, self.line(span))
    }

    /// The files as they were written.
    pub(crate) fn as_written(&self) -> Self {
        Self(self.0.iter().map(Source::as_written).cloned().collect())
    }
}
