//! Parts of a sheet, as messages quote them.

use sdlgen_front::program::Data;
use sdlgen_front::source::Span;

const LONGEST_QUOTE: usize = 60;

/// The text at a place, on one line and in backticks.
pub fn quote(data: &Data, span: Span) -> String {
    let words = Vec::from_iter(data.sources.text(span).split_whitespace());
    let text = words.join(" ");
    let text = text.trim_end_matches([';', ':']);
    match text.char_indices().nth(LONGEST_QUOTE) {
        Some((end, _)) => format!("`{}...`", &text[..end]),
        None => format!("`{text}`"),
    }
}

/// `file:line`.
pub fn line(data: &Data, span: Span) -> String {
    let (source, _) = data.sources.locate(span);
    format!("{}:{}", source.path, data.sources.line(span))
}
