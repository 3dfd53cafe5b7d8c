//! Puts the grammar's failures into SDL's words.

use super::{Rule, Scanned};
use crate::Diagnostic;
use crate::source::{Source, Span};
use pest::error::{Error, ErrorVariant, InputLocation};
use std::ops::Range;

/// Keywords of Z.100 that we refuse, and what they belong to.
const UNSUPPORTED: &[(&str, &[&str])] = &[
    ("inheritance", &["inherits", "adding", "virtual", "redefined", "finalized", "atleast", "abstract"]),
    (
        "user-defined operators and axioms",
        &["axioms", "operators", "operator", "methods", "method", "nameclass"],
    ),
    ("remote variables and procedures", &["remote", "imported", "import", "export", "exported"]),
    ("viewed variables", &["revealed", "viewed", "view"]),
    ("macros", &["macro", "macrodefinition", "macroid"]),
    ("exceptions", &["exception", "exceptionhandler", "onexception", "raise", "raises", "handle"]),
    ("services", &["service"]),
    ("user-defined generators", &["generator"]),
    ("optional definitions", &["select"]),
    ("signal refinement", &["refinement"]),
    ("interfaces", &["interface"]),
    ("object and value types", &["object", "value"]),
    ("block and channel substructures", &["substructure"]),
];

fn describe(rule: Rule) -> Option<String> {
    use Rule::*;
    let phrase = match rule {
        SEMICOLON => "`;`",
        COMMA => "`,`",
        COLON => "`:`",
        ASSIGN => "`:=`",
        OPEN => "`(`",
        CLOSE => "`)`",
        CLOSE_RECORD => "`.)`",
        OPEN_BRACE | asn_numbers => "`{`",
        CLOSE_BRACE => "`}`",
        DEFINES => "`::=`",
        EQ => "`=`",
        STAR => "`*`",
        name | sort | asn_name | invocation | signal | stimulus | variable | parameter | literal
        | synonym | endpoint => "a name",
        signal_names => "a signal",
        field | asn_field => "a field",
        expression | bare | primary | condition | asn_value | asn_union => "a value",
        asn_type => "a type",
        number => "a number",
        operator => "an operator",
        definition | file | asn_assignment | asn_alone => "a definition",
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
        scenario_step | scenario_line | event => "`>`, `<`, `!`, `?`, `wait`, `fault`, `set` or `allow`",
        EOI => "the end",
        _ => {
            let keyword = format!("{rule:?}");
            let closes = keyword.starts_with("END")
                || matches!(rule, THEN | ELSE | FI | TO | WITH | IN | AND | INPUT | EXTERNAL);
            return closes.then(|| format!("`{}`", keyword.to_lowercase()));
        }
    };
    Some(phrase.into())
}

fn is_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

pub(super) fn explain(
    error: &Error<Rule>,
    scanned: &Scanned,
    source: &Source,
    part: Range<usize>,
    whole: Rule,
) -> Diagnostic {
    let (InputLocation::Pos(offset) | InputLocation::Span((offset, _))) = error.location;
    let (text, at) = (&scanned.blanked[..part.end], part.start + offset);
    let span = |start: usize, end: usize| Span { file: scanned.file, start: start as u32, end: end as u32 };
    let first = text[at..].chars().next().map_or(0, char::len_utf8);
    let end = at + text[at..].find(|c| !is_word(c)).unwrap_or(text.len() - at).max(first);
    if whole == Rule::file {
        let from = text[..at].rfind(';').map_or(0, |semicolon| semicolon + 1);
        let words: Vec<_> = text[from..end].split(|c| !is_word(c)).filter(|word| !word.is_empty()).collect();
        for (position, word) in words.iter().enumerate() {
            let listed = UNSUPPORTED
                .iter()
                .find(|(_, keywords)| keywords.iter().any(|k| k.eq_ignore_ascii_case(word)));
            // Elsewhere in a statement such a word is likely a name.
            let opens = position == 0
                || position == 1 && ["dcl", "input", "start", "save"].contains(&&*words[0].to_lowercase());
            if let Some((construct, _)) =
                listed.filter(|_| opens || position + 1 == words.len() && !word.eq_ignore_ascii_case("value"))
            {
                let begins = word.as_ptr().addr() - text.as_ptr().addr();
                return Diagnostic::error(
                    span(begins, begins + word.len()),
                    format!("`{word}`: sdlgen does not support {construct}"),
                );
            }
        }
    }
    let rules = match &error.variant {
        ErrorVariant::ParsingError { positives, .. } => positives.as_slice(),
        ErrorVariant::CustomError { .. } => &[],
    };
    let mut expected: Vec<String> = rules.iter().filter_map(|rule| describe(*rule)).collect();
    expected.sort();
    expected.dedup();
    let found = match source.text.get(at..end).unwrap_or("") {
        "" => "nothing more".to_owned(),
        "'" | "\"" => "a string".to_owned(),
        token => format!("`{}`", token.chars().take(40).collect::<String>()),
    };
    let message = match expected.split_last() {
        None => format!("did not expect {found} here"),
        Some((only, [])) => format!("expected {only}, found {found}"),
        Some((last, others)) => format!("expected {} or {last}, found {found}", others.join(", ")),
    };
    // A missing `;` belongs to the line that it is missing from.
    let before = part.start + text[part.start..at].trim_end().len();
    let missing_end = text[before..at].contains('\n') && (rules.contains(&Rule::SEMICOLON) || at == end);
    let mut diagnostic =
        Diagnostic::error(if missing_end { span(before, before) } else { span(at, end) }, message);
    if !text[..at].contains(';')
        && whole == Rule::file
        && rules.iter().all(|rule| matches!(rule, Rule::file | Rule::definition | Rule::EOI))
    {
        diagnostic.label("this does not look like SDL");
    }
    let keywords = "task output nextstate decision enddecision input state endstate process endprocess procedure endprocedure signal return";
    let misspelt = &text[at..end];
    if whole == Rule::file
        && !keywords.split(' ').any(|keyword| keyword.eq_ignore_ascii_case(misspelt))
        && diagnostic.suggest(misspelt, keywords.split(' ')).help.is_some()
    {
        diagnostic.message = format!("unknown keyword `{misspelt}`");
    }
    diagnostic
}

/// The statement around `at`, without its `;`, if the rest of the file reads the same without it.
pub(super) fn simple_statement(text: &str, at: usize) -> Option<Range<usize>> {
    let from = text[..at].rfind(';')? + 1;
    let to = at + text[at..].find(';')?;
    let lower = text[from..to].to_lowercase();
    let mut words = lower.split(|c| !is_word(c)).filter(|word| !word.is_empty());
    let simple = [
        "task",
        "output",
        "call",
        "set",
        "reset",
        "create",
        "dcl",
        "signal",
        "timer",
        "synonym",
        "nextstate",
        "join",
    ];
    let structural = |word: &str| {
        word.starts_with("end")
            || ["for", "decision", "state", "input", "start", "process", "procedure"].contains(&word)
    };
    (simple.contains(&words.next()?) && !words.any(structural)).then_some(from..to)
}
