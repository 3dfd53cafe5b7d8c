//! The protocol's places: URIs, and lines with columns in UTF-16 units.

use lsp_types::{Position, Range, Uri};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use sdlgen_front::source::{Source, Span};
use std::path::{Path, PathBuf};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'.')
    .remove(b'-')
    .remove(b'_')
    .remove(b'~');

/// A document that is not a file gets a relative path, so it cannot collide with a file of a model.
pub(super) fn path_of(uri: &Uri) -> PathBuf {
    let text = uri.as_str();
    let Some(rest) = text
        .get(..5)
        .filter(|scheme| scheme.eq_ignore_ascii_case("file:"))
        .map(|_| &text[5..])
    else {
        return text.replace('/', "|").into();
    };
    let local = rest
        .strip_prefix("//localhost")
        .or(rest.strip_prefix("//").filter(|path| path.starts_with('/')));
    let path = percent_decode_str(local.unwrap_or(rest)).decode_utf8_lossy();
    let has_drive = cfg!(windows) && path.as_bytes().get(2) == Some(&b':');
    path[usize::from(has_drive)..].into()
}

pub(super) fn uri_of(path: &Path) -> Option<Uri> {
    let path = path
        .to_string_lossy()
        .replace(std::path::MAIN_SEPARATOR, "/");
    let root = if path.starts_with('/') { "" } else { "/" };
    format!("file://{root}{}", utf8_percent_encode(&path, ESCAPED))
        .parse()
        .ok()
}

fn units(text: &str) -> u32 {
    text.encode_utf16().count() as u32
}

/// Converts a UTF-16 column to a byte offset. It is clamped to the line's end, and rounded down to a character
/// boundary.
fn offset_in(line: &str, column: u32) -> usize {
    let mut passed = 0;
    let mut characters = line.char_indices();
    let beyond = characters.find(|(_, character)| {
        passed += character.len_utf16() as u32;
        passed > column
    });
    beyond.map_or(line.len(), |(at, _)| at)
}

pub(super) fn position(source: &Source, offset: u32) -> Position {
    let offset = source.text.floor_char_boundary(offset as usize);
    let before = &source.text[source.line_start(offset as u32)..offset];
    Position::new(source.line(offset as u32) - 1, units(before))
}

pub(super) fn range(source: &Source, span: Span) -> Range {
    Range::new(position(source, span.start), position(source, span.end))
}

pub(super) fn offset(source: &Source, position: Position) -> u32 {
    let start = source
        .start_of_line(position.line.saturating_add(1))
        .unwrap_or(source.text.len());
    let line = source.text[start..].split('\n').next().unwrap_or_default();
    (start + offset_in(line, position.character)) as u32
}

/// Where each line starts and ends, in a text with any line ends.
fn lines(text: &str) -> impl Iterator<Item = std::ops::Range<usize>> {
    let mut next = Some(0);
    std::iter::from_fn(move || {
        let start = next?;
        let end = text[start..]
            .find(['\r', '\n'])
            .map(|length| start + length);
        next = end.map(|end| end + 1 + usize::from(text[end..].starts_with("\r\n")));
        Some(start..end.unwrap_or(text.len()))
    })
}

/// As [`offset`], in the text as the editor has it.
pub(super) fn offset_in_document(text: &str, position: Position) -> usize {
    let line = lines(text).nth(position.line as usize);
    line.map_or(text.len(), |range| {
        range.start + offset_in(&text[range], position.character)
    })
}

pub(super) fn end_of(text: &str) -> Position {
    let numbered = (0..).zip(lines(text));
    let (number, last) = numbered.last().unwrap_or_default();
    Position::new(number, units(&text[last]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_utf16_units_whatever_the_line_ends() {
        let text = "a\r\n/* 😀ß\u{a0}*/ x\ry";
        let source = Source::new("a.sdl", text);
        for (letter, place) in [('x', Position::new(1, 10)), ('y', Position::new(2, 0))] {
            let at = source.text.find(letter).unwrap() as u32;
            assert_eq!(position(&source, at), place);
            assert_eq!(offset(&source, place), at);
            assert_eq!(Some(offset_in_document(text, place)), text.find(letter));
        }
        assert_eq!(end_of(text), Position::new(2, 1));
    }

    #[test]
    fn a_place_that_is_not_there_is_the_nearest_that_is() {
        let source = Source::new("a.sdl", "😀\nb");
        assert_eq!(offset(&source, Position::new(0, 1)), 0);
        assert_eq!(offset(&source, Position::new(0, 99)), 4);
        assert_eq!(offset(&source, Position::new(u32::MAX, 0)), 6);
    }

    #[test]
    fn a_path_comes_back_from_its_uri() {
        let path = Path::new("/my sheets/tür #1%.sdl");
        assert_eq!(path_of(&uri_of(path).unwrap()), path);
        assert!(path_of(&"untitled:a/b".parse().unwrap()).is_relative());
    }
}
