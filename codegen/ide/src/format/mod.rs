//! The formatter. It changes only white space and the letter case of keywords.

mod printer;
#[cfg(test)]
mod tests;

use sdlgen_front::source::{Source, Sources, Span};
use sdlgen_front::syntax::ast::TokenKind;
use sdlgen_front::syntax::{self, Tree};
use sdlgen_front::{Diagnostic, Report, files, limits};

/// Formats a file's text. ASN.1, and a file that holds only comments, are returned unchanged.
pub fn format_text(path: &str, text: &str, is_strict: bool) -> Result<String, Report> {
    let source = Source::new(path, text);
    if source.is_asn1() || syntax::is_blank(&source) {
        return Ok(text.into());
    }
    let formatted = limits::with_deep_stack(|| {
        let tree = syntax::parse_as_written(&source, 0, is_strict)?;
        let formatted = printer::print(&tree, &source.text, text);
        // Checks that the tokens are unchanged: with backslash escapes, where a string ends can depend on the
        // layout after it.
        let again = syntax::parse_as_written(&Source::new(path, &formatted), 0, is_strict);
        match again.is_ok_and(|again| contents(&again) == contents(&tree)) {
            true => Ok(formatted),
            false => Err(Box::new(whole_file_error(
                "laying this file out would change how it reads",
            ))),
        }
    });
    formatted.map_err(|error| Report::new(Sources(vec![source]), vec![*error]))
}

/// Formats a file's bytes, keeping their encoding.
pub fn format_bytes(path: &str, bytes: &[u8], is_strict: bool) -> Result<Vec<u8>, Report> {
    let text = files::decode(bytes);
    let formatted = format_text(path, &text, is_strict)?;
    if formatted == text {
        return Ok(bytes.into());
    } else if files::encode_like(bytes, &text) != bytes {
        let error =
            whole_file_error("this file has bytes that its encoding lacks, which would be lost");
        return Err(Report::new(
            Sources(vec![Source::new(path, &text)]),
            vec![error],
        ));
    }
    Ok(files::encode_like(bytes, &formatted))
}

fn whole_file_error(message: &str) -> Diagnostic {
    Diagnostic::error(Span::default(), message)
}

/// The tokens and comments in order, with keywords in small letters.
fn contents(tree: &Tree) -> String {
    let tokens = tree.layout().into_iter().map(|token| match token.kind {
        TokenKind::Keyword => (token.span, tree.text(token.span).to_lowercase()),
        _ => (token.span, tree.text(token.span).to_owned()),
    });
    let comment = |span: &Span| (*span, tree.text(*span).trim_end().to_owned());
    let mut all: Vec<(Span, String)> = tokens.chain(tree.comments().iter().map(comment)).collect();
    all.sort();
    all.into_iter().map(|(_, text)| text).collect()
}
