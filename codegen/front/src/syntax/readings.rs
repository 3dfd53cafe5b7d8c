//! Reads ASN.1 as X.680 says, and only where that fails as some tools do.
//!
//! X.680 ends a comment at the next `--`, which people who comment out a commented line forget.
//! Its block comments nest, which surprises those who write a `/*` inside one.

use super::ast::asn1;
use super::scan::{Language, LenientComments, Reading};
use super::{Rule, Tree, scan_file};
use crate::Diagnostic;
use crate::ids::HashSet;
use crate::source::{Source, Span};
use crate::symbol::Symbols;

type Parsed = Result<Tree, Diagnostic>;

pub(super) fn parse_asn1(
    source: &Source,
    file: u32,
    symbols: &mut Symbols,
    is_strict: bool,
) -> Parsed {
    let mut parse = |has_flat_comments: bool, loose_comments: LenientComments| {
        let reading = Reading {
            language: Language::Asn1,
            has_escapes: !is_strict,
            has_flat_comments,
            loose_comments,
            ..Reading::default()
        };
        let scanned = scan_file(source, file, reading)?;
        let pair = scanned.pair(&source.text, Rule::asn_file, 0..source.text.len())?;
        scanned.tree(&source.text, pair, symbols)
    };
    let mut best = parse(false, LenientComments::default());
    if is_strict {
        return best;
    }
    for is_flat in [false, true] {
        if is_flat && best.is_err() {
            best = better(best, parse(is_flat, LenientComments::default()));
        }
        if is_flat
            && best
                .as_ref()
                .is_ok_and(|tree| !tree.scanned.reading.has_flat_comments)
        {
            break;
        }
        for loose in lenient_readings(&best) {
            if unread(&best) > 0 {
                best = better(best, parse(is_flat, loose));
            }
        }
    }
    best
}

fn better(first: Parsed, second: Parsed) -> Parsed {
    let spoils = match (&first, &second) {
        (Ok(first), Ok(second)) => is_taken(first) && !keeps_definitions(first, second),
        _ => false,
    };
    if unread(&second) < unread(&first) && !spoils {
        second
    } else {
        first
    }
}

/// Whether a model that uses only the definitions that parsed would be accepted.
fn is_taken(tree: &Tree) -> bool {
    asn1::modules(tree).all(|module| module.mistakes().next().is_none())
}

/// Whether each definition that parsed in the first reading is the same in the second.
fn keeps_definitions(first: &Tree, second: &Tree) -> bool {
    let parsed = |tree: &Tree| -> HashSet<String> {
        let modules = tree.root().children();
        let definitions = modules.flat_map(|module| module.all(Rule::asn_assignment));
        definitions
            .map(|definition| tree.written(definition.span()))
            .collect()
    };
    is_taken(second) && parsed(first).is_subset(&parsed(second))
}

/// The definitions that did not parse, in order.
fn opaque(tree: &Tree) -> Vec<Span> {
    let modules = tree.root().children();
    let definitions = modules.flat_map(|module| module.all(Rule::asn_opaque));
    definitions.map(|definition| definition.span()).collect()
}

fn unread(parsed: &Parsed) -> usize {
    match parsed {
        Ok(tree) => opaque(tree).len(),
        Err(_) => usize::MAX,
    }
}

/// The comments to try as whole lines, the fewest first. Others keep their standard meaning.
fn lenient_readings(parsed: &Parsed) -> Vec<LenientComments> {
    let Ok(tree) = parsed else {
        return vec![LenientComments::All];
    };
    let opaque = opaque(tree);
    let precedes_opaque_text = |comment: &&Span| {
        let rest = tree.scanned.blanked[comment.end as usize..].trim_start();
        let next = (tree.text.len() - rest.len()) as u32;
        let position = opaque.partition_point(|definition| definition.end <= next);
        opaque.get(position).is_some_and(|span| span.start <= next)
    };
    let cut = &tree.scanned.cut_comments;
    let suspects: Vec<&Span> = cut.iter().filter(precedes_opaque_text).collect();
    let leading = suspects.iter().filter(|span| tree.starts_line(***span));
    let mut choices: Vec<Vec<u32>> = vec![
        leading.map(|comment| comment.start).collect(),
        suspects.iter().map(|comment| comment.start).collect(),
        cut.iter().map(|comment| comment.start).collect(),
    ];
    choices.dedup();
    choices.retain(|starts| !starts.is_empty());
    choices.into_iter().map(LenientComments::At).collect()
}
