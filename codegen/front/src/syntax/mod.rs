//! Text to syntax tree. One kind of tree serves SDL, ASN.1 and scenarios.

mod errors;
mod scan;
mod tree;

pub(crate) use grammar::Rule;
pub(crate) use scan::{Language, unquote};
pub(crate) use tree::Tree;

use crate::Diagnostic;
use crate::source::{Source, Span};
use pest::Parser;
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

/// A file with its comments and the insides of its strings blanked, ready for the grammar.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scanned {
    pub file: u32,
    pub blanked: String,
    pub comments: Vec<Span>,
}

/// How many syntax errors of one file are looked for.
const MOST_ERRORS: usize = 10;

impl Scanned {
    /// Parses a part of the file as `rule`.
    pub fn parse(&self, source: &Source, rule: Rule, part: Range<usize>) -> Result<Tree, Diagnostic> {
        let builder = tree::Builder { text: &source.text, file: self.file, offset: part.start };
        match grammar::Grammar::parse(rule, &self.blanked[part.clone()]).map(|mut pairs| pairs.next()) {
            Ok(Some(pair)) => builder.build(pair),
            Ok(None) => Ok(Tree::leaf(rule, "", Span::default())),
            Err(error) => Err(errors::explain(&error, self, source, part, rule)),
        }
    }

    /// Parses the whole file. After an error in a simple statement it goes on without that statement.
    pub fn parse_file(&self, source: &Source, rule: Rule) -> Result<Tree, Vec<Diagnostic>> {
        let mut errors = Vec::new();
        let mut rest = std::borrow::Cow::Borrowed(self);
        loop {
            let error = match rest.parse(source, rule, 0..self.blanked.len()) {
                Ok(tree) if errors.is_empty() => return Ok(tree),
                Ok(_) => return Err(errors),
                Err(error) => error,
            };
            let statement = errors::simple_statement(&rest.blanked, error.span.start as usize);
            errors.push(error);
            match statement {
                Some(statement) if errors.len() < MOST_ERRORS && rule == Rule::file => {
                    rest.to_mut().blanked.replace_range(statement.clone(), &" ".repeat(statement.len()));
                }
                _ => return Err(errors),
            }
        }
    }
}
