//! Puts the grammar's failures into SDL's words.

use super::Rule;
use super::scan::{Language, Scanned};
use super::unsupported::unsupported;
use crate::Diagnostic;
use crate::source::Span;
use pest::error::{Error, ErrorVariant, InputLocation};
use std::ops::Range;

fn describe(rule: Rule) -> Option<String> {
    use Rule::*;
    let phrase = match rule {
        SEMICOLON => "`;`",
        COMMA => "`,`",
        COLON => "`:`",
        ASSIGN => "`:=`",
        OPEN => "`(`",
        macro_values => "this macro's values in brackets",
        CLOSE => "`)`",
        CLOSE_RECORD => "`.)`",
        OPEN_BRACE | asn_numbers => "`{`",
        CLOSE_BRACE => "`}`",
        DEFINES => "`::=`",
        EQ => "`=`",
        STAR => "`*`",
        name | sort | asn_name | invocation | signal | stimulus | variable | parameter
        | literal | synonym | endpoint | instance => "a name",
        signal_names => "a signal",
        field | asn_field => "a field",
        expression | bare | primary | condition | asn_value | asn_union => "a value",
        asn_type => "a type",
        number => "a number",
        operator => "an operator",
        definition | file | written_file | asn_assignment | asn_alone => "a definition",
        action => "an action",
        trigger => "an input",
        answer => "an answer",
        assignment | loop_task => "an assignment",
        string => "a string",
        path => "`from`",
        asn_file | asn_module => "a module",
        asn_definitions => "`DEFINITIONS`",
        asn_begin => "`BEGIN`",
        asn_end => "`END`",
        asn_of => "`OF`",
        scenario_step | scenario_line | event => {
            "`>`, `<`, `!`, `?`, `wait`, `fault`, `set` or `allow`"
        }
        search_event | search_line => "a condition",
        EOI => "the end",
        _ => {
            let keyword = format!("{rule:?}");
            let closes = keyword.starts_with("END") && rule != ENDSELECT
                || matches!(
                    rule,
                    THEN | ELSE | FI | TO | WITH | IN | AND | INPUT | EXTERNAL
                );
            return closes.then(|| format!("`{}`", keyword.to_lowercase()));
        }
    };
    Some(phrase.into())
}

/// The keywords that a misspelt word is compared with.
const COMMON_KEYWORDS: [&str; 14] = [
    "task",
    "output",
    "nextstate",
    "decision",
    "enddecision",
    "input",
    "state",
    "endstate",
    "process",
    "endprocess",
    "procedure",
    "endprocedure",
    "signal",
    "return",
];

pub(super) fn is_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The word or the character at a place.
pub(super) fn token_at(text: &str, at: usize) -> Range<usize> {
    let rest = &text[at..];
    let word = rest
        .find(|character| !is_word(character))
        .unwrap_or(rest.len());
    let character = rest.chars().next().map_or(0, char::len_utf8);
    at..at + word.max(character)
}

/// Explains why a part of the file is no `whole`.
pub(super) fn explain(
    error: &Error<Rule>,
    scanned: &Scanned,
    text: &str,
    part: Range<usize>,
    whole: Rule,
) -> Diagnostic {
    let (InputLocation::Pos(offset) | InputLocation::Span((offset, _))) = error.location;
    let blanked = &scanned.blanked[..part.end];
    let token = token_at(blanked, part.start + offset);
    let is_sdl = scanned.reading.language == Language::Sdl;
    let is_outline = matches!(
        whole,
        Rule::macro_start
            | Rule::macro_end
            | Rule::macro_call
            | Rule::select_start
            | Rule::select_end
    );
    if is_sdl
        && !is_outline
        && let Some(refusal) = unsupported(blanked, scanned.file, token.clone())
    {
        return match whole {
            Rule::written_file => for_formatter(refusal, blanked),
            _ => refusal,
        };
    }
    let rules = match &error.variant {
        ErrorVariant::ParsingError { positives, .. } => positives.as_slice(),
        ErrorVariant::CustomError { .. } => &[],
    };
    // A curly quote is one byte to the grammar, and three in the text.
    let written = text.floor_char_boundary(token.start)..text.ceil_char_boundary(token.end);
    let message = expectation(rules, &text[written.clone()]);
    // A missing `;` belongs to the line that it is missing from.
    let before = part.start + blanked[part.start..token.start].trim_end().len();
    let is_on_later_line = blanked[before..token.start].contains('\n');
    let lacks_end = rules.contains(&Rule::SEMICOLON) || token.is_empty();
    // What comes after a heading or an end is what a missing `;` would swallow.
    let place = if is_on_later_line && lacks_end && !is_outline {
        before..before
    } else {
        written
    };
    let mut diagnostic = Diagnostic::error(Span::new(scanned.file, place), message);
    let is_opening = |rule: &Rule| matches!(rule, Rule::file | Rule::definition | Rule::EOI);
    let is_first_statement = !blanked[..token.start].contains(';');
    if whole == Rule::file && is_first_statement && rules.iter().all(is_opening) {
        diagnostic.label("this does not look like SDL");
    }
    let word = &blanked[token];
    let is_keyword = |keyword: &&str| keyword.eq_ignore_ascii_case(word);
    if is_sdl && !COMMON_KEYWORDS.iter().any(is_keyword) {
        diagnostic.suggest(word, COMMON_KEYWORDS);
        if diagnostic.help.is_some() {
            diagnostic.message = format!("unknown keyword `{word}`");
        }
    }
    diagnostic
}

/// A macro or a `select` can be valid even though the text as written does not parse.
fn for_formatter(mut refusal: Diagnostic, blanked: &str) -> Diagnostic {
    let word = blanked[refusal.span.range()].to_lowercase();
    if ["macro", "select"].contains(&word.as_str()) {
        refusal.message = format!("this `{word}` cannot be laid out");
        refusal.help("a macro must stand for definitions, inputs or actions, and a `select` around definitions");
    }
    refusal
}

/// "expected this or that, found ...".
pub(super) fn expectation(rules: &[Rule], token: &str) -> String {
    let mut expected: Vec<String> = rules.iter().filter_map(|rule| describe(*rule)).collect();
    expected.sort();
    expected.dedup();
    let found = match token {
        "" => "nothing more".to_owned(),
        "'" | "\"" => "a string".to_owned(),
        _ => format!("`{}`", token.chars().take(40).collect::<String>()),
    };
    match expected.split_last() {
        None => format!("did not expect {found} here"),
        Some((only, [])) => format!("expected {only}, found {found}"),
        Some((last, others)) => format!("expected {} or {last}, found {found}", others.join(", ")),
    }
}
