//! The first stage: text to a lossless [`Tree`], also where the text is broken.
//!
//! One kind of tree serves SDL, ASN.1 and scenarios. Other stages see it through the views of
//! [`ast`], and never name a rule of the grammar.

pub mod ast;
mod build;
mod cache;
mod comments;
mod errors;
mod expansion;
mod macros;
mod nesting;
mod outline;
mod passage;
mod readings;
mod recover;
mod scan;
mod select;
#[cfg(test)]
mod tests;
mod tree;
mod unsupported;

pub use cache::TreeCache;
pub(crate) use expansion::{Expansion, expand};
pub(crate) use select::{SelectKey, Selected};
pub use tree::{Node, NodeKey, Tree, on_one_line};
pub(crate) use unsupported::{quoted_operator, unsupported_word};

use crate::Diagnostic;
use crate::log::Log;
use crate::source::{Aside, Source, Span};
use crate::symbol::Symbols;
use grammar::{Grammar, Rule};
use pest::Parser;
use pest::iterators::Pair;
use scan::{Language, Reading, Scanned};
use std::ops::Range;

#[cfg(not(feature = "live-grammar"))]
#[allow(dead_code)]
mod grammar {
    pub struct Grammar;
    include!("generated/parser.rs");
}

#[cfg(feature = "live-grammar")]
mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "syntax/tokens.pest"]
    #[grammar = "syntax/sdl.pest"]
    #[grammar = "syntax/asn1.pest"]
    pub struct Grammar;
}

/// Parses an SDL or ASN.1 file, and logs its errors. It returns no tree only if the text cannot be tokenised,
/// is past a limit, or is ASN.1 without a module.
pub fn parse(source: &Source, file: u32, symbols: &mut Symbols, log: &mut Log) -> Option<Tree> {
    let parsed = if source.is_asn1() {
        readings::parse_asn1(source, file, symbols, log.is_strict)
    } else {
        parse_sdl(source, file, symbols, log)
    };
    match parsed {
        Ok(tree) => {
            log.diagnostics.extend_from_slice(&tree.scanned.warnings);
            Some(tree)
        }
        Err(error) => {
            log.diagnostics.push(error);
            None
        }
    }
}

/// Parses SDL with its macros and `select` in place. It stops at the first error.
pub fn parse_as_written(source: &Source, file: u32, is_strict: bool) -> Result<Tree, Diagnostic> {
    let reading = Reading {
        has_escapes: !is_strict,
        is_as_written: true,
        ..Reading::default()
    };
    let scanned = scan_file(source, file, reading)?;
    let pair = scanned.pair(&source.text, Rule::written_file, 0..source.text.len())?;
    scanned.tree(&source.text, pair, &mut Symbols::default())
}

/// Whether a file holds nothing but comments and white space.
pub fn is_blank(source: &Source) -> bool {
    let visible = source.visible_text();
    let text = visible
        .trim_start_matches(|character: char| character.is_whitespace() || character == '\u{feff}');
    if text.starts_with(char::is_alphabetic) {
        return false;
    }
    let reading = Reading {
        language: if source.is_asn1() {
            Language::Asn1
        } else {
            Language::Sdl
        },
        ..Reading::default()
    };
    Scanned::new(text, 0, reading).is_ok_and(|scanned| scanned.blanked.trim().is_empty())
}

fn parse_sdl(
    source: &Source,
    file: u32,
    symbols: &mut Symbols,
    log: &mut Log,
) -> Result<Tree, Diagnostic> {
    let reading = Reading {
        has_escapes: !log.is_strict,
        ..Reading::default()
    };
    let mut scanned = scan_file(source, file, reading)?;
    let mut builder = build::Builder::new(file, symbols);
    for aside in &source.asides {
        let warnings = add_aside(&mut builder, source, *aside, &scanned.reading)?;
        scanned.warnings.extend(warnings);
    }
    let whole = 0..source.text.len();
    let first_error = match scanned.pair(&source.text, Rule::file, whole) {
        Ok(pair) => {
            builder.build(pair)?;
            return Ok(builder.finish(&source.text, &scanned));
        }
        Err(error) => error,
    };
    let tree = recover::parse(&source.text, &scanned, &first_error, builder);
    let tree = tree.ok_or_else(|| first_error.clone())?;
    log.diagnostics.extend(recover::errors(&tree, first_error));
    Ok(tree)
}

/// Gives what there is to warn of in its text.
fn add_aside(
    builder: &mut build::Builder<'_>,
    source: &Source,
    aside: Aside,
    reading: &Reading,
) -> Result<Vec<Diagnostic>, Diagnostic> {
    let (span, rule) = match aside {
        Aside::Select { heading, .. } => (heading, Rule::select_start),
        Aside::Reference(span) => (span, Rule::definition),
    };
    let moved = |mut diagnostic: Diagnostic| {
        diagnostic.span.start += span.start;
        diagnostic.span.end += span.start;
        diagnostic
    };
    let text = &source.text[span.range()];
    let scanned = Scanned::new(text, span.file, reading.clone()).map_err(moved)?;
    let pair = scanned.pair(text, rule, 0..text.len()).map_err(moved)?;
    builder.add_aside(pair, aside)?;
    let warnings = scanned
        .warnings
        .into_iter()
        .filter(|_| rule == Rule::select_start);
    Ok(warnings.map(moved).collect())
}

fn scan_file(source: &Source, file: u32, reading: Reading) -> Result<Scanned, Diagnostic> {
    let scanned = Scanned::new(&source.visible_text(), file, reading)?;
    if scanned.blanked.trim().is_empty() && source.asides.is_empty() {
        let message = format!("{} is empty: it defines nothing", source.path);
        return Err(Diagnostic::error(Span::new(file, 0..0), message));
    }
    Ok(scanned)
}

/// Parses a scenario. Its root holds the lines that parse.
pub fn parse_scenario(source: &Source, symbols: &mut Symbols, log: &mut Log) -> Option<Tree> {
    parse_lines(Rule::scenario_line, source, symbols, log)
}

/// A search's conditions and events, one to a line.
pub(crate) fn parse_conditions(
    source: &Source,
    symbols: &mut Symbols,
    log: &mut Log,
) -> Option<Tree> {
    parse_lines(Rule::search_line, source, symbols, log)
}

fn parse_lines(rule: Rule, source: &Source, symbols: &mut Symbols, log: &mut Log) -> Option<Tree> {
    let reading = Reading {
        language: Language::Scenario,
        has_escapes: true,
        ..Reading::default()
    };
    let scanned = Scanned::new(&source.text, 0, reading);
    let scanned = scanned.map_err(|error| log.diagnostics.push(error)).ok()?;
    let mut builder = build::Builder::new(0, symbols);
    let mut start = 0;
    for line in scanned.blanked.split_inclusive('\n') {
        let indent = line.len() - line.trim_start().len();
        let part = start + indent..start + line.trim_end().len();
        start += line.len();
        if part.is_empty() || log.diagnostics.len() > recover::MAX_ERRORS {
            continue;
        }
        let offset = part.start;
        let pair = scanned.pair(&source.text, rule, part);
        let added = pair.and_then(|pair| builder.add_part(pair, offset));
        log.diagnostics.extend(added.err());
    }
    builder.close_parts(rule, source.text.len());
    log.diagnostics.extend_from_slice(&scanned.warnings);
    Some(builder.finish(&source.text, &scanned))
}

/// Whether a parser can read this text without nesting past the limit.
pub fn is_within_limits(text: &str, is_asn1: bool) -> bool {
    let language = if is_asn1 {
        Language::Asn1
    } else {
        Language::Sdl
    };
    let reading = Reading {
        language,
        ..Reading::default()
    };
    Scanned::new(text, 0, reading).is_ok()
}

impl Scanned {
    /// Parses the beginning of a part of the file as `rule`.
    fn pair(
        &self,
        text: &str,
        rule: Rule,
        part: Range<usize>,
    ) -> Result<Pair<'_, Rule>, Diagnostic> {
        let pairs = Grammar::parse(rule, &self.blanked[part.clone()]);
        let place = Span::new(self.file, part.clone());
        let mut pairs = pairs.map_err(|error| errors::explain(&error, self, text, part, rule))?;
        let nothing = || Diagnostic::error(place, "there is nothing here");
        pairs.next().ok_or_else(nothing)
    }

    fn tree(
        &self,
        text: &str,
        pair: Pair<'_, Rule>,
        symbols: &mut Symbols,
    ) -> Result<Tree, Diagnostic> {
        let mut builder = build::Builder::new(self.file, symbols);
        builder.build(pair)?;
        Ok(builder.finish(text, self))
    }
}
