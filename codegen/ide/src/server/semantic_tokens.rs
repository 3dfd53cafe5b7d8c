//! Semantic tokens. SDL has no reserved words, so only the tree can tell a keyword from a name.

use super::positions;
use super::workspace::Workspace;
use lsp_types::*;
use sdlgen_front::analysis::{Analysis, EntryKind};
use sdlgen_front::log::Log;
use sdlgen_front::source::{Source, Span};
use sdlgen_front::symbol::Symbols;
use sdlgen_front::syntax::ast::{Role, TokenKind, Usage};
use sdlgen_front::syntax::{self, Tree};

const TYPES: [&str; 15] = [
    "keyword",
    "comment",
    "string",
    "number",
    "type",
    "enumMember",
    "property",
    "variable",
    "parameter",
    "event",
    "function",
    "class",
    "namespace",
    "enum",
    "interface",
];
const MODIFIERS: [&str; 3] = ["declaration", "readonly", "modification"];

pub(super) fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend {
        token_types: TYPES.map(SemanticTokenType::new).into(),
        token_modifiers: MODIFIERS.map(SemanticTokenModifier::new).into(),
    }
}

struct ClassifiedToken {
    span: Span,
    kind: &'static str,
    /// In the order of [`MODIFIERS`].
    modifiers: [bool; 3],
}

fn plain(span: Span, kind: &'static str) -> ClassifiedToken {
    ClassifiedToken {
        span,
        kind,
        modifiers: [false; 3],
    }
}

fn type_of(kind: EntryKind) -> &'static str {
    match kind {
        EntryKind::Sort => "type",
        EntryKind::Literal => "enumMember",
        EntryKind::Field => "property",
        EntryKind::Synonym | EntryKind::Variable => "variable",
        EntryKind::Parameter => "parameter",
        EntryKind::Signal | EntryKind::Timer | EntryKind::SignalList => "event",
        EntryKind::Procedure => "function",
        EntryKind::Process => "class",
        EntryKind::Namespace | EntryKind::Label => "namespace",
        EntryKind::State => "enum",
        EntryKind::Route => "interface",
    }
}

fn names(analysis: &Analysis, file: u32) -> impl Iterator<Item = ClassifiedToken> {
    analysis.index.in_file(file).iter().filter_map(|reference| {
        let kind = analysis.index.entry(reference.target)?.kind;
        let is_changed = matches!(reference.usage, Usage::Output | Usage::Assigned);
        let modifiers = [
            reference.span == reference.target,
            kind == EntryKind::Synonym,
            is_changed,
        ];
        Some(ClassifiedToken {
            span: reference.span,
            kind: type_of(kind),
            modifiers,
        })
    })
}

fn tree_of(source: &Source) -> Option<Tree> {
    let symbols = &mut Symbols::default();
    let log = &mut Log::default();
    if !super::membership::is_model_file(source.path.as_ref()) {
        return syntax::parse_scenario(source, symbols, log);
    }
    let written = (!source.is_asn1()).then(|| syntax::parse_as_written(source, 0, false).ok());
    written
        .flatten()
        .or_else(|| syntax::parse(source, 0, symbols, log))
}

/// The tokens that can be classified from the syntax alone.
fn words(tree: &Tree) -> Vec<ClassifiedToken> {
    let tokens = tree
        .layout()
        .into_iter()
        .filter_map(|token| match token.kind {
            TokenKind::Keyword => Some(plain(token.span, "keyword")),
            TokenKind::Number => Some(plain(token.span, "number")),
            TokenKind::Text => Some(plain(token.span, "string")),
            TokenKind::Name | TokenKind::Punctuation | TokenKind::Unread => None,
        });
    let sorts = tree
        .occurrences()
        .into_iter()
        .filter(|occurrence| occurrence.usage == Usage::Mention(Role::Sort));
    let sorts = sorts.map(|occurrence| plain(syntax::ast::View::span(occurrence.name), "type"));
    let comments = tree.comments().iter().map(|span| plain(*span, "comment"));
    tokens.chain(sorts).chain(comments).collect()
}

pub(super) fn tokens(
    workspace: &mut Workspace,
    asked: SemanticTokensParams,
) -> Option<SemanticTokensResult> {
    let (model, file) = workspace.model_of(&positions::path_of(&asked.text_document.uri))?;
    let known = &model.analysis.sources.0[file as usize];
    let source = Source::new(&known.path, &known.text);
    let mut all: Vec<ClassifiedToken> = names(&model.analysis, file).collect();
    all.extend(tree_of(&source).iter().flat_map(words));
    all.sort_by_key(|coloured| coloured.span.start);
    all.dedup_by(|later, earlier| later.span.start < earlier.span.end);
    let data = encoded(&source.text, &all);
    Some(
        SemanticTokens {
            result_id: None,
            data,
        }
        .into(),
    )
}

/// Encodes tokens as the protocol wants them: split at line ends, each relative to the one before.
fn encoded(text: &str, all: &[ClassifiedToken]) -> Vec<SemanticToken> {
    let units = |text: &str| text.encode_utf16().count() as u32;
    let mut data = Vec::new();
    let mut last_start = 0;
    for coloured in all {
        let mut start = coloured.span.start as usize;
        for line in text[coloured.span.range()].split('\n') {
            let between = &text[last_start..start];
            if !line.is_empty() {
                data.push(SemanticToken {
                    delta_line: between.matches('\n').count() as u32,
                    delta_start: units(between.rsplit('\n').next().unwrap_or_default()),
                    length: units(line),
                    token_type: TYPES
                        .iter()
                        .take_while(|kind| **kind != coloured.kind)
                        .count() as u32,
                    token_modifiers_bitset: (0..)
                        .zip(coloured.modifiers)
                        .map(|(bit, is_set)| u32::from(is_set) << bit)
                        .sum(),
                });
                last_start = start;
            }
            start += line.len() + 1;
        }
    }
    data
}
