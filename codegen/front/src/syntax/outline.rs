//! A coarse parse for macros and `select`: their headings and ends, and the tokens between.

use super::Rule;
use super::errors::token_at;
use super::scan::{Reading, Scanned, unquoted_name};
use crate::Diagnostic;
use crate::source::{Source, Span};
use pest::iterators::Pair;
use std::ops::Range;

pub(super) struct Outline<'s> {
    text: &'s str,
    scanned: Scanned,
    pub pieces: Vec<Piece>,
}

#[derive(Clone)]
pub(super) struct Piece {
    pub bytes: Range<usize>,
    pub kind: PieceKind,
    /// Its macro's, then those of the parameters.
    pub names: Vec<Range<usize>>,
    /// What stands between the brackets of a call.
    pub values: Option<Range<usize>>,
    /// It starts like a piece of its kind, but does not parse. [`Outline::error`] says why.
    pub is_broken: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum PieceKind {
    MacroStart,
    MacroEnd,
    MacroCall,
    SelectStart,
    SelectEnd,
    Reference,
}

const RULES: [(PieceKind, Rule, &str); 6] = [
    (PieceKind::MacroStart, Rule::macro_start, "macrodefinition"),
    (PieceKind::MacroEnd, Rule::macro_end, "endmacro"),
    (PieceKind::MacroCall, Rule::macro_call, "macro"),
    (PieceKind::SelectStart, Rule::select_start, "select"),
    (PieceKind::SelectEnd, Rule::select_end, "endselect"),
    (PieceKind::Reference, Rule::reference, ""),
];

/// Whether a file of SDL holds this word of small letters, in any letter case.
pub(super) fn mentions(source: &Source, word: &str) -> bool {
    !source.is_asn1() && source.text.to_ascii_lowercase().contains(word)
}

impl<'s> Outline<'s> {
    pub fn new(text: &'s str, file: u32, is_strict: bool) -> Result<Self, Diagnostic> {
        let reading = Reading {
            has_escapes: !is_strict,
            ..Reading::default()
        };
        let scanned = Scanned::new(text, file, reading)?;
        let parts = scanned
            .pair(text, Rule::outline, 0..text.len())?
            .into_inner();
        let pieces = parts
            .filter_map(|part| piece(&scanned.blanked, part))
            .collect();
        Ok(Self {
            text,
            scanned,
            pieces,
        })
    }

    pub fn span(&self, bytes: Range<usize>) -> Span {
        Span::new(self.scanned.file, bytes)
    }

    /// The name at a place, without its quotes.
    pub fn name(&self, bytes: Range<usize>) -> String {
        match self.scanned.blanked[bytes.clone()].starts_with('\'') {
            true => unquoted_name(&self.text[bytes]),
            false => self.text[bytes].to_owned(),
        }
    }

    /// What the grammar expected in a piece, if that is broken.
    pub fn error(&self, piece: &Piece) -> Option<Diagnostic> {
        let mut rules = RULES.iter().filter(|_| piece.is_broken);
        let (_, rule, _) = rules.find(|(kind, ..)| *kind == piece.kind)?;
        let rest = piece.bytes.start..self.text.len();
        self.scanned.pair(self.text, *rule, rest).err()
    }

    pub fn tokens(&self, part: Range<usize>) -> Vec<Range<usize>> {
        let offset = part.start;
        let all = self.scanned.pair(self.text, Rule::lexemes, part);
        let pairs = all.into_iter().flat_map(Pair::into_inner);
        let tokens = pairs.filter(|pair| pair.as_rule() == Rule::lexeme);
        let placed = |pair: Pair<'_, Rule>| {
            let bytes = bytes_of(&pair);
            offset + bytes.start..offset + bytes.end
        };
        tokens.map(placed).collect()
    }
}

fn bytes_of(pair: &Pair<'_, Rule>) -> Range<usize> {
    pair.as_span().start()..pair.as_span().end()
}

fn piece(blanked: &str, pair: Pair<'_, Rule>) -> Option<Piece> {
    let bytes = bytes_of(&pair);
    let Some((kind, ..)) = RULES.iter().find(|(_, rule, _)| *rule == pair.as_rule()) else {
        return broken_piece(blanked, bytes);
    };
    let parts = || pair.clone().into_inner().flatten();
    let is_name = |part: &Pair<'_, Rule>| matches!(part.as_rule(), Rule::name | Rule::quoted_name);
    let values = parts().find(|part| part.as_rule() == Rule::macro_values);
    let values = values.as_ref().map(bytes_of);
    Some(Piece {
        bytes,
        kind: *kind,
        names: parts()
            .filter(is_name)
            .map(|name| bytes_of(&name))
            .collect(),
        values: values.map(|brackets| brackets.start + 1..brackets.end - 1),
        is_broken: false,
    })
}

/// No keyword is reserved, so such a statement may as well be a field or a label.
fn broken_piece(blanked: &str, bytes: Range<usize>) -> Option<Piece> {
    let keyword = token_at(blanked, bytes.start);
    let is_it =
        |word: &str| !word.is_empty() && blanked[keyword.clone()].eq_ignore_ascii_case(word);
    let (kind, ..) = RULES.iter().find(|(.., word)| is_it(word))?;
    let rest = blanked[keyword.end..].trim_start();
    let second = token_at(blanked, blanked.len() - rest.len());
    let has_condition = blanked[second.clone()].eq_ignore_ascii_case("if");
    if rest.starts_with([':', ',']) || *kind == PieceKind::SelectStart && !has_condition {
        return None;
    }
    Some(Piece {
        bytes,
        kind: *kind,
        names: vec![second],
        values: None,
        is_broken: true,
    })
}
