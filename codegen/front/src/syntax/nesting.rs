//! Limits how deep the parser will recurse, by checking the tokens before it runs.

use crate::source::Span;
use crate::{Diagnostic, limits};

const AGENTS: [&str; 3] = ["block", "process", "system"];
const OTHER_SCOPES: [&str; 2] = ["procedure", "package"];
const OPENERS: [&str; 5] = ["if", "decision", "alternative", "for", "substructure"];
const BEFORE_HEADINGS: [&str; 4] = [";", "exported", "substructure", "adding"];
const CLOSERS: [&str; 12] = [
    "fi",
    "endselect",
    "enddecision",
    "endalternative",
    "endfor",
    "endprocedure",
    "referenced",
    "endsubstructure",
    "endpackage",
    "endblock",
    "endprocess",
    "endsystem",
];

/// In tokens. No expression within the nesting limit has this many outside its brackets.
const MAX_CHAIN_LENGTH: usize = 64 * limits::NESTING;

pub(super) fn too_deep(span: Span) -> Diagnostic {
    let message = format!("this is past the nesting limit of {}", limits::NESTING);
    Diagnostic::error(span, message)
}

fn is_among(token: &str, words: &[&str]) -> bool {
    words.iter().any(|word| word.eq_ignore_ascii_case(token))
}

/// Whether the word begins something that can hold more of its kind.
pub(super) fn opens(word: &str) -> bool {
    names_scope(word) || is_among(word, &OPENERS)
}

fn names_scope(word: &str) -> bool {
    is_among(word, &AGENTS) || is_among(word, &OTHER_SCOPES)
}

#[derive(Default)]
pub(super) struct Nesting {
    is_sdl: bool,
    depth: usize,
    /// In the heading of a block or process, which a colon shows to have no body.
    in_heading: bool,
    /// Here `block` and its like are a qualifier's, or a name.
    in_statement: bool,
    /// In a procedure's heading, which another can follow without a `;`.
    in_procedure_heading: bool,
    /// After `=`, where `external` ends no procedure.
    after_equals: bool,
    after_bracket: bool,
    /// What nests in ASN.1 without brackets, such as `SEQUENCE OF`s in a row.
    links: usize,
    /// The tokens since the last separator, at each depth. The tree's own check of operator chains
    /// is exact, but would come only after megabytes of one chain were parsed.
    chains: Vec<usize>,
}

impl Nesting {
    pub fn new(is_sdl: bool) -> Self {
        Self {
            is_sdl,
            ..Self::default()
        }
    }

    /// Whether the text is still within the limits after this token.
    pub fn take(&mut self, token: &str) -> bool {
        self.follow_depth(token);
        let is_shallow = self.depth + self.links <= limits::NESTING;
        is_shallow && (!self.is_sdl || self.follow_chain(token) <= MAX_CHAIN_LENGTH)
    }

    pub fn end_chains(&mut self) {
        self.chains.clear();
        self.after_bracket = false;
    }

    fn follow_depth(&mut self, token: &str) {
        let mut closes = matches!(token, ")" | "}" | "]");
        match token {
            "(" | "{" | "[" => self.depth += 1,
            "OF" => self.links += 1,
            ":" | "<" | "CONTAINING" if !self.is_sdl => self.links += 1,
            "," | "=" | "|" | "UNION" => self.links = 0,
            ":" | ";" => closes = std::mem::take(&mut self.in_heading) && token == ":",
            _ if token.len() == 1 || !self.is_sdl => {}
            _ if names_scope(token) => self.follow_scope(token),
            _ if is_among(token, &OPENERS) => self.depth += 1,
            _ if token.eq_ignore_ascii_case("external") => closes = !self.after_equals,
            _ => closes = is_among(token, &CLOSERS),
        }
        self.after_equals = token == "=";
        self.in_statement = !is_among(token, &BEFORE_HEADINGS);
        self.in_procedure_heading &= token != ";" && token != "<";
        self.depth = self.depth.saturating_sub(usize::from(closes));
    }

    fn follow_scope(&mut self, word: &str) {
        let is_procedure = word.eq_ignore_ascii_case("procedure");
        if !self.in_statement || is_procedure && self.in_procedure_heading {
            self.depth += 1;
            self.in_heading = is_among(word, &AGENTS);
            self.in_procedure_heading = is_procedure;
        }
    }

    fn follow_chain(&mut self, token: &str) -> usize {
        let ends_answer = self.after_bracket && token == ":";
        self.after_bracket = token == ")";
        self.chains.resize(self.depth + 1, 0);
        let length = &mut self.chains[self.depth];
        if ends_answer || matches!(token, ";" | ",") {
            *length = 0;
        } else if token.is_ascii() {
            // Each letter outside ASCII comes as a token of its own.
            *length += 1;
        }
        *length
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn depth_after(text: &str) -> usize {
        let mut nesting = Nesting::new(true);
        text.split(' ').for_each(|token| _ = nesting.take(token));
        nesting.depth
    }

    #[test]
    fn a_qualifier_or_a_name_opens_nothing() {
        assert_eq!(
            depth_after("process < < block B > > P ; task X := system S Y ! block ;"),
            1
        );
        assert_eq!(
            depth_after("process block B P : T ; procedure < < procedure Q > > R ;"),
            1
        );
    }

    #[test]
    fn a_heading_opens_a_body_wherever_a_definition_can_begin() {
        assert_eq!(depth_after("block type B inherits A adding process P ;"), 2);
        assert_eq!(
            depth_after("exported procedure A procedure B ; procedure C ;"),
            3
        );
    }
}
