//! A model's text as comments, in which it stays text.

use proc_macro2::TokenStream;
use quote::quote;

/// Without the characters that reorder text on screen, which rustc refuses.
pub fn visible(line: &str) -> String {
    let is_hidden = |character: char| {
        character.is_control()
            || matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    line.replace(is_hidden, " ").trim().to_owned()
}

/// A line of a doc comment in which nothing is taken for Markdown.
fn escaped(line: &str) -> String {
    let line = visible(line);
    let marker = line.trim_start_matches(|character: char| character.is_ascii_digit());
    let ends_number = marker.starts_with(". ") || marker.starts_with(") ") || marker.len() == 1;
    let opens_block = line.starts_with(['#', '-', '+', '=', '~', '|'])
        || marker.len() < line.len() && ends_number;
    let mut escaped = String::from(if line.is_empty() { "" } else { " " });
    for (at, character) in line.char_indices() {
        let is_special = "\\`*[]<>&".contains(character)
            || line[at..].starts_with("://")
            || character == '_' && !line[..at].ends_with(char::is_alphanumeric);
        let is_marker = character.is_ascii_punctuation() && at == line.len() - marker.len();
        if is_special || opens_block && is_marker {
            escaped.push('\\');
        }
        escaped.push(character);
    }
    escaped
}

pub fn plain_doc(text: &str) -> TokenStream {
    let lines = text.lines().map(escaped);
    quote!(#(#[doc = #lines])*)
}

pub fn markdown_doc(text: &str) -> TokenStream {
    let lines = text.lines().map(|line| format!(" {line}"));
    quote!(#(#[doc = #lines])*)
}

#[cfg(test)]
mod tests {
    use super::escaped;

    #[test]
    fn markdown_in_a_comment_is_escaped() {
        assert_eq!(escaped("1. a [b] c_d _e"), r" 1\. a \[b\] c_d \_e");
        assert_eq!(escaped("# top"), r" \# top");
    }
}
