//! The pass before the grammar: comments, strings, stray characters and the nesting limit.

use super::errors::{is_word, token_at};
use super::nesting::{Nesting, too_deep};
use crate::Diagnostic;
use crate::source::Span;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Language {
    #[default]
    Sdl,
    Asn1,
    Scenario,
}

/// Where to read a file as some tools do, and not as its standard says.
#[derive(Clone, Debug, Default)]
pub(super) struct Reading {
    pub language: Language,
    /// `\'` does not end a string, and a typographic character is no error.
    pub has_escapes: bool,
    /// Macros and `select` are still there, so `%` joins the parts of a name.
    pub is_as_written: bool,
    /// An ASN.1 block comment ends at the first `*/`.
    pub has_flat_comments: bool,
    pub loose_comments: LenientComments,
}

/// The ASN.1 comments that run to the end of their line, past a second `--`.
#[derive(Clone, Debug)]
pub(super) enum LenientComments {
    /// By where they start, in order.
    At(Vec<u32>),
    All,
}

impl Default for LenientComments {
    fn default() -> Self {
        Self::At(Vec::new())
    }
}

/// A file with its comments and the insides of its strings blanked, ready for the grammar.
#[derive(Clone, Debug, Default)]
pub(super) struct Scanned {
    pub file: u32,
    pub reading: Reading,
    pub blanked: String,
    pub comments: Vec<Span>,
    /// The ASN.1 comments that a second `--` ends, with more on their line.
    pub cut_comments: Vec<Span>,
    /// The places where the reading made a difference.
    pub warnings: Vec<Diagnostic>,
}

impl Scanned {
    pub fn new(text: &str, file: u32, reading: Reading) -> Result<Self, Diagnostic> {
        let language = reading.language;
        let mut scanned = Self {
            file,
            reading,
            blanked: String::with_capacity(text.len()),
            ..Self::default()
        };
        let mut nesting = Nesting::new(language != Language::Asn1);
        while let Some(first) = text[scanned.blanked.len()..].chars().next() {
            let at = scanned.blanked.len();
            let rest = &text[at..];
            if matches!(first, ' ' | '\n') {
                scanned.blanked.push(first);
                if first == '\n' && language == Language::Scenario {
                    nesting.end_chains();
                }
            } else if starts_comment(rest, language) {
                scanned.comment(rest)?;
            } else if matches!(first, '\'' | '"') {
                scanned.string(rest, first)?;
            } else if is_curly_quote(first) {
                scanned.curly_string(rest, first)?;
            } else if let Some(plain) = plain_spelling(first) {
                scanned.note_typographic(first, plain);
                nesting.take(plain);
                scanned.blanked.push(first);
            } else if first == '%' && scanned.reading.is_as_written {
                scanned.blanked.push('_');
            } else if first.is_whitespace() || matches!(first, '\u{feff}' | '\u{200b}') {
                let spaces = std::iter::repeat_n(' ', first.len_utf8());
                scanned.blanked.extend(spaces);
            } else if let Some(message) = stray(first) {
                return Err(Diagnostic::error(scanned.next(first.len_utf8()), message));
            } else {
                let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
                let length = rest.bytes().take_while(is_word).count();
                let token = &rest[..length.max(first.len_utf8())];
                if !nesting.take(token) {
                    return Err(too_deep(scanned.next(token.len())));
                }
                scanned.blanked.push_str(token);
            }
        }
        Ok(scanned)
    }

    /// The span of this many bytes from where the scan stands.
    fn next(&self, length: usize) -> Span {
        let at = self.blanked.len();
        Span::new(self.file, at..at + length)
    }

    fn unclosed(&self, rest: &str, what: &str) -> Diagnostic {
        let opening = rest.chars().next().map_or(0, char::len_utf8);
        Diagnostic::error(self.next(opening), format!("this {what} is never closed"))
    }

    fn comment(&mut self, rest: &str) -> Result<(), Diagnostic> {
        let is_asn1 = self.reading.language == Language::Asn1;
        let length = match (rest.starts_with("/*"), is_asn1) {
            (true, true) => self.asn1_block_comment(rest),
            (true, false) => flat_length(rest),
            (false, true) => Some(self.asn1_line_comment(rest)),
            (false, false) => Some(line_length(rest)),
        };
        let length = length.ok_or_else(|| self.unclosed(rest, "comment"))?;
        self.comments.push(self.next(length));
        let blank = |byte: u8| if byte == b'\n' { '\n' } else { ' ' };
        self.blanked.extend(rest.bytes().take(length).map(blank));
        Ok(())
    }

    fn asn1_block_comment(&mut self, rest: &str) -> Option<usize> {
        if !self.reading.has_flat_comments {
            return nested_length(rest);
        }
        let length = flat_length(rest)?;
        if rest[2..length - 2].contains("/*") {
            let message = "ASN.1 comments nest, and this one has a `/*` that is never closed";
            let mut warning = Diagnostic::warning(self.next(2), message);
            warning.help("it is read as ending at the first `*/`");
            self.warnings.push(warning);
        }
        Some(length)
    }

    fn asn1_line_comment(&mut self, rest: &str) -> usize {
        // A second pair of dashes ends the comment, but a rule of dashes is all comment.
        let body = rest.trim_start_matches('-');
        let mut pairs = body.as_bytes().windows(2);
        let stop = pairs.position(|pair| pair[0] == b'\n' || pair == b"--");
        let after = body[stop.unwrap_or(body.len())..].trim_start_matches('-');
        let length = rest.len() - after.len();
        let more = after.trim_start_matches([' ', '\t']);
        if more.is_empty() || more.starts_with('\n') || more.starts_with("--") {
            return length;
        }
        let span = self.next(length);
        let is_loose = match &self.reading.loose_comments {
            LenientComments::At(starts) => starts.binary_search(&span.start).is_ok(),
            LenientComments::All => true,
        };
        if !is_loose {
            self.cut_comments.push(span);
            return length;
        }
        let message =
            "in ASN.1 a second `--` ends a comment, but this one is read to the end of its line";
        let mut warning = Diagnostic::warning(span, message);
        warning.help("remove the second `--`");
        self.warnings.push(warning);
        line_length(rest)
    }

    fn note_typographic(&mut self, character: char, plain: &str) {
        let code = character as u32;
        let message = format!("typographic character `{character}` (U+{code:04X})");
        let mut warning = Diagnostic::warning(self.next(character.len_utf8()), message);
        warning.help(format!("write `{plain}`"));
        warning.is_warning = self.reading.has_escapes;
        self.warnings.push(warning);
    }

    /// It ends at the next quote of its kind, curly or not, that is no apostrophe inside a word.
    fn curly_string(&mut self, rest: &str, opening: char) -> Result<(), Diagnostic> {
        let is_quote =
            |character: char| matches!(character, '"' | '\'') || is_curly_quote(character);
        let closes = |(at, character): &(usize, char)| {
            let word = &rest[token_at(rest, at + character.len_utf8())];
            let is_in_word = word.starts_with(is_word) && !["b", "B", "h", "H"].contains(&word);
            is_double_quote(*character) == is_double_quote(opening) && !is_in_word
        };
        let inside = match self.reading.language {
            Language::Scenario => &rest[..line_length(rest)],
            _ => rest,
        };
        let mut quotes = inside
            .char_indices()
            .skip(1)
            .filter(|index| is_quote(index.1));
        let (at, closing) = quotes
            .find(closes)
            .ok_or_else(|| self.unclosed(rest, "string"))?;
        self.note_typographic(opening, "'");
        self.blanked.push('\'');
        self.blanked
            .extend(std::iter::repeat_n('_', at + closing.len_utf8() - 2));
        self.blanked.push('\'');
        Ok(())
    }

    fn string(&mut self, rest: &str, quote: char) -> Result<(), Diagnostic> {
        let bytes = rest.as_bytes();
        let is_scenario = self.reading.language == Language::Scenario;
        let mut at = 1;
        loop {
            match bytes[at..] {
                [] => return Err(self.unclosed(rest, "string")),
                [b'\n', ..] if is_scenario => return Err(self.unclosed(rest, "string")),
                [first, second, ..] if first == bytes[0] && second == first => at += 2,
                [first, ..] if first == bytes[0] => break,
                _ if self.reading.has_escapes && escapes(&bytes[at..], bytes[0]) => {
                    let start = self.blanked.len() + at;
                    let span = Span::new(self.file, start..start + 2);
                    let message = "the standard has no backslash escapes, but this is read as one";
                    let mut warning = Diagnostic::warning(span, message);
                    warning.help(format!("write the quote twice: {quote}{quote}"));
                    self.warnings.push(warning);
                    at += 2;
                }
                _ => at += 1,
            }
        }
        self.blanked.push(quote);
        self.blanked.extend(std::iter::repeat_n('_', at - 1));
        self.blanked.push(quote);
        Ok(())
    }
}

fn starts_comment(rest: &str, language: Language) -> bool {
    match language {
        Language::Scenario => rest.starts_with('#'),
        _ => matches!(rest.as_bytes(), [b'-', b'-', ..] | [b'/', b'*', ..]),
    }
}

fn line_length(rest: &str) -> usize {
    rest.find('\n').unwrap_or(rest.len())
}

fn flat_length(comment: &str) -> Option<usize> {
    comment[2..].find("*/").map(|end| end + 4)
}

fn nested_length(comment: &str) -> Option<usize> {
    let mut depth = 0_usize;
    let mut at = 0;
    loop {
        match comment.as_bytes()[at..] {
            [] => return None,
            [b'*', b'/', ..] if depth == 1 => return Some(at + 2),
            [b'*', b'/', ..] => depth -= 1,
            [b'/', b'*', ..] => depth += 1,
            _ => {
                at += 1;
                continue;
            }
        }
        at += 2;
    }
}

pub(super) fn is_double_quote(character: char) -> bool {
    matches!(character, '"' | '“' | '”' | '„')
}

pub(super) fn is_curly_quote(character: char) -> bool {
    matches!(character, '‘' | '’' | '‚' | '“' | '”' | '„')
}

/// For a typographic character that can mean only one thing. The grammar knows each.
fn plain_spelling(character: char) -> Option<&'static str> {
    Some(match character {
        '–' | '−' | '‐' | '‑' => "-",
        '…' => "...",
        '≤' => "<=",
        '≥' => ">=",
        '≠' => "/=",
        _ => return None,
    })
}

fn stray(character: char) -> Option<String> {
    let code = character as u32;
    let plain = match character {
        ' '..='~' => return None,
        '´' | '′' => "'",
        '—' => "-",
        _ if character.is_control() => {
            return Some(format!(
                "this is not a text file: it holds the control character U+{code:04X}"
            ));
        }
        _ => return None,
    };
    Some(format!(
        "typographic character `{character}` (U+{code:04X}): write `{plain}` instead"
    ))
}

/// Whether the text starts with a backslash that escapes the quote, and does not end its string.
fn escapes(rest: &[u8], quote: u8) -> bool {
    let [b'\\', next, after @ ..] = rest else {
        return false;
    };
    let follower = || after.iter().find(|byte| **byte != b' ');
    *next == quote && follower().is_some_and(|byte| !b";),/\n:".contains(byte))
}

/// A name in quotes may be broken over lines at will.
pub(super) fn unquoted_name(quoted: &str) -> String {
    super::on_one_line(&unquote(quoted, false).replace(char::is_control, " "))
}

/// What a quoted string stands for.
pub(super) fn unquote(quoted: &str, has_escapes: bool) -> String {
    if let Some(rest) = quoted.strip_prefix(is_curly_quote) {
        return rest.strip_suffix(|_: char| true).unwrap_or(rest).into();
    }
    let bytes = quoted.as_bytes();
    let mut at = 1;
    let mut text = Vec::new();
    while at + 1 < bytes.len() {
        let is_escape = has_escapes && at + 2 < bytes.len() && escapes(&bytes[at..], bytes[0]);
        if bytes[at] == bytes[0] || is_escape {
            at += 1;
        }
        text.push(bytes[at]);
        at += 1;
    }
    String::from_utf8_lossy(&text).into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn blanked(text: &str, language: Language) -> String {
        let reading = Reading {
            language,
            ..Reading::default()
        };
        Scanned::new(text, 0, reading).unwrap().blanked
    }

    #[test]
    fn block_comments_nest_in_asn1_alone() {
        let text = "a /* /* */ b */ c";
        assert_eq!(blanked(text, Language::Asn1), "a               c");
        assert_eq!(blanked(text, Language::Sdl), "a          b */ c");
    }

    #[test]
    fn a_second_pair_of_dashes_ends_a_comment_in_asn1_alone() {
        let text = "a -- b -- c\nd";
        assert_eq!(blanked(text, Language::Asn1), "a         c\nd");
        assert_eq!(blanked(text, Language::Sdl), "a          \nd");
    }

    #[test]
    fn a_string_hides_what_looks_like_a_comment() {
        assert_eq!(blanked("'--''/*' a", Language::Sdl), "'______' a");
    }

    #[test]
    fn a_backslash_escapes_only_where_that_is_asked_for() {
        assert_eq!(unquote(r"'it\'s'", true), "it's");
        assert_eq!(unquote(r"'a\''b'", false), r"a\'b");
        assert_eq!(unquote(r"'c:\'", true), r"c:\");
    }
}
