//! The pass before the grammar: comments, strings, stray characters and the nesting limit.

use super::Scanned;
use crate::source::Span;
use crate::{Diagnostic, limits};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Language {
    Sdl,
    Asn1,
    /// ASN.1 as some tools read it: `--` runs to the end of the line, whatever follows.
    LooseAsn1,
    Scenario,
}

impl Scanned {
    pub fn new(text: &str, file: u32, language: Language) -> Result<Self, Diagnostic> {
        let span = |start: usize, end: usize| Span { file, start: start as u32, end: end as u32 };
        let mut scanned = Self { file, blanked: String::with_capacity(text.len()), comments: Vec::new() };
        let (mut nesting, mut chains) = (Nesting::default(), Chains::default());
        while let Some(first) = text[scanned.blanked.len()..].chars().next() {
            let at = scanned.blanked.len();
            let rest = &text[at..];
            let unclosed =
                |what: &str| Diagnostic::error(span(at, at + 1), format!("this {what} is never closed"));
            if let Some(length) = comment_length(rest, language) {
                let length = length.ok_or_else(|| unclosed("comment"))?;
                scanned.comments.push(span(at, at + length));
                scanned
                    .blanked
                    .extend(rest.bytes().take(length).map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
            } else if matches!(first, '\'' | '"') {
                let length = string_length(rest, language).ok_or_else(|| unclosed("string"))?;
                scanned
                    .blanked
                    .extend([first].into_iter().chain(std::iter::repeat_n('_', length - 2)).chain([first]));
            } else if matches!(first, ' ' | '\n') {
                scanned.blanked.push(first);
                if first == '\n' && language == Language::Scenario {
                    chains = Chains::default();
                }
            } else if first.is_whitespace() || matches!(first, '\u{feff}' | '\u{200b}') {
                scanned.blanked.extend(std::iter::repeat_n(' ', first.len_utf8()));
            } else if let Some(message) = stray(first) {
                return Err(Diagnostic::error(span(at, at + first.len_utf8()), message));
            } else {
                let word = rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(rest.len());
                let token = &rest[..word.max(first.len_utf8())];
                scanned.blanked.push_str(token);
                if nesting.take(token, language) > limits::NESTING {
                    return Err(too_deep(span(at, at + token.len())));
                }
                if matches!(language, Language::Sdl | Language::Scenario)
                    && chains.take(token, nesting.depth) > LONGEST_CHAIN
                {
                    return Err(too_deep(span(at, at + token.len())));
                }
            }
        }
        Ok(scanned)
    }
}

pub(super) fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("this is past the nesting limit of {}", limits::NESTING))
}

fn stray(character: char) -> Option<String> {
    let plain = match character {
        ' '..='~' => return None,
        '‘' | '’' | '‚' | '´' | '′' => "'",
        '“' | '”' | '„' => "\"",
        '–' | '—' | '−' | '‐' | '‑' => "-",
        '…' => "...",
        '≤' => "<=",
        '≥' => ">=",
        '≠' => "/=",
        _ if character.is_control() => {
            return Some(format!(
                "this is not a text file: it holds the control character U+{:04X}",
                character as u32
            ));
        }
        _ => return None,
    };
    Some(format!("typographic character `{character}` (U+{:04X}): write `{plain}` instead", character as u32))
}

/// `None` if no comment starts here, `Some(None)` if it never ends.
fn comment_length(rest: &str, language: Language) -> Option<Option<usize>> {
    let line = || rest.find('\n').unwrap_or(rest.len());
    match (rest.as_bytes(), language) {
        ([b'#', ..], Language::Scenario) | ([b'-', b'-', ..], Language::Sdl | Language::LooseAsn1) => {
            Some(Some(line()))
        }
        ([b'-', b'-', ..], Language::Asn1) => {
            // A second pair of dashes ends the comment, but a rule of dashes is all comment.
            let dashes = rest.len() - rest.trim_start_matches('-').len();
            let body = &rest[dashes..];
            let stop = body
                .as_bytes()
                .windows(2)
                .position(|pair| pair[0] == b'\n' || pair == b"--")
                .unwrap_or(body.len());
            Some(Some(rest.len() - body[stop..].trim_start_matches('-').len()))
        }
        ([b'/', b'*', ..], Language::Sdl | Language::Asn1 | Language::LooseAsn1) => {
            Some(rest[2..].find("*/").map(|end| end + 4))
        }
        _ => None,
    }
}

/// Whether the text starts with a backslash that escapes the quote, and does not end its string.
fn escapes(rest: &[u8], quote: u8) -> bool {
    let [b'\\', next, after @ ..] = rest else { return false };
    *next == quote
        && !matches!(
            after.iter().find(|byte| **byte != b' '),
            None | Some(b';' | b')' | b',' | b'/' | b'\n' | b':')
        )
}

fn string_length(rest: &str, language: Language) -> Option<usize> {
    let (bytes, mut at) = (rest.as_bytes(), 1);
    loop {
        match bytes[at.min(bytes.len())..] {
            [] => return None,
            [b'\n', ..] if language == Language::Scenario => return None,
            [a, b, ..] if a == bytes[0] && b == a => at += 2,
            [a, ..] if a == bytes[0] => return Some(at + 1),
            _ => at += 1 + usize::from(escapes(&bytes[at..], bytes[0])),
        }
    }
}

/// What a quoted string stands for.
pub(crate) fn unquote(quoted: &str) -> String {
    let (bytes, mut at, mut text) = (quoted.as_bytes(), 1, Vec::new());
    while at + 1 < bytes.len() {
        at += usize::from(bytes[at] == bytes[0] || at + 2 < bytes.len() && escapes(&bytes[at..], bytes[0]));
        text.push(bytes[at]);
        at += 1;
    }
    String::from_utf8_lossy(&text).into_owned()
}

/// A bound on how deep the grammar will recurse.
#[derive(Default)]
struct Nesting {
    depth: usize,
    /// In the heading of a block or process, which a colon shows to have no body.
    in_heading: bool,
    /// After `=`, where `external` ends no procedure.
    after_equals: bool,
    /// `SEQUENCE OF`s in a row.
    chain: usize,
}

impl Nesting {
    fn take(&mut self, token: &str, language: Language) -> usize {
        let is = |words: &[&str]| {
            matches!(language, Language::Sdl | Language::Scenario)
                && words.iter().any(|word| word.eq_ignore_ascii_case(token))
        };
        let mut close = matches!(token, ")" | "}" | "]");
        match token {
            "(" | "{" | "[" => self.depth += 1,
            "OF" => self.chain += 1,
            "," | "=" => self.chain = 0,
            ":" | ";" => close = std::mem::take(&mut self.in_heading) && token == ":",
            _ if token.len() == 1 => {}
            _ if is(&["block", "process", "system"]) => {
                (self.depth, self.in_heading) = (self.depth + 1, true)
            }
            _ if is(&["if", "decision", "alternative", "for", "procedure", "substructure", "package"]) => {
                self.depth += 1
            }
            _ if is(&["external"]) => close = !self.after_equals,
            _ => {
                close |= is(&["fi", "enddecision", "endalternative", "endfor", "endprocedure", "referenced"])
                    || is(&["endsubstructure", "endpackage", "endblock", "endprocess", "endsystem"]);
            }
        }
        self.after_equals = token == "=";
        self.depth = self.depth.saturating_sub(usize::from(close));
        self.depth + self.chain
    }
}

/// In tokens, and more than any expression within the nesting limit has outside its brackets.
const LONGEST_CHAIN: usize = 64 * limits::NESTING;

/// The tokens since the last separator, at each depth. The tree's own check of operator chains is exact,
/// but would come only after megabytes of one chain were parsed.
#[derive(Default)]
struct Chains {
    lengths: Vec<usize>,
    after_bracket: bool,
}

impl Chains {
    fn take(&mut self, token: &str, depth: usize) -> usize {
        let ends_answer = std::mem::replace(&mut self.after_bracket, token == ")") && token == ":";
        self.lengths.resize(depth + 1, 0);
        let length = &mut self.lengths[depth];
        // Each letter outside ASCII comes as a token of its own.
        let added = usize::from(token.is_ascii());
        *length = if ends_answer || matches!(token, ";" | ",") { 0 } else { *length + added };
        *length
    }
}
