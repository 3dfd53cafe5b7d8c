//! A file as tokens alone, for what happens before the grammar: macros and `select`.

use super::errors::is_word;
use super::scan::{Reading, Scanned};
use crate::source::{Source, Span};

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub text: String,
    pub span: Span,
    /// White space or a comment stands before it.
    pub is_spaced: bool,
}

impl Token {
    pub fn is(&self, word: &str) -> bool {
        self.text.eq_ignore_ascii_case(word)
    }

    pub fn is_name(&self) -> bool {
        self.text.starts_with(is_word)
    }
}

/// Whether the text holds this word of small letters, in any letter case.
pub(super) fn mentions(source: &Source, word: &str) -> bool {
    !source.is_asn1() && source.text.to_ascii_lowercase().contains(word)
}

/// None, if the file cannot be split. Parsing it says why.
pub(super) fn tokens(source: &Source, file: usize, has_escapes: bool) -> Vec<Token> {
    let reading = Reading {
        has_escapes,
        ..Reading::default()
    };
    let scanned = Scanned::new(&source.visible_text(), file as u32, reading);
    let blanked = scanned.map(|own| own.blanked).unwrap_or_default();
    let mut tokens = Vec::new();
    let mut end = 0;
    while let Some(gap) = blanked[end..].find(|own: char| !own.is_whitespace()) {
        let start = end + gap;
        let rest = &blanked[start..];
        let length = match rest.chars().next().unwrap_or(' ') {
            quote @ ('\'' | '"') => rest[1..].find(quote).map_or(rest.len(), |at| at + 2),
            first if is_word(first) => rest.find(|own| !is_word(own)).unwrap_or(rest.len()),
            other => other.len_utf8(),
        };
        end = start + length;
        tokens.push(Token {
            text: source.text[start..end].into(),
            span: Span::new(file as u32, start..end),
            is_spaced: gap > 0,
        });
    }
    tokens
}

/// Whether the token here is this keyword, where a definition or an action can begin.
pub(super) fn begins(tokens: &[Token], at: usize, keyword: &str) -> bool {
    let ends_one = |own: &Token| own.is(";") || own.is(":");
    tokens[at].is(keyword) && tokens[..at].last().is_none_or(ends_one)
}

/// The position after the next `;`, or after the last token.
pub(super) fn after_statement(tokens: &[Token], from: usize) -> usize {
    let length = tokens[from..].iter().position(|own| own.is(";"));
    length.map_or(tokens.len(), |own| from + own + 1)
}

/// From the first of these tokens to the last.
pub(super) fn span_of(tokens: &[Token]) -> Span {
    let ends = tokens.first().zip(tokens.last());
    ends.map(|(first, last)| first.span.to(last.span))
        .unwrap_or_default()
}
